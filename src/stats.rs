//! Descriptive statistics of a slice. An empty slice gives NaN.

use smallvec::SmallVec;

/// The median absolute deviation of a normal distribution, in standard deviations.
pub(crate) const NORMAL_MAD: f64 = 0.674_489_75;

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample standard deviation.
pub(crate) fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    (squares / (values.len() as f64 - 1.0)).sqrt()
}

/// The quantile at `share` (0 to 1), interpolated between order statistics.
pub(crate) fn quantile(values: &[f64], share: f64) -> f64 {
    /// The monitor takes several medians of a few values for each reading.
    const FEW: usize = 5;
    if values.len() <= FEW {
        // With the room filled by the highest value there is, a fixed network sorts without a branch.
        let mut keys = [i64::MAX; FEW];
        let ordered = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
        for (key, value) in keys.iter_mut().zip(values) {
            *key = ordered(value.to_bits().cast_signed());
        }
        let mut order =
            |a: usize, b: usize| (keys[a], keys[b]) = (keys[a].min(keys[b]), keys[a].max(keys[b]));
        for (a, b) in [
            (0, 3),
            (1, 4),
            (0, 2),
            (1, 3),
            (0, 1),
            (2, 4),
            (1, 2),
            (3, 4),
            (2, 3),
        ] {
            order(a, b);
        }
        let sorted = keys.map(|key| f64::from_bits(ordered(key).cast_unsigned()));
        return sorted_quantile(&sorted[..values.len()], share);
    }
    let position = share * (values.len() - 1) as f64;
    let mut values = SmallVec::<[f64; 16]>::from_slice(values);
    let (_, &mut low, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    between(low, above.iter().copied().reduce(f64::min), position)
}

/// As [`quantile`], of values in rising order.
pub(crate) fn sorted_quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * sorted.len().saturating_sub(1) as f64;
    let place = position as usize;
    (sorted.get(place)).map_or(f64::NAN, |&low| {
        between(low, sorted.get(place + 1).copied(), position)
    })
}

fn between(low: f64, high: Option<f64>, position: f64) -> f64 {
    let fraction = position - position as usize as f64;
    match high {
        Some(high) if fraction > 0.0 && high > low => low + fraction * (high - low),
        _ => low,
    }
}

/// The value up to which `share` of the weight lies, among values with their weights in rising order.
pub(crate) fn weighted_quantile(sorted: &[(f64, f64)], share: f64) -> f64 {
    let mut left = share * sorted.iter().map(|pair| pair.1).sum::<f64>();
    let reached = sorted.iter().find(|pair| {
        left -= pair.1;
        left <= 0.0
    });
    (reached.or(sorted.last())).map_or(f64::NAN, |pair| pair.0)
}

/// Puts values with their weights in rising order of the values.
pub(crate) fn sort_weighted(pairs: &mut [(f64, f64)]) {
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
}

pub(crate) fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

/// The standard deviation estimated from the median absolute deviation, which outliers barely move.
pub(crate) fn robust_deviation(values: &[f64]) -> f64 {
    let centre = median(values);
    let distances: Vec<f64> = values.iter().map(|value| (value - centre).abs()).collect();
    median(&distances) / NORMAL_MAD
}

/// Pearson's correlation of two series of one length.
pub(crate) fn correlation(first: &[f64], second: &[f64]) -> f64 {
    let (first_mean, second_mean) = (mean(first), mean(second));
    let pairs = first.iter().zip(second);
    let products: f64 = pairs
        .map(|(a, b)| (a - first_mean) * (b - second_mean))
        .sum();
    products / (first.len() as f64 - 1.0) / (deviation(first) * deviation(second))
}

/// The standard normal distribution function.
pub(crate) fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / std::f64::consts::SQRT_2)
}

/// The inverse of the standard normal distribution function, for `share` strictly inside (0, 1).
pub(crate) fn normal_quantile(share: f64) -> f64 {
    /// Enough to reach a quantile from its first guess, out to where the tail underflows.
    const NEWTON_STEPS: usize = 6;
    if share > 0.5 {
        return -normal_quantile(1.0 - share);
    }
    // Newton's method on ln Φ, which is concave, converges from any start below the root.
    let mut score = -(-2.0 * share.ln()).sqrt();
    for _ in 0..NEWTON_STEPS {
        let below = normal_cdf(score);
        let density = (-0.5 * score * score).exp() / std::f64::consts::TAU.sqrt();
        score -= (below / share).ln() * below / density;
    }
    score
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantile_inverts_the_distribution() {
        for score in [-30.0, -6.0, -1.0, 0.0, 0.3, 4.0] {
            assert!(
                (normal_quantile(normal_cdf(score)) - score).abs() < 1e-9,
                "{score}"
            );
        }
    }

    #[test]
    fn a_quantile_of_any_few_values_is_that_of_the_sorted_ones() {
        let choices = [-2.5, -0.5, 0.25, 7.0];
        for length in 1..=7 {
            for code in 0..4_usize.pow(length) {
                let values = Vec::from_iter((0..length).map(|at| choices[(code >> (2 * at)) & 3]));
                let mut sorted = values.clone();
                sorted.sort_by(f64::total_cmp);
                let middle = sorted[sorted.len() / 2].midpoint(sorted[(sorted.len() - 1) / 2]);
                let found = [0.0, 0.5, 1.0].map(|share| quantile(&values, share));
                assert_eq!(found, [sorted[0], middle, sorted[sorted.len() - 1]]);
            }
        }
    }

    #[test]
    fn matches_values_worked_by_hand() {
        let values = [4.0, 1.0, 3.0, 2.0];
        assert_eq!((mean(&values), median(&values)), (2.5, 2.5));
        assert_eq!(quantile(&values, 0.25), 1.75);
        assert_eq!(quantile(&values, 1.0), 4.0);
        assert!((deviation(&values) - (5.0f64 / 3.0).sqrt()).abs() < 1e-12);
        assert!((robust_deviation(&[1.0, 2.0, 3.0, 4.0, 1e9]) - 1.4826).abs() < 1e-4);
        assert!((correlation(&values, &values.map(|v| -2.0 * v)) + 1.0).abs() < 1e-12);
        assert!((normal_cdf(1.644_853_6) - 0.95).abs() < 1e-7);
        assert!(median(&[]).is_nan());
    }
}
