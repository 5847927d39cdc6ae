//! Numbers for people: the digits that hold, and no more.

/// The most significant digits that a float always keeps.
const MOST_DIGITS: i32 = 15;

/// So many are shown however large the error, or a price could not be recognised.
const FEWEST_DIGITS: i32 = 4;
/// A value under this share of its error is noise around 0, and has no digits to show.
const NOISE: f64 = 1e-3;

/// `value` to the last decimal place in which `error` and rounding together stay within one unit, but
/// to four significant digits at least.
pub fn within(value: f64, error: f64) -> String {
    if value == 0.0 && error == 0.0 {
        return "0".to_owned();
    }
    let finest = magnitude(value) + 1 - MOST_DIGITS;
    if error == 0.0 {
        // An exact value needs no row of zeros.
        let rounded = to_place(value, finest);
        return rounded
            .parse()
            .ok()
            .filter(|_| !rounded.contains('e'))
            .map_or(rounded, |exact: f64| exact.to_string());
    }
    let mut place = (2.0 * error).log10().ceil() as i32;
    let is_noise = value.abs() < NOISE * error && place < 0;
    if value != 0.0 && !is_noise {
        place = place.min(magnitude(value) + 1 - FEWEST_DIGITS).min(0);
    }
    to_place(value, place.max(finest))
}

/// `value` to so many significant digits.
pub fn significant(value: f64, digits: i32) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else {
        to_place(value, magnitude(value) + 1 - digits)
    }
}

/// An error to two digits, rounded up so that it still holds.
pub fn error_bound(error: f64) -> String {
    let nearest = format!("{error:.1e}");
    match nearest.parse::<f64>() {
        _ if error == 0.0 => "0".to_owned(),
        Ok(shown) if shown < error => format!("{:.1e}", shown + 10f64.powi(magnitude(error) - 1)),
        _ => nearest,
    }
}

/// The power of ten of the leading digit.
fn magnitude(value: f64) -> i32 {
    value.abs().max(f64::MIN_POSITIVE).log10().floor() as i32
}

/// `value` rounded to a multiple of `10^place`.
fn to_place(value: f64, place: i32) -> String {
    let after_first = magnitude(value) - place;
    if after_first >= 0 && (place > 0 || magnitude(value) < -5) {
        format!("{value:.*e}", after_first as usize)
    } else if (-20..=0).contains(&place) {
        format!("{value:.*}", -place as usize)
    } else {
        "0".to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::{error_bound, significant, within};

    #[test]
    fn only_the_digits_that_hold_are_shown() {
        assert_eq!(within(5.188581753780, 3e-9), "5.18858175");
        assert_eq!(within(5.188581753780, 6e-9), "5.1885818");
        assert_eq!(within(1.2e-14, 3e-9), "0.00000000");
        assert_eq!(within(1.08091e-10, 3e-15), "1.0809e-10");
        assert_eq!(within(1.0 / 3.0, 1e-30), "0.333333333333333");
    }

    #[test]
    fn a_large_error_leaves_enough_digits_to_recognise_the_value() {
        assert_eq!(within(10.4123, 0.75), "10.41");
        assert_eq!(within(50.0, 50.0), "50.00");
        assert_eq!(within(0.00312, 40.0), "0.003120");
        assert_eq!(within(123456.0, 300.0), "123456");
        assert_eq!(within(7.5, f64::INFINITY), "7.500");
        assert_eq!(within(0.0, 50.0), "0");
    }

    #[test]
    fn exact_values_are_short() {
        assert_eq!(
            [within(100.0, 0.0), within(0.0, 0.0), within(0.1 + 0.2, 0.0)],
            ["100", "0", "0.3"]
        );
        assert_eq!(
            [significant(-0.012345678, 6), significant(0.0, 6)],
            ["-0.0123457", "0"]
        );
    }

    #[test]
    fn errors_round_up() {
        assert_eq!(
            [3.11e-12, 3.1e-12, 9.91e-3, 0.0].map(error_bound),
            ["3.2e-12", "3.1e-12", "1.0e-2", "0"]
        );
    }
}
