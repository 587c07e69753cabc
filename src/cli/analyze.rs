//! `bearing-rul analyze`.

use std::path::{Path, PathBuf};

use super::flags::{Output, Usage};
use super::run_flags::RunFlags;
use super::watch::untangle;
use super::{console, invocation};
use crate::analyze::{Analysis, Plant, Verdict, with_folders};
use crate::monitor::State;
use crate::pipeline::{Options, Source, Sources, name_of};
use crate::watch::{History, run_with_history};

const OWN_HISTORY: &str = "--history keeps snapshots; a table is its own history";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  bearing-rul analyze pump-7 --fs 25600 --rpm 1480 --bearing 6205
  bearing-rul analyze plant --fleet fleet.json --horizon 30d --fail-on attention
  bearing-rul analyze historian.csv --machine-class group2-rigid")]
pub(super) struct Args {
    /// Folder of snapshots, in sub-folders or not; or a table of overall levels, or a folder of tables
    dir: PathBuf,
    /// The run ended in failure: score the forecasts against it
    #[arg(long)]
    failed: bool,
    #[command(flatten)]
    flags: RunFlags,
}

pub(super) fn run(Args { dir, failed, flags }: Args) -> anyhow::Result<()> {
    if dir.is_file() && flags.history.is_some() {
        return Err(Usage(OWN_HISTORY.to_owned()).into());
    }
    let mut job = Job {
        options: Options {
            failed,
            ..flags.options()?
        },
        output: &flags.output,
        history: flags.history.as_deref().map(History::open).transpose()?,
        drawn: !flags.no_report,
        preface: String::new(),
    };
    let (state, attention, written) = job.analyze(&dir)?;
    if let Err(reached) = flags.check(state, attention) {
        written.unwrap_or_else(|error| console::warn(&error.to_string()));
        return Err(reached.into());
    }
    Ok(written?)
}

pub(super) struct Job<'a> {
    pub(super) options: Options,
    pub(super) output: &'a Output,
    pub(super) history: Option<History>,
    pub(super) drawn: bool,
    /// What the terminal says before the verdict.
    pub(super) preface: String,
}

impl Job<'_> {
    /// Gives the worst state, whether there is attention, and whether the results were written. The
    /// verdict is printed even if they were not.
    pub(super) fn analyze(
        &mut self,
        path: &Path,
    ) -> anyhow::Result<(State, bool, std::io::Result<()>)> {
        let (output, command) = (self.output, invocation::command());
        let sources = Sources::find(path, &self.options)?;
        if self.history.is_some() && sources.first().is_table() {
            return Err(Usage(OWN_HISTORY.to_owned()).into());
        }
        let account = &sources.first().account;
        account
            .understood
            .iter()
            .for_each(|line| console::note(line));
        account
            .warnings
            .iter()
            .for_each(|warning| console::warn(warning));
        let sources = match sources {
            Sources::Plant(sources) => sources,
            Sources::Machine(source) => {
                let (analysis, written) = self.machine(*source, &output.out)?;
                let summary = &analysis.summary;
                self.print(summary, written.is_ok(), || analysis.text())?;
                return Ok((
                    summary.now.state,
                    !summary.now.attention.is_empty(),
                    written,
                ));
            }
        };
        let (mut written, mut verdicts) = (Ok(()), Vec::new());
        for (place, folder, source) in with_folders(sources) {
            let name = source.name.clone();
            let outcome = match self.machine(source, &output.out.join(&folder)) {
                Ok((analysis, outcome)) => {
                    written = written.and(outcome);
                    Ok(analysis)
                }
                Err(error) => {
                    console::warn(&format!("{name} is not analyzed: {error:#}"));
                    Err(format!("{error:#}"))
                }
            };
            verdicts.push(Verdict::new(place, &name, &folder, outcome));
        }
        let plant = Plant::rank(name_of(path), verdicts);
        let Some(worst) = plant.table.worst() else {
            anyhow::bail!(
                "no machine in {} could be analyzed; the warnings above say why",
                path.display()
            );
        };
        let written = written.and(plant.present(&command, self.drawn, &output.out));
        self.print(&plant.table, written.is_ok(), || plant.text())?;
        Ok((worst, plant.table.needs_attention(), written))
    }

    fn print(
        &self,
        json: &impl serde::Serialize,
        written: bool,
        text: impl FnOnce() -> String,
    ) -> anyhow::Result<()> {
        match (self.output.json, self.drawn && written) {
            (true, _) | (_, true) => {
                console::result(self.output, json, || self.preface.clone() + &text())
            }
            _ => Ok(console::print(&(self.preface.clone() + &text()))?),
        }
    }

    /// Analyzes one machine and writes its results.
    fn machine(
        &mut self,
        source: Source,
        out: &Path,
    ) -> anyhow::Result<(Analysis, std::io::Result<()>)> {
        let (options, title) = (
            source.options(&self.options, Some(out)),
            source.name.clone(),
        );
        let account = source.account.clone();
        let (run, verdict) = console::counting(&title, |progress| match &mut self.history {
            Some(history) => {
                run_with_history(source, options.clone(), history, progress).map_err(untangle)
            }
            None => Ok((source.run(&options, progress)?, None)),
        })?;
        let read = run.files_read;
        let mut analysis = Analysis::of(title.clone(), run, &options);
        let all = analysis.summary.now.snapshots;
        if let Some(verdict) = verdict {
            analysis.summary.now = verdict;
        }
        if read < all {
            console::note(&format!(
                "{title}: read {read} of {all} files; the cache held the others"
            ));
        }
        for warning in analysis
            .warnings()
            .iter()
            .filter(|one| !account.warnings.contains(one))
        {
            console::warn(&format!("{title}: {warning}"));
        }
        let written = analysis.present(&invocation::command(), self.drawn, out);
        Ok((analysis, written))
    }
}
