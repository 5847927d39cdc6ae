//! Models: of every built-in family, sums of them, and from around fits to real option chains.

use rand::RngExt;
use spitzer::{Family, Model, PiecewiseModel};

use super::{Draw, short};

/// Fits to index options. They end near finite variation, with a heavy lower tail.
const FITS: [&str; 5] = [
    "cgmy(c=0.0790856, g=1.57337, m=17.5888, y=0.892825)",
    "cgmy(c=0.415, g=2.899, m=15.216, y=0.05)",
    "cgmy(c=2.7, g=9.5, m=39, y=0.1)",
    "cgmy(c=0.23, g=3.4, m=26, y=0.6)",
    "cgmy(c=0.3, g=2.5, m=12, y=0.1)",
];
/// The factor by which each of a fit's parameters is moved, at most.
const AROUND_FIT: f64 = 1.3;
const SUMS: [&str; 3] = ["vg+gaussian", "cgmy+gaussian", "nig+kou"];

impl Draw {
    pub(super) fn model(&mut self) -> Model {
        // A family with no ranges to draw from must stop the sweep, not drop out of it.
        let model = if self.chance(0.15) {
            self.near_fit()
        } else {
            let family = self.family().expect("a built-in family");
            family.draw(&mut || self.0.random())
        };
        model.expect("a model in its family's domain")
    }

    fn family(&mut self) -> Result<Family, spitzer::ModelError> {
        if self.chance(0.08) {
            return Family::named(self.pick(&SUMS));
        }
        Ok(self.pick(&Family::built_in().collect::<Vec<_>>()))
    }

    fn near_fit(&mut self) -> Result<Model, spitzer::ModelError> {
        let fit: Model = self.pick(&FITS).parse()?;
        let moved = |(_, value)| short(value * self.spread(AROUND_FIT.recip(), AROUND_FIT));
        let values: Vec<f64> = fit.parameters().into_iter().map(moved).collect();
        fit.with_parameters(&values)
    }

    /// A model whose deviation over a year is one that markets have seen.
    pub(super) fn traded_model(&mut self) -> Model {
        loop {
            let model = self.model();
            if (0.03..1.0).contains(&model.variance().sqrt()) {
                return model;
            }
        }
    }

    /// Two or three models, of which the last starts within `maturity`.
    pub(super) fn pieces(
        &mut self,
        maturity: f64,
    ) -> Result<PiecewiseModel, spitzer::PricingError> {
        let ends = self.rising_times(maturity, 2);
        let pieces = ends.into_iter().chain([maturity]);
        PiecewiseModel::new(pieces.map(|end| (end, self.traded_model())))
    }
}
