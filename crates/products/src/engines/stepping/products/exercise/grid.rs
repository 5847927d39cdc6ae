//! The times within a window. They crowd where the exercise boundary moves fastest.

use super::super::super::scenario::Scenario;

/// Each block ends this many times nearer to the abrupt time than it starts. The numbers
/// here are tuned together, on puts under six models, for the fewest steps at eight digits.
const BLOCK_RATIO: f64 = 6.0;
/// A block as long as the whole life takes this many steps for each count.
const STEPS_A_LIFE: f64 = 6.5;
/// A shorter one takes its share of the life to this power as many.
const STEPS_POWER: f64 = 0.4;

/// What happens at the later end of a part of a window.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Ending {
    /// The value has a kink, from which the boundary leaves as the square root of the time.
    Kink,
    /// The boundary sets out for another place, but the value is smooth.
    Turn,
    Smooth,
}

impl Ending {
    /// The longest that the last block may be, as a share of the life. Tuned with the blocks.
    fn last_block(self) -> f64 {
        match self {
            Self::Kink => 0.01,
            Self::Turn => 0.3,
            Self::Smooth => 1.0,
        }
    }
}

/// A time that is cut into equal steps.
pub(super) struct Block {
    pub start: f64,
    pub end: f64,
    pub steps_a_count: usize,
}

/// The blocks from `end` back to `start`, each longer than the one before.
pub(super) fn blocks(start: f64, end: f64, life: f64, ending: Ending) -> Vec<Block> {
    let block = |start: f64, end: f64| {
        let steps = STEPS_A_LIFE * ((end - start) / life).powf(STEPS_POWER);
        Block {
            start,
            end,
            steps_a_count: steps.round().max(1.0) as usize,
        }
    };
    let mut blocks = Vec::new();
    let mut from = start;
    while end - from > ending.last_block() * life {
        let to = end - (end - from) / BLOCK_RATIO;
        blocks.push(block(from, to));
        from = to;
    }
    blocks.push(block(from, end));
    blocks.reverse();
    blocks
}

/// The dates of a Bermudan that stands for a window, from the latest back to `start`. They are
/// closer at both ends: where the boundary moves fast, and where the price is read.
pub(super) fn bermudan_dates(start: f64, end: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).rev().map(move |left| {
        let angle = std::f64::consts::FRAC_PI_2 * left as f64 / count as f64;
        start + (end - start) * angle.sin().powi(2)
    })
}

/// The times from which a put deep in the money waits for a cash dividend, since that is worth
/// more than the interest on the strike. Its boundary falls to nothing there.
pub(super) fn waits_for_dividends(scenario: &Scenario, strike: f64, maturity: f64) -> Vec<f64> {
    // Enough to halve a life down to its rounding.
    const BISECTIONS: usize = 56;
    let curves = &scenario.curves;
    let dividends = curves.cash_dividends_until(maturity);
    let present = |(time, cash): &(f64, f64)| cash * curves.discount(*time);
    let mut collected: f64 = dividends.iter().map(present).sum();
    let mut best_later = strike * curves.discount(maturity) + collected;
    let mut times = Vec::new();
    for (index, dividend) in dividends.iter().enumerate().rev() {
        best_later = best_later.max(strike * curves.discount(dividend.0) + collected);
        collected -= present(dividend);
        let beats_waiting = |time: f64| strike * curves.discount(time) + collected > best_later;
        let mut early = index
            .checked_sub(1)
            .map_or(0.0, |before| dividends[before].0);
        let mut late = dividend.0;
        if beats_waiting(early) {
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (early + late);
                if beats_waiting(middle) {
                    early = middle;
                } else {
                    late = middle;
                }
            }
            times.push(late);
        }
    }
    times
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_tile_the_time_and_end_short() {
        let found = blocks(0.25, 1.0, 1.0, Ending::Kink);
        assert_eq!((found[0].end, found[found.len() - 1].start), (1.0, 0.25));
        assert!(found.windows(2).all(|pair| pair[0].start == pair[1].end));
        assert!(found[0].end - found[0].start <= Ending::Kink.last_block());
        assert_eq!(blocks(0.25, 1.0, 1.0, Ending::Smooth).len(), 1);
    }
}
