//! One machine under watch: its lines and its hooks first, and then its files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::history::{History, Hook, unix_s};
use super::journal::Change;
use super::ledger::{Ledger, Told};
use super::lookout::{Lookout, Scope};
use super::{Error, Listener, Routine};
use crate::attention::Notice;
use crate::monitor::State;
use crate::pipeline::{Analysis, Source};
use crate::report::summary::{Assessment, Machine, Summary};
use crate::report::{self, Presentation};

/// The report is redrawn at most this often; less often if that would take more than one part in
/// the second number of the time.
const REDRAW: (Duration, u32) = (Duration::from_secs(60), 20);
/// What a watch without a history kept of what it had told.
const BOOKMARK: &str = "watch.json";

pub(super) struct Station {
    pub(super) ledger: Ledger,
    lookout: Lookout,
    out: PathBuf,
    /// Why the latest listing failed.
    pub(super) error: Option<Error>,
    pub(super) now: Option<Assessment>,
    /// As last written, while the CSV files hold every row.
    summary: Option<Box<Summary>>,
    /// Whether the report is behind the verdict, and from when it may be redrawn.
    is_behind: bool,
    redraw_at: Instant,
}

impl Station {
    pub(super) fn new(source: Source, out: PathBuf, routine: &Routine) -> Self {
        let options = source.options(&routine.options, Some(&out));
        let mut lookout = Lookout::new(&source.path, routine.settle);
        lookout.guide_by(source.rig_files(&routine.options).into_iter());
        Self {
            ledger: Ledger::new(source, options, read_bookmark(&out).unwrap_or_default()),
            lookout,
            out,
            error: None,
            now: None,
            summary: None,
            is_behind: false,
            redraw_at: Instant::now(),
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.ledger.source.name
    }

    /// Since when nothing has happened; `None` while a file waits.
    pub(super) fn idle_since(&self) -> Option<Instant> {
        self.lookout
            .is_done()
            .then_some(self.lookout.settling.active_at)
    }

    /// Takes in what has arrived and tells of it. Gives whether its row of the plant has changed.
    pub(super) fn poll(
        &mut self,
        history: &mut History,
        routine: &Routine,
        listener: &dyn Listener,
    ) -> Result<bool, Error> {
        let newest = (self.ledger.journal.tail.last()).map(|latest| latest.file.as_str());
        let scope = self.lookout.look(newest);
        let was_listed = scope.is_some();
        if let Some(scope) = scope {
            self.sync(history, scope, routine, listener);
        }
        let journal = &self.ledger.journal;
        let (Some(machine), Some(monitor)) = (&self.ledger.machine, journal.monitor()) else {
            return Ok(was_listed);
        };
        let overdue = monitor.overdue(unix_s() - machine.arrived_unix_s);
        let told = self.now.as_ref().map(|now| now.attention.len());
        if matches!(journal.change, Change::None)
            && told == Some(monitor.status().attention.len() + usize::from(overdue.is_some()))
        {
            return Ok(was_listed);
        }
        let (id, due) = (
            machine.id,
            monitor.snapshots() - usize::from(journal.may_be_unfinished()),
        );
        let now = Assessment::of(
            monitor,
            &|index| history.file(id, index).unwrap_or_default(),
            overdue,
        );
        // A kill between the two repeats a line, and never loses one.
        for line in history.unprinted(id, due)? {
            listener
                .line(&line, self.ledger.source.is_in_plant())
                .map_err(Error::Output)?;
            history.mark_printed(id, line.index)?;
        }
        let is_news = self.report(history, &now, routine)?;
        self.now = Some(now);
        self.is_behind = true;
        let change = std::mem::take(&mut self.ledger.journal.change);
        match self.append(change) {
            Ok(()) if !is_news => {}
            // A hook may well send the report on.
            _ if is_news => self.redraw(history, routine, listener),
            outcome => outcome.unwrap_or_else(|error| self.warn(listener, &error.to_string())),
        }
        Ok(true)
    }

    fn sync(
        &mut self,
        history: &mut History,
        scope: Scope,
        routine: &Routine,
        listener: &dyn Listener,
    ) {
        if scope == Scope::All {
            self.ledger.options = self
                .ledger
                .source
                .options(&routine.options, Some(&self.out));
        }
        let (name, mut outcome) = (self.name().to_owned(), None);
        listener.counting(&name, &mut |progress| {
            outcome = Some(self.ledger.sync(
                history,
                scope.clone(),
                &mut self.lookout.settling,
                progress,
            ));
        });
        let (scope, took) = match outcome.transpose() {
            Ok(listed) => {
                self.error = None;
                listed.unwrap_or((scope, Duration::ZERO))
            }
            Err(error) => {
                self.error = Some(error);
                (Scope::All, Duration::ZERO)
            }
        };
        self.lookout.listed(&scope, took);
        let manifest = self
            .ledger
            .listing
            .as_ref()
            .and_then(|listing| listing.manifest.clone());
        self.lookout.guide_by(manifest.into_iter());
        (self.ledger.conflicts()).for_each(|conflict| self.warn(listener, conflict));
        if self.ledger.journal.monitor().is_some()
            && self.lookout.is_done()
            && self.ledger.told.state.is_some()
            && !history.is_in_memory()
        {
            // The history now holds all that the bookmark did.
            self.ledger.told = Told::default();
            let _ = std::fs::remove_file(self.out.join(BOOKMARK));
        }
    }

    /// Queues the hooks. Gives whether the state has changed, or a new kind of attention has come.
    fn report(
        &mut self,
        history: &mut History,
        now: &Assessment,
        routine: &Routine,
    ) -> Result<bool, Error> {
        let Some(machine) = &mut self.ledger.machine else {
            return Ok(false);
        };
        let reported = (now.state, Notice::kinds(&now.attention));
        if machine.reported == reported {
            return Ok(false);
        }
        let (previous, kinds) = machine.reported.clone();
        let is_new = |notice: &Notice| !kinds.split(' ').any(|kind| kind == notice.kind.name());
        let news = [
            (previous != now.state, Hook::OnChange),
            (now.attention.iter().any(is_new), Hook::OnAttention),
        ];
        let news: Vec<Hook> = news
            .into_iter()
            .filter_map(|(is_news, hook)| is_news.then_some(hook))
            .collect();
        let hooks: Vec<Hook> = news
            .iter()
            .copied()
            .filter(|&hook| routine.commands.of(hook).is_some())
            .collect();
        let environment = environment(&machine.name, now, previous, &self.out);
        let told = super::history::MachineRow {
            reported,
            ..machine.clone()
        };
        history.report(&told, &hooks, &environment)?;
        *machine = told;
        Ok(!news.is_empty())
    }

    /// Brings the CSV files and the verdict in summary.json up to date, at a cost that does not grow.
    fn append(&mut self, change: Change) -> std::io::Result<()> {
        let summary = self
            .summary
            .take()
            .filter(|summary| !matches!(change, Change::Rebuilt) && summary.scores.is_empty());
        let (Some(mut summary), Some(now)) = (summary, &self.now) else {
            self.redraw_at = Instant::now();
            return Ok(());
        };
        if let Change::Appended(tables) = change {
            for (name, table) in tables.files() {
                table.append_csv(&self.out.join(name))?;
            }
        }
        summary.now = now.clone();
        report::run::write_summary(&summary, &self.out)?;
        self.summary = Some(summary);
        Ok(())
    }

    /// Whether the report is behind, and with `in_time` whether it may be redrawn yet.
    pub(super) fn wants_redraw(&self, in_time: bool) -> bool {
        self.is_behind
            && self.ledger.journal.monitor().is_some()
            && (!in_time || Instant::now() >= self.redraw_at)
    }

    /// Writes everything anew. A failure stops nothing, and is tried again.
    pub(super) fn redraw(&mut self, history: &History, routine: &Routine, listener: &dyn Listener) {
        let started = Instant::now();
        self.summary = None;
        let written = self.ledger.run(history).and_then(|run| {
            let analysis = Analysis::of(run, &self.ledger.options);
            let mut summary = Summary::of(&analysis, &self.ledger.options);
            summary.now = self.now.clone().unwrap_or(summary.now);
            summary
                .warnings
                .iter()
                .for_each(|warning| self.warn(listener, warning));
            let shown = Presentation {
                title: self.name(),
                command: &routine.command,
                drawn: routine.drawn,
            };
            report::run::write(&analysis, &summary, shown, &self.out).map_err(Error::Output)?;
            Ok(summary)
        });
        match written {
            Ok(summary) => (self.summary, self.is_behind) = (Some(summary.into()), false),
            Err(error) => self.warn(listener, &error.to_string()),
        }
        self.redraw_at = Instant::now() + REDRAW.0.max(started.elapsed() * REDRAW.1);
    }

    pub(super) fn is_written(&self) -> bool {
        !self.wants_redraw(false)
    }

    pub(super) fn warn(&self, listener: &dyn Listener, text: &str) {
        listener.warn(self.name(), text);
    }

    /// Its row of the plant's table.
    pub(super) fn row(&self) -> Machine {
        let folder = self.out.file_name().unwrap_or_default().to_string_lossy();
        let error = self.error.as_ref().map(ToString::to_string);
        let waiting = || {
            error
                .clone()
                .unwrap_or("no snapshot is usable yet".to_owned())
        };
        let mut row = Machine::new(self.name(), &folder, self.now.as_ref().ok_or_else(waiting));
        // A verdict stays in the table when its folder is lost, and says so.
        row.attention.extend(
            error
                .filter(|_| self.now.is_some())
                .map(|error| report::attention::not_followed(&error)),
        );
        row
    }
}

fn read_bookmark(out: &Path) -> Option<Told> {
    #[derive(serde::Deserialize)]
    struct Bookmark {
        files: std::collections::HashSet<String>,
        state: State,
    }
    let Bookmark { files, state } =
        serde_json::from_slice(&std::fs::read(out.join(BOOKMARK)).ok()?).ok()?;
    Some(Told {
        files,
        state: Some(state),
    })
}

fn environment(
    machine: &str,
    now: &Assessment,
    previous: State,
    out: &Path,
) -> BTreeMap<String, String> {
    let seconds = |time_s: Option<f64>| {
        time_s
            .map(|time_s| format!("{time_s:.0}"))
            .unwrap_or_default()
    };
    let rul_s = now.rul_s.unwrap_or_default();
    let texts: Vec<&str> = now
        .attention
        .iter()
        .map(|notice| notice.text.as_str())
        .collect();
    let values = [
        ("MACHINE", machine.to_owned()),
        ("STATE", now.state.name().to_owned()),
        ("PREVIOUS_STATE", previous.name().to_owned()),
        ("FAULT", now.fault.name().to_owned()),
        ("CHANNEL", now.channel.to_string()),
        ("FILE", now.latest.file.clone()),
        ("P05_S", seconds(rul_s.p05)),
        ("P50_S", seconds(rul_s.p50)),
        ("P95_S", seconds(rul_s.p95)),
        ("ATTENTION", Notice::kinds(&now.attention)),
        ("ATTENTION_TEXT", texts.join("\n")),
        (
            "REPORT",
            out.join("report.html").to_string_lossy().into_owned(),
        ),
    ];
    values
        .into_iter()
        .map(|(name, value)| (name.to_owned(), value))
        .collect()
}
