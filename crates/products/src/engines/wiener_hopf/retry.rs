//! Rows of a ladder share contours and a budget, so some may fall short there that would not alone.

use crate::error::Outcome;
use crate::{Method, Status, Valuation};

/// After this many rows in a row do no better alone, the rest are taken to be hard in
/// themselves. Chosen: it bounds the work that a hopeless ladder wastes.
const PATIENCE: usize = 3;

/// Gives each row that fell short the result of `alone`, if that is better.
pub(super) fn retry(
    results: &mut [Outcome<Valuation>],
    method: &Method,
    mut alone: impl FnMut(usize) -> Option<Valuation>,
) {
    let mut in_vain = 0;
    for (index, result) in results.iter_mut().enumerate() {
        let Some(shared) = result.as_ref().ok().and_then(flaws) else {
            continue;
        };
        if let Err(stopped) = method.check_stop() {
            *result = Err(stopped);
        } else if let Some(better) = alone(index).filter(|own| flaws(own) < Some(shared)) {
            *result = Ok(better);
            in_vain = 0;
        } else {
            in_vain += 1;
            if in_vain == PATIENCE {
                return;
            }
        }
    }
}

/// An inexact price's error in whole digits, then the count of Greeks that did not settle; `None` if all is well.
fn flaws(valuation: &Valuation) -> Option<(Option<i32>, usize)> {
    let digits =
        (valuation.status() == Status::Inexact).then(|| valuation.error.log10().floor() as i32);
    let unsettled = valuation
        .greeks()
        .map_or(0, |greeks| greeks.unsettled.len());
    (digits.is_some() || unsettled > 0).then_some((digits, unsettled))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{EngineKind, MethodKind, PricingError, Shortfall, Stop};

    fn with_error(error: f64) -> Valuation {
        Valuation::new(1.0, error, MethodKind::Auto, EngineKind::WienerHopf)
            .with_shortfall((error > 1e-10).then_some(Shortfall::OverBudget))
    }

    #[test]
    fn only_rows_that_fell_short_are_retried_and_only_while_that_helps() {
        let mut results =
            [1e-11, 0.5, 2e-9, 0.5, 2e-9, 2e-9, 2e-9, 0.5].map(|error| Ok(with_error(error)));
        let (own_errors, mut asked) = (
            [1e-12, 1e-11, 0.5, 2e-9, 3e-9, 3e-9, 3e-9, 1e-11],
            Vec::new(),
        );
        retry(&mut results, &Method::default(), |index| {
            asked.push(index);
            Some(with_error(own_errors[index]))
        });
        assert_eq!(asked, [1, 2, 3, 4, 5, 6]);
        assert_eq!(
            results.map(|result| result.unwrap().error),
            [1e-11, 1e-11, 2e-9, 2e-9, 2e-9, 2e-9, 2e-9, 0.5]
        );
    }

    #[test]
    fn a_stop_ends_the_retries() {
        let (stop, mut results) = (Stop::default(), [0.5; 2].map(|error| Ok(with_error(error))));
        retry(&mut results, &Method::default().with_stop(&stop), |_| {
            stop.request();
            Some(with_error(1e-11))
        });
        assert_eq!(results, [Ok(with_error(1e-11)), Err(PricingError::Stopped)]);
    }
}
