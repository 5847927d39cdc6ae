use std::fmt;

use spitzer_models::display_number;

use crate::error::{Outcome, amount, level};
use crate::list::{is_by, is_same_time, write_list};
use crate::terms::Fixings;
use crate::{Monitoring, Observation, PricingError, SteppedLevel};

/// A note that lends `cash`, pays coupons, and ends early if the price is high enough.
///
/// On each date it pays the coupon if the price is at or above the coupon level, with every coupon
/// missed since the last one paid if it has memory; and if the price is at or above `upper` it
/// repays `cash` and ends. It is knocked in by a price at or below `lower` when that is watched.
/// If it has not ended it repays at maturity `cash`, or `cash × min(1, price / strike)` if it was
/// knocked in.
///
/// ```
/// use spitzer_products::{Autocall, Monitoring, Observation, SteppedLevel};
///
/// let dates = Monitoring::on_dates([0.5, 1.0, 1.5, 2.0])?;
/// let step_down = SteppedLevel::new([(1.0, 100.0), (2.0, 95.0)])?;
/// let note = Autocall::new(100.0, dates, step_down, SteppedLevel::flat(60.0)?, 35.0)?
///     .with_cash(1000.0)?
///     .with_coupon_level(SteppedLevel::flat(80.0)?)
///     .with_memory(true)
///     .with_watch(Monitoring::new(2.0, [Observation::Window(0.0, 2.0)])?)?;
/// assert_eq!(note.upper().at(1.5), 95.0);
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
// Boxed, or every contract of a book would take the room of the largest.
pub struct Autocall(Box<Terms>);

#[derive(Debug, Clone, PartialEq)]
struct Terms {
    strike: f64,
    monitoring: Monitoring,
    upper: SteppedLevel,
    lower: SteppedLevel,
    coupon: f64,
    cash: f64,
    coupon_level: SteppedLevel,
    has_memory: bool,
    watch: Monitoring,
    fixings: Fixings,
    was_hit: bool,
}

impl Autocall {
    /// The note that lends 1, has no memory, pays its coupon at `upper`, and watches `lower` at
    /// maturity alone. The `coupon` is a sum of money.
    ///
    /// # Errors
    /// Unless the strike is above 0, the coupon is not negative, and the dates are single dates.
    pub fn new(
        strike: f64,
        monitoring: Monitoring,
        upper: SteppedLevel,
        lower: SteppedLevel,
        coupon: f64,
    ) -> Result<Self, PricingError> {
        monitoring.require_no_listed_window("an autocall, but for its watch,")?;
        if monitoring.window_count() > 0 {
            let allowed = "single dates, on which an autocall pays its coupons";
            return Err(PricingError::field("schedule", "continuous", allowed));
        }
        Ok(Self(Box::new(Terms {
            strike: level("strike", strike)?,
            watch: Monitoring::on_dates([monitoring.maturity()])?,
            monitoring,
            coupon_level: upper.clone(),
            upper,
            lower,
            coupon: amount("coupon", coupon)?,
            cash: 1.0,
            has_memory: false,
            fixings: Fixings::default(),
            was_hit: false,
        })))
    }

    /// The same note lending `cash`. The coupon stays as it is.
    ///
    /// # Errors
    /// Unless `cash` is above 0.
    pub fn with_cash(mut self, cash: f64) -> Result<Self, PricingError> {
        self.0.cash = level("cash", cash)?;
        Ok(self)
    }

    /// The same note paying its coupon at or above this level.
    #[must_use]
    pub fn with_coupon_level(mut self, coupon_level: SteppedLevel) -> Self {
        self.0.coupon_level = coupon_level;
        self
    }

    /// The same note, which pays missed coupons with the next one or does not.
    #[must_use]
    pub fn with_memory(mut self, has_memory: bool) -> Self {
        self.0.has_memory = has_memory;
        self
    }

    /// The same note watching `lower` on these dates and windows.
    ///
    /// # Errors
    /// If one is after the note's maturity.
    pub fn with_watch(mut self, watch: Monitoring) -> Result<Self, PricingError> {
        let maturity = self.0.monitoring.maturity();
        if let Some(last) = watch.observations().next_back()
            && !is_by(last.end(), maturity)
        {
            let allowed = format!("no later than the maturity, {}", display_number(maturity));
            let index = watch.observations().len() - 1;
            return Err(PricingError::field("watch", last, allowed).at_item(index));
        }
        self.0.watch = watch;
        Ok(self)
    }

    /// The same note with the prices seen on its past dates, oldest first. It needs them only if it
    /// has memory. Where the past dates are not known, today's levels judge them.
    ///
    /// # Errors
    /// Unless its dates are a list, each price is above 0, and there is one for each of the
    /// [past dates](Monitoring::with_past_dates) if those are known; or if one would have called it.
    pub fn with_fixings(
        mut self,
        prices: impl IntoIterator<Item = f64>,
    ) -> Result<Self, PricingError> {
        self.0.fixings = Fixings::new(prices, &self.0.monitoring)?;
        for (index, (time, price)) in self.dated_fixings().enumerate() {
            let upper = self.0.upper.at(time);
            if price >= upper {
                let allowed = format!(
                    "below upper, which was {upper}: that price would have called the note"
                );
                return Err(PricingError::field("fixings", price, allowed).at_item(index));
            }
        }
        Ok(self)
    }

    /// The same note, told whether it was knocked in on a past date.
    ///
    /// # Errors
    /// If it was, but its dates are a [`Schedule`](crate::Schedule), which starts today.
    pub fn with_hit(mut self, was_hit: bool) -> Result<Self, PricingError> {
        if was_hit {
            self.0.monitoring.require_listed("hit")?;
        }
        self.0.was_hit = was_hit;
        Ok(self)
    }

    /// The price below which a note that was knocked in repays less.
    pub fn strike(&self) -> f64 {
        self.0.strike
    }

    /// The life, and the dates of the coupons and calls.
    pub fn monitoring(&self) -> &Monitoring {
        &self.0.monitoring
    }

    /// The level at or above which it is called.
    pub fn upper(&self) -> &SteppedLevel {
        &self.0.upper
    }

    /// The level at or below which it is knocked in.
    pub fn lower(&self) -> &SteppedLevel {
        &self.0.lower
    }

    /// Each coupon, as a sum of money.
    pub fn coupon(&self) -> f64 {
        self.0.coupon
    }

    /// What it lends.
    pub fn cash(&self) -> f64 {
        self.0.cash
    }

    /// The level at or above which it pays a coupon.
    pub fn coupon_level(&self) -> &SteppedLevel {
        &self.0.coupon_level
    }

    /// Whether it pays missed coupons with the next one.
    pub fn has_memory(&self) -> bool {
        self.0.has_memory
    }

    /// When `lower` is watched.
    pub fn watch(&self) -> &Monitoring {
        &self.0.watch
    }

    /// The prices seen on past dates, oldest first.
    pub fn fixings(&self) -> &[f64] {
        self.0.fixings.prices()
    }

    /// Whether it was said to have been knocked in.
    pub fn was_hit(&self) -> bool {
        self.0.was_hit
    }

    /// Whether it was knocked in before today: as was said, or by a fixing on a date of its watch.
    pub fn is_knocked_in(&self) -> bool {
        let watched = self.0.watch.past_dates().unwrap_or_default();
        let knocks_in = |(time, price): (f64, f64)| {
            price <= self.0.lower.at(time) && watched.iter().any(|date| is_same_time(*date, time))
        };
        self.0.was_hit || self.dated_fixings().any(knocks_in)
    }

    /// How many coupons were missed before today and will be paid with the next; 0 without memory.
    pub fn missed_coupons(&self) -> usize {
        if !self.0.has_memory {
            return 0;
        }
        let was_missed = |&(time, price): &(f64, f64)| price < self.0.coupon_level.at(time);
        self.dated_fixings().rev().take_while(was_missed).count()
    }

    /// What it repays at maturity on this price, if it has not ended.
    pub(crate) fn redemption(&self, price: f64, is_knocked_in: bool) -> f64 {
        if is_knocked_in {
            self.0.cash * (price / self.0.strike).min(1.0)
        } else {
            self.0.cash
        }
    }

    /// Refuses a note with memory that lacks its past prices.
    pub(crate) fn require_fixings(&self) -> Outcome<()> {
        if self.0.has_memory {
            self.0.fixings.require_all(&self.0.monitoring)?;
        }
        Ok(())
    }

    /// Each fixing's time, or today's if that is not known, and its price.
    fn dated_fixings(&self) -> impl DoubleEndedIterator<Item = (f64, f64)> {
        let dates = self.0.monitoring.past_dates().unwrap_or_default();
        let fixings = self.fixings().iter().enumerate();
        fixings.map(|(index, price)| (dates.get(index).copied().unwrap_or(0.0), *price))
    }
}

impl fmt::Display for Autocall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = &self.0;
        let [strike, coupon, cash] = [terms.strike, terms.coupon, terms.cash].map(display_number);
        write!(f, "autocall(strike={strike}, {}, ", terms.monitoring)?;
        write!(f, "upper={}, lower={}, ", terms.upper, terms.lower)?;
        write!(f, "coupon={coupon}, cash={cash}, ")?;
        write!(f, "coupon_level={}, watch=", terms.coupon_level)?;
        match terms.watch.schedule() {
            Some(even) if even.count().is_some() => write!(f, "({even})")?,
            Some(_) | None => {
                let past = terms.watch.past_dates().unwrap_or_default().iter().copied();
                let past = past.map(Observation::Date);
                write_list(f, " ", past.chain(terms.watch.observations()))?;
            }
        }
        if terms.has_memory {
            f.write_str(", memory=yes")?;
        }
        write!(f, "{}", terms.fixings)?;
        f.write_str(if terms.was_hit { ", hit=yes)" } else { ")" })
    }
}
