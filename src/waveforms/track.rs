//! A column of numbers on its way to becoming a channel, a sample rate or a speed.

use super::time_axis::TimeAxis;
use crate::plant::companion::{Companion, Values};
use crate::vocabulary::label::{Label, Role, Standing};

/// A column that has only climbed for this many rows is no signal, and its samples are dropped.
const PROOF_ROWS: usize = 1 << 16;
/// A column with more different texts is no key, and each row would search them all.
const MOST_KEYS: usize = 4096;
/// Fewer steps than this prove no counter.
const LEAST_RAMP_STEPS: usize = 16;
/// A ramp steps its usual way at least this many times as often as back, and a square wave as often.
const RAMP_BIAS: f64 = 1.5;

/// One column of any format. An unlabelled one is kept both as a signal and as a time axis until
/// its values show which it is.
pub(super) struct Track {
    pub(super) label: Label,
    pub(super) role: Role,
    pub(super) standing: Standing,
    /// The word for a position in the file: "line" or "sample".
    pub(super) place: &'static str,
    /// With NaN for a missing value. Empty if the column is of no further use.
    pub(super) samples: Vec<f32>,
    pub(super) axis: Option<TimeAxis>,
    /// The position of the first missing value, and what stands there.
    pub(super) gap: Option<(usize, String)>,
    /// The same for the first value that is neither a number nor missing.
    pub(super) defect: Option<(usize, String)>,
    /// For a column of texts: those that its values number, from 0.
    pub(super) texts: Vec<String>,
    storage: Storage,
    length: usize,
    expected: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Storage {
    Kept,
    Dropped,
    OutOfMemory,
}

impl Track {
    /// Room is made for `expected` samples once the column proves to be a signal.
    pub(super) fn new(label: Label, place: &'static str, expected: usize) -> Self {
        let role = label.role();
        let useless = role == Role::Auxiliary && !label.is_of_the_shaft() && !label.is_calendar();
        Self {
            axis: match role {
                Role::Time => Some(TimeAxis::clock()),
                Role::Index => Some(TimeAxis::counter()),
                _ if useless
                    || label.rpm_per_unit().is_some()
                    || label.vibration_unit().is_some() =>
                {
                    None
                }
                _ => Some(TimeAxis::default()),
            },
            storage: if useless || role == Role::Time {
                Storage::Dropped
            } else {
                Storage::Kept
            },
            standing: label.standing(),
            label,
            role,
            place,
            length: 0,
            expected,
            samples: Vec::new(),
            gap: None,
            defect: None,
            texts: Vec::new(),
        }
    }

    /// For formats that hold no times among their signals.
    pub(super) fn signal(label: Label, expected: usize) -> Self {
        let mut track = Self::new(label, "sample", expected);
        if matches!(track.role, Role::Time | Role::Index | Role::Unknown) {
            (track.role, track.axis, track.storage) = (Role::Unknown, None, Storage::Kept);
        }
        track
    }

    /// For a column of texts, which may tell what recording or channel each row belongs to.
    pub(super) fn key(label: Label) -> Self {
        Self {
            label,
            role: Role::Auxiliary,
            axis: None,
            ..Self::new(Label::default(), "line", 0)
        }
    }

    pub(super) fn len(&self) -> usize {
        self.length
    }

    /// Whether the samples take memory.
    pub(super) fn is_stored(&self) -> bool {
        self.storage == Storage::Kept
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.storage == Storage::OutOfMemory
    }

    /// Whether neither the label nor a steady rise rules the column out. It is cheap to ask.
    pub(super) fn may_be_signal(&self) -> bool {
        let counts =
            |axis: &TimeAxis| axis.climbs() || self.role == Role::Index && axis.counts_rows();
        matches!(self.role, Role::Unknown | Role::Index) && !self.axis.as_ref().is_some_and(counts)
    }

    /// Whether the column is a signal when judged by itself.
    pub(super) fn is_signal(&self) -> bool {
        self.may_be_signal() && (self.standing == Standing::Vibration || !is_ramp(&self.samples))
    }

    /// Gives the column a name or a unit that was stored apart from its values.
    pub(super) fn relabel(&mut self, label: Label) {
        let role = label.role();
        if self.is_stored() && (role != Role::Time || self.axis.is_some()) {
            self.role = role;
        }
        (self.standing, self.label) = (label.standing(), label);
    }

    /// Adds values, of which the first is at `position` in the file.
    pub(super) fn extend(
        &mut self,
        values: impl ExactSizeIterator<Item = f64> + Clone,
        position: usize,
    ) {
        self.length += values.len();
        if let Some(axis) = &mut self.axis {
            for (value, position) in values.clone().zip(position..) {
                axis.push(value, position);
                if self.role != Role::Time && axis.oscillates() {
                    break;
                }
            }
            if self.role != Role::Time && axis.oscillates() {
                self.axis = None;
            }
        }
        if self.length > PROOF_ROWS
            && self.is_stored()
            && self.role != Role::Auxiliary
            && self.axis.as_ref().is_some_and(TimeAxis::climbs)
        {
            (self.storage, self.samples) = (Storage::Dropped, Vec::new());
            self.role = if self.role == Role::Index {
                Role::Index
            } else {
                Role::Time
            };
        }
        if self.is_stored() {
            self.keep(values, position);
        }
    }

    fn keep(&mut self, values: impl ExactSizeIterator<Item = f64>, position: usize) {
        let before = self.samples.len();
        if self.axis.is_none() {
            // An estimate may be too large where the samples are not.
            let _ = (self.samples)
                .try_reserve_exact(std::mem::take(&mut self.expected).saturating_sub(before));
        }
        if self.samples.try_reserve(values.len()).is_err() {
            (self.storage, self.samples) = (Storage::OutOfMemory, Vec::new());
            return;
        }
        self.samples.extend(values.map(|value| value as f32));
        let added = &self.samples[before..];
        // A fold vectorises where a search would not.
        if added
            .iter()
            .fold(true, |all, sample| all & sample.is_finite())
        {
            return;
        }
        let first = |test: fn(&f32) -> bool, what: &str| {
            Some((position + added.iter().position(test)?, what.to_owned()))
        };
        self.gap = self
            .gap
            .take()
            .or_else(|| first(|sample| sample.is_nan(), "NaN"));
        self.defect = self
            .defect
            .take()
            .or_else(|| first(|sample| sample.is_infinite(), "an infinite value"));
    }

    /// Adds `count` rows that have `what` to show that their values are missing.
    pub(super) fn push_gaps(
        &mut self,
        count: usize,
        position: usize,
        what: impl FnOnce() -> String,
    ) {
        self.gap.get_or_insert_with(|| (position, what()));
        self.extend(std::iter::repeat_n(f64::NAN, count), position);
    }

    /// Adds a row to a column of texts. One with many different texts is no key, and is dropped.
    pub(super) fn push_text(&mut self, text: &[u8]) {
        let mut number = 0;
        if self.is_stored() {
            let text = String::from_utf8_lossy(text);
            number = self
                .texts
                .iter()
                .rposition(|known| *known == text)
                .unwrap_or_else(|| {
                    self.texts.push(text.into_owned());
                    self.texts.len() - 1
                });
            if number > MOST_KEYS {
                (self.storage, self.samples) = (Storage::Dropped, Vec::new());
            }
        }
        self.extend(std::iter::once(number as f64), 0);
    }

    /// Adds a row that has `what` in place of a number.
    pub(super) fn push_defect(&mut self, position: usize, what: impl FnOnce() -> String) {
        self.defect.get_or_insert_with(|| (position, what()));
        self.push_gaps(1, position, String::new);
    }

    /// The `rows` of the column as one of their own, unless its values have not been kept.
    pub(super) fn part(&self, label: Label, rows: impl Iterator<Item = usize>) -> Option<Self> {
        let times = self.axis.as_ref().and_then(TimeAxis::values);
        if times.is_none() && !self.is_stored() {
            return None;
        }
        let mut part = Self::new(label, "sample", 0);
        for (row, position) in rows.zip(1..) {
            let value = times.map_or_else(|| self.samples[row].into(), |times| times[row]);
            part.extend(std::iter::once(value), position);
        }
        Some(Self {
            defect: self.defect.clone(),
            ..part
        })
    }

    /// The column as one that a user may name as the tachometer, if it may be that.
    pub(super) fn into_companion(self) -> Option<Companion> {
        let times = self.axis.as_ref().and_then(TimeAxis::values);
        let values = match times {
            _ if self.label.name.is_empty()
                || self.role == Role::Index
                || !self.texts.is_empty() =>
            {
                return None;
            }
            Some(times) => Values::Times(times.to_vec()),
            None if self.is_stored() => Values::Samples(self.samples),
            None => return None,
        };
        Some(Companion {
            name: self.label.name,
            unit: self.label.unit,
            is_rpm: false,
            values,
        })
    }
}

/// Whether `samples` move in small steps one way only and jump back, as counters and encoders do.
/// Vibration shows small steps both ways within a few samples.
fn is_ramp(samples: &[f32]) -> bool {
    let (mut least, mut most) = (f32::INFINITY, f32::NEG_INFINITY);
    // For rises and for falls: how many, and the smallest.
    let mut ways = [(0, f32::INFINITY); 2];
    for pair in samples.windows(2) {
        (least, most) = (
            least.min(pair[0]).min(pair[1]),
            most.max(pair[0]).max(pair[1]),
        );
        let step = pair[1] - pair[0];
        if step.abs() > 0.0 {
            let way = &mut ways[usize::from(step < 0.0)];
            *way = (way.0 + 1, way.1.min(step.abs()));
        }
        if ways[0].1.max(ways[1].1) <= (most - least) / 2.0 {
            return false;
        }
    }
    let (rare, usual) = (ways[0].0.min(ways[1].0), ways[0].0.max(ways[1].0));
    usual >= LEAST_RAMP_STEPS && usual as f64 >= RAMP_BIAS * rare as f64
}
