//! The exponents against their textbook forms, and the models' text.

use spitzer_models::{Complex64, Model};

fn model(text: &str) -> Model {
    text.parse().unwrap()
}

const POINTS: [Complex64; 4] = [
    Complex64::new(0.7, 0.0),
    Complex64::new(0.0, -1.0),
    Complex64::new(9.0, 4.0),
    Complex64::new(-300.0, -120.0),
];

#[track_caller]
fn assert_exponent(text: &str, tolerance: f64, textbook: impl Fn(Complex64) -> Complex64) {
    let (model, mut many) = (model(text), POINTS.repeat(20));
    model.exponents(&mut many);
    for (xi, found) in POINTS.into_iter().cycle().zip(many) {
        let expected = textbook(Complex64::I * xi);
        assert_eq!(found, model.exponent(xi));
        assert!(
            (found - expected).norm() <= tolerance * (1.0 + expected.norm()),
            "{text} at {xi}: {found}, not {expected}"
        );
    }
}

#[test]
fn exponents_are_the_textbook_ones() {
    assert_exponent("gaussian(sigma=0.2)", 1e-15, |z| 0.02 * z * z);
    assert_exponent(
        "merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.1)",
        1e-14,
        |z| 0.005 * z * z + 3.0 * ((-0.05 * z + 0.005 * z * z).exp() - 1.0),
    );
    assert_exponent(
        "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)",
        1e-14,
        |z| 0.005 * z * z + 3.0 * (12.0 / (40.0 - z) + 8.4 / (12.0 + z) - 1.0),
    );
    assert_exponent("vg(sigma=0.2, theta=-0.1, nu=0.25)", 1e-14, |z| {
        -4.0 * (1.0 + 0.025 * z - 0.005 * z * z).ln()
    });
    assert_exponent("nig(alpha=15, beta=-5, delta=0.5)", 1e-14, |z| {
        0.5 * (200f64.sqrt() - (225.0 - (z - 5.0).powu(2)).sqrt())
    });
    for y in [0.3, 0.79, 0.81, 1.5] {
        assert_exponent(&format!("cgmy(c=2, g=5, m=8, y={y})"), 1e-12, |z| {
            2.0 * libm::tgamma(-y)
                * ((8.0 - z).powf(y) - 8f64.powf(y) + (5.0 + z).powf(y) - 5f64.powf(y))
        });
    }
}

#[test]
fn cgmy_is_continuous_at_its_limits() {
    let x_ln_x = |x: Complex64| x * x.ln();
    for (gap, tolerance) in [(0.0, 1e-13), (1e-12, 1e-10)] {
        assert_exponent(&format!("cgmy(c=2, g=5, m=8, y={gap})"), tolerance, |z| {
            -2.0 * ((1.0 - z / 8.0).ln() + (1.0 + z / 5.0).ln())
        });
        assert_exponent(
            &format!("cgmy(c=2, g=5, m=8, y={})", 1.0 + gap),
            tolerance,
            |z| 2.0 * (x_ln_x(8.0 - z) - x_ln_x(8.0.into()) + x_ln_x(5.0 + z) - x_ln_x(5.0.into())),
        );
    }
}

#[test]
fn cumulants_and_strips_are_the_known_ones() {
    let vg = model("vg(sigma=0.2, theta=-0.1, nu=0.25)");
    assert!((vg.mean() + 0.1).abs() < 1e-12 && (vg.variance() - 0.0425).abs() < 1e-13);
    let (low, high) = vg.strip();
    assert!(
        [low, high]
            .iter()
            .all(|a| (1.0 + 0.025 * a - 0.005 * a * a).abs() < 1e-14)
            && low < 0.0
            && high > 1.0
    );
}

#[test]
fn mertons_ripple_covers_every_later_crest() {
    let merton = model("merton(sigma=0.01, intensity=2, jump_mean=-0.2, jump_std=0.02)");
    for (start, height) in
        (1..60).flat_map(|start| [-3.0, 0.0, 3.0].map(|height| (f64::from(start), height)))
    {
        let xi = Complex64::new(start, height);
        let highest = (0..400)
            .map(|step| merton.exponent(xi + 0.25 * f64::from(step)).re)
            .fold(f64::MIN, f64::max);
        assert!(
            highest <= merton.exponent(xi).re + merton.ripple(xi) + 1e-12,
            "at {xi}"
        );
    }
}

#[test]
fn text_reads_back_as_it_is_printed() {
    let read = model(" VG( nu = 25%, sigma=1/5, theta=-1e-7 ) ");
    assert_eq!(read.to_string(), "vg(sigma=0.2, theta=-1e-7, nu=0.25)");
    assert_eq!(model(&read.to_string()), read);
    assert_eq!(
        Model::parse_with("gaussian", &[("sigma", 0.3)]).unwrap(),
        model("black_scholes(sigma=0.3)")
    );
}

#[test]
fn a_refusal_names_the_cause() {
    for (text, cause) in [
        ("heston(v0=0.04)", "no such model"),
        ("vg(sigma=0.2, theta=-0.1)", "nu is missing"),
        ("gaussian(sigma=0.2, sigma=0.3)", "sigma is given twice"),
        ("gaussian(vol=0.2)", "no parameter is named 'vol'"),
        ("gaussian(0.2)", "name=value"),
        ("gaussian(sigma=nan)", "sigma is 'nan'"),
        ("gaussian(sigma=-0.2)", "sigma is -0.2"),
        (
            "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=0.9, eta_down=12)",
            "no finite mean",
        ),
        ("nig(alpha=3, beta=2.5, delta=0.5)", "beta is 2.5"),
        ("vg(sigma=0.5, theta=0.9, nu=2)", "nu is 2"),
        ("cgmy(c=1, g=5, m=5, y=2)", "y is 2"),
    ] {
        let refusal = text.parse::<Model>().unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
