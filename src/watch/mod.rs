//! Unattended running: one machine or a plant, followed as its loggers write.
//!
//! The order of each round is that of importance: the history, the lines, the hooks, the files.

mod arrivals;
mod history;
mod hooks;
mod identity;
mod journal;
mod ledger;
mod lookout;
mod station;

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::monitor::State;
use crate::pipeline::{self, Options, Progress, Run, Source, Sources, name_of};
use crate::recording::InputError;
use crate::report::run::Line;
use crate::report::summary::{Plant, folder_for};
use crate::report::{self, Presentation};

pub(crate) use history::History;
use history::HistoryError;
pub(crate) use hooks::Commands;
use hooks::Hooks;
use ledger::{Ledger, Told};
use lookout::{FolderClock, Scope, Settling};
use station::Station;

/// Reports are redrawn for at most this long before the machines are looked at again.
const DRAWING: Duration = Duration::from_secs(1);
/// The plant's table is written at most this often.
const TABLE: Duration = Duration::from_secs(1);
/// How often a folder is asked for new machines although its time has not changed.
const SEARCH: Duration = Duration::from_secs(60);
/// At the end of a watch, how often a command that runs is asked whether it has ended.
const HOOK_POLL: Duration = Duration::from_millis(20);
/// The longest wait between rounds, which news may be late by; and the same while a command runs.
const LONGEST_PAUSE: Duration = Duration::from_secs(5);
const BUSY_PAUSE: Duration = Duration::from_millis(200);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Analysis(#[from] pipeline::Error),
    #[error(transparent)]
    History(#[from] HistoryError),
    #[error(transparent)]
    Output(io::Error),
}

impl Error {
    /// Whether the first snapshots will mend it.
    fn passes(&self) -> bool {
        use pipeline::Error::{Input, NoneUsable};
        matches!(
            self,
            Self::Analysis(
                NoneUsable { .. } | Input(InputError::Empty { .. } | InputError::Unreadable { .. })
            )
        )
    }
}

/// Whoever is told what a watch finds.
pub(crate) trait Listener {
    fn line(&self, line: &Line, of_plant: bool) -> io::Result<()>;
    /// The same warning may come again and again.
    fn warn(&self, machine: &str, text: &str);
    /// Runs `work`, which may take a while.
    fn counting(&self, machine: &str, work: &mut dyn FnMut(Progress));
}

/// What a watch does for every machine.
pub(crate) struct Routine {
    pub(crate) options: Options,
    /// How long a file must stay unchanged to count as whole.
    pub(crate) settle: Duration,
    pub(crate) commands: Commands,
    /// The command line, and whether there are plots and pages.
    pub(crate) command: String,
    pub(crate) drawn: bool,
}

pub(crate) struct Watch {
    folder: PathBuf,
    out: PathBuf,
    routine: Routine,
    history: History,
    hooks: Hooks,
    stations: Vec<Station>,
    is_plant: bool,
    clock: FolderClock,
    search_at: Instant,
    /// The folders of the machines' results.
    taken: HashSet<String>,
    /// Whether the plant's table is behind, and from when it may be written.
    table: (bool, Instant),
}

impl Watch {
    pub(crate) fn new(
        folder: &Path,
        out: &Path,
        mut history: History,
        routine: Routine,
    ) -> Result<Self, Error> {
        history.hasten_calls()?;
        Ok(Self {
            folder: folder.to_owned(),
            out: out.to_owned(),
            routine,
            history,
            hooks: Hooks::default(),
            stations: Vec::new(),
            is_plant: false,
            clock: FolderClock::default(),
            search_at: Instant::now(),
            taken: HashSet::new(),
            table: (false, Instant::now()),
        })
    }

    /// Looks at every machine once. Only a single machine that has never worked ends the watch:
    /// one that has outlives a lost share or a half-written manifest.
    pub(crate) fn round(
        &mut self,
        listener: &dyn Listener,
        stop: &dyn Fn() -> bool,
    ) -> Result<(), Error> {
        self.find_machines()?;
        for number in (0..self.stations.len()).take_while(|_| !stop()) {
            let station = &mut self.stations[number];
            let changed = match station.poll(&mut self.history, &self.routine, listener) {
                Err(Error::Output(error)) => return Err(Error::Output(error)),
                Err(error) => {
                    station.warn(listener, &error.to_string());
                    false
                }
                Ok(changed) => changed,
            };
            let is_fatal = !self.is_plant && station.now.is_none();
            if let Some(error) = station.error.take_if(|error| is_fatal && !error.passes()) {
                return Err(error);
            }
            if let Some(error) = station.error.as_ref().filter(|_| changed) {
                station.warn(listener, &format!("{error}; still watching"));
            }
            self.table.0 |= changed;
            if changed {
                self.run_hooks(listener, None);
            }
        }
        self.run_hooks(listener, None);
        self.write_table(listener, true);
        let started = Instant::now();
        let behind = self
            .stations
            .iter_mut()
            .filter(|station| station.wants_redraw(true));
        for station in behind.take_while(|_| started.elapsed() < DRAWING) {
            station.redraw(&self.history, &self.routine, listener);
        }
        self.history.reattach(false);
        Ok(())
    }

    /// Until it has a snapshot, a folder may yet turn out to hold machines.
    fn find_machines(&mut self) -> Result<(), Error> {
        let is_settled =
            !self.is_plant && self.stations.iter().any(|station| station.now.is_some());
        let is_due = !self.is_plant
            || self.clock.has_changed(&self.folder)
            || Instant::now() >= self.search_at;
        if is_settled || !is_due {
            return Ok(());
        }
        self.search_at = Instant::now() + SEARCH;
        match Sources::find(&self.folder, &self.routine.options)? {
            Sources::Machine(source) if self.stations.is_empty() => {
                self.stations
                    .push(Station::new(*source, self.out.clone(), &self.routine));
            }
            Sources::Machine(_) => {}
            Sources::Plant(sources) => {
                if !std::mem::replace(&mut self.is_plant, true) {
                    self.stations.clear();
                }
                let known: HashSet<String> = self
                    .stations
                    .iter()
                    .map(|one| one.name().to_owned())
                    .collect();
                for source in sources
                    .into_iter()
                    .filter(|source| !known.contains(&source.name))
                {
                    let out = self.out.join(folder_for(&source.name, &mut self.taken));
                    self.stations.push(Station::new(source, out, &self.routine));
                }
            }
        }
        Ok(())
    }

    fn run_hooks(&mut self, listener: &dyn Listener, due_by_unix_s: Option<f64>) {
        let outcome = self
            .hooks
            .tick(&self.routine.commands, &mut self.history, due_by_unix_s);
        for warning in self
            .history
            .warnings
            .drain(..)
            .chain(outcome.err().map(|error| error.to_string()))
        {
            listener.warn("", &warning);
        }
    }

    fn write_table(&mut self, listener: &dyn Listener, in_time: bool) {
        let (is_behind, from) = self.table;
        if !(self.is_plant && is_behind) || (in_time && Instant::now() < from) {
            return;
        }
        let plant = Plant::ranked(self.stations.iter().map(Station::row).collect());
        let shown = Presentation {
            title: &name_of(&self.folder),
            command: &self.routine.command,
            drawn: self.routine.drawn,
        };
        let outcome = report::plant::write(&plant, shown, &self.out);
        self.table = (outcome.is_err(), Instant::now() + TABLE);
        outcome.unwrap_or_else(|error| listener.warn("", &error.to_string()));
    }

    /// How long to wait before the next round.
    pub(crate) fn pause(&self) -> Duration {
        let usual = (self.routine.settle / 2).min(LONGEST_PAUSE);
        if self
            .stations
            .iter()
            .any(|station| station.wants_redraw(true))
        {
            Duration::ZERO
        } else if self.hooks.is_busy() {
            usual.min(BUSY_PAUSE)
        } else {
            usual
        }
    }

    /// How long every file has been whole and taken in.
    pub(crate) fn idle(&self) -> Option<Duration> {
        let since: Option<Vec<Instant>> = self.stations.iter().map(Station::idle_since).collect();
        Some(
            since?
                .into_iter()
                .max()?
                .elapsed()
                .saturating_sub(self.routine.settle),
        )
    }

    /// The worst state, and whether any machine has attention.
    pub(crate) fn worst(&self) -> (State, bool) {
        let verdicts = || {
            self.stations
                .iter()
                .filter_map(|station| station.now.as_ref())
        };
        let is_lost = self
            .stations
            .iter()
            .any(|station| station.error.as_ref().is_some_and(|error| !error.passes()));
        let state = verdicts()
            .map(|now| now.state)
            .max()
            .unwrap_or(State::Healthy);
        (
            state,
            is_lost || verdicts().any(|now| !now.attention.is_empty()),
        )
    }

    /// Brings all files up to date, and gives each call that is due its try; one that fails stays
    /// in the history for the next start. Gives whether all results are on the disk.
    pub(crate) fn finish(&mut self, listener: &dyn Listener) -> bool {
        let ending_unix_s = history::unix_s();
        for station in self
            .stations
            .iter_mut()
            .filter(|station| station.wants_redraw(false))
        {
            station.redraw(&self.history, &self.routine, listener);
        }
        self.write_table(listener, false);
        self.run_hooks(listener, Some(ending_unix_s));
        while self.hooks.is_busy() {
            std::thread::sleep(HOOK_POLL);
            self.run_hooks(listener, Some(ending_unix_s));
        }
        self.history.reattach(true);
        self.stations.iter().all(Station::is_written) && !self.history.is_in_memory()
    }
}

/// A machine's run: what the history holds of it, and what its folder adds.
pub(crate) fn run_with_history(
    source: Source,
    options: Options,
    history: &mut History,
    progress: Progress,
) -> Result<Run, Error> {
    let mut ledger = Ledger::new(source, options, Told::default());
    ledger.sync(
        history,
        Scope::All,
        &mut Settling::new(Duration::ZERO),
        progress,
    )?;
    let mut run = ledger.run(history)?;
    run.files_read = run.listing.snapshots.len();
    run.warnings.append(&mut history.warnings);
    Ok(run)
}
