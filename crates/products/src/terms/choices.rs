//! The terms that are one of two words.

use std::fmt;

/// Whether an option gains as the price rises or falls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Side {
    /// The right to buy.
    Call,
    /// The right to sell.
    Put,
}

impl Side {
    /// 1 for a call, -1 for a put.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Call => 1.0,
            Self::Put => -1.0,
        }
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Call => Self::Put,
            Self::Put => Self::Call,
        }
    }

    pub(crate) fn payoff(self, price: f64, strike: f64) -> f64 {
        (self.sign() * (price - strike)).max(0.0)
    }
}

/// Whether hitting a level starts a contract or ends it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Knock {
    /// It pays only if a level is hit.
    In,
    /// It pays only if none is.
    Out,
}

/// When a touch pays.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Pay {
    /// As the level is hit.
    Hit,
    /// At maturity.
    Expiry,
}

/// How an Asian option averages its prices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
pub enum Average {
    /// Their sum over their count.
    #[default]
    Arithmetic,
    /// The exponential of the mean of their logarithms.
    Geometric,
}

macro_rules! spelt {
    ($kind:ident: $($variant:ident = $word:literal),*) => {
        impl $kind {
            /// The word for it, as the command spells it.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $word),*
                }
            }
        }

        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.name())
            }
        }
    };
}

spelt!(Side: Call = "call", Put = "put");
spelt!(Knock: In = "in", Out = "out");
spelt!(Pay: Hit = "hit", Expiry = "expiry");
spelt!(Average: Arithmetic = "arithmetic", Geometric = "geometric");
