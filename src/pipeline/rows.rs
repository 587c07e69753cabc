//! The little that the result files keep of a status.

use crate::attention::Kinds;
use crate::bearing::Fault;
use crate::forecast::Quantiles;
use crate::monitor::{Attention, Measurement, Settings, Signal, State, Status, paper};

/// What was said after a snapshot, usable or not.
#[derive(Clone, PartialEq)]
pub(crate) struct Said {
    pub(crate) state: State,
    pub(crate) fault: Fault,
    pub(crate) attention: Kinds,
}

impl Said {
    pub(crate) fn of(status: &Status) -> Self {
        Self {
            state: status.state,
            fault: status.fault,
            attention: status.attention.iter().map(Attention::kind).collect(),
        }
    }

    /// Whether there was neither an alarm nor attention.
    #[cfg(feature = "cli")]
    pub(crate) fn is_calm(&self) -> bool {
        self.state == State::Healthy && self.attention == Kinds::default()
    }
}

/// One channel of a usable snapshot. What is not known is NaN.
pub(crate) struct Features {
    pub(crate) position: usize,
    pub(crate) channel: usize,
    rpm: f64,
    load: f64,
    rms: f64,
    mm_s: f64,
    severity: f64,
    clipped: bool,
    /// The bottom and the top of normal, and the limit.
    #[cfg(feature = "cli")]
    pub(crate) band: Option<[f32; 3]>,
    sampled: Option<Box<Sampled>>,
}

/// The features that only samples give. The lines are in the order of [`Fault::LOCATED`].
struct Sampled {
    peak: f64,
    crest_factor: f64,
    kurtosis: f64,
    broadband: f64,
    heights: [f64; 4],
    significances: [f64; 4],
}

impl Features {
    /// Those of [`Features::numbers`], as features.csv and the history have them.
    pub(crate) const NAMES: [&str; 18] = [
        "rpm",
        "rms",
        "peak",
        "crest_factor",
        "kurtosis",
        "broadband",
        "outer_race",
        "inner_race",
        "rolling_element",
        "cage",
        "outer_race_significance",
        "inner_race_significance",
        "rolling_element_significance",
        "cage_significance",
        "severity",
        "clipped",
        "velocity_mm_s",
        "load",
    ];

    pub(crate) fn numbers(&self) -> [f64; Self::NAMES.len()] {
        let mut all = [f64::NAN; Self::NAMES.len()];
        all[..2].copy_from_slice(&[self.rpm, self.rms]);
        if let Some(own) = &self.sampled {
            all[2..6].copy_from_slice(&[own.peak, own.crest_factor, own.kurtosis, own.broadband]);
            all[6..10].copy_from_slice(&own.heights);
            all[10..14].copy_from_slice(&own.significances);
        }
        let clipped = f64::from(u8::from(self.clipped));
        all[14..].copy_from_slice(&[self.severity, clipped, self.mm_s, self.load]);
        all
    }

    /// Those of each channel that the snapshot has a reading of.
    pub(crate) fn of(measurement: &Measurement, status: &Status) -> impl Iterator<Item = Self> {
        status
            .channels
            .iter()
            .enumerate()
            .filter_map(|(channel, own)| {
                let signal = status.reading(measurement, channel)?;
                Some(Self {
                    position: status.latest?.position,
                    channel,
                    rpm: measurement.duty.rpm.unwrap_or(f64::NAN),
                    load: measurement.duty.load.unwrap_or(f64::NAN),
                    rms: signal.rms,
                    mm_s: signal.velocity.map_or(f64::NAN, |velocity| velocity.mm_s),
                    severity: own.severity,
                    clipped: own.clipped,
                    #[cfg(feature = "cli")]
                    band: own.band,
                    sampled: Sampled::of(signal).map(Box::new),
                })
            })
    }

    /// As [`Signal::level`].
    #[cfg(feature = "cli")]
    pub(crate) fn level(&self) -> f64 {
        self.sampled.as_ref().map_or(self.rms, |one| one.broadband)
    }

    /// As [`Signal::feature`].
    pub(super) fn feature(&self, fault: Fault) -> f64 {
        let line = Fault::LOCATED.iter().position(|&one| one == fault);
        (self.sampled.as_ref().zip(line)).map_or(self.rms, |(one, line)| one.heights[line])
    }
}

impl Sampled {
    fn of(signal: &Signal) -> Option<Self> {
        let waveform = signal.waveform.as_ref()?;
        Some(Self {
            peak: waveform.peak,
            crest_factor: waveform.crest_factor,
            kurtosis: waveform.kurtosis,
            broadband: waveform.broadband,
            heights: waveform.glance.lines.map(|line| line.height),
            significances: waveform.glance.lines.map(|line| line.significance),
        })
    }
}

/// The headline forecast that stands after a usable snapshot.
pub(crate) struct Headline {
    pub(crate) position: usize,
    pub(crate) rul_s: Quantiles,
    pub(crate) reach_s: f64,
    /// Whether it rests on that snapshot, and not on an older reading.
    pub(crate) is_new: bool,
    pub(crate) is_of_damage: bool,
}

impl Headline {
    pub(crate) fn of(status: &Status) -> Option<Self> {
        let forecast = status.forecast.as_ref()?;
        Some(Self {
            position: status.latest?.position,
            rul_s: forecast.rul_s,
            reach_s: forecast.reach_s,
            is_new: (status.bearing()).is_some_and(|one| one.as_of == status.latest),
            is_of_damage: status.fault != Fault::None,
        })
    }
}

/// What the compared methods must know of a verdict.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Focus {
    /// The channel and the feature that they follow online. They start anew whenever the verdict
    /// moves to another: choosing the feature by the final verdict would be looking ahead.
    pub(super) followed: Option<(usize, Fault)>,
    /// Where the present bearing's smoothed feature begins, clear of the one that it replaced.
    pub(super) first: usize,
    pub(super) onset: Option<usize>,
}

impl Focus {
    pub(super) fn of(status: &Status, settings: &Settings) -> Self {
        let installed = status.bearing().and_then(|bearing| bearing.installed);
        Self {
            followed: (status.rising).then(|| (status.channel, settings.followed(status.fault))),
            first: installed.map_or(0, |installed| installed.position + paper::SMOOTHING / 2 + 1),
            onset: status.onset.map(|onset| onset.position),
        }
    }
}
