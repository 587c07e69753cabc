//! The table `machines`.

use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::{History, HistoryError, json, to_json, unix_s};
use crate::diagnosis::SpectrumSettings;
use crate::monitor::{Measurer, State};
use crate::pipeline;
use crate::recording::{Listing, Rig, Timing};
use crate::vocabulary::date::Date;

/// What a machine's stored measurements and times rest on.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::watch) struct Facts {
    pub(in crate::watch) rig: Rig,
    pub(in crate::watch) spectrum: SpectrumSettings,
    pub(in crate::watch) timing: Timing,
    /// Where `time_s` is 0: as a date, and on the clock of the source of the times.
    pub(in crate::watch) start: Option<Date>,
    pub(in crate::watch) origin_s: f64,
}

impl Facts {
    pub(in crate::watch) fn new(listing: &Listing, rig: Rig, spectrum: &SpectrumSettings) -> Self {
        Self {
            rig,
            spectrum: spectrum.clone(),
            timing: listing.timing,
            start: listing.start,
            origin_s: listing.origin_s,
        }
    }

    pub(in crate::watch) fn measurer(&self) -> Result<Measurer, pipeline::Error> {
        Ok(Measurer::new(self.rig.clone(), self.spectrum.clone())?)
    }

    /// Whether a file would be measured and timed alike under both.
    pub(in crate::watch) fn agree(&self, other: &Self) -> bool {
        self.rig.measures_like(&other.rig)
            && self.spectrum == other.spectrum
            && self.timing == other.timing
    }
}

#[derive(Clone)]
pub(in crate::watch) struct MachineRow {
    pub(in crate::watch) id: i64,
    pub(in crate::watch) name: String,
    pub(in crate::watch) facts: Facts,
    /// The state and the kinds of attention that the hooks were last told of.
    pub(in crate::watch) reported: (State, String),
    /// When the latest new file was seen.
    pub(in crate::watch) arrived_unix_s: f64,
}

impl History {
    /// The machine whose snapshots are in a folder.
    pub(in crate::watch) fn machine(
        &self,
        folder: &str,
    ) -> Result<Option<MachineRow>, HistoryError> {
        let mut query = self
            .db
            .prepare_cached("SELECT * FROM machines WHERE folder = ?")?;
        let mut rows = query.query_map([folder], |row| {
            let state = serde_json::from_value(row.get::<_, String>("reported_state")?.into());
            Ok(MachineRow {
                id: row.get("id")?,
                name: row.get("name")?,
                facts: json(row, "facts")?,
                reported: (
                    state.unwrap_or(State::Healthy),
                    row.get("reported_attention")?,
                ),
                arrived_unix_s: row.get("arrived_unix_s")?,
            })
        })?;
        Ok(rows.next().transpose()?)
    }

    /// Each machine's name and folder.
    pub(in crate::watch) fn folders(&self) -> Result<Vec<(String, String)>, HistoryError> {
        let mut query = self
            .db
            .prepare_cached("SELECT name, folder FROM machines")?;
        let rows = query.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    pub(in crate::watch) fn add_machine(
        &mut self,
        name: &str,
        folder: &str,
        facts: &Facts,
        state: State,
    ) -> Result<(), HistoryError> {
        let insert = "INSERT INTO machines (name, folder, facts, reported_state, arrived_unix_s) VALUES (?, ?, ?, ?, ?)";
        self.write(&|db| {
            db.execute(
                insert,
                params![name, folder, to_json(facts), state.name(), unix_s()],
            )
            .map(drop)
        })
    }

    pub(in crate::watch) fn move_machine(
        &mut self,
        id: i64,
        name: &str,
        folder: &str,
    ) -> Result<(), HistoryError> {
        self.write(&|db| {
            db.execute(
                "UPDATE machines SET name = ?, folder = ? WHERE id = ?",
                params![name, folder, id],
            )
            .map(drop)
        })
    }
}
