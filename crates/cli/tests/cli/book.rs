use std::fs;

use crate::shell::Shell;

const BOOK: &str = "spitzer book --product european --model 'gaussian(sigma=0.2)' --spot 100 --rate -1% --side call --maturity 1";

#[test]
fn the_status_tells_of_refused_rows() {
    let shell = Shell::new();
    let clean = shell.run(&format!("printf 'strike\\n90\\n' | {BOOK} -"));
    assert!(clean.code == 0 && clean.err.is_empty(), "{clean:?}");
    // The price is Black and Scholes's.
    assert!(
        clean
            .out
            .starts_with("strike,price,error,boundary,status,message\n90,12.99569")
            && clean.out.ends_with(",,ok,\n")
    );

    let flawed = shell.run(&format!(
        "printf 'strike\\n90\\nx\\n' | {BOOK} - --threads 1"
    ));
    assert!(
        flawed.code == 1 && flawed.out.starts_with(&clean.out),
        "{flawed:?}"
    );
    assert!(flawed.err.starts_with("refused: line 3: strike is 'x'"));
    assert!(flawed.err.ends_with("2 rows: 1 ok, 0 inexact, 1 refused\n"));
}

#[test]
fn the_output_is_replaced_only_by_a_complete_run() {
    let shell = Shell::new();
    shell.write("out.csv", "precious");
    shell.write(
        "broken.csv",
        &format!("strike\n{}{}\n", "x\n".repeat(9000), "9".repeat(2 << 20)),
    );
    let ran = shell.run(&format!("{BOOK} broken.csv -o out.csv"));
    assert!(
        ran.code == 2 && ran.err.contains("broken.csv: line 9002 is too long"),
        "{ran:?}"
    );
    assert_eq!(shell.read("out.csv"), "precious");

    // The output may be the input, by way of a link, and keeps its permissions.
    shell.write("out.csv", "strike\n90\n");
    let ran = shell.run(&format!(
        "chmod 640 out.csv; ln -s out.csv link; {BOOK} out.csv -o link && ls -l out.csv"
    ));
    assert!(
        ran.out.starts_with("-rw-r-----") && shell.read("out.csv").contains(",ok,"),
        "{ran:?}"
    );
    assert_eq!(fs::read_dir(shell.path("")).unwrap().count(), 3);
}

#[test]
fn the_input_is_not_replaced_by_less_than_it_holds() {
    let shell = Shell::new();
    for (text, loss) in [
        ("Desk A\nstrike,id\n90,a\n", "the lines above its header"),
        ("strike;id\n90,5;a\n", "its separator"),
        ("s\0t\0r\0i\0k\0e\0\n\09\0", "its encoding"),
    ] {
        shell.write("in.csv", text);
        for input in ["./in.csv", "- < in.csv"] {
            let ran = shell.run(&format!("{BOOK} {input} -o in.csv"));
            assert!(ran.code == 2 && ran.err.contains(loss), "{ran:?}");
            assert_eq!(shell.read("in.csv"), text);
        }
    }
}

#[test]
fn bad_arguments_give_status_2() {
    let shell = Shell::new();
    shell.write("in.csv", "strike\n90\n");
    for (arguments, word) in [
        ("absent.csv", "absent.csv"),
        ("in.csv -o no/such/folder.csv", "cannot be written"),
        ("in.csv -o book.xlsx", "must be a CSV file"),
        ("in.csv --threads 0", "--threads"),
        ("in.csv --dividend lots", "dividend is 'lots'"),
        ("in.csv --encoding klingon", "encoding is 'klingon'"),
    ] {
        let ran = shell.run(&format!("{BOOK} {arguments}"));
        assert!(
            ran.code == 2 && ran.out.is_empty() && ran.err.contains(word),
            "{ran:?}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_book_quietly() {
    let ran = Shell::new().run(&format!(
        "(echo strike; yes 90 2>/dev/null) | ({BOOK} -; echo $? >&2) | head -n 2"
    ));
    assert_eq!((ran.out.lines().count(), ran.err.as_str()), (2, "0\n"));
}
