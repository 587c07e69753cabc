//! Cyclic spectral coherence and the enhanced envelope spectrum.
//!
//! A damaged bearing strikes at a steady rate, and each impact rings the structure at much higher
//! frequencies. The coherence |γ(α, f)| says how strongly the power at the carrier frequency f
//! repeats at the cyclic frequency α, whatever the level at f. Its mean over the carriers is the
//! enhanced envelope spectrum (EES). [`Coherence`] computes both.

mod coherence;
mod envelope;
mod extent;
mod kurtogram;
mod lanes;
mod levels;
mod logarithm;
mod modulation;
mod overview;
mod plans;
mod ring;
mod segments;
mod series;
mod steady;
mod tachometer;
#[cfg(test)]
mod test_signals;
mod tracking;
mod velocity;
mod whiten;

pub use coherence::{Coherence, CoherenceBuilder, CoherenceError, CoherenceScratch};
pub(crate) use coherence::{PooledMap, default_window, largest_alpha_hz};
pub(crate) use envelope::{EnvelopeSpectrum, squared_envelope_spectrum};
pub(crate) use kurtogram::Kurtogram;
pub(crate) use lanes::{InstructionSet, vectorized};
pub(crate) use levels::Levels;
pub(crate) use logarithm::{LN_BIAS, quick_ln};
pub(crate) use modulation::{Modulation, Span, Tones};
pub(crate) use overview::{Trace, rms_spectrum};
pub(crate) use plans::Plans;
pub(crate) use series::Series;
pub(crate) use steady::Tone;
pub use tachometer::{Tachometer, TachometerError};
pub(crate) use velocity::{Motion, VelocityRms};
pub(crate) use whiten::prewhitened;

/// The periodic Hann window.
pub(crate) fn hann(length: usize) -> impl Iterator<Item = f64> {
    (0..length).map(move |n| {
        (std::f64::consts::PI * n as f64 / length as f64)
            .sin()
            .powi(2)
    })
}
