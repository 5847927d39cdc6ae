//! One price as text and as JSON.

use serde::Serialize;
use serde::ser::Serializer;
use spitzer_book::{GreekChoice, Request};
use spitzer_products::{AutocallStatistics, Contract, MethodKind, Status, Valuation};

use crate::digits;

const GREEK_DIGITS: i32 = 6;
/// Decimals of an autocall's chances and times.
const DECIMALS: usize = 6;

/// A request's valuation, with the Greeks that were asked for. It prints as the command shows it,
/// and serialises as `--json` does.
#[derive(Debug, Clone, Copy)]
pub struct PriceReport<'a> {
    request: &'a Request,
    valuation: &'a Valuation,
    greeks: &'a GreekChoice,
}

impl<'a> PriceReport<'a> {
    /// The report on a valuation of that request.
    pub fn new(request: &'a Request, valuation: &'a Valuation, greeks: &'a GreekChoice) -> Self {
        Self {
            request,
            valuation,
            greeks,
        }
    }

    /// What to tell the user, if the price misses its tolerance.
    pub fn shortfall(&self) -> Option<String> {
        let reason = self.valuation.shortfall()?;
        let error = digits::error_bound(self.valuation.error());
        Some(format!(
            "the price is inexact: its error of {error} is above the tolerance; {reason}"
        ))
    }

    /// One JSON object, at full precision.
    pub fn to_json(&self) -> String {
        // Writing texts and numbers to memory cannot fail.
        serde_json::to_string(self).unwrap_or_default()
    }

    fn named_greeks(&self) -> Option<Vec<(String, f64)>> {
        Some(self.greeks.among(self.valuation.greeks()?))
    }

    /// The boundary, to the digits that hold.
    fn boundary(&self) -> Option<String> {
        let (valuation, contract) = (self.valuation, self.request.contract());
        let boundary = valuation.boundary()?;
        let tolerance = self.request.pricer().tolerance(contract);
        let is_solved_for = contract.maturity().is_none()
            && (valuation.method(), valuation.status()) == (MethodKind::Auto, Status::Ok);
        let relative = if is_solved_for {
            tolerance
        } else {
            // The price is flat in the boundary, so its error pins that only to the square root.
            let scale = contract.scale(self.request.market().spot());
            (valuation.error() / scale).max(tolerance).sqrt()
        };
        Some(digits::within(boundary, relative * boundary))
    }
}

impl std::fmt::Display for PriceReport<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let valuation = self.valuation;
        let mut lines = Vec::new();
        let mut add = |name: &str, value| lines.push((name.to_owned(), value));
        add(
            "price",
            digits::within(valuation.price(), valuation.error()),
        );
        add("error", digits::error_bound(valuation.error()));
        if let Some(boundary) = self.boundary() {
            add("boundary", boundary);
        }
        add("status", valuation.status().to_string());
        add("method", valuation.method().to_string());
        add("engine", valuation.engine().to_string());
        for (name, value) in self.named_greeks().unwrap_or_default() {
            add(&name, digits::significant(value, GREEK_DIGITS));
        }
        if let Some(chances) = valuation.autocall() {
            add("knock_in", format!("{:.DECIMALS$}", chances.knock_in()));
            add("loss", format!("{:.DECIMALS$}", chances.loss()));
            add(
                "expected_life",
                format!("{:.DECIMALS$}", chances.expected_life()),
            );
            for (time, chance) in chances.calls() {
                add(
                    "called",
                    format!("{chance:.DECIMALS$} at {time:.DECIMALS$}"),
                );
            }
        }

        let width = lines.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let lines: Vec<_> = lines
            .iter()
            .map(|(name, value)| format!("{name:width$}  {value}"))
            .collect();
        f.write_str(&lines.join("\n"))
    }
}

#[derive(Serialize)]
struct Json {
    price: f64,
    error: f64,
    status: &'static str,
    method: &'static str,
    boundary: Option<f64>,
    engine: &'static str,
    /// Why the price is inexact.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    greeks: Option<Object>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exercise: Option<Vec<Exercise>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    autocall: Option<Autocall>,
}

/// Names and numbers, in order.
struct Object(Vec<(String, f64)>);

impl Serialize for Object {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

#[derive(Serialize)]
struct Exercise {
    time: f64,
    /// JSON has null for an infinite end.
    range: Option<(f64, f64)>,
}

#[derive(Serialize)]
struct Autocall {
    knock_in: f64,
    loss: f64,
    expected_life: f64,
    called: Vec<Call>,
}

#[derive(Serialize)]
struct Call {
    time: f64,
    probability: f64,
}

impl From<&AutocallStatistics> for Autocall {
    fn from(chances: &AutocallStatistics) -> Self {
        let call = |&(time, probability): &(f64, f64)| Call { time, probability };
        Self {
            knock_in: chances.knock_in(),
            loss: chances.loss(),
            expected_life: chances.expected_life(),
            called: chances.calls().iter().map(call).collect(),
        }
    }
}

impl Serialize for PriceReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let valuation = self.valuation;
        let ranges = valuation.exercise().iter().map(|exercise| Exercise {
            time: exercise.time(),
            range: exercise.range(),
        });
        let has_ranges = ranges.len() > 0 || has_exercise_ranges(self.request.contract());
        let json = Json {
            price: valuation.price(),
            error: valuation.error(),
            status: valuation.status().name(),
            method: valuation.method().name(),
            boundary: valuation.boundary(),
            engine: valuation.engine().name(),
            reason: valuation.shortfall().map(|reason| reason.to_string()),
            greeks: self.named_greeks().map(Object),
            exercise: has_ranges.then(|| ranges.collect()),
            autocall: valuation.autocall().map(Autocall::from),
        };
        json.serialize(serializer)
    }
}

/// Whether a contract has a range of prices in which to exercise, for each time of a finite life.
pub fn has_exercise_ranges(contract: &Contract) -> bool {
    matches!(contract, Contract::Bermudan(_) | Contract::American(_))
}

/// Whether a contract's valuation has details, and so a figure: those ranges, or an autocall's
/// chances.
pub fn has_details(contract: &Contract) -> bool {
    has_exercise_ranges(contract) || matches!(contract, Contract::Autocall(_))
}
