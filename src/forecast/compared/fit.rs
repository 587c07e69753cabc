//! Bounded least-squares fits of one or two exponentials, at a cost that does not grow with the series.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Owned};

use super::curve::{Curve, Terms};

/// A series is averaged into at most this many bins.
const BINS: usize = 48;
/// A term may grow or decay by at most this many e-folds over the series. With that bound and
/// positive amplitudes, a flat series cannot be fitted by two huge terms that cancel.
const LARGEST_RATE: f64 = 50.0;
/// Where searches start: the second term's share of the last value, and its e-folds over the series.
const STARTS: [(f64, f64); 4] = [(0.3, 30.0), (0.5, 4.0), (0.05, 12.0), (0.01, -3.0)];
/// A single exponential carries the whole series, so it starts this many times slower.
const SINGLE_SLOWER: f64 = 10.0;
/// A start needs a logarithm and an atanh. So the last value and each amplitude are at least these,
/// and a rate is at most this share of the largest.
const LEAST_VALUE: f64 = 1e-6;
const LEAST_AMPLITUDE: f64 = 1e-9;
const LARGEST_START: f64 = 0.999;
/// A search runs at every point, so it ends at this relative change, or after about this many
/// evaluations for each parameter.
const TOLERANCE: f64 = 1e-6;
const PATIENCE: usize = 8;

/// Running sums, from which the mean of any stretch of the series costs one subtraction.
pub(super) struct Sums {
    times: Vec<f64>,
    sums: Vec<(f64, f64)>,
}

/// Time runs from −1 at the first point to 0 at the last.
struct Bin {
    time: f64,
    value: f64,
    root_count: f64,
}

impl Sums {
    pub(super) fn new() -> Self {
        Self {
            times: Vec::new(),
            sums: vec![(0.0, 0.0)],
        }
    }

    /// Times start at zero.
    pub(super) fn push(&mut self, time: f64, value: f64) {
        let (times, values) = self.sums[self.times.len()];
        self.times.push(time);
        self.sums.push((times + time, values + value));
    }

    pub(super) fn times(&self) -> &[f64] {
        &self.times
    }

    /// The best curve through the first `count` points, with its time counted from the last of them.
    pub(super) fn fit(&self, terms: Terms, count: usize) -> Curve {
        self.search(terms, count, &STARTS, None)
    }

    /// As `fit`, from the curve of the point before. One fresh start, a different one each time,
    /// frees a term that has died away.
    pub(super) fn refit(&self, terms: Terms, count: usize, previous: Curve) -> Curve {
        self.search(
            terms,
            count,
            &[STARTS[count % STARTS.len()]],
            Some(previous),
        )
    }

    fn search(
        &self,
        terms: Terms,
        count: usize,
        starts: &[(f64, f64)],
        previous: Option<Curve>,
    ) -> Curve {
        let (bins, span) = (self.bins(count), self.times[count - 1]);
        let last = bins.last().map_or(1.0, |bin| bin.value).max(LEAST_VALUE);
        let fresh = starts.iter().map(|&(share, rate)| match terms {
            Terms::Single => [last, rate / SINGLE_SLOWER, 0.0, 0.0],
            Terms::Double => [last * (1.0 - share), 0.0, last * share, rate],
        });
        let warm = previous.map(|Curve([a, b, c, d])| [a, b * span, c, d * span]);
        let size = if terms == Terms::Single { 2 } else { 4 };
        let solver = LevenbergMarquardt::new()
            .with_tol(TOLERANCE)
            .with_patience(PATIENCE);
        let fits = warm.into_iter().chain(fresh).filter_map(|start| {
            let parameters = DVector::from_fn(size, |i, _| match i % 2 {
                0 => start[i].max(LEAST_AMPLITUDE).ln(),
                _ => (start[i] / LARGEST_RATE)
                    .clamp(-LARGEST_START, LARGEST_START)
                    .atanh(),
            });
            let (fitted, report) = solver.minimize(Squares {
                bins: &bins,
                parameters,
            });
            let (curve, cost) = (fitted.curve(), report.objective_function);
            (cost.is_finite() && curve.iter().all(|x| x.is_finite())).then_some((curve, cost))
        });
        let best = fits.min_by(|a, b| a.1.total_cmp(&b.1));
        let [a, b, c, d] = best.map_or([last, 0.0, 0.0, 0.0], |(curve, _)| curve);
        Curve([a, b / span, c, d / span])
    }

    /// Bins narrow towards the present, where an exponential changes fastest.
    fn bins(&self, count: usize) -> Vec<Bin> {
        let bins = BINS.min(count);
        let edge = |i: usize| {
            let back = bins - i;
            count - back - (count - bins) * back * back / (bins * bins)
        };
        let bin = |i: usize| {
            let (from, to) = (self.sums[edge(i)], self.sums[edge(i + 1)]);
            let size = (edge(i + 1) - edge(i)) as f64;
            Bin {
                time: (to.0 - from.0) / size / self.times[count - 1] - 1.0,
                value: (to.1 - from.1) / size,
                root_count: size.sqrt(),
            }
        };
        (0..bins).map(bin).collect()
    }
}

/// Each term has the parameters ln(amplitude) and atanh(rate / `LARGEST_RATE`).
struct Squares<'a> {
    bins: &'a [Bin],
    parameters: DVector<f64>,
}

impl Squares<'_> {
    fn curve(&self) -> [f64; 4] {
        std::array::from_fn(|i| match self.parameters.get(i) {
            Some(parameter) if i % 2 == 0 => parameter.exp(),
            Some(parameter) => LARGEST_RATE * parameter.tanh(),
            None => 0.0,
        })
    }
}

impl LeastSquaresProblem<f64, Dyn, Dyn> for Squares<'_> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        let curve = Curve(self.curve());
        let residual = |bin: &Bin| bin.root_count * (curve.value_at(bin.time) - bin.value);
        Some(DVector::from_iterator(
            self.bins.len(),
            self.bins.iter().map(residual),
        ))
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let curve = self.curve();
        let mut jacobian = DMatrix::zeros(self.bins.len(), self.parameters.len());
        for column in (0..self.parameters.len()).step_by(2) {
            let (amplitude, rate) = (curve[column], curve[column + 1]);
            for (row, bin) in self.bins.iter().enumerate() {
                let term = bin.root_count * amplitude * (rate * bin.time).exp();
                jacobian[(row, column)] = term;
                jacobian[(row, column + 1)] =
                    term * bin.time * (LARGEST_RATE - rate * rate / LARGEST_RATE);
            }
        }
        Some(jacobian)
    }
}
