//! What a monitor makes of one machine's stored snapshots, and what the outputs still lack of it.

use std::path::Path;

use super::Error;
use super::history::{History, Judged, Kept, MachineRow};
use crate::monitor::smoothing::Recent;
use crate::monitor::{Monitor, Skip};
use crate::pipeline::comparison::Online;
use crate::pipeline::{self, Options, Run};
use crate::recording::{Listing, Snapshot};
use crate::report::run::Tables;

/// New files are listed together with this many old ones, which show how the series is named.
const TAIL: usize = 8;

/// What has changed since the outputs were written.
#[derive(Default)]
pub(super) enum Change {
    #[default]
    None,
    /// These rows come after the others.
    Appended(Box<Tables>),
    Rebuilt,
}

/// One of the latest snapshots.
pub(super) struct Latest {
    pub(super) file: String,
    pub(super) time_s: f64,
    contents: Contents,
}

enum Contents {
    Unreadable,
    /// As a declared standstill is.
    Unread,
    Samples(usize),
}

#[derive(Default)]
enum Standing {
    /// The history has yet to be judged, or the attempt has failed.
    #[default]
    Unjudged,
    /// No snapshot is usable yet.
    Waiting,
    Following(Box<Monitor>),
}

/// What the stored snapshots are judged by.
pub(super) struct Context<'a> {
    pub(super) folder: &'a Path,
    pub(super) machine: &'a MachineRow,
    /// The folder's, without its snapshots.
    pub(super) listing: &'a Listing,
    pub(super) options: &'a Options,
}

#[derive(Default)]
pub(super) struct Journal {
    standing: Standing,
    online: Online,
    pub(super) tail: Recent<TAIL, Latest>,
    pub(super) change: Change,
    /// Once there has been a verdict, a slip in the rig file must not silence the watch.
    has_worked: bool,
    /// That slip, while it stands.
    pub(super) slip: Option<String>,
}

impl Journal {
    /// The monitor, once it has a verdict.
    pub(super) fn monitor(&self) -> Option<&Monitor> {
        match &self.standing {
            Standing::Following(monitor) => Some(monitor),
            _ => None,
        }
    }

    pub(super) fn is_unjudged(&self) -> bool {
        matches!(self.standing, Standing::Unjudged)
    }

    /// Whether the newest file is unreadable or short, so that its logger may only have paused.
    pub(super) fn may_be_unfinished(&self) -> bool {
        let mut contents = self.tail.iter().rev().map(|latest| &latest.contents);
        match (contents.next(), contents.next()) {
            (Some(Contents::Unreadable), _) => true,
            (Some(Contents::Samples(newest)), Some(Contents::Samples(before))) => {
                (1..*before).contains(newest)
            }
            _ => false,
        }
    }

    /// Stores and judges snapshots that follow all others. False, with nothing stored, if there is
    /// no verdict to continue or they change what was said of earlier ones.
    pub(super) fn append(
        &mut self,
        history: &mut History,
        context: &Context,
        fresh: &[Kept],
    ) -> Result<bool, Error> {
        // Whatever fails from here on, the monitor is rebuilt from the history.
        let Standing::Following(mut monitor) = std::mem::take(&mut self.standing) else {
            return Ok(false);
        };
        let (first, mut rows) = (monitor.snapshots(), Vec::new());
        for kept in fresh {
            let update = monitor
                .push_record(kept.time_s, kept.record.clone())
                .map_err(pipeline::Error::from)?;
            if update.false_start.is_some() {
                return Ok(false);
            }
            rows.push((kept.clone(), monitor.status().clone()));
        }
        if matches!(self.change, Change::None) {
            self.change = Change::Appended(Box::default());
        }
        self.enter(
            history,
            context,
            &Judged {
                first,
                rows: &rows,
                monitor: &monitor,
            },
        )?;
        self.standing = Standing::Following(monitor);
        Ok(true)
    }

    /// Replaces the history by `kept`, which are in order of time, judged from the start.
    pub(super) fn rebuild(
        &mut self,
        history: &mut History,
        context: &Context,
        kept: Vec<Kept>,
    ) -> Result<(), Error> {
        self.standing = Standing::Unjudged;
        let run = replay(context, &kept)?;
        let rows: Vec<_> = kept.into_iter().zip(run.all_statuses().cloned()).collect();
        self.change = Change::Rebuilt;
        self.enter(
            history,
            context,
            &Judged {
                first: 0,
                rows: &rows,
                monitor: &run.monitor,
            },
        )?;
        if run.status().latest.is_none() {
            self.standing = Standing::Waiting;
            return Ok(());
        }
        let monitor = Box::new(run.monitor.clone());
        self.slip = match run.checked(context.folder) {
            Err(error) if !self.has_worked => return Err(error.into()),
            checked => checked.err().map(|error| error.to_string()),
        };
        (self.standing, self.has_worked) = (Standing::Following(monitor), true);
        Ok(())
    }

    /// Stores rows, and takes them through the compared methods and into the appended tables.
    fn enter(
        &mut self,
        history: &mut History,
        context: &Context,
        judged: &Judged,
    ) -> Result<(), Error> {
        history.store(context.machine, judged)?;
        if judged.first == 0 {
            (self.online, self.tail) = Default::default();
        }
        for (kept, status) in judged.rows {
            self.tail.push(Latest {
                file: kept.file.clone(),
                time_s: kept.time_s,
                contents: match &kept.record {
                    Ok(measurement) => Contents::Samples(measurement.samples),
                    Err(Skip::Unreadable(_)) => Contents::Unreadable,
                    Err(_) => Contents::Unread,
                },
            });
            let (Ok(measurement), None, Some(now)) = (&kept.record, &status.skipped, status.latest)
            else {
                continue;
            };
            let past = |channel, fault| {
                (history.feature(context.machine.id, channel, fault, now.index)).unwrap_or_default()
            };
            let points = self.online.push(status, measurement, context.options, past);
            if let Change::Appended(tables) = &mut self.change {
                tables.push_features(&kept.file, measurement, status);
                tables.push_forecasts(status, &points);
            }
        }
        Ok(())
    }

    /// The whole run, at a cost that grows with it. A slip is among its warnings.
    pub(super) fn run(&self, history: &History, context: &Context) -> Result<Run, Error> {
        let kept = history.kept(context.machine.id, 0, usize::MAX)?;
        let mut run = replay(context, &kept)?.with_verdict(context.folder)?;
        match run.check_options() {
            Err(error) if self.has_worked => run.warnings.push(error.to_string()),
            checked => checked?,
        }
        Ok(run)
    }
}

fn replay(context: &Context, kept: &[Kept]) -> Result<Run, pipeline::Error> {
    let facts = &context.machine.facts;
    let snapshot = |one: &Kept| Snapshot {
        time_s: one.time_s,
        ..one.stamp.snapshot(context.folder.join(&one.file))
    };
    let listing = Listing {
        snapshots: kept.iter().map(snapshot).collect(),
        start: facts.start,
        timing: facts.timing,
        ..context.listing.clone()
    };
    let records = kept.iter().map(|one| one.record.clone()).collect();
    Run::follow(listing, Some(facts.rig.clone()), records, context.options)
}
