use rayon::prelude::*;
use spitzer_validation::{Audit, Case, Kind, Trade, Trial};

use crate::support::plain;

#[test]
fn no_stated_error_is_below_the_true_one() {
    let trials: Vec<_> = (0..400)
        .into_par_iter()
        .map(|seed| Trial::run(Case::seeded(seed)))
        .collect();
    let faults: Vec<_> = trials.iter().flat_map(Trial::faults).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(trials.iter().all(|trial| trial.is_ok(1)));
    assert!(trials.iter().filter(|trial| trial.is_ok(3)).count() >= 396);
    assert!(
        trials
            .iter()
            .filter(|trial| trial.independent.is_some())
            .count()
            >= 30
    );
}

#[test]
fn a_wrong_price_is_reported() {
    let mut trial = Trial::run(plain("gaussian(sigma=0.2)", Kind::European));
    assert!(trial.faults().is_empty());
    trial.independent = trial
        .independent
        .map(|(price, error)| (price + 1e-7, error));
    assert!(
        trial
            .faults()
            .iter()
            .any(|fault| fault.contains("--tolerance 1e-10"))
    );
}

#[test]
fn a_slice_of_the_whole_sweep_has_no_fault() {
    let audits: Vec<_> = (1000..1120).into_par_iter().map(Audit::seeded).collect();
    let faults: Vec<_> = audits.iter().flat_map(Audit::faults).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    let inexact = audits
        .iter()
        .filter(|audit| audit.first_inexact().is_some());
    let inexact: Vec<_> = inexact.map(Audit::command).collect();
    assert!(inexact.len() <= 2, "{}", inexact.join("\n"));
    assert!(
        audits
            .iter()
            .filter(|audit| audit.has_second_method())
            .count()
            >= 25
    );
}

#[test]
fn every_product_with_an_expiry_is_drawn_as_a_trade_that_its_market_admits() {
    let mut products = std::collections::BTreeSet::new();
    for seed in 0..2000 {
        let trade = Trade::seeded(seed).unwrap();
        assert_eq!(trade.pricer().check(&trade.contract, trade.spot), Ok(()));
        products.insert(trade.contract.product());
    }
    let without_expiry = ["perpetual", "overshoot"];
    let all = spitzer::book::Product::ALL
        .iter()
        .map(|product| product.name());
    assert_eq!(
        products,
        all.filter(|name| !without_expiry.contains(name)).collect()
    );
}
