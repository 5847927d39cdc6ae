//! The flags that stand for fields. They follow from the table of fields, and each holds text, which
//! the book crate reads and checks.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::builder::{NonEmptyStringValueParser, PossibleValue, TypedValueParser};
use clap::{Arg, ArgMatches, Command};
use spitzer_book::{Field, FieldError, FieldGroup, Fields, GreekChoice, MarketFile, Statistic};
use spitzer_models::{Family, Model};

const MARKET_HEADING: &str = "Model and market (a number may be written -0.01, 1e-3, 2/3 or 5%)";
const HEADINGS: [(FieldGroup, &str); 4] = [
    (FieldGroup::Market, MARKET_HEADING),
    (FieldGroup::Payoff, "Contract"),
    (
        FieldGroup::Dates,
        "Life and dates (a time is a number of years or a date; lists are separated by spaces)",
    ),
    (FieldGroup::Method, "Method"),
];

/// Offers words to the help and to shell completion, but lets any text through, to be read as a field.
#[derive(Debug, Clone)]
pub struct Words(Vec<&'static str>);

impl Words {
    pub fn products() -> Self {
        Self(Field::Product.words())
    }

    pub fn models_and_all() -> Self {
        Self(Model::names().chain(["all"]).collect())
    }

    pub fn statistics() -> Self {
        Self(
            Statistic::ALL
                .iter()
                .map(|statistic| statistic.name())
                .collect(),
        )
    }
}

impl TypedValueParser for Words {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        // An empty value is likelier an unset shell variable than a wish for the default.
        NonEmptyStringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        if self.0.is_empty() {
            return None;
        }
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}

/// The fields that a subcommand has flags for.
pub trait Selection {
    fn takes(field: Field) -> bool;

    fn help(field: Field) -> &'static str {
        field.help()
    }
}

/// Every field but the product.
#[derive(Debug)]
pub struct Everything;

impl Selection for Everything {
    fn takes(_: Field) -> bool {
        true
    }
}

/// A flag for each field of a selection.
#[derive(Debug)]
pub struct FieldFlags<S>(Vec<(Field, String)>, PhantomData<S>);

impl<S> FieldFlags<S> {
    /// The fields whose flags were given, and those of the market that they leave open.
    pub fn fields<'a>(&'a self, market: Option<&'a MarketFile>) -> Fields<'a> {
        let mut fields = Fields::new();
        if let Some(market) = market {
            fields.set_market(market);
        }
        for (field, text) in &self.0 {
            fields.set(*field, text.as_str());
        }
        fields
    }
}

/// The fields of a selection, each with its heading, in the order of the help.
fn selected<S: Selection>() -> impl Iterator<Item = (Field, &'static str)> {
    HEADINGS.into_iter().flat_map(|(group, heading)| {
        let fields = Field::ALL.iter().copied();
        fields
            .filter(move |&field| field.group() == group && S::takes(field))
            .map(move |field| (field, heading))
    })
}

fn flag(field: Field, heading: &'static str, help: &'static str) -> Arg {
    let flag = Arg::new(field.name())
        .long(field.name().replace('_', "-"))
        .value_name(field.placeholder())
        .value_parser(Words(field.words()))
        // As `-1%` does.
        .allow_hyphen_values(true)
        .help_heading(heading);
    if field == Field::Model {
        flag.help(format!("{help}:{}", model_signatures()))
    } else {
        flag.help(help)
    }
}

/// A line such as `vg(sigma=, theta=, nu=)` for each model.
fn model_signatures() -> String {
    Family::built_in()
        .map(|family| format!("\n{}", family.signature()))
        .collect()
}

impl<S: Selection> clap::Args for FieldFlags<S> {
    fn augment_args(command: Command) -> Command {
        command.args(selected::<S>().map(|(field, heading)| flag(field, heading, S::help(field))))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Selection> clap::FromArgMatches for FieldFlags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |(field, _): (Field, _)| {
            Some((field, matches.get_one::<String>(field.name())?.clone()))
        };
        Ok(Self(
            selected::<S>().filter_map(given).collect(),
            PhantomData,
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

#[derive(Debug, clap::Args)]
pub struct MarketFlag {
    /// A market file, as `calibrate -o` writes. It supplies the fields below; flags and cells override it
    #[arg(long, value_name = "FILE", help_heading = MARKET_HEADING)]
    pub market: Vec<PathBuf>,
}

impl MarketFlag {
    /// The one market, if one is given.
    pub fn open(&self) -> Result<Option<MarketFile>, String> {
        if self.market.len() > 1 {
            return Err(
                "market is given more than once, but only compare takes several".to_owned(),
            );
        }
        self.market
            .first()
            .map(|path| open_market(path))
            .transpose()
    }

    /// Every market, named after its file; with its place too, if two files have one name.
    pub fn open_all(&self) -> Result<Vec<(String, MarketFile)>, String> {
        let stems: Vec<_> = self
            .market
            .iter()
            .map(|path| path.file_stem().unwrap_or_default())
            .collect();
        let are_distinct = stems.iter().collect::<HashSet<_>>().len() == stems.len();
        let open = |(index, path): (usize, &PathBuf)| {
            let stem = stems[index].display();
            let name = if are_distinct {
                stem.to_string()
            } else {
                format!("{stem}_{}", index + 1)
            };
            Ok((name, open_market(path)?))
        };
        self.market.iter().enumerate().map(open).collect()
    }

    /// Refuses to write over a market file.
    pub fn refuse_to_replace(&self, flag: &str, target: &Path) -> Result<(), FieldError> {
        refuse_to_replace(&self.market, flag, target)
    }
}

/// Refuses a `target` of that flag which is one of the files that are read.
pub fn refuse_to_replace(inputs: &[PathBuf], flag: &str, target: &Path) -> Result<(), FieldError> {
    let is_target = |input: &&PathBuf| match (input.canonicalize(), target.canonicalize()) {
        (Ok(input), Ok(target)) => input == target,
        _ => false,
    };
    match inputs.iter().find(is_target) {
        Some(_) => Err(FieldError::invalid(
            flag,
            target.display(),
            "a file that is not also read",
        )),
        None => Ok(()),
    }
}

fn open_market(path: &Path) -> Result<MarketFile, String> {
    MarketFile::open(path).map_err(|error| format!("market file {}: {error}", path.display()))
}

#[derive(Debug, clap::Args)]
pub struct GreeksFlag {
    /// Add the price's derivatives in the spot, the rates, time and each of the model's parameters;
    /// or only some, as in --greeks=delta,gamma
    #[arg(long, value_name = "NAMES", num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    greeks: Option<String>,
}

impl GreeksFlag {
    pub fn choice(&self) -> Result<GreekChoice, FieldError> {
        self.greeks.as_deref().map_or(Ok(false.into()), str::parse)
    }
}
