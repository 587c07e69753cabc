//! The columns of a manifest that tell what the machine was doing.

use std::path::Path;

use super::snapshot::Snapshot;
use crate::tables::table::Table;
use crate::vocabulary::error::{Flaw, ReadError, quoted};
use crate::vocabulary::facts::is_nominal;
use crate::vocabulary::meaning::{Meaning, flag};

pub(crate) struct DutyColumns {
    pub(super) rpm: Option<usize>,
    drive: Option<usize>,
    load: Option<usize>,
    running: Option<usize>,
}

impl DutyColumns {
    pub(crate) fn of(table: &Table) -> Self {
        let of = |meaning| {
            (0..table.columns.len()).filter(move |&column| {
                Meaning::of(&table.columns[column].described()) == Some(meaning)
            })
        };
        // A count of seconds is headed `uptime` too.
        let is_flag = |&column: &usize| {
            let column = &table.columns[column];
            !column.name.eq_ignore_ascii_case("uptime")
                || column
                    .texts
                    .iter()
                    .all(|text| text.trim().is_empty() || flag(text).is_some())
        };
        Self {
            rpm: of(Meaning::Rpm).min_by_key(|&column| is_nominal(&table.columns[column].name)),
            load: of(Meaning::Load).next(),
            drive: of(Meaning::Frequency).next(),
            running: of(Meaning::Running).find(is_flag),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rpm
            .or(self.drive)
            .or(self.load)
            .or(self.running)
            .is_none()
    }

    /// The snapshot with what its row says.
    pub(crate) fn fill(
        &self,
        snapshot: Snapshot,
        table: &Table,
        row: usize,
        path: &Path,
    ) -> Result<Snapshot, ReadError> {
        let refuse = |cause: String| Flaw::at(table.lines[row], cause).of(path);
        let number = |column: Option<usize>| {
            column.map_or(Ok(None), |column| Ok(table.numbers(column)?[row]))
        };
        let rpm = number(self.rpm)?;
        if let Some(rpm) = rpm.filter(|rpm| !(0.0..f64::INFINITY).contains(rpm)) {
            return Err(refuse(format!(
                "the speed is {rpm} rpm; give one above 0, or 0 if the machine stood still"
            )));
        }
        let column =
            (self.running.map(|column| &table.columns[column])).filter(|one| !one.is_gap(row));
        let running = column.map(|column| {
            let text = column.texts[row].trim();
            flag(text).ok_or_else(|| {
                refuse(format!(
                    "{} does not say whether the machine ran; write 1 or 0",
                    quoted(&text.to_lowercase())
                ))
            })
        });
        Ok(Snapshot {
            rpm,
            load: number(self.load)?.filter(|load| load.is_finite()),
            // A drive that turns backwards may count below 0.
            drive_hz: number(self.drive)?
                .filter(|hz| hz.is_finite())
                .map(f64::abs),
            running: running.transpose()?,
            ..snapshot
        })
    }
}
