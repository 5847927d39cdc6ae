//! A fitted surface, for people.

use spitzer_book::SurfaceCalibration;
use spitzer_calibration::{CalibrationError, Smile, SurfaceFit};
use spitzer_plot::{Axis, Mark, Plot, PlotError};

use crate::calibration::{EXPIRY_HEADS, account, expiry_row, label_width, significant};
use crate::smiles::{COLUMNS, MARKET_COLOUR, colour, panel};

/// How many of an expiry's strikes that offer an arbitrage are listed. JSON has them all.
const LISTED_STRIKES: usize = 6;

/// The error, the ranking, the best model's pieces, the misses by expiry, any arbitrage in the
/// quotes, and the quotes left out.
pub fn surface_text(report: &SurfaceCalibration) -> String {
    let mut blocks = vec![summary(report)];
    if report.fits().len() > 1 {
        blocks.push(ranking(report));
    }
    blocks.push(pieces(report));
    blocks.push(by_expiry(report));
    blocks.extend(arbitrage(report));
    blocks.extend(account(report.dropped(), report.notes()));
    blocks.join("\n\n")
}

fn percent(share: Option<f64>) -> String {
    share.map_or("-".to_owned(), |share| format!("{:.0}%", 100.0 * share))
}

fn summary(report: &SurfaceCalibration) -> String {
    let best = report.best();
    let mut lines = vec![format!("rms_vol  {:.5}", best.rms_vol())];
    if let Some(share) = best.inside_spread() {
        lines.push(format!("inside   {} of the spreads", percent(Some(share))));
    }
    lines.push(format!("quotes   {}", report.quotes()));
    lines.extend(report.today().map(|today| format!("today    {today}")));
    lines.push(format!("spot     {}", significant(report.spot())));
    lines.join("\n")
}

fn ranking(report: &SurfaceCalibration) -> String {
    let row = |fit: &SurfaceFit| {
        let (inside, pieces) = (percent(fit.inside_spread()), fit.model().pieces().len());
        format!(
            "\n{:.5}  {inside:>6}  {pieces:6}  {}",
            fit.rms_vol(),
            fit.name()
        )
    };
    let rows: String = report.fits().iter().map(row).collect();
    format!("rms_vol  inside  pieces  model{rows}")
}

fn pieces(report: &SurfaceCalibration) -> String {
    let pieces = report.best().model().pieces();
    let ends: Vec<String> = pieces
        .iter()
        .map(|(end, _)| report.time_text(*end))
        .collect();
    let width = ends.iter().map(String::len).fold("until".len(), usize::max);
    let rows = ends
        .iter()
        .zip(pieces)
        .map(|(end, (_, model))| format!("\n{end:width$}  {model}"));
    format!("{:width$}  model{}", "until", rows.collect::<String>())
}

fn smiles(report: &SurfaceCalibration) -> impl Iterator<Item = &Smile> + Clone {
    report.expiries().iter().map(|expiry| expiry.smile())
}

fn by_expiry(report: &SurfaceCalibration) -> String {
    let width = label_width(report.expiries());
    let rows = smiles(report)
        .zip(report.best().smiles())
        .map(|(smile, misses)| {
            let row = expiry_row(smile, width, misses.rms_vol(), misses.at_the_money());
            format!("{row}  {:>6}", percent(misses.inside_spread()))
        });
    let rows: String = rows.collect();
    format!("{:width$}  {EXPIRY_HEADS}  inside{rows}", "expiry")
}

fn arbitrage(report: &SurfaceCalibration) -> Option<String> {
    let width = label_width(report.expiries());
    let mut rows = String::new();
    for (smile, found) in smiles(report).zip(report.arbitrage()) {
        for (kind, strikes) in [
            ("butterfly", found.butterfly()),
            ("calendar", found.calendar()),
        ] {
            let listed = strikes.iter().take(LISTED_STRIKES);
            let mut words: Vec<String> = listed
                .map(|strike| significant(*strike).to_string())
                .collect();
            if strikes.len() > LISTED_STRIKES {
                words.push(format!("and {} more", strikes.len() - LISTED_STRIKES));
            }
            if !words.is_empty() {
                rows += &format!("\n{:width$}  {kind:9}  {}", smile.label(), words.join(" "));
            }
        }
    }
    (!rows.is_empty()).then(|| format!("{:width$}  arbitrage  strikes{rows}", "expiry"))
}

/// An SVG document: the term structure at the money, the error by expiry and the best model's pieces,
/// and then for each expiry the market's and the fitted smiles over their misses.
///
/// # Errors
/// If it cannot be drawn.
pub fn surface_svg(report: &SurfaceCalibration) -> Result<String, PlotError> {
    let mut panels = vec![term_structure(report), errors(report), piece_vols(report)];
    let by_expiry = smiles(report).map(|smile| panel(smile, report.fits()));
    let by_expiry = by_expiry.collect::<Result<Vec<_>, CalibrationError>>();
    panels.extend(by_expiry.map_err(|error| PlotError::Draw(error.to_string()))?);
    Plot::panels_to_svg(&panels, COLUMNS)
}

fn days(years: f64) -> f64 {
    365.0 * years
}

fn over_time(title: &str, label: &str) -> Plot {
    Plot::new(title, Axis::log("days to expiry"), Axis::linear(label)).with_first_on_top()
}

fn term_structure(report: &SurfaceCalibration) -> Plot {
    let at_the_money = |smile: &Smile, miss: Option<f64>| {
        Some((days(smile.maturity()), 100.0 * (smile.atm_vol()? + miss?)))
    };
    let mut plot = over_time("At the money", "implied volatility, %");
    for fit in report.fits() {
        let pairs = smiles(report).zip(fit.smiles());
        let vols = pairs.filter_map(|(smile, misses)| at_the_money(smile, misses.at_the_money()));
        plot = plot.series_in_colour(colour(fit), "", Mark::Line, vols);
    }
    let market = smiles(report).filter_map(|smile| at_the_money(smile, Some(0.0)));
    plot.series_in_colour(MARKET_COLOUR, "", Mark::Points, market)
}

fn errors(report: &SurfaceCalibration) -> Plot {
    let mut plot = over_time("Error by expiry", "rms miss, points");
    for fit in report.fits() {
        let pairs = smiles(report).zip(fit.smiles());
        let misses =
            pairs.map(|(smile, misses)| (days(smile.maturity()), 100.0 * misses.rms_vol()));
        plot = plot.series_in_colour(colour(fit), "", Mark::LineAndPoints, misses);
    }
    plot
}

/// A staircase. Its first step starts at half its end, since the axis has no 0.
fn piece_vols(report: &SurfaceCalibration) -> Plot {
    let best = report.best();
    let mut steps = Vec::new();
    let mut start = None;
    for (end, piece) in best.model().pieces() {
        let vol = 100.0 * piece.variance().sqrt();
        steps.push((days(start.unwrap_or(0.5 * end)), vol));
        steps.push((days(*end), vol));
        start = Some(*end);
    }
    let plot = over_time("The best model's pieces", "yearly deviation, %");
    plot.series_in_colour(colour(best), "", Mark::Line, steps)
}
