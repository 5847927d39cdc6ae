use rayon::prelude::*;
use spitzer::{Knock, Side};
use spitzer_validation::{Case, Kind, Trial};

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
fn jumps_of_nearly_one_size_are_not_cut_at_a_trough() {
    let model = "merton(sigma=0.012, intensity=0.9, jump_mean=-0.208, jump_std=0.023)";
    let european = Case {
        side: Side::Put,
        strike: 443.0,
        rate: 0.34,
        maturity: 7.26,
        ..plain(model, Kind::European)
    };
    let barrier = Kind::Barrier {
        knock: Knock::Out,
        rebate: 0.0,
    };
    let lattice = plain(
        "merton(sigma=0.05, intensity=5, jump_mean=-0.1, jump_std=0.001)",
        barrier,
    );
    for case in [
        european,
        Case {
            dates: Some(4),
            lower: Some(85.0),
            upper: Some(140.0),
            ..lattice
        },
    ] {
        let trial = Trial::run(case);
        assert!(trial.independent.is_some() && trial.is_ok(3));
        assert_eq!(trial.faults(), [""; 0]);
    }
}

#[test]
fn terms_delayed_by_the_drift_keep_their_accuracy_through_the_time_inversion() {
    for seed in [164, 506, 609, 633, 3309, 5338, 7727, 10593, 14482, 24587] {
        assert_eq!(Trial::run(Case::seeded(seed)).faults(), [""; 0]);
    }
}

#[test]
fn a_run_that_resolves_a_kink_at_the_end_of_the_budget_keeps_its_accuracy() {
    for (seed, most) in [(31103, 1e-8), (45602, 1e-5)] {
        let trial = Trial::run(Case::seeded(seed));
        assert_eq!(trial.faults(), [""; 0]);
        assert!(trial.valuations.unwrap()[3].error() < most);
    }
}
