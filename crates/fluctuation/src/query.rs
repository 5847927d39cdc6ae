//! What a solver is asked.

use crate::{Tolerance, Variation};

/// A [`Functional`](crate::Functional) or a [`Passage`](crate::Passage), with the error allowed in its value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Query<Subject> {
    pub(crate) subject: Subject,
    pub(crate) tolerance: Tolerance,
    pub(crate) variation: Option<Variation>,
}

impl<Subject> Query<Subject> {
    /// Asks for the subject's value.
    pub fn new(subject: Subject, tolerance: Tolerance) -> Self {
        Self {
            subject,
            tolerance,
            variation: None,
        }
    }

    /// Asks instead for its first-order change. Queries on one subject share most work if they stand together.
    #[must_use]
    pub fn varied(self, variation: Variation) -> Self {
        Self {
            variation: Some(variation),
            ..self
        }
    }
}

/// Cuts a list where it comes to one more change of `key` than `most`.
pub(crate) fn batches<T, Key: PartialEq>(
    mut list: &[T],
    most: usize,
    key: impl Fn(&T) -> Key,
) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        let length = list
            .chunk_by(|a, b| key(a) == key(b))
            .take(most)
            .map(<[T]>::len)
            .sum();
        list.split_off(..length).filter(|batch| !batch.is_empty())
    })
}
