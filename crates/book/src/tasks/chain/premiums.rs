//! American exercise and cash dividends: the chain's quotes are replaced by plain European ones.

use spitzer_calibration::{
    CalibrationError, DropReason, EuropeanEquivalents, Expiry, QuotedExercise, implied_curves,
};
use spitzer_products::{Market, PiecewiseModel};

use super::error::ChainError;
use super::expiries::Expiries;
use super::options::ChainOptions;
use super::prepare::DOUBTFUL_RATE_ERROR;
use super::report::{Calibration, CashDividends};
use crate::{Field, FieldError, Fields};

/// A flat yield within this of 0 is rounding, left over once the cash dividends are out.
const ROUNDING: f64 = 1e-9;

pub(super) struct Premiums {
    equivalents: EuropeanEquivalents,
    cash_dividends: Option<CashDividends>,
    is_american: bool,
}

impl Premiums {
    /// There are none for European options on an asset without cash dividends.
    pub(super) fn take_out(
        chain: &mut Expiries<'_>,
        options: &ChainOptions,
    ) -> Result<Option<Self>, ChainError> {
        let cash_dividends = cash_dividends(chain, options)?;
        let exercise = match (options.american, &cash_dividends) {
            (true, _) => QuotedExercise::American,
            (false, Some(_)) => QuotedExercise::European,
            (false, None) => return Ok(None),
        };
        let quoted: Vec<Expiry> = wanted(&mut chain.expiries, &chain.wanted)
            .map(|expiry| expiry.clone())
            .collect();
        let amounts = cash_dividends
            .as_ref()
            .map_or(&[][..], |cash| &cash.amounts);
        let premiums = Self {
            equivalents: EuropeanEquivalents::new(
                &quoted,
                chain.spot,
                exercise,
                amounts,
                &options.stop,
            )?,
            cash_dividends,
            is_american: options.american,
        };
        premiums.replace_quotes(chain);
        Ok(Some(premiums))
    }

    /// Takes out the model's own premiums. Returns what that changes, in volatility.
    pub(super) fn refine(
        &mut self,
        chain: &mut Expiries<'_>,
        model: &PiecewiseModel,
        options: &ChainOptions,
    ) -> Result<f64, CalibrationError> {
        let change = self.equivalents.refine(model, &options.stop)?;
        self.replace_quotes(chain);
        Ok(change)
    }

    fn replace_quotes(&self, chain: &mut Expiries<'_>) {
        let expiries = wanted(&mut chain.expiries, &chain.wanted);
        for (expiry, european) in expiries.zip(self.equivalents.expiries()) {
            expiry.clone_from(european);
        }
        // The lines were drawn through prices that held the premiums.
        if self.is_american {
            chain.parities.fill(None);
        }
    }

    /// Adds to the report what was done to the quotes, and the cash dividends.
    pub(super) fn account(&self, report: &mut Calibration) -> Result<(), CalibrationError> {
        report
            .dropped
            .add(DropReason::InTheMoney, self.equivalents.left_out());
        if self.is_american {
            let note = "the volatilities and forwards are those of the quotes less the worth of early exercise";
            report.notes.push(note.to_owned());
        }
        let error = self.equivalents.rate_error();
        if error > DOUBTFUL_RATE_ERROR {
            report.warnings.push(format!(
                "the quotes give the rate only to about ±{error:.3}; --rate fixes it"
            ));
        }
        if let Some(cash) = &self.cash_dividends {
            report.market = market_beside(cash, report)?;
            report.cash_dividends = Some(cash.clone());
        }
        Ok(())
    }
}

fn wanted<'a>(
    expiries: &'a mut [Expiry],
    wanted: &'a [bool],
) -> impl Iterator<Item = &'a mut Expiry> {
    let pairs = expiries.iter_mut().zip(wanted);
    pairs.filter_map(|(expiry, is_wanted)| is_wanted.then_some(expiry))
}

/// Those that were given, unless all are past.
fn cash_dividends(
    chain: &Expiries<'_>,
    options: &ChainOptions,
) -> Result<Option<CashDividends>, FieldError> {
    let Some(text) = &options.cash_dividends else {
        return Ok(None);
    };
    let mut fields = Fields::new();
    fields
        .set(Field::Rate, 0.0)
        .set(Field::CashDividends, text.as_str());
    if let Some(today) = chain.today {
        fields.set(Field::Today, today);
    }
    let amounts = fields.curves()?.cash_dividends().to_vec();
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    Ok((!amounts.is_empty()).then_some(CashDividends { text, amounts }))
}

/// The report's flat market, with only that yield which the cash dividends leave to explain: by
/// least squares in yield × time, as for the rate.
fn market_beside(cash: &CashDividends, report: &Calibration) -> Result<Market, CalibrationError> {
    let (spot, smiles) = (report.market.spot(), report.smiles());
    let curves = implied_curves(spot, &smiles, &cash.amounts)?;
    let times = smiles.iter().map(|smile| smile.maturity());
    let moment: f64 = times
        .clone()
        .map(|time| time * curves.dividend().integral(time))
        .sum();
    let dividend = moment / times.map(|time| time * time).sum::<f64>();
    let dividend = if dividend.abs() < ROUNDING {
        0.0
    } else {
        dividend
    };
    Ok(Market::new(spot, report.market.rate(), dividend)?)
}
