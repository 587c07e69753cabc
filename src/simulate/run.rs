//! The bearing simulator, for programs.

use std::io;
use std::path::Path;

use super::bearing::{CHANNELS, CONDITIONS, Growth, SAMPLES, SEVERITIES, SNAPSHOTS, Scenario};
use crate::attention::ConditionKind;
use crate::bearing::{Fault, Geometry};

/// What to simulate, as the flags of `simulate bearing`. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BearingSettings {
    /// The same seed gives the same samples.
    pub seed: u64,
    /// Draws the machine's noise, and each field that is `None`, from the seed. The runs of several
    /// seeds then make up a fleet.
    pub varied: bool,
    /// Where the damage is (the outer race).
    pub fault: Option<Fault>,
    /// A fault of another part, which grows from the onset on. The machine gets the part that it needs.
    pub condition: Option<ConditionKind>,
    /// How the damage grows: `exponential` (the default), `linear`, `power`, `steps`, `saturating` or `sudden`.
    pub growth: Option<String>,
    /// The share of the life before it starts (0.5, and at least 0.95 for sudden growth).
    pub onset: Option<f64>,
    /// The RMS of its vibration at failure, over that of the healthy machine (8).
    pub severity: Option<f64>,
    /// The number of snapshots (300). The bearing fails at the last.
    pub snapshots: Option<usize>,
    /// Whole seconds from one snapshot to the next.
    pub interval_s: f64,
    /// The samples of each channel in a snapshot.
    pub samples: usize,
    /// The number of channels. The first is on the damaged bearing.
    pub channels: usize,
    /// The sample rate.
    pub rate_hz: f64,
    /// The shaft speed.
    pub rpm: f64,
    /// The bearing (a 6205).
    pub geometry: Geometry,
}

impl Default for BearingSettings {
    fn default() -> Self {
        let usual = Scenario::default();
        Self {
            seed: usual.seed,
            varied: false,
            fault: None,
            condition: None,
            growth: None,
            onset: None,
            severity: None,
            snapshots: None,
            interval_s: usual.interval_s,
            samples: usual.samples,
            channels: usual.channels,
            rate_hz: usual.rate_hz,
            rpm: usual.rpm,
            geometry: usual.geometry,
        }
    }
}

/// A setting that cannot be simulated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(String);

/// A simulated bearing, run to failure.
#[derive(Clone, Debug)]
pub struct BearingRun(Scenario);

impl BearingRun {
    /// The run of these settings.
    ///
    /// # Errors
    /// If one is out of its range.
    pub fn new(settings: &BearingSettings) -> Result<Self, SettingError> {
        let base = match settings.varied {
            true => Scenario::random(settings.seed),
            false => Scenario::default(),
        };
        let named = |name: &str| {
            let names = Growth::ALL.map(Growth::name).join(", ");
            (Growth::ALL.into_iter().find(|one| one.name() == name))
                .ok_or(SettingError(format!("growth must be one of {names}")))
        };
        let scenario = Scenario {
            seed: settings.seed,
            fault: settings.fault.unwrap_or(base.fault),
            condition: settings.condition,
            growth: settings.growth.as_deref().map_or(Ok(base.growth), named)?,
            onset_share: settings.onset.unwrap_or(base.onset_share),
            end_severity: settings.severity.unwrap_or(base.end_severity),
            snapshots: settings.snapshots.unwrap_or(base.snapshots),
            interval_s: settings.interval_s,
            samples: settings.samples,
            channels: settings.channels,
            rate_hz: settings.rate_hz,
            rpm: settings.rpm,
            geometry: settings.geometry,
            ..base
        };
        let least_hz = scenario.least_rate_hz();
        let ranges = [
            ("onset", scenario.onset_share, [0.0, 1.0]),
            ("severity", scenario.end_severity, SEVERITIES),
            (
                "snapshots",
                scenario.snapshots as f64,
                SNAPSHOTS.map(f64::from),
            ),
            ("interval_s", scenario.interval_s, [1.0, 1e9]),
            ("samples", scenario.samples as f64, SAMPLES.map(f64::from)),
            (
                "channels",
                scenario.channels as f64,
                CHANNELS.map(f64::from),
            ),
            ("rpm", scenario.rpm, [0.01, 1e6]),
            ("rate_hz", scenario.rate_hz, [least_hz.ceil(), 1e9]),
        ];
        for (name, value, [low, high]) in ranges {
            if !(low..=high).contains(&value) {
                let text = format!("{name} must be from {low} to {high}, not {value}");
                return Err(SettingError(text));
            }
        }
        if (scenario.condition).is_some_and(|kind| !CONDITIONS.contains(&kind)) {
            let names = CONDITIONS.map(ConditionKind::name).join(", ");
            return Err(SettingError(format!("condition must be one of {names}")));
        }
        if scenario.interval_s.fract() != 0.0 {
            return Err(SettingError("interval_s must be whole seconds".to_owned()));
        }
        Ok(Self(scenario))
    }

    /// The number of snapshots.
    pub fn snapshots(&self) -> usize {
        self.0.snapshots
    }

    /// Where the damage is.
    pub fn fault(&self) -> Fault {
        self.0.fault
    }

    /// The first snapshot that holds damage.
    pub fn onset(&self) -> Option<usize> {
        self.0.onset_index()
    }

    /// The time of a snapshot, from the first.
    pub fn time_s(&self, index: usize) -> f64 {
        self.0.time_s(index)
    }

    /// Each channel's acceleration in g. It depends on the settings and `index` alone.
    pub fn snapshot(&self, index: usize) -> Vec<Vec<f32>> {
        self.0.snapshot(index)
    }

    /// Writes the snapshots, `rig.toml` and `truth.json`, calling `progress` after each snapshot.
    ///
    /// # Errors
    /// If the folder cannot be written, or holds anything but an earlier simulation.
    pub fn write(&self, folder: impl AsRef<Path>, progress: impl Fn() + Sync) -> io::Result<()> {
        self.0.write(folder.as_ref(), progress).map(drop)
    }
}
