//! The readings that belong to the present life of a running machine.

use crate::forecast::trend::Threshold;
use crate::monitor::hindsight;
use crate::stats::{median, robust_deviation};

/// An indicator is a magnitude, which a standstill brings near zero, if it is never further under
/// zero than this share of its threshold.
const BELOW_ZERO: f64 = 0.1;
/// Before a repair, the indicator has come at least this share of its way to the threshold.
const LEAST_WEAR: f64 = 0.25;
/// A repair takes back at least this share of that, at once, and by this many times the noise.
const LEAST_RECOVERY: f64 = 0.6;
const REPAIR_DEVIATIONS: f64 = 6.0;
/// The levels beside a step are medians of this many readings: near it, and to see that it lasts.
const NEAR: usize = 3;
const LASTING: usize = 11;
/// A step has lasted if those longer medians keep these shares of it, before and after.
const KEPT_OF_FALL: (f64, f64) = (0.25, 0.5);
/// The start is the median of the first quarter of the readings, and of no more than this many,
/// since later ones have moved.
const START_READINGS: usize = 5;

pub(super) struct Selection {
    /// The positions of the readings that count.
    pub(super) kept: Vec<usize>,
    pub(super) standstills: Vec<usize>,
    /// Those of a lighter state than the heaviest, in which the threshold is met first.
    pub(super) lighter: Vec<usize>,
    /// The position of the first reading after the latest repair.
    pub(super) repair: Option<usize>,
    pub(super) threshold: Threshold,
}

impl Selection {
    /// A NaN is a gap. `rising` is by default the side on which the running machine does not start.
    pub(super) fn of(values: &[f64], level: f64, rising: Option<bool>, keep_all: bool) -> Self {
        let at = |positions: &[usize]| positions.iter().map(|&i| values[i]).collect::<Vec<_>>();
        let present: Vec<usize> = (0..values.len()).filter(|&i| !values[i].is_nan()).collect();
        let is_sifted =
            !keep_all && level > 0.0 && present.iter().all(|&i| values[i] > -BELOW_ZERO * level);
        let limit = is_sifted
            .then(|| standstill_limit(&at(&present), level))
            .flatten();
        let stands = |&i: &usize| limit.is_some_and(|limit| values[i] <= limit);
        let (standstills, mut kept): (Vec<usize>, Vec<usize>) =
            present.into_iter().partition(stands);

        let is_rising = rising.unwrap_or(median(&at(&kept)) < level);
        let flags = (is_sifted && is_rising).then(|| hindsight::lighter_states(&at(&kept)));
        let mut flags = flags.flatten().unwrap_or_default().into_iter();
        let lighter = kept
            .extract_if(.., |_| flags.next() == Some(true))
            .collect();

        let running = at(&kept);
        let start = median(
            &running[..(running.len() / 4)
                .clamp(1, START_READINGS)
                .min(running.len())],
        );
        let side = if start == level {
            median(&running)
        } else {
            start
        };
        let threshold = Threshold {
            level,
            rising: rising.unwrap_or(side < level),
        };
        let repair = if keep_all {
            None
        } else {
            latest_repair(&running, start, threshold)
        };
        kept.drain(..repair.unwrap_or(0));
        Self {
            repair: repair.map(|_| kept[0]),
            kept,
            standstills,
            lighter,
            threshold,
        }
    }
}

/// The reading up to which the machine stands. An indicator that fails by falling may have failed,
/// unless it came back.
fn standstill_limit(values: &[f64], level: f64) -> Option<f64> {
    let limit = hindsight::standstill_limit(values)?;
    let running: Vec<f64> = values.iter().copied().filter(|&one| one > limit).collect();
    let restarts = (values.windows(2)).any(|pair| pair[0] <= limit && pair[1] > limit);
    (running.len() > NEAR && (median(&running) < level || restarts)).then_some(limit)
}

/// The position after the latest step back toward `start` that lasted. If the indicator ever steps
/// forward again as far, its steps are changes of load, and none is a repair.
fn latest_repair(values: &[f64], start: f64, threshold: Threshold) -> Option<usize> {
    let way = threshold.margin(start);
    if values.len() < 2 * NEAR || way <= 0.0 {
        return None;
    }
    let worn: Vec<f64> = values
        .iter()
        .map(|&value| 1.0 - threshold.margin(value) / way)
        .collect();
    let changes: Vec<f64> = worn.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let sides = |i: usize, count: usize| {
        (
            median(&worn[i.saturating_sub(count)..i]),
            median(&worn[i..worn.len().min(i + count)]),
        )
    };
    // The position, the fall of the level there, and that from one reading to the next.
    let mut repair: Option<(usize, f64, f64)> = None;
    for i in NEAR..worn.len() - 1 {
        let (before, after) = sides(i, NEAR);
        if repair.is_some_and(|(at, fall, _)| i > at && after - before > LEAST_RECOVERY * fall) {
            return None;
        }
        let fall = before - after;
        // Neither side is a burst or a dip, and the last reading alone proves nothing.
        let lasts = || {
            let (long_before, long_after) = sides(i, LASTING);
            long_before > after + KEPT_OF_FALL.0 * fall
                && long_after.max(worn[i + 1]) < before - KEPT_OF_FALL.1 * fall
        };
        let noise = || robust_deviation(&changes[i.saturating_sub(2 * LASTING)..i]);
        if before >= LEAST_WEAR
            && fall >= LEAST_RECOVERY * before
            && lasts()
            && fall > REPAIR_DEVIATIONS * noise()
        {
            // The medians see one step from several positions; the readings place it.
            let sharper =
                |&(at, _, jump): &(usize, f64, f64)| i - at < NEAR && jump >= -changes[i - 1];
            repair = repair.filter(sharper).or(Some((i, fall, -changes[i - 1])));
        }
    }
    repair.map(|(position, ..)| position)
}
