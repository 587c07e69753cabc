//! What the cells of a column of times mean.

use crate::formats::text::cell::Cell;
use crate::vocabulary::label::{Label, Role, words};
use crate::vocabulary::stamp::{Calendar, Stamp};

/// A larger number of seconds is in another unit, or stands for no time.
pub(super) const MOST_TIME_S: f64 = 1e15;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    /// Whether the cells are dates or times of day, however they are spelt.
    pub(super) has_stamps: bool,
    /// Whether the seconds surely count from 1970.
    pub(crate) dated: bool,
    /// The zone is that of dates without an offset.
    pub(super) calendar: Calendar,
}

/// How the numbers under a heading may spell a date.
#[derive(Clone, Copy)]
pub(super) struct Dial {
    pub(super) unit_s: Option<f64>,
    /// Under a bare `time`, a spreadsheet's day numbers are as likely hours or seconds.
    pub(super) counts_days: bool,
}

impl Dial {
    pub(super) fn of(label: &Label) -> Self {
        let name = words(&label.name).concat();
        let names_date = ["dat", "stamp", "stempel"]
            .iter()
            .any(|part| name.contains(part));
        Self {
            unit_s: label.seconds(),
            counts_days: label.role() == Role::Time && label.seconds().is_none() && names_date,
        }
    }

    /// A date, a Unix time, a spreadsheet's day, or the digits of a date in a row.
    pub(super) fn stamp(self, cell: Cell, text: &str) -> Option<Stamp> {
        let Cell::Number(count) = cell else {
            return cell.stamp();
        };
        let packed = || {
            let (stamp, place) =
                Stamp::find_in(text).filter(|_| text.starts_with("20") && self.unit_s.is_none())?;
            (place.len() == text.len() && [8, 12, 14].contains(&text.len())).then_some(stamp)
        };
        (Stamp::from_unix_count(count, self.unit_s))
            .or_else(|| Stamp::from_sheet_day(count).filter(|_| self.counts_days))
            .or_else(packed)
    }
}
