//! Error against CPU time.

use std::ops::RangeInclusive;

use cpu_time::ThreadTime;
use spitzer::{Method, MethodKind, Valuation};
use spitzer_benches::{Case, Failure};
use spitzer_plot::{Axis, Plot};

/// A price is repeated for this long, and its best time is kept.
const LEAST_SECONDS: f64 = 0.03;
/// It sets the grids' domain. It is the finest at which the quantile still takes the paper's plain inversion.
const GRID_TOLERANCE: f64 = 2e-8;
/// Smaller errors are drawn at this one: the reference is no better.
const LEAST_DRAWN: f64 = 1e-14;

/// Which error of a valuation is meant.
#[derive(Clone, Copy)]
pub enum Of {
    Price,
    Boundary,
}

/// One method on one contract, at finer and finer settings.
pub struct Curve {
    /// The seconds, and the errors of the price and of the boundary.
    runs: Vec<(f64, [f64; 2])>,
}

impl Curve {
    /// On the grids of these powers of two.
    pub fn on_grids(
        case: &Case,
        kind: MethodKind,
        powers: RangeInclusive<u32>,
    ) -> Result<Self, Failure> {
        let method = Method::new(kind).with_tolerance(GRID_TOLERANCE)?;
        Self::new(
            case,
            powers
                .map(|power| method.clone().with_grid(1 << power))
                .collect::<Result<_, _>>()?,
        )
    }

    pub fn by_auto(case: &Case) -> Result<Self, Failure> {
        let methods = [1e-3, 1e-5, 1e-7, 1e-9, 1e-11]
            .map(|tolerance| Method::default().with_tolerance(tolerance));
        Self::new(case, methods.into_iter().collect::<Result<_, _>>()?)
    }

    fn new(case: &Case, methods: Vec<Method>) -> Result<Self, Failure> {
        let exact = case.reference()?;
        let run = |method: &Method| {
            let (found, seconds) = timed(case, method)?;
            let boundary = found
                .boundary()
                .zip(exact.boundary())
                .map_or(f64::INFINITY, |(a, b)| (a - b).abs());
            Ok((seconds, [(found.price() - exact.price()).abs(), boundary]))
        };
        Ok(Self {
            runs: methods.iter().map(run).collect::<Result<_, Failure>>()?,
        })
    }

    pub fn points(&self, of: Of) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        self.runs
            .iter()
            .map(move |(seconds, errors)| (*seconds, errors[of as usize].max(LEAST_DRAWN)))
    }

    /// The time of the first run from which the error stays within `accuracy`; infinite if there is none.
    pub fn time_to(&self, of: Of, accuracy: f64) -> f64 {
        self.points(of)
            .rev()
            .take_while(|(_, error)| *error <= accuracy)
            .last()
            .map_or(f64::INFINITY, |run| run.0)
    }

    pub fn last_error(&self, of: Of) -> f64 {
        self.points(of)
            .next_back()
            .map_or(f64::INFINITY, |run| run.1)
    }
}

/// A price with its best CPU time on this thread.
pub fn timed(case: &Case, method: &Method) -> Result<(Valuation, f64), Failure> {
    let (mut spent, mut best) = (0.0, f64::INFINITY);
    loop {
        let start = ThreadTime::now();
        let valuation = case.price(method)?;
        let seconds = start.elapsed().as_secs_f64();
        (spent, best) = (spent + seconds, best.min(seconds));
        if spent >= LEAST_SECONDS {
            return Ok((valuation, best));
        }
    }
}

pub fn axes(title: impl Into<String>, of: Of) -> Plot {
    Plot::new(
        title,
        Axis::log("CPU time (s)"),
        Axis::log(["error of the price", "error of the boundary"][of as usize]),
    )
}

/// The least-squares slope of `ln y` against `ln x`.
pub fn log_slope(points: &[(f64, f64)]) -> f64 {
    let mean = points.iter().map(|(x, _)| x.ln()).sum::<f64>() / points.len() as f64;
    let centred = || points.iter().map(|(x, y)| (x.ln() - mean, y.ln()));
    centred().map(|(x, y)| x * y).sum::<f64>() / centred().map(|(x, _)| x * x).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::{Curve, Of, log_slope};

    #[test]
    fn a_lucky_run_does_not_count_as_reaching_an_accuracy() {
        let runs = [(1.0, 1e-9), (2.0, 1e-5), (3.0, 1e-8), (4.0, 1e-9)]
            .map(|(time, error)| (time, [error, 1.0]));
        let curve = Curve { runs: runs.into() };
        assert_eq!(
            [
                curve.time_to(Of::Price, 1e-7),
                curve.time_to(Of::Boundary, 1e-7)
            ],
            [3.0, f64::INFINITY]
        );
    }

    #[test]
    fn the_slope_of_a_power_is_its_exponent() {
        assert!(
            (log_slope(&[1.0, 2.0, 7.0].map(|x: f64| (x, 5.0 * x.powi(3)))) - 3.0).abs() < 1e-12
        );
    }
}
