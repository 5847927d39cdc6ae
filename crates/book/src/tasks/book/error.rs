//! Why a whole book is not priced.

use std::io;

use crate::{Field, FieldError, TableError};

/// A fault of the whole book. A fault of one row is only that row's [`Priced::refusal`](crate::Priced::refusal).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BookError {
    /// The table cannot be read.
    #[error(transparent)]
    Table(#[from] TableError),
    /// A value that was to fill gaps is faulty.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// The table has nothing in it.
    #[error("it is empty, but must have a header and a row for each contract")]
    Empty,
    /// No row near the top names a field.
    #[error(
        "it has no header: no row near its top has a column name such as product, side or strike"
    )]
    NoHeader,
    /// Two columns stand for the field of this name.
    #[error("two columns are named {0}, but a field may have only one")]
    RepeatedColumn(String),
    /// No row can be priced without this field.
    #[error("{field} is missing: it must be a column, or be given for all rows (--{field}){hint}")]
    #[non_exhaustive]
    MissingColumn {
        /// The field.
        field: Field,
        /// Points to a column with a name like the field's, if there is one.
        hint: String,
    },
    /// The results cannot be written.
    #[error("the results cannot be written: {0}")]
    Write(#[source] io::Error),
    /// The watcher, or a [`Stop`](spitzer_products::Stop), ended the run.
    #[error("the run was cancelled")]
    Cancelled,
}
