//! A folder of snapshots, followed into a ledger as its logger writes.

mod arrivals;
mod bookmark;
mod clock;
mod facts;
mod identity;
mod lookout;
mod names;
mod subscription;
mod taking;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::Error;
use super::history::{Facts, History, Kept};
use super::ledger::{Ledger, Recipe};
use crate::folders::listing::Listing;
use crate::folders::open::open_folder;
use crate::folders::snapshot::{FolderOptions, Snapshot};
use crate::pipeline::{self, Options, Progress, Source, measure_files};
use crate::plant::error::InputError;

use arrivals::Arrival;
use bookmark::Bookmark;
pub(super) use clock::{FolderClock, Mark, mark};
pub(super) use identity::{folder_key, home_of};
use lookout::{Lookout, Scope};

/// A backlog is stored this many files at a time, so that a kill loses little work.
const BATCH: usize = 256;
/// New files are listed together with this many old ones, which show how the series is named.
const TAIL: usize = 8;

/// Runs some work, and shows its progress.
type Counting<'a> = &'a dyn Fn(&mut dyn FnMut(Progress));

pub(super) struct Folder {
    pub(super) source: Source,
    /// As they hold for this machine.
    options: Options,
    out: Option<PathBuf>,
    lookout: Lookout,
    /// The latest whole listing, with only those snapshots that have a file for each axis.
    listing: Option<Listing>,
    /// The latest files' names, and their numbers of samples if they could be read.
    tail: Vec<(String, Option<usize>)>,
    bookmark: Option<Bookmark>,
    /// Whether settings that cannot be followed are refused, as they are where a user may be looking.
    is_strict: bool,
    /// Why the rig or the settings are not followed as they are given now.
    pub(super) conflict: Option<String>,
}

impl Folder {
    /// `out` holds the machine's results.
    pub(super) fn new(
        source: Source,
        options: &Options,
        out: Option<&Path>,
        settle: Duration,
    ) -> Self {
        let mut lookout = Lookout::new(&source.path, settle, source.root().is_some());
        lookout.guide_by(source.rig_files(options).into_iter());
        Self {
            options: options.clone(),
            out: out.map(Path::to_owned),
            lookout,
            listing: None,
            tail: Vec::new(),
            bookmark: out.and_then(Bookmark::read),
            is_strict: out.is_none() || !source.is_in_plant(),
            conflict: None,
            source,
        }
    }

    /// Since when nothing has happened; `None` while a file waits.
    pub(super) fn idle_since(&self) -> Option<Instant> {
        (self.lookout.is_done()).then_some(self.lookout.settling.active_at)
    }

    /// Whether the newest file is unreadable or short, so that its logger may only have paused.
    pub(super) fn may_be_unfinished(&self) -> bool {
        match self.tail[..] {
            [.., (_, None)] => true,
            [.., (_, Some(before)), (_, Some(newest))] => (1..before).contains(&newest),
            _ => false,
        }
    }

    pub(super) fn recipe(&self, ledger: &Ledger) -> Recipe {
        let listing = self.listing.clone();
        let listing = listing.unwrap_or_else(|| Listing::empty(ledger.machine.facts.timing));
        let mut recipe = ledger.recipe(&self.options);
        recipe.folder = Some((
            self.source.root().unwrap_or(&self.source.path).to_owned(),
            listing,
        ));
        recipe
    }

    /// Takes in the files that are whole. `None` if there was nothing to look at.
    pub(super) fn poll(
        &mut self,
        history: &mut History,
        ledger: &mut Option<Ledger>,
        options: &Options,
        counting: Counting,
    ) -> Option<Result<(), Error>> {
        let newest = self.tail.last().map(|(name, _)| name.as_str());
        let scope = self.lookout.look(newest)?;
        if scope == Scope::All && self.out.is_some() {
            self.options = self.source.options(options, self.out.as_deref());
        }
        let mut outcome = Ok((Scope::All, Duration::ZERO));
        counting(&mut |progress| outcome = self.sync(history, ledger, scope.clone(), progress));
        match &outcome {
            Ok((scope, took)) => self.lookout.listed(scope, *took),
            Err(_) => self.lookout.listed(&Scope::All, Duration::ZERO),
        }
        let manifest = (self.listing.as_ref()).and_then(|listing| listing.manifest.clone());
        self.lookout.guide_by(manifest.into_iter());
        // The history now holds all that the bookmark did.
        let is_whole = outcome.is_ok() && self.lookout.is_done();
        if let Some(bookmark) = self.bookmark.take_if(|_| is_whole && history.commit()) {
            bookmark.remove();
        }
        Some(outcome.map(drop))
    }

    /// Gives what was listed, and how long that took.
    fn sync(
        &mut self,
        history: &mut History,
        slot: &mut Option<Ledger>,
        scope: Scope,
        progress: Progress,
    ) -> Result<(Scope, Duration), Error> {
        let (started, is_first) = (Instant::now(), self.listing.is_none());
        let few = match &scope {
            Scope::Names(names) => self.list_few(names),
            Scope::All => None,
        };
        let (scope, listing) = match few {
            Some(listing) => (scope, listing),
            None => (Scope::All, self.list_all(history, slot, progress)?),
        };
        let Some(ledger) = slot else {
            return Ok((scope, started.elapsed()));
        };
        let mut arrivals = arrivals::find(history, ledger, &listing, is_first)?;
        // Only the whole folder shows which file is the oldest.
        if scope != Scope::All && arrivals.iter().any(|one| one.may_lap) {
            return self.sync(history, slot, Scope::All, progress);
        }
        let took = started.elapsed();
        let is_held = self.put_off_unsettled(&mut arrivals);
        if let Some(kept) = &mut self.listing {
            kept.failed = (listing.failed && !is_held) || (kept.failed && scope != Scope::All);
        }
        let last_s = ledger.last_s().unwrap_or(f64::NEG_INFINITY);
        let in_order = (arrivals.iter()).all(|one| one.replaces.is_none() && one.time_s >= last_s);
        let origin_s = ledger.machine.facts.origin_s;
        for batch in arrivals.chunks(if in_order { BATCH } else { usize::MAX }) {
            let shift_s = origin_s - ledger.machine.facts.origin_s;
            let fresh = self.measure(ledger, batch, shift_s, &|_| progress(arrivals.len()))?;
            taking::take(history, ledger, &self.options, batch, fresh)?;
            if arrivals.len() > BATCH {
                history.commit();
            }
        }
        if is_first || !arrivals.is_empty() {
            let latest = ledger.count().saturating_sub(TAIL)..ledger.count();
            let files = history.kept(ledger.machine.id, latest)?.into_iter();
            self.tail = (files.filter(|one| one.stamp.is_some()))
                .map(|one| (one.file, taking::samples(&one.record)))
                .collect();
        }
        Ok((scope, took))
    }

    /// A new file waits for those before it. Gives whether one does.
    fn put_off_unsettled(&mut self, arrivals: &mut Vec<Arrival>) -> bool {
        let (settling, mut is_held) = (&mut self.lookout.settling, false);
        arrivals.retain(|arrival| {
            let is_new = arrival.replaces.is_none() || arrival.may_lap;
            let stored = arrival
                .replaces
                .as_ref()
                .and_then(|known| known.stamp.as_ref());
            let is_whole = stored == Some(&arrival.stamp)
                || settling.is_whole(arrival.snapshot, &arrival.stamp);
            let waits = !is_whole || (is_held && is_new);
            is_held |= waits && is_new;
            if waits {
                settling.put_off(arrival.snapshot);
            }
            !waits
        });
        is_held
    }

    fn measure(
        &self,
        ledger: &Ledger,
        arrivals: &[Arrival],
        shift_s: f64,
        progress: Progress,
    ) -> Result<Vec<Kept>, Error> {
        let Some(measurer) = ledger.machine.facts.measurer()? else {
            return Ok(Vec::new());
        };
        let snapshots: Vec<&Snapshot> = arrivals.iter().map(|one| one.snapshot).collect();
        let records = measure_files(&snapshots, &measurer, progress);
        let is_told = |name| (self.bookmark.as_ref()).is_some_and(|one| one.files.contains(name));
        let fresh = arrivals.iter().zip(records).map(|(arrival, record)| Kept {
            file: arrival.snapshot.name.clone(),
            time_s: arrival.time_s + shift_s,
            stamp: Some(arrival.stamp.clone()),
            record,
            printed: is_told(&arrival.snapshot.name),
        });
        Ok(fresh.collect())
    }

    /// `None` if these few files do not list as the whole folder did.
    fn list_few(&self, names: &[String]) -> Option<Listing> {
        let whole = (self.listing.as_ref())
            .filter(|whole| whole.manifest.is_none() && self.source.root().is_none())?;
        let tail = || self.tail.iter().map(|(name, _)| name);
        let names: HashSet<&String> = names.iter().chain(tail()).collect();
        let options = FolderOptions {
            only: Some(names.into_iter().cloned().collect()),
            ..self.options.input.folder.clone()
        };
        let (listing, _) =
            open_folder(&self.source.path, &self.options.input.rig, &options).ok()?;
        let old = (listing.snapshots.iter()).filter(|one| tail().any(|name| *name == one.name));
        let is_alike = old.count() >= 2
            && listing.timing == whole.timing
            && listing.manifest.is_none()
            && (listing.warnings.iter()).all(|one| whole.warnings.contains(one));
        is_alike.then_some(listing)
    }

    /// Lists the folder, and brings the ledger in line with the rig.
    fn list_all(
        &mut self,
        history: &mut History,
        slot: &mut Option<Ledger>,
        progress: Progress,
    ) -> Result<Listing, Error> {
        let input = &self.options.input;
        let home = Some(home_of(&self.source));
        let stored = || history.unclaimed().iter().find(|row| row.folder == home);
        let machine = slot.as_ref().map(|ledger| &ledger.machine).or_else(stored);
        let known = machine
            .filter(|machine| machine.folder.is_some())
            .map(|machine| &machine.facts);
        let (mut listing, rig) = match (
            open_folder(&self.source.path, &input.rig, &input.folder),
            known,
        ) {
            // A logger may take all its files away.
            (
                Err(InputError::Empty { .. }),
                Some(Facts {
                    rig: Some(rig),
                    timing,
                    ..
                }),
            ) => (Listing::empty(*timing), rig.clone()),
            (opened, _) => opened.map_err(pipeline::Error::from)?,
        };
        let facts = Facts::of_folder(&listing, rig, &self.options.settings.spectrum);
        facts.measurer()?;
        let ledger = match slot {
            Some(ledger) => ledger,
            None => {
                let mut row = identity::enrol(history, &self.source, &listing, &facts)?;
                if let Some(bookmark) = self.bookmark.as_ref().filter(|_| row.basis.is_none()) {
                    row.reported.0 = row.reported.0.max(bookmark.state);
                }
                slot.insert(Ledger::new(row, history)?)
            }
        };
        if ledger.machine.folder.is_none() {
            ledger.machine.folder = home;
            history.store_facts(&ledger.machine);
        }
        let conflict = facts::follow(history, ledger, &self.options, (&listing, facts), progress)?;
        if let Some(cause) = conflict.as_ref().filter(|_| self.is_strict) {
            let advice = "The history is unchanged; restore the settings, or give a new --history";
            return Err(history.refusal(&format!("{cause}. {advice}")).into());
        }
        self.conflict =
            conflict.map(|cause| format!("{cause}, so the earlier settings stay in use"));
        self.is_strict = false;
        self.lookout.expect_reuse(&listing.snapshots);
        let snapshots = std::mem::take(&mut listing.snapshots);
        // A stamp cannot tell which files are the axes of one snapshot.
        let of_axes = snapshots
            .iter()
            .filter(|one| !one.axes.is_empty())
            .cloned()
            .collect();
        self.listing = Some(Listing {
            failed: false,
            snapshots: of_axes,
            ..listing.clone()
        });
        Ok(Listing {
            snapshots,
            ..listing
        })
    }
}
