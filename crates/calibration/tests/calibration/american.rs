use spitzer_calibration::{
    Dropped, EuropeanEquivalents, Expiry, Quote, QuotedExercise, Selection, Smile, forwards,
};
use spitzer_models::Model;
use spitzer_products::{American, Market, Method, Side, Stop, price};

const SPOT: f64 = 100.0;
const VOL: f64 = 0.3;

/// Calls and puts from two and a half deviations below the spot to as far above. With a `tick`,
/// the bid and the ask are the ticks on either side of the price.
fn chain(rate: f64, dividend: f64, tick: Option<f64>) -> Vec<Expiry> {
    let model = Model::from_values("gaussian", &[VOL]).unwrap();
    let market = Market::new(SPOT, rate, dividend).unwrap();
    let expiry = |maturity: f64| {
        let quote = |side, step: i32| {
            let strike = SPOT * (0.25 * f64::from(step) * VOL * maturity.sqrt()).exp();
            let option = American::new(side, strike, maturity).unwrap().into();
            let exact = price(&option, &model, &market, &Method::default())
                .unwrap()
                .price();
            let bid = tick.map_or(exact, |tick| (exact / tick).floor() * tick);
            Quote::bid_ask(side, strike, bid, bid + tick.unwrap_or(0.0))
        };
        let quotes = (-10..=10).flat_map(|step| [quote(Side::Call, step), quote(Side::Put, step)]);
        Expiry::new("", maturity, quotes.collect()).unwrap()
    };
    [0.05, 0.5, 1.5].map(expiry).to_vec()
}

/// The largest errors in rate × time, in yield × time and in a volatility out of the money.
fn errors(expiries: &[Expiry], rate: f64, dividend: f64) -> [f64; 3] {
    let mut errors = [0.0_f64; 3];
    for (expiry, forward) in expiries.iter().zip(forwards(expiries, Some(SPOT))) {
        let (forward, maturity) = (forward.unwrap(), expiry.maturity());
        let found_rate = -forward.discount().ln() / maturity;
        let found_dividend = found_rate - (forward.price() / SPOT).ln() / maturity;
        errors[0] = errors[0].max(maturity * (found_rate - rate).abs());
        errors[1] = errors[1].max(maturity * (found_dividend - dividend).abs());
        let selection = Selection::out_of_the_money()
            .with_deviations(2.0, 2.0)
            .unwrap();
        let smile = Smile::clean(expiry, forward, &selection, &mut Dropped::default());
        assert!(smile.points().len() >= 6);
        for point in smile.points() {
            errors[2] = errors[2].max((point.vol() - VOL).abs());
        }
    }
    errors
}

fn equivalents(chain: &[Expiry]) -> EuropeanEquivalents {
    EuropeanEquivalents::new(chain, SPOT, QuotedExercise::American, &[], &Stop::default()).unwrap()
}

#[test]
fn the_rate_the_yield_and_the_volatility_come_back_where_parity_alone_is_far_off() {
    assert!(errors(&chain(0.06, 0.0, None), 0.06, 0.0)[0] > 0.03);
    for (rate, dividend) in [(0.06, 0.0), (0.04, 0.04), (0.001, 0.05), (0.15, 0.02)] {
        let found = equivalents(&chain(rate, dividend, None));
        let errors = errors(found.expiries(), rate, dividend);
        assert!(
            errors.iter().all(|error| *error < 2e-5),
            "{rate}, {dividend}: {errors:?}"
        );
        assert!(found.left_out() > 0 && found.rate_error() < 1e-4);
    }
}

#[test]
fn prices_in_cents_still_give_the_rate_and_what_is_given_is_kept() {
    let chain = chain(0.05, 0.01, Some(0.02));
    let errors_found = errors(equivalents(&chain).expiries(), 0.05, 0.01);
    assert!(
        errors_found[0] < 1e-3 && errors_found[1] < 1e-3,
        "{errors_found:?}"
    );

    let given = |expiry: &Expiry| expiry.clone().with_rate(0.05)?.with_dividend(0.01);
    let given: Vec<Expiry> = chain.iter().map(|expiry| given(expiry).unwrap()).collect();
    let found = equivalents(&given);
    let errors = errors(found.expiries(), 0.05, 0.01);
    assert!(errors[0] < 1e-12 && errors[1] < 1e-12 && found.rate_error() == 0.0);
}
