//! Prints F, the unit of the timings: the least seconds that one complex FFT of 4096 points takes.

use std::hint::black_box;
use std::time::Instant;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

const POINTS: u16 = 4096;
const TRIALS: usize = 200;
/// Enough for the clock, and too few for the growing values to overflow.
const TRANSFORMS: u32 = 50;

fn main() {
    let plan = FftPlanner::new().plan_fft_forward(POINTS.into());
    let signal: Vec<_> = (0..POINTS).map(|k| Complex64::cis(k.into())).collect();
    let mut scratch = vec![Complex64::ZERO; plan.get_inplace_scratch_len()];
    let mut least = f64::INFINITY;
    for _ in 0..TRIALS {
        let (mut values, clock) = (signal.clone(), Instant::now());
        for _ in 0..TRANSFORMS {
            plan.process_with_scratch(black_box(&mut values), &mut scratch);
        }
        least = least.min(clock.elapsed().as_secs_f64() / f64::from(TRANSFORMS));
    }
    println!("{least}");
}
