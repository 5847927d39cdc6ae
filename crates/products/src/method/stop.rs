//! Ending long work early, from another thread.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::PricingError;

/// A switch that ends long work early. Its clones share it, and it is never switched back.
#[derive(Debug, Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks the work to end. It does so at its next step, with an error and no partial result.
    pub fn request(&self) {
        self.0.store(true, Relaxed);
    }

    /// Lets work go on.
    ///
    /// # Errors
    /// [`PricingError::Stopped`], once a stop is requested.
    pub fn check(&self) -> Result<(), PricingError> {
        if self.0.load(Relaxed) {
            Err(PricingError::Stopped)
        } else {
            Ok(())
        }
    }
}

/// Switches are equal if they are in the same position.
impl PartialEq for Stop {
    fn eq(&self, other: &Self) -> bool {
        self.check() == other.check()
    }
}
