//! The table `features`, which has the numbers of features.csv.

use std::sync::LazyLock;

use rusqlite::Connection;

use crate::monitor::{Measurement, Status};
use crate::pipeline::rows;

/// A new feature is no new column: that would take a new format.
const COLUMNS: usize = 18;

static INSERT: LazyLock<String> = LazyLock::new(|| {
    format!(
        "INSERT OR REPLACE INTO features (machine, number, channel, {}) VALUES (?, ?, ?{})",
        rows::Features::NAMES[..COLUMNS].join(", "),
        ", ?".repeat(COLUMNS)
    )
});

/// One snapshot's rows. SQLite stores NaN as NULL.
#[derive(Default)]
pub(super) struct Features(Vec<rows::Features>);

impl Features {
    pub(super) fn of(measurement: &Measurement, status: &Status) -> Self {
        Self(rows::Features::of(measurement, status).collect())
    }

    pub(super) fn insert(
        &self,
        db: &Connection,
        machine: i64,
        number: i64,
    ) -> rusqlite::Result<()> {
        let mut insert = db.prepare_cached(&INSERT)?;
        insert.raw_bind_parameter(1, machine)?;
        insert.raw_bind_parameter(2, number)?;
        for row in &self.0 {
            insert.raw_bind_parameter(3, row.channel as i64 + 1)?;
            for (place, value) in (4..).zip(&row.numbers()[..COLUMNS]) {
                insert.raw_bind_parameter(place, value)?;
            }
            insert.raw_execute()?;
        }
        Ok(())
    }
}
