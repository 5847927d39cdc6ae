//! One chain, priced under a known model and written in each layout.

use std::fmt::Write;
use std::sync::LazyLock;

use spitzer_book::Date;
use spitzer_models::Model;
use spitzer_products::{European, Market, Method, Side, price};

pub const MODEL: &str = "nig(alpha=12, beta=-8, delta=0.2)";
pub const SPOT: f64 = 5012.5;
pub const RATE: f64 = 0.04;
pub const DIVIDEND: f64 = 0.015;

pub fn today() -> Date {
    Date::new(2027, 1, 4).unwrap()
}

/// A strike of one expiry and root, all in 2027.
#[derive(Clone)]
pub struct Line {
    pub root: &'static str,
    pub month: u32,
    pub day: u32,
    pub strike: u32,
    /// The bid and ask of the call, then of the put.
    pub quotes: [(f64, f64); 2],
}

impl Line {
    pub fn month_name(&self) -> &'static str {
        ["Jan", "Feb", "Mar", "Apr", "May", "Jun"][self.month as usize - 1]
    }

    pub fn occ(&self, side: usize) -> String {
        format!(
            "{}27{:02}{:02}{}{:05}000",
            self.root,
            self.month,
            self.day,
            ["C", "P"][side],
            self.strike
        )
    }

    fn code(&self, side: usize) -> String {
        let letter = char::from(b'A' + 12 * side as u8 + self.month as u8 - 1);
        format!("{}27{:02}{letter}{}", self.root, self.day, self.strike)
    }

    pub fn days(&self) -> i32 {
        let expiry = Date::new(2027, self.month, self.day).unwrap();
        expiry.days_since(today())
    }

    pub fn forward(&self) -> f64 {
        SPOT * ((RATE - DIVIDEND) * f64::from(self.days()) / 365.0).exp()
    }

    pub fn iso(&self) -> String {
        format!("2027-{:02}-{:02}", self.month, self.day)
    }

    /// A side's symbol, last sale, net change, bid, ask and volume.
    fn cboe(&self, side: usize, symbol: String, no_bid: &str) -> String {
        let (bid, ask) = self.quotes[side];
        let bid = if bid > 0.0 {
            format!("{bid:.2}")
        } else {
            no_bid.to_owned()
        };
        format!("{symbol},1.5,-0.25,{bid},{ask:.2},7")
    }
}

/// Two days, then March under two roots, then June; 29 strikes each.
pub fn lines() -> Vec<Line> {
    static LINES: LazyLock<Vec<Line>> = LazyLock::new(priced_lines);
    LINES.clone()
}

fn priced_lines() -> Vec<Line> {
    let (model, market): (Model, _) = (
        MODEL.parse().unwrap(),
        Market::new(SPOT, RATE, DIVIDEND).unwrap(),
    );
    let line = |(root, month, day), strike: u32| {
        let maturity = f64::from(Date::new(2027, month, day).unwrap().days_since(today())) / 365.0;
        let quotes = [Side::Call, Side::Put].map(|side| {
            let option = European::new(side, f64::from(strike), maturity)
                .unwrap()
                .into();
            let mid = price(&option, &model, &market, &Method::default())
                .unwrap()
                .price();
            ((mid - 0.2).max(0.0), mid + 0.2)
        });
        Line {
            root,
            month,
            day,
            strike,
            quotes,
        }
    };
    let series = [
        ("IDXW", 1, 6),
        ("IDX", 3, 19),
        ("IDXW", 3, 19),
        ("IDX", 6, 18),
    ];
    let strikes = || (3400..=6100).step_by(100).chain([5025]);
    series
        .into_iter()
        .flat_map(|series| strikes().map(move |strike| line(series, strike)))
        .collect()
}

pub fn table(head: &str, row: impl Fn(&Line) -> String) -> String {
    lines().iter().fold(format!("{head}\n"), |mut text, line| {
        writeln!(text, "{}", row(line)).unwrap();
        text
    })
}

pub fn each_side(head: &str, row: impl Fn(&Line, usize, f64, f64) -> String) -> String {
    table(head, |line| {
        [0, 1]
            .map(|side| row(line, side, line.quotes[side].0, line.quotes[side].1))
            .join("\n")
    })
}

fn with_strike_column(titles: &str, expiry: impl Fn(&Line) -> String) -> String {
    let side = "Last Sale,Net,Bid,Ask,Vol,IV,Delta,Gamma,Open Int";
    table(
        &format!("{titles}\nExpiration Date,Calls,{side},Strike,Puts,{side}"),
        |line| {
            let [call, put] =
                [0, 1].map(|side| line.cboe(side, line.occ(side), "0") + ",0.9,0.5,0,12");
            format!("{},{call},{}.000,{put}", expiry(line), line.strike)
        },
    )
}

const OLD_HEADER: &str =
    "Calls,Last Sale,Net,Bid,Ask,Vol,Open Int,Puts,Last Sale,Net,Bid,Ask,Vol,Open Int";

pub fn cboe_2023() -> String {
    let titles = "\nAN INDEX,Last: 5012.5,Change:  -3.25\n\"Date: January 4, 2027 at 4:15 PM EST\",Bid: 5001.5,Ask: 5020.5";
    with_strike_column(titles, |line| {
        format!("Fri {} {:02} 2027", line.month_name(), line.day)
    })
}

pub fn cboe_2019() -> String {
    let titles =
        "^IDX (An Index),5012.5,-3.25\nJan 04 2027 @ 16:15 ET,Bid,5001.5,Ask,5020.5,Size,1x1,Vol,";
    with_strike_column(titles, |line| {
        format!("{:02}/{:02}/2027", line.month, line.day)
    })
}

pub fn cboe_2018() -> String {
    table(
        &format!("IDX (AN INDEX),5012.5,-3.25\nJan 04 2027 @ 16:15 ET\n{OLD_HEADER}"),
        |line| {
            let symbol = |side| {
                format!(
                    "2027 {} {:02} {}.00 ({})",
                    line.month_name(),
                    line.day,
                    line.strike,
                    line.code(side)
                )
            };
            [0, 1]
                .map(|side| line.cboe(side, symbol(side), " ") + ",12")
                .join(",")
        },
    )
}

/// Two-digit years, trailing commas, and each option again for one exchange.
pub fn cboe_2011() -> String {
    table(
        &format!("IDX (AN INDEX),5012.5,+3.25,\nJan 04 2027 @ 16:15 ET,\n{OLD_HEADER},"),
        |line| {
            let symbol = |side, exchange| {
                format!(
                    "27 {} {}.00 ({}{exchange})",
                    line.month_name(),
                    line.strike,
                    line.code(side)
                )
            };
            let row = |exchange| {
                [0, 1]
                    .map(|side| line.cboe(side, symbol(side, exchange), "0.0") + ",12,")
                    .concat()
            };
            ["", "-E"].map(row).join("\n")
        },
    )
}

/// As pandas saves it, with an index and no side or expiry.
pub fn yfinance() -> String {
    let head = ",contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,volume,impliedVolatility,inTheMoney,currency";
    each_side(head, |line, side, bid, ask| {
        let traded = if line.strike == 5000 {
            "2027-01-04 20:59:01+00:00"
        } else {
            "2026-12-30 15:00:00+00:00"
        };
        let in_the_money = if (f64::from(line.strike) < SPOT) == (side == 0) {
            "True"
        } else {
            "False"
        };
        format!(
            "0,{},{traded},{}.0,1.5,{bid:.2},{ask:.2},,1e-05,{in_the_money},USD",
            line.occ(side),
            line.strike
        )
    })
}

pub fn tidy() -> String {
    each_side("expiry,strike,side,bid,ask", |line, side, bid, ask| {
        format!(
            "{},{},{},{bid:.6},{ask:.6}",
            line.iso(),
            line.strike,
            ["call", "put"][side]
        )
    })
}

/// The side in the columns' names, and the spot and date in columns of their own.
pub fn vendor() -> String {
    table(
        "[QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_DATE], [P_BID], [P_ASK], [STRIKE], [C_BID], [C_ASK]",
        |line| {
            let [call, put] = line.quotes.map(|(bid, ask)| format!("{bid:.2}, {ask:.2}"));
            format!(
                "2027-01-04, 5012.5, {}, {put}, {}, {call}",
                line.iso(),
                line.strike
            )
        },
    )
}
