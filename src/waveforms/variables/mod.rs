//! Files that hold named arrays and settings, perhaps in groups: MAT, HDF5, TDMS, `.npz`, JSON and
//! UFF. A reader lists what it finds, each thing under its path, and one rule makes the recording.

mod scopes;
mod selection;

use super::array::{Feed, Shape};
use super::options::ReadOptions;
use super::track::Track;
use crate::plant::recording::Recording;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::{Label, Role, Standing};

/// Shorter arrays are settings, not signals.
pub(super) const LEAST_SIGNAL_LENGTH: usize = 32;
/// Longer texts state no setting.
pub(super) const MAX_TEXT_BYTES: usize = 4096;
/// The readers recurse, so deeper nesting could overflow the stack.
const MAX_DEPTH: usize = 16;
/// Bounds the time that a file of countless small arrays can take.
const MAX_ENTRIES: usize = 100_000;

/// An array's name after those of the groups that hold it. An attribute lies under its array.
pub(super) type Path = Vec<String>;

pub(super) fn child(path: &[String], name: &str) -> Path {
    path.iter().cloned().chain([name.to_owned()]).collect()
}

/// The path of an element of a list, from its index.
pub(super) fn numbered(path: &[String], index: usize) -> Path {
    let (name, groups) = path
        .split_last()
        .map_or(("", path), |(name, groups)| (name, groups));
    child(groups, format!("{name} {}", index + 1).trim())
}

/// Whether groups or lists are nested beyond what any recording needs.
pub(super) fn is_too_deep(path: &[String]) -> bool {
    path.iter()
        .map(|name| 1 + name.matches(' ').count() / 2)
        .sum::<usize>()
        > MAX_DEPTH
}

/// A text that is stored as one number for each character.
pub(super) fn text_of(codes: &[f64]) -> String {
    let characters = codes.iter().filter_map(|&code| char::from_u32(code as u32));
    characters.filter(|&character| character != '\0').collect()
}

/// The label of the series at `path`. A name such as `data` says nothing without its group's.
pub(super) fn label_of(path: &[String]) -> Label {
    let mut label = Label::default();
    for name in path.iter().rev().filter(|name| !name.is_empty()) {
        if !label.is_generic() {
            break;
        }
        let outer = Label::new(name);
        if outer.is_generic() && !label.name.is_empty() {
            continue;
        }
        let name = if label.name.is_empty() {
            outer.name
        } else {
            format!("{}.{}", outer.name, label.name)
        };
        label = Label {
            name,
            unit: label.unit.or(outer.unit),
        };
    }
    label
}

pub(super) struct Series {
    pub(super) path: Path,
    pub(super) track: Track,
}

pub(super) struct Variables<'a> {
    pub(super) options: &'a ReadOptions,
    /// The columns of a matrix share its path.
    pub(super) series: Vec<Series>,
    pub(super) numbers: Vec<(Path, f64)>,
    /// A list of texts is joined by tabs.
    texts: Vec<(Path, String)>,
    /// The names of series that a reader has ruled out.
    pub(super) left_out: Vec<String>,
    channels: usize,
    samples: usize,
    entries: usize,
}

impl<'a> Variables<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            series: Vec::new(),
            numbers: Vec::new(),
            texts: Vec::new(),
            left_out: Vec::new(),
            channels: 0,
            samples: 0,
            entries: 0,
        }
    }

    /// Counts an array, a group or an attribute against the limit.
    pub(super) fn count_entry(&mut self) -> Result<(), Flaw> {
        self.entries += 1;
        if self.entries > MAX_ENTRIES {
            return Err(Flaw::new(format!(
                "the file holds more than {MAX_ENTRIES} arrays; save the signal alone as one numeric array"
            )));
        }
        Ok(())
    }

    /// Counts series and their samples against the limits, before they are read.
    pub(super) fn admit(&mut self, channels: usize, samples: usize) -> Result<(), Flaw> {
        self.channels = self.channels.saturating_add(channels);
        self.samples = self.samples.saturating_add(samples);
        self.options.check(self.channels, self.samples)
    }

    /// Whether an array of this `length` is a series. A tachometer may have given few pulses.
    pub(super) fn is_series(path: &[String], length: usize) -> bool {
        let is_pulses = |label: Label| label.role() == Role::Auxiliary && label.is_of_the_shaft();
        length >= LEAST_SIGNAL_LENGTH || length > 1 && is_pulses(label_of(path))
    }

    /// Takes an array of numbers. `feed` is not called unless it is a setting or a series.
    pub(super) fn array(&mut self, path: &[String], shape: Shape, feed: Feed) -> Result<(), Flaw> {
        if shape.count() == 1 {
            self.number(path, feed(1)?[0]);
        } else if Self::is_series(path, shape.length) {
            self.admit(shape.channels, shape.count())?;
            for track in shape.read(feed, &label_of(path))? {
                self.push(path, track);
            }
        }
        Ok(())
    }

    /// Takes a series that has been admitted.
    pub(super) fn push(&mut self, path: &[String], mut track: Track) {
        // The `x` of `gyro` or of `force` is no vibration.
        let is_other = |group: &String| {
            matches!(Label::new(group).role(), Role::Auxiliary | Role::Rpm)
                || Label::new(group).standing() == Standing::Doubtful
        };
        if track.label.vibration_unit().is_none() && path.iter().rev().nth(1).is_some_and(is_other)
        {
            track.standing = Standing::Doubtful;
        }
        self.series.push(Series {
            path: path.to_vec(),
            track,
        });
    }

    pub(super) fn number(&mut self, path: &[String], value: f64) {
        self.numbers.push((path.to_vec(), value));
    }

    pub(super) fn text(&mut self, path: &[String], text: &str) {
        match text.trim().parse() {
            Ok(value) => self.number(path, value),
            Err(_) if text.len() <= MAX_TEXT_BYTES => {
                self.texts.push((path.to_vec(), text.trim().to_owned()))
            }
            Err(_) => {}
        }
    }

    pub(super) fn assemble(mut self) -> Result<Recording, Flaw> {
        if self
            .series
            .iter()
            .any(|series| series.track.is_out_of_memory())
        {
            return Err(Flaw::out_of_memory());
        }
        let facts = scopes::apply(&mut self.series, &self.numbers, &self.texts);
        selection::select(self.series, facts, self.left_out)?.assemble()
    }
}
