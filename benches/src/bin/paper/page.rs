//! The page: prose from `page.md`, with each `{{slot}}` filled by a measurement.

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use spitzer_benches::Failure;
use spitzer_plot::Plot;

pub struct Page {
    folder: PathBuf,
    text: String,
    figures: Vec<(&'static str, String)>,
}

impl Page {
    pub fn new(folder: &Path) -> Result<Self, Failure> {
        fs::create_dir_all(folder.join("paper"))?;
        Ok(Self {
            folder: folder.to_owned(),
            text: include_str!("page.md").to_owned(),
            figures: Vec::new(),
        })
    }

    pub fn fill(&mut self, slot: &str, value: impl Display) {
        self.text = self
            .text
            .replace(&format!("{{{{{slot}}}}}"), &value.to_string());
    }

    /// Fills a claim's two cells: whether it holds, and what was measured.
    pub fn verdict(
        &mut self,
        slot: &str,
        holds: impl IntoIterator<Item = bool>,
        measured: impl Display,
    ) {
        let holds: Vec<_> = holds.into_iter().collect();
        let word = match holds.iter().filter(|holds| **holds).count() {
            0 => "**no**".to_owned(),
            count if count == holds.len() => "**yes**".to_owned(),
            count => format!("in {count} of {} cases", holds.len()),
        };
        self.fill(slot, format_args!("{word} | {measured}"));
    }

    /// The heading and each row are cells joined by ` | `.
    pub fn table(&mut self, slot: &str, heading: &str, rows: &[String]) {
        let rule = "---|".repeat(heading.split(" | ").count());
        self.fill(
            slot,
            format_args!("| {heading} |\n|{rule}\n| {} |", rows.join(" |\n| ")),
        );
    }

    pub fn figure(
        &mut self,
        name: &'static str,
        panels: &[Plot],
        columns: usize,
    ) -> Result<(), Failure> {
        self.figures
            .push((name, Plot::panels_to_svg(panels, columns)?));
        Ok(())
    }

    /// Nothing is written until everything is measured, so the page and its figures are always of one run.
    pub fn save(self) -> Result<(), Failure> {
        if let Some(line) = self.text.lines().find(|line| line.contains("{{")) {
            return Err(format!("a slot of the page is empty: {line}").into());
        }
        for (name, svg) in self.figures {
            fs::write(self.folder.join(format!("paper/{name}.svg")), svg)?;
        }
        Ok(fs::write(self.folder.join("paper.md"), self.text)?)
    }
}

/// The least and the greatest of the values, as `a to b`.
pub fn span(values: impl IntoIterator<Item = f64>, show: impl Fn(f64) -> String) -> String {
    let (low, high) = values
        .into_iter()
        .fold((f64::MAX, f64::MIN), |(low, high), x| {
            (low.min(x), high.max(x))
        });
    if show(low) == show(high) {
        show(low)
    } else {
        format!("{} to {}", show(low), show(high))
    }
}

/// A time, where infinity stands for an accuracy that was never reached.
pub fn milliseconds(seconds: f64) -> String {
    match 1e3 * seconds {
        f64::INFINITY => "never".to_owned(),
        time if time < 1.0 => format!("{time:.2} ms"),
        time if time < 10.0 => format!("{time:.1} ms"),
        time => format!("{time:.0} ms"),
    }
}
