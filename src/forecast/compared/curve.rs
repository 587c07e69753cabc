//! A sum of two exponentials, and when it reaches a level.

use serde::Serialize;

/// The relative precision of a crossing time.
const PRECISION: f64 = 1e-5;
/// Enough for bisection alone to use up a number's digits.
const MOST_STEPS: usize = 60;

/// y(t) = a·e^(bt) + c·e^(dt) as `[a, b, c, d]`, with t counted from now.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Curve(pub(super) [f64; 4]);

impl Curve {
    /// From the state of a single or a double exponential.
    pub(super) fn of<const N: usize>(state: &[f64; N]) -> Self {
        Self([
            state[0],
            state[1],
            if N > 2 { state[2] } else { 0.0 },
            state[N - 1],
        ])
    }

    pub(super) fn state<const N: usize>(self) -> [f64; N] {
        std::array::from_fn(|i| self.0[i])
    }

    pub(super) fn value_at(self, time: f64) -> f64 {
        let [a, b, c, d] = self.0;
        a * (b * time).exp() + c * (d * time).exp()
    }

    /// ln(y/level) and its slope, with the faster term factored out so that nothing overflows.
    fn log_excess(self, time: f64, level: f64) -> (f64, f64) {
        let [a, b, c, d] = self.0;
        let (fast, fast_rate, slow, slow_rate) = if b >= d { (a, b, c, d) } else { (c, d, a, b) };
        let slow = slow * ((slow_rate - fast_rate) * time).exp();
        let sum = fast + slow;
        if sum > 0.0 {
            let slope = (fast * fast_rate + slow * slow_rate) / sum;
            (fast_rate * time + (sum / level).ln(), slope)
        } else {
            (f64::NEG_INFINITY, 0.0)
        }
    }

    /// The first time up to `horizon` at which the curve reaches a positive `level`.
    pub(super) fn crossing(self, level: f64, horizon: f64) -> Option<f64> {
        let [a, b, c, d] = self.0;
        if a + c >= level {
            return Some(0.0);
        }
        // The curve turns at most once, so it crosses once before its peak or the horizon.
        let rises_at_first = a * b + c * d > 0.0;
        let turns = rises_at_first && a * b * c * d < 0.0;
        let peak = turns.then(|| (-c * d / (a * b)).ln() / (b - d));
        let mut high = peak.filter(|&t| t > 0.0 && t < horizon).unwrap_or(horizon);
        let (mut low, mut time) = (0.0, high);
        let (mut excess, mut slope) = self.log_excess(time, level);
        if excess < 0.0 || excess.is_nan() {
            return None;
        }
        // The logarithm is nearly straight, so Newton's method needs few steps; bisection guards it.
        for _ in 0..MOST_STEPS {
            let newton = time - excess / slope;
            let next = if newton > low && newton <= high {
                newton
            } else {
                0.5 * (low + high)
            };
            if (next - time).abs() <= PRECISION * next {
                return Some(next);
            }
            time = next;
            (excess, slope) = self.log_excess(time, level);
            *(if excess < 0.0 { &mut low } else { &mut high }) = time;
        }
        Some(time)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) enum Terms {
    #[serde(rename = "single_exponential")]
    Single,
    #[serde(rename = "double_exponential")]
    Double,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Random;

    #[test]
    fn the_crossing_is_the_one_that_a_fine_scan_finds() {
        let mut random = Random::new(3);
        let mut crossed = 0;
        for _ in 0..500 {
            let curve = Curve(std::array::from_fn(|_| 1.5 * random.normal()));
            let mut times = (0..=5000).map(|i| f64::from(i) * 1e-3);
            match (
                times.find(|&t| curve.value_at(t) >= 1.5),
                curve.crossing(1.5, 5.0),
            ) {
                (Some(scanned), Some(solved)) if (scanned - solved).abs() < 1.1e-3 => crossed += 1,
                (None, None) => {}
                other => panic!("{curve:?}: {other:?}"),
            }
        }
        assert!(crossed > 150);
    }
}
