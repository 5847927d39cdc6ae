//! Which neighbouring pieces to join, judged on the objective's quadratic model.
//!
//! At a minimum with Hessian `H`, forcing the differences `d = Ax` between two pieces to 0 raises
//! the objective by `dᵀ(ACAᵀ)⁻¹d/2`, where `C = H⁻¹`, and moves the minimum by `-CAᵀ(ACAᵀ)⁻¹d`. This is
//! Wald's test. `C` then loses a term of low rank, so many joins are judged for one inversion.

use nalgebra::{DMatrix, DVector};

use super::pieces::Pieces;

/// Added to the Hessian's diagonal, so that a coordinate which no quote settles stays near.
const RIDGE: f64 = 1e-3;

/// The pieces after the cheapest joins: `most` at most, and all but the first costing less than
/// `price`. The first is always offered, as the quadratic model overstates the cost of a move along a
/// curved valley.
pub(super) fn merged(
    pieces: &Pieces,
    mut hessian: DMatrix<f64>,
    price: f64,
    most: usize,
) -> Option<Pieces> {
    hessian.set_diagonal(&hessian.diagonal().add_scalar(RIDGE));
    let mut covariance = hessian.cholesky()?.inverse();
    let mut moved = pieces.clone();
    // The pieces that still end where they did, but for the last, which always does.
    let mut kept: Vec<usize> = (0..pieces.len() - 1).collect();
    for count in 0..most {
        let joins = kept
            .iter()
            .filter_map(|&piece| Join::new(&moved, &covariance, piece));
        let cheapest = joins.min_by(|a, b| a.cost.total_cmp(&b.cost));
        let Some(join) = cheapest.filter(|join| count == 0 || join.cost < price) else {
            break;
        };
        let gain = &join.spread * &join.precision;
        moved.points -= &gain * &join.differences;
        covariance -= gain * join.spread.transpose();
        kept.retain(|piece| *piece != join.piece);
    }
    kept.push(pieces.len() - 1);
    let ends = kept.iter().map(|&piece| pieces.ends[piece]);
    (kept.len() < pieces.len()).then(|| moved.with_ends(ends.collect()))
}

/// The joining of one piece to the next.
struct Join {
    piece: usize,
    cost: f64,
    /// `d`.
    differences: DVector<f64>,
    /// `CAᵀ`.
    spread: DMatrix<f64>,
    /// `(ACAᵀ)⁻¹`.
    precision: DMatrix<f64>,
}

impl Join {
    fn new(pieces: &Pieces, covariance: &DMatrix<f64>, piece: usize) -> Option<Self> {
        let size = pieces.dimension();
        let (this, next) = (piece * size, (piece + 1) * size);
        let differences = pieces.points.rows(this, size) - pieces.points.rows(next, size);
        let spread = covariance.columns(this, size) - covariance.columns(next, size);
        let variance = spread.rows(this, size) - spread.rows(next, size);
        let precision = variance.cholesky()?.inverse();
        Some(Self {
            piece,
            cost: 0.5 * differences.dot(&(&precision * &differences)),
            differences,
            spread,
            precision,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cheap_joins_are_made_at_the_weighted_mean_and_dear_ones_are_not() {
        let pieces = Pieces {
            ends: vec![1.0, 2.0, 3.0, 4.0],
            points: vec![0.0, 0.04, 1.0, 1.1].into(),
        };
        let hessian = DMatrix::from_diagonal(&vec![100.0, 300.0, 100.0, 100.0].into());
        // Joining the first two costs 0.06, and the last two 0.25.
        let within = |price, most| merged(&pieces, hessian.clone(), price, most);
        assert_eq!(within(0.0, 3).unwrap().ends, [2.0, 3.0, 4.0]);
        assert_eq!(within(0.249, 3).unwrap().ends, [2.0, 3.0, 4.0]);
        assert_eq!(within(1.0, 1).unwrap().ends, [2.0, 3.0, 4.0]);
        let both = within(1.0, 3).unwrap();
        assert_eq!(both.ends, [2.0, 4.0]);
        assert!((both.points - DVector::from(vec![0.03, 1.05])).amax() < 1e-6);
    }
}
