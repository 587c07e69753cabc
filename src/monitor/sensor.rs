//! One channel: whether it hears a running machine, and what it has shown.

use std::hint::select_unpredictable;

use serde::{Deserialize, Serialize};

use super::clipping::Clipping;
use super::clock::Pace;
use super::context::Context;
use super::health::{Finding, Health};
use super::level::Company;
use super::measurement::ChannelMeasurement;
use super::{Concern, Defect, Duty, Moment, Rule, Settings, Signal, Velocity};
use crate::forecast::wear::LevelKind;
use crate::plant::installation::Event;
use crate::recent::Recent;
use crate::signal::VelocityRms;
use crate::vocabulary::gauge::{Gauge, Quantity};

/// As shares of the lowest level in running: a channel is quiet under the first, under the second
/// if its spectrum has changed too, and dead under the third.
const QUIET: f64 = 0.2;
const QUIET_IF_UNLIKE: f64 = 0.55;
const DEAD: f64 = 0.05;
/// A worn bearing does not fall under this share of its healthy level at a stroke.
const LOW: f64 = 0.75;
/// A level is stuck after this many equal readings, and this many times as many as ever before.
const STUCK: (usize, usize) = (10, 5);
/// A defect has lasted after this many snapshots. Tables often have gaps, so those take longer.
pub(super) const LASTING: usize = 3;
const LASTING_GAP: usize = 12;
/// One level of several may be low for this long while the machine idles.
const LASTING_LOW_S: f64 = 6.0 * 3600.0;

/// How a reading compares with the running machine.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Loudness {
    Dead,
    Quiet,
    /// Lower than ever, and no longer showing the damage that it showed.
    Muted,
    Low,
    Usual,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Sensor {
    pub(super) health: Health,
    /// The first snapshot of its bearing's life.
    pub(super) born: Moment,
    /// The first snapshot after its bearing was last replaced.
    #[serde(default)]
    pub(super) installed: Option<Moment>,
    #[serde(default)]
    pub(super) quantity: Quantity,
    #[serde(default)]
    pub(super) has_samples: bool,
    /// The running time until its normal is learned.
    #[serde(default)]
    pub(super) learning_s: Option<f64>,
    /// What its level is, and the logarithm of its unit.
    #[serde(default)]
    scale: Option<(LevelKind, f64)>,
    /// That of its point's hottest thermometer.
    #[serde(default)]
    pub(super) celsius: Option<f64>,
    clipping: Clipping,
    pub(super) clipped: bool,
    /// The latest reading's fingerprint, how often it has come in a row, and the most before that.
    repeats: (u64, usize, usize),
    readings: usize,
    /// Whether work was done on it, so that a lower level is to be expected.
    renewed: bool,
    pub(super) last_good: Option<Moment>,
    /// Why there has been no reading since, and for how many snapshots.
    pub(super) defect: Option<(Defect, usize)>,
    /// The running time that they span.
    #[serde(default)]
    missed_s: f64,
    velocities: Recent<3, VelocityRms>,
}

impl Sensor {
    pub(super) fn new(rule: Rule) -> Self {
        Self {
            health: Health::new(rule),
            born: Moment::default(),
            installed: None,
            quantity: Quantity::default(),
            has_samples: false,
            learning_s: None,
            scale: None,
            celsius: None,
            clipping: Clipping::default(),
            clipped: false,
            repeats: (0, 0, 0),
            readings: 0,
            renewed: false,
            last_good: None,
            defect: None,
            missed_s: 0.0,
            velocities: Recent::default(),
        }
    }

    /// Takes note of what it measures.
    pub(super) fn describe(&mut self, channel: &ChannelMeasurement, of_samples: bool) {
        self.quantity = channel.quantity;
        let unit = channel
            .unit
            .map(|unit| unit.in_mm_s().unwrap_or_else(|| unit.in_m_s2()));
        let kind = self.scale.map_or_else(
            || LevelKind {
                quantity: channel.quantity,
                statistic: Gauge::named(&channel.name, channel.unit).statistic,
                of_samples,
                has_unit: unit.is_some(),
            },
            |(kind, _)| kind,
        );
        self.scale = Some((kind, unit.map_or(0.0, f64::ln)));
    }

    /// The logarithm of its latest levels' median.
    pub(super) fn absolute_level(&self) -> Option<(LevelKind, f64)> {
        let (kind, unit) = self.scale.filter(|_| self.is_working())?;
        Some((kind, self.health.level.absolute() + unit))
    }

    /// Whether it has had enough readings to tell a quiet one.
    pub(super) fn is_known(&self) -> bool {
        self.readings >= LASTING
    }

    /// Whether its latest reading was good.
    pub(super) fn is_read(&self) -> bool {
        self.last_good.is_some() && self.defect.is_none()
    }

    /// Whether it gives readings, but for a passing gap.
    #[inline]
    pub(super) fn is_working(&self) -> bool {
        self.last_good.is_some() && self.lasting_defect().is_none()
    }

    pub(super) fn loudness(&self, duty: Duty, signal: &Signal, min_rms: Option<f64>) -> Loudness {
        let level = &self.health.level;
        let (against, latest) = (level.against(duty, signal), level.indicator.value);
        // In the logarithm.
        let (of_lowest, of_latest) = (against.filter(|_| self.is_known()))
            .map_or((0.0, 0.0), |(level, band)| {
                (level - band.states[0].min(latest), level - latest)
            });
        let (damaged, shows_damage) = (self.health.finding.is_some(), signal.fault().is_some());
        // A bare level cannot show that a lower one is no damaged bearing's.
        let unlike = self.health.level.is_unlike(signal) || (signal.waveform.is_none() && damaged);
        let quiet = of_lowest < QUIET.ln()
            || (of_lowest < QUIET_IF_UNLIKE.ln() && unlike && !shows_damage && !self.renewed);
        if min_rms.map_or(of_lowest < DEAD.ln(), |least| signal.rms < least) {
            Loudness::Dead
        } else if quiet && min_rms.is_none() {
            Loudness::Quiet
        } else if of_lowest >= LOW.ln() || self.renewed {
            Loudness::Usual
        } else if damaged && !shows_damage && of_latest < QUIET_IF_UNLIKE.ln() {
            Loudness::Muted
        } else {
            Loudness::Low
        }
    }

    /// What is wrong with a reading that was taken while the machine ran.
    pub(super) fn inspect(
        &mut self,
        signal: &Signal,
        samples: usize,
        loudness: Loudness,
    ) -> Option<Defect> {
        let waveform = signal.waveform.as_ref();
        let print = waveform.map_or(signal.rms.to_bits(), |one| one.checksum.into());
        let (latest, count, most) = self.repeats;
        self.repeats = if print == latest {
            (print, count + 1, most)
        } else {
            (print, 1, most.max(count))
        };
        let (_, count, most) = self.repeats;
        match (loudness, waveform) {
            (Loudness::Dead, _) => Some(Defect::Silent),
            (Loudness::Quiet | Loudness::Muted, _) => Some(Defect::Loose),
            (_, Some(_)) if count > 1 => Some(Defect::Repeated),
            (_, Some(one)) => (2 * one.at_extremes > samples).then_some(Defect::Stuck),
            // A coarse level repeats by itself, so it must have been seen to vary.
            (_, None) => {
                let varied = self.readings >= count + STUCK.0 || self.defect.is_some();
                (varied && count >= STUCK.0.max(STUCK.1 * most)).then_some(Defect::Stuck)
            }
        }
    }

    pub(super) fn miss(&mut self, defect: Defect, now: Moment) {
        self.missed_s =
            (self.last_good).map_or(f64::MAX, |last| now.operating_s - last.operating_s);
        let count = self.defect.take().map_or(0, |(_, count)| count);
        (self.defect, self.clipped) = (Some((defect, count + 1)), false);
    }

    pub(super) fn push(&mut self, context: &Context, signal: &Signal, company: Company) {
        let (now, pace) = (context.now, context.pace);
        if self.last_good.is_none() && self.installed.is_none() {
            self.born = now;
        }
        let own = Context {
            now: now.since(self.born),
            ..*context
        };
        self.health.push(&own, signal, company);
        self.has_samples = signal.waveform.is_some();
        self.learning_s =
            (self.health.level.indicator.normal).learning_s(context.interval_s, &context.margins);
        self.clipped = (signal.waveform.as_ref()).is_some_and(|one| self.clipping.push(one));
        if pace == Pace::Slow {
            self.velocities = Recent::default();
        }
        if let Some(velocity) = signal.velocity {
            self.velocities.push(velocity);
        }
        (self.readings, self.last_good, self.defect) = (self.readings + 1, Some(now), None);
    }

    /// Work was done on its bearing before `now`.
    pub(super) fn undergo(&mut self, event: Event, now: Moment, rule: Rule) {
        match event {
            Event::BearingReplaced => {
                *self = Self {
                    born: now,
                    installed: Some(now).filter(|now| now.position > 0),
                    quantity: self.quantity,
                    ..Self::new(rule)
                }
            }
            Event::SensorRemounted => self.health.remount(rule),
            Event::Normal => self.health.accept(rule),
            Event::Lubricated => return self.health.lubricate(),
        }
        (self.readings, self.renewed) = (0, false);
    }

    pub(super) fn expect_change(&mut self) {
        self.renewed = true;
    }

    /// Its finding, dated from the run's start; without an onset if it is as old as the first reading.
    pub(super) fn finding(&self) -> Option<(Finding, Option<Moment>)> {
        let finding = self.health.finding?;
        let onset = (finding.onset.position > 0).then(|| finding.onset.after(self.born));
        Some((finding, onset))
    }

    /// The middle one of the latest readings, so that one knock is none.
    pub(super) fn velocity(&self, settings: &Settings) -> Option<Velocity> {
        let lower = |a: VelocityRms, b: VelocityRms| select_unpredictable(b.mm_s < a.mm_s, b, a);
        let higher = |a: VelocityRms, b: VelocityRms| select_unpredictable(b.mm_s < a.mm_s, a, b);
        let middle = match *self.velocities {
            [] => return None,
            [only] => only,
            [a, b] => lower(a, b),
            [.., a, b, c] => higher(lower(a, b), lower(higher(a, b), c)),
        };
        Some(Velocity::judge(middle, settings.zone_limits()))
    }

    #[inline]
    fn lasting_defect(&self) -> Option<&Defect> {
        // Bare levels scatter far more than waveforms do.
        let lasts = |(defect, count): &&(Defect, usize)| match defect {
            Defect::Missing => *count >= LASTING_GAP,
            _ if self.health.is_slow() => true,
            Defect::Loose | Defect::Silent if !self.has_samples => {
                *count >= LASTING_GAP && self.missed_s >= LASTING_LOW_S
            }
            _ => *count >= LASTING,
        };
        let defect = self.defect.as_ref().filter(lasts).map(|(defect, _)| defect);
        defect.or(self.health.level.is_faint().then_some(&Defect::Loose))
    }

    pub(super) fn concerns(&self, mut tell: impl FnMut(Concern)) {
        let last_good = self.last_good;
        match self.lasting_defect().cloned() {
            Some(defect) => tell(Concern::Sensor { defect, last_good }),
            None => self
                .health
                .concerns(|concern| tell(concern.after(self.born))),
        }
    }
}
