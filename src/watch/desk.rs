//! Which result files the scribe writes next.

use std::collections::VecDeque;
use std::ops::Bound;
use std::time::{Duration, Instant};

use super::history::History;
use super::outputs::Due;
use super::roster::Roster;
use super::scribe::{Job, Outcome, Scribe};
use crate::pipeline::Options;

/// The plant's table is written at most this often, and gets at most one part in the second number of the time.
const TABLE: (Duration, u32) = (Duration::from_secs(1), 20);
/// While messages keep coming, the scribe rests this many times as long as it has worked.
const REST: u32 = 4;
/// After a look at all machines has found nothing to do, the next waits this long.
const RESCAN: Duration = Duration::from_millis(100);

pub(super) struct Desk {
    scribe: Scribe,
    title: String,
    /// Machines whose hooks wait for their reports.
    pub(super) awaited: VecDeque<String>,
    /// The others take turns, after this one.
    cursor: String,
    pub(super) is_table_behind: bool,
    has_table_failed: bool,
    table_at: Instant,
    rest_until: Instant,
    /// Whether a message has come since the latest job began.
    pub(super) has_traffic: bool,
}

impl Desk {
    pub(super) fn new(scribe: Scribe, title: String) -> Self {
        Self {
            scribe,
            title,
            awaited: VecDeque::new(),
            cursor: String::new(),
            is_table_behind: false,
            has_table_failed: false,
            table_at: Instant::now(),
            rest_until: Instant::now(),
            has_traffic: false,
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.scribe.is_busy()
    }

    pub(super) fn has_failed(&self) -> bool {
        self.has_table_failed
    }

    pub(super) fn collect(&mut self, patience: Duration) -> Option<Outcome> {
        let (outcome, now) = (self.scribe.collect(patience)?, Instant::now());
        if self.has_traffic {
            self.rest_until = now + outcome.took * REST;
        }
        if outcome.machine.is_none() {
            self.has_table_failed = outcome.error.is_some();
            self.is_table_behind |= self.has_table_failed;
            self.table_at = now + TABLE.0.max(outcome.took * TABLE.1);
        }
        Some(outcome)
    }

    /// Gives the scribe its next job, if it is free and one is due.
    pub(super) fn dispatch(
        &mut self,
        roster: &mut Roster,
        history: &History,
        options: &Options,
    ) -> Option<Outcome> {
        let now = Instant::now();
        if self.is_busy() || (now >= self.table_at && self.write_table(roster)) {
            return None;
        }
        let is_due = |name: &String| {
            let station = roster
                .stations
                .get(name)
                .filter(|station| station.now.is_some())?;
            Some((name.clone(), station.outputs.due(now)?))
        };
        let mut next =
            std::iter::from_fn(|| self.awaited.pop_front()).find_map(|name| is_due(&name));
        if next.is_none() && now >= self.rest_until {
            let cursor = self.cursor.as_str();
            let after = roster
                .stations
                .range::<str, _>((Bound::Excluded(cursor), Bound::Unbounded));
            let before = roster
                .stations
                .range::<str, _>((Bound::Unbounded, Bound::Included(cursor)));
            next = (after
                .chain(before)
                .filter(|(_, station)| station.now.is_some()))
            .find_map(|(name, station)| Some((name.clone(), station.outputs.due(now)?)));
            match &next {
                Some((name, _)) => self.cursor.clone_from(name),
                None => self.rest_until = now + RESCAN.min(now.elapsed() * 100),
            }
        }
        let (name, due) = next?;
        self.write(&name, due, false, (roster, history, options))
    }

    /// Gives the outcome at once if the job cannot even begin.
    pub(super) fn write(
        &mut self,
        name: &str,
        due: Due,
        is_last: bool,
        (roster, history, options): (&mut Roster, &History, &Options),
    ) -> Option<Outcome> {
        self.has_traffic = false;
        match roster.stations.get_mut(name)?.job(due, history, options)? {
            Ok(mut job) => {
                job.is_last = is_last;
                self.scribe.give(Job::Machine(job.into()));
                None
            }
            Err(error) => Some(Outcome {
                machine: Some(name.to_owned()),
                was_redraw: true,
                error: Some(error.to_string()),
                ..Outcome::default()
            }),
        }
    }

    /// Gives whether there was one to write.
    pub(super) fn write_table(&mut self, roster: &Roster) -> bool {
        let is_due = self.is_table_behind && roster.sole.is_none() && !roster.stations.is_empty();
        if is_due {
            self.is_table_behind = false;
            (self.scribe).give(Job::Plant(self.title.clone(), roster.out.clone()));
        }
        is_due
    }
}
