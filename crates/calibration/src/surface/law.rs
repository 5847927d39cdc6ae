//! One piece's law as the search sees it: its exponent at the nodes, and how awkward it is.

use spitzer_models::{Complex64, Model, SearchBox};

use super::quadrature;
use crate::fit::coordinate::Coordinate;

/// The step of the finite differences, in stretched coordinates. Exponents are good to a few
/// roundings, so it leaves about eight digits.
const STEP: f64 = 1e-7;

// Where a law becomes slow to step through from date to date, and the weight of the squared
// logarithm of how far it is beyond that. A weight of 0.05 says that a factor of e must buy 5% of
// the mean squared miss. Tuned on index chains.

/// A day's characteristic function should have fallen by `FADED` nats at `FADING_FREQUENCY` over a
/// day's deviation. Finite variation near Y = 0 fails this, as does a piece with hardly any moves.
const FADING_FREQUENCY: f64 = 1e3;
const FADED: f64 = 5.0;
const FADING_WEIGHT: f64 = 0.08;
const DAY: f64 = 1.0 / 252.0;
/// The tails' decays beyond what a finite mean needs: contours must pass within them.
const LEFT_DECAY: f64 = 0.75;
const RIGHT_DECAY: f64 = 2.0;
const TAIL_WEIGHT: f64 = 0.2;
/// The count of a contour's nodes grows as one over the cone.
const CONE: f64 = 0.4;
const CONE_WEIGHT: f64 = 0.2;
/// For a stretched coordinate beyond its preferred bounds.
const BOUNDS_WEIGHT: f64 = 0.1;

/// The laws of a family, at points given in stretched coordinates.
pub(super) struct Laws<'a> {
    search_box: &'a SearchBox,
    pub coordinates: Vec<Coordinate<'a>>,
    /// The quadrature's nodes, then `-i` for the drift, then the frequency at which a day should fade.
    frequencies: Vec<Complex64>,
}

/// A law, or its derivative in one coordinate.
pub(super) struct Law {
    /// The exponent at each node, with the drift that keeps the forward.
    pub exponents: Vec<Complex64>,
    /// Terms whose squares add up to the penalty for being slow to price.
    pub awkwardness: Vec<f64>,
    pub is_gaussian: bool,
}

impl<'a> Laws<'a> {
    /// `vol` is the quotes' usual volatility.
    pub fn new(search_box: &'a SearchBox, node_count: usize, vol: f64) -> Self {
        let mut frequencies = quadrature::nodes(node_count);
        frequencies.push(-Complex64::I);
        frequencies.push((FADING_FREQUENCY / (vol * DAY.sqrt())).into());
        Self {
            search_box,
            coordinates: search_box.axes().iter().map(Coordinate::new).collect(),
            frequencies,
        }
    }

    pub fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    pub fn node_count(&self) -> usize {
        self.frequencies.len() - 2
    }

    pub fn starts(&self) -> Vec<Vec<f64>> {
        let stretch = |start: &Vec<f64>| {
            let pairs = self.coordinates.iter().zip(start);
            pairs
                .map(|(coordinate, &value)| coordinate.stretch(value))
                .collect()
        };
        self.search_box.starts().iter().map(stretch).collect()
    }

    pub fn model(&self, point: &[f64]) -> Option<Model> {
        let pairs = self.coordinates.iter().zip(point);
        let values: Vec<f64> = pairs
            .map(|(coordinate, &place)| coordinate.unstretch(place))
            .collect();
        self.search_box.model_at(&values).ok()
    }

    pub fn at(&self, point: &[f64]) -> Option<Law> {
        let model = self.model(point)?;
        let mut exponents = self.frequencies.clone();
        model.exponents(&mut exponents);
        let fading = -DAY * exponents.pop()?.re;
        let drift = -Complex64::I * exponents.pop()?.re;
        for (exponent, xi) in exponents.iter_mut().zip(&self.frequencies) {
            *exponent += drift * xi;
        }

        let short_of = |wanted: f64, found: f64, weight: f64| {
            weight.sqrt() * (wanted / found.max(f64::MIN_POSITIVE)).ln().max(0.0)
        };
        let (left, right) = model.strip();
        let mut awkwardness = vec![
            short_of(FADED, fading, FADING_WEIGHT),
            short_of(LEFT_DECAY, -left, TAIL_WEIGHT),
            short_of(RIGHT_DECAY, right - 1.0, TAIL_WEIGHT),
            short_of(CONE, model.cone(), CONE_WEIGHT),
        ];
        for (coordinate, &place) in self.coordinates.iter().zip(point) {
            let (low, high) = coordinate.narrowed().stretched_bounds();
            awkwardness.push(BOUNDS_WEIGHT.sqrt() * (place - place.clamp(low, high)));
        }
        Some(Law {
            exponents,
            awkwardness,
            is_gaussian: model.gaussian_sigma().is_some(),
        })
    }

    /// The derivative of `law`, which is at `point`, by a step that stays in the model's domain.
    pub fn derivative(&self, law: &Law, point: &[f64], index: usize) -> Option<Law> {
        let (low, high) = self.coordinates[index].stretched_bounds();
        let by_step = |step: f64| {
            let mut moved = point.to_vec();
            moved[index] += step;
            if !(low..=high).contains(&moved[index]) {
                return None;
            }
            let mut slope = self.at(&moved)?;
            for (there, here) in slope.exponents.iter_mut().zip(&law.exponents) {
                *there = (*there - here) / step;
            }
            for (there, here) in slope.awkwardness.iter_mut().zip(&law.awkwardness) {
                *there = (*there - here) / step;
            }
            Some(slope)
        };
        by_step(STEP).or_else(|| by_step(-STEP))
    }
}
