//! Which machine of a history a folder is.

use std::path::Path;

use super::history::{Facts, History, HistoryError, MachineRow};
use crate::monitor::State;
use crate::pipeline::{Source, measure_files};
use crate::recording::Listing;

pub(super) fn folder_key(folder: &Path) -> String {
    let whole = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    whole.to_string_lossy().into_owned()
}

/// The row of a folder that the history does not know by its path: that of the machine which has
/// moved there, or a new one. Another machine's history is refused.
pub(super) fn enrol(
    history: &mut History,
    source: &Source,
    listing: &Listing,
    facts: &Facts,
    reported: State,
) -> Result<MachineRow, HistoryError> {
    let (key, known) = (folder_key(&source.path), history.folders()?);
    let is_namesake = |name: &str| !source.is_in_plant() || name == source.name;
    let mut moved = None;
    for (_, folder) in known.iter().filter(|(name, _)| is_namesake(name)) {
        let row = history.machine(folder)?;
        if let Some(row) = row.filter(|_| moved.is_none())
            && shares_a_snapshot(history, &row, listing)?
        {
            moved = Some(row.id);
        }
    }
    let is_sibling = |folder: &str| Path::new(folder).parent() == Path::new(&key).parent();
    let joins_its_plant = known.iter().all(|(name, _)| !is_namesake(name))
        && known.iter().any(|(_, folder)| is_sibling(folder));
    match (
        moved,
        known
            .iter()
            .find(|(name, _)| is_namesake(name))
            .or(known.first()),
    ) {
        (Some(id), _) => history.move_machine(id, &source.name, &key)?,
        (None, Some((_, other))) if !joins_its_plant => {
            return Err(history.refusal(&format!(
                "this is the history of another machine, {other}, and no snapshot of {key} is in it; give another --out or --history"
            )));
        }
        (None, _) => history.add_machine(&source.name, &key, facts, reported)?,
    }
    history
        .machine(&key)?
        .ok_or_else(|| history.refusal("a machine that was just added is not in it"))
}

/// Loggers of one make name their files alike, so the samples must be the same too.
fn shares_a_snapshot(
    history: &History,
    machine: &MachineRow,
    listing: &Listing,
) -> Result<bool, HistoryError> {
    /// A few are tried, since a file may be unreadable or of a standstill.
    const TRIES: usize = 5;
    let Ok(measurer) = machine.facts.measurer() else {
        return Ok(false);
    };
    let mut tries = 0;
    for snapshot in &listing.snapshots {
        let Some((index, ..)) = history.look_up(machine.id, &snapshot.name)? else {
            continue;
        };
        let kept = history.kept(machine.id, index, 1)?;
        let Some(Ok(kept)) = kept.first().map(|kept| &kept.record) else {
            continue;
        };
        if measure_files(&[snapshot], &measurer, &|_| {})
            .iter()
            .flatten()
            .any(|fresh| fresh.has_samples_of(kept))
        {
            return Ok(true);
        }
        tries += 1;
        if tries == TRIES {
            break;
        }
    }
    Ok(false)
}
