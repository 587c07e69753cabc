//! What each rule for replacing a bearing would have cost on the runs that failed.

use serde::Serialize;

use super::Finished;
use crate::forecast::wear::pace::Law;
use crate::forecast::wear::{Forecaster, Showing, Sign, Wearing};
use crate::order::sort_by_number;
use crate::stats::mean;

/// A failure costs this many planned replacements, unless the user knows better.
pub(crate) const USUAL_COST_RATIO: f64 = 5.0;
pub(crate) const COST_RATIOS: std::ops::RangeInclusive<f64> = 1.0..=1e6;
/// The risks at which the date to act is tried.
const RISKS: [f64; 7] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5];
/// A fixed age or level is tried at these shares of each run's final one.
const SHARES: [f64; 8] = [0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97];
/// Of a larger fleet, the ends of about this many runs are tried.
const MOST_TRIED: usize = 12;

/// One rule, replayed on every run that failed.
#[derive(Clone, Serialize)]
pub(crate) struct Decision {
    /// `date_to_act`, `first_alarm`, `fixed_age`, `fixed_level` or `run_to_failure`.
    pub(crate) policy: &'static str,
    pub(crate) risk: Option<f64>,
    pub(crate) runs: usize,
    /// How many failed before they were replaced.
    pub(crate) failures: usize,
    /// The mean share of a life that was not used.
    pub(crate) life_given_up: f64,
    /// The cost of a life's worth of running, as a share of that of running to failure.
    pub(crate) cost: f64,
}

/// A run that is replayed, and a forecaster that has not seen it.
pub(crate) type Fold<'a> = (&'a Finished, Forecaster);

impl Decision {
    /// It goes on from "replace".
    #[cfg(feature = "cli")]
    pub(crate) fn name(&self) -> String {
        match (self.risk, self.policy) {
            (Some(risk), _) => format!("by the date to act, at a risk of {:.0} %", 100.0 * risk),
            (_, "first_alarm") => "at the first alarm".to_owned(),
            (_, "fixed_age") => "at the best fixed age".to_owned(),
            (_, "fixed_level") => "at the best fixed level".to_owned(),
            _ => "after the failure".to_owned(),
        }
    }

    /// From the share of each life that was used; 1 is a failure.
    fn of(policy: &'static str, risk: Option<f64>, used: &[f64], cost_ratio: f64) -> Self {
        let failures = used.iter().filter(|&&share| share >= 1.0).count();
        let cost = 1.0 + (cost_ratio - 1.0) * failures as f64 / used.len() as f64;
        Self {
            policy,
            risk,
            runs: used.len(),
            failures,
            life_given_up: 1.0 - mean(used),
            cost: (cost / cost_ratio / mean(used)).min(f64::MAX),
        }
    }
}

impl Finished {
    fn used(&self, replaced_s: Option<f64>) -> f64 {
        replaced_s.map_or(1.0, |age_s| (age_s / self.run.life_s).min(1.0))
    }

    /// The age at which it is replaced, for each of the [`RISKS`]. While an alarm stands, a date
    /// that has been set is brought forward, and never put off.
    fn dates_to_act(&self, forecaster: &Forecaster) -> [Option<f64>; RISKS.len()] {
        let (mut wearing, mut dates) = (Wearing::default(), [None::<f64>; RISKS.len()]);
        for &sign in &self.signs {
            wearing.push(&Law::FITTED, sign);
            let life = wearing
                .pace
                .and_then(|_| forecaster.forecast(&wearing, Showing::Damage));
            for (date, risk) in dates.iter_mut().zip(RISKS) {
                if date.is_none_or(|date_s| date_s > sign.age_s) {
                    let own =
                        (life.as_ref()).and_then(|life| Some(sign.age_s + life.quantile(risk)?));
                    *date = own
                        .into_iter()
                        .chain(date.filter(|_| life.is_some()))
                        .reduce(f64::min);
                }
            }
        }
        dates
    }
}

/// The share of each life that is used under the limit that was cheapest on the other runs of its
/// kind. `height` is what meets the limit.
fn at_best_limit(runs: &[&Finished], height: impl Fn(&Sign) -> f64, cost_ratio: f64) -> Vec<f64> {
    let highest = |run: &&Finished| {
        let mut highest = f64::MIN;
        Vec::from_iter(run.signs.iter().map(|sign| {
            highest = highest.max(height(sign));
            highest
        }))
    };
    let heights: Vec<Vec<f64>> = runs.iter().map(highest).collect();
    let used = |run: usize, limit: f64| {
        let reached = runs[run]
            .signs
            .get(heights[run].partition_point(|&height| height < limit));
        runs[run].used(reached.map(|sign| sign.age_s))
    };
    let own = |run: usize| {
        let others = || (0..runs.len()).filter(move |&other| other != run);
        let ends = others()
            .step_by(runs.len().div_ceil(MOST_TRIED))
            .filter_map(|other| heights[other].last());
        let cost = |limit: f64| {
            Decision::of(
                "",
                None,
                &Vec::from_iter(others().map(|other| used(other, limit))),
                cost_ratio,
            )
            .cost
        };
        let mut limits = Vec::from_iter(
            ends.flat_map(|end| SHARES.map(|share| (cost(share * end), share * end))),
        );
        sort_by_number(&mut limits, |limit| limit.0);
        limits.first().map_or(1.0, |best| used(run, best.1))
    };
    (0..runs.len()).map(own).collect()
}

/// Every rule on groups of like runs. Each run is decided without its own outcome.
pub(crate) fn replay(groups: &[Vec<Fold>], cost_ratio: f64) -> Vec<Decision> {
    let (mut dated, mut simple) = (
        [const { Vec::new() }; RISKS.len()],
        [const { Vec::new() }; 4],
    );
    for group in groups {
        let folds = Vec::from_iter(group.iter().filter(|fold| !fold.0.signs.is_empty()));
        let runs = Vec::from_iter(folds.iter().map(|fold| fold.0));
        if runs.len() < 2 {
            continue;
        }
        for (run, forecaster) in folds {
            (dated.iter_mut().zip(run.dates_to_act(forecaster)))
                .for_each(|(used, date)| used.push(run.used(date)));
            let alarm = run.signs.iter().find(|sign| sign.onset_s.is_some());
            simple[0].push(run.used(alarm.map(|sign| sign.age_s)));
            simple[3].push(1.0);
        }
        let kind = |run: &Finished| Some(run.signs.last()?.beside.level?.0);
        let is_absolute = runs
            .iter()
            .all(|run| kind(run).is_some() && kind(run) == kind(runs[0]));
        let level = |sign: &Sign| match sign.beside.level {
            _ if !is_absolute => sign.severity.exp(),
            level => level.map_or(0.0, |level| level.1.exp()),
        };
        simple[1].extend(at_best_limit(&runs, |sign| sign.age_s, cost_ratio));
        simple[2].extend(at_best_limit(&runs, level, cost_ratio));
    }
    let dated = (dated.iter().zip(RISKS)).map(|(used, risk)| ("date_to_act", Some(risk), used));
    let simple = (simple
        .iter()
        .zip(["first_alarm", "fixed_age", "fixed_level", "run_to_failure"]))
    .map(|(used, policy)| (policy, None, used));
    (dated.chain(simple).filter(|(.., used)| !used.is_empty()))
        .map(|(policy, risk, used)| Decision::of(policy, risk, used, cost_ratio))
        .collect()
}

/// The risk that cost least; of equals, the lowest.
pub(super) fn best_risk(decisions: &[Decision]) -> Option<f64> {
    let dated = decisions.iter().filter(|one| one.risk.is_some());
    dated.min_by(|a, b| a.cost.total_cmp(&b.cost))?.risk
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forecast::wear::FleetRun;

    /// Its severity climbs to 2 over the second half of its life, in alarm from 0.4.
    fn run(life: u32) -> Finished {
        let sign = |age: u32| {
            let severity = (4.0 * f64::from(age) / f64::from(life) - 2.0).max(0.0);
            Sign {
                age_s: age.into(),
                severity,
                onset_s: (severity > 0.399).then_some(f64::from(life) / 2.0),
                ..Sign::default()
            }
        };
        Finished {
            signs: (0..=life).map(sign).collect(),
            ..Finished::of_life(FleetRun::of_life("run", life.into(), true).unwrap())
        }
    }

    #[test]
    fn each_rule_is_charged_its_failures_and_the_life_that_it_gives_up() {
        let runs = [200, 1000, 1100].map(run);
        let folds = runs
            .iter()
            .map(|run| (run, Forecaster::default()))
            .collect();
        let decisions = replay(&[folds], 5.0);
        let of = |policy: &str| decisions.iter().find(|one| one.policy == policy).unwrap();
        let alarm = of("first_alarm");
        assert!(
            alarm.failures == 0
                && (alarm.life_given_up - 0.4).abs() < 1e-9
                && (alarm.cost - 1.0 / 3.0).abs() < 1e-9
        );
        // The two long lives choose an age that the short one never sees.
        assert!(of("fixed_age").failures >= 1);
        assert!(of("fixed_level").failures == 0 && of("fixed_level").life_given_up < 0.02);
        assert_eq!(of("run_to_failure").cost, 1.0);
        assert!(decisions[..RISKS.len()].is_sorted_by(|a, b| a.life_given_up >= b.life_given_up));
        assert!(decisions[0].failures == 0 && decisions[0].life_given_up < 0.4);
        assert!(best_risk(&decisions) > Some(RISKS[0]));
    }
}
