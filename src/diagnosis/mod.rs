//! From one recording to a verdict: which part of the bearing is damaged, if any.
//!
//! [`diagnose`] gives the verdict alone. [`Options`] gives a [`Diagnosis`] with its evidence, and
//! does without a bearing or a speed, or takes a [`Tachometer`](crate::signal::Tachometer).
//!
//! ```
//! use bearing_rul::bearing::{Fault, Geometry};
//! use bearing_rul::diagnosis::diagnose;
//! use bearing_rul::model::Random;
//!
//! let orders = Geometry::new(9, 7.94, 39.04, 0.0)?.orders();
//! let (rate_hz, rpm) = (12_000.0, 1800.0);
//! // Simulated: noise that bursts each time a ball passes one spot of the outer race.
//! let mut random = Random::new(1);
//! let samples: Vec<f32> = (0..24_000)
//!     .map(|n| {
//!         let phase = (n as f64 / rate_hz * orders.bpfo * rpm / 60.0).fract();
//!         (random.normal() * (1.0 + 3.0 * (-10.0 * phase).exp())) as f32
//!     })
//!     .collect();
//! assert_eq!(diagnose(&samples, rate_hz, rpm, &orders)?.fault, Fault::OuterRace);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod block;
mod cause;
mod comb;
mod error;
mod explain;
mod feature;
mod findings;
mod hypothesis;
mod knock;
mod limits;
#[cfg(test)]
mod machine_tests;
mod mains;
mod options;
mod part;
mod recording;
mod screening;
mod settings;
mod shaft;
mod signs;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod tonal;
mod unstated;

use crate::bearing::{Fault, FaultOrders};
use crate::signal::CoherenceError;

pub(crate) use block::Scratch;
pub use error::DiagnosisError;
#[cfg(feature = "cli")]
pub(crate) use explain::DAMAGE;
#[cfg(any(feature = "cli", test))]
pub(crate) use findings::Basis;
pub(crate) use findings::Judged;
pub use findings::{CannotJudge, Cause, Diagnosis, Family, Line, UnexplainedFamily};
pub use options::Options;
#[cfg(feature = "cli")]
pub(crate) use part::Part;
pub(crate) use screening::{Glance, Screening};
pub(crate) use settings::SpectrumSettings;
pub(crate) use signs::{Knock, SWAYING, Signs, Sway, Symptom, much_of};

/// What [`diagnose`] finds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Where the damage is.
    pub fault: Fault,
    /// The band of carrier frequencies in which it shows best.
    pub band_hz: (f64, f64),
    /// Why the recording could not have shown a fault. [`Fault::None`] then means nothing.
    pub cannot_judge: Option<CannotJudge>,
    /// What the reader must know besides the fault. Empty if the verdict can stand alone.
    pub attention: Vec<crate::attention::AttentionKind>,
}

/// Names the fault that `samples` show, from the harmonics in their envelope spectrum.
///
/// The true speed may be up to 8 % from `rpm`.
///
/// # Errors
/// If the recording is too short for a spectrum, a sample is not finite, or the rate or the speed
/// is not above 0.
pub fn diagnose(
    samples: &[f32],
    rate_hz: f64,
    rpm: f64,
    orders: &FaultOrders,
) -> Result<Verdict, CoherenceError> {
    // The coherence's own checks give the errors.
    SpectrumSettings::default().plan(samples.len(), rate_hz, rpm / 60.0, orders)?;
    if samples.iter().any(|sample| !sample.is_finite()) {
        return Err(CoherenceError::NotFinite);
    }
    let options = Options::new(rate_hz).rpm(rpm).bearing(*orders);
    let found = options.run(&samples, &Default::default(), &mut Scratch::default());
    Ok(Verdict {
        fault: found.fault,
        band_hz: found.band_hz,
        cannot_judge: found.cannot_judge,
        attention: found.attention(),
    })
}
