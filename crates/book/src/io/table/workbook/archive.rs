//! What a workbook's zip archive shows before any cell is read.

use std::io::{self, BufReader, Cursor, Read};

use calamine::Dimensions;
use memchr::memmem;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

/// The most that a workbook may hold, packed or unpacked.
pub(super) const MAX_BYTES: u64 = 1 << 28;

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Which features that take a pass of their own may be in an xlsx file's sheets.
#[derive(Debug, Default, Clone, Copy)]
pub(super) struct Survey {
    pub(super) has_merges: bool,
    pub(super) has_arrays: bool,
}

pub(super) fn too_large() -> io::Error {
    let mebibytes = MAX_BYTES >> 20;
    io::Error::other(format!(
        "it holds over {mebibytes} MiB when unpacked; save it as CSV"
    ))
}

/// Unpacks every part, keeping none, as the sizes that an archive states need not be true.
pub(super) fn survey(archive: &mut Archive) -> io::Result<Survey> {
    const CHUNK: u64 = 1 << 16;
    /// Longer than what is looked for, which may straddle two chunks.
    const OVERLAP: usize = 16;
    let (mut survey, mut total, mut chunk) = (Survey::default(), 0, Vec::new());
    for index in 0..archive.len() {
        let mut part = archive.by_index(index)?;
        loop {
            chunk.drain(..chunk.len().saturating_sub(OVERLAP));
            let count = part.by_ref().take(CHUNK).read_to_end(&mut chunk)?;
            total += count as u64;
            if total > MAX_BYTES {
                return Err(too_large());
            }
            survey.has_merges |= memmem::find(&chunk, b"mergeCell ").is_some();
            survey.has_arrays |= memmem::find(&chunk, b"t=\"array\"").is_some();
            if count == 0 {
                break;
            }
        }
    }
    Ok(survey)
}

/// Shows `visit` each XML event of a part.
pub(super) fn scan(
    archive: &mut Archive,
    part: &str,
    mut visit: impl FnMut(&Event) -> io::Result<()>,
) -> io::Result<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(part)?));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        match reader
            .read_event_into(&mut buffer)
            .map_err(io::Error::other)?
        {
            Event::Eof => return Ok(()),
            event => visit(&event)?,
        }
        buffer.clear();
    }
}

pub(super) fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}

/// Whether an xlsx file's results come from a program that calculates. Those leave a note of how they
/// do, and libraries that only write formulas leave none, or ask for a calculation on loading.
pub(super) fn is_calculated(archive: &mut Archive) -> bool {
    let mut is_calculated = false;
    let scanned = scan(archive, "xl/workbook.xml", |event| {
        if let Event::Start(element) = event
            && element.local_name().as_ref() == "calcPr"
        {
            let asks = attribute(element, "fullCalcOnLoad");
            is_calculated = !matches!(asks.as_deref(), Some("1" | "true"));
        }
        Ok(())
    });
    scanned.is_ok() && is_calculated
}

/// The cells that array formulas fill, in any sheet. Only the first of each holds its formula.
pub(super) fn array_regions(archive: &mut Archive) -> io::Result<Vec<Dimensions>> {
    let is_sheet = |name: &String| name.starts_with("xl/worksheets/") && name.ends_with(".xml");
    let names = (0..archive.len())
        .filter_map(|index| Some(archive.by_index_raw(index).ok()?.name().ok()?.into_owned()));
    let sheets: Vec<String> = names.filter(is_sheet).collect();
    let mut regions = Vec::new();
    for sheet in sheets {
        scan(archive, &sheet, |event| {
            if let Event::Start(element) = event
                && attribute(element, "t").as_deref() == Some("array")
            {
                regions.extend(attribute(element, "ref").as_deref().and_then(region));
            }
            Ok(())
        })?;
    }
    Ok(regions)
}

/// Reads a range such as `B2:C9`.
fn region(range: &str) -> Option<Dimensions> {
    let position = |cell: &str| {
        let (letters, row) = cell.split_at(cell.find(|letter: char| letter.is_ascii_digit())?);
        let column = letters.bytes().try_fold(0_u32, |column, letter| {
            column
                .checked_mul(26)?
                .checked_add(u32::from(letter.checked_sub(b'@')?))
        })?;
        Some((
            row.parse::<u32>().ok()?.checked_sub(1)?,
            column.checked_sub(1)?,
        ))
    };
    let (start, end) = range.split_once(':')?;
    Some(Dimensions::new(position(start)?, position(end)?))
}
