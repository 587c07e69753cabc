//! A simulated bearing, run to failure.
//!
//! *Severity* is the RMS of the damage's vibration over the RMS of the healthy machine, so a
//! snapshot's RMS is √(1 + severity²) times its healthy value.

mod files;
mod growth;
mod parts;
mod vibration;

use rand::RngExt;

use crate::attention::ConditionKind;
use crate::bearing::{Fault, Geometry};
use crate::random::{self, Generator};

pub(crate) use growth::Growth;
pub(crate) use parts::CONDITIONS;

/// Random streams of the whole run. Snapshot `index` takes stream `index`, far below these.
const SCENARIO_STREAM: u64 = u64::MAX;
const GROWTH_STREAM: u64 = u64::MAX - 1;

/// The least and the most that a user may ask for. No run ends below an onset's severity, which
/// is up to 0.5; the upper ends of the counts bound the memory and the disk.
pub(crate) const SEVERITIES: [f64; 2] = [0.5, 1000.0];
pub(crate) const SNAPSHOTS: [u32; 2] = [2, 1_000_000];
pub(crate) const SAMPLES: [u32; 2] = [64, 1 << 22];
pub(crate) const CHANNELS: [u32; 2] = [1, 16];

/// A machine, its damage and how both are recorded. Change fields with `..Scenario::default()`.
#[derive(Clone, Debug)]
pub(crate) struct Scenario {
    pub(crate) seed: u64,

    pub(crate) fault: Fault,
    /// Another damaged part, which grows with the first and takes half of the damage's power.
    pub(crate) second_fault: Option<Fault>,
    /// A fault of another part, which grows evenly from the onset to the last snapshot.
    pub(crate) condition: Option<ConditionKind>,
    pub(crate) growth: Growth,
    /// The share of the life that passes before the damage starts.
    pub(crate) onset_share: f64,
    pub(crate) onset_severity: f64,
    /// The severity at the last snapshot, where the bearing fails.
    pub(crate) end_severity: f64,
    /// How far ln(severity) strays from the growth law midway, as a standard deviation.
    pub(crate) wander: f64,

    pub(crate) snapshots: usize,
    pub(crate) interval_s: f64,
    pub(crate) samples: usize,
    pub(crate) rate_hz: f64,
    /// The first channel is on the damaged bearing.
    pub(crate) channels: usize,
    /// The share of the damage's amplitude that reaches the second channel; the third gets half.
    pub(crate) transmission: f64,

    pub(crate) geometry: Geometry,
    pub(crate) rpm: f64,
    /// The largest relative departure of the shaft speed from `rpm`.
    pub(crate) speed_drift: f64,
    /// Within each snapshot the speed rises evenly, from this share below its mean to as much above.
    pub(crate) sweep: f64,
    /// The pulses in a turn of a tachometer, whose signal follows the channels in the files.
    pub(crate) tacho_pulses: Option<u32>,
    /// The share by which the cage lags its kinematic speed.
    pub(crate) slip: f64,
    /// The mode that impacts excite. It is lowered to 0.35 of the sample rate if above that.
    pub(crate) resonance_hz: f64,
    pub(crate) damping_ratio: f64,
    pub(crate) healthy_rms_g: f64,
    /// The standard deviation of the damage's ln(amplitude) from one snapshot to the next.
    pub(crate) scatter: f64,
}

impl Default for Scenario {
    /// The outer race of a 6205 ball bearing, recorded hourly for twelve and a half days.
    fn default() -> Self {
        Self {
            seed: 1,
            fault: Fault::OuterRace,
            second_fault: None,
            condition: None,
            growth: Growth::Exponential,
            onset_share: 0.5,
            onset_severity: 0.3,
            end_severity: 8.0,
            wander: 0.05,
            snapshots: 300,
            interval_s: 3600.0,
            samples: 10_240,
            rate_hz: 20_480.0,
            channels: 2,
            transmission: 0.12,
            geometry: Geometry::new(9, 7.94, 39.04, 0.0).expect("a 6205 is a possible bearing"),
            rpm: 1800.0,
            speed_drift: 0.002,
            sweep: 0.0,
            tacho_pulses: None,
            slip: 0.004,
            resonance_hz: 3400.0,
            damping_ratio: 0.06,
            healthy_rms_g: 0.075,
            scatter: 0.06,
        }
    }
}

impl Scenario {
    /// A damaged bearing drawn from wide ranges. The geometry, nominal speed and recorder are the
    /// default ones, so that the runs of several seeds make up a fleet.
    pub(crate) fn random(seed: u64) -> Self {
        let rng = &mut random::stream(seed, SCENARIO_STREAM);
        let growth = Growth::ALL[rng.random_range(0..Growth::ALL.len() as u32) as usize];
        let fault = match rng.random_range(0..20u32) {
            0..7 => Fault::OuterRace,
            7..13 => Fault::InnerRace,
            13..16 => Fault::RollingElement,
            16 => Fault::Cage,
            _ => Fault::Unspecific,
        };
        Self {
            seed,
            fault,
            growth,
            onset_share: rng.random_range(match growth {
                Growth::Sudden => growth.earliest_onset()..0.985,
                _ => 0.35..0.85,
            }),
            onset_severity: log_uniform(rng, 0.15, 0.5),
            end_severity: log_uniform(rng, 3.0, 25.0),
            wander: rng.random_range(0.03..0.2),
            snapshots: log_uniform(rng, 150.0, 600.0) as usize,
            transmission: rng.random_range(0.05..0.25),
            speed_drift: rng.random_range(0.0005..0.005),
            slip: rng.random_range(0.0..0.012),
            resonance_hz: log_uniform(rng, 1800.0, 7000.0),
            damping_ratio: log_uniform(rng, 0.03, 0.1),
            healthy_rms_g: log_uniform(rng, 0.03, 0.5),
            scatter: rng.random_range(0.03..0.15),
            ..Self::default()
        }
    }

    pub(crate) fn time_s(&self, index: usize) -> f64 {
        index as f64 * self.interval_s
    }

    /// The first snapshot that holds damage.
    pub(crate) fn onset_index(&self) -> Option<usize> {
        let share = self.onset_share.max(self.growth.earliest_onset());
        let index = (share * self.snapshots as f64).round() as usize;
        (self.fault != Fault::None).then(|| index.min(self.snapshots.saturating_sub(2)))
    }

    /// The time of the last snapshot, unless the bearing stays healthy.
    pub(crate) fn failure_time_s(&self) -> Option<f64> {
        (self.fault != Fault::None).then(|| self.time_s(self.snapshots.saturating_sub(1)))
    }

    /// The true severity at a snapshot, before its scatter: 0 until the onset.
    pub(crate) fn severity(&self, index: usize) -> f64 {
        let Some(onset) = self.onset_index().filter(|&onset| index >= onset) else {
            return 0.0;
        };
        let steps = self.snapshots.saturating_sub(onset + 1).max(1);
        let progress = ((index - onset) as f64 / steps as f64).min(1.0);
        let rng = &mut random::stream(self.seed, GROWTH_STREAM);
        let ratio = self.end_severity / self.onset_severity;
        let law = self.growth.factor(progress, ratio, rng);
        self.onset_severity * law * (self.wander * growth::bridge(progress, rng)).exp()
    }
}

fn log_uniform(rng: &mut Generator, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.random())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_random_run_starts_healthy_and_ends_at_its_severity() {
        let mut laws = std::collections::HashSet::new();
        for scenario in (0..60).map(Scenario::random) {
            let onset = scenario.onset_index().unwrap();
            assert_eq!(scenario.severity(onset - 1), 0.0);
            assert!((scenario.severity(onset) / scenario.onset_severity - 1.0).abs() < 1e-9);
            let last = scenario.severity(scenario.snapshots - 1);
            assert!((last / scenario.end_severity - 1.0).abs() < 1e-9);
            laws.insert(scenario.growth.name());
        }
        assert_eq!(laws.len(), Growth::ALL.len());
    }

    #[test]
    fn a_sudden_failure_takes_the_last_few_percent() {
        let scenario = Scenario {
            growth: Growth::Sudden,
            ..Scenario::default()
        };
        assert_eq!(scenario.onset_index(), Some(285));
    }

    #[test]
    fn a_healthy_run_has_no_onset_and_no_failure() {
        let scenario = Scenario {
            fault: Fault::None,
            ..Scenario::default()
        };
        assert_eq!(scenario.onset_index(), None);
        assert_eq!(scenario.failure_time_s(), None);
        assert_eq!(scenario.severity(299), 0.0);
    }
}
