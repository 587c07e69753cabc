//! One machine's results.

use std::fmt;
use std::path::Path;

use super::table::Filling;
use super::{Table, json};
use crate::monitor::{Monitor, Status};
use crate::pipeline::{self, Options, Run};
use crate::report::summary::{Assessment, Summary};
use crate::report::tables::Tables;
#[cfg(feature = "cli")]
use crate::report::{self, Presentation};

/// All that `analyze` finds out about one machine.
pub struct Analysis {
    name: String,
    analysis: pipeline::Analysis,
    summary: Summary,
}

impl Analysis {
    pub(super) fn of(name: String, run: Run, options: &Options) -> Self {
        let analysis = pipeline::Analysis::of(run, options);
        Self {
            name,
            summary: Summary::of(&analysis),
            analysis,
        }
    }

    /// The name of its folder, or the table's name for it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is known after the last snapshot.
    pub fn status(&self) -> &Status {
        self.analysis.run.status()
    }

    /// The monitor after the last snapshot. Its times count from the first.
    pub fn monitor(&self) -> &Monitor {
        &self.analysis.run.monitor
    }

    /// Each snapshot's file, skipped ones included, and what was known after it.
    pub fn snapshots(&self) -> impl Iterator<Item = (&Path, &Status)> {
        let run = &self.analysis.run;
        let files = run.snapshots.iter().map(|one| one.path.as_path());
        files.zip(run.all_statuses())
    }

    /// What was amiss but did not stop the analysis.
    pub fn warnings(&self) -> &[String] {
        &self.summary.warnings
    }

    /// What `summary.json` holds.
    pub fn json(&self) -> String {
        json(&self.summary)
    }

    /// What `features.csv` holds.
    pub fn features(&self) -> Table {
        let tables = Tables::<Filling>::new().with_features(&self.analysis.run);
        tables.features.0
    }

    /// What `forecast.csv` holds. On a table of levels, the compared methods run only now.
    pub fn forecasts(&self) -> Table {
        let comparison = Some(self.analysis.comparison());
        let tables = Tables::<Filling>::new().with_forecasts(&self.analysis.run, comparison);
        tables.forecasts.0
    }
}

#[cfg(feature = "cli")]
impl Analysis {
    /// The verdict as the command prints it.
    pub fn text(&self) -> String {
        report::run::text(&self.summary)
    }

    /// Writes the results, the plots and `report.html` into a folder.
    ///
    /// # Errors
    /// If a file cannot be written.
    pub fn write(&self, out: impl AsRef<Path>) -> Result<(), super::Error> {
        let shown = Presentation {
            title: &self.name,
            command: super::NO_COMMAND,
            drawn: true,
        };
        report::run::write(&self.analysis, &self.summary, shown, out.as_ref())
            .map_err(super::Error::output)
    }
}

impl fmt::Debug for Analysis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Analysis"))
            .field("name", &self.name)
            .field("status", self.status())
            .finish_non_exhaustive()
    }
}

/// The fields of `summary.json` that a monitor knows by itself. Channels count from 1, as there,
/// and each `file` is empty.
pub fn status_json(monitor: &Monitor) -> String {
    json(&Assessment::of(monitor, &|_| String::new(), None))
}
