//! Schedules, values that change with time, running contracts, and books that predate them.

use spitzer_book::{Book, Field, FieldGroup, Fields, Product, Request, TableOptions};
use spitzer_products::{Contract, MAX_LIST, Observation};

use crate::support::{CALLS, MARKET, Run, assert_close, price_of, run, try_run};

const BARRIER: &str = "product:barrier; side:call; strike:100; lower:80; knock:out";
const ASIAN: &str = "product:asian; side:call; strike:100";
const AUTOCALL: &str = "product:autocall; strike:100; upper:100; lower:70; coupon:0.02";
const RUNNING: &str = "schedule:monthly; start:2026-10-30; today:2027-01-04; expiry:2027-03-18";

/// A request in a flat market, from `name:value` pairs with semicolons between them.
fn request(pairs: &str) -> Result<Request, String> {
    let mut fields = crate::support::fields(MARKET);
    for (name, value) in pairs.split("; ").map(|pair| pair.split_once(':').unwrap()) {
        fields.set(Field::from_name(name).unwrap(), value);
    }
    let request = fields.request().map_err(|error| error.to_string())?;
    let checked = request.pricer().check(request.contract(), 100.0);
    checked.map(|()| request).map_err(|error| error.to_string())
}

fn days(counts: &[i32]) -> Vec<f64> {
    counts
        .iter()
        .map(|&count| f64::from(count) / 365.0)
        .collect()
}

#[test]
fn a_rule_gives_past_dates_and_dates_to_come() {
    let running = request(&format!("{ASIAN}; {RUNNING}; fixings:98 104.5")).unwrap();
    let monitoring = running.contract().monitoring().unwrap();
    assert_eq!(monitoring.past_dates().unwrap(), days(&[-35, -5]));
    assert_eq!(monitoring.dates().collect::<Vec<_>>(), days(&[28, 56, 73]));

    let daily = |start| {
        let terms = format!(
            "{BARRIER}; schedule:daily; start:{start}; today:2027-01-04; expiry:2027-01-09"
        );
        request(&terms)
            .unwrap()
            .contract()
            .monitoring()
            .unwrap()
            .dates()
            .collect::<Vec<_>>()
    };
    // The expiry is a Saturday, and is a date all the same.
    assert_eq!(daily("2027-01-04"), days(&[1, 2, 3, 4, 5]));
    assert_eq!(daily("2027-01-01"), days(&[0, 1, 2, 3, 4, 5]));
    assert_eq!(daily("2027-01-07"), days(&[4, 5]));
}

#[test]
fn a_list_ends_at_the_maturity_and_a_window_that_has_opened_starts_today() {
    let terms =
        format!("{BARRIER}; today:2027-01-04; schedule:2026-06-01 2026-12-01..2027-03-18 0.5");
    let barrier = request(&terms).unwrap();
    let observations: Vec<_> = barrier
        .contract()
        .monitoring()
        .unwrap()
        .observations()
        .collect();
    assert_eq!(
        observations,
        [Observation::Window(0.0, 0.2), Observation::Date(0.5)]
    );
    assert_eq!(barrier.contract().maturity(), Some(0.5));
    let longer = request(&format!("{terms}; maturity:2")).unwrap();
    assert_eq!(longer.contract().maturity(), Some(2.0));
}

#[test]
fn past_dates_are_dropped_but_past_steps_judge_past_fixings() {
    let terms = format!(
        "{AUTOCALL}; {RUNNING}; upper:2026-12-01=120 1=100; coupon_level:2026-12-01=90 1=99; \
         memory:yes; fixings:110 95; rate:2026-12-01=9% 1=4%; cash_dividends:2027-01-04=5 0.1=1; \
         model:2027-01-04=gaussian(sigma=0.9) 1=gaussian(sigma=0.2)"
    );
    let note = request(&terms).unwrap();
    let Contract::Autocall(contract) = note.contract() else {
        panic!("{note:?}")
    };
    assert_eq!(contract.missed_coupons(), 1);
    assert_eq!(
        note.pricer().curves().to_string(),
        "rate=1=0.04, dividend=0, cash_dividends=0.1=1"
    );
    assert_eq!(note.pricer().model().to_string(), "1=gaussian(sigma=0.2)");
}

#[test]
fn a_refusal_names_the_field_and_the_item() {
    let dated = "today:2027-01-04; schedule:2027-03-19 2027-06-18";
    for (product, terms, wanted) in [
        (
            BARRIER,
            "schedule:0.5 0.25",
            "item 2 of schedule is '0.25', but must be later than",
        ),
        (
            BARRIER,
            "schedule:0.5 1/2",
            "item 2 of schedule is '1/2', but must be later than",
        ),
        (
            BARRIER,
            "schedule:0.5,1",
            "item 1 of schedule is '0.5,1', but must have a time",
        ),
        (BARRIER, "schedule:-1 1", "item 1 of schedule is '-1'"),
        (
            BARRIER,
            "schedule:montly",
            "schedule is 'montly', but must be daily, weekly",
        ),
        (BARRIER, "schedule:2027-03-19", "today is missing"),
        (
            BARRIER,
            "schedule:daily; maturity:1; today:2027-01-04",
            "expiry is missing",
        ),
        (
            BARRIER,
            "schedule:0..0.5 0.4..1",
            "item 2 of schedule is '0.4..1', but must start after",
        ),
        (
            BARRIER,
            "schedule:1..0.5",
            "item 1 of schedule is '1..0.5', but must end after it starts",
        ),
        (
            BARRIER,
            "schedule:1 2; maturity:1.5",
            "item 2 of schedule is '2', but must be no later",
        ),
        (
            BARRIER,
            "schedule:1; dates:4",
            "schedule is '1', but must be left out when dates",
        ),
        (
            BARRIER,
            "schedule:1; calendar:nyse",
            "calendar is 'nyse', but must be left out unless",
        ),
        (
            BARRIER,
            &format!("{RUNNING}; calendar:tokyo"),
            "calendar is 'tokyo', but must be weekdays, nyse, target or london",
        ),
        (
            BARRIER,
            &format!("{RUNNING}; start:2028-01-01"),
            "start is '2028-01-01', but must be on or before",
        ),
        (
            BARRIER,
            &format!("{RUNNING}; holidays:2027-02-01 soon"),
            "item 2 of holidays is 'soon'",
        ),
        (
            BARRIER,
            &format!("{RUNNING}; schedule:daily; expiry:2200-01-01"),
            "schedule is 'daily', but must be a rule with at most 20000",
        ),
        (
            BARRIER,
            &format!("{RUNNING}; fixings:1 2"),
            "fixings is '1 2', but must be left out: product barrier",
        ),
        (
            BARRIER,
            "maturity:1; dates:4; hit:yes",
            "hit is 'yes', but must be left out when dates",
        ),
        (
            BARRIER,
            "schedule:1; lower:1=80 0.5=85",
            "item 2 of lower is '0.5=85', but must be later",
        ),
        (
            BARRIER,
            "schedule:1; rate:1=4% 3.8%",
            "item 1 of rate is '1=4% 3.8%'",
        ),
        (
            BARRIER,
            &format!("{dated}; rate:2026-01-01=4%"),
            "rate is '2026-01-01=4%', but must be a curve with a point after today",
        ),
        (
            BARRIER,
            "schedule:1; cash_dividends:0.5=-1",
            "item 1 of cash_dividends is '0.5=-1', but must have a value that is a number that is not negative",
        ),
        (
            BARRIER,
            "schedule:1; cash_dividends:1.2",
            "cash_dividends is '1.2', but must be amounts with their times",
        ),
        (
            ASIAN,
            "schedule:0..1",
            "item 1 of schedule is '0..1', but must be a single date",
        ),
        (ASIAN, RUNNING, "fixings is missing"),
        (
            ASIAN,
            &format!("{RUNNING}; fixings:1 2 3"),
            "fixings is a list of 3",
        ),
        (
            ASIAN,
            &format!("{dated}; fixings:1"),
            "fixings is a list of 1",
        ),
        (
            ASIAN,
            "schedule:1; fixings:100 0",
            "item 2 of fixings is '0'",
        ),
        (
            ASIAN,
            "schedule:1; cash_dividends:0.5=1",
            "cash_dividends is",
        ),
        (
            AUTOCALL,
            "schedule:1; watch:0.5 2",
            "item 2 of watch is '2', but must be no later",
        ),
        (
            AUTOCALL,
            &format!("{RUNNING}; fixings:99 101"),
            "fixings is 101 at item 2",
        ),
        (
            AUTOCALL,
            "schedule:1; memory:perhaps",
            "memory is 'perhaps', but must be yes or no",
        ),
        (
            "product:overshoot; interval:1",
            "lower:1=80 2=70",
            "lower is '1=80 2=70', but must be one number",
        ),
    ] {
        let found = request(&format!("{product}; {terms}")).unwrap_err();
        assert!(found.starts_with(wanted), "{terms}: {found}");
    }
}

#[test]
fn a_list_may_be_long_but_not_endless() {
    let times = |count: usize| {
        (1..=count)
            .map(|day| format!("{day}/365 "))
            .collect::<String>()
    };
    assert!(request(&format!("{BARRIER}; schedule:{}", times(MAX_LIST))).is_ok());
    let found = request(&format!("{BARRIER}; schedule:{}", times(MAX_LIST + 1))).unwrap_err();
    assert_eq!(
        found,
        "schedule has 20001 items, but must have at most 20000"
    );

    let curve = times(3000).replace(' ', "=5% ");
    let priced = run(
        format!("strike,rate\n100,{curve}\n"),
        &CALLS.replace("rate:0.05", ""),
    );
    assert_close(
        &priced.numbers("price"),
        &[price_of(&format!("{CALLS} strike:100"))],
    );
}

/// Holds each product's row of the table against the function that reads it.
#[test]
fn a_product_takes_the_fields_that_its_terms_name_and_no_others() {
    let samples = [
        (Field::Side, "call"),
        (Field::Strike, "100"),
        (Field::Maturity, "1"),
        (Field::Schedule, "0.5 1"),
        (Field::Interval, "1"),
        (Field::Alpha, "0.5"),
        (Field::Lower, "80"),
        (Field::Upper, "120"),
        (Field::Knock, "in"),
        (Field::Pay, "hit"),
        (Field::Cash, "1"),
        (Field::Rebate, "1"),
        (Field::Extremum, "100"),
        (Field::Fixings, "100"),
        (Field::Hit, "no"),
        (Field::Average, "geometric"),
        (Field::Coupon, "1"),
        (Field::CouponLevel, "90"),
        (Field::Memory, "yes"),
        (Field::Watch, "1"),
    ];
    let of_a_schedule = [
        Field::Expiry,
        Field::Dates,
        Field::Start,
        Field::Calendar,
        Field::Holidays,
    ];
    for &field in Field::ALL {
        let is_a_term = [FieldGroup::Payoff, FieldGroup::Dates].contains(&field.group());
        let has_sample = samples.iter().any(|(known, _)| *known == field);
        assert_eq!(
            is_a_term,
            has_sample || of_a_schedule.contains(&field),
            "{field}"
        );
    }
    for &product in Product::ALL {
        let words: Vec<_> = product.terms().split([' ', ',']).collect();
        let is_named = |field: Field| words.contains(&field.name());
        let is_second_level = |field| (product, field) == (Product::Overshoot, Field::Upper);
        let mut own = crate::support::fields(MARKET);
        own.set(Field::Product, product.name());
        for (field, text) in samples
            .into_iter()
            .filter(|&(field, _)| is_named(field) && !is_second_level(field))
        {
            own.set(field, text);
        }
        assert_eq!(own.request().unwrap().contract().product(), product.name());
        for (field, text) in samples.into_iter().filter(|&(field, _)| !is_named(field)) {
            assert!(
                own.clone().set(field, text).request().is_err(),
                "{product} takes {field}"
            );
        }
    }
}

#[test]
fn a_flag_that_no_row_could_take_stops_the_book() {
    for (field, text) in [
        (Field::Schedule, "1 0.5"),
        (Field::Calendar, "tokyo"),
        (Field::Fixings, "1 -1"),
        (Field::Coupon, "-1"),
        (Field::Upper, "1=0"),
        (Field::CashDividends, "1=x"),
        (Field::Model, "1=gaussian(sigma=-1)"),
        (Field::Grid, "100"),
        (Field::Alpha, "2"),
    ] {
        let mut fill = Fields::new();
        fill.set(field, text);
        let found = Book::new(fill).unwrap_err().to_string();
        assert!(found.contains(field.name()), "{found}");
    }
}

#[test]
fn a_book_of_the_first_release_passes_the_new_names_through_with_one_warning() {
    let flags = format!("{MARKET} side:call strike:100 maturity:1");
    let file = "product,dates,schedule,start,Start,coupon,hit\n\
                european,,Annex B,03/04/2025,x,\"1,5\",yes\nlookback,4,monthly,,,,\n";
    let old = run(file, &flags);
    let bare = run("product,dates\neuropean,\nlookback,4\n", &flags);
    assert_eq!(old.column("price"), bare.column("price"));
    assert_eq!(old.column("message"), ["", ""]);
    let warnings = old.summary.warnings();
    assert!(
        warnings.len() == 1 && warnings[0].contains("schedule, start, hit and coupon pass through"),
        "{warnings:?}"
    );

    // In any other row they are all read.
    let file = "product,schedule,coupon\nlookback,1,\nlookback,1,5\ndigital,,5\n";
    let new = run(file, &flags);
    assert_eq!(new.column("status"), ["ok", "refused", "refused"]);
    assert!(
        new.column("message")[1..]
            .iter()
            .all(|message| message.contains("coupon is '5'"))
    );
}

#[test]
fn cash_dividends_are_never_left_out_in_silence() {
    let perpetual = format!("{MARKET} product:perpetual side:put interval:1");
    for (file, flag) in [
        ("strike,cash_dividends\n100,0.5=1\n", ""),
        ("strike\n100\n", "cash_dividends:0.5=1"),
    ] {
        let message = &run(file, &format!("{perpetual} {flag}")).column("message")[0];
        assert!(message.starts_with("line 2: cash_dividends"), "{message}");
    }
    let none = run(
        "strike,cash_dividends\n100,none\n100,0\n",
        &format!("{perpetual} cash_dividends:0.5=1"),
    );
    assert_eq!(none.column("status"), ["ok", "ok"]);
}

#[test]
fn lists_follow_the_tables_notation_and_flags_do_not() {
    let flags = "product:european model:gaussian(sigma=0.2) side:call maturity:1 today:2027-01-04 dividend:1.125=2%";
    let german = run(
        "spot;strike;rate\n100,5;1.000;0,5=4,1% 04.01.2028=3,8%\n",
        flags,
    );
    let plain = run(
        "spot,strike,rate\n100.5,1000,0.5=4.1% 2028-01-04=3.8%\n",
        flags,
    );
    assert_eq!(german.numbers("price"), plain.numbers("price"));
}

#[test]
fn rows_that_repeat_a_text_do_not_share_what_depends_on_their_own_today() {
    let flags =
        "product:european model:gaussian(sigma=0.2) side:call strike:100 spot:100 maturity:1";
    let row = |today| format!("{today},2027-06-18=1% 2028-06-18=9%\n");
    let [first, second] = ["2027-01-04", "2027-05-04"].map(row);
    let together = run(format!("today,rate\n{first}{second}{first}"), flags).numbers("price");
    let [first, second] =
        [first, second].map(|row| run(format!("today,rate\n{row}"), flags).numbers("price")[0]);
    assert!(together == [first, second, first] && first != second);
}

#[test]
fn hours_count_where_both_dates_have_them() {
    let flags = CALLS.replace("maturity:1", "strike:100");
    let file = "today,expiry\n2027-01-04 09:30,2027-01-04 16:00\n2027-01-04 09:30,2027-01-05\n";
    let wanted = ["6.5/8760", "1/365"].map(|years| price_of(&format!("{flags} maturity:{years}")));
    assert_close(&run(file, &flags).numbers("price"), &wanted);
}

#[test]
fn a_year_that_may_come_first_is_settled_or_named() {
    let flags = CALLS.replace("maturity:1", "strike:100");
    let message = |rows: &str| {
        run(format!("today,expiry\n{rows}"), &flags)
            .column("message")
            .remove(0)
    };
    assert!(
        message("27/01/04,27/12/28\n")
            .starts_with("line 2: expiry is '27/12/28', but must be written another way")
    );
    assert!(
        message("2027-01-04,28/03/27\n")
            .starts_with("a date is read as 2027-03-28, but with its year first")
    );
    // The other reading is past, or another cell rules it out.
    assert_eq!(message("2027-01-04,19/03/27\n"), "");
    assert_eq!(message("2027-01-04,28/03/27\n2027-01-04,28/03/2027\n"), "");

    let wanted = price_of(&format!("{flags} maturity:358/365"));
    let mut options = TableOptions::default();
    options.year_first = true;
    let book = Book::new(crate::support::fields(&flags)).unwrap();
    let told = Run::of(&book, b"today,expiry\n27/01/04,27/12/28\n", &options).unwrap();
    let shown = run(
        "today,expiry\n27/01/04,27/12/28\n27/01/04,32/01/04\n",
        &flags,
    );
    assert_eq!(
        [told.numbers("price")[0], shown.numbers("price")[0]],
        [wanted; 2]
    );
}

#[test]
fn only_the_greeks_that_are_named_get_columns() {
    let with = |names: &str| {
        let book = Book::new(crate::support::fields(CALLS)).unwrap();
        Run::of(
            &book.with_greek_choice(names.parse().unwrap()),
            b"strike\n100\n",
            &TableOptions::default(),
        )
    };
    let (all, some) = (with("all").unwrap(), with("d_sigma, Delta").unwrap());
    assert!(
        some.csv
            .starts_with("strike,price,error,boundary,status,message,d_sigma,delta\n")
    );
    assert_close(&some.numbers("d_sigma"), &all.numbers("d_sigma"));
    assert!(
        with("d_nu")
            .unwrap_err()
            .to_string()
            .starts_with("greeks is 'd_nu'")
    );
    assert!("vega".parse::<spitzer_book::GreekChoice>().is_err());
    assert!(
        try_run("strike\n100\n", CALLS)
            .unwrap()
            .csv
            .starts_with("strike,price,error,boundary,status,message\n")
    );
}
