//! What the snapshots of one point must share to be compared.

use serde::{Deserialize, Serialize};

use super::entry::PerChannel;
use super::measurement::ChannelMeasurement;
use super::{Defect, Measurement, Skip};
use crate::plant::facts::disagrees;
use crate::vocabulary::unit::Unit;

/// A point that names its levels may have this many.
const MOST_LEVELS: usize = 64;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Layout {
    pub(super) channels: Vec<(String, Option<Unit>)>,
    rate_hz: Option<f64>,
}

impl Layout {
    pub(super) fn of(measurement: &Measurement) -> Self {
        let channels = measurement.channels.iter();
        Self {
            channels: channels.map(|one| (one.name.clone(), one.unit)).collect(),
            rate_hz: measurement.rate_hz,
        }
    }

    /// The place of each of a measurement's channels. The levels of a named point go by their
    /// names, since they need not come together; new ones get places after the known.
    pub(super) fn places(&self, measurement: &Measurement) -> Result<PerChannel<usize>, Skip> {
        let (found, usual) = (measurement.channels.len(), self.channels.len());
        let by_name = measurement.point.is_some() && measurement.samples == 0;
        if found != usual && !by_name && usual > 0 {
            return Err(Skip::ChannelCount { found, usual });
        }
        let (mut places, mut new) = (PerChannel::new(), usual..);
        for (number, own) in measurement.channels.iter().enumerate() {
            let mut named = (0..usual).filter(|&place| self.channels[place].0 == own.name);
            let place = match by_name {
                true => named
                    .find(|place| !places.contains(place))
                    .or_else(|| new.next()),
                false => None,
            };
            let place = place.unwrap_or(number);
            if let Some((name, unit)) = self.channels.get(place) {
                if let Some((found, usual)) =
                    own.unit.zip(*unit).filter(|(own, usual)| own != usual)
                {
                    return Err(Skip::Unit { found, usual });
                }
                // Some recorders name their channels anew in every file, so only a moved name counts.
                if own.name != *name && named.next().is_some() {
                    let (found, usual) = (own.name.clone(), name.clone());
                    return Err(Skip::ChannelOrder { found, usual });
                }
            }
            places.push(place);
        }
        if by_name && new.start > MOST_LEVELS.max(usual) {
            return Err(Skip::ChannelCount {
                found: new.start,
                usual,
            });
        }
        match measurement.rate_hz.zip(self.rate_hz) {
            Some((found_hz, usual_hz)) if disagrees(found_hz, usual_hz) => {
                Err(Skip::Rate { found_hz, usual_hz })
            }
            _ => Ok(places),
        }
    }

    /// A measurement that has it, without a signal.
    pub(super) fn example(&self) -> Measurement {
        let channel = |(name, unit): &(String, Option<Unit>)| ChannelMeasurement {
            name: name.clone(),
            unit: *unit,
            signal: Err(Defect::Missing),
            quantity: Default::default(),
        };
        Measurement {
            rate_hz: self.rate_hz,
            channels: self.channels.iter().map(channel).collect(),
            ..Measurement::empty()
        }
    }

    /// Takes the rate, and the units of the channels that it has, from a measurement.
    pub(super) fn adopt(&mut self, measurement: &Measurement) {
        self.rate_hz = measurement.rate_hz;
        for (number, own) in measurement.channels.iter().enumerate() {
            let named = self.channels.iter().position(|(name, _)| *name == own.name);
            let place = named
                .or((measurement.point.is_none() || measurement.samples > 0).then_some(number));
            if let Some((_, unit)) = place.and_then(|place| self.channels.get_mut(place)) {
                *unit = own.unit;
            }
        }
    }
}
