use spitzer_book::{ChainOptions, Date};

use crate::{generated, run};

fn refusal(text: &str, set: impl FnOnce(&mut ChainOptions)) -> String {
    run(text, "gaussian", set).unwrap_err().to_string()
}

fn with_market(options: &mut ChainOptions) {
    (options.spot, options.rate, options.today) =
        (Some(100.0), Some(0.0), Some(generated::today()));
}

#[test]
fn what_is_missing_is_named_by_its_flag() {
    let table = "expiry,strike,side,price\n2027-06-18,90,put,1.5";
    assert!(refusal(table, |_| ()).contains("--today"));
    assert!(refusal(table, |options| options.today = Some(generated::today())).contains("--spot"));
    assert!(
        refusal(table, |options| (options.today, options.spot) =
            (Some(generated::today()), Some(100.0)))
        .contains("--rate")
    );
}

#[test]
fn a_wrong_expiry_or_root_lists_the_right_ones() {
    let text = generated::cboe_2023();
    assert!(
        refusal(&text, |options| options.expiry = Date::new(2027, 3, 20))
            .ends_with("2027-01-06, 2027-03-19, 2027-06-18")
    );
    assert!(refusal(&text, |options| options.root = Some("X".into())).ends_with("IDX, IDXW"));
}

#[test]
fn a_table_that_cannot_be_trusted_is_refused() {
    let cases = [
        ("", "it needs a header"),
        (
            "Title\nmaturity,strike,bid,ask\n1,90,1,2",
            "it needs side, and its columns are maturity, strike, bid, ask",
        ),
        ("maturity,strike,vol", "the table has no rows"),
        ("maturity,strike,vol\n1,90,8.5\n1,100,7.5", "0.2 or 20%"),
        (
            "expiry,strike,vol\n03/04/2027,90,0.2",
            "line 2: expiry is '03/04/2027'",
        ),
        (
            "maturity,strike,side,price\n1,90,put,95",
            "1 at a price that no volatility gives",
        ),
        (
            "date,maturity,strike,vol\n2026-05-04,1,90,0.2\n2026-05-05,1,90,0.3",
            "2 quote dates",
        ),
    ];
    for (table, wanted) in cases {
        let message = refusal(table, with_market);
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn a_download_with_no_bids_says_so() {
    let message = refusal("symbol,bid,ask\nIDX270618P00090000,0,0", |options| {
        (options.today, options.spot) = (Some(generated::today()), Some(100.0));
    });
    assert_eq!(message, "no quote is left to fit: 1 with no bid");
}

#[test]
fn today_picks_one_of_several_days() {
    let table = "date,maturity,strike,vol\n2027-01-03,1,90,0.2\n2027-01-04,1,90,0.3";
    assert_eq!(
        run(table, "gaussian", with_market)
            .unwrap()
            .best()
            .model()
            .to_string(),
        "gaussian(sigma=0.3)"
    );
}

#[test]
fn an_unreadable_quote_is_counted_and_located() {
    let report = run(
        "maturity,strike,vol\n1,90,0.2\n1,ninety,0.2\n1,95,\n1,100,0.2",
        "all",
        with_market,
    )
    .unwrap();
    assert_eq!(
        (
            report.quotes(),
            report.dropped().total(),
            report.fits().len()
        ),
        (2, 2, 1)
    );
    assert!(report.warnings()[0].contains("line 3: strike is 'ninety'"));
    assert!(report.warnings()[1].starts_with("merton is left out"));
}
