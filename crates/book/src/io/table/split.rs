//! Splitting text into cells.
//!
//! This follows RFC 4180, and differs from a strict reader in three ways that typed files need: a quote may
//! follow spaces; a quote that is never closed is plain text, and so does not swallow the rows after it;
//! and a model's text, `vg(sigma=0.2, …)`, is one cell even without quotes.

use memchr::{memchr, memchr3};
use spitzer_models::Model;

use super::rows::Form;
use super::{Rows, Table};
use crate::io::bytes::ByteSet;

/// What may end a cell or need a closer look, whichever the separator is.
const NOTABLE: ByteSet = ByteSet::of(b",;\t|\r\n\"(");

/// Which brackets hold their separators in one cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Brackets {
    /// Those after a model's name.
    OfModels,
    /// Also any that end their cell and hold a `=`, as a misspelt model's do.
    Any,
}

/// Text from the start of a row on.
pub(super) struct Splitter<'t> {
    pub(super) text: &'t str,
    pub(super) separator: u8,
    /// Whether the file ends where `text` does.
    pub(super) ended: bool,
    pub(super) brackets: Brackets,
}

/// The row may go on past the text that has been read.
pub(super) struct NeedsMore;

impl Splitter<'_> {
    /// Adds the first row to `rows`, and gives the bytes and lines that it took.
    pub(super) fn row(&self, line: u64, rows: &mut Rows) -> Result<(usize, u64), NeedsMore> {
        static OFF: std::sync::LazyLock<bool> =
            std::sync::LazyLock::new(|| std::env::var_os("ONE_PATH").is_some());
        if !*OFF && let Some(bytes) = self.plain_row(line, rows) {
            return Ok((bytes, 1));
        }
        rows.drop_open_row();
        let taken = self.cells(rows);
        if taken.is_ok() {
            rows.end_row(line)
        } else {
            rows.drop_open_row()
        }
        taken
    }

    /// Takes in one piece a row whose cells are all bare or simply quoted, as nearly all are.
    fn plain_row(&self, line: u64, rows: &mut Rows) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let ((repeats, mut at), mut is_csv) = (rows.repeat_cells(bytes), self.separator == b',');
        loop {
            let mut end = at + NOTABLE.find(bytes.get(at..)?)?;
            let mut first = bytes[at];
            if first == b'"' {
                let close = at + 1 + memchr3(b'"', b'\n', b'\r', &bytes[at + 1..])?;
                (bytes[close] == b'"').then_some(())?;
                is_csv &= bytes[at..close].contains(&b',');
                rows.mark_cell(at + 1, close);
                (first, end) = (bytes[at + 1], close + 1);
            } else {
                rows.mark_cell(at, end);
            }
            // What starts otherwise may be a formula.
            is_csv &= first.is_ascii_alphanumeric() || end == at;
            let ending = match *bytes.get(end)? {
                byte if byte == self.separator => 0,
                b'\n' => 1,
                b'\r' => 1 + usize::from(*bytes.get(end + 1)? == b'\n'),
                _ => return None,
            };
            if ending > 0 {
                rows.push_text(&self.text[..end]);
                rows.end_row_as(line, Form { is_csv, repeats });
                return Some(end + ending);
            }
            at = end + 1;
        }
    }

    fn cells(&self, rows: &mut Rows) -> Result<(usize, u64), NeedsMore> {
        let (mut at, mut lines) = (0, 1);
        loop {
            at = self.cell(at, rows, &mut lines)?;
            rows.end_cell();
            match self.byte(at)? {
                None => return Ok((at, lines)),
                Some(b'\r') if self.byte(at + 1)? == Some(b'\n') => return Ok((at + 2, lines)),
                Some(b'\r' | b'\n') => return Ok((at + 1, lines)),
                Some(_) => at += 1,
            }
        }
    }

    /// Adds a cell's text, and gives its end.
    fn cell(&self, start: usize, rows: &mut Rows, lines: &mut u64) -> Result<usize, NeedsMore> {
        if let Some((inner, end)) = self.quoted(start)? {
            *lines += unquote(inner, rows);
            return Ok(end);
        }
        let end = self.bare_end(start)?;
        rows.push_text(&self.text[start..end]);
        Ok(end)
    }

    fn byte(&self, at: usize) -> Result<Option<u8>, NeedsMore> {
        match self.text.as_bytes().get(at) {
            None if !self.ended => Err(NeedsMore),
            byte => Ok(byte.copied()),
        }
    }

    /// Where the first byte from `at` on that `stops` lies, or the end of the file.
    fn find(&self, at: usize, stops: impl Fn(u8) -> bool) -> Result<usize, NeedsMore> {
        match self.text.as_bytes()[at..]
            .iter()
            .position(|&byte| stops(byte))
        {
            Some(offset) => Ok(at + offset),
            None if self.ended => Ok(self.text.len()),
            None => Err(NeedsMore),
        }
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.separator || byte == b'\n' || byte == b'\r'
    }

    /// Where the cell ends, if nothing but spaces comes between `at` and its end.
    fn end_after_spaces(&self, at: usize) -> Result<Option<usize>, NeedsMore> {
        let end = self.find(at, |byte| byte != b' ')?;
        Ok(self
            .byte(end)?
            .is_none_or(|byte| self.ends_cell(byte))
            .then_some(end))
    }

    /// The text inside the quotes and the cell's end, if the cell is properly quoted.
    fn quoted(&self, start: usize) -> Result<Option<(&str, usize)>, NeedsMore> {
        let open = self.find(start, |byte| byte != b' ')?;
        if self.byte(open)? != Some(b'"') {
            return Ok(None);
        }
        let mut at = open + 1;
        loop {
            let Some(offset) = memchr(b'"', &self.text.as_bytes()[at..]) else {
                return if self.ended || self.text.len() > Table::MAX_LINE_BYTES {
                    Ok(None)
                } else {
                    Err(NeedsMore)
                };
            };
            let close = at + offset;
            if self.byte(close + 1)? != Some(b'"') {
                return Ok(self
                    .end_after_spaces(close + 1)?
                    .map(|end| (&self.text[open + 1..close], end)));
            }
            at = close + 2;
        }
    }

    fn bare_end(&self, start: usize) -> Result<usize, NeedsMore> {
        let mut at = start;
        loop {
            let open = self.find(at, |byte| self.ends_cell(byte) || byte == b'(')?;
            if self.byte(open)? != Some(b'(') {
                return Ok(open);
            }
            let end = self.find(open, |byte| self.ends_cell(byte))?;
            let close = self.find(open + 1, |byte| {
                matches!(byte, b')' | b'(' | b'"' | b'\n' | b'\r')
            })?;
            if self.byte(close)? != Some(b')') {
                return Ok(end);
            }
            let has_values = self.text[open..end.min(close)].contains('=');
            if close < end || (has_values && ends_with_a_model(&self.text[at..open])) {
                // Another model may follow, in a sum or for a later time.
                at = close + 1;
            } else if has_values && self.brackets == Brackets::Any {
                return Ok(self.end_after_spaces(close + 1)?.unwrap_or(end));
            } else {
                return Ok(end);
            }
        }
    }
}

fn ends_with_a_model(text: &str) -> bool {
    let mut words = text
        .trim_end()
        .rsplit(|letter: char| !letter.is_alphabetic() && letter != '_');
    words
        .next()
        .is_some_and(|name| Model::parameter_names(name).is_ok())
}

/// Adds a quoted cell's text, and counts the line ends in it.
fn unquote(inner: &str, rows: &mut Rows) -> u64 {
    if memchr3(b'"', b'\n', b'\r', inner.as_bytes()).is_none() {
        rows.push_text(inner);
        return 0;
    }
    rows.push_text(&inner.replace("\"\"", "\""));
    (inner.matches(['\n', '\r']).count() - inner.matches("\r\n").count()) as u64
}
