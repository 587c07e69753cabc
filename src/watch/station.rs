//! One machine under watch: its verdict, its alarms, and who is told of them.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::alarms::Alarms;
use super::folder::Folder;
use super::history::{Alarm, Feed, History, Hook, unix_s};
use super::hooks::{Hooks, News};
use super::ledger::{Ledger, Turn};
use super::outputs::{Due, Outputs};
use super::scribe::MachineJob;
use super::view::Entry;
use super::{Error, Listener};
use crate::attention::{AttentionKind, Notice};
use crate::monitor::{Attention, Concern, Skip};
use crate::pipeline::Options;
use crate::report::attention::{not_followed, notice};
use crate::report::summary::Assessment;

/// Files that stay unreadable for this long are no logger's first steps.
const FIRST_STEPS: Duration = Duration::from_secs(300);

pub(super) struct Station {
    pub(super) name: String,
    /// The folder of its results in a plant.
    pub(super) slot: String,
    /// `None` until its folder has been listed.
    pub(super) ledger: Option<Ledger>,
    pub(super) folder: Option<Box<Folder>>,
    pub(super) alarms: Alarms,
    pub(super) outputs: Outputs,
    /// Why its source cannot be followed.
    pub(super) error: Option<Error>,
    /// What is given and not followed: a faulty rig file of its own, one that cannot judge its
    /// messages, and what the readings lack.
    pub(super) rig_fault: Option<String>,
    pub(super) rig_slip: Option<String>,
    pub(super) slip: Option<String>,
    pub(super) now: Option<Arc<Assessment>>,
    /// The files that the verdict names, by their indices.
    pub(super) cited: HashMap<usize, String>,
    /// Whether the history knew nothing of it at the start.
    pub(super) is_new: bool,
    since: Instant,
    /// What the clock showed at the latest review: whether it was overdue, and whether it was stuck.
    clocked: (bool, bool),
}

/// What the watch knows of its own hindrances, for one machine's review.
pub(super) struct Circumstances<'a> {
    /// Attention that it shares with others, and that is told once for all.
    pub(super) shared: &'a [Notice],
    /// Whether silence may be the watch's own doing, as after a start or without a broker.
    pub(super) excuses_silence: bool,
}

impl Station {
    pub(super) fn new(name: &str, slot: String, out: PathBuf, history: &History) -> Self {
        Self {
            name: name.to_owned(),
            slot,
            ledger: None,
            folder: None,
            alarms: Alarms::of(Some(name), history),
            outputs: Outputs::new(out),
            error: None,
            rig_fault: None,
            rig_slip: None,
            slip: None,
            now: None,
            cited: HashMap::new(),
            is_new: true,
            since: Instant::now(),
            clocked: (false, false),
        }
    }

    pub(super) fn feed(&self) -> Feed {
        self.ledger
            .as_ref()
            .map_or(Feed::Files, |ledger| ledger.machine.facts.feed)
    }

    /// The verdict as the history holds it, before any source has been looked at.
    pub(super) fn recall(&mut self, history: &History) {
        self.now = self.assess(history, None).map(Arc::new);
    }

    fn overdue(&self, excuses_silence: bool) -> Option<Attention> {
        let ledger = self.ledger.as_ref()?;
        let was_told = self.clocked.0
            || ledger
                .machine
                .reported
                .1
                .contains(AttentionKind::Stale.name());
        let overdue = (ledger.monitor()?).overdue(unix_s() - ledger.machine.arrived_unix_s);
        overdue.filter(|_| was_told || !excuses_silence)
    }

    /// Whether a sensor has sent its first few levels, as every new one must. Nobody is called for that.
    fn is_starting(&self) -> bool {
        let monitor = self.ledger.as_ref().and_then(Ledger::monitor);
        let mut attention = monitor
            .iter()
            .flat_map(|monitor| &monitor.status().attention);
        matches!(self.feed(), Feed::Mqtt | Feed::Http)
            && attention.any(|one| matches!(one.concern, Concern::TooFewLevels))
    }

    /// Why it has long had files, and no verdict.
    fn stuck(&self) -> Option<String> {
        let monitor = self.ledger.as_ref().and_then(Ledger::monitor);
        if monitor.is_some_and(|one| one.status().latest.is_some())
            || self.since.elapsed() < FIRST_STEPS
        {
            return None;
        }
        let skipped = monitor.and_then(|monitor| monitor.status().skipped.as_ref());
        let error = self.error.as_ref().filter(|error| !error.is_emptiness());
        (error.map(ToString::to_string)).or(skipped
            .filter(|skip| !skip.is_standstill())
            .map(Skip::to_string))
    }

    /// Whether the mere passing of time has changed what must be said of it.
    pub(super) fn has_aged(&self, excuses_silence: bool) -> bool {
        self.clocked
            != (
                self.overdue(excuses_silence).is_some(),
                self.stuck().is_some(),
            )
    }

    /// Each way in which it is not followed as the user believes.
    pub(super) fn troubles(&self) -> Vec<Notice> {
        let error = self.error.as_ref().filter(|error| !error.passes());
        let lost = error.map(ToString::to_string).or_else(|| self.stuck());
        let conflict = self
            .folder
            .as_ref()
            .and_then(|folder| folder.conflict.as_ref());
        let ignored = self
            .rig_fault
            .iter()
            .chain(&self.rig_slip)
            .chain(conflict)
            .chain(&self.slip);
        (lost.iter().map(|cause| not_followed(cause)))
            .chain(ignored.map(|cause| super::hindrance(format!("Not followed as given: {cause}"))))
            .collect()
    }

    /// A file's line is stored before it is printed, and a kill between the two repeats that one line.
    pub(super) fn print_lines(
        &mut self,
        history: &mut History,
        listener: &dyn Listener,
        of_plant: bool,
    ) -> Result<(), Error> {
        let Some(ledger) = &mut self.ledger else {
            return Ok(());
        };
        let is_held = self
            .folder
            .as_ref()
            .is_some_and(|folder| folder.may_be_unfinished());
        let (end, has_files) = (
            ledger.count() - usize::from(is_held),
            ledger.machine.folder.is_some(),
        );
        while let Some(line) = ledger.lines.pop_front_if(|line| line.index < end) {
            if has_files {
                history.commit();
            }
            listener.line(&line, of_plant).map_err(Error::Output)?;
            if has_files {
                history.mark_printed(ledger.machine.id, line.index);
            }
        }
        Ok(())
    }

    /// Brings the verdict and the alarms up to date, and queues the hooks. Gives whether one of
    /// those waits for the report.
    pub(super) fn review(
        &mut self,
        history: &mut History,
        hooks: &mut Hooks,
        circumstances: &Circumstances,
    ) -> bool {
        let overdue = self.overdue(circumstances.excuses_silence);
        let before = self.now.take();
        let mut now = self.assess(history, overdue.clone());
        self.clocked = (overdue.is_some(), self.stuck().is_some());
        let monitor = self.ledger.as_ref().and_then(Ledger::monitor);
        let own: Vec<Notice> = match &now {
            Some(now) => now.attention.clone(),
            None => Vec::from_iter(
                overdue
                    .zip(monitor)
                    .map(|(one, monitor)| notice(&one, monitor)),
            ),
        };
        let troubles = self.troubles();
        let all = [&own[..], &troubles, circumstances.shared].concat();
        if let Some(now) = &mut now {
            now.attention.clone_from(&all);
        }
        self.now = now.map(Arc::new);

        let date =
            (self.ledger.as_ref()).and_then(|ledger| ledger.machine.facts.date(ledger.last_s()?));
        let past = self
            .ledger
            .as_mut()
            .map(|ledger| std::mem::take(&mut ledger.turns));
        let present = self.now.as_ref().map(|now| Turn {
            state: now.state,
            fault: now.fault,
            date: date.clone(),
        });
        let is_news = past.as_ref().is_some_and(|turns| !turns.is_empty())
            || before.as_deref().map(gist) != self.now.as_deref().map(gist);
        for turn in past.into_iter().flatten().chain(present) {
            self.alarms.turn(history, turn);
        }
        let is_starting = self.is_starting();
        let raised = own
            .iter()
            .filter(|one| !is_starting || one.kind != AttentionKind::CannotJudge);
        let present: Vec<(&str, &str)> = (raised.map(|one| (one.kind.name(), one.text.as_str())))
            .chain(
                troubles
                    .iter()
                    .map(|one| (Alarm::NOT_FOLLOWED, one.text.as_str())),
            )
            .collect();
        self.alarms.attend(history, &present, &date);
        let is_awaited = self.tell(history, hooks, &all, present.is_empty());
        let appended = self.ledger.as_mut().and_then(|ledger| {
            ledger.has_news = false;
            ledger.appended.replace(Vec::new())
        });
        self.outputs.fall_behind(appended, is_news || is_awaited);
        is_awaited
    }

    fn assess(&mut self, history: &History, overdue: Option<Attention>) -> Option<Assessment> {
        let ledger = self.ledger.as_ref()?;
        let monitor = ledger
            .monitor()
            .filter(|monitor| monitor.status().latest.is_some())?;
        // A change of the past gives the indices to other files.
        let known = std::mem::take(&mut self.cited);
        let known = if ledger.appended.is_some() {
            known
        } else {
            HashMap::new()
        };
        let cited = RefCell::new(HashMap::new());
        let look_up = |index| {
            known
                .get(&index)
                .cloned()
                .or_else(|| history.file(ledger.machine.id, index))
        };
        let file = |index: usize| {
            let mut cited = cited.borrow_mut();
            String::clone(
                cited
                    .entry(index)
                    .or_insert_with(|| look_up(index).unwrap_or_default()),
            )
        };
        let now = Assessment::of(monitor, &file, overdue);
        self.cited = cited.into_inner();
        Some(now)
    }

    fn tell(
        &mut self,
        history: &mut History,
        hooks: &mut Hooks,
        attention: &[Notice],
        is_calm: bool,
    ) -> bool {
        let machine = self.ledger.as_mut().map(|ledger| &mut ledger.machine);
        let news = News {
            machine: (&self.name, machine.as_ref().map(|machine| machine.id)),
            now: self.now.as_deref(),
            previous: machine.as_ref().map(|machine| machine.reported.0),
            attention,
            out: &self.outputs.out,
        };
        let mut is_awaited = false;
        if let Some(machine) = machine {
            let mut reported = (machine.reported.0, Notice::kinds(attention));
            if let Some(now) = &self.now
                && let Some(alarm) = self.alarms.change_to_tell(history, reported.0, now.state)
            {
                is_awaited |= hooks.tell(history, Hook::OnChange, &news, alarm.as_ref());
                reported.0 = now.state;
            }
            if machine.reported != reported {
                machine.reported = reported;
                history.store_progress(machine);
            }
        }
        if let Some(alarm) = self.alarms.attention_to_tell(history) {
            is_awaited |= hooks.tell(history, Hook::OnAttention, &news, Some(&alarm));
        } else if is_calm {
            hooks.pass(history, &self.name);
        }
        is_awaited && self.now.is_some()
    }

    /// `None` without a verdict.
    pub(super) fn job(
        &mut self,
        due: Due,
        history: &History,
        options: &Options,
    ) -> Option<Result<MachineJob, Error>> {
        let (ledger, now) = (self.ledger.as_ref()?, self.now.clone()?);
        let (appended, pen) = self.outputs.begin(due);
        let past = (due == Due::Everything).then(|| history.past(ledger.machine.id));
        Some(past.transpose().map_err(Error::from).map(|past| {
            MachineJob {
                name: self.name.clone(),
                out: self.outputs.out.clone(),
                now,
                recipe: (self.folder.as_ref())
                    .map_or_else(|| ledger.recipe(options), |folder| folder.recipe(ledger)),
                appended,
                pen,
                past,
                is_last: false,
            }
        }))
    }

    /// What the API and the plant's table show of it.
    pub(super) fn entry(&self) -> Entry {
        let waiting = || {
            (self.error.as_ref())
                .map_or("no snapshot is usable yet".to_owned(), ToString::to_string)
        };
        Entry {
            name: self.name.clone(),
            id: self.ledger.as_ref().map(|ledger| ledger.machine.id),
            start: self
                .ledger
                .as_ref()
                .and_then(|ledger| ledger.machine.facts.start),
            slot: self.slot.clone(),
            out: self.outputs.out.clone(),
            now: self.now.clone().ok_or_else(waiting),
            alarms: self.alarms.open().cloned().collect(),
            arrived_unix_s: self
                .ledger
                .as_ref()
                .map(|ledger| ledger.machine.arrived_unix_s),
            subject: self.ledger.as_ref().and_then(Ledger::subject),
            measurer: (self.ledger.as_ref())
                .and_then(|ledger| Some(ledger.monitor()?.measurer()?.clone().into())),
            version: 0,
        }
    }
}

/// What makes a report out of date at once.
fn gist(now: &Assessment) -> impl PartialEq + use<> {
    (now.state, now.fault, Notice::kinds(&now.attention))
}
