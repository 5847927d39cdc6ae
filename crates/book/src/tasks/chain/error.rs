//! Why a chain is not fitted.

use spitzer_calibration::CalibrationError;

use crate::{FieldError, TableError};

/// A chain that cannot be fitted. If a value is missing, the message names the flag that gives it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ChainError {
    /// The file is no table.
    #[error(transparent)]
    Table(#[from] TableError),
    /// The table is no chain.
    #[error("the table is no option chain: it needs {needed}, and its columns are {columns}")]
    #[non_exhaustive]
    Layout {
        /// The columns that are lacking.
        needed: String,
        /// The columns that there are.
        columns: String,
    },
    /// A cell has two readings, or spoils the whole chain.
    #[error("line {line}: {fault}")]
    #[non_exhaustive]
    Cell {
        /// The line of the file, from 1.
        line: u64,
        /// What is wrong.
        fault: FieldError,
    },
    /// A value is missing, or an option does not match the chain.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// Cleaning leaves nothing.
    #[error("no quote is left to fit: {reasons}")]
    #[non_exhaustive]
    NoQuotes {
        /// What became of them.
        reasons: String,
    },
    /// A value is out of range, or the fit is refused.
    #[error(transparent)]
    Calibration(#[from] CalibrationError),
    /// The quotes contradict each other, the spot or what markets are like.
    #[error("the quotes cannot be right: {finding}. The likely cause is that {cause}")]
    #[non_exhaustive]
    Implausible {
        /// What is wrong with them.
        finding: String,
        /// What would explain that.
        cause: String,
    },
}
