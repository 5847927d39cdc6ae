//! Reading each product's terms.

use spitzer_products::{
    Barrier, Contract, European, Knock, Level, Levels, Lookback, Overshoot, Pay, Perpetual,
    PerpetualTouch, PricingError, Quantile, Schedule, Side, Touch,
};

use super::Reader;
use crate::{Field, FieldError, Product};

impl Reader<'_, '_> {
    pub(super) fn product(&mut self) -> Result<Product, FieldError> {
        self.choice(
            Field::Product,
            Product::ALL
                .iter()
                .map(|&product| (product.name(), product)),
        )
    }

    pub(super) fn contract(&mut self, product: Product) -> Result<Contract, FieldError> {
        Ok(match product {
            Product::European => {
                European::new(self.side()?, self.strike()?, self.maturity()?)?.into()
            }
            Product::Quantile => Quantile::new(
                self.side()?,
                self.strike()?,
                self.schedule()?,
                self.number(Field::Alpha)?,
            )?
            .into(),
            Product::Perpetual => {
                Perpetual::new(self.side()?, self.strike()?, self.interval()?)?.into()
            }
            Product::Touch if self.has_no_expiry()? => self.perpetual_touch()?.into(),
            Product::Touch => {
                let touch =
                    Touch::new(self.levels()?, self.schedule()?, self.knock()?, self.pay()?)?;
                self.with(Field::Cash, touch, Touch::with_cash)?.into()
            }
            Product::Overshoot => Overshoot::new(self.level()?, self.interval()?)?.into(),
            Product::Lookback => {
                let lookback = if self.is(Field::Strike, "floating") {
                    Lookback::floating(self.side()?, self.schedule()?)
                } else {
                    Lookback::fixed(self.side()?, self.strike()?, self.schedule()?)?
                };
                self.with(Field::Extremum, lookback, Lookback::with_extremum)?
                    .into()
            }
            Product::Barrier => {
                let barrier = Barrier::new(
                    self.side()?,
                    self.strike()?,
                    self.schedule()?,
                    self.levels()?,
                    self.knock()?,
                )?;
                self.with(Field::Rebate, barrier, Barrier::with_rebate)?
                    .into()
            }
        })
    }

    fn has_no_expiry(&mut self) -> Result<bool, FieldError> {
        Ok(
            self.either(Field::Maturity, Field::Expiry)? == Field::Maturity
                && self.is(Field::Maturity, "perpetual"),
        )
    }

    fn perpetual_touch(&mut self) -> Result<PerpetualTouch, FieldError> {
        if self.knock()? != Knock::In {
            return Err(FieldError::invalid(
                Field::Knock,
                "out",
                "in when the maturity is perpetual",
            ));
        }
        if self.pay()? != Pay::Hit {
            return Err(FieldError::invalid(
                Field::Pay,
                "expiry",
                "hit when the maturity is perpetual",
            ));
        }
        let touch = PerpetualTouch::new(self.level()?, self.interval()?)?;
        self.with(Field::Cash, touch, PerpetualTouch::with_cash)
    }

    /// Applies an optional number to `base`.
    fn with<T>(
        &mut self,
        field: Field,
        base: T,
        apply: fn(T, f64) -> Result<T, PricingError>,
    ) -> Result<T, FieldError> {
        match self.optional_number(field)? {
            Some(number) => Ok(apply(base, number)?),
            None => Ok(base),
        }
    }

    fn side(&mut self) -> Result<Side, FieldError> {
        self.choice(
            Field::Side,
            [
                ("call", Side::Call),
                ("put", Side::Put),
                ("c", Side::Call),
                ("p", Side::Put),
            ],
        )
    }

    fn knock(&mut self) -> Result<Knock, FieldError> {
        self.choice(Field::Knock, [("in", Knock::In), ("out", Knock::Out)])
    }

    fn pay(&mut self) -> Result<Pay, FieldError> {
        self.choice(Field::Pay, [("hit", Pay::Hit), ("expiry", Pay::Expiry)])
    }

    fn strike(&mut self) -> Result<f64, FieldError> {
        self.number(Field::Strike)
    }

    fn schedule(&mut self) -> Result<Schedule, FieldError> {
        Ok(Schedule::new(self.maturity()?, self.dates()?)?)
    }

    fn levels(&mut self) -> Result<Levels, FieldError> {
        Ok(Levels::new(
            self.optional_number(Field::Lower)?,
            self.optional_number(Field::Upper)?,
        )?)
    }

    fn level(&mut self) -> Result<Level, FieldError> {
        if self.either(Field::Lower, Field::Upper)? == Field::Upper {
            return Ok(Level::Upper(self.number(Field::Upper)?));
        }
        let lower = self.optional_number(Field::Lower)?;
        lower
            .map(Level::Lower)
            .ok_or_else(|| FieldError::missing("lower or upper", Field::Lower.allowed()))
    }
}
