//! From a contract to its price.
//!
//! Each row is first checked against the market ([`admission`]), and reduced by its past
//! ([`remainder`]). The method then prices what is left: `auto` by the first [`Engine`] that takes
//! it, and the others by [`grid`] or [`monte_carlo`].

mod admission;
mod bounds;
mod closed_form;
mod grid;
mod grouping;
mod monte_carlo;
mod remainder;
mod request;
mod setting;
mod stepping;
mod wiener_hopf;

pub(crate) use self::admission::admit;
use self::closed_form::ClosedForm;
pub(crate) use self::grouping::in_groups;
use self::remainder::{Remainder, remainder};
pub(crate) use self::setting::{Row, Setting};
use self::stepping::Stepping;
pub(crate) use self::stepping::quantile_law;
use self::wiener_hopf::WienerHopf;
use crate::error::Outcome;
use crate::{Contract, EngineKind, MethodKind, PricingError, Valuation};

/// A row's result, or `None` if the engine has tried it and leaves it to the next.
type Attempt = Option<Outcome<Valuation>>;

/// One of the ways in which `auto` prices. Its rows have been admitted, and nothing in their past
/// has ended or settled them.
trait Engine {
    fn kind(&self) -> EngineKind;

    /// Whether it is worth trying. This must be quick.
    fn supports(&self, setting: &Setting, row: &Row) -> bool;

    /// One attempt for each row, in order, with the Greeks and details that the setting asks for.
    /// It supports every row, and shares among them what work it can.
    fn price(&self, setting: &Setting, rows: &[Row]) -> Vec<Attempt>;
}

/// The engines, cheapest first.
const ENGINES: [&dyn Engine; 3] = [&ClosedForm, &WienerHopf, &Stepping];

pub(crate) fn price_one(setting: &Setting, contract: &Contract, spot: f64) -> Outcome<Valuation> {
    let row = setting.row(contract, spot);
    let left = admitted_remainder(setting, &row)?;
    price_remainder(setting, &row, left)
}

pub(crate) fn price_many<'a>(
    setting: &Setting,
    rows: impl IntoIterator<Item = (&'a Contract, f64)>,
) -> Vec<Outcome<Valuation>> {
    let rows = rows.into_iter();
    let mut whole = Vec::with_capacity(rows.size_hint().0);
    let mut apart = Vec::new();
    for (index, (contract, spot)) in rows.enumerate() {
        let row = setting.row(contract, spot);
        match admitted_remainder(setting, &row) {
            Ok(Remainder::Whole) => whole.push(row),
            Ok(left) => apart.push((index, price_remainder(setting, &row, left))),
            Err(refusal) => apart.push((index, Err(refusal))),
        }
    }
    let priced = by_method(setting, &whole);
    if apart.is_empty() {
        return priced;
    }
    let mut results = Vec::with_capacity(priced.len() + apart.len());
    let mut priced = priced.into_iter();
    for (index, result) in apart {
        results.extend(priced.by_ref().take(index - results.len()));
        results.push(result);
    }
    results.extend(priced);
    results
}

fn admitted_remainder(setting: &Setting, row: &Row) -> Outcome<Remainder> {
    admit(setting, row.contract, row.spot)?;
    Ok(remainder(setting, row))
}

fn price_remainder(setting: &Setting, row: &Row, left: Remainder) -> Outcome<Valuation> {
    let alone = |row: Row| by_method(setting, &[row]).swap_remove(0);
    match left {
        Remainder::Whole => alone(*row),
        Remainder::Settled(settled) => settled.valuation(setting, row),
        Remainder::European(option) => {
            let contract = option.into();
            alone(row.standing_for(&contract))
        }
    }
}

fn by_method(setting: &Setting, rows: &[Row]) -> Vec<Outcome<Valuation>> {
    let price = match setting.method.kind {
        MethodKind::Auto => return auto(setting, rows),
        MethodKind::Spitzer | MethodKind::Green => grid::price,
        MethodKind::MonteCarlo | MethodKind::MonteCarloDpw => monte_carlo::price,
    };
    let price_row = |row| match wiener_hopf::without_integral(setting, row) {
        Some(result) => result,
        None => price(setting, row),
    };
    rows.iter().map(price_row).collect()
}

/// Offers each engine in turn the rows that are still open.
fn auto(setting: &Setting, rows: &[Row]) -> Vec<Outcome<Valuation>> {
    // This stays empty until an engine is tried, so that one which takes every row costs no copy.
    let mut attempts: Vec<Attempt> = Vec::new();
    for engine in ENGINES {
        if !is_allowed(setting, engine.kind()) {
            continue;
        }
        if attempts.is_empty() && rows.iter().all(|row| engine.supports(setting, row)) {
            attempts = engine.price(setting, rows);
            continue;
        }
        let is_open = |index: &usize| attempts.get(*index).is_none_or(Option::is_none);
        let places: Vec<usize> = (0..rows.len())
            .filter(is_open)
            .filter(|index| engine.supports(setting, &rows[*index]))
            .collect();
        if places.is_empty() {
            continue;
        }
        let taken: Vec<Row> = places.iter().map(|index| rows[*index]).collect();
        attempts.resize(rows.len(), None);
        for (index, attempt) in places.into_iter().zip(engine.price(setting, &taken)) {
            attempts[index] = attempt;
        }
    }
    attempts.resize(rows.len(), None);
    let conclude =
        |(attempt, row): (Attempt, &Row)| attempt.unwrap_or_else(|| Err(no_engine(setting, row)));
    attempts.into_iter().zip(rows).map(conclude).collect()
}

fn is_allowed(setting: &Setting, engine: EngineKind) -> bool {
    match setting.method.engine {
        Some(only) => engine == only,
        None => !(engine == EngineKind::ClosedForm && setting.method.other_contours),
    }
}

fn no_engine(setting: &Setting, row: &Row) -> PricingError {
    let product = row.contract.product();
    match setting.method.engine {
        Some(only) => {
            PricingError::field("engine", only, format!("one that prices this {product}"))
        }
        None => PricingError::field("product", product, "on other terms: no engine prices these"),
    }
}
