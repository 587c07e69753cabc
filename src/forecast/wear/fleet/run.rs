//! One finished run of a fleet.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{FleetError, FleetRig};
use crate::forecast::wear::pace::{Law, Pace};
use crate::forecast::wear::{LevelKind, Sign, Wearing};

/// A curve keeps this many points, evenly spaced in ln(left / (1 − left)) between ± this bound.
const CURVE_POINTS: u32 = 160;
const LOG_ODDS: f64 = 8.0;
/// A curve is replayed with its run's number of snapshots, within these bounds.
const REPLAYED: (usize, usize) = (10, 5000);
/// That number, for a fleet file that lacks it.
const USUAL_SNAPSHOTS: usize = 1000;
/// Of a run's alarms, this many moments are kept, and the last.
const MOMENTS: usize = 40;
/// Shares and severities are rounded to one part in these, which keeps the file short.
const SHARE_STEPS: f64 = 1e7;
const SEVERITY_STEPS: f64 = 1e4;
/// No bearing's life or severity lies outside these, so one that does is a damaged number.
const LIVES_S: Range<f64> = 1e-6..1e12;
const SEVERITIES: Range<f64> = 0.0..1e3;

/// One bearing's life, from new until it failed or was taken out.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FleetRun {
    pub(crate) name: String,
    /// `None` unless the run was recorded as waveforms.
    pub(crate) rig: Option<FleetRig>,
    pub(crate) failed: bool,
    /// Operating time until the failure, or until the run was stopped.
    pub(crate) life_s: f64,
    /// Pairs of the share of `life_s` that is left, rising, and the severity then. Empty if only the
    /// life is known.
    curve: Vec<(f64, f64)>,
    #[serde(default)]
    snapshots: Option<usize>,
    /// Evenly spread moments of its alarms. Where they are not known, the curve stands in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    moments: Option<Vec<Wearing>>,
    /// The number of alarms on a level alone that passed. Those have no moments.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub(crate) passed: usize,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

fn thinned(moments: &[Wearing]) -> Vec<Wearing> {
    let (all, kept) = (
        moments.len().saturating_sub(1),
        moments.len().saturating_sub(1).min(MOMENTS),
    );
    let spread = (0..kept).map(|number| &moments[(2 * number + 1) * all / (2 * kept)]);
    spread.chain(moments.last()).copied().collect()
}

impl FleetRun {
    /// A run of which only the running time is known, and whether it ended in a failure.
    ///
    /// # Errors
    /// Unless `life_s` is between a microsecond and 30,000 years.
    pub fn of_life(name: impl Into<String>, life_s: f64, failed: bool) -> Result<Self, FleetError> {
        Self {
            name: name.into(),
            rig: None,
            failed,
            life_s,
            curve: Vec::new(),
            snapshots: None,
            moments: None,
            passed: 0,
        }
        .checked()
    }

    /// A run that a [`Monitor`](crate::monitor::Monitor) followed: the operating time and the
    /// severity after each of its usable snapshots.
    ///
    /// # Errors
    /// If the times do not ascend to a possible life, or a severity is negative or not finite.
    pub fn of_severities(
        name: impl Into<String>,
        record: &[(f64, f64)],
        failed: bool,
    ) -> Result<Self, FleetError> {
        let run = Self::of_life(name, record.last().map_or(0.0, |last| last.0), failed)?;
        if !(record.is_sorted_by_key(|point| point.0) && record.iter().all(|point| point.1 >= 0.0))
        {
            return Err(FleetError::ImpossibleRun { name: run.name });
        }
        let rounded = |value: f64, scale: f64| (value * scale).round() / scale;
        let log_odds = (0..CURVE_POINTS)
            .map(|point| LOG_ODDS * (2.0 * f64::from(point) / f64::from(CURVE_POINTS - 1) - 1.0));
        let shares = log_odds.map(|log_odds| rounded(1.0 / (1.0 + (-log_odds).exp()), SHARE_STEPS));
        let point = |left: f64| {
            let known = record.partition_point(|point| point.0 <= (1.0 - left) * run.life_s);
            (
                left,
                rounded(record[known.saturating_sub(1)].1, SEVERITY_STEPS),
            )
        };
        let curve = std::iter::once(0.0).chain(shares).map(point).collect();
        Self {
            curve,
            snapshots: Some(record.len()),
            ..run
        }
        .checked()
    }

    /// The same from all that a monitor saw.
    pub(crate) fn of_signs(name: String, signs: &[Sign], failed: bool) -> Result<Self, FleetError> {
        let record = Vec::from_iter(signs.iter().map(|sign| (sign.age_s, sign.severity)));
        let (mut wearing, mut moments, mut passed) = (Wearing::default(), Vec::new(), 0);
        let mut stretches = signs
            .chunk_by(|a, b| a.onset_s.is_some() == b.onset_s.is_some())
            .peekable();
        while let Some(stretch) = stretches.next() {
            let has_passed = stretch[0].may_pass && stretches.peek().is_some();
            passed += usize::from(has_passed);
            for &sign in stretch {
                wearing.push(&Law::FITTED, sign);
                moments.extend(wearing.pace.filter(|_| !has_passed).map(|_| wearing));
            }
        }
        Ok(Self {
            moments: Some(thinned(&moments)),
            passed,
            ..Self::of_severities(name, &record, failed)?
        })
    }

    /// The state at some moments of its alarms, the last of them last.
    pub(in crate::forecast::wear) fn alarmed(&self) -> Vec<Wearing> {
        self.moments.clone().unwrap_or_else(|| {
            let paces = self.record().zip(Pace::along(&Law::FITTED, self.record()));
            let moments = paces.filter(|(_, pace)| pace.is_some());
            thinned(&Vec::from_iter(moments.map(|((age_s, _), pace)| Wearing {
                pace,
                ..Wearing::aged(age_s)
            })))
        })
    }

    pub(in crate::forecast::wear) fn kind(&self) -> Option<LevelKind> {
        Some(self.moments.as_ref()?.last()?.beside.level?.0)
    }

    pub(super) fn checked(self) -> Result<Self, FleetError> {
        let possible = |(left, severity): &(f64, f64)| {
            (0.0..=1.0).contains(left) && SEVERITIES.contains(severity)
        };
        let sound = LIVES_S.contains(&self.life_s)
            && self.curve.len() != 1
            && (self.moments.iter().flatten()).all(|one| (0.0..=self.life_s).contains(&one.age_s))
            && self.curve.is_sorted_by(|a, b| a.0 < b.0)
            && self.curve.iter().all(possible);
        if sound {
            Ok(self)
        } else {
            Err(FleetError::ImpossibleRun { name: self.name })
        }
    }

    /// The severity when this share of the life was `left`.
    pub(crate) fn severity(&self, left: f64) -> Option<f64> {
        let last = self.curve.len().checked_sub(1)?;
        let after = self
            .curve
            .partition_point(|&(share, _)| share <= left)
            .clamp(1, last);
        let ((x0, y0), (x1, y1)) = (self.curve[after - 1], self.curve[after]);
        Some(y0 + (y1 - y0) * ((left - x0) / (x1 - x0)).clamp(0.0, 1.0))
    }

    /// The age and the severity at evenly spaced snapshots before the end.
    pub(in crate::forecast::wear) fn record(&self) -> impl Iterator<Item = (f64, f64)> {
        let count = self
            .snapshots
            .unwrap_or(USUAL_SNAPSHOTS)
            .clamp(REPLAYED.0, REPLAYED.1)
            - 1;
        let used = (0..count).map(move |snapshot| snapshot as f64 / count as f64);
        used.map_while(|used| Some((used * self.life_s, self.severity(1.0 - used)?)))
    }

    /// The share of the life for which its last rise stood.
    pub(in crate::forecast::wear) fn damaged_share(&self) -> Option<f64> {
        let paces: Vec<_> = Pace::along(&Law::FITTED, self.record()).collect();
        let standing = paces.iter().rev().take_while(|pace| pace.is_some()).count();
        (!paces.is_empty()).then(|| (standing as f64 + 0.5) / (paces.len() as f64 + 1.0))
    }
}
