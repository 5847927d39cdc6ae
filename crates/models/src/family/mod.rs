//! A model whose parameters are yet to be chosen: by calibration, or at random.

mod own;

use self::own::Own;
use crate::builtin::{self, REGISTRY};
use crate::definition::Definition;
use crate::draw::{Draw, shortened};
use crate::search::{Axis, Scale};
use crate::sum::distinct_names;
use crate::text::split_terms;
use crate::{Model, ModelError};

/// The yearly volatilities over which models are drawn.
const DRAWN_VOLS: (f64, f64) = (0.01, 2.0);
/// How many draws may fall outside a model's domain before its row is held to be at fault.
const MAX_DRAWS: usize = 1000;
/// The volatility at which each term of a sum starts, as a share of the quotes', when it leads and
/// when it follows. Their squares add up to about 1.
const LEADING_SHARE: f64 = 0.9;
const FOLLOWING_SHARE: f64 = 0.4;

/// A kind of model: a built-in one, a sum of them, or your own.
///
/// ```
/// use spitzer_models::Family;
///
/// let family = Family::named("vg + gaussian")?;
/// assert_eq!(family.parameter_names(), ["sigma_1", "theta", "nu", "sigma_2"]);
/// let model = family.model(&[0.2, -0.1, 0.3, 0.05])?;
/// assert_eq!(model.to_string(), "vg(sigma=0.2, theta=-0.1, nu=0.3) + gaussian(sigma=0.05)");
/// # Ok::<(), spitzer_models::ModelError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Family(Kind);

#[derive(Debug, Clone)]
enum Kind {
    /// One built-in model, or the terms of a sum.
    BuiltIn(Vec<&'static Definition>),
    Own(Own),
}

impl Family {
    /// Every built-in model.
    pub fn built_in() -> impl Iterator<Item = Self> {
        REGISTRY
            .iter()
            .map(|&model| Self(Kind::BuiltIn(vec![model])))
    }

    /// The built-in model of that name, or a sum of them such as `vg+gaussian`.
    ///
    /// # Errors
    /// If a name is unknown.
    pub fn named(name: &str) -> Result<Self, ModelError> {
        let terms = split_terms(name)?.into_iter().map(builtin::named);
        Ok(Self(Kind::BuiltIn(terms.collect::<Result<_, _>>()?)))
    }

    /// The models that `start` gives by [`Levy::with_parameters`](crate::Levy::with_parameters):
    /// the way to calibrate your own.
    ///
    /// The search starts from its values. Each parameter keeps its sign and stays within a factor of
    /// 1,000, or within ±10 if it starts at 0, unless [`Family::with_bounds`] says otherwise.
    ///
    /// # Errors
    /// If the model has no parameters, or cannot change them.
    pub fn starting_from(start: Model) -> Result<Self, ModelError> {
        Ok(Self(Kind::Own(Own::new(start)?)))
    }

    /// Bounds one parameter of a family made by [`Family::starting_from`].
    ///
    /// # Errors
    /// If it was not made so, has no such parameter, or starts outside the bounds.
    pub fn with_bounds(self, parameter: &str, low: f64, high: f64) -> Result<Self, ModelError> {
        match self.0 {
            Kind::Own(own) => Ok(Self(Kind::Own(own.with_bounds(parameter, low, high)?))),
            Kind::BuiltIn(_) => Err(ModelError::definition(
                self.name(),
                "a model that is given by name has bounds of its own; to set others, give a model to start from",
            )),
        }
    }

    /// The name of its models, such as `nig` or `vg+gaussian`.
    pub fn name(&self) -> String {
        match &self.0 {
            Kind::BuiltIn(terms) => {
                let names: Vec<&str> = terms.iter().map(|term| term.name).collect();
                names.join("+")
            }
            Kind::Own(own) => own.start().name().to_owned(),
        }
    }

    /// The parameters' names, in order.
    pub fn parameter_names(&self) -> Vec<&'static str> {
        match &self.0 {
            Kind::BuiltIn(terms) => {
                let lists: Vec<_> = terms.iter().map(|term| term.parameters).collect();
                distinct_names(&lists)
            }
            Kind::Own(own) => own.parameter_names(),
        }
    }

    /// Its text with the values left out, for a help page: `nig(alpha=, beta=, delta=)`.
    pub fn signature(&self) -> String {
        let blank =
            |name: &str, parameters: &[&str]| format!("{name}({}=)", parameters.join("=, "));
        match &self.0 {
            Kind::BuiltIn(terms) => {
                let terms = terms.iter().map(|term| blank(term.name, term.parameters));
                terms.collect::<Vec<_>>().join(" + ")
            }
            Kind::Own(own) => blank(own.start().name(), &own.parameter_names()),
        }
    }

    /// The model with these values, in the order of [`Family::parameter_names`].
    ///
    /// # Errors
    /// If they are too many, too few, or outside its domain.
    pub fn model(&self, values: &[f64]) -> Result<Model, ModelError> {
        self.check_count(values)?;
        match &self.0 {
            Kind::BuiltIn(terms) => term_by_term(terms, values, Definition::with_values),
            Kind::Own(own) => own.start().with_parameters(values),
        }
    }

    /// A random model from the whole range that users bring, for tests. `uniform` must give
    /// independent uniform variables on `[0, 1)`.
    ///
    /// # Errors
    /// If the family is a user's own, or a thousand draws all fall outside its domain.
    pub fn draw(&self, uniform: &mut dyn FnMut() -> f64) -> Result<Model, ModelError> {
        let refusal = |reason| ModelError::definition(self.name(), reason);
        let Kind::BuiltIn(terms) = &self.0 else {
            return Err(refusal("only built-in models are drawn at random"));
        };
        let mut draw = Draw(uniform);
        let attempt = |_| {
            let vol = draw.log_uniform(DRAWN_VOLS.0, DRAWN_VOLS.1);
            let values = terms.iter().flat_map(|term| (term.draw)(&mut draw, vol));
            self.model(&shortened(values.collect())).ok()
        };
        let model = (0..MAX_DRAWS).find_map(attempt);
        model.ok_or_else(|| refusal("its random values are never in its domain"))
    }

    /// Where to search for the model that fits quotes of about this volatility and maturity.
    pub fn search_box(&self, vol: f64, maturity: f64) -> SearchBox {
        let scale = Scale::new(vol, maturity);
        let (axes, starts) = match &self.0 {
            Kind::BuiltIn(terms) => match terms[..] {
                [only] => ((only.axes)(scale), (only.starts)(scale)),
                _ => (axes_of_sum(terms, scale), starts_of_sum(terms, scale)),
            },
            Kind::Own(own) => (own.axes(), vec![own.values()]),
        };
        SearchBox {
            family: self.clone(),
            scale,
            axes,
            starts,
        }
    }

    fn check_count(&self, values: &[f64]) -> Result<(), ModelError> {
        let count = match &self.0 {
            Kind::BuiltIn(terms) => terms.iter().map(|term| term.parameters.len()).sum(),
            Kind::Own(own) => own.values().len(),
        };
        if values.len() == count {
            return Ok(());
        }
        let names = self.parameter_names();
        Err(ModelError::count(&self.name(), values.len(), &names))
    }
}

/// A family's domain as a box, with one coordinate for each parameter, and points to start from.
#[derive(Debug, Clone)]
pub struct SearchBox {
    family: Family,
    scale: Scale,
    axes: Vec<Axis>,
    starts: Vec<Vec<f64>>,
}

impl SearchBox {
    /// The coordinates.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// Points that between them lead to the best fit. There is at least one.
    pub fn starts(&self) -> &[Vec<f64>] {
        &self.starts
    }

    /// The model at a point.
    ///
    /// # Errors
    /// If the point is not in the box, or is outside the domain of a user's model.
    pub fn model_at(&self, point: &[f64]) -> Result<Model, ModelError> {
        self.family.check_count(point)?;
        match &self.family.0 {
            Kind::BuiltIn(terms) => {
                term_by_term(terms, point, |term, own| (term.model_at)(self.scale, own))
            }
            Kind::Own(own) => own.start().with_parameters(point),
        }
    }
}

/// Gives each term its share of the values, which must be as many as the parameters, and adds up.
fn term_by_term(
    terms: &[&Definition],
    mut values: &[f64],
    build: impl Fn(&Definition, &[f64]) -> Result<Model, ModelError>,
) -> Result<Model, ModelError> {
    if let [only] = terms {
        return build(only, values);
    }
    let mut models = Vec::with_capacity(terms.len());
    for term in terms {
        let (own, rest) = values.split_at(term.parameters.len());
        models.push(build(term, own)?);
        values = rest;
    }
    Ok(Model::sum(models))
}

fn axes_of_sum(terms: &[&Definition], scale: Scale) -> Vec<Axis> {
    let axes_of = |term: &&Definition| {
        let owner = term.name;
        let axes = (term.axes)(scale).into_iter();
        axes.map(move |axis| axis.of_term(owner))
    };
    terms.iter().flat_map(axes_of).collect()
}

/// Each term leads in turn, from each of its starts. The others follow from their next start, so
/// that two terms of one family do not start alike.
fn starts_of_sum(terms: &[&Definition], scale: Scale) -> Vec<Vec<f64>> {
    let starts_at = |term: &Definition, share: f64| {
        let vol = share * scale.vol;
        (term.starts)(Scale { vol, ..scale })
    };
    let mut starts = Vec::new();
    for (leader, term) in terms.iter().enumerate() {
        for (index, leading) in starts_at(term, LEADING_SHARE).iter().enumerate() {
            let part = |(place, term): (usize, &&Definition)| {
                if place == leader {
                    return leading.clone();
                }
                let mut following = starts_at(term, FOLLOWING_SHARE);
                following.swap_remove((index + 1) % following.len())
            };
            starts.push(terms.iter().enumerate().flat_map(part).collect());
        }
    }
    starts
}
