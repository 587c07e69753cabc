//! A listing against a history: which files are new or changed, and what their times are.

use crate::folders::listing::Listing;
use crate::folders::snapshot::Snapshot;
use crate::folders::timing::Timing;
use crate::order::sort_by;
use crate::pipeline::Stamp;
use crate::watch::history::{History, HistoryError, Known};
use crate::watch::ledger::Ledger;

/// Times this close are one.
const SAME_S: f64 = 1e-3;

/// A file that has to be read.
pub(super) struct Arrival<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) stamp: Stamp,
    /// On the history's clock.
    pub(super) time_s: f64,
    /// The snapshot that it replaces.
    pub(super) replaces: Option<Known>,
    /// Whether it may instead be the next snapshot under a used name: the files carry no times, and
    /// every older one has been written again too.
    pub(super) may_lap: bool,
}

/// The time between files that are only counted.
pub(super) fn interval_s(timing: Timing) -> Option<f64> {
    match timing {
        Timing::Interval { interval_s } | Timing::DataSet { interval_s } => Some(interval_s),
        _ => None,
    }
}

/// With `retry`, also the files whose measurement is missing: a lock or a lost connection passes.
pub(super) fn find<'a>(
    history: &History,
    ledger: &Ledger,
    listing: &'a Listing,
    retry: bool,
) -> Result<Vec<Arrival<'a>>, HistoryError> {
    let (machine, interval_s) = (&ledger.machine, interval_s(listing.timing));
    let is_timed =
        interval_s.is_none() && (listing.start.is_some() || listing.timing == Timing::Manifest);
    let look_up = |snapshot: &Snapshot| {
        let known = history.look_up(machine.id, &snapshot.name)?;
        // A file that has been filed into a folder is still the same snapshot.
        let Some((_, bare)) = snapshot
            .name
            .rsplit_once('/')
            .filter(|_| known.is_none() && is_timed)
        else {
            return Ok(known);
        };
        let time_s = snapshot.time_s + listing.origin_s - machine.facts.origin_s;
        Ok(history
            .look_up(machine.id, bare)?
            .filter(|known| (known.time_s - time_s).abs() <= SAME_S))
    };
    let known: Vec<_> =
        (listing.snapshots.iter().map(look_up)).collect::<Result<_, HistoryError>>()?;
    // Files that are only counted start at 0 in every listing, so one that is known places them.
    let anchor = (listing.snapshots.iter().zip(&known).rev())
        .find_map(|(snapshot, known)| Some(known.as_ref()?.time_s - snapshot.time_s));
    let offset_s = match is_timed {
        true => listing.origin_s - machine.facts.origin_s,
        false => anchor
            .or((ledger.last_s()).map(|last_s| last_s + interval_s.unwrap_or(1.0)))
            .unwrap_or(0.0),
    };
    let (mut arrivals, mut oldest_unchanged) = (Vec::new(), usize::MAX);
    for (snapshot, known) in listing.snapshots.iter().zip(known) {
        let mut arrival = Arrival {
            snapshot,
            stamp: Stamp::of(snapshot),
            time_s: snapshot.time_s + offset_s,
            replaces: None,
            may_lap: false,
        };
        if let Some(known) = known {
            let retimed = is_timed && (arrival.time_s - known.time_s).abs() > SAME_S;
            let rewritten = known.stamp.as_ref() != Some(&arrival.stamp);
            if !rewritten {
                oldest_unchanged = oldest_unchanged.min(known.index);
            }
            // A manifest goes on listing files that are gone.
            if snapshot.modified.is_none()
                || !(retimed || rewritten || (retry && history.is_unread(machine.id, known.index)))
            {
                continue;
            }
            if !retimed {
                arrival.time_s = known.time_s;
            }
            arrival.may_lap = interval_s.is_some() && rewritten && known.stamp.is_some();
            arrival.replaces = Some(known).filter(|_| !(retimed && rewritten));
        }
        arrivals.push(arrival);
    }
    let index = |one: &Arrival| one.replaces.as_ref().map(|known| known.index);
    for arrival in &mut arrivals {
        arrival.may_lap &= index(arrival) < Some(oldest_unchanged);
    }
    arrivals.retain(|one| one.may_lap || !ledger.is_thinned(one.time_s));
    let lap = |one: &Arrival| one.may_lap.then(|| (one.snapshot.modified, index(one)));
    sort_by(&mut arrivals, |one, other| lap(one).cmp(&lap(other)));
    Ok(arrivals)
}
