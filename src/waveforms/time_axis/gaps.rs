//! Lost samples, told from the long steps that rounding and late stamps also make.
//!
//! A stamp can be late but not early. So samples are lost only where a long step moves the lower
//! edge of the stamps for good, and not where the next stamps catch up.

use super::line::{Line, ticks};
use super::{STANDARD_ERRORS, Spacing};
use crate::stats;

/// A step of this many ticks may hide a lost sample. Where rounding or jitter make such steps
/// common, only the second counts.
const LONG: [f64; 2] = [1.5, 2.5];
/// Long steps are common if they are more than this share of all.
const COMMON: f64 = 0.1;
/// A step below this many ticks is a buffer catching up.
const SHORT: f64 = 0.4;
/// The lower edge is taken over this many ticks, and after a long step over as many more as a
/// buffer may need to catch up.
const EDGE_TICKS: usize = 16;
const CATCH_UP: f64 = 8.0;
/// No buffer is given more ticks than this to catch up, which bounds the search after a long pause.
const MOST_CATCH_UP_TICKS: f64 = 1e5;
/// A step further than this from a whole number of ticks was not made by the sample clock.
const OFF_GRID: f64 = 0.15;
/// Rounded stamps do not err at random, so no mean of their steps is surer than this.
const LEAST_UNCERTAINTY: f64 = 5e-5;
/// Rounding to a tick moves a time by half a tick at most, and this leaves a margin.
const ROUNDING: f64 = 0.6;
/// A tick whose logarithm is this close to a whole number is a power of ten, as a last digit is.
const POWER_OF_TEN: f64 = 1e-3;

/// `lost` samples belong before `row`, which counts from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gap {
    pub(crate) row: usize,
    pub(crate) lost: usize,
}

impl Gap {
    pub(crate) fn total(gaps: &[Gap]) -> usize {
        gaps.iter().fold(0, |sum, gap| sum.saturating_add(gap.lost))
    }
}

/// Rounding doubles a step at even intervals, give or take one. Lost samples come at any.
fn doubles_evenly(rises: &[f64], tick: f64) -> bool {
    let doubled: Vec<usize> = (0..rises.len())
        .filter(|&index| (rises[index] / tick).round() == 2.0)
        .collect();
    let intervals: Vec<f64> = doubled
        .windows(2)
        .map(|pair| (pair[1] - pair[0]) as f64)
        .collect();
    let usual = if intervals.is_empty() {
        0.0
    } else {
        stats::median(&intervals)
    };
    let odd = intervals
        .iter()
        .filter(|&&interval| (interval - usual).abs() > 1.0 + COMMON * usual);
    odd.count() as f64 <= 2.0 * COMMON * intervals.len() as f64
}

/// The steps from each tick of a clock to the next.
pub(super) struct Steps {
    /// Each tick's row, and its time from the first.
    points: Vec<(usize, f64)>,
    rises: Vec<f64>,
    /// The usual rise.
    pub(super) tick: f64,
    /// Whether the tick is the last printed digit, so that a double step may be mere rounding.
    at_resolution: bool,
}

impl Steps {
    pub(super) fn of(times: &[f64], coarse: bool) -> Option<Self> {
        let (_, origin) = ticks(times, coarse).next()?;
        let points: Vec<_> = ticks(times, coarse)
            .map(|(row, time)| (row, time - origin))
            .collect();
        // In a fine clock, ticks are more than a row apart only where a time is missing.
        let rows = |pair: &[(usize, f64)]| if coarse { 1 } else { pair[1].0 - pair[0].0 };
        let rises: Vec<f64> = (points.windows(2))
            .map(|pair| (pair[1].1 - pair[0].1) / rows(pair) as f64)
            .collect();
        let tick = Some(&rises)
            .filter(|rises| !rises.is_empty())
            .map(|rises| stats::median(rises))?;
        let at_resolution = !coarse
            && (tick.log10() - tick.log10().round()).abs() < POWER_OF_TEN
            && doubles_evenly(&rises, tick);
        (tick > 0.0 && tick.is_finite()).then_some(Self {
            points,
            rises,
            tick,
            at_resolution,
        })
    }

    /// The same steps as those of a counter, which is not rounded.
    pub(super) fn counted(self) -> Self {
        Self {
            at_resolution: false,
            ..self
        }
    }

    fn share(&self, test: impl Fn(f64) -> bool) -> f64 {
        let passed = self.rises.iter().filter(|&&rise| test(rise / self.tick));
        passed.count() as f64 / self.rises.len() as f64
    }

    /// Whether the steps are whole ticks that no rounding explains.
    fn are_exact(&self) -> bool {
        !self.at_resolution
            && self.share(|ticks| ticks < 0.5 || (ticks - ticks.round()).abs() > OFF_GRID) < COMMON
    }

    /// The size in ticks from which a step is long, unless even the longer steps are common.
    fn long(&self) -> Option<f64> {
        LONG.into_iter()
            .find(|&long| self.are_exact() || self.share(|ticks| ticks >= long) <= COMMON)
    }

    /// The longest step that loses no sample.
    pub(super) fn longest_usual(&self) -> f64 {
        let gaps = self.spacing(None).filter(|_| !self.at_resolution);
        match gaps.and(self.long()) {
            Some(long) => long * self.tick / super::EVEN,
            None => self
                .rises
                .iter()
                .copied()
                .fold(0.0, f64::max)
                .min(LONG[1] * self.tick),
        }
    }

    /// The step between the gaps, and those, if there are any. `line` runs through all the times.
    pub(super) fn spacing(&self, line: Option<&Line>) -> Option<Spacing> {
        let long = self.long()? * self.tick;
        let longs: Vec<usize> = (0..self.rises.len())
            .filter(|&index| self.rises[index] >= long)
            .collect();
        let rounded = line.is_some_and(|line| line.wander <= ROUNDING * self.tick);
        if longs.is_empty() || rounded && longs.len() > 2 && !self.are_exact() {
            return None;
        }
        let (step, uncertainty) = self.usual_step(long, longs.len())?;
        let lateness = |&(row, time): &(usize, f64)| time - step * row as f64;
        let edge = |from: usize, to: usize| {
            self.points[from..to]
                .iter()
                .map(lateness)
                .fold(f64::INFINITY, f64::min)
        };
        let (mut gaps, mut since, mut carried, mut off_grid) = (Vec::new(), 0, 0.0, 0);
        for index in longs {
            let after = index + 1;
            let reach = EDGE_TICKS
                + (CATCH_UP * self.rises[index] / self.tick).min(MOST_CATCH_UP_TICKS) as usize;
            let shift = edge(after, (after + reach).min(self.points.len()))
                - edge(after.saturating_sub(EDGE_TICKS).max(since), after);
            if shift >= ROUNDING * self.tick {
                off_grid += usize::from((shift / step - (shift / step).round()).abs() > OFF_GRID);
                // What is rounded off one gap goes to the next, so that time stays true.
                let lost = (shift / step + carried).round().max(0.0);
                (since, carried) = (after, shift / step + carried - lost);
                gaps.push(Gap {
                    row: self.points[after].0,
                    lost: lost as usize,
                });
            }
        }
        let on_grid = !self.at_resolution && off_grid as f64 <= COMMON * gaps.len() as f64;
        (!gaps.is_empty()).then_some(Spacing {
            step,
            uncertainty,
            gaps,
            on_grid,
        })
    }

    /// The mean step of a row away from the `long` steps, and its relative uncertainty.
    fn usual_step(&self, long: f64, longs: usize) -> Option<(f64, f64)> {
        let is_usual = |&index: &usize| {
            (SHORT * self.tick..long).contains(&self.rises[index])
                && self.rises[index.saturating_sub(1)] < long
        };
        let spans = || {
            (0..self.rises.len()).filter(is_usual).map(|index| {
                let (one, next) = (self.points[index], self.points[index + 1]);
                ((next.0 - one.0) as f64, next.1 - one.1)
            })
        };
        let (count, rows, time) = spans().fold((0.0, 0.0, 0.0), |sums, span| {
            (sums.0 + 1.0, sums.1 + span.0, sums.2 + span.1)
        });
        let step = time / rows;
        let scatter: f64 = spans()
            .map(|(rows, time)| (time - step * rows).powi(2))
            .sum();
        // The errors of a stretch's steps cancel, but for those of its two ends.
        let uncertainty = STANDARD_ERRORS * (scatter / count * (longs + 1) as f64).sqrt() / time;
        (step > 0.0 && step.is_finite()).then_some((step, uncertainty.max(LEAST_UNCERTAINTY)))
    }
}
