//! The standstills and the states of a finished series of levels, for one who knows all of it.

use super::normal::{DAY_S, Normal, States};
use super::{Measurement, Moment, Monitor, Settings, Skip};
use crate::stats::{median, quantile};

/// The series need have no unit of time. It counts as hourly, or as this long if that is less.
const LONGEST_S: f64 = 50.0 * DAY_S;
/// Nine stops in ten are quieter by the first factor than nine running readings in ten, and all
/// are within the second of those nine.
const CONTRAST: (f64, f64) = (1.5, 2.5);
/// Two states are apart by a step of at least this, and of this many times the usual one.
const APART: (f64, f64) = (0.25, 3.0);
/// The machine has gone back to a lighter state at least this often.
const RETURNS: usize = 2;

/// The levels at which a monitor sees the machine stand.
fn stops(levels: &[f64]) -> Option<Vec<f64>> {
    let (mut monitor, mut stops) = (Monitor::of_levels(Settings::default()).ok()?, Vec::new());
    let interval_s = (LONGEST_S / levels.len() as f64).min(3600.0);
    for (&level, count) in levels.iter().zip(0u32..) {
        let measurement = Measurement::of_levels(&[level.max(0.0)]).ok()?;
        let status = monitor
            .push_measurement(interval_s * f64::from(count), measurement)
            .ok()?;
        let stands = status.skipped.as_ref().is_some_and(Skip::is_standstill);
        stops.extend(stands.then_some(level.abs()));
    }
    Some(stops)
}

/// The level up to which the machine stands, if it was seen to stop.
pub(crate) fn standstill_limit(levels: &[f64]) -> Option<f64> {
    let stops = stops(levels)?;
    let floor = (!stops.is_empty()).then(|| quantile(&stops, 0.9))?;
    let above = |least: f64| Vec::from_iter(levels.iter().copied().filter(|&level| level > least));
    let running = quantile(&above(CONTRAST.0 * floor), 0.1);
    // Without a gap above them, they are only the low end of a scatter.
    let between = above(floor).len() - above(CONTRAST.0 * floor).len();
    (4 * between <= stops.len()).then_some((CONTRAST.1 * floor).min(running / CONTRAST.0))
}

/// For each level of a running machine, whether it is of a lighter state than the heaviest.
pub(crate) fn lighter_states(levels: &[f64]) -> Option<Vec<bool>> {
    let logs = Vec::from_iter(levels.iter().map(|level| level.max(f64::MIN_POSITIVE).ln()));
    // The later half may hold wear.
    let normal = &Normal::of(&logs[..logs.len() / 2], 0.0);
    let steps = Vec::from_iter(
        normal
            .band()?
            .states
            .windows(2)
            .map(|pair| pair[1] - pair[0]),
    );
    let least = APART.0.max(APART.1 * median(&steps));
    let (lighter, mut states) = (
        steps.iter().rposition(|&step| step > least)?,
        States::default(),
    );
    let is_lighter = |&log: &f64| {
        states.push(Moment::default(), log, normal, 1);
        states.present <= Some(lighter)
    };
    let flags: Vec<bool> = logs.iter().map(is_lighter).collect();
    (flags.windows(2).filter(|pair| pair[1] && !pair[0]).count() >= RETURNS).then_some(flags)
}
