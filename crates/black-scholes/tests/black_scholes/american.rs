//! Americans, against published values, a lattice, their limits and their own differences.

use proptest::prelude::*;
use spitzer_black_scholes::{American, BlackScholes, Side};

/// A rate, a dividend yield, a volatility and a maturity.
type Terms = [f64; 4];

const ONE_BOUNDARY: Terms = [0.05, 0.02, 0.2, 1.0];
const BELOW_THE_STRIKE: Terms = [0.02, 0.05, 0.3, 2.0];
const TWO_BOUNDARIES: Terms = [-0.02, -0.08, 0.2, 2.0];
const BOUNDARIES_MEET: Terms = [-0.005, -0.01, 0.2, 5.0];
const ALL: [Terms; 4] = [
    ONE_BOUNDARY,
    BELOW_THE_STRIKE,
    TWO_BOUNDARIES,
    BOUNDARIES_MEET,
];

/// The market of a put on these terms, or of the call that mirrors it.
fn market(side: Side, spot: f64, [rate, dividend, sigma, _]: Terms) -> BlackScholes {
    let market = match side {
        Side::Put => BlackScholes::new(spot, rate, dividend, sigma),
        Side::Call => BlackScholes::new(spot, dividend, rate, sigma),
    };
    market.unwrap().with_greeks(true)
}

fn solved(side: Side, terms: Terms, tolerance: f64) -> American {
    market(side, 1.0, terms)
        .american(side, terms[3], tolerance)
        .unwrap()
}

fn price(american: &American, spot: f64) -> f64 {
    american.value(spot, 1.0).unwrap().price().value()
}

#[test]
fn the_premium_is_andersen_lake_and_offengendens() {
    let terms = [0.05, 0.05, 0.25, 1.0];
    let european = market(Side::Put, 1.0, terms)
        .european(Side::Put, 1.0, 1.0)
        .unwrap();
    let premium = price(&solved(Side::Put, terms, 1e-12), 1.0) - european.price().value();
    // From Andersen's talk "Real Time American Option Pricing" (2015), for a strike of 100.
    assert!((100.0 * premium - 0.106_952_702_75).abs() < 1e-11);
}

/// A trinomial lattice in the log price, for a strike of 1, with Black's formula for its last step.
fn lattice(side: Side, spot: f64, terms: Terms, steps: usize) -> f64 {
    let [rate, dividend, sigma, maturity] = terms;
    let (rate, dividend, sign) = match side {
        Side::Put => (rate, dividend, -1.0),
        Side::Call => (dividend, rate, 1.0),
    };
    let step = maturity / steps as f64;
    let width = sigma * (3.0 * step).sqrt();
    let mean = (rate - dividend - 0.5 * sigma * sigma) * step / width;
    let moving = 1.0 / 3.0 + mean * mean;
    let chances = [0.5 * (moving - mean), 1.0 - moving, 0.5 * (moving + mean)];
    let spots: Vec<f64> = (0..=2 * steps - 2)
        .map(|node| spot * ((node + 1) as f64 * width - steps as f64 * width).exp())
        .collect();
    let last = |&spot: &f64| {
        let european = market(side, spot, terms)
            .with_greeks(false)
            .european(side, 1.0, step);
        european.unwrap().price().value().max(sign * (spot - 1.0))
    };
    let (mut values, discount): (Vec<f64>, _) =
        (spots.iter().map(last).collect(), (-rate * step).exp());
    for done in 1..steps {
        let earlier = |(next, spot): (&[f64], &f64)| {
            let held = chances[0] * next[0] + chances[1] * next[1] + chances[2] * next[2];
            (discount * held).max(sign * (spot - 1.0))
        };
        values = values.windows(3).zip(&spots[done..]).map(earlier).collect();
    }
    values[0]
}

#[test]
fn a_lattice_agrees_above_between_and_below_the_boundaries() {
    for terms in ALL {
        for (side, power) in [(Side::Put, 1), (Side::Call, -1)] {
            let american = solved(side, terms, 1e-8);
            for spot in [0.2f64, 0.55, 1.0].map(|spot| spot.powi(power)) {
                let [coarse, fine] = [500, 1000].map(|steps| lattice(side, spot, terms, steps));
                let gap = price(&american, spot) - (2.0 * fine - coarse);
                assert!(gap.abs() < 3e-6 * spot.max(1.0), "{terms:?} {spot} {gap}");
            }
        }
    }
}

#[test]
fn a_long_american_is_the_perpetual() {
    for terms in [
        [0.08, 0.0, 0.2, 300.0],
        [0.1, 0.2, 0.02, 500.0],
        [-0.01, -0.12, 0.2, 800.0],
    ] {
        let american = solved(Side::Put, terms, 1e-10);
        let today = american.exercise(1.0, 0.0).unwrap().unwrap();
        for spot in [0.05, 0.9, 2.0] {
            let (perpetual, range) = market(Side::Put, spot, terms)
                .perpetual(Side::Put, 1.0)
                .unwrap();
            let (found, range) = (american.value(spot, 1.0).unwrap(), range.unwrap());
            let gap = found.price().value() - perpetual.price().value();
            assert!(gap.abs() <= found.price().error() && found.price().error() < 2e-10);
            assert!(
                (today.upper() - range.upper()).abs() <= today.relative_error() * range.upper()
            );
            assert!(
                (today.lower() - range.lower()).abs() <= today.relative_error() * range.lower()
            );
        }
    }
}

#[test]
fn where_early_exercise_never_pays_it_is_the_european() {
    for (side, terms) in [
        (Side::Call, [0.0, 0.05, 0.2, 1.0]),
        (Side::Put, [-0.01, -0.01, 0.2, 1.0]),
    ] {
        let american = solved(side, terms, 1e-8);
        assert_eq!(
            american.value(0.7, 1.0),
            market(side, 0.7, terms).european(side, 1.0, 1.0)
        );
        assert_eq!(
            (american.first_exercise(), american.exercise(1.0, 0.5)),
            (None, Ok(None))
        );
    }
}

#[test]
fn the_boundary_through_time_is_todays_for_a_shorter_life() {
    for terms @ [rate, dividend, sigma, maturity] in ALL {
        let later = solved(Side::Call, terms, 1e-8)
            .exercise(1.0, maturity - 0.1)
            .unwrap()
            .unwrap();
        let short = solved(Side::Call, [rate, dividend, sigma, 0.1], 1e-10);
        let today = short.exercise(1.0, 0.0).unwrap().unwrap();
        assert!((later.lower() / today.lower() - 1.0).abs() < 1e-6);
    }
}

#[test]
fn gamma_jumps_at_each_boundary_by_what_the_pricing_equation_says() {
    for terms @ [rate, dividend, sigma, _] in [ONE_BOUNDARY, BELOW_THE_STRIKE, TWO_BOUNDARIES] {
        let american = solved(Side::Put, terms, 1e-9);
        let range = american.exercise(1.0, 0.0).unwrap().unwrap();
        let ends = [(range.upper(), 1e-15), (range.lower(), -1e-15)];
        for (end, outward) in ends.into_iter().filter(|(end, _)| *end > 0.0) {
            let [outside, inside] = [1.0 + outward, 1.0 - outward]
                .map(|factor| american.value(end * factor, 1.0).unwrap().greeks().unwrap());
            let jump = 2.0 * (rate - dividend * end) / (sigma * end).powi(2);
            assert!((outside[1].value() / jump - 1.0).abs() < 1e-6, "{terms:?}");
            assert!((outside[0].value() + 1.0).abs() < 1e-7);
            assert_eq!((inside[0].value(), inside[1].value()), (-1.0, 0.0));
        }
    }
}

#[test]
fn greeks_are_the_slopes_of_prices() {
    let at_par = [0.04, 0.04, 0.25, 1.5];
    for terms in ALL.into_iter().chain([at_par]) {
        for (side, spot) in [(Side::Put, 0.9), (Side::Call, 1.1), (Side::Put, 0.2)] {
            let american = solved(side, terms, 1e-11);
            let greeks = solved(side, terms, 1e-9)
                .value(spot, 1.0)
                .unwrap()
                .greeks()
                .unwrap();
            let slope = |field: usize| {
                let [up, down] = [1e-5, -1e-5].map(|step| {
                    let mut moved = terms;
                    moved[field] += step;
                    price(&solved(side, moved, 1e-11), spot)
                });
                (up - down) / 2e-5
            };
            let [up, here, down] = [1e-4, 0.0, -1e-4].map(|step| price(&american, spot + step));
            let (delta, gamma) = ((up - down) / 2e-4, (up - 2.0 * here + down) / 1e-8);
            let [rate, dividend] = if side == Side::Put { [0, 1] } else { [1, 0] };
            let slopes = [
                delta,
                gamma,
                slope(rate),
                -slope(3),
                slope(dividend),
                slope(2),
            ];
            for (index, slope) in slopes.into_iter().enumerate() {
                let gap = greeks[index].value() - slope;
                assert!(
                    gap.abs() < 2e-6 * (1.0 + slope.abs()),
                    "{terms:?} {spot} {index} {gap}"
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), cases: 40, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn errors_meet_the_tolerance_and_hold_against_a_finer_grid(
        rate in -0.03..0.12, dividend in -0.1..0.12, sigma in 0.05..0.8, log_life in -6.0..3.5f64,
    ) {
        let terms = [rate, dividend, sigma, log_life.exp()];
        let finest = solved(Side::Put, terms, 1e-11);
        for tolerance in [1e-5, 1e-8] {
            let american = solved(Side::Put, terms, tolerance);
            let edge = american.exercise(1.0, 0.0).unwrap().map_or(0.9, |range| range.upper());
            for spot in [0.1, edge * 0.999_999, edge * 1.000_001, edge * 1.01, 1.0, 1.3] {
                let [found, fine] = [&american, &finest].map(|each| each.value(spot, 1.0).unwrap().price());
                let european = market(Side::Put, spot, terms).european(Side::Put, 1.0, terms[3]).unwrap();
                prop_assert!(found.error() <= tolerance);
                prop_assert!((found.value() - fine.value()).abs() <= found.error() + fine.error());
                prop_assert!(found.value() >= european.price().value().max(1.0 - spot) - 1e-13);
            }
        }
    }
}
