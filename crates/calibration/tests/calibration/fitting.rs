use spitzer_calibration::{
    CalibrationError, Fit, Quote, Selection, Smile, fit, fit_until, model_vols,
};
use spitzer_models::Model;
use spitzer_products::{European, Market, Method, PricingError, Side, Stop, price};

use crate::quotes::{DIVIDEND, RATE, SPOT, clean};

/// Exact prices at 41 strikes, from 0.7 to 1.2 of the spot at half a year and wider with time.
fn smile(model: &Model, maturity: f64) -> Smile {
    let market = Market::new(SPOT, RATE, DIVIDEND).unwrap();
    let quote = |index: i32| {
        let strike = SPOT * (0.018 * f64::from(index) * maturity.sqrt()).exp();
        let side = if index < 0 { Side::Put } else { Side::Call };
        let option = European::new(side, strike, maturity).unwrap().into();
        Quote::price(
            side,
            strike,
            price(&option, model, &market, &Method::default())
                .unwrap()
                .price(),
        )
    };
    clean(maturity, (-26..=14).map(quote).collect(), Selection::all()).0
}

fn vol_smile(maturity: f64, vol: impl Fn(f64) -> f64) -> Smile {
    let quote = |index: i32| 0.01 * f64::from(index);
    let quotes = (-30..=20)
        .map(quote)
        .map(|step| Quote::vol(SPOT * (1.0 + step), vol(step)))
        .collect();
    clean(maturity, quotes, Selection::all()).0
}

fn assert_recovered(fitted: &Fit, truth: &Model) {
    let context = format!("{truth} gave {fitted:?}");
    assert!(
        fitted.rms_vol() < 1e-6 && fitted.warnings().is_empty(),
        "{context}"
    );
    for ((_, found), (_, wanted)) in fitted
        .model()
        .parameters()
        .into_iter()
        .zip(truth.parameters())
    {
        assert!((found / wanted - 1.0).abs() < 2e-3, "{context}");
    }
}

#[test]
fn every_model_is_recovered_from_its_own_prices() {
    let models = [
        "gaussian(sigma=0.23)",
        "merton(sigma=0.1, intensity=0.5, jump_mean=-0.2, jump_std=0.15)",
        "merton(sigma=0.3, intensity=2, jump_mean=0.1, jump_std=0.2)",
        "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=25, eta_down=10)",
        "kou(sigma=0.25, intensity=1, p_up=0.6, eta_up=6, eta_down=4)",
        "vg(sigma=0.15, theta=-0.2, nu=0.5)",
        "vg(sigma=0.4, theta=0.15, nu=0.1)",
        "nig(alpha=12, beta=-8, delta=0.2)",
        "nig(alpha=6, beta=2, delta=0.9)",
        "cgmy(c=0.3, g=4, m=25, y=0.6)",
        "cgmy(c=0.03, g=2, m=9, y=1.4)",
        "bilateral_gamma(alpha_up=6, lambda_up=35, alpha_down=2, lambda_down=9)",
        "meixner(a=0.35, b=-1.3, d=0.6)",
        "vg(sigma=0.15, theta=-0.2, nu=0.5) + gaussian(sigma=0.1)",
        "tempered_stable(c_up=0.5, m=14, y_up=0.5, c_down=0.06, g=4, y_down=1.3)",
    ];
    for text in models {
        let truth: Model = text.parse().unwrap();
        for maturities in [&[0.03][..], &[0.5], &[0.1, 0.4, 1.5]] {
            let smiles: Vec<Smile> = maturities
                .iter()
                .map(|&maturity| smile(&truth, maturity))
                .collect();
            assert_recovered(&fit(truth.name(), &smiles).unwrap(), &truth);
        }
    }
}

#[test]
fn frequent_jumps_are_not_mistaken_for_a_diffusion_and_one_jump_size() {
    let truth: Model = "merton(sigma=0.114, intensity=2.3, jump_mean=-0.122, jump_std=0.259)"
        .parse()
        .unwrap();
    let strikes: Vec<f64> = (35..=65)
        .map(|index| 0.02 * SPOT * f64::from(index))
        .collect();
    let vols = model_vols(&truth, &vol_smile(1.15, |_| 0.2), &strikes).unwrap();
    let quotes = strikes
        .iter()
        .zip(vols)
        .map(|(&strike, vol)| Quote::vol(strike, vol.unwrap()))
        .collect();
    assert_recovered(
        &fit("merton", &[clean(1.15, quotes, Selection::all()).0]).unwrap(),
        &truth,
    );
}

#[test]
fn quotes_that_each_have_their_own_maturity_are_enough() {
    let truth: Model = "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=25, eta_down=10)"
        .parse()
        .unwrap();
    let lone = |index: usize| {
        let whole = smile(&truth, 0.1 + 0.03 * index as f64);
        let point = whole.points()[index * 17 % 41];
        clean(
            whole.maturity(),
            vec![Quote::vol(point.strike(), point.vol())],
            Selection::all(),
        )
        .0
    };
    assert_recovered(
        &fit("kou", &(0..30).map(lone).collect::<Vec<_>>()).unwrap(),
        &truth,
    );
}

#[test]
fn the_errors_are_those_of_the_printed_model() {
    let smiles =
        [0.1, 1.0].map(|maturity| vol_smile(maturity, |step| 0.2 - 0.3 * step + step * step));
    let fitted = fit("nig", &smiles).unwrap();
    let printed: Model = fitted.model().to_string().parse().unwrap();
    let mean_square = |smile: &Smile| {
        let strikes: Vec<f64> = smile.points().iter().map(|point| point.strike()).collect();
        let pairs = model_vols(&printed, smile, &strikes)
            .unwrap()
            .into_iter()
            .zip(smile.points());
        pairs
            .map(|(ours, point)| (ours.unwrap() - point.vol()).powi(2))
            .sum::<f64>()
            / strikes.len() as f64
    };
    let [near, far] = smiles.each_ref().map(mean_square);
    assert_eq!(fitted.rms_vol_by_smile(), [near.sqrt(), far.sqrt()]);
    assert!((fitted.rms_vol() - (0.5 * (near + far)).sqrt()).abs() < 1e-15);
}

#[test]
fn the_gaussian_fit_is_the_mean_even_where_prices_underflow() {
    let fitted = fit("black_scholes", &[vol_smile(1e-4, |step| 0.2 - 0.1 * step)]).unwrap();
    assert_eq!(fitted.model().to_string(), "gaussian(sigma=0.205)");
    // The deviation of 51 numbers 0.001 apart.
    assert!((fitted.rms_vol() - 0.001 * (2600.0_f64 / 12.0).sqrt()).abs() < 1e-15);
}

#[test]
fn a_parameter_on_a_bound_is_named() {
    let gamma = smile(&"vg(sigma=0.15, theta=-0.2, nu=0.3)".parse().unwrap(), 0.5);
    let fitted = fit("cgmy", &[gamma]).unwrap();
    assert!(fitted.rms_vol() < 1e-6, "{fitted:?}");
    assert!(
        fitted.warnings()[0].starts_with("y ended on its lower bound"),
        "{fitted:?}"
    );
}

#[test]
fn a_flat_smile_is_fitted_by_every_model() {
    for name in Model::names() {
        let fitted = fit(name, &[vol_smile(0.5, |_| 0.3)]).unwrap();
        assert!(fitted.rms_vol() < 1e-4, "{fitted:?}");
    }
}

#[test]
fn the_fit_does_not_depend_on_the_threads() {
    let smiles = [vol_smile(0.3, |step| 0.2 - 0.3 * step + step * step)];
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| fit("kou", &smiles).unwrap())
    };
    assert_eq!(with(1), with(3));
}

#[test]
fn too_few_quotes_and_unknown_models_are_refused() {
    let smiles = [clean(0.5, vec![Quote::vol(SPOT, 0.2)], Selection::all()).0];
    assert!(
        fit("kou", &smiles)
            .unwrap_err()
            .to_string()
            .ends_with("5 parameters, but has 1")
    );
    assert!(
        fit("heston", &smiles)
            .unwrap_err()
            .to_string()
            .contains("no such model")
    );
}

#[test]
fn a_stopped_fit_gives_no_model() {
    let (smiles, stop) = ([vol_smile(0.5, |step| 0.2 - 0.3 * step)], Stop::default());
    assert_eq!(fit_until("nig", &smiles, &stop), fit("nig", &smiles));
    stop.request();
    for name in Model::names() {
        assert_eq!(
            fit_until(name, &smiles, &stop),
            Err(CalibrationError::Pricing(PricingError::Stopped))
        );
    }
}
