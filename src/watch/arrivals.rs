//! A listing against a history: which files are new or changed, and what their times are.

use super::history::{History, HistoryError, MachineRow};
use crate::pipeline::Stamp;
use crate::recording::{Listing, Snapshot, Timing};

/// Times this close are one.
const SAME_S: f64 = 1e-3;

/// A file that has to be read.
pub(super) struct Arrival<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) stamp: Stamp,
    /// On the history's clock.
    pub(super) time_s: f64,
    /// The index of the snapshot that it replaces.
    pub(super) replaces: Option<usize>,
}

/// `last_s` is the time of the history's latest snapshot.
pub(super) fn find<'a>(
    history: &History,
    machine: &MachineRow,
    listing: &'a Listing,
    last_s: Option<f64>,
) -> Result<Vec<Arrival<'a>>, HistoryError> {
    let look_up = |snapshot: &Snapshot| history.look_up(machine.id, &snapshot.name);
    let known: Vec<_> = listing
        .snapshots
        .iter()
        .map(look_up)
        .collect::<Result<_, _>>()?;
    // Files that are only counted start at 0 in every listing, so one that is known places them.
    let interval_s = match listing.timing {
        Timing::Interval { interval_s } | Timing::DataSet { interval_s } => Some(interval_s),
        _ => None,
    };
    let is_timed =
        interval_s.is_none() && (listing.start.is_some() || listing.timing == Timing::Manifest);
    let anchor = listing
        .snapshots
        .iter()
        .zip(&known)
        .rev()
        .find_map(|(snapshot, known)| Some(known.as_ref()?.1 - snapshot.time_s));
    let offset_s = match is_timed {
        true => listing.origin_s - machine.facts.origin_s,
        false => anchor
            .or(last_s.map(|last_s| last_s + interval_s.unwrap_or(1.0)))
            .unwrap_or(0.0),
    };
    let arrival = |(snapshot, known): (&'a Snapshot, Option<(usize, f64, Stamp)>)| {
        let (stamp, time_s) = (Stamp::of(snapshot), snapshot.time_s + offset_s);
        let Some((index, known_s, known)) = known else {
            return Some(Arrival {
                snapshot,
                stamp,
                time_s,
                replaces: None,
            });
        };
        let retimed = is_timed && (time_s - known_s).abs() > SAME_S;
        // A manifest goes on listing files that are gone, and a ring buffer uses their names again.
        let (rewritten, is_gone) = (stamp != known, snapshot.modified.is_none());
        let replaces = (!(retimed && rewritten)).then_some(index);
        let time_s = if retimed { time_s } else { known_s };
        (!is_gone && (retimed || rewritten)).then_some(Arrival {
            snapshot,
            stamp,
            time_s,
            replaces,
        })
    };
    Ok(listing
        .snapshots
        .iter()
        .zip(known)
        .filter_map(arrival)
        .collect())
}
