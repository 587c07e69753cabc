//! A table of readings, such as a health indicator over time or a manifest of snapshots.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::clock::Dial;
use super::gather::{Gathered, Gatherer, Keep, heading};
use crate::formats::container::{Input, with_file};
use crate::formats::parts;
use crate::formats::row::with_unit;
use crate::formats::text::cell::{Cell, resembles_number};
use crate::vocabulary::error::{Flaw, ReadError, quoted};
use crate::vocabulary::label::{self, Label, Role};
use crate::vocabulary::stamp::{Calendar, Stamp, Timeline};

/// First words of columns that measure age in something other than time.
const AGE_WORDS: [&str; 13] = [
    "cycle",
    "cycles",
    "age",
    "day",
    "days",
    "hour",
    "hours",
    "week",
    "weeks",
    "step",
    "km",
    "revolutions",
    "runtime",
];

pub(crate) struct Table {
    pub(crate) columns: Vec<Column>,
    /// The line of each row.
    pub(crate) lines: Vec<usize>,
    pub(crate) warnings: Vec<String>,
    path: PathBuf,
    /// Each part's path and first row.
    parts: Vec<(String, usize)>,
}

pub(crate) struct Column {
    /// The heading without a unit in brackets, or `column 1`, `column 2` and so on.
    pub(crate) name: String,
    /// Of the heading, or else of the cells.
    pub(crate) unit: Option<String>,
    /// Whether the cells are dates or times of day. The numbers are then seconds.
    pub(crate) dated: bool,
    /// Whether those seconds count from 1970.
    pub(crate) on_calendar: bool,
    pub(crate) calendar: Calendar,
    pub(crate) texts: Vec<String>,
    pub(super) label: Label,
    pub(super) cells: Vec<Cell>,
    pub(super) numeric: bool,
    /// `None` for a gap, and for a cell that is not like the others.
    pub(super) values: Vec<Option<f64>>,
    /// A column that nobody asks for may hold anything.
    flaw: Option<Flaw>,
}

/// Reads all the rows of a file in any format that a table may have.
pub(crate) fn read_table(path: &Path, calendar: Calendar) -> Result<Table, ReadError> {
    with_file(path, |input| Table::parse(input, path, calendar))
}

impl Table {
    pub(crate) fn parse(input: Input, path: &Path, calendar: Calendar) -> Result<Self, Flaw> {
        let mut all = Gatherer::new(Keep::All);
        parts::read(input, "", &mut all)?;
        Self::of(all, path, calendar)
    }

    pub(super) fn of(rows: Gatherer, path: &Path, calendar: Calendar) -> Result<Self, Flaw> {
        let Gatherer {
            mut columns,
            lines,
            parts,
            warnings,
            ..
        } = rows;
        if lines.is_empty() {
            return Err(Flaw::new(
                "the table has no rows of values; export it again",
            ));
        }
        for column in &mut columns {
            column.cells.resize(lines.len(), Cell::Gap);
            column.texts.resize(lines.len(), String::new());
            if let Some(dates) = sheet_dates(column) {
                column.cells = dates;
            }
        }
        let joined = join_date_and_time(&columns);
        let column = |(index, column): (usize, Gathered)| {
            let stamps = joined
                .as_ref()
                .filter(|(places, _)| places.contains(&index));
            Column::new(
                column,
                index,
                stamps.map(|(_, cells)| &cells[..]),
                &lines,
                calendar,
            )
        };
        let columns = columns.into_iter().enumerate().map(column).collect();
        Ok(Self {
            columns,
            lines,
            warnings,
            path: path.to_owned(),
            parts,
        })
    }

    /// The path and the rows of each file, sheet or entry that has any.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        let ends = (self.parts.iter().skip(1).map(|part| part.1)).chain([self.lines.len()]);
        (self
            .parts
            .iter()
            .zip(ends)
            .map(|((path, start), end)| (path.as_str(), *start..end)))
        .filter(|(_, rows)| !rows.is_empty())
    }

    /// The names of the columns that hold no numbers, and so cannot have been levels.
    pub(super) fn into_text_headings(self) -> Vec<String> {
        (self
            .columns
            .into_iter()
            .filter(|column| !column.numeric || column.dated))
        .map(|column| column.name)
        .collect()
    }

    /// The column that a user means by a number from 1, a name or a word of a name.
    #[cfg(feature = "cli")]
    pub(crate) fn find(&self, wanted: &str) -> Result<usize, ReadError> {
        let names: Vec<&str> = self
            .columns
            .iter()
            .map(|column| column.name.as_str())
            .collect();
        label::find(&names, wanted, "column").map_err(|cause| Flaw::new(cause).of(&self.path))
    }

    /// The column with dates, else one named like a time or an age, else the first with numbers.
    pub(crate) fn time_column(&self) -> usize {
        let first = |test: fn(&Column) -> bool| {
            self.columns
                .iter()
                .position(|column| column.numeric && test(column))
        };
        first(|column| column.dated)
            .or_else(|| first(|column| column.label.role() == Role::Time))
            .or_else(|| first(Column::counts_age))
            .or_else(|| first(|column| column.label.seconds().is_some() && column.rises()))
            .or_else(|| {
                first(|column| {
                    !column.label.name.is_empty()
                        && column.rises()
                        && column.label.role() == Role::Index
                })
            })
            .or_else(|| first(|column| !column.label.name.is_empty() && column.rises()))
            .or_else(|| first(|_| true))
            .unwrap_or(0)
    }

    /// The columns of numbers other than the time and row counters.
    pub(crate) fn value_columns(&self) -> Vec<usize> {
        let time = self.time_column();
        let is_value = |&index: &usize| {
            let column = &self.columns[index];
            let unnamed_first = index == 0 && column.label.name.is_empty();
            let counter = (unnamed_first || column.label.role() == Role::Index) && column.rises();
            index != time
                && column.numeric
                && !column.dated
                && !counter
                && column.label.role() != Role::Time
        };
        (0..self.columns.len()).filter(is_value).collect()
    }

    /// A column's numbers, with `None` for a gap.
    pub(crate) fn numbers(&self, column: usize) -> Result<&[Option<f64>], ReadError> {
        let column = &self.columns[column];
        (column.flaw.clone()).map_or(Ok(&column.values), |flaw| Err(flaw.of(&self.path)))
    }
}

/// The dates of a column that is headed as one and holds a spreadsheet's day numbers.
fn sheet_dates(column: &Gathered) -> Option<Vec<Cell>> {
    let date = |cell: &Cell| match *cell {
        Cell::Number(day) => Stamp::from_sheet_day(day).map(Cell::Stamp),
        other => Some(other),
    };
    (Dial::of(&column.label).counts_days).then(|| column.cells.iter().map(date).collect())?
}

/// The columns of a date and of a time of day, if each has its own, and the cells of both together.
fn join_date_and_time(columns: &[Gathered]) -> Option<([usize; 2], Vec<Cell>)> {
    let column_of = |test: fn(Stamp) -> bool| {
        columns.iter().position(|column| {
            let mut stamps = column
                .cells
                .iter()
                .filter_map(|cell| cell.stamp())
                .peekable();
            stamps.peek().is_some() && stamps.all(test)
        })
    };
    let (dates, times) = (
        column_of(|stamp| stamp.clock_s.is_none())?,
        column_of(|stamp| !stamp.has_date())?,
    );
    let join = |(&date, time): (&Cell, &Cell)| {
        date.stamp()
            .zip(time.stamp())
            .map_or(date, |(date, time)| Cell::Stamp(date.joined(time)))
    };
    Some((
        [dates, times],
        columns[dates]
            .cells
            .iter()
            .zip(&columns[times].cells)
            .map(join)
            .collect(),
    ))
}

impl Column {
    /// `joined` stands for the cells of a date or a time of day.
    fn new(
        own: Gathered,
        index: usize,
        joined: Option<&[Cell]>,
        lines: &[usize],
        calendar: Calendar,
    ) -> Self {
        let (name, texts, cells) = (
            heading(&own.label, index).name,
            own.texts,
            joined.unwrap_or(&own.cells),
        );
        let count =
            |test: &dyn Fn(usize) -> bool| (0..cells.len()).filter(|&row| test(row)).count();
        let in_words = |row: usize| {
            (cells[row] == Cell::Text)
                .then(|| with_unit(&texts[row]))
                .flatten()
        };
        let is_number = |row: usize| cells[row].number().is_some() || in_words(row).is_some();
        let numbers = count(&is_number);
        let words = count(&|row| {
            cells[row] == Cell::Text
                && !is_number(row)
                && !(numbers > 0 && resembles_number(texts[row].as_bytes()))
        });
        let stamp_rows: Vec<usize> = (0..cells.len())
            .filter(|&row| cells[row].stamp().is_some())
            .collect();
        let dated = stamp_rows.len() > numbers && stamp_rows.len() >= words;
        let refuse = |row: usize, cause: &str| {
            Flaw::at(
                lines[row],
                format!("{} in {} {cause}", quoted(&texts[row]), quoted(&name)),
            )
        };
        let stamps: Vec<Stamp> = stamp_rows
            .iter()
            .filter_map(|&row| cells[row].stamp().filter(|_| dated))
            .collect();
        let timeline = Timeline::of(&stamps, calendar);
        let mut flaw = (timeline.as_ref().err())
            .map(|problem| refuse(stamp_rows[problem.index()], problem.advice()));
        let timeline = timeline.unwrap_or_default();
        let unit = own
            .label
            .unit
            .clone()
            .or_else(|| Some((0..cells.len()).find_map(in_words)?.1.to_owned()));
        let mut seconds = timeline.seconds.into_iter();
        let value = |(row, cell): (usize, &Cell)| match (cell, dated, in_words(row)) {
            (Cell::Gap, ..) => None,
            (Cell::Number(number), false, _) => Some(*number),
            (Cell::Stamp(_), true, _) => seconds.next(),
            (_, false, Some((number, own))) if Some(own) == unit.as_deref() => Some(number),
            _ => {
                flaw.get_or_insert_with(|| match dated {
                    true => refuse(row, "is not a date; write it as 2024-03-25 14:05"),
                    false => refuse(row, "is not a number; write a plain number such as -1.5, or leave the cell empty"),
                });
                None
            }
        };
        let values = cells.iter().enumerate().map(value).collect();
        Self {
            numeric: dated || numbers > 0 && numbers >= words,
            on_calendar: timeline.on_calendar,
            calendar: timeline.calendar,
            label: own.label,
            cells: own.cells,
            unit,
            name,
            dated,
            texts,
            values,
            flaw,
        }
    }

    /// Whether its heading says that it counts time or age, or else its numbers climb.
    pub(super) fn may_be_time(&self) -> bool {
        let steps = || self.values.windows(2).filter(|pair| pair[0] != pair[1]);
        let rises = steps().filter(|pair| pair[0] < pair[1]).count();
        let is_steady = 5 * rises.min(steps().count() - rises) <= steps().count();
        self.numeric
            && (self.role() == Role::Time && !self.name.eq_ignore_ascii_case("ns")
                || self.counts_age()
                || is_steady)
    }

    fn counts_age(&self) -> bool {
        (label::words(&self.name).iter()).any(|word| AGE_WORDS.contains(&word.as_str()))
    }

    /// What a mapping calls it.
    pub(super) fn heading(&self) -> String {
        Label {
            name: self.name.clone(),
            unit: self.label.unit.clone(),
        }
        .written()
    }

    pub(crate) fn described(&self) -> Label {
        Label {
            name: self.name.clone(),
            unit: self.unit.clone(),
        }
    }

    /// The seconds in one unit of the column, if it is dated or states a unit of time.
    pub(crate) fn unit_s(&self) -> Option<f64> {
        if self.dated {
            Some(1.0)
        } else {
            self.label.seconds()
        }
    }

    pub(crate) fn is_gap(&self, row: usize) -> bool {
        self.cells[row] == Cell::Gap
    }

    #[cfg(feature = "cli")]
    pub(crate) fn make_gap(&mut self, row: usize) {
        self.values[row] = None;
    }

    pub(crate) fn role(&self) -> Role {
        self.label.role()
    }

    fn rises(&self) -> bool {
        let known = self.values.iter().flatten();
        self.flaw.is_none() && known.is_sorted_by(|earlier, later| earlier < later)
    }
}
