//! The headline forecast.
//!
//! | the bearing | its life left follows from |
//! |---|---|
//! | is wearing | the [`pace`] of its own damage, which a fleet may correct |
//! | shows no rise | the lives of a fleet, or nothing |

mod correction;
mod fleet;
mod life;
pub(crate) mod pace;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::{Quantiles, RulDistribution};
use correction::Correction;
pub(crate) use fleet::FleetRig;
pub use fleet::{Fleet, FleetError, FleetRun};
use life::LifePrior;
pub(crate) use life::Showing;
use pace::{Law, Pace, PacedLife};

pub(crate) const METHOD: &str = "wear";
/// The median severity at failure of 23 real lives: a level 6.7 times the healthy one.
#[cfg(feature = "cli")]
pub(crate) const USUAL_FAILURE_SEVERITY: f64 = 1.9;
/// A forecast looks this many median lives ahead.
const HORIZON_MEDIANS: f64 = 1000.0;
/// The number of equally likely lives that stand for a whole distribution.
const SAMPLES: u32 = 1000;

/// What a run showed at one snapshot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sign {
    pub(crate) age_s: f64,
    pub(crate) severity: f64,
    /// The onset of the rise, while its alarm stands.
    pub(crate) onset_s: Option<f64>,
}

/// Follows the signs, and keeps a pace while an alarm stands. An alarm that passes leaves nothing.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Wearing {
    pub(crate) age_s: f64,
    pub(crate) pace: Option<Pace>,
}

impl Wearing {
    pub(crate) fn push(&mut self, law: &Law, sign: Sign) {
        match (&mut self.pace, sign.onset_s) {
            (_, None) => self.pace = None,
            (Some(pace), Some(_)) => pace.push(law, sign.age_s, sign.severity),
            (None, Some(onset_s)) => {
                self.pace = Some(Pace::new(onset_s, self.age_s, sign.age_s, sign.severity));
            }
        }
        self.age_s = sign.age_s;
    }
}

/// The life left, in seconds of running.
#[derive(Clone, Debug)]
pub(crate) enum Life {
    Paced(PacedLife),
    Aged(RulDistribution),
}

impl Life {
    pub(crate) fn quantile(&self, share: f64) -> Option<f64> {
        match self {
            Self::Paced(life) => Some(life.quantile(share)).filter(|life| life.is_finite()),
            Self::Aged(life) => life.quantile(share),
        }
    }

    /// The same, if the damage ends in no failure with this probability.
    pub(crate) fn or_passing(self, probability: f64) -> Self {
        match self {
            Self::Paced(life) => Self::Paced(life.or_passing(probability)),
            aged => aged,
        }
    }

    pub(crate) fn passing(&self) -> f64 {
        match self {
            Self::Paced(life) => life.passing,
            Self::Aged(_) => 0.0,
        }
    }

    pub(crate) fn quantiles(&self) -> Quantiles {
        let [p05, p50, p95] = [0.05, 0.5, 0.95].map(|share| self.quantile(share));
        Quantiles { p05, p50, p95 }
    }

    pub(crate) fn probability_within(&self, time_s: f64) -> f64 {
        match self {
            Self::Paced(life) => life.probability_within(time_s),
            Self::Aged(life) => life.probability_within(time_s),
        }
    }

    pub(crate) fn horizon_s(&self) -> f64 {
        match self {
            Self::Paced(life) => HORIZON_MEDIANS * life.median(),
            Self::Aged(life) => life.horizon(),
        }
    }

    pub(crate) fn distribution(self) -> RulDistribution {
        let shares = (0..SAMPLES).map(|i| (f64::from(i) + 0.5) / f64::from(SAMPLES));
        match self {
            Self::Paced(_) => RulDistribution::new(
                shares.map(|share| (self.quantile(share), 1.0)),
                self.horizon_s(),
            ),
            Self::Aged(life) => life,
        }
    }
}

/// What a fleet's runs teach, worked out once. The default knows no fleet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Forecaster {
    lives: Option<LifePrior>,
    correction: Correction,
}

impl Forecaster {
    pub(crate) fn new(runs: &[FleetRun]) -> Self {
        Self {
            lives: LifePrior::new(runs),
            correction: Correction::new(runs),
        }
    }

    /// Without a fleet, nothing tells how long a bearing lasts until it begins to wear.
    pub(crate) fn forecast(&self, wearing: &Wearing, showing: Showing) -> Option<Life> {
        match &wearing.pace {
            Some(pace) => Some(Life::Paced(
                pace.life(&Law::FITTED)
                    .times(self.correction.factor(pace.level())),
            )),
            None => Some(Life::Aged(
                self.lives.as_ref()?.given_age(wearing.age_s, showing),
            )),
        }
    }
}
