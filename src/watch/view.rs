//! The watch as it stands, for the threads that serve and write it. They never wait for a round.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::history::{Alarm, Feed, Location, Marks};
use crate::attention::Notice;
use crate::monitor::{Measurer, State};
use crate::report::card::Card;
use crate::report::ranking::{Machine, Plant};
use crate::report::summary::Assessment;
use crate::report::trend::{Sketch, Subject};
use crate::vocabulary::date::Date;

pub(super) struct Entry {
    pub(super) name: String,
    /// Its id in the history, and the date at which its `time_s` is 0.
    pub(super) id: Option<i64>,
    pub(super) start: Option<Date>,
    /// The folder of its results: by name, and the path.
    pub(super) slot: String,
    pub(super) out: PathBuf,
    /// Or why it has no verdict.
    pub(super) now: Result<Arc<Assessment>, String>,
    /// The open ones.
    pub(super) alarms: Vec<Alarm>,
    pub(super) arrived_unix_s: Option<f64>,
    /// What its figures need. It has a measurer if it has given waveforms.
    pub(super) subject: Option<Subject>,
    pub(super) measurer: Option<Box<Measurer>>,
    /// Higher than that of every entry before it.
    pub(super) version: u64,
}

impl Entry {
    pub(super) fn judged(&self) -> Option<(&Assessment, &Subject)> {
        self.now.as_deref().ok().zip(self.subject.as_ref())
    }

    /// Its row with a card for the overview, which has a sketch if `marks` can be read.
    pub(super) fn pictured(&self, marks: Option<&Marks>) -> Machine {
        let card = self.judged().map(|(now, subject)| {
            let sketch = marks.zip(self.id).and_then(|(marks, id)| {
                let point =
                    (now.bearings.iter()).find(|one| one.channels.contains(&(subject.lead + 1)));
                let last = point
                    .and_then(|point| point.as_of.as_ref())
                    .unwrap_or(&now.latest);
                let marks = marks.sample(id, subject.lead, (last.index, last.time_s));
                Sketch::of(&marks.ok()?, subject, subject.lead)
            });
            let raised = self
                .alarms
                .iter()
                .filter_map(|alarm| alarm.raised_date.as_ref()?.parse::<Date>().ok());
            let since = raised.min().zip(subject.epoch);
            let since_s = since.map(|(raised, epoch)| raised.duration_since(epoch).as_secs_f64());
            // Readings that come in a batch raise their attention only with the last.
            let noticed_s = (marks.zip(self.id).filter(|_| now.state == State::Healthy))
                .and_then(|(marks, id)| marks.noticed_s(id, now.snapshots).ok()?);
            let since_s = since_s.into_iter().chain(noticed_s).reduce(f64::min);
            Card::new(now, subject, self.measurer.is_some(), since_s, sketch)
        });
        Machine { card, ..self.row() }
    }

    /// Its row of the plant's table.
    pub(super) fn row(&self) -> Machine {
        Machine::new(
            &self.name,
            &self.slot,
            self.now.as_deref().map_err(String::clone),
        )
    }
}

/// What has come by one way since the start.
#[derive(Clone, Copy, Default, serde::Serialize)]
pub(super) struct Counts {
    pub(super) readings: u64,
    pub(super) duplicates: u64,
    pub(super) rejected: u64,
}

/// What the watch says of itself.
#[derive(Clone, Default)]
pub(super) struct Vitals {
    pub(super) attention: Vec<Notice>,
    pub(super) alarms: Vec<Alarm>,
    pub(super) counts: BTreeMap<Feed, Counts>,
    /// What messages are read by, as lines of the rig file.
    pub(super) mapping: Arc<str>,
    /// The same with what was guessed, for the latest kinds of message.
    pub(super) used_mappings: Arc<[String]>,
    /// Each connection to a broker, and whether it is in force.
    pub(super) brokers: Vec<(String, bool)>,
    /// Why the history is behind, once that lasts.
    pub(super) unsaved: Option<String>,
    pub(super) hooks_pending: usize,
    pub(super) hook_failures: u64,
}

pub(super) struct Present {
    pub(super) machines: BTreeMap<String, Arc<Entry>>,
    pub(super) version: u64,
    /// The version that the history has caught up with.
    pub(super) saved: u64,
    /// What the plant is called.
    pub(super) title: String,
    pub(super) vitals: Vitals,
    pub(super) history: Location,
    /// When the watch last showed that it works.
    pub(super) beat: Instant,
}

#[derive(Clone)]
pub(super) struct View(Arc<Mutex<Present>>);

impl View {
    pub(super) fn new(title: String, history: Location) -> Self {
        Self(Arc::new(Mutex::new(Present {
            machines: BTreeMap::new(),
            version: 0,
            saved: 0,
            title,
            vitals: Vitals::default(),
            history,
            beat: Instant::now(),
        })))
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Present> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn show(&self, entry: Entry) {
        let mut present = self.lock();
        present.version += 1;
        let version = present.version;
        (present.machines).insert(entry.name.clone(), Arc::new(Entry { version, ..entry }));
    }

    /// By name.
    pub(super) fn entries(&self) -> Vec<Arc<Entry>> {
        self.lock().machines.values().cloned().collect()
    }

    /// The open ones of the watch itself and of every machine.
    pub(super) fn alarms(&self) -> Vec<Alarm> {
        let mut alarms = self.lock().vitals.alarms.clone();
        alarms.extend(self.entries().iter().flat_map(|entry| entry.alarms.clone()));
        alarms
    }

    /// For the plant's report. Only the most urgent machines have a sketch, which is read from the history.
    pub(super) fn pictured_plant(&self) -> Plant {
        const SKETCHED: usize = 200;
        let (mut plant, history) = (self.plant(), self.lock().history.clone());
        let marks = history.marks().ok();
        for (rank, machine) in plant.machines.iter_mut().enumerate() {
            let entry = self.lock().machines.get(&machine.name).cloned();
            machine.card = entry.and_then(|entry| {
                entry
                    .pictured(marks.as_ref().filter(|_| rank < SKETCHED))
                    .card
            });
        }
        plant
    }

    pub(super) fn plant(&self) -> Plant {
        Plant::ranked(self.entries().iter().map(|entry| entry.row()).collect())
    }
}
