//! How well a feature suits prognosis. Each measure runs from 0 to 1, and 1 is best.

use crate::stats::{correlation, deviation, mean};

/// |rises − falls| / steps.
pub(crate) fn monotonicity(values: &[f64]) -> f64 {
    let sign = |pair: &[f64]| f64::from(i8::from(pair[1] > pair[0]) - i8::from(pair[1] < pair[0]));
    mean(&values.windows(2).map(sign).collect::<Vec<_>>()).abs()
}

/// The size of the correlation with time.
pub(crate) fn trendability(times_s: &[f64], values: &[f64]) -> f64 {
    correlation(times_s, values).abs()
}

/// exp(−deviation of the final values / mean of the changes), from the first and the final value
/// of each of several runs to failure.
pub(crate) fn prognosability(runs: &[(f64, f64)]) -> f64 {
    let finals: Vec<f64> = runs.iter().map(|&(_, last)| last).collect();
    let changes: Vec<f64> = runs
        .iter()
        .map(|(first, last)| (last - first).abs())
        .collect();
    (-deviation(&finals) / mean(&changes)).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_values_worked_by_hand() {
        assert_eq!(monotonicity(&[1.0, 2.0, 3.0, 2.5, 4.0]), 0.5);
        assert!((trendability(&[0.0, 1.0, 3.0], &[5.0, 3.0, -1.0]) - 1.0).abs() < 1e-12);
        let expected = (-2f64.sqrt() / 5.0).exp();
        assert!((prognosability(&[(1.0, 5.0), (1.0, 7.0)]) - expected).abs() < 1e-12);
    }
}
