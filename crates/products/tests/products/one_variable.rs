//! Europeans, digitals and geometric Asians, under curves and pieces.

use spitzer_products::Side::{Call, Put};
use spitzer_products::*;

use crate::support::*;

fn geometric(side: Side, strike: Option<f64>, dates: Monitoring, fixings: &[f64]) -> Contract {
    let option = match strike {
        Some(strike) => Asian::fixed(side, strike, dates),
        None => Asian::floating(side, dates),
    };
    let option = option.unwrap().with_average(Average::Geometric);
    option.with_fixings(fixings.to_vec()).unwrap().into()
}

fn by_wiener_hopf(model: impl Into<PiecewiseModel>, curves: Curves) -> Pricer {
    let method = Method::default().with_engine(EngineKind::WienerHopf);
    let method = method.and_then(|method| method.with_tolerance(1e-11));
    Pricer::new(model, curves).with_method(method.unwrap())
}

/// Margrabe's formula: `E (e^A − e^B)⁺` for jointly normal `A` and `B`.
fn exchange(log_means: [f64; 2], variance: f64) -> f64 {
    let normal = |x: f64| 0.5 * libm::erfc(-x / std::f64::consts::SQRT_2);
    let above = (log_means[0] - log_means[1] + 0.5 * variance) / variance.sqrt();
    log_means[0].exp() * normal(above) - log_means[1].exp() * normal(above - variance.sqrt())
}

#[test]
fn gaussian_pieces_on_curves_give_the_lognormal_formulas() {
    let model = pieces(&[(0.4, "gaussian(sigma=0.3)"), (0.8, "gaussian(sigma=0.15)")]);
    let variance = |time: f64| 0.09 * time.min(0.4) + 0.0225 * (time - 0.4).max(0.0);
    let mean = |time: f64| SPOT.ln() + sloping().log_growth(time) - 0.5 * variance(time);
    let (times, fixings) = ([0.0, 0.1, 0.45, 0.9], [93.0, 108.0]);
    let pairs = times
        .iter()
        .flat_map(|a| times.map(|b| variance(f64::min(*a, b))));
    let own_variance = pairs.sum::<f64>() / 36.0;
    let covariance = times.map(variance).iter().sum::<f64>() / 6.0;
    let logs = times.map(mean).into_iter().chain(fixings.map(f64::ln));
    let of_mean = logs.sum::<f64>() / 6.0 + 0.5 * own_variance;
    let of_last = mean(1.2) + 0.5 * variance(1.2);
    let apart = own_variance + variance(1.2) - 2.0 * covariance;

    let dates = || Monitoring::new(1.2, times.map(Observation::Date)).unwrap();
    let strike = 102f64.ln();
    let european = European::new(Put, 102.0, 1.2).unwrap().into();
    let cases = [
        (european, [strike, of_last], variance(1.2)),
        (
            geometric(Call, Some(102.0), dates(), &fixings),
            [of_mean, strike],
            own_variance,
        ),
        (
            geometric(Call, None, dates(), &fixings),
            [of_last, of_mean],
            apart,
        ),
        (
            geometric(Put, None, dates(), &fixings),
            [of_mean, of_last],
            apart,
        ),
    ];
    let pricer = by_wiener_hopf(model, sloping());
    for (contract, log_means, variance) in cases {
        let expected = sloping().discount(1.2) * exchange(log_means, variance);
        assert_price(&value(&pricer, contract), expected, 1e-12);
    }
}

/// Kemna and Vorst: a continuous geometric mean has a third of the variance.
#[test]
fn a_continuous_mean_gives_kemna_and_vorsts_formula() {
    let option = geometric(Call, Some(95.0), even(2.0, Dates::Continuous), &[]);
    let variance = 0.09 * 2.0 / 3.0;
    let log_mean = SPOT.ln() + (0.03 - 0.045) + 0.5 * variance;
    let expected = flat().discount(2.0) * exchange([log_mean, 95f64.ln()], variance);
    let pricer = by_wiener_hopf(model("gaussian(sigma=0.3)"), flat());
    assert_price(&value(&pricer, option), expected, 1e-12);
}

#[test]
fn many_even_dates_are_their_list_and_tend_to_continuous_even_without_decay() {
    let no_diffusion = "kou(sigma=0, intensity=3, p_up=0.3, eta_up=1.2, eta_down=12)";
    for (text, maturity) in [(VG, 0.02), (VG, 3.0), (no_diffusion, 0.5), (NIG, 1.0)] {
        let pricer = by_wiener_hopf(pieces(&[(0.3, text), (1.0, VG)]), sloping());
        for strike in [Some(101.0), None] {
            let price = |dates| value(&pricer, geometric(Put, strike, dates, &[]));
            let many = even(maturity, Dates::Count(700));
            let listed = Monitoring::on_dates(many.dates()).unwrap();
            assert_same(&price(many), &price(listed));
            let most = price(even(maturity, Dates::Count(Schedule::MAX_DATES)));
            assert_price(
                &price(even(maturity, Dates::Continuous)),
                most.price(),
                2e-8,
            );
        }
    }
}

#[test]
fn a_digital_is_the_slope_of_a_european_in_its_strike() {
    let pricer = by_wiener_hopf(pieces(&[(0.3, KOU), (1.0, VG)]), sloping());
    let put = |strike| value(&pricer, European::new(Put, strike, 1.0).unwrap()).price();
    let [call, below] =
        [Call, Put].map(|side| value(&pricer, Digital::new(side, 97.0, 1.0).unwrap()));
    assert_price(&below, (put(97.01) - put(96.99)) / 0.02, 1e-7);
    assert_price(
        &call,
        sloping().discount(1.0) - below.price(),
        below.error(),
    );
}

#[test]
fn a_mean_of_one_price_is_that_price() {
    let pricer = by_wiener_hopf(model(VG), flat());
    let european = value(&pricer, European::new(Call, 95.0, 1.0).unwrap());
    assert_same(
        &value(&pricer, geometric(Call, Some(95.0), on(&[1.0]), &[])),
        &european,
    );
    assert_price(
        &value(&pricer, geometric(Call, None, on(&[1.0]), &[])),
        0.0,
        0.0,
    );
    let today = Monitoring::new(1.0, [Observation::Date(0.0)]).unwrap();
    let known = value(&pricer, geometric(Call, Some(95.0), today, &[]));
    assert_price(&known, 5.0 * flat().discount(1.0), 1e-13);
}

/// A contract as it stands so many years from now.
type Aged = fn(f64) -> Contract;

const AGED: [Aged; 6] = [
    |age| European::new(Call, 105.0, 1.0 - age).unwrap().into(),
    |age| Digital::new(Put, 95.0, 1.0 - age).unwrap().into(),
    |age| {
        geometric(
            Call,
            Some(98.0),
            on(&[0.2 - age, 0.5 - age, 1.0 - age]),
            &[95.0],
        )
    },
    |age| {
        geometric(
            Put,
            None,
            on(&[0.2 - age, 0.5 - age, 1.0 - age]),
            &[95.0, 104.0],
        )
    },
    |age| geometric(Put, Some(103.0), even(1.0 - age, Dates::Count(10)), &[]),
    |age| geometric(Call, None, even(1.0 - age, Dates::Continuous), &[]),
];

/// The sloping curves and two pieces, as they stand so many years from now.
fn market_at(age: f64) -> (PiecewiseModel, Curves) {
    let aged = |curve: &ZeroCurve| {
        let point = |&(time, _): &(f64, f64)| {
            (
                time - age,
                (curve.integral(time) - curve.integral(age)) / (time - age),
            )
        };
        ZeroCurve::new(curve.points().iter().map(point)).unwrap()
    };
    let curves = Curves::new(aged(sloping().rate())).with_dividend(aged(sloping().dividend()));
    (pieces(&[(0.4 - age, KOU), (1.5, VG), (2.0, NIG)]), curves)
}

#[test]
fn every_greek_matches_differences_of_prices() {
    let (model, curves) = market_at(0.0);
    for aged in AGED {
        let contract = aged(0.0);
        let price = |name: &str, by: f64| {
            let (mut model, mut curves, mut contract) = (model.clone(), curves.clone(), aged(0.0));
            let mut spot = SPOT;
            match name {
                "delta" | "gamma" => spot += by,
                "rho" => curves = curves.shifted(by, 0.0),
                "d_dividend" => curves = curves.shifted(0.0, by),
                "theta" => ((model, curves), contract) = (market_at(by), aged(by)),
                _ => model = model.with_parameter_moved(&name[2..], by).unwrap(),
            }
            by_wiener_hopf(model, curves)
                .price(&contract, spot)
                .unwrap()
                .price()
        };
        let pricer = by_wiener_hopf(model.clone(), curves.clone()).with_greeks(GreekSet::ALL);
        let found = value(&pricer, contract.clone());
        let greeks = found.greeks().unwrap();
        assert_eq!(greeks.warning(), None, "{contract}");
        for (name, greek) in greeks.named() {
            let step = if name == "gamma" { 1e-2 } else { 1e-4 };
            let rise = |steps: f64| price(&name, steps * step) - found.price();
            let expected = match name.as_str() {
                "gamma" => (rise(1.0) + rise(-1.0)) / (step * step),
                _ => (2.0 * rise(1.0) - 0.5 * rise(2.0)) / step,
            };
            let allowed = 1e-5 * expected.abs() + 1e-8 * contract.scale(SPOT);
            assert!(
                (greek - expected).abs() < allowed,
                "{name} of {contract}: {greek}, not {expected}"
            );
        }
    }
}
