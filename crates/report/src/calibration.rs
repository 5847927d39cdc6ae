//! A calibration, for people.

use spitzer_book::{Calibration, ChainExpiry};

/// The flags to paste into `spitzer price`, then the ranking, the error by expiry, and the quotes left out.
pub fn calibration_text(report: &Calibration) -> String {
    let (best, market) = (report.best(), report.market());
    let (rate, dividend) = (rounded(market.rate()), rounded(market.dividend()));
    let mut blocks = vec![
        format!(
            "--model '{}' --spot {} --rate {rate} --dividend {dividend}",
            best.model(),
            significant(market.spot())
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
    if report.dropped().total() > 0 {
        let rows = report
            .dropped()
            .iter()
            .map(|(reason, count)| format!("\n{count:7}  {}", reason.description()));
        blocks.push(format!("dropped  why{}", rows.collect::<String>()));
    }
    if !report.notes().is_empty() {
        blocks.push(
            report
                .notes()
                .iter()
                .map(|note| format!("note: {note}"))
                .collect::<Vec<_>>()
                .join("\n"),
        );
    }
    blocks.join("\n\n")
}

fn by_expiry(report: &Calibration) -> String {
    let labels = report
        .expiries()
        .iter()
        .map(|expiry| expiry.smile().label().chars().count());
    let width = labels.max().unwrap_or(0);
    let row = |(index, expiry): (usize, &ChainExpiry)| {
        let smile = expiry.smile();
        let (label, maturity, quotes) = (smile.label(), smile.maturity(), smile.points().len());
        let forward = crate::digits::significant(smile.forward().price(), 6);
        let discount = smile.forward().discount();
        let rms_vol = report.best().rms_vol_by_smile()[index];
        let atm_vol = smile
            .atm_vol()
            .map_or("-".to_owned(), |vol| format!("{vol:.5}"));
        // Adding 0 turns -0 into 0.
        let signed = |miss: f64| format!("{:+.5}", (miss * 1e5).round() / 1e5 + 0.0);
        let atm_miss = report.atm_misses()[index].map_or("-".to_owned(), signed);
        format!(
            "\n{label:width$}  {maturity:8.4}  {forward:>9}  {discount:8.5}  {quotes:6}  \
             {rms_vol:7.5}  {atm_vol:>7}  {atm_miss:>8}"
        )
    };
    let rows: String = report.expiries().iter().enumerate().map(row).collect();
    format!(
        "{:width$}  maturity    forward  discount  quotes  rms_vol  atm_vol  atm_miss{rows}",
        "expiry"
    )
}

/// A rate to a hundredth of a basis point, with no trailing zeros and no `-0`.
fn rounded(rate: f64) -> f64 {
    (rate * 1e6).round() / 1e6 + 0.0
}

/// Nine digits keep a quoted spot as it is, and shorten an inferred one.
fn significant(spot: f64) -> f64 {
    format!("{spot:.8e}").parse().unwrap_or(spot)
}
