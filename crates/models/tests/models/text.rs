//! The models' text.

use spitzer_models::Model;

use crate::model;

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
        ("meixner(a=0.5, b=2.7, d=1)", "b is 2.7"),
        (
            "bilateral_gamma(alpha_up=1, lambda_up=1, alpha_down=1, lambda_down=1)",
            "lambda_up is 1",
        ),
        (
            "tempered_stable(c_up=0, m=5, y_up=0, c_down=0, g=5, y_down=1)",
            "c_down is 0",
        ),
        ("gaussian(sigma=0.2) +", "between two models"),
        ("gaussian(sigma=0.2) gaussian(sigma=0.1)", "joined by '+'"),
        (
            "gaussian(sigma=0.2) + vg(sigma=0.2)",
            "'vg(sigma=0.2)': theta is missing",
        ),
        (&["gaussian(sigma=0.2)"; 17].join("+"), "17 terms"),
    ] {
        let refusal = text.parse::<Model>().unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_sum_numbers_the_names_that_its_terms_share() {
    let sum = model("vg(sigma=2e-1, theta=+0.1, nu=0.025e+1)+gaussian(sigma=10%)");
    let text = "vg(sigma=0.2, theta=0.1, nu=0.25) + gaussian(sigma=0.1)";
    assert_eq!(
        (sum.to_string().as_str(), sum.name()),
        (text, "vg+gaussian")
    );
    let named = [
        ("sigma_1", 0.2),
        ("theta", 0.1),
        ("nu", 0.25),
        ("sigma_2", 0.1),
    ];
    assert_eq!(sum.parameters(), named);
    assert_eq!(Model::parse_with("vg + gaussian", &named).unwrap(), sum);
    assert_eq!(
        Model::from_values(sum.name(), &[0.2, 0.1, 0.25, 0.1]).unwrap(),
        sum
    );
    let refusal = Model::parse_with(text, &[("sigma", 0.3)]).unwrap_err();
    assert!(refusal.to_string().ends_with("sigma_1, theta, nu, sigma_2"));

    let three = sum.clone() + model("nig(alpha=15, beta=-5, delta=0.5)");
    assert_eq!(three.terms().len(), 3);
    assert_eq!(three, model(&three.to_string()));
    assert_ne!(sum, sum.with_parameters(&[0.2, 0.1, 0.25, 0.3]).unwrap());
    assert!(sum.with_parameters(&[0.2]).is_err());
}
