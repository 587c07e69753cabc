//! Series that are no vibration but may tell how the shaft turned.

use super::column::Column;
use crate::signal::Series;

/// A tachometer's pulses, their times, or a speed. It may have another length than the channels.
#[derive(Clone, Debug)]
pub(crate) struct Companion {
    pub(crate) name: String,
    /// As the file writes it.
    pub(crate) unit: Option<String>,
    /// Whether the name or the unit says that the values are speeds in rpm.
    pub(crate) is_rpm: bool,
    pub(crate) values: Values,
}

/// Times need all their digits. A waveform may be as long as a channel, and is stored like one.
#[derive(Clone, Debug)]
pub(crate) enum Values {
    Times(Vec<f64>),
    Samples(Vec<f32>),
    InFile(Column),
}

impl Companion {
    pub(crate) fn len(&self) -> usize {
        match &self.values {
            Values::Times(times) => times.len(),
            Values::Samples(samples) => samples.len(),
            Values::InFile(column) => column.len(),
        }
    }

    /// In the file's order, with NaN where a value is missing.
    pub(crate) fn values(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        match &self.values {
            Values::Times(times) => Box::new(times.iter().copied()),
            Values::Samples(samples) => Box::new(samples.iter().copied().map(f64::from)),
            Values::InFile(column) => Box::new(<dyn Series>::values(column).map(f64::from)),
        }
    }

    /// With no value missing: each holds until the next, and `first` before any.
    pub(crate) fn held(&self, first: f64) -> Box<dyn Series> {
        if let Values::InFile(column) = &self.values {
            return Box::new(column.clone());
        }
        let hold = |latest: &mut f64, value: f64| {
            *latest = if value.is_finite() { value } else { *latest };
            Some(*latest as f32)
        };
        Box::new(self.values().scan(first, hold).collect::<Vec<_>>())
    }
}
