//! The table `memos`: what the watch must remember of its sources.

use std::hash::{BuildHasher, RandomState};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{History, HistoryError, json, text, to_json};

#[derive(Clone, Copy)]
pub(in crate::watch) enum Memo {
    /// A rig file's latest text without a fault, by its path.
    Rig,
    /// What tells this history's sessions at a broker from another's.
    Session,
}

impl Memo {
    fn name(self) -> &'static str {
        match self {
            Self::Rig => "rig",
            Self::Session => "session",
        }
    }
}

impl History {
    /// Those in the file, each with its name.
    pub(in crate::watch) fn memos<T: DeserializeOwned>(
        &self,
        kind: Memo,
    ) -> Result<Vec<(String, T)>, HistoryError> {
        let mut query = (self.db).prepare("SELECT name, value FROM memos WHERE kind = ?")?;
        let rows = query.query_map([kind.name()], |row| {
            Ok(row.get(0).ok().zip(json(row, "value")))
        })?;
        Ok(rows
            .filter_map(Result::transpose)
            .collect::<Result<_, _>>()?)
    }

    pub(in crate::watch) fn remember(&mut self, kind: Memo, name: &str, value: &impl Serialize) {
        self.run(
            "INSERT OR REPLACE INTO memos (kind, name, value) VALUES (?, ?, ?)",
            [text(kind.name()), text(name), to_json(value).into()],
        );
    }

    /// A number that is this history's alone, and stays when its file is moved.
    pub(in crate::watch) fn session(&mut self) -> Result<u32, HistoryError> {
        if let Some((_, session)) = self.memos(Memo::Session)?.pop() {
            return Ok(session);
        }
        let session = RandomState::new().hash_one(0) as u32;
        self.remember(Memo::Session, "", &session);
        Ok(session)
    }
}
