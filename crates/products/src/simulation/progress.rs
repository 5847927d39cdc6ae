//! The callback that follows a simulation.

use std::fmt;
use std::sync::Arc;

use crate::Method;

#[derive(Clone, Default)]
pub(crate) struct Progress(Option<Arc<dyn Fn(f64) + Send + Sync>>);

impl Progress {
    pub(super) fn report(&self, share: f64) {
        if let Some(callback) = &self.0 {
            callback(share);
        }
    }
}

impl Method {
    /// Has a simulation call `callback` now and then with the share of its work that is done, from 0 to 1.
    /// The other methods never call it.
    pub fn with_progress(self, callback: impl Fn(f64) + Send + Sync + 'static) -> Self {
        Self {
            progress: Progress(Some(Arc::new(callback))),
            ..self
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() {
            "followed"
        } else {
            "silent"
        })
    }
}

/// A callback changes no result, so methods that differ only in it are equal.
impl PartialEq for Progress {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
