//! What a series is, as far as its name and its unit tell.

use std::fmt;

use serde::Deserialize;

use super::gauge::{Gauge, Quantity, Statistic};
use super::label::{Label, Role, is_unit, lists};
use super::lexicon::{Token, Word, tokens};
use super::unit::Unit;

/// Beside one of these, a frequency is a drive's.
const DRIVE: &str =
    "drive vfd vsd inverter motor output out cmd uscita salida sortie saída umrichter";
const RUNNING: &str = "1 true yes y on run running";
const STANDING: &str = "0 false no n off stop stopped idle";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Meaning {
    /// A level of which no more is known.
    Vibration,
    Acceleration,
    Velocity,
    Temperature,
    Rpm,
    /// A drive's frequency, or anything else in proportion to the speed.
    Frequency,
    Load,
    Running,
    Ignore,
}

impl fmt::Display for Meaning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl Meaning {
    pub(crate) fn is_level(self) -> bool {
        matches!(self, Self::Vibration | Self::Acceleration | Self::Velocity)
    }

    pub(crate) fn quantity(self) -> Quantity {
        match self {
            Self::Acceleration => Quantity::Acceleration,
            Self::Velocity => Quantity::Velocity,
            Self::Temperature => Quantity::Temperature,
            _ => Quantity::Vibration,
        }
    }

    pub(crate) fn of_unit(unit: Unit) -> Self {
        unit.in_mm_s()
            .map_or(Self::Acceleration, |_| Self::Velocity)
    }

    /// `None` if neither tells.
    pub(crate) fn of(label: &Label) -> Option<Self> {
        let own = tokens(&label.name);
        let has = |word: Word| own.iter().any(|one| one.word == word);
        let says = |list: &str| own.iter().any(|one| lists(list, &one.text));
        let written = label.unit.as_deref().unwrap_or_default();
        let unit = vibration_unit(label)
            .filter(|&unit| unit != Unit::MetresPerSecond || !has(Word::Speed));
        let of_vibration = unit.is_some() || own.iter().any(|one| one.word.is_vibration());
        let is_band = says("high low")
            || (own.windows(2))
                .any(|pair| pair[0].word == Word::Number && pair[1].word == Word::Frequency);
        let in_hz = lists("hz hertz", &written.to_lowercase());
        let is_flag = own.last().is_some_and(|last| last.word == Word::Running)
            || says("run running") && says("status state flag feedback fb");
        let names_level = has(Word::Acceleration) || has(Word::Velocity) || says("vib vibration");
        Some(match unit {
            _ if is_flag && !of_vibration => Self::Running,
            None if label.role() == Role::Rpm
                && !of_vibration
                && (!has(Word::Derived) || says("setpoint")) =>
            {
                Self::Rpm
            }
            _ if has(Word::Derived) || says("ambient") => Self::Ignore,
            None if degrees(written).is_some() && !is_letter(written) => Self::Temperature,
            _ if has(Word::Temperature) && (unit.is_none() || says("temp temperature")) => {
                Self::Temperature
            }
            _ if !is_band && (in_hz || has(Word::Frequency) && unit.is_none()) => {
                match (says(DRIVE) || has(Word::Speed)) && !of_vibration {
                    true => Self::Frequency,
                    false => Self::Ignore,
                }
            }
            Some(unit) => Self::of_unit(unit),
            None if has(Word::Load) && !has(Word::Place) && !of_vibration => Self::Load,
            None if has(Word::Speed)
                && !has(Word::Place)
                && !of_vibration
                && lists("% -", or_dash(written)) =>
            {
                Self::Frequency
            }
            None if says("displacement disp") || lists("um µm mil mils", written) => return None,
            None if has(Word::Other) && !names_level => Self::Ignore,
            None if is_unit(written)
                && !is_band
                && !lists("v mv counts", &written.to_lowercase()) =>
            {
                Self::Ignore
            }
            None if has(Word::Velocity) => Self::Velocity,
            None if has(Word::Acceleration) || written.eq_ignore_ascii_case("ge") => {
                Self::Acceleration
            }
            None if of_vibration => Self::Vibration,
            None if label.role() != Role::Unknown => Self::Ignore,
            None => return None,
        })
    }
}

impl Gauge {
    /// As far as its name and its unit tell.
    pub(crate) fn named(name: &str, unit: Option<Unit>) -> Self {
        let label = Label {
            name: name.to_owned(),
            unit: unit.map(|unit| unit.to_string()),
        };
        let quantity = Meaning::of(&label).map_or(Quantity::Vibration, Meaning::quantity);
        Self {
            unit: unit.filter(|_| quantity != Quantity::Temperature),
            statistic: statistic(&label),
            name: label.name,
            quantity,
        }
    }
}

fn or_dash(text: &str) -> &str {
    if text.is_empty() { "-" } else { text }
}

/// A capital in brackets may as well tell `Bearing (C)` from `Bearing (D)`.
fn is_letter(text: &str) -> bool {
    text.len() == 1
}

/// The unit of acceleration or velocity, also among other words as in `in/s pk` and `XRMSmg`.
pub(crate) fn vibration_unit(label: &Label) -> Option<Unit> {
    let among = |own: &[Token]| {
        (1..=3).rev().find_map(|count| {
            let spelt = |run: &[Token]| {
                let texts: Vec<&str> = run.iter().map(|one| one.text.as_str()).collect();
                match texts[..] {
                    ["mms"] => Some(Unit::MillimetresPerSecond),
                    ["grms"] => Some(Unit::G),
                    [length, "s" | "sec"] => format!("{length}/s").parse().ok(),
                    [length, "s" | "sec", "2"] => format!("{length}/s2").parse().ok(),
                    ["ms", "2"] | [_] => texts.concat().parse().ok(),
                    _ => None,
                }
            };
            own.windows(count).find_map(spelt)
        })
    };
    let in_name = || {
        let own = tokens(&label.name.replace('²', "2"));
        // Alone, `G` or `MG` may be a generator.
        among(&own).filter(|_| own.iter().any(|one| one.word.is_vibration()))
    };
    (label.vibration_unit())
        .or_else(|| among(&tokens(&label.unit.as_deref()?.replace('²', "2"))))
        .or_else(in_name)
}

/// The factor and then the offset that turn a temperature in this unit into °C.
pub(crate) fn degrees(unit: &str) -> Option<(f64, f64)> {
    let bare = unit
        .to_lowercase()
        .replace("degrees", "")
        .replace("deg", "");
    match bare.trim_matches(['°', 'º', ' ', '_', '.']) {
        "c" | "℃" | "celsius" | "cel" => Some((1.0, 0.0)),
        "f" | "℉" | "fahrenheit" => Some((1.0 / 1.8, -32.0 / 1.8)),
        "k" | "kelvin" => Some((1.0, -273.15)),
        _ => None,
    }
}

/// As [`degrees`], from the unit or the last word of the name.
pub(crate) fn degrees_of(label: &Label) -> Option<(f64, f64)> {
    (label.unit.as_deref().and_then(degrees)).or_else(|| degrees(&tokens(&label.name).pop()?.text))
}

pub(crate) fn statistic(label: &Label) -> Statistic {
    let own = tokens(&format!(
        "{} {}",
        label.name,
        label.unit.as_deref().unwrap_or_default()
    ));
    let count = |list| own.iter().filter(|one| lists(list, &one.text)).count();
    match count("peak pk apeak") + 2 * count("pp pkpk") {
        0 if count("p") < 2 => Statistic::Rms,
        1 => Statistic::Peak,
        _ => Statistic::PeakToPeak,
    }
}

/// Whether a cell says that the machine ran.
pub(crate) fn flag(text: &str) -> Option<bool> {
    let text = text.trim().to_lowercase();
    // A spreadsheet may write 1 as `1.00`.
    let text = (text.trim_end_matches('0').strip_suffix(['.', ','])).unwrap_or(&text);
    (lists(RUNNING, text) || lists(STANDING, text)).then(|| lists(RUNNING, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_units_tell_what_a_series_is() {
        use Meaning::*;
        for (meaning, names) in [
            (
                Some(Velocity),
                "DE (mm/s RMS)|XOAVelocity|vel_10_1000Hz|High pressure pump (in/s pk)",
            ),
            (
                Some(Acceleration),
                "XRMSmg|X_Axis_High_Frequency_RMS_Acceleration|Envelope (gE)",
            ),
            (Some(Vibration), "NDE peak|level|VT-101"),
            (Some(Temperature), "T1 (°F)|Lagertemperatur|TT-101"),
            (Some(Rpm), "rpm|Shaft speed (rpm)|rpm setpoint"),
            (
                Some(Frequency),
                "Frequenza Uscita|Motor_Frequency_Cmd_Hz|Speed (%)",
            ),
            (Some(Load), "load (N)"),
            (Some(Running), "uptime|Run status"),
            (
                Some(Ignore),
                "x_peak_one_Hz|battery_level|counter|Velocity limit (mm/s)|Kurtosis",
            ),
            (
                Some(Ignore),
                "I (A)|Ambient temperature|rssi|Belt speed (m/s)|Noise level (dB)",
            ),
            (None, "Fan side|value|XPeaktoPeakDisplacement"),
        ] {
            for name in names.split('|') {
                assert_eq!(Meaning::of(&Label::new(name)), meaning, "{name}");
            }
        }
    }

    #[test]
    fn only_zero_decimals_leave_a_flag() {
        let found = ["1.00", "0,0", "True", "10", "0.50"].map(flag);
        assert_eq!(found, [Some(true), Some(false), Some(true), None, None]);
    }
}
