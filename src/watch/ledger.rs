//! One machine's history, kept in step with its folder.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use super::arrivals::{self, Arrival};
use super::history::{Facts, History, Kept, MachineRow, unix_s};
use super::journal::{Context, Journal};
use super::lookout::{Scope, Settling};
use super::{Error, identity};
use crate::monitor::{Measurer, Skip, State};
use crate::order::sort_by_number;
use crate::pipeline::{self, Options, Progress, Run, Source, Stamp, measure_files};
use crate::recording::{FolderOptions, InputError, Listing, Snapshot, open_folder};
use crate::report::summary::later;

/// A backlog is stored this many files at a time, so that a kill loses little work.
const BATCH: usize = 256;

/// What an earlier watch without a history has told its user.
#[derive(Default)]
pub(super) struct Told {
    pub(super) files: HashSet<String>,
    pub(super) state: Option<State>,
}

pub(super) struct Ledger {
    pub(super) source: Source,
    pub(super) options: Options,
    pub(super) told: Told,
    pub(super) machine: Option<MachineRow>,
    /// Of the latest whole listing, without its snapshots.
    pub(super) listing: Option<Listing>,
    pub(super) journal: Journal,
    /// Why the rig or the settings are not followed as they are given now.
    conflict: Option<String>,
}

impl Ledger {
    pub(super) fn new(source: Source, options: Options, told: Told) -> Self {
        Self {
            source,
            options,
            told,
            machine: None,
            listing: None,
            journal: Journal::default(),
            conflict: None,
        }
    }

    /// Takes in the files of `scope` that are whole. Gives what was listed, and how long that took.
    pub(super) fn sync(
        &mut self,
        history: &mut History,
        scope: Scope,
        settling: &mut Settling,
        progress: Progress,
    ) -> Result<(Scope, Duration), Error> {
        let started = Instant::now();
        let few = match &scope {
            Scope::Names(names) => self.list_few(names),
            Scope::All => None,
        };
        let (scope, listing) = match few {
            Some(listing) => (scope, listing),
            None => (Scope::All, self.list_all(history, progress)?),
        };
        let Some(machine) = &self.machine else {
            return Ok((scope, started.elapsed()));
        };
        let last_s = self.journal.tail.last().map(|last| last.time_s);
        let mut arrivals = arrivals::find(history, machine, &listing, last_s)?;
        let took = started.elapsed();
        // A new file waits for those before it.
        let mut is_held = false;
        arrivals.retain(|arrival| {
            let waits = !settling.is_whole(arrival.snapshot, &arrival.stamp)
                || (is_held && arrival.replaces.is_none());
            is_held |= waits && arrival.replaces.is_none();
            if waits {
                settling.put_off(arrival.snapshot);
            }
            !waits
        });
        if let Some(kept) = &mut self.listing {
            kept.failed = (listing.failed && !is_held) || (kept.failed && scope != Scope::All);
        }
        let in_order = arrivals
            .iter()
            .all(|one| one.replaces.is_none() && last_s.is_none_or(|last_s| one.time_s >= last_s));
        for batch in arrivals.chunks(if in_order { BATCH } else { usize::MAX }) {
            self.take(history, batch, in_order, &|_| progress(arrivals.len()))?;
        }
        Ok((scope, took))
    }

    /// `None` if these few files do not list as the whole folder did.
    fn list_few(&self, names: &[String]) -> Option<Listing> {
        let whole = self
            .listing
            .as_ref()
            .filter(|whole| self.journal.monitor().is_some() && whole.manifest.is_none())?;
        let tail = || self.journal.tail.iter().map(|latest| &latest.file);
        let names: HashSet<&String> = names.iter().chain(tail()).collect();
        let options = FolderOptions {
            only: Some(names.into_iter().cloned().collect()),
            ..self.options.input.folder.clone()
        };
        let (listing, _) =
            open_folder(&self.source.path, &self.options.input.rig, &options).ok()?;
        let old = listing
            .snapshots
            .iter()
            .filter(|one| tail().any(|name| *name == one.name));
        let is_anchored = old.count() >= 2;
        (is_anchored
            && listing.timing == whole.timing
            && listing.manifest.is_none()
            && listing
                .warnings
                .iter()
                .all(|one| whole.warnings.contains(one)))
        .then_some(listing)
    }

    /// Lists the folder, and brings the monitor in line with the history and the rig.
    fn list_all(&mut self, history: &mut History, progress: Progress) -> Result<Listing, Error> {
        if self.machine.is_none() {
            self.machine = history.machine(&identity::folder_key(&self.source.path))?;
        }
        let input = &self.options.input;
        let (mut listing, rig) = match (
            open_folder(&self.source.path, &input.rig, &input.folder),
            &self.machine,
        ) {
            // A logger may take all its files away.
            (Err(InputError::Empty { .. }), Some(MachineRow { facts, .. })) => {
                (Listing::empty(facts.timing), facts.rig.clone())
            }
            (opened, _) => opened.map_err(pipeline::Error::from)?,
        };
        let facts = Facts::new(&listing, rig, &self.options.settings.spectrum);
        let measurer = facts.measurer()?;
        let mut machine = match self.machine.clone() {
            Some(machine) => machine,
            None => {
                let state = self.told.state.unwrap_or(State::Healthy);
                identity::enrol(history, &self.source, &listing, &facts, state)?
            }
        };
        let snapshots = std::mem::take(&mut listing.snapshots);
        self.listing = Some(Listing {
            failed: false,
            ..listing.clone()
        });
        listing.snapshots = snapshots;
        self.conflict = None;
        let kept = || history.kept(machine.id, 0, usize::MAX);
        let kept = if machine.facts.agree(&facts) {
            let rig = &mut machine.facts.rig;
            let is_due = self.journal.is_unjudged() || rig.installation != facts.rig.installation;
            let kept = is_due.then(kept).transpose()?;
            (rig.installation, rig.warnings) = (facts.rig.installation, facts.rig.warnings);
            // A speed or a rate that the files gave may differ between facts that agree.
            let measurer = machine.facts.measurer()?;
            kept.map(|kept| retried(kept, &listing, &measurer, progress))
        } else {
            match remeasured(kept()?, &listing, &measurer, progress) {
                Ok(kept) => {
                    machine.facts = facts;
                    Some(kept)
                }
                Err(cause) if self.journal.is_unjudged() => {
                    let advice =
                        "The history is unchanged; restore the settings, or give a new --history";
                    return Err(history.refusal(&format!("{cause}. {advice}")).into());
                }
                Err(cause) => {
                    self.conflict = Some(format!("{cause}, so the earlier settings stay in use"));
                    None
                }
            }
        };
        self.machine = Some(machine);
        if let Some(kept) = kept {
            self.rebuild(history, kept)?;
        }
        Ok(listing)
    }

    fn take(
        &mut self,
        history: &mut History,
        arrivals: &[Arrival],
        in_order: bool,
        progress: Progress,
    ) -> Result<(), Error> {
        let Some(machine) = &mut self.machine else {
            return Ok(());
        };
        let snapshots: Vec<&Snapshot> = arrivals.iter().map(|one| one.snapshot).collect();
        let records = measure_files(&snapshots, &machine.facts.measurer()?, progress);
        let fresh = arrivals.iter().zip(records).map(|(arrival, record)| Kept {
            file: arrival.snapshot.name.clone(),
            time_s: arrival.time_s,
            stamp: arrival.stamp.clone(),
            record,
            printed: self.told.files.contains(&arrival.snapshot.name),
        });
        let fresh: Vec<Kept> = fresh.collect();
        machine.arrived_unix_s = unix_s();
        let id = machine.id;
        let (journal, context) = self.parts()?;
        if in_order && journal.append(history, &context, &fresh)? {
            return Ok(());
        }
        let mut kept = history.kept(id, 0, usize::MAX)?;
        for (arrival, mut fresh) in arrivals.iter().zip(fresh) {
            let Some(old) = arrival.replaces.and_then(|index| kept.get_mut(index)) else {
                kept.push(fresh);
                continue;
            };
            // What was measured is not lost to a file that has since been spoilt.
            if old.record.is_ok() && matches!(fresh.record, Err(Skip::Unreadable(_))) {
                fresh.record = old.record.clone();
            }
            *old = Kept {
                printed: old.printed,
                ..fresh
            };
        }
        self.rebuild(history, kept)
    }

    /// Replaces the history by `kept`. Its clock starts at the earliest.
    fn rebuild(&mut self, history: &mut History, mut kept: Vec<Kept>) -> Result<(), Error> {
        sort_by_number(&mut kept, |one| one.time_s);
        let first_s = kept.first().map_or(0.0, |first| first.time_s);
        if let Some(MachineRow { facts, .. }) = self.machine.as_mut().filter(|_| first_s != 0.0) {
            (facts.origin_s, facts.start) =
                (facts.origin_s + first_s, later(facts.start, Some(first_s)));
            kept.iter_mut().for_each(|one| one.time_s -= first_s);
        }
        let (journal, context) = self.parts()?;
        journal.rebuild(history, &context, kept)
    }

    fn parts(&mut self) -> Result<(&mut Journal, Context<'_>), pipeline::Error> {
        let (Some(machine), Some(listing)) = (&self.machine, &self.listing) else {
            return Err(pipeline::Error::NoneUsable {
                folder: self.source.path.clone(),
                skipped: "none is whole yet".to_owned(),
            });
        };
        let context = Context {
            folder: &self.source.path,
            machine,
            listing,
            options: &self.options,
        };
        Ok((&mut self.journal, context))
    }

    /// The whole run, at a cost that grows with it.
    pub(super) fn run(&mut self, history: &History) -> Result<Run, Error> {
        let (journal, context) = self.parts()?;
        let mut run = journal.run(history, &context)?;
        run.warnings.extend(self.conflict.clone());
        Ok(run)
    }

    /// What is given and not followed.
    pub(super) fn conflicts(&self) -> impl Iterator<Item = &String> {
        self.conflict.iter().chain(&self.journal.slip)
    }
}

/// The files that are still there, by name. A manifest goes on listing those that are gone.
fn present(listing: &Listing) -> HashMap<&str, &Snapshot> {
    let there = (listing.snapshots.iter()).filter(|one| one.modified.is_some());
    there.map(|one| (one.name.as_str(), one)).collect()
}

/// A failure to read may pass, as a lock or a lost connection does.
fn retried(
    mut kept: Vec<Kept>,
    listing: &Listing,
    measurer: &Measurer,
    progress: Progress,
) -> Vec<Kept> {
    let present = present(listing);
    for one in (kept.iter_mut()).filter(|one| matches!(one.record, Err(Skip::Unreadable(_)))) {
        let snapshot =
            (present.get(one.file.as_str())).filter(|snapshot| Stamp::of(snapshot) == one.stamp);
        if let Some(record @ Ok(_)) =
            snapshot.and_then(|snapshot| measure_files(&[snapshot], measurer, progress).pop())
        {
            one.record = record;
        }
    }
    kept
}

/// Every snapshot measured and timed anew, or why that cannot be done.
fn remeasured(
    kept: Vec<Kept>,
    listing: &Listing,
    measurer: &Measurer,
    progress: Progress,
) -> Result<Vec<Kept>, String> {
    let present = present(listing);
    let find = |one: &Kept| present.get(one.file.as_str()).copied();
    let snapshots: Vec<&Snapshot> = kept.iter().filter_map(find).collect();
    if snapshots.len() < kept.len() {
        return Err(format!(
            "the rig, the spectrum's settings or the source of the times have changed, and {} of the {} files that would have to be read again are gone",
            kept.len() - snapshots.len(),
            kept.len()
        ));
    }
    let records = measure_files(&snapshots, measurer, progress);
    let renew = |((kept, snapshot), record): ((Kept, &Snapshot), _)| Kept {
        time_s: snapshot.time_s,
        stamp: Stamp::of(snapshot),
        record,
        ..kept
    };
    Ok((kept.into_iter().zip(snapshots).zip(records))
        .map(renew)
        .collect())
}
