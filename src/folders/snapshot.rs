//! One file of a machine, and how the user wants such files found.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::Serialize;

use crate::plant::error::InputError;
use crate::plant::recording::Recording;
use crate::vocabulary::stamp::DateOrder;
use crate::waveforms::format::read;

#[derive(Clone, Debug, Default)]
pub(crate) struct FolderOptions {
    /// The time between snapshots, which overrides what names and files say.
    pub(crate) interval_s: Option<f64>,
    pub(crate) date_order: Option<DateOrder>,
    /// A table of file, time and rpm. Without one, `manifest.csv` in the folder is used if it exists.
    pub(crate) manifest: Option<PathBuf>,
    /// The folder of our own results.
    pub(crate) exclude: Option<PathBuf>,
    /// Lists the folder as if it held only these files, at a cost that does not grow with the others.
    pub(crate) only: Option<Vec<String>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Snapshot {
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    /// Seconds from the first snapshot.
    pub(crate) time_s: f64,
    /// What the manifest says of the machine then.
    pub(crate) rpm: Option<f64>,
    pub(crate) drive_hz: Option<f64>,
    pub(crate) load: Option<f64>,
    pub(crate) running: Option<bool>,
    pub(crate) bytes: u64,
    pub(crate) modified: Option<SystemTime>,
}

/// A file that is not a snapshot.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PassedOver {
    pub(crate) file: String,
    pub(crate) reason: &'static str,
}

impl Snapshot {
    pub(crate) fn new(path: PathBuf, name: String, metadata: Option<Metadata>) -> Self {
        Self {
            path,
            name,
            time_s: 0.0,
            rpm: None,
            load: None,
            drive_hz: None,
            running: None,
            bytes: metadata.as_ref().map_or(0, Metadata::len),
            modified: metadata.and_then(|metadata| metadata.modified().ok()),
        }
    }
}

/// The first of `files` that can be read.
pub(super) fn first_recording(folder: &Path, files: &[Snapshot]) -> Result<Recording, InputError> {
    let mut first_error = None;
    for file in files {
        match read(&file.path) {
            Ok(recording) => return Ok(recording),
            Err(error) => _ = first_error.get_or_insert(error),
        }
    }
    let folder = folder.to_owned();
    Err(match first_error {
        Some(first) => InputError::Unreadable { folder, first },
        None => InputError::Empty {
            folder,
            passed_over: Vec::new(),
        },
    })
}
