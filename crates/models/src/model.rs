//! A shared handle on any model.

use std::any::Any;
use std::fmt;
use std::ops::{Add, Deref};
use std::sync::Arc;

use num_complex::Complex64;

use crate::builtin::{self, REGISTRY};
use crate::levy::{Fingerprint, fingerprint};
use crate::number::rounded;
use crate::sum::Sum;
use crate::{Family, Gaussian, Levy, ModelError, display_number};

/// Any Lévy model, checked and cheap to clone. It parses from and prints as text:
/// `gaussian(sigma=0.2)`. Two models add up to the sum of independent processes.
#[derive(Clone)]
pub struct Model(Arc<Shared<dyn Typed>>);

struct Shared<L: ?Sized> {
    /// A user's model may depend on more than its parameters, so its exponent tells it apart.
    fingerprint: Option<Box<Fingerprint>>,
    levy: L,
}

/// A model that remembers its type.
trait Typed: Levy + Any {}

impl<L: Levy> Typed for L {}

/// The largest `|ψ₀(0)|` that is taken for rounding.
const NEARLY_ZERO: f64 = 1e-10;

impl Model {
    /// Wraps your own model.
    ///
    /// # Errors
    /// If its strip does not hold `[0, 1]`, its cone is empty, or its exponent is not 0 at 0 and
    /// finite at `-i`.
    pub fn new(levy: impl Levy) -> Result<Self, ModelError> {
        let refuse = |fault: &str| Err(ModelError::definition(levy.name(), fault));
        let (low, high) = levy.strip();
        if !(low < 0.0 && high > 1.0) {
            return refuse(&format!(
                "its strip is ({low}, {high}), but must hold 0 and 1, or the asset has no finite mean"
            ));
        }
        let cone = levy.cone();
        if cone.is_nan() || cone <= 0.0 {
            return refuse(&format!("its cone is {cone}, but must be above 0"));
        }
        let fingerprint = fingerprint(&levy);
        let [at_zero, at_minus_i, ..] = fingerprint;
        if !(at_zero.norm() < NEARLY_ZERO && at_minus_i.is_finite()) {
            return refuse(
                "its exponent must be 0 at 0, and finite at -i for the asset to have a finite mean",
            );
        }
        let fingerprint = Some(Box::new(fingerprint));
        Ok(Self(Arc::new(Shared { fingerprint, levy })))
    }

    /// Wraps a model that its constructor has checked, and that its parameters settle.
    pub(crate) fn built_in(levy: impl Levy) -> Self {
        let fingerprint = None;
        Self(Arc::new(Shared { fingerprint, levy }))
    }

    /// The sum of two models or more.
    pub(crate) fn sum(mut terms: Vec<Self>) -> Self {
        if terms.iter().any(|term| term.terms().len() > 1) {
            terms = terms.iter().flat_map(Self::terms).cloned().collect();
        }
        Self::built_in(Sum::new(terms))
    }

    /// The built-in models' names.
    pub fn names() -> impl Iterator<Item = &'static str> {
        REGISTRY.iter().map(|model| model.name)
    }

    /// A built-in model's parameter names, in order. For a sum's, see [`Family::parameter_names`].
    ///
    /// # Errors
    /// If no built-in model has that name.
    pub fn parameter_names(name: &str) -> Result<&'static [&'static str], ModelError> {
        Ok(builtin::named(name)?.parameters)
    }

    /// A built-in model, or a sum such as `vg+gaussian`, from its name and its parameters' values,
    /// in order.
    ///
    /// # Errors
    /// If the name is unknown, or the values are not the model's.
    pub fn from_values(name: &str, values: &[f64]) -> Result<Self, ModelError> {
        match builtin::named(name) {
            Ok(definition) => definition.with_values(values),
            Err(_) => Family::named(name)?.model(values),
        }
    }

    /// The drift of the log price that makes the asset grow at `carry`, the rate less the dividend.
    pub fn martingale_drift(&self, carry: f64) -> f64 {
        carry - self.exponent(-Complex64::I).re
    }

    /// The terms of a sum. Any other model is its own only term.
    pub fn terms(&self) -> &[Self] {
        match self.downcast_ref::<Sum>() {
            Some(sum) => sum.terms(),
            None => std::slice::from_ref(self),
        }
    }

    /// The volatility, if this is the built-in [`Gaussian`]. A user's model may have its name.
    pub fn gaussian_sigma(&self) -> Option<f64> {
        self.downcast_ref().map(Gaussian::sigma)
    }

    /// The model inside, if it has the type `L`.
    pub fn downcast_ref<L: Levy>(&self) -> Option<&L> {
        self.as_any().downcast_ref()
    }

    /// The model with each parameter rounded to so many significant digits.
    ///
    /// # Errors
    /// If that takes it out of its domain, or it cannot change its parameters.
    pub fn rounded(&self, digits: usize) -> Result<Self, ModelError> {
        let parameters = self.parameters().into_iter();
        let values: Vec<f64> = parameters
            .map(|(_, value)| rounded(value, digits))
            .collect();
        self.with_parameters(&values)
    }

    fn as_any(&self) -> &dyn Any {
        &self.0.levy
    }
}

impl Deref for Model {
    type Target = dyn Levy;

    #[inline]
    fn deref(&self) -> &dyn Levy {
        &self.0.levy
    }
}

/// The sum of independent processes.
impl<Other: Into<Model>> Add<Other> for Model {
    type Output = Self;

    fn add(self, other: Other) -> Self {
        Self::sum(vec![self, other.into()])
    }
}

/// Models are equal if one is a clone of the other, or they have the same type, name and
/// parameters. A user's models must also have the same exponent at a few points, and sums the same
/// terms in the same order.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        if Arc::ptr_eq(&self.0, &other.0) {
            return true;
        }
        if self.as_any().type_id() != other.as_any().type_id() {
            return false;
        }
        if self.terms().len() > 1 {
            return self.terms() == other.terms();
        }
        if let (Some(ours), Some(theirs)) = (&self.0.fingerprint, &other.0.fingerprint)
            && ours != theirs
        {
            return false;
        }
        let parameters = self.parameters();
        !parameters.is_empty() && self.name() == other.name() && parameters == other.parameters()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&&self.0.levy).finish()
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, term) in self.terms().iter().enumerate() {
            let plus = if place > 0 { " + " } else { "" };
            write!(f, "{plus}{}(", term.name())?;
            for (index, (name, value)) in term.parameters().into_iter().enumerate() {
                let comma = if index > 0 { ", " } else { "" };
                write!(f, "{comma}{name}={}", display_number(value))?;
            }
            f.write_str(")")?;
        }
        Ok(())
    }
}
