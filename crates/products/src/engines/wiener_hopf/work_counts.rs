//! The work of each headline price, pinned so that a slow-down fails without a clock.

use std::fmt::Write;

use spitzer_fluctuation::Solver;
use spitzer_models::Model;

use super::price_with;
use crate::engines::{Attempt, Setting};
use crate::{
    Barrier, Contract, Curves, Dates, European, GreekSet, Interval, Knock, Levels, Lookback,
    Market, Method, Perpetual, PricingError, Quantile, Schedule, Side, Status,
};

const MODELS: [(&str, f64); 3] = [
    (
        "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)",
        1e-10,
    ),
    ("nig(alpha=15, beta=-5, delta=0.5)", 1e-10),
    ("vg(sigma=0.19245, theta=-0.11111, nu=0.25)", 1e-8),
];

fn workloads() -> Result<Vec<(&'static str, Vec<Contract>)>, PricingError> {
    let (daily, many) = (
        Schedule::new(1.0, Dates::Count(252))?,
        Schedule::new(1.0, Dates::Count(100_000))?,
    );
    let continuous = Schedule::new(1.0, Dates::Continuous)?;
    let perpetual =
        |interval| Perpetual::new(Side::Put, 1.1, interval).map(|option| vec![option.into()]);
    let quantile =
        |strike, schedule| Quantile::new(Side::Call, strike, schedule, 0.75).map(Contract::from);
    let barrier = |schedule, upper| {
        Barrier::new(
            Side::Call,
            1.1,
            schedule,
            Levels::new(Some(0.8), upper)?,
            Knock::Out,
        )
        .map(|option| vec![option.into()])
    };
    let strikes = || (0..100).map(|index| 0.7 + 0.007 * f64::from(index));
    Ok(vec![
        ("bermudan", perpetual(Interval::Years(1.0 / 12.0))?),
        ("american", perpetual(Interval::Continuous)?),
        ("quantile", vec![quantile(1.1, daily)?]),
        ("quantile, 100,000 dates", vec![quantile(1.1, many)?]),
        ("quantile, continuous", vec![quantile(1.1, continuous)?]),
        (
            "quantile, 100 strikes",
            strikes()
                .map(|strike| quantile(strike, daily))
                .collect::<Result<_, _>>()?,
        ),
        (
            "lookback",
            vec![Lookback::fixed(Side::Call, 1.1, daily)?.into()],
        ),
        ("barrier", barrier(daily, None)?),
        ("barrier, continuous", barrier(continuous, None)?),
        ("double barrier", barrier(daily, Some(1.2))?),
        (
            "european, 100 strikes",
            strikes()
                .map(|strike| Ok(European::new(Side::Call, strike, 1.0)?.into()))
                .collect::<Result<_, PricingError>>()?,
        ),
    ])
}

fn price_rows(
    rows: &[(Contract, Market)],
    model: &Model,
    method: &Method,
    greeks: GreekSet,
    solver: &mut Solver,
) -> Vec<Attempt> {
    let setting = Setting {
        model: &model.clone().into(),
        curves: &Curves::from(rows[0].1),
        method,
        greeks,
        details: false,
    };
    let rows: Vec<_> = rows
        .iter()
        .map(|(contract, market)| setting.row(contract, market.spot))
        .collect();
    price_with(&setting, &rows, solver)
}

/// After a deliberate change, run this with `UPDATE_WORK_COUNTS=1` and read the file's diff.
#[test]
fn work_is_as_pinned() -> Result<(), Box<dyn std::error::Error>> {
    let market = Market::new(1.0, 0.05, 0.02)?;
    let mut table = format!(
        "{:30}{:>10}{:>12}{:>14}{:>13}\n",
        "", "exponents", "time nodes", "Cauchy terms", "node values"
    );
    for (name, contracts) in workloads()? {
        let rows: Vec<_> = contracts
            .into_iter()
            .map(|contract| (contract, market))
            .collect();
        for (model, tolerance) in MODELS {
            let (model, mut solver) = (model.parse()?, Solver::new());
            for valuation in price_rows(
                &rows,
                &model,
                &Method::default().with_tolerance(tolerance)?,
                GreekSet::NONE,
                &mut solver,
            ) {
                assert_eq!(valuation.ok_or("declined")??.status(), Status::Ok);
            }
            let (work, model) = (solver.work(), model.name());
            let (exponents, times, terms, values) = (
                work.exponents,
                work.time_nodes,
                work.cauchy_terms,
                work.node_values,
            );
            writeln!(
                table,
                "{name:26}{model:4}{exponents:10}{times:12}{terms:14}{values:13}"
            )?;
        }
    }
    if std::env::var_os("UPDATE_WORK_COUNTS").is_some() {
        std::fs::write(
            concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/src/engines/wiener_hopf/work_counts.txt"
            ),
            &table,
        )?;
    }
    assert!(
        table == include_str!("work_counts.txt"),
        "the work has changed to\n{table}"
    );
    Ok(())
}

#[test]
fn all_the_greeks_take_under_ten_times_the_work_of_the_price()
-> Result<(), Box<dyn std::error::Error>> {
    let market = Market::new(1.0, 0.05, 0.02)?;
    for (name, contracts) in workloads()? {
        let rows: Vec<_> = contracts
            .into_iter()
            .take(20)
            .map(|contract| (contract, market))
            .collect();
        for (model, _) in MODELS {
            let model = model.parse()?;
            let [price, greeks] = [GreekSet::NONE, GreekSet::ALL].map(|greeks| {
                let mut solver = Solver::new();
                price_rows(&rows, &model, &Method::default(), greeks, &mut solver);
                solver.work().cost()
            });
            assert!(
                greeks < 10.0 * price,
                "{name} under {model}: {:.1} prices",
                greeks / price
            );
        }
    }
    Ok(())
}
