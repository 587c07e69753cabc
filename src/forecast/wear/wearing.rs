//! What is kept of a bearing's signs while it wears.

use serde::{Deserialize, Serialize};

use super::beside::Beside;
use super::pace::{Law, Pace};

/// Damage has been seen to grow once its severity is this much higher than at its alarm.
const GROWN: f64 = 0.25;

/// What a run showed at one snapshot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sign {
    pub(crate) age_s: f64,
    pub(crate) severity: f64,
    /// The onset of the rise, while its alarm stands.
    pub(crate) onset_s: Option<f64>,
    /// Whether that alarm is of a machine in service, and rests on a level alone.
    pub(crate) may_pass: bool,
    pub(crate) beside: Beside,
}

/// Follows the signs, and keeps a pace while an alarm stands. An alarm that passes leaves nothing.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Wearing {
    pub(crate) age_s: f64,
    pub(crate) pace: Option<Pace>,
    #[serde(default)]
    pub(crate) beside: Beside,
    /// The severity when the alarm that stands was raised.
    #[serde(default)]
    pub(super) raised_at: f64,
    #[serde(default)]
    pub(super) may_pass: bool,
}

impl Wearing {
    pub(crate) fn push(&mut self, law: &Law, sign: Sign) {
        match (&mut self.pace, sign.onset_s) {
            (_, None) => self.pace = None,
            (Some(pace), Some(_)) => pace.push(law, sign.age_s, sign.severity),
            (None, Some(onset_s)) => {
                self.pace = Some(Pace::new(onset_s, self.age_s, sign.age_s, sign.severity));
                self.raised_at = sign.severity;
            }
        }
        (self.age_s, self.beside, self.may_pass) = (sign.age_s, sign.beside, sign.may_pass);
    }

    /// That of a bearing of which only the age is known.
    pub(crate) fn aged(age_s: f64) -> Self {
        Self {
            age_s,
            ..Self::default()
        }
    }

    /// How far the damage has grown since its alarm, beyond what its scatter may fake.
    pub(crate) fn growth(&self) -> f64 {
        (self.pace).map_or(0.0, |pace| pace.level() - self.raised_at - GROWN)
    }
}
