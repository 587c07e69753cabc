//! Tells a file's format from its first bytes and hands it to that format's reader.

use std::io::{BufReader, Cursor, Read};
use std::path::Path;

use zip::ZipArchive;

use super::options::ReadOptions;
pub(crate) use super::text::Extent;
use super::{hdf5, json, mat, npy, tdms, text, uff, wav};
use crate::formats::container::{
    GZIP_MAGIC, Input, ZIP_MAGIC, archive, gunzip, limited, signature, with_file,
};
use crate::formats::guard::{ReadSeek, Stored};
use crate::formats::text::source::Source;
use crate::formats::{parquet, sheet};
use crate::plant::recording::Recording;
use crate::vocabulary::error::{Flaw, ReadError};
use crate::vocabulary::file_name::is_stray;

/// Binary readers ask for a few bytes at a time, which must not each be a call to the system.
const BUFFER_BYTES: usize = 1 << 16;

/// Reads delimited text, LabVIEW `.lvm`, WAV, MAT, UFF 58, NumPy, TDMS, HDF5, JSON or `.xlsx`,
/// also when packed with gzip or alone in a ZIP archive.
///
/// # Errors
///
/// If the file is damaged, half-written, ambiguous, past the limits of [`ReadOptions`], larger than
/// the memory, or has no usable channel. A bad cell spoils only its own channel: see [`Channel::defect`](crate::recording::Channel::defect).
pub fn read(path: impl AsRef<Path>) -> Result<Recording, ReadError> {
    ReadOptions::default().read(path)
}

impl ReadOptions {
    /// As [`read`], within these limits.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Recording, ReadError> {
        read_part(path.as_ref(), self, Extent::Whole)
    }
}

pub(crate) fn read_part(
    path: &Path,
    options: &ReadOptions,
    extent: Extent,
) -> Result<Recording, ReadError> {
    with_file(path, |input| parse(input, options, extent))
}

pub(crate) fn parse(
    input: Input,
    options: &ReadOptions,
    extent: Extent,
) -> Result<Recording, Flaw> {
    let recording = parse_any(input, options, extent, false)?;
    // Lost samples have been filled in since the reader counted.
    let samples = recording
        .channels
        .iter()
        .map(|channel| channel.samples.len())
        .sum();
    options.check(recording.channels.len(), samples)?;
    Ok(recording)
}

fn parse_any(
    input: Input,
    options: &ReadOptions,
    extent: Extent,
    is_unpacked: bool,
) -> Result<Recording, Flaw> {
    let head = signature(input.bytes)?;
    let mut bytes = Cursor::new(&head).chain(input.bytes);
    let (size, most_bytes) = (input.size.unwrap_or(u64::MAX), options.max_unpacked_bytes());
    if head.starts_with(GZIP_MAGIC) && !is_unpacked {
        return parse_any(
            Input::of(&mut gunzip(&mut bytes, most_bytes)),
            options,
            extent,
            true,
        );
    } else if head.starts_with(parquet::MAGIC) {
        return Err(Flaw::new(
            "Parquet is read only as a table of levels; export samples as CSV or .npy",
        ));
    }
    let workspace = mat::Version::of(&head);
    let is_hdf5 = [0, 512].iter().any(|&at| {
        head.get(at..)
            .is_some_and(|rest| rest.starts_with(hdf5::MAGIC))
    });
    if is_hdf5 || workspace == Some(mat::Version::Hdf5) {
        return mat::assemble(hdf5::variables(
            Stored::new(&mut bytes, input.file, most_bytes)?,
            options,
        )?);
    }
    if head.starts_with(ZIP_MAGIC) {
        return parse_archive(
            archive(Stored::new(&mut bytes, input.file, most_bytes)?)?,
            options,
            extent,
            is_unpacked,
        );
    }
    let binary = if wav::has_header(&head) {
        wav::read
    } else if head.starts_with(npy::MAGIC) {
        npy::read
    } else if head.starts_with(tdms::MAGIC) {
        tdms::read
    } else if let Some(version) = workspace {
        return mat::read(
            version,
            &mut BufReader::with_capacity(BUFFER_BYTES, bytes),
            size,
            options,
        );
    } else if uff::has_header(&head) {
        uff::read
    } else {
        let mut source = Source::new(&mut bytes)?;
        if json::suits(source.window()) {
            return json::read(&mut source, options);
        }
        return text::read_recording(source, input.size, options, extent);
    };
    binary(
        &mut BufReader::with_capacity(BUFFER_BYTES, bytes),
        size,
        options,
    )
}

fn parse_archive(
    mut archive: ZipArchive<Box<dyn ReadSeek>>,
    options: &ReadOptions,
    extent: Extent,
    is_unpacked: bool,
) -> Result<Recording, Flaw> {
    if sheet::is_workbook(&archive) {
        let (text, warning) = sheet::to_text(archive, options.max_unpacked_bytes())?;
        let mut recording =
            text::read_recording(Source::new(&mut text.as_bytes())?, None, options, extent)?;
        recording.warnings.extend(warning);
        Ok(recording)
    } else if archive
        .file_names()
        .any(|name| name.is_ok_and(|name| name.ends_with(".npy")))
    {
        npy::read_archive(archive, options)
    } else {
        let is_data = |name: &str| {
            let own = name.rsplit('/').next().unwrap_or_default();
            !own.is_empty() && !is_stray(&own.to_lowercase())
        };
        let names = archive.file_names().enumerate();
        let entries: Vec<usize> = (names
            .filter(|(_, name)| name.as_ref().is_ok_and(|name| is_data(name))))
        .map(|(index, _)| index)
        .collect();
        let (&[only], false) = (&entries[..], is_unpacked) else {
            return Err(Flaw::new(
                "this ZIP archive is no .xlsx workbook, no .npz file and no single recording; unpack it first",
            ));
        };
        let entry = archive
            .by_index(only)
            .map_err(|error| Flaw::damaged("ZIP", error))?;
        let mut bytes = limited(entry, "ZIP", options.max_unpacked_bytes());
        parse_any(Input::of(&mut bytes), options, extent, true)
    }
}
