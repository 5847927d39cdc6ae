//! Column names that were probably meant to be read.

use spitzer_models::Model;

use crate::Field;
use crate::request::fields::FieldSet;

/// From this length a name is still recognised with two slips.
const LONG_NAME: usize = 7;

/// What desks also call the fields.
const SYNONYMS: [(&str, &str); 13] = [
    ("div", "dividend"),
    ("divs", "dividend"),
    ("yield", "dividend"),
    ("q", "dividend"),
    ("tol", "tolerance"),
    ("tenor", "maturity"),
    ("expiration", "expiry"),
    ("payout", "cash"),
    ("high", "upper"),
    ("low", "lower"),
    ("vol", "model.sigma"),
    ("volatility", "model.sigma"),
    ("interest", "rate"),
];

/// The built-in models' parameters, each once.
pub(crate) fn parameter_names() -> Vec<&'static str> {
    let mut names = Vec::new();
    for &name in Model::names().flat_map(Model::parameter_names).flatten() {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// The names that this lower-case one resembles, the likeliest first.
pub(super) fn meant_by(name: &str, has_schedule: bool) -> impl Iterator<Item = String> {
    let words: Vec<_> = name
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .collect();
    let joined = words.join("_");
    let first = words.first().copied().unwrap_or("");

    // A bare `delta` or `theta` is likelier a Greek.
    let parameter = joined
        .strip_prefix("model_")
        .or((joined != "delta" && joined != "theta").then_some(&joined));
    // Columns `a`, `b` and `d` say nothing of a model.
    let is_telling = |known: &str| joined != known || !["a", "b", "d"].contains(&known);
    let parameters = parameter_names()
        .into_iter()
        .filter(|&known| Some(known) == parameter && is_telling(known));
    let mut meant: Vec<_> = parameters.map(|known| format!("model.{known}")).collect();
    // Without a schedule, `start_date` and `hint` are likelier a desk's own columns than slips.
    let is_likely = |field: Field| has_schedule || !FieldSet::ONCE_FREE.has(field);
    let fields = || Field::ALL.iter().copied();
    let whole = fields().filter(|&field| {
        is_slip_of(&joined, field.name()) && (is_likely(field) || field.name().len() >= LONG_NAME)
    });
    let by_first_word = fields()
        .filter(|&field| words.len() > 1 && is_slip_of(first, field.name()) && is_likely(field));
    meant.extend(
        whole
            .chain(by_first_word)
            .map(|field| field.name().to_owned()),
    );
    let synonyms = SYNONYMS.iter().filter(|(synonym, _)| *synonym == first);
    meant.extend(synonyms.map(|&(_, name)| name.to_owned()));
    meant.into_iter()
}

fn is_slip_of(word: &str, name: &str) -> bool {
    let slips = if name.len() >= LONG_NAME { 2 } else { 1 };
    // A column `date` is a trade's, and a letter from `rate` and `dates`.
    word != "date" && word.len() <= name.len() + slips && strsim::osa_distance(word, name) <= slips
}
