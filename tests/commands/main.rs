//! `analyze`, `diagnose`, `learn` and `watch`, as a user runs them.
#![cfg(feature = "cli")]

mod analyze;
mod diagnose;
mod fleet;
mod history;
mod many;
mod mapping;
mod parts;
mod plant;
mod recorded;
mod recorded_parts;
mod recorded_plant;
mod usage;
mod watch;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::assert::Assert;
use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

/// An empty folder in which commands run.
struct Desk(tempfile::TempDir);

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, words: &str) -> assert_cmd::Command {
        let mut command = cargo_bin_cmd!("bearing-rul");
        command
            .current_dir(self.0.path())
            .args(words.split_whitespace());
        command
    }

    fn run(&self, words: &str) -> Assert {
        self.command(words).assert()
    }

    fn json(&self, words: &str) -> Value {
        json(self.command(words).arg("--json"))
    }

    /// What a command that exits with `code` says on standard error.
    fn stderr(&self, words: &str, code: i32) -> String {
        String::from_utf8(self.run(words).code(code).get_output().stderr.clone()).unwrap()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A small simulated run; returns its snapshots in order.
    fn simulate(&self, folder: &str, flags: &str) -> Vec<PathBuf> {
        self.run(&format!(
            "simulate bearing --samples 4096 --out {folder} {flags}"
        ))
        .success();
        let mut files = files(&self.path(folder));
        files.retain(|file| {
            file.file_name()
                .unwrap()
                .to_str()
                .unwrap()
                .starts_with("20")
        });
        files
    }
}

fn json(command: &mut assert_cmd::Command) -> Value {
    serde_json::from_slice(&command.assert().success().get_output().stdout).unwrap()
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<PathBuf> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    files
}

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}
