//! The straight line through a column of times.

use super::{STANDARD_ERRORS, Spacing};

/// Times that stray further from their line than this share of its length have no one rate.
const MOST_WANDER: f64 = 0.05;
/// A step that is less certain than this share of itself gives no rate.
const MOST_UNCERTAINTY: f64 = 0.02;
/// The scatter of fewer points than this says little, so their rounding to a row is counted.
const FEW_POINTS: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct Line {
    step: f64,
    uncertainty: f64,
    rows: f64,
    /// The largest distance of a time from the line.
    pub(super) wander: f64,
}

/// Each row at which the clock shows a new time. The first tick of a `coarse` clock, which repeats
/// its times, began before the first row and is left out.
pub(super) fn ticks(times: &[f64], coarse: bool) -> impl Iterator<Item = (usize, f64)> + Clone {
    let is_new = move |row: usize| !coarse || row > 0 && times[row] > times[row - 1];
    (times.iter().copied().enumerate()).filter(move |&(row, time)| time.is_finite() && is_new(row))
}

impl Line {
    /// By least squares.
    pub(super) fn fit(times: &[f64], coarse: bool) -> Option<Self> {
        let ticks = ticks(times, coarse);
        let (first_row, origin) = ticks.clone().next()?;
        let points = || {
            ticks
                .clone()
                .map(|(row, time)| ((row - first_row) as f64, time - origin))
        };
        let (count, row_sum, time_sum, rows) = points()
            .fold((0.0, 0.0, 0.0, 0.0), |sums, (row, time)| {
                (sums.0 + 1.0, sums.1 + row, sums.2 + time, row)
            });
        let (mean_row, mean_time) = (row_sum / count, time_sum / count);
        let centred = || points().map(|(row, time)| (row - mean_row, time - mean_time));
        let (spread, product) = centred().fold((0.0, 0.0), |sums, (row, time)| {
            (sums.0 + row * row, sums.1 + row * time)
        });
        let step = product / spread;
        let (scatter, wander) = (centred().map(|(row, time)| (time - step * row).abs())).fold(
            (0.0, 0.0),
            |sums, distance| {
                (
                    sums.0 + distance * distance,
                    if distance > sums.1 { distance } else { sums.1 },
                )
            },
        );
        let mut uncertainty = STANDARD_ERRORS * (scatter / count / spread).sqrt() / step;
        if coarse && count < FEW_POINTS {
            uncertainty = uncertainty.max(0.5 / rows);
        }
        (step > 0.0).then_some(Self {
            step,
            uncertainty,
            rows,
            wander,
        })
    }

    pub(super) fn spacing(self) -> Option<Spacing> {
        let straight = self.wander <= self.step * (MOST_WANDER * self.rows).max(1.0);
        (straight && self.uncertainty < MOST_UNCERTAINTY).then_some(Spacing {
            step: self.step,
            uncertainty: self.uncertainty,
            gaps: Vec::new(),
            on_grid: true,
        })
    }
}
