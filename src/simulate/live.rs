//! A simulated plant that runs hour by hour, as the messages of its sensors.

use serde_json::{Value, json};

use super::bearing::Scenario;
use crate::bearing::Fault;
use crate::model::Random;

/// 2024-03-01 00:00 UTC, a Friday.
pub(crate) const START_UNIX_S: usize = 1_709_251_200;
/// The hours that are past when the plant is first seen.
pub(crate) const PAST_H: usize = 36 * 24;
/// That of [`Scenario::default`].
pub(crate) const RIG: &str = "# A simulated rig, written by `bearing-rul demo --live`.\n\
    rate_hz = 20480\nrpm = 1800\nbearing = \"6205\"\n";
const WAVEFORM_EVERY_H: usize = 6;
/// A machine that has failed stands for this long, until its bearing is replaced.
const REPAIR_H: usize = 48;
const POINTS: [&str; 2] = ["DE", "NDE"];

#[derive(Clone, Copy, PartialEq)]
enum Habit {
    Steady,
    /// It sends waveforms, and this part of its bearing wears.
    Waveforms(Fault),
    /// Two shifts at two loads, and no weekends.
    Shifts,
    Standby,
    /// From this hour on.
    SensorDies(usize),
    RunsHot(usize),
}

/// The name, the habit, and for a bearing at `DE` that wears: the days until it begins to, and until it fails.
type Design = (&'static str, Habit, Option<(usize, usize)>);

const MACHINES: [Design; 11] = [
    ("Air compressor", Habit::Steady, None),
    ("Cooling tower fan", Habit::Steady, Some((22, 75))),
    ("Conveyor 3", Habit::Shifts, None),
    ("Dryer exhaust fan", Habit::SensorDies(33 * 24), None),
    ("Feed pump 2", Habit::Standby, None),
    ("Mill gearbox", Habit::RunsHot(32 * 24), None),
    ("Mixer 1", Habit::Shifts, None),
    ("Slurry pump", Habit::Steady, Some((45, 90))),
    ("Vacuum pump", Habit::Steady, None),
    (
        "Feed pump 1",
        Habit::Waveforms(Fault::InnerRace),
        Some((22, 45)),
    ),
    (
        "Kiln fan",
        Habit::Waveforms(Fault::OuterRace),
        Some((37, 80)),
    ),
];

pub(crate) struct Machine {
    pub(crate) name: &'static str,
    habit: Habit,
    wear_d: Option<(usize, usize)>,
    random: Random,
    seed: u64,
    /// The hour at which its bearing was put in.
    born_h: usize,
}

pub(crate) fn machines(seed: u64) -> Vec<Machine> {
    let machine = |(number, (name, habit, wear_d)): (u64, Design)| {
        let seed = seed.wrapping_mul(16).wrapping_add(number);
        Machine {
            name,
            habit,
            wear_d,
            random: Random::new(seed),
            seed,
            born_h: 0,
        }
    };
    (0..).zip(MACHINES).map(machine).collect()
}

impl Machine {
    pub(crate) fn replace_bearing(&mut self, hour: usize) {
        self.born_h = hour;
    }

    /// The hours since its bearing failed.
    fn failed_h(&self, hour: usize) -> Option<usize> {
        (hour - self.born_h).checked_sub(24 * self.wear_d?.1)
    }

    pub(crate) fn is_due_for_repair(&self, hour: usize) -> bool {
        self.failed_h(hour) >= Some(REPAIR_H)
    }

    /// What its points send in an hour.
    pub(crate) fn messages(&mut self, hour: usize) -> Vec<Value> {
        let rests = match self.habit {
            Habit::Shifts => matches!((hour / 24 % 7, hour % 24), (1 | 2, _) | (_, ..6 | 22..)),
            Habit::Standby => hour / 24 % 14 >= 8,
            _ => false,
        };
        let stands = rests || self.failed_h(hour).is_some();
        let mut messages = match self.habit {
            Habit::Waveforms(_) if !hour.is_multiple_of(WAVEFORM_EVERY_H) => Vec::new(),
            Habit::Waveforms(fault) => self.waveforms(hour, fault, stands),
            Habit::SensorDies(from_h) if hour >= from_h => {
                vec![self.levels(hour, POINTS[0], stands)]
            }
            _ => POINTS.map(|point| self.levels(hour, point, stands)).into(),
        };
        for (message, point) in messages.iter_mut().zip(POINTS) {
            (message["point"], message["time"]) =
                (point.into(), (START_UNIX_S + 3600 * hour).into());
        }
        messages
    }

    fn waveforms(&self, hour: usize, fault: Fault, stands: bool) -> Vec<Value> {
        let (onset_d, life_d) = self.wear_d.unwrap_or_default();
        let scenario = Scenario {
            seed: self.seed.wrapping_add((self.born_h as u64) << 32),
            fault,
            snapshots: 24 * life_d / WAVEFORM_EVERY_H,
            onset_share: onset_d as f64 / life_d as f64,
            ..Scenario::default()
        };
        let (gain, rpm) = if stands {
            (0.03, 0.0)
        } else {
            (1.0, scenario.rpm)
        };
        let message = |samples: Vec<f32>| {
            let rounded = samples
                .iter()
                .map(|&sample| (1e4 * gain * f64::from(sample)).round() / 1e4);
            json!({"samples": rounded.collect::<Vec<_>>(), "unit": "g", "rpm": rpm})
        };
        let snapshot = scenario.snapshot((hour - self.born_h) / WAVEFORM_EVERY_H);
        snapshot.into_iter().map(message).collect()
    }

    fn levels(&mut self, hour: usize, point: &str, stands: bool) -> Value {
        let (is_drive_end, age_d) = (point == POINTS[0], (hour - self.born_h) as f64 / 24.0);
        let worn = (self.wear_d.filter(|_| is_drive_end)).map_or(0.0, |(onset, life)| {
            (age_d - onset as f64).max(0.0) / (life - onset) as f64
        });
        let is_heavy = self.habit == Habit::Shifts && hour % 24 >= 14;
        let gain = match self.habit {
            _ if stands => 0.03,
            _ if is_heavy => 1.4,
            _ => 1.0,
        };
        let heat_c = match self.habit {
            Habit::RunsHot(from_h) if is_drive_end && self.born_h < from_h => {
                (hour.saturating_sub(from_h) as f64 / 2.0).min(34.0)
            }
            _ => 12.0 * worn,
        };
        let size =
            gain * (0.8 + 0.15 * (self.seed % 5) as f64) * if is_drive_end { 1.0 } else { 0.7 };
        let mut scattered = |value: f64, share: f64| {
            (1e3 * value * (share * self.random.normal()).exp()).round() / 1e3
        };
        let day_c = 2.0 * (std::f64::consts::TAU * hour as f64 / 24.0).sin();
        let mut message = json!({
            "acceleration_g": scattered(0.4 * size * (2.6 * worn).exp(), 0.06),
            "velocity_mm_s": scattered(1.6 * size * (0.8 * worn).exp(), 0.05),
            "temperature_c": scattered(if stands { 22.0 } else { 52.0 + heat_c } + day_c, 0.01),
        });
        if self.habit == Habit::Shifts {
            message["load"] = if is_heavy { 90 } else { 60 }.into();
        }
        message
    }
}
