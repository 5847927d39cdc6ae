//! Why a table cannot be read.

use std::io;

use crate::Table;

/// A fault that ends the reading of a table.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TableError {
    /// The file cannot be opened or read.
    #[error("it cannot be read: {0}")]
    Io(#[from] io::Error),
    /// It is no table of a kind that can be read.
    #[error("it is {0}, but must be CSV, TSV, xlsx, xlsb, xls or ods")]
    Format(&'static str),
    /// The workbook is damaged, or lacks the sheet.
    #[error("the workbook cannot be read: {0}")]
    Workbook(String),
    /// The line of that number is longer than [`Table::MAX_LINE_BYTES`].
    #[error("line {0} is too long: a line may have {most} bytes", most = Table::MAX_LINE_BYTES)]
    LongLine(u64),
    /// No encoding has that name.
    #[error(
        "encoding is '{0}', but must be a name such as utf-8, utf-16le, windows-1252 or shift_jis"
    )]
    Encoding(String),
}
