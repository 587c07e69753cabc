//! The end of a watch.

use std::time::{Duration, Instant};

use super::{BUSY_TICK, TICK, Watch};
use crate::watch::Error;
use crate::watch::outputs::Due;

/// After a signal, reports are drawn for at most this long. The next start draws the rest.
const LAST_DRAWING: Duration = Duration::from_secs(30);

impl Watch<'_> {
    /// Brings all files up to date, and gives each call that is due its try; one that fails stays
    /// in the history for the next start. Gives whether all results are on the disk.
    pub(crate) fn finish(mut self, is_hurried: bool) -> Result<bool, Error> {
        let ending = Instant::now();
        for (name, station) in &mut self.roster.stations {
            if let Some(ledger) = station.ledger.as_mut().filter(|ledger| ledger.has_late()) {
                ledger.place_late(&mut self.history, &self.routine.options, true)?;
                self.roster.touched.insert(name.clone());
            }
        }
        // A reader of the lines that has gone away must not cost the alarm.
        let mut outcome = self.review_all();
        self.history.commit_at_last();
        self.commit();
        drop(self.connections.take());
        outcome = outcome.and(self.draw_all(is_hurried.then_some(ending + LAST_DRAWING)));
        self.run_hooks(Some(ending));
        while self.hooks.is_busy() {
            std::thread::sleep(BUSY_TICK);
            self.run_hooks(Some(ending));
        }
        let is_saved = self.history.commit_at_last();
        (self.history.failure().iter()).for_each(|(cause, _)| self.listener.warn("", cause));
        let has_failed = self
            .roster
            .stations
            .values()
            .any(|station| station.outputs.has_failed);
        outcome.map(|()| is_saved && !has_failed && !self.desk.has_failed())
    }

    fn draw_all(&mut self, by: Option<Instant>) -> Result<(), Error> {
        self.await_scribe()?;
        let names: Vec<String> = self.roster.stations.keys().cloned().collect();
        // What a drawing finds amiss is attention, which the next drawing shows.
        for is_second in [false, true] {
            self.review_all()?;
            for name in &names {
                let outputs = &self.roster.stations[name].outputs;
                if !outputs.is_report_behind || (is_second && outputs.has_failed) {
                    continue;
                }
                if by.is_some_and(|by| Instant::now() > by) {
                    self.listener.warn(
                        "",
                        "some reports are behind the history until the next start",
                    );
                    break;
                }
                let parts = (&mut self.roster, &self.history, &self.routine.options);
                let failed = self.desk.write(name, Due::Everything, true, parts);
                failed.map_or(Ok(()), |outcome| self.take_outcome(outcome))?;
                self.await_scribe()?;
            }
        }
        self.desk.write_table(&self.roster);
        self.await_scribe()
    }

    fn await_scribe(&mut self) -> Result<(), Error> {
        while self.desk.is_busy() {
            self.collect(TICK)?;
        }
        Ok(())
    }
}
