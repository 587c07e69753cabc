//! The table `marks`: what a trend shows of each snapshot. It is small and in each machine's order,
//! so that a long history is read quickly.

use std::ops::{ControlFlow, RangeInclusive};

use rusqlite::{Connection, OptionalExtension, params};

use super::{HistoryError, Location, snapshots};
use crate::monitor::Measurement;
use crate::report::trend::{Mark, Sketch};

pub(super) fn insert(
    db: &Connection,
    machine: i64,
    number: i64,
    mark: &Mark,
) -> rusqlite::Result<()> {
    let bytes = rmp_serde::to_vec(mark).expect("plain data can be written to memory");
    let mut insert =
        db.prepare_cached("INSERT OR REPLACE INTO marks (machine, number, mark) VALUES (?, ?, ?)")?;
    insert.execute(params![machine, number, bytes]).map(drop)
}

/// A reader that sees the history as it was at its first read.
pub(in crate::watch) struct Marks(Connection);

impl Location {
    pub(in crate::watch) fn marks(&self) -> Result<Marks, HistoryError> {
        let db = self.connect()?;
        db.execute_batch("BEGIN")?;
        Ok(Marks(db))
    }
}

impl Marks {
    /// Gives each mark with its number, until `take` has enough. One that is damaged is passed over.
    pub(in crate::watch) fn scan(
        &self,
        machine: i64,
        numbers: RangeInclusive<i64>,
        is_backwards: bool,
        take: &mut dyn FnMut(i64, Mark) -> ControlFlow<()>,
    ) -> Result<(), HistoryError> {
        let mut query = self.0.prepare_cached(match is_backwards {
            true => "SELECT number, mark FROM marks WHERE machine = ? AND number BETWEEN ? AND ? ORDER BY number DESC",
            false => "SELECT number, mark FROM marks WHERE machine = ? AND number BETWEEN ? AND ? ORDER BY number",
        })?;
        let mut rows = query.query([machine, *numbers.start(), *numbers.end()])?;
        while let Some(row) = rows.next()? {
            if let Ok(mark) = rmp_serde::from_slice(row.get_ref(1)?.as_blob().unwrap_or_default())
                && take(row.get(0)?, mark).is_break()
            {
                break;
            }
        }
        Ok(())
    }

    /// The number of the latest snapshot before a time, or 0.
    fn before(&self, machine: i64, time_s: f64) -> Result<i64, HistoryError> {
        let mut query = self.0.prepare_cached(
            "SELECT number FROM snapshots INDEXED BY snapshots_by_time WHERE machine = ? AND time_s < ? ORDER BY time_s DESC, number DESC LIMIT 1",
        )?;
        let found = query.query_row(params![machine, time_s], |row| row.get(0));
        Ok(found.optional()?.unwrap_or(0))
    }

    /// Those of a span of time, and one on either side.
    pub(in crate::watch) fn between(
        &self,
        machine: i64,
        (from_s, to_s): (f64, f64),
    ) -> Result<Vec<Mark>, HistoryError> {
        let mut marks = Vec::new();
        self.scan(
            machine,
            self.before(machine, from_s)?..=i64::MAX,
            false,
            &mut |_, mark| {
                let is_beyond = mark.time_s > to_s;
                marks.push(mark);
                if is_beyond {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            },
        )?;
        Ok(marks)
    }

    /// Enough of a channel's marks up to a snapshot for a sketch, at a cost that does not grow with their number.
    pub(in crate::watch) fn sample(
        &self,
        machine: i64,
        channel: usize,
        (last, last_s): (usize, f64),
    ) -> Result<Vec<Mark>, HistoryError> {
        /// For each step: so many of the channel's readings, among at most so many marks.
        const EACH: (usize, usize) = (3, 64);
        let (first, last) = (self.before(machine, last_s - Sketch::SPAN_S)?, last as i64);
        let (step, mut marks) = ((last - first).max(0) / Sketch::STEPS as i64 + 1, Vec::new());
        for end in (first..=last).rev().step_by(step as usize) {
            let (enough, mut seen) = (marks.len() + EACH.0, 0);
            self.scan(machine, end + 1 - step..=end, true, &mut |_, mark| {
                seen += 1;
                marks.extend(mark.value(channel).is_some().then_some(mark));
                if marks.len() == enough || seen == EACH.1 {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
        }
        marks.reverse();
        Ok(marks)
    }

    /// When the attention that the latest snapshots have began, as far as a short look back tells.
    pub(in crate::watch) fn noticed_s(
        &self,
        machine: i64,
        snapshots: usize,
    ) -> Result<Option<f64>, HistoryError> {
        const LOOK: i64 = 2000;
        let mut since_s = None;
        self.scan(
            machine,
            snapshots as i64 - LOOK..=i64::MAX,
            true,
            &mut |_, mark| {
                if mark.is_calm() {
                    return ControlFlow::Break(());
                }
                since_s = Some(mark.time_s);
                ControlFlow::Continue(())
            },
        )?;
        Ok(since_s)
    }

    pub(in crate::watch) fn measurement(
        &self,
        machine: i64,
        number: i64,
    ) -> Result<Option<Measurement>, HistoryError> {
        let kept = snapshots::read(&self.0, machine, number, number + 1)?.pop();
        Ok(kept.and_then(|kept| kept.record.ok()))
    }
}
