//! Going back in a ledger, by way of checkpoints.

use super::{Basis, Ledger};
use crate::monitor::Monitor;
use crate::order::sort_by_number;
use crate::pipeline::Options;
use crate::vocabulary::date::later;
use crate::watch::Error;
use crate::watch::history::{Checkpoint, History, Kept};

/// The readings between two checkpoints, at least and for each bearing, whose state adds to their size.
const SPACING: (usize, usize) = (128, 16);
/// Where a late reading cost a replay of this many, the next one will find a checkpoint.
const WORTH_ONE: usize = 16;
/// This many of the first readings are searched for the channel that the user has named.
const SAMPLES: usize = 256;

impl Ledger {
    /// Brings the monitor in line with the facts, the events and the settings. Stored verdicts are
    /// written anew only from where those differ.
    pub(in crate::watch) fn judge(
        &mut self,
        history: &mut History,
        options: &Options,
    ) -> Result<(), Error> {
        self.judge_with(history, options, &[])
    }

    pub(super) fn judge_with(
        &mut self,
        history: &mut History,
        options: &Options,
        fresh: &[Kept],
    ) -> Result<(), Error> {
        let (basis, blank) = self.found(history, options, fresh)?;
        let (count, last_s) = self.end;
        let stands = self.machine.basis == Some(basis.key(last_s));
        let valid = (self.checkpoints.iter()).rfind(|one| self.holds(one, &basis));
        let from = match stands {
            true => count,
            false => valid.map_or(0, |one| one.number),
        };
        self.basis = basis;
        if stands && let Some((monitor, _)) = self.monitor_at(history, &blank, count)? {
            (self.monitor, self.appended) = (Some(monitor.into()), None);
            self.has_news = true;
            return Ok(());
        }
        self.rewrite(history, blank, from, None, false)
    }

    /// Judges the readings from the index `from` on again, as `edit` leaves them. None may come
    /// before those that stay. The clock starts at the earliest.
    pub(in crate::watch) fn revise(
        &mut self,
        history: &mut History,
        options: &Options,
        from: usize,
        has_arrivals: bool,
        edit: impl FnOnce(&mut Vec<Kept>),
    ) -> Result<(), Error> {
        let mut rows = self.rows(history, from)?;
        edit(&mut rows);
        sort_by_number(&mut rows, |one| one.time_s);
        let earlier = self.machine.facts.clone();
        let first_s = (rows.first().filter(|_| from == 0)).map_or(0.0, |first| first.time_s);
        let facts = &mut self.machine.facts;
        if first_s != 0.0 {
            (facts.origin_s, facts.start) =
                (facts.origin_s + first_s, later(facts.start, Some(first_s)));
            rows.iter_mut().for_each(|one| one.time_s -= first_s);
        }
        let outcome = self
            .found(history, options, &rows)
            .and_then(|(basis, blank)| {
                self.basis = basis;
                self.rewrite(history, blank, from, Some(rows), has_arrivals)
            });
        match outcome {
            Err(_) => self.machine.facts = earlier,
            Ok(()) if first_s != 0.0 => {
                self.late.iter_mut().for_each(|one| one.time_s -= first_s);
                history.clear_late(self.machine.id);
                (self.late.iter()).for_each(|one| history.add_late(self.machine.id, one));
                history.store_facts(&self.machine);
            }
            Ok(()) => {}
        }
        outcome
    }

    pub(super) fn found(
        &self,
        history: &History,
        options: &Options,
        fresh: &[Kept],
    ) -> Result<(Basis, Monitor), Error> {
        let mut samples = Vec::new();
        if options.input.channel.is_some() {
            let first = self.machine.facts.thinned;
            let stored = history.kept(self.machine.id, first..first + SAMPLES)?;
            let rows = stored.iter().chain(fresh.iter().take(SAMPLES));
            samples.extend(rows.map(|one| one.record.clone()));
        }
        Ok(Basis::of(self.recipe(options), samples)?)
    }

    fn rows(&self, history: &History, from: usize) -> Result<Vec<Kept>, Error> {
        let mut rows = history.kept(self.machine.id, from..usize::MAX)?;
        for line in &self.lines {
            if let Some(row) = (line.index.checked_sub(from)).and_then(|place| rows.get_mut(place))
            {
                row.printed = false;
            }
        }
        Ok(rows)
    }

    /// Replaces the readings from `from` on by `rows`, or by themselves.
    fn rewrite(
        &mut self,
        history: &mut History,
        blank: Monitor,
        mut from: usize,
        rows: Option<Vec<Kept>>,
        has_arrivals: bool,
    ) -> Result<(), Error> {
        let mut rows = rows.map_or_else(|| self.rows(history, from), Ok)?;
        let (monitor, before_s) = match self.monitor_at(history, &blank, from)? {
            Some(start) => start,
            // Rows are missing, and no checkpoint stands for them: those that are left are the run.
            None => {
                rows.splice(..0, history.kept(self.machine.id, 0..from)?);
                (from, self.machine.facts.thinned) = (0, 0);
                history.store_facts(&self.machine);
                (blank, None)
            }
        };
        let spoilt = |one: &Checkpoint| one.number > from || !self.holds(one, &self.basis);
        let spoilt: Vec<usize> = (self.checkpoints.iter().filter(|one| spoilt(one)))
            .map(|one| one.number)
            .collect();
        self.drop_checkpoints(history, |number| spoilt.contains(&number));
        history.truncate(self.machine.id, from);
        self.lines.retain(|line| line.index < from);
        (self.monitor, self.end, self.appended) = (Some(monitor.into()), (from, before_s), None);
        if self.since_checkpoint() >= WORTH_ONE {
            self.checkpoint(history);
        }
        rows.into_iter().for_each(|kept| self.push(history, kept));
        self.close(history, has_arrivals);
        Ok(())
    }

    /// The one that stands for thinned readings is all that is left of them, whatever has changed.
    fn holds(&self, checkpoint: &Checkpoint, basis: &Basis) -> bool {
        checkpoint.number == self.machine.facts.thinned
            || checkpoint.basis == basis.key(Some(checkpoint.time_s))
    }

    /// The monitor after `count` readings, and the time of the last; `None` if some are missing.
    pub(super) fn monitor_at(
        &self,
        history: &History,
        blank: &Monitor,
        count: usize,
    ) -> Result<Option<(Monitor, Option<f64>)>, Error> {
        let id = self.machine.id;
        let saved = (self.checkpoints.iter().rev())
            .filter(|one| one.number <= count && self.holds(one, &self.basis))
            .find_map(|one| Some((history.restore(id, one.number)?, Some(one.time_s))));
        let (mut monitor, mut before_s) = saved.unwrap_or_else(|| (blank.clone(), None));
        monitor.adopt(blank);
        for kept in history.kept(id, monitor.snapshots()..count)? {
            self.basis.push(&mut monitor, before_s, &kept);
            before_s = Some(kept.time_s);
        }
        Ok((monitor.snapshots() == count).then_some((monitor, before_s)))
    }

    fn since_checkpoint(&self) -> usize {
        (self.count()).saturating_sub(self.checkpoints.last().map_or(0, |last| last.number))
    }

    pub(super) fn checkpoint_if_due(&mut self, history: &mut History) {
        let bearings = self.monitor().map_or(0, |one| one.status().bearings.len());
        if self.since_checkpoint() >= SPACING.0.max(SPACING.1 * bearings) {
            self.checkpoint(history);
        }
    }

    fn checkpoint(&mut self, history: &mut History) {
        let (Some(monitor), (number, Some(time_s))) = (&self.monitor, self.end) else {
            return;
        };
        let checkpoint = Checkpoint {
            number,
            time_s,
            basis: self.basis.key(Some(time_s)),
        };
        history.add_checkpoint(self.machine.id, checkpoint, monitor);
        self.checkpoints.push(checkpoint);
        let numbers: Vec<usize> = self.checkpoints.iter().map(|one| one.number).collect();
        let needless = needless(&numbers);
        self.drop_checkpoints(history, |number| Some(number) == needless);
    }

    pub(super) fn drop_checkpoints(
        &mut self,
        history: &mut History,
        which: impl Fn(usize) -> bool,
    ) {
        for dropped in self.checkpoints.extract_if(.., |one| which(one.number)) {
            history.drop_checkpoint(self.machine.id, dropped.number);
        }
    }
}

/// A checkpoint whose loss leaves a gap of at most twice its age. So they grow in number as the
/// logarithm of the readings, and a replay stays in proportion to how late a reading is.
fn needless(numbers: &[usize]) -> Option<usize> {
    let latest = numbers.last()?;
    let mut threes = numbers.array_windows();
    let found = threes.find(|[before, _, after]| after - before <= 2 * (latest - after));
    found.map(|[_, number, _]| *number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_checkpoints_keep_a_replay_in_proportion_to_the_lateness() {
        let mut numbers = Vec::new();
        for number in (128..=1_000_000).step_by(128) {
            numbers.push(number);
            let dropped = needless(&numbers);
            numbers.retain(|&one| Some(one) != dropped);
        }
        assert!(numbers.len() < 25, "{numbers:?}");
        for late in [200, 5000, 300_000] {
            let start = numbers.iter().rfind(|&&one| one <= 1_000_000 - late);
            assert!(1_000_000 - start.unwrap() <= 3 * late + 128);
        }
    }
}
