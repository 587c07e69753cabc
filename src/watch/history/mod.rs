//! The SQLite file that is the watch's record.
//!
//! Changes are queued, and [`History::commit`] writes them all or none. What the disk refuses stays
//! in the queue and is tried again, and reads see it meanwhile, so the watch goes on.

mod alarms;
mod calls;
mod checkpoints;
mod events;
mod features;
mod file;
mod machines;
mod marks;
mod memos;
mod rejected;
mod snapshots;
mod trends;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use rusqlite::types::Value;
use rusqlite::{Connection, ErrorCode, TransactionBehavior, params_from_iter};

pub(super) use alarms::{Alarm, AlarmFilter, Remark};
pub(super) use calls::{Call, Hook};
pub(super) use checkpoints::Checkpoint;
pub(super) use events::Posted;
use file::HistoryFile;
pub(super) use file::Location;
pub(super) use machines::{Facts, Feed, MachineRow};
pub(super) use marks::Marks;
pub(super) use memos::Memo;
pub(super) use snapshots::{Kept, Known, Past, SAME_S};
pub(super) use trends::Span;

/// A commit that failed is tried again after this long, or four times what it took.
const RETRY: Duration = Duration::from_millis(250);
/// With this many changes unwritten, sources that can wait are left to wait.
const MOST_QUEUED: usize = 100_000;
/// At the end, how long to wait for another program to give up its lock.
const LAST_PATIENCE: Duration = Duration::from_secs(30);

#[derive(Debug, thiserror::Error)]
pub(crate) enum HistoryError {
    #[error("{}: {cause}", path.display())]
    Refused { path: PathBuf, cause: String },
    #[error("the history: {0}")]
    Database(#[from] rusqlite::Error),
    #[error("the history: {0}")]
    Disk(#[from] std::io::Error),
}

type Change = Box<dyn Fn(&Connection) -> rusqlite::Result<()>>;

struct Failure {
    error: HistoryError,
    since: Instant,
    retry_at: Instant,
}

pub(crate) struct History {
    file: HistoryFile,
    db: Connection,
    location: Location,
    /// Whether `db` is the file, open for writing, and no stand-in.
    is_attached: bool,
    queue: Vec<Change>,
    /// What the queue holds of each machine's snapshots, for reading.
    tails: HashMap<i64, snapshots::Tail>,
    /// Monitors by machine and number. Most of those of a backlog are dropped before they are written.
    monitors: HashMap<(i64, usize), (Checkpoint, Vec<u8>)>,
    failure: Option<Failure>,
    /// The highest id of each table, which is ours to count, as we are the only writer.
    ids: HashMap<&'static str, i64>,
    /// The stored machines and alarms that no station has taken over.
    roll: machines::Roll,
    in_force: Vec<Alarm>,
}

impl History {
    /// Whether the file begins as SQLite's do.
    pub(crate) fn is_at(path: &Path) -> bool {
        const SIGNATURE: &[u8] = b"SQLite format 3";
        let mut start = [0; SIGNATURE.len()];
        let read = || std::io::Read::read_exact(&mut std::fs::File::open(path)?, &mut start);
        path.is_file().then(read).is_some_and(|read| read.is_ok()) && start == SIGNATURE
    }

    pub(crate) fn open(path: &Path) -> Result<Self, HistoryError> {
        Self::open_as(path, false)
    }

    /// With `is_durable`, a commit waits for the disk.
    pub(crate) fn open_as(path: &Path, is_durable: bool) -> Result<Self, HistoryError> {
        let mut file = HistoryFile::new(path, is_durable);
        match file.attach() {
            Ok(attached) => Self::new(file, attached, true),
            Err(error @ HistoryError::Refused { .. }) => Err(error),
            Err(_) => Self::stand_in(file),
        }
    }

    /// Takes no lock and changes nothing, as long as nothing is committed.
    pub(super) fn read_only(path: &Path) -> Result<Self, HistoryError> {
        let file = HistoryFile::new(path, false);
        path.metadata().map_err(|error| file.refusal(error))?;
        Self::stand_in(file)
    }

    fn stand_in(file: HistoryFile) -> Result<Self, HistoryError> {
        let readable = file.stand_in()?;
        Self::new(file, readable, false)
    }

    fn new(
        file: HistoryFile,
        (db, location): (Connection, Location),
        is_attached: bool,
    ) -> Result<Self, HistoryError> {
        Ok(Self {
            ids: highest_ids(&db)?,
            roll: machines::Roll::read(&db)?,
            in_force: alarms::in_force(&db)?,
            file,
            db,
            location,
            is_attached,
            queue: Vec::new(),
            tails: HashMap::new(),
            monitors: HashMap::new(),
            failure: None,
        })
    }

    pub(super) fn refusal(&self, cause: &str) -> HistoryError {
        self.file.refusal(cause)
    }

    pub(super) fn location(&self) -> &Location {
        &self.location
    }

    /// The names that the history and SQLite use in its folder.
    pub(super) fn file_names(&self) -> [String; 5] {
        let name = self.file.path.file_name().unwrap_or_default().display();
        ["", ".lock", "-wal", "-shm", "-journal"].map(|ending| format!("{name}{ending}"))
    }

    fn next_id(&mut self, table: &'static str) -> i64 {
        let id = self.ids.entry(table).or_default();
        *id += 1;
        *id
    }

    fn run<const N: usize>(&mut self, statement: &'static str, values: [Value; N]) {
        self.queue.push(Box::new(move |db| {
            let mut statement = db.prepare_cached(statement)?;
            statement.execute(params_from_iter(&values)).map(drop)
        }));
    }

    /// Gives whether all changes so far are on the disk.
    pub(super) fn commit(&mut self) -> bool {
        let started = Instant::now();
        if self.queue.is_empty() && self.monitors.is_empty() {
            return true;
        }
        if (self.failure.as_ref()).is_some_and(|failure| started < failure.retry_at) {
            return false;
        }
        let since = self.failure.take().map_or(started, |failure| failure.since);
        match self.write() {
            Ok(()) => (self.queue, self.tails, self.monitors) = Default::default(),
            Err(error) => {
                self.failure = Some(Failure {
                    error,
                    since,
                    retry_at: Instant::now() + RETRY.max(4 * started.elapsed()),
                })
            }
        }
        self.failure.is_none()
    }

    /// The last commit, which outwaits a lock.
    pub(super) fn commit_at_last(&mut self) -> bool {
        let started = Instant::now();
        loop {
            if let Some(failure) = &mut self.failure {
                failure.retry_at = started;
            }
            let is_saved = self.commit();
            let is_locked = matches!(
                &self.failure,
                Some(Failure { error: HistoryError::Database(error), .. })
                    if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
            );
            if !is_locked || started.elapsed() > LAST_PATIENCE {
                return is_saved;
            }
            std::thread::sleep(RETRY);
        }
    }

    fn write(&mut self) -> Result<(), HistoryError> {
        if !self.is_attached {
            let (db, location) = self.file.attach()?;
            if highest_ids(&db)?["machines"] > self.roll.highest_stored {
                return Err(self.refusal("another bearing-rul has written it meanwhile"));
            }
            (self.db, self.location, self.is_attached) = (db, location, true);
        }
        Ok(file::briefly(&mut self.db, |db| {
            let transaction = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
            (self.queue.iter()).try_for_each(|change| change(&transaction))?;
            for ((machine, _), (checkpoint, monitor)) in &self.monitors {
                checkpoint.insert(&transaction, *machine, monitor)?;
            }
            transaction.commit()
        })?)
    }

    /// Why the latest commit failed, and for how long commits have.
    pub(super) fn failure(&self) -> Option<(String, Duration)> {
        let Failure { error, since, .. } = self.failure.as_ref()?;
        let cause = match error {
            HistoryError::Refused { cause, .. } => cause.clone(),
            HistoryError::Database(error) => error.to_string(),
            HistoryError::Disk(error) => error.to_string(),
        };
        let path = self.file.path.display();
        Some((format!("cannot write {path} ({cause})"), since.elapsed()))
    }

    pub(super) fn is_congested(&self) -> bool {
        self.failure.is_some() && self.queue.len() >= MOST_QUEUED
    }
}

impl Drop for History {
    fn drop(&mut self) {
        if self.is_attached {
            file::release(&mut self.db);
        }
    }
}

fn highest_ids(db: &Connection) -> rusqlite::Result<HashMap<&'static str, i64>> {
    let highest = |table| {
        let query = format!("SELECT coalesce(max(id), 0) FROM {table}");
        Ok((table, db.query_row(&query, [], |row| row.get(0))?))
    };
    let tables = ["machines", "alarms", "events", "hooks", "rejected"];
    tables.into_iter().map(highest).collect()
}

pub(super) fn unix_s() -> f64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .map_or(0.0, |since| since.as_secs_f64())
}

/// The present, in whole seconds.
pub(super) fn now() -> jiff::Timestamp {
    jiff::Timestamp::from_second(unix_s() as i64).unwrap_or_default()
}

/// `None` for a value that is missing or damaged, which must not keep the others from being read.
fn json<T: serde::de::DeserializeOwned>(row: &rusqlite::Row, column: &str) -> Option<T> {
    serde_json::from_str(row.get_ref(column).ok()?.as_str().ok()?).ok()
}

/// As [`json`], for a value whose JSON is a string, stored without the quotes.
fn word<T: serde::de::DeserializeOwned>(row: &rusqlite::Row, column: &str) -> Option<T> {
    serde_json::from_value(row.get::<_, String>(column).ok()?.into()).ok()
}

fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("plain data has a form in JSON")
}

fn text(value: impl ToString) -> Value {
    Value::Text(value.to_string())
}

fn text_or_null(value: Option<impl ToString>) -> Value {
    value.map_or(Value::Null, text)
}

fn count(value: usize) -> Value {
    Value::Integer(value as i64)
}
