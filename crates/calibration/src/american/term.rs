//! One expiry's quotes by strike, with their premiums as they are now believed to be.

use spitzer_models::{Gaussian, Model};
use spitzer_products::{American, Curves, Method, Pricer, Side, ZeroCurve};

use crate::black::out_of_the_money;
use crate::curves::forward_price;
use crate::quote::Prices;
use crate::{CalibrationError, Expiry, Forward, Quote, black_price, implied_vol};

/// Of the Black–Scholes prices, relative to the strike. The rate is read from the way that parity's
/// line bends, which magnifies their errors.
const TOLERANCE: f64 = 1e-7;
/// An American option further in the money than this many deviations is not used: its price says
/// little but its payoff. Tuned on our own prices.
const DEEPEST: f64 = 2.0;
/// A strike's volatility and premium are found from each other until the volatility moves by less
/// than this. A round mostly gains a digit, but far less near the exercise boundary.
const SETTLED_VOL: f64 = 1e-6;
const MOST_ROUNDS: usize = 20;

pub(super) const SIDES: [Side; 2] = [Side::Call, Side::Put];

#[derive(Debug, Clone)]
pub(super) struct Asset {
    pub spot: f64,
    /// Whether its options are.
    pub is_american: bool,
    pub cash_dividends: Vec<(f64, f64)>,
}

impl Asset {
    pub fn curves(&self, rate: f64, dividend: ZeroCurve) -> Result<Curves, CalibrationError> {
        let curves = Curves::new(ZeroCurve::flat(rate)?).with_dividend(dividend);
        Ok(curves.with_cash_dividends(self.cash_dividends.iter().copied())?)
    }
}

/// An expiry's zero rate and forward.
#[derive(Debug, Clone, Copy)]
pub(super) struct Carry {
    pub rate: f64,
    pub forward: f64,
}

/// What is known at one strike. Its arrays are in the order of [`SIDES`].
#[derive(Debug, Clone)]
pub(super) struct Strike {
    pub strike: f64,
    /// The tightest sound quote of each side.
    pub quotes: [Option<Prices>; 2],
    /// The Black volatility of the quote out of the money, or else the other, less its premium.
    pub vol: Option<f64>,
    pub premiums: [f64; 2],
    /// The part of each premium that Black–Scholes does not give.
    pub corrections: [f64; 2],
}

#[derive(Debug, Clone)]
pub(super) struct Term {
    pub quoted: Expiry,
    pub carry: Carry,
    /// In rising order.
    pub strikes: Vec<Strike>,
}

fn index(side: Side) -> usize {
    usize::from(side == Side::Put)
}

impl Term {
    pub fn new(expiry: &Expiry, forward: Forward) -> Self {
        let sound = |quote: &Quote| Some((quote.strike, quote.sound_prices()?));
        let mut quotes: Vec<(f64, Prices)> = expiry.quotes.iter().filter_map(sound).collect();
        quotes.sort_by(|a, b| {
            a.0.total_cmp(&b.0)
                .then(a.1.spread().total_cmp(&b.1.spread()))
        });
        let strike = |same: &[(f64, Prices)]| {
            let tightest = |side| {
                same.iter()
                    .map(|(_, prices)| *prices)
                    .find(|prices| prices.side == side)
            };
            Strike {
                strike: same[0].0,
                quotes: SIDES.map(tightest),
                vol: None,
                premiums: [0.0; 2],
                corrections: [0.0; 2],
            }
        };
        let carry = Carry {
            rate: -forward.discount().ln() / expiry.maturity,
            forward: forward.price(),
        };
        Self {
            quoted: expiry.clone(),
            carry,
            strikes: quotes.chunk_by(|a, b| a.0 == b.0).map(strike).collect(),
        }
    }

    pub fn maturity(&self) -> f64 {
        self.quoted.maturity
    }

    pub fn discount(&self, carry: Carry) -> f64 {
        (-carry.rate * self.maturity()).exp()
    }

    pub fn vols(&self) -> impl Iterator<Item = Option<f64>> {
        self.strikes.iter().map(|strike| strike.vol)
    }

    /// The forward at this rate, if it or the dividend yield was given.
    pub fn given_forward(&self, asset: &Asset, rate: f64) -> Result<Option<f64>, CalibrationError> {
        let (None, Some(dividend)) = (self.quoted.forward, self.quoted.dividend) else {
            return Ok(self.quoted.forward);
        };
        let curves = asset.curves(rate, ZeroCurve::flat(dividend)?)?;
        forward_price(&curves, asset.spot, self.maturity()).map(Some)
    }

    pub fn is_forward_given(&self) -> bool {
        self.quoted.forward.or(self.quoted.dividend).is_some()
    }

    /// Whether its forward was given, or some strike has a call and a put to show it.
    pub fn shows_forward(&self) -> bool {
        self.is_forward_given() || self.strikes.iter().any(|strike| self.is_pair(strike))
    }

    pub fn is_pair(&self, strike: &Strike) -> bool {
        SIDES.iter().all(|&side| self.is_of_use(strike, side))
    }

    /// Whether the option is quoted, has a volatility, and is not deep in the money.
    pub fn is_of_use(&self, strike: &Strike, side: Side) -> bool {
        let (Some(_), Some(vol)) = (strike.quotes[index(side)], strike.vol) else {
            return false;
        };
        let distance = (strike.strike / self.carry.forward).ln().abs();
        side == out_of_the_money(self.carry.forward, strike.strike)
            || distance <= DEEPEST * vol * self.maturity().sqrt()
    }

    /// The volatility that the strike has at `carry`, with its premium as it is.
    pub fn vol_at(&self, strike: &Strike, carry: Carry) -> Option<f64> {
        let outside = index(out_of_the_money(self.carry.forward, strike.strike));
        let prices = strike.quotes[outside].or(strike.quotes[1 - outside])?;
        let price = (prices.mid() - strike.premiums[index(prices.side)]) / self.discount(carry);
        implied_vol(
            prices.side,
            price,
            carry.forward,
            strike.strike,
            self.maturity(),
        )
        .ok()
    }

    /// Today's price of a European option.
    pub fn black(
        &self,
        side: Side,
        strike: f64,
        vol: f64,
        carry: Carry,
    ) -> Result<f64, CalibrationError> {
        Ok(self.discount(carry) * black_price(side, vol, carry.forward, strike, self.maturity())?)
    }

    /// The premium under Black–Scholes, with the flat yield that gives the forward.
    pub fn flat_premium(
        &self,
        asset: &Asset,
        (side, strike): (Side, f64),
        vol: f64,
        carry: Carry,
    ) -> Result<f64, CalibrationError> {
        if !asset.is_american {
            return Ok(0.0);
        }
        let dividend = carry.rate - (carry.forward / asset.spot).ln() / self.maturity();
        let curves =
            Curves::new(ZeroCurve::flat(carry.rate)?).with_dividend(ZeroCurve::flat(dividend)?);
        let pricer = Pricer::new(Model::from(Gaussian::new(vol)?), curves)
            .with_method(Method::default().with_tolerance(TOLERANCE)?);
        let option = American::new(side, strike, self.maturity())?.into();
        let american = pricer.price(&option, asset.spot)?.price();
        Ok((american - self.black(side, strike, vol, carry)?).max(0.0))
    }

    /// The strike with its volatility and premiums found again, at `carry`.
    pub fn repriced(
        &self,
        asset: &Asset,
        strike: &Strike,
        carry: Carry,
    ) -> Result<Strike, CalibrationError> {
        let mut strike = strike.clone();
        strike.vol = self.vol_at(&strike, carry);
        let Some(vol) = strike.vol else {
            return Ok(strike);
        };
        for side in SIDES {
            if self.is_of_use(&strike, side) {
                let flat = self.flat_premium(asset, (side, strike.strike), vol, carry)?;
                strike.premiums[index(side)] = flat + strike.corrections[index(side)];
            }
        }
        Ok(strike)
    }

    /// Brings every strike's volatility up to date, but not its premiums.
    pub fn update_vols(&mut self) {
        for place in 0..self.strikes.len() {
            self.strikes[place].vol = self.vol_at(&self.strikes[place], self.carry);
        }
    }

    pub fn settle_premiums(&mut self, asset: &Asset) -> Result<(), CalibrationError> {
        let strikes = self.strikes.iter();
        let settled = strikes.map(|strike| self.settled(asset, strike));
        self.strikes = settled.collect::<Result<_, _>>()?;
        Ok(())
    }

    fn settled(&self, asset: &Asset, strike: &Strike) -> Result<Strike, CalibrationError> {
        let mut strike = strike.clone();
        for _ in 0..MOST_ROUNDS {
            strike = self.repriced(asset, &strike, self.carry)?;
            let before = strike.vol;
            strike.vol = self.vol_at(&strike, self.carry);
            let change = before.zip(strike.vol).map(|(old, new)| (new - old).abs());
            if change.is_none_or(|change| change < SETTLED_VOL) {
                break;
            }
        }
        Ok(strike)
    }

    /// The expiry with European quotes, and how many are left out of it.
    pub fn equivalent(&self, asset: &Asset) -> (Expiry, usize) {
        let quotes = self
            .quoted
            .quotes
            .iter()
            .filter_map(|quote| self.european(quote));
        let mut expiry = Expiry {
            quotes: quotes.collect(),
            rate: Some(self.carry.rate),
            ..self.quoted.clone()
        };
        // Only parity, of all the ways to a forward, counts cash dividends by itself.
        let is_from_parity = self.shows_forward() && !self.is_forward_given();
        if !is_from_parity && !asset.cash_dividends.is_empty() {
            expiry.forward = Some(self.carry.forward);
        }
        let left_out = self.quoted.quotes.len() - expiry.quotes.len();
        (expiry, left_out)
    }

    /// A quote with no premium to take out stays as it is, for the cleaning to judge.
    fn european(&self, quote: &Quote) -> Option<Quote> {
        let Some(Prices { side, bid, ask }) = quote.sound_prices() else {
            return Some(*quote);
        };
        let place = self
            .strikes
            .partition_point(|other| other.strike < quote.strike);
        let strike = &self.strikes[place];
        if !self.is_of_use(strike, side) {
            return (!quote.is_in_the_money(self.carry.forward)).then_some(*quote);
        }
        let premium = strike.premiums[index(side)];
        let less = |price: f64| (price - premium).max(0.0);
        Some(Quote::bid_ask(side, quote.strike, less(bid), less(ask)))
    }
}
