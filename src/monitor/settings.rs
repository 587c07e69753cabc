//! The user's choices.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Error, Margins, Rule};
use crate::bearing::{Fault, FaultOrders};
use crate::diagnosis::SpectrumSettings;
use crate::forecast::wear::Fleet;
use crate::plant::installation::{Installation, ZoneLimits};
use crate::vocabulary::date::Date;

/// How a machine is followed. The defaults need no knowledge of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub(crate) spectrum: SpectrumSettings,
    pub(crate) channel: Option<usize>,
    pub(crate) rule: Rule,
    pub(crate) min_rms: Option<f64>,
    pub(crate) pause_s: Option<f64>,
    pub(crate) feature: Option<Fault>,
    pub(crate) threshold: Option<f64>,
    pub(crate) fleet: Option<Arc<Fleet>>,
    pub(crate) horizon_s: f64,
    pub(crate) risk: f64,
    pub(crate) seed: u64,
    /// The rig's, if there is one.
    pub(crate) installation: Installation,
    pub(crate) orders: Option<FaultOrders>,
    /// Replaces the installation's.
    pub(crate) zone_limits: Option<ZoneLimits>,
    /// The date at which the pushed time is 0, if that is known.
    pub(crate) epoch: Option<Date>,
    /// Those of a machine in service. Only the fit of them sets others.
    #[serde(skip)]
    pub(crate) margins: Margins,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            spectrum: SpectrumSettings::default(),
            channel: None,
            rule: Rule::default(),
            min_rms: None,
            pause_s: None,
            feature: None,
            threshold: None,
            fleet: None,
            horizon_s: 7.0 * 86_400.0,
            risk: 0.1,
            seed: 1,
            installation: Installation::default(),
            orders: None,
            zone_limits: None,
            epoch: None,
            margins: Margins::IN_SERVICE,
        }
    }
}

impl Settings {
    /// Follows only this channel, counted from 0. By default all are followed.
    #[must_use]
    pub fn channel(mut self, channel: usize) -> Self {
        self.channel = Some(channel);
        self
    }

    /// A channel with a lower RMS is silent, and the machine stands if all are. By default the
    /// snapshots tell.
    #[must_use]
    pub fn min_rms(mut self, rms: f64) -> Self {
        self.min_rms = Some(rms);
        self
    }

    /// A longer gap between snapshots is a pause, which is no wear. By default it is ten usual
    /// intervals.
    #[must_use]
    pub fn pause_s(mut self, pause_s: f64) -> Self {
        self.pause_s = Some(pause_s);
        self
    }

    /// Life ends when a feature reaches `value`: the sum of the harmonics of `fault`, or the RMS
    /// for [`Fault::Unspecific`]. By default the level at failure is uncertain.
    #[must_use]
    pub fn threshold(mut self, fault: Fault, value: f64) -> Self {
        (self.feature, self.threshold) = (Some(fault), Some(value));
        self
    }

    /// Forecasts from the first snapshot on, by what like machines have shown.
    #[must_use]
    pub fn fleet(mut self, fleet: Fleet) -> Self {
        self.fleet = Some(fleet.into());
        self
    }

    /// The running time for which the probability of failure is given (7 days).
    #[must_use]
    pub fn horizon_s(mut self, horizon_s: f64) -> Self {
        self.horizon_s = horizon_s;
        self
    }

    /// The probability of failure within the horizon above which damage is critical (0.1).
    #[must_use]
    pub fn risk(mut self, risk: f64) -> Self {
        self.risk = risk;
        self
    }

    /// The fault whose feature is followed when `found` is the verdict.
    pub(crate) fn followed(&self, found: Fault) -> Fault {
        self.feature.unwrap_or(found)
    }

    pub(crate) fn zone_limits(&self) -> Option<ZoneLimits> {
        self.zone_limits.or(self.installation.zone_limits)
    }

    /// Whether the user says that the machine was sound at this time.
    pub(super) fn vouches_for(&self, time_s: f64) -> bool {
        Some(time_s) <= (self.installation).healthy_until_s(self.epoch.unwrap_or_default())
    }

    pub(super) fn follows(&self, channel: usize) -> bool {
        self.channel.is_none_or(|chosen| chosen == channel)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let positive = [
            ("min_rms", self.min_rms),
            ("pause_s", self.pause_s),
            ("threshold", self.threshold),
            ("horizon_s", Some(self.horizon_s)),
        ];
        for (name, value) in positive {
            if value.is_some_and(|value| !(value.is_finite() && value > 0.0)) {
                let range = "a finite number above 0";
                return Err(Error::Setting { name, range });
            }
        }
        if !(self.risk > 0.0 && self.risk < 1.0) {
            let (name, range) = ("risk", "between 0 and 1");
            return Err(Error::Setting { name, range });
        }
        Ok(())
    }
}
