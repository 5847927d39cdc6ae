use std::ops::ControlFlow;

use spitzer_book::{Book, BookError, Field, Fields, TableOptions};

use crate::support::{CALLS, MARKET, Run, assert_close, cells, fields, price_of, run, try_run};

/// More rows than one batch holds, under models that alternate.
fn long_book() -> String {
    let row = |index| {
        format!(
            "{index},gaussian(sigma=0.{}),{}\n",
            1 + index % 3,
            50.0 + f64::from(index) / 100.0
        )
    };
    format!(
        "id,model,strike\n{}",
        (0..9000).map(row).collect::<String>()
    )
}

#[test]
fn a_bad_row_costs_only_itself() {
    let run = run(
        format!(
            "id,strike\na,90\n\nb,ninety\nc,4,400\nd,{}\ne,110\n",
            "1".repeat(2000)
        ),
        CALLS,
    );
    assert_eq!(
        run.column("status"),
        ["ok", "refused", "refused", "refused", "ok"]
    );
    let messages = run.column("message");
    assert!(messages[1].starts_with("line 4: strike is 'ninety', but must be"));
    assert!(
        messages[2].starts_with("line 5: the row has 3 cells")
            && messages[2].ends_with("left over: 400")
    );
    assert!(messages[3].ends_with("at most 1000 bytes long") && messages[3].len() < 200);
    assert_eq!(
        run.summary.to_string(),
        "5 rows: 2 ok, 0 inexact, 3 refused"
    );
}

#[test]
fn flags_fill_only_gaps_that_the_product_has() {
    let file = "product,strike,expiry,upper,side\neuropean,,,,\neuropean,110,2029-01-03,,\nperpetual,,,,\novershoot,,,120,\n";
    let run = run(
        file,
        &format!(
            "{MARKET} side:put strike:90 maturity:1 today:2027-01-04 interval:1 lower:80 paths:100"
        ),
    );
    let wanted = [
        "european side:put strike:90 maturity:1",
        "european side:put strike:110 maturity:2",
        "perpetual side:put strike:90 interval:1",
        "overshoot upper:120 interval:1",
    ];
    assert_close(
        &run.numbers("price"),
        &wanted.map(|terms| price_of(&format!("{MARKET} product:{terms}"))),
    );
    let unused: Vec<_> = run
        .summary
        .warnings()
        .iter()
        .map(|text| text.split(' ').next().unwrap().to_owned())
        .collect();
    assert_eq!(unused, ["--lower", "--paths"]);
}

#[test]
fn a_cell_that_the_product_does_not_take_is_refused() {
    let run = run("strike,alpha,dividend\n90,0.5,\n90,n/a,\n90,,n/a\n", CALLS);
    assert_eq!(run.column("status"), ["refused", "ok", "refused"]);
}

#[test]
fn a_column_sets_a_model_parameter() {
    let run = run(
        "strike,model,Model.Sigma\n90,,30%\n90,,\n90,gaussian,0.4\n90,gaussian,0.3\n",
        CALLS,
    );
    let wanted = [0.3, 0.2, 0.4, 0.3]
        .map(|sigma| price_of(&format!("{CALLS} strike:90 model:gaussian(sigma={sigma})")));
    assert_close(&run.numbers("price"), &wanted);
}

#[test]
fn a_fault_of_the_whole_book_prices_nothing() {
    for (file, flags, start) in [
        ("", CALLS, "it is empty"),
        ("1,2\n3,4\n", CALLS, "it has no header"),
        (
            "strike,Strike \n1,2\n",
            CALLS,
            "two columns are named strike",
        ),
        ("prodcut,strike\neuropean,1\n", MARKET, "product is missing"),
        ("strike\n1\n", &format!("{CALLS} spot:-1"), "spot is -1"),
        (
            "strike\n1\n",
            &format!("{CALLS} tolerance:0"),
            "tolerance is 0",
        ),
        (
            "strike\n1\n",
            &format!("{CALLS} model:gaussian"),
            "model 'gaussian': sigma is missing",
        ),
    ] {
        let found = try_run(file, flags).unwrap_err().to_string();
        assert!(found.starts_with(start), "{found}");
    }
}

#[test]
fn likely_mistakes_get_warnings() {
    let run = run(
        "id,date,notes,bid,strike,divdend,sigma,rate\n1,,,,90,0.02,0.3,5\n2,,,,95,0.02,0.3,5\n",
        CALLS,
    );
    let warnings = run.summary.warnings();
    assert!(
        warnings[0].starts_with("column 'divdend' is not read")
            && warnings[1].ends_with("name it model.sigma")
    );
    assert!(
        warnings[2].starts_with("--rate filled no cell")
            && warnings[3].starts_with("line 2: rate is 5")
    );
    assert_eq!(warnings.len(), 4);
    assert!(
        run.column("message")
            .iter()
            .all(|message| message.starts_with("rate is 5"))
    );
}

#[test]
fn input_passes_through_and_never_runs_as_a_formula() {
    let notes = [
        "=1+1",
        " @SUM(A1)",
        "+cmd|x",
        "-2+3",
        "-0.5",
        "-1,5%",
        "-",
        "a \"\"b\"\", c",
    ];
    let rows: String = notes
        .iter()
        .map(|note| format!("90,\"{note}\",7,8\n"))
        .collect();
    let run = run(format!("strike,=note,Price,spitzer_price\n{rows}"), CALLS);
    assert!(run.csv.starts_with(
        "strike,'=note,Price,spitzer_price,spitzer_spitzer_price,error,boundary,status,message\n"
    ));
    assert_eq!(
        run.column("'=note"),
        [
            "'=1+1",
            "' @SUM(A1)",
            "'+cmd|x",
            "'-2+3",
            "-0.5",
            "-1,5%",
            "-",
            "a \"b\", c"
        ]
    );
    assert_eq!(run.numbers("Price"), [7.0; 8]);
}

#[test]
fn any_number_of_threads_gives_the_same_bytes_in_input_order() {
    let file = long_book();
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| run(&file, CALLS))
    };
    let run = on(1);
    assert!(run.csv == on(3).csv);
    assert_eq!(
        run.numbers("id"),
        (0..9000).map(f64::from).collect::<Vec<_>>()
    );
    let wanted = ["0.1) strike:50", "0.3) strike:100", "0.3) strike:139.99"];
    let prices = run.numbers("price");
    let alone = wanted.map(|rest| price_of(&format!("{CALLS} model:gaussian(sigma={rest}")));
    assert_close(&[prices[0], prices[5000], prices[8999]], &alone);
    assert!(run.csv == crate::support::run(format!("A title\n{file}"), CALLS).csv);
}

#[test]
fn greeks_have_a_column_for_each_parameter_in_the_book() {
    let book = Book::new(fields(CALLS)).unwrap().with_greeks(true);
    let with_greeks =
        |file: &str| Run::of(&book, file.as_bytes(), &TableOptions::default()).unwrap();
    let last = "nig(alpha=15, beta=-5, delta=0.5),90\n";

    let short = with_greeks(&format!("model,strike\n,90\n{last}"));
    let names = [
        "delta",
        "gamma",
        "rho",
        "theta",
        "d_dividend",
        "d_sigma",
        "d_alpha",
        "d_beta",
        "d_delta",
    ];
    assert_eq!(cells(short.csv.as_bytes())[0][7..], names);
    let alone = fields(&format!("{CALLS} strike:90"))
        .request()
        .unwrap()
        .price_with_greeks()
        .unwrap();
    for (name, value) in alone.greeks().unwrap().named() {
        assert_close(&[short.column(&name)[0].parse().unwrap()], &[value]);
    }
    assert!(short.column("d_alpha")[0].is_empty() && short.column("d_sigma")[1].is_empty());

    // This model comes after the header has been written.
    let long = with_greeks(&format!(
        "model,strike\n,90\n{}{last}",
        ",bad\n".repeat(9000)
    ));
    assert_eq!(long.column("d_beta").last(), short.column("d_beta").last());
}

#[test]
fn a_run_in_memory_can_be_cancelled() {
    let book = Book::new(fields(CALLS)).unwrap();
    let row = |index: usize, fields: &mut Fields<'_>| {
        fields.set(Field::Strike, 50.0 + index as f64 / 100.0);
    };
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let mut reports = Vec::new();
    let watch = |done| {
        reports.push(done);
        ControlFlow::Break(())
    };
    assert!(matches!(
        pool.install(|| book.price_rows(9000, row, watch)),
        Err(BookError::Cancelled)
    ));
    assert!(matches!(reports[..], [1..=200]), "{reports:?}");

    let results = book
        .price_rows(9000, row, |_| ControlFlow::Continue(()))
        .unwrap();
    assert_close(
        &[results[8999].valuation().unwrap().price()],
        &[price_of(&format!("{CALLS} strike:139.99"))],
    );
}

#[test]
fn a_stop_ends_the_simulations_of_a_book() {
    let mut fill = fields(CALLS);
    fill.set(Field::Strike, 100.0)
        .set(Field::Method, "monte-carlo")
        .set(Field::Paths, 1e10);
    let stop = spitzer_products::Stop::default();
    let book = Book::new(fill).unwrap().with_stop(&stop);
    // Each row would take minutes.
    let outcome = book.price_rows(1000, |_, _| stop.request(), |_| ControlFlow::Continue(()));
    assert!(matches!(outcome, Err(BookError::Cancelled)), "{outcome:?}");
}

#[test]
fn rows_that_share_their_first_cells_are_read_as_they_are_alone() {
    let long = "9".repeat(1001);
    let rows = [
        "a,\"gaussian(sigma=0.2), \",100,put,90",
        "a,\"gaussian(sigma=0.2,)\",100,put,90",
        "a,\"gaussian(sigma=0.2,)\",100,put,900",
        "a,\"gaussian(sigma=0.2,)\",100,put,9",
        "a,\"gaussian(sigma=0.2,)\",100,,95",
        "a,\"gaussian(sigma=0.2,)\",100,,95,extra",
        "a,\"gaussian(sigma=0.2,)\",10,,95",
        "a,\"gaussian(sigma=0.2,)\",10",
        "a,\"gaussian(sigma=0.2,)\",10,\"put\",95",
        "a,,10,put,95",
        &format!("a,,{long},put,95"),
        &format!("a,,{long},put,96"),
        "a,,101,put,96",
        "=a,,101,put,96",
        "\"=a,b\",,101,put,96",
        "\"a\"\",b\",,101,put,96",
    ];
    let book = |rows: &[&str]| {
        run(
            format!("id,model,spot,side,strike\n{}\n", rows.join("\n")),
            CALLS,
        )
    };
    let together = book(&rows);
    for (index, row) in rows.into_iter().enumerate() {
        let alone = book(&[row, "b,,,,1", "b,,,,1"]);
        for column in ["id", "model", "spot", "side", "strike", "status"] {
            assert_eq!(
                together.column(column)[index],
                alone.column(column)[0],
                "{row}"
            );
        }
        let [together, alone] = [(&together, index), (&alone, 0)]
            .map(|(run, index)| run.column("price")[index].parse().unwrap_or(-1.0));
        assert_close(&[together], &[alone]);
    }
    assert_eq!(together.column("id")[13..], ["'=a", "'=a,b", "a\",b"]);
}

#[test]
fn a_notation_that_shows_late_in_the_first_batch_still_settles_its_first_rows() {
    let run = run(
        format!("strike\tspot\n{}0,5\t1\n", "1,250\t1\n".repeat(5000)),
        CALLS,
    );
    assert_eq!(run.summary.refused(), 0);
    assert_close(
        &run.numbers("price")[..1],
        &[price_of(&format!("{CALLS} spot:1 strike:1.25"))],
    );
}
