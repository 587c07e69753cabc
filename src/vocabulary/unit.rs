//! Units of vibration.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const STANDARD_GRAVITY_M_S2: f64 = 9.806_65;

/// A unit of acceleration or velocity. It parses from the usual spellings, such as `g`, `m/s^2`
/// and `ips`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Unit {
    /// Standard gravity.
    #[serde(rename = "g")]
    G,
    /// A thousandth of standard gravity.
    #[serde(rename = "mg")]
    MilliG,
    /// m/s².
    #[serde(rename = "m/s2")]
    MetresPerSecondSquared,
    /// mm/s².
    #[serde(rename = "mm/s2")]
    MillimetresPerSecondSquared,
    /// in/s².
    #[serde(rename = "in/s2")]
    InchesPerSecondSquared,
    /// mm/s, a velocity.
    #[serde(rename = "mm/s")]
    MillimetresPerSecond,
    /// in/s, a velocity.
    #[serde(rename = "in/s")]
    InchesPerSecond,
    /// m/s, a velocity.
    #[serde(rename = "m/s")]
    MetresPerSecond,
}

impl Unit {
    /// The size of the unit in m/s², or NaN for a unit of velocity: see [`Unit::in_mm_s`].
    pub fn in_m_s2(self) -> f64 {
        match self {
            Unit::G => STANDARD_GRAVITY_M_S2,
            Unit::MilliG => STANDARD_GRAVITY_M_S2 / 1000.0,
            Unit::MetresPerSecondSquared => 1.0,
            Unit::MillimetresPerSecondSquared => 0.001,
            Unit::InchesPerSecondSquared => 0.0254,
            Unit::MillimetresPerSecond | Unit::InchesPerSecond | Unit::MetresPerSecond => f64::NAN,
        }
    }

    /// The size of the unit in mm/s, or `None` for a unit of acceleration.
    pub fn in_mm_s(self) -> Option<f64> {
        match self {
            Unit::MillimetresPerSecond => Some(1.0),
            Unit::InchesPerSecond => Some(25.4),
            Unit::MetresPerSecond => Some(1000.0),
            _ => None,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Unit::G => "g",
            Unit::MilliG => "mg",
            Unit::MetresPerSecondSquared => "m/s²",
            Unit::MillimetresPerSecondSquared => "mm/s²",
            Unit::InchesPerSecondSquared => "in/s²",
            Unit::MillimetresPerSecond => "mm/s",
            Unit::InchesPerSecond => "in/s",
            Unit::MetresPerSecond => "m/s",
        })
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let bare = (text.to_lowercase().replace('²', "2").replace("sec", "s"))
            .replace("_s", "/s")
            .replace([' ', '^', '*', '_', '.', '·', '(', ')', '\''], "");
        match bare.strip_suffix("rms").unwrap_or(&bare) {
            "g" | "gs" | "gn" => Ok(Unit::G),
            "mg" => Ok(Unit::MilliG),
            "m/s2" | "m/s/s" | "ms-2" | "ms2" | "mps2" => Ok(Unit::MetresPerSecondSquared),
            "mm/s2" | "mm/s/s" | "mms-2" => Ok(Unit::MillimetresPerSecondSquared),
            "in/s2" | "in/s/s" => Ok(Unit::InchesPerSecondSquared),
            "mm/s" | "mms-1" | "mmps" => Ok(Unit::MillimetresPerSecond),
            "in/s" | "inch/s" | "ips" => Ok(Unit::InchesPerSecond),
            "m/s" | "ms-1" => Ok(Unit::MetresPerSecond),
            _ => Err("expected a unit of acceleration (g, mg, m/s2, mm/s2, in/s2) or of velocity (mm/s, in/s, m/s)".to_owned()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn velocities_are_told_from_accelerations_and_times() {
        for (text, in_mm_s) in [
            ("mm/s", 1.0),
            ("mm_s", 1.0),
            ("mm/s RMS", 1.0),
            ("in/sec", 25.4),
            ("m/s", 1e3),
        ] {
            assert_eq!(text.parse::<Unit>().unwrap().in_mm_s(), Some(in_mm_s));
        }
        assert_eq!("m_s2".parse::<Unit>().unwrap().in_mm_s(), None);
        assert!("ms".parse::<Unit>().is_err());
    }
}
