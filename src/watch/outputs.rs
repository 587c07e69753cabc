//! How far one machine's result files are behind, and when they are due.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::ledger::Appended;
use super::scribe::{Outcome, Pen};

/// The report is redrawn at most this often; less often if that would take more than one part in
/// the second number of the time.
const REDRAW: (Duration, u32) = (Duration::from_secs(60), 20);
/// After a failure to write.
const RETRY: Duration = Duration::from_secs(10);
/// The rows that all machines together may have waiting for their CSV files.
pub(super) const MOST_ROWS: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Due {
    /// The new rows, and the verdict in summary.json.
    Verdict,
    Everything,
}

pub(super) struct Outputs {
    pub(super) out: PathBuf,
    appended: Appended,
    pen: Option<Box<Pen>>,
    is_verdict_behind: bool,
    pub(super) is_report_behind: bool,
    /// Whether a redraw has succeeded in this watch, and whether the latest job did not.
    pub(super) is_drawn: bool,
    pub(super) has_failed: bool,
    /// From when the report may be redrawn; and the same if the CSV files need that.
    redraw_at: Instant,
    rewrite_at: Instant,
}

impl Outputs {
    pub(super) fn new(out: PathBuf) -> Self {
        Self {
            out,
            appended: None,
            pen: None,
            is_verdict_behind: true,
            is_report_behind: true,
            is_drawn: false,
            has_failed: false,
            redraw_at: Instant::now(),
            rewrite_at: Instant::now(),
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.appended.as_ref().map_or(0, Vec::len)
    }

    /// The verdict has changed. With `is_news`, so much that the report does not wait for its turn.
    pub(super) fn fall_behind(&mut self, appended: Appended, is_news: bool) {
        match (&mut self.appended, appended) {
            (Some(rows), Some(more)) => rows.extend(more),
            _ => self.appended = None,
        }
        (self.is_verdict_behind, self.is_report_behind) = (true, true);
        if is_news {
            self.redraw_at = Instant::now();
        }
    }

    pub(super) fn due(&self, now: Instant) -> Option<Due> {
        let may_redraw =
            now >= self.redraw_at || (self.appended.is_none() && now >= self.rewrite_at);
        match self.is_report_behind && may_redraw {
            true => Some(Due::Everything),
            false => (self.is_verdict_behind && self.is_drawn && !self.has_failed)
                .then_some(Due::Verdict),
        }
    }

    /// What a job takes along.
    pub(super) fn begin(&mut self, due: Due) -> (Appended, Box<Pen>) {
        let goes_on = due == Due::Everything || self.appended.is_some();
        self.is_verdict_behind = false;
        if due == Due::Everything {
            self.is_report_behind = false;
            self.redraw_at = Instant::now() + REDRAW.0;
        }
        let appended = std::mem::replace(&mut self.appended, goes_on.then(Vec::new));
        (appended, self.pen.take().unwrap_or_default())
    }

    /// Gives whether the report is still to be drawn for news that came meanwhile.
    pub(super) fn end(&mut self, outcome: &mut Outcome) -> bool {
        let now = Instant::now();
        let has_news = self.is_report_behind && self.redraw_at <= now;
        (self.pen, self.has_failed) = (outcome.pen.take(), outcome.error.is_some());
        if self.pen.is_none() {
            self.appended = None;
        }
        if self.has_failed && outcome.was_redraw {
            self.is_report_behind = true;
            (self.redraw_at, self.rewrite_at) = (now + RETRY, now + RETRY);
        } else if outcome.was_redraw {
            (self.is_drawn, self.rewrite_at) = (true, now + outcome.took * REDRAW.1);
            if !has_news {
                self.redraw_at = self.redraw_at.max(self.rewrite_at);
            }
        }
        has_news
    }
}
