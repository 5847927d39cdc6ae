//! A calibration, for people.

use spitzer_book::{Calibration, ChainExpiry};
use spitzer_calibration::{Dropped, Smile};

/// The flags to paste into `spitzer price`, then the ranking, the error by expiry, and the quotes left out.
pub fn calibration_text(report: &Calibration) -> String {
    let (best, market) = (report.best(), report.market());
    let (rate, dividend) = (rounded(market.rate()), rounded(market.dividend()));
    let mut blocks = vec![
        format!(
            "--model '{}' --spot {} --rate {rate} --dividend {dividend}{}",
            best.model(),
            significant(market.spot()),
            cash_flags(report)
        ),
        format!(
            "rms_vol  {:.5}\nquotes   {}",
            best.rms_vol(),
            report.quotes()
        ),
    ];
    if report.fits().len() > 1 {
        let rows = report
            .fits()
            .iter()
            .map(|fit| format!("\n{:.5}  {}", fit.rms_vol(), fit.model()));
        blocks.push(format!("rms_vol  model{}", rows.collect::<String>()));
    }
    blocks.push(by_expiry(report));
    blocks.extend(account(report.dropped(), report.notes()));
    blocks.join("\n\n")
}

/// Dates among the cash dividends need `--today` too.
fn cash_flags(report: &Calibration) -> String {
    let Some(cash_dividends) = report.cash_dividends() else {
        return String::new();
    };
    let today = report.today().map(|today| format!(" --today {today}"));
    format!(
        " --cash-dividends '{cash_dividends}'{}",
        today.unwrap_or_default()
    )
}

/// A block for the quotes left out and one for the notes, where there are any.
pub(crate) fn account(dropped: &Dropped, notes: &[String]) -> Vec<String> {
    let mut blocks = Vec::new();
    if dropped.total() > 0 {
        let rows = dropped
            .iter()
            .map(|(reason, count)| format!("\n{count:7}  {}", reason.description()));
        blocks.push(format!("dropped  why{}", rows.collect::<String>()));
    }
    if !notes.is_empty() {
        let lines: Vec<String> = notes.iter().map(|note| format!("note: {note}")).collect();
        blocks.push(lines.join("\n"));
    }
    blocks
}

/// The heads of the columns that [`expiry_row`] fills, after that of the labels.
pub(crate) const EXPIRY_HEADS: &str =
    "maturity    forward  discount  quotes  rms_vol  atm_vol  atm_miss";

/// One expiry's line, with its label padded to `width`.
pub(crate) fn expiry_row(
    smile: &Smile,
    width: usize,
    rms_vol: f64,
    atm_miss: Option<f64>,
) -> String {
    let (label, maturity, quotes) = (smile.label(), smile.maturity(), smile.points().len());
    let forward = crate::digits::significant(smile.forward().price(), 6);
    let discount = smile.forward().discount();
    let atm_vol = smile
        .atm_vol()
        .map_or("-".to_owned(), |vol| format!("{vol:.5}"));
    // Adding 0 turns -0 into 0.
    let signed = |miss: f64| format!("{:+.5}", (miss * 1e5).round() / 1e5 + 0.0);
    let atm_miss = atm_miss.map_or("-".to_owned(), signed);
    format!(
        "\n{label:width$}  {maturity:8.4}  {forward:>9}  {discount:8.5}  {quotes:6}  \
         {rms_vol:7.5}  {atm_vol:>7}  {atm_miss:>8}"
    )
}

pub(crate) fn label_width(expiries: &[ChainExpiry]) -> usize {
    let widths = expiries
        .iter()
        .map(|expiry| expiry.smile().label().chars().count());
    widths.max().unwrap_or(0)
}

fn by_expiry(report: &Calibration) -> String {
    let width = label_width(report.expiries());
    let row = |(index, expiry): (usize, &ChainExpiry)| {
        let rms_vol = report.best().rms_vol_by_smile()[index];
        expiry_row(expiry.smile(), width, rms_vol, report.atm_misses()[index])
    };
    let rows: String = report.expiries().iter().enumerate().map(row).collect();
    format!("{:width$}  {EXPIRY_HEADS}{rows}", "expiry")
}

/// A rate to a hundredth of a basis point, with no trailing zeros and no `-0`.
fn rounded(rate: f64) -> f64 {
    (rate * 1e6).round() / 1e6 + 0.0
}

/// Nine digits keep a quoted spot as it is, and shorten an inferred one.
pub(crate) fn significant(spot: f64) -> f64 {
    format!("{spot:.8e}").parse().unwrap_or(spot)
}
