//! One machine, followed in no more detail than its files will need.

#[cfg(feature = "cli")]
use std::{io, path::Path};

use crate::monitor::Status;
use crate::parallel;
use crate::pipeline::comparison::Comparison;
use crate::pipeline::{Analysis, Error, Options, Outline, Progress, Run, Source};
use crate::report::folders::Folders;
use crate::report::summary::Summary;
#[cfg(feature = "cli")]
use crate::{pipeline::rows::Said, report};

/// Among more machines than this, nobody opens the reports of the calm ones.
#[cfg(feature = "cli")]
const MOST_DRAWN: usize = 50;

/// Which machines get plots and a page.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reports {
    None,
    /// Those with damage or attention.
    #[cfg(feature = "cli")]
    Due,
    #[cfg(feature = "cli")]
    All,
}

impl Reports {
    /// `all` is whether the user has asked for every one.
    #[cfg(feature = "cli")]
    pub(crate) fn among(machines: usize, all: bool) -> Self {
        if all || machines <= MOST_DRAWN {
            Self::All
        } else {
            Self::Due
        }
    }

    /// With no status, whether it is drawn whatever that may be.
    #[cfg_attr(not(feature = "cli"), expect(unused_variables))]
    fn include(self, status: Option<&Status>) -> bool {
        match self {
            Self::None => false,
            #[cfg(feature = "cli")]
            Self::Due => status.is_some_and(|status| !Said::of(status).is_calm()),
            #[cfg(feature = "cli")]
            Self::All => true,
        }
    }
}

enum Findings {
    Whole(Box<Analysis>),
    Brief(
        Box<Outline>,
        #[cfg_attr(not(feature = "cli"), expect(dead_code))] Option<Comparison>,
    ),
}

pub(crate) struct Conclusion {
    findings: Findings,
    pub(crate) summary: Summary,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    reports: Reports,
}

impl Conclusion {
    /// `options` are those that [`Source::options`] gave.
    pub(crate) fn of(
        source: &Source,
        options: &Options,
        reports: Reports,
        progress: Progress,
    ) -> Result<Self, Error> {
        // Only its verdict tells whether a machine of a large plant must be followed again, in full.
        let outline = match reports.include(None) {
            true => None,
            false => source.outline(options)?,
        };
        let Some(outline) = outline.filter(|one| !reports.include(Some(one.status()))) else {
            let run = source.run(options, progress)?;
            return Ok(Self::of_run(run, options, reports));
        };
        let comparison = Comparison::if_wanted(&outline, options);
        Ok(Self {
            summary: Summary::of_outline(&outline, comparison.as_ref(), options),
            findings: Findings::Brief(outline.into(), comparison),
            reports,
        })
    }

    pub(crate) fn of_run(run: Run, options: &Options, reports: Reports) -> Self {
        let mut options = options.clone();
        options.compare |= reports.include(Some(run.status()));
        let analysis = Analysis::of(run, &options);
        Self {
            summary: Summary::of(&analysis),
            findings: Findings::Whole(analysis.into()),
            reports,
        }
    }

    pub(crate) fn outline(&self) -> &Outline {
        match &self.findings {
            Findings::Whole(analysis) => &analysis.run,
            Findings::Brief(outline, _) => outline,
        }
    }
}

#[cfg(feature = "cli")]
impl Conclusion {
    fn is_drawn(&self) -> bool {
        self.reports.include(Some(self.outline().status()))
    }

    /// Whether its report is left out of a large plant's.
    pub(super) fn is_spared(&self) -> bool {
        self.reports == Reports::Due && !self.is_drawn()
    }

    pub(crate) fn write(&self, title: &str, command: &str, out: &Path) -> io::Result<()> {
        let shown = report::Presentation {
            title,
            command,
            drawn: self.is_drawn(),
        };
        match &self.findings {
            Findings::Whole(analysis) => report::run::write(analysis, &self.summary, shown, out),
            Findings::Brief(outline, comparison) => {
                report::run::write_undrawn(outline, comparison.as_ref(), &self.summary, out)
            }
        }
    }
}

/// A machine with its place in the plant, and the folder of its results.
pub(crate) type Placed = (usize, String, Source);

/// A table's machines are followed side by side. One with snapshots keeps all threads busy by itself.
pub(crate) fn for_machines<T: Send>(
    sources: Vec<Source>,
    job: impl Fn(Placed) -> T + Sync,
) -> Vec<T> {
    match sources.iter().all(Source::is_table) {
        true => parallel::map(placed(sources), job),
        false => placed(sources).map(job).collect(),
    }
}

pub(crate) fn placed(sources: Vec<Source>) -> impl Iterator<Item = Placed> {
    let mut folders = Folders::default();
    (sources.into_iter().enumerate())
        .map(move |(place, source)| (place, folders.claim(&source.name), source))
}
