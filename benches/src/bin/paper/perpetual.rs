//! Spitzer's method against Green's, and the Bermudan option as its interval shrinks.

use spitzer::{Interval, MethodKind};
use spitzer_benches::{Case, Failure, GAUSSIAN, MODELS, Named, VG};
use spitzer_plot::{Axis, Mark, Plot};

use crate::page::{Page, milliseconds, span};
use crate::printed;
use crate::timing::{Curve, Of, axes, log_slope};

const RATES: [f64; 2] = [0.05, 0.02];
const NAMES: [&str; 3] = ["spitzer", "green", "auto"];

/// The palette's colours for those methods: a dark one for the first rate and a light one for the
/// second. `green` is drawn in green and olive.
const COLOURS: [[usize; 3]; 2] = [[0, 2, 6], [5, 9, 7]];

/// The three methods on one put.
struct Race {
    model: Named,
    rate: f64,
    curves: [Curve; 3],
}

impl Race {
    fn all(interval: Interval) -> Result<Vec<Self>, Failure> {
        let race = |(model, rate)| {
            let case = Case::perpetual(model, rate, interval)?;
            let on_grids = |kind| Curve::on_grids(&case, kind, 7..=18);
            let curves = [
                on_grids(MethodKind::Spitzer)?,
                on_grids(MethodKind::Green)?,
                Curve::by_auto(&case)?,
            ];
            Ok(Self {
                model,
                rate,
                curves,
            })
        };
        MODELS
            .into_iter()
            .flat_map(|model| RATES.map(|rate| (model, rate)))
            .map(race)
            .collect()
    }

    fn times_to(&self, accuracy: f64) -> [f64; 3] {
        self.curves
            .each_ref()
            .map(|curve| curve.time_to(Of::Price, accuracy))
    }

    fn row(&self, interval: &str, accuracy: f64) -> String {
        let times = self.times_to(accuracy).map(milliseconds).join(" | ");
        let [spitzer, green] = [0, 1].map(|index| self.curves[index].last_error(Of::Boundary));
        format!(
            "{} | {} | {interval} | {times} | {spitzer:.0e} | {green:.0e}",
            self.model.0, self.rate
        )
    }
}

const HEADING: &str =
    "model | rate | Δt | `spitzer` | `green` | `auto` | boundary, `spitzer` | boundary, `green`";

fn panels(races: &[Race], style: &str) -> Vec<Plot> {
    let panel = |of: Of, races: &[Race]| {
        let mut plot = axes(format!("{style}, {}", races[0].model.0), of);
        for (race, colours) in races.iter().zip(COLOURS) {
            for ((curve, name), colour) in race.curves.iter().zip(NAMES).zip(colours) {
                let label = format!("{name}, rate {}%", 100.0 * race.rate);
                plot = plot.series_in_colour(colour, label, Mark::LineAndPoints, curve.points(of));
            }
        }
        plot
    };
    let row = |of| races.chunks(RATES.len()).map(move |races| panel(of, races));
    row(Of::Price).chain(row(Of::Boundary)).collect()
}

pub fn bermudan(page: &mut Page) -> Result<(), Failure> {
    let (mut rows, mut races) = (vec![], vec![]);
    for interval in [1.0, 0.1] {
        let latest = Race::all(Interval::Years(interval))?;
        rows.extend(
            latest
                .iter()
                .map(|race| race.row(&interval.to_string(), 1e-7)),
        );
        races.extend(latest);
    }
    page.figure(
        "bermudan",
        &panels(&races[races.len() / 2..], "Bermudan, Δt = 0.1"),
        3,
    )?;
    page.table("bermudan times", HEADING, &rows);

    let ratios: Vec<_> = races
        .iter()
        .map(|race| race.times_to(1e-7))
        .map(|[spitzer, green, _]| spitzer / green)
        .collect();
    let measured = format!(
        "`spitzer` takes {} times as long as `green`",
        span(ratios.clone(), |ratio| format!("{ratio:.1}"))
    );
    page.verdict(
        "claim bermudan price",
        ratios.iter().map(|ratio| *ratio <= 0.2),
        measured,
    );
    let errors = |index: usize| {
        races
            .iter()
            .map(move |race| race.curves[index].last_error(Of::Boundary))
    };
    let [spitzer, green] = [0, 1].map(|index| span(errors(index), |error| format!("{error:.0e}")));
    let measured = format!("on 2¹⁸ points it is off by {green}, and Spitzer's by {spitzer}");
    page.verdict(
        "claim bermudan boundary",
        errors(1)
            .zip(errors(0))
            .map(|(green, spitzer)| green < spitzer),
        measured,
    );
    Ok(())
}

pub fn american(page: &mut Page) -> Result<(), Failure> {
    let races = Race::all(Interval::Continuous)?;
    page.figure("american", &panels(&races, "American"), 3)?;
    page.table(
        "american times",
        HEADING,
        &races
            .iter()
            .map(|race| race.row("0", 1e-6))
            .collect::<Vec<_>>(),
    );
    let spitzer = races.iter().map(|race| race.times_to(1e-6)[0]);
    page.verdict(
        "claim american spitzer",
        spitzer.clone().map(|time| time <= 0.01),
        span(spitzer, milliseconds),
    );
    let green = races
        .iter()
        .filter(|race| race.model != VG)
        .map(|race| race.times_to(1e-6)[1]);
    let measured = format!("it takes {}", span(green.clone(), milliseconds));
    page.verdict(
        "claim american green",
        green.map(f64::is_infinite),
        measured,
    );
    Ok(())
}

pub fn shrinking_interval(page: &mut Page) -> Result<(), Failure> {
    let mut gaps = Plot::new(
        "Gaussian put, by auto",
        Axis::log("Δt (years)"),
        Axis::log("American less Bermudan"),
    );
    let mut slopes = vec![];
    for rate in printed::RATES {
        let price = |interval| {
            Ok::<_, Failure>(
                Case::perpetual(GAUSSIAN, rate, interval)?
                    .reference()?
                    .price(),
            )
        };
        let american = price(Interval::Continuous)?;
        let gap = |interval: f64| Ok((interval, american - price(Interval::Years(interval))?));
        let points = (0..=6)
            .map(|power| gap(0.1_f64.powi(power)))
            .collect::<Result<Vec<_>, Failure>>()?;
        slopes.push(log_slope(&points));
        gaps = gaps.series(
            format!("rate {}%", 100.0 * rate),
            Mark::LineAndPoints,
            points,
        );
    }
    let measured = format!(
        "the log-log slope is {}",
        span(slopes.clone(), |slope| format!("{slope:.3}"))
    );
    page.verdict(
        "claim linear",
        slopes.iter().map(|slope| (slope - 1.0).abs() < 0.05),
        measured,
    );

    let case = Case::perpetual(GAUSSIAN, 0.02, Interval::Years(3e-6))?;
    let (tiny, auto) = (
        Curve::on_grids(&case, MethodKind::Spitzer, 7..=20)?,
        Curve::by_auto(&case)?,
    );
    let usual = Curve::on_grids(
        &Case::perpetual(GAUSSIAN, 0.02, Interval::Years(0.1))?,
        MethodKind::Spitzer,
        7..=20,
    )?;
    let errors = axes("Gaussian put, rate 2%", Of::Price)
        .series(
            "spitzer, Δt = 3e-6",
            Mark::LineAndPoints,
            tiny.points(Of::Price),
        )
        .series(
            "spitzer, Δt = 0.1",
            Mark::LineAndPoints,
            usual.points(Of::Price),
        )
        .series(
            "auto, Δt = 3e-6",
            Mark::LineAndPoints,
            auto.points(Of::Price),
        );
    page.figure("interval", &[gaps, errors], 2)?;
    let times = [tiny, usual, auto].map(|curve| curve.time_to(Of::Price, 1e-8));
    let [tiny, usual, auto] = times.map(milliseconds);
    let measured = format!("reaching 1e-8: {tiny}, against {usual} at Δt = 0.1; `auto`: {auto}");
    page.verdict("claim breakdown", [times[0].is_infinite()], measured);
    Ok(())
}
