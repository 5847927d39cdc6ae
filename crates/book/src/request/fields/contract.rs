//! Reading each product's terms.

use spitzer_products::{
    American, Asian, Autocall, Average, Barrier, Bermudan, Contract, Digital, European, Knock,
    Level, Lookback, Overshoot, Pay, Perpetual, PerpetualTouch, PricingError, Quantile, Side,
    SteppedLevel, SteppedLevels, Touch,
};

use super::Reader;
use super::field::PRICES;
use super::monitoring::Windows;
use crate::{Field, FieldError};

type Read<T = Contract> = Result<T, FieldError>;

/// One method for each row of the table of products.
impl Reader<'_, '_> {
    pub(super) fn european(&mut self) -> Read {
        Ok(European::new(self.side()?, self.strike()?, self.maturity()?)?.into())
    }

    pub(super) fn quantile(&mut self) -> Read {
        let quantile = Quantile::monitored(
            self.side()?,
            self.strike()?,
            self.monitoring(Windows::RefusedBy("a quantile"))?,
            self.number(Field::Alpha)?,
        )?;
        Ok(quantile.with_fixings(self.fixings()?)?.into())
    }

    pub(super) fn perpetual(&mut self) -> Read {
        Ok(Perpetual::new(self.side()?, self.strike()?, self.interval()?)?.into())
    }

    pub(super) fn touch(&mut self) -> Read {
        if !self.ends_on_a_date()? && self.is(Field::Maturity, "perpetual") {
            return self.perpetual_touch();
        }
        let touch = Touch::monitored(
            self.levels()?,
            self.monitoring(Windows::Taken)?,
            self.knock()?,
            self.pay()?,
        )?;
        let touch = self.with(Field::Cash, touch, Touch::with_cash)?;
        Ok(touch.with_hit(self.was_hit()?)?.into())
    }

    fn perpetual_touch(&mut self) -> Read {
        if self.knock()? != Knock::In {
            let allowed = "in when the maturity is perpetual";
            return Err(FieldError::invalid(Field::Knock, "out", allowed));
        }
        if self.pay()? != Pay::Hit {
            let allowed = "hit when the maturity is perpetual";
            return Err(FieldError::invalid(Field::Pay, "expiry", allowed));
        }
        let touch = PerpetualTouch::new(self.lasting_level()?, self.interval()?)?;
        Ok(self
            .with(Field::Cash, touch, PerpetualTouch::with_cash)?
            .into())
    }

    pub(super) fn overshoot(&mut self) -> Read {
        Ok(Overshoot::new(self.lasting_level()?, self.interval()?)?.into())
    }

    pub(super) fn lookback(&mut self) -> Read {
        let lookback = Lookback::monitored(
            self.side()?,
            self.strike_unless_floating()?,
            self.monitoring(Windows::RefusedBy("a lookback"))?,
        )?;
        let lookback = self.with(Field::Extremum, lookback, Lookback::with_extremum)?;
        Ok(lookback.with_fixings(self.fixings()?)?.into())
    }

    pub(super) fn barrier(&mut self) -> Read {
        let barrier = Barrier::monitored(
            self.side()?,
            self.strike()?,
            self.monitoring(Windows::Taken)?,
            self.levels()?,
            self.knock()?,
        )?;
        let barrier = self.with(Field::Rebate, barrier, Barrier::with_rebate)?;
        Ok(barrier.with_hit(self.was_hit()?)?.into())
    }

    pub(super) fn bermudan(&mut self) -> Read {
        let (side, strike) = (self.side()?, self.strike()?);
        Ok(Bermudan::new(side, strike, self.monitoring(Windows::Taken)?)?.into())
    }

    pub(super) fn american(&mut self) -> Read {
        Ok(American::new(self.side()?, self.strike()?, self.maturity()?)?.into())
    }

    pub(super) fn asian(&mut self) -> Read {
        let (side, strike) = (self.side()?, self.strike_unless_floating()?);
        let monitoring = self.monitoring(Windows::RefusedBy("an asian"))?;
        let mut asian = match strike {
            Some(strike) => Asian::fixed(side, strike, monitoring)?,
            None => Asian::floating(side, monitoring)?,
        };
        if self.has(Field::Average) {
            let means = [Average::Arithmetic, Average::Geometric];
            asian = asian.with_average(self.word(Field::Average, means)?);
        }
        Ok(asian.with_fixings(self.fixings()?)?.into())
    }

    pub(super) fn digital(&mut self) -> Read {
        let digital = Digital::new(self.side()?, self.strike()?, self.maturity()?)?;
        Ok(self.with(Field::Cash, digital, Digital::with_cash)?.into())
    }

    pub(super) fn autocall(&mut self) -> Read {
        let strike = self.strike()?;
        let (monitoring, watch) = self.schedule_and_watch()?;
        let note = Autocall::new(
            strike,
            monitoring,
            self.level(Field::Upper)?,
            self.level(Field::Lower)?,
            self.number(Field::Coupon)?,
        )?;
        let mut note = self
            .with(Field::Cash, note, Autocall::with_cash)?
            .with_memory(self.is_yes(Field::Memory)?)
            .with_hit(self.was_hit()?)?;
        if let Some(level) = self.optional_level(Field::CouponLevel)? {
            note = note.with_coupon_level(level);
        }
        if let Some(watch) = watch {
            note = note.with_watch(watch)?;
        }
        Ok(note.with_fixings(self.fixings()?)?.into())
    }
}

/// The terms that several products have.
impl Reader<'_, '_> {
    /// Applies an optional number to `base`.
    fn with<T>(
        &mut self,
        field: Field,
        base: T,
        apply: fn(T, f64) -> Result<T, PricingError>,
    ) -> Read<T> {
        match self.optional_number(field)? {
            Some(number) => Ok(apply(base, number)?),
            None => Ok(base),
        }
    }

    pub(super) fn side(&mut self) -> Read<Side> {
        use Side::{Call, Put};
        let words = [("call", Call), ("put", Put), ("c", Call), ("p", Put)];
        self.choice(Field::Side, words)
    }

    fn knock(&mut self) -> Read<Knock> {
        self.word(Field::Knock, [Knock::In, Knock::Out])
    }

    fn pay(&mut self) -> Read<Pay> {
        self.word(Field::Pay, [Pay::Hit, Pay::Expiry])
    }

    fn strike(&mut self) -> Read<f64> {
        self.number(Field::Strike)
    }

    fn strike_unless_floating(&mut self) -> Read<Option<f64>> {
        if self.is(Field::Strike, "floating") {
            return Ok(None);
        }
        self.strike().map(Some)
    }

    fn level(&mut self, field: Field) -> Read<SteppedLevel> {
        let level = if self.changes(field) {
            SteppedLevel::new(self.series(field, &PRICES)?)
        } else {
            SteppedLevel::flat(self.number(field)?)
        };
        Ok(level.map_err(|error| error.in_field(field.name()))?)
    }

    fn optional_level(&mut self, field: Field) -> Read<Option<SteppedLevel>> {
        self.optional(field).map(|_| self.level(field)).transpose()
    }

    pub(crate) fn levels(&mut self) -> Read<SteppedLevels> {
        let lower = self.optional_level(Field::Lower)?;
        let upper = self.optional_level(Field::Upper)?;
        Ok(SteppedLevels::new(lower, upper)?)
    }

    /// The one level of a contract with no expiry.
    fn lasting_level(&mut self) -> Read<Level> {
        let field = self.either(Field::Lower, Field::Upper)?;
        let Some(value) = self.optional(field) else {
            return Err(FieldError::missing("lower or upper", "a number above 0"));
        };
        if self.changes(field) {
            let allowed = "one number: with no expiry, nothing may change with time";
            return Err(FieldError::invalid(field, value, allowed));
        }
        let level = self.number(field)?;
        Ok(if field == Field::Upper {
            Level::Upper(level)
        } else {
            Level::Lower(level)
        })
    }
}
