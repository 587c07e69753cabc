//! The watch as it stands, for the threads that serve and write it. They never wait for a round.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::history::{Alarm, Feed, Location};
use crate::attention::Notice;
use crate::report::summary::{Assessment, Machine, Plant};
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
    /// Higher than that of every entry before it.
    pub(super) version: u64,
}

impl Entry {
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
    pub(super) vitals: Vitals,
    pub(super) history: Location,
    /// When the watch last showed that it works.
    pub(super) beat: Instant,
}

#[derive(Clone)]
pub(super) struct View(Arc<Mutex<Present>>);

impl View {
    pub(super) fn new(history: Location) -> Self {
        Self(Arc::new(Mutex::new(Present {
            machines: BTreeMap::new(),
            version: 0,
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

    pub(super) fn plant(&self) -> Plant {
        Plant::ranked(self.entries().iter().map(|entry| entry.row()).collect())
    }
}
