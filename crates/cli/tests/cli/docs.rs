//! Runs the `console` blocks of README.md and docs/*.md, each page in a folder of its own.
//!
//! - `$ ` starts a command, which a `\` continues. `cargo run --release --` stands for `spitzer`.
//! - The lines under it are what it prints, standard error included. `...` stands for any lines, `[..]` for any text.
//! - `$ cat FILE`, for a file that is not there yet, creates it with the lines shown.
//! - A command must succeed, unless it is shown to end in an error, an inexact price or a summary of a book.

use std::fs;
use std::path::Path;

use crate::shell::Shell;

/// Last digits depend on the processor, so a number need agree only this closely, or to the digits that both have.
const NOISE: f64 = 2e-8;

#[test]
fn the_commands_in_the_docs_print_what_is_shown() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let files = [root.join("docs"), root]
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let pages = files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "md"));
    let (mut count, mut faults) = (0, Vec::new());
    for page in pages {
        let shell = Shell::new();
        for (command, shown) in examples(&fs::read_to_string(&page).unwrap()) {
            count += 1;
            faults.extend(
                fault(&shell, &command, &shown)
                    .map(|fault| format!("{}\n$ {command}\n{fault}", page.display())),
            );
        }
    }
    assert!(
        count > 0 && faults.is_empty(),
        "of {count} commands, these differ:\n\n{}",
        faults.join("\n")
    );
}

/// Each command, and what is shown under it.
fn examples(page: &str) -> Vec<(String, String)> {
    let blocks = page
        .split("```console\n")
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap());
    let mut examples: Vec<(String, String)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match (line.strip_prefix("$ "), examples.last_mut()) {
            (Some(command), _) => examples.push((command.to_owned(), String::new())),
            (None, Some((command, _))) if command.ends_with('\\') => {
                *command += &format!("\n{line}")
            }
            (None, Some((_, shown))) => *shown += &format!("{line}\n"),
            (None, None) => panic!("a console block must start with a command: {line}"),
        }
    }
    examples
}

fn fault(shell: &Shell, command: &str, shown: &str) -> Option<String> {
    if let Some(file) = command
        .strip_prefix("cat ")
        .filter(|file| !shell.path(file).exists())
    {
        shell.write(file, shown);
    }
    let ran = shell.run(&format!(
        "exec 2>&1\n{}",
        command.replace("cargo run --release --", "spitzer")
    ));
    let may_fail = ["error: ", "inexact: ", " inexact, "]
        .iter()
        .any(|sign| shown.contains(sign));
    let same = lines_match(
        &shown.trim_end().lines().collect::<Vec<_>>(),
        &ran.out.trim_end().lines().collect::<Vec<_>>(),
    );
    (!same || (ran.code != 0 && !may_fail))
        .then(|| format!("{}(exit status {})\n", ran.out, ran.code))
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
    if let (Some((one, one_unit, shown)), Some((other, other_unit, printed))) =
        (number(shown), number(printed))
    {
        return (one - other).abs() <= NOISE + 1.01 * one_unit.max(other_unit)
            && line_matches(shown, printed);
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
        "price  5.18858\nerror 1.2e-10\n[..] 2"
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
    assert!(fault(&shell, "false", "").is_some());
}
