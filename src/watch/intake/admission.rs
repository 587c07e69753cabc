//! What a reading must be to be taken in, and its measurement.

use std::sync::Arc;

use super::outfits::Gear;
use crate::monitor::{Record, Skip};
use crate::pipeline::measure_reading;
use crate::plant::reading::{Content, Reading};
use crate::vocabulary::date::Zone;
use crate::watch::rounds::Watch;

/// These keep a sender that puts a counter into its names from filling the memory.
const MOST_MACHINES: usize = 20_000;
const MOST_POINTS: usize = 256;
const LONGEST_NAME: usize = 200;

pub(super) struct Admitted {
    reading: Reading,
    gear: Option<Arc<Gear>>,
}

pub(super) struct Measured {
    pub(super) machine: String,
    pub(super) point: Option<String>,
    pub(super) time_s: f64,
    pub(super) dated: bool,
    pub(super) zone: Option<Zone>,
    pub(super) record: Record,
    pub(super) gear: Option<Arc<Gear>>,
}

impl Admitted {
    pub(super) fn has_samples(&self) -> bool {
        self.gear.is_some()
    }

    pub(super) fn measure(&self) -> Result<Measured, String> {
        let reading = &self.reading;
        let record = measure_reading(
            reading.clone(),
            self.gear.as_ref().map(|gear| &gear.measurer),
        );
        if let Err(Skip::Unreadable(cause)) = record {
            return Err(cause);
        }
        Ok(Measured {
            machine: reading.machine.clone().unwrap_or_default(),
            point: reading.point.clone(),
            time_s: reading.time_s,
            dated: reading.dated,
            zone: reading.zone,
            record,
            gear: self.gear.clone(),
        })
    }
}

impl Watch<'_> {
    /// Whether the reading is of a time that `--keep` has closed.
    pub(super) fn is_too_old(&self, reading: &Reading) -> bool {
        let station = reading
            .machine
            .as_ref()
            .and_then(|machine| self.roster.stations.get(machine));
        let ledger = station.and_then(|station| station.ledger.as_ref());
        ledger
            .is_some_and(|ledger| ledger.is_thinned(reading.time_s - ledger.machine.facts.origin_s))
    }

    /// Changes nothing that lasts, since another reading of the same message may yet be refused.
    pub(super) fn admit(&mut self, reading: Reading) -> Result<Admitted, String> {
        let machine = reading.machine.as_deref().unwrap_or_default();
        for name in std::iter::once(machine).chain(reading.point.as_deref()) {
            if name.trim().is_empty() || name.chars().count() > LONGEST_NAME {
                return Err(format!(
                    "a name must have from 1 to {LONGEST_NAME} characters"
                ));
            }
        }
        if self.is_too_old(&reading) {
            return Err(
                "--keep has thinned the readings of that time, so it can find no place".to_owned(),
            );
        }
        let (stations, expected) = (&self.roster.stations, &mut self.roster.expected);
        let ledger = stations
            .get(machine)
            .and_then(|station| station.ledger.as_ref());
        if !expected.contains_key(machine) {
            let newcomers = || {
                expected
                    .keys()
                    .filter(|name| !stations.contains_key(*name))
                    .count()
            };
            if ledger.is_none()
                && stations.len() + expected.len() >= MOST_MACHINES
                && stations.len() + newcomers() >= MOST_MACHINES
            {
                return Err(format!(
                    "this watch has its limit of {MOST_MACHINES} machines; split the plant among several"
                ));
            }
            let dated = ledger.map_or(reading.dated, |ledger| ledger.machine.facts.start.is_some());
            expected.insert(machine.to_owned(), (dated, Default::default()));
        }
        if let Some((dated, new_points)) = expected.get_mut(machine) {
            if *dated != reading.dated || !reading.time_s.is_finite() {
                let (own, others) = if *dated {
                    ("no date", "dates")
                } else {
                    ("a date", "none")
                };
                return Err(format!(
                    "its time is {own}, and the machine's other readings have {others}"
                ));
            }
            let known = ledger.map_or(&[][..], |ledger| ledger.points());
            if let Some(point) = reading
                .point
                .as_ref()
                .filter(|point| !known.contains(point) && !new_points.contains(point))
            {
                if known.len() + new_points.len() >= MOST_POINTS {
                    return Err(format!("the machine has its limit of {MOST_POINTS} points"));
                }
                new_points.push(point.clone());
            }
        }
        let gear = match &reading.content {
            Content::Levels(_) => None,
            Content::Waveform(recording) => {
                let known = ledger.and_then(|ledger| ledger.machine.facts.rig.as_ref());
                let rpm = reading.rpm.or(recording.rpm);
                let spectrum = &self.routine.options.settings.spectrum;
                match self
                    .intake
                    .outfits
                    .gear(machine, known, recording, rpm, spectrum)
                {
                    Err(_) if reading.rpm == Some(0.0) || reading.running == Some(false) => None,
                    gear => Some(gear?),
                }
            }
        };
        Ok(Admitted { reading, gear })
    }
}
