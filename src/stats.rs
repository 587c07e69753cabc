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
    if values.is_empty() {
        return f64::NAN;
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

#[inline]
pub(crate) fn median(values: &[f64]) -> f64 {
    // The monitor takes several medians of five for each reading, and this way has no branch to
    // mispredict. The lowest and the highest of any four are not the median.
    let (low, high) = (
        |a: f64, b: f64| if a < b { a } else { b },
        |a: f64, b: f64| if a < b { b } else { a },
    );
    match *values {
        [a, b, c, d, e] if !(a + b + c + d + e).is_nan() => {
            let (one, other) = (high(low(a, b), low(c, d)), low(high(a, b), high(c, d)));
            high(low(one, other), low(high(one, other), e))
        }
        _ => quantile(values, 0.5),
    }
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
        let choices = [-2.5, -0.5, 0.25, 7.0, 8.0];
        for length in 1..=6 {
            for code in 0..5_usize.pow(length) {
                let values =
                    Vec::from_iter((0..length).map(|at| choices[code / 5_usize.pow(at) % 5]));
                let mut sorted = values.clone();
                sorted.sort_by(f64::total_cmp);
                let middle = sorted[sorted.len() / 2].midpoint(sorted[(sorted.len() - 1) / 2]);
                let found = [
                    quantile(&values, 0.0),
                    median(&values),
                    quantile(&values, 1.0),
                ];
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
