//! From bytes in any common encoding to text, a chunk at a time.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Chunks are always filled, so that nothing depends on how a pipe delivers its bytes.
const CHUNK_BYTES: u64 = 1 << 16;

enum Mode {
    /// Only ASCII has been seen.
    Undecided,
    /// UTF-8, in which a stray byte is taken for Windows-1252.
    Utf8,
    Other(Decoder),
}

pub(super) struct Decoded<'a> {
    source: Box<dyn Read + 'a>,
    pending: Vec<u8>,
    mode: Mode,
    /// The encoding that some bytes were guessed to be in, as nothing declared it.
    pub(super) guess: Option<&'static Encoding>,
    pub(super) bytes_read: u64,
    pub(super) ended: bool,
}

impl<'a> Decoded<'a> {
    /// `start` is the first bytes of `source`, and tells of a byte-order mark.
    pub(super) fn new(
        source: Box<dyn Read + 'a>,
        start: &[u8],
        told: Option<&'static Encoding>,
    ) -> Self {
        let encoding = Encoding::for_bom(start)
            .map(|(encoding, _)| encoding)
            .or(told)
            .or_else(|| bare_utf16(start));
        let mode = match encoding {
            Some(encoding) if encoding == UTF_8 => Mode::Utf8,
            Some(encoding) => Mode::Other(encoding.new_decoder_without_bom_handling()),
            None => Mode::Undecided,
        };
        Self {
            source,
            pending: Vec::new(),
            mode,
            guess: None,
            bytes_read: 0,
            ended: false,
        }
    }

    /// Appends the next chunk to `text`.
    pub(super) fn read_into(&mut self, text: &mut String) -> io::Result<()> {
        self.pending.reserve(CHUNK_BYTES as usize);
        let count = self
            .source
            .by_ref()
            .take(CHUNK_BYTES)
            .read_to_end(&mut self.pending)? as u64;
        self.bytes_read += count;
        self.ended = count < CHUNK_BYTES;

        // The last few bytes wait for the next chunk, if they may be the start of a character.
        let tail = self
            .pending
            .iter()
            .rev()
            .take(3)
            .position(|&byte| byte >= 0xc0)
            .filter(|_| !self.ended);
        let whole = self.pending.len() - tail.map_or(0, |back| back + 1);
        let bytes = &self.pending[..whole];
        if matches!(self.mode, Mode::Undecided) && !bytes.is_ascii() {
            self.guess = code_page(bytes, self.ended);
            self.mode = self.guess.map_or(Mode::Utf8, |page| {
                Mode::Other(page.new_decoder_without_bom_handling())
            });
        }

        if let Mode::Other(decoder) = &mut self.mode {
            text.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
            let _ = decoder.decode_to_string(bytes, text, self.ended);
        } else if let Ok(valid) = str::from_utf8(bytes) {
            text.push_str(valid);
        } else {
            self.guess = Some(WINDOWS_1252);
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
        }
        self.pending.drain(..whole);
        Ok(())
    }
}

/// UTF-16 without a byte-order mark, in which every second byte of Latin text is 0.
fn bare_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The likeliest code page, unless the bytes are mostly UTF-8.
fn code_page(bytes: &[u8], last: bool) -> Option<&'static Encoding> {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk
            .valid()
            .chars()
            .filter(|letter| !letter.is_ascii())
            .count();
        invalid += chunk.invalid().len();
    }
    (invalid > valid).then(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, last);
        detector.guess(None, Utf8Detection::Deny)
    })
}
