//! One thermometer against its limit and its own normal.

use serde::{Deserialize, Serialize};

use super::Concern;
use super::context::Context;
use super::measurement::CREDIBLE_C;
use super::normal::{Indicator, Margins, Trust};
use crate::recent::Recent;

/// Common greases age fast, and common cages and seals near their rating, from here on.
pub(super) const USUAL_LIMIT_C: f64 = 95.0;
/// A bearing that was beyond its limit has cooled once it is this far under it.
const COOLED_C: f64 = 3.0;

/// So many degrees count as much as a factor of e does in a level.
const SCALE_C: f64 = 30.0;
/// A lasting rise is 12 °C over the top of normal, which may follow a season by 15 °C.
const MARGINS: Margins = Margins {
    lasting: 12.0 / SCALE_C,
    drift: 15.0 / SCALE_C,
    spread: 0.0,
    ..Margins::IN_SERVICE
};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Thermometer {
    pub(super) name: String,
    latest_s: Option<f64>,
    recent_c: Recent<3>,
    /// The limit that it is beyond.
    beyond_c: Option<f64>,
    indicator: Indicator,
}

impl Thermometer {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..Self::default()
        }
    }

    /// The limit holds at a standstill too, where nothing is learned.
    pub(super) fn push(&mut self, celsius: f64, limit_c: f64, context: &Context, stands: bool) {
        if !CREDIBLE_C.contains(&celsius) {
            return;
        }
        if context.pace == super::clock::Pace::Slow {
            self.recent_c = Recent::default();
        }
        self.recent_c.push(celsius);
        let bound_c = limit_c - self.beyond_c.map_or(0.0, |_| COOLED_C);
        self.beyond_c = (self.recent_c.median() > bound_c).then_some(limit_c);
        let before_s = self.latest_s.replace(context.now.time_s);
        let since_s = before_s.map_or(0.0, |before_s| context.now.time_s - before_s);
        let context = Context {
            // It may be read more often than the vibration, and a pause is no running.
            interval_s: since_s.min(context.interval_s.max(3600.0)),
            is_hushed: false,
            ..*context
        };
        let is_hot = self.indicator.lasting.is_on;
        if !stands {
            let trust = if is_hot { Trust::Alarmed } else { Trust::Open };
            (self.indicator).push(celsius / SCALE_C, &context, trust, &MARGINS);
        }
    }

    /// NaN before its first reading.
    pub(super) fn celsius(&self) -> f64 {
        self.recent_c.median()
    }

    /// Learns anew. The limit still holds.
    pub(super) fn renew(&mut self) {
        self.indicator = Indicator::default();
    }

    pub(super) fn concern(&self) -> Option<Concern> {
        let risen = (self.indicator.normal.band()).filter(|_| self.indicator.lasting.is_on);
        (self.beyond_c.is_some() || risen.is_some()).then(|| Concern::Overheating {
            thermometer: self.name.clone(),
            celsius: (self.beyond_c)
                .map_or(SCALE_C * self.indicator.value, |_| self.recent_c.median()),
            normal_c: risen.map(|band| SCALE_C * band.centre()),
            limit_c: self.beyond_c,
        })
    }
}
