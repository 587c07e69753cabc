//! Unattended running: folders, tables and live sources, followed into a history, alarms and hooks.
//!
//! One thread owns the history and every machine, and works in rounds: it takes in what has come,
//! reviews the machines that this has touched, commits, and only then answers the senders and runs
//! the hooks. The network and the result files have a thread each, and read a [`view`] of it.

mod alarms;
mod demo;
mod desk;
mod error;
mod events;
mod folder;
mod hindrances;
mod history;
mod hooks;
mod inbox;
mod intake;
mod ledger;
mod net;
mod outputs;
mod rigs;
mod roster;
mod rounds;
mod scribe;
mod site;
mod station;
mod view;

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::attention::{AttentionKind, Notice};
use crate::pipeline::{self, Options, Progress, Run, Source};
use crate::report::run::Line;
use crate::report::summary::Assessment;

pub(crate) use error::Error;
use folder::Folder;
pub(crate) use history::History;
pub(crate) use hooks::{Commands, MQTT_PASSWORD, MQTT_USER, TOKEN};
use ledger::Ledger;
pub(crate) use net::{Credentials, Network, Server, Subscription, Tls, VerdictTopic};
pub(crate) use rounds::Watch;

/// Whoever is told what a watch finds.
pub(crate) trait Listener {
    fn line(&self, line: &Line, of_plant: bool) -> io::Result<()>;
    /// The same warning may come again and again.
    fn warn(&self, machine: &str, text: &str);
    /// Runs `work`, which may take a while.
    fn counting(&self, machine: &str, work: &mut dyn FnMut(Progress));
}

/// What a watch is to do.
pub(crate) struct Routine {
    /// A folder or a table.
    pub(crate) path: Option<PathBuf>,
    pub(crate) out: PathBuf,
    pub(crate) network: Network,
    pub(crate) options: Options,
    /// How long a file must stay unchanged to count as whole.
    pub(crate) settle: Duration,
    /// Readings that are this much older than their machine's latest are thinned.
    pub(crate) keep_s: Option<f64>,
    pub(crate) commands: Commands,
    /// The command line, and whether there are plots and pages.
    pub(crate) command: String,
    pub(crate) drawn: bool,
}

impl Routine {
    pub(crate) fn is_live(&self) -> bool {
        self.network.server.is_some() || !self.network.subscriptions.is_empty()
    }
}

/// Attention to something that puts verdicts out of date.
fn hindrance(text: String) -> Notice {
    Notice {
        kind: AttentionKind::Stale,
        text,
    }
}

/// A machine's run: what the history holds of it, and what its folder adds. Where the history has
/// been thinned, the run no longer shows the verdict, which then comes beside it.
pub(crate) fn run_with_history(
    source: Source,
    options: Options,
    history: &mut History,
    progress: Progress,
) -> Result<(Run, Option<Assessment>), Error> {
    let (mut folder, mut ledger) = (Folder::new(source, &options, None, Duration::ZERO), None);
    (folder.poll(history, &mut ledger, &options, &|work| work(progress))).transpose()?;
    let ledger = ledger.ok_or_else(|| Error::Gone(folder.source.path.display().to_string()))?;
    let (id, recipe) = (ledger.machine.id, folder.recipe(&ledger));
    history.commit_at_last();
    let mut run = (recipe.follow(history.kept(id, 0..usize::MAX)?)?).checked(&recipe.path())?;
    run.files_read = run.snapshots.len();
    run.warnings
        .extend(history.failure().map(|(cause, _)| cause));
    let file = |index| history.file(id, index).unwrap_or_default();
    let thinned = ledger
        .monitor()
        .filter(|_| ledger.machine.facts.thinned > 0);
    Ok((
        run,
        thinned.map(|monitor| Assessment::of(monitor, &file, None)),
    ))
}

/// Hands over the name and the run of each machine of a history that is learned from, with its posted
/// events. A watch may be using the file, which stays as it is.
pub(crate) fn stored_runs(
    path: &Path,
    options: &Options,
    take: &mut dyn FnMut(&str, Result<Run, pipeline::Error>),
) -> Result<(), Error> {
    let mut history = History::read_only(path)?;
    for row in history.claim(|row| options.learns_from(&row.name)) {
        let ledger = Ledger::new(row, &history)?;
        let (recipe, rows) = (
            ledger.recipe(options),
            history.kept(ledger.machine.id, 0..usize::MAX)?,
        );
        take(
            &ledger.machine.name,
            recipe
                .follow(rows)
                .and_then(|run| run.with_verdict(&recipe.path())),
        );
    }
    Ok(())
}
