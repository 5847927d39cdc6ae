//! What calamine does not tell of an OpenDocument spreadsheet: its merged cells, and its size.

use std::io;

use calamine::{Data, Dimensions};
use quick_xml::events::{BytesStart, Event};

use super::archive::{self, Archive, MAX_BYTES};

/// Each sheet's merged regions, in the order of the sheets.
///
/// A cell or a row may stand for a million copies of itself, so the size is counted with those.
pub(super) fn merged_regions(archive: &mut Archive) -> io::Result<Vec<Vec<Dimensions>>> {
    let mut walk = Walk::default();
    archive::scan(archive, "content.xml", |event| {
        match event {
            Event::Start(element) => walk.enter(element),
            Event::Text(text) => walk.text_bytes += walk.copies() * text.trim().len() as f64,
            _ => {}
        }
        let cells = walk.earlier_cells + walk.cells();
        if walk.text_bytes + cells * size_of::<Data>() as f64 > MAX_BYTES as f64 {
            return Err(archive::too_large());
        }
        Ok(())
    })?;
    Ok(walk.regions)
}

/// A run of equal rows or cells.
#[derive(Default, Clone, Copy)]
struct Run {
    first: u32,
    count: u32,
}

impl Run {
    fn end(self) -> u32 {
        self.first.saturating_add(self.count)
    }

    fn next(self, count: u32) -> Self {
        let first = self.end();
        Self { first, count }
    }
}

#[derive(Default)]
struct Walk {
    regions: Vec<Vec<Dimensions>>,
    rows: Run,
    columns: Run,
    /// The rows and columns of this sheet, up to its last filled cell.
    extent: (u32, u32),
    earlier_cells: f64,
    text_bytes: f64,
}

impl Walk {
    fn cells(&self) -> f64 {
        f64::from(self.extent.0) * f64::from(self.extent.1)
    }

    fn copies(&self) -> f64 {
        f64::from(self.rows.count) * f64::from(self.columns.count)
    }

    fn enter(&mut self, element: &BytesStart) {
        let count = |name| {
            let stated = archive::attribute(element, name).and_then(|text| text.parse().ok());
            stated.unwrap_or(1_u32).max(1)
        };
        match element.name().0 {
            "table:table" => {
                self.earlier_cells += self.cells();
                self.regions.push(Vec::new());
                self.rows = Run::default();
                self.extent = (0, 0);
            }
            "table:table-row" => {
                self.rows = self.rows.next(count("table:number-rows-repeated"));
                self.columns = Run::default();
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.columns = self.columns.next(count("table:number-columns-repeated"));
                let has = |name| archive::attribute(element, name).is_some();
                if has("office:value-type") || has("office:value") || has("table:formula") {
                    self.extent = (self.rows.end(), self.extent.1.max(self.columns.end()));
                    self.text_bytes += self.copies() * element.len() as f64;
                }
                self.merge(
                    count("table:number-rows-spanned"),
                    count("table:number-columns-spanned"),
                );
            }
            _ => {}
        }
    }

    fn merge(&mut self, rows: u32, columns: u32) {
        let (Some(regions), true) = (self.regions.last_mut(), rows > 1 || columns > 1) else {
            return;
        };
        let start = (self.rows.first, self.columns.first);
        let end = (
            start.0.saturating_add(rows - 1),
            start.1.saturating_add(columns - 1),
        );
        regions.push(Dimensions::new(start, end));
    }
}
