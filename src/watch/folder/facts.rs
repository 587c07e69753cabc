//! A ledger's facts, kept in step with what its folder and its rig file say.

use std::collections::HashMap;

use crate::folders::listing::Listing;
use crate::folders::snapshot::Snapshot;
use crate::monitor::Measurer;
use crate::pipeline::{Options, Progress, Stamp, measure_files};
use crate::watch::Error;
use crate::watch::history::{Facts, History};
use crate::watch::ledger::Ledger;

/// Gives the reason if the files would have to be measured again, and cannot be.
pub(super) fn follow(
    history: &mut History,
    ledger: &mut Ledger,
    options: &Options,
    (listing, facts): (&Listing, Facts),
    progress: Progress,
) -> Result<Option<String>, Error> {
    let (measurer, mut known) = (facts.measurer()?, ledger.machine.facts.clone());
    let (Some(rig), Some(measurer)) = (facts.rig.clone(), measurer) else {
        return Ok(None);
    };
    if known.rig.is_some() && !known.agree(&facts) {
        return remeasure(
            history,
            ledger,
            options,
            (listing, facts),
            &measurer,
            progress,
        );
    }
    // A speed or a rate that the files gave may differ between facts that agree.
    let is_same = known
        .rig
        .as_ref()
        .is_some_and(|own| own.installation == rig.installation);
    let own = known.rig.get_or_insert_with(|| rig.clone());
    (own.installation, own.warnings) = (rig.installation, rig.warnings);
    (known.spectrum, known.timing) = (facts.spectrum, facts.timing);
    if is_same && ledger.monitor().is_some() {
        ledger.machine.facts = known;
    } else {
        ledger.restate(history, options, known)?;
    }
    Ok(None)
}

fn remeasure(
    history: &mut History,
    ledger: &mut Ledger,
    options: &Options,
    (listing, facts): (&Listing, Facts),
    measurer: &Measurer,
    progress: Progress,
) -> Result<Option<String>, Error> {
    // A manifest goes on listing files that are gone, and a ring has put others under their names.
    let there = (listing.snapshots.iter()).filter(|one| one.modified.is_some());
    let mut present: HashMap<&str, &Snapshot> = there.map(|one| (one.name.as_str(), one)).collect();
    let rows = history.kept(ledger.machine.id, 0..usize::MAX)?;
    let files = rows.iter().filter(|one| one.stamp.is_some());
    let snapshots: Vec<&Snapshot> = (files.clone())
        .filter_map(|one| present.remove(one.file.as_str()))
        .collect();
    let wanted = files.count() + ledger.count().saturating_sub(rows.len());
    if snapshots.len() < wanted {
        return Ok(Some(format!(
            "the rig, the spectrum's settings or the source of the times have changed, and {} of the {wanted} files that would have to be read again are gone",
            wanted - snapshots.len(),
        )));
    }
    ledger.place_late(history, options, true)?;
    let mut fresh = (snapshots.iter()).zip(measure_files(&snapshots, measurer, progress));
    let earlier = std::mem::replace(&mut ledger.machine.facts, facts);
    let shift_s = earlier.origin_s - ledger.machine.facts.origin_s;
    let outcome = ledger.revise(history, options, 0, false, |rows| {
        for row in rows {
            match row.stamp.as_ref().and_then(|_| fresh.next()) {
                Some((snapshot, record)) => {
                    (row.time_s, row.record) = (snapshot.time_s, record);
                    row.stamp = Some(Stamp::of(snapshot));
                }
                None => row.time_s += shift_s,
            }
        }
    });
    match outcome {
        Ok(()) => history.store_facts(&ledger.machine),
        Err(_) => ledger.machine.facts = earlier,
    }
    outcome.map(|()| None)
}
