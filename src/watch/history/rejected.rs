//! The table `rejected`: the latest messages that could not be used.

use serde::Serialize;

use super::{History, HistoryError, Location, count, now, text};

const MOST_KEPT: i64 = 1000;
const MOST_BYTES: usize = 16 << 10;

#[derive(Serialize)]
pub(in crate::watch) struct Rejected {
    pub(in crate::watch) id: i64,
    pub(in crate::watch) time: String,
    pub(in crate::watch) origin: String,
    pub(in crate::watch) cause: String,
    pub(in crate::watch) bytes: i64,
    pub(in crate::watch) payload: String,
}

impl History {
    pub(in crate::watch) fn reject(&mut self, origin: &str, cause: &str, payload: &[u8]) {
        let id = self.next_id("rejected");
        self.run(
            "INSERT INTO rejected (id, time, origin, cause, bytes, payload) VALUES (?, ?, ?, ?, ?, ?)",
            [
                id.into(),
                text(now()),
                text(origin),
                text(cause),
                count(payload.len()),
                payload[..payload.len().min(MOST_BYTES)].to_vec().into(),
            ],
        );
        self.run(
            "DELETE FROM rejected WHERE id <= ?",
            [(id - MOST_KEPT).into()],
        );
    }
}

impl Location {
    /// The newest first.
    pub(in crate::watch) fn rejected(&self) -> Result<Vec<Rejected>, HistoryError> {
        let db = self.connect()?;
        let mut query = db.prepare("SELECT * FROM rejected ORDER BY id DESC")?;
        let rows = query.query_map([], |row| {
            Ok(Rejected {
                id: row.get("id")?,
                time: row.get("time")?,
                origin: row.get("origin")?,
                cause: row.get("cause")?,
                bytes: row.get("bytes")?,
                payload: String::from_utf8_lossy(&row.get::<_, Vec<u8>>("payload")?).into_owned(),
            })
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }
}
