//! HDF5 files, as h5py and data loggers write them, and as MATLAB does for v7.3.

mod chunks;

use std::collections::HashSet;
use std::sync::Arc;

use hdf5_reader::group::Group;
use hdf5_reader::storage::{BytesStorage, DynStorage, FileStorage};
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, Hdf5File, OpenOptions};

use super::array::{Encoding, Kind, Records, Shape, check_claim};
use super::options::ReadOptions;
use super::variables::{
    MAX_TEXT_BYTES, Variables, child, is_too_deep, label_of, numbered, text_of,
};
use crate::formats::guard::{Stored, contain, expect_memory};
use crate::vocabulary::error::Flaw;

pub(super) const MAGIC: &[u8] = b"\x89HDF\r\n\x1a\n";
/// Longer lists of texts are data, not names or units.
const MAX_TEXTS: usize = 256;
/// A chunk is unpacked whole, so a larger one is refused.
const MAX_CHUNK_BYTES: usize = 1 << 30;
/// The group in which MATLAB keeps what the cells of its cell arrays refer to.
const CELLS: &str = "#refs#";

impl From<hdf5_reader::error::Error> for Flaw {
    fn from(error: hdf5_reader::error::Error) -> Self {
        if error.to_string().contains("unsupported filter") {
            return Flaw::new(
                "the HDF5 file is compressed in a way that is not read, such as LZF; save it with gzip or no compression",
            );
        }
        Flaw::damaged("HDF5", error)
    }
}

pub(super) fn variables(stored: Stored, options: &ReadOptions) -> Result<Variables<'_>, Flaw> {
    contain("HDF5", || {
        let storage: DynStorage = match stored {
            Stored::File(file) => Arc::new(FileStorage::from_file(file)?),
            Stored::Bytes(bytes) => Arc::new(BytesStorage::new(bytes)),
        };
        let (file_bytes, most_bytes) = (storage.len(), options.max_unpacked_bytes() as usize);
        // Each array is read once, and no other file is opened.
        let limits = OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_read_bytes(most_bytes)
            .with_max_chunk_bytes(most_bytes.min(MAX_CHUNK_BYTES));
        let file = Hdf5File::from_storage_with_options(storage, limits)?;
        check_claim(file.superblock().eof_address, file_bytes)?;
        let root = file.root_group()?;
        let cells = root
            .group(CELLS)
            .ok()
            .map(|cells| cells.members())
            .transpose()?;
        let mut walk = Walk {
            found: Variables::new(options),
            seen: HashSet::new(),
            unpacked: 0,
            cells: &cells.unwrap_or_default(),
        };
        walk.group(&root, &[])?;
        Ok(walk.found)
    })
}

struct Walk<'a, 'b> {
    found: Variables<'a>,
    /// Links may lead to an object twice, or in a circle.
    seen: HashSet<u64>,
    unpacked: u64,
    cells: &'b (Vec<Group>, Vec<Dataset>),
}

fn encoding(datatype: &Datatype) -> Option<Encoding> {
    let (kind, size, order) = match datatype {
        Datatype::FloatingPoint { size, byte_order } => (Kind::Float, size, byte_order),
        Datatype::FixedPoint {
            size,
            signed: true,
            byte_order,
        } => (Kind::Signed, size, byte_order),
        Datatype::FixedPoint {
            size, byte_order, ..
        } => (Kind::Unsigned, size, byte_order),
        _ => return None,
    };
    Encoding::new(kind, usize::from(*size), *order == ByteOrder::BigEndian)
}

fn leaf(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

impl Walk<'_, '_> {
    fn enter(&mut self, address: u64, path: &[String]) -> Result<bool, Flaw> {
        self.found.count_entry()?;
        Ok(!is_too_deep(path) && self.seen.insert(address))
    }

    fn group(&mut self, group: &Group, path: &[String]) -> Result<(), Flaw> {
        if !self.enter(group.address(), path)? {
            return Ok(());
        }
        let attributes = group.attributes()?;
        if attributes
            .iter()
            .any(|attribute| attribute.name == "MATLAB_sparse")
        {
            return Ok(());
        }
        self.attributes(&attributes, path)?;
        let (groups, datasets) = group.members()?;
        for dataset in &datasets {
            self.dataset(dataset, &child(path, leaf(dataset.name())))?;
        }
        for group in groups
            .iter()
            .filter(|group| !leaf(group.name()).starts_with('#'))
        {
            self.group(group, &child(path, leaf(group.name())))?;
        }
        Ok(())
    }

    fn attributes(&mut self, attributes: &[Attribute], path: &[String]) -> Result<(), Flaw> {
        // Names in capitals, such as `NAME` and `TITLE`, belong to the libraries that wrote them.
        for attribute in attributes
            .iter()
            .filter(|attribute| !["NAME", "TITLE"].contains(&attribute.name.as_str()))
        {
            self.found.count_entry()?;
            let path = child(path, &attribute.name);
            match encoding(&attribute.datatype) {
                Some(encoding) if attribute.raw_data.len() == encoding.bytes => {
                    self.found.number(
                        &path,
                        encoding.read(&mut attribute.raw_data.as_slice(), 1)?[0],
                    );
                }
                Some(_) => {}
                None => attribute
                    .read_strings()
                    .into_iter()
                    .for_each(|texts| self.found.text(&path, &texts.join("\t"))),
            }
        }
        Ok(())
    }

    fn bytes(
        unpacked: &mut u64,
        options: &ReadOptions,
        dataset: &Dataset,
    ) -> Result<Vec<u8>, Flaw> {
        let bytes = dataset.raw_byte_len()? as u64;
        *unpacked = unpacked.saturating_add(bytes);
        options.check_unpacked(*unpacked)?;
        // A chunk may be as large as its array.
        expect_memory(bytes.saturating_mul(if dataset.chunks().is_some() { 2 } else { 1 }))?;
        Ok(chunks::raw_bytes(dataset)?)
    }

    fn dataset(&mut self, dataset: &Dataset, path: &[String]) -> Result<(), Flaw> {
        if !self.enter(dataset.address(), path)? {
            return Ok(());
        }
        let attributes = dataset.attributes();
        let attribute = |name: &str| attributes.iter().find(|attribute| attribute.name == name);
        let class = attribute("MATLAB_class")
            .and_then(|class| class.read_string().ok())
            .unwrap_or_default();
        let is_foreign = class == "logical"
            || attribute("MATLAB_empty")
                .or(attribute("MATLAB_object_decode"))
                .is_some();
        let sides = dataset
            .shape()
            .iter()
            .rev()
            .map(|&side| side.try_into().unwrap_or(usize::MAX));
        let Some(shape) = Shape::new(sides).filter(|shape| shape.count() > 0 && !is_foreign) else {
            return Ok(());
        };
        self.attributes(&attributes, path)?;
        let (options, unpacked) = (self.found.options, &mut self.unpacked);
        let mut bytes = || Self::bytes(unpacked, options, dataset);
        match (dataset.dtype(), encoding(dataset.dtype())) {
            _ if class == "char" && shape.count() > MAX_TEXT_BYTES => {}
            (_, Some(encoding)) if class == "char" => {
                self.found.text(
                    path,
                    &text_of(&encoding.read(&mut bytes()?.as_slice(), shape.count())?),
                );
            }
            (_, Some(encoding)) => {
                let scale = attribute("scale_factor")
                    .and_then(|scale| scale.read_as_f64().ok())
                    .unwrap_or(1.0);
                // The array is unpacked only once it has been admitted.
                let mut data = None;
                self.found.array(path, shape, &mut |count| {
                    let data = match &mut data {
                        Some(data) => data,
                        None => data.insert(std::io::Cursor::new(bytes()?)),
                    };
                    Ok(encoding
                        .read(data, count)?
                        .into_iter()
                        .map(|value| value * scale)
                        .collect())
                })?;
            }
            (Datatype::Compound { size, fields }, _)
                if shape.channels == 1 && Variables::is_series(path, shape.length) =>
            {
                // Complex numbers are stored as records of two parts.
                let numeric = || {
                    (fields
                        .iter()
                        .filter(|field| !["r", "i", "real", "imag"].contains(&field.name.as_str())))
                    .filter_map(|field| {
                        Some((
                            child(path, &field.name),
                            (field.byte_offset as usize, encoding(&field.datatype)?),
                        ))
                    })
                };
                let records = Records {
                    row_bytes: *size as usize,
                    fields: numeric().map(|field| field.1).collect(),
                };
                self.found.admit(
                    records.fields.len(),
                    records.fields.len().saturating_mul(shape.length),
                )?;
                let tracks = records.tracks(
                    &mut bytes()?.as_slice(),
                    shape.length,
                    numeric().map(|field| label_of(&field.0)),
                )?;
                numeric()
                    .zip(tracks)
                    .for_each(|(field, track)| self.found.push(&field.0, track));
            }
            (Datatype::String { .. } | Datatype::VarLen { .. }, _)
                if shape.count() <= MAX_TEXTS =>
            {
                dataset
                    .read_strings()
                    .into_iter()
                    .for_each(|texts| self.found.text(path, &texts.join("\t")));
            }
            (Datatype::Reference { size: 8, .. }, _) if shape.count() <= MAX_TEXTS => {
                let (groups, datasets) = self.cells;
                for (index, address) in bytes()?
                    .as_chunks()
                    .0
                    .iter()
                    .map(|bytes| u64::from_le_bytes(*bytes))
                    .enumerate()
                {
                    if let Some(cell) = datasets.iter().find(|cell| cell.address() == address) {
                        self.dataset(cell, &numbered(path, index))?;
                    } else if let Some(cell) = groups.iter().find(|cell| cell.address() == address)
                    {
                        self.group(cell, &numbered(path, index))?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}
