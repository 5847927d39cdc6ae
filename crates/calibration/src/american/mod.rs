//! Quotes of American options, or on an asset that pays cash dividends, as the plain European quotes
//! that a fit takes.
//!
//! An option's **premium** is its price less that of the European option on the same forward, whose
//! log price has no drops. It is taken out of the bid and the ask as
//!
//! ```text
//! premium = BS(the quote's volatility) + [the model's premium - BS(the model's volatility)]
//! ```
//!
//! where `BS` is the early-exercise premium under Black–Scholes, on a flat rate and yield. That is
//! the usual de-Americanisation (Burkovska and others, 2018), and costs microseconds. The bracket is
//! what jumps, curves and cash dividends add. It is 0 until a model has been fitted, and changes
//! little from one fit to the next.
//!
//! Parity holds only once the premiums are out, and they depend on the rate and the forward, so
//! `carry` solves for all three together.

mod carry;
mod correction;
mod term;

use rayon::prelude::{IntoParallelRefIterator, IntoParallelRefMutIterator, ParallelIterator};
use spitzer_products::{Curves, PiecewiseModel, Stop, ZeroCurve};

use self::term::{Asset, Term};
use crate::curves::{curves_through, forward_price};
use crate::error::positive;
use crate::{CalibrationError, Expiry, Forward, forwards};

/// When the quoted options may be exercised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum QuotedExercise {
    /// At expiry only.
    European,
    /// At any time.
    American,
}

/// A chain's quotes with their premiums taken out.
///
/// Fit a model to [`expiries`](Self::expiries), hand it to [`refine`](Self::refine), and fit again,
/// until the change is small beside the fit's miss. Quotes given as volatilities stay as they are.
#[derive(Debug, Clone)]
pub struct EuropeanEquivalents {
    asset: Asset,
    terms: Vec<Term>,
    /// Each expiry's term, unless it has no forward.
    places: Vec<Option<usize>>,
    expiries: Vec<Expiry>,
    left_out: usize,
    rate_error: f64,
}

impl EuropeanEquivalents {
    /// Takes out the premiums that Black–Scholes gives. Each cash dividend is a time and an amount;
    /// an expiry's own dividend yield, if it has one, comes on top of them.
    ///
    /// # Errors
    /// If the spot is not above 0, the dividends are out of order, negative or worth more than the
    /// asset, or the work is stopped.
    pub fn new(
        expiries: &[Expiry],
        spot: f64,
        exercise: QuotedExercise,
        cash_dividends: &[(f64, f64)],
        stop: &Stop,
    ) -> Result<Self, CalibrationError> {
        let no_rates = Curves::new(ZeroCurve::flat(0.0)?);
        let checked = no_rates.with_cash_dividends(cash_dividends.iter().copied())?;
        let asset = Asset {
            spot: positive("spot", spot)?,
            is_american: exercise == QuotedExercise::American,
            cash_dividends: checked.cash_dividends().to_vec(),
        };
        let (mut terms, mut places) = (Vec::new(), Vec::new());
        for (expiry, forward) in expiries.iter().zip(forwards(expiries, Some(spot))) {
            places.push(forward.map(|_| terms.len()));
            terms.extend(forward.map(|forward| Term::new(expiry, forward)));
        }
        let mut equivalents = Self {
            asset,
            terms,
            places,
            expiries: expiries.to_vec(),
            left_out: 0,
            rate_error: 0.0,
        };
        carry::start(&mut equivalents.terms, &equivalents.asset);
        equivalents.settle(stop)?;
        Ok(equivalents)
    }

    /// Takes out the premiums that `model` gives instead. Returns the root mean square of what that
    /// changes in the quotes' volatilities.
    ///
    /// # Errors
    /// If the pricer refuses the model, or the work is stopped.
    pub fn refine(&mut self, model: &PiecewiseModel, stop: &Stop) -> Result<f64, CalibrationError> {
        if self.terms.is_empty() {
            return Ok(0.0);
        }
        let vols =
            |terms: &[Term]| -> Vec<Option<f64>> { terms.iter().flat_map(Term::vols).collect() };
        let before = vols(&self.terms);
        let curves = self.curves(|_| true)?;
        let asset = &self.asset;
        let correct = |term: &mut Term| correction::correct(term, asset, model, &curves, stop);
        self.terms.par_iter_mut().try_for_each(correct)?;
        self.settle(stop)?;

        let pairs = before.into_iter().zip(vols(&self.terms));
        let changes: Vec<f64> = pairs
            .filter_map(|(before, after)| Some(after? - before?))
            .collect();
        let squares: f64 = changes.iter().map(|change| change * change).sum();
        Ok((squares / changes.len().max(1) as f64).sqrt())
    }

    /// The expiries, in the order given, each with its rate fixed and European quotes.
    pub fn expiries(&self) -> &[Expiry] {
        &self.expiries
    }

    /// How many quotes were so far in the money that their price is mostly the right to exercise.
    pub fn left_out(&self) -> usize {
        self.left_out
    }

    /// The standard error of the rate that the quotes show; 0 if every rate was given.
    pub fn rate_error(&self) -> f64 {
        self.rate_error
    }

    /// Finds the rates and forwards for the premiums as they now are, and makes the expiries.
    fn settle(&mut self, stop: &Stop) -> Result<(), CalibrationError> {
        self.rate_error = carry::solve(&mut self.terms, &self.asset, stop)?;
        self.infer_forwards()?;
        let asset = &self.asset;
        self.terms
            .par_iter_mut()
            .try_for_each(|term| term.settle_premiums(asset))?;
        let made: Vec<_> = self
            .terms
            .par_iter()
            .map(|term| term.equivalent(asset))
            .collect();
        self.left_out = made.iter().map(|(_, left_out)| left_out).sum();
        for (expiry, place) in self.expiries.iter_mut().zip(&self.places) {
            if let Some(place) = place {
                expiry.clone_from(&made[*place].0);
            }
        }
        Ok(())
    }

    /// An expiry that shows no forward of its own takes the yield of the others, or else none.
    fn infer_forwards(&mut self) -> Result<(), CalibrationError> {
        if self.terms.iter().all(Term::shows_forward) {
            return Ok(());
        }
        let dividend = match self.terms.iter().any(Term::shows_forward) {
            true => self.curves(Term::shows_forward)?.dividend().clone(),
            false => ZeroCurve::flat(0.0)?,
        };
        for term in self.terms.iter_mut().filter(|term| !term.shows_forward()) {
            let curves = self.asset.curves(term.carry.rate, dividend.clone())?;
            term.carry.forward = forward_price(&curves, self.asset.spot, term.maturity())?;
        }
        Ok(())
    }

    fn curves(&self, counts: impl Fn(&Term) -> bool) -> Result<Curves, CalibrationError> {
        let point = |term: &Term| {
            Ok((
                term.maturity(),
                Forward::new(term.carry.forward, term.discount(term.carry))?,
            ))
        };
        let terms = self.terms.iter().filter(|term| counts(term));
        let forwards = terms.map(point).collect::<Result<_, CalibrationError>>()?;
        curves_through(self.asset.spot, forwards, &self.asset.cash_dividends)
    }
}
