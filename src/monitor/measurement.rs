//! The few numbers that are kept of a snapshot.

use serde::{Deserialize, Serialize};

use super::broadband::Bands;
use super::{Defect, Duty, Error, Skip};
use crate::bearing::Fault;
use crate::diagnosis::{Glance, Screening};
use crate::signal::VelocityRms;
use crate::vocabulary::gauge::{Gauge, Quantity};
use crate::vocabulary::unit::Unit;

/// Outside these, a value is a logger's code for a broken wire.
pub(super) const CREDIBLE_C: std::ops::Range<f64> = -80.0..300.0;

/// A snapshot's measurement, or the reason why it has none.
pub(crate) type Record = Result<Measurement, Skip>;

/// What a [`Monitor`](super::Monitor) needs of one snapshot: about a kilobyte for each channel.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measurement {
    pub(crate) samples: usize,
    /// The rate that the file itself states.
    pub(crate) rate_hz: Option<f64>,
    pub(crate) duty: Duty,
    pub(crate) channels: Vec<ChannelMeasurement>,
    pub(crate) warnings: Vec<String>,
    /// The one point of the machine that was read, if its points keep their own times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) point: Option<String>,
    /// Each thermometer's name and reading in °C.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) temperatures_c: Vec<(String, f64)>,
}

impl Measurement {
    /// The reading of a sensor that gives no samples: one overall level for each channel, in any
    /// unit. NaN is a gap, and 0 in every channel a standstill.
    ///
    /// # Errors
    /// If there is no level, or one is negative or infinite.
    pub fn of_levels(levels: &[f64]) -> Result<Self, Error> {
        if levels.is_empty() {
            return Err(Error::Channels);
        }
        let gauges = (1..).map(|number: usize| Gauge {
            name: format!("channel {number}"),
            ..Gauge::default()
        });
        Self::of_named_levels(
            gauges.zip(levels.iter().copied()).collect(),
            Duty::default(),
        )
    }

    /// Thermometers are no channels, and a reading may hold nothing else.
    pub(crate) fn of_named_levels(levels: Vec<(Gauge, f64)>, duty: Duty) -> Result<Self, Error> {
        let mut measurement = Self {
            duty,
            channels: Vec::with_capacity(levels.len()),
            ..Self::empty()
        };
        for (gauge, level) in levels {
            if gauge.quantity == Quantity::Temperature {
                measurement = measurement.with_temperature(&gauge.name, level);
            } else {
                (measurement.channels).push(ChannelMeasurement::of_level(gauge, level)?);
            }
        }
        Ok(measurement)
    }

    pub(super) fn empty() -> Self {
        Self {
            samples: 0,
            rate_hz: None,
            duty: Duty::default(),
            channels: Vec::new(),
            warnings: Vec::new(),
            point: None,
            temperatures_c: Vec::new(),
        }
    }

    /// The same, as a reading of one point alone. Each point keeps its own channels and times, and
    /// is a bearing unless the rig groups them.
    #[must_use]
    pub fn at_point(mut self, point: &str) -> Self {
        self.point = Some(point.to_owned());
        self
    }

    /// The same, with what a thermometer read then. A value that is not finite is a gap.
    #[must_use]
    pub fn with_temperature(mut self, name: &str, celsius: f64) -> Self {
        if celsius.is_finite() {
            self.temperatures_c.push((name.to_owned(), celsius));
        }
        self
    }

    /// The same, taken at this speed; 0 is a standstill. Samples have theirs already.
    ///
    /// # Errors
    /// If the speed is negative or not finite.
    pub fn at_rpm(mut self, rpm: f64) -> Result<Self, Error> {
        self.duty.rpm = Some(checked_rpm(rpm)?);
        Ok(self)
    }

    /// The same, taken under this load, in any unit. The monitor learns what the load does to the
    /// level. A load that is not finite counts as unknown.
    #[must_use]
    pub fn under_load(mut self, load: f64) -> Self {
        self.duty.load = load.is_finite().then_some(load);
        self
    }

    /// Whether both were made from the same samples.
    #[cfg(feature = "cli")]
    pub(crate) fn has_samples_of(&self, other: &Self) -> bool {
        let checksums = |one: &Self| -> Vec<u32> {
            one.signals()
                .filter_map(|signal| Some(signal?.waveform.as_ref()?.checksum))
                .collect()
        };
        !checksums(self).is_empty() && checksums(self) == checksums(other)
    }

    /// The one point that it is of.
    pub fn point(&self) -> Option<&str> {
        self.point.as_deref()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn hottest_c(&self) -> Option<f64> {
        (self.temperatures_c.iter().map(|one| one.1))
            .filter(|celsius| CREDIBLE_C.contains(celsius))
            .reduce(f64::max)
    }

    /// Whether it holds only a duty or temperatures.
    pub(super) fn is_aside(&self) -> bool {
        self.channels.is_empty() && self.samples == 0
    }

    /// Whether it is a row of levels that are all 0.
    pub(super) fn is_zero(&self) -> bool {
        self.channels
            .iter()
            .all(|one| matches!(one.signal, Err(Defect::Silent)))
    }

    pub(crate) fn signal(&self, channel: usize) -> Option<&Signal> {
        self.channels.get(channel)?.signal.as_ref().ok()
    }

    pub(super) fn signals(&self) -> impl Iterator<Item = Option<&Signal>> {
        (0..self.channels.len()).map(|channel| self.signal(channel))
    }
}

pub(super) fn checked_rpm(rpm: f64) -> Result<f64, Error> {
    (rpm.is_finite() && rpm >= 0.0)
        .then_some(rpm)
        .ok_or(Error::Speed { rpm })
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ChannelMeasurement {
    pub(crate) name: String,
    pub(crate) unit: Option<Unit>,
    pub(crate) signal: Result<Signal, Defect>,
    #[serde(default)]
    pub(crate) quantity: Quantity,
}

impl ChannelMeasurement {
    fn of_level(gauge: Gauge, level: f64) -> Result<Self, Error> {
        if level < 0.0 || level.is_infinite() {
            return Err(Error::Level { level });
        }
        let velocity = |scale: f64| VelocityRms {
            mm_s: scale * gauge.statistic.rms_share() * level,
            shaft_shares: [0.0; 2],
        };
        Ok(Self {
            name: gauge.name,
            unit: gauge.unit,
            signal: match level {
                0.0 => Err(Defect::Silent),
                _ if level.is_nan() => Err(Defect::Missing),
                _ => Ok(Signal {
                    rms: level,
                    velocity: gauge.unit.and_then(Unit::in_mm_s).map(velocity),
                    waveform: None,
                }),
            },
            quantity: gauge.quantity,
        })
    }
}

/// What is kept of one channel.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Signal {
    pub(crate) rms: f64,
    /// `None` without a unit.
    pub(crate) velocity: Option<VelocityRms>,
    /// `None` for a sensor that gives only its overall level.
    pub(crate) waveform: Option<Box<Waveform>>,
}

/// What only the samples can tell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Waveform {
    pub(crate) peak: f64,
    pub(crate) crest_factor: f64,
    pub(crate) kurtosis: f64,
    /// See [`Broadband`](super::broadband::Broadband).
    pub(crate) broadband: f64,
    pub(crate) bands: Bands,
    /// Of the samples, to tell a recorder that sends the same ones again.
    pub(crate) checksum: u32,
    /// What the snapshot says by itself, and how each part's lines stand.
    pub(crate) glance: Glance,
    /// How many samples equal the highest or the lowest one.
    pub(crate) at_extremes: usize,
    pub(crate) profile: Profile,
}

impl Signal {
    /// The level that the severity follows.
    pub(crate) fn level(&self) -> f64 {
        (self.waveform.as_ref()).map_or(self.rms, |waveform| waveform.broadband)
    }

    /// The damage that this reading shows by itself.
    pub(super) fn fault(&self) -> Option<Fault> {
        Some(self.waveform.as_ref()?.glance.fault).filter(|&fault| fault != Fault::None)
    }

    pub(crate) fn line(&self, fault: Fault) -> Option<&Screening> {
        let position = Fault::LOCATED.iter().position(|&one| one == fault)?;
        Some(&self.waveform.as_ref()?.glance.lines[position])
    }

    /// The feature that follows a fault: its harmonics, or the RMS where it has none.
    pub(crate) fn feature(&self, fault: Fault) -> f64 {
        self.line(fault).map_or(self.rms, |line| line.height)
    }
}

/// An EES made small for the waterfall: its highest value in each of a few hundred cells, which
/// span the same shaft orders in every snapshot.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Profile(Vec<u16>);

impl Profile {
    const MOST_CELLS: usize = 400;
    const STEPS: f32 = 16_000.0;

    pub(super) fn new(ees: &[f32], bins_in_span: f64) -> Self {
        let cells = (bins_in_span as usize).clamp(1, Self::MOST_CELLS);
        let mut highest = vec![0; cells];
        let cells_a_bin = cells as f64 / bins_in_span;
        // The first two bins hold the signal's own power, not a modulation.
        for (bin, value) in ees.iter().enumerate().skip(2) {
            if let Some(cell) = highest.get_mut((bin as f64 * cells_a_bin) as usize) {
                *cell = ((value * Self::STEPS) as u16).max(*cell);
            }
        }
        Self(highest)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn cells(&self) -> usize {
        self.0.len()
    }

    /// The value at a share of the span; NaN where there is none.
    #[cfg(feature = "cli")]
    pub(crate) fn at(&self, share: f64) -> f64 {
        match self.0.get((share * self.0.len() as f64) as usize) {
            Some(&steps) if steps > 0 => f64::from(f32::from(steps) / Self::STEPS),
            _ => f64::NAN,
        }
    }
}
