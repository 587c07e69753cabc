//! Small tables in many layouts, read to the readings that they hold.

mod layouts;
#[cfg(feature = "cli")]
mod live;
mod refusals;

use std::path::Path;

use super::files::table_files;
use super::levels::Levels;
use crate::plant::facts::RigRequest;
use crate::plant::reading::{Content, Reading};
use crate::vocabulary::error::ReadError;

/// 2025-02-03 at midnight, UTC.
const START_S: f64 = 1_738_540_800.0;

/// A reading as `machine/point hours: level unit, ...`.
fn in_words(reading: &Reading) -> String {
    let content = match &reading.content {
        Content::Levels(levels) => {
            let level = |(gauge, level): &(crate::vocabulary::gauge::Gauge, f64)| {
                let kind = gauge
                    .unit
                    .map_or(format!("{:?}", gauge.quantity).to_lowercase(), |unit| {
                        unit.to_string()
                    });
                format!("{} {kind}", (level * 1e4).round() / 1e4)
            };
            levels.iter().map(level).collect::<Vec<_>>().join(", ")
        }
        Content::Waveform(recording) => format!("{} samples", recording.channels[0].samples.len()),
    };
    let [machine, point] =
        [&reading.machine, &reading.point].map(|name| name.clone().unwrap_or_default());
    let hours = (reading.time_s - if reading.dated { START_S } else { 0.0 }) / 3600.0;
    let rpm = reading
        .rpm
        .map_or(String::new(), |rpm| format!(" at {rpm}"));
    format!("{machine}/{point} {hours}: {content}{rpm}")
}

fn open(root: &Path) -> Result<Levels, ReadError> {
    Levels::read(root, &table_files(root, None), &RigRequest::default())
}

fn readings(levels: &Levels) -> Result<Vec<String>, ReadError> {
    let mut all = Vec::new();
    for (place, name) in levels.names().enumerate() {
        let machine = name.map(str::to_owned);
        levels.readings(place)?.all(&mut |reading, _| {
            all.push(in_words(&Reading {
                machine: machine.clone(),
                ..reading
            }))
        });
    }
    Ok(all)
}

/// A folder with these files, in which `@0` and `@1` stand for the first two hours.
fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let text = text
            .replace("@0", "2025-02-03T00:00:00Z")
            .replace("@1", "2025-02-03T01:00:00Z");
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// Also reads them again with the mapping that was proposed, which must change nothing.
fn read(files: &[(&str, &str)]) -> Result<Vec<String>, ReadError> {
    let folder = folder_of(files);
    let levels = open(folder.path())?;
    let found = readings(&levels)?;
    let written = levels.intake.decoder.mapping.to_string();
    if files.iter().all(|(name, _)| *name != "rig.toml") {
        std::fs::write(folder.path().join("rig.toml"), &written).unwrap();
        assert_eq!(readings(&open(folder.path())?)?, found, "{written}");
    }
    Ok(found)
}
