//! A table of readings, such as a health indicator over time or a manifest of snapshots.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::formats::text::cell::{Cell, Mark};
use crate::formats::text::dialect::Content;
use crate::formats::text::header;
use crate::formats::text::header::Purpose;
use crate::formats::text::rows::Rows;
use crate::formats::text::source::Source;
use crate::vocabulary::error::{Flaw, ReadError, quoted};
use crate::vocabulary::label;
use crate::vocabulary::label::{Label, Role, Standing};
use crate::vocabulary::stamp::{DateOrder, Stamp, Timeline};

/// Each cell is kept with its text, so a long waveform given as a table would fill memory.
const MAX_CELLS: usize = 10_000_000;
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
}

pub(crate) struct Column {
    /// The heading without a unit in brackets, or `column 1`, `column 2` and so on.
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
    /// Whether the cells are dates or times of day. The numbers are then seconds.
    pub(crate) dated: bool,
    /// Whether those seconds count from 1970.
    pub(crate) on_calendar: bool,
    pub(crate) texts: Vec<String>,
    label: Label,
    numeric: bool,
    /// A column that nobody asks for may hold anything.
    numbers: Result<Vec<Option<f64>>, Flaw>,
}

impl Table {
    pub(crate) fn parse(
        input: &mut dyn Read,
        path: &Path,
        order: Option<DateOrder>,
    ) -> Result<Self, Flaw> {
        let mut rows = Rows::new(Source::new(input)?, Purpose::Table)?;
        let width = rows.header.columns.len();
        let mut cells: Vec<Vec<Cell>> = vec![Vec::new(); width];
        let mut texts: Vec<Vec<String>> = vec![Vec::new(); width];
        let mut lines = Vec::new();
        while let Some(row) = rows.next_row()? {
            lines.push(row.line);
            if lines.len() * width > MAX_CELLS {
                return Err(Flaw::new(format!(
                    "the table has more than {MAX_CELLS} cells; keep one row for each reading"
                )));
            }
            for column in 0..width {
                cells[column].push(row.cells[column]);
                texts[column].push(row.text(column));
            }
        }
        if lines.is_empty() {
            return Err(Flaw::new(
                "the table has no rows of values; export it again",
            ));
        }
        for (heading, cells) in rows.header.columns.iter_mut().zip(&mut cells) {
            if let Some(dates) = sheet_dates(heading, cells) {
                (heading.content, *cells) = (Content::Stamps, dates);
            }
        }
        join_date_and_time(&mut cells);
        let columns = (rows.header.columns.iter().zip(cells).zip(texts).zip(1..))
            .map(|(((heading, cells), texts), number)| {
                Column::new(heading, number, &cells, texts, &lines, order)
            })
            .collect();
        Ok(Self {
            columns,
            lines,
            warnings: rows.warnings(),
            path: path.to_owned(),
        })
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

    /// Each name in a column of machines with its rows, in the order of first appearance.
    pub(crate) fn rows_by_name(
        &self,
        column: usize,
    ) -> Result<Vec<(String, Vec<usize>)>, ReadError> {
        let (mut groups, mut places) = (Vec::<(String, Vec<usize>)>::new(), HashMap::new());
        for (row, name) in self.columns[column]
            .texts
            .iter()
            .map(|name| name.trim())
            .enumerate()
        {
            if name.is_empty() {
                let heading = quoted(&self.columns[column].name);
                let cause = format!("{heading} is empty; name the machine on every row");
                return Err(Flaw::at(self.lines[row], cause).of(&self.path));
            }
            let place = *places.entry(name).or_insert_with(|| {
                groups.push((name.to_owned(), Vec::new()));
                groups.len() - 1
            });
            groups[place].1.push(row);
        }
        Ok(groups)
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
            .or_else(|| {
                first(|column| {
                    label::words(&column.name)
                        .iter()
                        .any(|word| AGE_WORDS.contains(&word.as_str()))
                })
            })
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
        (self.columns[column].numbers.as_deref()).map_err(|flaw| flaw.clone().of(&self.path))
    }
}

/// The dates of a column that is headed as one and holds a spreadsheet's day numbers.
fn sheet_dates(heading: &header::Column, cells: &[Cell]) -> Option<Vec<Cell>> {
    let name = label::words(&heading.label.name).concat();
    // Under a bare `time`, whole numbers of this size are as likely hours or seconds.
    let headed = heading.label.role() == Role::Time
        && heading.label.seconds().is_none()
        && ["dat", "stamp", "stempel"]
            .iter()
            .any(|part| name.contains(part));
    let date = |cell: &Cell| match *cell {
        Cell::Number(day) => Stamp::from_sheet_day(day).map(Cell::Stamp),
        other => Some(other),
    };
    (headed && heading.content == Content::Numbers).then(|| cells.iter().map(date).collect())?
}

/// Moves the times of day into the column of dates, if each has a column of its own.
fn join_date_and_time(cells: &mut [Vec<Cell>]) {
    let column_of = |test: fn(Stamp) -> bool| {
        cells.iter().position(|column| {
            let mut stamps = column.iter().filter_map(|cell| cell.stamp()).peekable();
            stamps.peek().is_some() && stamps.all(test)
        })
    };
    let dates = column_of(|stamp| stamp.clock_s.is_none());
    let (Some(dates), Some(times)) = (dates, column_of(|stamp| !stamp.has_date())) else {
        return;
    };
    for row in 0..cells[dates].len() {
        if let (Cell::Stamp(date), Cell::Stamp(time)) = (cells[dates][row], cells[times][row]) {
            cells[dates][row] = Cell::Stamp(date.joined(time));
            cells[times][row] = cells[dates][row];
        }
    }
}

impl Column {
    fn new(
        heading: &header::Column,
        number: usize,
        cells: &[Cell],
        texts: Vec<String>,
        lines: &[usize],
        order: Option<DateOrder>,
    ) -> Self {
        let name = match &heading.label.name {
            name if name.is_empty() => format!("column {number}"),
            name => name.clone(),
        };
        let dated = heading.content == Content::Stamps;
        let refuse = |row: usize, cause: &str| {
            Flaw::at(
                lines[row],
                format!("{} in {} {cause}", quoted(&texts[row]), quoted(&name)),
            )
        };
        let stamp_rows: Vec<usize> = (0..cells.len())
            .filter(|&row| dated && cells[row].stamp().is_some())
            .collect();
        let stamps: Vec<Stamp> = stamp_rows
            .iter()
            .filter_map(|&row| cells[row].stamp())
            .collect();
        let timeline = Timeline::of(&stamps, order)
            .map_err(|problem| refuse(stamp_rows[problem.index()], problem.advice()));
        let on_calendar = timeline.as_ref().is_ok_and(|timeline| timeline.on_calendar);
        let numbers = timeline.and_then(|timeline| {
            let mut seconds = timeline.seconds.into_iter();
            let number = |(row, cell): (usize, &Cell)| match (cell, dated) {
                (Cell::Gap, _) => Ok(None),
                (Cell::Number(number), false) => Ok(Some(*number)),
                (Cell::Stamp(_), true) => Ok(seconds.next()),
                (_, false) => Err(refuse(
                    row,
                    "is not a number; write a plain number such as -1.5, or leave the cell empty",
                )),
                (_, true) => Err(refuse(row, "is not a date; write it as 2024-03-25 14:05")),
            };
            cells.iter().enumerate().map(number).collect()
        });
        Self {
            unit: heading.label.unit.clone(),
            label: heading.label.clone(),
            numeric: match heading.content {
                Content::Nothing => cells.iter().any(|cell| cell.is_value()),
                content => content.has_values(),
            },
            name,
            dated,
            on_calendar,
            texts,
            numbers,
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
        Cell::parse(self.texts[row].trim().as_bytes(), Mark::Either) == Cell::Gap
    }

    pub(crate) fn standing(&self) -> Standing {
        self.label.standing()
    }

    pub(crate) fn role(&self) -> Role {
        self.label.role()
    }

    fn rises(&self) -> bool {
        let known = self.numbers.iter().flatten().flatten();
        self.numbers.is_ok() && known.is_sorted_by(|earlier, later| earlier < later)
    }
}
