//! A rig whose speed or bearing may be unknown, which is enough for one recording.

use serde::Serialize;

use super::facts::Source;
use super::installation::Installation;
use super::recording::{Channel, Recording};
use super::rig::{Rig, orders_under, unit_under};
use super::speed::SpeedFacts;
use crate::bearing::FaultOrders;
use crate::vocabulary::unit::Unit;

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct PartialSources {
    pub(crate) rate_hz: Source,
    pub(crate) rpm: Option<Source>,
    pub(crate) bearing: Option<Source>,
    pub(crate) unit: Option<Source>,
}

/// The fields are those of a [`Rig`].
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PartialRig {
    pub(crate) rate_hz: f64,
    pub(crate) rpm: Option<f64>,
    pub(crate) orders: Option<FaultOrders>,
    pub(crate) bearing: Option<String>,
    pub(crate) unit: Option<Unit>,
    pub(crate) interval_s: Option<f64>,
    pub(crate) channels: Vec<String>,
    pub(crate) data_set: Option<String>,
    pub(crate) speed: SpeedFacts,
    pub(crate) sources: PartialSources,
    #[serde(skip)]
    pub(crate) installation: Installation,
    #[serde(skip)]
    pub(crate) warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) fan_end: Option<FaultOrders>,
}

impl PartialRig {
    pub(crate) fn unit_of(&self, channel: &Channel) -> Option<Unit> {
        unit_under(channel, self.unit, self.sources.unit)
    }

    /// The orders of the bearing under a channel, and its shaft's speed over the rig's.
    pub(crate) fn shaft_of(
        &self,
        recording: &Recording,
        number: usize,
    ) -> (Option<FaultOrders>, f64) {
        let names: Vec<&str> = recording
            .channels
            .iter()
            .map(|one| one.name.as_str())
            .collect();
        let usual = (self.orders)
            .map(|orders| orders_under(&recording.channels[number], orders, self.fan_end));
        let mount = self.installation.mount_of(&names, number);
        mount.map_or((usual, 1.0), |mount| {
            (mount.orders.or(usual), mount.shaft_ratio)
        })
    }
}

impl From<&Rig> for PartialRig {
    fn from(rig: &Rig) -> Self {
        Self {
            rate_hz: rig.rate_hz,
            rpm: Some(rig.rpm),
            orders: Some(rig.orders),
            bearing: Some(rig.bearing.clone()),
            unit: rig.unit,
            interval_s: rig.interval_s,
            channels: rig.channels.clone(),
            data_set: rig.data_set.clone(),
            speed: rig.speed.clone(),
            sources: PartialSources {
                rate_hz: rig.sources.rate_hz,
                rpm: Some(rig.sources.rpm),
                bearing: Some(rig.sources.bearing),
                unit: rig.sources.unit,
            },
            installation: rig.installation.clone(),
            warnings: rig.warnings.clone(),
            fan_end: rig.fan_end,
        }
    }
}
