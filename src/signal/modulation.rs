//! The envelope spectra of a block's carrier bands, with their phases.
//!
//! With W the whitened spectrum, a band's envelope spectrum is S(α) = Σ W(f + α)·W*(f) over its
//! carriers f. That is a sum, so the spectra of narrow parts add up to that of any wider band,
//! and a part may be narrower than the highest α. Over n carriers, noise gives ⟨|S|²⟩ = n, and
//! |S| / n is the depth of the modulation, from 0 to 1.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::extent::Extent;
use super::lanes::vectorized;
use super::logarithm::{LN_BIAS, quick_ln};
use super::plans::Plans;
use super::ring::RingScratch;
use super::steady::{self, Tone};
use super::whiten::EMPTY_POWER;

/// Fewer samples than this leave the parts without lines.
const FEWEST_SAMPLES: usize = 256;
/// The floor of the ordinary spectrum is taken over three cells, each a 32nd of it and at least
/// this many lines. A sweep smears a tone over much of one.
const LEAST_CELL: usize = 16;
/// Carriers this many times as wide as the highest α get 16 parts, not 8. Parts much narrower than
/// that α overlap so far that they add nothing but work.
const WIDE: usize = 10;
/// The lines that share one floor in whitening.
pub(super) const WHITE_CELL: usize = 128;

/// Which frequencies to analyse.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) rate_hz: f64,
    pub(crate) alpha_max_hz: f64,
    pub(crate) carriers_hz: Option<(f64, f64)>,
}

/// What becomes of steady tones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tones {
    /// No line is left above the local floor.
    Removed,
    /// Above this frequency, each part is only brought to one mean power.
    KeptAboveHz(f64),
}

/// The spectra of one block. It keeps its buffers from one block to the next.
#[derive(Default)]
pub(crate) struct Modulation {
    step_hz: f64,
    bins: usize,
    /// The lines of each part, and the last line that may pair with one of them.
    parts: Vec<Range<usize>>,
    end: usize,
    /// The mean power of each part's lines.
    powers: Vec<f32>,
    /// A row of `bins` for each part.
    pub(super) envelopes: Vec<Complex32>,
    /// The first `bins` lines of the ordinary spectrum, over its local floor.
    pub(super) tones: Vec<Complex32>,
    steady: Vec<Tone>,
    noise_power: f64,
    ring: RingScratch,
    white: Vec<Complex32>,
    pub(super) buffers: [Vec<Complex32>; 3],
}

impl Modulation {
    /// Takes the spectrum of `samples`. False if they are too few, constant or not all finite.
    pub(crate) fn load(&mut self, samples: &[f32], span: Span, plans: &Plans) -> bool {
        let extent = Extent::of(samples).filter(|extent| extent.peak() > 0.0);
        let Some(extent) = extent.filter(|_| samples.len() >= FEWEST_SAMPLES) else {
            return false;
        };
        let ring = plans.ring(samples.len());
        ring.transform(samples, extent, &mut self.ring);
        let lines = ring.length() / 2;
        self.step_hz = span.rate_hz / ring.length() as f64;
        let line = |hz: f64| ((hz / self.step_hz) as usize).min(lines);
        self.bins = line(span.alpha_max_hz).clamp(LEAST_CELL, lines * 4 / 5);
        let (low, high) = span
            .carriers_hz
            .map_or((1, lines), |(low, high)| (line(low).max(1), line(high)));
        let (low, high) = (
            low.min(lines - LEAST_CELL),
            high.max(low + LEAST_CELL).min(lines),
        );
        let count = if high - low > WIDE * self.bins { 16 } else { 8 };
        let edge = |part: usize| low + part * (high - low) / count;
        self.parts.clear();
        self.parts
            .extend((0..count).map(|part| edge(part)..edge(part + 1)));
        self.end = lines;
        self.powers.clear();
        vectorized(
            #[inline(always)]
            || {
                for part in &self.parts {
                    self.powers
                        .push(mean_power(&self.ring.spectrum[part.clone()]));
                }
            },
        );
        let gain = ring.length() as f64 / (2f64.sqrt() * extent.peak());
        let (spectrum, scratch) = (&self.ring.spectrum, &mut self.white);
        self.noise_power = steady::find(spectrum, self.step_hz, gain, scratch, &mut self.steady);
        true
    }

    /// Computes the spectra of the loaded block.
    pub(crate) fn demodulate(&mut self, tones: Tones, plans: &Plans) {
        let recorded = &self.ring.spectrum;
        over_floor(&recorded[..self.bins], &mut self.tones);
        self.white.clone_from(recorded);
        let empty = EMPTY_POWER * self.powers.iter().sum::<f32>() / self.powers.len() as f32;
        let (first, last) = (self.parts[0].start, self.parts[self.parts.len() - 1].end);
        let kept = match tones {
            Tones::Removed => self.end..self.end,
            Tones::KeptAboveHz(hz) => {
                ((hz / self.step_hz).round() as usize).clamp(first, last)..last
            }
        };
        vectorized(
            #[inline(always)]
            || {
                limit(&mut self.white[1..kept.start], empty);
                limit(&mut self.white[kept.end..], empty);
                for part in self.parts.iter().filter(|part| part.end > kept.start) {
                    let lines = &mut self.white[part.start.max(kept.start)..part.end];
                    let power = mean_power(lines).max(empty).max(f32::MIN_POSITIVE);
                    let gain = power.sqrt().recip();
                    lines.iter_mut().for_each(|line| *line *= gain);
                }
            },
        );

        let transform = plans.transform(self.parts[0].len() + 1 + self.bins);
        let scale = (transform.length() as f32).recip();
        let [own, wide, scratch] = &mut self.buffers;
        self.envelopes.clear();
        for part in &self.parts {
            let reach = part.start..(part.end + self.bins).min(self.end);
            transform.synthesize(&self.white[part.clone()], own, scratch);
            transform.synthesize(&self.white[reach], wide, scratch);
            vectorized(
                #[inline(always)]
                || {
                    for (wide, own) in wide.iter_mut().zip(&*own) {
                        *wide *= own.conj() * scale;
                    }
                },
            );
            transform.forward(wide, scratch);
            // The mean power is no modulation.
            wide[0] = Complex32::ZERO;
            self.envelopes.extend_from_slice(&wide[..self.bins]);
        }
    }

    /// The distance between lines, and so the reciprocal of the time that they cover.
    pub(crate) fn step_hz(&self) -> f64 {
        self.step_hz
    }

    pub(crate) fn bins(&self) -> usize {
        self.bins
    }

    pub(crate) fn parts(&self) -> usize {
        self.parts.len()
    }

    pub(crate) fn envelope(&self, part: usize) -> &[Complex32] {
        &self.envelopes[part * self.bins..][..self.bins]
    }

    /// The start of the ordinary spectrum, in which noise has a mean power of 1.
    pub(crate) fn tones(&self) -> &[Complex32] {
        &self.tones
    }

    /// The steady tones of the block as it was recorded, lowest first.
    pub(crate) fn steady(&self) -> &[Tone] {
        &self.steady
    }

    /// The mean square of all else, in the unit of the samples squared.
    pub(crate) fn noise_power(&self) -> f64 {
        self.noise_power
    }

    pub(crate) fn band_hz(&self, parts: &Range<usize>) -> (f64, f64) {
        let (low, high) = (self.parts[parts.start].start, self.parts[parts.end - 1].end);
        // The line at 0 Hz is left out, but the band is known by it.
        let low = if low == 1 { 0 } else { low };
        (low as f64 * self.step_hz, high as f64 * self.step_hz)
    }

    /// How many carriers these parts have, and how many lines lie from their first to the last of all.
    /// At bin α, the lesser of the first and the second less α have a partner.
    pub(crate) fn carriers(&self, parts: &Range<usize>) -> (usize, usize) {
        let start = self.parts[parts.start].start;
        (self.parts[parts.end - 1].end - start, self.end - start)
    }

    /// Whether tones hold much of the power of a part, the lowest aside.
    pub(crate) fn is_dominated_by_tones(&self) -> bool {
        /// Lines this many times the mean power hold 2 % of that of noise.
        const TONE: f32 = 6.0;
        /// With less of a part's power, tones beat too shallowly to pass for damage.
        const DOMINANT: f32 = 0.4;
        (1..self.parts.len()).any(|part| self.tones_in(part, TONE).1 > DOMINANT)
    }

    /// Whether the spectrum has neither a tone nor a resonance, like that of a sensor's own noise.
    pub(crate) fn is_featureless(&self) -> bool {
        /// The parts' powers lie within this ratio, about 1.5 dB.
        const FLAT: f32 = 1.4;
        /// Or within this many standard errors, which the parts of noise pass once in 10,000 times.
        const SCATTER: f32 = 7.0;
        /// The share of noise's spectra that show a tone. An hour's recording has up to thousands.
        const CHANCE: f32 = 1e-6;
        // A line of noise has x times the mean power with the probability e^(−x).
        let tone = (self.end as f32 / CHANCE).ln();
        let flat = FLAT.max((SCATTER / (self.parts[0].len() as f32).sqrt()).exp());
        let (least, most) = self
            .powers
            .iter()
            .fold((f32::MAX, 0.0f32), |(least, most), &power| {
                (least.min(power), most.max(power))
            });
        most < flat * least && (0..self.parts.len()).all(|part| self.tones_in(part, tone).0 == 0)
    }

    /// The number of lines above `ratio` times the part's mean power, and their share of its power.
    fn tones_in(&self, part: usize, ratio: f32) -> (usize, f32) {
        let (lines, mean) = (
            &self.ring.spectrum[self.parts[part].clone()],
            self.powers[part],
        );
        vectorized(
            #[inline(always)]
            || {
                let is_tone = |power: f32| f32::from(power > ratio * mean);
                let power = sum_powers(lines, |power| is_tone(power) * power);
                (
                    sum_powers(lines, is_tone) as usize,
                    power / (mean * lines.len() as f32),
                )
            },
        )
    }
}

/// The sum of `term(power)` over the lines, in strands that the compiler can vectorise.
#[inline(always)]
pub(super) fn sum_powers(lines: &[Complex32], term: impl Fn(f32) -> f32) -> f32 {
    let mut sums = [0.0; 16];
    let (chunks, rest) = lines.as_chunks::<16>();
    for chunk in chunks {
        for (sum, line) in sums.iter_mut().zip(chunk) {
            *sum += term(line.norm_sqr());
        }
    }
    let rest = rest.iter().map(|line| term(line.norm_sqr()));
    sums.into_iter().chain(rest).sum()
}

#[inline(always)]
fn mean_power(lines: &[Complex32]) -> f32 {
    sum_powers(lines, |power| power) / lines.len() as f32
}

/// The mean power that noise has, from the logarithms, which a few lines barely move.
#[inline(always)]
pub(super) fn floor_power(lines: &[Complex32]) -> f32 {
    let logarithms = sum_powers(
        lines,
        #[inline(always)]
        |power| quick_ln(power + 1e-30),
    );
    (logarithms / lines.len() as f32 + LN_BIAS).exp()
}

/// Divides each line by the local floor, or by its own magnitude if that is greater, and leaves
/// noise with a mean power of 1. A steady tone shrinks to the size of a line of noise, while
/// repeated impacts, which live in the phases, remain. No floor counts as lower than `empty`.
#[inline(always)]
fn limit(lines: &mut [Complex32], empty: f32) {
    /// Noise that is cut at its mean power keeps this share of it: 1 − 1/e.
    const KEPT: f32 = 0.632;
    for cell in lines.chunks_mut(WHITE_CELL) {
        let floor = floor_power(cell).max(empty).max(1e-30);
        for line in cell {
            let power = line.norm_sqr();
            *line *= (KEPT * if power > floor { power } else { floor })
                .sqrt()
                .recip();
        }
    }
}

fn over_floor(lines: &[Complex32], scaled: &mut Vec<Complex32>) {
    let width = (lines.len() / 32).max(LEAST_CELL);
    scaled.clear();
    vectorized(
        #[inline(always)]
        || {
            for (index, cell) in lines.chunks(width).enumerate() {
                let start = index.saturating_sub(1) * width;
                let around = &lines[start..((index + 2) * width).min(lines.len())];
                let gain = floor_power(around).sqrt().recip();
                scaled.extend(cell.iter().map(|line| line * gain));
            }
        },
    );
    scaled[0] = Complex32::ZERO;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::test_signals::{RATE_HZ, impacts, noise, with_tone};

    fn of(samples: &[f32]) -> Modulation {
        let span = Span {
            rate_hz: RATE_HZ,
            alpha_max_hz: 1500.0,
            carriers_hz: None,
        };
        let (mut modulation, plans) = (Modulation::default(), Plans::default());
        assert!(modulation.load(samples, span, &plans));
        modulation.demodulate(Tones::Removed, &plans);
        modulation
    }

    #[test]
    fn the_transforms_give_the_sum_that_defines_the_spectrum() {
        let modulation = of(&impacts(8192, 160.0, 1));
        for (index, part) in modulation.parts.iter().enumerate() {
            for alpha in [1, 60, modulation.bins - 1] {
                let pairs = part.clone().filter(|line| line + alpha < modulation.end);
                let sum: Complex32 = pairs
                    .map(|line| modulation.white[line + alpha] * modulation.white[line].conj())
                    .sum();
                assert!((modulation.envelope(index)[alpha] - sum).norm() < 0.01);
            }
        }
    }

    #[test]
    fn only_white_noise_is_featureless() {
        assert!(of(&noise(20_480, 1)).is_featureless());
        assert!(!of(&with_tone(noise(20_480, 1), 30.0, 0.2)).is_featureless());
        assert!(!of(&impacts(20_480, 160.0, 1)).is_featureless());
    }

    #[test]
    fn noise_is_featureless_at_any_length() {
        for samples in [512, 1024, 4096, 1 << 20] {
            let is_featureless = |seed| of(&noise(samples, seed)).is_featureless();
            assert!((0..60).all(is_featureless), "{samples}");
        }
        assert!(!of(&with_tone(noise(1024, 1), 300.0, 0.5)).is_featureless());
    }
}
