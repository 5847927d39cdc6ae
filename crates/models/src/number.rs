//! Numbers as text.

use std::fmt;

/// Reads a finite number written as `-0.01`, `1e-3`, `2/3` or `5%`.
pub fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    if let Some(percent) = text.strip_suffix('%') {
        return hundredth(percent.trim_end()).or_else(|| Some(plain(percent)? / 100.0));
    }
    plain(text).or_else(|| {
        let (top, bottom) = text.split_once('/')?;
        Some(plain(top)? / plain(bottom)?).filter(|value| value.is_finite())
    })
}

fn plain(text: &str) -> Option<f64> {
    let value: f64 = text.trim().parse().ok()?;
    value.is_finite().then_some(value)
}

/// Shifting the exponent rounds once, so 2.9% is the same number as 0.029.
fn hundredth(digits: &str) -> Option<f64> {
    const SHIFT: &[u8] = b"e-2";
    let mut buffer = [0; 32];
    let Some(shifted) = buffer.get_mut(..digits.len() + SHIFT.len()) else {
        return plain(&format!("{digits}e-2"));
    };
    let (head, tail) = shifted.split_at_mut(digits.len());
    head.copy_from_slice(digits.as_bytes());
    tail.copy_from_slice(SHIFT);
    plain(str::from_utf8(shifted).ok()?)
}

/// Shows a number in the fewest digits that read back as it, with an exponent only if it is tiny
/// or huge.
pub fn display_number(value: f64) -> impl fmt::Display {
    struct Number(f64);

    impl fmt::Display for Number {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            let Self(value) = *self;
            if value == 0.0 || (1e-5..1e15).contains(&value.abs()) {
                write!(f, "{value}")
            } else {
                write!(f, "{value:e}")
            }
        }
    }
    Number(value)
}

/// `value` to so many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    let decimals = digits.clamp(1, 17) - 1;
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::parse_number;

    #[test]
    fn a_percentage_is_the_very_number_that_its_decimal_is() {
        let long = format!("2.9{}%", "0".repeat(40));
        for text in ["2.9%", " 2.9 % ", &long] {
            assert_eq!(parse_number(text), Some(0.029));
        }
        assert_eq!(parse_number("1e1%"), Some(0.1));
        for text in ["%", "inf%", "1/2%", "1/0", "é%"] {
            assert_eq!(parse_number(text), None, "{text}");
        }
    }
}
