//! One machine of a table of levels through the monitor.

use std::path::Path;

use super::intake::measure_reading;
use super::outline::Outline;
use super::run::Choice;
use super::{Error, Options, Run};
use crate::folders::listing::Listing;
use crate::folders::snapshot::Snapshot;
use crate::plant::error::InputError;
use crate::tables::levels::{Levels, Readings};

pub(super) struct Tabled<'a> {
    path: &'a Path,
    levels: &'a Levels,
    readings: Readings<'a>,
    options: Options,
}

impl<'a> Tabled<'a> {
    /// The machine at `place` among the tables' names.
    pub(super) fn new(
        path: &'a Path,
        levels: &'a Levels,
        place: usize,
        options: &Options,
    ) -> Result<Self, Error> {
        let mut options = options.clone();
        options.settings.installation = levels.installation.clone();
        let readings = levels.readings(place).map_err(InputError::from)?;
        Ok(Self {
            path,
            levels,
            readings,
            options,
        })
    }

    /// Without snapshots.
    fn listing(&self) -> Listing {
        let first = self.readings.each(&mut |reading, _| Err(reading.time_s));
        let warnings = Vec::from_iter(self.readings.warning.clone());
        Listing::of_table(
            first.err().unwrap_or(0.0),
            self.levels.dated,
            self.levels.zone,
            warnings,
        )
    }

    /// Keeps every reading and status.
    pub(super) fn run(&self) -> Result<Run, Error> {
        let (mut listing, mut records) = (self.listing(), Vec::new());
        self.readings.all(&mut |reading, spot| {
            listing.snapshots.push(Snapshot {
                time_s: reading.time_s - listing.origin_s,
                ..Snapshot::new(spot.file().to_owned(), spot.to_string(), None)
            });
            records.push(measure_reading(reading, None));
        });
        let mut run = Run::follow(listing, None, records, &self.options)?.checked(self.path)?;
        run.files_read = run.snapshots.len();
        Ok(run)
    }

    /// Drops each reading once the monitor has had it.
    pub(super) fn outline(&self) -> Result<Outline, Error> {
        let mut choice = Choice::new(&self.options);
        let _ = self.readings.each(&mut |reading, _| {
            choice.see(&measure_reading(reading, None));
            choice.is_open().then_some(()).ok_or(())
        });
        let mut outline = Outline::begin(self.listing(), None, &choice.settle()?)?;
        outline.reserve(self.readings.size());
        self.readings.each(&mut |reading, spot| {
            let time_s = reading.time_s - outline.listing.origin_s;
            outline
                .push(spot, time_s, &measure_reading(reading, None))
                .map(drop)
        })?;
        outline.files_read = outline.said.len();
        outline.check_verdict(self.path, Vec::new())?;
        outline.check_options()?;
        Ok(outline)
    }
}
