//! What one channel's level says over time, once the machine's duty and state are taken out.

use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use super::broadband::Bands;
use super::context::Context;
use super::detector::Percent;
use super::duty::DutyLaw;
use super::normal::{Band, DAY_S, Indicator, Margins, States, Trust};
use super::parts::Excuse;
use super::{Concern, Duty, Moment, Rule, Signal};
use crate::recent::Recent;
use crate::stats::median;

/// Under a fifth of its level at work, a machine stands or idles, and shows nothing of its bearing.
pub(super) const LIGHT: f64 = -1.6;
/// First readings were knocks if fewer than this many are followed by as many light ones.
const KNOCKS: usize = 12;
/// A machine that runs does not idle for this long: its sensor hears too little.
const LONGEST_IDLE_S: f64 = 3.0 * DAY_S;
/// A velocity, or the level of a waveform that shows no wear, is weaker evidence by this margin.
const WEAKER: f64 = 0.15;
/// A lack of grease lifts the high bands by up to this much.
const BEYOND_GREASE: f64 = 2.0 * LN_2;
/// Under this rise, a level is as it was.
pub(super) const UNMOVED: f64 = 0.2;
/// At a new duty a level may be this many deviations off the law's.
const DUTY_DEVIATIONS: f64 = 2.0;
/// Impacts have come when the kurtosis is this many times that of so many first readings.
const IMPULSIVE: (f64, usize) = (1.35, 20);

/// What the other signs of the same bearing say.
#[derive(Clone, Copy, Default)]
pub(super) struct Company {
    /// The fault lines show damage.
    pub(super) by_lines: bool,
    pub(super) is_velocity: bool,
    /// This is a velocity, and the acceleration beside it has not risen.
    pub(super) is_alone: bool,
    pub(super) excuse: Excuse,
}

/// A rise that is the bearing's.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Wear {
    pub(super) onset: Moment,
    /// Whether impacts or lines came with it.
    pub(super) is_confirmed: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct LevelTrend {
    law: DutyLaw,
    pub(super) indicator: Indicator,
    pub(super) states: States,
    /// Present under the paper's rule, where it raises the alarm in place of the indicator.
    pub(super) percent: Option<Percent>,
    pub(super) wear: Option<Wear>,
    /// Where the level left its band, while that has attention.
    left: Option<Moment>,
    is_alone: bool,
    /// The latest reading, without the effect of the duty.
    reading: f64,
    /// The light readings in a row, and their running time.
    light: (usize, f64),
    /// The spectrum's shape at first, before the present rise, and now.
    first_bands: Option<Bands>,
    sound_bands: Option<Bands>,
    latest_bands: Option<Bands>,
    first_kurtoses: Vec<f64>,
    kurtoses: Recent<5>,
}

impl LevelTrend {
    pub(super) fn new(rule: Rule) -> Self {
        Self {
            percent: (rule == Rule::Percent).then(Percent::default),
            ..Self::default()
        }
    }

    pub(super) fn push(&mut self, context: &Context, signal: &Signal, company: Company) {
        if self.is_light(context, signal) {
            return;
        }
        let trust = match self.wear {
            _ if company.by_lines => Trust::Damaged,
            Some(wear) if wear.is_confirmed => Trust::Damaged,
            Some(_) => Trust::Alarmed,
            None => Trust::Open,
        };
        let raw = signal.level().ln();
        self.law.move_to(context.duty);
        if trust == Trust::Open && (self.law.is_new() || !self.indicator.raised.is_on) {
            self.law.learn(raw);
        }
        self.reading = raw - self.law.effect();
        let is_weaker = company.is_velocity || signal.waveform.is_some();
        let unsure = self.law.doubt();
        let margins = Margins {
            unusual: context.margins.unusual + unsure,
            lasting: context.margins.lasting + unsure + if is_weaker { WEAKER } else { 0.0 },
            ..context.margins
        };
        self.indicator.push(self.reading, context, trust, &margins);
        let (normal, smoothing) = (&self.indicator.normal, Indicator::smoothing(context.pace));
        (self.states).push(context.now, self.reading, normal, smoothing);
        if let Some(percent) = &mut self.percent {
            percent.push(context.now, self.reading.exp());
        }
        if let Some(waveform) = &signal.waveform {
            self.first_bands.get_or_insert(waveform.bands);
            self.latest_bands = Some(waveform.bands);
            if self.states.since().is_none() {
                self.sound_bands = self.latest_bands;
            }
            if self.first_kurtoses.len() < IMPULSIVE.1 && trust == Trust::Open {
                self.first_kurtoses.push(waveform.kurtosis);
            }
            self.kurtoses.push(waveform.kurtosis);
        }
        self.judge(context.now, company);
    }

    fn is_light(&mut self, context: &Context, signal: &Signal) -> bool {
        let against = self.against(context.duty, signal);
        let is_light = against.is_some_and(|(level, band)| level < band.busy() + LIGHT);
        self.light = match is_light {
            true => (self.light.0 + 1, self.light.1 + context.interval_s),
            false => (0, 0.0),
        };
        if self.light.0 >= KNOCKS && self.indicator.readings() < KNOCKS {
            (self.indicator, self.states, self.light) = Default::default();
        }
        is_light
    }

    fn judge(&mut self, now: Moment, company: Company) {
        let by_paper = self.percent.as_ref().map(Percent::onset);
        let [raised, lasting] = [self.indicator.raised, self.indicator.lasting]
            .map(|hold| by_paper.map_or(hold.is_on, |onset| onset.is_some()));
        let impulsive = self.is_impulsive() && company.excuse != Excuse::Knock;
        let is_confirmed = (raised && (impulsive || company.by_lines))
            || (self.wear)
                .is_some_and(|wear| wear.is_confirmed && (raised || self.rise() >= UNMOVED));
        let has_other_cause = company.is_alone
            || company.excuse != Excuse::None
            || self.is_gain()
            || self.is_grease();
        let is_wear = is_confirmed || (lasting && (self.wear.is_some() || !has_other_cause));
        let since = by_paper.flatten().or(self.states.since()).unwrap_or(now);
        self.wear = is_wear.then(|| Wear {
            onset: self.wear.map_or(since, |wear| wear.onset),
            is_confirmed,
        });
        let has_fallen = self.indicator.fallen.is_on && self.latest_bands.is_some();
        let has_left = self.indicator.unusual.is_on
            || lasting
            || has_fallen
            || (self.left.is_some() && self.indicator.is_pending());
        (self.left, self.is_alone) = (
            has_left.then(|| self.left.unwrap_or(since)),
            company.is_alone,
        );
    }

    pub(super) fn is_impulsive(&self) -> bool {
        !self.kurtoses.is_empty()
            && self.kurtoses.median() > IMPULSIVE.0 * median(&self.first_kurtoses)
    }

    /// Whether the whole spectrum has moved alike, as with another load or another mounting.
    fn is_gain(&self) -> bool {
        let before = [self.sound_bands, self.first_bands].into_iter().flatten();
        (self.latest_bands).is_some_and(|now| before.into_iter().any(|bands| now.is_like(&bands)))
    }

    /// Friction in a bearing that lacks grease lifts the high bands alone.
    fn is_grease(&self) -> bool {
        (self.latest_bands.zip(self.first_bands)).is_some_and(|(now, first)| {
            self.rise() + now.lower() - first.lower() < UNMOVED && self.rise() < BEYOND_GREASE
        })
    }

    /// Whether a signal's spectrum is known to be unlike both the first one's and the latest one's.
    pub(super) fn is_unlike(&self, signal: &Signal) -> bool {
        let mut known = [self.first_bands, self.latest_bands].into_iter().flatten();
        (signal.waveform.as_ref()).is_some_and(|one| !known.any(|bands| one.bands.is_like(&bands)))
    }

    /// A signal's ln(level) without the effect of its duty, beside normal. At a duty that is new,
    /// the machine has the benefit of the doubt.
    pub(super) fn against(&self, duty: Duty, signal: &Signal) -> Option<(f64, &Band)> {
        let (band, (effect, doubt)) = (self.indicator.normal.band()?, self.law.at(duty));
        let (level, benefit) = (signal.level().ln() - effect, DUTY_DEVIATIONS * doubt);
        Some((
            level - (level - band.centre()).clamp(-benefit, benefit),
            band,
        ))
    }

    /// The bottom and the top of normal and the limit of an alarm, as levels at the latest duty.
    pub(super) fn band(&self) -> Option<[f32; 3]> {
        let (band, limit) = (self.indicator.normal.band()?, self.indicator.limit?);
        let effect = self.law.effect();
        Some([band.bottom, band.top, limit].map(|level| (level + effect).exp() as f32))
    }

    /// The logarithm of the latest levels' median, at the latest duty.
    pub(super) fn absolute(&self) -> f64 {
        self.indicator.value + self.law.effect()
    }

    pub(super) fn rise(&self) -> f64 {
        self.states.rise()
    }

    /// Whether the level is up, be it only for now.
    pub(super) fn has_risen(&self) -> bool {
        self.indicator.raised.is_on || self.wear.is_some()
    }

    /// Whether it has been too low for too long to be that of a machine that idles.
    pub(super) fn is_faint(&self) -> bool {
        self.light.1 >= LONGEST_IDLE_S && self.light.0 >= KNOCKS
    }

    pub(super) fn rest(&mut self) {
        self.indicator.rest();
        self.left = self.left.filter(|_| self.indicator.lasting.is_on);
    }

    /// What the level does that is not taken for wear. `is_explained` if its cause is told already.
    pub(super) fn concern(&self, is_explained: bool) -> Option<Concern> {
        let centre = self.indicator.normal.band()?.centre();
        let Some(since) = self.left.filter(|_| !is_explained) else {
            let factor = (self.indicator.sudden?.0 - centre).exp();
            return Some(Concern::SuddenRise { factor });
        };
        let (factor, kept_shape) = ((self.indicator.value - centre).exp(), self.is_gain());
        Some(if self.is_alone {
            Concern::VelocityRise { since, factor }
        } else if kept_shape || self.indicator.fallen.is_on && factor < 1.0 {
            Concern::LevelStep {
                at: since,
                factor,
                kept_shape,
            }
        } else {
            Concern::LevelRise { since, factor }
        })
    }
}
