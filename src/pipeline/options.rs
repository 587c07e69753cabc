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
    /// The cost of a failure over that of a planned replacement.
    pub(crate) cost_ratio: Option<f64>,
    /// Of a plant, only the machines whose names contain one of these are learned from; by default all.
    pub(crate) like: Vec<String>,
    /// Whether the compared methods run even if no report shows them and nothing is scored.
    pub(crate) compare: bool,
    pub(crate) compared: compared::Options,
}

impl Options {
    pub(crate) fn learns_from(&self, machine: &str) -> bool {
        let is_named = |part: &String| machine.to_lowercase().contains(&part.to_lowercase());
        self.like.is_empty() || self.like.iter().any(is_named)
    }
}
