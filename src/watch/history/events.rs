//! The table `events`: work on a machine that was posted, and is not in the rig file.

use rusqlite::Connection;
use serde::Serialize;

use super::{History, HistoryError, Location, json, now, text, to_json};
use crate::plant::installation::Work;

#[derive(Clone, Serialize)]
pub(in crate::watch) struct Posted {
    pub(in crate::watch) id: i64,
    #[serde(flatten)]
    pub(in crate::watch) work: Work,
}

/// Those that have not been withdrawn.
fn read(db: &Connection, machine: i64) -> Result<Vec<Posted>, HistoryError> {
    let query = "SELECT id, event FROM events WHERE machine = ? AND withdrawn IS NULL ORDER BY id";
    let mut query = db.prepare_cached(query)?;
    let rows = query.query_map([machine], |row| {
        let id = row.get(0)?;
        Ok(json(row, "event").map(|work| Posted { id, work }))
    })?;
    Ok(rows
        .filter_map(Result::transpose)
        .collect::<Result<_, _>>()?)
}

impl Location {
    pub(in crate::watch) fn events(&self, machine: i64) -> Result<Vec<Posted>, HistoryError> {
        read(&self.connect()?, machine)
    }
}

impl History {
    pub(in crate::watch) fn events(&self, machine: i64) -> Result<Vec<Posted>, HistoryError> {
        read(&self.db, machine)
    }

    pub(in crate::watch) fn add_event(&mut self, machine: i64, work: &Work) -> i64 {
        let id = self.next_id("events");
        self.run(
            "INSERT INTO events (id, machine, event, posted) VALUES (?, ?, ?, ?)",
            [id.into(), machine.into(), to_json(work).into(), text(now())],
        );
        id
    }

    pub(in crate::watch) fn withdraw_event(&mut self, id: i64) {
        self.run(
            "UPDATE events SET withdrawn = ? WHERE id = ?",
            [text(now()), id.into()],
        );
    }
}
