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
    // The window stays sorted, with infinity in its free places. No step has a branch to mispredict.
    let (mut sorted, mut without) = (
        vec![f64::INFINITY; length + 1],
        vec![f64::NEG_INFINITY; length + 1],
    );
    let slide = |(end, &new): (usize, &f64)| {
        let old = (end.checked_sub(length)).map_or(f64::INFINITY, |oldest| values[oldest]);
        for (kept, &[own, next]) in without[1..].iter_mut().zip(sorted.array_windows()) {
            *kept = if own < old { own } else { next };
        }
        for (place, &[below, own]) in sorted.iter_mut().zip(without.array_windows()) {
            let lower = if own < new { own } else { new };
            *place = if lower < below { below } else { lower };
        }
        sorted_quantile(&sorted[..length.min(end + 1)], 0.5)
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
    fn the_sliding_window_gives_each_window_s_own_median() {
        let mut random = crate::model::Random::new(1);
        let values = Vec::from_iter((0..300).map(|_| (3.0 * random.normal()).round()));
        for length in [1, 2, 5, 15] {
            let plain = (1..=values.len()).map(|end| latest_median(&values[..end], length));
            assert!(plain.eq(trailing_median(&values, length)), "{length}");
        }
        assert!(
            trailing_median(&[f64::NAN; 9], 5)
                .iter()
                .all(|one| one.is_nan())
        );
    }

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
