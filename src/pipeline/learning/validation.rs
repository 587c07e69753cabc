//! How well a fleet forecasts each of its failed runs when that is left out.

use serde::Serialize;

use super::Finished;
use super::decision::Fold;
use crate::forecast::wear::pace::Law;
use crate::forecast::wear::{Forecaster, METHOD, Showing, Wearing};
use crate::metrics::{Outcome, Scores};
use crate::parallel;
use crate::stats::mean;

/// The shares of life at which a left-out run is forecast: late, where plans are made.
pub(crate) const LATE_SHARES: [f64; 8] = [0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99];
/// The whole life is judged at this many evenly spread shares.
const WHOLE_LIFE_POINTS: u32 = 20;
/// Of a larger fleet, about this many runs are left out in turn.
const MOST_FOLDS: usize = 100;

#[derive(Serialize)]
pub(crate) struct Validation {
    /// `wear` or `age`.
    pub(crate) method: &'static str,
    /// `late` or `whole`.
    pub(crate) life: &'static str,
    pub(crate) points: usize,
    /// The geometric mean of the factor by which the median is off.
    pub(crate) error_factor: f64,
    pub(crate) coverage: f64,
    pub(crate) pinball_s: f64,
    pub(crate) phm2012: f64,
}

impl Finished {
    /// What was known at the snapshot nearest to a share of the life.
    fn at_share(&self, share: f64) -> (Wearing, Showing) {
        let age_s = share * self.run.life_s;
        let distance = |position: &usize| (self.signs[*position].age_s - age_s).abs();
        let before_the_end =
            (0..self.signs.len()).filter(|&at| self.signs[at].age_s < self.run.life_s);
        let Some(position) = before_the_end.min_by(|a, b| distance(a).total_cmp(&distance(b)))
        else {
            return (Wearing::aged(age_s), Showing::Ignored);
        };
        let mut wearing = Wearing::default();
        self.signs[..=position]
            .iter()
            .for_each(|&sign| wearing.push(&Law::FITTED, sign));
        (
            wearing,
            if self.damaged[position] {
                Showing::Damage
            } else {
                Showing::NoDamage
            },
        )
    }
}

/// Each failed run with what the others teach.
pub(crate) fn folds<'a>(runs: &[&'a Finished]) -> Vec<Fold<'a>> {
    let failed = Vec::from_iter((0..runs.len()).filter(|&number| runs[number].run.failed));
    let without = |&number: &usize| {
        let others = (0..runs.len()).filter(|&other| other != number);
        (
            runs[number],
            Forecaster::new(&Vec::from_iter(others.map(|other| runs[other].run.clone()))),
        )
    };
    parallel::map(
        failed
            .iter()
            .step_by(failed.len().div_ceil(MOST_FOLDS).max(1)),
        without,
    )
}

/// Empty for fewer than two failed runs.
pub(super) fn leave_one_out(folds: &[Fold]) -> Vec<Validation> {
    let whole: Vec<f64> = (0..WHOLE_LIFE_POINTS)
        .map(|point| (f64::from(point) + 0.5) / f64::from(WHOLE_LIFE_POINTS))
        .collect();
    let validation = |(life, shares): (&'static str, &[f64]), method: &'static str| {
        let outcome = |(run, forecaster): &(&Finished, Forecaster), share| {
            let (wearing, showing) = run.at_share(share);
            let life = match method {
                METHOD => forecaster.forecast(&wearing, showing),
                _ => forecaster.forecast(&Wearing::aged(wearing.age_s), Showing::Ignored),
            }?;
            let truth_s = run.run.life_s - wearing.age_s;
            let median_s = life.quantile(0.5).unwrap_or(life.horizon_s());
            Some((
                (median_s / truth_s).ln().abs(),
                life.quantiles().against(truth_s, life.horizon_s()),
            ))
        };
        let cases = folds
            .iter()
            .flat_map(|fold| shares.iter().map(move |&share| outcome(fold, share)));
        let (log_errors, outcomes): (Vec<f64>, Vec<Outcome>) = cases.collect::<Option<_>>()?;
        let Scores {
            points,
            coverage,
            pinball,
            phm2012,
            ..
        } = Scores::of(outcomes)?;
        let error_factor = mean(&log_errors).exp();
        Some(Validation {
            method,
            life,
            points,
            error_factor,
            coverage,
            pinball_s: pinball,
            phm2012,
        })
    };
    let spans = [("late", &LATE_SHARES[..]), ("whole", &whole)]
        .into_iter()
        .filter(|_| folds.len() > 1);
    spans
        .flat_map(|span| [METHOD, "age"].map(|method| validation(span, method)))
        .flatten()
        .collect()
}
