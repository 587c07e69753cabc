//! Text in the encodings that users save it in.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Flaw, quoted};

/// The first bytes, which tell the encoding.
pub(crate) const ENCODING_BYTES: usize = 64;
/// Enough for a mapping that lists tens of thousands of tags.
const MOST_SETTINGS_BYTES: u64 = 8 << 20;

/// Text in UTF-8, with any other byte in Windows-1252. Numbers read the same in every such code page.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
            bytes
                .utf8_chunks()
                .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
                .collect::<String>()
                .into()
        }
    }
}

/// A warning if `text`, which starts on `first_line`, has words that [`decode`] garbles. Their code
/// page cannot be told from a few names.
pub(crate) fn code_page_warning(text: &[u8], first_line: usize) -> Option<String> {
    /// Western words have their accented letters singly or in pairs; other scripts have nothing else.
    const RUN: usize = 3;
    /// Shift JIS starts its katakana with this byte, and may end them in ASCII.
    const KATAKANA: u8 = 0x83;
    let is_foreign = |line: &[u8]| {
        str::from_utf8(line).is_err()
            && (line.contains(&KATAKANA) || line.split(u8::is_ascii).any(|run| run.len() >= RUN))
    };
    let line_end = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut lines = (first_line..).zip(text.split(|&byte| byte == line_end));
    let (line, found) = (!text.is_ascii()).then(|| lines.find(|(_, line)| is_foreign(line)))??;
    Some(format!(
        "line {line}: {} is neither UTF-8 nor Windows-1252, so its words are garbled; save the file as UTF-8",
        quoted(&decode(found.trim_ascii()))
    ))
}

/// The whole of a file of settings, and any warning about its encoding.
pub(crate) fn read_to_string(path: &Path) -> Result<(String, Option<String>), Flaw> {
    let (mut file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
    let count = (as_utf8(&mut file)?.take(MOST_SETTINGS_BYTES)).read_to_end(&mut bytes)?;
    if count as u64 == MOST_SETTINGS_BYTES || bytes.contains(&0) {
        return Err(Flaw::new(
            "the file is too large to hold settings, or is no text; check the path",
        ));
    }
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    Ok((text, code_page_warning(&bytes, 1)))
}

/// `input` without a byte-order mark, and with UTF-16 turned into UTF-8.
pub(crate) fn as_utf8<'a>(input: &'a mut dyn Read) -> io::Result<Box<dyn Read + 'a>> {
    let mut head = Vec::new();
    input.take(ENCODING_BYTES as u64).read_to_end(&mut head)?;
    let (encoding, mark_bytes) = Encoding::for_bom(&head).unwrap_or((unmarked_encoding(&head), 0));
    let bytes = io::Cursor::new(head.split_off(mark_bytes)).chain(input);
    Ok(if encoding == UTF_8 {
        Box::new(bytes)
    } else {
        Box::new(Transcoder {
            input: bytes,
            decoder: Some(encoding.new_decoder_without_bom_handling()),
            ready: io::Cursor::default(),
        })
    })
}

/// ASCII in UTF-16 has a zero in every other byte.
fn unmarked_encoding(head: &[u8]) -> &'static Encoding {
    let pairs = head.as_chunks::<2>().0;
    let mostly = |high: usize| {
        let ascii = pairs
            .iter()
            .filter(|pair| pair[high] == 0 && (9..127).contains(&pair[1 - high]));
        ascii.count() * 4 > pairs.len() * 3
    };
    match (mostly(1), mostly(0)) {
        (true, _) => UTF_16LE,
        (_, true) => UTF_16BE,
        _ => UTF_8,
    }
}

/// UTF-16 read as UTF-8.
struct Transcoder<R> {
    input: R,
    /// `None` after the end of the input.
    decoder: Option<Decoder>,
    ready: io::Cursor<String>,
}

impl<R: Read> Read for Transcoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(buffer)?;
            let Some(decoder) = self.decoder.as_mut().filter(|_| count == 0) else {
                return Ok(count);
            };
            let mut block = [0; 16 << 10];
            let read = self.input.read(&mut block)?;
            // Two bytes of UTF-16 take at most three of UTF-8, so the block always fits.
            let mut text = String::with_capacity(2 * read + 16);
            let _ = decoder.decode_to_string(&block[..read], &mut text, read == 0);
            self.ready = io::Cursor::new(text);
            if read == 0 {
                self.decoder = None;
            }
        }
    }
}
