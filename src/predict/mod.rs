//! Remaining life from any health indicator and the level at which its life ends.
//!
//! ```
//! use bearing_rul::predict::{Status, Trend};
//!
//! let days: Vec<f64> = (0..40).map(f64::from).collect();
//! let velocity: Vec<f64> = days.iter().map(|day| 2.0 + 0.05 * day + 0.02 * (day * day).sin()).collect();
//! let forecast = Trend::new(7.1).forecast(&days, &velocity)?;
//! assert_eq!(forecast.status, Status::Approaching);
//! assert!((forecast.rul.quantile(0.5).unwrap() - 63.0).abs() < 2.0);
//! # Ok::<(), bearing_rul::predict::TrendError>(())
//! ```

#[cfg(feature = "cli")]
pub(crate) mod command;
mod outcome;
mod selection;
#[cfg(test)]
mod tests;

pub use crate::forecast::trend::Band;
pub use outcome::{Direction, Status, TrendForecast};

use crate::forecast::RulDistribution;
use crate::forecast::trend::{self, Bank, Family, Wear};
use crate::model::Random;
use selection::Selection;

/// By default a forecast looks this many times the length of the series ahead.
const HORIZON_SPANS: f64 = 20.0;
/// The number of points of the drawn future.
const FUTURE_POINTS: usize = 80;
/// It reaches this factor past the 95th percentile of the life, so that the crossing shows.
const FUTURE_MARGIN: f64 = 1.1;
/// That percentile counts up to this many medians, or a long tail would squeeze the past.
const FUTURE_MEDIANS: f64 = 2.5;
/// It is at least this share of the past, so that a life that is over still has one.
const LEAST_FUTURE: f64 = 0.05;
/// Squares of larger numbers overflow.
const LARGEST: f64 = 1e150;

/// Why a series gives no forecast. Positions count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TrendError {
    /// The threshold is not finite, or the horizon not positive and finite.
    #[error("the threshold must be finite, and the horizon positive and finite")]
    Setting,
    /// The numbers of times and of values differ.
    #[error("there are {times} times and {values} values")]
    Lengths {
        /// The number of times.
        times: usize,
        /// The number of values.
        values: usize,
    },
    /// A time is NaN, or a time or a value is beyond 1e150.
    #[error("the time or the value at position {0} is not a usable number")]
    NonFinite(usize),
    /// The time at this position is earlier than the one before.
    #[error("the time at position {0} is earlier than the one before")]
    Unordered(usize),
    /// Only this many readings are left, without gaps, standstills and what came before a repair.
    #[error("a trend needs at least {least} readings, and there are {0}", least = Bank::FEWEST)]
    TooFew(usize),
    /// All readings have one time.
    #[error("all readings have the same time")]
    NoTimeSpan,
    /// No shape can be fitted.
    #[error("no trend describes these readings")]
    NoTrend,
}

/// Forecasts an indicator whose shape and noise are unknown.
///
/// Lines, exponentials, a late start, a changing slope and wear that speeds up are each weighed by
/// their evidence, so the interval includes the doubt about the shape.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Trend {
    threshold: f64,
    direction: Option<Direction>,
    horizon: Option<f64>,
    keep_all: bool,
    seed: u64,
}

impl Trend {
    /// For a life that ends when the indicator itself, without measurement noise, meets `threshold`.
    pub fn new(threshold: f64) -> Self {
        Self {
            threshold,
            direction: None,
            horizon: None,
            keep_all: false,
            seed: 1,
        }
    }

    /// Sets how the threshold is met. By default that is from the side on which the series starts.
    #[must_use]
    pub fn with_direction(self, direction: Direction) -> Self {
        Self {
            direction: Some(direction),
            ..self
        }
    }

    /// Sets how far to look ahead, in place of 20 times the length of the series.
    #[must_use]
    pub fn with_horizon(self, horizon: f64) -> Self {
        Self {
            horizon: Some(horizon),
            ..self
        }
    }

    /// Sets the seed of the drawn futures, in place of 1.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Takes no reading for a standstill or a lighter state, and no fall for a repair. Lone spikes are still left out.
    #[must_use]
    pub fn keeping_all(self) -> Self {
        Self {
            keep_all: true,
            ..self
        }
    }

    /// The forecast from `values` at ascending `times`, in the unit of those. A NaN value is a gap.
    ///
    /// # Errors
    /// See [`TrendError`].
    pub fn forecast(&self, times: &[f64], values: &[f64]) -> Result<TrendForecast, TrendError> {
        let fitted = self.fit(times, values, &Family::ALL)?;
        Ok(fitted.annotate(fitted.forecast(&mut Random::new(self.seed))))
    }

    fn check(&self, times: &[f64], values: &[f64]) -> Result<(), TrendError> {
        let usable = |number: f64| number.abs() < LARGEST;
        if !usable(self.threshold)
            || self
                .horizon
                .is_some_and(|time| !usable(time) || time <= 0.0)
        {
            return Err(TrendError::Setting);
        } else if times.len() != values.len() {
            return Err(TrendError::Lengths {
                times: times.len(),
                values: values.len(),
            });
        }
        (0..times.len()).try_for_each(|i| {
            if !(usable(times[i]) && (usable(values[i]) || values[i].is_nan())) {
                Err(TrendError::NonFinite(i))
            } else if i > 0 && times[i] < times[i - 1] {
                Err(TrendError::Unordered(i))
            } else {
                Ok(())
            }
        })
    }

    fn fit(
        &self,
        times: &[f64],
        values: &[f64],
        families: &[Family],
    ) -> Result<Fitted, TrendError> {
        self.check(times, values)?;
        let rising = self
            .direction
            .map(|direction| direction == Direction::Rising);
        let selection = Selection::of(values, self.threshold, rising, self.keep_all);
        let kept = &selection.kept;
        let readings: Vec<f64> = kept.iter().map(|&i| values[i]).collect();
        let mut spikes: Vec<usize> = trend::spikes(&readings)
            .into_iter()
            .map(|i| kept[i])
            .collect();
        // Only later readings can tell whether the last one is a spike or a step.
        let last_is_odd = spikes.pop_if(|spike| kept.last() == Some(spike)).is_some();
        let used = kept.iter().filter(|i| spikes.binary_search(i).is_err());
        let (times, values): (Vec<f64>, Vec<f64>) = used.map(|&i| (times[i], values[i])).unzip();
        if values.len() < Bank::FEWEST {
            return Err(TrendError::TooFew(values.len()));
        }
        let span = times[times.len() - 1] - times[0];
        if span <= 0.0 {
            return Err(TrendError::NoTimeSpan);
        }
        let wear = Wear::of(&times, &values, selection.threshold);
        Ok(Fitted {
            bank: Bank::new(&times, &values, families, wear).ok_or(TrendError::NoTrend)?,
            horizon: self.horizon.unwrap_or(HORIZON_SPANS * span),
            readings: times.into_iter().zip(values).collect(),
            selection,
            spikes,
            last_is_odd,
        })
    }
}

/// The shapes, weighed on the readings that count.
struct Fitted {
    bank: Bank,
    horizon: f64,
    /// Their times and values.
    readings: Vec<(f64, f64)>,
    selection: Selection,
    spikes: Vec<usize>,
    last_is_odd: bool,
}

impl Fitted {
    fn forecast(&self, random: &mut Random) -> TrendForecast {
        let (bank, threshold) = (&self.bank, self.selection.threshold);
        let span = self.readings[self.readings.len() - 1].0 - self.readings[0].0;
        let rul = bank.rul(threshold, self.horizon, random);
        let (past, future) = (
            bank.past(random),
            bank.future(future_times(&rul, span), random),
        );
        TrendForecast::new(rul, threshold, past, future).with_shapes(bank)
    }

    /// Adds what was left out.
    fn annotate(&self, forecast: TrendForecast) -> TrendForecast {
        TrendForecast {
            spikes: self.spikes.clone(),
            last_is_odd: self.last_is_odd,
            standstills: self.selection.standstills.clone(),
            lighter: self.selection.lighter.clone(),
            repair: self.selection.repair,
            ..forecast
        }
    }
}

/// Times from now that show the likely end of life, or else as much future as there is past.
fn future_times(rul: &RulDistribution, span: f64) -> impl Iterator<Item = f64> + use<> {
    let reach = match rul.quantile(0.5) {
        Some(median) => {
            FUTURE_MARGIN
                * rul
                    .quantile(0.95)
                    .unwrap_or(f64::INFINITY)
                    .min(FUTURE_MEDIANS * median)
        }
        None => span,
    };
    let reach = reach.max(LEAST_FUTURE * span).min(rul.horizon());
    (0..=FUTURE_POINTS).map(move |i| reach * i as f64 / FUTURE_POINTS as f64)
}
