//! The machine's other parts, and a condition of one of them that grows as damage does.
//!
//! The belt and the second shaft are sized to run at the rate of a 6205's cage, the hardest case.

use std::f64::consts::{PI, SQRT_2, TAU};

use rand::RngExt;
use rustfft::num_complex::Complex64;

use super::Scenario;
use super::vibration::{Impact, PASSBAND, normal};
use crate::attention::ConditionKind;
use crate::bearing::{Drivetrain, Motor, Stage, Supply};
use crate::random::{self, Generator};

/// Snapshot `index` takes this stream plus `index`, so that its bearing sounds as in a bare machine.
const STREAMS: u64 = 1 << 40;
const G_MM_S2: f64 = 9806.65;
const TEETH: [u32; 2] = [31, 78];
const PULLEYS_MM: [f64; 2] = [125.0, 200.0];
const BELT_MM: f64 = 985.0;
const BLADES: u32 = 7;
const POLES: u32 = 4;
/// The shares by which the belt creeps and the motor lags its field.
const CREEP: f64 = 0.008;
const LAG: f64 = 0.02;
/// What a sound part has of its condition's tones.
const SOUND: f64 = 0.06;
/// At the last snapshot, the RMS of the knocks and of the hiss over that of the healthy machine.
const KNOCKS: f64 = 2.0;
const HISS: f64 = 2.0;
/// Heavier things than a ball strike, and ring at this share of the bearing's resonance.
const DULLER: f64 = 0.4;

/// The conditions that can be simulated.
pub(crate) const CONDITIONS: [ConditionKind; 8] = [
    ConditionKind::Unbalance,
    ConditionKind::Misalignment,
    ConditionKind::Looseness,
    ConditionKind::Belt,
    ConditionKind::Gear,
    ConditionKind::Electrical,
    ConditionKind::BladePass,
    ConditionKind::Lubrication,
];

/// A condition's tones, as orders with their final velocities in mm/s, and the order of its knocks.
fn signature(kind: ConditionKind) -> (Vec<(f64, f64)>, Option<f64>) {
    let harmonics = |order: f64, mm_s: &[f64]| {
        let multiples = (1..).map(|multiple| f64::from(multiple) * order);
        multiples.zip(mm_s.iter().copied()).collect()
    };
    let belt = (1.0 - CREEP) * PI * PULLEYS_MM[0] / BELT_MM;
    match kind {
        ConditionKind::Unbalance => (harmonics(1.0, &[8.0]), None),
        ConditionKind::Misalignment => (harmonics(1.0, &[2.0, 5.5, 2.0]), None),
        ConditionKind::Looseness => (
            harmonics(1.0, &[3.0, 2.0, 1.6, 1.5, 1.2, 1.0, 0.8]),
            Some(1.0),
        ),
        ConditionKind::Belt => (harmonics(belt, &[1.5, 2.5, 1.0]), Some(belt)),
        ConditionKind::Gear => (
            harmonics(TEETH[0].into(), &[0.4, 0.1]),
            Some(f64::from(TEETH[0]) / f64::from(TEETH[1])),
        ),
        ConditionKind::Electrical => (harmonics(f64::from(POLES) / (1.0 - LAG), &[5.0]), None),
        ConditionKind::BladePass => (harmonics(BLADES.into(), &[5.0, 0.8]), None),
        _ => (Vec::new(), None),
    }
}

impl Scenario {
    /// The parts that the condition needs.
    pub(crate) fn drivetrain(&self) -> Drivetrain {
        let mut parts = Drivetrain::default();
        match self.condition {
            Some(ConditionKind::Belt) => parts.stages.push(Stage::Belt {
                pulleys_mm: PULLEYS_MM,
                length_mm: BELT_MM,
            }),
            Some(ConditionKind::Gear) => parts.stages.push(Stage::Gears { teeth: TEETH }),
            Some(ConditionKind::BladePass) => parts.blades.push(BLADES),
            Some(ConditionKind::Electrical) => {
                parts.motor = Some(Motor {
                    poles: POLES,
                    supply: Supply::Inverter,
                });
            }
            _ => {}
        }
        parts
    }

    /// Adds what the condition makes of a snapshot to a channel whose bearing rings at `mode`.
    pub(super) fn add_condition(
        &self,
        index: usize,
        shaft_hz: f64,
        mode: Complex64,
        samples: &mut [f32],
    ) {
        let Some(kind) = self.condition else {
            return;
        };
        let rng = &mut random::stream(self.seed, STREAMS + index as u64);
        let onset = self.onset_share * self.snapshots as f64;
        let progress = ((index as f64 + 1.0 - onset) / (self.snapshots as f64 - onset).max(1.0))
            .clamp(0.0, 1.0);
        let (tones, knocks) = signature(kind);
        for (order, mm_s) in tones {
            let (hz, phase) = (order * shaft_hz, TAU * rng.random::<f64>());
            let peak_g = SQRT_2 * mm_s * progress.max(SOUND) * TAU * hz / G_MM_S2;
            for (position, sample) in samples
                .iter_mut()
                .enumerate()
                .filter(|_| hz < PASSBAND * self.rate_hz)
            {
                let angle = TAU * hz * self.steady_s(position as f64 / self.rate_hz);
                *sample += (peak_g * (angle + phase).sin()) as f32;
            }
        }
        if let Some(order) = knocks.filter(|_| progress > 0.0) {
            let impacts = self.knocks(order * shaft_hz, rng);
            self.ring(
                &impacts,
                DULLER * mode,
                KNOCKS * progress * self.healthy_rms_g,
                samples,
            );
        }
        if kind == ConditionKind::Lubrication {
            // Second differences of noise have six times its power, nearly all in the upper half.
            let gain = HISS * progress * self.healthy_rms_g / 6f64.sqrt();
            let mut latest = [normal(rng), normal(rng)];
            for sample in samples {
                let next = normal(rng);
                *sample += (gain * (next - 2.0 * latest[1] + latest[0])) as f32;
                latest = [latest[1], next];
            }
        }
    }

    /// They keep exact time, and their squares add up to 1 a second.
    fn knocks(&self, hz: f64, rng: &mut Generator) -> Vec<Impact> {
        let first: f64 = rng.random();
        let times_s = (0..).map(|count| (f64::from(count) + first) / hz);
        let knock = |time_s| Impact {
            time_s: self.swept_s(time_s),
            strength: rng.random_range(0.85..1.15) / hz.sqrt(),
        };
        times_s
            .take_while(|&time_s| time_s < self.duration_s())
            .map(knock)
            .collect()
    }
}

/// As a rig file has it.
pub(super) fn described(drivetrain: &Drivetrain) -> String {
    let motor = drivetrain
        .motor
        .map(|Motor { poles, supply }| match supply {
            Supply::Inverter => format!("\n[motor]\npoles = {poles}\nsupply = \"inverter\"\n"),
            Supply::MainsHz(hz) => format!("\n[motor]\npoles = {poles}\nsupply = {hz}\n"),
        });
    let stages = drivetrain.stages.iter().map(|stage| match stage {
        Stage::Gears { teeth } => format!("\n[[gears]]\nteeth = {teeth:?}\n"),
        Stage::Belt {
            pulleys_mm,
            length_mm,
        } => format!("\n[[belts]]\npulleys_mm = {pulleys_mm:?}\nlength_mm = {length_mm:?}\n"),
    });
    let blades = (drivetrain.blades.iter()).map(|count| format!("\n[[blades]]\ncount = {count}\n"));
    motor.into_iter().chain(stages).chain(blades).collect()
}
