//! Sets of fields.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use crate::Field;

/// A set of fields, a bit for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct FieldSet(u64);

const _: () = assert!(
    Field::ALL.len() <= u64::BITS as usize,
    "FieldSet needs a wider integer"
);

impl FieldSet {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self::of(Field::ALL);

    /// The fields whose names were free for users' own columns in version 0.1. Such a column still
    /// passes through in a row that is complete without it. `cash_dividends` is not among them: a
    /// price that left it out would be wrong.
    pub(crate) const ONCE_FREE: Self = Self(Self::ALL.0 & (u64::MAX << Field::Schedule as u32));

    pub(crate) const fn of(fields: &[Field]) -> Self {
        match fields {
            [] => Self::NONE,
            [first, others @ ..] => Self(first.bit().0 | Self::of(others).0),
        }
    }

    pub(crate) fn has(self, field: Field) -> bool {
        self.0 & field.bit().0 != 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The fields, in the order of [`Field::ALL`].
    pub(crate) fn iter(self) -> impl Iterator<Item = Field> {
        let mut left = self.0;
        std::iter::from_fn(move || {
            let field = *Field::ALL.get(left.trailing_zeros() as usize)?;
            left &= left - 1;
            Some(field)
        })
    }
}

impl Field {
    pub(crate) const fn bit(self) -> FieldSet {
        FieldSet(1 << self as u32)
    }
}

impl BitOr for FieldSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for FieldSet {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for FieldSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for FieldSet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
