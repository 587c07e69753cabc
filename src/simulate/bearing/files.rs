//! A simulated run as a folder of IMS-style files, with its rig and its truth.

use std::collections::HashSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};
use serde::{Deserialize, Serialize};

use super::{Scenario, parts};
use crate::atomic;
use crate::attention::ConditionKind;
use crate::bearing::Fault;
use crate::parallel;

const TRUTH_FILE: &str = "truth.json";
const RIG_FILE: &str = "rig.toml";
/// Twenty years after the public IMS tests, which are recognised by their dates.
const START: DateTime = datetime(2024, 3, 1, 8, 0, 0, 0);
/// What file managers leave in a folder that was merely opened.
const LITTER: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

/// What truth.json holds.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Truth {
    format: u32,
    simulated: bool,
    seed: u64,
    fault: Fault,
    second_fault: Option<Fault>,
    condition: Option<ConditionKind>,
    /// From 1.
    channel: Option<usize>,
    growth: Option<String>,
    onset: Option<Onset>,
    failure_time_s: Option<f64>,
    snapshots: usize,
    interval_s: f64,
    severity: Vec<f64>,
    files: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Onset {
    index: usize,
    time_s: f64,
}

impl Scenario {
    /// Writes the run into `folder`, calling `progress` after each snapshot. The folder must be
    /// new, empty, or hold nothing but an earlier simulation, which is replaced.
    pub(crate) fn write(&self, folder: &Path, progress: impl Fn() + Sync) -> io::Result<Truth> {
        self.write_with_gain(folder, &|_, _| 1.0, &progress)
    }

    /// As `write`, with a gain for each snapshot and channel.
    pub(crate) fn write_with_gain(
        &self,
        folder: &Path,
        gain: &(dyn Fn(usize, usize) -> f32 + Sync),
        progress: &(dyn Fn() + Sync),
    ) -> io::Result<Truth> {
        let truth = self.truth()?;
        for path in earlier_files(folder)? {
            fs::remove_file(&path).map_err(|error| failure("remove", &path, &error))?;
        }
        // The truth comes first and the rig last: an interrupted run can then be replaced,
        // but does not pass for a whole one.
        let json = serde_json::to_string_pretty(&truth)?;
        atomic::write(&folder.join(TRUTH_FILE), json + "\n")?;
        parallel::try_map(truth.files.iter().enumerate(), |(index, name)| {
            let mut channels = self.snapshot(index);
            for (channel, samples) in channels.iter_mut().enumerate() {
                let gain = gain(index, channel);
                samples.iter_mut().for_each(|sample| *sample *= gain);
            }
            channels.extend(self.tachometer(index));
            atomic::write(&folder.join(name), columns(&channels)).map(|()| progress())
        })?;
        atomic::write(&folder.join(RIG_FILE), self.rig())?;
        Ok(truth)
    }

    fn truth(&self) -> io::Result<Truth> {
        let indices = 0..self.snapshots;
        let onset = self.onset_index().map(|index| Onset {
            index,
            time_s: self.time_s(index),
        });
        let severity = |index| (self.severity(index) * 1e6).round() / 1e6;
        Ok(Truth {
            format: 1,
            simulated: true,
            seed: self.seed,
            fault: self.fault,
            second_fault: self.second_fault,
            condition: self.condition,
            channel: onset.is_some().then_some(1),
            growth: onset.is_some().then(|| self.growth.name().to_owned()),
            onset,
            failure_time_s: self.failure_time_s(),
            snapshots: self.snapshots,
            interval_s: self.interval_s,
            severity: indices.clone().map(severity).collect(),
            files: indices
                .map(|index| self.file_name(index))
                .collect::<io::Result<_>>()?,
        })
    }

    fn file_name(&self, index: usize) -> io::Result<String> {
        let invalid = |reason| io::Error::new(ErrorKind::InvalidInput, reason);
        if self.interval_s < 1.0 || self.interval_s.fract() != 0.0 {
            return Err(invalid("the interval must be a whole number of seconds"));
        }
        let time = START
            .checked_add(SignedDuration::from_secs(self.time_s(index) as i64))
            .map_err(|_| invalid("the run would end after the year 9999: shorten the interval"))?;
        Ok(time.strftime("%Y.%m.%d.%H.%M.%S").to_string())
    }

    fn rig(&self) -> String {
        let tacho = self.tacho_pulses.map(|pulses| {
            format!(
                "tacho = {}\npulses_per_turn = {pulses}\n",
                self.channels + 1
            )
        });
        format!(
            "# A simulated rig, written by `bearing-rul simulate bearing`.\n\
             format = 1\nrate_hz = {:?}\nrpm = {:?}\nunit = \"g\"\n{}\n\
             [geometry]\nelements = {}\nelement_diameter = {:?}\npitch_diameter = {:?}\n\
             angle_deg = {:?}\n{}",
            self.rate_hz,
            self.rpm,
            tacho.unwrap_or_default(),
            self.geometry.elements,
            self.geometry.element_diameter,
            self.geometry.pitch_diameter,
            self.geometry.angle_deg,
            parts::described(&self.drivetrain()),
        )
    }
}

/// The files of an earlier simulation in `folder`, but for its truth. Anything else is an error.
fn earlier_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(|error| failure("use the folder", folder, &error))?,
    };
    let truth = fs::read(folder.join(TRUTH_FILE))
        .ok()
        .and_then(|bytes| serde_json::from_slice::<Truth>(&bytes).ok())
        .filter(|truth| truth.simulated && truth.format == 1);
    let listed: Option<HashSet<String>> = truth.map(|truth| truth.files.into_iter().collect());
    let mut paths = Vec::new();
    for entry in entries {
        let entry = entry.map_err(|error| failure("read", folder, &error))?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if LITTER.contains(&name.as_str()) {
            continue;
        }
        let simulated = listed.as_ref().is_some_and(|listed| {
            listed.contains(&name)
                || [TRUTH_FILE, RIG_FILE].contains(&name.as_str())
                || name.starts_with(".partial-")
        });
        if !(simulated && entry.file_type()?.is_file()) {
            let message = format!(
                "{} holds {name}, which is not part of a simulated bearing run: \
                 choose a new or empty folder",
                folder.display()
            );
            return Err(io::Error::new(ErrorKind::AlreadyExists, message));
        }
        if name != TRUTH_FILE {
            paths.push(entry.path());
        }
    }
    Ok(paths)
}

fn failure(action: &str, path: &Path, error: &io::Error) -> io::Error {
    let message = format!("cannot {action} {}: {error}", path.display());
    io::Error::new(error.kind(), message)
}

/// A line for each sample and a tab between channels.
fn columns(channels: &[Vec<f32>]) -> Vec<u8> {
    let samples = channels.first().map_or(0, Vec::len);
    let mut text = Vec::with_capacity(8 * samples * channels.len());
    for sample in 0..samples {
        for (column, channel) in channels.iter().enumerate() {
            push_decimal(&mut text, channel[sample]);
            let last = column + 1 == channels.len();
            text.push(if last { b'\n' } else { b'\t' });
        }
    }
    text
}

/// Four decimals, by integer arithmetic: float formatting would take most of the run's time.
fn push_decimal(text: &mut Vec<u8>, value: f32) {
    let mut rest = (f64::from(value.abs()) * 1e4 + 0.5) as u64;
    if value < 0.0 && rest > 0 {
        text.push(b'-');
    }
    let start = text.len();
    while rest > 0 || text.len() - start < "0.0000".len() {
        if text.len() - start == 4 {
            text.push(b'.');
        }
        text.push(b'0' + (rest % 10) as u8);
        rest /= 10;
    }
    text[start..].reverse();
}

#[cfg(test)]
mod tests {
    use super::*;

    fn short(snapshots: usize, interval_s: f64) -> Scenario {
        Scenario {
            snapshots,
            interval_s,
            samples: 64,
            ..Scenario::default()
        }
    }

    fn names(folder: &Path) -> Vec<String> {
        let name = |entry: io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string();
        let entries = folder.read_dir().unwrap();
        let mut names: Vec<String> = entries.map(|entry| name(entry).unwrap()).collect();
        names.sort();
        names
    }

    #[test]
    fn samples_are_written_to_four_decimals() {
        let text = columns(&[vec![0.0, -0.00004, 123.5], vec![-0.07516, 1.0, 0.99999]]);
        let expected = "0.0000\t-0.0752\n0.0000\t1.0000\n123.5000\t1.0000\n";
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }

    #[test]
    fn an_earlier_simulation_is_replaced_whole() {
        let folder = tempfile::tempdir().unwrap();
        short(5, 60.0).write(folder.path(), || ()).unwrap();
        short(2, 600.0).write(folder.path(), || ()).unwrap();
        let (first, second) = ("2024.03.01.08.00.00", "2024.03.01.08.10.00");
        assert_eq!(names(folder.path()), [first, second, RIG_FILE, TRUTH_FILE]);
    }

    #[test]
    fn a_folder_with_anything_else_is_left_as_it_is() {
        for (simulated_before, name) in [
            (false, "2024.03.01.08.00.00"),
            (false, RIG_FILE),
            (false, TRUTH_FILE),
            (true, "2025.01.01.00.00.00"),
        ] {
            let folder = tempfile::tempdir().unwrap();
            if simulated_before {
                short(3, 60.0).write(folder.path(), || ()).unwrap();
            }
            fs::write(folder.path().join(name), "{}").unwrap();
            let before = names(folder.path());
            let error = short(2, 600.0).write(folder.path(), || ()).unwrap_err();
            assert!(error.to_string().contains(name), "{error}");
            assert_eq!(names(folder.path()), before);
            assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"{}");
        }
    }

    #[test]
    fn times_that_a_file_name_cannot_hold_are_refused() {
        let folder = tempfile::tempdir().unwrap();
        for interval_s in [0.5, 1.5, 1e300] {
            assert!(short(3, interval_s).write(folder.path(), || ()).is_err());
        }
        assert!(names(folder.path()).is_empty());
    }
}
