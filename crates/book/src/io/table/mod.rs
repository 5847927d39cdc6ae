//! Tables as people save them: CSV and TSV in any common encoding, and workbooks.

mod decode;
mod delimited;
mod error;
mod rows;
mod slips;
mod split;
#[cfg(feature = "workbooks")]
mod workbook;

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use decode::Decoded;
use delimited::Delimited;
use encoding_rs::Encoding;
pub use error::TableError;
pub use rows::{CellType, Row, Rows};
#[cfg(feature = "workbooks")]
use workbook::Workbook;

use crate::request::notation::Origin;
use crate::{DateOrder, DecimalMark, Notation};

/// What a file does not say of itself. Everything is detected by default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The encoding of a file with no byte-order mark, by a name such as `windows-1252`.
    pub encoding: Option<String>,
    /// The workbook's sheet to read, in place of the visible one whose header names the most fields.
    pub sheet: Option<String>,
    /// How to read `1,234`.
    pub decimal_mark: Option<DecimalMark>,
    /// How to read `03/04/2027`.
    pub date_order: Option<DateOrder>,
    /// Whether `27/01/04` has its year first.
    pub year_first: bool,
}

enum Source<'a> {
    Delimited(Box<Delimited<'a>>),
    #[cfg(feature = "workbooks")]
    Workbook(Box<Workbook>),
}

/// A table being read. Its format, encoding and separator are told from its contents. It knows nothing
/// of headers: titles come as rows like any other.
///
/// ```
/// use spitzer_book::{Table, TableOptions};
///
/// let file = "Quotes\n\nstrike;bid\n4.400;12,5\n";
/// let (rows, notation) = Table::from_reader(file.as_bytes(), &TableOptions::default())?.read_all()?;
/// let quote = rows.get(2).unwrap();
/// assert_eq!(quote.line(), 4);
/// assert_eq!(notation.number(quote.cell(0)), Ok(4400.0));
/// # Ok::<(), spitzer_book::TableError>(())
/// ```
pub struct Table<'a> {
    source: Source<'a>,
    notation: Notation,
    /// The file's size, if it is known.
    bytes: Option<u64>,
}

impl<'a> Table<'a> {
    /// The most bytes of one row.
    pub const MAX_LINE_BYTES: usize = 1 << 20;

    /// Opens a file; `-` is standard input.
    ///
    /// # Errors
    /// If it cannot be read, or is no table.
    pub fn open(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self, TableError> {
        if path.as_ref() == Path::new("-") {
            return Self::from_reader(std::io::stdin(), options);
        }
        let file = File::open(path)?;
        let bytes = Some(file.metadata()?.len()).filter(|&bytes| bytes > 0);
        Ok(Self {
            bytes,
            ..Self::from_reader(file, options)?
        })
    }

    /// Starts to read from any source, such as a slice of bytes.
    ///
    /// # Errors
    /// If it cannot be read, or is no table.
    pub fn from_reader(
        mut reader: impl Read + 'a,
        options: &TableOptions,
    ) -> Result<Self, TableError> {
        let told = options
            .encoding
            .as_deref()
            .map(encoding_named)
            .transpose()?;
        let mut start = Vec::new();
        reader.by_ref().take(4).read_to_end(&mut start)?;
        let whole = Cursor::new(start.clone()).chain(reader);
        let source = match start[..] {
            // A zip archive, or the compound file of an xls workbook.
            [b'P', b'K', 3, 4] | [0xd0, 0xcf, 0x11, 0xe0] => workbook(whole, options)?,
            [0x1f, 0x8b, ..] => return Err(TableError::Format("compressed with gzip")),
            [0xff, 0xfe, 0, 0] | [0, 0, 0xfe, 0xff] => return Err(TableError::Format("in UTF-32")),
            _ if options.sheet.is_some() => {
                return Err(TableError::Workbook(
                    "a sheet is named, but the file is text, which has none".into(),
                ));
            }
            _ => Source::Delimited(Box::new(Delimited::new(Decoded::new(
                Box::new(whole),
                &start,
                told,
            ))?)),
        };

        let semicolons = matches!(&source, Source::Delimited(text) if text.separator == b';');
        let notation = Notation::of(if semicolons {
            Origin::Semicolons
        } else {
            Origin::Text
        });
        let notation = options
            .decimal_mark
            .map_or(notation, |mark| notation.with_decimal_mark(mark));
        let notation = options
            .date_order
            .map_or(notation, |order| notation.with_date_order(order));
        let notation = if options.year_first {
            notation.with_year_first()
        } else {
            notation
        };
        Ok(Self {
            source,
            notation,
            bytes: None,
        })
    }

    /// Reads every row into memory, and learns from all their cells how numbers and dates are written.
    ///
    /// # Errors
    /// If the source fails, or a line is too long.
    pub fn read_all(&mut self) -> Result<(Rows, Notation), TableError> {
        let (mut rows, mut notation) = (Rows::default(), self.notation);
        self.read_batch(&mut rows, usize::MAX, usize::MAX)?;
        for row in rows.iter() {
            (0..row.width()).for_each(|column| row.teach(column, &mut notation));
        }
        Ok((rows, notation))
    }

    /// What the user should know of the reading so far: that the encoding was guessed, a quote may
    /// be stray, or other sheets are left out.
    pub fn warning(&self) -> Option<String> {
        Some(self.warnings().join("; ")).filter(|all| !all.is_empty())
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        match &self.source {
            Source::Delimited(text) => {
                let guess = text.source.guess.map(|guess| {
                    let name = guess.name();
                    format!(
                        "the file is not UTF-8, and is read as {name}; --encoding names another"
                    )
                });
                guess.into_iter().chain(text.slips.warnings()).collect()
            }
            #[cfg(feature = "workbooks")]
            Source::Workbook(workbook) => workbook.choice.iter().cloned().collect(),
        }
    }

    /// What the table would lose of its format as CSV in UTF-8, as far as it has been read.
    pub(crate) fn format_lost(&self) -> Option<String> {
        let Some(text) = self.delimited() else {
            return Some("its format as a workbook, with any formulas and other sheets".to_owned());
        };
        // A single column shows no separator.
        if text.is_declared || text.separator != b',' && text.width > 1 {
            return Some(format!("its separator, {:?}", char::from(text.separator)));
        }
        let encoding = text.source.other_encoding()?;
        Some(format!("its encoding, {}", encoding.name()))
    }

    fn delimited(&self) -> Option<&Delimited<'a>> {
        match &self.source {
            Source::Delimited(text) => Some(text),
            #[cfg(feature = "workbooks")]
            Source::Workbook(_) => None,
        }
    }

    /// Replaces `rows` by the next ones, up to either limit; `false` if the table ended.
    pub(crate) fn read_batch(
        &mut self,
        rows: &mut Rows,
        count: usize,
        bytes: usize,
    ) -> Result<bool, TableError> {
        rows.clear();
        self.extend_batch(rows, count, bytes)
    }

    /// As [`Table::read_batch`], but keeps the rows that are there.
    pub(crate) fn extend_batch(
        &mut self,
        rows: &mut Rows,
        count: usize,
        bytes: usize,
    ) -> Result<bool, TableError> {
        while rows.len() < count && rows.bytes() < bytes {
            let more = match &mut self.source {
                Source::Delimited(text) => text.read_row(rows)?,
                #[cfg(feature = "workbooks")]
                Source::Workbook(workbook) => workbook.read_row(rows)?,
            };
            if !more {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The notation before any cell is observed.
    pub(crate) fn notation(&self) -> Notation {
        self.notation
    }

    pub(crate) fn is_workbook(&self) -> bool {
        self.delimited().is_none()
    }

    /// How much of the file has been read, from 0 to 1, if that is known.
    pub(crate) fn share_read(&self) -> Option<f64> {
        let text = self.delimited()?;
        self.bytes
            .map(|bytes| (text.source.bytes_read as f64 / bytes as f64).min(1.0))
    }
}

#[cfg(feature = "workbooks")]
fn workbook<'a>(file: impl Read, options: &TableOptions) -> Result<Source<'a>, TableError> {
    let workbook = Workbook::new(file, options.sheet.as_deref())?;
    Ok(Source::Workbook(Box::new(workbook)))
}

#[cfg(not(feature = "workbooks"))]
fn workbook<'a>(_: impl Read, _: &TableOptions) -> Result<Source<'a>, TableError> {
    let reason = "this program was built without the feature `workbooks`; save it as CSV";
    Err(TableError::Workbook(reason.to_owned()))
}

fn encoding_named(name: &str) -> Result<&'static Encoding, TableError> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or_else(|| TableError::Encoding(name.to_owned()))
}
