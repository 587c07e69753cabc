//! Opens a file, and unpacks what is compressed.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::guard::{ReadSeek, Stored, contain};
use crate::vocabulary::error::{Flaw, ReadError};

/// Enough to see HDF5 behind a user block of 512 bytes.
const SIGNATURE_BYTES: u64 = 1024;
pub(crate) const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
pub(crate) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// Formats that users try, by their first bytes, with what to do instead.
const FOREIGN: [(&[u8], &str); 6] = [
    (
        b"RIFX",
        "this is a big-endian WAV file; save it as an ordinary one",
    ),
    (
        b"\xD0\xCF\x11\xE0",
        "this is an Excel workbook in the old format, or one with a password; save it as .xlsx or CSV",
    ),
    (
        b"Octave-1-",
        "this is Octave's own binary format; save it with save('-v7', …)",
    ),
    (
        b"TDSh",
        "this is the index of a TDMS file; name the .tdms file itself",
    ),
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

impl<'a> Input<'a> {
    pub(crate) fn of(bytes: &'a mut dyn Read) -> Self {
        Self {
            bytes,
            size: None,
            file: None,
        }
    }
}

pub(crate) fn with_file<T>(
    path: &Path,
    parse: impl FnOnce(Input) -> Result<T, Flaw>,
) -> Result<T, ReadError> {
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

/// The first bytes of `input`, unless they show that it is empty or of a format we do not read.
pub(crate) fn signature(input: &mut dyn Read) -> Result<Vec<u8>, Flaw> {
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

pub(crate) fn archive(stored: Stored) -> Result<ZipArchive<Box<dyn ReadSeek>>, Flaw> {
    contain("ZIP", || {
        ZipArchive::new(stored.into_reader()).map_err(|error| Flaw::damaged("ZIP", error))
    })
}

pub(crate) fn gunzip(input: &mut dyn Read, most_bytes: u64) -> impl Read {
    limited(MultiGzDecoder::new(input), "gzip", most_bytes)
}

/// The bytes that `unpacker` gives of a file in `format`, with a flaw past `most_bytes`.
pub(crate) fn limited(unpacker: impl Read, format: &'static str, most_bytes: u64) -> impl Read {
    Limited {
        unpacker,
        format,
        most_bytes,
        count: 0,
    }
}

struct Limited<R> {
    unpacker: R,
    format: &'static str,
    most_bytes: u64,
    count: u64,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (self.unpacker.read(buffer))
            .map_err(|error| io::Error::other(Flaw::damaged(self.format, error)))?;
        self.count += count as u64;
        if self.count > self.most_bytes {
            let cause = format!(
                "the file unpacks to more than the limit of {} bytes; split it",
                self.most_bytes
            );
            return Err(io::Error::other(Flaw::new(cause)));
        }
        Ok(count)
    }
}
