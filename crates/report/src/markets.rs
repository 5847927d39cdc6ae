//! One trade under several markets: how far models that fit the same quotes disagree.

use std::fmt;

use spitzer_book::{FieldError, Fields, MarketFile};
use spitzer_plot::{Axis, Mark, Plot, PlotError};
use spitzer_products::{Stop, Valuation};

use crate::{CompareError, digits};

/// A trade's price under each of several markets. It prints as a table.
#[derive(Debug, Clone, PartialEq)]
pub struct MarketComparison {
    product: &'static str,
    prices: Vec<(String, Result<Valuation, FieldError>)>,
    warnings: Vec<String>,
}

/// Prices one trade under each named market. The fields override every market.
///
/// # Errors
/// If no market prices the trade, or the work is stopped.
pub fn compare_markets(
    fields: &Fields<'_>,
    markets: &[(String, MarketFile)],
    stop: &Stop,
) -> Result<MarketComparison, CompareError> {
    let mut comparison = MarketComparison {
        product: "",
        prices: Vec::new(),
        warnings: MarketFile::comparison_warnings(markets, |field| fields.get(field).is_some()),
    };
    for (name, market) in markets {
        let priced = fields
            .clone()
            .set_market(market)
            .request()
            .and_then(|request| {
                comparison.product = request.contract().product();
                let warning = request
                    .warning()
                    .map(|warning| format!("{name}: {warning}"));
                comparison.warnings.extend(warning);
                let pricer = request
                    .pricer()
                    .with_method(request.method().clone().with_stop(stop));
                Ok(pricer.price(request.contract(), request.market().spot())?)
            });
        stop.check()?;
        comparison.prices.push((name.clone(), priced));
    }
    if comparison.valuations().next().is_some() {
        return Ok(comparison);
    }
    let first_refusal = comparison
        .prices
        .into_iter()
        .find_map(|(_, priced)| priced.err());
    let no_market = || FieldError::missing("market", "given for each market to compare");
    Err(first_refusal.unwrap_or_else(no_market).into())
}

impl MarketComparison {
    /// Each market's name, with the trade's valuation or why it has none there.
    pub fn prices(&self) -> &[(String, Result<Valuation, FieldError>)] {
        &self.prices
    }

    /// The highest price less the lowest.
    pub fn spread(&self) -> f64 {
        let prices = || self.valuations().map(Valuation::price);
        prices().fold(0.0, f64::max) - prices().fold(f64::INFINITY, f64::min)
    }

    /// What may not have been read as it was meant, and what differs besides the models.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What to tell the user, if a price is inexact or refused.
    pub fn shortfall(&self) -> Option<String> {
        let fault = |(name, priced): &(String, Result<Valuation, FieldError>)| match priced {
            Ok(valuation) => Some(format!(
                "the price under {name} is inexact: {}",
                valuation.shortfall()?
            )),
            Err(reason) => Some(format!("the trade is refused under {name}: {reason}")),
        };
        let faults: Vec<_> = self.prices.iter().filter_map(fault).collect();
        (!faults.is_empty()).then(|| faults.join("; "))
    }

    /// The prices side by side.
    ///
    /// # Errors
    /// If it cannot be drawn.
    pub fn to_svg(&self) -> Result<String, PlotError> {
        let title = format!("{} under each market", self.product);
        let mut plot = Plot::new(title, Axis::linear("market"), Axis::linear("price"));
        for (place, (name, priced)) in (1..).zip(&self.prices) {
            let point = priced
                .iter()
                .map(|valuation| (f64::from(place), valuation.price()));
            plot = plot.series(format!("{place}: {name}"), Mark::Points, point);
        }
        plot.to_svg()
    }

    fn valuations(&self) -> impl Iterator<Item = &Valuation> {
        self.prices
            .iter()
            .filter_map(|(_, priced)| priced.as_ref().ok())
    }
}

impl fmt::Display for MarketComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rows = vec![["market", "price", "error", "status"].map(str::to_owned)];
        rows.extend(self.prices.iter().map(|(name, priced)| match priced {
            Ok(valuation) => [
                name.clone(),
                digits::within(valuation.price(), valuation.error()),
                digits::error_bound(valuation.error()),
                valuation.status().to_string(),
            ],
            Err(_) => [name, "", "", "refused"].map(str::to_owned),
        }));
        let widths =
            [0, 1, 2].map(|column| rows.iter().map(|row| row[column].chars().count()).max());
        let [first, second, third] = widths.map(Option::unwrap_or_default);
        for [market, price, error, status] in &rows {
            writeln!(
                f,
                "{market:first$}  {price:second$}  {error:third$}  {status}"
            )?;
        }

        let worst = self.valuations().map(Valuation::error).fold(0.0, f64::max);
        write!(f, "\nspread {}", digits::within(self.spread(), 2.0 * worst))?;
        let total: f64 = self.valuations().map(Valuation::price).sum();
        if total > 0.0 {
            let mean = total / self.valuations().count() as f64;
            write!(
                f,
                ", which is {:.2}% of the mean price",
                100.0 * self.spread() / mean
            )?;
        }
        Ok(())
    }
}
