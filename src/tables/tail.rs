//! Tables that grow or are replaced.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::files::{Named, table_files};
use super::levels::Levels;
use crate::plant::facts::RigRequest;
use crate::plant::reading::{Content, Reading};
use crate::vocabulary::error::ReadError;

/// A file's size and the time of its latest change.
type Mark = Option<(u64, Option<SystemTime>)>;

pub(crate) struct Tail {
    root: PathBuf,
    marks: Vec<Mark>,
    /// For each machine and point, the sum of its readings' digests and the time of the latest.
    given: HashMap<(Option<String>, Option<String>), (u64, f64)>,
    pub(crate) warnings: Vec<String>,
}

/// Changes with a value that has been corrected, or was read half-written.
fn digest(reading: &Reading) -> u64 {
    let mut hasher = DefaultHasher::new();
    let duty = [reading.rpm, reading.drive_hz, reading.load].map(|value| value.map(f64::to_bits));
    (reading.time_s.to_bits(), duty, reading.running).hash(&mut hasher);
    if let Content::Levels(levels) = &reading.content {
        (levels.iter()).for_each(|(_, level)| level.to_bits().hash(&mut hasher));
    }
    hasher.finish()
}

impl Tail {
    pub(crate) fn new(root: &Path) -> Self {
        Self {
            root: root.to_owned(),
            marks: Vec::new(),
            given: HashMap::new(),
            warnings: Vec::new(),
        }
    }

    /// Hands `take` each machine's readings that have not been given, in time order. A point whose
    /// earlier readings have changed gives all of them again. Nothing is read while the files are
    /// unchanged, and all of them are once one has changed. `exclude` is the folder of our own results.
    pub(crate) fn poll(
        &mut self,
        exclude: Option<&Path>,
        request: &RigRequest,
        take: &mut dyn FnMut(Vec<Reading>),
    ) -> Result<(), ReadError> {
        let files = &table_files(&self.root, exclude);
        let mark = |(file, _): &Named| {
            file.metadata()
                .ok()
                .map(|found| (found.len(), found.modified().ok()))
        };
        let marks: Vec<Mark> = files.iter().map(mark).collect();
        if marks == self.marks {
            return Ok(());
        }
        let levels = Levels::read(&self.root, files, request)?;
        self.warnings.clone_from(&levels.account.warnings);
        let mut outcome = Ok(());
        for (place, name) in levels.names().enumerate() {
            let (machine, mut readings) = (name.map(str::to_owned), Vec::new());
            let read = levels.readings(place).map(|own| {
                own.all(&mut |reading, spot| {
                    let (machine, place) = (machine.clone(), spot.to_string());
                    readings.push(Reading {
                        machine,
                        place,
                        ..reading
                    });
                });
                self.warnings.extend(own.warning);
            });
            outcome = outcome.and(read);
            readings.retain(
                |reading| !matches!(&reading.content, Content::Levels(levels) if levels.is_empty()),
            );
            let mut sums: HashMap<Option<String>, (u64, u64, f64)> = HashMap::new();
            let given = |point: &Option<String>| {
                self.given
                    .get(&(machine.clone(), point.clone()))
                    .copied()
                    .unwrap_or((0, f64::NEG_INFINITY))
            };
            for reading in &readings {
                let (old, all, latest_s) = sums.entry(reading.point.clone()).or_default();
                (*all, *latest_s) = (all.wrapping_add(digest(reading)), reading.time_s);
                if reading.time_s <= given(&reading.point).1 {
                    *old = *all;
                }
            }
            readings.retain(|reading| {
                let (sum, latest_s) = given(&reading.point);
                reading.time_s > latest_s || sums[&reading.point].0 != sum
            });
            (self.given)
                .extend(sums.into_iter().map(|(point, (_, all, latest_s))| {
                    ((machine.clone(), point), (all, latest_s))
                }));
            if !readings.is_empty() {
                take(readings);
            }
        }
        self.marks = if outcome.is_ok() { marks } else { Vec::new() };
        outcome
    }
}
