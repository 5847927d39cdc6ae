//! Rates, dividend yields and cash dividends together.

use std::fmt;
use std::sync::Arc;

use spitzer_models::display_number;

use super::{Market, ZeroCurve};
use crate::PricingError;
use crate::error::amount;
use crate::list::{At, Span, bounded, is_by, write_list};

/// All of a market but its spot: the rate, the dividend yield and any cash dividends.
///
/// ```
/// use spitzer_products::{Curves, ZeroCurve};
///
/// let curves = Curves::new(ZeroCurve::new([(0.25, 0.041), (2.0, 0.038)])?)
///     .with_dividend(ZeroCurve::flat(0.005)?)
///     .with_cash_dividends([(0.2, 1.2), (0.45, 1.2)])?;
/// assert!((curves.discount(2.0) - f64::exp(-0.076)).abs() < 1e-15);
/// assert_eq!(curves.cash_dividends_until(0.3), [(0.2, 1.2)]);
/// # Ok::<(), spitzer_products::PricingError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Curves {
    rate: ZeroCurve,
    dividend: ZeroCurve,
    /// `None` for none, so that a flat market allocates nothing.
    cash_dividends: Option<Arc<[(f64, f64)]>>,
}

impl Curves {
    /// This rate, and no dividends.
    pub fn new(rate: ZeroCurve) -> Self {
        Self {
            rate,
            dividend: ZeroCurve::constant(0.0),
            cash_dividends: None,
        }
    }

    /// The same with this dividend yield.
    #[must_use]
    pub fn with_dividend(self, dividend: ZeroCurve) -> Self {
        Self { dividend, ..self }
    }

    /// The same with cash dividends, each a time and an amount. The price drops by the amount, to
    /// no less than 0, before it is observed at that time. Today's is past, and is left out.
    ///
    /// # Errors
    /// Unless there are at most [`MAX_LIST`](crate::MAX_LIST), the times are from today on and
    /// rise, and no amount is negative.
    pub fn with_cash_dividends(
        self,
        dividends: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self, PricingError> {
        const FIELD: &str = "cash_dividends";
        let mut dividends = bounded(FIELD, dividends)?;
        Span::FromToday.check_rising(FIELD, dividends.iter().map(|(time, _)| *time))?;
        for (index, (_, cash)) in dividends.iter().enumerate() {
            amount(FIELD, *cash).map_err(|error| error.at_item(index))?;
        }
        dividends.retain(|(time, cash)| *time > 0.0 && *cash > 0.0);
        Ok(Self {
            cash_dividends: (!dividends.is_empty()).then(|| dividends.into()),
            ..self
        })
    }

    /// The interest rate.
    pub fn rate(&self) -> &ZeroCurve {
        &self.rate
    }

    /// The dividend yield.
    pub fn dividend(&self) -> &ZeroCurve {
        &self.dividend
    }

    /// The times and amounts of the cash dividends to come.
    pub fn cash_dividends(&self) -> &[(f64, f64)] {
        self.cash_dividends.as_deref().unwrap_or_default()
    }

    /// Those up to and including `time`.
    pub fn cash_dividends_until(&self, time: f64) -> &[(f64, f64)] {
        let all = self.cash_dividends();
        &all[..all.partition_point(|(paid, _)| is_by(*paid, time))]
    }

    /// Today's value of 1 paid at `time`.
    #[inline]
    pub fn discount(&self, time: f64) -> f64 {
        (-self.rate.integral(time)).exp()
    }

    /// The forward to `time` over the spot, before any cash dividend.
    pub fn growth(&self, time: f64) -> f64 {
        self.log_growth(time).exp()
    }

    /// The logarithm of [`Curves::growth`]: the integral of the rate less the dividend yield.
    pub fn log_growth(&self, time: f64) -> f64 {
        self.rate.integral(time) - self.dividend.integral(time)
    }

    /// Today's value, for each unit of the spot, of the asset delivered at `time`, before any cash
    /// dividend: discount × growth.
    #[inline]
    pub(crate) fn delivery(&self, time: f64) -> f64 {
        (-self.dividend.integral(time)).exp()
    }

    /// The times before `until` at which the forward rate or yield may change, in order.
    pub fn knots(&self, until: f64) -> Vec<f64> {
        let both = self.rate.knots().chain(self.dividend.knots());
        let mut knots: Vec<f64> = both.filter(|knot| !is_by(until, *knot)).collect();
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        knots
    }

    /// The rate and the dividend yield, if neither changes and no cash is paid up to `time`, which
    /// may be infinite.
    pub fn flat_until(&self, time: f64) -> Option<(f64, f64)> {
        if !self.cash_dividends_until(time).is_empty() {
            return None;
        }
        let rate = self.rate.constant_until(time)?;
        Some((rate, self.dividend.constant_until(time)?))
    }

    /// The same with the whole of the rate curve, and of the dividend yield's, higher by so much.
    #[must_use]
    pub fn shifted(&self, rate_by: f64, dividend_by: f64) -> Self {
        Self {
            rate: self.rate.shifted(rate_by),
            dividend: self.dividend.shifted(dividend_by),
            cash_dividends: self.cash_dividends.clone(),
        }
    }
}

impl From<Market> for Curves {
    fn from(market: Market) -> Self {
        Self::new(ZeroCurve::constant(market.rate))
            .with_dividend(ZeroCurve::constant(market.dividend))
    }
}

impl fmt::Display for Curves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rate={}, dividend={}", self.rate, self.dividend)?;
        let Some(dividends) = &self.cash_dividends else {
            return Ok(());
        };
        f.write_str(", cash_dividends=")?;
        let text = |&(time, cash): &(f64, f64)| At(time, display_number(cash));
        write_list(f, " ", dividends.iter().map(text))
    }
}
