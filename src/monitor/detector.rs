//! Sequential detection of a lasting rise in the significance of a fault's lines.

use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};

use super::{Moment, paper};
use crate::recent::Recent;
use crate::stats::{median, robust_deviation};

/// The length of the median behind a rise. A longer one would lag a sudden failure.
const SMOOTHING: usize = 5;
/// The sum starts once the reference is this long.
const LEAST_REFERENCE: usize = 6;
/// Until it is this long the reference takes every value within this many allowances, or running
/// in would pass for damage.
const SETTLED_REFERENCE: usize = 20;
const RUNNING_IN: f64 = 3.0;
/// The reference's scatter counts up to this multiple of that from one value to the next. Beyond
/// it is a trend, which must not widen the allowance as fast as it grows.
const SLOW_SCATTER: f64 = 3.0;
/// A value counts toward an alarm beyond this many standard deviations of the reference.
const ALLOWANCE: f64 = 1.5;
/// A reference of n values may well underestimate the scatter, so it grows by this share over √n.
const SCATTER_DOUBT: f64 = 3.0;
/// One snapshot adds at most the first amount to the sum, so an alarm takes at least three.
const LARGEST_STEP: f64 = 1.5;
const ALARM: f64 = 4.0;
/// The sum stops here, so an alarm ends after twenty snapshots back at the reference.
const LARGEST_SUM: f64 = 20.0;

/// How the onset is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Rule {
    #[default]
    Cusum,
    /// The paper's rule: the smoothed feature is 40 % over its reference.
    Percent,
}

impl Rule {
    #[cfg(feature = "cli")]
    pub(crate) fn name(self) -> &'static str {
        match self {
            Rule::Cusum => "cusum",
            Rule::Percent => "percent",
        }
    }
}

/// Page's cumulative sum with bounded steps, which learns its reference from the first hundred
/// values that raise no suspicion.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Cusum {
    least_rise: f64,
    reference: Vec<f64>,
    centre: f64,
    allowance: f64,
    sum: f64,
    /// Where the sum last left zero, and whether it has reached the alarm since.
    excursion: Option<(Moment, bool)>,
    /// The values of the excursion, which join the reference if it comes to nothing.
    pending: Vec<f64>,
}

impl Cusum {
    /// A rise under `least_rise` raises no alarm, however steady the reference: real machines drift.
    fn new(least_rise: f64) -> Self {
        Self {
            least_rise,
            reference: Vec::new(),
            centre: f64::NAN,
            allowance: least_rise,
            sum: 0.0,
            excursion: None,
            pending: Vec::new(),
        }
    }

    fn push(&mut self, now: Moment, value: f64) {
        if self.reference.len() >= LEAST_REFERENCE {
            let step = ((value - self.centre) / self.allowance - 1.0).clamp(-1.0, LARGEST_STEP);
            self.sum = (self.sum + step).clamp(0.0, LARGEST_SUM);
        }
        let (start, alarmed) = self.excursion.unwrap_or((now, false));
        self.excursion = (self.sum > 0.0).then_some((start, alarmed || self.sum >= ALARM));
        if self.reference.len() >= paper::REFERENCE {
            return;
        }
        let settling = self.reference.len() < SETTLED_REFERENCE
            && value - self.centre < RUNNING_IN * self.allowance;
        if alarmed {
            self.pending.clear();
        }
        self.pending.push(value);
        if settling || self.excursion.is_none() {
            self.reference.append(&mut self.pending);
            self.centre = median(&self.reference);
            let doubt = 1.0 + SCATTER_DOUBT / (self.reference.len() as f64).sqrt();
            let steps: Vec<f64> = self
                .reference
                .windows(2)
                .map(|pair| pair[1] - pair[0])
                .collect();
            let scatter = robust_deviation(&self.reference)
                .min(SLOW_SCATTER * robust_deviation(&steps) / SQRT_2);
            self.allowance = (ALLOWANCE * doubt * scatter).max(self.least_rise);
        }
    }

    /// Where the rise began, while the alarm is on.
    fn onset(&self) -> Option<Moment> {
        self.excursion
            .and_then(|(start, alarmed)| alarmed.then_some(start))
    }
}

/// The paper's rule without its hindsight: a trailing median against the reference so far.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Percent {
    first: Vec<f64>,
    latest: Recent<{ paper::SMOOTHING }>,
    onset: Option<Moment>,
}

impl Percent {
    pub(super) fn onset(&self) -> Option<Moment> {
        self.onset
    }

    pub(super) fn push(&mut self, now: Moment, value: f64) {
        if self.first.len() < paper::REFERENCE {
            self.first.push(value);
        }
        self.latest.push(value);
        if self.onset.is_none() && self.first.len() > paper::SMOOTHING {
            let threshold = paper::ONSET_FACTOR * paper::reference(&self.first);
            self.onset = (self.latest.median() > threshold).then_some(now);
        }
    }
}

/// Follows one indicator, and tells since when and by how much it has risen.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Detector {
    cusum: Cusum,
    /// Present under the paper's rule, where it raises the alarm in place of the sum.
    percent: Option<Percent>,
    rises: Recent<SMOOTHING>,
}

impl Detector {
    pub(super) fn new(rule: Rule, least_rise: f64) -> Self {
        Self {
            cusum: Cusum::new(least_rise),
            percent: (rule == Rule::Percent).then(Percent::default),
            rises: Recent::default(),
        }
    }

    /// The sum follows `statistic`, and the paper's rule `feature`.
    pub(super) fn push(&mut self, now: Moment, statistic: f64, feature: f64) {
        self.cusum.push(now, statistic);
        if let Some(percent) = &mut self.percent {
            percent.push(now, feature);
        }
        self.rises.push(statistic - self.cusum.centre);
    }

    /// Where the rise began, while the alarm is on.
    pub(super) fn onset(&self) -> Option<Moment> {
        (self.percent.as_ref()).map_or(self.cusum.onset(), |percent| percent.onset)
    }

    /// The healthy value.
    pub(super) fn centre(&self) -> f64 {
        self.cusum.centre
    }

    pub(super) fn rise(&self) -> f64 {
        self.rises.median().max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Random;

    fn onsets(shift: impl Fn(usize) -> f64) -> Vec<Option<usize>> {
        let (mut cusum, mut random) = (Cusum::new(1.0), Random::new(4));
        let step = |position| {
            let now = Moment {
                position,
                ..Moment::default()
            };
            cusum.push(now, random.normal() + shift(position));
            cusum.onset().map(|onset| onset.position)
        };
        (0..600).map(step).collect()
    }

    #[test]
    fn a_step_is_dated_to_its_start() {
        let onsets = onsets(|position| if position >= 300 { 4.0 } else { 0.0 });
        assert!(onsets[..300].iter().all(Option::is_none));
        assert!(onsets[310].is_some_and(|onset| onset.abs_diff(300) <= 2));
        assert_eq!(onsets[599], onsets[310]);
    }

    #[test]
    fn damage_that_starts_early_is_not_taken_into_the_reference() {
        let step = onsets(|position| if position >= 8 { 30.0 } else { 0.0 });
        assert!(step[599].is_some_and(|onset| (6..=8).contains(&onset)));
        assert!(onsets(|position| 0.5 * position as f64)[80].is_some());
    }

    #[test]
    fn spikes_raise_no_alarm_and_a_passing_rise_ends_its_own() {
        let spikes = onsets(|position| if position % 9 == 8 { 1000.0 } else { 0.0 });
        assert!(spikes.iter().all(Option::is_none));
        let passing = onsets(|position| {
            if (200..250).contains(&position) {
                6.0
            } else {
                0.0
            }
        });
        assert!(passing[240].is_some() && passing[300].is_none());
    }
}
