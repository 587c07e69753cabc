//! What a series of levels measures.

use serde::{Deserialize, Serialize};

use super::label::{lists, words};
use super::unit::Unit;

const ACCELERATION: &str =
    "acc accel acceleration accelerometer beschleunigung envelope env hf hfd ge";
const VELOCITY: &str = "vel velocity geschwindigkeit schwinggeschwindigkeit velocidad velocita";
const TEMPERATURE: &str = "temp temperature temperatur température temperatura thermocouple";
const CELSIUS: &str = "°c ℃ degc celsius";
const FAHRENHEIT: &str = "°f degf fahrenheit";
const PEAK: &str = "peak pk";

/// A bearing shows first in acceleration, and the rotor and the mounting in velocity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Quantity {
    /// A level of vibration of which no more is known.
    #[default]
    Vibration,
    Acceleration,
    Velocity,
    /// In °C.
    Temperature,
}

/// How a level sums up its waveform.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Statistic {
    #[default]
    Rms,
    Peak,
    PeakToPeak,
}

impl Statistic {
    /// The RMS of a sine that has this statistic at 1. Instruments scale their peaks by it.
    pub(crate) fn rms_share(self) -> f64 {
        match self {
            Self::Rms => 1.0,
            Self::Peak => std::f64::consts::FRAC_1_SQRT_2,
            Self::PeakToPeak => 0.5 * std::f64::consts::FRAC_1_SQRT_2,
        }
    }
}

/// One series of levels.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Gauge {
    pub(crate) name: String,
    pub(crate) unit: Option<Unit>,
    pub(crate) quantity: Quantity,
    pub(crate) statistic: Statistic,
}

impl Gauge {
    /// As far as its name and its unit tell.
    pub(crate) fn named(name: &str, unit: Option<Unit>) -> Self {
        let words = words(name);
        let mentions = |list: &str| {
            let stems = words
                .iter()
                .map(|word| word.trim_end_matches(char::is_numeric));
            stems.filter(|stem| lists(list, stem)).count()
        };
        let quantity = match unit.map(Unit::in_mm_s) {
            _ if mentions(TEMPERATURE) > 0 => Quantity::Temperature,
            Some(Some(_)) => Quantity::Velocity,
            Some(None) => Quantity::Acceleration,
            None if mentions(VELOCITY) > 0 => Quantity::Velocity,
            None if mentions(ACCELERATION) > 0 => Quantity::Acceleration,
            None => Quantity::Vibration,
        };
        let statistic = match mentions(PEAK) + 2 * mentions("p2p pp pkpk peakto") {
            0 => Statistic::Rms,
            1 => Statistic::Peak,
            _ => Statistic::PeakToPeak,
        };
        Self {
            name: name.to_owned(),
            unit: unit.filter(|_| quantity != Quantity::Temperature),
            quantity,
            statistic,
        }
    }

    /// A thermometer, if the name or the written unit says so, with what turns its values into °C.
    pub(crate) fn thermometer(name: &str, unit: Option<&str>) -> Option<(Self, fn(f64) -> f64)> {
        let unit = unit.unwrap_or_default().to_lowercase();
        let is_named = Self::named(name, None).quantity == Quantity::Temperature;
        let celsius: fn(f64) -> f64 = match unit.as_str() {
            unit if lists(FAHRENHEIT, unit) => |degrees| (degrees - 32.0) / 1.8,
            "k" if is_named => |kelvin| kelvin - 273.15,
            unit if is_named || lists(CELSIUS, unit) => |degrees| degrees,
            _ => return None,
        };
        let gauge = Self {
            name: name.to_owned(),
            quantity: Quantity::Temperature,
            ..Self::default()
        };
        Some((gauge, celsius))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_units_tell_the_quantity_and_the_statistic() {
        use {Quantity::*, Statistic::*};
        for (name, unit, quantity, statistic) in [
            ("accel_rms_x", None, Acceleration, Rms),
            ("X_Axis_RMS_Velocity", None, Velocity, Rms),
            ("NDE peak", Some(Unit::InchesPerSecond), Velocity, Peak),
            ("DE peak-to-peak", Some(Unit::G), Acceleration, PeakToPeak),
            ("level", None, Vibration, Rms),
            ("Drive end temp2", Some(Unit::G), Temperature, Rms),
        ] {
            let gauge = Gauge::named(name, unit);
            assert_eq!((gauge.quantity, gauge.statistic), (quantity, statistic));
        }
        assert_eq!(
            Gauge::thermometer("T1", Some("°F")).unwrap().1(212.0),
            100.0
        );
        assert!(Gauge::thermometer("T1", None).is_none());
    }
}
