//! A book under several markets at once.

use spitzer_products::Status;

use super::priced::ByMarket;
use crate::request::fields::{FieldSet, Usage, joined};
use crate::{Book, Field, FieldError, Fields, MarketFile, Priced};

#[derive(Debug, Clone, Default)]
pub(super) struct Markets<'a> {
    pub(super) names: Vec<String>,
    /// The fill with each market but the first.
    pub(super) others: Vec<Fields<'a>>,
    files: &'a [(String, MarketFile)],
    flags: FieldSet,
}

impl<'a> Book<'a> {
    /// A book whose rows are priced under each of these named markets. `fill` and the rows' cells
    /// override every market. Its results are [`Priced::by_market`]; a table gets `price_<name>`
    /// and `error_<name>` for each market, then `spread`, `status` and `message`.
    ///
    /// # Errors
    /// As [`Book::new`], and if there is no market.
    pub fn across(
        fill: &Fields<'a>,
        markets: &'a [(String, MarketFile)],
    ) -> Result<Self, FieldError> {
        let mut books = markets.iter().map(|(_, market)| {
            let mut fill = fill.clone();
            fill.set_market(market);
            Self::new(fill)
        });
        let no_market = || FieldError::missing("market", "given for each market to compare");
        let first = books.next().ok_or_else(no_market)??;
        let markets = Markets {
            names: markets.iter().map(|(name, _)| name.clone()).collect(),
            others: books
                .map(|book| Ok(book?.fill))
                .collect::<Result<_, FieldError>>()?,
            files: markets,
            flags: fill.stated,
        };
        Ok(Self { markets, ..first })
    }

    /// The names of the columns of numbers that a book [across](Book::across) markets gets, in the
    /// order of [`Priced::market_numbers`]. Any other book has none.
    pub fn market_columns(&self) -> Vec<String> {
        let names = &self.markets.names;
        let of_kind = |kind| names.iter().map(move |name| format!("{kind}_{name}"));
        let spread = names.first().map(|_| "spread".to_owned());
        of_kind("price")
            .chain(of_kind("error"))
            .chain(spread)
            .collect()
    }
}

impl Markets<'_> {
    /// Turns each market's results into one result for each row: the worst, with them all.
    pub(super) fn side_by_side(&self, by_market: Vec<Vec<Priced>>) -> Vec<Priced> {
        let mut columns: Vec<_> = by_market.into_iter().map(Vec::into_iter).collect();
        let next_row = || {
            columns
                .iter_mut()
                .map(Iterator::next)
                .collect::<Option<Vec<_>>>()
        };
        std::iter::from_fn(next_row)
            .filter_map(|row| self.one_row(row))
            .collect()
    }

    fn one_row(&self, results: Vec<Priced>) -> Option<Priced> {
        let health =
            |result: &&Priced| result.valuation().map(|found| found.status() == Status::Ok);
        let mut worst = results.iter().min_by_key(health)?.clone();
        worst.warning = results.iter().find_map(|result| result.warning.clone());
        results
            .iter()
            .for_each(|result| worst.usage |= result.usage);

        let messages: Vec<_> = results.iter().map(Priced::message).collect();
        let message = if messages.iter().all(|message| *message == messages[0]) {
            messages[0].to_string()
        } else {
            let named = self
                .names
                .iter()
                .zip(&messages)
                .filter(|(_, message)| !message.is_empty());
            joined(named.map(|(name, message)| format!("{name}: {message}"))).unwrap_or_default()
        };
        worst.by_market = Some(Box::new(ByMarket { results, message }));
        Some(worst)
    }

    pub(super) fn warnings(&self, usage: Usage) -> Vec<String> {
        // A book whose rows were all refused has shown nothing of its cells.
        if self.names.is_empty() || usage.filled.is_empty() {
            return Vec::new();
        }
        let is_overridden = |field: Field| self.flags.has(field) || !usage.filled.has(field);
        MarketFile::comparison_warnings(self.files, is_overridden)
    }
}
