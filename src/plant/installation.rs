//! Which bearing is under which sensor, what was done to them, and how much the machine may shake.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::bearing::{Drivetrain, Fault, FaultOrders};
use crate::vocabulary::date::Date;
use crate::vocabulary::label::{find, lists, words};

/// Names that differ only in these words are axes or readings of one sensor.
const WITHIN_A_SENSOR: &str = "x y z h v ax ay az accx accy accz axis horizontal vertical axial radial \
    tangential horiz vert rms peak pk overall level envelope vibration signals acc accel acceleration \
    vel velocity g mg mm s s2 in ips high frequency freq hf sec temp temperature";
/// Lines within this share of each other are one.
const SAME_LINE: f64 = 0.02;

/// Work on a machine that changes what its vibration means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// A new life begins, with a new reference.
    BearingReplaced,
    /// A new reference begins. Age and damage stay.
    SensorRemounted,
    /// The readings from here on are accepted: an alarm ends, and they are learned as normal.
    Normal,
    /// The bearing was greased or oiled, which explains a fall of its level.
    Lubricated,
}

impl FromStr for Event {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match words(text).join(" ").as_str() {
            "bearing replaced" | "replaced" => Ok(Self::BearingReplaced),
            "sensor remounted" | "remounted" => Ok(Self::SensorRemounted),
            "normal" => Ok(Self::Normal),
            "lubricated" | "regreased" => Ok(Self::Lubricated),
            _ => Err(
                "expected \"bearing replaced\", \"sensor remounted\", \"lubricated\" or \"normal\"",
            ),
        }
    }
}

/// An event as the rig file lists it: with a date, or with seconds from the first snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Work {
    pub(crate) kind: Event,
    pub(crate) date: Option<Date>,
    pub(crate) time_s: Option<f64>,
    pub(crate) bearing: Option<String>,
    /// In a rig file that serves several machines, the one that it concerns.
    pub(crate) machine: Option<String>,
}

impl Work {
    /// On a clock that reads 0 at `epoch`.
    pub(crate) fn time_s(&self, epoch: Date) -> f64 {
        let dated_s = self.date.map(|date| date.typed_s(epoch));
        dated_s.or(self.time_s).unwrap_or(0.0)
    }
}

/// A time as the rig file gives it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum When {
    Date(Date),
    /// From the first snapshot.
    Seconds(f64),
}

/// The velocity RMS in mm/s at which the zones B, C and D of ISO 20816-3 begin.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ZoneLimits(pub(crate) [f64; 3]);

impl ZoneLimits {
    pub(crate) const MOST_LENIENT: Self = Self([3.5, 7.1, 11.0]);

    pub(crate) fn new(limits: &[f64]) -> Result<Self, &'static str> {
        match *limits {
            [b, c, d] if 0.0 < b && b < c && c < d && d.is_finite() => Ok(Self([b, c, d])),
            _ => Err(
                "expected group1-rigid, group1-flexible, group2-rigid or group2-flexible, or \
                three rising velocities in mm/s at which the zones B, C and D begin",
            ),
        }
    }
}

impl FromStr for ZoneLimits {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match words(text).concat().as_str() {
            "group1flexible" => Ok(Self::MOST_LENIENT),
            "group1rigid" | "group2flexible" => Ok(Self([2.3, 4.5, 7.1])),
            "group2rigid" => Ok(Self([1.4, 2.8, 4.5])),
            _ => {
                let limits = text
                    .split(',')
                    .map(|limit| limit.trim().parse().unwrap_or(f64::NAN));
                Self::new(&limits.collect::<Vec<_>>())
            }
        }
    }
}

/// A bearing as the rig file lists it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mount {
    pub(crate) name: Option<String>,
    /// By number from 1 or by name.
    pub(crate) channels: Vec<String>,
    /// If not the rig's.
    pub(crate) orders: Option<FaultOrders>,
    /// Its shaft's speed over the rig's.
    pub(crate) shaft_ratio: f64,
}

impl Mount {
    fn holds(&self, names: &[&str], channel: usize) -> bool {
        self.channels
            .iter()
            .any(|one| find(names, one, "channel") == Ok(channel))
    }
}

/// A bearing with the channels that hear it, from 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Place {
    pub(crate) name: String,
    pub(crate) channels: Vec<usize>,
    orders: Option<FaultOrders>,
    shaft_ratio: f64,
}

impl Place {
    /// With only the wanted channels; `None` if that leaves none.
    pub(crate) fn keeping(mut self, wanted: impl Fn(usize) -> bool) -> Option<Self> {
        self.channels.retain(|&channel| wanted(channel));
        (!self.channels.is_empty()).then_some(self)
    }

    pub(crate) fn is_called(&self, name: &str) -> bool {
        words(&self.name) == words(name)
    }

    /// Whether a fault would strike at one frequency in both bearings.
    pub(crate) fn shares_line_with(&self, other: &Self, fault: Fault) -> bool {
        let order = |place: &Self| Some(place.orders?.impact_order(fault)? * place.shaft_ratio);
        (order(self).zip(order(other)))
            .is_some_and(|(own, other)| (own / other - 1.0).abs() < SAME_LINE)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Installation {
    pub(crate) bearings: Vec<Mount>,
    pub(crate) events: Vec<Work>,
    pub(crate) zone_limits: Option<ZoneLimits>,
    /// The user vouches for every reading up to then.
    pub(crate) healthy_until: Option<When>,
    pub(crate) temperature_limit_c: Option<f64>,
    pub(crate) drivetrain: Drivetrain,
}

impl Installation {
    /// On a clock that reads 0 at `epoch`.
    pub(crate) fn healthy_until_s(&self, epoch: Date) -> Option<f64> {
        self.healthy_until.map(|when| match when {
            When::Date(date) => date.typed_s(epoch),
            When::Seconds(time_s) => time_s,
        })
    }

    pub(crate) fn mount_of(&self, names: &[&str], channel: usize) -> Option<&Mount> {
        self.bearings
            .iter()
            .find(|mount| mount.holds(names, channel))
    }

    /// The orders of the bearing under a channel, and its shaft's speed over the rig's.
    pub(crate) fn shaft_of(
        &self,
        names: &[&str],
        channel: usize,
        usual: FaultOrders,
    ) -> (FaultOrders, f64) {
        let mount = self.mount_of(names, channel);
        mount.map_or((usual, 1.0), |mount| {
            (mount.orders.unwrap_or(usual), mount.shaft_ratio)
        })
    }

    /// Every channel's bearing. Channels that the rig file does not list are grouped by their names.
    pub(crate) fn places(&self, names: &[&str], usual: Option<FaultOrders>) -> Vec<Place> {
        let mut places: Vec<(Result<usize, String>, Place)> = Vec::new();
        for (channel, name) in names.iter().enumerate() {
            let listed = self
                .bearings
                .iter()
                .position(|mount| mount.holds(names, channel));
            let mut own = words(name);
            own.retain(|word| !lists(WITHIN_A_SENSOR, word));
            let key = listed.ok_or(own.join(" "));
            let mount = listed.map(|number| &self.bearings[number]);
            let given = mount.and_then(|mount| mount.name.clone());
            match places.iter_mut().find(|(known, _)| *known == key) {
                Some((_, place)) => {
                    place.channels.push(channel);
                    let shared = Some(own.join(" ")).filter(|_| listed.is_none());
                    place.name = match shared {
                        Some(shared) if shared.is_empty() => "bearing".to_owned(),
                        shared => shared.unwrap_or(place.name.clone()),
                    };
                }
                None => places.push((
                    key,
                    Place {
                        name: given.unwrap_or((*name).to_owned()),
                        channels: vec![channel],
                        orders: mount.and_then(|mount| mount.orders).or(usual),
                        shaft_ratio: mount.map_or(1.0, |mount| mount.shaft_ratio),
                    },
                )),
            }
        }
        places.into_iter().map(|(_, place)| place).collect()
    }

    /// Refuses a channel or a bearing that is named and does not exist, and a channel on two bearings.
    pub(crate) fn check(&self, names: &[&str]) -> Result<(), String> {
        let mut taken = Vec::new();
        for wanted in self.bearings.iter().flat_map(|mount| &mount.channels) {
            let channel =
                find(names, wanted, "channel").map_err(|cause| format!("[[bearings]]: {cause}"))?;
            if taken.contains(&channel) {
                return Err(format!("[[bearings]]: channel {wanted} is listed twice"));
            }
            taken.push(channel);
        }
        let places = self.places(names, None);
        let mut named = self.events.iter().filter_map(|work| work.bearing.as_ref());
        match named.find(|name| !places.iter().any(|place| place.is_called(name))) {
            None => Ok(()),
            Some(name) => {
                let known: Vec<&str> = places.iter().map(|place| place.name.as_str()).collect();
                Err(format!(
                    "[[events]]: no bearing is called {name:?}; they are {}",
                    known.join(", ")
                ))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn axes_are_grouped_by_their_names() {
        let groups = |names: &[&str]| -> Vec<(String, Vec<usize>)> {
            let places = Installation::default().places(names, None).into_iter();
            places.map(|place| (place.name, place.channels)).collect()
        };
        assert_eq!(
            groups(&["horizontal", "vertical"]),
            [("bearing".into(), vec![0, 1])]
        );
        assert_eq!(
            groups(&["Motor X", "Fan", "Motor Y"]),
            [("motor".into(), vec![0, 2]), ("Fan".into(), vec![1])]
        );
        assert_eq!(groups(&["channel 1", "channel 2"]).len(), 2);
    }
}
