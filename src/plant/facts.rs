//! What one source says about a rig: a flag, `rig.toml`, the recording, or a recognised data set.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::mapping::Mapping;
use super::speed::SpeedFacts;
use crate::bearing::{self, FaultOrders, Geometry};
use crate::vocabulary::stamp::Calendar;
use crate::vocabulary::unit::Unit;

/// Rates or speeds within this share of each other are one value, rounded in two ways.
const AGREE: f64 = 0.005;

/// Whether a rate or a speed is clearly another than `other`.
pub(crate) fn disagrees(value: f64, other: f64) -> bool {
    (value / other - 1.0).abs() > AGREE
}

/// A bearing, however the user gave it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bearing {
    /// The catalogue's name, if it came from there.
    pub(crate) name: Option<&'static str>,
    pub(crate) geometry: Option<Geometry>,
    pub(crate) orders: FaultOrders,
}

impl Bearing {
    pub(crate) fn from_catalogue(name: &str) -> Result<Self, String> {
        let entry = bearing::look_up(name)?;
        Ok(Self {
            name: Some(entry.name),
            ..Self::from_geometry(entry.geometry)
        })
    }

    pub(crate) fn from_geometry(geometry: Geometry) -> Self {
        Self {
            geometry: Some(geometry),
            ..Self::from_orders(geometry.orders())
        }
    }

    pub(crate) fn from_orders(orders: FaultOrders) -> Self {
        Self {
            name: None,
            geometry: None,
            orders,
        }
    }
}

impl fmt::Display for Bearing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.name, self.geometry) {
            (Some(name), _) if self.orders.estimated => {
                write!(formatter, "{name} (estimated orders)")
            }
            (Some(name), _) => write!(formatter, "{name}"),
            (_, Some(size)) => write!(
                formatter,
                "{} elements of {} on {} at {}°",
                size.elements, size.element_diameter, size.pitch_diameter, size.angle_deg
            ),
            _ => write!(formatter, "given fault orders"),
        }
    }
}

/// What one source says about a rig.
#[derive(Clone, Debug, Default)]
pub(crate) struct RigFacts {
    pub(crate) rate_hz: Option<f64>,
    pub(crate) rpm: Option<f64>,
    pub(crate) bearing: Option<Bearing>,
    pub(crate) unit: Option<Unit>,
    pub(crate) interval_s: Option<f64>,
    pub(crate) speed: SpeedFacts,
}

/// What the command line says about a rig.
#[derive(Clone, Debug, Default)]
pub(crate) struct RigRequest {
    pub(crate) flags: RigFacts,
    /// Read in place of the `rig.toml` beside the recordings.
    pub(crate) file: Option<PathBuf>,
    /// Go before those of the rig file.
    pub(crate) mapping: Mapping,
    pub(crate) calendar: Calendar,
    /// Lets a program that keeps running outlast a faulty edit of a rig file.
    pub(crate) memory: Option<Arc<Mutex<BTreeMap<PathBuf, Remembered>>>>,
}

/// The latest text of a rig file that could be used.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Remembered {
    pub(crate) text: String,
    /// What is wrong with the file as it is now.
    pub(crate) error: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Source {
    Flag,
    RigFile,
    Manifest,
    Recording,
    DataSet,
}

impl Source {
    /// Whether the user gave the fact for all recordings.
    pub(super) fn is_user(self) -> bool {
        matches!(self, Source::Flag | Source::RigFile)
    }
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Source::Flag => "the command line",
            Source::RigFile => "the rig file",
            Source::Manifest => "the manifest",
            Source::Recording => "the recording",
            Source::DataSet => "the data set",
        })
    }
}
