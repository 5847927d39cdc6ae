//! Each expiry's forward and discount factor: as given, else from parity, else from the other expiries.

use spitzer_products::Market;

use crate::error::{is_positive, positive};
use crate::parity::{Line, Parity};
use crate::{CalibrationError, Expiry, Smile};

/// An expiry whose parity gives its rate less exactly than this borrows from the others. Chosen by
/// hand: S&P 500 options reach it at about a month.
const EXACT_RATE: f64 = 0.002;
/// A rate from parity beyond this, either way, is taken for noise.
const HIGHEST_RATE: f64 = 1.0;

/// Where a forward comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ForwardOrigin {
    /// It was given, or the spot, rate and dividend were.
    Given,
    /// The expiry's own calls and puts.
    Parity,
    /// The other expiries' forwards: no strike of this one has both a call and a put.
    Interpolated,
    /// The spot and the rate, with the dividend taken as 0.
    NoDividend,
}

impl ForwardOrigin {
    /// The name in JSON, such as `parity`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Given => "given",
            Self::Parity => "parity",
            Self::Interpolated => "interpolated",
            Self::NoDividend => "no_dividend",
        }
    }
}

/// An expiry's forward price and discount factor.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Forward {
    price: f64,
    discount: f64,
    rate_error: f64,
    origin: ForwardOrigin,
}

impl Forward {
    /// A known forward price and discount factor.
    ///
    /// # Errors
    /// Unless both are above 0.
    pub fn new(price: f64, discount: f64) -> Result<Self, CalibrationError> {
        let (price, discount) = (positive("forward", price)?, positive("discount", discount)?);
        Ok(Self {
            price,
            discount,
            rate_error: 0.0,
            origin: ForwardOrigin::Given,
        })
    }

    /// The forward price.
    pub fn price(&self) -> f64 {
        self.price
    }

    /// Today's worth of 1 paid at expiry.
    pub fn discount(&self) -> f64 {
        self.discount
    }

    /// The standard error of the rate behind the discount factor; 0 unless it comes from parity.
    pub fn rate_error(&self) -> f64 {
        self.rate_error
    }

    /// Where the forward price comes from.
    pub fn origin(&self) -> ForwardOrigin {
        self.origin
    }
}

/// A rate with its standard error.
#[derive(Clone, Copy)]
struct Rate {
    value: f64,
    error: f64,
}

impl Rate {
    fn of(line: Line, maturity: f64) -> Option<Self> {
        let value = -line.discount.ln() / maturity;
        (value.abs() <= HIGHEST_RATE).then_some(Self {
            value,
            error: line.error / (line.discount * maturity),
        })
    }
}

/// Each expiry's forward, in order. It is `None` where the quotes and what was given do not settle it.
///
/// Pass the whole chain even to fit a part: a few days' discounting is lost in the spreads, so such
/// an expiry takes its rate from the nearest that shows it well.
pub fn forwards(expiries: &[Expiry], spot: Option<f64>) -> Vec<Option<Forward>> {
    let spot = spot.filter(|spot| is_positive(*spot));
    let parities: Vec<Parity> = expiries
        .iter()
        .map(|expiry| Parity::new(&expiry.quotes))
        .collect();
    let lines: Vec<Option<Line>> = parities.iter().map(Parity::line).collect();
    let own_rate = |(expiry, line): (&Expiry, &Option<Line>)| {
        Some((expiry.maturity, Rate::of((*line)?, expiry.maturity)?))
    };
    let rates: Vec<(f64, Rate)> = expiries.iter().zip(&lines).filter_map(own_rate).collect();

    let each = expiries.iter().zip(&parities).zip(&lines);
    let known: Vec<(Option<Rate>, Option<Forward>)> = each
        .map(|((expiry, parity), line)| {
            let own = line
                .and_then(|line| Rate::of(line, expiry.maturity))
                .filter(|rate| rate.error <= EXACT_RATE);
            let given = expiry.rate.map(|value| Rate { value, error: 0.0 });
            let rate = given
                .or(own)
                .or_else(|| borrowed_rate(&rates, expiry.maturity));
            let own_forward = line.filter(|_| own.is_some()).map(|line| line.forward);
            (
                rate,
                own_terms(expiry, spot, rate, |discount| {
                    own_forward.or_else(|| parity.forward(discount))
                }),
            )
        })
        .collect();

    let curve: Vec<(f64, f64)> = (expiries.iter().zip(&known))
        .filter_map(|(expiry, (_, forward))| Some((expiry.maturity, (*forward)?.price.ln())))
        .chain(spot.map(|spot| (0.0, spot.ln())))
        .collect();
    let fallback = |expiry: &Expiry, rate: Rate| {
        let grown = |dividend: f64| Some(spot? * ((rate.value - dividend) * expiry.maturity).exp());
        let (price, origin) = match (
            expiry.dividend.and_then(grown),
            interpolate(&curve, expiry.maturity),
        ) {
            (Some(price), _) => (price, ForwardOrigin::Given),
            (None, Some(log_price)) => (log_price.exp(), ForwardOrigin::Interpolated),
            (None, None) => (grown(0.0)?, ForwardOrigin::NoDividend),
        };
        Some(Forward {
            price,
            discount: (-rate.value * expiry.maturity).exp(),
            rate_error: rate.error,
            origin,
        })
    };
    (expiries.iter().zip(known))
        .map(|(expiry, (rate, forward))| forward.or_else(|| fallback(expiry, rate?)))
        .map(|forward| {
            forward.filter(|forward| is_positive(forward.price) && is_positive(forward.discount))
        })
        .collect()
}

/// The forward from what was given for this expiry, or from its own quotes.
fn own_terms(
    expiry: &Expiry,
    spot: Option<f64>,
    rate: Option<Rate>,
    by_parity: impl Fn(f64) -> Option<f64>,
) -> Option<Forward> {
    let discount = rate.map(|rate| (-rate.value * expiry.maturity).exp());
    let prepaid = spot
        .zip(expiry.dividend)
        .map(|(spot, dividend)| spot * (-dividend * expiry.maturity).exp());
    let grown = expiry
        .rate
        .and(prepaid)
        .zip(discount)
        .map(|(prepaid, discount)| prepaid / discount);
    let (price, origin) = match expiry.forward.or(grown) {
        Some(price) => (price, ForwardOrigin::Given),
        None => (by_parity(discount?)?, ForwardOrigin::Parity),
    };
    Some(match prepaid {
        // With the dividend fixed and the rate free, the rate is what makes the forward hold.
        Some(prepaid) if expiry.rate.is_none() => Forward {
            price,
            discount: prepaid / price,
            rate_error: 0.0,
            origin,
        },
        _ => Forward {
            price,
            discount: discount?,
            rate_error: rate?.error,
            origin,
        },
    })
}

/// The rate of the nearest expiry that shows it well, or else the least uncertain.
fn borrowed_rate(rates: &[(f64, Rate)], maturity: f64) -> Option<Rate> {
    let rank = |(other, rate): &(f64, Rate)| (rate.error.max(EXACT_RATE), (other - maturity).abs());
    let best = rates.iter().min_by(|a, b| {
        rank(a)
            .0
            .total_cmp(&rank(b).0)
            .then(rank(a).1.total_cmp(&rank(b).1))
    });
    best.map(|(_, rate)| *rate)
}

/// Linear between the neighbours of `at`; outside them, on the line through the two ends.
fn interpolate(curve: &[(f64, f64)], at: f64) -> Option<f64> {
    let by_time = |a: &&(f64, f64), b: &&(f64, f64)| a.0.total_cmp(&b.0);
    let before = curve.iter().filter(|point| point.0 <= at).max_by(by_time);
    let after = curve.iter().filter(|point| point.0 > at).min_by(by_time);
    let (from, to) = before.zip(after).or_else(|| {
        curve
            .iter()
            .min_by(by_time)
            .zip(curve.iter().max_by(by_time))
    })?;
    (to.0 > from.0).then(|| from.1 + (to.1 - from.1) * (at - from.0) / (to.0 - from.0))
}

/// The flat rate and dividend nearest to the smiles' discount factors and forwards, by least squares
/// in their logarithms. For one smile they are exact.
///
/// # Errors
/// If there is no smile, or the spot is not above 0 or is far from the forwards.
pub fn implied_market(spot: f64, smiles: &[Smile]) -> Result<Market, CalibrationError> {
    positive("spot", spot)?;
    if smiles.is_empty() {
        return Err(CalibrationError::field(
            "the count of smiles",
            0.0,
            "1 or more",
        ));
    }
    let yearly = |logarithm: &dyn Fn(Forward) -> f64| {
        let moment: f64 = smiles
            .iter()
            .map(|smile| smile.maturity() * logarithm(smile.forward()))
            .sum();
        moment
            / smiles
                .iter()
                .map(|smile| smile.maturity().powi(2))
                .sum::<f64>()
    };
    let rate = yearly(&|forward| -forward.discount.ln());
    let dividend = rate - yearly(&|forward| (forward.price / spot).ln());
    let allowed = || format!("near the forward, which is {}", smiles[0].forward().price);
    Market::new(spot, rate, dividend).map_err(|_| CalibrationError::field("spot", spot, allowed()))
}
