//! Scanning cells for a few bytes. Every byte of a book is scanned, so this uses a table, not comparisons.

/// Some bytes to look for.
pub(crate) struct ByteSet([bool; 256]);

impl ByteSet {
    pub(crate) const fn of(mut bytes: &[u8]) -> Self {
        let mut members = [false; 256];
        while let [first, rest @ ..] = bytes {
            members[*first as usize] = true;
            bytes = rest;
        }
        Self(members)
    }

    /// Where the first of them is.
    #[inline]
    pub(crate) fn find(&self, bytes: &[u8]) -> Option<usize> {
        bytes.iter().position(|&byte| self.0[usize::from(byte)])
    }
}
