//! The broadband level: the geometric mean of the RMS in seven bands.
//!
//! Advanced damage lifts the whole spectrum, while a tone or a resonance that comes and goes lifts
//! one band. The plain RMS follows whichever band is loudest and cannot tell the two apart.

use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use serde::{Deserialize, Serialize};

use crate::signal::hann;

const FRAME: usize = 256;
/// The bands' edges, in bins of a frame: octaves, and finer toward half the sample rate.
const EDGES: [usize; 8] = [1, 5, 10, 20, 41, 64, 96, 129];
/// An empty band counts as this share of the whole power, so that it cannot drag the mean to 0.
const LEAST_SHARE: f64 = 1e-8;

/// Spectra have one shape if their bands differ by less than this, as an RMS of logarithms. A tenth
/// of a second of noise differs from the next by half as much.
const LIKE: f32 = 0.15;

/// The spectrum's shape: ln(RMS in each band / broadband level).
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Bands([f32; EDGES.len() - 1]);

impl Bands {
    /// The mean of the bands under a sixth of the sample rate.
    pub(super) fn lower(&self) -> f64 {
        f64::from(self.0[..4].iter().sum::<f32>() / 4.0)
    }

    /// The mean of the bands over a quarter of the sample rate.
    pub(super) fn upper(&self) -> f64 {
        f64::from(self.0[5].midpoint(self.0[6]))
    }

    /// The median of the bands.
    pub(super) fn middle(&self) -> f64 {
        crate::stats::median(&self.0.map(f64::from))
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        let squares = self.0.iter().zip(other.0).map(|(a, b)| (a - b).powi(2));
        squares.sum::<f32>() < LIKE * LIKE * self.0.len() as f32
    }
}

pub(super) struct Broadband {
    transform: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
}

impl Broadband {
    pub(super) fn new() -> Self {
        Self {
            transform: FftPlanner::new().plan_fft_forward(FRAME),
            window: hann(FRAME).map(|weight| weight as f32).collect(),
        }
    }

    /// The level in the unit of `samples`, given their mean and their RMS about it.
    pub(super) fn level(&self, samples: &[f32], mean: f64, rms: f64) -> (f64, Bands) {
        let mut frame = [Complex32::ZERO; FRAME];
        let mut scratch = vec![Complex32::ZERO; self.transform.get_inplace_scratch_len()];
        let mut both = [0.0_f64; FRAME];
        let (mean, scale) = (mean as f32, rms.recip() as f32);
        // Two real frames are one complex one, whose lines at ±f together hold the power of both.
        let silence = [mean; FRAME];
        for pair in samples.as_chunks::<FRAME>().0.chunks(2) {
            let samples = pair[0].iter().zip(pair.get(1).unwrap_or(&silence));
            for ((value, (re, im)), weight) in frame.iter_mut().zip(samples).zip(&self.window) {
                *value = Complex32::new((re - mean) * scale, (im - mean) * scale) * weight;
            }
            self.transform
                .process_with_scratch(&mut frame, &mut scratch);
            for (sum, line) in both.iter_mut().zip(&frame) {
                *sum += f64::from(line.norm_sqr());
            }
        }
        let power: [f64; FRAME / 2 + 1] =
            std::array::from_fn(|line| both[line] + both[(FRAME - line) % FRAME]);
        let total: f64 = power.iter().sum();
        let share = |edges: &[usize]| power[edges[0]..edges[1]].iter().sum::<f64>() / total;
        // With no whole frame the share is NaN, and `max` gives the least one.
        let logs: [f64; EDGES.len() - 1] =
            std::array::from_fn(|band| 0.5 * share(&EDGES[band..]).max(LEAST_SHARE).ln());
        let mean = crate::stats::mean(&logs);
        (rms * mean.exp(), Bands(logs.map(|log| (log - mean) as f32)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Random;
    use crate::signal::Levels;

    #[test]
    fn follows_the_whole_spectrum_and_barely_one_tone() {
        let level = |gain: f64, tone: f64| {
            let mut random = Random::new(1);
            let samples: Vec<f32> = (0..8192)
                .map(|n| (gain * random.normal() + tone * (1.3 * f64::from(n)).sin()) as f32)
                .collect();
            let levels = Levels::of(&samples).unwrap();
            Broadband::new().level(&samples, levels.mean, levels.rms).0
        };
        assert!((level(3.0, 0.0) / level(1.0, 0.0) - 3.0).abs() < 0.01);
        // This tone triples the RMS too.
        assert!(level(1.0, 4.0) / level(1.0, 0.0) < 1.4);
    }
}
