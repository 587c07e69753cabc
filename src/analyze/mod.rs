//! The work of the commands `analyze`, `diagnose` and `learn`, from paths to results.
//!
//! ```
//! use bearing_rul::analyze::{Analyzer, Outcome};
//! use bearing_rul::bearing::Fault;
//! use bearing_rul::simulate::{BearingRun, BearingSettings};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let folder = scratch.path().join("pump-7");
//! let mut simulated = BearingSettings::default();
//! (simulated.snapshots, simulated.channels) = (Some(30), 1);
//! BearingRun::new(&simulated)?.write(&folder, || ())?;
//!
//! let analyzer = Analyzer::default().rpm(1800.0);
//! let Outcome::Machine(analysis) = analyzer.analyze(&folder)? else {
//!     panic!("the folder holds snapshots, not machines");
//! };
//! assert_eq!(analysis.status().fault, Fault::OuterRace);
//! assert_eq!(analysis.features().rows.len(), 30);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod conclusion;
mod diagnosed;
mod error;
mod learning;
mod machine;
mod plant;
mod settings;
mod table;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::bearing::{FaultOrders, Geometry};
use crate::monitor::Settings;
use crate::pipeline::{Options, Sources};
use crate::plant::facts::Bearing;
use crate::plant::mapping::Mapping;
use crate::plant::speed::SpeedFacts;
use crate::vocabulary::unit::Unit;

#[cfg(feature = "cli")]
pub(crate) use conclusion::{Conclusion, Placed, Reports, for_machines, placed};
pub use diagnosed::Diagnosed;
pub use error::{Error, ErrorKind};
pub use learning::Learned;
#[cfg(feature = "cli")]
pub(crate) use learning::{lives_in, runs_in};
pub use machine::{Analysis, status_json};
pub use plant::{Machine, Plant, Verdict};
pub use table::{Table, Value};

/// What is known of the machines, and how they are followed.
///
/// A fact that is not given comes from `rig.toml`, the files or a recognised data set.
#[derive(Clone, Default)]
pub struct Analyzer {
    options: Options,
    progress: Option<Arc<dyn Fn(usize) + Send + Sync>>,
    #[cfg(feature = "cli")]
    out: Option<PathBuf>,
    #[cfg(feature = "cli")]
    all_reports: bool,
}

/// What a path turned out to hold.
#[derive(Debug)]
pub enum Outcome {
    /// One machine's snapshots or levels.
    Machine(Box<Analysis>),
    /// A folder for each machine, or a table of several.
    Plant(Plant),
}

impl Analyzer {
    /// The sample rate.
    #[must_use]
    pub fn rate_hz(mut self, rate_hz: f64) -> Self {
        self.options.input.rig.flags.rate_hz = Some(rate_hz);
        self
    }

    /// The shaft speed.
    #[must_use]
    pub fn rpm(mut self, rpm: f64) -> Self {
        self.options.input.rig.flags.rpm = Some(rpm);
        self
    }

    /// The share by which the true speed may differ from the stated one (0.08).
    #[must_use]
    pub fn speed_tolerance(mut self, share: f64) -> Self {
        self.options.input.rig.flags.speed.tolerance = Some(share);
        self
    }

    /// The channel or variable with a tachometer's pulses, their times, or a speed.
    #[must_use]
    pub fn tachometer(mut self, name: impl Into<String>, pulses_per_turn: f64) -> Self {
        let speed = &mut self.options.input.rig.flags.speed;
        (speed.tacho, speed.pulses_per_turn) = (Some(name.into()), Some(pulses_per_turn));
        self
    }

    /// The bearing, by its name in the catalogue.
    ///
    /// # Errors
    /// If the catalogue has no such bearing.
    pub fn bearing(self, name: &str) -> Result<Self, Error> {
        Ok(self.with_bearing(Bearing::from_catalogue(name).map_err(Error::usage)?))
    }

    /// The bearing, by its dimensions.
    #[must_use]
    pub fn geometry(self, geometry: Geometry) -> Self {
        self.with_bearing(Bearing::from_geometry(geometry))
    }

    /// The bearing, by its fault frequencies.
    #[must_use]
    pub fn orders(self, orders: FaultOrders) -> Self {
        self.with_bearing(Bearing::from_orders(orders))
    }

    fn with_bearing(mut self, bearing: Bearing) -> Self {
        self.options.input.rig.flags.bearing = Some(bearing);
        self
    }

    /// The unit of the samples.
    #[must_use]
    pub fn unit(mut self, unit: Unit) -> Self {
        self.options.input.rig.flags.unit = Some(unit);
        self
    }

    /// Reads this file in place of the `rig.toml` beside the recordings.
    #[must_use]
    pub fn rig_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.input.rig.file = Some(path.into());
        self
    }

    /// The time between snapshots, which are then taken in the natural order of their names.
    #[must_use]
    pub fn interval_s(mut self, interval_s: f64) -> Self {
        self.options.input.folder.interval_s = Some(interval_s);
        self
    }

    /// Sets a key of the rig file's `[mapping]`, as `--map` does: `map("machine", "Asset")`. Any
    /// other key names a series, and the value its quantity.
    ///
    /// # Errors
    /// If the key cannot have this value.
    pub fn map(mut self, key: &str, value: &str) -> Result<Self, Error> {
        let mapping = &mut self.options.input.rig.mapping;
        *mapping = Mapping::of_key(key, value)
            .map_err(Error::usage)?
            .or(mapping);
        Ok(self)
    }

    /// The zone of times that state none, and in which dates are shown: `Europe/Berlin`, `+09:00` or `UTC`.
    ///
    /// # Errors
    /// If there is no such zone.
    pub fn time_zone(mut self, zone: &str) -> Result<Self, Error> {
        self.options.input.rig.calendar.zone = Some(zone.parse().map_err(Error::usage)?);
        Ok(self)
    }

    /// Uses only this channel: a name, or a number from 1 as on the command line.
    #[must_use]
    pub fn channel(mut self, channel: impl Into<String>) -> Self {
        self.options.input.channel = Some(channel.into());
        self
    }

    /// How each machine is followed.
    #[must_use]
    pub fn settings(mut self, settings: Settings) -> Self {
        self.options.compared.seed = settings.seed;
        self.options.settings = settings;
        self
    }

    /// Whether the run ended in failure, so that its forecasts are scored.
    #[must_use]
    pub fn failed(mut self, failed: bool) -> Self {
        self.options.failed = failed;
        self
    }

    /// Calls `progress` after each file, from any thread, with the number of the machine's files.
    #[must_use]
    pub fn on_progress(mut self, progress: impl Fn(usize) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(progress));
        self
    }

    /// Makes [`analyze`](Self::analyze) and [`assess`](Self::assess) write their results and reports
    /// into this folder, as `--out` does.
    #[cfg(feature = "cli")]
    #[must_use]
    pub fn out(mut self, folder: impl Into<PathBuf>) -> Self {
        self.out = Some(folder.into());
        self.options.input.folder.exclude = self.out.clone();
        self
    }

    /// Draws the report of every machine of a plant, as `--all-reports` does. Among more than 50
    /// machines, only those with damage or attention otherwise get one.
    #[cfg(feature = "cli")]
    #[must_use]
    pub fn all_reports(mut self, all: bool) -> Self {
        self.all_reports = all;
        self
    }

    /// Analyzes a tree of snapshots, a table of overall levels, or a folder of such tables.
    ///
    /// # Errors
    /// If a fact is missing or impossible, or no snapshot is usable. Among several machines that is
    /// an error only if it holds for all; otherwise the plant's table tells of it.
    pub fn analyze(&self, path: impl AsRef<Path>) -> Result<Outcome, Error> {
        let path = path.as_ref();
        match Sources::find(path, self.checked()?)? {
            Sources::Machine(source) => {
                let options = source.options(&self.options, None);
                let run = source.run(&options, &|files| self.tell(files))?;
                let analysis = Analysis::of(source.name, run, &options);
                #[cfg(feature = "cli")]
                self.out.iter().try_for_each(|out| analysis.write(out))?;
                Ok(Outcome::Machine(analysis.into()))
            }
            Sources::Plant(sources) => self.plant(path, sources).map(Outcome::Plant),
        }
    }

    fn tell(&self, files: usize) {
        self.progress.iter().for_each(|progress| progress(files));
    }

    /// The options, if every number in them is possible.
    fn checked(&self) -> Result<&Options, Error> {
        let input = &self.options.input;
        let facts = &input.rig.flags;
        let positive = [
            ("rate_hz", facts.rate_hz),
            ("rpm", facts.rpm),
            ("pulses_per_turn", facts.speed.pulses_per_turn),
            ("interval_s", input.folder.interval_s),
        ];
        for (name, value) in positive {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
                let text = format!("{name} must be a finite number above 0, not {value}");
                return Err(Error::usage(text));
            }
        }
        (facts.speed.tolerance.map(SpeedFacts::checked_tolerance))
            .transpose()
            .map_err(|range| Error::usage(format!("speed_tolerance: {range}")))?;
        Ok(&self.options)
    }
}

impl fmt::Debug for Analyzer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Analyzer"))
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results are plain data with text for keys")
}

/// What a report gives as its command when a program asked for it.
#[cfg(feature = "cli")]
const NO_COMMAND: &str = "";
