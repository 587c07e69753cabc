//! The columns of a manifest or a table of levels that tell what the machine was doing.

use std::path::Path;

use super::snapshot::Snapshot;
use crate::tables::table::Table;
use crate::vocabulary::error::{Flaw, ReadError, quoted};
use crate::vocabulary::facts::is_nominal;
use crate::vocabulary::label::{Role, lists, words};

const RUNNING: [&str; 7] = ["1", "true", "yes", "y", "on", "run", "running"];
const STANDING: [&str; 8] = ["0", "false", "no", "n", "off", "stop", "stopped", "idle"];
/// A heading with a word of each of the first two lists, and none of the third, is a drive's frequency.
const FREQUENCY: &str = "frequency freq frequenz frequenza frecuencia fréquence frequência hz";
const DRIVE: &str =
    "drive vfd vsd inverter motor output out cmd uscita salida sortie saída umrichter";
const OF_VIBRATION: &str = "high low peak dominant rms acc acceleration velocity band";

pub(crate) struct DutyColumns {
    pub(super) rpm: Option<usize>,
    drive: Option<usize>,
    load: Option<usize>,
    running: Option<usize>,
}

impl DutyColumns {
    pub(crate) fn of(table: &Table) -> Self {
        let headed = |test: fn(&[String]) -> bool| {
            table.columns.iter().position(|one| test(&words(&one.name)))
        };
        Self {
            rpm: (0..table.columns.len())
                .filter(|&column| table.columns[column].role() == Role::Rpm)
                .min_by_key(|&column| is_nominal(&table.columns[column].name)),
            load: headed(|words| {
                words.iter().any(|word| word == "load" || word == "torque")
                    && !words.iter().any(|word| word == "side" || word == "end")
            }),
            drive: headed(|words| {
                let has = |list| words.iter().any(|word| lists(list, word));
                has(FREQUENCY) && has(DRIVE) && !has(OF_VIBRATION)
            }),
            running: headed(|words| matches!(words, [.., last] if last == "running")).or_else(
                || {
                    // A count of seconds has that heading too.
                    headed(|words| words == ["uptime"]).filter(|&column| {
                        let mut texts = table.columns[column].texts.iter();
                        texts.all(|text| text.trim().is_empty() || flag(text).is_some())
                    })
                },
            ),
        }
    }

    pub(crate) fn holds(&self, column: usize) -> bool {
        [self.rpm, self.drive, self.load, self.running].contains(&Some(column))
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

fn flag(text: &str) -> Option<bool> {
    let text = text.trim().to_lowercase();
    let text = without_zero_decimals(&text);
    (RUNNING.contains(&text) || STANDING.contains(&text)).then(|| RUNNING.contains(&text))
}

/// A spreadsheet may write 1 as `1.00`.
fn without_zero_decimals(text: &str) -> &str {
    (text.trim_end_matches('0').strip_suffix(['.', ','])).unwrap_or(text)
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_zero_decimals_go() {
        let found = ["1.00", "0,0", "0", "10", "0.50"].map(super::without_zero_decimals);
        assert_eq!(found, ["1", "0", "0", "10", "0.50"]);
    }
}
