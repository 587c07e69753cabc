//! The tables `snapshots` and `features`.

use rusqlite::types::Value;
use rusqlite::{Connection, OptionalExtension, params, params_from_iter};

use super::{History, HistoryError, MachineRow, damaged, json, to_json};
use crate::bearing::Fault;
use crate::monitor::smoothing::held;
use crate::monitor::{Monitor, Record, Status};
use crate::pipeline::{Stamp, feature_name};
use crate::report::run::{Line, Tables};
use crate::report::summary::later;
use crate::report::table::Cell;
use crate::stored;

/// The version of a stamp and of a measurement.
const FORMAT: u32 = 1;
/// The columns of features.csv that the table `snapshots` holds once for all channels.
const ELSEWHERE: [&str; 3] = ["time_s", "file", "operating_s"];

/// What is kept of a file.
#[derive(Clone)]
pub(in crate::watch) struct Kept {
    pub(in crate::watch) file: String,
    pub(in crate::watch) time_s: f64,
    pub(in crate::watch) stamp: Stamp,
    pub(in crate::watch) record: Record,
    pub(in crate::watch) printed: bool,
}

/// Consecutive snapshots from the index `first` on, each with the status that it led to.
pub(in crate::watch) struct Judged<'a> {
    pub(in crate::watch) first: usize,
    pub(in crate::watch) rows: &'a [(Kept, Status)],
    pub(in crate::watch) monitor: &'a Monitor,
}

fn decoded<T: serde::de::DeserializeOwned>(
    row: &rusqlite::Row,
    column: &str,
) -> rusqlite::Result<T> {
    stored::decode(FORMAT, row.get_ref(column)?.as_blob()?).map_err(|_| damaged(column))
}

impl History {
    /// The index, time and stamp of the latest snapshot of this name.
    pub(in crate::watch) fn look_up(
        &self,
        machine: i64,
        file: &str,
    ) -> Result<Option<(usize, f64, Stamp)>, HistoryError> {
        let mut query = self.db.prepare_cached(
            "SELECT number, time_s, stamp FROM snapshots INDEXED BY snapshots_by_file WHERE machine = ? AND file = ? ORDER BY number DESC LIMIT 1",
        )?;
        let found = query.query_row(params![machine, file], |row| {
            Ok((
                row.get::<_, i64>(0)? as usize,
                row.get(1)?,
                decoded(row, "stamp")?,
            ))
        });
        Ok(found.optional()?)
    }

    /// The snapshots from the index `first` on, at most `most` of them.
    pub(in crate::watch) fn kept(
        &self,
        machine: i64,
        first: usize,
        most: usize,
    ) -> Result<Vec<Kept>, HistoryError> {
        let mut query = self.db.prepare_cached(
            "SELECT file, time_s, stamp, measurement, unprinted IS NULL FROM snapshots WHERE machine = ? AND number >= ? ORDER BY number LIMIT ?",
        )?;
        let rows = query.query_map(
            [machine, first as i64, most.try_into().unwrap_or(-1)],
            |row| {
                Ok(Kept {
                    file: row.get(0)?,
                    time_s: row.get(1)?,
                    stamp: decoded(row, "stamp")?,
                    record: decoded(row, "measurement")?,
                    printed: row.get(4)?,
                })
            },
        )?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    pub(in crate::watch) fn file(
        &self,
        machine: i64,
        index: usize,
    ) -> Result<String, HistoryError> {
        let mut query = self
            .db
            .prepare_cached("SELECT file FROM snapshots WHERE machine = ? AND number = ?")?;
        Ok(query.query_row([machine, index as i64], |row| row.get(0))?)
    }

    /// The operating times and a channel's feature of the usable snapshots up to `last`.
    pub(in crate::watch) fn feature(
        &self,
        machine: i64,
        channel: usize,
        fault: Fault,
        last: usize,
    ) -> Result<(Vec<f64>, Vec<f64>), HistoryError> {
        let mut query = self.db.prepare_cached(&format!(
            "SELECT s.operating_s, f.{} FROM snapshots s LEFT JOIN features f ON f.machine = s.machine AND f.number = s.number AND f.channel = ?2 \
             WHERE s.machine = ?1 AND s.number <= ?3 AND s.skipped IS NULL ORDER BY s.number",
            feature_name(fault)
        ))?;
        let rows = query.query_map([machine, channel as i64 + 1, last as i64], |row| {
            Ok((row.get::<_, f64>(0)?, row.get::<_, Option<f64>>(1)?))
        })?;
        let (times_s, values): (Vec<f64>, Vec<Option<f64>>) = rows.collect::<Result<_, _>>()?;
        Ok((times_s, held(values.into_iter())))
    }

    /// Replaces the snapshots from `judged.first` on, and the machine's facts with them.
    pub(in crate::watch) fn store(
        &mut self,
        machine: &MachineRow,
        judged: &Judged,
    ) -> Result<(), HistoryError> {
        self.write(&|db| {
            for delete in [
                "DELETE FROM snapshots WHERE machine = ? AND number >= ?",
                "DELETE FROM features WHERE machine = ? AND number >= ?",
            ] {
                db.prepare_cached(delete)?
                    .execute([machine.id, judged.first as i64])?;
            }
            let mut update = db
                .prepare_cached("UPDATE machines SET facts = ?, arrived_unix_s = ? WHERE id = ?")?;
            update.execute(params![
                to_json(&machine.facts),
                machine.arrived_unix_s,
                machine.id
            ])?;
            (judged.first..)
                .zip(judged.rows)
                .try_for_each(|(index, (kept, status))| {
                    let line = Line::new(
                        &machine.name,
                        (index, &kept.file, kept.time_s),
                        status,
                        judged.monitor,
                    );
                    insert(db, machine, kept, status, &line)
                })
        })
    }

    /// The lines that have not been printed, of the snapshots before `end`.
    pub(in crate::watch) fn unprinted(
        &self,
        machine: i64,
        end: usize,
    ) -> Result<Vec<Line>, HistoryError> {
        let mut query = self.db.prepare_cached(
            "SELECT unprinted FROM snapshots INDEXED BY snapshots_to_print WHERE machine = ? AND number < ? AND unprinted IS NOT NULL ORDER BY number",
        )?;
        let rows = query.query_map([machine, end as i64], |row| json(row, "unprinted"))?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    pub(in crate::watch) fn mark_printed(
        &mut self,
        machine: i64,
        index: usize,
    ) -> Result<(), HistoryError> {
        let update = "UPDATE snapshots SET unprinted = NULL WHERE machine = ? AND number = ?";
        self.write(&|db| {
            db.prepare_cached(update)?
                .execute([machine, index as i64])
                .map(drop)
        })
    }
}

fn insert(
    db: &Connection,
    machine: &MachineRow,
    kept: &Kept,
    status: &Status,
    line: &Line,
) -> rusqlite::Result<()> {
    let (rul_s, is_usable) = (line.rul_s.unwrap_or_default(), status.skipped.is_none());
    let date = later(machine.facts.start, Some(kept.time_s)).map(|date| date.to_string());
    db.prepare_cached(&format!(
        "INSERT INTO snapshots VALUES (?{})",
        ", ?".repeat(18)
    ))?
    .execute(params![
        machine.id,
        line.index as i64,
        kept.file,
        kept.time_s,
        date,
        status
            .latest
            .filter(|_| is_usable)
            .map(|now| now.operating_s),
        line.skipped,
        line.state.name(),
        line.fault.name(),
        line.channel.map(|channel| channel as i64),
        status.severity,
        rul_s.p05,
        rul_s.p50,
        rul_s.p95,
        line.failure_probability,
        to_json(&line.attention),
        (!kept.printed).then(|| to_json(line)),
        stored::encode(FORMAT, &kept.stamp),
        stored::encode(FORMAT, &kept.record),
    ])?;
    let mut tables = Tables::default();
    if let (Ok(measurement), true) = (&kept.record, is_usable) {
        tables.push_features(&kept.file, measurement, status);
    }
    let header = &tables.features.header;
    let mut insert = db.prepare_cached(&format!(
        "INSERT INTO features VALUES (?{})",
        ", ?".repeat(header.len() - ELSEWHERE.len())
    ))?;
    for row in &tables.features.rows {
        let own = header
            .iter()
            .zip(row)
            .filter(|(name, _)| !ELSEWHERE.contains(&name.as_str()));
        let values = own.map(|(_, cell)| match cell {
            Cell::Number(value) => Value::Real(*value),
            _ => Value::Null,
        });
        insert.execute(params_from_iter(
            std::iter::once(Value::Integer(machine.id)).chain(values),
        ))?;
    }
    Ok(())
}
