//! What a machine's verdicts rest on, besides its readings: the rig, the settings and the events.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::folders::listing::Listing;
use crate::folders::snapshot::Snapshot;
use crate::monitor::{Monitor, Record, Skip};
use crate::order::sort_by_number;
use crate::pipeline::{Error, Options, Run};
use crate::plant::installation::Work;
use crate::report::trend::Done;
use crate::vocabulary::date::Date;
use crate::watch::history::{Facts, Kept};

/// All that it takes to judge a machine's readings as `analyze` does.
#[derive(Clone)]
pub(in crate::watch) struct Recipe {
    /// With the posted events among the rig file's.
    pub(super) facts: Facts,
    pub(in crate::watch) options: Options,
    /// Its folder, and a listing that need not have the snapshots.
    pub(in crate::watch) folder: Option<(PathBuf, Listing)>,
}

impl Recipe {
    /// The whole run, at a cost that grows with it.
    pub(in crate::watch) fn follow(&self, rows: Vec<Kept>) -> Result<Run, Error> {
        let folder = self.path();
        let listed = self
            .folder
            .iter()
            .flat_map(|(_, listing)| &listing.snapshots);
        let listed: HashMap<&String, &Snapshot> = listed.map(|one| (&one.name, one)).collect();
        let snapshot = |one: &Kept| Snapshot {
            time_s: one.time_s,
            point: one.point().map(str::to_owned),
            ..match (listed.get(&one.file), &one.stamp) {
                (Some(&listed), _) => listed.clone(),
                (_, Some(stamp)) => stamp.snapshot(folder.join(&one.file)),
                _ => Snapshot::new(PathBuf::new(), one.file.clone(), None),
            }
        };
        let snapshots = rows.iter().map(snapshot).collect();
        self.run(snapshots, rows.into_iter().map(|one| one.record).collect())
    }

    pub(in crate::watch) fn start(&self) -> Option<Date> {
        self.facts.start
    }

    /// What errors call the machine.
    pub(in crate::watch) fn path(&self) -> PathBuf {
        let name = || {
            self.options
                .input
                .machine
                .clone()
                .unwrap_or_default()
                .into()
        };
        (self.folder.as_ref()).map_or_else(name, |(path, _)| path.clone())
    }

    fn run(&self, snapshots: Vec<Snapshot>, records: Vec<Record>) -> Result<Run, Error> {
        let (facts, mut options) = (&self.facts, self.options.clone());
        let listing = Listing {
            snapshots,
            start: facts.start,
            timing: facts.timing,
            ..(self.folder.as_ref()).map_or_else(
                || Listing::empty(facts.timing),
                |(_, listing)| listing.clone(),
            )
        };
        options.settings.installation = facts.installation.clone();
        Run::follow(listing, facts.rig.clone(), records, &options)
    }
}

/// The events are kept apart from the rest, so that one of them spoils no checkpoint before it.
#[derive(Default)]
pub(super) struct Basis {
    sum: u32,
    /// In the order of their times.
    pub(super) events: Vec<Done>,
}

impl Basis {
    /// Also gives a monitor that has seen nothing. `samples` show which channel a name means.
    pub(super) fn of(mut recipe: Recipe, samples: Vec<Record>) -> Result<(Self, Monitor), Error> {
        let (start, name) = (recipe.facts.start, recipe.options.input.machine.clone());
        let works = &mut recipe.facts.installation_mut().events;
        // One that cannot be placed stays, to be refused as `analyze` refuses it.
        let placed = works.extract_if(.., |work| start.is_some() || work.date.is_none());
        let planned = |work: Work| {
            (
                work.time_s(start.unwrap_or_default()),
                work.kind,
                work.bearing,
            )
        };
        let mut events: Vec<_> = placed
            .filter(|work| work.machine.is_none() || work.machine == name)
            .map(planned)
            .collect();
        sort_by_number(&mut events, |event| event.0);
        let blank = recipe.run(Vec::new(), samples)?.outline.monitor;
        // A saved monitor ends with its checksum.
        let own = blank
            .save()
            .last_chunk()
            .map_or(0, |sum| u32::from_le_bytes(*sum));
        let sum = own ^ crc32fast::hash(env!("CARGO_PKG_VERSION").as_bytes());
        Ok((Self { sum, events }, blank))
    }

    /// How many events come at or before a time.
    fn due(&self, by_s: Option<f64>) -> usize {
        (self.events).partition_point(|event| by_s.is_some_and(|by_s| event.0 <= by_s))
    }

    /// The same for all that judge the readings up to a time alike.
    pub(super) fn key(&self, by_s: Option<f64>) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.sum);
        for event in &self.events[..self.due(by_s)] {
            hasher.update(&serde_json::to_vec(event).unwrap_or_default());
        }
        hasher.finalize()
    }

    /// Gives a monitor its next reading, after the events that have come due.
    pub(super) fn push(&self, monitor: &mut Monitor, before_s: Option<f64>, kept: &Kept) {
        let due = self
            .events
            .get(self.due(before_s)..self.due(Some(kept.time_s)));
        for (time_s, event, bearing) in due.unwrap_or_default() {
            monitor.record(*time_s, *event, bearing.as_deref());
        }
        // Each stored reading has its number, also one that the monitor refuses.
        if let Err(error) = monitor.push_record(kept.time_s, &kept.record) {
            let time_s = monitor.latest_s().unwrap_or(0.0).max(kept.time_s);
            let _ = monitor.push_record(time_s, &Err(Skip::Unreadable(error.to_string())));
        }
    }
}
