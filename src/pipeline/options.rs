//! What the user says about a run.

use std::path::PathBuf;

use crate::folders::snapshot::FolderOptions;
use crate::forecast::compared;
use crate::monitor::Settings;
use crate::plant::facts::RigRequest;

/// How the files are found and read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    pub(crate) rig: RigRequest,
    pub(crate) folder: FolderOptions,
    /// The one channel to follow, by number or name.
    pub(crate) channel: Option<String>,
    /// Its name, for the events of a rig file that serves several.
    pub(crate) machine: Option<String>,
    /// The folder that keeps measurements between runs.
    pub(crate) cache: Option<PathBuf>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) input: Input,
    pub(crate) settings: Settings,
    pub(crate) failed: bool,
    pub(crate) compared: compared::Options,
}
