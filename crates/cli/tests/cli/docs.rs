//! Runs the `console` blocks of README.md and docs/*.md, each page in a folder of its own.
//!
//! - `$ ` starts a command, which a `\` continues. `cargo run --release --` stands for `spitzer`.
//! - The lines under it are what it prints, standard error included. `...` stands for any lines, `[..]` for any text.
//! - `$ cat FILE`, for a file that is not there yet, creates it with the lines shown.
//! - The exit status must be what the lines shown say: 2 after an error, 1 after an inexact or refused
//!   result, and otherwise 0.
//!
//! With `SPITZER_DOCS=overwrite` in the environment, lines that differ are rewritten in the pages.

use std::ops::Range;
use std::path::Path;
use std::{env, fs};

use crate::shell::Shell;

/// Last digits depend on the processor, so a number need agree only this closely, or to the digits that both have.
const NOISE: f64 = 2e-8;
/// A number under this that has an exponent is an error, or as small as one. It must agree in size.
const SMALL: f64 = 1e-5;
/// By what factor such a number may differ, from each size up. The smallest are all rounding.
const FACTORS: [(f64, f64); 3] = [(1e-10, 1.15), (1e-13, 4.0), (0.0, f64::INFINITY)];

#[test]
fn the_commands_in_the_docs_print_what_is_shown() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let files = [root.join("docs"), root]
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let pages = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "md"));
    let overwrites = env::var("SPITZER_DOCS").is_ok_and(|mode| mode == "overwrite");
    let (mut count, mut faults) = (0, Vec::new());
    for page in pages {
        let (shell, mut text) = (Shell::new(), fs::read_to_string(&page).unwrap());
        let mut mends = Vec::new();
        for (command, place) in examples(&text) {
            count += 1;
            if let Some((printed, status)) = fault(&shell, &command, &text[place.clone()]) {
                faults.push(format!(
                    "{}\n$ {command}\n{printed}(exit status {status})\n",
                    page.display()
                ));
                mends.push((mended(&text[place.clone()], &printed), place));
            }
        }
        if overwrites && !mends.is_empty() {
            mends
                .into_iter()
                .rev()
                .for_each(|(lines, place)| text.replace_range(place, &lines));
            fs::write(&page, text).unwrap();
        }
    }
    assert!(
        count > 0 && faults.is_empty(),
        "of {count} commands, these differ:\n\n{}",
        faults.join("\n")
    );
}

/// Each command, and the place in the page of what is shown under it.
fn examples(page: &str) -> Vec<(String, Range<usize>)> {
    let mut examples: Vec<(String, Range<usize>)> = Vec::new();
    let (mut end, mut in_block) = (0, false);
    for whole_line in page.split_inclusive('\n') {
        let line = whole_line.trim_end_matches(['\r', '\n']);
        end += whole_line.len();
        if line.starts_with("```") || !in_block {
            in_block = line == "```console";
            continue;
        }
        match (line.strip_prefix("$ "), examples.last_mut()) {
            (Some(command), _) => examples.push((command.to_owned(), end..end)),
            (None, Some((command, shown))) if command.ends_with('\\') => {
                *command += &format!("\n{line}");
                *shown = end..end;
            }
            (None, Some((_, shown))) if shown.end + whole_line.len() == end => shown.end = end,
            (None, _) => panic!("a console block must start with a command: {line}"),
        }
    }
    examples
}

/// What the command printed and its exit status, unless they are as shown.
fn fault(shell: &Shell, command: &str, shown: &str) -> Option<(String, i32)> {
    if let Some(file) = command
        .strip_prefix("cat ")
        .filter(|file| !shell.path(file).exists())
    {
        shell.write(file, shown);
    }
    let command = command.replace("cargo run --release --", "spitzer");
    let ran = shell.run(&format!("exec 2>&1\n{command}"));
    let same = lines_match(&lines(shown), &lines(&ran.out));
    // A pipeline has the status of its last program.
    let last_program = command.rsplit(" | ").next().unwrap_or_default();
    let status = if last_program.contains("spitzer ") {
        status_shown(shown)
    } else {
        0
    };
    (!same || ran.code != status).then_some((ran.out, ran.code))
}

fn status_shown(shown: &str) -> i32 {
    let is_flawed = |line: &str| {
        let counts_a_flaw = line.contains(" inexact, ") && !line.ends_with(" 0 inexact, 0 refused");
        counts_a_flaw
            || (line.starts_with("warning: ")
                && [" inexact: ", " is refused "]
                    .iter()
                    .any(|sign| line.contains(sign)))
    };
    if shown.lines().any(|line| line.starts_with("error: ")) {
        2
    } else {
        i32::from(shown.lines().any(is_flawed))
    }
}

/// What to show. Lines that match stay as they are, and so does all of an example with `...`.
fn mended(shown: &str, printed: &str) -> String {
    let shown_lines = lines(shown);
    if shown_lines.contains(&"...") {
        return shown.to_owned();
    }
    let kept = |line| {
        shown_lines
            .iter()
            .copied()
            .find(|old| line_matches(old, line))
            .unwrap_or(line)
    };
    lines(printed)
        .into_iter()
        .map(|line| format!("{}\n", kept(line)))
        .collect()
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().collect()
}

fn lines_match(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["...", rest @ ..], _) => {
            (0..=printed.len()).any(|skipped| lines_match(rest, &printed[skipped..]))
        }
        ([first, rest @ ..], [line, others @ ..]) => {
            line_matches(first, line) && lines_match(rest, others)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}

fn line_matches(shown: &str, printed: &str) -> bool {
    if let Some(rest) = shown.strip_prefix("[..]") {
        return (0..=printed.len())
            .filter_map(|at| printed.get(at..))
            .any(|tail| line_matches(rest, tail));
    }
    let has_exponent = [shown, printed].iter().all(|text| {
        text.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '.')
            .starts_with("e-")
    });
    if let (Some((one, one_unit, shown)), Some((other, other_unit, printed))) =
        (number(shown), number(printed))
    {
        let unit = 1.01 * one_unit.max(other_unit);
        return numbers_match(one, other, unit, has_exponent) && line_matches(shown, printed);
    }
    match shown.chars().next() {
        // Columns may be padded to the width of the digits.
        Some(' ') if printed.starts_with(' ') => {
            line_matches(shown.trim_start(), printed.trim_start())
        }
        Some(first) => printed
            .strip_prefix(first)
            .is_some_and(|rest| line_matches(&shown[first.len_utf8()..], rest)),
        None => printed.trim().is_empty(),
    }
}

fn numbers_match(one: f64, other: f64, unit: f64, has_exponent: bool) -> bool {
    let (least, most) = (one.min(other), one.max(other));
    if !has_exponent || most >= SMALL {
        return most - least <= NOISE + unit;
    }
    let allowed = FACTORS.iter().find(|(size, _)| most >= *size);
    allowed.is_some_and(|(_, factor)| most <= factor * least)
}

/// The number that starts the text, the unit of its last decimal (0 if it has fewer than three), and the text after it.
fn number(text: &str) -> Option<(f64, f64, &str)> {
    text.starts_with(|first: char| first.is_ascii_digit())
        .then_some(())?;
    let longest = text
        .find(|letter: char| !letter.is_ascii_digit() && !".e-".contains(letter))
        .unwrap_or(text.len());
    let (value, end) = (1..=longest)
        .rev()
        .find_map(|end| Some((text[..end].parse().ok()?, end)))?;
    let (digits, exponent) = text[..end].split_once('e').unwrap_or((&text[..end], "0"));
    let decimals = digits
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len() as i32);
    let unit = if decimals < 3 {
        0.0
    } else {
        10f64.powi(exponent.parse::<i32>().ok()? - decimals)
    };
    Some((value, unit, &text[end..]))
}

#[test]
fn a_wrong_example_is_caught() {
    let shell = Shell::new();
    let holds =
        |printed: &str, shown| fault(&shell, &format!("printf '{printed}'"), shown).is_none();
    assert!(holds(
        "price 5.188581754\\nerror 3.1e-9\\nline 2",
        "price  5.18858\nerror 3.0e-9\n[..] 2"
    ));
    assert!(holds("a\\nb\\nc", "a\n..."));
    assert!(
        !holds("5.188581754", "5.188582754")
            && !holds("line 2", "line 3")
            && !holds("ok", "inexact")
    );
    assert!(
        !holds("error 1.0e-3", "error 1.0e-9") && !holds("a\\nb", "a") && !holds("0.05", "0.06")
    );
    assert!(!holds("error 2.1e-9", "error 2.5e-9") && holds("error 2.1e-13", "error 2.5e-13"));
    assert!(fault(&shell, "false", "").is_some());
    for (line, status) in [
        ("1 row: 1 ok, 0 inexact, 0 refused", 0),
        ("2 rows: 1 ok, 0 inexact, 1 refused", 1),
        ("error: no", 2),
    ] {
        let ends_with = |code| {
            fault(
                &shell,
                &format!("echo '{line}'; exit {code} # spitzer "),
                line,
            )
            .is_none()
        };
        assert_eq!(
            [0, 1, 2].map(ends_with),
            [0, 1, 2].map(|code| code == status)
        );
    }
}
