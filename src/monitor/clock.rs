//! Operating time: a bearing does not wear while its machine stands.

use serde::{Deserialize, Serialize};

use crate::recent::Recent;

/// A gap of more than this many usual intervals is a pause, and counts as one interval.
const PAUSE: f64 = 10.0;
/// The usual interval is the median of the latest few, so it follows a change of schedule.
const RECENT: usize = 12;
/// A gap is the schedule, as of a logger that records in bursts, if a recent one was this share of it.
const RECURRING: f64 = 0.3;

/// Snapshots this far apart are a route's, or those of a sensor that saves its battery.
const SLOW_S: f64 = 20.0 * 3600.0;
/// A snapshot is overdue after these multiples of the usual interval and of a gap that recurs, and
/// no sooner than files take to arrive.
const OVERDUE: (f64, f64) = (3.0, 1.5);
/// A gap recurs if there were two within five weeks, as a weekend does. So many longest are kept.
const GAPS: (f64, usize) = (35.0 * 86_400.0, 6);
const LEAST_OVERDUE_S: f64 = 300.0;

/// How much one reading must count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Pace {
    /// Many came before, and the next comes soon.
    Dense,
    /// Few came before.
    #[default]
    Short,
    /// The next is far off.
    Slow,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Clock {
    latest_s: Option<f64>,
    intervals_s: Recent<RECENT>,
    /// Their median, which every reading asks for many times.
    #[serde(skip)]
    usual_s: Option<f64>,
    /// The longest recent intervals, the longest first, each with the time at which it began.
    #[serde(default)]
    gaps_s: Vec<(f64, f64)>,
    operating_s: f64,
    /// What the latest snapshot added to it.
    #[serde(default)]
    step_s: f64,
}

impl Clock {
    /// The operating time at the next snapshot. `pause_s` replaces the rule that tells a pause.
    pub(super) fn push(&mut self, time_s: f64, standing: bool, pause_s: Option<f64>) -> f64 {
        let Some(before_s) = self.latest_s.replace(time_s) else {
            return 0.0;
        };
        let (interval_s, usual_s) = (time_s - before_s, self.usual_s());
        let unusual = interval_s > PAUSE * usual_s
            && (self.intervals_s.iter()).all(|&other_s| other_s < RECURRING * interval_s);
        self.step_s = match pause_s.map_or(unusual, |pause_s| interval_s > pause_s) {
            _ if standing => 0.0,
            true => usual_s.min(pause_s.unwrap_or(interval_s)),
            false => interval_s,
        };
        self.operating_s += self.step_s;
        self.gaps_s
            .retain(|&(_, since_s)| time_s - since_s < GAPS.0);
        let place = self.gaps_s.partition_point(|gap| gap.0 > interval_s);
        self.gaps_s.insert(place, (interval_s, before_s));
        self.gaps_s.truncate(GAPS.1);
        let is_steady = interval_s <= 0.0 || self.intervals_s.push(interval_s) == Some(interval_s);
        self.usual_s = Some(if is_steady {
            usual_s
        } else {
            self.intervals_s.median()
        });
        self.operating_s
    }

    pub(super) fn operating_s(&self) -> f64 {
        self.operating_s
    }

    pub(super) fn step_s(&self) -> f64 {
        self.step_s
    }

    pub(super) fn latest_s(&self) -> Option<f64> {
        self.latest_s
    }

    /// NaN before the second snapshot.
    pub(super) fn usual_s(&self) -> f64 {
        self.usual_s.unwrap_or_else(|| self.intervals_s.median())
    }

    /// Whether snapshots come as seldom as on a route, where each must count.
    pub(super) fn is_slow(&self) -> bool {
        self.usual_s() >= SLOW_S
    }

    /// Whether a snapshot should have come within `silent_s` of the latest.
    pub(super) fn is_overdue(&self, silent_s: f64) -> bool {
        let recurring_s = self.gaps_s.get(1).map_or(0.0, |gap| gap.0);
        silent_s > (OVERDUE.1 * recurring_s).max(LEAST_OVERDUE_S)
            && silent_s > OVERDUE.0 * self.usual_s()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn operating_times_s(snapshots: &[(f64, bool)], pause_s: Option<f64>) -> Vec<f64> {
        let mut clock = Clock::default();
        let push = |&(time_s, standing): &(f64, bool)| clock.push(time_s, standing, pause_s);
        snapshots.iter().map(push).collect()
    }

    #[test]
    fn pauses_and_standstills_do_not_count_but_uneven_spacing_does() {
        let times_s = [0.0, 10.0, 20.0, 45.0, 5000.0, 5010.0, 5020.0, 5030.0];
        let snapshots = times_s.map(|time_s| (time_s, time_s == 5020.0));
        assert_eq!(
            operating_times_s(&snapshots, None),
            [0.0, 10.0, 20.0, 45.0, 55.0, 65.0, 65.0, 75.0]
        );
        assert_eq!(operating_times_s(&snapshots, Some(1e4))[7], 5020.0);
    }

    #[test]
    fn weekends_excuse_a_silence_and_one_outage_does_not() {
        let after = |is_logged: fn(u32) -> bool| {
            let mut clock = Clock::default();
            for hour in (0..2000).filter(|&hour| is_logged(hour)) {
                clock.push(3600.0 * f64::from(hour), false, None);
            }
            [2.0, 5.0, 50.0, 80.0].map(|hours| clock.is_overdue(3600.0 * hours))
        };
        assert_eq!(
            after(|hour| !(1200..1896).contains(&hour)),
            [false, true, true, true]
        );
        assert_eq!(after(|hour| hour % 168 < 120), [false, false, false, true]);
    }

    #[test]
    fn daily_bursts_are_a_schedule() {
        let snapshots: Vec<_> = (0..90)
            .map(|k| (f64::from(k / 3 * 86_400 + k % 3 * 60), false))
            .collect();
        assert!(operating_times_s(&snapshots, None)[89] > 28.0 * 86_400.0);
    }
}
