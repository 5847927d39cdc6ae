//! A model that changes with time.

use std::fmt;

use spitzer_models::{Model, ModelError};

use crate::PricingError;
use crate::list::{Span, Timed, is_by};

/// Lévy models one after another, of any families. Each piece holds up to its time, and the last
/// goes on. Steps stay independent, and the drift keeps the forward. One [`Model`] converts to it.
///
/// ```
/// use spitzer_products::PiecewiseModel;
///
/// let model = PiecewiseModel::new([
///     (0.1, "gaussian(sigma=0.3)".parse()?),
///     (0.5, "nig(alpha=15, beta=-5, delta=0.5)".parse()?),
/// ])?;
/// assert_eq!(model.at(2.0).name(), "nig");
/// assert_eq!(model.parameter_names(), ["sigma", "alpha", "beta", "delta"]);
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct PiecewiseModel(Timed<Model>);

impl PiecewiseModel {
    /// The model of these pieces, each with the time up to which it holds.
    ///
    /// # Errors
    /// Unless there are from 1 to [`MAX_LIST`](crate::MAX_LIST), and the times are after today and
    /// rise.
    pub fn new(pieces: impl IntoIterator<Item = (f64, Model)>) -> Result<Self, PricingError> {
        Timed::listed("model", Span::AfterToday, pieces, |_| Ok(())).map(Self)
    }

    /// The times and pieces; none if it was given as one model.
    pub fn pieces(&self) -> &[(f64, Model)] {
        self.0.items()
    }

    /// The piece that holds up to and including `time`.
    pub fn at(&self, time: f64) -> &Model {
        self.0.at(time)
    }

    /// The one model that holds from today to `time`, which may be infinite, if there is one.
    pub fn constant_until(&self, time: f64) -> Option<&Model> {
        self.0.constant_until(time)
    }

    /// The time from `start` to `end`, cut where the model changes: each stretch's start, end and
    /// model.
    pub fn stretches(&self, start: f64, end: f64) -> impl Iterator<Item = (f64, f64, &Model)> {
        let pieces = self.pieces();
        let pieces = &pieces[pieces.partition_point(|(time, _)| is_by(*time, start))..];
        let cuts = pieces
            .windows(2)
            .take_while(move |pair| !is_by(end, pair[0].0))
            .filter(|pair| pair[0].1 != pair[1].1)
            .map(|pair| pair[0].0);
        cuts.chain([end]).scan(start, |reached, cut| {
            let from = std::mem::replace(reached, cut);
            Some((from, cut, self.0.after(from)))
        })
    }

    /// The names of the pieces' parameters, each once, in the order in which they first appear.
    pub fn parameter_names(&self) -> Vec<&'static str> {
        let later = self.pieces().iter().skip(1).map(|(_, model)| model);
        let mut names = Vec::new();
        for model in std::iter::once(self.at(0.0)).chain(later) {
            for (name, _) in model.parameters() {
                if !names.contains(&name) {
                    names.push(name);
                }
            }
        }
        names
    }

    /// The model with the parameter `name` higher `by` that much in each piece that has it.
    ///
    /// # Errors
    /// If that takes a piece out of its domain.
    pub fn with_parameter_moved(&self, name: &str, by: f64) -> Result<Self, PricingError> {
        let moved = |piece: &Model| with_parameter_moved(piece, name, by);
        Ok(Self(self.0.try_map(moved)?))
    }
}

/// The model with the parameter `name` higher `by` that much, if it has one.
pub(crate) fn with_parameter_moved(
    model: &Model,
    name: &str,
    by: f64,
) -> Result<Model, ModelError> {
    let parameters = model.parameters();
    if parameters.iter().all(|(own, _)| *own != name) {
        return Ok(model.clone());
    }
    let moved = |(own, value)| if own == name { value + by } else { value };
    let values: Vec<f64> = parameters.into_iter().map(moved).collect();
    model.with_parameters(&values)
}

impl From<Model> for PiecewiseModel {
    fn from(model: Model) -> Self {
        Self(Timed::Constant(model))
    }
}

impl fmt::Display for PiecewiseModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(f, |model| model)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn volatilities(pieces: &[(f64, f64)]) -> PiecewiseModel {
        let piece = |&(time, sigma)| (time, Model::from_values("gaussian", &[sigma]).unwrap());
        PiecewiseModel::new(pieces.iter().map(piece)).unwrap()
    }

    #[test]
    fn stretches_are_cut_only_where_the_model_changes() {
        let model = volatilities(&[(0.25, 0.1), (0.5, 0.1), (1.0, 0.2), (2.0, 0.3)]);
        let stretches = |start, end| -> Vec<_> {
            let stretches = model.stretches(start, end);
            stretches
                .map(|(from, to, model)| (from, to, model.parameters()[0].1))
                .collect()
        };
        assert_eq!(stretches(0.0, 1.0), [(0.0, 0.5, 0.1), (0.5, 1.0, 0.2)]);
        assert_eq!(stretches(0.5, 3.0), [(0.5, 1.0, 0.2), (1.0, 3.0, 0.3)]);
        assert_eq!(stretches(4.0, 5.0), [(4.0, 5.0, 0.3)]);
    }

    #[test]
    fn a_parameter_moves_in_each_piece() {
        let model = volatilities(&[(0.5, 0.25), (1.0, 0.5)]);
        let moved = model.with_parameter_moved("sigma", 0.25).unwrap();
        assert_eq!(moved, volatilities(&[(0.5, 0.5), (1.0, 0.75)]));
        assert!(model.with_parameter_moved("sigma", -0.3).is_err());
        assert_eq!(model.with_parameter_moved("nu", 1.0).unwrap(), model);
    }
}
