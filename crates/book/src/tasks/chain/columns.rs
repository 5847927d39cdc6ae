//! A chain's columns, found by what their names mean.

use spitzer_products::Side;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Strike,
    Expiry,
    Maturity,
    Days,
    Side,
    Root,
    Symbol,
    Bid,
    Ask,
    Price,
    Vol,
    Spot,
    Today,
    Rate,
    Dividend,
    Forward,
    LastTrade,
    InTheMoney,
}

/// Each meaning's names, in letters and digits alone. Of two in one table, the earlier is taken.
const NAMES: [(Meaning, &str); 18] = [
    (
        Meaning::Strike,
        "strike strikeprice strikes exerciseprice k",
    ),
    (
        Meaning::Expiry,
        "expiry expiration expirationdate expirydate expiredate expdate exdate maturitydate expires",
    ),
    (
        Meaning::Maturity,
        "maturity maturityyears timetomaturity timetoexpiry ttm tau years t",
    ),
    (
        Meaning::Days,
        "days dte daystoexpiry daystoexpiration daystoexpire daystomaturity maturitydays",
    ),
    (
        Meaning::Side,
        "side optiontype callput putcall cpflag cp right type kind",
    ),
    (Meaning::Root, "root optionroot"),
    (
        Meaning::Symbol,
        "contractsymbol optionsymbol contractname calls puts symbol contract option",
    ),
    (Meaning::Bid, "bid bidprice bestbid bideod"),
    (Meaning::Ask, "ask askprice offer bestask bestoffer askeod"),
    (
        Meaning::Price,
        "price mid midprice mark optionprice premium settlement settle lastprice lastsale last close",
    ),
    (
        Meaning::Vol,
        "impliedvolatility impliedvol iv volatility vol",
    ),
    (
        Meaning::Spot,
        "spot spotprice underlyingprice underlyinglast currentprice stockprice",
    ),
    (
        Meaning::Today,
        "today quotedate quotedatetime valuationdate snapshotdate asofdate asof tradedate date",
    ),
    (Meaning::Rate, "rate riskfreerate interestrate"),
    (Meaning::Dividend, "dividend dividendyield"),
    (Meaning::Forward, "forward forwardprice"),
    (
        Meaning::LastTrade,
        "lasttradedate lasttradedateedt lasttradedateest lasttradetime",
    ),
    (Meaning::InTheMoney, "inthemoney"),
];

/// The meanings that the call and the put of one row each have a column for.
const SIDED: [Meaning; 5] = [
    Meaning::Symbol,
    Meaning::Bid,
    Meaning::Ask,
    Meaning::Price,
    Meaning::Vol,
];

#[derive(Debug, Clone, Copy)]
struct Column {
    index: usize,
    meaning: Meaning,
    /// The name's place among its meaning's names.
    rank: usize,
    side: Option<Side>,
}

/// The columns that mean something.
#[derive(Debug)]
pub(super) struct Columns(Vec<Column>);

impl Columns {
    pub(super) fn of(header: &[&str]) -> Self {
        let keys: Vec<String> = header.iter().map(|name| key(name)).collect();
        let mut columns: Vec<Column> = keys
            .iter()
            .enumerate()
            .filter_map(|(index, key)| column(index, key))
            .collect();
        // A name that comes twice is the call's and then the put's, unless the puts are marked as first.
        let puts_first = columns.iter().find_map(|column| column.side) == Some(Side::Put);
        let order = if puts_first {
            [Side::Put, Side::Call]
        } else {
            [Side::Call, Side::Put]
        };
        let has_side_column = columns.iter().any(|column| column.meaning == Meaning::Side);
        for column in columns
            .iter_mut()
            .filter(|column| column.side.is_none() && SIDED.contains(&column.meaning))
        {
            let count = |keys_seen: &[String]| {
                keys_seen
                    .iter()
                    .filter(|key| **key == keys[column.index])
                    .count()
            };
            if count(&keys) == 2 && !has_side_column {
                column.side = Some(order[count(&keys[..column.index])]);
            }
        }
        Self(columns)
    }

    /// The column with this meaning, for that side of the row.
    pub(super) fn find(&self, meaning: Meaning, side: Option<Side>) -> Option<usize> {
        // A call and a put may share a volatility, but never a price.
        let is_shared = !matches!(meaning, Meaning::Bid | Meaning::Ask | Meaning::Price);
        let fits = |column: &&Column| {
            column.meaning == meaning
                && (column.side == side || (is_shared && column.side.is_none()))
        };
        self.0
            .iter()
            .filter(fits)
            .min_by_key(|column| (column.side.is_none(), column.rank))
            .map(|column| column.index)
    }

    /// How many there are.
    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    fn has(&self, meaning: Meaning) -> bool {
        self.0.iter().any(|column| column.meaning == meaning)
    }

    /// The quotes that a row holds: one for each side with columns of its own, or else one of either side.
    pub(super) fn legs(&self) -> Vec<Option<Side>> {
        let is_quoted = |side: &Option<Side>| {
            let owns = |meaning| {
                self.0
                    .iter()
                    .any(|column| (column.meaning, column.side) == (meaning, *side))
            };
            (owns(Meaning::Bid) && owns(Meaning::Ask)) || owns(Meaning::Price) || owns(Meaning::Vol)
        };
        let sided: Vec<_> = [Some(Side::Call), Some(Side::Put)]
            .into_iter()
            .filter(is_quoted)
            .collect();
        if sided.is_empty() {
            [None].into_iter().filter(is_quoted).collect()
        } else {
            sided
        }
    }

    /// Whether this is everything that an exchange lists, and not quotes that someone has picked.
    pub(super) fn is_download(&self) -> bool {
        self.legs().len() > 1
            || [Meaning::LastTrade, Meaning::InTheMoney]
                .into_iter()
                .any(|meaning| self.has(meaning))
            || (self.has(Meaning::Symbol) && !self.has(Meaning::Strike))
    }

    /// The columns that a chain needs and this one lacks, in words.
    pub(super) fn lack(&self) -> Option<&'static str> {
        let lacks = |meanings: &[Meaning]| {
            !self.has(Meaning::Symbol) && !meanings.iter().any(|&any| self.has(any))
        };
        let has_prices = self.has(Meaning::Bid) || self.has(Meaning::Price);
        if self.legs().is_empty() {
            Some("bid and ask, or price, or vol")
        } else if lacks(&[Meaning::Strike]) {
            Some("strike")
        } else if lacks(&[Meaning::Expiry, Meaning::Maturity, Meaning::Days]) {
            Some("maturity or expiry")
        } else {
            (has_prices && self.legs() == [None] && lacks(&[Meaning::Side])).then_some("side")
        }
    }
}

/// The name's letters and digits, less the `.1` that pandas gives a repeat.
fn key(name: &str) -> String {
    let name = name.trim();
    let name = name.strip_suffix(".1").unwrap_or(name);
    name.chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|letter| letter.to_ascii_lowercase())
        .collect()
}

fn column(index: usize, key: &str) -> Option<Column> {
    let named = |key: &str, side| {
        let rank_in = |(meaning, names): &(Meaning, &str)| {
            Some((*meaning, names.split(' ').position(|name| name == key)?))
        };
        NAMES
            .iter()
            .find_map(rank_in)
            .map(|(meaning, rank)| Column {
                index,
                meaning,
                rank,
                side,
            })
    };
    let marked = |(mark, side): (&str, Side)| {
        let rest = key.strip_prefix(mark).or_else(|| key.strip_suffix(mark))?;
        named(if rest.is_empty() { "price" } else { rest }, Some(side))
            .filter(|column| SIDED.contains(&column.meaning))
    };
    let (call, put) = (Side::Call, Side::Put);
    match key {
        "calls" => named(key, Some(call)),
        "puts" => named(key, Some(put)),
        "c" | "p" => None,
        _ => named(key, None).or_else(|| {
            [
                ("calls", call),
                ("call", call),
                ("c", call),
                ("puts", put),
                ("put", put),
                ("p", put),
            ]
            .into_iter()
            .find_map(marked)
        }),
    }
}
