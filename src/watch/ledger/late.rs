//! Readings that are no files, which may come twice, in parts, or late.

use std::time::Instant;

use super::Ledger;
use crate::monitor::{Defect, Duty, Record};
use crate::order::sort_by_number;
use crate::pipeline::Options;
use crate::stored;
use crate::watch::Error;
use crate::watch::history::{History, Kept, SAME_S};

/// A replay of up to this many readings is made at once. Longer ones get one part in the second
/// number of the time, and the late readings gather meanwhile.
const AT_ONCE: (usize, u32) = (256, 10);

impl Ledger {
    /// Takes in one machine's readings, and gives for each whether it said anything new.
    pub(in crate::watch) fn add(
        &mut self,
        history: &mut History,
        options: &Options,
        fresh: Vec<Kept>,
    ) -> Result<Vec<bool>, Error> {
        self.prepare(history, options, &fresh)?;
        let mut are_new = vec![false; fresh.len()];
        let mut fresh: Vec<_> = fresh.into_iter().enumerate().collect();
        sort_by_number(&mut fresh, |(_, one)| one.time_s);
        self.note_points(history, fresh.iter().filter_map(|(_, one)| one.point()));
        let (fresh, parts) = join_parts(fresh);
        let (id, waiting) = (self.machine.id, self.late.len());
        let outcome = fresh.into_iter().try_for_each(|(place, one)| {
            let last_s = self.last_s().unwrap_or(f64::NEG_INFINITY);
            let twin = match one.time_s > last_s + SAME_S {
                true => None,
                false => history.twin(id, &one)?,
            };
            match twin {
                Some(twin) if merged(&twin.record, &one.record).is_none() => return Ok(()),
                None if one.time_s >= last_s.max(0.0) => self.push_fresh(history, one),
                _ => self.late.push(one),
            }
            are_new[place] = true;
            Ok::<(), Error>(())
        });
        (self.late[waiting..].iter()).for_each(|one| history.add_late(id, one));
        if are_new.contains(&true) {
            self.close(history, true);
        }
        outcome?;
        for (part, whole) in parts {
            are_new[part] = are_new[whole];
        }
        self.place_late(history, options, false)?;
        Ok(are_new)
    }

    pub(in crate::watch) fn points(&self) -> &[String] {
        &self.machine.facts.points
    }

    fn note_points<'a>(&mut self, history: &mut History, points: impl Iterator<Item = &'a str>) {
        let count = self.points().len();
        for point in points {
            if self.points().iter().all(|known| known != point) {
                self.machine.facts.points.push(point.to_owned());
            }
        }
        if self.points().len() > count {
            history.store_facts(&self.machine);
        }
    }

    pub(in crate::watch) fn has_late(&self) -> bool {
        !self.late.is_empty()
    }

    /// Puts the late readings in their places, if the time for that has come.
    pub(in crate::watch) fn place_late(
        &mut self,
        history: &mut History,
        options: &Options,
        at_once: bool,
    ) -> Result<(), Error> {
        let Some(earliest_s) = self.late.iter().map(|one| one.time_s).reduce(f64::min) else {
            return Ok(());
        };
        let (id, started) = (self.machine.id, Instant::now());
        let from = history.first_from(id, earliest_s - SAME_S)?;
        let from = from.unwrap_or(self.count()).max(self.machine.facts.thinned);
        if !at_once && self.count() - from > AT_ONCE.0 && started < self.merge_at {
            return Ok(());
        }
        let mut late = std::mem::take(&mut self.late);
        sort_by_number(&mut late, |one| one.time_s);
        let outcome = self.revise(history, options, from, false, |rows| {
            interleave(rows, &late)
        });
        match outcome {
            Ok(()) => history.clear_late(id),
            Err(_) => self.late = late,
        }
        self.merge_at = Instant::now() + started.elapsed() * AT_ONCE.1;
        outcome
    }
}

/// A reading, and its place among those that were given.
type Placed = (usize, Kept);

/// Makes one reading of all that a point gave at one time, which spares a replay for each part.
/// Also gives the place of each part that added something, with that of its whole.
fn join_parts(fresh: Vec<Placed>) -> (Vec<Placed>, Vec<(usize, usize)>) {
    let (mut wholes, mut parts) = (Vec::<Placed>::with_capacity(fresh.len()), Vec::new());
    for (place, one) in fresh {
        let mut close =
            (wholes.iter_mut().rev()).take_while(|(_, whole)| whole.time_s >= one.time_s - SAME_S);
        match close.find(|(_, whole)| whole.point() == one.point()) {
            None => wholes.push((place, one)),
            Some((first, whole)) => {
                if let Some(record) = merged(&whole.record, &one.record) {
                    whole.record = record;
                    parts.push((place, *first));
                }
            }
        }
    }
    (wholes, parts)
}

/// Both are in the order of their times.
fn interleave(rows: &mut Vec<Kept>, late: &[Kept]) {
    let mut earlier = std::mem::take(rows).into_iter().peekable();
    for one in late {
        rows.extend(std::iter::from_fn(|| {
            earlier.next_if(|row| row.time_s <= one.time_s + SAME_S)
        }));
        let close = rows.iter_mut().rev();
        let mut close = close.take_while(|row| row.time_s >= one.time_s - SAME_S);
        match close.find(|row| row.stamp.is_none() && row.point() == one.point()) {
            Some(twin) => {
                twin.record = merged(&twin.record, &one.record).unwrap_or(twin.record.clone())
            }
            None => rows.push(one.clone()),
        }
    }
    rows.extend(earlier);
}

/// What one point read at one time, where the second message adds to the first or corrects it.
fn merged(first: &Record, second: &Record) -> Option<Record> {
    let (Ok(first), Ok(second)) = (first, second) else {
        return second.is_ok().then(|| second.clone());
    };
    let mut both = first.clone();
    for channel in &second.channels {
        match both
            .channels
            .iter_mut()
            .find(|one| one.name == channel.name)
        {
            Some(_) if matches!(channel.signal, Err(Defect::Missing)) => {}
            Some(known) => *known = channel.clone(),
            None => both.channels.push(channel.clone()),
        }
    }
    for (name, celsius) in &second.temperatures_c {
        match both.temperatures_c.iter_mut().find(|one| one.0 == *name) {
            Some(known) => known.1 = *celsius,
            None => both.temperatures_c.push((name.clone(), *celsius)),
        }
    }
    both.samples = first.samples.max(second.samples);
    both.duty = Duty {
        rpm: second.duty.rpm.or(first.duty.rpm),
        drive_hz: second.duty.drive_hz.or(first.duty.drive_hz),
        load: second.duty.load.or(first.duty.load),
        running: second.duty.running.or(first.duty.running),
    };
    (stored::encode(0, &both) != stored::encode(0, first)).then_some(Ok(both))
}
