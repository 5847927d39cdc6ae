//! One method, timed at finer and finer settings.

use cpu_time::ThreadTime;
use spitzer_book::Request;
use spitzer_products::{Method, MethodKind, PricingError, Stop, Valuation};

use super::Run;

/// A price is repeated for this long, and its best time is kept.
const LEAST_SECONDS: f64 = 0.005;
const FEWEST_PATHS: u64 = 100;
/// Roughly what a simulated step costs, to keep a simulation's first run from overrunning.
const SECONDS_A_STEP: f64 = 1e-8;

#[derive(Clone, Copy)]
pub(super) struct Sweep<'a> {
    pub request: &'a Request,
    pub reference: &'a Valuation,
    /// The seconds of this thread's time that a method may take.
    pub budget: f64,
    /// About how many steps a simulated path has.
    pub steps: f64,
    pub stop: &'a Stop,
}

impl Sweep<'_> {
    /// The runs that fit in the budget, or why there are none.
    pub fn run(&self, kind: MethodKind) -> Result<Vec<Run>, String> {
        let Self {
            reference,
            budget,
            steps,
            stop,
            ..
        } = *self;
        let is_simulation = Method::new(kind).with_seed(0).is_ok();
        if is_simulation && FEWEST_PATHS as f64 * steps * SECONDS_A_STEP > budget.max(1.0) {
            return Err(format!("paths of {steps:.0e} steps need more --seconds"));
        }
        let start = ThreadTime::now();
        let (mut runs, mut refusal) = (Vec::new(), None);
        for (setting, method) in settings(kind, is_simulation) {
            let before = start.elapsed().as_secs_f64();
            match method.and_then(|method| self.timed(&method.with_stop(stop))) {
                Ok((valuation, seconds)) => {
                    let (price, stated) = (valuation.price(), valuation.error());
                    runs.push(Run {
                        method: kind,
                        setting,
                        price,
                        stated,
                        actual: (price - reference.price()).abs(),
                        seconds,
                    });
                }
                Err(error) => refusal = refusal.or(Some(error.to_string())),
            }
            let spent = start.elapsed().as_secs_f64();
            let next_cost = (spent - before) * if is_simulation { 4.0 } else { 2.0 };
            let errors: Vec<_> = runs.iter().map(|run| run.stated).collect();
            let has_converged = match errors[..] {
                [.., last] if last <= reference.error() => true,
                // A grid's error ends at a floor, far below where it starts.
                [first, .., older, last] => {
                    kind != MethodKind::Auto && last < 1e-5 * first && last > 0.9 * older
                }
                _ => false,
            };
            if has_converged || spent + next_cost > budget || stop.check().is_err() {
                break;
            }
        }
        refusal.filter(|_| runs.is_empty()).map_or(Ok(runs), Err)
    }

    fn timed(&self, method: &Method) -> Result<(Valuation, f64), PricingError> {
        let (request, start, mut best) = (self.request, ThreadTime::now(), f64::INFINITY);
        let pricer = request.pricer().with_method(method.clone());
        loop {
            let lap = ThreadTime::now();
            let valuation = pricer.price(request.contract(), request.market().spot())?;
            best = best.min(lap.elapsed().as_secs_f64());
            if start.elapsed().as_secs_f64() >= LEAST_SECONDS {
                return Ok((valuation, best));
            }
        }
    }
}

fn settings(kind: MethodKind, is_simulation: bool) -> Vec<(String, Result<Method, PricingError>)> {
    let method = || Method::new(kind);
    if is_simulation {
        let counts = (0..14).map(|power| FEWEST_PATHS << (2 * power));
        counts
            .map(|paths| (format!("paths {paths}"), method().with_paths(paths)))
            .collect()
    } else if kind == MethodKind::Auto {
        let tolerances = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11];
        tolerances
            .map(|tolerance| {
                (
                    format!("tolerance {tolerance:e}"),
                    method().with_tolerance(tolerance),
                )
            })
            .into()
    } else {
        let grids = (6..=Method::MAX_GRID.ilog2()).map(|power| 1 << power);
        grids
            .map(|points| (format!("grid {points}"), method().with_grid(points)))
            .collect()
    }
}
