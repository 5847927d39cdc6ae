//! From bytes in any common encoding to text, a chunk at a time.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Decoder, Encoding, ISO_8859_2, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252,
};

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

    /// The encoding, unless the text so far is UTF-8.
    pub(super) fn other_encoding(&self) -> Option<&'static Encoding> {
        match &self.mode {
            Mode::Other(decoder) => Some(decoder.encoding()),
            Mode::Undecided | Mode::Utf8 => self.guess,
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
    if invalid <= valid {
        return None;
    }
    let words = without_signs(bytes);
    if words.is_ascii() {
        return Some(WINDOWS_1252);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&words, last);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // These have the letter Ł where Western Europe has £, and no word goes on from it to a digit.
    let has_pounds = bytes
        .windows(2)
        .any(|pair| matches!(pair, [POUND, b'0'..=b'9']));
    let is_central = [WINDOWS_1250, ISO_8859_2].contains(&guess);
    Some(if is_central && has_pounds {
        WINDOWS_1252
    } else {
        guess
    })
}

/// `£` in Windows-1252.
const POUND: u8 = 0xa3;

/// The bytes, with a space for each that stands apart from any word and is a sign in Windows-1252.
/// The detector knows languages, and would take a lone `£` or `¥` for another alphabet's letter.
fn without_signs(bytes: &[u8]) -> Vec<u8> {
    let is_letter = |place: Option<usize>| {
        let byte = place.and_then(|place| bytes.get(place));
        byte.is_some_and(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii())
    };
    let blanked = |(place, &byte): (usize, &u8)| {
        let is_apart = !is_letter(place.checked_sub(1)) && !is_letter(Some(place + 1));
        if is_apart && (0x80..=0xbf).contains(&byte) {
            b' '
        } else {
            byte
        }
    };
    bytes.iter().enumerate().map(blanked).collect()
}
