//! One machine's snapshots, gathered from a tree of folders.

use std::collections::BTreeMap;
use std::path::Path;

use super::entries::Entries;
use super::snapshot::{Branch, FolderOptions, Snapshot};
use super::timing::{Schedule, Timing};
use super::tree::masked;
use super::walk::walk;
use crate::order::sort_by_number;
use crate::plant::error::InputError;
use crate::plant::pattern::{Names, Pattern, Slot};

/// The axes of a point are one snapshot if their files begin within this time.
const TOGETHER_S: f64 = 300.0;

/// The snapshots with their times, which each series has for itself.
pub(super) fn gather(
    branch: &Branch,
    options: &FolderOptions,
) -> Result<(Entries, Schedule), InputError> {
    let root: &Path = &branch.root;
    let walked = branch.files.is_none().then(|| walk(root, options).files);
    let mut series: BTreeMap<(String, String), Entries> = BTreeMap::new();
    for name in branch
        .files
        .as_deref()
        .or(walked.as_deref())
        .unwrap_or_default()
    {
        let Some(names) = Pattern::split_by(&branch.patterns, &masked(name))
            .filter(|names| names.machine == branch.machine)
        else {
            continue;
        };
        let (mut channel, path) = (
            Names {
                quantity: names.quantity,
                ..Names::default()
            },
            root.join(name),
        );
        channel.add(Slot::Quantity, &names.axis);
        let metadata = path.metadata().ok();
        series
            .entry((names.point, channel.quantity))
            .or_default()
            .files
            .push(Snapshot::new(path, name.clone(), metadata));
    }
    let mut all = Entries::default();
    let mut whole = Schedule::undated(Vec::new(), Timing::Unknown);
    let mut points: BTreeMap<String, Vec<(f64, String, Snapshot)>> = BTreeMap::new();
    for (count, ((point, axis), mut entries)) in series.into_iter().enumerate() {
        entries.keep_one_format();
        let own = Schedule::find(root, options, &mut entries, &mut None)?;
        let timed = own
            .seconds
            .iter()
            .zip(entries.files)
            .map(|(&time_s, file)| (time_s, axis.clone(), file));
        points.entry(point).or_default().extend(timed);
        all.passed_over.extend(entries.passed_over);
        all.warnings.extend(entries.warnings);
        if count == 0 || own.timing == Timing::Unknown || !own.on_calendar {
            whole = Schedule {
                seconds: Vec::new(),
                ..own
            };
        }
    }
    for (point, mut files) in points {
        sort_by_number(&mut files, |file| file.0);
        let has_axes = files.iter().any(|file| file.1 != files[0].1);
        let first = all.files.len();
        for (time_s, axis, file) in files {
            let is_near = whole.seconds.last().is_some_and(|last_s| {
                time_s - last_s <= if whole.on_calendar { TOGETHER_S } else { 0.0 }
            });
            match all.files[first..]
                .last_mut()
                .filter(|last| has_axes && is_near && last.axes.iter().all(|own| own.0 != axis))
            {
                Some(last) => last.add_axis(axis, &file),
                None => {
                    let axes = Vec::from_iter(has_axes.then(|| (axis, file.path.clone())));
                    all.files.push(Snapshot {
                        point: Some(point.clone()).filter(|point| !point.is_empty()),
                        axes,
                        ..file
                    });
                    whole.seconds.push(time_s);
                }
            }
        }
    }
    Ok((all, whole))
}
