//! The bearing paper's six methods on a run, under both protocols.

use serde::Serialize;

use super::{Options, Run};
use crate::bearing::Fault;
#[cfg(feature = "cli")]
use crate::forecast::compared::Methods;
use crate::forecast::compared::{self, FailureLevel, Fit, Method, Point};
#[cfg(feature = "cli")]
use crate::monitor::Measurement;
#[cfg(feature = "cli")]
use crate::monitor::smoothing::Recent;
use crate::monitor::smoothing::{centred_median, trailing_median};
use crate::monitor::{Status, paper};

/// With no threshold, the feature is taken to fail at a log-normal multiple of its healthy level.
const PRIOR_FACTOR: f64 = 6.0;
const PRIOR_LOG_DEVIATION: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Protocol {
    /// Sees nothing after the current snapshot.
    Online,
    /// Smooths with a centred median, and takes the failure level from the end of the run.
    Paper,
}

impl Protocol {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Protocol::Online => "online",
            Protocol::Paper => "paper",
        }
    }
}

/// The methods' forecasts over one stretch of positions, during which they follow one feature.
pub(crate) struct Stretch {
    pub(crate) protocol: Protocol,
    pub(crate) start: usize,
    /// The smoothed feature, from the first position to the stretch's last.
    pub(crate) feature: Vec<f64>,
    /// The failure level, or the median of its prior.
    pub(crate) failure_level: f64,
    pub(crate) fit: Fit,
    tracks: Vec<compared::Track>,
}

impl Stretch {
    fn new(
        protocol: Protocol,
        run: &Run,
        feature: Vec<f64>,
        start: usize,
        level: FailureLevel,
        options: &Options,
    ) -> Option<Self> {
        let first = first_position(&run.statuses[start]);
        let trained = match protocol {
            Protocol::Online => training_end(&run.statuses[start], start),
            Protocol::Paper => start,
        };
        let mut result = compared::compare(
            run.operating_s.get(first..feature.len())?,
            &feature[first..],
            trained.checked_sub(first)?,
            level,
            &options.compared,
        )?;
        for track in &mut result.tracks {
            track.points.drain(..start - trained);
        }
        let (FailureLevel::Known(failure_level)
        | FailureLevel::Uncertain {
            median: failure_level,
            ..
        }) = level;
        Some(Self {
            protocol,
            start,
            feature,
            failure_level,
            fit: result.fit,
            tracks: result.tracks,
        })
    }

    /// A method's points, each with its position.
    pub(crate) fn points(&self, method: Method) -> impl Iterator<Item = (usize, &Point)> {
        let tracks = self
            .tracks
            .iter()
            .filter(move |track| track.method == method);
        tracks.flat_map(|track| (self.start..).zip(&track.points))
    }
}

pub(crate) struct Comparison {
    stretches: Vec<Stretch>,
}

impl Comparison {
    pub(super) fn of(run: &Run, options: &Options, failed: bool) -> Self {
        let (mut stretches, paper) = rayon::join(
            || online(run, options),
            || {
                let status =
                    Some(run.status()).filter(|status| failed && status.fault != Fault::None)?;
                in_hindsight(
                    run,
                    status.channel,
                    options.settings.followed(status.fault),
                    options,
                )
            },
        );
        stretches.extend(paper);
        Self { stretches }
    }

    pub(crate) fn stretches(&self, protocol: Protocol) -> impl Iterator<Item = &Stretch> {
        self.stretches
            .iter()
            .filter(move |stretch| stretch.protocol == protocol)
    }

    pub(crate) fn points(
        &self,
        protocol: Protocol,
        method: Method,
    ) -> impl Iterator<Item = (usize, &Point)> {
        self.stretches(protocol)
            .flat_map(move |stretch| stretch.points(method))
    }
}

/// The channel and the feature that the methods follow online. They start anew whenever the verdict
/// moves to another: choosing the feature by the final verdict would be looking ahead.
fn focus(status: &Status, options: &Options) -> Option<(usize, Fault)> {
    (status.rising).then(|| (status.channel, options.settings.followed(status.fault)))
}

/// Where the present bearing's smoothed feature begins, clear of the one that it replaced.
fn first_position(status: &Status) -> usize {
    let installed = status.bearing().and_then(|bearing| bearing.installed);
    installed.map_or(0, |installed| installed.position + paper::SMOOTHING / 2 + 1)
}

/// Where the training ends for a stretch that begins at `start`: at the onset, if that was just
/// before. A curve fitted to the first points of a step gets a term so steep that the particles
/// never recover from it. The filters follow the values between without a forecast.
fn training_end(status: &Status, start: usize) -> usize {
    let recent =
        |onset: &usize| start - onset <= paper::SMOOTHING && *onset > first_position(status) + 1;
    let onset = status.onset.map(|onset| onset.position.min(start));
    onset.filter(recent).unwrap_or(start)
}

/// The failure level for a stretch that begins with `status`.
fn failure_level(smoothed: &[f64], status: &Status, options: &Options) -> FailureLevel {
    let first = first_position(status).min(smoothed.len() - 1);
    let onset = status.onset.map_or(0, |onset| onset.position);
    let healthy = &smoothed[first..onset.clamp(first + 1, smoothed.len())];
    let prior = FailureLevel::Uncertain {
        median: PRIOR_FACTOR * paper::reference(healthy),
        log_deviation: PRIOR_LOG_DEVIATION,
    };
    (options.settings.threshold).map_or(prior, FailureLevel::Known)
}

/// A whole run at once, with the methods side by side on all threads.
fn online(run: &Run, options: &Options) -> Vec<Stretch> {
    let mut end = 0;
    let stretch = |alike: &[Status]| {
        let start = end;
        end += alike.len();
        let (channel, fault) = focus(&alike[0], options)?;
        let feature = trailing_median(&run.feature(channel, fault)[..end], paper::SMOOTHING);
        let level = failure_level(&feature, &alike[0], options);
        Stretch::new(Protocol::Online, run, feature, start, level, options)
    };
    run.statuses
        .chunk_by(|a, b| focus(a, options) == focus(b, options))
        .filter_map(stretch)
        .collect()
}

/// The online protocol, one snapshot at a time. It gives the points of [`Comparison`], and holds
/// nothing while no alarm stands.
#[derive(Default)]
#[cfg(feature = "cli")]
pub(crate) struct Online {
    focus: Option<(usize, Fault)>,
    /// The latest values of the feature, for its median.
    latest: Recent<{ paper::SMOOTHING }>,
    methods: Option<Methods>,
}

#[cfg(feature = "cli")]
impl Online {
    /// Takes a usable snapshot, and gives each method's point.
    ///
    /// `past` gives the operating times and a channel's feature (as [`Run::feature`]) of all usable
    /// snapshots up to this one. It is called only when the verdict moves to another feature, so
    /// every other push costs the same however long the run.
    pub(crate) fn push(
        &mut self,
        status: &Status,
        measurement: &Measurement,
        options: &Options,
        past: impl FnOnce(usize, Fault) -> (Vec<f64>, Vec<f64>),
    ) -> Vec<(Method, Point)> {
        let (Some((channel, fault)), Some(now)) = (focus(status, options), status.latest) else {
            *self = Self::default();
            return Vec::new();
        };
        if self.focus.replace((channel, fault)) == Some((channel, fault)) {
            let value = (status.reading(measurement, channel)).map(|signal| signal.feature(fault));
            if let Some(value) = value.or(self.latest.last().copied()) {
                self.latest.push(value);
            }
        } else {
            let (times_s, feature) = past(channel, fault);
            let smoothed = trailing_median(&feature, paper::SMOOTHING);
            let start = feature.len().saturating_sub(1);
            let training = first_position(status)..training_end(status, start);
            let between = training.end..start;
            self.methods = smoothed
                .get(training.clone())
                .filter(|values| !values.is_empty())
                .and_then(|values| {
                    let level = failure_level(&smoothed, status, options);
                    let mut methods =
                        Methods::train(times_s.get(training)?, values, level, &options.compared)?;
                    methods.extend(&times_s[between.clone()], &smoothed[between]);
                    Some(methods)
                });
            self.latest = Recent::default();
            feature
                .into_iter()
                .for_each(|value| self.latest.push(value));
        }
        let push = |methods: &mut Methods| methods.push(now.operating_s, self.latest.median());
        self.methods.as_mut().map(push).unwrap_or_default()
    }
}

fn in_hindsight(run: &Run, channel: usize, fault: Fault, options: &Options) -> Option<Stretch> {
    let feature = centred_median(&run.feature(channel, fault), paper::SMOOTHING);
    let first = first_position(run.status());
    let life = feature.get(first..)?;
    let (start, level) = (
        first + paper::onset(life)?,
        FailureLevel::Known(paper::failure_level(life)),
    );
    Stretch::new(Protocol::Paper, run, feature, start, level, options)
}
