//! The law of a weighted sum of independent returns, as a model of its own over one unit of time.
//!
//! `∫ w(t) dX_t` has the exponent `Σ years·ψ₀(wξ)`. With the asset as the unit of account,
//! `∫ (w(t) − 1) dX_t` has `Σ years·(ψ₀((w − 1)ξ − i) − ψ₀(−i))`, by Esscher's transform. Each
//! value costs one exponent a term.

use spitzer_models::{Complex64, Levy, Model, ModelError};

use super::weights::{Quadrature, Weights};
use crate::PiecewiseModel;
use crate::engines::bounds::convexity;

/// How near to where the weight vanishes a continuous sum is graded, in lives. Derived: what is
/// left adds a share of the exponent far below any tolerance.
const FINEST_BLOCK: f64 = 1e-9;
/// About how many exponents are computed at once. Chosen to fit the first-level cache.
const AT_ONCE: usize = 1024;

/// What prices are measured in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Numeraire {
    /// Cash at maturity.
    Bond,
    /// The asset at maturity.
    Asset,
}

impl Numeraire {
    /// Its own power of the final price.
    pub fn power(self) -> f64 {
        match self {
            Self::Bond => 0.0,
            Self::Asset => 1.0,
        }
    }
}

/// Its parameters are the pieces', by name, and then the share of its life that has passed.
#[derive(Debug, Clone)]
pub(super) struct WeightedSum {
    pieces: Vec<Piece>,
    numeraire: Numeraire,
    parameters: Vec<(&'static str, f64)>,
    pub is_approximate: bool,
}

#[derive(Debug, Clone)]
struct Piece {
    model: Model,
    terms: Vec<Term>,
}

#[derive(Debug, Clone, Copy)]
struct Term {
    weight: f64,
    years: f64,
    /// The derivative of `years` in the share of the life that has passed.
    ageing: f64,
}

impl WeightedSum {
    pub fn new(
        model: &PiecewiseModel,
        weights: &Weights,
        numeraire: Numeraire,
        log_accuracy: f64,
    ) -> Self {
        let maturity = weights.maturity;
        let mut sum = Self {
            pieces: Vec::new(),
            numeraire,
            parameters: Vec::new(),
            is_approximate: false,
        };
        for (start, end, model) in model.stretches(0.0, maturity) {
            let quadrature = Quadrature {
                log_accuracy,
                clearance: clearance(model, numeraire),
            };
            let rule = weights.rule(start, end, quadrature);
            sum.is_approximate |= rule.is_approximate;
            let mut terms = aged_terms(rule.terms, weights, start, end);
            terms.retain(|term| term.weight != numeraire.power());
            for (name, value) in model.parameters() {
                if sum.parameter_index(name).is_none() {
                    sum.parameters.push((name, value));
                }
            }
            let model = model.clone();
            sum.pieces.push(Piece { model, terms });
        }
        sum.pieces.retain(|piece| !piece.terms.is_empty());
        sum.parameters
            .push(("share of the life that has passed", 0.0));
        sum
    }

    /// Whether no return has any weight.
    pub fn is_constant(&self) -> bool {
        self.pieces.is_empty()
    }

    pub fn parameter_index(&self, name: &str) -> Option<usize> {
        self.parameters.iter().position(|(own, _)| *own == name)
    }

    /// The index of the parameter that is the share of the life that has passed.
    pub fn age_index(&self) -> usize {
        self.parameters.len() - 1
    }

    /// `ln E e^Y` under the numeraire, where `Y` is the sum of the asset's returns over its forward.
    /// It is the same under either.
    pub fn convexity(&self) -> f64 {
        self.total(|model, term| term.years * convexity(model, term.weight))
    }

    /// The size of the terms that cancel in [`WeightedSum::convexity`].
    pub fn convexity_scale(&self) -> f64 {
        self.total(|model, term| match term.weight {
            1.0 => 0.0,
            _ => term.years * model.martingale_drift(0.0).abs(),
        })
    }

    /// The sum with the parameter of this index higher `by` so much.
    pub fn moved(&self, index: usize, by: f64) -> Result<Self, ModelError> {
        let mut moved = self.clone();
        moved.parameters[index].1 += by;
        let name = self.parameters[index].0;
        for Piece { model, terms } in &mut moved.pieces {
            if index == self.age_index() {
                for term in terms {
                    term.years += by * term.ageing;
                }
            } else {
                *model = crate::market::with_parameter_moved(model, name, by)?;
            }
        }
        Ok(moved)
    }

    fn terms(&self) -> impl Iterator<Item = (&Model, &Term)> {
        let pieces = self.pieces.iter();
        pieces.flat_map(|piece| piece.terms.iter().map(move |term| (&piece.model, term)))
    }

    fn total(&self, of: impl Fn(&Model, &Term) -> f64) -> f64 {
        self.terms().map(|(model, term)| of(model, term)).sum()
    }

    /// Where a term evaluates its model's exponent.
    fn argument(&self, term: &Term, xi: Complex64) -> Complex64 {
        let power = self.numeraire.power();
        (term.weight - power) * xi - Complex64::I * power
    }
}

/// The summand is singular near the end of the life at which the weight vanishes; and past the
/// other, where `E e^Y` would leave the model's strip.
fn clearance(model: &Model, numeraire: Numeraire) -> (f64, f64) {
    let (low, high) = model.strip();
    let room = (high - 1.0).min(-low).clamp(FINEST_BLOCK, 1.0);
    match numeraire {
        Numeraire::Bond => (room, FINEST_BLOCK),
        Numeraire::Asset => (FINEST_BLOCK, room),
    }
}

/// A stretch's terms, with how each changes as today moves on.
fn aged_terms(rule: Vec<(f64, f64)>, weights: &Weights, start: f64, end: f64) -> Vec<Term> {
    let maturity = weights.maturity;
    let term = |(weight, years): (f64, f64)| Term {
        weight,
        years,
        ageing: if weights.has_fixed_dates() {
            0.0
        } else {
            -years
        },
    };
    let mut terms: Vec<Term> = rule.into_iter().map(term).collect();
    let mut add_end = |weight, ageing| {
        terms.push(Term {
            weight,
            years: 0.0,
            ageing,
        })
    };
    if !weights.has_fixed_dates() {
        // Every step shrinks alike, and the stretch's own ends slip back among the steps.
        if start > 0.0 {
            add_end(weights.before(start), maturity - start);
        }
        if end < maturity {
            add_end(weights.before(end), end - maturity);
        }
    } else if start == 0.0 {
        terms[0].ageing = -maturity;
    }
    terms
}

impl Levy for WeightedSum {
    fn exponent(&self, xi: Complex64) -> Complex64 {
        let mut value = [xi];
        self.exponents(&mut value);
        value[0]
    }

    fn exponents(&self, values: &mut [Complex64]) {
        let nodes = values.to_vec();
        values.fill(Complex64::ZERO);
        let mut table = Vec::new();
        for Piece { model, terms } in &self.pieces {
            let at_zero = match self.numeraire {
                Numeraire::Bond => Complex64::ZERO,
                Numeraire::Asset => model.exponent(-Complex64::I),
            };
            let rows = AT_ONCE.div_ceil(terms.len());
            for (nodes, sums) in nodes.chunks(rows).zip(values.chunks_mut(rows)) {
                table.clear();
                for xi in nodes {
                    table.extend(terms.iter().map(|term| self.argument(term, *xi)));
                }
                model.exponents(&mut table);
                for (sum, row) in sums.iter_mut().zip(table.chunks(terms.len())) {
                    for (term, value) in terms.iter().zip(row) {
                        *sum += term.years * (value - at_zero);
                    }
                }
            }
        }
    }

    fn strip(&self) -> (f64, f64) {
        let power = self.numeraire.power();
        let mut strip = (f64::NEG_INFINITY, f64::INFINITY);
        for (model, term) in self.terms() {
            let (low, high) = model.strip();
            let ends = [low, high].map(|end| (end - power) / (term.weight - power));
            strip.0 = strip.0.max(ends[0].min(ends[1]));
            strip.1 = strip.1.min(ends[0].max(ends[1]));
        }
        strip
    }

    fn cone(&self) -> f64 {
        let cones = self.pieces.iter().map(|piece| piece.model.cone());
        cones.fold(f64::INFINITY, f64::min)
    }

    fn ripple(&self, xi: Complex64) -> f64 {
        self.total(|model, term| {
            // The real part of an exponent is even in Re ξ.
            let argument = self.argument(term, xi);
            term.years * model.ripple(Complex64::new(argument.re.abs(), argument.im))
        })
    }

    fn name(&self) -> &str {
        "weighted sum"
    }

    fn parameters(&self) -> Vec<(&'static str, f64)> {
        self.parameters.clone()
    }

    fn with_parameters(&self, values: &[f64]) -> Result<Model, ModelError> {
        let mut sum = self.clone();
        for (index, (value, (_, own))) in values.iter().zip(&self.parameters).enumerate() {
            if value != own {
                sum = sum.moved(index, value - own)?;
            }
        }
        Model::new(sum)
    }
}
