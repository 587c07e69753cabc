//! What a rig says of its speed besides a number: how sure that is, and which signal tells it.

use serde::{Deserialize, Serialize};

use super::companion::Companion;
use super::recording::Recording;
use crate::signal::Tachometer;

/// A series that stays above this share of its highest value is a speed and no train of pulses.
const STEADY_SHARE: f64 = 0.4;
/// It must also stay above this, or it may be pulses on a steady voltage.
const LEAST_RPM: f64 = 30.0;
/// The wider the search for a fault's line, the likelier that it meets another line.
const MOST_TOLERANCE: f64 = 0.15;
/// Pulse times are in seconds only if more than one in so many falls within the recording.
const PULSES_FOR_ONE_WITHIN: usize = 10;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct SpeedFacts {
    /// The share by which the true speed may differ from the stated one.
    pub(crate) tolerance: Option<f64>,
    /// The channel or variable with pulses, their times or a speed.
    pub(crate) tacho: Option<String>,
    pub(crate) pulses_per_turn: Option<f64>,
}

impl SpeedFacts {
    pub(crate) fn checked_tolerance(share: f64) -> Result<f64, &'static str> {
        let fits = share > 0.0 && share <= MOST_TOLERANCE;
        fits.then_some(share)
            .ok_or("expected a share above 0 and at most 0.15, such as 0.02 for 2 %")
    }

    pub(crate) fn or(&self, other: &Self) -> Self {
        Self {
            tolerance: self.tolerance.or(other.tolerance),
            tacho: self.tacho.clone().or(other.tacho.clone()),
            pulses_per_turn: self.pulses_per_turn.or(other.pulses_per_turn),
        }
    }

    /// Takes the named tachometer out of a recording, and makes its mean speed the recording's.
    pub(crate) fn take_tachometer(
        &self,
        recording: &mut Recording,
        rate_hz: f64,
    ) -> Result<(), String> {
        let Some(name) = &self.tacho else {
            return Ok(());
        };
        let series = recording
            .take_tacho(name)
            .map_err(|reason| format!("tachometer: {reason}"))?;
        let duration_s = recording.duration_s(rate_hz);
        let tachometer = (self.read(&series, duration_s))
            .map_err(|reason| format!("tachometer {}: {reason}", series.name))?;
        recording.rpm = Some(60.0 * tachometer.mean_hz(0.0, duration_s));
        recording.tachometer = Some(tachometer);
        Ok(())
    }

    /// Follows the column that the recording's speed comes from, if it has one.
    pub(crate) fn follow_column(&self, recording: &mut Recording, rate_hz: f64) {
        let column = recording.rpm_column();
        recording.tachometer =
            column.and_then(|column| self.read(column, recording.duration_s(rate_hz)).ok());
    }

    fn read(&self, series: &Companion, duration_s: f64) -> Result<Tachometer, String> {
        let known = || series.values().filter(|value| value.is_finite());
        let first = known().next().ok_or("it holds no number")?;
        let held = || series.held(first);
        let rate_hz = series.len() as f64 / duration_s;
        let pulses_per_turn = self.pulses_per_turn.unwrap_or(1.0);
        let (lowest, highest) = known().fold((first, first), |(low, high), value| {
            (low.min(value), high.max(value))
        });
        let is_speed =
            self.pulses_per_turn.is_none() && lowest > LEAST_RPM.max(STEADY_SHARE * highest);
        let in_hz = (series.unit.as_deref())
            .is_some_and(|unit| ["hz", "rps", "1/s"].contains(&&*unit.to_lowercase()));
        let tachometer = if in_hz {
            Tachometer::of_rpm(&*held(), rate_hz).map(|read| read.geared(60.0 / pulses_per_turn))
        } else if series.is_rpm || is_speed {
            Tachometer::of_rpm(&*held(), rate_hz)
        } else if known().is_sorted_by(|a, b| a < b) {
            // Counts of samples or milliseconds would pass for a very slow shaft.
            if known()
                .filter(|time_s| (0.0..=duration_s).contains(time_s))
                .count()
                < known().count() / PULSES_FOR_ONE_WITHIN + 1
            {
                return Err(format!(
                    "its pulse times run from {lowest} to {highest}, and the recording lasts {duration_s:.3} s; \
                     give them in seconds from the first sample"
                ));
            }
            Tachometer::from_pulse_times(&known().collect::<Vec<_>>(), pulses_per_turn)
        } else {
            Tachometer::of_pulses(&*held(), rate_hz, pulses_per_turn)
        };
        tachometer.map_err(|error| error.to_string())
    }
}

impl Recording {
    fn duration_s(&self, rate_hz: f64) -> f64 {
        let lengths = self.channels.iter().map(|channel| channel.series().len());
        lengths.max().unwrap_or(0).max(1) as f64 / rate_hz
    }
}
