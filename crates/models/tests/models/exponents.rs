//! The exponents against their textbook forms.

use spitzer_models::Complex64;

use crate::model;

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
fn bilateral_gamma_and_sums_are_the_textbook_ones() {
    assert_exponent(
        "bilateral_gamma(alpha_up=4, lambda_up=30, alpha_down=1.5, lambda_down=10)",
        1e-14,
        |z| -4.0 * (1.0 - z / 30.0).ln() - 1.5 * (1.0 + z / 10.0).ln(),
    );
    assert_exponent(
        "vg(sigma=0.2, theta=-0.1, nu=0.25) + gaussian(sigma=0.2)",
        1e-14,
        |z| 0.02 * z * z - 4.0 * (1.0 + 0.025 * z - 0.005 * z * z).ln(),
    );
}

#[test]
fn tempered_stable_is_the_textbook_one_and_extends_cgmy() {
    let side = |c: f64, decay: f64, y: f64, z: Complex64| {
        c * libm::tgamma(-y) * ((decay - z).powf(y) - decay.powf(y))
    };
    for (c_up, y_up, y_down) in [(2.0, 0.3, 1.4), (0.0, 0.5, 0.98), (0.4, 1.9, 0.05)] {
        assert_exponent(
            &format!(
                "tempered_stable(c_up={c_up}, m=8, y_up={y_up}, c_down=0.7, g=5, y_down={y_down})"
            ),
            1e-12,
            |z| side(c_up, 8.0, y_up, z) + side(0.7, 5.0, y_down, -z),
        );
    }
    for y in [0.0, 1e-9, 0.6, 0.99, 0.995, 1.0 - 1e-12, 1.0, 1.005, 1.5] {
        let cgmy = model(&format!("cgmy(c=2, g=5, m=8, y={y})"));
        let text = format!("tempered_stable(c_up=2, m=8, y_up={y}, c_down=2, g=5, y_down={y})");
        assert_exponent(&text, 1e-12, |z| cgmy.exponent(-Complex64::I * z));
        assert!((model(&text).cone() - cgmy.cone()).abs() < 1e-9, "at {y}");
    }
}

#[test]
fn one_side_is_smooth_through_its_pole_once_the_drift_is_added() {
    let with_drift = |y: f64| {
        let model = model(&format!(
            "tempered_stable(c_up=0, m=8, y_up=0, c_down=0.1, g=5, y_down={y})"
        ));
        let xi = Complex64::new(9.0, -0.5);
        model.exponent(xi) + Complex64::I * xi * model.martingale_drift(0.0)
    };
    // Each middle value, near the pole, from its neighbours on both sides of the change of form.
    for middle in [0.994, 1.0, 1.006] {
        let [a, b, c, d] = [-2.0, -1.0, 1.0, 2.0].map(|steps| with_drift(middle + 0.004 * steps));
        let cubic = (4.0 * (b + c) - a - d) / 6.0;
        assert!((with_drift(middle) - cubic).norm() < 1e-8 * cubic.norm());
    }
}

/// `ψ₀' = -ad·tanh((aξ - ib)/2)` has no branches, so its integral along a ray is on the right one.
#[test]
fn meixner_is_the_integral_of_its_derivative() {
    let (a, d) = (0.4, 0.7);
    for b in [-3.0, -1.0, 0.0, 2.5] {
        let model = model(&format!("meixner(a={a}, b={b}, d={d})"));
        let slope = |xi: Complex64| -a * d * (0.5 * (a * xi - Complex64::new(0.0, b))).tanh();
        for angle in [0.0, 0.7, 1.3, -1.3, 1.9, -2.5] {
            let step = Complex64::from_polar(1e-3, angle);
            let mut integral = Complex64::ZERO;
            for count in 1..=100_000 {
                let xi = step * f64::from(count);
                let simpson = slope(xi - step) + 4.0 * slope(xi - 0.5 * step) + slope(xi);
                integral += simpson * step / 6.0;
                if count % 250 == 0 {
                    let miss = (model.exponent(xi) - integral).norm();
                    assert!(miss < 1e-10 * integral.norm(), "b = {b} at {xi}: {miss}");
                }
            }
        }
        let far = Complex64::from_polar(1e30, 1.4);
        assert!((model.exponent(far) / far + a * d).norm() < 1e-15);
    }
}

#[test]
fn meixner_without_skew_keeps_its_digits_near_zero() {
    let model = model("meixner(a=0.4, b=0, d=0.7)");
    let xi = Complex64::new(3e-9, -1e-9);
    let leading = -0.25 * 0.7 * (0.4 * xi).powu(2);
    assert!((model.exponent(xi) / leading - 1.0).norm() < 1e-14);
}
