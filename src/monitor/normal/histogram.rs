//! A distribution of values, in bounded memory.

use serde::{Deserialize, Serialize};

use crate::stats::weighted_quantile;

/// In the logarithm, so a bin spans 4 %.
const WIDTH: f64 = 0.04;
/// Beyond this many bins a value joins a neighbour. They span a factor of 28,000.
const MOST_BINS: usize = 256;
/// A bin that has faded under this share of one reading is dropped.
const LEAST_WEIGHT: f64 = 0.01;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Histogram {
    /// The mean and the weight of each bin that holds any, the lowest first.
    bins: Vec<(f64, f64)>,
    /// The highest single reading behind the values, which may be smoothed.
    pub(super) peak: Option<f64>,
}

impl Histogram {
    pub(super) fn add(&mut self, value: f64, weight: f64) {
        let (key, number) = ((value / WIDTH).floor(), |bin: &(f64, f64)| bin.0 / WIDTH);
        let place = self.bins.partition_point(|bin| number(bin) < key);
        let is_known = (self.bins.get(place)).is_some_and(|bin| number(bin) < key + 1.0);
        if !is_known && self.bins.len() < MOST_BINS {
            return self.bins.insert(place, (value, weight));
        }
        let (mean, total) = &mut self.bins[place.min(MOST_BINS - 1)];
        *total += weight;
        *mean += (value - *mean) * weight / *total;
    }

    pub(super) fn reach(&mut self, reading: f64) {
        self.peak = Some(self.peak.map_or(reading, |peak| peak.max(reading)));
    }

    /// Leaves `other` empty.
    pub(super) fn absorb(&mut self, other: &mut Self) {
        let Self { bins, peak } = std::mem::take(other);
        (bins.into_iter()).for_each(|(value, weight)| self.add(value, weight));
        peak.into_iter().for_each(|peak| self.reach(peak));
    }

    pub(super) fn fade(&mut self, factor: f64) {
        self.bins.iter_mut().for_each(|bin| bin.1 *= factor);
        self.bins.retain(|bin| bin.1 >= LEAST_WEIGHT);
    }

    /// NaN if it is empty.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        weighted_quantile(&self.bins, share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_right_to_a_bin_and_the_memory_is_bounded() {
        let mut histogram = Histogram::default();
        (0..1000).for_each(|k| histogram.add(f64::from(k * 37 % 1000) / 500.0, 1.0));
        for share in [0.01, 0.5, 0.99] {
            assert!((histogram.quantile(share) - 2.0 * share).abs() < WIDTH);
        }
        (-700..700).for_each(|k| histogram.add(f64::from(k), 1.0));
        assert!(histogram.bins.len() == MOST_BINS && histogram.bins.is_sorted());
    }
}
