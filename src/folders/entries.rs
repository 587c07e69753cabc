//! Which files of a folder are snapshots, judged by their names alone.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::fs::Metadata;
use std::path::{Path, PathBuf};

use super::snapshot::{FolderOptions, PassedOver, Snapshot};
use crate::order::sort_by;
use crate::vocabulary::error::{Flaw, ReadError};
use crate::vocabulary::stamp::Stamp;

const BINARY_EXTENSIONS: [&str; 8] = ["wav", "wave", "mat", "npy", "uff", "unv", "uf", "uff58"];
const TEXT_EXTENSIONS: [&str; 9] = ["", "csv", "tsv", "txt", "dat", "asc", "lvm", "tab", "prn"];
/// Formats that may as well lie beside snapshots as hold them, the likeliest first, or that we cannot
/// read. One of them counts only if it is more than twice as common as the files above.
const FOREIGN_EXTENSIONS: [&str; 13] = [
    "tdms", "h5", "hdf5", "hdf", "npz", "xlsx", "jsonl", "ndjson", "json", "log", "xls", "parquet",
    "flac",
];
const STRAY_STEMS: [&str; 20] = [
    "prediction",
    "watch",
    "fleet",
    "diagnosis",
    "license",
    "licence",
    "copying",
    "notes",
    "changelog",
    "truth",
    "manifest",
    "features",
    "forecast",
    "scores",
    "ees",
    "envelope",
    "machines",
    "summary",
    "metadata",
    "labels",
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
                if !name.starts_with(['.', '_'])
                    && path.canonicalize().ok() != exclude
                    && !holds_results(&path)
                {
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
                    && !name.starts_with(['.', '~'])
                    && !STRAY_STEMS.contains(&stem(&lower))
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
        let extension = |file: &Snapshot| split_extension(&file.name).1.to_lowercase();
        let ranked = |file: &Snapshot| {
            (
                !BINARY_EXTENSIONS.contains(&extension(file).as_str()),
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

/// Orders runs of digits by their value, whether or not they are padded with zeros.
fn natural_order(one: &str, other: &str) -> std::cmp::Ordering {
    fn parts(name: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        let runs = name
            .as_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| {
            let is_text = !run[0].is_ascii_digit();
            let run = &run[run.iter().take_while(|&&byte| byte == b'0').count()..];
            (is_text, if is_text { 0 } else { run.len() }, run)
        })
    }
    parts(one).cmp(parts(other)).then_with(|| one.cmp(other))
}

/// The commonest item with its count; the least such item if there is a tie.
fn commonest<T: Ord + Clone>(items: impl Iterator<Item = T>) -> Option<(T, usize)> {
    let mut items: Vec<T> = items.collect();
    sort_by(&mut items, T::cmp);
    let run = items.chunk_by(T::eq).min_by_key(|run| Reverse(run.len()))?;
    Some((run[0].clone(), run.len()))
}

/// An extension starts with a letter, so that `2004.02.12.10.32.39` has none.
fn split_extension(name: &str) -> (&str, &str) {
    (name.rsplit_once('.'))
        .filter(|(_, end)| end.starts_with(|c: char| c.is_ascii_alphabetic()))
        .unwrap_or((name, ""))
}

pub(super) fn stem(name: &str) -> &str {
    split_extension(name).0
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
    let known = BINARY_EXTENSIONS.contains(&extension) || TEXT_EXTENSIONS.contains(&extension);
    let hidden = name.starts_with(['.', '~']) || name.ends_with('~');
    if stem.starts_with("temp_") && extension == "csv" {
        Some(TEMPERATURE)
    } else {
        (!known || hidden || stem.starts_with("readme") || STRAY_STEMS.contains(&stem))
            .then_some(NOT_A_RECORDING)
    }
}

/// Whether an earlier analysis wrote this folder, and no snapshots share it.
fn holds_results(folder: &Path) -> bool {
    let no_snapshots = || {
        folder.read_dir().is_ok_and(|entries| {
            let mut names = entries
                .flatten()
                .map(|entry| entry.file_name().to_string_lossy().to_lowercase());
            !names.any(|name| stray(&name).is_none() && name.contains(|c: char| c.is_ascii_digit()))
        })
    };
    ["summary.json", "report.html"]
        .iter()
        .any(|name| folder.join(name).exists())
        && no_snapshots()
}

/// The sub-folders of `folder` in natural order, if any of them holds snapshots and `folder` itself
/// holds no series.
pub(crate) fn machine_folders(folder: &Path, options: &FolderOptions) -> Vec<PathBuf> {
    let Ok(mut own) = Entries::scan(folder, options) else {
        return Vec::new();
    };
    own.files
        .retain(|file| file.name.contains(|c: char| c.is_ascii_digit()));
    if own.files.len() > 1 || own.manifest.is_some() || options.manifest.is_some() {
        return Vec::new();
    }
    let holds_snapshots = |machine: &PathBuf| {
        Entries::scan(machine, options)
            .is_ok_and(|entries| !entries.files.is_empty() || entries.manifest.is_some())
    };
    // A machine whose logger wrote nothing readable must get its error, and not just go missing.
    if own.folders.iter().any(holds_snapshots) {
        own.folders
    } else {
        Vec::new()
    }
}
