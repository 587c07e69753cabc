//! Packed numbers, as binary formats store them.

use std::io::Read;

use super::track::Track;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::Label;

/// Arrays are unpacked so many values at a time, so that memory holds no second copy of them.
const BLOCK_VALUES: usize = 8192;
/// The same for records, which may be no wider than this.
const BLOCK_BYTES: usize = 1 << 16;
const UNIX_EPOCH_SINCE_1904_S: f64 = 2_082_844_800.0;

/// Gives the next so many values of an array.
pub(super) type Feed<'a> = &'a mut dyn FnMut(usize) -> Result<Vec<f64>, Flaw>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Signed,
    Unsigned,
    Float,
    /// LabVIEW's time: a fraction of 64 bits, then seconds since 1904. It is read as Unix time.
    Instant,
}

/// How one number is stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Encoding {
    kind: Kind,
    pub(super) bytes: usize,
    big_endian: bool,
}

impl Encoding {
    pub(super) fn new(kind: Kind, bytes: usize, big_endian: bool) -> Option<Self> {
        let known = match kind {
            Kind::Signed | Kind::Unsigned => matches!(bytes, 1 | 2 | 4 | 8),
            Kind::Float => matches!(bytes, 2 | 4 | 8),
            Kind::Instant => bytes == 16,
        };
        known.then_some(Self {
            kind,
            bytes,
            big_endian,
        })
    }

    /// Four-byte numbers of the same kind and byte order.
    pub(super) fn single(self) -> Self {
        Self { bytes: 4, ..self }
    }

    /// Reads `count` numbers, which are few enough to hold at once.
    pub(super) fn read(self, input: &mut dyn Read, count: usize) -> Result<Vec<f64>, Flaw> {
        let mut packed = vec![0; count * self.bytes];
        input.read_exact(&mut packed)?;
        Ok(self.unpack(packed))
    }

    pub(super) fn unpack(self, mut packed: Vec<u8>) -> Vec<f64> {
        if self.big_endian {
            packed
                .chunks_exact_mut(self.bytes)
                .for_each(<[u8]>::reverse);
        }
        fn each<const N: usize>(packed: &[u8], number: impl Fn([u8; N]) -> f64) -> Vec<f64> {
            packed
                .as_chunks()
                .0
                .iter()
                .map(|bytes| number(*bytes))
                .collect()
        }
        match (self.kind, self.bytes) {
            (Kind::Instant, _) => each(&packed, |bytes| {
                let ticks = i128::from_le_bytes(bytes);
                (ticks >> 64) as f64 - UNIX_EPOCH_SINCE_1904_S + ticks as u64 as f64 / 2f64.powi(64)
            }),
            (Kind::Float, 2) => each(&packed, |bytes| half(u16::from_le_bytes(bytes))),
            (Kind::Float, 4) => each(&packed, |bytes| f32::from_le_bytes(bytes).into()),
            (Kind::Float, _) => each(&packed, f64::from_le_bytes),
            (Kind::Signed, 1) => each(&packed, |bytes| i8::from_le_bytes(bytes).into()),
            (Kind::Signed, 2) => each(&packed, |bytes| i16::from_le_bytes(bytes).into()),
            (Kind::Signed, 4) => each(&packed, |bytes| i32::from_le_bytes(bytes).into()),
            (Kind::Signed, _) => each(&packed, |bytes| i64::from_le_bytes(bytes) as f64),
            (Kind::Unsigned, 1) => each(&packed, |bytes| u8::from_le_bytes(bytes).into()),
            (Kind::Unsigned, 2) => each(&packed, |bytes| u16::from_le_bytes(bytes).into()),
            (Kind::Unsigned, 4) => each(&packed, |bytes| u32::from_le_bytes(bytes).into()),
            (Kind::Unsigned, _) => each(&packed, |bytes| u64::from_le_bytes(bytes) as f64),
        }
    }
}

/// IEEE 754 half precision: a sign, five bits of exponent and ten of fraction.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// Reads `rows` rows, each with one number for each of `tracks`.
pub(super) fn read_rows(feed: Feed, rows: usize, tracks: &mut [Track]) -> Result<(), Flaw> {
    let block_rows = BLOCK_VALUES.div_ceil(tracks.len());
    for first in (0..rows).step_by(block_rows) {
        deal(
            &feed(block_rows.min(rows - first) * tracks.len())?,
            tracks,
            first + 1,
        );
    }
    Ok(())
}

/// Rows in which each number has its own place and encoding.
#[derive(Default)]
pub(super) struct Records {
    pub(super) row_bytes: usize,
    /// The offset in a row of each number that is wanted.
    pub(super) fields: Vec<(usize, Encoding)>,
}

impl Records {
    /// Reads `rows` rows, and hands each field's values to `take` block by block, with its index.
    pub(super) fn read(
        &self,
        input: &mut dyn Read,
        rows: usize,
        take: &mut dyn FnMut(usize, Vec<f64>),
    ) -> Result<(), Flaw> {
        let fits = |(offset, encoding): &(usize, Encoding)| {
            offset.saturating_add(encoding.bytes) <= self.row_bytes
        };
        if !(1..=BLOCK_BYTES).contains(&self.row_bytes) || !self.fields.iter().all(fits) {
            return Err(Flaw::new(
                "the fields of a record do not fit in it; save the file again",
            ));
        }
        let block_rows = BLOCK_BYTES / self.row_bytes;
        let mut block = Vec::new();
        for first in (0..rows).step_by(block_rows) {
            block.resize(block_rows.min(rows - first) * self.row_bytes, 0);
            input.read_exact(&mut block)?;
            for (index, &(offset, encoding)) in self.fields.iter().enumerate() {
                let packed = block
                    .chunks_exact(self.row_bytes)
                    .flat_map(|row| &row[offset..][..encoding.bytes]);
                take(index, encoding.unpack(packed.copied().collect()));
            }
        }
        Ok(())
    }

    /// Reads `rows` rows as a track for each field, under its label.
    pub(super) fn tracks(
        &self,
        input: &mut dyn Read,
        rows: usize,
        labels: impl Iterator<Item = Label>,
    ) -> Result<Vec<Track>, Flaw> {
        let mut tracks: Vec<Track> = labels
            .map(|label| Track::new(label, "sample", rows))
            .collect();
        self.read_into(input, rows, &mut tracks)?;
        Ok(tracks)
    }

    /// Adds `rows` rows to `tracks`, of which there is one for each field.
    pub(super) fn read_into(
        &self,
        input: &mut dyn Read,
        rows: usize,
        tracks: &mut [Track],
    ) -> Result<(), Flaw> {
        self.read(input, rows, &mut |index, values| {
            let track = &mut tracks[index];
            track.extend(values.iter().copied(), track.len() + 1);
        })
    }
}

/// Deals rows of `values` out to `tracks`. The first row is at `position` in the file.
pub(super) fn deal(values: &[f64], tracks: &mut [Track], position: usize) {
    let width = tracks.len();
    for (column, track) in tracks.iter_mut().enumerate() {
        track.extend(values.chunks_exact(width).map(|row| row[column]), position);
    }
}

/// A vector or a matrix whose longer side is time.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) length: usize,
    pub(super) channels: usize,
    pub(super) interleaved: bool,
}

impl Shape {
    /// `sides` starts with the one whose index changes fastest. Sides of 1 do not count, and more
    /// than two others give `None`.
    pub(super) fn new(sides: impl Iterator<Item = usize>) -> Option<Self> {
        let (fast, slow) = match sides.filter(|&side| side != 1).collect::<Vec<_>>()[..] {
            [] => (1, 1),
            [length] => (length, 1),
            [fast, slow] => (fast, slow),
            _ => return None,
        };
        Some(Self {
            length: fast.max(slow),
            channels: fast.min(slow),
            interleaved: fast < slow,
        })
    }

    pub(super) fn count(self) -> usize {
        self.length.saturating_mul(self.channels)
    }

    /// Reads the array as tracks that are named after `label`, if that has a name.
    pub(super) fn read(self, feed: Feed, label: &Label) -> Result<Vec<Track>, Flaw> {
        let label = |number| match &label.name {
            name if name.is_empty() || self.channels == 1 => label.clone(),
            name => Label {
                name: format!("{name} {number}"),
                ..label.clone()
            },
        };
        let mut tracks: Vec<Track> = (1..=self.channels)
            .map(|number| Track::new(label(number), "sample", self.length))
            .collect();
        let together = if self.interleaved {
            self.channels.max(1)
        } else {
            1
        };
        for group in tracks.chunks_mut(together) {
            read_rows(feed, self.length, group)?;
        }
        Ok(tracks)
    }
}

/// Refuses a header that claims more bytes than the file holds, before any are read.
pub(super) fn check_claim(claimed: u64, file_bytes: u64) -> Result<(), Flaw> {
    if claimed <= file_bytes {
        return Ok(());
    }
    Err(Flaw::half_written(&format!(
        "its header promises {claimed} bytes and it holds {file_bytes}"
    )))
}
