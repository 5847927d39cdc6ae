//! A fixed amount taken out of `eˣ` or `e⁻ˣ`: a cash dividend, or a fixing of an average.

use spitzer_kernels::rows::{self, Row};

/// A move of the process on a date, by which a positive quantity loses a fixed amount.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Withdrawal {
    /// `eˣ` falls by the amount. If nothing is left, `x` is `-∞` for good.
    FromExponential(f64),
    /// `e⁻ˣ` falls by the amount, to no less than 0. Values are in units of `e⁻ˣ`, so they are
    /// multiplied by the share of it that is left.
    FromReciprocal(f64),
}

impl Withdrawal {
    /// The sign `s` for which `e^{sx}` falls, and the amount.
    pub(crate) fn sign_and_amount(self) -> (f64, f64) {
        match self {
            Self::FromExponential(amount) => (1.0, amount),
            Self::FromReciprocal(amount) => (-1.0, amount),
        }
    }

    /// The position from which nothing is left.
    pub(crate) fn exhausting(self) -> f64 {
        let (sign, amount) = self.sign_and_amount();
        sign * amount.ln()
    }

    /// The position after the withdrawal.
    pub(crate) fn after(self, x: f64) -> f64 {
        let (sign, amount) = self.sign_and_amount();
        let share_taken = (amount * (-sign * x).exp()).min(1.0);
        if share_taken == 1.0 {
            return -sign * f64::INFINITY;
        }
        x + sign * (-share_taken).ln_1p()
    }

    /// The position that the withdrawal moves to `x`.
    pub(crate) fn before(self, x: f64) -> f64 {
        let (sign, amount) = self.sign_and_amount();
        let log_amount = amount.ln();
        let larger = log_amount.max(sign * x);
        let smaller = log_amount.min(sign * x);
        sign * (larger + (smaller - larger).exp().ln_1p())
    }

    /// The positions after the withdrawal, and the factors of the values there.
    pub(crate) fn after_row(self, x: &Row) -> (Row, Row) {
        let (sign, amount) = self.sign_and_amount();
        let reciprocal = rows::exp(&Row::from_fn(|i| -sign * x[i]));
        let share_left = Row::from_fn(|i| (1.0 - amount * reciprocal[i]).max(0.0));
        let log_share = rows::ln(&share_left);
        let positions = Row::from_fn(|i| x[i] + sign * log_share[i]);
        match self {
            Self::FromExponential(_) => (positions, Row::from_fn(|_| 1.0)),
            Self::FromReciprocal(_) => (positions, share_left),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_amount_is_taken_out_and_can_be_put_back() {
        let dividend = Withdrawal::FromExponential(0.5);
        let fixing = Withdrawal::FromReciprocal(0.5);
        assert!((dividend.after(2f64.ln()) - 1.5f64.ln()).abs() < 1e-15);
        assert!((fixing.after(-2f64.ln()) + 1.5f64.ln()).abs() < 1e-15);
        assert_eq!(dividend.after(-1.0), f64::NEG_INFINITY);
        assert_eq!(fixing.after(1.0), f64::INFINITY);
        for withdrawal in [dividend, fixing] {
            assert!((withdrawal.before(withdrawal.after(0.3)) - 0.3).abs() < 1e-15);
            let (positions, _) = withdrawal.after_row(&Row::from_fn(|_| 0.3));
            assert!((positions[9] - withdrawal.after(0.3)).abs() < 1e-15);
        }
        assert!((fixing.after_row(&Row::ZERO).1[0] - 0.5).abs() < 1e-15);
    }
}
