//! A fleet from the paths of finished runs.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use super::{Analyzer, Error, json};
use crate::folders::tree::Tree;
use crate::forecast::Fleet;
use crate::pipeline::learning::decision::COST_RATIOS;
use crate::pipeline::learning::{Finished, FleetSummary, learn};
use crate::pipeline::{self, Options, Progress, name_of};

/// A fleet, and how well each of its runs is forecast from the others.
pub struct Learned {
    fleet: Fleet,
    summary: FleetSummary,
    warnings: Vec<String>,
}

impl Learned {
    /// For [`Settings::fleet`](crate::monitor::Settings::fleet), or to be saved.
    pub fn fleet(&self) -> &Fleet {
        &self.fleet
    }

    /// For [`Settings::risk`](crate::monitor::Settings::risk): the one that would have cost least on
    /// these runs. It needs [`Analyzer::cost_ratio`], and two failures with readings.
    pub fn recommended_risk(&self) -> Option<f64> {
        self.summary.recommended_risk
    }

    /// What was amiss in the runs.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What `learn --json` prints.
    pub fn json(&self) -> String {
        json(&self.summary)
    }

    /// What `learn` prints.
    #[cfg(feature = "cli")]
    pub fn text(&self) -> String {
        crate::report::fleet::text(&self.summary)
    }
}

impl Analyzer {
    /// What a failure costs, in planned replacements: from 1 to a million. [`Analyzer::learn`] then
    /// recommends a risk.
    #[must_use]
    pub fn cost_ratio(mut self, ratio: f64) -> Self {
        self.options.cost_ratio = Some(ratio);
        self
    }

    /// Of a plant's folder, table or history, learns only from the machines whose names contain this, in
    /// any case. It may be given several times.
    #[must_use]
    pub fn like(mut self, part_of_name: impl Into<String>) -> Self {
        self.options.like.push(part_of_name.into());
        self
    }

    /// Learns from runs that ended in failure, and from those that did not. Each path is what the
    /// command `learn` takes: a run, a folder of runs, a list of lives, or the history of a watch.
    ///
    /// # Errors
    /// If a run cannot be analyzed or is given twice, the bearings differ, or none failed.
    pub fn learn(&self, failed: &[PathBuf], survived: &[PathBuf]) -> Result<Learned, Error> {
        let (options, mut finished) = (self.checked()?, Vec::new());
        if let Some(ratio) = options
            .cost_ratio
            .filter(|ratio| !COST_RATIOS.contains(ratio))
        {
            return Err(Error::usage(format!(
                "cost_ratio must be from 1 to a million, not {ratio}"
            )));
        }
        for (path, failed) in runs_in(failed, survived, options)? {
            let progress = &|files| self.tell(files);
            finished.extend(lives_in(&path, name_of(&path), failed, options, progress)?);
        }
        let (fleet, summary) = learn(&finished, options)?;
        Ok(Learned {
            fleet,
            summary,
            warnings: finished.into_iter().flat_map(|one| one.warnings).collect(),
        })
    }
}

/// The lives in whatever `learn` takes.
pub(crate) fn lives_in(
    path: &Path,
    name: String,
    failed: bool,
    options: &Options,
    progress: Progress,
) -> Result<Vec<Finished>, pipeline::Error> {
    #[cfg(feature = "cli")]
    if crate::watch::History::is_at(path) {
        return in_history(path, options);
    }
    Finished::open(path, name, failed, options, progress)
}

/// A machine that cannot be followed is left out with a warning.
#[cfg(feature = "cli")]
fn in_history(path: &Path, options: &Options) -> Result<Vec<Finished>, pipeline::Error> {
    let (mut lives, mut warnings) = (Vec::<Finished>::new(), Vec::new());
    let read = crate::watch::stored_runs(path, options, &mut |name, run| match run
        .and_then(|run| Finished::in_run(name, &run, None))
    {
        Ok(own) => lives.extend(own),
        Err(error) => warnings.push(format!("{name} is left out: {error}")),
    });
    if let Some(first) = lives.first_mut() {
        first.warnings.extend(warnings);
    }
    read.map(|()| lives)
        .map_err(|error| pipeline::Error::Unsuitable(error.to_string()))
}

/// The path of each run, and whether it failed.
pub(crate) fn runs_in(
    failed: &[PathBuf],
    survived: &[PathBuf],
    options: &Options,
) -> Result<Vec<(PathBuf, bool)>, Error> {
    let (mut runs, mut seen) = (Vec::new(), HashSet::new());
    for (given, failed) in [(failed, true), (survived, false)] {
        let within = |folder: &PathBuf| {
            let homes = Tree::of(folder, &options.input.rig.mapping, &options.input.folder).homes;
            match homes.is_empty() || homes.iter().any(|home| home.files.is_some()) {
                true => vec![folder.clone()],
                false => {
                    let is_alone = homes.len() == 1;
                    let folders = homes.into_iter().map(|home| home.folder);
                    (folders.filter(|one| is_alone || options.learns_from(&name_of(one)))).collect()
                }
            }
        };
        for path in given.iter().flat_map(within) {
            if !seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                return Err(Error::usage(format!(
                    "{} is given twice, which would flatter the check; give each run once",
                    path.display()
                )));
            }
            runs.push((path, failed));
        }
    }
    Ok(runs)
}

impl fmt::Debug for Learned {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.json())
    }
}
