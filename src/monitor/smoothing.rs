//! Running medians, which keep steps and drop spikes. Windows shrink at the ends.

use crate::stats::{median, sorted_quantile};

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
    let mut sorted: Vec<f64> = Vec::with_capacity(length);
    // Counting has no branch to mispredict, which in so short a window beats halving.
    let place = |sorted: &[f64], value: f64| {
        let lower = sorted.iter().filter(|one| one.total_cmp(&value).is_lt());
        lower.count()
    };
    let slide = |(end, &value): (usize, &f64)| {
        if let Some(oldest) = end.checked_sub(length) {
            sorted.remove(place(&sorted, values[oldest]));
        }
        sorted.insert(place(&sorted, value), value);
        sorted_quantile(&sorted, 0.5)
    };
    values.iter().enumerate().map(slide).collect()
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
