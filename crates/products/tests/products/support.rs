use spitzer_models::Model;
use spitzer_products::{
    Contract, Curves, Dates, Monitoring, PiecewiseModel, Pricer, Schedule, Status, SteppedLevel,
    Valuation, ZeroCurve,
};

pub const SPOT: f64 = 100.0;
pub const NIG: &str = "nig(alpha=15, beta=-5, delta=0.5)";
pub const VG: &str = "vg(sigma=0.2, theta=-0.11, nu=0.25)";
pub const KOU: &str = "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)";

pub fn model(text: &str) -> Model {
    text.parse().unwrap()
}

pub fn pieces(pieces: &[(f64, &str)]) -> PiecewiseModel {
    PiecewiseModel::new(pieces.iter().map(|(time, text)| (*time, model(text)))).unwrap()
}

/// A rate of 5% and a dividend of 2%.
pub fn flat() -> Curves {
    Curves::new(ZeroCurve::flat(0.05).unwrap()).with_dividend(ZeroCurve::flat(0.02).unwrap())
}

pub fn sloping() -> Curves {
    Curves::new(ZeroCurve::new([(0.3, 0.06), (2.0, 0.03)]).unwrap())
        .with_dividend(ZeroCurve::new([(0.6, 0.0), (1.0, 0.02)]).unwrap())
}

pub fn pricer() -> Pricer {
    Pricer::new(model(NIG), flat())
}

pub fn on(times: &[f64]) -> Monitoring {
    Monitoring::on_dates(times.iter().copied()).unwrap()
}

pub fn even(maturity: f64, dates: Dates) -> Monitoring {
    Schedule::new(maturity, dates).unwrap().into()
}

pub fn level(value: f64) -> SteppedLevel {
    SteppedLevel::flat(value).unwrap()
}

/// The valuation, which must meet its tolerance.
#[track_caller]
pub fn value(pricer: &Pricer, contract: impl Into<Contract>) -> Valuation {
    let contract = contract.into();
    let valuation = pricer.price(&contract, SPOT).unwrap();
    assert_eq!(valuation.status(), Status::Ok, "{contract}: {valuation}");
    valuation
}

#[track_caller]
pub fn assert_price(found: &Valuation, expected: f64, within: f64) {
    let gap = (found.price() - expected).abs();
    assert!(gap <= found.error() + within, "{found} is not {expected}");
}

#[track_caller]
pub fn assert_same(found: &Valuation, other: &Valuation) {
    assert_price(found, other.price(), other.error());
}
