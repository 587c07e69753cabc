//! What a series of levels measures.

use serde::{Deserialize, Serialize};

use super::unit::Unit;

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
