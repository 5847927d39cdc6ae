//! The two crossing lines, and the law of the discrete maximum.

use spitzer::{Complex64, Model};
use spitzer_benches::{Failure, GAUSSIAN};
use spitzer_fluctuation::grid::{Law, Line, Passage, Walk};
use spitzer_plot::{Axis, Mark, Plot};
use spitzer_transforms::{AbateWhitt, SincGrid};

use crate::page::Page;

const RATE: f64 = 0.05;

pub fn draw(page: &mut Page) -> Result<(), Failure> {
    let model: Model = GAUSSIAN.1.parse()?;
    page.figure("crossing", &[crossing_lines(&model)?], 1)?;
    page.figure("maximum", &[maximum(&model)?], 1)
}

fn crossing_lines(model: &Model) -> Result<Plot, Failure> {
    let walk = Walk::new(model.clone(), model.martingale_drift(RATE), Some(1.0))?;
    let line = Line::new(&walk, &SincGrid::new(1 << 14, 50.0)?, 0.25)?;
    let passage = Passage::new(&line, RATE)?;
    let (discount, discounted_return) = (passage.moment(0.0, 0.0), passage.moment(0.0, 1.0));
    let boundary = (1.0 - discount) / (1.0 - discounted_return);
    let title = "Gaussian put struck at 1, yearly dates, rate 5%";
    Ok(
        Plot::new(title, Axis::linear("spot S"), Axis::linear("value"))
            .series(
                "exercise now: K − S",
                Mark::Line,
                [0.0, 1.0].map(|spot| (spot, 1.0 - spot)),
            )
            .series(
                "hold, with the boundary at S",
                Mark::Line,
                [0.0, 1.0].map(|spot| (spot, discount - discounted_return * spot)),
            )
            .series_in_colour(
                6,
                format!("best boundary, {boundary:.6}"),
                Mark::Points,
                [(boundary, 1.0 - boundary)],
            ),
    )
}

fn maximum(model: &Model) -> Result<Plot, Failure> {
    const STEP: f64 = 1.0 / 50.0;
    let drift = model.martingale_drift(RATE);
    let line = Line::new(
        &Walk::new(model.clone(), drift, Some(STEP))?,
        &SincGrid::new(1 << 16, 4.0)?,
        0.0,
    )?;
    let with_today = Law::maximum(&line, 1.0, AbateWhitt::default())?;
    // Without today, the maximum is the first step plus the maximum over the rest.
    let rest = Law::maximum(&line, 1.0 - STEP, AbateWhitt::default())?;
    let step =
        |xi: f64| (STEP * (model.exponent(xi.into()) + Complex64::new(0.0, drift * xi))).exp();
    let without_today = rest
        .transform()
        .clone()
        .map(|xi, value| (value + rest.atom()) * step(xi));

    let levels = (-40..240).map(|index| (f64::from(index) + 0.5) / 200.0);
    let from_today = levels
        .clone()
        .filter(|x| *x > 0.0)
        .map(|x| (x, with_today.density(x)));
    let atom = format!(
        "its atom at 0, of mass {:.4} (not to scale)",
        with_today.atom()
    );
    Ok(Plot::new(
        "Maximum over 50 dates, Gaussian",
        Axis::linear("log return"),
        Axis::linear("density"),
    )
    .series_in_colour(
        4,
        "from the first date",
        Mark::Line,
        levels.map(|x| (x, without_today.invert_at(x).re)),
    )
    .series_in_colour(0, "from today", Mark::Line, from_today)
    .series_in_colour(6, atom, Mark::LineAndPoints, [(0.0, 0.0), (0.0, 2.4)]))
}
