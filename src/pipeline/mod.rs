//! Snapshots or levels through a [`Monitor`](crate::monitor::Monitor), with what a report needs
//! besides: one snapshot examined in full, and the bearing paper's methods.

mod cache;
mod cautions;
pub(crate) mod comparison;
mod error;
mod evidence;
pub(crate) mod examination;
#[cfg(test)]
mod field;
mod intake;
pub(crate) mod learning;
mod options;
mod outline;
pub(crate) mod quality;
pub(crate) mod rows;
mod run;
mod source;
mod table;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use crate::bearing::Fault;

use cache::Cache;
#[cfg(feature = "cli")]
pub(crate) use cache::Stamp;
use comparison::Comparison;
pub(crate) use error::Error;
pub(crate) use evidence::Evidence;
pub(crate) use intake::Progress;
#[cfg(feature = "cli")]
pub(crate) use intake::{measure_files, measure_reading};
#[cfg(feature = "cli")]
pub(crate) use options::Input;
pub(crate) use options::Options;
pub(crate) use outline::Outline;
pub(crate) use run::Run;
pub(crate) use source::{Source, Sources, name_of};

/// The version of the results.
pub(crate) const FORMAT: u32 = 1;

pub(crate) struct Analysis {
    pub(crate) run: Run,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) options: Options,
    comparison: OnceLock<Comparison>,
}

impl Analysis {
    pub(crate) fn of(mut run: Run, options: &Options) -> Self {
        let gather = |rig| {
            Evidence::gather(
                &run,
                rig,
                &options.settings.spectrum,
                &Cache::new(options, rig),
            )
        };
        let (evidence, comparison) = rayon::join(
            || run.rig().map(gather),
            || Comparison::if_wanted(&run, options),
        );
        let evidence = evidence.and_then(|evidence| {
            evidence
                .inspect_err(|reason| run.warnings.push(format!("no spectra are shown: {reason}")))
                .ok()
        });
        Self {
            run,
            evidence,
            options: options.clone(),
            comparison: comparison.map_or_else(OnceLock::new, OnceLock::from),
        }
    }

    /// Runs the compared methods, unless they have been.
    pub(crate) fn comparison(&self) -> &Comparison {
        if let Some(comparison) = self.compared() {
            return comparison;
        }
        // They run on the thread pool, whose other jobs must not wait for this cell meanwhile.
        let fresh = Comparison::of(&self.run, &self.options);
        self.comparison.get_or_init(|| fresh)
    }

    /// `None` if they have not been run.
    pub(crate) fn compared(&self) -> Option<&Comparison> {
        self.comparison.get()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn has_failed(&self) -> bool {
        self.run.has_failed(&self.options)
    }
}

/// The column of features.csv that follows a fault.
pub(crate) fn feature_name(fault: Fault) -> &'static str {
    if Fault::LOCATED.contains(&fault) {
        fault.name()
    } else {
        "rms"
    }
}
