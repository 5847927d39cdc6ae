//! Trades whose stated error was once below the true one. Each value is from a far finer run,
//! or from an identity.

use crate::shell::run;

/// The terms, the tolerance at which the fault showed, the right price, and that price's own error.
const TRADES: [(&str, f64, f64, f64); 9] = [
    // A run of few steps is read at a point, where a panel errs by more than its mean.
    (
        "lookback --model 'gaussian(sigma=0.190513)' --spot 100 --rate=0.0370956 --dividend=0 \
         --side=put --strike=100 --maturity=0.030136986301369864 \
         --schedule='0.005479452054794521 0.030136986301369864'",
        1e-6,
        1.4809831434842582,
        2.9e-13,
    ),
    (
        "american --model 'meixner(a=0.212031, b=0.495609, d=0.187328)' --spot 100 \
         --rate=0.0998716 --dividend=0 --side=call --strike=100.951 \
         --maturity=0.14794520547945206",
        1e-6,
        0.9285994700305414,
        3.3e-13,
    ),
    // A call leaves a jump in the density, which later dates must allow for.
    (
        "autocall --model 'cgmy(c=0.064265, g=1.64151, m=20.9711, y=0.786965)' --spot 100 \
         --rate=0.0804108 --dividend=0 --strike=103.321 --maturity=0.08767123287671233 \
         --schedule='0.04657534246575343 0.06027397260273973 0.07123287671232877 \
         0.08767123287671233' --upper=104.987 --lower=96.1939 --coupon=0.0105181 --cash=1 \
         --coupon-level=94.5366 --watch='0 0.057534246575342465 0.06575342465753424 \
         0.0821917808219178' --memory=yes --fixings='99 99 97.8774'",
        1e-8,
        1.025838031975409,
        4.2e-13,
    ),
    // A cash dividend carries the jump at a level in among the paths that are alive.
    (
        "barrier --model 'bilateral_gamma(alpha_up=1.69835, lambda_up=10.2959, \
         alpha_down=12.9953, lambda_down=36.3783)' --spot 100 \
         --rate='0.021917808219178082=0.0883298 0.0273972602739726=0.0902083 \
         0.08767123287671233=0.0924495' --dividend=0 \
         --cash-dividends='0.0136986301369863=0.359639 0.0273972602739726=2.57502' --side=put \
         --strike=98.422 --maturity=0.043835616438356165 --schedule='0.0027397260273972603 \
         0.005479452054794521 0.00821917808219178 0.010958904109589041 0.0136986301369863 \
         0.01643835616438356 0.019178082191780823 0.021917808219178082 0.024657534246575342 \
         0.0273972602739726 0.030136986301369864 0.03287671232876712 0.0410958904109589 \
         0.043835616438356165' --upper=100.071 --knock=in",
        1e-8,
        1.2773703706939459,
        3.8e-12,
    ),
    // Two extrapolations agreed by chance.
    (
        "bermudan --model '0.010958904109589041=meixner(a=0.630348, b=-0.350686, d=1.74749) \
         0.04657534246575343=cgmy(c=2.3299, g=7.52391, m=42.4839, y=0.128479)' --spot 100 \
         --rate=0.0986461 --dividend=-0.0238827 --side=put --strike=100 \
         --maturity=0.04657534246575343 --schedule=0..0.0273972602739726",
        1e-8,
        1.8517175625873392,
        1.9e-7,
    ),
    (
        "american --model 'vg(sigma=0.110678, theta=-0.318831, nu=0.954899)' --spot 100 \
         --rate=0.0928565 --dividend=0.0213787 --side=put --strike=79.7057 \
         --maturity=0.20273972602739726",
        1e-8,
        0.9492266794492963,
        1.3e-7,
    ),
    (
        "asian --model 'bilateral_gamma(alpha_up=18.2358, lambda_up=98.4851, \
         alpha_down=0.796248, lambda_down=9.21703)' --spot 100 \
         --rate='0.0027397260273972603=0.0453827 0.010958904109589041=0.0413859' \
         --dividend='0.0027397260273972603=-0.0139765 0.010958904109589041=-0.0151414' \
         --side=put --strike=floating --maturity=0.005479452054794521 --dates=continuous \
         --average=arithmetic",
        1e-6,
        0.030788236866454807,
        1.6e-9,
    ),
    (
        "autocall --model '0.057534246575342465=cgmy(c=3.04633, g=8.87193, m=32.1054, \
         y=0.0770234) 0.11506849315068493=cgmy(c=1.4074, g=49.0427, m=5.18601, y=0.00581057) + \
         gaussian(sigma=0.23087) 0.1726027397260274=cgmy(c=0.242987, g=2.56935, m=13.9705, \
         y=0.0867505)' --spot 100 --rate='0.08767123287671233=0.0479835 \
         0.1589041095890411=0.0448345 0.16712328767123288=0.0417273 \
         0.3452054794520548=0.0425312' --dividend='0.16164383561643836=-0.0117102 \
         0.3452054794520548=-0.0122898' --strike=109.822 --maturity=0.1726027397260274 \
         --schedule='0 0.0136986301369863 0.01643835616438356 0.12054794520547946 \
         0.12602739726027398 0.1726027397260274' --upper=112.117 --lower=96.6749 \
         --coupon=0.0440505 --cash=1 --coupon-level=112.117 \
         --watch=0.005479452054794521..0.1726027397260274",
        1e-6,
        0.9268374767167096,
        2.0e-10,
    ),
    // Under high damping, two runs shared their rounding.
    (
        "barrier --model 'vg(sigma=0.951145, theta=-0.271901, nu=1.02984)' --spot 100 \
         --rate=0.0746728 --dividend=0 --side=put --strike=103.378 --maturity=0.0727246 \
         --dates=continuous --lower=77.5318 --knock=in",
        1e-10,
        3.0244642863690525,
        2.3e-11,
    ),
];

fn priced(terms: &str) -> serde_json::Value {
    serde_json::from_str(&run(&format!("spitzer price {terms} --json")).out).unwrap()
}

fn number(result: &serde_json::Value, key: &str) -> f64 {
    result[key].as_f64().unwrap()
}

#[test]
fn each_stated_error_covers_the_true_one() {
    for (terms, tolerance, right, its_error) in TRADES {
        let found = priced(&format!("{terms} --tolerance {tolerance:e}"));
        let gap = (number(&found, "price") - right).abs();
        assert_eq!(found["status"], "ok", "{terms}");
        assert!(gap <= number(&found, "error") + its_error, "{terms}");
    }
}

#[test]
fn a_boundary_that_comes_and_goes_is_resolved_under_a_rough_law() {
    let found = priced(
        "american --model 'vg(sigma=0.12, theta=-0.2, nu=0.6)' --spot 100 --rate 0.04 --side put \
         --dividend '0.05=0 0.06=0.01 0.07=0 0.08=0.01 0.1=0 0.11=0.007 0.5=0' --strike 100 \
         --maturity 0.5",
    );
    assert_eq!(found["status"], "ok");
    assert!((number(&found, "price") - 4.287_071_4).abs() < 1e-6);
}

#[test]
fn ripples_that_few_random_steps_would_hide_are_found() {
    let found = priced(
        "american --model 'merton(sigma=0.0421894, intensity=6.73467, jump_mean=-0.221353, \
         jump_std=0.0363268)' --spot 100 --rate 0.0190604 --dividend 0.0409293 --side call \
         --strike 115.242 --maturity 1.1616438356164382 --tolerance 1e-6",
    );
    let gap = (number(&found, "price") - 16.229_642_6).abs();
    assert!(gap < number(&found, "error").min(1e-4), "{found}");
}

#[test]
fn a_simulated_put_is_exercised_after_its_dividend_and_not_before() {
    let terms = "american --model 'gaussian(sigma=0.08)' --spot 100 --rate 0.02 --side put \
                 --cash-dividends 0.005=8 --strike 100 --maturity 0.008";
    let simulated = priced(&format!("{terms} --method monte-carlo --paths 10000"));
    let gap = number(&simulated, "price") - number(&priced(terms), "price");
    assert!(gap.abs() < 0.03, "{gap}");
}

#[test]
fn a_boundary_too_deep_to_be_sought_is_not_given() {
    let terms = "bermudan --model 'gaussian(sigma=0.2)' --spot 100 --rate 0.02 --side put \
                 --cash-dividends 0.003=0.13 --strike 102 --maturity 0.05 --dates 4";
    assert!(priced(terms)["boundary"].is_null());
}

#[test]
fn delta_on_a_lower_level_is_warned_of_by_either_engine() {
    for rate in ["0.05", "'0.5=0.05 1=0.04'"] {
        let ran = run(&format!(
            "spitzer price barrier --model 'nig(alpha=15, beta=-5, delta=0.5)' --spot 90 --rate {rate} \
             --side call --strike 100 --maturity 1 --dates 12 --lower 90 --knock out --greeks=delta"
        ));
        assert!(ran.err.contains("did not settle"), "{ran:?}");
    }
}
