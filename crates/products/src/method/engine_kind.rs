//! The engines behind the methods.

use std::fmt;

/// What computed a price. Method `auto` takes the first of the first three that applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EngineKind {
    /// A formula: under Black–Scholes, or for a contract whose past has settled what it pays.
    ClosedForm,
    /// Transforms on bent contours. It needs equal steps of one law, or a payoff on one variable,
    /// and its cost does not grow with the dates.
    WienerHopf,
    /// Backward induction from date to date. It needs only independent steps.
    Stepping,
    /// The uniform grid of methods `spitzer` and `green`.
    Grid,
    /// The paths of methods `monte-carlo` and `monte-carlo-dpw`.
    Simulation,
}

impl EngineKind {
    /// The engine's name, as the command spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::ClosedForm => "closed-form",
            Self::WienerHopf => "wiener-hopf",
            Self::Stepping => "stepping",
            Self::Grid => "grid",
            Self::Simulation => "simulation",
        }
    }
}

impl fmt::Display for EngineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
