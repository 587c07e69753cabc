//! `--keep`: old readings give way to a checkpoint, so that no verdict changes, and a few stay for the plots.

use std::collections::HashMap;

use super::Ledger;
use crate::pipeline::Options;
use crate::watch::Error;
use crate::watch::history::{Checkpoint, History, SAME_S};

/// Of a point's old readings, one stays in so many, and at most one in so many seconds.
const SPARED: (usize, f64) = (10, 3600.0);
/// The least and the most readings of one step.
const STEP: (usize, usize) = (20, 20_000);

impl Ledger {
    /// Where readings have been thinned, the past cannot change.
    pub(in crate::watch) fn is_thinned(&self, time_s: f64) -> bool {
        self.thinned_s()
            .is_some_and(|thinned_s| time_s <= thinned_s + SAME_S)
    }

    /// The time of the latest reading that has been thinned.
    fn thinned_s(&self) -> Option<f64> {
        let first = self.checkpoints.first();
        (first.filter(|first| first.number == self.machine.facts.thinned)).map(|first| first.time_s)
    }

    /// Thins some of the readings that are `keep_s` older than the latest, but for those that the
    /// verdict cites. Gives whether it did. All that is queued must have been committed.
    pub(in crate::watch) fn thin(
        &mut self,
        history: &mut History,
        options: &Options,
        keep_s: f64,
        is_cited: &dyn Fn(usize) -> bool,
    ) -> Result<bool, Error> {
        let (id, first) = (self.machine.id, self.machine.facts.thinned);
        let horizon_s = self.last_s().unwrap_or(0.0) - keep_s;
        // Steps of a tenth of `keep_s` are few, and leave little over.
        if self.count() < self.thin_at
            || self.monitor.is_none()
            || self.has_late()
            || horizon_s < self.thinned_s().unwrap_or(0.0) + 0.1 * keep_s
        {
            return Ok(false);
        }
        self.thin_at = self.count() + 1;
        let end = history.first_from(id, horizon_s)?.unwrap_or(first);
        let end = end.min(first + STEP.1);
        if end < first + STEP.0 {
            return Ok(false);
        }
        let (_, blank) = self.found(history, options, &[])?;
        let rows = history.kept(id, first..end)?;
        let start = self.monitor_at(history, &blank, first)?;
        let Some((mut monitor, mut before_s)) = start.filter(|_| rows.len() == end - first) else {
            return Ok(false);
        };
        // For each point: the readings since the one that stayed, and the time of that.
        let mut spared: HashMap<Option<&str>, (usize, f64)> = HashMap::new();
        let mut from = first;
        for (index, kept) in (first..).zip(&rows) {
            let state = monitor.status().state;
            self.basis.push(&mut monitor, before_s, kept);
            before_s = Some(kept.time_s);
            let (since, spared_s) = spared.entry(kept.point()).or_insert((SPARED.0, f64::MIN));
            *since += 1;
            if (*since >= SPARED.0 && kept.time_s >= *spared_s + SPARED.1)
                || monitor.status().state != state
                || is_cited(index)
            {
                (*since, *spared_s) = (0, kept.time_s);
                history.remove(id, std::mem::replace(&mut from, index + 1)..index);
            }
        }
        history.remove(id, from..end);
        let anchor = Checkpoint {
            number: end,
            time_s: before_s.unwrap_or(0.0),
            basis: self.basis.key(before_s),
        };
        self.drop_checkpoints(history, |number| number <= end);
        history.add_checkpoint(id, anchor, &monitor);
        self.checkpoints.insert(0, anchor);
        (self.machine.facts.thinned, self.thin_at) = (end, 0);
        history.store_facts(&self.machine);
        (self.appended, self.has_news) = (None, true);
        Ok(true)
    }
}
