//! By how much a fleet's runs outlasted their pace, as a ridge regression in the logarithm.

use nalgebra::{DMatrix, DVector};

use super::pace::{Law, Pace};
use super::{Beside, Wearing};
use crate::stats::median;

/// The terms are the pace's own median, the gap to the level of failure, the severity, the time in
/// alarm, the age, the temperature and the velocity.
const TERMS: usize = 7;
/// Worse vibration never buys life: the lowest and the highest slope of the first three terms.
const SLOPES: [(f64, f64); 3] = [(-1.0, f64::MAX), (0.0, f64::MAX), (f64::MIN, 0.0)];
/// A gap that is closed counts as the first of these, and it closes smoothly over the second.
const GAP: (f64, f64) = (0.05, 0.1);
/// So many degrees count as much as a factor of e does in the other terms.
const SCALE_C: f64 = 20.0;
/// A penalty that holds a slope where it is.
const FIXED: f64 = 1e9;

/// Which terms a regression has, and the penalty on each, in runs.
pub(super) type Form = ([bool; TERMS], f64);

/// The level alone; the times and what else is measured; and everything, hardly restrained.
pub(super) const FORMS: [Form; 3] = [
    ([false, true, false, false, false, false, false], 0.3),
    ([true, false, false, true, true, true, true], 0.3),
    ([true; TERMS], 0.02),
];

/// One moment of an alarm.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pace: Pace,
    pub(super) age_s: f64,
    beside: Beside,
    /// The absolute level where that can be compared, and else the severity.
    level: f64,
}

impl Case {
    pub(super) fn of(wearing: &Wearing, is_absolute: bool) -> Option<Self> {
        let (pace, beside) = (wearing.pace?, wearing.beside);
        let level = if is_absolute {
            beside.level?.1
        } else {
            pace.level()
        };
        Some(Self {
            pace,
            age_s: wearing.age_s,
            beside,
            level,
        })
    }

    pub(super) fn level(&self) -> f64 {
        self.level
    }

    pub(super) fn healthy_level(&self) -> f64 {
        self.level - self.pace.level()
    }

    /// One that is not finite is unknown.
    fn terms(&self, failure_level: f64) -> [f64; TERMS] {
        let gap = (failure_level - self.level) / GAP.1;
        let open = gap.max(0.0) + (-gap.abs()).exp().ln_1p();
        [
            self.pace.life(&Law::FITTED).median().ln(),
            (GAP.0 + GAP.1 * open).ln(),
            self.pace.level(),
            self.pace.in_alarm().ln(),
            self.age_s.ln(),
            self.beside
                .celsius
                .map_or(f64::NAN, |celsius| celsius / SCALE_C),
            self.beside.velocity_rise.unwrap_or(f64::NAN),
        ]
    }
}

/// A case with its outcome.
pub(super) struct Example {
    pub(super) case: Case,
    /// ln(true life / the pace's median).
    pub(super) error: f64,
    /// Those of a run that failed add up to 1.
    pub(super) weight: f64,
    /// The distances from the pace's median to its 5 % and its 95 % quantile, in the logarithm.
    pub(super) tails: (f64, f64),
}

/// What one run has to teach.
pub(super) struct Examples {
    pub(super) all: Vec<Example>,
    pub(super) failure_level: Option<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Regression {
    failure_level: f64,
    /// The lowest, the mean and the highest value of each term. Nothing is known outside.
    ranges: [[f64; 3]; TERMS],
    /// The last is the intercept.
    slopes: [f64; TERMS + 1],
}

impl Regression {
    /// One for each of the [`FORMS`].
    pub(super) fn fit(runs: &[&Examples]) -> [Self; FORMS.len()] {
        let failure_level = median(&Vec::from_iter(
            runs.iter().filter_map(|run| run.failure_level),
        ));
        let examples = runs.iter().flat_map(|run| &run.all);
        let rows = Vec::from_iter(examples.map(|one| (one.case.terms(failure_level), one)));
        let range = |term: usize| {
            let (mut low, mut high, mut sum, mut total) = (f64::MAX, f64::MIN, 0.0, 0.0);
            for (terms, one) in rows.iter().filter(|row| row.0[term].is_finite()) {
                (low, high) = (low.min(terms[term]), high.max(terms[term]));
                (sum, total) = (sum + one.weight * terms[term], total + one.weight);
            }
            if total > 0.0 {
                [low, sum / total, high]
            } else {
                [0.0; 3]
            }
        };
        let flat = Self {
            failure_level,
            ranges: std::array::from_fn(range),
            slopes: [0.0; TERMS + 1],
        };
        let (mut squares, mut products) = (
            DMatrix::zeros(TERMS + 1, TERMS + 1),
            DVector::zeros(TERMS + 1),
        );
        for (terms, one) in &rows {
            let row = flat.centred(terms);
            for (i, a) in row.iter().enumerate() {
                products[i] += one.weight * a * one.error;
                (row.iter().enumerate()).for_each(|(j, b)| squares[(i, j)] += one.weight * a * b);
            }
        }
        FORMS.map(|form| Self {
            slopes: solve(squares.clone(), products.clone(), form),
            ..flat.clone()
        })
    }

    fn centred(&self, terms: &[f64; TERMS]) -> [f64; TERMS + 1] {
        std::array::from_fn(|term| match self.ranges.get(term) {
            Some(&[low, mean, high]) if terms[term].is_finite() => {
                terms[term].clamp(low, high) - mean
            }
            Some(_) => 0.0,
            None => 1.0,
        })
    }

    pub(super) fn error(&self, case: &Case) -> f64 {
        let row = self.centred(&case.terms(self.failure_level));
        row.iter()
            .zip(self.slopes)
            .map(|(term, slope)| term * slope)
            .sum()
    }
}

/// A slope that leaves its bounds is held at the bound, and the others are fitted again.
fn solve(
    mut squares: DMatrix<f64>,
    mut products: DVector<f64>,
    (has, penalty): Form,
) -> [f64; TERMS + 1] {
    (0..=TERMS).for_each(|term| {
        squares[(term, term)] += if has.get(term) == Some(&false) {
            FIXED
        } else {
            penalty
        }
    });
    let mut slopes = [0.0; TERMS + 1];
    for _ in 0..=SLOPES.len() {
        let Some(solved) = squares.clone().cholesky().map(|one| one.solve(&products)) else {
            break;
        };
        slopes.copy_from_slice(solved.as_slice());
        for (term, (low, high)) in SLOPES.into_iter().enumerate() {
            if !(low..=high).contains(&slopes[term]) && squares[(term, term)] < FIXED {
                squares[(term, term)] += FIXED;
                products[term] += FIXED * slopes[term].clamp(low, high);
            }
            slopes[term] = slopes[term].clamp(low, high);
        }
    }
    slopes
}
