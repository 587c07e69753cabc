//! A folder of snapshots through a [`Monitor`](crate::monitor::Monitor), with what a report needs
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
pub(crate) mod quality;
mod run;
mod source;
#[cfg(test)]
mod tests;

use crate::bearing::Fault;
use crate::monitor::smoothing::trailing_median;
use crate::monitor::{Status, paper};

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
pub(crate) use run::Run;
pub(crate) use source::{Source, Sources, name_of};

/// The version of the results.
pub(crate) const FORMAT: u32 = 1;

pub(crate) struct Analysis {
    pub(crate) run: Run,
    /// The fault whose feature is followed in the verdict's channel.
    pub(crate) followed: Fault,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) comparison: Comparison,
    /// Whether the last usable snapshot is the failure.
    pub(crate) failed: bool,
}

impl Analysis {
    pub(crate) fn of(mut run: Run, options: &Options) -> Self {
        let failed = options.failed || run.listing.failed;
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
            || Comparison::of(&run, options, failed),
        );
        let evidence = evidence.and_then(|evidence| {
            evidence
                .inspect_err(|reason| run.warnings.push(format!("no spectra are shown: {reason}")))
                .ok()
        });
        Self {
            followed: options.settings.followed(run.status().fault),
            run,
            evidence,
            comparison,
            failed,
        }
    }

    /// What is known after the latest snapshot.
    pub(crate) fn status(&self) -> &Status {
        self.run.status()
    }

    /// The verdict's feature, raw and smoothed by a trailing median.
    pub(crate) fn feature(&self) -> (Vec<f64>, Vec<f64>) {
        let raw = self.run.feature(self.status().channel, self.followed);
        let smoothed = trailing_median(&raw, paper::SMOOTHING);
        (raw, smoothed)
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
