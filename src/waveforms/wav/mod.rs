//! WAV and RF64 files. Integer samples are scaled so that full scale is 1.

mod header;

use std::io::{BufRead, Read};

use hound::{Sample, SampleFormat};

use header::{FLOAT_TAG, Header, PCM_TAG, unsupported};

use super::array::{Encoding, Kind, check_claim, deal};
use super::assemble::Contents;
use super::options::ReadOptions;
use super::track::Track;
use crate::plant::column::{Grid, HEAD_ROWS};
use crate::plant::recording::Recording;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::facts::{Facts, Weight};
use crate::vocabulary::label::Label;

const BLOCK_SAMPLES: usize = 16_384;

pub(super) fn has_header(head: &[u8]) -> bool {
    [b"RIFF", b"RF64", b"BW64"]
        .iter()
        .any(|magic| head.starts_with(*magic))
}

pub(super) fn read(
    input: &mut dyn BufRead,
    file_bytes: u64,
    options: &ReadOptions,
) -> Result<Recording, Flaw> {
    let mut blocks = Blocks::new(input, file_bytes)?;
    let unstated = if file_bytes == u64::MAX {
        0
    } else {
        file_bytes
    };
    let Header {
        channels,
        sample_bytes,
        data_bytes,
        ..
    } = blocks.header;
    let samples = data_bytes.unwrap_or(unstated) as usize / sample_bytes;
    options.check(channels, samples)?;
    blocks.assemble(samples / channels, usize::MAX, options)
}

/// The recording that the first frames make, and where all the samples are.
pub(super) fn read_head(input: &mut dyn Read, file_bytes: u64) -> Option<(Recording, Grid)> {
    let mut blocks = Blocks::new(input, file_bytes).ok()?;
    let Header {
        channels,
        sample_bytes,
        data_start,
        data_bytes,
        ..
    } = blocks.header;
    let options = ReadOptions::default();
    options.check(channels, 0).ok()?;
    let recording = blocks.assemble(HEAD_ROWS, HEAD_ROWS, &options).ok()?;
    let room = file_bytes.checked_sub(data_start)?;
    let bytes = Some(data_bytes.unwrap_or(room)).filter(|&bytes| bytes <= room)?;
    let number = blocks.number(blocks.low_aligned?);
    let grid = Grid {
        start: data_start,
        rows: (bytes / (channels * sample_bytes) as u64).try_into().ok()?,
        columns: channels,
        row_bytes: channels * sample_bytes,
        column_bytes: sample_bytes as u64,
        number_bytes: sample_bytes,
        unpack: Box::new(move |packed| number.unpack(packed)),
    };
    Some((recording, grid))
}

/// How one sample is stored.
#[derive(Clone, Copy)]
enum Number {
    /// SciPy writes 64-bit floats by default, which hound does not read.
    Float(Encoding),
    /// Unused bits lie below the others, so the whole room is read as one number, unless only the
    /// lower 24 of 32 are used.
    Integer { bytes: usize, bits: u16 },
}

impl Number {
    fn read(self, packed: Vec<u8>) -> Result<Vec<f64>, Flaw> {
        let Self::Integer { bytes, bits } = self else {
            return Ok(self.unpack(packed));
        };
        let (scale, mut input) = (0.5f64.powi(i32::from(bits) - 1), packed.as_slice());
        let mut values = Vec::with_capacity(packed.len() / bytes);
        while !input.is_empty() {
            let sample = <i32 as Sample>::read(&mut input, SampleFormat::Int, bytes as u16, bits);
            values
                .push(f64::from(sample.map_err(|error| unsupported(&error.to_string()))?) * scale);
        }
        Ok(values)
    }

    /// As [`Number::read`] in vectors, for a long recording that is passed over several times.
    fn unpack(self, packed: Vec<u8>) -> Vec<f64> {
        // Each sample is moved to the top of 32 bits.
        fn each<const N: usize>(packed: &[u8], word: impl Fn([u8; N]) -> [u8; 4]) -> Vec<f64> {
            let value = |bytes: &[u8; N]| {
                f64::from(i32::from_le_bytes(word(*bytes))) / -f64::from(i32::MIN)
            };
            packed.as_chunks().0.iter().map(value).collect()
        }
        match self {
            Self::Float(encoding) => encoding.unpack(packed),
            // Single bytes have no sign, and their middle is silence.
            Self::Integer { bytes: 1, .. } => each(&packed, |[a]| [0, 0, 0, a ^ 0x80]),
            Self::Integer { bytes: 2, .. } => each(&packed, |[a, b]| [0, 0, a, b]),
            Self::Integer { bytes: 3, .. } => each(&packed, |[a, b, c]| [0, a, b, c]),
            Self::Integer { bits: 24, .. } => each(&packed, |[a, b, c, _]| [0, a, b, c]),
            Self::Integer { .. } => each(&packed, |bytes| bytes),
        }
    }
}

/// The samples of a file, a block of whole frames at a time.
struct Blocks<'a> {
    input: std::io::Take<&'a mut dyn Read>,
    header: Header,
    /// Whether 24 bits lie in the low bytes of 32, once the samples have shown it.
    low_aligned: Option<bool>,
}

impl<'a> Blocks<'a> {
    fn new(input: &'a mut dyn Read, file_bytes: u64) -> Result<Self, Flaw> {
        let header = Header::read(input, file_bytes)?;
        if !matches!(
            (header.tag, header.sample_bytes),
            (PCM_TAG, 1..=4) | (FLOAT_TAG, 4 | 8)
        ) {
            return Err(unsupported(
                "it is compressed, or its samples have an unusual size",
            ));
        }
        check_claim(header.data_bytes.unwrap_or(0), file_bytes)?;
        Ok(Self {
            input: input.take(header.data_bytes.unwrap_or(u64::MAX)),
            low_aligned: (header.sample_bytes != 4 || header.valid_bits != 24).then_some(false),
            header,
        })
    }

    /// The recording of the next `most` frames or a few more. Room is made for `expected`.
    fn assemble(
        &mut self,
        expected: usize,
        most: usize,
        options: &ReadOptions,
    ) -> Result<Recording, Flaw> {
        let channels = self.header.channels;
        let mut tracks: Vec<Track> = (0..channels)
            .map(|_| Track::signal(Label::default(), expected))
            .collect();
        while tracks[0].len() < most
            && let Some(block) = self.next()?
        {
            let frames = tracks[0].len();
            options.check(channels, frames * channels + block.len())?;
            deal(&block, &mut tracks, frames + 1);
        }
        if tracks[0].len() == 0 {
            return Err(Flaw::half_written("its header counts no samples"));
        }
        let mut facts = Facts::default();
        facts.start = self.header.start;
        facts.claim_rate(
            self.header.rate_hz as f64,
            Weight::Stated,
            "the WAV header".to_owned(),
        );
        let mut contents = Contents::of(tracks, facts);
        if self.header.data_bytes.is_none() {
            contents.warnings.push(
                "the WAV header states no length, so the samples are read to the end of the file"
                    .to_owned(),
            );
        }
        contents.assemble()
    }

    fn next(&mut self) -> Result<Option<Vec<f64>>, Flaw> {
        let frame_bytes = self.header.channels * self.header.sample_bytes;
        let wanted = BLOCK_SAMPLES.div_ceil(self.header.channels) * frame_bytes;
        let mut bytes = Vec::with_capacity(wanted);
        let got = (&mut self.input)
            .take(wanted as u64)
            .read_to_end(&mut bytes)?;
        if got < wanted && self.header.data_bytes.is_some() && self.input.limit() > 0 {
            return Err(Flaw::half_written("it ends before its samples do"));
        }
        bytes.truncate(got / frame_bytes * frame_bytes);
        self.low_aligned = self.low_aligned.or_else(|| is_low_aligned(&bytes));
        let number = self.number(self.low_aligned == Some(true));
        (!bytes.is_empty()).then(|| number.read(bytes)).transpose()
    }

    fn number(&self, low_aligned: bool) -> Number {
        let Header {
            tag, sample_bytes, ..
        } = self.header;
        let integer = Number::Integer {
            bytes: sample_bytes,
            bits: if low_aligned {
                24
            } else {
                8 * sample_bytes as u16
            },
        };
        (Encoding::new(Kind::Float, sample_bytes, false).filter(|_| tag == FLOAT_TAG))
            .map_or(integer, Number::Float)
    }
}

/// The format puts 24 bits in the high bytes of 32, but ALSA and others put them in the low ones,
/// under zeros or the sign. Silence tells neither.
fn is_low_aligned(bytes: &[u8]) -> Option<bool> {
    let samples = bytes.as_chunks::<4>().0;
    let under_sign = |sample: &[u8; 4]| sample[3] == 0 || sample[3] == 0xFF && sample[2] >= 0x80;
    // In the high bytes, a quiet signal leaves the top byte to its sign too, but the lowest empty.
    let is_quiet = || {
        samples.iter().all(|sample| sample[0] == 0) && samples.iter().any(|sample| sample[1] != 0)
    };
    (samples.iter().any(|sample| *sample != [0; 4]))
        .then(|| samples.iter().all(under_sign) && !is_quiet())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_unpacked_as_hound_reads_them() {
        let packed: Vec<u8> = (0..3 * 256u32)
            .map(|index| (index * 89 + index / 256) as u8)
            .collect();
        for (bytes, bits) in [(1, 8), (2, 16), (3, 24), (4, 24), (4, 32)] {
            let number = Number::Integer { bytes, bits };
            assert_eq!(
                Ok(number.unpack(packed.clone())),
                number.read(packed.clone())
            );
        }
    }
}
