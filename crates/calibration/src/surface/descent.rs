//! Levenberg–Marquardt steps on the normal equations, projected into the box.
//!
//! A step solves `(H + μI)δ = -g` for the coordinates that are not pressed against a bound. The
//! damping `μ` follows Nielsen's (1999) rule. The single model's solver does not serve here: this
//! objective is no plain sum of squares, and a QR factorisation of the whole Jacobian would cost
//! ten times the rest of a step.

use nalgebra::DVector;

use super::objective::{Objective, Quadratic, Trial};

/// The first damping, as a share of the Hessian's mean diagonal, and the most worth trying.
const FIRST_DAMPING: f64 = 1e-3;
const MOST_DAMPING: f64 = 1e6;
/// No stretched coordinate moves further in one step: a factor of e.
const LONGEST_STEP: f64 = 1.0;

/// When a descent ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Patience {
    pub steps: usize,
    /// Two steps in a row that each gain less than this share of the squared miss.
    pub gain: f64,
}

/// The best that is found from `start`.
pub(super) fn descend(objective: &Objective, start: Trial, patience: Patience) -> Trial {
    let mut best = start;
    let mut damping = FIRST_DAMPING;
    let mut was_slow = false;
    for _ in 0..patience.steps {
        let Some(next) = improve(objective, &best, &mut damping) else {
            break;
        };
        let is_slow = best.value - next.value < patience.gain;
        best = next;
        if is_slow && was_slow {
            break;
        }
        was_slow = is_slow;
    }
    best
}

/// One step that lowers the objective, with as much more damping as that takes.
fn improve(objective: &Objective, from: &Trial, damping: &mut f64) -> Option<Trial> {
    let mut quadratic = objective.quadratic(from)?;
    let points = &from.pieces.points;
    let coordinates = objective.laws.coordinates.iter().cycle().take(points.len());
    let bounds: Vec<_> = coordinates.map(|each| each.stretched_bounds()).collect();
    let unit = quadratic.hessian.diagonal().mean();
    hold_at_bounds(&mut quadratic, points, &bounds);

    let mut growth = 2.0;
    while *damping < MOST_DAMPING {
        if let Some(step) = bounded_step(&quadratic, *damping * unit, points, &bounds) {
            let mut pieces = from.pieces.clone();
            pieces.points += &step;
            if let Some(trial) = objective
                .at(pieces)
                .filter(|trial| trial.value < from.value)
            {
                let hoped = -step.dot(&(&quadratic.gradient + 0.5 * (&quadratic.hessian * &step)));
                let success = ((from.value - trial.value) / hoped).max(0.0);
                *damping *= (1.0 - (2.0 * success - 1.0).powi(3)).max(1.0 / 3.0);
                return Some(trial);
            }
        }
        *damping *= growth;
        growth *= 2.0;
    }
    None
}

/// Takes out of the equations each coordinate that is on a bound and would go through it.
fn hold_at_bounds(quadratic: &mut Quadratic, points: &DVector<f64>, bounds: &[(f64, f64)]) {
    for (index, (&place, &(low, high))) in points.iter().zip(bounds).enumerate() {
        let slope = quadratic.gradient[index];
        if (place <= low && slope > 0.0) || (place >= high && slope < 0.0) {
            quadratic.gradient[index] = 0.0;
            quadratic.hessian.row_mut(index).fill(0.0);
            quadratic.hessian.column_mut(index).fill(0.0);
        }
    }
}

fn bounded_step(
    quadratic: &Quadratic,
    damping: f64,
    points: &DVector<f64>,
    bounds: &[(f64, f64)],
) -> Option<DVector<f64>> {
    let mut damped = quadratic.hessian.clone();
    damped.set_diagonal(&quadratic.hessian.diagonal().add_scalar(damping));
    let mut step = -damped.cholesky()?.solve(&quadratic.gradient);
    step /= (step.amax() / LONGEST_STEP).max(1.0);
    for ((change, place), (low, high)) in step.iter_mut().zip(points).zip(bounds) {
        *change = (place + *change).clamp(*low, *high) - place;
    }
    Some(step)
}
