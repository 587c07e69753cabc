//! Running medians, which keep steps and drop spikes. Windows shrink at the ends.

use serde::{Deserialize, Serialize};

use crate::stats::median;

/// The latest `N` values, the oldest first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recent<const N: usize, T = f64>(Vec<T>);

impl<const N: usize, T> Default for Recent<N, T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<const N: usize, T> Recent<N, T> {
    pub(crate) fn push(&mut self, value: T) {
        if self.0.len() >= N {
            self.0.remove(0);
        }
        self.0.push(value);
    }
}

impl<const N: usize, T> std::ops::Deref for Recent<N, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<const N: usize> Recent<N> {
    pub(crate) fn median(&self) -> f64 {
        median(&self.0)
    }
}

/// The median of the last `length` values of `values`.
pub(super) fn latest_median(values: &[f64], length: usize) -> f64 {
    median(&values[values.len().saturating_sub(length)..])
}

/// A gap keeps the latest value, and gaps at the start have the first.
pub(crate) fn held(values: impl Iterator<Item = Option<f64>> + Clone) -> Vec<f64> {
    let first = values.clone().flatten().next().unwrap_or(f64::NAN);
    let held = values.scan(first, |latest, value| {
        *latest = value.unwrap_or(*latest);
        Some(*latest)
    });
    held.collect()
}

/// Sees nothing after each value.
pub(crate) fn trailing_median(values: &[f64], length: usize) -> Vec<f64> {
    (1..=values.len())
        .map(|end| latest_median(&values[..end], length))
        .collect()
}

/// Sees `length` / 2 values ahead, so it is for hindsight alone.
pub(crate) fn centred_median(values: &[f64], length: usize) -> Vec<f64> {
    let half = length / 2;
    let around = |centre: usize| centre.saturating_sub(half)..values.len().min(centre + half + 1);
    (0..values.len())
        .map(|centre| median(&values[around(centre)]))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spike_vanishes_and_only_the_centred_median_has_no_lag() {
        let values = [1.0, 1.0, 9.0, 1.0, 1.0, 5.0, 5.0, 5.0];
        assert_eq!(
            trailing_median(&values, 3),
            [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 5.0, 5.0]
        );
        assert_eq!(
            centred_median(&values, 3),
            [1.0, 1.0, 1.0, 1.0, 1.0, 5.0, 5.0, 5.0]
        );
    }
}
