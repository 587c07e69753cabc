//! What a fleet has proven about the life of a bearing in alarm.
//!
//! Each run is forecast from the others, by the pace alone and by each [`Regression`] in half and
//! in full. Those are then weighed by how well they did, and their errors set the interval. So a
//! few unlike runs change little, and many or like ones give a sharp forecast.

use super::pace::{Law, PacedLife};
use super::regression::{Case, Example, Examples, FORMS, Regression};
use super::{FleetRun, LevelKind, Wearing};
use crate::stats::{median, sort_weighted, weighted_quantile};

/// A regression competes with these shares of its correction.
const SHARES: [f64; 3] = [0.0, 0.5, 1.0];
/// A larger fleet is left out in this many parts.
const MOST_FOLDS: usize = 12;
/// The share of lives beyond each end of the interval.
const TAIL: f64 = 0.05;
/// The mean error of a forecast that is as wide as it should be, as a share of the way to its ends.
const USUAL_ERROR: f64 = 0.42;
/// Few runs show no tails. The mean error stands in for those with the weight of the first number
/// of runs, and the pace's own interval has that of the second.
const PRIOR_RUNS: (f64, f64) = (3.0, 0.5);
/// No fleet narrows the interval to less than this share, in the logarithm.
const NARROWEST: f64 = 0.03;
/// A bearing is unlike the fleet once its healthy level, or its age, lies this far outside theirs in
/// the logarithm, and further by so many of the usual steps between their runs. The lesson then
/// fades over as far again.
const UNLIKE: ([f64; 2], f64) = ([0.3, 0.6], 3.0);

#[derive(Clone, Debug)]
pub(super) struct Lesson {
    /// What its levels are, if they are absolute ones.
    pub(super) kind: Option<LevelKind>,
    pub(super) failures: usize,
    regressions: [Regression; FORMS.len()],
    weights: [f64; FORMS.len()],
    spreads: (f64, f64),
    /// The ranges of the runs' healthy levels, and of their ages in alarm.
    ranges: [(f64, f64); 2],
}

impl Lesson {
    /// From the runs with levels of this kind, or from the severities of all. It takes two failures.
    pub(super) fn of(runs: &[FleetRun], kind: Option<LevelKind>) -> Option<Self> {
        let runs = Vec::from_iter(runs.iter().filter_map(|run| examples(run, kind)));
        let failures = runs
            .iter()
            .filter(|run| run.failure_level.is_some())
            .count();
        (failures > 1).then_some(())?;
        let (count, folds) = (failures as f64, runs.len().min(MOST_FOLDS));
        let mut unseen: Vec<(&Example, [f64; FORMS.len()])> = Vec::new();
        for fold in 0..folds {
            let part = |is_in: bool| {
                (0..)
                    .zip(&runs)
                    .filter(move |(number, _)| (number % folds == fold) == is_in)
                    .map(|one| one.1)
            };
            let fitted = Regression::fit(&Vec::from_iter(part(false)));
            let examples = part(true).flat_map(|run| &run.all);
            unseen.extend(
                examples.map(|one| (one, fitted.each_ref().map(|own| own.error(&one.case)))),
            );
        }
        let weights = weigh(&unseen, count);
        let missed = |(one, errors): &(&Example, [f64; FORMS.len()])| {
            let left = one.error
                - errors
                    .iter()
                    .zip(weights)
                    .map(|(error, weight)| error * weight)
                    .sum::<f64>();
            (
                left / if left < 0.0 { one.tails.0 } else { one.tails.1 },
                one.weight,
            )
        };
        let healthy = |run: &Examples| {
            median(&Vec::from_iter(
                run.all.iter().map(|one| one.case.healthy_level()),
            ))
        };
        Some(Self {
            kind,
            failures,
            regressions: Regression::fit(&Vec::from_iter(&runs)),
            weights,
            spreads: spreads(unseen.iter().map(missed).collect(), count),
            ranges: [
                range(runs.iter().map(healthy)),
                range(unseen.iter().map(|one| one.0.case.age_s.ln())),
            ],
        })
    }

    /// The life as the fleet corrects it, and how like the fleet the bearing is, from 0 to 1.
    pub(super) fn apply(&self, wearing: &Wearing, life: PacedLife) -> Option<(PacedLife, f64)> {
        let case = Case::of(wearing, self.kind.is_some())?;
        let own = [case.healthy_level(), case.age_s.ln()];
        let beyond = |i: usize| {
            let (low, high) = self.ranges[i];
            let reach = UNLIKE.0[i] + UNLIKE.1 * (high - low) / self.failures as f64;
            ((low - own[i]).max(own[i] - high) / reach - 1.0).max(0.0)
        };
        let likeness = (-beyond(0).powi(2) - beyond(1).powi(2)).exp();
        let errors = self.regressions.iter().zip(self.weights);
        let error: f64 = errors
            .map(|(regression, weight)| weight * regression.error(&case))
            .sum();
        let spread = |spread: f64| 1.0 + likeness * (spread - 1.0);
        let life = life.times((likeness * error).exp());
        Some((
            life.spread(spread(self.spreads.0), spread(self.spreads.1)),
            likeness,
        ))
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

/// A survivor tells only that its life was longer. That counts as far as the pace had expected a
/// failure by then, and stands for the median of the lives that are left.
fn examples(run: &FleetRun, kind: Option<LevelKind>) -> Option<Examples> {
    let moments = run.alarmed();
    let case = |wearing: &Wearing| {
        let is_comparable = kind.is_none() || kind == wearing.beside.level.map(|level| level.0);
        Case::of(wearing, kind.is_some()).filter(|_| is_comparable)
    };
    let example = |wearing: &Wearing| {
        let (life, seen_s) = (wearing.pace?.life(&Law::FITTED), run.life_s - wearing.age_s);
        let share = if run.failed {
            1.0
        } else {
            life.probability_within(seen_s)
        };
        let left_s = if run.failed {
            seen_s
        } else {
            life.quantile((1.0 + share) / 2.0).max(seen_s)
        };
        let ratio = |life_s: f64| (life_s / life.median()).ln();
        let example = Example {
            case: case(wearing)?,
            error: ratio(left_s),
            weight: share / moments.len() as f64,
            tails: (
                -ratio(life.quantile(TAIL)),
                ratio(life.quantile(1.0 - TAIL)),
            ),
        };
        example.error.is_finite().then_some(example)
    };
    let all = Vec::from_iter(moments.iter().filter_map(example));
    let failure_level = moments
        .last()
        .and_then(case)
        .filter(|_| run.failed)
        .map(|case| case.level());
    (!all.is_empty()).then_some(Examples { all, failure_level })
}

/// The share of each regression. A competitor's weight is its likelihood under Laplace's law, with
/// each failure as one observation, and one more so that two like runs can prove something.
fn weigh(unseen: &[(&Example, [f64; FORMS.len()])], failures: f64) -> [f64; FORMS.len()] {
    let log_likelihood = |form: usize, share: f64| {
        let misses = unseen
            .iter()
            .map(|(one, errors)| one.weight * (one.error - share * errors[form]).abs());
        -(failures + 1.0) * misses.sum::<f64>().max(f64::MIN_POSITIVE).ln()
    };
    let logs: [_; FORMS.len()] =
        std::array::from_fn(|form| SHARES.map(|share| log_likelihood(form, share)));
    let best = logs.as_flattened().iter().copied().fold(f64::MIN, f64::max);
    let weights = logs.map(|own| own.map(|log| (log - best).exp()));
    let total: f64 = weights.as_flattened().iter().sum();
    weights.map(|own| {
        own.iter()
            .zip(SHARES)
            .map(|(weight, share)| weight * share)
            .sum::<f64>()
            / total
    })
}

/// The share of the pace's lower and of its upper half-interval that the weighted misses call for.
fn spreads(mut misses: Vec<(f64, f64)>, failures: f64) -> (f64, f64) {
    sort_weighted(&mut misses);
    let total: f64 = misses.iter().map(|miss| miss.1).sum();
    let usual = misses
        .iter()
        .map(|(miss, weight)| weight * miss.abs())
        .sum::<f64>()
        / total
        / USUAL_ERROR;
    let spread = |share: f64, side: f64| {
        let seen = (side * weighted_quantile(&misses, share)).max(0.0);
        let both = (failures * seen + PRIOR_RUNS.0 * usual) / (failures + PRIOR_RUNS.0);
        both.powf(failures / (failures + PRIOR_RUNS.1))
            .max(NARROWEST)
    };
    (spread(TAIL, -1.0), spread(1.0 - TAIL, 1.0))
}
