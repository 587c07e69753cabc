//! The files that MATLAB and Octave save, but for v7.3, which is HDF5.

mod level4;
mod level5;
mod octave;

use std::io::BufRead;

use super::options::ReadOptions;
use super::variables::{Series, Variables, child};
use crate::order::sort_by;
use crate::plant::recording::Layout;
use crate::plant::recording::Recording;
use crate::vocabulary::error::Flaw;

/// The sensors of the CWRU rig: drive end, fan end and base.
const CWRU_SENSORS: [&str; 3] = ["DE", "FE", "BA"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Version {
    Level4,
    Level5,
    Hdf5,
    OctaveText,
}

impl Version {
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        match level5::version(head) {
            Some(1) => Some(Self::Level5),
            Some(_) => Some(Self::Hdf5),
            None if level4::has_header(head) => Some(Self::Level4),
            None => octave::has_header(head).then_some(Self::OctaveText),
        }
    }
}

pub(super) fn read(
    version: Version,
    input: &mut dyn BufRead,
    file_bytes: u64,
    options: &ReadOptions,
) -> Result<Recording, Flaw> {
    let mut found = Variables::new(options);
    match version {
        Version::Level4 => level4::read(input, file_bytes, &mut found)?,
        Version::OctaveText => octave::read(input, &mut found)?,
        Version::Level5 | Version::Hdf5 => level5::read(input, file_bytes, &mut found)?,
    }
    assemble(found)
}

/// The recording in a workspace, which may be laid out as a public data set's are.
pub(super) fn assemble(mut found: Variables) -> Result<Recording, Flaw> {
    let layout = take_cwru(&mut found).or_else(|| take_mfpt(&mut found));
    Ok(Recording {
        layout,
        ..found.assemble()?
    })
}

fn number(found: &Variables, name: &str) -> Option<f64> {
    let named = found
        .numbers
        .iter()
        .find(|(path, _)| path.last().is_some_and(|last| last == name));
    named.map(|(_, value)| *value)
}

/// The run's number and the sensor's rank in a name such as `X105_DE_time`.
fn cwru_name(series: &Series) -> Option<(&str, usize)> {
    let name = series.track.label.name.strip_prefix('X')?;
    let (run, sensor) = name.strip_suffix("_time")?.split_once('_')?;
    let rank = CWRU_SENSORS.iter().position(|known| *known == sensor)?;
    run.bytes()
        .all(|byte| byte.is_ascii_digit())
        .then_some((run, rank))
}

/// A few CWRU files also hold another run. Theirs is the one with a speed, else the later one.
fn take_cwru(found: &mut Variables) -> Option<Layout> {
    let speed_name = |run: &str| format!("X{run}RPM");
    let runs = found
        .series
        .iter()
        .filter_map(cwru_name)
        .map(|(run, _)| run);
    let run = runs
        .max_by_key(|run| (number(found, &speed_name(run)).is_some(), *run))?
        .to_owned();
    let sensor = |series: &Series| {
        cwru_name(series)
            .filter(|name| name.0 == run)
            .map(|name| name.1)
    };
    sort_by(&mut found.series, |a, b| sensor(a).cmp(&sensor(b)));
    let others = found
        .series
        .extract_if(.., |series| sensor(series).is_none());
    found
        .left_out
        .extend(others.map(|series| series.track.label.name));
    let is_another_speed = |name: &String| name.ends_with("RPM") && *name != speed_name(&run);
    found
        .numbers
        .retain(|(path, _)| !path.last().is_some_and(is_another_speed));
    Some(Layout::Cwru)
}

/// In MFPT's files `gs` is the signal in g, `sr` its rate and `rate` the shaft's speed in Hz.
fn take_mfpt(found: &mut Variables) -> Option<Layout> {
    let (rate_hz, shaft_hz) = (number(found, "sr")?, number(found, "rate")?);
    let signal = found
        .series
        .iter_mut()
        .find(|series| series.track.label.name == "gs")?;
    signal.track.label.unit = Some("g".to_owned());
    let speed = child(&signal.path, "shaft rate (Hz)");
    found.number(&speed, shaft_hz);
    // The set's field recordings have the same layout, but other bearings and speeds.
    (shaft_hz == 25.0 && [48_828.0, 97_656.0].contains(&rate_hz)).then_some(Layout::Mfpt)
}
