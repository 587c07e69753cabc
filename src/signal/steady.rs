//! The steady tones of a block: the peaks of its ordinary spectrum.

use rustfft::num_complex::Complex32;

use super::lanes::vectorized;
use super::modulation::{WHITE_CELL, floor_power};

/// A line of noise is this many times its mean power once in 160,000.
const PROMINENT: f32 = 12.0;

/// A peak of the ordinary spectrum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tone {
    pub(crate) hz: f64,
    /// Its mean square, in the unit of the samples squared.
    pub(crate) power: f64,
}

/// Writes the tones of `spectrum`, lowest first, and returns the mean square of its floor.
/// A tone of RMS 1 has lines of `gain` in all.
pub(super) fn find(
    spectrum: &[Complex32],
    step_hz: f64,
    gain: f64,
    windowed: &mut Vec<Complex32>,
    tones: &mut Vec<Tone>,
) -> f64 {
    /// The mean square of the window 1 − cos, which keeps a strong tone's skirts from being tones.
    const WINDOW_POWER: f64 = 1.5;
    let (scale, mut noise) = ((WINDOW_POWER * gain * gain).recip(), 0.0);
    tones.clear();
    windowed.clear();
    windowed.push(Complex32::ZERO);
    vectorized(
        #[inline(always)]
        || {
            windowed.extend(spectrum.array_windows().map(|[a, b, c]| b - 0.5 * (a + c)));
            let power = |line: usize| windowed.get(line).map_or(0.0, Complex32::norm_sqr);
            for (cell, lines) in windowed.chunks(WHITE_CELL).enumerate() {
                let floor = floor_power(lines);
                noise += f64::from(floor) * lines.len() as f64;
                for (offset, value) in lines.iter().enumerate() {
                    let (line, peak) = (cell * WHITE_CELL + offset, value.norm_sqr());
                    if peak <= PROMINENT * floor || line < 2 {
                        continue;
                    }
                    if peak < power(line - 1) || peak <= power(line + 1) {
                        continue;
                    }
                    let around = || (line - 1..=line + 1).map(|line| f64::from(power(line)));
                    let sum: f64 = around().sum();
                    // The amplitudes of a Hann window's three lines place the tone exactly.
                    let [below, own, above] = [line - 1, line, line + 1].map(|at| power(at).sqrt());
                    let offset = 2.0 * (above - below) / (below + 2.0 * own + above);
                    tones.push(Tone {
                        hz: (line as f64 + f64::from(offset)) * step_hz,
                        power: scale * sum,
                    });
                }
            }
        },
    );
    scale * noise
}
