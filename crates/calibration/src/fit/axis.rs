//! One coordinate of the search, with its bounds.

/// The lowest and highest value.
pub(super) type Bounds = (f64, f64);

/// A coordinate. The search moves an angle whose sine spans the bounds, so it cannot leave them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Axis {
    /// What a warning calls it.
    pub(super) name: &'static str,
    /// Steps are absolute below this size and relative above it.
    unit: f64,
    bounds: Bounds,
    /// The bounds to keep within, unless leaving them clearly improves the fit.
    preferred: Bounds,
}

impl Axis {
    /// A coordinate above 0, searched by its logarithm.
    pub(super) fn positive(name: &'static str, bounds: Bounds) -> Self {
        Self::signed(name, bounds.0, bounds)
    }

    pub(super) fn signed(name: &'static str, unit: f64, bounds: Bounds) -> Self {
        Self {
            name,
            unit,
            bounds,
            preferred: bounds,
        }
    }

    pub(super) fn preferring(self, preferred: Bounds) -> Self {
        Self { preferred, ..self }
    }

    pub(super) fn narrowed(self) -> Self {
        Self {
            bounds: self.preferred,
            ..self
        }
    }

    pub(super) fn is_preferred(&self, value: f64) -> bool {
        (self.preferred.0..=self.preferred.1).contains(&value)
    }

    fn stretch(&self, value: f64) -> f64 {
        (value / self.unit).asinh()
    }

    /// The middle of the stretched bounds, and half their distance.
    fn span(&self) -> (f64, f64) {
        let (low, high) = (self.stretch(self.bounds.0), self.stretch(self.bounds.1));
        (0.5 * (high + low), 0.5 * (high - low))
    }

    /// Where `value` lies, from -1 at the lower bound to 1 at the upper.
    fn place(&self, value: f64) -> f64 {
        let (middle, radius) = self.span();
        ((self.stretch(value) - middle) / radius).clamp(-1.0, 1.0)
    }

    /// The search's variable for `value`, kept off the bounds, where the sine is flat.
    pub(super) fn encode(&self, value: f64) -> f64 {
        self.span().1 * self.place(value).clamp(-0.999, 0.999).asin()
    }

    pub(super) fn decode(&self, variable: f64) -> f64 {
        let (middle, radius) = self.span();
        (self.unit * (middle + radius * (variable / radius).sin()).sinh())
            .clamp(self.bounds.0, self.bounds.1)
    }

    /// The bound that `value` is on or beyond, to within a few percent.
    pub(super) fn bound_at(&self, value: f64) -> Option<f64> {
        let place = self.place(value);
        ((1.0 - place.abs()) * self.span().1 < 0.02).then_some(if place < 0.0 {
            self.bounds.0
        } else {
            self.bounds.1
        })
    }

    pub(super) fn warning(&self, value: f64) -> Option<String> {
        let end = if self.bound_at(value)? == self.bounds.0 {
            "lower"
        } else {
            "upper"
        };
        Some(format!(
            "{} ended on its {end} bound, so the quotes do not settle it",
            self.name
        ))
    }
}
