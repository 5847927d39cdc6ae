//! Which Greeks are asked for.

use spitzer_products::{Greek, GreekSet, Greeks};

use crate::FieldError;

const FIELD: &str = "greeks";
const PARAMETER_PREFIX: &str = "d_";
const ALLOWED: &str = "names separated by commas, from delta, gamma, rho, theta, d_dividend and \
                       d_<parameter>";

/// No Greeks, which is the default; all; or some, by name.
///
/// ```
/// use spitzer_book::GreekChoice;
///
/// let hedges: GreekChoice = "delta,gamma".parse()?;
/// assert_eq!(hedges.names(), Some(&["delta".to_owned(), "gamma".to_owned()][..]));
/// assert_eq!(GreekChoice::from(true).names(), None);
/// # Ok::<(), spitzer_book::FieldError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct GreekChoice {
    is_all: bool,
    names: Vec<String>,
}

impl GreekChoice {
    /// The names of the Greeks that every price has.
    pub const MARKET: [&str; 5] = ["delta", "gamma", "rho", "theta", "d_dividend"];

    /// Whether any is asked for.
    pub fn is_any(&self) -> bool {
        self.is_all || !self.names.is_empty()
    }

    /// The names asked for, in order; `None` stands for all.
    pub fn names(&self) -> Option<&[String]> {
        (!self.is_all).then_some(&self.names)
    }

    /// The chosen ones among these Greeks, with their names.
    pub fn among(&self, greeks: &Greeks) -> Vec<(String, f64)> {
        let all = greeks.named();
        let Some(names) = self.names() else {
            return all;
        };
        let find = |name: &String| all.iter().find(|(known, _)| known == name).cloned();
        names.iter().filter_map(find).collect()
    }

    /// What a [`Pricer`](spitzer_products::Pricer) must compute for them.
    pub(crate) fn kinds(&self) -> GreekSet {
        let kind = |name: &String| {
            let named = Greek::ALL.iter().find(|kind| kind.name() == name);
            named.copied().unwrap_or(Greek::Parameters)
        };
        self.names()
            .map_or(GreekSet::ALL, |names| names.iter().map(kind).collect())
    }

    /// Refuses a `d_<parameter>` whose parameter `is_known` denies.
    pub(crate) fn check(&self, is_known: impl Fn(&str) -> bool) -> Result<(), FieldError> {
        let is_unknown = |name: &&String| {
            !Self::MARKET.contains(&name.as_str()) && !is_known(&name[PARAMETER_PREFIX.len()..])
        };
        match self.names.iter().find(is_unknown) {
            Some(name) => {
                let allowed = format!("{ALLOWED}, for a parameter that the model has");
                Err(FieldError::invalid(FIELD, name, allowed))
            }
            None => Ok(()),
        }
    }
}

impl From<bool> for GreekChoice {
    fn from(is_all: bool) -> Self {
        Self {
            is_all,
            names: Vec::new(),
        }
    }
}

impl std::str::FromStr for GreekChoice {
    type Err = FieldError;

    /// Reads `all`, or names separated by commas or spaces.
    fn from_str(text: &str) -> Result<Self, FieldError> {
        let lower = text.trim().to_lowercase();
        if lower == "all" {
            return Ok(true.into());
        }
        let mut names: Vec<String> = Vec::new();
        for name in lower.split([',', ' ']).filter(|name| !name.is_empty()) {
            if !Self::MARKET.contains(&name) && !name.starts_with(PARAMETER_PREFIX) {
                return Err(FieldError::invalid(FIELD, name, ALLOWED));
            }
            if !names.iter().any(|known| known == name) {
                names.push(name.to_owned());
            }
        }
        if names.is_empty() {
            return Err(FieldError::invalid(FIELD, text, ALLOWED));
        }
        Ok(Self {
            is_all: false,
            names,
        })
    }
}
