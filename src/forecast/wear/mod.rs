//! The headline forecast.
//!
//! | the bearing | its life left follows from |
//! |---|---|
//! | is wearing | the [`pace`] of its own damage, which the [`lesson`] of a fleet may correct |
//! | shows no rise | the lives of a fleet, or nothing |

mod beside;
mod fleet;
mod lesson;
mod life;
pub(crate) mod pace;
mod regression;
#[cfg(test)]
mod tests;
mod wearing;

use super::{Quantiles, RulDistribution};
pub(crate) use beside::{Beside, LevelKind};
pub(crate) use fleet::FleetRig;
pub use fleet::{Fleet, FleetError, FleetRun};
use lesson::Lesson;
use life::LifePrior;
pub(crate) use life::Showing;
use pace::{Law, PacedLife};
pub(crate) use wearing::{Sign, Wearing};

pub(crate) const METHOD: &str = "wear";
/// The median severity at failure of 23 real lives: a level 6.7 times the healthy one.
#[cfg(feature = "cli")]
pub(crate) const USUAL_FAILURE_SEVERITY: f64 = 1.9;
/// A forecast looks this many median lives ahead.
const HORIZON_MEDIANS: f64 = 1000.0;
/// The number of equally likely lives that stand for a whole distribution.
const SAMPLES: u32 = 1000;
/// Of the alarms on a plant's levels, this share passes, is repaired, or stays as it is. It weighs
/// as much as one alarm of a fleet. The odds fall by a factor of e with each such step that the
/// damage grows: see [`Wearing::growth`].
const PASSING: (f64, f64) = (0.9, 0.2);

/// The life left in seconds of running, with its [`failures`](Self::failures).
#[derive(Clone, Debug)]
pub(crate) enum Life {
    Paced(PacedLife, usize),
    Aged(RulDistribution, usize),
}

impl Life {
    pub(crate) fn quantile(&self, share: f64) -> Option<f64> {
        match self {
            Self::Paced(life, _) => Some(life.quantile(share)).filter(|life| life.is_finite()),
            Self::Aged(life, _) => life.quantile(share),
        }
    }

    /// The number of failures of like machines that it rests on.
    pub(crate) fn failures(&self) -> usize {
        match self {
            Self::Paced(_, failures) | Self::Aged(_, failures) => *failures,
        }
    }

    pub(crate) fn passing(&self) -> f64 {
        match self {
            Self::Paced(life, _) => life.passing,
            Self::Aged(..) => 0.0,
        }
    }

    pub(crate) fn quantiles(&self) -> Quantiles {
        let [p05, p50, p95] = [0.05, 0.5, 0.95].map(|share| self.quantile(share));
        Quantiles { p05, p50, p95 }
    }

    pub(crate) fn probability_within(&self, time_s: f64) -> f64 {
        match self {
            Self::Paced(life, _) => life.probability_within(time_s),
            Self::Aged(life, _) => life.probability_within(time_s),
        }
    }

    pub(crate) fn horizon_s(&self) -> f64 {
        match self {
            Self::Paced(life, _) => HORIZON_MEDIANS * life.median(),
            Self::Aged(life, _) => life.horizon(),
        }
    }

    pub(crate) fn distribution(self) -> RulDistribution {
        let shares = (0..SAMPLES).map(|i| (f64::from(i) + 0.5) / f64::from(SAMPLES));
        match self {
            Self::Paced(..) => RulDistribution::new(
                shares.map(|share| (self.quantile(share), 1.0)),
                self.horizon_s(),
            ),
            Self::Aged(life, _) => life,
        }
    }
}

/// What a fleet's runs teach, worked out once. The default knows no fleet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Forecaster {
    lives: Option<LifePrior>,
    failures: usize,
    /// One for each kind of level, and then the one from the severities.
    lessons: Vec<Lesson>,
    /// Those of the runs with alarms; `None` stands for any whose levels are not known.
    kinds: Vec<Option<LevelKind>>,
    /// How many alarms passed, and how many ended in a failure.
    alarms: (f64, f64),
}

impl Forecaster {
    pub(crate) fn new(runs: &[FleetRun]) -> Self {
        let mut kinds = Vec::new();
        let alarmed = runs.iter().filter(|run| !run.alarmed().is_empty());
        for kind in alarmed.map(FleetRun::kind) {
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        let failed = runs.iter().filter(|run| run.failed);
        Self {
            lives: LifePrior::new(runs),
            failures: failed.clone().count(),
            lessons: (kinds.iter().flatten().copied().map(Some).chain([None]))
                .filter_map(|kind| Lesson::of(runs, kind))
                .collect(),
            kinds,
            alarms: (
                runs.iter().map(|run| run.passed as f64).sum(),
                failed.filter(|run| !run.alarmed().is_empty()).count() as f64,
            ),
        }
    }

    /// Without a fleet, nothing tells how long a bearing lasts until it begins to wear.
    pub(crate) fn forecast(&self, wearing: &Wearing, showing: Showing) -> Option<Life> {
        let Some(pace) = &wearing.pace else {
            let life = self.lives.as_ref()?.given_age(wearing.age_s, showing);
            return Some(Life::Aged(life, self.failures));
        };
        let (life, kind) = (
            pace.life(&Law::FITTED),
            wearing.beside.level.map(|level| level.0),
        );
        // What was measured in another way is most likely of another kind of machine.
        let may_be_like =
            kind.is_none() || self.kinds.contains(&None) || self.kinds.contains(&kind);
        let lesson = (self.lessons.iter())
            .find(|one| one.kind == kind || (one.kind.is_none() && may_be_like));
        let taught =
            lesson.and_then(|lesson| Some((lesson.apply(wearing, life)?, lesson.failures)));
        let (life, failures) = match taught {
            Some(((life, likeness), failures)) => (life, if likeness > 0.5 { failures } else { 0 }),
            None => (life, 0),
        };
        Some(Life::Paced(
            life.or_passing(self.passing(wearing)),
            failures,
        ))
    }

    /// The probability that the alarm ends in no failure.
    pub(crate) fn passing(&self, wearing: &Wearing) -> f64 {
        let odds = (self.alarms.0 + PASSING.0) / (self.alarms.1 + 1.0 - PASSING.0);
        let odds = odds * (-wearing.growth().max(0.0) / PASSING.1).exp();
        if wearing.may_pass {
            odds / (1.0 + odds)
        } else {
            0.0
        }
    }
}
