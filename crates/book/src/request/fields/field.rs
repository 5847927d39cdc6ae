//! The table of fields. The command's flags and help, a book's columns, Python's keywords and the
//! checks of a lone value all follow from it.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use spitzer_models::Model;
use spitzer_products::MethodKind;

use super::vocabulary::{listed, vocabulary};
use crate::Product;

/// The part of a request that a field describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FieldGroup {
    /// Which product it is.
    Product,
    /// The model and the market.
    Market,
    /// The contract's payoff.
    Payoff,
    /// The contract's life, its dates, and what has been seen on them.
    Dates,
    /// How the price is computed.
    Method,
}

/// How a field's value is written.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Form {
    Product,
    Model,
    Method,
    /// A setting that this method takes.
    Setting(MethodKind),
    /// `call` or `put`, or their first letters.
    Side,
    YesOrNo,
    /// One of these words.
    Word(&'static [&'static str]),
    /// A number in this range.
    Number(RangeInclusive<f64>),
    /// The same, or this word.
    NumberOr(RangeInclusive<f64>, &'static str),
    /// A count of dates, or `continuous`.
    Count,
    /// A date, with or without a time of day.
    Date,
    /// A number in this range, or such numbers as `time=value …`.
    Changing(RangeInclusive<f64>),
    /// Amounts as `time=value …`.
    Payments,
    /// A rule, or a list of times and windows.
    Schedule,
    /// A list of dates.
    Days,
    /// A list of prices.
    Prices,
}

pub(super) const PRICES: RangeInclusive<f64> = 1e-100..=1e100;
pub(super) const AMOUNTS: RangeInclusive<f64> = 0.0..=1e100;
pub(super) const YEARS: RangeInclusive<f64> = 0.0..=1e3;
pub(super) const RATES: RangeInclusive<f64> = -100.0..=100.0;

const A_PRICE: &str = "a number above 0";
const A_LEVEL: &str = "a number above 0, or steps such as 0.5=80 1=85";
const AN_AMOUNT: &str = "a number, 0 or above";
const A_RATE: &str = "a number such as 0.05, -0.01 or 5%, or a curve such as 0.25=4.1% 1=3.8%";
const A_DATE: &str = "a date such as 2027-03-19";
const A_SCHEDULE: &str = "daily, weekly, monthly, quarterly or yearly, or a list such as 0.25 0.5 1 \
                          or 2027-03-19 2027-06-18, or windows such as 0..0.25 1..1.5";
/// For a field whose words say it all.
const ITS_WORDS: &str = "";

struct Row {
    group: FieldGroup,
    placeholder: &'static str,
    form: Form,
    allowed: &'static str,
    help: &'static str,
}

/// Each row is: its help; then the variant, name, group, placeholder, form, and what is allowed.
macro_rules! fields {
    ($(
        $(#[doc = $help:literal])+
        $variant:ident $name:literal, $group:ident, $placeholder:literal, $form:expr, $allowed:expr;
    )*) => {
        vocabulary! {
            /// A field of a request.
            Field { $($(#[doc = $help])+ $variant $name),* }
        }

        static ROWS: [Row; Field::ALL.len()] = [$(Row {
            group: FieldGroup::$group,
            placeholder: $placeholder,
            form: $form,
            allowed: $allowed,
            help: concat!($($help),+),
        }),*];
    };
}

// A new field goes at the end: the variants' numbers are public.
fields! {
    /// The kind of contract
    Product "product", Product, "PRODUCT", Form::Product, ITS_WORDS;
    /// The law of the log return, a sum such as `vg(…) + gaussian(…)`, or pieces such as
    /// `0.1=nig(…) 0.5=nig(…)`, each up to its time
    Model "model", Market, "MODEL", Form::Model, "a model such as gaussian(sigma=0.2)";
    /// The asset's price today
    Spot "spot", Market, "PRICE", Form::Number(PRICES), A_PRICE;
    /// The interest rate, continuously compounded, or zero rates such as `0.25=4.1% 2027-12-17=3.8%`
    Rate "rate", Market, "RATE", Form::Changing(RATES), A_RATE;
    /// The dividend yield, written as the rate is; 0 by default
    Dividend "dividend", Market, "RATE", Form::Changing(RATES), A_RATE;
    /// The right to buy or to sell
    Side "side", Payoff, "SIDE", Form::Side, ITS_WORDS;
    /// The strike, or `floating` for a lookback or an Asian
    Strike "strike", Payoff, "PRICE", Form::NumberOr(PRICES, "floating"),
        "a number above 0 (or floating, for a lookback or an asian)";
    /// The life in years, or `perpetual` for a touch
    Maturity "maturity", Dates, "YEARS", Form::NumberOr(YEARS, "perpetual"),
        "a number of years such as 0.5 or 1/12 (for a date, give expiry and today instead)";
    /// The last day; with `today` it stands for `maturity` (actual days / 365)
    Expiry "expiry", Dates, "DATE", Form::Date, A_DATE;
    /// The day of the valuation, such as 2027-03-19 or `2027-03-19 09:30`
    Today "today", Market, "DATE", Form::Date, A_DATE;
    /// How many observations follow today's, evenly spaced, or `continuous`
    Dates "dates", Dates, "COUNT", Form::Count, "a whole number from 1 to 1000000000, or continuous";
    /// The years between dates where there is no expiry, or `continuous`
    Interval "interval", Dates, "YEARS", Form::NumberOr(1e-12..=1e3, "continuous"),
        "a number of years such as 1/12, or continuous";
    /// Which quantile: 0 is the minimum, 1 the maximum
    Alpha "alpha", Payoff, "SHARE", Form::Number(0.0..=1.0), "a number from 0 to 1";
    /// A level that is hit from above, or steps such as `0.5=80 1=85`, each up to its time
    Lower "lower", Payoff, "PRICE", Form::Changing(PRICES), A_LEVEL;
    /// A level that is hit from below, or steps
    Upper "upper", Payoff, "PRICE", Form::Changing(PRICES), A_LEVEL;
    /// Whether a hit starts the contract or ends it
    Knock "knock", Payoff, "KNOCK", Form::Word(&["in", "out"]), ITS_WORDS;
    /// When a touch pays
    Pay "pay", Payoff, "WHEN", Form::Word(&["hit", "expiry"]), ITS_WORDS;
    /// What a touch or a digital pays, or an autocall lends; 1 by default
    Cash "cash", Payoff, "AMOUNT", Form::Number(AMOUNTS), AN_AMOUNT;
    /// What a barrier pays when knocked out, or at expiry if never knocked in
    Rebate "rebate", Payoff, "AMOUNT", Form::Number(AMOUNTS), AN_AMOUNT;
    /// A lookback's maximum or minimum so far; with `dates`, the spot by default
    Extremum "extremum", Dates, "PRICE", Form::Number(PRICES), A_PRICE;
    /// How to compute the price; auto by default
    Method "method", Method, "METHOD", Form::Method, ITS_WORDS;
    /// The error allowed, relative to the larger of spot and strike, or to `cash`; by default 1e-10,
    /// 1e-8 for Americans and some continuous watching, and 1e-7 for spitzer and green
    Tolerance "tolerance", Method, "ERROR", Form::Setting(MethodKind::Auto),
        "a number from 1e-12 to 0.1";
    /// A fixed number of grid points for spitzer or green: a power of two
    Grid "grid", Method, "POINTS", Form::Setting(MethodKind::Spitzer), "a power of two such as 4096";
    /// How many paths to simulate; a million by default
    Paths "paths", Method, "COUNT", Form::Setting(MethodKind::MonteCarlo),
        "a whole number such as 1000000";
    /// The simulation's seed; 0 by default
    Seed "seed", Method, "SEED", Form::Setting(MethodKind::MonteCarlo), "a whole number, 0 or above";
    /// What the price drops by, and when, such as `2027-03-19=1.2 2027-06-18=1.2`
    CashDividends "cash_dividends", Market, "AMOUNTS", Form::Payments,
        "amounts with their times, such as 2027-03-19=1.2 2027-06-18=1.2";
    /// In place of `dates`: daily, weekly, monthly, quarterly, yearly, a list of times or dates, or
    /// windows such as `0..0.25 1..1.5`
    Schedule "schedule", Dates, "SCHEDULE", Form::Schedule, A_SCHEDULE;
    /// The day from which a rule such as `monthly` counts; today by default
    Start "start", Dates, "DATE", Form::Date, A_DATE;
    /// Whose business days a rule keeps; weekdays by default
    Calendar "calendar", Dates, "CALENDAR", Form::Word(&["weekdays", "nyse", "target", "london"]),
        ITS_WORDS;
    /// More days that a rule skips
    Holidays "holidays", Dates, "DATES", Form::Days, "dates such as 2027-03-19 2027-06-18";
    /// The prices seen on the schedule's past dates, oldest first
    Fixings "fixings", Dates, "PRICES", Form::Prices, "prices such as 101.5 99.2 103";
    /// Whether a level was hit on a past date, or an autocall knocked in; no by default
    Hit "hit", Dates, "ANSWER", Form::YesOrNo, ITS_WORDS;
    /// An Asian's mean; arithmetic by default
    Average "average", Payoff, "MEAN", Form::Word(&["arithmetic", "geometric"]), ITS_WORDS;
    /// What an autocall pays on each date on which the price is at or above `coupon_level`
    Coupon "coupon", Payoff, "AMOUNT", Form::Number(AMOUNTS), AN_AMOUNT;
    /// The level of an autocall's coupon, or steps; `upper` by default
    CouponLevel "coupon_level", Payoff, "PRICE", Form::Changing(PRICES), A_LEVEL;
    /// Whether an autocall's missed coupons are paid with the next; no by default
    Memory "memory", Payoff, "ANSWER", Form::YesOrNo, ITS_WORDS;
    /// The schedule on which `lower` knocks an autocall in; the maturity alone by default
    Watch "watch", Dates, "SCHEDULE", Form::Schedule, A_SCHEDULE;
}

impl Field {
    /// What the field means, in a line.
    pub fn help(self) -> &'static str {
        self.row().help.trim_start()
    }

    /// The word that stands for its value in the command's help, such as `PRICE`.
    pub fn placeholder(self) -> &'static str {
        self.row().placeholder
    }

    /// The part of a request that it describes.
    pub fn group(self) -> FieldGroup {
        self.row().group
    }

    /// The words of a field that holds one of a few; otherwise none.
    pub fn words(self) -> Vec<&'static str> {
        match self.form() {
            Form::Product => Product::ALL.iter().map(|product| product.name()).collect(),
            Form::Method => MethodKind::ALL.iter().map(|kind| kind.name()).collect(),
            Form::Side => vec!["call", "put"],
            Form::YesOrNo => vec!["yes", "no"],
            Form::Word(words) => words.to_vec(),
            _ => Vec::new(),
        }
    }

    /// Whether its one value is a list, as a schedule's is.
    pub fn is_list(self) -> bool {
        matches!(
            self.form(),
            Form::Payments | Form::Schedule | Form::Days | Form::Prices
        )
    }

    /// Whether version 0.1 had it. In Python only those fields broadcast.
    pub fn is_of_first_release(self) -> bool {
        self as usize <= Self::Seed as usize
    }

    /// Whether it may be given as `time=value …`.
    pub fn changes_with_time(self) -> bool {
        matches!(
            self.form(),
            Form::Model | Form::Changing(_) | Form::Payments
        )
    }

    /// What the field may hold, for messages.
    pub(crate) fn allowed(self) -> Cow<'static, str> {
        let allowed = self.row().allowed;
        if self == Self::Model {
            let names: Vec<_> = Model::names().collect();
            format!("{allowed}; the models are {}", names.join(", ")).into()
        } else if allowed == ITS_WORDS {
            listed(&self.words(), "or").into()
        } else {
            allowed.into()
        }
    }

    pub(super) fn form(self) -> &'static Form {
        &self.row().form
    }

    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }
}
