//! From one snapshot's samples to its measurement.

use std::cell::RefCell;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::broadband::Broadband;
use super::measurement::{ChannelMeasurement, Profile, checked_rpm};
use super::{Defect, Duty, Error, Measurement, Record, Signal, Skip, Waveform};
use crate::bearing::FaultOrders;
use crate::diagnosis::{Scratch, SpectrumSettings};
use crate::plant::recording::{Channel, Recording};
use crate::plant::rig::Rig;
use crate::signal::{
    Coherence, CoherenceError, CoherenceScratch, Levels, Motion, Plans, Tachometer, VelocityRms,
    default_window,
};
use crate::vocabulary::gauge::Quantity;
use crate::vocabulary::unit::Unit;

/// A drive that stands may report up to this share of its usual speed.
const CREEPING: f64 = 0.01;
/// Plans are kept for this many lengths and speeds at a time.
const PLANS_KEPT: usize = 8;

/// The number of samples, the rate, the highest α and the user's choices.
type PlanKey = (usize, f64, f64, SpectrumSettings);

/// The plans of all monitors, so that a plant of like machines holds one and not thousands.
static PLANS: Mutex<Vec<(PlanKey, Arc<Coherence>)>> = Mutex::new(Vec::new());
static TRANSFORMS: LazyLock<Plans> = LazyLock::new(Plans::default);
static BROADBAND: LazyLock<Broadband> = LazyLock::new(Broadband::new);

thread_local! {
    static SCRATCH: RefCell<(CoherenceScratch, Scratch)> = RefCell::default();
}

/// One channel's samples, with what is known of them.
struct Feed<'a> {
    name: String,
    unit: Option<Unit>,
    orders: FaultOrders,
    samples: &'a [f32],
    tachometer: Option<&'a Tachometer>,
    levels: Result<Levels, Defect>,
}

/// The bearing under a channel, and its speed now and as the rig states it.
struct Shaft {
    orders: FaultOrders,
    hz: f64,
    usual_hz: f64,
    /// Its speed over the rig's, which the tachometer gives.
    ratio: f64,
}

/// Measures one machine's snapshots. It depends on no earlier one, and threads can share it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measurer {
    rig: Rig,
    spectrum: SpectrumSettings,
}

impl Measurer {
    pub(crate) fn new(rig: Rig, spectrum: SpectrumSettings) -> Result<Self, CoherenceError> {
        spectrum.check(rig.rate_hz, rig.rpm / 60.0, &rig.orders)?;
        Ok(Self { rig, spectrum })
    }

    /// Measures the samples of each channel, taken at `rpm`. A speed of 0 is a standstill.
    ///
    /// # Errors
    /// If there is no channel, the channels differ in length or are too short for a spectrum, a
    /// sample is not finite, or the speed is negative.
    pub fn measure(&self, rpm: f64, channels: &[impl AsRef<[f32]>]) -> Result<Measurement, Error> {
        let channels: Vec<&[f32]> = channels.iter().map(AsRef::as_ref).collect();
        self.measure_slices(rpm, &channels)
    }

    fn measure_slices(&self, rpm: f64, channels: &[&[f32]]) -> Result<Measurement, Error> {
        let samples = channels.first().ok_or(Error::Channels)?.len();
        if channels.iter().any(|channel| channel.len() != samples) {
            return Err(Error::Channels);
        }
        let duty = Duty {
            rpm: Some(checked_rpm(rpm)?),
            ..Duty::default()
        };
        let names = (0..channels.len()).map(|number| {
            let name = self.rig.channels.get(number).cloned();
            name.unwrap_or_else(|| format!("channel {}", number + 1))
        });
        let mut feeds = Vec::new();
        for (name, &samples) in names.zip(channels) {
            feeds.push(Feed {
                name,
                unit: self.rig.unit,
                orders: self.rig.orders,
                samples,
                tachometer: None,
                levels: live(Some(Levels::of(samples).ok_or(CoherenceError::NotFinite)?)),
            });
        }
        Ok(self.measure_feeds(feeds, self.rig.rate_hz, duty)?)
    }

    /// Measures a file, where a defect spoils only its own channel.
    pub(crate) fn measure_recording(&self, recording: &Recording, duty: Duty) -> Record {
        let feeds = recording.channels.iter().map(|channel| Feed {
            name: channel.name.clone(),
            unit: self.rig.unit_of(channel),
            orders: self.rig.orders_of(channel),
            samples: &channel.samples,
            tachometer: recording.tachometer.as_ref(),
            levels: live_levels(channel),
        });
        let measurement = self.measure_feeds(feeds.collect(), self.rig.rate_of(recording), duty);
        Ok(Measurement {
            rate_hz: recording.rate_hz,
            warnings: recording.warnings.clone(),
            ..measurement.map_err(|error| Skip::Unreadable(error.to_string()))?
        })
    }

    fn measure_feeds(
        &self,
        feeds: Vec<Feed>,
        rate_hz: f64,
        mut duty: Duty,
    ) -> Result<Measurement, CoherenceError> {
        let rpm = duty.rpm.unwrap_or(self.rig.rpm);
        if rpm < CREEPING * self.rig.rpm {
            duty.running = Some(false);
        }
        let names: Vec<&str> = feeds.iter().map(|feed| feed.name.as_str()).collect();
        let mut channels = Vec::new();
        for (number, feed) in feeds.iter().enumerate().filter(|_| !duty.stands()) {
            let (orders, ratio) = self.rig.installation.shaft_of(&names, number, feed.orders);
            let shaft = Shaft {
                orders,
                hz: ratio * rpm / 60.0,
                usual_hz: ratio * self.rig.rpm / 60.0,
                ratio,
            };
            channels.push(ChannelMeasurement {
                name: feed.name.clone(),
                unit: feed.unit,
                signal: match &feed.levels {
                    Ok(levels) => Ok(self.signal(feed, levels, rate_hz, &shaft)?),
                    Err(defect) => Err(defect.clone()),
                },
                quantity: Quantity::Vibration,
            });
        }
        Ok(Measurement {
            samples: feeds
                .iter()
                .map(|feed| feed.samples.len())
                .max()
                .unwrap_or(0),
            duty,
            channels,
            ..Measurement::empty()
        })
    }

    pub(crate) fn rig(&self) -> &Rig {
        &self.rig
    }

    /// The span of a channel's profile, at the rig's speed.
    pub(crate) fn alpha_max_hz(&self, names: &[&str], channel: usize) -> f64 {
        let (orders, ratio) = self
            .rig
            .installation
            .shaft_of(names, channel, self.rig.orders);
        self.spectrum
            .alpha_max_hz(self.rig.rate_hz, ratio * self.rig.rpm / 60.0, &orders)
    }

    fn signal(
        &self,
        feed: &Feed,
        levels: &Levels,
        rate_hz: f64,
        shaft: &Shaft,
    ) -> Result<Signal, CoherenceError> {
        let samples = feed.samples;
        let span_hz = self
            .spectrum
            .alpha_max_hz(self.rig.rate_hz, shaft.usual_hz, &shaft.orders);
        let plan = self.plan(samples.len(), rate_hz, span_hz, shaft)?;
        // Taken and not borrowed: a thread that waits for a parallel job may start another.
        let mut scratch = SCRATCH.take();
        let (ees, step_hz) = (plan.ees(samples, &mut scratch.0)?, plan.alpha_step_hz());
        let (rpm, tolerance) = (Some(60.0 * shaft.hz), self.rig.speed.tolerance);
        let options = (self.spectrum).options(
            rate_hz,
            rpm,
            Some(shaft.orders),
            tolerance,
            feed.tachometer.map(|one| one.geared(shaft.ratio)),
        );
        let options = options
            .drivetrain(&self.rig.installation.drivetrain, shaft.ratio)
            .motion(feed.unit.map(motion_of));
        let diagnosis = options.run(&samples, &TRANSFORMS, &mut scratch.1);
        let (broadband, bands) = BROADBAND.level(samples, levels.mean, levels.rms);
        let waveform = Waveform {
            peak: levels.peak,
            crest_factor: levels.crest_factor,
            kurtosis: levels.kurtosis,
            broadband,
            bands,
            checksum: crc32fast::hash(bytemuck::cast_slice(samples)),
            glance: diagnosis.glance(
                ees,
                step_hz,
                shaft.hz,
                &shaft.orders,
                self.spectrum.harmonics,
            ),
            at_extremes: levels.at_extremes,
            profile: Profile::new(ees, span_hz * shaft.hz / shaft.usual_hz / step_hz),
        };
        SCRATCH.set(scratch);
        Ok(Signal {
            rms: levels.rms,
            velocity: feed
                .unit
                .and_then(|unit| velocity_of(samples, unit, rate_hz, shaft.hz)),
            waveform: Some(waveform.into()),
        })
    }

    fn plan(
        &self,
        samples: usize,
        rate_hz: f64,
        span_hz: f64,
        shaft: &Shaft,
    ) -> Result<Arc<Coherence>, CoherenceError> {
        // The noise floor follows the window, so the window must not follow each snapshot's speed.
        let usual_window = default_window(samples, rate_hz, span_hz);
        let spectrum = SpectrumSettings {
            window: self.spectrum.window.or(Some(usual_window)),
            ..self.spectrum.clone()
        };
        let alpha_max_hz = spectrum.alpha_max_hz(rate_hz, shaft.hz, &shaft.orders);
        let key = (samples, rate_hz, alpha_max_hz, spectrum);
        let mut plans = PLANS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, plan)) = plans.iter().find(|(known, _)| *known == key) {
            return Ok(Arc::clone(plan));
        }
        let plan = Arc::new(key.3.plan(samples, rate_hz, shaft.hz, &shaft.orders)?);
        plans.truncate(PLANS_KEPT - 1);
        plans.insert(0, (key, Arc::clone(&plan)));
        Ok(plan)
    }
}

/// The velocity of samples in any unit of vibration.
pub(crate) fn velocity_of(
    samples: &[f32],
    unit: Unit,
    rate_hz: f64,
    shaft_hz: f64,
) -> Option<VelocityRms> {
    VelocityRms::of(samples, motion_of(unit), rate_hz, shaft_hz)
}

pub(crate) fn motion_of(unit: Unit) -> Motion {
    match unit.in_mm_s() {
        Some(mm_s) => Motion::Velocity { mm_s },
        None => Motion::Acceleration {
            m_s2: unit.in_m_s2(),
        },
    }
}

/// The levels of a channel that holds a signal, or what is wrong with it.
pub(crate) fn live_levels(channel: &Channel) -> Result<Levels, Defect> {
    match &channel.defect {
        Some(defect) => Err(Defect::Unreadable(defect.clone())),
        None => live(Levels::over(channel.series())),
    }
}

/// What [`live_levels`] would find wrong with a channel. Its first samples nearly always tell.
pub(crate) fn defect_of(channel: &Channel) -> Option<Defect> {
    if let Some(defect) = &channel.defect {
        return Some(Defect::Unreadable(defect.clone()));
    }
    let mut values = channel.series().values();
    let first = values.next();
    (values.all(|value| Some(value) == first)).then_some(Defect::Constant)
}

fn live(levels: Option<Levels>) -> Result<Levels, Defect> {
    let levels = levels.filter(|levels| levels.rms > 0.0);
    levels.ok_or(Defect::Constant)
}
