//! The overall velocity, from a recording of acceleration or of velocity.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use serde::{Deserialize, Serialize};

use super::extent::Extent;
use super::hann;
use super::segments::{fast_length_below, sum_in_order};

/// The band begins at the first, or at the second for a shaft that is slower than the first.
const LOW_HZ: (f64, f64) = (10.0, 2.0);
const HIGH_HZ: f64 = 1000.0;
/// Lines of 0.5 Hz keep a tone just below the band from leaking into it.
const FRAME_S: f64 = 2.0;
/// A shaft's tone lies within this share of its stated frequency, and spreads over this many lines.
const TONE_REACH: (f64, f64) = (0.08, 1.5);

type Plan = (Arc<dyn RealToComplex<f32>>, Arc<[f32]>);

thread_local! {
    /// The latest transform and its window: a run's snapshots mostly have one length.
    static PLAN: RefCell<Option<Plan>> = const { RefCell::new(None) };
}

/// What samples hold, with the size of their unit.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Motion {
    Acceleration { m_s2: f64 },
    Velocity { mm_s: f64 },
}

/// The RMS velocity from 10 to 1000 Hz; below 600 rpm, from 2 Hz.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct VelocityRms {
    pub(crate) mm_s: f64,
    /// The shares of its power at once and at twice the shaft speed.
    pub(crate) shaft_shares: [f64; 2],
}

fn plan(length: usize) -> Plan {
    PLAN.with_borrow_mut(|plan| {
        plan.take_if(|(_, window)| window.len() != length);
        let new = || {
            (
                RealFftPlanner::new().plan_fft_forward(length),
                hann(length).map(|w| w as f32).collect(),
            )
        };
        plan.get_or_insert_with(new).clone()
    })
}

impl VelocityRms {
    /// By Welch's spectrum, divided by (2πf)² for an acceleration.
    ///
    /// `None` if the recording cannot cover the band (it is shorter than a period of its lower end,
    /// or sampled below 2000 Hz), or if a sample is not finite.
    pub(crate) fn of(samples: &[f32], motion: Motion, rate_hz: f64, shaft_hz: f64) -> Option<Self> {
        let low_hz = if shaft_hz < LOW_HZ.0 {
            LOW_HZ.1
        } else {
            LOW_HZ.0
        };
        if !(rate_hz >= 2.0 * HIGH_HZ && samples.len() as f64 * low_hz >= rate_hz) {
            return None;
        }
        let extent = Extent::of(samples)?;
        let length = fast_length_below(samples.len().min((FRAME_S * rate_hz) as usize));
        let (fft, window) = plan(length);
        let step_hz = rate_hz / length as f64;
        // Squared Hann windows a third apart add up to a constant, so all samples weigh the same.
        let slack = samples.len() - length;
        let hops = (3 * slack).div_ceil(length);

        let add = |index: usize, (frame, spectrum): &mut (Vec<f32>, Vec<_>), sum: &mut [f64]| {
            let start = (index as u64 * slack as u64 / hops.max(1) as u64) as usize;
            frame.resize(length, 0.0);
            extent.normalize(&samples[start..], frame);
            frame.iter_mut().zip(&*window).for_each(|(x, w)| *x *= w);
            spectrum.resize(fft.complex_len(), Default::default());
            fft.process(frame, spectrum)
                .expect("the buffers were sized for this transform");
            let lines = spectrum
                .iter()
                .enumerate()
                .take((HIGH_HZ / step_hz) as usize + 2);
            for (k, line) in lines.skip(1) {
                let hz = k as f64 * step_hz;
                let inside_hz =
                    (hz + step_hz / 2.0).min(HIGH_HZ) - (hz - step_hz / 2.0).max(low_hz);
                let in_mm_s = match motion {
                    Motion::Acceleration { m_s2 } => 1e3 * m_s2 / (TAU * hz),
                    Motion::Velocity { mm_s } => mm_s,
                };
                let power =
                    inside_hz.max(0.0) / step_hz * f64::from(line.norm_sqr()) * in_mm_s * in_mm_s;
                sum[0] += power;
                // In a short recording the lines are too wide to tell the shaft from what is beside it.
                let order = if hz < 1.5 * shaft_hz { 1.0 } else { 2.0 };
                let reach_hz = TONE_REACH.0 * order * shaft_hz + TONE_REACH.1 * step_hz;
                if (hz - order * shaft_hz).abs() <= reach_hz && reach_hz < shaft_hz / 2.0 {
                    sum[order as usize] += power;
                }
            }
        };
        let sums = sum_in_order(hops + 1, 3, add);
        let window_power = 3.0 / 8.0 * length as f64;
        let mean_square = 2.0 * sums[0] / ((hops + 1) as f64 * length as f64 * window_power);
        Some(Self {
            mm_s: extent.peak() * mean_square.sqrt(),
            shaft_shares: [1, 2].map(|order| sums[order] / sums[0].max(f64::MIN_POSITIVE)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::test_signals::{RATE_HZ, with_tone};

    fn velocity_rms_mm_s(acceleration_m_s2: &[f32], rate_hz: f64) -> Option<f64> {
        Some(
            VelocityRms::of(
                acceleration_m_s2,
                Motion::Acceleration { m_s2: 1.0 },
                rate_hz,
                f64::NAN,
            )?
            .mm_s,
        )
    }

    #[test]
    fn only_tones_in_the_band_count() {
        let expected = 1e3 * 2.0 / (TAU * 49.3) / 2.0f64.sqrt();
        for (length, tolerance) in [(2560, 0.03), (20_483, 0.002), (200_003, 0.002)] {
            let mut samples = with_tone(with_tone(vec![9.81; length], 49.3, 2.0), 1500.0, 100.0);
            if length > 2560 {
                samples = with_tone(samples, 5.0, 1.0);
            }
            let velocity = velocity_rms_mm_s(&samples, RATE_HZ).unwrap();
            assert!(
                (velocity / expected - 1.0).abs() < tolerance,
                "{length}: {velocity}"
            );
        }
    }

    #[test]
    fn a_velocity_is_taken_as_it_is_and_the_shaft_has_its_share() {
        let samples = with_tone(with_tone(vec![0.0; 20_480], 24.5, 4.0), 49.0, 2.0);
        let found =
            VelocityRms::of(&samples, Motion::Velocity { mm_s: 25.4 }, RATE_HZ, 25.0).unwrap();
        assert!((found.mm_s / (25.4 * 10f64.sqrt()) - 1.0).abs() < 0.01);
        assert!(
            (found.shaft_shares[0] - 0.8).abs() < 0.01
                && (found.shaft_shares[1] - 0.2).abs() < 0.01
        );
    }

    #[test]
    fn below_600_rpm_the_band_begins_at_2_hz() {
        let samples = with_tone(vec![0.0; 81_920], 5.0, 1e-2 * TAU * 5.0 * 2f64.sqrt());
        let at = |shaft_hz| {
            VelocityRms::of(
                &samples,
                Motion::Acceleration { m_s2: 1.0 },
                RATE_HZ,
                shaft_hz,
            )
            .unwrap()
        };
        assert!((at(5.0).mm_s / 10.0 - 1.0).abs() < 0.02 && at(5.0).shaft_shares[0] > 0.9);
        assert!(at(25.0).mm_s < 0.1);
    }

    #[test]
    fn a_recording_that_cannot_cover_the_band_gives_none() {
        assert_eq!(velocity_rms_mm_s(&[0.0; 2048], RATE_HZ), Some(0.0));
        assert_eq!(velocity_rms_mm_s(&[0.0; 2047], RATE_HZ), None);
        assert_eq!(velocity_rms_mm_s(&[0.0; 4000], 1999.0), None);
    }
}
