//! Tests that cross the readers' modules.

mod columns;
mod containers;
mod damage;
mod data_sets;
mod dialects;
mod exports;
mod folders;
mod formats;
mod gaps;
mod long;
mod real;
mod rigs;
mod tables;
mod trees;

use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

use crate::folders::listing::Listing;
use crate::folders::snapshot::FolderOptions;
use crate::formats::container::Input;
use crate::plant::recording::Recording;
use crate::waveforms::format;
use crate::waveforms::format::Extent;
use crate::waveforms::options::ReadOptions;

pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/formats")
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(fixtures().join(name)).unwrap()
}

/// The reference signal, read without the code under test.
fn signal() -> [Vec<f32>; 2] {
    let text = String::from_utf8(fixture("signal.csv")).unwrap();
    [1, 2].map(|column| {
        let cells = text
            .lines()
            .skip(1)
            .map(|line| line.split(',').nth(column).unwrap());
        cells.map(|cell| cell.parse().unwrap()).collect()
    })
}

/// A line for each row of the reference signal, from its number and its two samples.
fn lines(line: impl Fn(usize, f32, f32) -> String) -> String {
    let [drive, fan] = signal();
    (0..drive.len())
        .map(|row| line(row, drive[row], fan[row]))
        .collect()
}

fn input<'a>(bytes: &'a mut &[u8]) -> Input<'a> {
    Input {
        size: Some(bytes.len() as u64),
        bytes,
        file: None,
    }
}

fn parse_within(bytes: impl AsRef<[u8]>, options: ReadOptions) -> Result<Recording, String> {
    let mut bytes = bytes.as_ref();
    format::parse(input(&mut bytes), &options, Extent::Whole)
        .map_err(|flaw| flaw.of(Path::new("")).reason())
}

fn parse(bytes: impl AsRef<[u8]>) -> Result<Recording, String> {
    parse_within(bytes, ReadOptions::default())
}

/// `count` samples of seeded noise that rings, as a structure does.
fn ringing(count: usize, seed: u64) -> Vec<f32> {
    use rand::RngExt;
    let (mut random, mut last) = (crate::random::stream(seed, 0), [0.0; 2]);
    let next = |_| {
        last = [
            random.random_range(-1.0..1.0) + 0.3 * last[0] - 0.8 * last[1],
            last[0],
        ];
        last[0]
    };
    (0..count).map(next).collect()
}

fn names(recording: &Recording) -> Vec<&str> {
    recording
        .channels
        .iter()
        .map(|channel| channel.name.as_str())
        .collect()
}

fn samples(recording: &Recording) -> Vec<Vec<f32>> {
    recording
        .channels
        .iter()
        .map(|channel| channel.samples.clone())
        .collect()
}

#[track_caller]
fn assert_says(message: impl ToString, parts: &[&str]) {
    let message = message.to_string();
    for part in parts {
        assert!(message.contains(part), "{part:?} is not in {message:?}");
    }
}

fn write(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) {
    crate::atomic::write(&folder.join(name), bytes).unwrap();
}

/// A folder with the reference signal, which states only its rate, under each of `names`.
fn folder_of(names: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in names {
        write(folder.path(), name, fixture("savetxt.txt"));
    }
    folder
}

fn list(folder: &Path) -> Listing {
    Listing::of(folder, &FolderOptions::default()).unwrap()
}

fn schedule(listing: &Listing) -> Vec<(&str, f64)> {
    listing
        .snapshots
        .iter()
        .map(|one| (one.name.as_str(), one.time_s))
        .collect()
}
