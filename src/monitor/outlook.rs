//! The headline forecast, from the signs so far.

use serde::{Deserialize, Serialize};

use super::health::Finding;
use super::{Forecast, Moment, Settings, Signal};
use crate::bearing::Fault;
use crate::forecast::RulDistribution;
use crate::forecast::wear::pace::{Law, PacedLife};
use crate::forecast::wear::{Beside, Forecaster, Life, Showing, Sign, Wearing};
use crate::recent::Recent;

/// The length of the median on a feature that is followed to the user's threshold.
const SMOOTHING: usize = 5;
/// A feature counts as at least this share of its threshold, so that it has a logarithm.
const LEAST_SHARE: f64 = 1e-6;
/// The faults that stand for each feature; the last is the RMS.
const FEATURES: [Fault; 5] = [
    Fault::OuterRace,
    Fault::InnerRace,
    Fault::RollingElement,
    Fault::Cage,
    Fault::Unspecific,
];

/// What one usable snapshot shows.
pub(super) struct Sighting<'a> {
    pub(super) now: Moment,
    pub(super) severity: f64,
    pub(super) beside: Beside,
    /// The channel nearest to the damage, and what it shows.
    pub(super) source: Option<(usize, Finding)>,
    /// Of each channel that is followed and has one.
    pub(super) signals: &'a [Option<&'a Signal>],
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Outlook {
    wearing: Wearing,
    /// The source's channel and fault.
    damage: Option<(usize, Fault)>,
    /// Under a threshold, each channel's features: the verdict may turn to any of them.
    approaches: Vec<[Approach; FEATURES.len()]>,
    /// As in the source's [`Finding`].
    #[serde(default)]
    in_service: bool,
}

/// One feature on its way to the threshold.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Approach {
    /// The latest values of ln(feature / threshold).
    latest: Recent<SMOOTHING>,
    wearing: Wearing,
}

impl Approach {
    fn push(&mut self, share: f64, sign: Sign) {
        self.latest.push(share.max(LEAST_SHARE).ln());
        let severity = self.latest.median();
        self.wearing.push(&Law::FITTED, Sign { severity, ..sign });
    }

    /// Damage that has not been seen to grow has no pace, and so no time to the threshold.
    fn life(&self) -> Option<PacedLife> {
        let (law, present) = (&Law::FITTED, self.latest.median());
        if present >= 0.0 {
            return Some(PacedLife::OVER);
        }
        Some(self.wearing.pace?.until(law, present, 0.0))
    }
}

impl Outlook {
    pub(super) fn push(&mut self, sighting: &Sighting, settings: &Settings) -> Option<Forecast> {
        let rising = sighting.source.filter(|(_, finding)| finding.rising);
        let sign = Sign {
            age_s: sighting.now.operating_s,
            severity: sighting.severity,
            onset_s: rising.map(|(_, finding)| finding.onset.operating_s),
            may_pass: rising.is_some_and(|(_, finding)| finding.may_pass),
            beside: sighting.beside,
        };
        self.wearing.push(&Law::FITTED, sign);
        self.in_service = rising.is_some_and(|(_, finding)| finding.in_service);
        self.damage = (sighting.source).map(|(channel, finding)| (channel, finding.fault));
        if let Some(threshold) = settings.threshold {
            self.approaches
                .resize_with(sighting.signals.len(), Default::default);
            for (approaches, signal) in self.approaches.iter_mut().zip(sighting.signals) {
                let Some(signal) = signal else { continue };
                for (approach, fault) in approaches.iter_mut().zip(FEATURES) {
                    approach.push(signal.feature(fault) / threshold, sign);
                }
            }
        }
        let life = self.life(settings)?;
        Some(Forecast {
            rul_s: life.quantiles(),
            failure_probability: life.probability_within(settings.horizon_s),
            safe_s: life.quantile(settings.risk),
            reach_s: life.horizon_s(),
            passing_probability: life.passing(),
            failures: life.failures(),
        })
    }

    /// Whether the forecast may make the damage critical. How fast a plant's bearing wears shows
    /// only once it has grown: until then the forecast rests on test rigs alone.
    pub(super) fn is_pressing(&self, settings: &Settings) -> bool {
        !self.in_service || settings.threshold.is_some() || self.wearing.growth() >= 0.0
    }

    pub(super) fn remaining_life(&self, settings: &Settings) -> Option<RulDistribution> {
        self.life(settings).map(Life::distribution)
    }

    fn life(&self, settings: &Settings) -> Option<Life> {
        let to_threshold = self.damage.and_then(|(channel, fault)| {
            let column = FEATURES
                .iter()
                .position(|&one| one == settings.followed(fault));
            self.approaches.get(channel)?[column.unwrap_or(FEATURES.len() - 1)].life()
        });
        let showing = self.damage.map_or(Showing::NoDamage, |_| Showing::Damage);
        let alone = Forecaster::default();
        let forecaster = settings
            .fleet
            .as_ref()
            .map_or(&alone, |fleet| fleet.forecaster());
        match to_threshold {
            Some(life) => Some(Life::Paced(
                life.or_passing(forecaster.passing(&self.wearing)),
                0,
            )),
            None => forecaster.forecast(&self.wearing, showing),
        }
    }
}
