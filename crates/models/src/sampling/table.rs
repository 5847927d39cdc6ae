//! Sampling by inverting a table of the distribution function, which is linear between points 0.2% apart or less.

use std::f64::consts::FRAC_PI_4;

use super::Sampler;
use super::centred::Centring;
use super::tail::tail;
use crate::{Levy, ModelError};

/// How many equal slices of probability index the table.
const SLICES: usize = 1 << 14;

pub(crate) fn by_inversion<L: Levy + ?Sized>(model: &L, step: f64) -> Result<Sampler, ModelError> {
    let table = Table::new(model, step)?;
    Ok(Sampler::new(move |random| table.quantile(random.uniform())))
}

/// The same for a model that is analytic off the imaginary axis, and whose cone is narrow only
/// because it is lopsided.
pub(crate) fn by_centred_inversion(model: &impl Levy, step: f64) -> Result<Sampler, ModelError> {
    let table = Table::centred(model, step)?;
    Ok(Sampler::new(move |random| table.quantile(random.uniform())))
}

struct Table {
    /// Each `x` with `P(X ≤ x)`, from 0 to 1.
    points: Vec<(f64, f64)>,
    /// The first point above the start of each slice.
    guide: Vec<usize>,
}

impl Table {
    fn new<L: Levy + ?Sized>(model: &L, step: f64) -> Result<Self, ModelError> {
        Self::around(model, step, Centring::NONE, model.cone())
    }

    fn centred<L: Levy + ?Sized>(model: &L, step: f64) -> Result<Self, ModelError> {
        match Centring::new(model, step) {
            Some(centring) => Self::around(model, step, centring, FRAC_PI_4),
            None => Self::new(model, step),
        }
    }

    fn around<L: Levy + ?Sized>(
        model: &L,
        step: f64,
        centring: Centring,
        cone: f64,
    ) -> Result<Self, ModelError> {
        let below = tail(model, step, (centring, cone), -1.0)?
            .into_iter()
            .rev()
            .map(|(x, mass)| (centring.shift - x, mass));
        let above = tail(model, step, (centring, cone), 1.0)?
            .into_iter()
            .map(|(x, mass)| (centring.shift + x, 1.0 - mass));
        let mut points: Vec<_> = below.chain(above).collect();
        let last = points.len() - 1;
        (points[0].1, points[last].1) = (0.0, 1.0);
        for index in 1..=last {
            points[index].1 = points[index].1.max(points[index - 1].1);
        }
        let first_above =
            |slice| points.partition_point(|point| point.1 <= slice as f64 / SLICES as f64);
        Ok(Self {
            guide: (0..=SLICES).map(first_above).collect(),
            points,
        })
    }

    /// For a probability from 0 up to, but not, 1.
    fn quantile(&self, probability: f64) -> f64 {
        let slice = (probability * SLICES as f64) as usize;
        let (from, to) = (self.guide[slice], self.guide[slice + 1]);
        let above = from + self.points[from..to].partition_point(|point| point.1 <= probability);
        let ((left, low), (right, high)) = (self.points[above - 1], self.points[above]);
        left + (right - left) * (probability - low) / (high - low)
    }
}

#[cfg(test)]
mod tests {
    use super::Table;
    use crate::{Complex64, Model};

    /// The table's own moments are exact sums, so its bias shows with no sampling noise.
    #[test]
    fn the_table_has_the_models_variance_and_growth() {
        let models = [
            "cgmy(c=4, g=50, m=60, y=0.7)",
            "cgmy(c=1, g=5, m=8, y=0)",
            "cgmy(c=1, g=3, m=30, y=0.01)",
            "cgmy(c=0.3, g=5, m=15, y=0.9)",
            "cgmy(c=0.1, g=5, m=8, y=1)",
            "cgmy(c=0.05, g=5, m=15, y=1.3)",
            "cgmy(c=0.005, g=5, m=15, y=1.95)",
            "merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.086)",
            "kou(sigma=0, intensity=5, p_up=0.3, eta_up=20, eta_down=10)",
            "meixner(a=0.35, b=-1.3, d=0.6)",
            "tempered_stable(c_up=0, m=20, y_up=0.4, c_down=0.3, g=5, y_down=0.7)",
            "tempered_stable(c_up=0.3, m=20, y_up=0.4, c_down=0.1, g=5, y_down=1)",
        ];
        for (text, step) in models
            .into_iter()
            .flat_map(|text| [1e-6, 0.004, 1.0, 20.0].map(|step| (text, step)))
        {
            let model: Model = text.parse().unwrap();
            let table = match model.cone() < 0.7 {
                true => Table::centred(&*model, step).unwrap(),
                false => Table::new(&*model, step).unwrap(),
            };
            let mean = |function: &dyn Fn(f64) -> f64| -> f64 {
                let simpson = |a: f64, b: f64| {
                    (function(a) + 4.0 * function(0.5 * (a + b)) + function(b)) / 6.0
                };
                table
                    .points
                    .windows(2)
                    .map(|cell| (cell[1].1 - cell[0].1) * simpson(cell[0].0, cell[1].0))
                    .sum()
            };
            let variance = mean(&|x| (x - step * model.mean()).powi(2)) / (step * model.variance());
            let growth = mean(&f64::exp_m1).ln_1p() / step - model.exponent(-Complex64::I).re;
            assert!(
                (variance - 1.0).abs() < 2e-5,
                "{text} over {step}: variance ratio {variance}"
            );
            assert!(
                growth.abs() < 1e-6,
                "{text} over {step}: growth off by {growth:e} a year"
            );
        }
    }
}
