//! What a new function is on one region, and its projection onto a panel.
//!
//! A panel is cut where the old function's panels end, and each part is integrated by its own
//! Gauss rule. The projection is then exact, so a kink cannot hide between a panel's nodes.

use spitzer_kernels::rows::{self, LENGTH, Row};

use crate::function::panel::Panel;
use crate::function::{Function, Tally, legendre};
use crate::law::Withdrawal;

/// `constant + exponential·eˣ`, plus multiples of other functions.
#[derive(Debug, Clone, Default)]
pub struct Formula<'f> {
    pub(super) constant: f64,
    pub(super) exponential: f64,
    pub(super) terms: Vec<Term<'f>>,
    /// If the formula runs down to `-∞`, the width of its highest panel.
    pub(super) last_width: Option<f64>,
}

/// A multiple of a function, which may be read after a withdrawal.
#[derive(Debug, Clone)]
pub(super) struct Term<'f> {
    factor: f64,
    pub function: &'f Function,
    withdrawal: Option<Withdrawal>,
    /// With a withdrawal, the positions before it of the ends of the function's panels.
    ends_before: Vec<f64>,
}

impl<'f> Formula<'f> {
    /// A constant.
    pub fn constant(value: f64) -> Self {
        Self {
            constant: value,
            ..Self::default()
        }
    }

    /// Another function.
    pub fn of(function: &'f Function) -> Self {
        Self::default().plus(1.0, function)
    }

    /// The formula plus `factor·eˣ`. Its region must end at a moderate `x`.
    #[must_use]
    pub fn plus_exponential(mut self, factor: f64) -> Self {
        self.exponential += factor;
        self
    }

    /// The formula plus `factor` times another function.
    #[must_use]
    pub fn plus(mut self, factor: f64, function: &'f Function) -> Self {
        self.terms.push(Term {
            factor,
            function,
            withdrawal: None,
            ends_before: Vec::new(),
        });
        self
    }

    /// The function of the position before a withdrawal, where something is left after it.
    pub(super) fn before(withdrawal: Withdrawal, function: &'f Function) -> Self {
        let starts = function.panels.iter().map(|panel| panel.start);
        let ends = starts.chain([function.end()]);
        let term = Term {
            factor: 1.0,
            function,
            withdrawal: Some(withdrawal),
            ends_before: ends.map(|x| withdrawal.before(x)).collect(),
        };
        Self {
            terms: vec![term],
            ..Self::default()
        }
    }

    pub(super) fn is_constant(&self) -> bool {
        self.exponential == 0.0 && self.terms.is_empty()
    }

    /// The error that the formula inherits.
    pub(super) fn error(&self) -> Tally {
        let errors = self
            .terms
            .iter()
            .map(|term| term.function.error * term.factor);
        errors.fold(Tally::default(), |sum, error| sum + error)
    }

    /// About the largest of its parts, on a region that ends at `end`.
    pub(super) fn size(&self, end: f64) -> f64 {
        let terms = self
            .terms
            .iter()
            .map(|term| term.factor.abs() * term.function.size());
        let exponential = match self.exponential {
            0.0 => 0.0,
            factor => factor.abs() * end.exp(),
        };
        terms.fold(self.constant.abs().max(exponential), f64::max)
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = f64> {
        self.terms.iter().flat_map(|term| {
            let before = |x| term.withdrawal.map_or(x, |withdrawal| withdrawal.before(x));
            term.function.edges().map(before)
        })
    }

    /// Whether the old meshes say that the panel would have to be split.
    pub(super) fn finds_too_wide(&self, panel: &Panel) -> bool {
        // Derived: sixteen terms give eˣ to rounding over this width, and wider where it is small.
        const EXPONENTIAL_WIDTH: f64 = 4.0;
        let exponential_width = EXPONENTIAL_WIDTH - panel.end.min(0.0);
        (self.exponential != 0.0 && panel.width > exponential_width)
            || self.terms.iter().any(|term| term.finds_too_wide(panel))
    }

    pub(super) fn project(&self, panel: &Panel) -> Row {
        let mut sum = Row::ZERO;
        if self.exponential != 0.0 {
            let powers = rows::exp(&legendre::nodes_between(panel.start, panel.end));
            let least = powers[0];
            let values = Row::from_fn(|i| self.exponential * (powers[i] - least));
            legendre::add_projection(&mut sum, &values, -1.0, 1.0);
            sum[0] += self.exponential * least;
        }
        for term in &self.terms {
            let coefficients = term.project(panel);
            for k in 0..LENGTH {
                sum[k] += term.factor * coefficients[k];
            }
        }
        sum[0] += self.constant;
        sum
    }
}

impl Term<'_> {
    /// Where piece `index` ends. Piece 0 is the constant below, and piece `i` is panel `i - 1`.
    fn end_of(&self, index: usize) -> f64 {
        let panels = &self.function.panels;
        if index > panels.len() {
            f64::INFINITY
        } else if self.withdrawal.is_some() {
            self.ends_before[index]
        } else if index == 0 {
            panels[0].start
        } else {
            panels[index - 1].end
        }
    }

    /// The piece that holds `x`.
    fn piece_at(&self, x: f64) -> usize {
        if self.withdrawal.is_some() {
            self.ends_before.partition_point(|end| *end <= x)
        } else {
            self.function.panels_up_to(x) + usize::from(x >= self.function.end())
        }
    }

    fn panel_of(&self, piece: usize) -> Option<&Panel> {
        self.function.panels.get(piece.checked_sub(1)?)
    }

    /// An old panel has a say if the new one holds its middle, or it holds the new one's.
    fn finds_too_wide(&self, panel: &Panel) -> bool {
        let middle = panel.middle();
        let mut piece = self.piece_at(panel.start).max(1);
        while let Some(old) = self.panel_of(piece) {
            let start = self.end_of(piece - 1);
            let end = self.end_of(piece);
            if start >= panel.end {
                break;
            }
            let has_a_say = (start..end).contains(&middle)
                || (panel.start..panel.end).contains(&(0.5 * (start + end)));
            if has_a_say && panel.width > old.next_width {
                return true;
            }
            piece += 1;
        }
        false
    }

    fn project(&self, panel: &Panel) -> Row {
        let mut piece = self.piece_at(panel.start);
        if let Some(old) = self.panel_of(piece)
            && self.withdrawal.is_none()
            && old.start == panel.start
            && old.width == panel.width
        {
            return old.coefficients;
        }

        let mut coefficients = Row::ZERO;
        // Taking one value out makes the sums round relative to the function's variation.
        let mut level = None;
        let mut start = panel.start;
        let mut local_start = -1.0;
        while local_start < 1.0 {
            let end = self.end_of(piece).min(panel.end);
            let local_end = if end < panel.end {
                panel.local(end).min(1.0)
            } else {
                1.0
            };
            if local_end > local_start {
                let values = self.values(piece, start, end);
                let level = *level.get_or_insert(values[LENGTH - 1]);
                let variation = Row::from_fn(|i| values[i] - level);
                legendre::add_projection(&mut coefficients, &variation, local_start, local_end);
                local_start = local_end;
            }
            start = end;
            piece += 1;
        }
        coefficients[0] += level.unwrap_or(0.0);
        coefficients
    }

    /// The values at the Gauss nodes from `start` to `end`, which lie in one piece.
    fn values(&self, piece: usize, start: f64, end: f64) -> Row {
        let old = self.panel_of(piece);
        let outer = if piece == 0 {
            self.function.below
        } else {
            self.function.above
        };
        let Some(withdrawal) = self.withdrawal else {
            return old.map_or(Row::from_fn(|_| outer), |old| {
                let points = legendre::nodes_between(old.local(start), old.local(end));
                rows::legendre_values(&old.coefficients, &points)
            });
        };
        let (positions, factors) = withdrawal.after_row(&legendre::nodes_between(start, end));
        let values = old.map_or(Row::from_fn(|_| outer), |old| {
            let stretch = 2.0 / old.width;
            let local = |i: usize| ((positions[i] - old.start) * stretch - 1.0).clamp(-1.0, 1.0);
            rows::legendre_values(&old.coefficients, &Row::from_fn(local))
        });
        Row::from_fn(|i| factors[i] * values[i])
    }
}
