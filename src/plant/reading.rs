//! What one point gave at one time.

use super::recording::Recording;
use crate::vocabulary::date::Zone;
use crate::vocabulary::gauge::Gauge;

#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Reading {
    pub(crate) machine: Option<String>,
    pub(crate) point: Option<String>,
    pub(crate) time_s: f64,
    /// Whether `time_s` counts from 1970.
    pub(crate) dated: bool,
    pub(crate) zone: Option<Zone>,
    /// Where a user finds it, such as `line 12`.
    pub(crate) place: String,
    pub(crate) rpm: Option<f64>,
    pub(crate) drive_hz: Option<f64>,
    pub(crate) load: Option<f64>,
    pub(crate) running: Option<bool>,
    pub(crate) content: Content,
    /// The thermometers beside a waveform, in °C.
    pub(crate) temperatures_c: Vec<(String, f64)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    /// NaN is a gap. As readings arrive, one may hold only a temperature, or nothing but the duty.
    Levels(Vec<(Gauge, f64)>),
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    Waveform(Box<Recording>),
}

impl Default for Content {
    fn default() -> Self {
        Self::Levels(Vec::new())
    }
}
