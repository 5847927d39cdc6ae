//! A daily barrier option at five strikes, with delta and gamma, from one factorisation.
//!
//! ```sh
//! cargo run -p spitzer --example ladder
//! ```

use spitzer::{
    Barrier, Contract, Dates, Greek, Knock, Level, Market, Model, Pricer, PricingError, Schedule,
    Side,
};

fn main() -> Result<(), PricingError> {
    let model: Model = "nig(alpha=15, beta=-5, delta=0.5)".parse()?;
    let market = Market::new(100.0, 0.05, 0.02)?;
    let hedges = [Greek::Delta, Greek::Gamma].into_iter().collect();
    let pricer = Pricer::new(model, market.into()).with_greeks(hedges);

    let daily = Schedule::new(1.0, Dates::Count(252))?;
    let strikes = [90.0, 95.0, 100.0, 105.0, 110.0];
    let mut calls: Vec<Contract> = Vec::new();
    for strike in strikes {
        let level = Level::Lower(80.0).into();
        calls.push(Barrier::new(Side::Call, strike, daily, level, Knock::Out)?.into());
    }

    let results = pricer.price_many(calls.iter().map(|call| (call, market.spot())));
    for (strike, result) in strikes.into_iter().zip(results) {
        let valuation = result?;
        print!("{strike:>4}  {valuation:.8}");
        if let Some(greeks) = valuation.greeks() {
            println!("  delta {:.6}  gamma {:.6}", greeks.delta(), greeks.gamma());
        }
    }
    Ok(())
}
