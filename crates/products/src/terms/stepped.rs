//! Levels that step with time.

use std::fmt;

use spitzer_models::display_number;

use super::{Level, Levels};
use crate::PricingError;
use crate::error::level;
use crate::list::{Span, Timed};

/// A price level that may step. Each step holds up to and including its time, and the last goes on.
///
/// ```
/// use spitzer_products::SteppedLevel;
///
/// let level = SteppedLevel::new([(0.5, 80.0), (1.0, 85.0)])?;
/// assert_eq!([0.5, 0.6, 2.0].map(|time| level.at(time)), [80.0, 85.0, 85.0]);
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct SteppedLevel(Timed<f64>);

impl SteppedLevel {
    /// One level for all times.
    ///
    /// # Errors
    /// Unless it is above 0.
    pub fn flat(value: f64) -> Result<Self, PricingError> {
        level("level", value).map(Self::constant)
    }

    /// These times and levels. Times may be past, since past steps judge past fixings.
    ///
    /// # Errors
    /// Unless there are from 1 to [`MAX_LIST`](crate::MAX_LIST), the times rise, and each level is
    /// above 0. The refusal names `level`: see [`PricingError::in_field`].
    pub fn new(steps: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, PricingError> {
        let check = |value: &f64| level("level", *value).map(drop);
        Timed::listed("level", Span::Any, steps, check).map(Self)
    }

    fn constant(value: f64) -> Self {
        Self(Timed::Constant(value))
    }

    /// The times and levels; none if it was given as one level.
    pub fn steps(&self) -> &[(f64, f64)] {
        self.0.items()
    }

    /// The level at `time`.
    pub fn at(&self, time: f64) -> f64 {
        *self.0.at(time)
    }

    /// The level just after `time`.
    pub fn after(&self, time: f64) -> f64 {
        *self.0.after(time)
    }

    /// The times after which the level is another, in order.
    pub fn changes(&self) -> impl Iterator<Item = f64> {
        self.0.changes()
    }

    /// The one level that holds from today to `time`, which may be infinite, if there is one.
    pub fn constant_until(&self, time: f64) -> Option<f64> {
        self.0.constant_until(time).copied()
    }
}

impl fmt::Display for SteppedLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(f, |value| display_number(*value))
    }
}

/// A lower level, an upper level, or both, each of which may step. [`Levels`] convert to it.
#[derive(Debug, Clone, PartialEq)]
pub struct SteppedLevels {
    lower: Option<SteppedLevel>,
    upper: Option<SteppedLevel>,
}

impl SteppedLevels {
    /// The levels given.
    ///
    /// # Errors
    /// If there is none, or at some time from today on the lower is not below the upper.
    pub fn new(
        lower: Option<SteppedLevel>,
        upper: Option<SteppedLevel>,
    ) -> Result<Self, PricingError> {
        let levels = Self { lower, upper }.checked()?;
        for time in levels.changes().filter(|time| *time >= 0.0) {
            if let Levels {
                lower: Some(lower),
                upper: Some(upper),
            } = levels.after(time)
                && lower >= upper
            {
                let value = format!("{lower} after time {}", display_number(time));
                let allowed = format!("below upper, which is then {upper}");
                return Err(PricingError::field("lower", value, allowed));
            }
        }
        Ok(levels)
    }

    /// Refuses a level that is not above 0, which one converted from a bare [`Level`] may be.
    pub(crate) fn checked(self) -> Result<Self, PricingError> {
        let today = self.at(0.0);
        Levels::new(today.lower, today.upper)?;
        Ok(self)
    }

    /// The level that a price at or below it hits.
    pub fn lower(&self) -> Option<&SteppedLevel> {
        self.lower.as_ref()
    }

    /// The level that a price at or above it hits.
    pub fn upper(&self) -> Option<&SteppedLevel> {
        self.upper.as_ref()
    }

    /// The levels at `time`, which is from today on.
    pub fn at(&self, time: f64) -> Levels {
        Levels {
            lower: self.lower().map(|level| level.at(time)),
            upper: self.upper().map(|level| level.at(time)),
        }
    }

    /// The levels just after `time`.
    pub(crate) fn after(&self, time: f64) -> Levels {
        Levels {
            lower: self.lower().map(|level| level.after(time)),
            upper: self.upper().map(|level| level.after(time)),
        }
    }

    /// The times after which a level is another: the lower's, then the upper's.
    pub(crate) fn changes(&self) -> impl Iterator<Item = f64> {
        let both = self.lower.iter().chain(&self.upper);
        both.flat_map(SteppedLevel::changes)
    }

    /// The levels that hold from today to `time`, if neither steps before it.
    pub fn constant_until(&self, time: f64) -> Option<Levels> {
        let mut both = self.lower.iter().chain(&self.upper);
        both.all(|level| level.constant_until(time).is_some())
            .then(|| self.at(0.0))
    }
}

impl From<Levels> for SteppedLevels {
    fn from(levels: Levels) -> Self {
        Self {
            lower: levels.lower.map(SteppedLevel::constant),
            upper: levels.upper.map(SteppedLevel::constant),
        }
    }
}

impl From<Level> for SteppedLevels {
    fn from(level: Level) -> Self {
        Levels::from(level).into()
    }
}

impl fmt::Display for SteppedLevels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = [("lower", self.lower()), ("upper", self.upper())];
        let text = |(name, level): (_, Option<_>)| Some(format!("{name}={}", level?));
        crate::list::write_list(f, ", ", named.into_iter().filter_map(text))
    }
}
