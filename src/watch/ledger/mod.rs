//! One machine's readings in their order, and the monitor that has seen them all.
//!
//! A reading that follows the others is pushed. Any change of the past goes back to the latest
//! checkpoint before it, and judges the rest again.

mod basis;
mod late;
mod rewind;
mod thinning;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use super::Error;
use super::history::{Checkpoint, Facts, History, Kept, MachineRow, Posted, unix_s};
use crate::bearing::Fault;
use crate::monitor::{Monitor, State, Status};
use crate::pipeline::Options;
use crate::plant::installation::Work;
use crate::report::run::Line;
use crate::report::trend::Subject;

use basis::Basis;
pub(super) use basis::Recipe;

/// With more new rows than this, the CSV files are written anew.
const MOST_APPENDED: usize = 256;

/// The state or the fault has changed.
pub(super) struct Turn {
    pub(super) state: State,
    pub(super) fault: Fault,
    pub(super) date: Option<String>,
}

/// Rows that come after all others; `None` once the past has changed.
pub(super) type Appended = Option<Vec<(Arc<Kept>, Status)>>;

pub(super) struct Ledger {
    pub(super) machine: MachineRow,
    posted: Vec<Posted>,
    basis: Basis,
    /// `None` until the stored readings have been judged.
    monitor: Option<Box<Monitor>>,
    /// The number of readings, and the time of the latest.
    end: (usize, Option<f64>),
    checkpoints: Vec<Checkpoint>,
    /// Readings that wait for their place, and from when a long replay may be spent on them.
    late: Vec<Kept>,
    merge_at: Instant,
    /// Thinning is not tried again before there are this many readings.
    thin_at: usize,

    /// What the station has yet to pass on.
    pub(super) lines: VecDeque<Arc<Line>>,
    pub(super) turns: Vec<Turn>,
    pub(super) appended: Appended,
    pub(super) has_news: bool,
}

impl Ledger {
    pub(super) fn new(machine: MachineRow, history: &History) -> Result<Self, Error> {
        let id = machine.id;
        Ok(Self {
            machine,
            posted: history.events(id)?,
            basis: Basis::default(),
            monitor: None,
            end: history.end(id)?,
            checkpoints: history.checkpoints(id)?,
            late: history.late(id)?,
            merge_at: Instant::now(),
            thin_at: 0,
            lines: history.unprinted(id)?.into_iter().map(Arc::new).collect(),
            turns: Vec::new(),
            appended: None,
            has_news: false,
        })
    }

    pub(super) fn monitor(&self) -> Option<&Monitor> {
        self.monitor.as_deref()
    }

    pub(super) fn subject(&self) -> Option<Subject> {
        let mut subject = Subject::of(self.monitor()?);
        subject.works.clone_from(&self.basis.events);
        Some(subject)
    }

    pub(super) fn count(&self) -> usize {
        self.end.0
    }

    pub(super) fn last_s(&self) -> Option<f64> {
        self.end.1
    }

    pub(super) fn recipe(&self, options: &Options) -> Recipe {
        let (mut facts, mut options) = (self.machine.facts.clone(), options.clone());
        let posted = self.posted.iter().map(|one| one.work.clone());
        facts.installation_mut().events.extend(posted);
        options.input.machine = Some(self.machine.name.clone());
        Recipe {
            facts,
            options,
            folder: None,
        }
    }

    /// Goes on under other facts, which leave the stored measurements as they are. If they cannot
    /// be followed, the earlier ones stay.
    pub(super) fn restate(
        &mut self,
        history: &mut History,
        options: &Options,
        facts: Facts,
    ) -> Result<(), Error> {
        let earlier = std::mem::replace(&mut self.machine.facts, facts);
        let outcome = self.judge(history, options);
        match outcome {
            Ok(()) => history.store_facts(&self.machine),
            Err(_) => self.machine.facts = earlier,
        }
        outcome
    }

    /// Gives the event's id. The same event again is the same.
    pub(super) fn post(
        &mut self,
        history: &mut History,
        options: &Options,
        work: Work,
    ) -> Result<i64, Error> {
        if let Some(known) = self.posted.iter().find(|known| known.work == work) {
            return Ok(known.id);
        }
        self.posted.push(Posted {
            id: 0,
            work: work.clone(),
        });
        let outcome = self.judge(history, options);
        self.posted.pop();
        outcome?;
        let id = history.add_event(self.machine.id, &work);
        self.posted.push(Posted { id, work });
        Ok(id)
    }

    pub(super) fn posted(&self, id: i64) -> Option<&Work> {
        Some(&self.posted.iter().find(|one| one.id == id)?.work)
    }

    /// Judges the readings as if the event had never been posted.
    pub(super) fn withdraw(
        &mut self,
        history: &mut History,
        options: &Options,
        id: i64,
    ) -> Result<(), Error> {
        self.posted.retain(|one| one.id != id);
        history.withdraw_event(id);
        self.judge(history, options)
    }

    /// Takes in readings that are in order, and follow all others.
    pub(super) fn extend(
        &mut self,
        history: &mut History,
        options: &Options,
        fresh: Vec<Kept>,
    ) -> Result<(), Error> {
        self.prepare(history, options, &fresh)?;
        fresh
            .into_iter()
            .for_each(|kept| self.push_fresh(history, kept));
        self.close(history, true);
        Ok(())
    }

    /// The channel that the user has named is found once a reading has it.
    fn prepare(
        &mut self,
        history: &mut History,
        options: &Options,
        fresh: &[Kept],
    ) -> Result<(), Error> {
        let is_ready = |monitor: &Monitor| {
            options.input.channel.is_none() || monitor.settings().channel.is_some()
        };
        match self.monitor().is_some_and(is_ready) {
            true => Ok(()),
            false => self.judge_with(history, options, fresh),
        }
    }

    /// Only news of the present makes a turn: what a changed past shows is no new alarm.
    fn push_fresh(&mut self, history: &mut History, kept: Kept) {
        let verdict = |ledger: &Self| {
            ledger
                .monitor()
                .map(|one| (one.status().state, one.status().fault))
        };
        let (before, time_s) = (verdict(self), kept.time_s);
        self.push(history, kept);
        if let Some((state, fault)) = verdict(self).filter(|now| Some(*now) != before) {
            let date = self.machine.facts.date(time_s);
            self.turns.push(Turn { state, fault, date });
        }
    }

    fn push(&mut self, history: &mut History, kept: Kept) {
        let Some(monitor) = &mut self.monitor else {
            return;
        };
        let (index, before_s) = self.end;
        self.basis.push(monitor, before_s, &kept);
        self.end = (index + 1, Some(kept.time_s));
        let (kept, status) = (Arc::new(kept), monitor.status());
        let place = (index, kept.file.as_str(), kept.time_s);
        let line = Arc::new(Line::new(&self.machine.name, place, status, monitor));
        if !kept.printed {
            self.lines.push_back(Arc::clone(&line));
        }
        history.append(&self.machine, Arc::clone(&kept), status, line);
        self.appended.take_if(|rows| rows.len() >= MOST_APPENDED);
        if let Some(rows) = &mut self.appended {
            rows.push((kept, status.clone()));
        }
        self.checkpoint_if_due(history);
    }

    /// Ends a change. `has_arrivals` is whether it shows that the source is alive.
    fn close(&mut self, history: &mut History, has_arrivals: bool) {
        if has_arrivals {
            self.machine.arrived_unix_s = unix_s();
        }
        self.machine.basis = Some(self.basis.key(self.last_s()));
        history.store_progress(&self.machine);
        self.has_news = true;
    }
}
