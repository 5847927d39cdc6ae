//! A price, or its derivative in the spot, as a weighted sum of expectations.

use spitzer_fluctuation::{Clock, Estimate, Extreme, Functional, Passage, Reward};

use super::Order;
use crate::{Levels, Market, PricingError, Side};

/// The law that a question is put to. Questions to the same law are answered together.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Law {
    /// That of the log return at this time.
    Terminal(f64),
    Extreme(Extreme),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Question {
    Expectation(Law, Functional),
    Passage(Clock, Passage),
}

impl Question {
    /// Its share of a price's tolerance. A European is so cheap that it leaves most to the others.
    pub fn claim(&self) -> f64 {
        if matches!(self, Self::Expectation(Law::Terminal(_), _)) {
            0.05
        } else {
            1.0
        }
    }
}

/// Products describe their price; the recipe keeps the terms of the derivative that it was made for.
#[derive(Debug, Clone)]
pub(super) struct Recipe {
    pub market: Market,
    order: Order,
    pub known: Estimate,
    pub terms: Vec<(f64, Question)>,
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

/// A strike at the spot is taken to be this far from it, for derivatives from one side.
const JUST_BESIDE: f64 = 1e-15;

impl Recipe {
    pub fn new(market: Market, order: Order) -> Self {
        Self {
            market,
            order,
            known: Estimate::rounded(0.0),
            terms: Vec::new(),
            timing: Timing::default(),
            from_below: false,
        }
    }

    pub fn has_questions(&self) -> bool {
        !self.terms.is_empty()
    }

    pub fn discount(&self, time: f64) -> f64 {
        (-self.market.rate * time).exp()
    }

    /// The log return that takes the spot to `level`.
    pub fn log_return(&self, level: f64) -> f64 {
        let spot = self.market.spot;
        // The difference is exact near the spot, where the ratio would lose digits.
        if (0.5..2.0).contains(&(level / spot)) {
            ((level - spot) / spot).ln_1p()
        } else {
            (level / spot).ln()
        }
    }

    /// Adds a sum that does not depend on the spot.
    pub fn cash(&mut self, amount: f64) {
        if self.order == Order::Price {
            self.known = self.known + Estimate::rounded(amount);
        }
    }

    /// Adds a sum that is paid today, whatever the maturity.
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
        if self.order != Order::Gamma {
            self.known = self.known + Estimate::rounded(units * self.market.spot);
        }
    }

    /// Adds `weight` times the expected price under `law`.
    pub fn mean(&mut self, weight: f64, law: Law) {
        if self.order != Order::Gamma {
            self.ask(
                weight * self.market.spot,
                Question::Expectation(law, Functional::Exponential),
            );
        }
    }

    /// Adds `weight` times an option's expected payoff on the price under `law`, or on the spot if there is none.
    pub fn option(&mut self, weight: f64, law: Option<Law>, side: Side, strike: f64) {
        let Some(law) = law else {
            if (self.market.spot > strike || self.market.spot == strike && !self.from_below)
                == (side == Side::Call)
            {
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
                Question::Expectation(law, functional),
            )
        };
        match order {
            Order::Price => ask(1.0, payoff),
            Order::Delta => {
                ask(1.0, payoff);
                ask(side.sign(), exercised);
            }
            Order::Gamma => ask(1.0, Functional::Density(off_kink)),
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
        let [lower, upper] =
            [levels.lower, levels.upper].map(|level| level.map(|level| self.log_return(level)));
        let passage = Passage::new(lower, upper, reward)?;
        let order = self.order;
        let mut ask =
            |sign: f64, passage| self.ask(sign * weight, Question::Passage(clock, passage));
        match order {
            Order::Price => ask(1.0, passage),
            Order::Delta => ask(1.0, passage.derivative()),
            Order::Gamma => {
                ask(-1.0, passage.derivative());
                ask(1.0, passage.derivative().derivative());
            }
        }
        Ok(())
    }

    fn ask(&mut self, weight: f64, question: Question) {
        if weight != 0.0 {
            self.terms.push((weight, question));
        }
    }
}
