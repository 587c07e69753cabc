//! The last good text of each rig file, so that a slip in an edit silences nothing, even after a restart.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::history::{History, HistoryError, Memo};
use crate::plant::facts::{Remembered, RigRequest};

pub(super) struct Rigs {
    memory: Arc<Mutex<BTreeMap<PathBuf, Remembered>>>,
    /// The texts that the history holds.
    stored: BTreeMap<PathBuf, String>,
}

impl Rigs {
    /// Every reading of a rig file by `request` goes through it from now on.
    pub(super) fn recall(
        history: &History,
        request: &mut RigRequest,
    ) -> Result<Self, HistoryError> {
        let texts = history.memos::<String>(Memo::Rig)?.into_iter();
        let stored: BTreeMap<PathBuf, String> =
            texts.map(|(path, text)| (path.into(), text)).collect();
        let remembered = |(path, text): (&PathBuf, &String)| {
            let (text, error) = (text.clone(), None);
            (path.clone(), Remembered { text, error })
        };
        let memory = Arc::new(Mutex::new(stored.iter().map(remembered).collect()));
        request.memory = Some(Arc::clone(&memory));
        Ok(Self { memory, stored })
    }

    /// Stores the texts that are new. Gives each file that is faulty now, with the fault.
    pub(super) fn review(
        &mut self,
        history: &mut History,
        request: &RigRequest,
    ) -> Vec<(PathBuf, String)> {
        let (memory, mut faults) = (
            self.memory.lock().unwrap_or_else(PoisonError::into_inner),
            Vec::new(),
        );
        for (path, Remembered { text, error }) in memory.iter() {
            if self.stored.get(path) != Some(text) {
                history.remember(Memo::Rig, &path.to_string_lossy(), text);
                self.stored.insert(path.clone(), text.clone());
            }
            // A file that has been removed is read no more, unless it was asked for by name.
            let is_read = || request.file.as_ref() == Some(path) || path.exists();
            if let Some(error) = error.as_ref().filter(|_| is_read()) {
                faults.push((
                    path.clone(),
                    format!("{error}; its last good text stays in use"),
                ));
            }
        }
        faults
    }
}
