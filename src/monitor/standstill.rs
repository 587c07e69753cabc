//! Whether a point hears a machine that runs, and whether it ever has.

use serde::{Deserialize, Serialize};

use super::entry::PerChannel;
use super::level::LIGHT;
use super::measurement::ChannelMeasurement;
use super::normal::DAY_S;
use super::sensor::{Loudness, Sensor};
use super::{Duty, Measurement, Signal};
use crate::stats::mean;
use crate::vocabulary::gauge::Quantity;

/// Within the first of these over its known standstill a machine stands, and beyond the second it turns.
const NEAR_FLOOR: (f64, f64) = (0.4, 1.1);
/// Running is at least twice as loud as standing.
const LEAST_CONTRAST: f64 = std::f64::consts::LN_2;
/// The level of a standstill follows each of its readings by this share.
const FLOOR_RATE: f64 = 0.05;
/// Few machines run under these levels, and few stand above them: mm/s, and m/s² (0.03 g).
const HUSHED: (f64, f64) = (0.6, 0.3);
/// A record that is this old has seen its machine run, unless it leaps by far.
const LONGEST_FIRST_STOP_S: f64 = 60.0 * DAY_S;
/// A machine is likely to stand for a long weekend, and to idle for its first day.
pub(super) const WEEKEND_S: f64 = 4.0 * DAY_S;
/// A start multiplies the level by the first with another spectrum, by the second where a standstill
/// is likely, by the third where it may be, and by the fourth where it is unlikely.
const LEAPS: [f64; 4] = [1.8, 3.0, 5.0, 20.0];
/// This many first snapshots can be outvoted, whatever they show.
pub(super) const FEW: usize = 3;

/// One channel of a reading, beside what is known of it.
#[derive(Clone, Copy)]
pub(super) struct Heard<'a> {
    pub(super) sensor: &'a Sensor,
    pub(super) channel: &'a ChannelMeasurement,
    pub(super) signal: &'a Signal,
}

/// The channels that tell running from standing. A velocity has a sensor's noise in it, and the
/// neighbours, so it counts only where there is nothing else.
fn telling<'a>(heard: &'a [Heard<'a>]) -> impl Iterator<Item = &'a Heard<'a>> {
    let tells = |one: &Heard| one.channel.quantity != Quantity::Velocity;
    let any = heard.iter().any(tells);
    heard.iter().filter(move |one| tells(one) || !any)
}

fn level(heard: &[Heard]) -> f64 {
    mean(&PerChannel::from_iter(
        telling(heard).map(|one| one.signal.level().ln()),
    ))
}

/// Whether the levels are those of a standstill by their size alone; `None` without units.
fn is_hushed(heard: &[Heard], rms: impl Fn(&Heard) -> f64) -> Option<bool> {
    let is_low = |one: &Heard| {
        let unit = one.channel.unit?;
        Some(match unit.in_mm_s() {
            Some(mm_s) => mm_s * rms(one) < HUSHED.0,
            None => unit.in_m_s2() * rms(one) < HUSHED.1,
        })
    };
    telling(heard).filter_map(is_low).reduce(|a, b| a && b)
}

/// Whether the machine is stated to run. Samples always have a speed, be it the nameplate's.
pub(super) fn is_stated_to_run(measurement: &Measurement, duty: Duty) -> bool {
    duty.running == Some(true) || (measurement.samples == 0 && duty.speed().is_some())
}

/// What a reading's levels say of the machine.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Gait {
    Stands,
    /// It turns, far more quietly than at work.
    Idles,
    Runs,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Standstill {
    /// The mean ln(level) of the telling channels while the machine stands.
    floor: Option<f64>,
    pub(super) has_stopped: bool,
    /// Whether the machine is known to have run: it was stated to, has stopped, or wears.
    pub(super) has_run: bool,
}

impl Standstill {
    pub(super) fn gait(
        &self,
        heard: &[Heard],
        loudness: &[Loudness],
        duty: Duty,
        is_stated: bool,
    ) -> Gait {
        let drop = |one: &Heard| {
            let (level, band) = one.sensor.health.level.against(duty, one.signal)?;
            (one.sensor.is_known() || self.floor.is_some()).then(|| level - band.busy())
        };
        let drops: PerChannel<f64> = telling(heard).filter_map(drop).collect();
        let all_under = |limit: f64| drops.iter().all(|&drop| drop < limit);
        let is_light = mean(&drops) < LIGHT && all_under(-LEAST_CONTRAST / 2.0);
        let over_floor = self.floor.map_or(f64::NAN, |floor| level(heard) - floor);
        // A sensor beside a running neighbour falls less than the others.
        let is_quiet = loudness.iter().any(|&one| one <= Loudness::Quiet)
            && loudness.iter().all(|&one| one <= Loudness::Low);
        let is_bare = heard.iter().all(|one| one.signal.waveform.is_none());
        let is_low =
            is_light || is_quiet || (over_floor < NEAR_FLOOR.0 && all_under(-LEAST_CONTRAST));
        match is_stated || (is_bare && over_floor > NEAR_FLOOR.1) {
            _ if !is_low => Gait::Runs,
            true if is_bare => Gait::Idles,
            true => Gait::Runs,
            false => Gait::Stands,
        }
    }

    /// Takes a reading of a standstill, which need have no signal.
    pub(super) fn learn(&mut self, heard: &[Heard]) {
        if !heard.is_empty() {
            let floor = self.floor.get_or_insert(level(heard));
            *floor += FLOOR_RATE * (level(heard) - *floor);
        }
    }

    /// Whether a record of this age may well be of a standstill up to this reading.
    pub(super) fn is_hushed(&self, heard: &[Heard], age_s: f64) -> bool {
        let usual = |one: &Heard| one.signal.rms;
        let is_bare = heard.iter().all(|one| one.signal.waveform.is_none());
        is_bare && self.may_be_hushed(age_s) && is_hushed(heard, usual) == Some(true)
    }

    /// Whether it may well have been so up to the reading before.
    pub(super) fn was_hushed(&self, heard: &[Heard], age_s: f64) -> bool {
        self.may_be_hushed(age_s) && is_hushed(heard, usual_rms) == Some(true)
    }

    fn may_be_hushed(&self, age_s: f64) -> bool {
        !self.has_run && age_s < LONGEST_FIRST_STOP_S
    }

    /// If the reading leaps from all before it as when a machine starts, what is known of the
    /// standstill then. The record has run for `age_s`, over so many `readings`.
    pub(super) fn start(
        &self,
        heard: &[Heard],
        duty: Duty,
        (age_s, readings): (f64, usize),
        in_service: bool,
    ) -> Option<Self> {
        let (few, first_day) = (readings <= FEW, in_service && age_s < DAY_S);
        if self.has_run && !first_day {
            return None;
        }
        let shapes = heard.iter().filter(|one| one.signal.waveform.is_some());
        let unlike = shapes
            .map(|one| one.sensor.health.level.is_unlike(one.signal))
            .reduce(|a, b| a && b);
        let least = match (unlike, is_hushed(heard, usual_rms)) {
            // A machine that has just started shows no damage, and what only changed its gain ran before.
            _ if !few && heard.iter().any(|one| one.signal.fault().is_some()) => return None,
            (Some(false), _) if !few => LEAPS[3],
            (Some(true), _) if age_s < WEEKEND_S && !self.has_run => LEAPS[0],
            _ if few => LEAPS[2],
            _ if first_day => LEAPS[1],
            (_, Some(false)) => return None,
            (_, Some(true)) if age_s > LONGEST_FIRST_STOP_S => LEAPS[2],
            _ if age_s > LONGEST_FIRST_STOP_S => LEAPS[3],
            (_, Some(true)) => LEAPS[1],
            _ if in_service && age_s < WEEKEND_S => LEAPS[1],
            _ => LEAPS[2],
        };
        let leap = |one: &Heard| {
            let (level, band) = one.sensor.health.level.against(duty, one.signal)?;
            // Wear gets there by steps.
            let health = &one.sensor.health;
            let leap = level - band.centre().max(health.level.indicator.value);
            let floor = band.centre() - (level - one.signal.level().ln());
            Some((if health.finding.is_none() { leap } else { 0.0 }, floor))
        };
        let (leaps, floors): (PerChannel<f64>, PerChannel<f64>) =
            telling(heard).filter_map(leap).unzip();
        let all_leap =
            mean(&leaps) > least.ln() && leaps.iter().all(|&leap| leap > least.ln() / 2.0);
        all_leap.then(|| Self {
            // What came before a stated start was idling.
            floor: if self.has_run {
                self.floor
            } else {
                Some(mean(&floors))
            },
            has_stopped: true,
            has_run: true,
        })
    }
}

/// What a channel's RMS has been.
fn usual_rms(one: &Heard) -> f64 {
    let band = one.sensor.health.level.indicator.normal.band();
    band.map_or(f64::INFINITY, |band| band.centre().exp()) * one.signal.rms / one.signal.level()
}
