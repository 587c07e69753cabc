//! `watch.json`: what a watch without a history has told its user.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::monitor::State;

#[derive(Deserialize)]
pub(super) struct Bookmark {
    pub(super) files: HashSet<String>,
    pub(super) state: State,
    #[serde(skip)]
    path: PathBuf,
}

impl Bookmark {
    pub(super) fn read(out: &Path) -> Option<Self> {
        let path = out.join("watch.json");
        let bookmark = serde_json::from_slice(&std::fs::read(&path).ok()?).ok()?;
        Some(Self { path, ..bookmark })
    }

    pub(super) fn remove(self) {
        let _ = std::fs::remove_file(self.path);
    }
}
