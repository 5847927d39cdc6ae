//! A note that began eight months ago, on a yield curve with cash dividends, under a model that
//! changes with time.
//!
//! ```sh
//! cargo run -p spitzer --example running_autocall
//! ```

use spitzer::{
    Autocall, Curves, Monitoring, PiecewiseModel, Pricer, PricingError, SteppedLevel, ZeroCurve,
};

fn main() -> Result<(), PricingError> {
    let model = PiecewiseModel::new([
        (0.25, "nig(alpha=22, beta=-11, delta=0.6)".parse()?),
        (2.0, "nig(alpha=12, beta=-6, delta=0.35)".parse()?),
    ])?;
    let curves = Curves::new(ZeroCurve::new([(0.25, 0.041), (2.0, 0.037)])?)
        .with_cash_dividends([(0.2, 1.1), (0.7, 1.1), (1.2, 1.2)])?;

    // Times are years from today. Two quarterly dates are past, and the last coupon was missed.
    let quarter = |number: i32| f64::from(number) / 4.0 - 8.0 / 12.0;
    let dates = Monitoring::on_dates((3..=8).map(quarter))?.with_past_dates([1, 2].map(quarter))?;
    let weekly = Monitoring::on_dates((1..=69).map(|week| f64::from(week) / 52.0))?;
    let step_down = SteppedLevel::new([(quarter(4), 100.0), (quarter(8), 95.0)])?;
    let note = Autocall::new(100.0, dates, step_down, SteppedLevel::flat(65.0)?, 20.0)?
        .with_cash(1000.0)?
        .with_coupon_level(SteppedLevel::flat(85.0)?)
        .with_memory(true)
        .with_watch(weekly)?
        .with_fixings([93.5, 82.0])?;

    let pricer = Pricer::new(model, curves).with_details(true);
    let valuation = pricer.price(&note.into(), 91.0)?;
    println!("{valuation:.6}");
    if let Some(chances) = valuation.autocall() {
        for (time, chance) in chances.calls() {
            println!("called in {time:.2} years: {:.1}%", 100.0 * chance);
        }
        println!("loses: {:.1}%", 100.0 * chances.loss());
        println!("expected life: {:.2} years", chances.expected_life());
    }
    Ok(())
}
