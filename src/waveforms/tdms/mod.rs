//! NI's TDMS files: segments of raw data, each of which may change the list of channels, their
//! layout and their properties. Raw counts from DAQmx logging are scaled as their properties say.

mod metadata;
mod scaling;

use std::collections::HashMap;
use std::io::{self, BufRead, Read};

use metadata::{Catalogue, Index, Object, Property, damaged};

use super::array::{Encoding, Kind, Records, check_claim};
use super::options::ReadOptions;
use super::track::Track;
use super::variables::{Variables, child, label_of};
use crate::plant::recording::Recording;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::Label;

pub(super) const MAGIC: &[u8] = b"TDSm";
const LEAD_IN_BYTES: u64 = 28;
/// The flags of a segment's table of contents.
const HAS_METADATA: u32 = 1 << 1;
const NEW_OBJECT_LIST: u32 = 1 << 2;
const HAS_RAW_DATA: u32 = 1 << 3;
const INTERLEAVED: u32 = 1 << 5;
const BIG_ENDIAN: u32 = 1 << 6;

pub(super) fn read(
    input: &mut dyn BufRead,
    file_bytes: u64,
    options: &ReadOptions,
) -> Result<Recording, Flaw> {
    let (mut found, mut catalogue, mut position) =
        (Variables::new(options), Catalogue::default(), 0u64);
    while !input.fill_buf()?.is_empty() {
        let mut lead_in = [[0; 4]; 3];
        input.read_exact(lead_in.as_flattened_mut())?;
        if lead_in[0] != MAGIC {
            return Err(damaged("a segment does not start where it should"));
        }
        let flags = u32::from_le_bytes(lead_in[1]);
        let mut fields = metadata::Fields {
            input,
            big_endian: flags & BIG_ENDIAN != 0,
        };
        let (bytes, metadata_bytes) = (fields.long()?, fields.long()?);
        if bytes == u64::MAX {
            return Err(Flaw::half_written("its last segment was never closed"));
        }
        position = position.saturating_add(bytes).saturating_add(LEAD_IN_BYTES);
        check_claim(position, file_bytes)?;
        let raw_bytes = bytes
            .checked_sub(metadata_bytes)
            .ok_or_else(|| damaged("a segment is shorter than its header"))?;
        let mut header = input.take(metadata_bytes);
        if flags & HAS_METADATA != 0 {
            let fields = metadata::Fields {
                input: &mut header,
                big_endian: flags & BIG_ENDIAN != 0,
            };
            catalogue.update(fields, flags & NEW_OBJECT_LIST != 0, &mut found)?;
        }
        io::copy(&mut header, &mut io::sink())?;
        let mut raw = input.take(raw_bytes);
        if flags & HAS_RAW_DATA != 0 && raw_bytes > 0 {
            read_raw(&mut raw, flags, &mut catalogue, &mut found)?;
        }
        io::copy(&mut raw, &mut io::sink())?;
    }
    // A channel without scales has those of its group, or else of the file.
    let scaled: HashMap<_, _> = (catalogue
        .objects
        .iter()
        .filter(|object| scaling::are_stated(&object.properties)))
    .map(|object| {
        (
            object.path.clone(),
            scaling::polynomials(&object.properties),
        )
    })
    .collect();
    for mut object in catalogue.objects {
        let scales = (0..=object.path.len())
            .rev()
            .find_map(|depth| scaled.get(&object.path[..depth]));
        object.finish(scales.map_or(Some(&[][..]), Option::as_deref));
        // A group's or a channel's `name` only repeats its path.
        for (name, property) in object
            .properties
            .iter()
            .filter(|(name, _)| !name.starts_with("NI_") && *name != "name")
        {
            match property {
                Property::Number(value) => found.number(&child(&object.path, name), *value),
                Property::Text(text) => found.text(&child(&object.path, name), text),
            }
        }
        if let Some(track) = object
            .track
            .filter(|track| Variables::is_series(&object.path, track.len()))
        {
            found.push(&object.path, track);
        }
    }
    found.assemble()
}

/// Rows that hold one value of each of some channels.
struct Block {
    rows: u64,
    row_bytes: u64,
    /// Each channel's place in the catalogue, and its offset in a row.
    members: Vec<(usize, u64)>,
}

/// A segment repeats a chunk, and a chunk is a block for each channel, one block for all if they
/// are interleaved, or one for each of DAQmx's buffers.
fn blocks(catalogue: &Catalogue, interleaved: bool) -> Result<Vec<Block>, Flaw> {
    let mut blocks: Vec<Block> = Vec::new();
    for (object, index) in catalogue.active() {
        match (&index.buffers, blocks.last_mut()) {
            (Some(buffers), _) => {
                let new = buffers.widths.iter().skip(blocks.len());
                blocks.extend(new.map(|&row_bytes| Block {
                    rows: 0,
                    row_bytes,
                    members: Vec::new(),
                }));
                let block = blocks
                    .get_mut(buffers.own)
                    .ok_or_else(|| damaged("a channel has no buffer"))?;
                block.rows = block.rows.max(index.count);
                block.members.push((object, buffers.offset));
            }
            (None, Some(block)) if interleaved => {
                block.members.push((object, block.row_bytes));
                block.row_bytes = block.row_bytes.saturating_add(index.value_bytes);
            }
            _ => blocks.push(Block {
                rows: index.count,
                row_bytes: index.value_bytes,
                members: vec![(object, 0)],
            }),
        }
    }
    Ok(blocks)
}

fn read_raw(
    raw: &mut io::Take<impl Read>,
    flags: u32,
    catalogue: &mut Catalogue,
    found: &mut Variables,
) -> Result<(), Flaw> {
    let mut blocks = blocks(catalogue, flags & INTERLEAVED != 0)?;
    // One block may end with fewer rows than a whole chunk has.
    if let [block] = &mut blocks[..] {
        block.rows = raw.limit().checked_div(block.row_bytes).unwrap_or(0);
    }
    let chunk_bytes = blocks.iter().fold(0, |sum: u64, block| {
        sum.saturating_add(block.rows.saturating_mul(block.row_bytes))
    });
    if chunk_bytes == 0 || !raw.limit().is_multiple_of(chunk_bytes) {
        return Err(damaged("a segment's data do not fit its channels"));
    }
    for _ in 0..raw.limit() / chunk_bytes {
        for block in &blocks {
            let (mut records, mut members) = (
                Records {
                    row_bytes: block.row_bytes as usize,
                    fields: Vec::new(),
                },
                Vec::new(),
            );
            for &(member, offset) in &block.members {
                let object = &mut catalogue.objects[member];
                let Some(Index {
                    kind: Some(kind),
                    value_bytes,
                    ..
                }) = object.index
                else {
                    continue;
                };
                let Some(encoding) =
                    Encoding::new(kind, value_bytes as usize, flags & BIG_ENDIAN != 0)
                else {
                    continue;
                };
                found.admit(usize::from(object.track.is_none()), block.rows as usize)?;
                object.open(kind);
                records.fields.push((offset as usize, encoding));
                members.push(member);
            }
            if members.is_empty() {
                io::copy(&mut raw.take(block.rows * block.row_bytes), &mut io::sink())?;
            } else {
                records.read(raw, block.rows as usize, &mut |field, values| {
                    catalogue.objects[members[field]].extend(&values)
                })?;
            }
        }
    }
    Ok(())
}

impl Object {
    /// Makes the channel's track when its first values come.
    fn open(&mut self, kind: Kind) {
        if self.track.is_some() {
            return;
        }
        let label = if kind == Kind::Instant {
            Label::new("time (s)")
        } else {
            label_of(&self.path)
        };
        self.track = Some(Track::new(self.with_unit(label), "sample", 0));
    }

    fn with_unit(&self, label: Label) -> Label {
        match self.properties.get("unit_string") {
            Some(Property::Text(unit)) if label.unit.is_none() && !unit.is_empty() => Label {
                unit: Some(unit.clone()),
                ..label
            },
            _ => label,
        }
    }

    fn extend(&mut self, values: &[f64]) {
        if let Some(track) = &mut self.track {
            track.extend(values.iter().copied(), track.len() + 1);
        }
    }

    /// The scales and the unit may come in any segment. Without `scales`, they are of a kind that is not known.
    fn finish(&mut self, scales: Option<&[Vec<f64>]>) {
        let Some(mut track) = self.track.take() else {
            return;
        };
        track.label = self.with_unit(track.label);
        match scales {
            Some(scales) => (track.samples.iter_mut())
                .for_each(|sample| *sample = scaling::apply(scales, (*sample).into()) as f32),
            // Raw counts still show a bearing's faults, but they are not in the stated unit.
            None => (track.label.unit, _) = (None, self.properties.remove("unit_string")),
        }
        self.track = Some(track);
    }
}
