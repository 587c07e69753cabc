//! The bearing paper's six methods on a run, under both protocols.

use std::ops::Range;

use serde::Serialize;

use super::rows::Focus;
use super::{Options, Outline};
use crate::bearing::Fault;
#[cfg(feature = "cli")]
use crate::forecast::compared::Methods;
use crate::forecast::compared::{self, FailureLevel, Fit, Method, Point};
use crate::monitor::paper;
use crate::monitor::smoothing::{centred_median, trailing_median};
#[cfg(feature = "cli")]
use crate::monitor::{Measurement, Status};
#[cfg(feature = "cli")]
use crate::recent::Recent;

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
        run: &Outline,
        feature: Vec<f64>,
        start: usize,
        level: FailureLevel,
        options: &Options,
    ) -> Option<Self> {
        let focus = run.focus(start);
        let first = focus.first;
        let trained = match protocol {
            Protocol::Online => training_end(focus, start),
            Protocol::Paper => start,
        };
        let mut result = compared::compare(
            run.operating_s().get(first..feature.len())?,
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
    /// The methods cost a table far more than all else, so they run only to be seen or scored.
    pub(crate) fn if_wanted(run: &Outline, options: &Options) -> Option<Self> {
        (options.compare || run.has_failed(options)).then(|| Self::of(run, options))
    }

    pub(super) fn of(run: &Outline, options: &Options) -> Self {
        let (status, follow) = (run.status(), |span| online(run, span, options));
        let is_scored = run.has_failed(options) && status.fault != Fault::None;
        let (mut stretches, paper) = rayon::join(
            || Vec::from_iter(spans(run).into_iter().filter_map(follow)),
            || is_scored.then(|| in_hindsight(run, status.channel, run.followed(), options)),
        );
        stretches.extend(paper.flatten());
        Self { stretches }
    }

    /// The latest online stretch with its fit and its failure level, and no method run on it.
    pub(crate) fn of_fit(run: &Outline, options: &Options) -> Self {
        let mut options = options.clone();
        options.compared.methods.clear();
        let latest = spans(run)
            .pop()
            .and_then(|span| online(run, span, &options));
        Self {
            stretches: Vec::from_iter(latest),
        }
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

    /// Those of one method after another, each with its position.
    pub(crate) fn all_points(
        &self,
        protocol: Protocol,
    ) -> impl Iterator<Item = (usize, Method, &Point)> {
        Method::ALL.into_iter().flat_map(move |method| {
            (self.points(protocol, method)).map(move |(at, point)| (at, method, point))
        })
    }
}

/// Where the training ends for a stretch that begins at `start`: at the onset, if that was just
/// before. A curve fitted to the first points of a step gets a term so steep that the particles
/// never recover from it. The filters follow the values between without a forecast.
fn training_end(focus: Focus, start: usize) -> usize {
    let recent = |onset: &usize| start - onset <= paper::SMOOTHING && *onset > focus.first + 1;
    let onset = focus.onset.map(|onset| onset.min(start));
    onset.filter(recent).unwrap_or(start)
}

/// The failure level for a stretch that begins with `focus`.
fn failure_level(smoothed: &[f64], focus: Focus, options: &Options) -> FailureLevel {
    let first = focus.first.min(smoothed.len() - 1);
    let healthy = &smoothed[first..focus.onset.unwrap_or(0).clamp(first + 1, smoothed.len())];
    let prior = FailureLevel::Uncertain {
        median: PRIOR_FACTOR * paper::reference(healthy),
        log_deviation: PRIOR_LOG_DEVIATION,
    };
    (options.settings.threshold).map_or(prior, FailureLevel::Known)
}

/// The positions over which the methods follow one feature, or none.
fn spans(run: &Outline) -> Vec<Range<usize>> {
    let alike = (run.usable.focuses).chunk_by(|a, b| a.1.followed == b.1.followed);
    let starts = Vec::from_iter(alike.map(|alike| alike[0].0).chain([run.last() + 1]));
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// A whole span at once, with the methods side by side on all threads.
fn online(run: &Outline, span: Range<usize>, options: &Options) -> Option<Stretch> {
    let focus = run.focus(span.start);
    let (channel, fault) = focus.followed?;
    let feature = trailing_median(&run.feature(channel, fault)[..span.end], paper::SMOOTHING);
    let level = failure_level(&feature, focus, options);
    Stretch::new(Protocol::Online, run, feature, span.start, level, options)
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
    /// `past` gives the operating times and a channel's feature (as [`Outline::feature`]) of all usable
    /// snapshots up to this one. It is called only when the verdict moves to another feature, so
    /// every other push costs the same however long the run.
    pub(crate) fn push(
        &mut self,
        status: &Status,
        measurement: &Measurement,
        options: &Options,
        past: impl FnOnce(usize, Fault) -> (Vec<f64>, Vec<f64>),
    ) -> Vec<(Method, Point)> {
        let focus = Focus::of(status, &options.settings);
        let followed = focus.followed.filter(|_| options.compare);
        let (Some((channel, fault)), Some(now)) = (followed, status.latest) else {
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
            let training = focus.first..training_end(focus, start);
            let between = training.end..start;
            self.methods = smoothed
                .get(training.clone())
                .filter(|values| !values.is_empty())
                .and_then(|values| {
                    let level = failure_level(&smoothed, focus, options);
                    let mut methods =
                        Methods::train(times_s.get(training)?, values, level, &options.compared)?;
                    methods.extend(&times_s[between.clone()], &smoothed[between]);
                    Some(methods)
                });
            self.latest = feature.into_iter().collect();
        }
        let push = |methods: &mut Methods| methods.push(now.operating_s, self.latest.median());
        self.methods.as_mut().map(push).unwrap_or_default()
    }
}

fn in_hindsight(run: &Outline, channel: usize, fault: Fault, options: &Options) -> Option<Stretch> {
    let feature = centred_median(&run.feature(channel, fault), paper::SMOOTHING);
    let first = Focus::of(run.status(), &options.settings).first;
    let life = feature.get(first..)?;
    let (start, level) = (
        first + paper::onset(life)?,
        FailureLevel::Known(paper::failure_level(life)),
    );
    Stretch::new(Protocol::Paper, run, feature, start, level, options)
}
