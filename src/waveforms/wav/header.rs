//! What precedes the samples of a WAV or an RF64 file.

use std::io::{self, Read};

use crate::vocabulary::error::Flaw;
use crate::vocabulary::stamp::Stamp;

pub(super) const PCM_TAG: u64 = 1;
pub(super) const FLOAT_TAG: u64 = 3;
/// With this tag, the real one opens the sub-format at byte 24.
const EXTENSIBLE_TAG: u64 = 0xFFFE;
/// Where a Broadcast Wave chunk holds its date (10 bytes) and time (8 bytes).
const ORIGINATION: std::ops::Range<usize> = 320..338;

pub(super) struct Header {
    pub(super) tag: u64,
    pub(super) channels: usize,
    pub(super) rate_hz: u64,
    /// The room that a sample takes, and the bits of it that are used.
    pub(super) sample_bytes: usize,
    pub(super) valid_bits: u64,
    pub(super) start: Option<Stamp>,
    /// The place of the first sample in the file.
    pub(super) data_start: u64,
    /// `None` if the samples run to the end of the file.
    pub(super) data_bytes: Option<u64>,
}

/// A little-endian field of a chunk, or 0 past its end.
fn field(chunk: &[u8], offset: usize, bytes: usize) -> u64 {
    let field = chunk.get(offset..offset + bytes).unwrap_or_default();
    field
        .iter()
        .rev()
        .fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// A writer that cannot go back, as on a pipe, states a size of about 2 or 4 GiB.
fn is_placeholder(bytes: u64) -> bool {
    (0x7FFF_0000..=0x8000_00FF).contains(&bytes) || (0xFFFF_FF00..=0xFFFF_FFFF).contains(&bytes)
}

pub(super) fn unsupported(cause: &str) -> Flaw {
    Flaw::new(format!(
        "this WAV file cannot be read ({cause}); save it as PCM or as float"
    ))
}

impl Header {
    /// Leaves `input` at the first sample.
    pub(super) fn read(input: &mut dyn Read, file_bytes: u64) -> Result<Self, Flaw> {
        let mut riff = [0; 12];
        input.read_exact(&mut riff)?;
        if !riff.ends_with(b"WAVE") {
            return Err(unsupported("it is another kind of RIFF file"));
        }
        let (mut format, mut start, mut large_bytes, mut position) = (Vec::new(), None, None, 12);
        let stated_bytes = loop {
            let mut head = [0; 8];
            input.read_exact(&mut head)?;
            let bytes = field(&head, 4, 4);
            position += 8;
            if head.starts_with(b"data") {
                break bytes;
            }
            // A chunk of odd size is followed by a byte of padding.
            let mut body = input.take(bytes.next_multiple_of(2));
            position += body.limit();
            let mut kept = Vec::new();
            (&mut body)
                .take(ORIGINATION.end as u64)
                .read_to_end(&mut kept)?;
            io::copy(&mut body, &mut io::sink())?;
            match &head[..4] {
                b"fmt " => format = kept,
                b"ds64" => {
                    large_bytes =
                        Some(field(&kept, 8, 8)).filter(|&bytes| bytes > 0 && bytes < u64::MAX)
                }
                b"bext" => {
                    start = (kept.get(ORIGINATION))
                        .and_then(|text| Stamp::parse(&[&text[..10], b" ", &text[10..]].concat()))
                }
                _ => {}
            }
        };
        let riff_bytes = field(&riff, 4, 4);
        let never_closed =
            stated_bytes == 0 && (riff_bytes <= position || is_placeholder(riff_bytes));
        let is_open = never_closed
            || is_placeholder(stated_bytes)
                && (stated_bytes > file_bytes || file_bytes == u64::MAX);
        let (channels, frame_bytes) = (
            field(&format, 2, 2) as usize,
            field(&format, 12, 2) as usize,
        );
        if channels == 0 || frame_bytes == 0 || !frame_bytes.is_multiple_of(channels) {
            return Err(unsupported("its format chunk is missing or damaged"));
        }
        let (tag, valid_bits) = match field(&format, 0, 2) {
            EXTENSIBLE_TAG => (field(&format, 24, 2), field(&format, 18, 2)),
            tag => (tag, field(&format, 14, 2)),
        };
        Ok(Self {
            tag,
            channels,
            rate_hz: field(&format, 4, 4),
            sample_bytes: frame_bytes / channels,
            valid_bits,
            start,
            data_start: position,
            data_bytes: large_bytes.or((!is_open).then_some(stated_bytes)),
        })
    }
}
