//! Everything that an analyst wants to see of one recording.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Error;
use crate::attention::Condition;
use crate::bearing::FaultOrders;
use crate::diagnosis::{
    CannotJudge, Diagnosis, Judged, Options, Scratch, SpectrumSettings, Symptom,
};
use crate::folders::open::with_recording;
use crate::monitor::{CLIPPED_SAMPLES, Velocity, defect_of, live_levels, motion_of, velocity_of};
use crate::parallel;
use crate::plant::facts::RigRequest;
use crate::plant::installation::ZoneLimits;
use crate::plant::partial::PartialRig;
use crate::plant::recording::Recording;
use crate::prose::conditions::symptom;
use crate::signal::{
    Coherence, CoherenceScratch, EnvelopeSpectrum, Kurtogram, Levels, Plans, PooledMap, Series,
    Trace, VelocityRms, prewhitened, rms_spectrum, squared_envelope_spectrum,
};
use crate::vocabulary::unit::Unit;

/// The most rows and columns of the map that are kept.
const MAP_SIZE: (usize, usize) = (600, 260);
/// The turns that the close view of the waveform covers, and the orders of that of the spectrum.
const CLOSE_TURNS: f64 = 5.0;
const CLOSE_ORDERS: f64 = 12.0;
/// The shaft frequency and the orders that size the spectra where they are not known.
const USUAL_SHAFT_HZ: f64 = 30.0;
const USUAL_ORDERS: FaultOrders = FaultOrders {
    bpfo: 7.0,
    bpfi: 10.0,
    bsf: 3.0,
    ftf: 0.4,
    estimated: false,
};

#[derive(Clone, Default)]
pub(crate) struct Request {
    pub(crate) rig: RigRequest,
    pub(crate) spectrum: SpectrumSettings,
    pub(crate) channel: Option<String>,
    /// Whether the EES, the map, the envelope spectrum and the kurtogram are prewhitened.
    pub(crate) prewhiten: bool,
    /// In place of the rig file's.
    pub(crate) zone_limits: Option<ZoneLimits>,
}

/// One channel of one recording. The levels are those of all of it, and the spectra those of the
/// block that the verdict comes from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Examination {
    pub(crate) channel: usize,
    pub(crate) name: String,
    pub(crate) unit: Option<Unit>,
    pub(crate) samples: usize,
    pub(crate) rate_hz: f64,
    /// Those of the channel's own bearing.
    pub(crate) stated_rpm: Option<f64>,
    pub(crate) orders: Option<FaultOrders>,
    pub(crate) window: usize,
    pub(crate) prewhitened: bool,
    pub(crate) diagnosis: Diagnosis,
    pub(crate) judged: Judged,
    pub(crate) levels: Levels,
    pub(crate) velocity_rms_mm_s: Option<f64>,
    /// The whole, and a close view: of a few turns, and of the first orders.
    pub(crate) waveforms: [Trace; 2],
    pub(crate) spectra: [Trace; 2],
    pub(crate) alpha_step_hz: f64,
    pub(crate) ees: Vec<f32>,
    pub(crate) map: PooledMap,
    /// Of the verdict's carrier band.
    pub(crate) envelope: Option<EnvelopeSpectrum>,
    pub(crate) kurtogram: Option<Kurtogram>,
}

/// A file, with the channel that shows the most examined in full.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Diagnosed {
    pub(crate) rig: PartialRig,
    pub(crate) examination: Examination,
    /// The number, name and verdict of each channel that was diagnosed.
    pub(crate) channels: Vec<(usize, String, Diagnosis)>,
    /// Why each of the other channels was not.
    pub(crate) defects: Vec<String>,
    /// The share of samples that were missing and are filled in.
    pub(crate) filled_share: f64,
    /// The channel with the highest overall velocity, if its unit is known.
    pub(crate) velocity: Option<(usize, Velocity)>,
    /// The strongest of each kind, with its channel and the frequency of that one's shaft.
    pub(crate) symptoms: Vec<(usize, f32, Symptom)>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn diagnose_file(path: &Path, request: &Request) -> Result<Diagnosed, Error> {
    with_recording(path, &request.rig, |recording, rig| {
        diagnose_recording(recording, rig, path, request)
    })?
}

/// `path` names the recording in messages.
pub(crate) fn diagnose_recording(
    recording: &Recording,
    rig: PartialRig,
    path: &Path,
    request: &Request,
) -> Result<Diagnosed, Error> {
    let examiner = Examiner::new(recording, &rig, &request.spectrum);
    let (shaft_hz, orders) = scale(rig.rpm, rig.orders);
    request.spectrum.check(rig.rate_hz, shaft_hz, &orders)?;
    let numbers = match &request.channel {
        Some(wanted) => vec![recording.find_channel(wanted).map_err(Error::Channel)?],
        None => (0..recording.channels.len()).collect(),
    };
    let results = parallel::map(numbers, |number| (number, examiner.diagnose(number)));

    let (mut channels, mut defects) = (Vec::new(), Vec::new());
    for (number, result) in results {
        match result {
            Ok(diagnosis) => {
                channels.push((number, recording.channels[number].name.clone(), diagnosis))
            }
            Err(reason) => defects.push(format!("channel {}: {reason}", number + 1)),
        }
    }
    let unusable = |reason: &str| Error::Unsuitable(format!("{}: {reason}", path.display()));
    let (number, _, diagnosis) = (channels.iter())
        .reduce(|best, next| {
            if next.2.gravity() > best.2.gravity() {
                next
            } else {
                best
            }
        })
        .ok_or_else(|| unusable(defects.first().map_or("it has no channel", String::as_str)))?;
    let examination = examiner
        .examine(*number, diagnosis.clone(), request.prewhiten)
        .map_err(|reason| unusable(&reason))?;
    let idle = diagnosis.cannot_judge == Some(CannotJudge::Standstill);
    let clipped = (examination.levels.at_extremes >= CLIPPED_SAMPLES && !idle).then(|| {
        format!("channel {} is clipped, or too weak for the recorder's steps, so its levels are not reliable", number + 1)
    });
    let own = (recording.warnings.iter().chain(&defects).chain(&clipped))
        .map(|warning| format!("{}: {warning}", path.display()));
    let limits = request.zone_limits.or(rig.installation.zone_limits);
    let (mut velocities, mut symptoms) = (Vec::new(), Vec::new());
    for (number, _, diagnosis) in &channels {
        let measured = examiner.velocity(*number, diagnosis);
        let velocity = measured.map(|measured| Velocity::judge(measured, limits));
        velocities.extend(velocity.map(|velocity| (*number, velocity)));
        let excessive = velocity.filter(Velocity::is_excessive);
        let own = (diagnosis.signs).symptoms(excessive.map(|velocity| velocity.rms_mm_s));
        let shaft_hz = diagnosis.signs.shaft_hz;
        symptoms.extend(own.into_iter().map(|symptom| (*number, shaft_hz, symptom)));
    }
    Symptom::keep_gravest(&mut symptoms);
    Ok(Diagnosed {
        filled_share: recording.filled_share,
        velocity: (velocities.into_iter()).max_by(|a, b| a.1.rms_mm_s.total_cmp(&b.1.rms_mm_s)),
        symptoms,
        warnings: rig.warnings.iter().cloned().chain(own).collect(),
        rig,
        examination,
        channels,
        defects,
    })
}

/// The shaft frequency and the orders that the spectra must have room for.
fn scale(rpm: Option<f64>, orders: Option<FaultOrders>) -> (f64, FaultOrders) {
    let shaft_hz = rpm
        .filter(|&rpm| rpm > 0.0)
        .map_or(USUAL_SHAFT_HZ, |rpm| rpm / 60.0);
    (shaft_hz, orders.unwrap_or(USUAL_ORDERS))
}

pub(super) struct Examiner<'a> {
    recording: &'a Recording,
    /// With this recording's own rate and speed.
    rig: &'a PartialRig,
    spectrum: &'a SpectrumSettings,
    plans: Plans,
}

impl<'a> Examiner<'a> {
    pub(super) fn new(
        recording: &'a Recording,
        rig: &'a PartialRig,
        spectrum: &'a SpectrumSettings,
    ) -> Self {
        Self {
            recording,
            rig,
            spectrum,
            plans: Plans::default(),
        }
    }

    fn options(&self, number: usize) -> Options {
        let (rig, (orders, ratio)) = (self.rig, self.rig.shaft_of(self.recording, number));
        let tachometer = (self.recording.tachometer.as_ref()).map(|one| one.geared(ratio));
        let rpm = rig.rpm.map(|rpm| ratio * rpm);
        (self.spectrum)
            .options(rig.rate_hz, rpm, orders, rig.speed.tolerance, tachometer)
            .drivetrain(&rig.installation.drivetrain, ratio)
            .motion(rig.unit_of(&self.recording.channels[number]).map(motion_of))
    }

    fn velocity(&self, number: usize, diagnosis: &Diagnosis) -> Option<VelocityRms> {
        let channel = &self.recording.channels[number];
        let block = channel.series().part(diagnosis.block.clone());
        let (unit, shaft_hz) = (
            self.rig.unit_of(channel)?,
            diagnosis.shaft_hz.unwrap_or(0.0),
        );
        velocity_of(&block, unit, self.rig.rate_hz, shaft_hz)
    }

    pub(super) fn diagnose(&self, number: usize) -> Result<Diagnosis, String> {
        let channel = (self.recording.channels.get(number)).ok_or("it has no such channel")?;
        if let Some(defect) = defect_of(channel) {
            return Err(defect.to_string());
        }
        Ok((self.options(number)).run(channel.series(), &self.plans, &mut Scratch::default()))
    }

    pub(super) fn examine(
        &self,
        number: usize,
        diagnosis: Diagnosis,
        prewhiten: bool,
    ) -> Result<Examination, String> {
        let channel = &self.recording.channels[number];
        let (rate_hz, unit) = (self.rig.rate_hz, self.rig.unit_of(channel));
        let (orders, ratio) = self.rig.shaft_of(self.recording, number);
        let stated_rpm = self.rig.rpm.map(|rpm| ratio * rpm);
        let (shaft_hz, sizing) = scale(stated_rpm.or(diagnosis.found_rpm), orders);
        let series = channel.series();
        let block = &*series.part(diagnosis.block.clone());
        let white = prewhiten.then(|| prewhitened(block));
        let shown = white.as_deref().unwrap_or(block);
        let coherence = |plan: Coherence| {
            let scratch = &mut CoherenceScratch::default();
            let ees = plan.ees(shown, scratch)?.to_vec();
            Ok((
                ees,
                plan.pooled_map(shown, MAP_SIZE.0, MAP_SIZE.1, scratch)?,
                plan,
            ))
        };
        let (ees, map, plan) = (self.spectrum.plan(block.len(), rate_hz, shaft_hz, &sizing))
            .and_then(coherence)
            .map_err(|error| error.to_string())?;
        let alpha_max_hz = ees.len() as f64 * plan.alpha_step_hz();
        let (step_hz, lines) = rms_spectrum(block, rate_hz).unwrap_or_default();
        let views = |values: &dyn Series, close: &[f32], count: f64, step: f64| {
            let close = &close[..(count as usize).min(close.len())];
            [Trace::new(values, step), Trace::new(&close, step)]
        };
        Ok(Examination {
            channel: number,
            name: channel.name.clone(),
            unit,
            samples: series.len(),
            rate_hz,
            stated_rpm,
            orders,
            window: plan.window(),
            prewhitened: prewhiten,
            judged: (self.options(number)).judged(series, &diagnosis, &self.plans),
            levels: live_levels(channel).map_err(|defect| defect.to_string())?,
            velocity_rms_mm_s: self
                .velocity(number, &diagnosis)
                .map(|velocity| velocity.mm_s),
            waveforms: views(
                series,
                block,
                CLOSE_TURNS * rate_hz / shaft_hz,
                rate_hz.recip(),
            ),
            spectra: views(&lines, &lines, CLOSE_ORDERS * shaft_hz / step_hz, step_hz),
            alpha_step_hz: plan.alpha_step_hz(),
            ees,
            map,
            envelope: squared_envelope_spectrum(shown, rate_hz, diagnosis.band_hz, alpha_max_hz),
            kurtogram: Kurtogram::of(shown, rate_hz, alpha_max_hz / 2.0),
            diagnosis,
        })
    }
}

impl Diagnosed {
    pub(crate) fn conditions(&self) -> Vec<Condition> {
        let worded = self
            .symptoms
            .iter()
            .map(|(number, shaft_hz, one)| Condition {
                kind: one.kind(),
                text: format!("On channel {}, {}", number + 1, symptom(one, *shaft_hz)),
            });
        worded.collect()
    }
}
