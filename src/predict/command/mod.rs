//! What the `predict` command adds to the trend: tables, other filters, known systems and scores.

mod assets;
mod filtered;
mod table;

use anyhow::{Context, bail};
use serde::Serialize;

pub(crate) use assets::Assets;
pub(crate) use table::{Choice, Columns, Series};

use super::selection::Selection;
use super::{Direction, Status, Trend, TrendError, TrendForecast};
use crate::forecast::Quantiles;
use crate::forecast::trend::{Band, Family};
use crate::metrics::Scores;
use crate::model::Random;

/// A run that failed is forecast again from this many earlier readings.
const REPLAYS: usize = 19;
/// A series recedes once it has moved away by this many widths of its band; less may be noise.
const RECEDING_WIDTHS: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ModelName {
    /// Lines, exponentials and wear that speeds up, each as likely as the readings make it
    Auto,
    /// a + b·t, with or without a random walk
    Linear,
    /// a·e^(bt), with or without an offset
    Exponential,
    /// a·e^(bt) + c·e^(dt)
    DoubleExponential,
    /// The model of `simulate weibull`
    Weibull,
    /// The model of `simulate crack`
    Crack,
    /// The model of `simulate pump`, with its five sensors and its own limits
    Pump,
}

impl ModelName {
    /// The shapes that a trend may take; `None` for a system whose equations are known.
    pub(crate) fn families(self, filter: FilterName) -> Option<&'static [Family]> {
        use Family::{Exponential, Linear, OffsetExponential};
        match self {
            Self::Auto if filter == FilterName::Kalman => Some(&Family::ALL),
            Self::Auto => Some(&[Linear, Exponential, OffsetExponential]),
            Self::Linear => Some(&[Linear]),
            Self::Exponential | Self::DoubleExponential => Some(&[Exponential, OffsetExponential]),
            Self::Weibull | Self::Crack | Self::Pump => None,
        }
    }

    pub(crate) fn suits_kalman(self) -> bool {
        matches!(self, Self::Auto | Self::Linear | Self::Exponential)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FilterName {
    /// A bank of exact Kalman filters, over shapes and noise levels
    Kalman,
    /// The extended Kalman filter
    Ekf,
    /// The unscented Kalman filter
    Ukf,
    /// The particle filter
    Particle,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Request {
    pub(crate) model: ModelName,
    pub(crate) filter: FilterName,
    /// A trend needs one; a known system has its own.
    pub(crate) threshold: Option<f64>,
    /// Whether life ends above the threshold; by default, on the side where the series does not start.
    pub(crate) rising: Option<bool>,
    pub(crate) horizon: Option<f64>,
    pub(crate) particles: Option<usize>,
    /// The pump's sensor variances, as a multiple of nominal.
    pub(crate) noise_factor: f64,
    pub(crate) half_variance: bool,
    pub(crate) failed: bool,
    /// Whether to look for neither standstills nor a repair.
    pub(crate) keep_all: bool,
    pub(crate) seed: u64,
}

pub(crate) struct Prediction {
    pub(crate) request: Request,
    /// The readings of the present life, while the machine ran.
    pub(crate) series: Series,
    pub(crate) forecast: TrendForecast,
    /// The number of readings that were left out as standstills.
    pub(crate) standstills: usize,
    /// And as those of lighter states.
    pub(crate) lighter: usize,
    /// Whether readings before a repair were left out.
    pub(crate) repaired: bool,
    /// Whether the series has moved away from the threshold, which may then have been meant the other way.
    pub(crate) receding: bool,
    /// Forecasts from earlier readings of a run that failed, by their time.
    pub(crate) replays: Vec<(f64, Quantiles)>,
    pub(crate) scores: Option<Scores>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn predict(mut series: Series, mut request: Request) -> anyhow::Result<Prediction> {
    let (mut standstills, mut lighter, mut repaired, asked) = (0, 0, false, request);
    let is_trend = request.model.families(request.filter).is_some();
    if let Some(level) = request.threshold.filter(|_| is_trend && !request.keep_all) {
        let selection = Selection::of(&series.values(), level, request.rising, false);
        (standstills, repaired) = (selection.standstills.len(), selection.repair.is_some());
        lighter = selection.lighter.len();
        request.rising = Some(selection.threshold.rising);
        series = series.rows(&selection.kept);
    }
    let forecast = match forecast(&series, &request) {
        Err(error) if repaired => bail!(
            "the level falls back at line {}, as after a repair; from there, {error}. \
             Give --keep-all if it is none",
            series.lines[0]
        ),
        result => result?,
    };
    let margin = |band: &Band| forecast.threshold.margin(band.values[1]);
    let ends = forecast.past.first().zip(forecast.past.last());
    let receding = ends.is_some_and(|(first, last)| {
        margin(last) - margin(first) > RECEDING_WIDTHS * (last.values[2] - last.values[0])
    });

    let mut warnings = Vec::new();
    if forecast.last_is_odd {
        let line = series.lines[series.lines.len() - 1];
        warnings.push(format!("the last reading (line {line}) is far from those before it; it is taken at face value, so check it"));
    }
    let past_threshold = |&(row, value): &(usize, f64)| {
        forecast.threshold.margin(value) <= 0.0 && !forecast.spikes.contains(&row)
    };
    let crossed = forecast.status == Status::Crossed;
    if let Some((row, _)) = series
        .shown()
        .filter(past_threshold)
        .last()
        .filter(|_| !crossed)
    {
        let line = series.lines[row];
        warnings.push(format!(
            "the reading on line {line} is past the threshold, though the trend is not"
        ));
    }
    let (replays, scores) = if request.failed {
        replay(&series, &request)
    } else {
        (Vec::new(), None)
    };
    if request.failed && scores.is_none() {
        warnings.push("there are too few readings to score earlier forecasts".to_owned());
    }
    Ok(Prediction {
        request: asked,
        series,
        forecast,
        standstills,
        lighter,
        repaired,
        receding,
        replays,
        scores,
        warnings,
    })
}

fn forecast(series: &Series, request: &Request) -> anyhow::Result<TrendForecast> {
    let mut random = Random::new(request.seed);
    let Some(families) = request.model.families(request.filter) else {
        return filtered::system(series, request, &mut random);
    };
    let trend = Trend {
        direction: request.rising.map(Direction::of),
        horizon: request.horizon,
        keep_all: true,
        ..Trend::new(request.threshold.context("a trend needs a threshold")?)
    };
    let fitted = match trend.fit(&series.times, &series.values(), families) {
        Err(error @ TrendError::NoTimeSpan) => {
            bail!("{error}; choose the column of times with --time")
        }
        Err(error @ TrendError::NoTrend) => {
            bail!("{error}; check the columns with --time and --channel")
        }
        fitted => fitted?,
    };
    let forecast = match request.filter {
        FilterName::Kalman => fitted.forecast(&mut random),
        _ => filtered::trend(&fitted, request, &mut random)?,
    };
    Ok(fitted.annotate(forecast))
}

/// Forecasts from evenly spread earlier readings, scored against a life that ends at the last one.
fn replay(series: &Series, request: &Request) -> (Vec<(f64, Quantiles)>, Option<Scores>) {
    let mut counts: Vec<usize> = (1..=REPLAYS)
        .map(|i| i * series.times.len() / (REPLAYS + 1))
        .collect();
    counts.dedup();
    let (mut replays, mut outcomes) = (Vec::new(), Vec::new());
    for earlier in counts
        .into_iter()
        .filter(|&count| count > 0)
        .map(|count| series.rows(&Vec::from_iter(0..count)))
    {
        // The first few readings may be too few to forecast from.
        if let Ok(TrendForecast { rul, .. }) = forecast(&earlier, request) {
            let time = earlier.last_time();
            replays.push((time, rul.quantiles()));
            outcomes.push(
                rul.quantiles()
                    .against(series.last_time() - time, rul.horizon()),
            );
        }
    }
    (replays, Scores::of(outcomes))
}
