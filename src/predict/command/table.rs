//! From a table's columns to readings in time order.

use anyhow::{Context, bail};

use super::Assets;
use crate::order::{sort_by, sort_by_number};
use crate::predict::LARGEST;
use crate::simulate::cases::PUMP_SENSORS;
use crate::tables::table::Table;
use crate::vocabulary::date::Zone;

/// Among several columns, one with such a name needs no choosing.
const PLAIN_NAMES: [&str; 2] = ["value", "measurement"];

/// The user has to choose, with a flag.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Choice(pub(super) String);

pub(crate) struct Columns<'a> {
    pub(crate) time: Option<&'a str>,
    pub(crate) channel: Option<&'a str>,
    /// The time between rows, for a table without times.
    pub(crate) interval: Option<f64>,
    /// Whether to take the pump's five sensors instead of one channel.
    pub(crate) pump: bool,
}

impl Columns<'_> {
    pub(super) fn time_column(&self, table: &Table) -> anyhow::Result<Option<usize>> {
        Ok(match (self.time, self.interval) {
            (Some(name), _) => Some(table.find(name)?),
            (None, Some(_)) => None,
            (None, None) => Some(table.time_column()),
        })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Series {
    /// Ascending. Dates and times of day become seconds from the first.
    pub(crate) times: Vec<f64>,
    /// Each sensor's readings. The last sensor is the one shown. A row has at least one reading.
    pub(crate) sensors: Vec<Vec<Option<f64>>>,
    pub(crate) lines: Vec<usize>,
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
    pub(crate) time_name: String,
    pub(crate) time_unit: Option<String>,
    /// The seconds in one unit of time, where that is known.
    pub(crate) unit_s: Option<f64>,
    /// The Unix time of time zero, for a table of dates.
    pub(crate) origin_s: Option<f64>,
    pub(crate) zone: Option<Zone>,
    /// The number of rows without a reading.
    pub(crate) gaps: usize,
    pub(crate) warnings: Vec<String>,
}

impl Series {
    /// The series of one of the table's assets.
    pub(crate) fn from_table(
        table: &Table,
        wanted: &Columns,
        assets: &Assets,
        asset: usize,
    ) -> anyhow::Result<Self> {
        let (time, own_rows) = (wanted.time_column(table)?, assets.rows(asset));
        let columns = if wanted.pump {
            pump_columns(table)?
        } else {
            vec![Some(value_column(
                table,
                time,
                &assets.columns,
                wanted.channel,
            )?)]
        };
        let empty = vec![None; table.lines.len()];
        let numbers =
            |column: &Option<usize>| column.map_or(Ok(&empty[..]), |column| table.numbers(column));
        let sensors = columns.iter().map(numbers).collect::<Result<Vec<_>, _>>()?;
        let times = time.map(|column| table.numbers(column)).transpose()?;

        let mut rows = Vec::new();
        for (count, &row) in own_rows.iter().enumerate() {
            let line = table.lines[row];
            let counted = wanted.interval.map(|interval| interval * count as f64);
            let mut readings = sensors.iter().filter_map(|sensor| sensor[row]).peekable();
            if readings.peek().is_none() {
                continue;
            }
            let time = times.map_or(counted, |times| times[row]).with_context(|| {
                format!("line {line} has a reading but no time; fill it in or delete the line")
            })?;
            if !readings.chain([time]).all(|number| number.abs() < LARGEST) {
                bail!("line {line} holds a number too large to be a reading; leave its cell empty");
            }
            rows.push((time, row));
        }
        let mut warnings = Vec::new();
        if rows.first().context("the table has no readings")?.0 > rows[rows.len() - 1].0 {
            rows.reverse();
        }
        if let Some(pair) = rows.windows(2).find(|pair| pair[1].0 < pair[0].0) {
            let line = table.lines[pair[0].1.max(pair[1].1)];
            warnings.push(format!(
                "the times are out of order at line {line}; the rows were sorted"
            ));
            sort_by_number(&mut rows, |row| row.0);
        }

        let clock = time.map(|column| &table.columns[column]);
        let dated = clock.is_some_and(|column| column.dated);
        let origin = if dated { rows[0].0 } else { 0.0 };
        let shown = columns[columns.len() - 1].map(|column| &table.columns[column]);
        let unit_s = clock.map_or(Some(1.0), |column| column.unit_s());
        Ok(Self {
            times: rows.iter().map(|(time, _)| time - origin).collect(),
            sensors: sensors
                .iter()
                .map(|sensor| rows.iter().map(|&(_, row)| sensor[row]).collect())
                .collect(),
            lines: rows.iter().map(|&(_, row)| table.lines[row]).collect(),
            name: shown
                .map_or(PUMP_SENSORS[4], |column| &column.name)
                .to_owned(),
            unit: shown.and_then(|column| column.unit.clone()),
            time_name: clock.map_or("time", |column| &column.name).to_owned(),
            time_unit: if unit_s == Some(1.0) {
                Some("s".to_owned())
            } else {
                clock.and_then(|column| column.unit.clone())
            },
            unit_s,
            origin_s: clock
                .is_some_and(|column| column.on_calendar)
                .then_some(origin),
            zone: clock.and_then(|column| column.calendar.zone),
            gaps: own_rows.len() - rows.len(),
            warnings,
        })
    }

    pub(crate) fn last_time(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The position and value of each reading of the sensor that is shown.
    pub(crate) fn shown(&self) -> impl Iterator<Item = (usize, f64)> {
        let readings = self.sensors[self.sensors.len() - 1].iter().enumerate();
        readings.filter_map(|(row, value)| Some((row, (*value)?)))
    }

    /// The readings of the sensor that is shown, with NaN for a gap.
    pub(super) fn values(&self) -> Vec<f64> {
        let readings = self.sensors[self.sensors.len() - 1].iter();
        readings.map(|value| value.unwrap_or(f64::NAN)).collect()
    }

    /// The series at these positions alone.
    pub(super) fn rows(&self, rows: &[usize]) -> Self {
        fn pick<T: Copy>(all: &[T], rows: &[usize]) -> Vec<T> {
            rows.iter().map(|&row| all[row]).collect()
        }
        Self {
            times: pick(&self.times, rows),
            lines: pick(&self.lines, rows),
            sensors: self
                .sensors
                .iter()
                .map(|sensor| pick(sensor, rows))
                .collect(),
            ..self.clone()
        }
    }
}

fn value_column(
    table: &Table,
    time: Option<usize>,
    assets: &[usize],
    channel: Option<&str>,
) -> anyhow::Result<usize> {
    let (guessed, mut candidates) = (table.time_column(), table.value_columns());
    let no_other = time.is_none() && candidates.is_empty();
    if (time.is_some_and(|time| time != guessed) || no_other) && !table.columns[guessed].dated {
        candidates.push(guessed);
        sort_by(&mut candidates, Ord::cmp);
    }
    candidates.retain(|&column| Some(column) != time && !assets.contains(&column));
    let name = |&column: &usize| table.columns[column].name.as_str();
    let names = candidates.iter().map(name).collect::<Vec<_>>().join(", ");
    let choose = |text: String| Err(Choice(text).into());
    match (
        channel.map(|text| (text, text.parse::<usize>())),
        &candidates[..],
    ) {
        (Some((_, Ok(number))), _) => match candidates.get(number.wrapping_sub(1)) {
            Some(&column) => Ok(column),
            None => choose(format!(
                "there is no channel {number}; from 1, they are: {names}"
            )),
        },
        (Some((text, Err(_))), _) => Ok(table.find(text)?),
        (None, &[only]) => Ok(only),
        (None, []) => {
            // A second column that is not all numbers has a line to blame.
            for column in 0..table.columns.len() {
                table.numbers(column)?;
            }
            choose(
                "there is only one column of numbers; add a column of times, or give --interval"
                    .to_owned(),
            )
        }
        (None, _) => {
            let plain = |column: &&usize| {
                PLAIN_NAMES
                    .iter()
                    .any(|plain| name(column).eq_ignore_ascii_case(plain))
            };
            let found = candidates.iter().find(plain).copied();
            found.map_or_else(
                || {
                    choose(format!(
                        "choose the indicator with --channel; the columns are: {names}"
                    ))
                },
                Ok,
            )
        }
    }
}

/// A sensor may be absent, as long as one is there.
fn pump_columns(table: &Table) -> anyhow::Result<Vec<Option<usize>>> {
    let find = |sensor: &&str| {
        table
            .columns
            .iter()
            .position(|column| column.name.eq_ignore_ascii_case(sensor))
    };
    let columns: Vec<_> = PUMP_SENSORS.iter().map(find).collect();
    if columns.iter().all(Option::is_none) {
        bail!(
            "the pump model reads the columns {}, and none is here",
            PUMP_SENSORS.join(", ")
        );
    }
    Ok(columns)
}
