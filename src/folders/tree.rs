//! The machines in a tree of folders, and the patterns that tell their files apart.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::snapshot::FolderOptions;
use super::timing::LEAST_SERIES_FILES;
use super::walk::{Walk, walk};
use crate::plant::mapping::Mapping;
use crate::plant::naming::{self, Context};
use crate::plant::pattern::{Names, Pattern, Slot};
use crate::tables::account::Account;
use crate::tables::guess::holds_levels;
use crate::vocabulary::error::some_of;
use crate::vocabulary::file_name::{
    TIME_MARK, WAVEFORM_EXTENSIONS, is_anonymous, split_extension, stem, time_in,
};
use crate::vocabulary::label::lists;
use crate::vocabulary::lexicon::{Word, tokens};
use crate::vocabulary::stamp::DateOrder;

/// So many names of a folder show whether it holds one series.
const PROBE_NAMES: usize = 400;

/// Where one machine's files are.
pub(crate) struct Home {
    /// `None` if nothing names it.
    pub(crate) name: Option<String>,
    /// The innermost folder that holds them all.
    pub(crate) folder: PathBuf,
    /// Their paths from the root, unless they are just what `folder` holds.
    pub(crate) files: Option<Vec<String>>,
}

#[derive(Default)]
pub(crate) struct Tree {
    /// None if the root is one machine's folder.
    pub(crate) homes: Vec<Home>,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) account: Account,
    /// Whether its files are tables of levels.
    pub(crate) has_tables: bool,
}

fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// A path without its extension, and with its time masked.
pub(super) fn masked(path: &str) -> String {
    time_in(stem(path)).1
}

impl Tree {
    pub(crate) fn of(root: &Path, mapping: &Mapping, options: &FolderOptions) -> Self {
        let found = walk(root, options);
        if found.has_manifest || options.manifest.is_some() {
            return Self::default();
        }
        if are_tables(root, &found, options) {
            return Self {
                has_tables: true,
                ..Self::default()
            };
        }
        let mut by_top: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for file in &found.files {
            by_top
                .entry(file.split_once('/').map_or("", |(top, _)| top))
                .or_default()
                .push(file);
        }
        let is_own_machine = |top: &str, files: &[&str]| match mapping.path.is_open() {
            true => is_plain(top, files),
            false => files
                .iter()
                .all(|file| Pattern::split_by(&mapping.path, &masked(file)).is_none()),
        };
        let (mut plain, mut rest) = (HashSet::new(), Vec::new());
        for (top, files) in &by_top {
            match is_own_machine(top, files) {
                true => _ = plain.insert(*top),
                false => rest.extend(files),
            }
        }
        if by_top.len() == 1 && plain.contains("") || by_top.is_empty() && found.listed.is_empty() {
            return Self::default();
        }
        // The root's own files go with those in its folders of dates.
        if plain.remove("") {
            rest.extend(&by_top[""]);
        }
        let patterns = mapping.path.0.clone().unwrap_or_else(|| propose(&rest));
        let mut tree = Self {
            patterns,
            ..Self::default()
        };
        // A machine whose logger wrote nothing readable must get its error, and not just go missing.
        let is_missing = |top: &str| {
            !by_top.contains_key(top)
                && !by_top.contains_key("")
                && (found.listed.iter().any(|one| one == top)
                    || !plain.is_empty() && !is_anonymous(top))
        };
        for top in found.tops.iter().filter(|top| {
            plain.contains(top.as_str())
                || is_missing(top)
                || rest.is_empty() && !found.listed.is_empty() && !is_anonymous(top)
        }) {
            tree.homes.push(Home {
                name: Some(top.clone()),
                folder: root.join(top),
                files: None,
            });
        }
        let (names, unfit) = tree.settle(root, &rest);
        let listed =
            |part: fn(&Names) -> &String| names.iter().map(|names| part(names).clone()).collect();
        if !names.is_empty() {
            let mut shown = Mapping::default();
            shown.path.0 = Some(tree.patterns.clone());
            let machines = tree
                .homes
                .iter()
                .filter_map(|home| home.name.clone())
                .collect();
            tree.account = Account::new(
                &shown,
                vec![
                    ("machines", machines),
                    ("points", listed(|one| &one.point)),
                    ("axes", listed(|one| &one.axis)),
                ],
            );
        }
        for (reason, files) in [
            ("no pattern fits", &unfit),
            ("no part of a series", &found.strays),
        ] {
            tree.account.warnings.extend(
                (!files.is_empty()).then(|| format!("passed over ({reason}): {}", some_of(files))),
            );
        }
        tree
    }

    /// Gives each machine of `files` a home. Returns the names of their series, and the files that have none.
    fn settle(&mut self, root: &Path, files: &[&str]) -> (Vec<Names>, Vec<String>) {
        let (mut known, mut all, mut unfit) = (HashMap::new(), Vec::new(), Vec::new());
        let mut machines: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for &file in files {
            let names = known.entry(masked(file)).or_insert_with_key(|masked| {
                let names = Pattern::split_by(&self.patterns, masked);
                all.extend(names.clone());
                names
            });
            match names {
                Some(names) => machines
                    .entry(names.machine.clone())
                    .or_default()
                    .push(file.to_owned()),
                None => unfit.push(file.to_owned()),
            }
        }
        for (name, files) in machines {
            let shared =
                |folder: &&Path| files.iter().all(|file| Path::new(file).starts_with(folder));
            let folder = Path::new(folder_of(&files[0]))
                .ancestors()
                .find(shared)
                .unwrap_or(Path::new(""));
            let folder = if folder.as_os_str().is_empty() {
                root.to_owned()
            } else {
                root.join(folder)
            };
            self.homes.push(Home {
                name: Some(name).filter(|name| !name.is_empty()),
                folder,
                files: Some(files),
            });
        }
        (all, unfit)
    }
}

/// Whether most of a few files are tables of levels.
fn are_tables(root: &Path, found: &Walk, options: &FolderOptions) -> bool {
    let binary = found
        .files
        .iter()
        .filter(|file| lists(WAVEFORM_EXTENSIONS, &split_extension(file).1.to_lowercase()))
        .count();
    if 2 * binary > found.files.len() || !found.listed.is_empty() {
        return false;
    }
    let (others, files): (Vec<String>, _);
    match found.files.len() > 2 * LEAST_SERIES_FILES {
        true => files = &found.files,
        false => {
            others = crate::tables::files::table_files(root, options.exclude.as_deref())
                .into_iter()
                .map(|(_, name)| name)
                .collect();
            files = &others;
        }
    }
    let probes: HashSet<usize> = (0..5)
        .map(|step| step * files.len() / 5)
        .filter(|_| !files.is_empty())
        .collect();
    let tables = probes
        .iter()
        .filter(|&&place| holds_levels(&root.join(&files[place])))
        .count();
    // Beside a few tables, the other files may be notes.
    let is_recording = |file: &String| {
        crate::waveforms::format::read(root.join(file)).is_ok_and(|one| {
            one.channels
                .iter()
                .any(|channel| channel.samples.len() > 1000)
        }) && !holds_levels(&root.join(file))
    };
    2 * tables > probes.len() && binary < 2
        || tables > 0 && binary == 0 && !probes.iter().any(|&place| is_recording(&files[place]))
}

/// Whether a folder of the root, or else the root, holds one machine's one series and nothing more.
fn is_plain(top: &str, files: &[&str]) -> bool {
    let (mask, own) = (time_in(&format!("{top}/")).1, tokens(top));
    let is_date = mask.contains(TIME_MARK) && is_anonymous(&mask);
    let is_place = own
        .iter()
        .any(|one| one.word == Word::Place && !lists("bearing brg lager", &one.text))
        || !own.is_empty() && own.iter().all(|one| one.word == Word::Axis);
    let step = files.len().div_ceil(PROBE_NAMES);
    // A series of every so many files would hide among the others.
    let probes: Vec<&str> = files.chunks(16).step_by(step).flatten().copied().collect();
    !is_date
        && !is_place
        && files.iter().all(|file| folder_of(file) == top)
        && !has_several_series(&probes)
}

/// Whether the names of `files`, whose folders are named alike, part them into series that run side by side.
fn has_several_series(files: &[&str]) -> bool {
    let mut series: HashMap<String, Vec<f64>> = HashMap::new();
    for file in files {
        let (stamp, shape) = shape(file);
        series.entry(shape).or_default().extend(stamp);
    }
    series.retain(|_, times| times.len() >= LEAST_SERIES_FILES);
    let range = |times: &Vec<f64>| {
        times.iter().fold(
            (f64::INFINITY, f64::NEG_INFINITY),
            |(first, last), &time| (first.min(time), last.max(time)),
        )
    };
    let ranges: Vec<(f64, f64)> = series.values().map(range).collect();
    let overlaps = |(index, one): (usize, &(f64, f64))| {
        ranges[..index]
            .iter()
            .any(|other| one.0 < other.1 && other.0 < one.1)
    };
    2 * series.values().map(Vec::len).sum::<usize>() > files.len()
        && ranges.iter().enumerate().any(overlaps)
}

/// A file's place in its series, and its own name without what differs from file to file in one:
/// the time, a counter, a speed.
fn shape(file: &str) -> (Option<f64>, String) {
    let (stamp, path) = time_in(stem(file));
    let name = path.rsplit('/').next().unwrap_or_default();
    let own = tokens(name);
    let is_timed = stamp.is_some_and(|stamp| stamp.clock_s.is_some());
    let is_free = |index: usize| {
        index == 0
            || name[..own[index].span.start]
                .trim_end_matches(['_', '-', ' '])
                .ends_with(TIME_MARK)
    };
    let counter = (0..own.len())
        .rfind(|&index| own[index].word == Word::Number)
        .filter(|&index| stamp.is_none() || !is_timed && is_free(index));
    let is_speed = |index: usize| {
        [index.wrapping_sub(1), index + 1].iter().any(|&beside| {
            own.get(beside)
                .is_some_and(|one| lists("rpm hz", &one.text))
        })
    };
    let mut shape = name.to_owned();
    for index in (0..own.len()).rev().filter(|&index| {
        Some(index) == counter || own[index].word == Word::Number && is_speed(index)
    }) {
        shape.replace_range(own[index].span.clone(), "#");
    }
    // Runs that are numbered alike may follow one another, unless their names are those of points or axes.
    let names_part = own
        .iter()
        .any(|one| matches!(one.word, Word::Place | Word::Axis));
    let count = counter
        .filter(|_| names_part)
        .and_then(|index| own[index].text.parse().ok());
    (
        stamp
            .and_then(|stamp| {
                stamp
                    .unix_s(None)
                    .or(stamp.unix_s(Some(DateOrder::DayFirst)))
            })
            .or(count),
        shape,
    )
}

fn propose(files: &[&str]) -> Vec<Pattern> {
    let mut by_folder: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for file in files {
        let path = masked(file);
        by_folder
            .entry(path[..path.rfind('/').map_or(0, |slash| slash + 1)].to_owned())
            .or_default()
            .push(file);
    }
    let mut texts: Vec<String> = Vec::new();
    let is_split = by_folder.values().any(|files| has_several_series(files));
    for (folder, files) in &by_folder {
        let mut counts: BTreeMap<String, usize> = BTreeMap::new();
        if has_several_series(files) || is_split && is_anonymous(folder) {
            files
                .iter()
                .for_each(|file| *counts.entry(shape(file).1).or_default() += 1);
        }
        counts.retain(|_, count| *count >= LEAST_SERIES_FILES.min(files.len()));
        if counts.is_empty() {
            texts.push(format!("{folder}{TIME_MARK}"));
        }
        texts.extend(
            counts
                .into_keys()
                .map(|name| format!("{folder}{}", name.replace('#', "*"))),
        );
    }
    let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
    let quantities: HashSet<String> = naming::names(&texts, Context::default())
        .into_iter()
        .map(|names| names.quantity)
        .collect();
    let mut patterns = naming::propose(
        &texts,
        Context {
            has_quantity: quantities.len() > 1,
            ..Context::default()
        },
    );
    patterns.retain(|pattern| !pattern.0.is_empty() || pattern.has(Slot::Time));
    patterns
}
