//! A whole run through the monitor: the usable snapshots in order, and what became of the others.

use std::path::Path;

use super::cache::Cache;
use super::intake::{Intake, measure_reading};
use super::{Error, Options, Progress};
use crate::bearing::Fault;
use crate::folders::listing::Listing;
use crate::folders::open::open_folder;
use crate::folders::snapshot::Snapshot;
use crate::forecast::wear::FleetRig;
use crate::monitor::smoothing::held;
use crate::monitor::{
    Measurement, Measurer, Moment, Monitor, Record, Settings, Signal, Skip, Status,
};
use crate::plant::error::InputError;
use crate::plant::recording::find_channel;
use crate::plant::rig::Rig;
use crate::tables::levels::Levels;
use crate::vocabulary::unit::Unit;

#[derive(Clone, Debug)]
pub(crate) struct Skipped {
    pub(crate) index: usize,
    pub(crate) reason: Skip,
    pub(crate) status: Status,
}

/// The vectors from `indices` to `statuses` have an entry for each usable snapshot. A *position*
/// counts those, while an *index* counts all the files.
pub(crate) struct Run {
    pub(crate) listing: Listing,
    /// As it stands after the last snapshot.
    pub(crate) monitor: Monitor,
    pub(crate) channels: Vec<(String, Option<Unit>)>,

    pub(crate) indices: Vec<usize>,
    pub(crate) operating_s: Vec<f64>,
    pub(crate) measurements: Vec<Measurement>,
    pub(crate) statuses: Vec<Status>,

    pub(crate) skipped: Vec<Skipped>,
    pub(crate) warnings: Vec<String>,
    /// The files that the cache did not spare.
    pub(crate) files_read: usize,
}

impl Run {
    pub(crate) fn open(
        folder: &Path,
        options: &Options,
        progress: Progress,
    ) -> Result<Self, Error> {
        let (listing, rig) = open_folder(folder, &options.input.rig, &options.input.folder)?;
        let measurer = Measurer::new(rig.clone(), options.settings.spectrum.clone())?;
        let intake = Intake::of(
            &listing.snapshots,
            &measurer,
            &Cache::new(options, &rig),
            progress,
        );
        let mut run = Self::follow(listing, Some(rig), intake.records, options)?.checked(folder)?;
        run.files_read = intake.files_read;
        (run.warnings).extend(intake.unsaved.map(|error| error.to_string()));
        Ok(run)
    }

    /// Of the machine at `place` among the tables' names.
    pub(super) fn of_levels(
        path: &Path,
        levels: &Levels,
        place: usize,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut options = options.clone();
        options.settings.installation = levels.installation.clone();
        let (mut rows, mut records) = (Vec::new(), Vec::new());
        let warning = levels.readings(place, &mut |mut reading, file| {
            let row = Snapshot::new(file.to_owned(), std::mem::take(&mut reading.place), None);
            let (rpm, drive_hz, load, running) =
                (reading.rpm, reading.drive_hz, reading.load, reading.running);
            rows.push((
                reading.time_s,
                Snapshot {
                    rpm,
                    drive_hz,
                    load,
                    running,
                    ..row
                },
            ));
            records.push(measure_reading(reading, None));
        });
        let warnings = Vec::from_iter(warning.map_err(InputError::from)?);
        let (files_read, listing) = (
            rows.len(),
            Listing::of_rows(rows, levels.dated, levels.zone, warnings),
        );
        Ok(Self {
            files_read,
            ..Self::follow(listing, None, records, &options)?.checked(path)?
        })
    }

    /// Pushes a record for each snapshot of the listing through a new monitor.
    pub(crate) fn follow(
        listing: Listing,
        mut rig: Option<Rig>,
        records: Vec<Record>,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut settings = Settings {
            channel: chosen_channel(&records, options)?,
            epoch: listing.start,
            ..options.settings.clone()
        };
        let events = &mut rig
            .as_mut()
            .map_or(&mut settings.installation, |rig| &mut rig.installation)
            .events;
        events.retain(|work| work.machine.is_none() || work.machine == options.input.machine);
        if listing.start.is_none() && events.iter().any(|work| work.date.is_some()) {
            let advice = "the snapshots have no dates, so give each event of the rig file time_s, the seconds from the first snapshot";
            return Err(Error::Unsuitable(advice.to_owned()));
        }
        let rig_warnings = rig
            .as_ref()
            .map(|rig| rig.warnings.clone())
            .unwrap_or_default();
        let mut monitor = match rig {
            Some(rig) => Monitor::new(rig, settings)?,
            None => Monitor::of_levels(settings)?,
        };
        let mut statuses: Vec<Status> = Vec::with_capacity(records.len());
        for (snapshot, record) in listing.snapshots.iter().zip(&records) {
            let mut update = monitor.push_record(snapshot.time_s, record.clone())?;
            if let Some(reason) = update.false_start {
                // The readings that showed the start join the run, with what was said at their time.
                let said = statuses.split_off(statuses.len() + 1 - update.statuses.len());
                for (anew, said) in update.statuses.iter_mut().zip(said) {
                    anew.attention = said.attention;
                }
                for status in &mut statuses {
                    status.skipped.get_or_insert_with(|| reason.clone());
                }
            }
            statuses.extend(update.statuses);
        }
        let mut run = Self {
            warnings: [listing.warnings.clone(), rig_warnings].concat(),
            listing,
            monitor,
            channels: Vec::new(),
            indices: Vec::new(),
            operating_s: Vec::new(),
            measurements: Vec::new(),
            statuses: Vec::new(),
            skipped: Vec::new(),
            files_read: 0,
        };
        for (index, (record, status)) in records.into_iter().zip(statuses).enumerate() {
            if let Some(reason) = status.skipped.clone() {
                run.skipped.push(Skipped {
                    index,
                    reason,
                    status,
                });
            } else if let (Ok(measurement), Some(now)) = (record, status.latest) {
                run.indices.push(index);
                run.operating_s.push(now.operating_s);
                run.measurements.push(measurement);
                run.statuses.push(status);
            }
        }
        Ok(run)
    }

    /// Refuses a run that gives no verdict or does not fit the options, and adds its warnings.
    pub(crate) fn checked(self, folder: &Path) -> Result<Self, Error> {
        let mut run = self.with_verdict(folder)?;
        run.check_options()?;
        Ok(run)
    }

    /// Refuses a run that gives no verdict, and adds its warnings.
    pub(crate) fn with_verdict(mut self, folder: &Path) -> Result<Self, Error> {
        if self.indices.is_empty() {
            let skipped = self.first_skip().unwrap_or_default();
            return Err(Error::NoneUsable {
                folder: folder.to_owned(),
                skipped,
            });
        }
        self.channels = self.monitor.channels().to_vec();
        if !(0..self.channels.len()).any(|channel| self.follows(channel)) {
            return Err(Error::Channel(
                "that channel holds no signal in any snapshot; choose another".to_owned(),
            ));
        }
        self.warnings.extend(self.cautions());
        Ok(self)
    }

    /// Whether the rig file names only what the snapshots have, and the fleet suits the rig.
    pub(crate) fn check_options(&mut self) -> Result<(), Error> {
        let settings = self.monitor.settings();
        (self.monitor.check_installation())
            .map_err(|cause| Error::Unsuitable(format!("the rig file: {cause}")))?;
        if let Some((fleet, rig)) = settings.fleet.as_ref().zip(self.fleet_rig()) {
            let differences = fleet.differences(&rig, &settings.spectrum);
            (self.warnings).extend(differences.map_err(Error::Unsuitable)?);
        }
        Ok(())
    }

    /// The status after each snapshot, skipped ones included.
    pub(crate) fn all_statuses(&self) -> impl Iterator<Item = &Status> {
        let (mut usable, mut skipped) = (self.statuses.iter(), self.skipped.iter().peekable());
        (0..self.listing.snapshots.len()).filter_map(move |index| {
            skipped
                .next_if(|one| one.index == index)
                .map(|one| &one.status)
                .or_else(|| usable.next())
        })
    }

    /// `None` for a table of levels.
    pub(crate) fn rig(&self) -> Option<&Rig> {
        self.monitor.measurer().map(Measurer::rig)
    }

    fn names(&self) -> Vec<&str> {
        self.channels
            .iter()
            .map(|(name, _)| name.as_str())
            .collect()
    }

    /// What the profiles of the verdict's channel span, at the rig's speed.
    pub(crate) fn alpha_max_hz(&self) -> Option<f64> {
        Some(
            self.monitor
                .measurer()?
                .alpha_max_hz(&self.names(), self.status().channel),
        )
    }

    pub(crate) fn moment(&self, position: usize) -> Moment {
        self.statuses[position].latest.unwrap_or_default()
    }

    /// How many snapshots were skipped, with the first as an example.
    pub(super) fn first_skip(&self) -> Option<String> {
        let Skipped { index, reason, .. } = self.skipped.first()?;
        let (count, file) = (self.skipped.len(), &self.listing.snapshots[*index].name);
        Some(format!("{count} skipped, such as {file}: {reason}"))
    }

    /// What is known after the last snapshot, usable or not.
    pub(crate) fn status(&self) -> &Status {
        self.monitor.status()
    }

    pub(crate) fn last(&self) -> usize {
        self.indices.len() - 1
    }

    /// A channel's reading, if the monitor used it.
    pub(crate) fn signal(&self, position: usize, channel: usize) -> Option<&Signal> {
        self.statuses[position].reading(&self.measurements[position], channel)
    }

    /// Whether a channel is chosen, and holds a signal in some snapshot.
    pub(crate) fn follows(&self, channel: usize) -> bool {
        (0..=self.last()).any(|position| self.signal(position, channel).is_some())
    }

    /// Clock time since the first file.
    pub(crate) fn time_s(&self, position: usize) -> f64 {
        self.listing.snapshots[self.indices[position]].time_s
    }

    pub(crate) fn file(&self, position: usize) -> &str {
        &self.listing.snapshots[self.indices[position]].name
    }

    /// The true remaining life, if the last usable snapshot is the failure.
    pub(crate) fn remaining_s(&self, position: usize) -> f64 {
        self.operating_s[self.last()] - self.operating_s[position]
    }

    /// A fault's feature in one channel. Where the channel is dead it keeps its latest value, and
    /// before the channel's first value it has that one.
    pub(crate) fn feature(&self, channel: usize, fault: Fault) -> Vec<f64> {
        held((0..=self.last()).map(|position| Some(self.signal(position, channel)?.feature(fault))))
    }

    pub(crate) fn fleet_rig(&self) -> Option<FleetRig> {
        self.rig().map(|rig| FleetRig {
            orders: rig.orders,
            rpm: rig.rpm,
            rate_hz: rig.rate_hz,
            samples: self.measurements[0].samples,
        })
    }
}

/// The channel that the user named, in the first snapshot that has it.
fn chosen_channel(records: &[Record], options: &Options) -> Result<Option<usize>, Error> {
    let Some(wanted) = &options.input.channel else {
        return Ok(options.settings.channel);
    };
    let find = |measurement: &Measurement| {
        let names: Vec<&str> = (measurement.channels.iter().map(|one| one.name.as_str())).collect();
        find_channel(&names, wanted)
    };
    let mut found = records.iter().flatten().map(find);
    let first = found.clone().next();
    let found = found.find(Result::is_ok).or(first);
    found.transpose().map_err(Error::Channel)
}
