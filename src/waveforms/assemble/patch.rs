//! Stand-ins for missing samples, so that the others keep their place in time.
//!
//! Zeros, a straight line or a copy would switch the vibration off and on or break its phase, and
//! gaps that come regularly would then look like a fault's impacts. So each gap is drawn from an
//! autoregressive model of the signal, given the samples on both sides of it. What is drawn has the
//! signal's level and spectrum, carries its tones across, and has no rhythm of its own.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use crate::random::{self, Generator};
use crate::vocabulary::error::Flaw;
use crate::waveforms::time_axis::Gap;

/// Enough for some dozens of tones and resonances.
const MAX_ORDER: usize = 128;
/// The model is fitted to so many samples, so that the cost does not grow with the recording.
const FITTED_SAMPLES: usize = 1 << 16;
/// With fewer samples for each tap, the model would fit their noise.
const SAMPLES_A_TAP: usize = 16;
/// The order is raised only while this share of the samples has as many recorded ones before it.
const LEAST_FITTED_SHARE: f64 = 0.125;
/// Of a longer gap, only so many last samples are bent towards what follows.
const LONGEST_BRIDGE: usize = 256;
/// Gaps near each other depend on each other, and settle after a few rounds.
const ROUNDS: usize = 3;

/// Puts NaN where `gaps` are.
pub(super) fn spread(samples: &mut Vec<f32>, gaps: &[Gap]) -> Result<(), Flaw> {
    let (mut end, mut shift) = (samples.len(), Gap::total(gaps));
    samples
        .try_reserve_exact(shift)
        .map_err(|_| Flaw::out_of_memory())?;
    samples.resize(end + shift, f32::NAN);
    for gap in gaps.iter().rev() {
        let row = gap.row.min(end);
        samples.copy_within(row..end, row + shift);
        samples[row + shift - gap.lost..row + shift].fill(f32::NAN);
        (end, shift) = (row, shift - gap.lost);
    }
    Ok(())
}

/// Replaces each NaN. The result depends on nothing but the samples.
pub(super) fn fill(samples: &mut [f32]) {
    let (mut holes, mut at) = (Vec::new(), 0);
    for run in samples.chunk_by(|one, next| one.is_nan() == next.is_nan()) {
        holes.extend(run[0].is_nan().then_some(at..at + run.len()));
        at += run.len();
    }
    let mut model = Model::fit(samples);
    for hole in &holes {
        for start in hole.clone().step_by(LONGEST_BRIDGE) {
            let rows = start..hole.end.min(start + LONGEST_BRIDGE);
            for (row, innovation) in rows.clone().zip(model.innovations(rows.len())) {
                samples[row] = 0.0;
                samples[row] = finite(innovation - model.residual(samples, row));
            }
        }
    }
    let longest = holes
        .iter()
        .map(Range::len)
        .max()
        .unwrap_or(0)
        .min(LONGEST_BRIDGE);
    let Some(factor) = model
        .precision(longest)
        .cholesky()
        .map(|factor| factor.unpack())
    else {
        return;
    };
    for hole in (0..ROUNDS).flat_map(|_| &holes) {
        model.bridge(
            samples,
            hole.end - hole.len().min(longest)..hole.end,
            &factor,
        );
    }
}

fn finite(value: f64) -> f32 {
    if value.is_nan() {
        0.0
    } else {
        (value as f32).clamp(f32::MIN, f32::MAX)
    }
}

/// `Σ taps[k] · (x[t − k] − mean)` is white noise, with `taps[0] = 1`.
struct Model {
    mean: f64,
    taps: Vec<f64>,
    /// That noise, where the recording shows it.
    residuals: Vec<f64>,
    random: Generator,
}

impl Model {
    /// Burg's method, over the stretches that have no gap.
    fn fit(samples: &[f32]) -> Self {
        let first = samples
            .iter()
            .skip_while(|sample| sample.is_nan())
            .take(FITTED_SAMPLES);
        let known = || {
            first
                .clone()
                .map(|&sample| f64::from(sample))
                .filter(|sample| !sample.is_nan())
        };
        let count = known().count() as f64;
        let mean = known().sum::<f64>() / count;
        // The errors of predicting each sample from those before it, and from those after it.
        let mut errors: Vec<[f64; 2]> = first
            .clone()
            .map(|&sample| [f64::from(sample) - mean; 2])
            .collect();
        let mut taps = vec![1.0];
        while taps.len() <= MAX_ORDER.min(count as usize / SAMPLES_A_TAP) {
            let pairs = || errors.windows(2).map(|pair| (pair[1][0], pair[0][1]));
            let (mut whole, mut product, mut power) = (0.0, 0.0, 0.0);
            for (ahead, behind) in pairs().filter(|(ahead, behind)| !(ahead + behind).is_nan()) {
                (whole, product, power) = (
                    whole + 1.0,
                    product + ahead * behind,
                    power + ahead * ahead + behind * behind,
                );
            }
            if whole < LEAST_FITTED_SHARE * count || power == 0.0 {
                break;
            }
            let reflection = -2.0 * product / power;
            errors = pairs()
                .map(|(ahead, behind)| [ahead + reflection * behind, behind + reflection * ahead])
                .collect();
            taps.push(0.0);
            taps = (taps.iter().zip(taps.iter().rev()))
                .map(|(tap, mirrored)| tap + reflection * mirrored)
                .collect();
        }
        let residuals = errors
            .iter()
            .map(|[ahead, _]| *ahead)
            .filter(|error| !error.is_nan());
        Self {
            mean,
            taps,
            residuals: residuals.collect(),
            random: random::stream(0, 0),
        }
    }

    fn residual(&self, samples: &[f32], row: usize) -> f64 {
        let terms = samples[..=row].iter().rev().zip(&self.taps);
        terms
            .map(|(&sample, tap)| tap * (f64::from(sample) - self.mean))
            .sum()
    }

    /// Recorded residuals from random places, so that the fill is as impulsive as the signal.
    fn innovations(&mut self, count: usize) -> Vec<f64> {
        let mut drawn = Vec::with_capacity(count);
        while drawn.len() < count && !self.residuals.is_empty() {
            let from = self.random.random_range(0..self.residuals.len());
            drawn.extend(self.residuals[from..].iter().take(count - drawn.len()));
        }
        drawn.resize(count, 0.0);
        drawn
    }

    /// `AᵀA`, where `A` maps `size` successive samples to the residuals that they enter.
    fn precision(&self, size: usize) -> DMatrix<f64> {
        let at_lag = |lag: usize| {
            self.taps
                .iter()
                .zip(self.taps.iter().skip(lag))
                .map(|(one, other)| one * other)
                .sum()
        };
        let by_lag: Vec<f64> = (0..size).map(at_lag).collect();
        DMatrix::from_fn(size, size, |row, column| by_lag[row.abs_diff(column)])
    }

    /// Draws `hole` anew, given all the other samples: it takes the values whose residuals come
    /// closest to fresh noise. `factor` is the Cholesky factor of the `precision` of a longer hole.
    fn bridge(&mut self, samples: &mut [f32], hole: Range<usize>, factor: &DMatrix<f64>) {
        let reach = hole.start..hole.end + self.taps.len() - 1;
        // Past the last sample, nothing is asked of the residuals.
        let misfits: Vec<f64> = (reach.clone().zip(self.innovations(reach.len())))
            .map(|(row, noise)| {
                if row < samples.len() {
                    noise - self.residual(samples, row)
                } else {
                    0.0
                }
            })
            .collect();
        let mut change = DVector::from_fn(hole.len(), |row, _| {
            misfits[row..]
                .iter()
                .zip(&self.taps)
                .map(|(misfit, tap)| misfit * tap)
                .sum()
        });
        let factor = factor.view((0, 0), (hole.len(), hole.len()));
        factor.solve_lower_triangular_mut(&mut change);
        factor.tr_solve_lower_triangular_mut(&mut change);
        for (sample, change) in samples[hole].iter_mut().zip(&change) {
            *sample = finite(f64::from(*sample) + change);
        }
    }
}
