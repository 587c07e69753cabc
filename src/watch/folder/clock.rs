//! Telling by their times whether a file or a folder has changed.

use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

/// A tick of a file system's clock, if its times are whole milliseconds and if they are finer.
const COARSE_TICK: Duration = Duration::from_secs(2);
const FINE_TICK: Duration = Duration::from_millis(10);

pub(in crate::watch) type Mark = Option<(SystemTime, u64)>;

pub(in crate::watch) fn mark(path: &Path) -> Mark {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Tells whether a folder's names may have changed.
#[derive(Default)]
pub(in crate::watch) struct FolderClock {
    mark: Option<Mark>,
    /// A second change within one tick of the file system's clock leaves the time as it is.
    recheck: Option<Instant>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sign {
    /// Its time has changed.
    Change,
    /// The tick of that change is over, and may have held another.
    Doubt,
}

impl FolderClock {
    pub(in crate::watch) fn has_changed(&mut self, folder: &Path) -> bool {
        self.look(folder).is_some()
    }

    pub(super) fn look(&mut self, folder: &Path) -> Option<Sign> {
        let now = mark(folder);
        if self.mark.replace(now) == Some(now) {
            return self
                .recheck
                .take_if(|at| *at <= Instant::now())
                .map(|_| Sign::Doubt);
        }
        let since = |time: SystemTime| {
            time.duration_since(SystemTime::UNIX_EPOCH)
                .unwrap_or_default()
        };
        let is_coarse = now.is_none_or(|(time, _)| since(time).subsec_nanos() % 1_000_000 == 0);
        let tick = if is_coarse { COARSE_TICK } else { FINE_TICK };
        // A share's clock may be far from ours, so a coarse time is never taken as old.
        let is_old = !is_coarse
            && now
                .and_then(|(time, _)| time.elapsed().ok())
                .is_some_and(|age| age > tick);
        self.recheck = (!is_old).then(|| Instant::now() + tick);
        Some(Sign::Change)
    }
}
