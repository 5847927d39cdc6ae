//! Each vendor's layout, with its real columns, gives back the model and the forward.

use spitzer_book::{Calibration, ChainOptions, Date};
use spitzer_calibration::DropReason;
use spitzer_models::Model;

use crate::generated::{Line, MODEL, RATE, SPOT, lines, today};
use crate::run;

const SIDES: [&str; 2] = ["Call", "Put"];
const LETTERS: [&str; 2] = ["C", "P"];

/// March and June, under one root.
fn monthlies() -> Vec<Line> {
    lines()
        .into_iter()
        .filter(|line| line.root == "IDX")
        .collect()
}

pub fn june() -> Vec<Line> {
    lines().into_iter().filter(|line| line.month == 6).collect()
}

fn by_strike(head: &str, lines: &[Line], row: impl Fn(&Line) -> String) -> String {
    let rows: Vec<String> = lines.iter().map(row).collect();
    format!("{head}\n{}\n", rows.join("\n"))
}

/// `row` takes the side's index, the bid and the ask.
pub fn by_option(
    head: &str,
    lines: &[Line],
    row: impl Fn(&Line, usize, f64, f64) -> String,
) -> String {
    by_strike(head, lines, |line| {
        let side = |side: usize| row(line, side, line.quotes[side].0, line.quotes[side].1);
        format!("{}\n{}", side(0), side(1))
    })
}

/// A number in quotes, with a thousands separator.
fn grouped(number: f64, suffix: &str) -> String {
    let mut text = format!("{number:.2}");
    if text.len() > 6 {
        text.insert(text.len() - 6, ',');
    }
    format!("\"{text}{suffix}\"")
}

fn none(_: &mut ChainOptions) {}

fn with_expiry(options: &mut ChainOptions) {
    options.expiry = Date::new(2027, 6, 18);
}

fn with_dates(options: &mut ChainOptions) {
    with_expiry(options);
    options.today = Some(today());
}

/// Fits the text, and checks that the model, June's forward and the date come back.
#[track_caller]
pub fn recovered(text: &str, set: impl FnOnce(&mut ChainOptions)) -> Calibration {
    let report = run(text, "nig", set).unwrap();
    let truth: Model = MODEL.parse().unwrap();
    let found = report.best().model().parameters();
    for ((_, found), (_, wanted)) in found.into_iter().zip(truth.parameters()) {
        assert!((found / wanted - 1.0).abs() < 0.01, "{}", report.to_json());
    }
    let last = report.expiries().last().unwrap();
    assert_eq!(last.date(), Date::new(2027, 6, 18));
    let forward = last.smile().forward().price();
    assert!((forward - june()[0].forward()).abs() < 0.1, "{forward}");
    assert_eq!(report.today(), Some(today()));
    assert!(
        !report.warnings().concat().contains("cannot be read"),
        "{:?}",
        report.warnings()
    );
    report
}

fn option_metrics(thousandths: u32, style: &str) -> String {
    let head = "secid,date,symbol,exdate,last_date,cp_flag,strike_price,best_bid,best_offer,\
                ss_flag,forward_price,root,ticker,exercise_style";
    by_option(head, &monthlies(), |line, side, bid, ask| {
        let root = ["IXA", "IXB", "IXC", "IXD"][line.strike as usize / 1000 - 3];
        format!(
            "108105,20270104,{root}.{side}{},2027{:02}{:02},20261230,{},{},{bid:.2},{ask:.2},0,5000,\
             {root},IDX,{style}",
            line.strike,
            line.month,
            line.day,
            LETTERS[side],
            line.strike * thousandths
        )
    })
}

#[test]
fn an_identifier_that_was_saved_with_a_point_is_no_spot() {
    let as_float = option_metrics(1000, "E").replace("108105,", "108105.0,");
    assert_eq!(recovered(&as_float, none).expiries().len(), 2);
}

#[test]
fn option_metrics_has_thousandths_unless_they_were_divided() {
    for thousandths in [1000, 1] {
        let report = recovered(&option_metrics(thousandths, "E"), none);
        assert_eq!(report.expiries().len(), 2);
        assert!(!report.is_american());
    }
    let picked = recovered(&option_metrics(1000, "A"), |options| {
        options.root = Some("idx".into())
    });
    assert!(picked.is_american() && picked.warnings().concat().contains("American"));
}

#[test]
fn datashop_quotes_win_over_the_close() {
    let head = "underlying_symbol,quote_date,root,expiration,strike,option_type,close,bid_1545,\
                ask_1545,underlying_bid_1545,underlying_ask_1545,active_underlying_price_1545,\
                bid_eod,ask_eod,underlying_bid_eod,underlying_ask_eod";
    let file = |underlying: &str| {
        by_option(head, &lines(), |line, side, bid, ask| {
            format!(
                "^IDX,2027-01-04,{},{},{}.000,{},7.5,{bid:.2},{ask:.2},{underlying},1,99,0,0",
                line.root,
                line.iso(),
                line.strike,
                LETTERS[side]
            )
        })
    };
    for underlying in ["5012,5013,5010", "0.0000,0.0000,5012.5"] {
        let report = recovered(&file(underlying), none);
        assert_eq!((report.market().spot(), report.expiries().len()), (SPOT, 3));
    }
}

#[test]
fn of_several_times_of_day_the_latest_is_used() {
    let head = "underlying_symbol,quote_datetime,expiration,strike,option_type,bid,ask";
    let text = by_option(head, &june(), |line, side, bid, ask| {
        let row = |time, more: f64| {
            let option = format!("{},{},{}", line.iso(), line.strike, LETTERS[side]);
            format!(
                "IDX,2027-01-04 {time},{option},{:.2},{:.2}",
                bid + more,
                ask + more
            )
        };
        [row("16:00:00", 0.0), row("10:00:00", 9.0)].join("\n")
    });
    let report = recovered(&text, none);
    assert_eq!(report.dropped().count(DropReason::Duplicate), 58);
}

#[test]
fn a_root_that_differs_on_every_row_is_none() {
    let head = "underlying,underlying_last, exchange,optionroot,optionext,type,expiration,\
                quotedate,strike,last,bid,ask";
    let roots: [fn(&Line, usize) -> String; 2] =
        [Line::occ, |line, side| format!("IX{side}X{}", line.strike)];
    for root in roots {
        let text = by_option(head, &june(), |line, side, bid, ask| {
            format!(
                "IDX,5012.5,*,{},,{},06/18/2027,01/04/2027 04:00:00 PM,{},0,{bid:.2},{ask:.2}",
                root(line, side),
                SIDES[side],
                line.strike
            )
        });
        assert_eq!(recovered(&text, none).expiries().len(), 1);
    }
}

const BARCHART_FOOTER: &str = "\"Downloaded from Barchart.com as of 01-04-2027 03:20pm CST\"\n";

#[test]
fn barchart_has_its_date_in_a_footer() {
    let head = "Strike,Moneyness,Bid,Mid,Ask,Latest,Change,Volume,\"Open Int\",IV,Type,Time";
    let stacked = by_option(head, &june(), |line, side, bid, ask| {
        let [strike, bid, ask] = [f64::from(line.strike), bid, ask].map(|n| grouped(n, ""));
        format!(
            "{strike},+1.5%,{bid},0,{ask},9,unch,0,7,20%,{},12/30/26",
            SIDES[side]
        )
    });
    recovered(&(stacked + BARCHART_FOOTER), with_expiry);

    let side = "Type,Latest,Bid,Ask,Volume,\"Open Int\",\"Last Trade\"";
    let side_by_side = by_strike(&format!("{side},Strike,{side}"), &june(), |line| {
        let [call, put] = [0, 1].map(|side| {
            let (bid, ask) = line.quotes[side];
            format!("{},9,{bid:.2},{ask:.2},0,7,13:19 ET", SIDES[side])
        });
        format!("{call},{},{put}", line.strike)
    });
    recovered(&(side_by_side + BARCHART_FOOTER), with_expiry);
}

#[test]
fn barchart_futures_have_settlement_prices_only() {
    let head = "Strike,Open,High,Low,Last,Change,Bid,Ask,Volume,\"Open Int\",Premium,Time";
    let text = by_option(head, &june(), |line, side, _, ask| {
        let (strike, price) = (grouped(line.strike.into(), LETTERS[side]), ask - 0.2);
        let (last, premium) = (grouped(price, "s"), grouped(50.0 * price, ""));
        format!("{strike},N/A,N/A,N/A,{last},+1.25,N/A,N/A,N/A,12,{premium},01/04/27")
    });
    let report = recovered(&(text + BARCHART_FOOTER), with_expiry);
    assert!(report.warnings()[0].contains("settlement prices"));
}

#[test]
fn nse_has_calls_and_puts_on_either_side_of_the_strike() {
    let head = "CALLS,,PUTS\n,OI,CHNG IN OI,VOLUME,IV,LTP,CHNG,BID QTY,BID,ASK,ASK QTY,STRIKE,\
                BID QTY,BID,ASK,ASK QTY,CHNG,LTP,IV,VOLUME,CHNG IN OI,OI,";
    let text = by_strike(head, &june(), |line| {
        let [call, put] = line.quotes.map(|(bid, ask)| match line.strike {
            3400 => "-,-,-,-".to_owned(),
            3500 => format!("65,{},-,-", grouped(bid, "")),
            _ => format!("65,{},{},65", grouped(bid, ""), grouped(ask, "")),
        });
        let strike = grouped(line.strike.into(), "");
        format!(",\"1,12,500\",-,-,-,9,-,{call},{strike},{put},-,9,-,-,-,\"12,34,567\",")
    });
    recovered(&text, with_dates);
    let refusal = run(&text, "nig", none).unwrap_err().to_string();
    assert!(refusal.contains("--expiry"), "{refusal}");
}

#[test]
fn a_bhavcopy_loses_its_futures_and_what_did_not_trade() {
    let heads = [
        "SYMBOL,EXPIRY_DT,STRIKE_PR,OPTION_TYP,CLOSE,SETTLE_PR,CONTRACTS,TIMESTAMP,INSTRUMENT",
        "TckrSymb,XpryDt,StrkPric,OptnTp,ClsPric,SttlmPric,TtlTradgVol,TradDt,FinInstrmTp",
    ];
    for head in heads {
        let text = by_option(head, &june(), |line, side, _, ask| {
            let (price, volume) = if line.strike == 4400 {
                (777.0, 0)
            } else {
                (ask - 0.2, 5)
            };
            format!(
                "IDX,18-Jun-2027,{},{}E,{price:.2},{price:.2},{volume},04-JAN-2027,OPTIDX",
                line.strike, LETTERS[side]
            )
        }) + "IDX,18-Jun-2027,0,XX,5070,5070,9,04-JAN-2027,FUTIDX\n\
              ABC,18-Jun-2027,50,CE,2,2,9,04-JAN-2027,OPTSTK\n";
        let report = recovered(&text, |options| options.root = Some("IDX".into()));
        let reasons = [DropReason::Untraded, DropReason::NotStandard];
        assert_eq!(reasons.map(|reason| report.dropped().count(reason)), [2, 1]);
    }
}

/// `block` takes the lines of one expiry and root.
fn in_blocks(head: &str, block: impl Fn(&[Line]) -> String) -> String {
    let lines = lines();
    let blocks = lines.chunk_by(|a, b| (a.month, a.root) == (b.month, b.root));
    format!("{head}\n{}", blocks.map(block).collect::<String>())
}

#[test]
fn thinkorswim_has_a_block_for_each_expiry() {
    let head = "\u{feff}Stock quote and option quote for IDX on 1/4/27 16:20:00\n\nUNDERLYING\n\
                LAST,LX,Net Chng,BID,BX,ASK,AX,Size\n\"5,012.50\", ,+1.10,<empty>, ,<empty>, ,<empty>\n\n\
                UNDERLYING EXTRA INFO\nYield,PE,52High,52Low\n1.5%,N/A,5100,4000\n";
    let text = in_blocks(head, |lines| {
        let first = &lines[0];
        let date = format!("{} {} 27", first.day, first.month_name().to_uppercase());
        let class = if first.root == "IDXW" {
            " (Weeklys)"
        } else {
            ""
        };
        let head = format!(
            "\n{date}  ({})  100{class}\n,,LAST,LX,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,LAST,LX,,",
            first.days()
        );
        by_strike(&head, lines, |line| {
            let [call, put] = line
                .quotes
                .map(|(bid, ask)| format!("{bid:.2},C,{ask:.2},C"));
            format!(",,0, ,{call},{date},{},{put},<empty>, ,,", line.strike)
        })
    });
    let report = recovered(&text, none);
    assert_eq!((report.market().spot(), report.expiries().len()), (SPOT, 3));
    assert_eq!(report.warnings(), [""; 0]);
}

#[test]
fn bloomberg_has_its_date_and_rate_in_the_titles_of_its_blocks() {
    let side = "Ticker,Strike,Bid,Ask,Last,IVM,Volm";
    for order in [[0, 1], [1, 0]] {
        let text = in_blocks(&format!("Calls\n{side},{side}"), |lines| {
            let first = &lines[0];
            let title = format!(
                "{}-{}-27 ({}d); CSize 100; ; IDiv 1.5; R 4; FF 0",
                first.day,
                first.month_name(),
                first.days()
            );
            by_strike(&format!("{title},,,,,,,{title}; IBrw 1.5"), lines, |line| {
                let sides = order.map(|side| {
                    let (bid, ask) = line.quotes[side];
                    // A narrow column cuts the ticker short.
                    let ticker = format!(
                        "{} {}/{}/27 {}{}",
                        line.root,
                        line.month,
                        line.day,
                        LETTERS[side],
                        line.strike / 10
                    );
                    format!("{ticker},{},{bid:.2},{ask:.2},0,18.5,0", line.strike)
                });
                sides.join(",")
            })
        });
        let report = recovered(&text, none);
        assert!((report.market().rate() - RATE).abs() < 1e-9);
    }
}

#[test]
fn a_header_may_take_two_rows() {
    let heads = [
        ("Put,,Strike,Call,\nBid,Ask,,Bid,Ask", [2, 3, 4, 0, 1]),
        ("PUTS,,,CALLS,\nBid,Ask,Strike,Bid,Ask", [2, 3, 4, 0, 1]),
        ("Strike,Bid,,Ask,\n,Put,Call,Put,Call", [4, 2, 0, 3, 1]),
    ];
    for (head, order) in heads {
        let text = by_strike(head, &june(), |line| {
            let [call, put] = line.quotes;
            let cells = [call.0, call.1, put.0, put.1, f64::from(line.strike)];
            order.map(|place| format!("{:.2}", cells[place])).join(",")
        });
        recovered(&text, |options| {
            with_dates(options);
            options.spot = Some(SPOT);
        });
    }
}

#[test]
fn calls_and_puts_may_each_have_a_table() {
    let table = |side: usize| {
        by_strike(
            &format!("{}s\nStrike,Bid,Ask", SIDES[side]),
            &june(),
            |line| {
                format!(
                    "{},{:.2},{:.2}",
                    line.strike, line.quotes[side].0, line.quotes[side].1
                )
            },
        )
    };
    let titles = "Spot: 5012.5\nAs of 2027-01-04\nExpiry date: 2027-06-18\n";
    recovered(&format!("{titles}{}{}", table(0), table(1)), none);
}

/// `row` takes the instrument's name, and the bid and ask in coins of that line's future.
fn in_coins(head: &str, row: impl Fn(&Line, String, String) -> String) -> String {
    by_option(head, &monthlies(), |line, side, bid, ask| {
        let coin = line.forward() * (-RATE * f64::from(line.days()) / 365.0).exp();
        let month = line.month_name().to_uppercase();
        let name = format!(
            "BTC-{}{month}27-{}-{}",
            line.day, line.strike, LETTERS[side]
        );
        row(line, name, format!("{:.7},{:.7}", bid / coin, ask / coin))
    })
}

/// 08:00 UTC today, in seconds.
const NOW: u64 = 1_799_049_600;

#[test]
fn deribit_prices_are_in_coins() {
    let head = "instrument_name,bid_price,ask_price,underlying_price,underlying_index,\
                interest_rate,estimated_delivery_price,creation_timestamp";
    let api = in_coins(head, |line, name, quote| {
        format!(
            "{name},{quote},{},SYN.BTC-{},0.0,5012.5,{NOW}000",
            line.forward(),
            line.month
        )
    });
    let report = recovered(&(api + "BTC-PERPETUAL,5012,5013,,,,5012.5,\n"), none);
    assert_eq!(
        (report.market().spot(), report.market().dividend()),
        (SPOT, 0.0)
    );

    let web = in_coins(
        "Instrument,Last,IV Bid,Bid,Ask,IV Ask,Δ|Delta",
        |_, name, quote| format!("{name},-,40.1,{quote},41.2,0.5"),
    );
    recovered(&web, |options| options.today = Some(today()));
}

#[test]
fn a_coin_counts_the_hours_to_its_expiry() {
    let head = "exchange,symbol,timestamp,local_timestamp,bid_price,ask_price,underlying_price";
    let text = in_coins(head, |line, name, quote| {
        let now = NOW + 6 * 3600;
        format!(
            "deribit,{name},{}000000,{now}000123,{quote},{}",
            now - 86_400,
            line.forward()
        )
    });
    let report = run(&text, "gaussian", with_expiry).unwrap();
    let days = 365.0 * report.expiries()[0].smile().maturity();
    assert!((days - 164.75).abs() < 1e-6, "{days}");
}

#[test]
fn a_coin_priced_in_dollars_is_left_so() {
    let head = "instrument_name,best_bid_price,best_ask_price,index_price";
    let text = by_option(head, &june(), |line, side, bid, ask| {
        format!(
            "BTC-18JUN27-{}-{},{bid:.2},{ask:.2},5012.5",
            line.strike, LETTERS[side]
        )
    });
    recovered(&text, with_dates);
}

#[test]
fn orats_has_both_sides_on_a_row() {
    let head = "ticker,stkPx,expirDate,dte,strike,cBidPx,cAskPx,pBidPx,pAskPx,trade_date";
    let text = by_strike(head, &june(), |line| {
        let [call, put] = line.quotes.map(|(bid, ask)| format!("{bid:.2},{ask:.2}"));
        format!(
            "IDX,5012.5,6/18/2027,166,{},{call},{put},1/4/2027",
            line.strike
        )
    });
    recovered(&text, none);
}

#[test]
fn the_quote_date_goes_before_a_last_trade() {
    for (name, cell) in [
        ("Effective Date", "2027-01-04"),
        ("DTE", "165"),
        ("timestamp", "1799049600"),
    ] {
        let head = format!("Last Trade Date,{name},Expiry,Type,Strike,Bid,Ask,Spot");
        let text = by_option(&head, &june(), |line, side, bid, ask| {
            let option = format!("{},{},{}", line.iso(), SIDES[side], line.strike);
            format!("2026-12-15,{cell},{option},{bid:.2},{ask:.2},5012.5")
        });
        recovered(&text, none);
    }
}

#[test]
fn the_manual_lists_every_vendor() {
    let manual = include_str!("../../../../docs/calibration.md");
    let table = include_str!("../../src/tasks/chain/read/vendors.rs");
    let names = table
        .lines()
        .filter_map(|line| line.trim().strip_prefix("name: \""));
    let names: Vec<&str> = names.map(|name| name.trim_end_matches("\",")).collect();
    assert!(names.len() > 10);
    for name in names {
        assert!(manual.contains(&format!("| {name} |")), "{name}");
    }
}

#[test]
fn a_slip_in_one_name_makes_no_other_series() {
    let text = by_option(
        "ticker,optionsymbol,expiry,strike,type,bid,ask",
        &june(),
        |line, side, bid, ask| {
            let names = match line.strike {
                4000 => "IDX,#REF!".to_owned(),
                4100 => format!("idx,{}", line.occ(side)),
                _ => format!("IDX,{}", line.occ(side)),
            };
            format!(
                "{names},{},{},{},{bid:.2},{ask:.2}",
                line.iso(),
                line.strike,
                SIDES[side]
            )
        },
    );
    let report = recovered(&text, |options| {
        with_dates(options);
        options.spot = Some(SPOT);
    });
    assert_eq!(report.expiries().len(), 1);
    assert_eq!(report.expiries()[0].root(), Some("IDX"));
}
