//! The registry of built-in models: a file for each, and a row below.
//!
//! Parsing, calibration, the accuracy sweep, the help and Python all read the rows.

mod bilateral_gamma;
mod cgmy;
mod gaussian;
mod kou;
mod meixner;
mod merton;
mod nig;
mod tempered_stable;
mod variance_gamma;

use crate::definition::Definition;
use crate::{Model, ModelError};

/// Lists each file's `DEFINITION`, and makes its type convert to a [`Model`].
macro_rules! registry {
    ($($file:ident::$model:ident,)*) => {
        pub(crate) const REGISTRY: &[&Definition] = &[$(&$file::DEFINITION),*];

        $(
            pub use $file::$model;

            impl From<$model> for Model {
                fn from(levy: $model) -> Self {
                    Self::built_in(levy)
                }
            }
        )*
    };
}

// Add a row at the end: the columns of a book's Greeks come in this order.
registry! {
    gaussian::Gaussian,
    merton::Merton,
    kou::Kou,
    variance_gamma::VarianceGamma,
    nig::Nig,
    cgmy::Cgmy,
    bilateral_gamma::BilateralGamma,
    tempered_stable::TemperedStable,
    meixner::Meixner,
}

/// The built-in model that goes by `name`, in any case.
pub(crate) fn named(name: &str) -> Result<&'static Definition, ModelError> {
    let found = REGISTRY.iter().find(|model| model.goes_by(name));
    found.copied().ok_or_else(|| {
        let known = Model::names().collect::<Vec<_>>().join(", ");
        ModelError::definition(name, format!("no such model; the models are {known}"))
    })
}
