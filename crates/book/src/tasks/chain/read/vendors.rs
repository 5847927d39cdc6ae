//! All that is known of each vendor's files. A new vendor is one more entry of [`VENDORS`].
//!
//! Layouts (both sides on a row, blocks, footers) and symbols are told from the file itself, for
//! every vendor alike.

use super::meaning::Meaning::{
    Adjusted, Ask, Bid, Currency, Expiry, Forward, Ignored, Last, LastTrade, Maturity, ModelSpot,
    Settlement, Side, Spot, SpotAsk, SpotBid, Strike, Symbol, Timestamp, Today, Underlying, Vol,
    Volume,
};
use super::meaning::Names;
use Quirk::{LooseForward, MonthFirst, NoSpot, PricesInCoins, StaleUntraded, StrikesInThousandths};

/// A habit that a vendor's file does not state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quirk {
    /// `03/04/2027` is in March, unless the cells show that a spreadsheet has turned them round.
    MonthFirst,
    /// Strikes are in thousandths, unless the prices show that they have been divided.
    StrikesInThousandths,
    /// Prices are in units of the underlying coin, unless they are too large for that.
    PricesInCoins,
    /// An option that did not trade has an old close, and a settlement price from a formula.
    StaleUntraded,
    /// Its forwards come from its own model, so put-call parity in money goes before them.
    LooseForward,
    /// Its files have no spot, so the nearest forward may stand in.
    NoSpot,
}

/// One source of chains.
#[derive(Debug)]
pub(crate) struct Vendor {
    /// As the manual lists it.
    pub(crate) name: &'static str,
    /// A file is this vendor's if it has all the columns of one of these sets.
    pub(super) marks: &'static [&'static str],
    /// Its names for columns. They are known in any file, since people rename and delete others.
    pub(super) names: Names,
    /// Names that mean this only in its own files.
    pub(super) own_names: Names,
    pub(crate) quirks: &'static [Quirk],
}

/// The first whose marks fit is taken.
#[rustfmt::skip]
pub(super) const VENDORS: &[Vendor] = &[
    Vendor {
        name: "OptionMetrics",
        marks: &["secid", "optionid cpflag", "exdate cpflag", "strikeprice bestbid bestoffer"],
        names: &[(Underlying, "secid"), (LastTrade, "lastdate"), (Vol, "implvolatility"),
                 (Adjusted, "ssflag")],
        own_names: &[],
        quirks: &[MonthFirst, StrikesInThousandths, LooseForward, NoSpot],
    },
    Vendor {
        name: "Cboe DataShop",
        marks: &["bid1545", "bideod", "underlyingsymbol quotedatetime"],
        // The quotes at 15:45 are tighter than the closing ones, and as old as the underlying's.
        names: &[(Bid, "bid1545 bideod"), (Ask, "ask1545 askeod"),
                 (SpotBid, "underlyingbid1545 underlyingbideod"),
                 (SpotAsk, "underlyingask1545 underlyingaskeod"),
                 (ModelSpot, "activeunderlyingprice1545 activeunderlyingprice"),
                 (Volume, "tradevolume")],
        own_names: &[],
        quirks: &[MonthFirst, NoSpot],
    },
    Vendor {
        name: "Cboe",
        marks: &["calls puts lastsale"],
        names: &[],
        own_names: &[(Volume, "vol")],
        quirks: &[MonthFirst],
    },
    Vendor {
        name: "historicaloptiondata",
        marks: &["optionext", "datadate underlyingsymbol", "underlyinglast optionroot",
                 "underlyinglast optionsymbol"],
        names: &[(Today, "datadate")],
        own_names: &[],
        quirks: &[MonthFirst],
    },
    Vendor {
        name: "thinkorswim",
        marks: &["exp strike bx"],
        names: &[(Expiry, "exp"), (Vol, "implvol")],
        own_names: &[],
        quirks: &[MonthFirst],
    },
    Vendor {
        name: "Barchart futures",
        marks: &["openint premium", "openint dailypremium"],
        names: &[],
        // The premium is the price times the contract's size.
        own_names: &[(Ignored, "premium"), (Settlement, "last latest"), (LastTrade, "time")],
        quirks: &[MonthFirst, NoSpot],
    },
    Vendor {
        name: "Barchart",
        marks: &["openint type bid", "openint type last", "openint type latest",
                 "openint midpoint", "openint moneyness"],
        names: &[(Last, "latest")],
        own_names: &[(Spot, "price"), (LastTrade, "time")],
        quirks: &[MonthFirst, NoSpot],
    },
    Vendor {
        name: "NSE option chain",
        marks: &["ltp bidqty", "ltp chnginoi"],
        names: &[(Last, "ltp"), (Spot, "underlyingvalue")],
        own_names: &[],
        quirks: &[StaleUntraded, NoSpot],
    },
    Vendor {
        name: "NSE bhavcopy",
        marks: &["strikepr", "strkpric", "noofcontracts"],
        names: &[(Strike, "strikepr strkpric"), (Expiry, "expirydt xprydt"),
                 (Side, "optiontyp optntp"), (Underlying, "tckrsymb"), (Today, "traddt"),
                 (Settlement, "settlepr sttlmpric"), (Last, "clspric"), (Spot, "undrlygpric"),
                 (Volume, "noofcontracts ttltradgvol")],
        own_names: &[(Volume, "contracts"), (Today, "timestamp"), (Ignored, "instrument")],
        quirks: &[StaleUntraded, NoSpot],
    },
    Vendor {
        name: "Bloomberg",
        marks: &["ivm", "volm strike", "pxbid"],
        names: &[(Bid, "pxbid"), (Ask, "pxask"), (Last, "pxlast"), (Volume, "volm"),
                 (Strike, "optstrikepx"), (Expiry, "optexpiredt"), (Side, "optputcall"),
                 (Spot, "optundlpx")],
        own_names: &[],
        quirks: &[MonthFirst, LooseForward, NoSpot],
    },
    Vendor {
        name: "Tardis",
        marks: &["localtimestamp", "underlyingindex"],
        names: &[],
        own_names: &[(Timestamp, "localtimestamp"), (Forward, "underlyingprice"),
                     (Ignored, "interestrate")],
        quirks: &[PricesInCoins, LooseForward, NoSpot],
    },
    Vendor {
        name: "Deribit",
        marks: &["instrumentname", "instrument ivbid", "instrument ndelta", "markiv"],
        names: &[(Symbol, "instrumentname instrument"), (Bid, "bestbidprice"),
                 (Ask, "bestaskprice"), (Spot, "estimateddeliveryprice"),
                 (Expiry, "expirationtimestamp"), (Timestamp, "creationtimestamp"),
                 (Currency, "basecurrency quotecurrency")],
        // Its interest rate is always 0, and its underlying is each expiry's future.
        own_names: &[(Forward, "underlyingprice"), (Ignored, "interestrate")],
        quirks: &[PricesInCoins, LooseForward, NoSpot],
    },
    Vendor {
        name: "ORATS",
        marks: &["cbidpx", "callbidprice expirdate"],
        names: &[(Expiry, "expirdate"), (Bid, "bidpx"), (Ask, "askpx"), (Spot, "spotpx stkpx")],
        // Its count of days includes both ends.
        own_names: &[(Maturity, "yte"), (Ignored, "dte")],
        quirks: &[MonthFirst],
    },
    Vendor {
        name: "OptionsDX",
        marks: &["quotereadtime", "quoteunixtime"],
        names: &[(Timestamp, "quotereadtime")],
        own_names: &[],
        quirks: &[],
    },
    Vendor {
        name: "Alpha Vantage",
        marks: &["contractid mark"],
        names: &[(Symbol, "contractid")],
        own_names: &[],
        quirks: &[NoSpot],
    },
    Vendor {
        name: "DoltHub",
        marks: &["actsymbol"],
        names: &[(Underlying, "actsymbol")],
        own_names: &[],
        quirks: &[NoSpot],
    },
    Vendor {
        name: "yfinance",
        marks: &["contractsymbol lasttradedate", "inthemoney"],
        names: &[],
        own_names: &[],
        quirks: &[],
    },
];

impl Vendor {
    /// The vendor whose marks are among the keys of a header.
    pub(super) fn of(keys: &[String]) -> Option<&'static Self> {
        let has = |name: &str| keys.iter().any(|key| key == name);
        let fits = |marks: &&str| marks.split(' ').all(has);
        VENDORS.iter().find(|vendor| vendor.marks.iter().any(fits))
    }
}

#[cfg(test)]
mod tests {
    use super::super::meaning::COMMON_NAMES;
    use super::VENDORS;

    #[test]
    fn no_name_has_two_meanings_in_any_file() {
        let tables = VENDORS.iter().map(|vendor| vendor.names);
        let rows = tables.chain([COMMON_NAMES]).flatten();
        let mut names: Vec<&str> = rows.flat_map(|row| row.1.split(' ')).collect();
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    }

    #[test]
    fn each_vendor_is_known_by_its_own_marks() {
        for vendor in VENDORS {
            for marks in vendor.marks {
                let keys: Vec<String> = marks.split(' ').map(str::to_owned).collect();
                assert_eq!(super::Vendor::of(&keys).unwrap().name, vendor.name);
            }
        }
    }
}
