//! The flags that stand for fields. Each holds text, which the book crate reads and checks.

use std::ffi::OsStr;

use clap::builder::{NonEmptyStringValueParser, PossibleValue, TypedValueParser};
use spitzer_book::{Field, Fields, Product, Statistic};
use spitzer_products::MethodKind;

/// Offers words to the help and to shell completion, but lets any text through, to be read as a field.
#[derive(Debug, Clone)]
pub struct Words(Vec<&'static str>);

impl Words {
    pub fn products() -> Self {
        Self(Product::ALL.iter().map(|product| product.name()).collect())
    }

    pub fn models_and_all() -> Self {
        Self(spitzer_models::Model::names().chain(["all"]).collect())
    }

    pub fn statistics() -> Self {
        Self(
            Statistic::ALL
                .iter()
                .map(|statistic| statistic.name())
                .collect(),
        )
    }

    fn methods() -> Self {
        Self(MethodKind::ALL.iter().map(|kind| kind.name()).collect())
    }
}

impl TypedValueParser for Words {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        NonEmptyStringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}

/// Defines a group of flags, each named after its field. A value may start with `-`, as `-1%` does.
macro_rules! field_flags {
    ($group:ident, $heading:literal, $($(#[$attribute:meta])* $flag:ident: $field:ident $value:literal,)*) => {
        #[derive(Debug, clap::Args)]
        pub struct $group {
            $(
                // An empty value is likelier an unset shell variable than a wish for the default.
                #[arg(value_parser = NonEmptyStringValueParser::new())]
                $(#[$attribute])*
                #[arg(long, value_name = $value, allow_hyphen_values = true, help_heading = $heading)]
                $flag: Option<String>,
            )*
        }

        impl $group {
            /// Sets the fields whose flags were given.
            pub fn fill<'a>(&'a self, fields: &mut Fields<'a>) {
                $(if let Some(text) = &self.$flag {
                    fields.set(Field::$field, text.as_str());
                })*
            }
        }
    };
}

field_flags! {
    MarketFlags, "Model and market (a number may be written -0.01, 1e-3, 2/3 or 5%)",
    /// gaussian(sigma=), merton(sigma=, intensity=, jump_mean=, jump_std=),
    /// kou(sigma=, intensity=, p_up=, eta_up=, eta_down=), vg(sigma=, theta=, nu=),
    /// nig(alpha=, beta=, delta=) or cgmy(c=, g=, m=, y=)
    #[arg(verbatim_doc_comment)]
    model: Model "MODEL",
    /// The asset's price today
    spot: Spot "PRICE",
    /// The interest rate, continuously compounded
    rate: Rate "RATE",
    /// The dividend yield, continuously compounded; 0 by default
    dividend: Dividend "RATE",
}

field_flags! {
    TermFlags, "Contract",
    /// The right to buy or to sell
    #[arg(value_parser = Words(vec!["call", "put"]))]
    side: Side "SIDE",
    /// The strike, or `floating` for a lookback
    strike: Strike "PRICE",
    /// The life in years, or `perpetual` for a touch
    maturity: Maturity "YEARS",
    /// The last day; with --today it stands for --maturity (actual days / 365)
    expiry: Expiry "DATE",
    /// The day of the valuation, such as 2027-03-19
    today: Today "DATE",
    /// How many observations follow today's, evenly spaced, or `continuous`
    dates: Dates "COUNT",
    /// The years between dates of a contract with no expiry, or `continuous`
    interval: Interval "YEARS",
    /// Which quantile: 0 is the minimum, 1 the maximum
    alpha: Alpha "SHARE",
    /// A level that is hit from above
    lower: Lower "PRICE",
    /// A level that is hit from below
    upper: Upper "PRICE",
    /// Whether a hit starts the contract or ends it
    #[arg(value_parser = Words(vec!["in", "out"]))]
    knock: Knock "KNOCK",
    /// When a touch pays
    #[arg(value_parser = Words(vec!["hit", "expiry"]))]
    pay: Pay "WHEN",
    /// What a touch pays; 1 by default
    cash: Cash "AMOUNT",
    /// What a barrier pays when knocked out, or at expiry if never knocked in
    rebate: Rebate "AMOUNT",
    /// A lookback's maximum or minimum so far; the spot by default
    extremum: Extremum "PRICE",
}

field_flags! {
    MethodFlags, "Method",
    /// How to compute the price; auto by default
    #[arg(value_parser = Words::methods())]
    method: Method "METHOD",
    /// The error allowed, relative to the larger of spot and strike; 1e-10 by default, 1e-7 for spitzer and green
    tolerance: Tolerance "ERROR",
    /// A fixed number of grid points for spitzer or green: a power of two
    grid: Grid "POINTS",
    /// How many paths to simulate; a million by default
    paths: Paths "COUNT",
    /// The simulation's seed; 0 by default
    seed: Seed "SEED",
}

field_flags! {
    LawFlags, "The law",
    /// For how many years the price is watched
    maturity: Maturity "YEARS",
    /// The last day; with --today it stands for --maturity (actual days / 365)
    expiry: Expiry "DATE",
    /// The first day, such as 2027-03-19
    today: Today "DATE",
    /// How many observations follow today's, evenly spaced, or `continuous`
    dates: Dates "COUNT",
    /// The years between the dates of a first passage, or `continuous`; with --at it needs no --maturity
    interval: Interval "YEARS",
    /// Which quantile: 0 is the minimum, 1 the maximum
    alpha: Alpha "SHARE",
    /// A level that a first passage hits from above
    lower: Lower "PRICE",
    /// A level that a first passage hits from below
    upper: Upper "PRICE",
    /// The error allowed in each probability; 1e-10 by default
    tolerance: Tolerance "ERROR",
}

/// A product and all that describes it, but not how to price it.
#[derive(Debug, clap::Args)]
pub struct ContractFlags {
    /// The kind of contract
    #[arg(value_parser = Words::products())]
    product: String,
    #[command(flatten)]
    market: MarketFlags,
    #[command(flatten)]
    terms: TermFlags,
}

impl ContractFlags {
    pub fn fields(&self) -> Fields<'_> {
        let mut fields = Fields::new();
        fields.set(Field::Product, self.product.as_str());
        self.market.fill(&mut fields);
        self.terms.fill(&mut fields);
        fields
    }
}
