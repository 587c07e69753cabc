//! The snapshots of a folder, in time order.

use std::path::{Path, PathBuf};

use super::entries::{self, Entries};
use super::snapshot::{FolderOptions, PassedOver, Snapshot};
use super::timing::{Schedule, Timing};
use super::{branch, manifest};
use crate::order::{sort_by, sort_by_number};
use crate::plant::data_set::{DataSet, End};
use crate::plant::error::InputError;
use crate::vocabulary::date::{Date, Zone};
use crate::vocabulary::error::some_of;
use crate::vocabulary::stamp::future_s;

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    /// A damaged file keeps its place.
    pub(crate) snapshots: Vec<Snapshot>,
    /// When the first snapshot was recorded.
    pub(crate) start: Option<Date>,
    /// The first snapshot's time on the clock of the source of the times.
    pub(crate) origin_s: f64,
    pub(crate) timing: Timing,
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(crate) manifest: Option<PathBuf>,
    pub(crate) passed_over: Vec<PassedOver>,
    pub(crate) warnings: Vec<String>,
    /// How its input was read, if a mapping says so.
    pub(crate) understood: Vec<String>,
    pub(crate) data_set: Option<DataSet>,
    /// Whether the folder reaches the known failure of the data set's run.
    pub(crate) failed: bool,
}

impl Listing {
    /// Opens no snapshot if the names carry the time or a manifest does. If nothing gives the
    /// times, `timing` is `Unknown`.
    pub(crate) fn of(folder: &Path, options: &FolderOptions) -> Result<Self, InputError> {
        if let Some(branch) = &options.branch {
            let (entries, schedule) = branch::gather(branch, options)?;
            let empty = InputError::Empty {
                folder: folder.to_owned(),
                passed_over: Vec::new(),
            };
            return (!entries.files.is_empty())
                .then(|| Self::from_schedule(entries, schedule, None))
                .ok_or(empty);
        }
        let mut entries = Entries::scan(folder, options)?;
        let manifest = options
            .manifest
            .clone()
            .or_else(|| entries.manifest.clone());
        let listed_times = match &manifest {
            Some(path) => manifest::apply(path, folder, options, &mut entries)?,
            None => {
                entries.keep_series();
                None
            }
        };
        if entries.files.is_empty() {
            return Err(InputError::Empty {
                folder: folder.to_owned(),
                passed_over: entries
                    .passed_over
                    .into_iter()
                    .map(|one| one.file)
                    .collect(),
            });
        }
        let mut data_set = DataSet::of_names(entries.files.iter().map(|file| file.name.as_str()));
        let schedule = match listed_times {
            Some(schedule) => schedule,
            None => Schedule::find(folder, options, &mut entries, &mut data_set)?,
        };
        Ok(Self {
            manifest,
            ..Self::from_schedule(entries, schedule, data_set)
        })
    }

    /// Of a folder whose files have all been taken away.
    pub(crate) fn empty(timing: Timing) -> Self {
        Self::from_schedule(
            Entries::default(),
            Schedule::undated(Vec::new(), timing),
            None,
        )
    }

    /// Of a table whose first row has this time. It has no snapshots yet.
    pub(crate) fn of_table(
        origin_s: f64,
        on_calendar: bool,
        zone: Option<Zone>,
        warnings: Vec<String>,
    ) -> Self {
        Self {
            origin_s,
            start: Date::from_unix(origin_s, zone).filter(|_| on_calendar),
            warnings,
            ..Self::empty(Timing::Table)
        }
    }

    fn from_schedule(mut entries: Entries, schedule: Schedule, data_set: Option<DataSet>) -> Self {
        let mut timed: Vec<(f64, Snapshot)> = schedule
            .seconds
            .into_iter()
            .zip(entries.files.drain(..))
            .collect();
        sort_by_number(&mut timed, |one| one.0);
        // One wrong clock must not stay the latest reading for ever.
        let past = timed.partition_point(|one| one.0 <= future_s());
        if schedule.on_calendar && 2 * past > timed.len() {
            (timed.drain(past..))
                .for_each(|(_, file)| entries.pass_over(file.name, "dated in the future"));
        }
        let origin_s = timed.first().map_or(0.0, |first| first.0);
        let snapshots: Vec<Snapshot> = (timed.into_iter())
            .map(|(time_s, file)| Snapshot {
                time_s: time_s - origin_s,
                ..file
            })
            .collect();
        let end = data_set.as_ref().and_then(|set| set.end);
        let failed = end.is_some_and(|end| snapshots.iter().any(|snapshot| reaches(end, snapshot)));
        entries.warn_of_look_alikes();
        Self {
            snapshots,
            start: Date::from_unix(origin_s, schedule.zone).filter(|_| schedule.on_calendar),
            origin_s,
            manifest: None,
            timing: schedule.timing,
            passed_over: entries.passed_over,
            warnings: entries.warnings,
            understood: Vec::new(),
            data_set,
            failed,
        }
    }
}

/// Whether `snapshot` was recorded at a run's `end` or after it.
fn reaches(end: End, snapshot: &Snapshot) -> bool {
    match end {
        End::Name(name) => snapshot.name.as_str() >= name,
        End::Number(last) => {
            entries::counter(&snapshot.name).is_some_and(|(_, number)| number >= last as u64)
        }
    }
}

impl Entries {
    /// Files that might have been snapshots are not dropped in silence.
    fn warn_of_look_alikes(&mut self) {
        let mut reasons: Vec<&str> = self.passed_over.iter().map(|one| one.reason).collect();
        reasons.retain(|reason| !entries::HARMLESS.contains(reason));
        sort_by(&mut reasons, Ord::cmp);
        reasons.dedup();
        for reason in reasons {
            let files = self.passed_over.iter().filter(|one| one.reason == reason);
            let names: Vec<&str> = files.map(|one| one.file.as_str()).collect();
            self.warnings
                .push(format!("passed over ({reason}): {}", some_of(&names)));
        }
    }
}

#[cfg(test)]
impl Listing {
    /// Snapshots whose files do not exist.
    pub(crate) fn for_test(count: usize, interval_s: f64) -> Self {
        let name = |index: usize| format!("{index}.csv");
        let files = (0..count).map(|index| Snapshot::new(name(index).into(), name(index), None));
        let entries = Entries {
            files: files.collect(),
            ..Entries::default()
        };
        let seconds = (0..count).map(|index| index as f64 * interval_s).collect();
        let schedule = Schedule::undated(seconds, Timing::Interval { interval_s });
        Self::from_schedule(entries, schedule, None)
    }
}
