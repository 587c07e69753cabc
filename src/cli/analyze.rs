//! `bearing-rul analyze`.

use std::io;
use std::path::{Path, PathBuf};

use super::flags::{Output, Usage};
use super::run_flags::RunFlags;
use super::watch::untangle;
use super::{console, invocation};
use crate::analyze::{Conclusion, Placed, Plant, Reports, Verdict, for_machines, placed};
use crate::monitor::State;
use crate::pipeline::{Options, Source, Sources, name_of};
use crate::report;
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
    /// Among more than 50 machines, draw the reports of those without damage or attention too
    #[arg(long, conflicts_with = "no_report")]
    all_reports: bool,
    #[command(flatten)]
    flags: RunFlags,
}

pub(super) fn run(
    Args {
        dir,
        failed,
        all_reports,
        flags,
    }: Args,
) -> anyhow::Result<()> {
    if dir.is_file() && flags.history.is_some() {
        return Err(Usage(OWN_HISTORY.to_owned()).into());
    }
    let job = Job {
        options: Options {
            failed,
            ..flags.options()?
        },
        output: &flags.output,
        drawn: !flags.no_report,
        all_reports,
        preface: String::new(),
    };
    let history = flags.history.as_deref().map(History::open).transpose()?;
    let (state, attention, written) = job.analyze(&dir, history)?;
    if let Err(reached) = flags.check(state, attention) {
        written.unwrap_or_else(|error| console::warn(&error.to_string()));
        return Err(reached.into());
    }
    Ok(written?)
}

pub(super) struct Job<'a> {
    pub(super) options: Options,
    pub(super) output: &'a Output,
    pub(super) drawn: bool,
    pub(super) all_reports: bool,
    /// What the terminal says before the verdict.
    pub(super) preface: String,
}

impl Job<'_> {
    /// Gives the worst state, whether there is attention, and whether the results were written. The
    /// verdict is printed even if they were not.
    pub(super) fn analyze(
        &self,
        path: &Path,
        mut history: Option<History>,
    ) -> anyhow::Result<(State, bool, io::Result<()>)> {
        let (output, command) = (self.output, invocation::command());
        let sources = Sources::find(path, &self.options)?;
        if history.is_some() && sources.first().is_table() {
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
                let (one, written) = self.machine(
                    *source,
                    history.as_mut(),
                    self.reports(1),
                    &output.out,
                    &mut console::note,
                )?;
                let summary = &one.summary;
                self.print(summary, written.is_ok(), || report::run::text(summary))?;
                return Ok((
                    summary.now.state,
                    !summary.now.attention.is_empty(),
                    written,
                ));
            }
        };
        let reports = self.reports(sources.len());
        let assess = |(place, folder, source): Placed, history: Option<&mut History>| {
            // A table's machines end in any order, so their notes wait.
            let (name, waits, mut notes) = (source.name.clone(), source.is_table(), Vec::new());
            let note = &mut |text: &str| match waits {
                true => notes.push(text.to_owned()),
                false => console::note(text),
            };
            let (outcome, written) =
                match self.machine(source, history, reports, &output.out.join(&folder), note) {
                    Ok((one, written)) => (Ok(one), written),
                    Err(error) => {
                        note(&console::warning(&format!(
                            "{name} is not analyzed: {error:#}"
                        )));
                        (Err(format!("{error:#}")), Ok(()))
                    }
                };
            (Verdict::new(place, &name, &folder, outcome), written, notes)
        };
        let assessed = match &mut history {
            Some(history) => (placed(sources).map(|one| assess(one, Some(history)))).collect(),
            None => for_machines(sources, |one| assess(one, None)),
        };
        let (mut written, mut verdicts) = (Ok(()), Vec::new());
        for (verdict, own, notes) in assessed {
            notes.iter().for_each(|text| console::note(text));
            written = written.and(own);
            verdicts.push(verdict);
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

    fn reports(&self, machines: usize) -> Reports {
        match self.drawn {
            true => Reports::among(machines, self.all_reports),
            false => Reports::None,
        }
    }

    /// Analyzes one machine and writes its results. `note` takes the lines for standard error.
    fn machine(
        &self,
        source: Source,
        history: Option<&mut History>,
        reports: Reports,
        out: &Path,
        note: &mut dyn FnMut(&str),
    ) -> anyhow::Result<(Conclusion, io::Result<()>)> {
        let (options, title) = (
            source.options(&self.options, Some(out)),
            source.name.clone(),
        );
        let account = source.account.clone();
        let one = console::counting(&title, |progress| -> anyhow::Result<Conclusion> {
            let Some(history) = history else {
                return Ok(Conclusion::of(&source, &options, reports, progress)?);
            };
            let (run, verdict) =
                run_with_history(source, options.clone(), history, progress).map_err(untangle)?;
            let mut one = Conclusion::of_run(run, &options, reports);
            one.summary.now = verdict.unwrap_or(one.summary.now);
            Ok(one)
        })?;
        let (read, all) = (one.outline().files_read, one.outline().said.len());
        if read < all {
            note(&format!(
                "{title}: read {read} of {all} files; the cache held the others"
            ));
        }
        for warning in (one.summary.warnings.iter()).filter(|own| !account.warnings.contains(own)) {
            note(&console::warning(&format!("{title}: {warning}")));
        }
        let written = one.write(&title, &invocation::command(), out);
        Ok((one, written))
    }
}
