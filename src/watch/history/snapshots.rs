//! The tables `snapshots` and `late`.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use rusqlite::{Connection, OptionalExtension, Row, params};

use super::features::Features;
use super::{History, HistoryError, MachineRow, count, json, marks, text, to_json};
use crate::monitor::{Record, Skip, Status};
use crate::pipeline::Stamp;
use crate::report::run::Line;
use crate::report::trend::Mark;
use crate::stored;

/// The version of a stamp and of a measurement.
const FORMAT: u32 = 1;
/// Readings of one point that are this close in time are one.
pub(in crate::watch) const SAME_S: f64 = 1e-5;

/// What is kept of a reading.
#[derive(Clone)]
pub(in crate::watch) struct Kept {
    /// The name of its file, or what stands in that column of the outputs.
    pub(in crate::watch) file: String,
    pub(in crate::watch) time_s: f64,
    /// `None` if it is no file of its own.
    pub(in crate::watch) stamp: Option<Stamp>,
    pub(in crate::watch) record: Record,
    pub(in crate::watch) printed: bool,
}

impl Kept {
    pub(in crate::watch) fn point(&self) -> Option<&str> {
        self.record.as_ref().ok()?.point.as_deref()
    }

    /// A value that is damaged costs that reading alone.
    fn of(row: &Row) -> rusqlite::Result<Self> {
        let damaged = || Err(Skip::Unreadable("its stored measurement is damaged".into()));
        Ok(Self {
            file: row.get(0).unwrap_or_default(),
            time_s: row.get(1)?,
            stamp: decoded(row, 2),
            record: decoded(row, 3).unwrap_or_else(damaged),
            printed: true,
        })
    }
}

fn decoded<T: serde::de::DeserializeOwned>(row: &Row, column: usize) -> Option<T> {
    stored::decode(FORMAT, row.get_ref(column).ok()?.as_blob().ok()?).ok()
}

/// What the history knows of a file.
pub(in crate::watch) struct Known {
    pub(in crate::watch) index: usize,
    pub(in crate::watch) time_s: f64,
    /// `None` if it is damaged.
    pub(in crate::watch) stamp: Option<Stamp>,
}

/// A machine's snapshots from `first` on, which replace those of the file.
pub(super) struct Tail {
    first: usize,
    rows: Vec<Arc<Kept>>,
    files: HashMap<String, usize>,
}

impl Tail {
    fn from(first: usize) -> Self {
        Self {
            first,
            rows: Vec::new(),
            files: HashMap::new(),
        }
    }

    fn note_file(&mut self, place: usize) {
        let kept = &self.rows[place];
        if kept.stamp.is_some() {
            self.files.insert(kept.file.clone(), place);
        }
    }
}

/// All of a machine's snapshots as they were when it was made, for another thread to read.
pub(in crate::watch) struct Past {
    db: Connection,
    machine: i64,
    stored: i64,
    tail: Vec<Arc<Kept>>,
}

impl Past {
    pub(in crate::watch) fn read(self) -> Result<Vec<Kept>, HistoryError> {
        let mut rows = read(&self.db, self.machine, 0, self.stored)?;
        rows.extend(self.tail.into_iter().map(Arc::unwrap_or_clone));
        Ok(rows)
    }
}

pub(super) fn read(
    db: &Connection,
    machine: i64,
    first: i64,
    end: i64,
) -> rusqlite::Result<Vec<Kept>> {
    let mut query = db.prepare_cached(
        "SELECT file, time_s, stamp, measurement FROM snapshots WHERE machine = ? AND number >= ? AND number < ? ORDER BY number",
    )?;
    query.query_map([machine, first, end], Kept::of)?.collect()
}

impl History {
    /// The number up to which the file's snapshots hold, and those that come after them.
    fn parts(&self, machine: i64) -> (i64, &[Arc<Kept>]) {
        let tail = self.tails.get(&machine);
        tail.map_or((i64::MAX, &[]), |tail| (tail.first as i64, &tail.rows))
    }

    pub(in crate::watch) fn past(&self, machine: i64) -> Result<Past, HistoryError> {
        let (db, (stored, tail)) = (self.location.connect()?, self.parts(machine));
        // The first read of a transaction fixes what it sees.
        db.execute_batch("BEGIN")?;
        db.query_row("SELECT max(id) FROM machines", [], |_| Ok(()))?;
        Ok(Past {
            db,
            machine,
            stored,
            tail: tail.to_vec(),
        })
    }

    /// The snapshots with these indices, but for those that were thinned out.
    pub(in crate::watch) fn kept(
        &self,
        machine: i64,
        indices: Range<usize>,
    ) -> Result<Vec<Kept>, HistoryError> {
        let ((stored, tail), first) = (self.parts(machine), indices.start as i64);
        let end = indices.end.try_into().unwrap_or(i64::MAX);
        let mut rows = match first < stored {
            true => read(&self.db, machine, first, end.min(stored))?,
            false => Vec::new(),
        };
        let place = |index: i64| (index - stored).clamp(0, tail.len() as i64) as usize;
        let unwritten = tail.get(place(first)..place(end)).unwrap_or_default();
        rows.extend(unwritten.iter().map(|kept| Kept::clone(kept)));
        Ok(rows)
    }

    /// The number of snapshots, and the time of the latest.
    pub(in crate::watch) fn end(&self, machine: i64) -> Result<(usize, Option<f64>), HistoryError> {
        let (stored, tail) = self.parts(machine);
        if let Some(last) = tail.last() {
            return Ok((stored as usize + tail.len(), Some(last.time_s)));
        }
        let mut query = self.db.prepare_cached(
            "SELECT number + 1, time_s FROM snapshots WHERE machine = ? AND number < ? ORDER BY number DESC LIMIT 1",
        )?;
        let end = |row: &Row| Ok((row.get::<_, i64>(0)? as usize, row.get(1)?));
        Ok((query.query_row([machine, stored], end).optional()?).unwrap_or_default())
    }

    /// The index of the first snapshot at or after a time.
    pub(in crate::watch) fn first_from(
        &self,
        machine: i64,
        time_s: f64,
    ) -> Result<Option<usize>, HistoryError> {
        let (stored, tail) = self.parts(machine);
        let place = tail.partition_point(|kept| kept.time_s < time_s);
        let unwritten = (place < tail.len()).then(|| stored as usize + place);
        if place > 0 {
            return Ok(unwritten);
        }
        let mut query = self.db.prepare_cached(
            "SELECT number FROM snapshots INDEXED BY snapshots_by_time WHERE machine = ? AND time_s >= ? AND number < ? ORDER BY time_s, number LIMIT 1",
        )?;
        let found = query.query_row(params![machine, time_s, stored], |row| row.get::<_, i64>(0));
        Ok(found.optional()?.map(|index| index as usize).or(unwritten))
    }

    /// The reading of the same point at the same time, unless that is a file.
    pub(in crate::watch) fn twin(
        &self,
        machine: i64,
        of: &Kept,
    ) -> Result<Option<Kept>, HistoryError> {
        let ((stored, tail), from_s, to_s) =
            (self.parts(machine), of.time_s - SAME_S, of.time_s + SAME_S);
        let place = tail.partition_point(|kept| kept.time_s < from_s);
        let mut close = tail[place..].iter().take_while(|kept| kept.time_s <= to_s);
        let unwritten = close.find(|kept| kept.stamp.is_none() && kept.point() == of.point());
        if place > 0 || unwritten.is_some() {
            return Ok(unwritten.map(|kept| Kept::clone(kept)));
        }
        let mut query = self.db.prepare_cached(
            "SELECT file, time_s, stamp, measurement FROM snapshots INDEXED BY snapshots_by_time \
             WHERE machine = ? AND time_s BETWEEN ? AND ? AND number < ? AND point IS ? AND length(stamp) = 0",
        )?;
        let values = params![machine, from_s, to_s, stored, of.point()];
        Ok(query.query_row(values, Kept::of).optional()?)
    }

    /// The latest snapshot of the file of this name.
    pub(in crate::watch) fn look_up(
        &self,
        machine: i64,
        file: &str,
    ) -> Result<Option<Known>, HistoryError> {
        if let Some(tail) = self.tails.get(&machine)
            && let Some(&place) = tail.files.get(file)
        {
            return Ok(Some(Known {
                index: tail.first + place,
                time_s: tail.rows[place].time_s,
                stamp: tail.rows[place].stamp.clone(),
            }));
        }
        let mut query = self.db.prepare_cached(
            "SELECT number, time_s, stamp FROM snapshots INDEXED BY snapshots_by_file \
             WHERE machine = ? AND file = ? AND number < ? AND stamp <> x'' ORDER BY number DESC LIMIT 1",
        )?;
        let found = query.query_row(params![machine, file, self.parts(machine).0], |row| {
            Ok(Known {
                index: row.get::<_, i64>(0)? as usize,
                time_s: row.get(1)?,
                stamp: decoded(row, 2),
            })
        });
        Ok(found.optional()?)
    }

    /// Whether a snapshot's file could not be read, or its stored measurement cannot.
    pub(in crate::watch) fn is_unread(&self, machine: i64, index: usize) -> bool {
        let query =
            "SELECT skipped IS NULL, measurement FROM snapshots WHERE machine = ? AND number = ?";
        let is_whole = |row: &Row| {
            let bytes = row.get_ref(1)?.as_blob().unwrap_or_default();
            // Asking for another version checks the sum, and spares the decoding.
            let is_sound = stored::decode::<()>(0, bytes) == Err(stored::Flaw::Format(FORMAT));
            Ok(is_sound && row.get(0)?)
        };
        let is_whole = (self.db.prepare_cached(query))
            .and_then(|mut query| query.query_row([machine, index as i64], is_whole));
        let is_unread = |kept: &Kept| matches!(kept.record, Err(Skip::Unreadable(_)));
        !is_whole.unwrap_or(false)
            && (self.kept(machine, index..index + 1)).is_ok_and(|rows| rows.iter().any(is_unread))
    }

    pub(in crate::watch) fn file(&self, machine: i64, index: usize) -> Option<String> {
        let (stored, tail) = self.parts(machine);
        if index as i64 >= stored {
            return Some(tail.get(index - stored as usize)?.file.clone());
        }
        let query = "SELECT file FROM snapshots WHERE machine = ? AND number = ?";
        let mut query = self.db.prepare_cached(query).ok()?;
        (query.query_row([machine, index as i64], |row| row.get(0))).ok()
    }

    /// Removes the snapshots from `first` on.
    pub(in crate::watch) fn truncate(&mut self, machine: i64, first: usize) {
        let tail = self.tails.entry(machine).or_insert(Tail::from(first));
        tail.rows.truncate(first.saturating_sub(tail.first));
        (tail.first, tail.files) = (tail.first.min(first), HashMap::new());
        (0..tail.rows.len()).for_each(|place| tail.note_file(place));
        self.remove(machine, first..i64::MAX as usize);
    }

    pub(in crate::watch) fn remove(&mut self, machine: i64, indices: Range<usize>) {
        for delete in [
            "DELETE FROM snapshots WHERE machine = ? AND number >= ? AND number < ?",
            "DELETE FROM features WHERE machine = ? AND number >= ? AND number < ?",
            "DELETE FROM marks WHERE machine = ? AND number >= ? AND number < ?",
        ] {
            let values = [machine.into(), count(indices.start), count(indices.end)];
            self.run(delete, values);
        }
    }

    /// Adds the next snapshot, with the verdict that it led to.
    pub(in crate::watch) fn append(
        &mut self,
        machine: &MachineRow,
        kept: Arc<Kept>,
        status: &Status,
        line: Arc<Line>,
    ) {
        let (id, date) = (machine.id, machine.facts.date(kept.time_s));
        let tail = self.tails.entry(id).or_insert(Tail::from(line.index));
        tail.rows.push(Arc::clone(&kept));
        tail.note_file(tail.rows.len() - 1);
        let usable = status.latest.filter(|_| status.skipped.is_none());
        let features = (usable.and(kept.record.as_ref().ok()))
            .map_or_else(Features::default, |one| Features::of(one, status));
        let severity = status.severity;
        let mark = Mark::of(kept.time_s, kept.record.as_ref().ok(), status);
        self.queue.push(Box::new(move |db| {
            let rul_s = line.rul_s.unwrap_or_default();
            let stamp = kept.stamp.as_ref();
            db.prepare_cached(
                "INSERT OR REPLACE INTO snapshots (machine, number, file, point, time_s, date, operating_s, skipped, state, fault, \
                 channel, severity, p05_s, p50_s, p95_s, failure_probability, attention, unprinted, stamp, measurement) \
                 VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, coalesce(?, 0), ?, ?, ?, ?, ?, ?, ?, ?)",
            )?
            .execute(params![
                id,
                line.index as i64,
                kept.file,
                kept.point(),
                kept.time_s,
                date,
                usable.map(|now| now.operating_s),
                line.skipped,
                line.state.name(),
                line.fault.name(),
                line.channel.map(|channel| channel as i64),
                severity,
                rul_s.p05,
                rul_s.p50,
                rul_s.p95,
                line.failure_probability,
                to_json(&line.attention),
                // The line of a reading that is no file is printed before the commit.
                stamp.filter(|_| !kept.printed).map(|_| to_json(&*line)),
                stamp.map_or_else(Vec::new, |stamp| stored::encode(FORMAT, stamp)),
                stored::encode(FORMAT, &kept.record),
            ])?;
            marks::insert(db, id, line.index as i64, &mark)?;
            features.insert(db, id, line.index as i64)
        }));
    }

    /// The stored lines that have not been printed.
    pub(in crate::watch) fn unprinted(&self, machine: i64) -> Result<Vec<Line>, HistoryError> {
        let mut query = self.db.prepare_cached(
            "SELECT unprinted FROM snapshots INDEXED BY snapshots_to_print WHERE machine = ? AND unprinted IS NOT NULL ORDER BY number",
        )?;
        let rows = query.query_map([machine], |row| Ok(json(row, "unprinted")))?;
        Ok(rows
            .filter_map(Result::transpose)
            .collect::<Result<_, _>>()?)
    }

    pub(in crate::watch) fn mark_printed(&mut self, machine: i64, index: usize) {
        let update = "UPDATE snapshots SET unprinted = NULL WHERE machine = ? AND number = ?";
        self.run(update, [machine.into(), count(index)]);
    }

    /// The stored readings that wait for their place.
    pub(in crate::watch) fn late(&self, machine: i64) -> Result<Vec<Kept>, HistoryError> {
        let mut query = self.db.prepare_cached(
            "SELECT file, time_s, NULL, measurement FROM late WHERE machine = ? ORDER BY rowid",
        )?;
        let rows = query.query_map([machine], Kept::of)?;
        let unprinted = |kept| Kept {
            printed: false,
            ..kept
        };
        Ok(rows
            .map(|row| row.map(unprinted))
            .collect::<Result<_, _>>()?)
    }

    pub(in crate::watch) fn add_late(&mut self, machine: i64, kept: &Kept) {
        self.run(
            "INSERT INTO late (machine, file, time_s, measurement) VALUES (?, ?, ?, ?)",
            [
                machine.into(),
                text(&kept.file),
                kept.time_s.into(),
                stored::encode(FORMAT, &kept.record).into(),
            ],
        );
    }

    pub(in crate::watch) fn clear_late(&mut self, machine: i64) {
        self.run("DELETE FROM late WHERE machine = ?", [machine.into()]);
    }
}
