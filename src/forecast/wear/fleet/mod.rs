//! The fleet file: what finished runs have shown.

mod run;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::Forecaster;
use crate::bearing::FaultOrders;
use crate::diagnosis::SpectrumSettings;
pub use run::FleetRun;

/// Format 2 allows runs without a rig or a curve. A fleet that has none is written as format 1.
const FORMAT: u32 = 2;
/// Fault orders, and sample rates, within this share of each other are the same.
const SAME: f64 = 0.02;
/// Speeds, and lengths of snapshot, within this factor of the fleet's are comparable.
const COMPARABLE: f64 = 1.25;

/// Why a fleet cannot be learned, read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FleetError {
    /// The file cannot be read or written.
    #[error("{}: cannot be {}: {cause}", path.display(), if *writing { "written" } else { "read" })]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// Whether it was being written.
        writing: bool,
        /// What the system said.
        cause: io::Error,
    },
    /// The file is damaged, or no fleet file.
    #[error("{}: not a fleet file ({cause}); make one with `bearing-rul learn`", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The file comes from a later version.
    #[error("{}: this fleet has format {format}, and this version reads up to format {FORMAT}; upgrade bearing-rul", path.display())]
    #[non_exhaustive]
    Newer {
        /// The file.
        path: PathBuf,
        /// Its format.
        format: u32,
    },
    /// A run's life or severities cannot be.
    #[error("the life or the curve of run {name:?} is impossible")]
    #[non_exhaustive]
    ImpossibleRun {
        /// The run.
        name: String,
    },
    /// Survivors alone say nothing of when life ends.
    #[error("no run in it failed")]
    NoFailure,
}

/// Finished runs of like machines. They give a healthy bearing a forecast, and correct that of a
/// damaged one as far as they forecast each other better than test rigs do.
///
/// ```
/// use bearing_rul::forecast::{Fleet, FleetRun};
/// use bearing_rul::monitor::Settings;
///
/// let fleet = Fleet::learn([
///     FleetRun::of_life("pump 1", 9_000.0 * 3600.0, true)?,
///     FleetRun::of_life("pump 2", 14_000.0 * 3600.0, false)?,
/// ])?;
/// let settings = Settings::default().fleet(fleet);
/// # Ok::<(), bearing_rul::forecast::FleetError>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Fleet {
    format: u32,
    pub(crate) spectrum: SpectrumSettings,
    pub(crate) runs: Vec<FleetRun>,
    #[serde(skip)]
    forecaster: OnceLock<Forecaster>,
}

/// A fleet as it is read, before it is checked.
#[derive(Deserialize)]
struct Stored {
    #[serde(rename = "format")]
    _format: u32,
    spectrum: SpectrumSettings,
    runs: Vec<FleetRun>,
}

impl TryFrom<Stored> for Fleet {
    type Error = FleetError;

    fn try_from(stored: Stored) -> Result<Self, FleetError> {
        let runs: Result<Vec<_>, _> = stored.runs.into_iter().map(FleetRun::checked).collect();
        Ok(Self {
            spectrum: stored.spectrum,
            ..Self::learn(runs?)?
        })
    }
}

/// What must be alike for runs to be compared.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct FleetRig {
    pub(crate) orders: FaultOrders,
    pub(crate) rpm: f64,
    pub(crate) rate_hz: f64,
    pub(crate) samples: usize,
}

impl FleetRig {
    pub(crate) fn has_bearing_of(&self, other: &Self) -> bool {
        let (own, other) = (self.orders, other.orders);
        same(own.bpfo, other.bpfo) && same(own.bpfi, other.bpfi) && same(own.bsf, other.bsf)
    }
}

fn same(first: f64, second: f64) -> bool {
    (first / second - 1.0).abs() <= SAME
}

impl Fleet {
    /// The fleet of these runs.
    ///
    /// # Errors
    /// If none of them failed.
    pub fn learn(runs: impl IntoIterator<Item = FleetRun>) -> Result<Self, FleetError> {
        let runs: Vec<FleetRun> = runs.into_iter().collect();
        let whole = |run: &FleetRun| run.rig.is_some() && run.severity(0.0).is_some();
        let fleet = Self {
            format: if runs.iter().all(whole) { 1 } else { FORMAT },
            spectrum: SpectrumSettings::default(),
            runs,
            forecaster: OnceLock::new(),
        };
        if fleet.failures() == 0 {
            Err(FleetError::NoFailure)
        } else {
            Ok(fleet)
        }
    }

    /// Reads a fleet file of this or any earlier version.
    ///
    /// # Errors
    /// If it cannot be read, is damaged, or comes from a later version.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FleetError> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let path = || path.as_ref().to_owned();
        let bytes = std::fs::read(path()).map_err(|cause| FleetError::Io {
            path: path(),
            writing: false,
            cause,
        })?;
        // An editor may have saved the file with a byte-order mark, or as UTF-16.
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        let damaged = |error: serde_json::Error| FleetError::Damaged {
            path: path(),
            cause: error.to_string(),
        };
        match serde_json::from_str(&text).map_err(damaged)? {
            Version { format: 1..=FORMAT } => serde_json::from_str(&text).map_err(damaged),
            Version { format } => Err(FleetError::Newer {
                path: path(),
                format,
            }),
        }
    }

    /// Writes the fleet file, whole or not at all.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FleetError> {
        let path = path.as_ref();
        let text = serde_json::to_string(self).map_err(io::Error::from);
        text.and_then(|text| crate::atomic::write(path, text + "\n"))
            .map_err(|cause| FleetError::Io {
                path: path.to_owned(),
                writing: true,
                cause,
            })
    }

    pub(crate) fn failures(&self) -> usize {
        self.runs.iter().filter(|run| run.failed).count()
    }

    pub(crate) fn forecaster(&self) -> &Forecaster {
        self.forecaster.get_or_init(|| Forecaster::new(&self.runs))
    }

    /// The ways in which a machine differs from the fleet, or the reason why the fleet cannot serve it.
    pub(crate) fn differences(
        &self,
        rig: &FleetRig,
        spectrum: &SpectrumSettings,
    ) -> Result<Vec<String>, String> {
        let rigs = || self.runs.iter().filter_map(|run| run.rig.as_ref());
        // A fleet from tables or bare lives knows no rig.
        let Some(first) = rigs().next() else {
            return Ok(Vec::new());
        };
        if !rigs().any(|own| own.has_bearing_of(rig)) {
            return Err(format!(
                "the fleet was learned on another bearing (outer race at {:.2} times the shaft speed, here {:.2}); \
                 learn a fleet from this kind of rig, or leave out --fleet",
                first.orders.bpfo, rig.orders.bpfo
            ));
        }
        let comparable = |a: f64, b: f64| (a / b).max(b / a) <= COMPARABLE;
        let checks = [
            (
                rigs().any(|own| comparable(own.rpm, rig.rpm)),
                "at another shaft speed",
            ),
            (
                rigs().any(|own| same(own.rate_hz, rig.rate_hz)),
                "at another sample rate",
            ),
            (
                rigs().any(|own| comparable(own.samples as f64, rig.samples as f64)),
                "on snapshots of another length",
            ),
            (
                self.spectrum == *spectrum,
                "with another --window, --alpha-max, --band or --harmonics",
            ),
        ];
        let differing = checks.into_iter().filter(|(alike, _)| !alike);
        Ok(differing
            .map(|(_, how)| {
                format!("the fleet was learned {how}, so its lives and levels may not carry over")
            })
            .collect())
    }
}
