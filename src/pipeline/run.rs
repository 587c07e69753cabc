//! A whole run through the monitor, with every measurement and status: what a report is drawn from.

use std::ops::{Deref, DerefMut};
use std::path::Path;

use super::cache::Cache;
use super::intake::Intake;
use super::outline::Outline;
use super::{Error, Options, Progress};
use crate::folders::listing::Listing;
use crate::folders::open::open_folder;
use crate::folders::snapshot::Snapshot;
use crate::monitor::{Measurement, Measurer, Record, Signal, Status};
use crate::plant::recording::find_channel;
use crate::plant::rig::Rig;

pub(crate) struct Run {
    pub(crate) outline: Outline,
    /// By index.
    pub(crate) snapshots: Vec<Snapshot>,
    /// By position.
    pub(crate) measurements: Vec<Measurement>,
    pub(crate) statuses: Vec<Status>,
    /// One for each skipped snapshot.
    other_statuses: Vec<Status>,
}

impl Deref for Run {
    type Target = Outline;

    fn deref(&self) -> &Outline {
        &self.outline
    }
}

impl DerefMut for Run {
    fn deref_mut(&mut self) -> &mut Outline {
        &mut self.outline
    }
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

    /// Pushes a record for each snapshot of the listing through a new monitor.
    pub(crate) fn follow(
        mut listing: Listing,
        rig: Option<Rig>,
        records: Vec<Record>,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut choice = Choice::new(options);
        records.iter().for_each(|record| choice.see(record));
        let snapshots = std::mem::take(&mut listing.snapshots);
        let mut outline = Outline::begin(listing, rig, &choice.settle()?)?;
        let mut statuses: Vec<Status> = Vec::with_capacity(records.len());
        for (snapshot, record) in snapshots.iter().zip(&records) {
            let false_start = outline.push(&snapshot.name, snapshot.time_s, record)?;
            for (index, _, anew) in false_start.into_iter().flat_map(|start| start.joined) {
                let attention = std::mem::take(&mut statuses[index].attention);
                statuses[index] = Status { attention, ..anew };
            }
            statuses.push(outline.status().clone());
        }
        for skipped in &outline.skipped {
            statuses[skipped.index].skipped = Some(skipped.reason.clone());
        }
        let usable = (records.into_iter().zip(&statuses)).filter(|one| one.1.skipped.is_none());
        let measurements = usable.flat_map(|one| one.0).collect();
        let other_statuses = statuses
            .extract_if(.., |one| one.skipped.is_some())
            .collect();
        Ok(Self {
            outline,
            snapshots,
            measurements,
            statuses,
            other_statuses,
        })
    }

    /// Refuses a run that gives no verdict or does not fit the options, and adds its warnings.
    pub(crate) fn checked(self, folder: &Path) -> Result<Self, Error> {
        let mut run = self.with_verdict(folder)?;
        run.check_options()?;
        Ok(run)
    }

    /// Refuses a run that gives no verdict, and adds its warnings.
    pub(crate) fn with_verdict(mut self, folder: &Path) -> Result<Self, Error> {
        let warnings = self.file_warnings();
        self.check_verdict(folder, warnings)?;
        Ok(self)
    }

    /// The status after each snapshot, skipped ones included.
    pub(crate) fn all_statuses(&self) -> impl Iterator<Item = &Status> {
        let mut usable = self.statuses.iter();
        let mut skipped = self.skipped.iter().zip(&self.other_statuses).peekable();
        (0..self.snapshots.len()).filter_map(move |index| {
            let own = skipped.next_if(|one| one.0.index == index);
            own.map(|one| one.1).or_else(|| usable.next())
        })
    }

    pub(super) fn snapshot(&self, position: usize) -> &Snapshot {
        &self.snapshots[self.usable.indices[position]]
    }

    /// A channel's reading, if the monitor used it.
    pub(crate) fn signal(&self, position: usize, channel: usize) -> Option<&Signal> {
        self.statuses[position].reading(&self.measurements[position], channel)
    }
}

/// The channel that the user named, in the first snapshot that has it.
pub(super) struct Choice<'a> {
    options: &'a Options,
    /// Else why the first snapshot has none.
    found: Option<Result<usize, String>>,
}

impl<'a> Choice<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self {
            options,
            found: None,
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.options.input.channel.is_some() && !matches!(self.found, Some(Ok(_)))
    }

    pub(super) fn see(&mut self, record: &Record) {
        let wanted = self
            .options
            .input
            .channel
            .as_ref()
            .filter(|_| self.is_open());
        if let Some((wanted, measurement)) = wanted.zip(record.as_ref().ok()) {
            let names = Vec::from_iter(measurement.channels.iter().map(|one| one.name.as_str()));
            let found = find_channel(&names, wanted);
            if found.is_ok() || self.found.is_none() {
                self.found = Some(found);
            }
        }
    }

    /// The options, with its number.
    pub(super) fn settle(self) -> Result<Options, Error> {
        let mut options = self.options.clone();
        if options.input.channel.is_some() {
            options.settings.channel = self.found.transpose().map_err(Error::Channel)?;
        }
        Ok(options)
    }
}
