//! Measured files into a ledger: after the others, in the place of their earlier selves, or between.

use super::arrivals::{Arrival, interval_s};
use crate::monitor::{Record, Skip};
use crate::pipeline::Options;
use crate::watch::Error;
use crate::watch::history::{History, Kept};
use crate::watch::ledger::Ledger;

/// `fresh` holds what was measured of each arrival.
pub(super) fn take(
    history: &mut History,
    ledger: &mut Ledger,
    options: &Options,
    arrivals: &[Arrival],
    fresh: Vec<Kept>,
) -> Result<(), Error> {
    let id = ledger.machine.id;
    let mut olds = Vec::new();
    for arrival in arrivals {
        let index = arrival.replaces.as_ref().map(|known| known.index);
        let old = index.map(|index| history.kept(id, index..index + 1));
        olds.push(index.zip(old.transpose()?.and_then(|mut rows| rows.pop())));
    }
    let is_old = |old: &Option<(usize, Kept)>, new: &Kept| matches!((old, &new.record), (Some((_, Kept { record: Ok(old), .. })), Ok(new)) if new.has_samples_of(old));
    // Copying or touching the files changes their stamps too.
    let is_copy = olds.iter().zip(&fresh).any(|(old, new)| is_old(old, new));
    let (mut added, mut replaced) = (Vec::<Kept>::new(), Vec::new());
    let mut last_s = ledger.last_s().unwrap_or(0.0);
    for ((arrival, old), mut new) in arrivals.iter().zip(&olds).zip(fresh) {
        let Some((index, old)) = old else {
            last_s = last_s.max(new.time_s);
            added.push(new);
            continue;
        };
        let may_lap = arrival.may_lap && !is_copy;
        let is_renamed = may_lap && olds.iter().any(|other| is_old(other, &new));
        let has_grown = index + 1 == ledger.count() && samples(&new.record) > samples(&old.record);
        if may_lap && !is_renamed && !has_grown {
            last_s += interval_s(ledger.machine.facts.timing).unwrap_or(1.0);
            added.push(Kept {
                time_s: last_s,
                ..new
            });
            continue;
        }
        // What was measured is not lost to a file that has since been spoilt.
        if is_renamed || (samples(&new.record).is_none() && old.record.is_ok()) {
            new.record = old.record.clone();
        }
        let is_futile =
            samples(&new.record).is_none() && (&new.stamp, new.time_s) == (&old.stamp, old.time_s);
        if !is_futile && *index >= ledger.machine.facts.thinned {
            replaced.push((*index, new));
        }
    }
    let moved = added.iter().chain(replaced.iter().map(|(_, new)| new));
    let Some(earliest_s) = moved.map(|one| one.time_s).reduce(f64::min) else {
        return Ok(());
    };
    let follows = ledger
        .last_s()
        .map_or(earliest_s == 0.0, |last_s| earliest_s >= last_s);
    if replaced.is_empty() && follows {
        return ledger.extend(history, options, added);
    }
    let from = (replaced.iter().map(|(index, _)| *index))
        .chain(history.first_from(id, earliest_s)?)
        .fold(ledger.count(), usize::min);
    let has_arrivals = !added.is_empty();
    ledger.revise(history, options, from, has_arrivals, |rows| {
        for (index, new) in replaced {
            if let Some(old) = rows.get_mut(index - from) {
                *old = Kept {
                    printed: old.printed,
                    ..new
                };
            }
        }
        rows.extend(added);
    })
}

/// `None` for a file that could not be read.
pub(super) fn samples(record: &Record) -> Option<usize> {
    match record {
        Ok(measurement) => Some(measurement.samples),
        Err(Skip::Unreadable(_)) => None,
        Err(_) => Some(0),
    }
}
