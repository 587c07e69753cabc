//! The files of a tree of folders that may be snapshots.

use std::path::Path;

use super::entries::Entries;
use super::snapshot::FolderOptions;
use crate::formats::json::LEAST_SAMPLES;
use crate::plant::recording::Recording;
use crate::tables::guess::holds_levels;
use crate::vocabulary::file_name::{MOST_DEPTH, TIME_MARK, is_anonymous, stem, time_in};
use crate::waveforms::format::read;

/// A folder such as `logs` with more files than this is a machine, whether or not they can be read.
const MOST_NOTES: usize = 400;

/// All paths are from the root, and in natural order.
#[derive(Default)]
pub(super) struct Walk {
    pub(super) files: Vec<String>,
    /// The root's own folders, and those of them that have a manifest.
    pub(super) tops: Vec<String>,
    pub(super) listed: Vec<String>,
    pub(super) has_manifest: bool,
    /// Files and folders that might have held snapshots.
    pub(super) strays: Vec<String>,
}

pub(super) fn walk(root: &Path, options: &FolderOptions) -> Walk {
    let mut found = Walk::default();
    found.enter(
        root,
        "",
        &FolderOptions {
            only: None,
            ..options.clone()
        },
    );
    found
}

impl Walk {
    fn enter(&mut self, folder: &Path, prefix: &str, options: &FolderOptions) {
        let (Ok(entries), depth) = (Entries::scan(folder, options), prefix.matches('/').count())
        else {
            return;
        };
        if entries.manifest.is_some() && depth <= 1 {
            self.has_manifest = depth == 0;
            return self
                .listed
                .extend(prefix.strip_suffix('/').map(str::to_owned));
        }
        self.strays
            .extend(entries.manifest.iter().map(|_| format!("{prefix}manifest")));
        // A folder for each day may hold one file.
        let lone = entries
            .lone
            .iter()
            .filter(|_| time_in(prefix).1.contains(TIME_MARK));
        let own: Vec<String> = entries
            .files
            .iter()
            .map(|file| &file.name)
            .chain(lone)
            .map(|name| format!("{prefix}{name}"))
            .collect();
        let numbered: Vec<_> = entries
            .files
            .iter()
            .filter(|file| file.name.contains(|c: char| c.is_ascii_digit()))
            .collect();
        let is_snapshot = |place: usize| {
            numbered[place]
                .read()
                .is_ok_and(|one| one.channels.iter().any(|channel| channel.samples.len() > 1))
                && !holds_levels(&numbered[place].path)
        };
        // Beside a series, only folders of dates and the like hold more of it.
        let has_series = !entries.folders.is_empty()
            && numbered.len() > 1
            && (0..numbered.len())
                .step_by(numbered.len().div_ceil(4))
                .any(is_snapshot);
        let is_dated = own.iter().any(|file| time_in(stem(file)).0.is_some());
        let before = self.files.len();
        for inner in entries.folders.iter().filter(|_| depth < MOST_DEPTH) {
            let name = inner.file_name().unwrap_or_default().to_string_lossy();
            let path = format!("{prefix}{name}/");
            if has_series && !(is_dated && is_anonymous(&time_in(&format!("{name}/")).1)) {
                continue;
            }
            let start = self.files.len();
            self.enter(inner, &path, options);
            let is_note = |file: &String| {
                let path = folder.join(&file[prefix.len()..]);
                let is_long = |one: Recording| {
                    one.channels
                        .iter()
                        .any(|own| own.samples.len() >= LEAST_SAMPLES)
                };
                !read(&path).is_ok_and(is_long) && !holds_levels(&path)
            };
            let is_notes = is_anonymous(&name)
                && !time_in(&path).1.contains(TIME_MARK)
                && self.files.len() - start <= MOST_NOTES
                && self.files[start..].iter().all(is_note);
            if is_notes
                || has_series
                    && self.files[start..]
                        .iter()
                        .all(|file| time_in(stem(file)).0.is_none())
            {
                self.strays.extend(self.files.drain(start..));
            }
            self.tops.extend((depth == 0).then(|| name.into_owned()));
        }
        match has_series || self.files.len() == before && (depth > 0 || self.listed.is_empty()) {
            true => self.files.extend(own),
            false => self.strays.extend(own),
        }
    }
}
