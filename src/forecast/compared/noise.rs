//! Noise levels from the series itself, as it arrives.

use super::method::Options;
use crate::recent::Recent;

/// The longer lag of the variogram, in points.
const LAG: usize = 8;
/// Squared differences are averaged over about this many recent points, since a damaged bearing's
/// feature grows noisier.
const MEMORY: f64 = 30.0;
/// The smallest measurement deviation, as a share of the training mean.
const FLOOR: f64 = 1e-4;
/// The walk's variance over one interval is at least this share of the measurement's.
const LEAST_WALK: f64 = 0.01;

/// Standard deviations; those of the walks are over one unit of time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Noise {
    pub(super) measurement: f64,
    pub(super) level_walk: f64,
    pub(super) rate_walk: f64,
}

/// A random walk of variance q a step, seen through noise of variance r, has the variogram
/// V(h) = 2r + qh, so two lags give both. Smoothing hides r from V(1), so r is at least the
/// training residual.
pub(super) struct Variogram {
    residual: f64,
    /// The user's variances of a measurement and of the walk.
    given: [Option<f64>; 2],
    rate_wander: f64,
    latest: Recent<LAG>,
    intervals: usize,
    near: f64,
    far: f64,
}

impl Variogram {
    /// From the training values and the curve that was `fitted` to them.
    pub(super) fn new(values: &[f64], fitted: &[f64], value_unit: f64, options: &Options) -> Self {
        let given = [options.measurement_noise, options.process_noise];
        let mut variogram = Self {
            residual: crate::metrics::mse(fitted, values).max(FLOOR * FLOOR),
            given: given.map(|deviation| deviation.map(|d| (d / value_unit).powi(2))),
            rate_wander: options.rate_wander,
            latest: Recent::from_iter([values[0]]),
            intervals: 0,
            near: 0.0,
            far: 0.0,
        };
        values[1..].iter().for_each(|&value| variogram.push(value));
        variogram
    }

    pub(super) fn push(&mut self, value: f64) {
        self.intervals += 1;
        let share = 1.0 / MEMORY.min(self.intervals as f64);
        let (oldest, newest) = (self.latest[0], self.latest[self.latest.len() - 1]);
        self.near += share * ((value - newest).powi(2) - self.near);
        self.far += share * ((value - oldest).powi(2) - self.far);
        self.latest.push(value);
    }

    /// The noise at the latest value, which came at `age`.
    pub(super) fn noise(&self, age: f64) -> Noise {
        let measurement = self.given[0].unwrap_or(self.residual.max(self.near / 2.0));
        let walk = ((self.far - self.near) / (LAG - 1) as f64).max(LEAST_WALK * measurement);
        let interval = age / self.intervals as f64;
        Noise {
            measurement: measurement.sqrt(),
            level_walk: (self.given[1].unwrap_or(walk) / interval).sqrt(),
            rate_walk: self.rate_wander * age.powf(-1.5),
        }
    }
}
