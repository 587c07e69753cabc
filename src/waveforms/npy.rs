//! NumPy files: `.npy` holds one array, of numbers or of records, and `.npz` several under names.

use std::io::{self, BufRead, Read, Seek};

use serde_json::Value;
use zip::ZipArchive;

use super::array::{Encoding, Kind, Records, Shape, check_claim};
use super::assemble::Contents;
use super::options::ReadOptions;
use super::track::Track;
use super::variables::{MAX_TEXT_BYTES, Variables, child, text_of};
use crate::formats::guard::{ReadSeek, contain};
use crate::plant::column::{Grid, HEAD_ROWS};
use crate::plant::recording::Recording;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::facts::Facts;
use crate::vocabulary::label::Label;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// The header of a plain array takes 128 bytes, and that of records some 30 for each field.
const MAX_HEADER_BYTES: usize = 1 << 16;

pub(super) fn read(
    input: &mut dyn BufRead,
    file_bytes: u64,
    options: &ReadOptions,
) -> Result<Recording, Flaw> {
    let header = Header::read(input)?;
    let shape = header.shape.ok_or_else(|| {
        Flaw::new(
            "the array has more than two dimensions; save each snapshot as samples × channels",
        )
    })?;
    let columns = header.columns(shape).ok_or_else(|| {
        Flaw::new("the array holds neither real numbers nor records of them; save it with numpy.save(name, array.astype('float32'))")
    })?;
    check_claim(
        shape
            .count()
            .saturating_mul(header.item_bytes)
            .saturating_add(header.bytes) as u64,
        file_bytes,
    )?;
    options.check(columns, columns.saturating_mul(shape.length))?;
    let tracks = match header.plain() {
        Some(encoding) => {
            shape.read(&mut |count| encoding.read(input, count), &Label::default())?
        }
        None => header.read_records(input, shape)?,
    };
    Contents::of(tracks, Facts::default()).assemble()
}

/// The recording that the first rows of a plain array make, and where all its numbers are.
pub(super) fn read_head(
    input: &mut (impl Read + Seek),
    file_bytes: u64,
) -> Option<(Recording, Grid)> {
    let header = Header::read(input).ok()?;
    let (shape, encoding) = (header.shape?, header.plain()?);
    let bytes = shape.count().saturating_mul(encoding.bytes);
    check_claim(bytes.saturating_add(header.bytes) as u64, file_bytes).ok()?;
    ReadOptions::default().check(shape.channels, 0).ok()?;
    let (row_bytes, column_bytes) = if shape.interleaved {
        (shape.channels * encoding.bytes, encoding.bytes)
    } else {
        (encoding.bytes, shape.length.checked_mul(encoding.bytes)?)
    };
    let head = Shape {
        length: shape.length.min(HEAD_ROWS),
        ..shape
    };
    let mut taken = 0;
    let mut feed = |count: usize| {
        if !shape.interleaved && taken % head.length == 0 {
            let start = header.bytes + taken / head.length * column_bytes;
            input.seek(io::SeekFrom::Start(start as u64))?;
        }
        taken += count;
        encoding.read(input, count)
    };
    let tracks = head.read(&mut feed, &Label::default()).ok()?;
    let grid = Grid {
        start: header.bytes as u64,
        rows: shape.length,
        columns: shape.channels,
        row_bytes,
        column_bytes: column_bytes as u64,
        number_bytes: encoding.bytes,
        unpack: Box::new(move |packed| encoding.unpack(packed)),
    };
    Some((
        Contents::of(tracks, Facts::default()).assemble().ok()?,
        grid,
    ))
}

pub(super) fn read_archive(
    mut archive: ZipArchive<Box<dyn ReadSeek>>,
    options: &ReadOptions,
) -> Result<Recording, Flaw> {
    let (mut found, mut unpacked) = (Variables::new(options), 0u64);
    contain(".npz", || {
        for index in 0..archive.len() {
            found.count_entry()?;
            let entry = archive
                .by_index(index)
                .map_err(|error| Flaw::damaged(".npz", error))?;
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            let Some(name) = name.strip_suffix(".npy") else {
                continue;
            };
            let bytes = entry.size();
            unpacked = unpacked.saturating_add(bytes);
            options.check_unpacked(unpacked)?;
            let mut entry = entry.take(bytes.saturating_add(1));
            take_array(&mut entry, &[name.to_owned()], &mut found)?;
            // Reading past the data makes the archive compare its checksum.
            io::copy(&mut entry, &mut io::sink())?;
        }
        Ok(())
    })?;
    found.assemble()
}

fn take_array(input: &mut dyn Read, path: &[String], found: &mut Variables) -> Result<(), Flaw> {
    let header = Header::read(input)?;
    let Some(shape) = header.shape.filter(|shape| shape.count() > 0) else {
        return Ok(());
    };
    if let Some(encoding) = header.plain() {
        found.array(path, shape, &mut |count| encoding.read(input, count))?;
    } else if let Some(characters) = header
        .characters
        .filter(|_| shape.count().saturating_mul(header.item_bytes) <= MAX_TEXT_BYTES)
    {
        let texts = (0..shape.count()).map(|_| {
            Ok(text_of(
                &characters.read(input, header.item_bytes / characters.bytes)?,
            ))
        });
        found.text(path, &texts.collect::<Result<Vec<_>, Flaw>>()?.join("\t"));
    } else if let Some(columns) = header
        .columns(shape)
        .filter(|_| Variables::is_series(path, shape.length))
    {
        found.admit(columns, columns.saturating_mul(shape.length))?;
        for track in header.read_records(input, shape)? {
            found.push(&child(path, &track.label.name), track);
        }
    }
    Ok(())
}

#[derive(Default)]
struct Header {
    bytes: usize,
    /// `None` for more than two dimensions.
    shape: Option<Shape>,
    item_bytes: usize,
    /// The numbers of an item with their offsets: one without a label, unless it is a record.
    fields: Vec<(Label, usize, Encoding)>,
    /// The encoding of a character, if the items are texts.
    characters: Option<Encoding>,
}

impl Header {
    fn read(input: &mut dyn Read) -> Result<Self, Flaw> {
        let damaged = || Flaw::new("the .npy header is damaged; save the array again");
        let (mut opening, mut size) = ([0; 8], [0; 4]);
        input.read_exact(&mut opening)?;
        let size_bytes = if opening[6] == 1 { 2 } else { 4 };
        input.read_exact(&mut size[..size_bytes])?;
        let size = Some(u32::from_le_bytes(size) as usize)
            .filter(|size| *size <= MAX_HEADER_BYTES && opening.starts_with(MAGIC));
        let mut text = vec![0; size.ok_or_else(damaged)?];
        input.read_exact(&mut text)?;
        let keys: Value =
            serde_json::from_str(&as_json(&crate::vocabulary::encoding::decode(&text)))
                .map_err(|_| damaged())?;
        let mut sides = sizes(&keys["shape"]).ok_or_else(damaged)?;
        if keys["fortran_order"] != true {
            sides.reverse();
        }
        let mut header = Self {
            bytes: opening.len() + size_bytes + text.len(),
            shape: Shape::new(sides.into_iter()),
            ..Self::default()
        };
        if header.describe(&keys["descr"], "", 1).is_none() {
            (header.fields, header.characters) = (Vec::new(), None);
        }
        Ok(header)
    }

    /// Adds `count` items of a type such as `<f4`, or of a list of named fields.
    fn describe(&mut self, description: &Value, name: &str, count: usize) -> Option<()> {
        if let Some(fields) = description.as_array().filter(|_| count == 1) {
            for field in fields {
                let count = sizes(&field[2])
                    .unwrap_or_default()
                    .into_iter()
                    .fold(1, usize::saturating_mul);
                self.describe(
                    &field[1],
                    format!("{name} {}", field[0].as_str()?).trim(),
                    count,
                )?;
            }
            self.characters = None;
            return Some(());
        }
        let code = description.as_str()?;
        // A time is a count of a unit, as in `<M8[ns]`.
        let (code, unit) = code
            .split_once('[')
            .map_or((code, None), |(code, unit)| (code, unit.strip_suffix(']')));
        let (big_endian, size) = (code.starts_with('>'), code.get(2..)?.parse::<usize>().ok()?);
        let number = |kind| Encoding::new(kind, size, big_endian);
        let (encoding, bytes) = match code.get(1..2)? {
            "f" => (number(Kind::Float), size),
            "i" | "M" | "m" => (number(Kind::Signed), size),
            "u" => (number(Kind::Unsigned), size),
            text @ ("U" | "S") => {
                let width = if text == "U" { 4 } else { 1 };
                self.characters = Encoding::new(Kind::Unsigned, width, big_endian);
                (None, size.checked_mul(width)?)
            }
            _ => (None, size),
        };
        for number in 1..=Some(count)
            .filter(|count| count.saturating_add(self.fields.len()) <= MAX_HEADER_BYTES)?
        {
            let mut label = Label::new(name);
            if count > 1 {
                label.name = format!("{} {number}", label.name);
            }
            if let Some(unit) = unit.filter(|_| !name.is_empty()) {
                label = Label {
                    name: "time".to_owned(),
                    unit: Some(unit.to_owned()),
                };
            }
            self.fields
                .extend(encoding.map(|encoding| (label, self.item_bytes, encoding)));
            self.item_bytes = self.item_bytes.checked_add(bytes)?;
        }
        Some(())
    }

    fn plain(&self) -> Option<Encoding> {
        match &self.fields[..] {
            [(label, _, encoding)]
                if label.name.is_empty() && encoding.bytes == self.item_bytes =>
            {
                Some(*encoding)
            }
            _ => None,
        }
    }

    /// How many series the array holds, if it is a matrix of numbers or a vector of records.
    fn columns(&self, shape: Shape) -> Option<usize> {
        match self.plain() {
            Some(_) => Some(shape.channels),
            None => (shape.channels == 1 && !self.fields.is_empty()).then_some(self.fields.len()),
        }
    }

    fn read_records(&self, input: &mut dyn Read, shape: Shape) -> Result<Vec<Track>, Flaw> {
        let fields = self
            .fields
            .iter()
            .map(|&(_, offset, encoding)| (offset, encoding))
            .collect();
        Records {
            row_bytes: self.item_bytes,
            fields,
        }
        .tracks(
            input,
            shape.length,
            self.fields.iter().map(|field| field.0.clone()),
        )
    }
}

fn sizes(list: &Value) -> Option<Vec<usize>> {
    list.as_array()?
        .iter()
        .map(|size| size.as_u64()?.try_into().ok())
        .collect()
}

/// The header is a Python literal, which differs from JSON in its quotes, its tuples, its capitals
/// and a comma at the end of a list.
fn as_json(literal: &str) -> String {
    let mut json = String::new();
    for (index, part) in literal.split('\'').enumerate() {
        if index % 2 == 1 {
            json += &Value::from(part).to_string();
        } else {
            let bare = part
                .to_lowercase()
                .replace([' ', '\n'], "")
                .replace('(', "[")
                .replace(')', "]");
            json += &bare.replace(",]", "]").replace(",}", "}");
        }
    }
    json
}
