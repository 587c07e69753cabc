//! Which columns give the time, and whether a file holds levels at all.

use std::collections::HashSet;
use std::ops::Range;
use std::path::Path;

use super::Guess;
use crate::formats::json::SAMPLES;
use crate::formats::parts::read_file;
use crate::plant::mapping::Mapping;
use crate::tables::clock::{Clock, Dial};
use crate::tables::gather::{Gatherer, Keep};
use crate::tables::table::{Column, Table};
use crate::vocabulary::error::{Flaw, quoted};
use crate::vocabulary::file_name::time_in;
use crate::vocabulary::label::{Label, Role};
use crate::vocabulary::meaning::Meaning;
use crate::vocabulary::stamp::{Calendar, DateOrder, SHEET_DAYS, Stamp, Timeline};

/// Words of a heading whose numbers may be Unix times.
const TIME_WORDS: &str = "t ts tst time timestamp stamp date datetime epoch unix utc at received created zeit tm dt when clock last seen";
/// Such a time says when a reading was passed on, or what was asked for.
const SECOND_HAND: &str = "received receive arrival arrived ingest ingested ingestion enqueued inserted created updated modified exported server stop end installed";
/// So many rows show whether a file holds levels, which come at least so many seconds apart.
const PROBE: (usize, f64) = (2000, 0.5);
/// A waveform has at least this many samples.
const LEAST_SAMPLES: usize = 32;

impl Column {
    /// Each row's date or time of day, if most have one.
    fn stamps(&self, rows: Range<usize>) -> Option<Vec<Option<Stamp>>> {
        let may_count = self.role() == Role::Time
            || self.says(TIME_WORDS) && self.meaning().is_none_or(|one| !one.is_level())
            || self.label.name.is_empty();
        let dial = Dial::of(&self.label);
        let stamp = |row: usize| {
            if may_count {
                dial.stamp(self.cells[row], &self.texts[row])
            } else {
                self.cells[row].stamp()
            }
        };
        let filled = self.texts[rows.clone()]
            .iter()
            .filter(|text| !text.is_empty())
            .count();
        let stamps: Vec<Option<Stamp>> = rows.map(stamp).collect();
        (2 * stamps.iter().flatten().count() > filled).then_some(stamps)
    }
}

impl Guess<'_> {
    /// Adds the columns that date `rows`, and gives whether there are any.
    pub(super) fn choose_dates(&mut self, rows: Range<usize>) -> bool {
        let is_filled = |column: &usize| {
            self.column(*column).texts[rows.clone()]
                .iter()
                .any(|text| !text.is_empty())
        };
        if self.found(&self.mapping.time).iter().any(is_filled) {
            return true;
        }
        let dated: Vec<(usize, Vec<Option<Stamp>>)> = (0..self.table.columns.len())
            .filter_map(|column| Some((column, self.column(column).stamps(rows.clone())?)))
            .collect();
        let variety = |column: usize| {
            self.column(column).texts[rows.clone()]
                .iter()
                .collect::<HashSet<_>>()
                .len()
        };
        let only = |test: fn(&Stamp) -> bool| {
            dated
                .iter()
                .find(|(_, stamps)| stamps.iter().flatten().all(test))
                .map(|one| one.0)
        };
        let all: Vec<usize> = dated.iter().map(|one| one.0).collect();
        let most = all.iter().map(|&column| variety(column)).max().unwrap_or(0);
        let is_paired = |pair: &[usize]| {
            pair[1] - pair[0] > 1
                && pair[1] - pair[0] == all[1] - all[0]
                && self.column(pair[0] + 1).numeric
        };
        let ends_in_value = all
            .last()
            .and_then(|last| self.table.columns.get(last + 1))
            .is_some_and(|next| next.numeric);
        let chosen = match (
            only(|stamp| stamp.clock_s.is_none()),
            only(|stamp| !stamp.has_date()),
        ) {
            (Some(date), Some(time)) => vec![date, time],
            // Each series has its own column of times.
            _ if all.len() > 1
                && all[0] == 0
                && all[1] <= 3
                && all.windows(2).all(is_paired)
                && ends_in_value
                && !self.column(all[1]).says(SECOND_HAND) =>
            {
                all
            }
            _ => {
                let rank = |&column: &usize| {
                    (
                        2 * variety(column) <= most,
                        self.column(column).says(SECOND_HAND),
                        !self.column(column).dated && self.column(column).role() != Role::Time,
                    )
                };
                Vec::from_iter(all.into_iter().min_by_key(rank))
            }
        };
        chosen
            .iter()
            .for_each(|&column| self.mapping.time.push(self.table.columns[column].heading()));
        !chosen.is_empty()
    }

    /// Gives the clock, and the parts without times.
    pub(super) fn choose_times(
        &mut self,
        calendar: Calendar,
    ) -> Result<(Clock, Vec<String>), Flaw> {
        let (table, is_open) = (self.table, self.mapping.time.is_open());
        let given = self.found(&self.mapping.time);
        let mut is_timed = |rows: &Range<usize>| match is_open {
            true => self.choose_dates(rows.clone()),
            false => given.iter().any(|&column| {
                table.columns[column].texts[rows.clone()]
                    .iter()
                    .any(|text| !text.is_empty())
            }),
        };
        let strays: Vec<String> = (table.parts().filter(|(_, rows)| !is_timed(rows)))
            .map(|(path, _)| path.to_owned())
            .collect();
        if !self.mapping.time.is_empty() {
            return Ok((self.read_times(calendar)?, strays));
        }
        let named: Option<Vec<Stamp>> = table.parts().map(|(path, _)| time_in(path).0).collect();
        let time = self.column(table.time_column());
        if let Some(stamps) = named.filter(|stamps| stamps.len() > 1 && time.role() != Role::Time) {
            let timeline = Timeline::of(&stamps, calendar).map_err(|problem| {
                Flaw::new(format!("a date in the files' names {}", problem.advice()))
            })?;
            for ((_, rows), time_s) in table.parts().zip(timeline.seconds) {
                self.times_s[rows].fill(Some(time_s));
            }
            let calendar = Calendar {
                zone: calendar.zone,
                ..timeline.calendar
            };
            return Ok((
                Clock {
                    has_stamps: true,
                    dated: timeline.on_calendar,
                    calendar,
                },
                Vec::new(),
            ));
        }
        if table
            .columns
            .iter()
            .filter(|column| Stamp::parse(column.name.as_bytes()).is_some())
            .count()
            > 1
        {
            return Err(Flaw::new(
                "the dates are headings; transpose the table, so that each time has a row",
            ));
        }
        if time.label.is_frequency() || time.says("order orders cpm") {
            return Err(Flaw::new(format!(
                "this is a spectrum, since its rows go by {} and not by time; give waveforms, or a table of overall levels over time",
                quoted(&time.name)
            )));
        }
        if time.meaning().is_some_and(|meaning| meaning.is_level()) || !time.may_be_time() {
            return Err(Flaw::new(
                "a table of levels needs a column of times, such as 2024-03-25 14:05 or Unix times; name it in rig.toml:\n  [mapping]\n  time = \"COLUMN\"",
            ));
        }
        self.mapping.time.push(time.heading());
        Ok((self.read_times(calendar)?, Vec::new()))
    }

    fn read_times(&mut self, calendar: Calendar) -> Result<Clock, Flaw> {
        let (columns, rows) = (self.found(&self.mapping.time), 0..self.table.lines.len());
        let stamp = |row: usize| {
            let own = columns.iter().map(|&column| self.column(column));
            let stamps =
                own.filter_map(|own| Dial::of(&own.label).stamp(own.cells[row], &own.texts[row]));
            Some((row, stamps.reduce(Stamp::joined)?))
        };
        let (stamped, stamps): (Vec<usize>, Vec<Stamp>) = rows.clone().filter_map(stamp).unzip();
        let first = self.column(columns[0]);
        if 2 * stamps.len() <= first.values.iter().flatten().count() {
            if first.unit_s().is_none()
                && first
                    .values
                    .iter()
                    .flatten()
                    .all(|time| SHEET_DAYS.contains(time))
                && first.numeric
            {
                return Err(Flaw::new(
                    "the times may be seconds or a spreadsheet's day numbers; head the column `time (s)` or `time (d)`",
                ));
            }
            self.times_s.clone_from(&first.values);
            return Ok(Clock::default());
        }
        let timeline = Timeline::of(&stamps, calendar).map_err(|problem| {
            let row = stamped[problem.index()];
            Flaw::at(
                self.table.lines[row],
                format!(
                    "{} in {} {}",
                    quoted(&first.texts[row]),
                    quoted(&first.name),
                    problem.advice()
                ),
            )
        })?;
        (stamped.into_iter().zip(timeline.seconds))
            .for_each(|(row, time_s)| self.times_s[row] = Some(time_s));
        let calendar = Calendar {
            zone: calendar.zone,
            ..timeline.calendar
        };
        Ok(Clock {
            has_stamps: true,
            dated: timeline.on_calendar,
            calendar,
        })
    }
}

impl Table {
    /// The time after which a value is left out: `future_s`, unless most of the table lies beyond.
    pub(in crate::tables) fn horizon_s(
        &self,
        mapping: &Mapping,
        clock: Clock,
        future_s: f64,
    ) -> f64 {
        let mut guess = Guess::new(self, mapping, false);
        let is_read =
            clock.dated && !mapping.time.is_empty() && guess.read_times(clock.calendar).is_ok();
        let past = guess
            .times_s
            .iter()
            .flatten()
            .filter(|&&time_s| time_s <= future_s)
            .count();
        if is_read && 2 * past > self.lines.len() {
            future_s
        } else {
            f64::INFINITY
        }
    }
}

/// Whether a file holds readings over time, and not the samples of a waveform.
pub(crate) fn holds_levels(path: &Path) -> bool {
    let mut first = Gatherer::new(Keep::First(PROBE.0));
    let calendar = Calendar {
        order: None,
        zone: None,
    };
    let Some(table) = read_file(path, "", &mut first)
        .ok()
        .and_then(|()| Table::of(first, path, calendar).ok())
    else {
        return false;
    };
    let rows = table.lines.len();
    let swings = |column: &Column| {
        column.meaning().is_none_or(|one| one.is_level())
            && 4 * column
                .values
                .iter()
                .flatten()
                .filter(|&&value| value < 0.0)
                .count()
                > rows
    };
    let has_samples = |column: &Column| {
        column
            .texts
            .iter()
            .any(|text| text == SAMPLES || text.len() > 8 * LEAST_SAMPLES)
    };
    let has_level = |column: &Column| {
        column.numeric && column.meaning().is_some_and(|one| one.is_level()) && !swings(column)
    };
    if table.columns.iter().any(has_samples) {
        return false;
    }
    let mut guess = Guess::new(&table, &Mapping::default(), false);
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    let is_dated = guess.choose_dates(0..rows)
        && orders.into_iter().any(|order| {
            guess
                .read_times(Calendar {
                    order: Some(order),
                    zone: None,
                })
                .is_ok()
        });
    if !is_dated {
        let time = &table.columns[table.time_column()];
        let unit_s = time.unit_s().filter(|_| time.role() == Role::Time);
        guess.times_s = time
            .values
            .iter()
            .map(|time| Some((*time)? * unit_s?))
            .collect();
    }
    let times_s = || guess.times_s.iter().flatten().copied();
    let span_s =
        times_s().fold(f64::NEG_INFINITY, f64::max) - times_s().fold(f64::INFINITY, f64::min);
    let names = table
        .columns
        .iter()
        .filter(|column| !column.numeric)
        .map(|column| column.distinct().len())
        .max();
    let has_value = table
        .columns
        .iter()
        .any(|column| has_level(column) || column.says("value"));
    let is_list = names.is_some_and(|names| names * LEAST_SAMPLES > rows) || rows < LEAST_SAMPLES;
    let is_slow = span_s >= PROBE.1 * rows as f64;
    let names_level = |column: &Column| {
        column
            .distinct()
            .into_iter()
            .any(|text| Meaning::of(&Label::new(text)).is_some_and(Meaning::is_level))
    };
    let is_steady = !table.columns.iter().any(swings)
        || table.columns.iter().any(has_level)
        || is_dated
            && table
                .columns
                .iter()
                .filter(|column| !column.numeric)
                .any(names_level);
    is_slow && is_dated
        || is_steady && has_value && (is_slow || is_list && (is_dated || names > Some(1)))
}
