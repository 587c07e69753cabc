//! The shaft speed from columns that hold it.

use crate::plant::companion::Companion;
use crate::stats;
use crate::vocabulary::error::quoted;
use crate::vocabulary::facts::{Facts, Weight, is_nominal};
use crate::vocabulary::round::roundest;
use crate::waveforms::track::Track;

/// The median is taken from about this many readings.
const PROBES: usize = 4096;
/// A reading further from the median than this factor is a tachometer that has not locked yet, or
/// has missed or doubled a pulse.
const GLITCH: f64 = 1.8;
/// The readings are held in single precision, so finer digits of their mean say nothing.
const MEAN_PRECISION: f64 = 1e-6;

/// Takes the speed columns out of `tracks` and claims the mean of each. They are returned in rpm,
/// with NaN for a glitch, and only the measured ones are marked `is_rpm`.
pub(crate) fn take_speeds(tracks: &mut Vec<Track>, facts: &mut Facts) -> Vec<Companion> {
    let mut columns = Vec::new();
    for mut track in tracks.extract_if(.., |track| track.label.rpm_per_unit().is_some()) {
        let probes = track
            .samples
            .iter()
            .step_by(track.len() / PROBES + 1)
            .map(|&speed| f64::from(speed));
        let turning: Vec<f64> = probes
            .map(f64::abs)
            .filter(|speed| *speed > 0.0 && speed.is_finite())
            .collect();
        if turning.is_empty() {
            continue;
        }
        let (usual, scale) = (
            stats::median(&turning),
            track.label.rpm_per_unit().unwrap_or(1.0),
        );
        let (mut sum, mut count) = (0.0, 0.0);
        for sample in &mut track.samples {
            let speed = f64::from(sample.abs());
            *sample = f32::NAN;
            if (usual / GLITCH..=usual * GLITCH).contains(&speed) {
                *sample = (speed * scale) as f32;
                (sum, count) = (sum + speed * scale, count + 1.0);
            }
        }
        if count == 0.0 {
            continue;
        }
        let measured = !is_nominal(&track.label.name);
        let weight = if measured {
            Weight::Measured
        } else {
            Weight::Weak
        };
        facts.claim_speed(
            roundest(sum / count, MEAN_PRECISION),
            weight,
            format!("the mean of {}", quoted(&track.label.name)),
        );
        track.axis = None;
        track.label.unit = Some("rpm".to_owned());
        columns.extend(track.into_companion().map(|column| Companion {
            is_rpm: measured,
            ..column
        }));
    }
    columns
}
