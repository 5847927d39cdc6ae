//! What a solver is asked.

use super::estimate::Tolerance;
use super::variation::Variation;

/// A [`Functional`](crate::Functional) or a [`Passage`](crate::Passage), with the error allowed in
/// its value.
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

    /// Asks instead for its first-order change. Queries on one subject share most work if they
    /// stand together.
    #[must_use]
    pub fn varied(self, variation: Variation) -> Self {
        Self {
            variation: Some(variation),
            ..self
        }
    }
}

/// Each variation in the queries once, in the order in which they first appear.
pub(crate) fn distinct_variations<S>(queries: &[Query<S>]) -> Vec<Variation> {
    let mut variations = Vec::new();
    for variation in queries.iter().filter_map(|query| query.variation) {
        if !variations.contains(&variation) {
            variations.push(variation);
        }
    }
    variations
}

/// Cuts a list into batches, each with at most `most` stretches of neighbours that share a `key`.
pub(crate) fn batches<T, Key: PartialEq>(
    mut list: &[T],
    most: usize,
    key: impl Fn(&T) -> Key,
) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        let stretches = list.chunk_by(|a, b| key(a) == key(b));
        let length = stretches.take(most).map(<[T]>::len).sum();
        let (batch, rest) = list.split_at(length);
        list = rest;
        if batch.is_empty() { None } else { Some(batch) }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_never_parts_neighbours_with_one_key() {
        let found: Vec<_> = batches(&[1, 1, 2, 2, 2, 1, 3, 3, 4], 2, |&key| key).collect();
        assert_eq!(found, [&[1, 1, 2, 2, 2][..], &[1, 3, 3], &[4]]);
    }
}
