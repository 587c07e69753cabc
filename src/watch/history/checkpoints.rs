//! The table `checkpoints`: saved monitors, from which a restart or a late reading goes on.

use rusqlite::{Connection, params};

use super::{History, HistoryError, count};
use crate::monitor::Monitor;

#[derive(Clone, Copy)]
pub(in crate::watch) struct Checkpoint {
    /// The number of snapshots that the monitor had taken, and the time of the latest.
    pub(in crate::watch) number: usize,
    pub(in crate::watch) time_s: f64,
    /// A checksum of all else that went into it: the rig, the settings, and the events up to then.
    pub(in crate::watch) basis: u32,
}

impl Checkpoint {
    pub(super) fn insert(
        &self,
        db: &Connection,
        machine: i64,
        monitor: &[u8],
    ) -> rusqlite::Result<()> {
        let insert = "INSERT OR REPLACE INTO checkpoints (machine, number, time_s, basis, monitor) VALUES (?, ?, ?, ?, ?)";
        let values = params![
            machine,
            self.number as i64,
            self.time_s,
            self.basis,
            monitor
        ];
        db.prepare_cached(insert)?.execute(values).map(drop)
    }
}

impl History {
    /// Those in the file, the earliest first.
    pub(in crate::watch) fn checkpoints(
        &self,
        machine: i64,
    ) -> Result<Vec<Checkpoint>, HistoryError> {
        let mut query = self.db.prepare_cached(
            "SELECT number, time_s, basis FROM checkpoints WHERE machine = ? ORDER BY number",
        )?;
        let rows = query.query_map([machine], |row| {
            Ok(Checkpoint {
                number: row.get::<_, i64>(0)? as usize,
                time_s: row.get(1)?,
                basis: row.get(2)?,
            })
        })?;
        // One that is damaged is only a longer replay.
        Ok(rows.flatten().collect())
    }

    pub(in crate::watch) fn restore(&self, machine: i64, number: usize) -> Option<Monitor> {
        if let Some((_, bytes)) = self.monitors.get(&(machine, number)) {
            return Monitor::restore(bytes).ok();
        }
        let query = "SELECT monitor FROM checkpoints WHERE machine = ? AND number = ?";
        let mut query = self.db.prepare_cached(query).ok()?;
        let bytes: Vec<u8> = (query.query_row([machine, number as i64], |row| row.get(0))).ok()?;
        Monitor::restore(&bytes).ok()
    }

    pub(in crate::watch) fn add_checkpoint(
        &mut self,
        machine: i64,
        checkpoint: Checkpoint,
        monitor: &Monitor,
    ) {
        (self.monitors).insert((machine, checkpoint.number), (checkpoint, monitor.save()));
    }

    pub(in crate::watch) fn drop_checkpoint(&mut self, machine: i64, number: usize) {
        self.monitors.remove(&(machine, number));
        let delete = "DELETE FROM checkpoints WHERE machine = ? AND number = ?";
        self.run(delete, [machine.into(), count(number)]);
    }
}
