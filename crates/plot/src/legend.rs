//! Legends. They flow under the charts, where they hide no point.

use crate::plot::Plot;
use crate::style::Style;

/// These are in pixels.
pub(crate) const ROW_HEIGHT: i32 = 20;
const LEFT: i32 = 60;
const KEY_WIDTH: i32 = 44;
const LETTER_WIDTH: i32 = 7;

/// A series' label and look.
pub(crate) type Entry<'a> = (&'a str, Style);

pub(crate) fn entries(plot: &Plot) -> Vec<Entry<'_>> {
    let strip = plot.strip.iter().flat_map(|strip| &strip.series);
    let labelled = plot
        .series
        .iter()
        .chain(strip)
        .filter(|series| !series.label.is_empty());
    labelled
        .map(|series| (series.label.as_str(), series.style))
        .collect()
}

/// One legend for all the panels, unless a label has two looks or a look means other things in
/// other panels.
pub(crate) fn shared(panels: &[Plot]) -> Option<Vec<Entry<'_>>> {
    let mut shared: Vec<Entry> = Vec::new();
    for plot in panels {
        let mut new = entries(plot);
        new.retain(|entry| !shared.contains(entry));
        let clashes = |(label, style): &Entry| {
            shared
                .iter()
                .any(|known| known.0 == *label || known.1 == *style)
        };
        if new.iter().any(clashes) {
            return None;
        }
        shared.extend(new);
    }
    Some(shared)
}

/// Each entry's distance from the left, and its row.
pub(crate) fn places(entries: &[Entry], width: i32) -> Vec<(i32, i32)> {
    let (mut x, mut row) = (LEFT, 0);
    let mut places = Vec::new();
    for (label, _) in entries {
        let length = KEY_WIDTH + LETTER_WIDTH * label.chars().count().min(200) as i32;
        if x > LEFT && x + length > width {
            x = LEFT;
            row += 1;
        }
        places.push((x, row));
        x += length;
    }
    places
}

pub(crate) fn height(entries: &[Entry], width: i32) -> i32 {
    places(entries, width)
        .last()
        .map_or(0, |(_, row)| ROW_HEIGHT * (row + 1))
}
