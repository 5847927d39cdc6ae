use std::cell::RefCell;

use spitzer_calibration::{
    CalibrationError, Quote, Selection, Smile, SurfaceFit, black_price, fit_surface,
    fit_surface_until,
};
use spitzer_models::{Complex64, Family, Levy, Model, ModelError};
use spitzer_products::{
    Curves, European, PiecewiseModel, Pricer, PricingError, Side, Stop, ZeroCurve,
};

use crate::quotes::{DIVIDEND, RATE, SPOT, clean};

const MATURITIES: [f64; 7] = [0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0];

fn family(name: &str) -> Family {
    Family::named(name).unwrap()
}

fn pieces(pieces: &[(f64, &str)]) -> PiecewiseModel {
    PiecewiseModel::new(
        pieces
            .iter()
            .map(|(end, text)| (*end, text.parse().unwrap())),
    )
    .unwrap()
}

/// Each strike from three deviations below the spot to two above, with its side.
fn strikes(vol: f64, maturity: f64) -> impl Iterator<Item = (Side, f64)> {
    (-9..=6).map(move |third| {
        let side = if third < 0 { Side::Put } else { Side::Call };
        (
            side,
            SPOT * (f64::from(third) / 3.0 * vol * maturity.sqrt()).exp(),
        )
    })
}

fn exact_smiles(model: &PiecewiseModel) -> Vec<Smile> {
    let curves = Curves::new(ZeroCurve::flat(RATE).unwrap());
    let pricer = Pricer::new(
        model.clone(),
        curves.with_dividend(ZeroCurve::flat(DIVIDEND).unwrap()),
    );
    let smile = |maturity| {
        let quote = |(side, strike)| {
            let option = European::new(side, strike, maturity).unwrap().into();
            Quote::price(side, strike, pricer.price(&option, SPOT).unwrap().price())
        };
        clean(
            maturity,
            strikes(0.2, maturity).map(quote).collect(),
            Selection::all(),
        )
        .0
    };
    MATURITIES.map(smile).to_vec()
}

/// Gatheral and Jacquier's SSVI, which no model of ours gives, with spreads of 2% of the volatility.
fn market_smiles(at_the_money: impl Fn(f64) -> f64, correlation: f64) -> Vec<Smile> {
    let smile = |maturity: f64| {
        let level = at_the_money(maturity);
        let forward = SPOT * ((RATE - DIVIDEND) * maturity).exp();
        let quote = |(side, strike): (Side, f64)| {
            let x = 0.8 * (strike / forward).ln() / (level * maturity.sqrt());
            let shape = 1.0 + correlation * x + (1.0 + 2.0 * correlation * x + x * x).sqrt();
            let [bid, ask] = [0.99, 1.01].map(|share| {
                let vol = share * level * (0.5 * shape).sqrt();
                (-RATE * maturity).exp()
                    * black_price(side, vol, forward, strike, maturity).unwrap()
            });
            Quote::bid_ask(side, strike, bid, ask)
        };
        clean(
            maturity,
            strikes(level, maturity).map(quote).collect(),
            Selection::all(),
        )
        .0
    };
    MATURITIES.map(smile).to_vec()
}

#[track_caller]
fn assert_recovered(fit: &SurfaceFit, truth: &PiecewiseModel) {
    let context = format!("{truth} gave {} at {:e}", fit.model(), fit.rms_vol());
    assert!(
        fit.rms_vol() < 1e-5 && fit.warnings().is_empty(),
        "{context}"
    );
    assert_eq!(
        fit.model().pieces().len(),
        truth.pieces().len(),
        "{context}"
    );
    for ((end, found), (true_end, wanted)) in fit.model().pieces().iter().zip(truth.pieces()) {
        assert_eq!(end, true_end, "{context}");
        for ((_, found), (_, wanted)) in found.parameters().into_iter().zip(wanted.parameters()) {
            assert!((found / wanted - 1.0).abs() < 0.01, "{context}");
        }
    }
}

#[test]
fn pieces_and_their_ends_are_recovered_from_their_own_prices() {
    for (name, near, far) in [
        ("gaussian", "sigma=0.3", "sigma=0.18"),
        (
            "nig",
            "alpha=25, beta=-10, delta=0.9",
            "alpha=9, beta=-6, delta=0.2",
        ),
        (
            "vg",
            "sigma=0.2, theta=-0.3, nu=0.05",
            "sigma=0.15, theta=-0.2, nu=0.5",
        ),
        (
            "cgmy",
            "c=0.5, g=10, m=30, y=0.8",
            "c=0.05, g=2, m=15, y=1.2",
        ),
        ("meixner", "a=0.15, b=-1, d=3", "a=0.4, b=-1.8, d=0.3"),
        (
            "merton",
            "sigma=0.2, intensity=4, jump_mean=-0.04, jump_std=0.05",
            "sigma=0.12, intensity=0.5, jump_mean=-0.2, jump_std=0.15",
        ),
    ] {
        let truth = pieces(&[
            (0.25, &format!("{name}({near})")),
            (2.0, &format!("{name}({far})")),
        ]);
        assert_recovered(
            &fit_surface(&family(name), &exact_smiles(&truth)).unwrap(),
            &truth,
        );
    }
}

#[test]
fn one_levy_model_gives_one_piece() {
    for text in [
        "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=25, eta_down=10)",
        "vg(sigma=0.15, theta=-0.2, nu=0.5)",
        "nig(alpha=12, beta=-8, delta=0.2) + gaussian(sigma=0.1)",
    ] {
        let truth = pieces(&[(2.0, text)]);
        let fit = fit_surface(&family(truth.at(0.0).name()), &exact_smiles(&truth));
        assert_recovered(&fit.unwrap(), &truth);
    }
}

#[test]
fn a_calm_index_a_crash_and_a_coin_are_met_by_laws_that_are_quick_to_price() {
    let surfaces = [
        market_smiles(|years| 0.12 + 0.04 * years.sqrt(), -0.75),
        market_smiles(|years| 0.28 + 0.1 / (years + 0.015).sqrt(), -0.7),
        market_smiles(|years| 0.6 + 0.1 * years, 0.1),
    ];
    for smiles in surfaces {
        let fit = fit_surface(&family("cgmy"), &smiles).unwrap();
        let context = format!("{} at {}", fit.model(), fit.rms_vol());
        assert!(fit.inside_spread().unwrap() > 0.8, "{context}");
        for (smile, misses) in smiles.iter().zip(fit.smiles()) {
            let miss = misses.at_the_money().unwrap() / smile.atm_vol().unwrap();
            assert!(miss.abs() < 0.02, "{context}");
        }
        for (_, piece) in fit.model().pieces() {
            assert!(
                piece.parameters()[3].1 > 0.3 && piece.strip().1 > 1.25,
                "{context}"
            );
        }
    }
}

#[test]
fn every_family_fits_and_neither_threads_nor_order_change_it() {
    let smiles = market_smiles(|years| 0.2 - 0.02 * years, -0.7);
    let reversed: Vec<Smile> = smiles.iter().rev().cloned().collect();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    for family in Family::built_in() {
        let fit = fit_surface(&family, &smiles).unwrap();
        let most = if family.name() == "gaussian" {
            0.07
        } else {
            0.01
        };
        assert!(fit.rms_vol() < most, "{} at {}", fit.model(), fit.rms_vol());
        let again = pool.install(|| fit_surface(&family, &reversed).unwrap());
        assert_eq!(
            (again.model(), &again.smiles()[0]),
            (fit.model(), &fit.smiles()[6])
        );
    }
}

#[test]
fn too_few_quotes_get_what_they_support_and_a_warning() {
    let sparse = |&maturity: &f64| {
        let quotes = [(0.95, 0.22), (1.02, 0.19)].map(|(share, vol)| Quote::vol(share * SPOT, vol));
        clean(maturity, quotes.to_vec(), Selection::all()).0
    };
    let smiles: Vec<Smile> = MATURITIES[2..].iter().map(sparse).collect();
    let fit = fit_surface(&family("cgmy"), &smiles).unwrap();
    assert!(fit.model().pieces().len() <= 2);
    assert!(fit.warnings()[0].contains("too few quotes"), "{fit:?}");

    let one = fit_surface(&family("gaussian"), &smiles[..1]).unwrap();
    assert!(one.warnings()[0].contains("one expiry"));
    assert!((one.rms_vol() - 0.015).abs() < 1e-6);
    let refusal = fit_surface(&family("cgmy"), &smiles[..1]).unwrap_err();
    assert!(refusal.to_string().ends_with("4 parameters, but has 2"));
}

#[test]
fn progress_rises_to_one_and_a_stop_gives_no_model() {
    let (smiles, stop) = (market_smiles(|_| 0.2, -0.7), Stop::default());
    let shares = RefCell::new(Vec::new());
    let note = |share| shares.borrow_mut().push(share);
    fit_surface_until(&family("nig"), &smiles, &stop, &note).unwrap();
    let shares = shares.into_inner();
    assert!(shares.len() > 2 && shares.is_sorted() && shares.ends_with(&[1.0]));

    let stopped = fit_surface_until(&family("nig"), &smiles, &stop, &|_| stop.request());
    assert_eq!(
        stopped,
        Err(CalibrationError::Pricing(PricingError::Stopped))
    );
}

/// A Brownian motion with exponential falls.
#[derive(Debug)]
struct Falls([f64; 3]);

impl Levy for Falls {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        let ([sigma, intensity, rate], z) = (self.0, Complex64::I * xi);
        z * (0.5 * sigma * sigma * z - intensity / (rate + z))
    }

    fn strip(&self) -> (f64, f64) {
        (-self.0[2], f64::INFINITY)
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        ["sigma", "intensity", "rate"]
            .into_iter()
            .zip(self.0)
            .collect()
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        Model::new(Self(values.try_into().unwrap()))
    }
}

#[test]
fn a_users_own_model_is_fitted_alone_and_as_a_surface() {
    let falls = |values| Model::new(Falls(values)).unwrap();
    let family = Family::starting_from(falls([0.3, 1.0, 5.0])).unwrap();
    let truth = [
        (0.1, falls([0.2, 4.0, 20.0])),
        (2.0, falls([0.12, 1.5, 8.0])),
    ];
    let truth = PiecewiseModel::new(truth).unwrap();
    let smiles = exact_smiles(&truth);
    assert_recovered(&fit_surface(&family, &smiles).unwrap(), &truth);

    let alone = spitzer_calibration::fit_family(&family, &smiles[..3], &Stop::default()).unwrap();
    assert_eq!(alone.model().rounded(4).unwrap(), falls([0.2, 4.0, 20.0]));
}
