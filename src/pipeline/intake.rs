//! Files to measurements, in parallel, sparing those that the cache holds.

use std::collections::HashMap;
use std::io;

use super::cache::{Cache, Stamp};
use crate::folders::snapshot::Snapshot;
use crate::monitor::{Duty, Measurement, Measurer, Record, Skip};
use crate::parallel;
use crate::plant::reading::{Content, Reading};
use crate::plant::recording::Recording;

const CACHE: &str = "features";
/// Files are read this many at a time for each thread.
const BATCH: usize = 64;

/// Called for each file that is read, with the number of files to read.
pub(crate) type Progress<'a> = &'a (dyn Fn(usize) + Sync);

pub(super) struct Intake {
    /// One for each snapshot.
    pub(super) records: Vec<Record>,
    /// The files that the cache did not spare.
    pub(super) files_read: usize,
    pub(super) unsaved: Option<io::Error>,
}

impl Intake {
    pub(super) fn of(
        snapshots: &[Snapshot],
        measurer: &Measurer,
        cache: &Cache,
        progress: Progress,
    ) -> Self {
        let mut known: HashMap<Stamp, Record> =
            cache.load::<Vec<_>>(CACHE).into_iter().flatten().collect();
        let stamps: Vec<Stamp> = snapshots.iter().map(Stamp::of).collect();
        // A failure to read may pass, as a lock or a lost connection does, so it is tried again.
        let look_up = |stamp| known.remove(stamp).filter(Result::is_ok);
        let known: Vec<Option<Record>> = stamps.iter().map(look_up).collect();
        let unknown = snapshots.iter().zip(&known);
        let unknown: Vec<&Snapshot> = unknown
            .filter_map(|(snapshot, known)| known.is_none().then_some(snapshot))
            .collect();
        let mut fresh = measure_files(&unknown, measurer, progress).into_iter();
        let records = known.into_iter();
        let records: Vec<Record> = records
            .filter_map(|one| one.or_else(|| fresh.next()))
            .collect();
        let store = || cache.store(CACHE, &stamps.iter().zip(&records).collect::<Vec<_>>());
        Self {
            unsaved: (!unknown.is_empty()).then(store).and_then(Result::err),
            files_read: unknown.len(),
            records,
        }
    }
}

/// Reads and measures files in parallel. The samples are dropped at once.
pub(crate) fn measure_files(
    snapshots: &[&Snapshot],
    measurer: &Measurer,
    progress: Progress,
) -> Vec<Record> {
    let read = |snapshot: &Snapshot| {
        // A logger may write anything at a standstill, or nothing.
        if duty_of(snapshot).stands() {
            return Err(Skip::DeclaredStandstill);
        }
        let recording = snapshot
            .read()
            .map_err(|error| Skip::Unreadable(error.reason()))?;
        let measurement = measure_recording(recording, duty_of(snapshot), measurer)?;
        Ok(Measurement {
            point: snapshot.point.clone(),
            ..measurement
        })
    };
    let measure = |snapshot: &&Snapshot| {
        let record = read(snapshot);
        progress(snapshots.len());
        record
    };
    let mut records = Vec::with_capacity(snapshots.len());
    for batch in snapshots.chunks(BATCH * rayon::current_num_threads()) {
        let fresh = parallel::map(batch, measure);
        // The copies are made on this thread. Left where they were made, the small results would
        // pin the holes of the freed samples, and memory would grow with every file.
        records.extend_from_slice(&fresh);
    }
    records
}

fn measure_recording(mut recording: Recording, duty: Duty, measurer: &Measurer) -> Record {
    measurer.rig().name_channels(&mut recording);
    let rpm = Some(measurer.rig().rpm_of(duty.rpm, &recording));
    measurer.measure_recording(&recording, Duty { rpm, ..duty })
}

/// A waveform needs the `measurer`.
pub(crate) fn measure_reading(reading: Reading, measurer: Option<&Measurer>) -> Record {
    let Reading {
        rpm,
        drive_hz,
        load,
        running,
        ..
    } = reading;
    let duty = Duty {
        rpm,
        drive_hz,
        load,
        running,
    };
    let mut measurement = match (reading.content, measurer) {
        (Content::Levels(levels), _) => Measurement::of_named_levels(levels, duty)
            .map_err(|error| Skip::Unreadable(error.to_string()))?,
        (Content::Waveform(_), _) if duty.stands() => return Err(Skip::DeclaredStandstill),
        (Content::Waveform(recording), Some(measurer)) => {
            measure_recording(*recording, duty, measurer)?
        }
        (Content::Waveform(_), None) => {
            return Err(Skip::Unreadable("a waveform needs a rig".to_owned()));
        }
    };
    for (name, celsius) in &reading.temperatures_c {
        measurement = measurement.with_temperature(name, *celsius);
    }
    Ok(Measurement {
        point: reading.point,
        ..measurement
    })
}

fn duty_of(snapshot: &Snapshot) -> Duty {
    Duty {
        rpm: snapshot.rpm,
        drive_hz: snapshot.drive_hz,
        load: snapshot.load,
        running: snapshot.running,
    }
}
