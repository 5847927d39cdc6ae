//! A shared handle on any model.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use num_complex::Complex64;

use crate::{Cgmy, Gaussian, Kou, Levy, Merton, ModelError, Nig, VarianceGamma, display_number};

/// Any Lévy model, checked and cheap to clone. It parses from and prints as text: `gaussian(sigma=0.2)`.
#[derive(Debug, Clone)]
pub struct Model(Arc<dyn Levy>);

const BUILT_IN: [(&str, &[&str]); 6] = [
    ("gaussian", &Gaussian::PARAMETERS),
    ("merton", &Merton::PARAMETERS),
    ("kou", &Kou::PARAMETERS),
    ("vg", &VarianceGamma::PARAMETERS),
    ("nig", &Nig::PARAMETERS),
    ("cgmy", &Cgmy::PARAMETERS),
];

impl Model {
    /// Wraps your own model.
    ///
    /// # Errors
    /// If its strip does not hold `[0, 1]`, its cone is empty, or its exponent is not 0 at 0 and finite at `-i`.
    pub fn new(levy: impl Levy) -> Result<Self, ModelError> {
        let (low, high) = levy.strip();
        let fault = if !(low < 0.0 && high > 1.0) {
            format!(
                "its strip is ({low}, {high}), but must hold 0 and 1, or the asset has no finite mean"
            )
        } else if levy.cone().is_nan() || levy.cone() <= 0.0 {
            format!("its cone is {}, but must be above 0", levy.cone())
        } else if !(levy.exponent(Complex64::ZERO).norm() < 1e-10
            && levy.exponent(-Complex64::I).is_finite())
        {
            "its exponent must be 0 at 0, and finite at -i for the asset to have a finite mean"
                .to_owned()
        } else {
            return Ok(Self(Arc::new(levy)));
        };
        Err(ModelError::definition(levy.name(), fault))
    }

    /// The built-in models' names.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name)
    }

    /// A built-in model's parameter names, in order.
    ///
    /// # Errors
    /// If no built-in model has that name.
    pub fn parameter_names(name: &str) -> Result<&'static [&'static str], ModelError> {
        Ok(built_in(name)?.1)
    }

    /// A built-in model from its name and its parameters' values, in order.
    ///
    /// # Errors
    /// If the name is unknown, or the values are not the model's.
    pub fn from_values(name: &str, values: &[f64]) -> Result<Self, ModelError> {
        let (name, parameters) = built_in(name)?;
        Ok(match (name, values) {
            ("gaussian", &[sigma]) => Gaussian::new(sigma)?.into(),
            ("merton", &[sigma, intensity, mean, std]) => {
                Merton::new(sigma, intensity, mean, std)?.into()
            }
            ("kou", &[sigma, intensity, p_up, up, down]) => {
                Kou::new(sigma, intensity, p_up, up, down)?.into()
            }
            ("vg", &[sigma, theta, nu]) => VarianceGamma::new(sigma, theta, nu)?.into(),
            ("nig", &[alpha, beta, delta]) => Nig::new(alpha, beta, delta)?.into(),
            ("cgmy", &[c, g, m, y]) => Cgmy::new(c, g, m, y)?.into(),
            _ => {
                let reason = format!(
                    "{} values are given, but it takes {}",
                    values.len(),
                    parameters.join(", ")
                );
                return Err(ModelError::definition(name, reason));
            }
        })
    }

    /// The drift of the log price that makes the asset grow at `carry`, the rate less the dividend.
    pub fn martingale_drift(&self, carry: f64) -> f64 {
        carry - self.exponent(-Complex64::I).re
    }
}

fn built_in(name: &str) -> Result<(&'static str, &'static [&'static str]), ModelError> {
    let wanted = if name.eq_ignore_ascii_case("black_scholes") {
        "gaussian"
    } else {
        name
    };
    BUILT_IN
        .into_iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(wanted))
        .ok_or_else(|| {
            let known = Model::names().collect::<Vec<_>>().join(", ");
            ModelError::definition(name, format!("no such model; the models are {known}"))
        })
}

macro_rules! model_from {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Model {
            fn from(levy: $kind) -> Self {
                Self(Arc::new(levy))
            }
        }
    )*};
}

model_from!(Gaussian, Merton, Kou, VarianceGamma, Nig, Cgmy);

impl Deref for Model {
    type Target = dyn Levy;

    #[inline]
    fn deref(&self) -> &dyn Levy {
        &*self.0
    }
}

/// Models are equal if one is a clone of the other, or they have the same name and parameters.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || {
            let parameters = self.parameters();
            !parameters.is_empty()
                && self.name() == other.name()
                && parameters == other.parameters()
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}(", self.name())?;
        for (index, (name, value)) in self.parameters().into_iter().enumerate() {
            let comma = if index > 0 { ", " } else { "" };
            write!(f, "{comma}{name}={}", display_number(value))?;
        }
        f.write_str(")")
    }
}
