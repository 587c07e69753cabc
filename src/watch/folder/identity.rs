//! Which machine of a history a folder is.

use std::path::Path;

use crate::folders::listing::Listing;
use crate::pipeline::{Source, measure_files};
use crate::watch::history::{Facts, History, HistoryError, MachineRow};

/// The same by whichever link the folder is reached.
pub(in crate::watch) fn folder_key(folder: &Path) -> String {
    let whole = folder
        .canonicalize()
        .or_else(|_| std::path::absolute(folder));
    whole
        .as_deref()
        .unwrap_or(folder)
        .to_string_lossy()
        .into_owned()
}

/// What the history has as its folder. In a tree, where machines may share their folders, that is
/// the root with the machine's name.
pub(in crate::watch) fn home_of(source: &Source) -> String {
    match source.root().map(folder_key) {
        Some(root) if source.is_in_plant() => Path::new(&root)
            .join(&source.name)
            .to_string_lossy()
            .into_owned(),
        Some(root) => root,
        None => folder_key(&source.path),
    }
}

/// The row of a folder: its own, that of the machine which has moved there, or a new one. Another
/// machine's history is refused.
pub(super) fn enrol(
    history: &mut History,
    source: &Source,
    listing: &Listing,
    facts: &Facts,
) -> Result<MachineRow, HistoryError> {
    let key = home_of(source);
    let is_namesake = |row: &&MachineRow| !source.is_in_plant() || row.name == source.name;
    let own = known(history)
        .find(|row| row.folder.as_ref() == Some(&key))
        .or_else(|| {
            (known(history).filter(is_namesake))
                .find(|row| shares_a_snapshot(history, row, listing))
        });
    if let Some(id) = own.map(|row| row.id)
        && let Some(mut row) = history.claim(|row| row.id == id).pop()
    {
        history.rename_alarms(&row.name, &source.name);
        (row.name, row.folder) = (source.name.clone(), Some(key));
        history.store_facts(&row);
        return Ok(row);
    }
    let is_sibling = |row: &MachineRow| {
        (row.folder.as_ref())
            .is_some_and(|folder| Path::new(folder).parent() == Path::new(&key).parent())
    };
    let joins_its_plant = history.follows_a_folder() || known(history).any(is_sibling);
    let other =
        (known(history).find(is_namesake)).or(known(history).next().filter(|_| !joins_its_plant));
    match other.and_then(|row| row.folder.as_ref()) {
        Some(other) => Err(history.refusal(&format!(
            "this is the history of another machine, {other}, and no snapshot of {key} is in it; give another --out or --history"
        ))),
        None => Ok(history.add_machine(&source.name, Some(key), facts.clone())),
    }
}

fn known(history: &History) -> impl Iterator<Item = &MachineRow> {
    (history.unclaimed().iter()).filter(|row| row.folder.is_some())
}

/// Loggers of one make name their files alike, so the samples must be the same too.
fn shares_a_snapshot(history: &History, machine: &MachineRow, listing: &Listing) -> bool {
    /// A few are tried, since a file may be unreadable or of a standstill.
    const TRIES: usize = 5;
    let Ok(Some(measurer)) = machine.facts.measurer() else {
        return false;
    };
    let stored = listing.snapshots.iter().filter_map(|snapshot| {
        let index = history.look_up(machine.id, &snapshot.name).ok()??.index;
        let kept = history.kept(machine.id, index..index + 1).ok()?.pop()?;
        Some((snapshot, kept.record.ok()?))
    });
    stored.take(TRIES).any(|(snapshot, kept)| {
        let fresh = measure_files(&[snapshot], &measurer, &|_| {});
        fresh.iter().flatten().any(|one| one.has_samples_of(&kept))
    })
}
