//! The snapshots since the latest usable one, and whether they put the verdict out of date.

use serde::{Deserialize, Serialize};

use super::normal::DAY_S;
use super::sensor::LASTING;
use super::{Concern, Skip};

/// A standstill that nobody declared is ordinary up to four weeks, and up to this multiple of the
/// longest so far. Beyond that, the sensor may have come off.
const ORDINARY: (f64, f64) = (28.0 * DAY_S, 5.0);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Absence {
    /// When the present standstill began, and for how long it has lasted if nobody declared it.
    since_s: Option<f64>,
    undeclared_s: f64,
    longest_quiet_s: f64,
    /// The snapshots that were skipped for another reason, and the latest such.
    skipped: Option<(usize, Skip)>,
    /// Whether snapshots are so rare that one that is missed is too many.
    are_rare: bool,
}

impl Absence {
    pub(super) fn after_standstill(for_s: f64) -> Self {
        Self {
            longest_quiet_s: for_s,
            ..Self::default()
        }
    }

    /// How long the machine has stood, if it stands.
    pub(super) fn stood_s(&self, time_s: f64) -> Option<f64> {
        self.since_s.map(|since_s| time_s - since_s)
    }

    /// A usable snapshot has come.
    pub(super) fn end(&mut self, time_s: f64) {
        let stood_s = self.stood_s(time_s).unwrap_or(0.0);
        *self = Self::after_standstill(self.longest_quiet_s.max(stood_s));
    }

    pub(super) fn push(&mut self, time_s: f64, skip: &Skip, are_rare: bool) {
        self.are_rare = are_rare;
        if skip.is_standstill() {
            let stood_s = time_s - *self.since_s.get_or_insert(time_s);
            self.undeclared_s = if *skip == Skip::DeclaredStandstill {
                0.0
            } else {
                stood_s
            };
        } else {
            let count = self.skipped.as_ref().map_or(0, |(count, _)| *count);
            self.skipped = Some((count + 1, skip.clone()));
        }
    }

    pub(super) fn concern(&self) -> Option<Concern> {
        let skipped =
            (self.skipped.clone()).filter(|(count, _)| self.are_rare || *count >= LASTING);
        let for_s = self.undeclared_s;
        let is_long = for_s > ORDINARY.0.max(ORDINARY.1 * self.longest_quiet_s);
        (skipped.map(|(count, reason)| Concern::Skipped { count, reason }))
            .or(is_long.then_some(Concern::Quiet { for_s }))
    }
}
