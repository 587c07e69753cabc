//! All that is known of a machine that gives waveforms.

use serde::{Deserialize, Serialize};

use super::facts::{Bearing, Source, disagrees};
use super::installation::Installation;
use super::recording::{Channel, Recording};
use super::speed::SpeedFacts;
use crate::bearing::FaultOrders;
use crate::vocabulary::label::words;
use crate::vocabulary::unit::Unit;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Sources {
    pub(crate) rate_hz: Source,
    pub(crate) rpm: Source,
    pub(crate) bearing: Source,
    pub(crate) unit: Option<Source>,
}

/// All that an analysis needs to know about the machine.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rig {
    pub(crate) rate_hz: f64,
    /// The first snapshot's speed, if each has its own: see `rpm_of`.
    pub(crate) rpm: f64,
    pub(crate) orders: FaultOrders,
    /// The bearing's name or dimensions, in words.
    pub(crate) bearing: String,
    pub(crate) unit: Option<Unit>,
    pub(crate) interval_s: Option<f64>,
    /// The rig file's names for the channels.
    pub(crate) channels: Vec<String>,
    pub(crate) data_set: Option<String>,
    #[serde(default)]
    pub(crate) speed: SpeedFacts,
    pub(crate) sources: Sources,
    #[serde(default)]
    pub(crate) installation: Installation,
    #[serde(skip)]
    pub(crate) warnings: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) fan_end: Option<FaultOrders>,
}

impl Rig {
    /// A machine whose shaft usually turns at `rpm`, recorded at `rate_hz`, with one kind of bearing.
    pub fn new(rate_hz: f64, rpm: f64, orders: FaultOrders) -> Self {
        Self {
            rate_hz,
            rpm,
            orders,
            bearing: Bearing::from_orders(orders).to_string(),
            unit: None,
            interval_s: None,
            channels: Vec::new(),
            data_set: None,
            speed: SpeedFacts::default(),
            sources: Sources {
                rate_hz: Source::Flag,
                rpm: Source::Flag,
                bearing: Source::Flag,
                unit: None,
            },
            installation: Installation::default(),
            warnings: Vec::new(),
            fan_end: None,
        }
    }

    /// The same with the unit of its samples, which allows judging the overall velocity.
    #[must_use]
    pub fn with_unit(mut self, unit: Unit) -> Self {
        (self.unit, self.sources.unit) = (Some(unit), Some(Source::Flag));
        self
    }

    /// The shaft's usual speed.
    pub fn rpm(&self) -> f64 {
        self.rpm
    }

    /// Whether a file gives the same measurement under both. What the files state themselves is no
    /// setting, and changes with the file that is first.
    #[cfg(feature = "cli")]
    pub(crate) fn measures_like(&self, other: &Self) -> bool {
        let settings = |rig: &Self| {
            let shafts = rig
                .installation
                .bearings
                .iter()
                .filter(|one| one.orders.is_some() || one.shaft_ratio != 1.0);
            (
                [
                    (rig.rate_hz, rig.sources.rate_hz),
                    (rig.rpm, rig.sources.rpm),
                ]
                .map(|(value, source)| source.is_user().then_some(value)),
                rig.unit
                    .filter(|_| rig.sources.unit.is_some_and(Source::is_user)),
                (rig.orders, rig.channels.clone(), rig.speed.clone()),
                shafts
                    .map(|one| (one.channels.clone(), one.orders, one.shaft_ratio))
                    .collect::<Vec<_>>(),
            )
        };
        settings(self) == settings(other)
            && self.installation.drivetrain == other.installation.drivetrain
    }

    /// A recording's rate: its own if that is clearly another, unless the user gave one for all.
    pub(crate) fn rate_of(&self, recording: &Recording) -> f64 {
        let given = self.sources.rate_hz.is_user();
        let differs = |own: &f64| !given && disagrees(*own, self.rate_hz);
        recording.rate_hz.filter(differs).unwrap_or(self.rate_hz)
    }

    /// A snapshot's speed: its tachometer's, else the manifest's, else its own unless the user gave one for all.
    pub(crate) fn rpm_of(&self, listed_rpm: Option<f64>, recording: &Recording) -> f64 {
        let own = recording.rpm.filter(|_| !self.sources.rpm.is_user());
        let measured = recording
            .rpm
            .filter(|_| self.speed.tacho.is_some() && recording.tachometer.is_some());
        measured.or(listed_rpm).or(own).unwrap_or(self.rpm)
    }

    pub(crate) fn unit_of(&self, channel: &Channel) -> Option<Unit> {
        unit_under(channel, self.unit, self.sources.unit)
    }

    pub(crate) fn orders_of(&self, channel: &Channel) -> FaultOrders {
        orders_under(channel, self.orders, self.fan_end)
    }

    /// Gives the channels the rig file's names, and takes the tachometer out from among them.
    pub(crate) fn name_channels(&self, recording: &mut Recording) {
        let rate_hz = self.rate_of(recording);
        let own_speed = self.sources.rpm == Source::Recording;
        if let Err(reason) = prepare(recording, &self.channels, &self.speed, rate_hz, own_speed) {
            recording
                .warnings
                .push(format!("{reason}; the stated speed is used"));
        }
    }
}

/// Names the channels, and finds the tachometer: the named one, else with `own_speed` an rpm column.
pub(super) fn prepare(
    recording: &mut Recording,
    names: &[String],
    speed: &SpeedFacts,
    rate_hz: f64,
    own_speed: bool,
) -> Result<(), String> {
    for (channel, name) in recording.channels.iter_mut().zip(names) {
        channel.name.clone_from(name);
    }
    if own_speed && speed.tacho.is_none() {
        speed.follow_column(recording, rate_hz);
    }
    speed.take_tachometer(recording, rate_hz)
}

/// A channel's unit: the user's, else its own, else the data set's.
pub(super) fn unit_under(
    channel: &Channel,
    unit: Option<Unit>,
    source: Option<Source>,
) -> Option<Unit> {
    match source {
        Some(source) if source.is_user() => unit,
        Some(Source::DataSet) => channel.unit.or(unit),
        _ => channel.unit,
    }
}

/// The orders of the bearing under a channel's sensor. Only the CWRU rig has two kinds.
pub(super) fn orders_under(
    channel: &Channel,
    orders: FaultOrders,
    fan_end: Option<FaultOrders>,
) -> FaultOrders {
    let at_fan_end = words(&channel.name).iter().any(|word| word == "fe");
    fan_end.filter(|_| at_fan_end).unwrap_or(orders)
}
