//! A price, or its derivative in the spot, as a weighted sum of expectations.
//!
//! With `Y` a log return and `x = ln(K/S)`, an option on `S·e^Y` is worth `K·f(x)`, where `f` is
//! `E (±(e^{Y−x} − 1))⁺`. So `S·∂V/∂S = K·(f ± P(exercise))`, and `S²·∂²V/∂S² = K·density(x)`.

use spitzer_fluctuation::{Clock, Estimate, Extreme, Functional, Passage, Reward};

use crate::{Levels, Market, PricingError, Side};

/// Which derivative in the spot `S`: the price `V`, `S·∂V/∂S`, or `S²·∂²V/∂S²`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum SpotOrder {
    Price,
    Delta,
    Gamma,
}

/// A random log return. Expectations of the same one are computed together.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Variable {
    /// The log return at this time.
    Terminal(f64),
    /// Its maximum, its minimum or a quantile.
    Extreme(Extreme),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Expectation {
    /// Of a function of one variable.
    Of(Variable, Functional),
    /// Of a reward on the paths that hit a level.
    OnHit(Clock, Passage),
}

/// A European's share of the error allowed, beside 1 for any other expectation. Tuned on the speed
/// benchmarks: its digits are so cheap that it leaves nearly all to the others.
const TERMINAL_ERROR_WEIGHT: f64 = 0.05;

impl Expectation {
    /// Its share of the error that a sum is allowed.
    pub fn error_weight(&self) -> f64 {
        match self {
            Self::Of(Variable::Terminal(_), _) => TERMINAL_ERROR_WEIGHT,
            Self::Of(Variable::Extreme(_), _) | Self::OnHit(..) => 1.0,
        }
    }
}

/// `ln(level / spot)`, with all its digits even if they are close.
pub(super) fn log_ratio(level: f64, spot: f64) -> f64 {
    // Within a factor of two their difference is exact.
    if (0.5..2.0).contains(&(level / spot)) {
        ((level - spot) / spot).ln_1p()
    } else {
        (level / spot).ln()
    }
}

/// Products describe their price; the decomposition keeps the terms of the derivative that it was
/// made for.
#[derive(Debug, Clone)]
pub(super) struct Decomposition {
    pub market: Market,
    order: SpotOrder,
    /// The part that needs no integral.
    pub known: Estimate,
    pub terms: Vec<(f64, Expectation)>,
    pub timing: Timing,
    /// Whether derivatives are from below, because the spot may not rise.
    pub from_below: bool,
}

/// The parts of a price that are not discounted from expiry at the rate, as all the rest is.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Timing {
    /// What is paid today.
    pub now: f64,
    /// What is discounted at the dividend yield.
    pub delivered: f64,
}

/// A strike at the spot is taken to be this far from it, for derivatives from one side. Derived: a
/// few roundings, so that nothing else can tell the two apart.
const JUST_BESIDE: f64 = 1e-15;

impl Decomposition {
    pub fn new(market: Market, order: SpotOrder) -> Self {
        Self {
            market,
            order,
            known: Estimate::rounded(0.0),
            terms: Vec::new(),
            timing: Timing::default(),
            from_below: false,
        }
    }

    /// Empties it for another row, keeping its memory.
    pub fn reset(&mut self, market: Market) {
        let mut terms = std::mem::take(&mut self.terms);
        terms.clear();
        *self = Self {
            terms,
            ..Self::new(market, self.order)
        };
    }

    pub fn needs_integral(&self) -> bool {
        !self.terms.is_empty()
    }

    pub fn discount(&self, time: f64) -> f64 {
        (-self.market.rate * time).exp()
    }

    /// The log return that takes the spot to `level`.
    pub fn log_return(&self, level: f64) -> f64 {
        log_ratio(level, self.market.spot)
    }

    /// Adds an amount that does not depend on the spot.
    pub fn cash(&mut self, amount: f64) {
        if self.order == SpotOrder::Price {
            self.known = self.known + Estimate::rounded(amount);
        }
    }

    /// Adds an amount that is paid today, whatever the maturity.
    pub fn cash_now(&mut self, amount: f64) {
        self.cash(amount);
        self.timing.now += amount;
    }

    /// Adds `units` of the asset, delivered at `time`.
    pub fn forward(&mut self, units: f64, time: f64) {
        let units = units * (-self.market.dividend * time).exp();
        self.asset(units);
        self.timing.delivered += units * self.market.spot;
    }

    /// Adds `units` times the spot.
    pub fn asset(&mut self, units: f64) {
        if self.order != SpotOrder::Gamma {
            self.known = self.known + Estimate::rounded(units * self.market.spot);
        }
    }

    /// Adds `weight` times the expected price `S·e^variable`.
    pub fn mean(&mut self, weight: f64, variable: Variable) {
        if self.order != SpotOrder::Gamma {
            self.ask(
                weight * self.market.spot,
                Expectation::Of(variable, Functional::Exponential),
            );
        }
    }

    /// Adds `weight` times an option's expected payoff on the price `S·e^variable`, or on the spot if there is none.
    pub fn option(&mut self, weight: f64, variable: Option<Variable>, side: Side, strike: f64) {
        let Some(variable) = variable else {
            let spot = self.market.spot;
            let is_above = spot > strike || spot == strike && !self.from_below;
            if is_above == (side == Side::Call) {
                self.asset(weight * side.sign());
                self.cash(-weight * side.sign() * strike);
            }
            return;
        };
        let x = self.log_return(strike);
        let off_kink = match (x == 0.0, self.from_below) {
            (false, _) => x,
            (true, false) => -JUST_BESIDE,
            (true, true) => JUST_BESIDE,
        };
        let (payoff, exercised) = match side {
            Side::Call => (Functional::Call(x), Functional::Above(off_kink)),
            Side::Put => (Functional::Put(x), Functional::Below(off_kink)),
        };
        let order = self.order;
        let mut ask = |sign: f64, functional| {
            self.ask(
                sign * weight * strike,
                Expectation::Of(variable, functional),
            )
        };
        match order {
            SpotOrder::Price => ask(1.0, payoff),
            SpotOrder::Delta => {
                ask(1.0, payoff);
                ask(side.sign(), exercised);
            }
            SpotOrder::Gamma => ask(1.0, Functional::Density(off_kink)),
        }
    }

    /// Adds `weight` times the expected `reward` on the paths that hit a level. With no clock, none do.
    pub fn on_hit(
        &mut self,
        weight: f64,
        clock: Option<Clock>,
        levels: Levels,
        reward: Reward,
    ) -> Result<(), PricingError> {
        let Some(clock) = clock else { return Ok(()) };
        let lower = levels.lower.map(|level| self.log_return(level));
        let upper = levels.upper.map(|level| self.log_return(level));
        let passage = Passage::new(lower, upper, reward)?;
        let order = self.order;
        let mut ask =
            |sign: f64, passage| self.ask(sign * weight, Expectation::OnHit(clock, passage));
        match order {
            SpotOrder::Price => ask(1.0, passage),
            SpotOrder::Delta => ask(1.0, passage.derivative()),
            SpotOrder::Gamma => {
                ask(-1.0, passage.derivative());
                ask(1.0, passage.derivative().derivative());
            }
        }
        Ok(())
    }

    fn ask(&mut self, weight: f64, expectation: Expectation) {
        if weight != 0.0 {
            self.terms.push((weight, expectation));
        }
    }
}
