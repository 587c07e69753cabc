//! The history's file: its lock, its format, and what stands in for it while it cannot be written.

use std::fs::{File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

use super::HistoryError;

/// "BRUL", which schema.sql sets too.
const APPLICATION: i64 = 0x4252_554C;
const FORMAT: i64 = 2;
/// How long a read waits for another program. A write is queued, and so hardly waits.
const READ_PATIENCE: Duration = Duration::from_secs(30);
const WRITE_PATIENCE: Duration = Duration::from_millis(50);
/// Room for every statement that is cached, so that none is compiled twice.
const STATEMENTS: usize = 48;

/// Where to open one more reader.
#[derive(Clone)]
pub(in crate::watch) struct Location(PathBuf, OpenFlags);

impl Location {
    fn of_file(path: &Path) -> Self {
        Self(path.to_owned(), OpenFlags::SQLITE_OPEN_READ_ONLY)
    }

    fn of_uri(uri: String, flags: OpenFlags) -> Self {
        Self(uri.into(), flags | OpenFlags::SQLITE_OPEN_URI)
    }

    pub(super) fn connect(&self) -> rusqlite::Result<Connection> {
        let db = Connection::open_with_flags(&self.0, self.1 | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        db.busy_timeout(READ_PATIENCE)?;
        db.set_prepared_statement_cache_capacity(STATEMENTS);
        Ok(db)
    }
}

pub(super) struct HistoryFile {
    /// As the user gave it.
    pub(super) path: PathBuf,
    lock: Option<File>,
    /// Whether a commit must survive a cut of the power, as one does that a sender relies on.
    pub(super) is_durable: bool,
}

impl HistoryFile {
    pub(super) fn new(path: &Path, is_durable: bool) -> Self {
        Self {
            path: path.to_owned(),
            lock: None,
            is_durable,
        }
    }

    pub(super) fn refusal(&self, cause: impl ToString) -> HistoryError {
        HistoryError::Refused {
            path: self.path.clone(),
            cause: cause.to_string(),
        }
    }

    /// The lock lies beside the file itself, by whichever link that was reached.
    fn lock(&mut self) -> Result<(), HistoryError> {
        if self.lock.is_some() {
            return Ok(());
        }
        let touch = |path: &Path| File::options().append(true).create(true).open(path);
        if !self.path.exists() {
            let _ = self.path.parent().map(std::fs::create_dir_all);
            touch(&self.path)?;
        }
        let path = self.path.canonicalize()?.with_added_extension("lock");
        let lock = File::open(&path).or_else(|_| touch(&path))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(self
                .refusal("another bearing-rul is using it; stop that, or give another --history"));
        }
        self.lock = Some(lock);
        Ok(())
    }

    /// Opens the file for writing, in this version's format. Only `Refused` will not pass.
    pub(super) fn attach(&mut self) -> Result<(Connection, Location), HistoryError> {
        self.lock()?;
        // SQLite would take a relative name that begins with "file:" for an address.
        let path = std::path::absolute(&self.path)?;
        let mut db = Location(path.clone(), OpenFlags::SQLITE_OPEN_READ_WRITE).connect()?;
        let format = self.format(&db)?;
        let synchronous = if self.is_durable { "FULL" } else { "NORMAL" };
        // With a write-ahead log, readers never hold up the watch.
        briefly(&mut db, |db| {
            db.execute_batch(&format!(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = {synchronous}; PRAGMA journal_size_limit = 67108864;"
            ))?;
            migrate(db, format)
        })?;
        Ok((db, Location::of_file(&path)))
    }

    /// Something to read that holds what the file does. It is never written, and never replaces the file.
    pub(super) fn stand_in(&self) -> Result<(Connection, Location), HistoryError> {
        let name = RandomState::new().hash_one(0);
        let memory = Location::of_uri(
            format!("file:history-{name}?mode=memory&cache=shared"),
            OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE,
        );
        let (mut copy, mut format) = (memory.connect()?, None);
        if has_bytes(&self.path) {
            let location = Location::of_file(&std::path::absolute(&self.path)?);
            let db = match self.read(&location) {
                Ok((db, Some(FORMAT))) => return Ok((db, location)),
                Ok((db, _)) => db,
                Err(error) => self.frozen().ok_or(error)?,
            };
            format = self.format(&db)?;
            let copied = rusqlite::backup::Backup::new(&db, &mut copy)?.step(-1)?;
            if copied != rusqlite::backup::StepResult::Done {
                return Err(self.refusal("another program keeps it locked"));
            }
        }
        migrate(&mut copy, format)?;
        Ok((copy, memory))
    }

    fn read(&self, location: &Location) -> Result<(Connection, Option<i64>), HistoryError> {
        let db = location.connect()?;
        let format = self.format(&db)?;
        Ok((db, format))
    }

    /// To read a file that was left with a write-ahead log, SQLite must make files beside it, unless
    /// it is told to pass over the log. That is right only if the log is empty.
    fn frozen(&self) -> Option<Connection> {
        let path = self.path.canonicalize().ok()?;
        let mut log = path.clone().into_os_string();
        log.push("-wal");
        let name = percent_encoding::percent_encode(
            path.as_os_str().as_encoded_bytes(),
            percent_encoding::NON_ALPHANUMERIC,
        );
        let uri = format!("file:{name}?immutable=1");
        let location = Location::of_uri(uri, OpenFlags::SQLITE_OPEN_READ_ONLY);
        (location.connect().ok()).filter(|_| !has_bytes(log.as_ref()))
    }

    /// `None` for an empty database.
    fn format(&self, db: &Connection) -> Result<Option<i64>, HistoryError> {
        let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version";
        match db.query_row(query, [], |row| <(i64, i64, i64)>::try_from(row)) {
            Ok((.., 0)) => Ok(None),
            Ok((APPLICATION, format @ 1..=FORMAT, _)) => Ok(Some(format)),
            Ok((APPLICATION, format, _)) => Err(self.refusal(format!(
                "this history has format {format}, and this version reads formats up to {FORMAT}; update bearing-rul"
            ))),
            Ok(_) => Err(self.refusal("this database is no history of bearing-rul; give another --history")),
            Err(error) => Err(match error.sqlite_error_code() {
                Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => {
                    self.refusal(format!("{error}; move it away, or give another --history"))
                }
                _ => error.into(),
            }),
        }
    }
}

fn has_bytes(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.len() > 0)
}

/// Runs `work` without waiting long for another program's lock.
pub(super) fn briefly(
    db: &mut Connection,
    work: impl FnOnce(&mut Connection) -> rusqlite::Result<()>,
) -> rusqlite::Result<()> {
    db.busy_timeout(WRITE_PATIENCE)?;
    let outcome = work(db);
    db.busy_timeout(READ_PATIENCE)?;
    outcome
}

/// One transaction, so that a kill or a full disk leaves the old format whole.
fn migrate(db: &mut Connection, from: Option<i64>) -> rusqlite::Result<()> {
    // A table that is renamed must not take the references to it along.
    db.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA legacy_alter_table = ON;")?;
    let transaction = db.transaction_with_behavior(TransactionBehavior::Immediate)?;
    transaction.execute_batch(match from {
        None => include_str!("schema.sql"),
        Some(FORMAT) => "",
        Some(_) => concat!(
            include_str!("from_1_before.sql"),
            include_str!("schema.sql"),
            include_str!("from_1_after.sql"),
        ),
    })?;
    transaction.commit()
}

/// Leaves one plain file, which a user who may not write beside it can read.
pub(super) fn release(db: &mut Connection) {
    let _ = briefly(db, |db| db.execute_batch("PRAGMA journal_mode = DELETE"));
}
