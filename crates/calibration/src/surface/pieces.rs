//! Where the model may change, and the point of the search that each piece is at.

use nalgebra::DVector;

use crate::Smile;

/// Each piece's end, and its point in stretched coordinates.
#[derive(Debug, Clone)]
pub(super) struct Pieces {
    pub ends: Vec<f64>,
    /// The pieces' points, one after another.
    pub points: DVector<f64>,
}

impl Pieces {
    pub fn alike(ends: Vec<f64>, point: &[f64]) -> Self {
        let points = point.repeat(ends.len()).into();
        Self { ends, points }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn dimension(&self) -> usize {
        self.points.len() / self.len()
    }

    pub fn point(&self, piece: usize) -> &[f64] {
        &self.points.as_slice()[piece * self.dimension()..][..self.dimension()]
    }

    /// The time that each piece lasts before `maturity`, for those that begin before it.
    pub fn durations(&self, maturity: f64) -> impl Iterator<Item = f64> {
        let starts = std::iter::once(&0.0).chain(&self.ends);
        let spans = starts
            .zip(&self.ends)
            .take_while(move |(start, _)| **start < maturity);
        spans.map(move |(start, end)| end.min(maturity) - start)
    }

    /// Pieces with other ends, each at the point that holds at its end now.
    pub fn with_ends(&self, ends: Vec<f64>) -> Self {
        let point_at = |time: &f64| {
            let piece = self.ends.partition_point(|end| end < time);
            self.point(piece.min(self.len() - 1))
        };
        let points: Vec<f64> = ends.iter().flat_map(point_at).copied().collect();
        let points = points.into();
        Self { ends, points }
    }
}

/// Expiries at which pieces may end, each at least `ratio` times as far out as the last, and with
/// `quotes` quotes or more since then. The last expiry is always one. The smiles are in order.
pub(super) fn ends(smiles: &[&Smile], ratio: f64, quotes: usize) -> Vec<f64> {
    let mut ends: Vec<f64> = Vec::new();
    let mut since = 0;
    for same in smiles.chunk_by(|a, b| a.maturity() == b.maturity()) {
        let maturity = same[0].maturity();
        since += same.iter().map(|smile| smile.points().len()).sum::<usize>();
        if since >= quotes && ends.last().is_none_or(|last| maturity >= ratio * last) {
            ends.push(maturity);
            since = 0;
        }
    }
    if since > 0 {
        ends.pop();
        ends.extend(smiles.last().map(|smile| smile.maturity()));
    }
    ends
}

#[cfg(test)]
mod tests {
    use super::{Pieces, ends};
    use crate::surface::testing::smile;

    #[test]
    fn ends_are_far_enough_apart_and_each_has_quotes_enough() {
        let counts = [
            (0.1, 5),
            (0.101, 5),
            (0.2, 5),
            (0.2, 5),
            (0.5, 1),
            (1.0, 4),
            (2.0, 2),
        ];
        let smiles = counts.map(|(maturity, count)| smile(maturity, count, |_| 0.2));
        assert_eq!(ends(&smiles.each_ref(), 1.05, 3), [0.1, 0.2, 2.0]);
        assert_eq!(
            ends(&smiles.each_ref(), 1.0, 1),
            [0.1, 0.101, 0.2, 0.5, 1.0, 2.0]
        );
        assert_eq!(ends(&smiles.each_ref(), 1.0, 100), [2.0]);
    }

    #[test]
    fn splitting_pieces_keeps_the_model() {
        let points = vec![1.0, 2.0].into();
        let split = Pieces {
            ends: vec![0.5, 2.0],
            points,
        }
        .with_ends(vec![0.25, 0.5, 1.0, 2.0]);
        assert_eq!(split.points.as_slice(), [1.0, 1.0, 2.0, 2.0]);
        assert_eq!(
            split.durations(0.75).collect::<Vec<_>>(),
            [0.25, 0.25, 0.25]
        );
    }
}
