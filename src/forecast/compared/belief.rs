//! What the filters share: the step that they take, and the belief that they give.

use std::sync::{Arc, LazyLock};

use super::curve::Curve;
use super::noise::Noise;
use crate::filter::Error;
use crate::stats::normal_quantile;

/// The standard scores repeat after this many mirrored pairs.
const SCORE_PAIRS: usize = 500;

/// One position to forecast from. Time is in training spans and values are in training means, so
/// that neither unit matters.
pub(super) struct Step {
    pub(super) position: usize,
    pub(super) dt: f64,
    pub(super) age: f64,
    pub(super) value: f64,
    pub(super) noise: Noise,
    pub(super) levels: Arc<[f64]>,
    pub(super) time_unit_s: f64,
    pub(super) value_unit: f64,
}

/// What a filter believes of the curve.
pub(super) trait Belief: Send {
    fn follow(&mut self, step: &Step) -> Result<(), Error>;

    /// The curve's present value.
    fn estimate(&self) -> f64;

    /// Weighted curves that stand for the belief.
    fn curves(&self) -> Vec<(Curve, f64)>;

    fn effective_share(&self) -> Option<f64> {
        None
    }
}

/// Amplitudes are known to within a measurement, and rates to an e-fold per age or to half themselves.
pub(super) fn prior_deviation(Curve(mean): Curve, step: &Step) -> Curve {
    Curve(std::array::from_fn(|i| match i % 2 {
        0 => step.noise.measurement,
        _ => step.age.recip().max(0.5 * mean[i].abs()),
    }))
}

/// Standard normal scores without end, evenly spread and in mirrored pairs. They are the same at
/// every position and for every seed, which keeps sampling noise out of a forecast's course.
pub(super) fn scores() -> impl Iterator<Item = [f64; 4]> {
    // Richtmyer's sequence: the fractional parts of the multiples of the roots of primes.
    static SCORES: LazyLock<Vec<[f64; 4]>> = LazyLock::new(|| {
        let point = |i: usize| {
            [2.0, 3.0, 5.0, 7.0]
                .map(|prime: f64| normal_quantile((i as f64 * prime.sqrt()).fract()))
        };
        let mirrored = |scores: [f64; 4]| [scores, scores.map(|score| -score)];
        (1..=SCORE_PAIRS).map(point).flat_map(mirrored).collect()
    });
    SCORES.iter().copied().cycle()
}
