//! A watch and a broker as processes, and simulated readings for them. The benchmark uses them too.

mod broker;
mod readings;
mod watch;

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

pub(crate) use broker::Broker;
pub(crate) use readings::{START_S, as_table, level, levels, waveform};
pub(crate) use watch::Watch;

/// Appends a line to `changes`, or to `attention`.
pub(crate) const HOOKS: [&str; 4] = [
    "--on-change",
    "echo $BEARING_RUL_MACHINE $BEARING_RUL_STATE $BEARING_RUL_ALARM_ID >> changes",
    "--on-attention",
    "echo $BEARING_RUL_MACHINE: $BEARING_RUL_ATTENTION: $BEARING_RUL_ATTENTION_TEXT >> attention",
];

/// Waits for what a running watch will do. The limit only keeps a broken one from hanging the tests.
#[track_caller]
pub(crate) fn until(mut done: impl FnMut() -> bool) {
    let started = Instant::now();
    while !done() {
        assert!(
            started.elapsed() < Duration::from_secs(120),
            "it did not happen"
        );
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// An empty folder in which commands run.
pub(crate) struct Desk(tempfile::TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Empty if there is no such file.
    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// Renamed into place, so that a watch never sees half of it.
    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path("arriving"), bytes).unwrap();
        fs::rename(self.path("arriving"), self.path(name)).unwrap();
    }

    pub(crate) fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bearing-rul"));
        command
            .current_dir(self.0.path())
            .args(words.split_whitespace())
            .env_remove("BEARING_RUL_TOKEN");
        command
    }

    /// Gives standard output, or standard error if `code` is not 0.
    #[track_caller]
    pub(crate) fn run(&self, words: &str, code: i32) -> String {
        let output = self.command(words).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "{errors}");
        if code == 0 {
            String::from_utf8(output.stdout).unwrap()
        } else {
            errors
        }
    }

    /// A watch with [`HOOKS`] whose results go to `out`, once it listens.
    pub(crate) fn watch(&self, words: &str) -> Watch {
        Watch::start(self.watch_command(words).args(HOOKS))
    }

    pub(crate) fn watch_command(&self, words: &str) -> Command {
        self.command(&format!(
            "watch --listen 0 --out out --no-report --settle 0.05 {words}"
        ))
    }

    pub(crate) fn history(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self.path("out/history.sqlite")).unwrap()
    }

    pub(crate) fn count(&self, query: &str) -> i64 {
        self.history()
            .query_row(query, [], |row| row.get(0))
            .unwrap()
    }

    /// Requires of each machine of a table of several the verdict that `analyze` gives it.
    #[track_caller]
    pub(crate) fn assert_verdicts(&self, watch: &Watch, table: &str) {
        self.write("whole/levels.csv", table);
        let plant = self.run(
            "analyze whole/levels.csv --json --no-report --out analyzed",
            0,
        );
        let plant: Value = serde_json::from_str(&plant).unwrap();
        for row in plant["machines"].as_array().unwrap() {
            let summary = self.read(&format!(
                "analyzed/{}/summary.json",
                row["folder"].as_str().unwrap()
            ));
            let name = row["name"].as_str().unwrap();
            let verdicts = [
                serde_json::from_str(&summary).unwrap(),
                watch.get(&format!("machines/{name}")),
            ];
            let [expected, found] = verdicts.map(|summary| verdict(&summary));
            assert_eq!(found, expected, "{name}");
        }
    }
}

/// The part of a summary that does not depend on how the readings came.
pub(crate) fn verdict(summary: &Value) -> Value {
    let part = |one: &Value| -> Value {
        let keys = [
            "/name",
            "/state",
            "/fault",
            "/severity",
            "/rul_s",
            "/onset/date",
            "/latest/date",
            "/snapshots",
        ];
        keys.iter()
            .map(|key| (*key, one.pointer(key).cloned()))
            .collect()
    };
    let mut bearings: Vec<Value> = summary["bearings"]
        .as_array()
        .unwrap()
        .iter()
        .map(part)
        .collect();
    bearings.sort_by_key(Value::to_string);
    [part(summary), bearings.into()].into_iter().collect()
}
