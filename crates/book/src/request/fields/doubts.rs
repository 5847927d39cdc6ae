//! Numbers that are priced as given, but are likelier slips.

use spitzer_models::Model;
use spitzer_products::{Curves, PiecewiseModel, ZeroCurve};

/// Rates from here up, and volatilities above the next, are likelier percentages than what they say.
const DOUBTFUL_RATE: f64 = 1.0;
const DOUBTFUL_SIGMA: f64 = 2.0;

/// Says so if the rate, the dividend or a `sigma` looks like a percentage typed as a number.
pub(crate) fn doubts(curves: &Curves, model: &PiecewiseModel) -> Option<String> {
    let found = [
        ("rate", doubtful_rate(curves.rate())),
        ("dividend", doubtful_rate(curves.dividend())),
        (
            "sigma",
            match model.pieces() {
                [] => doubtful_sigma(model.at(0.0)),
                pieces => pieces.iter().find_map(|(_, piece)| doubtful_sigma(piece)),
            },
        ),
    ];
    let doubt = |(name, value): (&str, Option<f64>)| {
        let (value, percent) = (value?, 100.0 * value?);
        Some(format!(
            "{name} is {value}, which is {percent:.0}%; if you meant a percentage, write {value}%"
        ))
    };
    joined(found.into_iter().filter_map(doubt))
}

/// Several warnings as one.
pub(crate) fn joined(warnings: impl IntoIterator<Item = String>) -> Option<String> {
    warnings
        .into_iter()
        .reduce(|first, second| format!("{first}; {second}"))
}

fn doubtful_rate(curve: &ZeroCurve) -> Option<f64> {
    // A forward that is a little off gives a huge rate over a day or two, so the last decides.
    let first = curve.zero_rate(0.0);
    let last = curve.points().last().map_or(first, |&(_, rate)| rate);
    (last.abs() >= DOUBTFUL_RATE).then_some(last)
}

fn doubtful_sigma(model: &Model) -> Option<f64> {
    let parameters = model.terms().iter().flat_map(|term| term.parameters());
    let mut sigmas = parameters
        .filter(|&(name, _)| name == "sigma")
        .map(|(_, value)| value);
    sigmas.find(|&sigma| sigma > DOUBTFUL_SIGMA)
}
