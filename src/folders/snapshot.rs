//! One file of a machine, and how the user wants such files found.

use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::Serialize;

use crate::plant::error::InputError;
use crate::plant::facts::disagrees;
use crate::plant::pattern::Pattern;
use crate::plant::recording::Recording;
use crate::vocabulary::error::{Flaw, ReadError};
use crate::vocabulary::stamp::Calendar;
use crate::waveforms::format::read;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub(crate) struct FolderOptions {
    /// The time between snapshots, which overrides what names and files say.
    pub(crate) interval_s: Option<f64>,
    /// Comes from the rig.
    pub(crate) calendar: Calendar,
    /// Lists one machine of a tree, in place of the folder's own files.
    pub(crate) branch: Option<Branch>,
    /// A table of file, time and rpm. Without one, `manifest.csv` in the folder is used if it exists.
    pub(crate) manifest: Option<PathBuf>,
    /// The folder of our own results.
    pub(crate) exclude: Option<PathBuf>,
    /// Lists the folder as if it held only these files, at a cost that does not grow with the others.
    pub(crate) only: Option<Vec<String>>,
}

/// The files under `root` that the patterns give to one machine.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub(crate) root: PathBuf,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) machine: String,
    /// Their paths from the root, if it has been searched.
    pub(crate) files: Option<Arc<[String]>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    pub(crate) path: PathBuf,
    pub(crate) name: String,
    pub(crate) point: Option<String>,
    /// Each axis with its file, if they have one each.
    pub(crate) axes: Vec<(String, PathBuf)>,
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
            bytes: metadata.as_ref().map_or(0, Metadata::len),
            modified: metadata.and_then(|metadata| metadata.modified().ok()),
            ..Self::default()
        }
    }

    pub(super) fn add_axis(&mut self, axis: String, file: &Self) {
        let place = self.axes.partition_point(|(own, _)| *own < axis);
        self.axes.insert(place, (axis, file.path.clone()));
        (self.bytes, self.modified) = (self.bytes + file.bytes, self.modified.max(file.modified));
    }

    pub(crate) fn read(&self) -> Result<Recording, ReadError> {
        let mut whole: Option<Recording> = None;
        for (axis, path) in &self.axes {
            let mut own = read(path)?;
            let is_alone = own.channels.len() == 1;
            for channel in &mut own.channels {
                channel.name = if is_alone {
                    axis.clone()
                } else {
                    format!("{axis} {}", channel.name)
                };
            }
            let Some(whole) = &mut whole else {
                whole = Some(own);
                continue;
            };
            if own
                .rate_hz
                .zip(whole.rate_hz)
                .is_some_and(|(own, first)| disagrees(own, first))
            {
                return Err(Flaw::new(format!(
                    "{axis} has another sample rate than {}; analyse them apart",
                    self.axes[0].0
                ))
                .of(path));
            }
            whole.filled_share = whole.filled_share.max(own.filled_share);
            whole.channels.extend(own.channels);
            whole.warnings.extend(own.warnings);
        }
        whole.map_or_else(|| read(&self.path), Ok)
    }
}

/// The first of `files` that can be read.
pub(super) fn first_recording(folder: &Path, files: &[Snapshot]) -> Result<Recording, InputError> {
    let mut first_error = None;
    for file in files {
        match file.read() {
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
