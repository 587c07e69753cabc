//! The watch's own thread.

mod ending;
mod letters;

use std::path::Path;
use std::time::{Duration, Instant};

use super::desk::Desk;
use super::hindrances::Hindrances;
use super::history::{self, History, HistoryError, MachineRow};
use super::hooks::Hooks;
use super::inbox::{Inbox, Mailer};
use super::intake::{Intake, Table};
use super::ledger::Ledger;
use super::net::Connections;
use super::outputs::MOST_ROWS;
use super::rigs::Rigs;
use super::roster::Roster;
use super::scribe::{Outcome, Scribe};
use super::site::{Layout, Site};
use super::station::Circumstances;
use super::view::{View, Vitals};
use super::{Error, Listener, Routine};
use crate::monitor::State;
use crate::pipeline::name_of;

/// How often the hooks, the history and the signals are seen to, and the same while a command runs.
const TICK: Duration = Duration::from_millis(200);
const BUSY_TICK: Duration = Duration::from_millis(20);
/// What one round may spend on thinning, or on judging stored machines before it commits.
const CHORES: Duration = Duration::from_millis(250);

pub(crate) struct Watch<'a> {
    pub(super) routine: Routine,
    pub(super) listener: &'a dyn Listener,
    pub(super) roster: Roster,
    pub(super) hindrances: Hindrances,
    pub(super) intake: Intake,
    pub(super) site: Option<Site>,
    /// The answers that wait for a commit.
    pub(super) receipts: Vec<Box<dyn FnOnce()>>,
    hooks: Hooks,
    rigs: Rigs,
    desk: Desk,
    pub(super) view: View,
    pub(super) mailer: Mailer,
    inbox: Inbox,
    connections: Option<Connections>,
    /// The rows that wait for CSV files, as of the latest count or more.
    rows_waiting: usize,
    /// Last, so that it is closed after the other threads' readers.
    pub(super) history: History,
}

impl<'a> Watch<'a> {
    /// Takes up every stored machine where it stood, and only then opens the doors.
    pub(crate) fn new(
        mut routine: Routine,
        mut history: History,
        listener: &'a dyn Listener,
    ) -> Result<Self, Error> {
        let title = routine.path.as_deref().map_or("plant".to_owned(), name_of);
        let (inbox, mailer) = Inbox::new();
        let view = View::new(title.clone(), history.location().clone());
        let scribe = Scribe::start(
            routine.command.clone(),
            routine.drawn,
            view.clone(),
            mailer.clone(),
        );
        let rigs = Rigs::recall(&history, &mut routine.options.input.rig)?;
        let mut watch = Self {
            listener,
            roster: Roster::new(&routine.out, &history),
            hindrances: Hindrances::new(&history, &routine.network),
            intake: Intake::new(&routine)?,
            site: routine.path.as_deref().map(Site::new),
            receipts: Vec::new(),
            hooks: Hooks::new(routine.commands.clone(), &mut history)?,
            rigs,
            desk: Desk::new(scribe, title),
            view,
            mailer: mailer.clone(),
            inbox,
            connections: None,
            rows_waiting: 0,
            history,
            routine,
        };
        let mut rows = watch.history.claim(|row| row.folder.is_none());
        rows.extend((watch.site.iter_mut()).flat_map(|site| site.claim(&mut watch.history)));
        // Names that differ only in capitals must get the same folders at each start.
        crate::order::sort_by(&mut rows, |one, other| one.id.cmp(&other.id));
        watch.resume(rows)?;
        if watch.routine.network.is_used() {
            let session = watch.history.session()?;
            watch.history.commit();
            watch.connections = Some(watch.routine.network.open(
                session,
                mailer,
                watch.view.clone(),
            )?);
        }
        Ok(watch)
    }

    fn resume(&mut self, rows: Vec<MachineRow>) -> Result<(), Error> {
        let (mut started, mut of_folder) = (Instant::now(), None);
        for row in rows {
            if row.folder.is_some() {
                of_folder = Some(row.name.clone());
            }
            let station = self.roster.touch(&row.name, &self.history);
            station.is_new = false;
            let ledger = station.ledger.insert(Ledger::new(row, &self.history)?);
            station.error = ledger.judge(&mut self.history, &self.routine.options).err();
            if started.elapsed() > CHORES {
                self.history.commit();
                started = Instant::now();
            }
        }
        if self
            .site
            .as_ref()
            .is_some_and(|site| site.layout == Layout::Machine)
        {
            self.roster.set_sole(
                of_folder.or(self
                    .roster
                    .only_of_tables()
                    .filter(|_| !self.routine.is_live())),
            );
        }
        // Their alarms wait for the first look at their sources, which alone shows what is still amiss.
        for station in self.roster.stations.values_mut() {
            station.recall(&self.history);
            self.view.show(station.entry());
        }
        Ok(())
    }

    /// Looks at every source once. Only a path that has never worked ends the watch: one that has
    /// outlives a lost share or a half-written manifest.
    pub(crate) fn round(&mut self, stop: &dyn Fn() -> bool) -> Result<(), Error> {
        if let Some(connections) = &self.connections {
            connections.check()?;
        }
        self.follow_rig();
        if let Some(site) = &mut self.site {
            match site.search(&mut self.roster, &mut self.history, &self.routine) {
                Err(error) if self.roster.stations.is_empty() && !self.routine.is_live() => {
                    return Err(error);
                }
                Err(error) => self.hindrances.source = Some(error.to_string()),
                Ok(Some(warnings)) => {
                    warnings
                        .iter()
                        .for_each(|warning| self.listener.warn("", warning));
                    self.hindrances.source = None;
                }
                Ok(None) => {}
            }
            let stations = &self.roster.stations;
            self.view
                .lock()
                .machines
                .retain(|name, _| stations.contains_key(name));
        }
        self.follow_table()?;
        let with_folders = self
            .roster
            .stations
            .values()
            .filter(|station| station.folder.is_some());
        for name in with_folders
            .map(|station| station.name.clone())
            .collect::<Vec<_>>()
        {
            if stop() || self.history.is_congested() {
                break;
            }
            if self.follow_folder(&name)? {
                self.review_rigs();
                self.review(&name)?;
                self.conclude()?;
            }
        }
        self.review_rigs();
        self.sweep();
        self.settle()?;
        self.thin();
        Ok(())
    }

    /// Gives whether there is anything to say of it.
    fn follow_folder(&mut self, name: &str) -> Result<bool, Error> {
        let Some(station) = self.roster.stations.get_mut(name) else {
            return Ok(false);
        };
        let (listener, view, was_enrolled) = (self.listener, &self.view, station.ledger.is_some());
        let counting = |work: &mut dyn FnMut(crate::pipeline::Progress)| {
            listener.counting(name, &mut |progress| {
                work(&|total| {
                    view.lock().beat = Instant::now();
                    progress(total)
                })
            })
        };
        let earlier: Vec<(i64, String)> = match was_enrolled {
            true => Vec::new(),
            false => (self.history.unclaimed().iter())
                .map(|row| (row.id, row.name.clone()))
                .collect(),
        };
        let before = station.troubles();
        let polled = (station.folder.as_mut()).and_then(|folder| {
            folder.poll(
                &mut self.history,
                &mut station.ledger,
                &self.routine.options,
                &counting,
            )
        });
        let Some(outcome) = polled else {
            return Ok(false);
        };
        let id = station.ledger.as_ref().map(|ledger| ledger.machine.id);
        if let Some((_, earlier)) = earlier.iter().find(|(known, _)| Some(*known) == id) {
            station.is_new = false;
            if earlier != name {
                station
                    .alarms
                    .inherit(self.history.alarms_of(Some(earlier)));
            }
        }
        station.error = outcome.err();
        let is_fed_live =
            self.routine.is_live() && station.error.as_ref().is_some_and(Error::is_emptiness);
        let is_alone = self.roster.sole.as_deref() == Some(name);
        let is_fatal = |error: &mut Error| {
            let is_refusal = matches!(error, Error::History(HistoryError::Refused { .. }));
            is_alone && !error.passes() && (is_refusal || station.now.is_none())
        };
        if let Some(error) = station.error.take_if(is_fatal) {
            return Err(error);
        }
        if let Some(error) = station
            .error
            .as_ref()
            .filter(|error| error.passes() && !is_fed_live)
        {
            listener.warn(name, &format!("{error}; still watching"));
        }
        Ok(station.ledger.as_ref().is_none_or(|ledger| ledger.has_news)
            || station.troubles() != before)
    }

    fn review_rigs(&mut self) {
        let mut faults = self
            .rigs
            .review(&mut self.history, &self.routine.options.input.rig);
        // A machine with a folder says so itself.
        let stations = &self.roster.stations;
        let is_unsaid = |name: Option<&String>| match name {
            Some(name) => stations
                .get(name)
                .is_none_or(|station| station.folder.is_none()),
            None => self.routine.is_live(),
        };
        let never_good = self
            .intake
            .outfits
            .faults()
            .filter(|(name, _)| is_unsaid(*name));
        self.hindrances.rigs = never_good.map(|(_, fault)| fault).collect();
        if faults.is_empty() && !self.roster.has_rig_faults {
            return;
        }
        self.roster.has_rig_faults = !faults.is_empty();
        for (name, station) in &mut self.roster.stations {
            let folder = station
                .folder
                .as_ref()
                .map(|folder| folder.source.path.as_path());
            let is_own = |path: &Path| folder.is_some() && path.parent() == folder;
            let own = faults
                .extract_if(.., |(path, _)| is_own(path))
                .last()
                .map(|(_, fault)| fault);
            if std::mem::replace(&mut station.rig_fault, own) != station.rig_fault {
                self.roster.touched.insert(name.clone());
            }
        }
        self.hindrances
            .rigs
            .extend(faults.into_iter().map(|(_, fault)| fault));
    }

    /// What the passing of time does: silence, the end of a shelf, and a late reading's turn.
    fn sweep(&mut self) {
        let (now, history) = (history::now(), &mut self.history);
        self.hindrances.alarms.unshelve(history, now);
        self.rows_waiting = 0;
        for (name, station) in &mut self.roster.stations {
            self.rows_waiting += station.outputs.rows();
            if let Some(ledger) = station.ledger.as_mut().filter(|ledger| ledger.has_late()) {
                let placed = ledger.place_late(history, &self.routine.options, false);
                placed.unwrap_or_else(|error| self.listener.warn(name, &error.to_string()));
            }
            if station.alarms.unshelve(history, now)
                || station
                    .ledger
                    .as_ref()
                    .is_some_and(|ledger| ledger.has_news)
                || station.has_aged(self.hindrances.excuses_silence(station.feed()))
            {
                self.roster.touched.insert(name.clone());
            }
        }
    }

    fn thin(&mut self) {
        let (Some(keep_s), started) = (self.routine.keep_s, Instant::now()) else {
            return;
        };
        for station in self.roster.stations.values_mut() {
            let is_cited = |index| station.cited.contains_key(&index);
            while let Some(ledger) = &mut station.ledger
                && started.elapsed() < CHORES
                && self.history.commit()
            {
                match ledger.thin(&mut self.history, &self.routine.options, keep_s, &is_cited) {
                    Ok(true) => continue,
                    Ok(false) => {}
                    Err(error) => self.listener.warn(&station.name, &error.to_string()),
                }
                break;
            }
        }
    }

    fn review(&mut self, name: &str) -> Result<(), Error> {
        self.roster.touched.remove(name);
        let of_plant = self.roster.sole.as_deref() != Some(name) || self.roster.stations.len() > 1;
        let Some(station) = self.roster.stations.get_mut(name) else {
            return Ok(());
        };
        if let Some(ledger) = &mut station.ledger {
            self.rows_waiting += ledger.appended.as_ref().map_or(0, Vec::len);
            ledger
                .appended
                .take_if(|rows| self.rows_waiting > MOST_ROWS && !rows.is_empty());
        }
        let circumstances = Circumstances {
            shared: &self.hindrances.shared_with(station.feed()),
            excuses_silence: self.hindrances.excuses_silence(station.feed()),
        };
        // The alarms go into the same commit as the readings that raise them.
        if station.review(&mut self.history, &mut self.hooks, &circumstances) {
            self.desk.awaited.push_back(name.to_owned());
        }
        (station.troubles().iter()).for_each(|notice| self.listener.warn(name, &notice.text));
        self.view.show(station.entry());
        self.desk.is_table_behind = true;
        station.print_lines(&mut self.history, self.listener, of_plant)
    }

    /// Reviews all that has been touched, and acts on it.
    pub(super) fn settle(&mut self) -> Result<(), Error> {
        self.review_all()?;
        self.conclude()
    }

    pub(super) fn review_all(&mut self) -> Result<(), Error> {
        if self
            .hindrances
            .review(&mut self.history, &mut self.hooks, &self.routine.out)
        {
            self.roster.touch_all();
        }
        while let Some(name) = self.roster.touched.pop_first() {
            self.review(&name)?;
        }
        Ok(())
    }

    /// Commits; then answers the senders, runs the hooks, and keeps the scribe at work.
    fn conclude(&mut self) -> Result<(), Error> {
        self.commit();
        self.collect(Duration::ZERO)?;
        self.run_hooks(None);
        // A report must show what the history holds.
        if self.roster.touched.is_empty() || !self.desk.awaited.is_empty() {
            let failed = self
                .desk
                .dispatch(&mut self.roster, &self.history, &self.routine.options);
            failed.map_or(Ok(()), |outcome| self.take_outcome(outcome))?;
        }
        Ok(())
    }

    pub(super) fn commit(&mut self) {
        let is_saved = self.history.commit();
        let vitals = Vitals {
            attention: self.hindrances.attention(),
            alarms: self.hindrances.alarms.open().cloned().collect(),
            counts: self.intake.counts.clone(),
            mapping: self.mapping(),
            used_mappings: self.intake.outfits.used.clone(),
            brokers: self.hindrances.brokers(),
            unsaved: self.hindrances.unsaved(),
            hooks_pending: self.hooks.pending(),
            hook_failures: self.hooks.failures,
        };
        let mut present = self.view.lock();
        let before = std::mem::replace(&mut present.vitals, vitals).attention;
        (present.history, present.beat) = (self.history.location().clone(), Instant::now());
        if is_saved {
            present.saved = present.version;
        }
        let attention = present.vitals.attention.clone();
        drop(present);
        for notice in attention.iter().filter(|notice| !before.contains(notice)) {
            self.listener.warn("", &notice.text);
        }
        if is_saved {
            self.receipts.drain(..).for_each(|receipt| receipt());
        }
    }

    fn run_hooks(&mut self, ending: Option<Instant>) {
        for warning in self.hooks.tick(&mut self.history, ending) {
            self.listener.warn("", &warning);
        }
        self.history.commit();
    }

    fn collect(&mut self, patience: Duration) -> Result<(), Error> {
        (self.desk.collect(patience)).map_or(Ok(()), |outcome| self.take_outcome(outcome))
    }

    fn take_outcome(&mut self, mut outcome: Outcome) -> Result<(), Error> {
        let name = outcome.machine.clone().unwrap_or_default();
        (outcome.warnings.iter().chain(&outcome.error))
            .for_each(|text| self.listener.warn(&name, text));
        let Some(station) = self.roster.stations.get_mut(&name) else {
            return Ok(());
        };
        let is_first = station.is_new && !station.outputs.is_drawn;
        let has_news = station.outputs.end(&mut outcome);
        if !outcome.was_redraw {
            return Ok(());
        }
        if !has_news {
            self.hooks.release(&name);
        }
        match outcome.slip {
            Some(slip) if is_first && self.roster.sole == Some(name.clone()) => {
                return Err(slip.into());
            }
            None if outcome.error.is_some() => {}
            slip => {
                let slip = slip.map(|slip| slip.to_string());
                if std::mem::replace(&mut station.slip, slip) != station.slip {
                    self.roster.touched.insert(name);
                }
            }
        }
        Ok(())
    }

    /// How long every file has been whole and taken in, and no message has come.
    pub(crate) fn idle(&self) -> Option<Duration> {
        let folders = self
            .roster
            .stations
            .values()
            .filter_map(|station| station.folder.as_ref());
        let of_folders = folders.map(|folder| Some(folder.idle_since()? + self.routine.settle));
        let tables = self.site.iter().flat_map(|site| &site.table);
        let since: Option<Vec<Instant>> = (of_folders.chain(tables.map(Table::idle_since)))
            .chain(
                self.routine
                    .is_live()
                    .then_some(Some(self.intake.active_at)),
            )
            .collect();
        Some(since?.into_iter().max()?.elapsed())
    }

    /// The worst state, and whether any machine or the watch itself has attention.
    pub(crate) fn worst(&self) -> (State, bool) {
        let stations = || self.roster.stations.values();
        let state = stations()
            .filter_map(|station| Some(station.now.as_ref()?.state))
            .max();
        let has_attention = (stations()
            .map(|station| &station.alarms)
            .chain([&self.hindrances.alarms]))
        .any(|alarms| {
            alarms
                .open()
                .any(|alarm| alarm.kind != history::Alarm::DAMAGE)
        });
        (state.unwrap_or(State::Healthy), has_attention)
    }
}
