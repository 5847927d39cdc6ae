//! The table of products: each one's name, its own fields in words, and the function that reads
//! them.

use spitzer_products::Contract;

use super::Reader;
use super::vocabulary::vocabulary;
use crate::{Field, FieldError};

/// Each row is the variant, the name, the method of [`Reader`] that reads it, and its fields.
macro_rules! products {
    ($($variant:ident $name:literal, $read:ident, $terms:literal;)*) => {
        vocabulary! {
            /// A value of the `product` field.
            Product { $(#[doc = concat!("It takes ", $terms, ".")] $variant $name),* }
        }

        impl Product {
            /// The contract's own fields, in words.
            pub fn terms(self) -> &'static str {
                match self {
                    $(Self::$variant => $terms),*
                }
            }
        }

        impl Reader<'_, '_> {
            pub(super) fn contract(&mut self, product: Product) -> Result<Contract, FieldError> {
                match product {
                    $(Product::$variant => self.$read()),*
                }
            }
        }
    };
}

// A new product goes at the end: the variants' numbers are public.
products! {
    European "european", european, "side, strike and maturity";
    Quantile "quantile", quantile, "side, strike, maturity, dates or schedule, alpha and fixings";
    Perpetual "perpetual", perpetual, "side, strike and interval";
    Touch "touch", touch, "lower, upper, maturity, dates or schedule (interval, if the maturity is \
        perpetual), knock, pay, cash and hit";
    Overshoot "overshoot", overshoot, "lower or upper, and interval";
    Lookback "lookback", lookback, "side, strike, maturity, dates or schedule, extremum and fixings";
    Barrier "barrier", barrier, "side, strike, maturity, dates or schedule, lower, upper, knock, \
        rebate and hit";
    Bermudan "bermudan", bermudan, "side, strike, maturity, and dates or schedule";
    American "american", american, "side, strike and maturity";
    Asian "asian", asian, "side, strike, maturity, dates or schedule, average and fixings";
    Digital "digital", digital, "side, strike, maturity and cash";
    Autocall "autocall", autocall, "strike, maturity, schedule, upper, lower, coupon, cash, \
        coupon_level, memory, watch, fixings and hit";
}

impl Product {
    /// Whether version 0.1 had it.
    pub(super) fn is_of_first_release(self) -> bool {
        self as usize <= Self::Barrier as usize
    }
}

impl Reader<'_, '_> {
    pub(super) fn product(&mut self) -> Result<Product, FieldError> {
        let products = Product::ALL
            .iter()
            .map(|&product| (product.name(), product));
        self.choice(Field::Product, products)
    }

    /// Whether version 0.1 could price the row. It can tell by the life and the dates alone: a row
    /// that lacks another field is refused however it is read.
    pub(super) fn is_complete_in_first_release(&self, product: Product) -> bool {
        use Product::{European, Overshoot, Perpetual};
        let has_no_expiry = self
            .peek(Field::Maturity)
            .is_some_and(|value| value.is("perpetual"));
        let needs_no_dates = [European, Perpetual, Overshoot].contains(&product) || has_no_expiry;
        let has_dates = self.is_given(Field::Dates) && self.has_maturity();
        product.is_of_first_release() && (needs_no_dates || has_dates)
    }
}
