//! Reading the spot, the rates and the cash dividends.

use spitzer_products::{Curves, Market, ZeroCurve};

use super::field::{AMOUNTS, RATES};
use super::{FieldSet, Reader};
use crate::{Field, FieldError};

/// All that the curves depend on, but for the expiry where today has a time of day.
const INPUTS: FieldSet = FieldSet::of(&[
    Field::Rate,
    Field::Dividend,
    Field::CashDividends,
    Field::Today,
]);

impl Reader<'_, '_> {
    /// Refuses a market that is not flat.
    pub(super) fn require_flat_market(&mut self) -> Result<(), FieldError> {
        let Some(field) = self.changing_market_field() else {
            return Ok(());
        };
        let allowed = if field == Field::CashDividends {
            "left out of a flat market"
        } else {
            "one number in a flat market"
        };
        Err(FieldError::invalid(field, self.required(field)?, allowed))
    }

    /// Reads `spot`, `rate` and `dividend`, in a market that is known to be flat.
    #[inline]
    pub(crate) fn flat_market(&mut self) -> Result<Market, FieldError> {
        self.optional(Field::CashDividends);
        let (spot, rate) = (self.number(Field::Spot)?, self.number(Field::Rate)?);
        let dividend = self.optional_number(Field::Dividend)?.unwrap_or(0.0);
        Ok(Market::new(spot, rate, dividend)?)
    }

    /// Reads `spot` and the rates, and the curves unless the market is flat. The market then has
    /// the rates that hold just after today.
    #[inline]
    pub(crate) fn market(&mut self) -> Result<(Market, Option<Curves>), FieldError> {
        if self.changing_market_field().is_none() {
            return Ok((self.flat_market()?, None));
        }
        let (spot, curves) = (self.number(Field::Spot)?, self.curves()?);
        let [rate, dividend] = [curves.rate(), curves.dividend()].map(|curve| curve.zero_rate(0.0));
        Ok((Market::new(spot, rate, dividend)?, Some(curves)))
    }

    pub(crate) fn curves(&mut self) -> Result<Curves, FieldError> {
        let mut inputs = INPUTS;
        if self.has(Field::CashDividends) {
            inputs |= self.inputs_of_events();
        }
        self.remembered(inputs, |memo| &mut memo.curves, Self::new_curves)
    }

    fn new_curves(&mut self) -> Result<Curves, FieldError> {
        let mut curves = Curves::new(self.zero_curve(Field::Rate)?);
        if self.optional(Field::Dividend).is_some() {
            curves = curves.with_dividend(self.zero_curve(Field::Dividend)?);
        }
        self.with_cash_dividends(curves)
    }

    pub(crate) fn with_cash_dividends(&mut self, curves: Curves) -> Result<Curves, FieldError> {
        self.optional(Field::CashDividends);
        if self.has_no_cash_dividends() {
            return Ok(curves);
        }
        let dividends = self.series(Field::CashDividends, &AMOUNTS)?;
        Ok(curves.with_cash_dividends(dividends.into_iter().filter(|(time, _)| *time > 0.0))?)
    }

    pub(super) fn zero_curve(&mut self, field: Field) -> Result<ZeroCurve, FieldError> {
        let curve = if self.changes(field) {
            let mut points = self.series(field, &RATES)?;
            points.retain(|(time, _)| *time > 0.0);
            if points.is_empty() {
                let allowed = "a curve with a point after today: those that are past are dropped";
                return Err(FieldError::invalid(field, self.required(field)?, allowed));
            }
            ZeroCurve::new(points)
        } else {
            ZeroCurve::flat(self.number(field)?)
        };
        Ok(curve.map_err(|error| error.in_field(field.name()))?)
    }

    /// Whether `cash_dividends` is empty, or is the 0 that a spreadsheet has for none.
    #[inline]
    pub(super) fn has_no_cash_dividends(&self) -> bool {
        self.peek(Field::CashDividends)
            .is_none_or(|value| value.number(&self.fields.notation) == Ok(0.0))
    }

    /// Reads the rates where a drift stands for them, and says so if one was given.
    pub(crate) fn idle_rates(&mut self) -> Result<Option<String>, FieldError> {
        let rates = FieldSet::of(&[Field::Rate, Field::Dividend]);
        for field in rates.iter() {
            if self.has(field) {
                self.zero_curve(field)?;
            }
        }
        let warning = || "rate and dividend have no effect when drift is given".to_owned();
        Ok(rates.iter().any(|field| self.has(field)).then(warning))
    }

    /// The first field that keeps the market from being flat.
    #[inline]
    pub(crate) fn changing_market_field(&self) -> Option<Field> {
        let curve = [Field::Rate, Field::Dividend]
            .into_iter()
            .find(|&field| self.changes(field));
        curve.or((!self.has_no_cash_dividends()).then_some(Field::CashDividends))
    }
}
