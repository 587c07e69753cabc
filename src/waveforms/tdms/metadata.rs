//! The objects of a TDMS file: their paths, their properties and the layout of their raw data.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Read};

use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::Flaw;
use crate::waveforms::array::{Encoding, Kind};
use crate::waveforms::track::Track;
use crate::waveforms::variables::{MAX_TEXT_BYTES, Path, Variables};

/// What may stand in place of the length of a raw data index.
const NO_DATA: u32 = 0xFFFF_FFFF;
const AS_BEFORE: u32 = 0;
const DAQMX_ANALOGUE: u32 = 0x1269;
const DAQMX_DIGITAL: u32 = 0x126A;
const TEXT_TYPE: u32 = 0x20;
/// More than a chassis has slots.
const MOST_BUFFERS: u32 = 256;

pub(super) fn damaged(evidence: &str) -> Flaw {
    Flaw::damaged("TDMS", evidence)
}

pub(super) enum Property {
    Number(f64),
    Text(String),
}

/// How a channel's values lie in each chunk.
pub(super) struct Index {
    /// `None` for values that are no real numbers or times.
    pub(super) kind: Option<Kind>,
    pub(super) value_bytes: u64,
    pub(super) count: u64,
    pub(super) buffers: Option<Buffers>,
}

/// DAQmx writes the rows of each of its buffers as the hardware gave them.
pub(super) struct Buffers {
    pub(super) widths: Vec<u64>,
    /// The buffer of this channel, and its offset in a row.
    pub(super) own: usize,
    pub(super) offset: u64,
}

/// The file, a group or a channel.
#[derive(Default)]
pub(super) struct Object {
    pub(super) path: Path,
    pub(super) properties: BTreeMap<String, Property>,
    pub(super) index: Option<Index>,
    pub(super) track: Option<Track>,
    has_data: bool,
    is_listed: bool,
}

#[derive(Default)]
pub(super) struct Catalogue {
    pub(super) objects: Vec<Object>,
    places: HashMap<String, usize>,
    /// The objects of the current segment, in the order of their data.
    listed: Vec<usize>,
}

impl Catalogue {
    /// The channels that have values in the current segment.
    pub(super) fn active(&self) -> impl Iterator<Item = (usize, &Index)> {
        let with_data = self
            .listed
            .iter()
            .filter(|&&place| self.objects[place].has_data);
        with_data.filter_map(|&place| {
            Some((
                place,
                self.objects[place]
                    .index
                    .as_ref()
                    .filter(|index| index.count > 0)?,
            ))
        })
    }

    /// Reads a segment's metadata, which repeat only what has changed.
    pub(super) fn update(
        &mut self,
        mut fields: Fields,
        new_list: bool,
        found: &mut Variables,
    ) -> Result<(), Flaw> {
        if new_list {
            self.listed
                .drain(..)
                .for_each(|place| self.objects[place].is_listed = false);
        }
        for _ in 0..fields.word()? {
            let name = fields.text()?;
            let place = *self
                .places
                .entry(name.clone())
                .or_insert(self.objects.len());
            if place == self.objects.len() {
                found.count_entry()?;
                self.objects.push(Object {
                    path: path(&name),
                    ..Object::default()
                });
            }
            let object = &mut self.objects[place];
            if !std::mem::replace(&mut object.is_listed, true) {
                self.listed.push(place);
            }
            let opening = fields.word()?;
            object.has_data = opening != NO_DATA;
            if opening != NO_DATA && opening != AS_BEFORE {
                object.index = Some(fields.index(opening)?);
            }
            for _ in 0..fields.word()? {
                if object
                    .properties
                    .insert(fields.text()?, fields.property()?)
                    .is_none()
                {
                    found.count_entry()?;
                }
            }
        }
        Ok(())
    }
}

/// `/'group'/'channel'`, in which a quote of a name is doubled.
fn path(name: &str) -> Path {
    let inner = name
        .strip_prefix("/'")
        .and_then(|name| name.strip_suffix('\''));
    inner.map_or_else(Vec::new, |inner| {
        inner
            .splitn(2, "'/'")
            .map(|name| name.replace("''", "'"))
            .collect()
    })
}

/// The kind and the size of a value of a TDMS data type other than text.
fn data_type(code: u32) -> Result<(Option<Kind>, u64), Flaw> {
    Ok(match code {
        1..=4 => (Some(Kind::Signed), 1 << (code - 1)),
        5..=8 => (Some(Kind::Unsigned), 1 << (code - 5)),
        9 | 0x19 => (Some(Kind::Float), 4),
        10 | 0x1A => (Some(Kind::Float), 8),
        0x44 => (Some(Kind::Instant), 16),
        // Nothing, a truth value, complex numbers, and a float of extended precision.
        0 => (None, 0),
        0x21 => (None, 1),
        0x08_000C => (None, 8),
        0x10_000D | 11 | 0x1B => (None, 16),
        _ => return Err(damaged("it has values of an unknown type")),
    })
}

pub(super) struct Fields<'a> {
    pub(super) input: &'a mut dyn Read,
    pub(super) big_endian: bool,
}

impl Fields<'_> {
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Flaw> {
        let mut bytes = [0; N];
        self.input.read_exact(&mut bytes)?;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn word(&mut self) -> Result<u32, Flaw> {
        self.bytes().map(u32::from_le_bytes)
    }

    pub(super) fn long(&mut self) -> Result<u64, Flaw> {
        self.bytes().map(u64::from_le_bytes)
    }

    fn skip(&mut self, bytes: u64) -> Result<(), Flaw> {
        if io::copy(&mut self.input.take(bytes), &mut io::sink())? < bytes {
            return Err(Flaw::half_written("it ends inside a segment's header"));
        }
        Ok(())
    }

    /// The start of a text. The rest of a long one is passed over.
    fn text(&mut self) -> Result<String, Flaw> {
        let length = self.word()? as usize;
        let mut bytes = vec![0; length.min(MAX_TEXT_BYTES)];
        self.input.read_exact(&mut bytes)?;
        self.skip((length - bytes.len()) as u64)?;
        Ok(decode(&bytes).into_owned())
    }

    fn property(&mut self) -> Result<Property, Flaw> {
        let code = self.word()?;
        if code == TEXT_TYPE {
            return self.text().map(Property::Text);
        }
        let (kind, bytes) = data_type(code)?;
        match kind.and_then(|kind| Encoding::new(kind, bytes as usize, self.big_endian)) {
            Some(encoding) => Ok(Property::Number(encoding.read(self.input, 1)?[0])),
            None => self.skip(bytes).map(|()| Property::Number(f64::NAN)),
        }
    }

    fn index(&mut self, opening: u32) -> Result<Index, Flaw> {
        let (code, _dimension, count) = (self.word()?, self.word()?, self.long()?);
        if opening == DAQMX_ANALOGUE || opening == DAQMX_DIGITAL {
            return self.daqmx_index(opening == DAQMX_DIGITAL, count);
        }
        // Texts differ in length, so all of a chunk's count as one value.
        let ((kind, value_bytes), count) = match code {
            TEXT_TYPE => ((None, self.long()?), count.min(1)),
            _ => (data_type(code)?, count),
        };
        Ok(Index {
            kind,
            value_bytes,
            count,
            buffers: None,
        })
    }

    fn daqmx_index(&mut self, digital: bool, count: u64) -> Result<Index, Flaw> {
        let scalers = self.word()?;
        let (code, own, offset) = (self.word()?, self.word()? as usize, self.word()?.into());
        // The rest of this scaler, and any others. A channel with several is a bridge or the like.
        let scaler_bytes = if digital { 17 } else { 20 };
        self.skip((u64::from(scalers) * scaler_bytes).saturating_sub(12))?;
        let widths = Some(self.word()?).filter(|&buffers| buffers <= MOST_BUFFERS && scalers > 0);
        let widths = 0..widths.ok_or_else(|| damaged("a DAQmx channel has no layout"))?;
        let widths = widths
            .map(|_| self.word().map(u64::from))
            .collect::<Result<_, _>>()?;
        // DAQmx numbers its types in another way than TDMS does.
        let (kind, value_bytes) = match code {
            _ if digital || scalers > 1 => (None, 0),
            0..8 => (
                Some(if code % 2 == 0 {
                    Kind::Unsigned
                } else {
                    Kind::Signed
                }),
                1 << (code / 2),
            ),
            8 | 9 => (Some(Kind::Float), 4 << (code - 8)),
            _ => (None, 0),
        };
        Ok(Index {
            kind,
            value_bytes,
            count,
            buffers: Some(Buffers {
                widths,
                own,
                offset,
            }),
        })
    }
}
