//! Which files of a folder are snapshots, judged by their names alone.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fs::Metadata;
use std::path::{Path, PathBuf};

use super::snapshot::{FolderOptions, PassedOver, Snapshot};
use crate::order::sort_by;
use crate::vocabulary::error::{Flaw, ReadError};
use crate::vocabulary::file_name::{
    WAVEFORM_EXTENSIONS, is_set_aside, is_stray, may_be_snapshot, natural_order, split_extension,
    stem,
};
use crate::vocabulary::label::lists;
use crate::vocabulary::stamp::Stamp;

/// Formats that may as well lie beside snapshots as hold them, the likeliest first, or that we cannot
/// read. One of them counts only if it is more than twice as common as the files above.
const FOREIGN_EXTENSIONS: [&str; 14] = [
    "tdms", "h5", "hdf5", "hdf", "npz", "xlsx", "jsonl", "ndjson", "json", "log", "zip", "xls",
    "parquet", "flac",
];

const NOT_A_RECORDING: &str = "not a recording";
const FOLDER: &str = "a folder";
const TEMPERATURE: &str = "a temperature log";
/// Reasons for passing a file over that need no warning.
pub(super) const HARMLESS: [&str; 3] = [NOT_A_RECORDING, FOLDER, TEMPERATURE];

#[derive(Default)]
pub(super) struct Entries {
    /// In natural order: 2 before 10.
    pub(super) files: Vec<Snapshot>,
    pub(super) folders: Vec<PathBuf>,
    /// The folder's only file, if its format does not show it to be a snapshot.
    pub(super) lone: Option<String>,
    pub(super) manifest: Option<PathBuf>,
    pub(super) passed_over: Vec<PassedOver>,
    pub(super) warnings: Vec<String>,
}

impl Entries {
    pub(super) fn scan(folder: &Path, options: &FolderOptions) -> Result<Self, ReadError> {
        let mut found = Vec::new();
        let refuse = |error: std::io::Error| Flaw::from(error).of(folder);
        if let Some(names) = &options.only {
            let paths = names.iter().map(|name| (name.clone(), folder.join(name)));
            found.extend(paths.filter(|(_, path)| path.symlink_metadata().is_ok()));
        } else {
            for entry in folder.read_dir().map_err(refuse)? {
                let entry = entry.map_err(refuse)?;
                found.push((
                    entry.file_name().to_string_lossy().into_owned(),
                    entry.path(),
                ));
            }
        }
        sort_by(&mut found, |one, other| natural_order(&one.0, &other.0));
        let exclude = options
            .exclude
            .as_ref()
            .and_then(|path| path.canonicalize().ok());
        let mut entries = Self::default();
        let mut foreign = Vec::new();
        for (name, path) in found {
            // A broken link has no metadata. It stays, to be skipped with its cause.
            let metadata = path.metadata().ok();
            let lower = name.to_lowercase();
            if metadata.as_ref().is_some_and(Metadata::is_dir) {
                if !is_set_aside(&path, exclude.as_deref()) {
                    entries.folders.push(path);
                }
                entries.pass_over(name, FOLDER);
            } else if metadata
                .as_ref()
                .is_some_and(|metadata| !metadata.is_file())
            {
                entries.pass_over(name, NOT_A_RECORDING);
            } else if let Some(reason) = stray(&lower) {
                if ["manifest.csv", "manifest.xlsx"].contains(&lower.as_str()) {
                    entries.manifest = Some(path);
                } else if FOREIGN_EXTENSIONS.contains(&split_extension(&lower).1)
                    && !is_stray(&lower)
                {
                    foreign.push(Snapshot::new(path, name.clone(), metadata));
                }
                entries.pass_over(name, reason);
            } else {
                entries.files.push(Snapshot::new(path, name, metadata));
            }
        }
        let rank = |file: &Snapshot| {
            FOREIGN_EXTENSIONS
                .iter()
                .position(|known| known.eq_ignore_ascii_case(split_extension(&file.name).1))
        };
        let usual = commonest(foreign.iter().map(rank)).and_then(|(rank, _)| rank);
        foreign.retain(|file| rank(file) == usual);
        if entries.folders.is_empty() && foreign.len() > (2 * entries.files.len()).max(1) {
            let names: HashSet<&str> = foreign.iter().map(|file| file.name.as_str()).collect();
            entries
                .passed_over
                .retain(|one| !names.contains(one.file.as_str()));
            for file in std::mem::replace(&mut entries.files, foreign) {
                entries.pass_over(file.name, "not in the format of the others");
            }
        } else if entries.folders.is_empty() && entries.files.is_empty() {
            entries.lone = foreign.pop().map(|file| file.name);
        }
        Ok(entries)
    }

    pub(super) fn pass_over(&mut self, file: String, reason: &'static str) {
        self.passed_over.push(PassedOver { file, reason });
    }

    pub(super) fn keep(&mut self, reason: &'static str, wanted: &mut dyn FnMut(&Snapshot) -> bool) {
        let unwanted = self.files.extract_if(.., |file| !wanted(file));
        (self.passed_over).extend(unwanted.map(|file| PassedOver {
            file: file.name,
            reason,
        }));
    }

    /// Keeps the files that belong together: those with dates or those numbered alike, if they are
    /// the most, and one format where a snapshot comes in several.
    pub(super) fn keep_series(&mut self) {
        let mut dated = |file: &Snapshot| Stamp::find_in(stem(&file.name)).is_some();
        let dated_count = self.files.iter().filter(|file| dated(file)).count();
        if dated_count * 2 >= self.files.len() {
            self.keep("no date in its name, unlike the others", &mut dated);
        } else if let Some((pattern, count)) =
            commonest(self.files.iter().map(|file| name_pattern(&file.name)))
            && pattern.contains('#')
            && count * 2 >= self.files.len().max(3)
        {
            self.keep("not named like the others", &mut |file| {
                name_pattern(&file.name) == pattern
            });
        }
        self.keep_one_format();
    }

    pub(super) fn keep_one_format(&mut self) {
        let extension = |file: &Snapshot| split_extension(&file.name).1.to_lowercase();
        let ranked = |file: &Snapshot| {
            (
                !lists(WAVEFORM_EXTENSIONS, &extension(file)),
                extension(file),
            )
        };
        let Some(((_, usual), _)) = commonest(self.files.iter().map(ranked)) else {
            return;
        };
        let usual_files = self.files.iter().filter(|file| extension(file) == usual);
        let stems: HashSet<String> = usual_files
            .map(|file| stem(&file.name).to_owned())
            .collect();
        self.keep(
            "another file has the same name but for its extension",
            &mut |file| extension(file) == usual || !stems.contains(stem(&file.name)),
        );
    }
}

/// The commonest item with its count; the least such item if there is a tie.
fn commonest<T: Ord + Clone>(items: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut items: Vec<T> = items.collect();
    sort_by(&mut items, T::cmp);
    let run = items.chunk_by(T::eq).min_by_key(|run| Reverse(run.len()))?;
    Some((run[0].clone(), run.len()))
}

/// The stem with `#` for each run of digits.
fn name_pattern(name: &str) -> String {
    let mut pattern: Vec<char> = stem(name)
        .chars()
        .map(|c| if c.is_ascii_digit() { '#' } else { c })
        .collect();
    pattern.dedup_by(|next, previous| *next == '#' && *previous == '#');
    pattern.into_iter().collect()
}

/// The last number in a name, after the text before it.
pub(super) fn counter(name: &str) -> Option<(&str, u64)> {
    let through_digits = stem(name).trim_end_matches(|c: char| !c.is_ascii_digit());
    let before = through_digits.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((before, through_digits[before.len()..].parse().ok()?))
}

/// Why a file with this lower-case name is no snapshot, if it is none.
fn stray(name: &str) -> Option<&'static str> {
    let (stem, extension) = split_extension(name);
    if stem.starts_with("temp_") && extension == "csv" {
        Some(TEMPERATURE)
    } else {
        (!may_be_snapshot(name)).then_some(NOT_A_RECORDING)
    }
}
