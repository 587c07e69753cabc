//! Tells a file's format from its first bytes and hands it to that format's reader.

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::Path;

use zip::ZipArchive;

use super::options::ReadOptions;
pub(crate) use super::text::Extent;
use super::{hdf5, json, mat, npy, tdms, text, uff, wav};
use crate::formats::guard::{ReadSeek, Stored, contain};
use crate::formats::sheet;
use crate::formats::text::source::Source;
use crate::plant::recording::Recording;
use crate::tables::table::Table;
use crate::vocabulary::error::{Flaw, ReadError};
use crate::vocabulary::stamp::DateOrder;

/// Enough to see HDF5 behind a user block of 512 bytes.
const SIGNATURE_BYTES: u64 = 1024;
const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
/// Binary readers ask for a few bytes at a time, which must not each be a call to the system.
const BUFFER_BYTES: usize = 1 << 16;

/// Formats that users try, by their first bytes, with what to do instead.
const FOREIGN: [(&[u8], &str); 8] = [
    (
        b"RIFX",
        "this is a big-endian WAV file; save it as an ordinary one",
    ),
    (
        b"\xD0\xCF\x11\xE0",
        "this is an Excel workbook in the old format, or one with a password; save it as .xlsx or CSV",
    ),
    (
        b"\x1F\x8B",
        "this file is compressed with gzip; unpack it first",
    ),
    (
        b"Octave-1-",
        "this is Octave's own binary format; save it with save('-v7', …)",
    ),
    (
        b"TDSh",
        "this is the index of a TDMS file; name the .tdms file itself",
    ),
    (b"PAR1", "this is a Parquet file; export it as CSV or .npy"),
    (b"fLaC", "this is a FLAC file; convert it to WAV"),
    (
        b"version https://git-lfs",
        "this is a Git LFS pointer, not the recording; fetch it with `git lfs pull`",
    ),
];

/// Bytes to be read, with what is known of where they come from. A pipe has no size.
pub(crate) struct Input<'a> {
    pub(crate) bytes: &'a mut dyn Read,
    pub(crate) size: Option<u64>,
    pub(crate) file: Option<&'a File>,
}

fn with_file<T>(path: &Path, parse: impl FnOnce(Input) -> Result<T, Flaw>) -> Result<T, ReadError> {
    let open_and_parse = || {
        let file = File::open(path)?;
        let size = Some(file.metadata()?)
            .filter(|metadata| metadata.is_file())
            .map(|metadata| metadata.len());
        parse(Input {
            bytes: &mut &file,
            size,
            file: size.and(Some(&file)),
        })
    };
    open_and_parse().map_err(|flaw| flaw.of(path))
}

/// Reads delimited text, LabVIEW `.lvm`, WAV, MAT, UFF 58, NumPy, TDMS, HDF5, JSON or `.xlsx`.
///
/// # Errors
///
/// If the file is damaged, half-written, ambiguous, past the limits of [`ReadOptions`], larger than
/// the memory, or has no usable channel. A bad cell spoils only its own channel: see [`Channel::defect`].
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

/// Reads a workbook's first sheet, or delimited text in any dialect that a recording may have.
pub(crate) fn read_table(path: &Path, order: Option<DateOrder>) -> Result<Table, ReadError> {
    with_file(path, |input| parse_table(input, path, order))
}

/// The first bytes of `input`, unless they show that it is empty or of a format we do not read.
fn signature(input: &mut dyn Read) -> Result<Vec<u8>, Flaw> {
    let mut head = Vec::with_capacity(SIGNATURE_BYTES as usize);
    input.take(SIGNATURE_BYTES).read_to_end(&mut head)?;
    if head.is_empty() {
        return Err(Flaw::new("the file is empty; copy or export it again"));
    }
    match FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        Some((_, advice)) => Err(Flaw::new(*advice)),
        None => Ok(head),
    }
}

fn archive(stored: Stored) -> Result<ZipArchive<Box<dyn ReadSeek>>, Flaw> {
    contain("ZIP", || {
        ZipArchive::new(stored.into_reader()).map_err(|error| Flaw::damaged("ZIP", error))
    })
}

pub(crate) fn parse_table(
    input: Input,
    path: &Path,
    order: Option<DateOrder>,
) -> Result<Table, Flaw> {
    let head = signature(input.bytes)?;
    let mut bytes = Cursor::new(&head).chain(input.bytes);
    if !head.starts_with(ZIP_MAGIC) {
        return Table::parse(&mut bytes, path, order);
    }
    let most_bytes = ReadOptions::default().max_unpacked_bytes();
    let (text, warning) = sheet::to_text(
        archive(Stored::new(&mut bytes, input.file, most_bytes)?)?,
        most_bytes,
    )?;
    let mut table = Table::parse(&mut text.as_bytes(), path, order)?;
    table.warnings.extend(warning);
    Ok(table)
}

pub(crate) fn parse(
    input: Input,
    options: &ReadOptions,
    extent: Extent,
) -> Result<Recording, Flaw> {
    let recording = parse_any(input, options, extent)?;
    // Lost samples have been filled in since the reader counted.
    let samples = recording
        .channels
        .iter()
        .map(|channel| channel.samples.len())
        .sum();
    options.check(recording.channels.len(), samples)?;
    Ok(recording)
}

fn parse_any(input: Input, options: &ReadOptions, extent: Extent) -> Result<Recording, Flaw> {
    let head = signature(input.bytes)?;
    let mut bytes = Cursor::new(&head).chain(input.bytes);
    let (size, most_bytes) = (input.size.unwrap_or(u64::MAX), options.max_unpacked_bytes());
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
    archive: ZipArchive<Box<dyn ReadSeek>>,
    options: &ReadOptions,
    extent: Extent,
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
        Err(Flaw::new(
            "this ZIP archive is neither an .xlsx workbook nor an .npz file; unpack it first",
        ))
    }
}
