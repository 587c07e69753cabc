//! The six methods that the bearing paper compares, on one series of a positive, rising feature.
//!
//! All extend an exponential curve to the failure level. They differ in how they follow its
//! coefficients. A forecast uses nothing after its own position.

mod belief;
mod curve;
mod fit;
mod kalman;
mod method;
mod noise;
mod particles;
mod public;
mod tracker;

use std::sync::Arc;

use serde::Serialize;

pub(crate) use super::level::FailureLevel;
use crate::metrics;
use crate::parallel;
use belief::Step;
pub(crate) use curve::Terms;
use fit::Sums;
pub(crate) use method::{Method, Options};
use noise::Variogram;
pub use public::{MethodForecasts, PaperMethods};
pub(crate) use tracker::Point;
use tracker::Tracker;

/// The number of equally likely failure levels that stand for an uncertain one.
const LEVELS: usize = 50;

/// The curve chosen on the training data, and the errors that chose it, in percent.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Fit {
    pub(crate) shape: Terms,
    pub(crate) single_mape: f64,
    pub(crate) double_mape: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Track {
    pub(crate) method: Method,
    /// One for each position from the first forecast on.
    pub(crate) points: Vec<Point>,
}

impl Track {
    pub(crate) fn restarts(&self) -> usize {
        self.points.iter().filter(|point| point.restarted).count()
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) fit: Fit,
    /// In the order of `Options::methods`.
    pub(crate) tracks: Vec<Track>,
}

/// The methods, trained once. Each further value costs the same, however long the series.
pub(crate) struct Methods {
    fit: Fit,
    trackers: Vec<Tracker>,
    sums: Sums,
    variogram: Variogram,
    level: FailureLevel,
    /// The highest value so far, and the failure levels that it leaves possible.
    survived: f64,
    levels: Option<Arc<[f64]>>,
    origin_s: f64,
    time_unit_s: f64,
    value_unit: f64,
}

impl Methods {
    /// `None` if there is nothing to train on: under two points at different times, a number that
    /// is not finite, or times that run backwards.
    pub(crate) fn train(
        times_s: &[f64],
        raw_values: &[f64],
        level: FailureLevel,
        options: &Options,
    ) -> Option<Self> {
        let (origin_s, count) = (*times_s.first()?, times_s.len());
        let time_unit_s = times_s[count - 1] - origin_s;
        if !(is_series(times_s, raw_values) && time_unit_s.is_normal()) {
            return None;
        }
        let size: f64 = raw_values.iter().map(|v| v.abs() / count as f64).sum();
        let value_unit = if size.is_normal() { size } else { 1.0 };
        let values: Vec<f64> = raw_values.iter().map(|value| value / value_unit).collect();
        let mut sums = Sums::new();
        for (time_s, &value) in times_s.iter().zip(&values) {
            sums.push((time_s - origin_s) / time_unit_s, value);
        }

        let [single, double] = [Terms::Single, Terms::Double].map(|terms| {
            let curve = sums.fit(terms, count);
            let fitted: Vec<f64> = sums
                .times()
                .iter()
                .map(|t| curve.value_at(t - 1.0))
                .collect();
            (metrics::mape(&fitted, &values), terms, curve, fitted)
        });
        let (single_mape, double_mape) = (single.0, double.0);
        let (_, shape, curve, fitted) = if double_mape < single_mape {
            double
        } else {
            single
        };
        let tracker = |&method| Tracker::new(method, shape, curve, options);
        Some(Self {
            fit: Fit {
                shape,
                single_mape,
                double_mape,
            },
            trackers: options.methods.iter().map(tracker).collect(),
            variogram: Variogram::new(&values, &fitted, value_unit, options),
            survived: raw_values.iter().copied().fold(f64::MIN, f64::max),
            levels: None,
            sums,
            level,
            origin_s,
            time_unit_s,
            value_unit,
        })
    }

    pub(crate) fn fit(&self) -> Fit {
        self.fit
    }

    /// Takes one more value, which is finite and no earlier than the last, and gives each method's
    /// point in the order of `Options::methods`.
    #[cfg(any(feature = "cli", test))]
    pub(crate) fn push(&mut self, time_s: f64, value: f64) -> Vec<(Method, Point)> {
        let step = self.step(time_s, value);
        let point = |tracker: &mut Tracker| (tracker.method, tracker.follow(&step, &self.sums));
        self.trackers.iter_mut().map(point).collect()
    }

    /// The same as a `push` of each value, with the methods side by side on all threads.
    pub(crate) fn extend(&mut self, times_s: &[f64], values: &[f64]) -> Vec<Track> {
        let pairs = times_s.iter().zip(values);
        let steps: Vec<Step> = pairs
            .map(|(&time_s, &value)| self.step(time_s, value))
            .collect();
        let track = |tracker: &mut Tracker| Track {
            method: tracker.method,
            points: steps
                .iter()
                .map(|step| tracker.follow(step, &self.sums))
                .collect(),
        };
        parallel::map(&mut self.trackers, track)
    }

    fn step(&mut self, time_s: f64, raw_value: f64) -> Step {
        let position = self.sums.times().len();
        let (age, value) = (
            (time_s - self.origin_s) / self.time_unit_s,
            raw_value / self.value_unit,
        );
        let dt = age - self.sums.times()[position - 1];
        self.sums.push(age, value);
        self.variogram.push(value);
        if raw_value > self.survived {
            (self.survived, self.levels) = (raw_value, None);
        }
        let levels = self.levels.get_or_insert_with(|| {
            let levels = self.level.given_survival(self.survived, LEVELS);
            levels.iter().map(|level| level / self.value_unit).collect()
        });
        Step {
            position,
            dt,
            age,
            value,
            noise: self.variogram.noise(age),
            levels: Arc::clone(levels),
            time_unit_s: self.time_unit_s,
            value_unit: self.value_unit,
        }
    }
}

fn is_series(times: &[f64], values: &[f64]) -> bool {
    times.len() == values.len()
        && times.iter().chain(values).all(|number| number.is_finite())
        && times.is_sorted()
}

/// Trains on the positions before `start`, and forecasts from each position from `start` on.
/// `None` if there is nothing to train on or to forecast from.
pub(crate) fn compare(
    times_s: &[f64],
    values: &[f64],
    start: usize,
    level: FailureLevel,
    options: &Options,
) -> Option<Comparison> {
    if !is_series(times_s, values) || start >= values.len() {
        return None;
    }
    let mut methods = Methods::train(&times_s[..start], &values[..start], level, options)?;
    Some(Comparison {
        fit: methods.fit(),
        tracks: methods.extend(&times_s[start..], &values[start..]),
    })
}

#[cfg(test)]
mod tests;
