//! One coordinate of the search, and the changes of variable that keep it within its bounds.
//!
//! A value `v` is first stretched to `s = asinh(v/unit)`, so that a step is absolute near 0 and
//! relative far from it. A solver that knows no bounds then moves the angle `x` in
//! `s = middle + radius·sin(x/radius)`, as MINUIT does (James and Roos, 1975).

use spitzer_models::Axis;

/// How far towards a bound a search may start, as a share of the way: at the bound the sine is flat.
const FURTHEST_START: f64 = 0.999;
/// A value is on a bound if it is this close, when stretched: about 2%.
const ON_BOUND: f64 = 0.02;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Coordinate<'a> {
    axis: &'a Axis,
    bounds: (f64, f64),
}

impl<'a> Coordinate<'a> {
    pub fn new(axis: &'a Axis) -> Self {
        let bounds = axis.bounds();
        Self { axis, bounds }
    }

    /// The coordinate kept within its preferred bounds.
    pub fn narrowed(self) -> Self {
        let bounds = self.axis.preferred();
        Self { bounds, ..self }
    }

    pub fn is_preferred(&self, value: f64) -> bool {
        let (low, high) = self.axis.preferred();
        (low..=high).contains(&value)
    }

    pub fn stretch(&self, value: f64) -> f64 {
        (value / self.axis.unit()).asinh()
    }

    /// The value, within the bounds, that stretches to `stretched`.
    pub fn unstretch(&self, stretched: f64) -> f64 {
        (self.axis.unit() * stretched.sinh()).clamp(self.bounds.0, self.bounds.1)
    }

    pub fn stretched_bounds(&self) -> (f64, f64) {
        (self.stretch(self.bounds.0), self.stretch(self.bounds.1))
    }

    /// The middle of the stretched bounds, and half their distance.
    fn span(&self) -> (f64, f64) {
        let (low, high) = self.stretched_bounds();
        (0.5 * (high + low), 0.5 * (high - low))
    }

    /// Where `value` lies, from -1 at the lower bound to 1 at the upper.
    fn place(&self, value: f64) -> f64 {
        let (middle, radius) = self.span();
        ((self.stretch(value) - middle) / radius).clamp(-1.0, 1.0)
    }

    /// The angle from which a search that starts at `value` sets out.
    pub fn encode(&self, value: f64) -> f64 {
        let place = self.place(value).clamp(-FURTHEST_START, FURTHEST_START);
        self.span().1 * place.asin()
    }

    pub fn decode(&self, angle: f64) -> f64 {
        let (middle, radius) = self.span();
        self.unstretch(middle + radius * (angle / radius).sin())
    }

    /// The bound that `value` is on or beyond.
    pub fn bound_at(&self, value: f64) -> Option<f64> {
        let place = self.place(value);
        let nearer = if place < 0.0 {
            self.bounds.0
        } else {
            self.bounds.1
        };
        let distance = (1.0 - place.abs()) * self.span().1;
        (distance < ON_BOUND).then_some(nearer)
    }

    pub fn warning(&self, value: f64) -> Option<String> {
        let is_lower = self.bound_at(value)? == self.bounds.0;
        let end = if is_lower { "lower" } else { "upper" };
        let name = self.axis.name();
        Some(format!(
            "{name} ended on its {end} bound, so the quotes do not settle it"
        ))
    }
}

#[cfg(test)]
mod tests {
    use spitzer_models::Family;

    use super::Coordinate;

    #[test]
    fn every_angle_is_within_the_bounds_and_a_start_comes_back_from_its_angle() {
        for family in Family::built_in() {
            let search = family.search_box(0.2, 0.5);
            for (axis, &start) in search.axes().iter().zip(&search.starts()[0]) {
                let coordinate = Coordinate::new(axis);
                let (low, high) = axis.bounds();
                let within = |angle: i32| (low..=high).contains(&coordinate.decode(angle.into()));
                assert!((-50..50).all(within), "{axis:?}");
                let back = coordinate.decode(coordinate.encode(start));
                assert!((back / start - 1.0).abs() < 1e-12, "{axis:?}");
            }
        }
    }

    #[test]
    fn only_a_value_on_a_bound_is_warned_of() {
        let search = Family::named("nig").unwrap().search_box(0.2, 0.5);
        let delta = Coordinate::new(&search.axes()[0]);
        let (low, high) = search.axes()[0].bounds();
        assert!(
            delta
                .warning(low)
                .unwrap()
                .starts_with("delta ended on its lower")
        );
        assert!(delta.warning(0.99 * high).unwrap().contains("upper"));
        assert_eq!(delta.warning(0.9 * high), None);
    }
}
