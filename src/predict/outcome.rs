//! What a trend foretells.

use serde::Serialize;

use crate::forecast::RulDistribution;
use crate::forecast::trend::{Band, Bank, Threshold};

/// How an indicator meets its threshold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// Life ends above the threshold.
    Rising,
    /// Life ends below it.
    Falling,
}

impl Direction {
    pub(super) fn of(rising: bool) -> Self {
        if rising { Self::Rising } else { Self::Falling }
    }
}

/// Where an indicator stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// Failure is more likely than not within the horizon.
    Approaching,
    /// It is not.
    NotReached,
    /// The indicator is past the threshold already.
    Crossed,
}

/// The forecast of a [`Trend`](super::Trend). Positions are those of the values given, from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct TrendForecast {
    /// Where the indicator stands.
    pub status: Status,
    /// The remaining life, from `last_time`.
    pub rul: RulDistribution,
    /// The time of the last reading that counts.
    pub last_time: f64,
    /// How the threshold is met.
    pub direction: Direction,
    /// The time since which the indicator has been past the threshold.
    pub crossed_at: Option<f64>,
    /// The indicator without measurement noise, at up to 600 times of the readings.
    pub past: Vec<Band>,
    /// The indicator from `last_time` to about its likely end.
    pub future: Vec<Band>,
    /// The probability of each shape, the likeliest first: `flat`, `linear`, `exponential`,
    /// `offset_exponential`, `knee`, `wandering` or `wear`. More may be added.
    pub shapes: Vec<(&'static str, f64)>,
    /// The positions of lone spikes, which were left out.
    pub spikes: Vec<usize>,
    /// Whether the last reading looks like a spike. It is taken at face value.
    pub last_is_odd: bool,
    /// The positions of the readings of a standing machine, which were left out.
    pub standstills: Vec<usize>,
    /// The positions of the readings of a machine's lighter states, which were left out: it meets
    /// the threshold in its heaviest.
    pub lighter: Vec<usize>,
    /// The position of the first reading after the latest repair. Earlier ones were left out.
    pub repair: Option<usize>,
    pub(crate) threshold: Threshold,
}

impl TrendForecast {
    /// `future` starts at the last reading.
    pub(super) fn new(
        rul: RulDistribution,
        threshold: Threshold,
        past: Vec<Band>,
        future: Vec<Band>,
    ) -> Self {
        let status = match rul.quantile(0.5) {
            Some(0.0) => Status::Crossed,
            Some(_) => Status::Approaching,
            None => Status::NotReached,
        };
        let last_time = future[0].time;
        let beyond = (past.iter().rev()).take_while(|band| threshold.margin(band.values[1]) <= 0.0);
        Self {
            crossed_at: (status == Status::Crossed)
                .then(|| beyond.last().map_or(last_time, |band| band.time)),
            direction: Direction::of(threshold.rising),
            status,
            rul,
            last_time,
            past,
            future,
            threshold,
            shapes: Vec::new(),
            spikes: Vec::new(),
            last_is_odd: false,
            standstills: Vec::new(),
            lighter: Vec::new(),
            repair: None,
        }
    }

    pub(super) fn with_shapes(self, bank: &Bank) -> Self {
        let shapes = bank
            .families()
            .into_iter()
            .map(|(family, share)| (family.name(), share));
        Self {
            shapes: shapes.collect(),
            ..self
        }
    }
}
