//! The samples of one snapshot: impacts ringing a resonance, over shaft tones and noise.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use rustfft::num_complex::Complex64;

use super::Scenario;
use crate::bearing::Fault;
use crate::order::sort_by_number;
use crate::random::{self, Generator};

/// Shaft orders and their shares of the healthy power: unbalance, misalignment and a gear mesh.
const TONES: [(f64, f64); 4] = [(1.0, 0.08), (2.0, 0.04), (3.0, 0.01), (31.0, 0.02)];
/// Shares of the healthy power: the rolling noise that rings the resonance, and broadband noise.
const ROLLING_SHARE: f64 = 0.15;
const BROADBAND_SHARE: f64 = 0.7;
/// Standard deviations of an impact's timing, in periods: one that adds up from impact to impact
/// (the elements slide), and one that does not (they rattle in their pockets).
const SLIDE: f64 = 0.003;
const JITTER: f64 = 0.005;
/// The relative standard deviation of an impact's strength.
const ROUGHNESS: f64 = 0.15;
/// Impacts of distributed wear in a turn of the shaft, on average.
const WEAR_IMPACTS: f64 = 40.0;
/// A damaged element strikes the inner race farther from the sensor than the outer race.
const INNER_STRIKE: f64 = 0.75;
/// What is left of an impact outside the load zone, on the inner race and on an element.
/// The less, the stronger the sidebands.
const INNER_UNLOADED: f64 = 0.2;
const ELEMENT_UNLOADED: f64 = 0.3;
/// The highest resonance as a share of the sample rate, which keeps its skirts from aliasing.
const HIGHEST_MODE: f64 = 0.35;
/// Each of four housings in turn rings lower by this share, so that the channels differ.
const MODE_STEP: f64 = 0.07;
/// The recorder's anti-aliasing filter removes tones above this share of the sample rate.
pub(super) const PASSBAND: f64 = 0.45;
/// The period of the load's slow cycle, in snapshots.
const LOAD_CYCLE: f64 = 67.0;
/// The healthy level scatters by this share of the damage's scatter.
const HEALTHY_SCATTER: f64 = 0.25;
/// With fewer samples to an impact the resonance cannot ring before the next, and a tachometer's
/// pulse has too few for each of its halves.
const SAMPLES_PER_IMPACT: f64 = 8.0;

/// One blow to the housing.
pub(super) struct Impact {
    pub(super) time_s: f64,
    pub(super) strength: f64,
}

impl Scenario {
    /// Each channel's acceleration in g. It depends on the scenario and `index` alone.
    pub(crate) fn snapshot(&self, index: usize) -> Vec<Vec<f32>> {
        let rng = &mut random::stream(self.seed, index as u64);
        let shaft_hz = self.shaft_hz(index, rng);
        let spread = self.scatter * normal(rng);
        let damage_g = self.healthy_rms_g * self.severity(index) * spread.exp();
        let faults = [Some(self.fault), self.second_fault];
        let damaged = || faults.into_iter().flatten().filter(|_| damage_g > 0.0);
        let share = (damaged().count() as f64).sqrt().recip();
        let mut impacts = Vec::new();
        for fault in damaged() {
            let swept = |impact: Impact| Impact {
                time_s: self.swept_s(impact.time_s),
                strength: share * impact.strength,
            };
            impacts.extend(self.impacts(fault, shaft_hz, rng).into_iter().map(swept));
        }
        if self.second_fault.is_some() {
            sort_by_number(&mut impacts, |impact| impact.time_s);
        }
        let channel = |channel: usize| {
            let mode = self.mode(channel);
            let mut samples = self.background(shaft_hz, mode, rng);
            let reach = match channel {
                0 => 1.0,
                _ => self.transmission / channel as f64,
            };
            self.ring(&impacts, mode, reach * damage_g, &mut samples);
            self.add_condition(index, shaft_hz, mode, &mut samples);
            samples
        };
        (0..self.channels).map(channel).collect()
    }

    /// The tachometer's signal in volts, if there is one.
    pub(crate) fn tachometer(&self, index: usize) -> Option<Vec<f32>> {
        let rng = &mut random::stream(self.seed, index as u64);
        let pulse_hz = self.shaft_hz(index, rng) * f64::from(self.tacho_pulses?);
        let volts = |sample: usize| {
            let steady_s = self.steady_s(sample as f64 / self.rate_hz);
            // A sine cut off at both ends has edges that a recorder can time between its samples.
            (2.5 - 25.0 * (TAU * pulse_hz * steady_s).cos()).clamp(0.0, 5.0) as f32
        };
        Some((0..self.samples).map(volts).collect())
    }

    /// The lowest sample rate that can hold this machine's signals.
    pub(crate) fn least_rate_hz(&self) -> f64 {
        let orders = self.geometry.orders();
        let impacts = orders.bpfi.max(2.0 * orders.bsf);
        let pulses = f64::from(self.tacho_pulses.unwrap_or(0));
        SAMPLES_PER_IMPACT * impacts.max(pulses) * self.rpm / 60.0
    }

    pub(super) fn duration_s(&self) -> f64 {
        self.samples as f64 / self.rate_hz
    }

    /// When a steady shaft reaches the angle that the sweeping one has at `time_s`.
    pub(super) fn steady_s(&self, time_s: f64) -> f64 {
        time_s + self.sweep * time_s * (time_s / self.duration_s() - 1.0)
    }

    /// When the sweeping shaft reaches the angle that a steady one has at `steady_s`.
    pub(super) fn swept_s(&self, steady_s: f64) -> f64 {
        let start = 1.0 - self.sweep;
        let root = (start * start + 4.0 * self.sweep * steady_s / self.duration_s())
            .max(0.0)
            .sqrt();
        2.0 * steady_s / (start + root)
    }

    /// The speed follows a slow cycle of the load, with some scatter around it.
    fn shaft_hz(&self, index: usize, rng: &mut Generator) -> f64 {
        let cycle = (TAU * index as f64 / LOAD_CYCLE + (self.seed % 1024) as f64).sin();
        let departure = 0.7 * cycle + rng.random_range(-0.3..0.3);
        self.rpm / 60.0 * (1.0 + self.speed_drift * departure)
    }

    /// The pole −ζω + iω of a channel's resonance, in radians a sample. Each housing has its own.
    fn mode(&self, channel: usize) -> Complex64 {
        let share = (self.resonance_hz / self.rate_hz).min(HIGHEST_MODE);
        let radians = TAU * share * (1.0 - MODE_STEP * (channel % 4) as f64);
        Complex64::new(-self.damping_ratio * radians, radians)
    }

    /// The vibration of the healthy machine.
    fn background(&self, shaft_hz: f64, mode: Complex64, rng: &mut Generator) -> Vec<f32> {
        let rms_g = self.healthy_rms_g * (HEALTHY_SCATTER * self.scatter * normal(rng)).exp();
        let mut tones = TONES.map(|(order, share)| {
            let cycles = order * shaft_hz / self.rate_hz;
            let power = if cycles < PASSBAND { share } else { 0.0 };
            let phasor = Complex64::from_polar((2.0 * power).sqrt(), TAU * rng.random::<f64>());
            let chirp = Complex64::cis(TAU * cycles * 2.0 * self.sweep / self.samples as f64);
            (
                phasor,
                Complex64::cis(TAU * cycles * (1.0 - self.sweep)),
                chirp,
            )
        });
        // Noise of variance q through the pole p leaves q / (1 − |p|²), half in each component.
        let pole = mode.exp();
        let drive = (2.0 * ROLLING_SHARE * (1.0 - pole.norm_sqr())).sqrt();
        let mut rolling = Complex64::new(normal(rng), normal(rng)) * ROLLING_SHARE.sqrt();
        let sample = |_| {
            rolling = rolling * pole + drive * normal(rng);
            let mut sum = rolling.im + BROADBAND_SHARE.sqrt() * normal(rng);
            for (phasor, turn, chirp) in &mut tones {
                *turn *= *chirp;
                *phasor *= *turn;
                sum += phasor.im;
            }
            (rms_g * sum) as f32
        };
        (0..self.samples).map(sample).collect()
    }

    /// The impacts during a snapshot, scaled so that their squares add up to 1 a second on average.
    fn impacts(&self, fault: Fault, shaft_hz: f64, rng: &mut Generator) -> Vec<Impact> {
        let duration_s = self.duration_s();
        let mut orders = self.geometry.orders();
        // A lagging cage passes the outer race less often and the inner race more often.
        orders.bpfi += orders.bpfo * self.slip;
        for order in [&mut orders.bpfo, &mut orders.bsf, &mut orders.ftf] {
            *order *= 1.0 - self.slip;
        }
        let Some(order) = orders.impact_order(fault) else {
            return wear(WEAR_IMPACTS * shaft_hz, duration_s, rng);
        };
        // How often the defect passes through the load zone, and its strength outside the zone.
        let (passage_hz, unloaded, second_strike) = match fault {
            Fault::InnerRace => (shaft_hz, INNER_UNLOADED, 1.0),
            Fault::RollingElement => (orders.ftf * shaft_hz, ELEMENT_UNLOADED, INNER_STRIKE),
            _ => (0.0, 1.0, 1.0),
        };
        let load = |turns: f64| unloaded + (1.0 - unloaded) * load_zone(turns);
        let mean_square = (0..32)
            .map(|step| load(f64::from(step) / 32.0).powi(2) / 32.0)
            .sum::<f64>()
            * (1.0 + second_strike * second_strike)
            / 2.0
            * (1.0 + ROUGHNESS * ROUGHNESS);
        let period_s = 1.0 / (order * shaft_hz);
        let scale = (period_s / mean_square).sqrt();

        let start_turns: f64 = rng.random();
        let mut due_s = -period_s * rng.random::<f64>();
        let mut impacts = Vec::new();
        while due_s < duration_s {
            let strike = [1.0, second_strike][impacts.len() % 2] * (1.0 + ROUGHNESS * normal(rng));
            impacts.push(Impact {
                time_s: due_s + period_s * JITTER * normal(rng),
                strength: scale * strike * load(start_turns + passage_hz * due_s),
            });
            due_s += period_s * (1.0 + SLIDE * normal(rng));
        }
        impacts
    }

    /// Adds a decaying sine for each impact, which starts between samples as the impact does.
    pub(super) fn ring(
        &self,
        impacts: &[Impact],
        mode: Complex64,
        rms_g: f64,
        samples: &mut [f32],
    ) {
        // The integral of (e^(−σt) sin ωt)² is 1/(4σ) for light damping.
        let gain = rms_g * (-4.0 * mode.re * self.rate_hz).sqrt();
        let pole = mode.exp();
        let mut state = Complex64::ZERO;
        let mut pending = impacts.iter().peekable();
        for (position, sample) in samples.iter_mut().enumerate() {
            let age = |impact: &Impact| position as f64 - impact.time_s * self.rate_hz;
            // Left to decay, the state would reach the subnormal numbers, which are slow.
            state = if state.l1_norm() > 1e-12 * gain {
                state * pole
            } else {
                Complex64::ZERO
            };
            while let Some(impact) = pending.next_if(|impact| age(impact) >= 0.0) {
                state += gain * impact.strength * (mode * age(impact)).exp();
            }
            *sample += state.im as f32;
        }
    }
}

/// Stribeck's distribution of a radial load over half the bearing, `turns` from its centre.
fn load_zone(turns: f64) -> f64 {
    (TAU * turns).cos().max(0.0).powf(1.5)
}

/// Impacts at Poisson times with random strengths, which have no rhythm.
fn wear(rate_hz: f64, duration_s: f64, rng: &mut Generator) -> Vec<Impact> {
    let mut time_s = 0.0;
    let next = || {
        time_s += rng.sample::<f64, _>(Exp1) / rate_hz;
        let strength = normal(rng) / rate_hz.sqrt();
        (time_s < duration_s).then_some(Impact { time_s, strength })
    };
    std::iter::from_fn(next).collect()
}

pub(super) fn normal(rng: &mut Generator) -> f64 {
    rng.sample(StandardNormal)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats;

    const LAST: usize = 299;

    /// Two seconds at a steady 30 Hz, so that bin `k` of a spectrum is at `k` / 2 Hz.
    fn steady(fault: Fault) -> Scenario {
        Scenario {
            fault,
            samples: 40_960,
            scatter: 0.0,
            speed_drift: 0.0,
            slip: 0.0,
            ..Scenario::default()
        }
    }

    fn rms(samples: &[f32]) -> f64 {
        let squares: Vec<f64> = samples.iter().map(|&x| f64::from(x * x)).collect();
        stats::mean(&squares).sqrt()
    }

    /// The height of the squared signal's spectrum near a frequency, over its median height.
    fn envelope_line(fault: Fault) -> impl Fn(f64) -> f64 {
        let samples = &steady(fault).snapshot(LAST)[0];
        let mut bins: Vec<Complex64> = samples.iter().map(|&x| f64::from(x * x).into()).collect();
        let plan = rustfft::FftPlanner::new().plan_fft_forward(bins.len());
        plan.process(&mut bins);
        let heights: Vec<f64> = bins[..1000].iter().map(|bin| bin.norm()).collect();
        let floor = stats::median(&heights);
        move |hz| {
            let bin = (2.0 * hz).round() as usize;
            heights[bin - 1..=bin + 1]
                .iter()
                .fold(0.0, |a, &b| b.max(a))
                / floor
        }
    }

    #[test]
    fn each_fault_shows_its_own_line_and_sidebands() {
        let (bpfo, bpfi, twice_bsf, ftf) = (107.5, 162.5, 141.4, 11.95);
        for (fault, present, absent) in [
            (Fault::OuterRace, vec![bpfo], vec![bpfi, bpfo + 30.0]),
            (Fault::InnerRace, vec![bpfi, bpfi - 30.0], vec![bpfo]),
            (
                Fault::RollingElement,
                vec![twice_bsf, twice_bsf + ftf],
                vec![bpfi],
            ),
            (Fault::Cage, vec![ftf, 2.0 * ftf], vec![1.5 * ftf]),
            (Fault::Unspecific, vec![], vec![bpfo, bpfi, twice_bsf, ftf]),
            (Fault::None, vec![], vec![bpfo, bpfi, twice_bsf, ftf]),
        ] {
            let line = envelope_line(fault);
            for hz in present {
                assert!(line(hz) > 8.0, "{fault:?} at {hz} Hz: {}", line(hz));
            }
            for hz in absent {
                assert!(line(hz) < 4.5, "{fault:?} at {hz} Hz: {}", line(hz));
            }
        }
    }

    #[test]
    fn the_rms_follows_the_severity_and_reaches_the_next_channel_weakly() {
        for fault in Fault::LOCATED.into_iter().chain([Fault::Unspecific]) {
            let scenario = steady(fault);
            let (healthy, failed) = (scenario.snapshot(0), scenario.snapshot(LAST));
            for (samples, severity) in [(&healthy[0], 0.0), (&failed[0], 8.0), (&failed[1], 0.96)] {
                let ratio = rms(samples) / (0.075 * f64::hypot(1.0, severity));
                assert!((ratio - 1.0).abs() < 0.08, "{fault:?}: {ratio}");
            }
        }
    }

    #[test]
    fn a_snapshot_depends_on_its_seed_and_index() {
        let scenario = Scenario::random(3);
        assert_eq!(scenario.snapshot(140), Scenario::random(3).snapshot(140));
        assert_ne!(scenario.snapshot(1), scenario.snapshot(2));
        let reseeded = Scenario {
            seed: 4,
            ..scenario.clone()
        };
        assert_ne!(scenario.snapshot(1), reseeded.snapshot(1));
    }
}
