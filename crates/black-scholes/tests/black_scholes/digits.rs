//! Prices and Greeks against `digits.csv`, which `digits.py` computes to 100 digits.

use spitzer_black_scholes::{
    Averaging, BlackScholes, Corridor, FormulaError, Knock, Side, TouchKind, Value,
};

/// The table's own error, relative to a number's natural size: its differences and series end there.
const TABLE_ERROR: f64 = 1e-22;

fn value(product: &str, fields: [f64; 11]) -> Result<Value, FormulaError> {
    let [
        side,
        spot,
        rate,
        dividend,
        sigma,
        life,
        strike,
        lower,
        upper,
        extra,
        change,
    ] = fields;
    let given = |field: f64| (field != 0.0).then_some(field);
    let side = if side > 0.0 { Side::Call } else { Side::Put };
    let corridor = Corridor::new(given(lower), given(upper))?;
    let mut asset = BlackScholes::new(spot, rate, dividend, sigma)?.with_greeks(true);
    if change != 0.0 {
        asset = asset.changing_at(change, rate + 0.03125, dividend, sigma + 0.125)?;
    }
    let listed = Averaging::Listed {
        times: &[0.0, 1.0, 2.0, 7.0].map(|eighths| life * eighths / 8.0),
        fixings: &[extra, 2.0 * extra],
    };
    match product {
        "european" => asset.european(side, strike, life),
        "digital" => asset.digital(side, strike, life, 1.0),
        "out" => asset.barrier(side, strike, life, corridor, Knock::Out, extra),
        "in" => asset.barrier(side, strike, life, corridor, Knock::In, extra),
        "hit" => asset.touch(life, corridor, TouchKind::AtHit, 1.0),
        "expiry" => asset.touch(life, corridor, TouchKind::AtExpiry, 1.0),
        "no-touch" => asset.touch(life, corridor, TouchKind::NoTouch, 1.0),
        "lookback" => asset.lookback(side, given(strike), life, given(extra)),
        "asian" => asset.geometric_asian(side, given(strike), life, Averaging::Even(extra as u32)),
        "listed" => asset.geometric_asian(side, given(strike), life, listed),
        "perpetual" => Ok(asset.perpetual(side, strike)?.0),
        other => panic!("no such product: {other}"),
    }
}

#[test]
fn no_error_is_understated_and_most_are_near_the_rounding() {
    let (mut rows, mut sharp, mut worst) = (0, 0, 0.0f64);
    for line in include_str!("digits.csv").lines().skip(1) {
        let (product, cells) = line.split_once(',').unwrap();
        let numbers: Vec<f64> = cells.split(',').map(|cell| cell.parse().unwrap()).collect();
        let (fields, expected) = numbers.split_first_chunk().unwrap();
        rows += 1;
        let found = match value(product, *fields) {
            Err(FormulaError::DigitsLost) => continue,
            other => other.unwrap(),
        };
        let spot = fields[1];
        let scale = match product {
            "digital" | "hit" | "expiry" | "no-touch" => 1.0,
            _ => spot.max(fields[6]),
        };
        let units = [1.0, spot, spot * spot, 1.0, 1.0, 1.0, 1.0];
        let all = [found.price()].into_iter().chain(found.greeks().unwrap());
        for (index, found) in all.enumerate() {
            let allowed = found.error() + TABLE_ERROR * scale / units[index];
            let share = (found.value() - expected[index]).abs() / allowed;
            assert!(share <= 1.0, "number {index} is {found:?} in {line}");
            worst = worst.max(share);
        }
        sharp += usize::from(found.price().error() <= 1e-12 * scale);
    }
    println!("{sharp} of {rows} within 1e-12; the worst true error is {worst:.2} of that stated");
    assert!(sharp * 10 >= rows * 8, "{sharp} of {rows}");
}
