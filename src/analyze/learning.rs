//! A fleet from the paths of finished runs.

use std::collections::HashSet;
use std::fmt;
use std::path::PathBuf;

use super::{Analyzer, Error, json};
use crate::folders::tree::Tree;
use crate::forecast::Fleet;
use crate::pipeline::learning::{Finished, FleetSummary, learn};
use crate::pipeline::{Options, name_of};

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
    /// Learns from runs that ended in failure, and from those that did not. Each path is what the
    /// command `learn` takes: a run, a folder of runs, or a list of lives.
    ///
    /// # Errors
    /// If a run cannot be analyzed or is given twice, the bearings differ, or none failed.
    pub fn learn(&self, failed: &[PathBuf], survived: &[PathBuf]) -> Result<Learned, Error> {
        let (options, mut finished) = (self.checked()?, Vec::new());
        for (path, failed) in runs_in(failed, survived, options)? {
            let progress = &|files| self.tell(files);
            let lives = Finished::open(&path, name_of(&path), failed, options, progress);
            finished.extend(lives?);
        }
        let (fleet, summary) = learn(&finished, options)?;
        Ok(Learned {
            fleet,
            summary,
            warnings: finished.into_iter().flat_map(|one| one.warnings).collect(),
        })
    }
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
                false => homes.into_iter().map(|home| home.folder).collect(),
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
