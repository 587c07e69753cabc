//! What one channel shows of the machine's other parts over time: what knocks, whose tones have risen,
//! and whether the bearing hisses for lack of grease.

use std::array::from_fn;
use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use super::Waveform;
use super::clock::Pace;
use super::context::Context;
use super::normal::{Indicator, Margins, Trust};
use crate::diagnosis::{Knock, SWAYING, Signs, Sway, Symptom, much_of};
use crate::recent::Recent;
use crate::stats::median;

/// The median of this many readings stands for the machine, at first and of late.
const READINGS: usize = 5;
/// Tones count as at least this share of the first velocity, so that small ones may come and go.
const SMALL: f64 = 0.25;
/// The velocity of an unbalance goes with this power of the speed, and no other part's with more.
const SPEED_POWER: f64 = 3.0;
/// A knock has grown once it is this many times as deep as at first.
const DEEPER: f64 = 1.25;

/// What explains a rise of the level, if anything does.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Excuse {
    #[default]
    None,
    /// Tones have risen, and the noise between them has not.
    Tones,
    /// A knock has come or grown, which explains impacts as well.
    Knock,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Sample {
    signs: Signs,
    /// The logarithms of the level of the middle band, which a few tones do not move, and of those
    /// of the lower and the upper bands.
    noise: f64,
    lower: f64,
    upper: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct PartTrend {
    first: Vec<Sample>,
    latest: Recent<READINGS, Sample>,
    /// The rise of the kind that has risen most, and that of the upper bands, in the logarithm.
    tones: Indicator,
    hiss: Indicator,
    /// It comes with most of the latest readings, and goes with all.
    knock: Option<Knock>,
}

fn middle(samples: &[Sample], value: impl Fn(&Sample) -> f64) -> f64 {
    median(&samples.iter().map(value).collect::<Vec<f64>>())
}

fn velocities(samples: &[Sample]) -> [f64; SWAYING.len()] {
    from_fn(|kind| middle(samples, |one| one.signs.sways[kind].mm_s.into()))
}

fn depth(samples: &[Sample]) -> f64 {
    middle(samples, |one| {
        one.signs.knock.map_or(0.0, |knock| knock.depth.into())
    })
}

impl PartTrend {
    pub(super) fn push(&mut self, context: &Context, waveform: &Waveform) {
        let level = waveform.broadband.ln();
        let sample = Sample {
            signs: waveform.glance.signs,
            noise: level + waveform.bands.middle(),
            lower: level + waveform.bands.lower(),
            upper: level + waveform.bands.upper(),
        };
        // Without a speed, or stored by a version that had no signs.
        if sample.signs.shaft_hz <= 0.0 {
            return;
        }
        let is_route = context.pace == Pace::Slow;
        if is_route {
            self.latest = Recent::default();
        }
        self.latest.push(sample);
        if self.first.len() < Indicator::smoothing(context.pace) {
            self.first.push(sample);
        }
        let knocks = || self.latest.iter().filter_map(|one| one.signs.knock);
        let lasts = is_route || self.knock.is_some() || 2 * knocks().count() > READINGS;
        self.knock = knocks().next_back().filter(|_| lasts);

        let (now, expected) = (velocities(&[sample]), self.expected(&[sample]));
        let rises = now
            .into_iter()
            .zip(expected)
            .map(|(now, expected)| (now / expected).ln());
        let (tones, hiss) = (rises.fold(0.0, f64::max), self.hiss_rise(&[sample]));
        let margins = Margins {
            unusual: LN_2,
            ..context.margins
        };
        for (indicator, rise) in [(&mut self.tones, tones), (&mut self.hiss, hiss)] {
            let trust = if indicator.raised.is_on {
                Trust::Alarmed
            } else {
                Trust::Open
            };
            indicator.push(rise, context, trust, &margins);
        }
    }

    fn change(&self, now: &[Sample], value: fn(&Sample) -> f64) -> f64 {
        middle(now, value) - middle(&self.first, value)
    }

    /// The logarithm of what another speed may do to the vibration, or another load or gain, which
    /// moves `others` alike.
    fn by_duty(&self, now: &[Sample], others: fn(&Sample) -> f64) -> f64 {
        let speed = self.change(now, |one| f64::from(one.signs.shaft_hz).ln());
        (SPEED_POWER * speed.abs()).max(self.change(now, others))
    }

    fn hiss_rise(&self, now: &[Sample]) -> f64 {
        (self.change(now, |one| one.upper) - self.by_duty(now, |one| one.lower)).max(0.0)
    }

    /// How many times the upper bands have risen, if they alone have.
    pub(super) fn hiss(&self) -> Option<f64> {
        let is_own = self.hiss.raised.is_on && self.knock.is_none();
        is_own.then(|| self.hiss_rise(&self.latest).exp())
    }

    /// The most that each kind's first velocity may have become by a change of speed, load or gain.
    fn expected(&self, now: &[Sample]) -> [f64; SWAYING.len()] {
        let gain = self.by_duty(now, |one| one.noise).exp();
        let first = velocities(&self.first);
        let rest = middle(&self.first, |one| one.signs.rest_mm_s.into());
        let least = SMALL * first.into_iter().fold(rest, f64::hypot);
        first.map(|mm_s| gain * mm_s.max(least).max(f32::MIN_POSITIVE.into()))
    }

    fn has_knock_grown(&self) -> bool {
        self.knock.is_some() && depth(&self.latest) >= DEEPER * depth(&self.first)
    }

    /// Whether any of the latest readings knocks, where the first did not.
    pub(super) fn has_new_knock(&self) -> bool {
        depth(&self.first) == 0.0 && self.latest.iter().any(|one| one.signs.knock.is_some())
    }

    /// `unmoved` is the rise under which a level is as it was.
    pub(super) fn excuse(&self, unmoved: f64) -> Excuse {
        let is_tonal = || self.change(&self.latest, |one| one.noise) < unmoved;
        if self.has_knock_grown() {
            Excuse::Knock
        } else if self.tones.raised.is_on && is_tonal() {
            Excuse::Tones
        } else {
            Excuse::None
        }
    }

    /// Each symptom with the shaft's frequency. `excessive_mm_s` is the overall velocity, if that is
    /// beyond its limit. Once the user has accepted the machine, a knock must have grown.
    pub(super) fn symptoms(
        &self,
        excessive_mm_s: Option<f64>,
        is_accepted: bool,
    ) -> Vec<(f32, Symptom)> {
        let Some(latest) = self.latest.last() else {
            return Vec::new();
        };
        let (now, mut signs) = (velocities(&self.latest), latest.signs);
        signs.knock = self
            .knock
            .filter(|_| !is_accepted || self.has_knock_grown());
        for (kind, sway) in signs.sways.iter_mut().enumerate() {
            let heard = self.latest.iter().map(|one| one.signs.sways[kind]);
            *sway = Sway {
                hz: heard
                    .rev()
                    .find(|one| one.mm_s > 0.0)
                    .map_or(0.0, |one| one.hz),
                mm_s: now[kind] as f32,
            };
        }
        let mut symptoms = signs.symptoms(excessive_mm_s);
        if self.tones.raised.is_on {
            let (mut added, expected) = (signs.sways, self.expected(&self.latest));
            for ((sway, now), expected) in added.iter_mut().zip(now).zip(expected) {
                sway.mm_s = (now * now - expected * expected).max(0.0).sqrt() as f32;
            }
            let all = added.iter().fold(0.0, |all, sway| sway.mm_s.hypot(all));
            symptoms.extend(much_of(added, all).map(|kind| Symptom::Rise {
                kind: SWAYING[kind],
                hz: added[kind].hz,
                factor: (now[kind] / expected[kind]) as f32,
            }));
        }
        symptoms
            .into_iter()
            .map(|one| (signs.shaft_hz, one))
            .collect()
    }
}
