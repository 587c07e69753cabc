//! Keeps the rows of tables in memory: all of them, or enough to propose a mapping.

use std::collections::{HashMap, HashSet};

use crate::formats::row::{Halt, Row, Sink, with_unit};
use crate::formats::text::cell::Cell;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::Label;
use crate::vocabulary::stamp::DateOrder;

/// Each cell is kept with its text, so a long waveform given as a table would fill memory.
const MOST_CELLS: usize = 10_000_000;
/// A sample has the first rows up to so many cells, and so many rows from each that brings a new name.
const HEAD_CELLS: usize = 60_000;
const RUN_ROWS: usize = 24;
/// Past this many cells, only the rows with new names are kept.
const SAMPLE_CELLS: usize = 300_000;
/// A column with more names than this labels its rows, or holds measurements.
const MOST_NAMES: usize = 40_000;
/// Where the names take turns, none is new after so many rows without one.
const QUIET_ROWS: usize = 50_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    /// Of the parts that have the columns of the first.
    All,
    Sample,
    /// So many rows of each part.
    First(usize),
}

#[derive(Default)]
pub(super) struct Gathered {
    pub(super) label: Label,
    pub(super) cells: Vec<Cell>,
    pub(super) texts: Vec<String>,
    names: HashSet<String>,
    latest: String,
}

pub(super) struct Gatherer {
    keep: Keep,
    pub(super) columns: Vec<Gathered>,
    pub(super) lines: Vec<usize>,
    /// Each part's path and first row.
    pub(super) parts: Vec<(String, usize)>,
    pub(super) warnings: Vec<String>,
    by_heading: HashMap<String, usize>,
    /// The column of each field of the present part.
    places: Vec<usize>,
    /// The rows yet to be kept, those since the latest new name, and how many of those changed a name.
    run: usize,
    quiet: usize,
    turns: usize,
    /// Whether some date may be read in two ways, and whether another has shown which.
    is_unclear: bool,
    is_settled: bool,
}

/// An unnamed column is called by its place.
pub(super) fn heading(label: &Label, index: usize) -> Label {
    match label.name.is_empty() {
        true => Label {
            name: format!("column {}", index + 1),
            unit: label.unit.clone(),
        },
        false => label.clone(),
    }
}

impl Gatherer {
    pub(super) fn new(keep: Keep) -> Self {
        Self {
            keep,
            columns: Vec::new(),
            lines: Vec::new(),
            parts: Vec::new(),
            warnings: Vec::new(),
            by_heading: HashMap::new(),
            places: Vec::new(),
            run: 0,
            quiet: 0,
            turns: 0,
            is_unclear: false,
            is_settled: false,
        }
    }

    /// Whether the row has a name, or an order of day and month, that none before it has shown.
    fn is_news(&mut self, row: Row) -> bool {
        let (mut is_news, mut turns) = (false, false);
        for (field, &place) in row.fields.iter().zip(&self.places) {
            let column = &mut self.columns[place];
            match field.cell {
                Some(Cell::Text)
                    if column.names.len() < MOST_NAMES && column.latest != field.text =>
                {
                    column.latest.clone_from(&field.text);
                    turns = true;
                    if !column.names.contains(&field.text) && with_unit(&field.text).is_none() {
                        column.names.insert(field.text.clone());
                        is_news = true;
                    }
                }
                Some(Cell::Stamp(stamp)) if !self.is_settled && stamp.has_date() => {
                    let fits = [DateOrder::DayFirst, DateOrder::MonthFirst]
                        .map(|order| stamp.unix_s(Some(order)));
                    self.is_settled = fits.contains(&None);
                    is_news |= self.is_settled || !self.is_unclear && fits[0] != fits[1];
                    self.is_unclear |= fits[0] != fits[1];
                }
                _ => {}
            }
        }
        (self.quiet, self.turns) = if is_news {
            (0, 0)
        } else {
            (self.quiet + 1, self.turns + usize::from(turns))
        };
        is_news
    }

    fn wants(&mut self, row: Row, is_wider: bool) -> Result<bool, Halt> {
        let cells = self.lines.len() * self.columns.len();
        if cells > MOST_CELLS {
            return Err(Flaw::new(format!("the table has more than the limit of {MOST_CELLS} cells; keep one row for each reading")).into());
        }
        match self.keep {
            Keep::All => return Ok(true),
            Keep::First(rows) if self.lines.len() >= rows => return Err(Halt::Enough),
            Keep::First(_) => return Ok(true),
            Keep::Sample => {}
        }
        if self.is_news(row) || is_wider {
            self.run = if cells < SAMPLE_CELLS { RUN_ROWS } else { 1 };
        }
        if self.quiet > QUIET_ROWS
            && 2 * self.turns > self.quiet
            && (self.is_settled || !self.is_unclear)
        {
            return Err(Halt::Enough);
        }
        let is_wanted = self.run > 0 || cells < HEAD_CELLS;
        self.run = self.run.saturating_sub(1);
        Ok(is_wanted)
    }
}

impl Sink for Gatherer {
    fn begin(&mut self, path: &str) -> Result<(), Halt> {
        self.parts.push((path.to_owned(), self.lines.len()));
        self.places.clear();
        (self.quiet, self.turns) = (0, 0);
        Ok(())
    }

    fn row(&mut self, row: Row) -> Result<(), Halt> {
        let known = self.places.len();
        let is_unknown = |(index, label)| {
            !self
                .by_heading
                .contains_key(&heading(label, index).written())
        };
        if self.keep == Keep::All
            && known == 0
            && !self.lines.is_empty()
            && row.headings.iter().enumerate().any(is_unknown)
        {
            let part = self
                .parts
                .last()
                .map_or("", |(path, _)| path.trim_start_matches('/'));
            self.warnings.push(format!(
                "{part:?} is not read, since it has other columns than the first sheet or file"
            ));
            return Err(Halt::Enough);
        }
        for (index, label) in row.headings.iter().enumerate().skip(known) {
            let place = self
                .by_heading
                .entry(heading(label, index).written())
                .or_insert_with(|| {
                    self.columns.push(Gathered {
                        label: label.clone(),
                        ..Gathered::default()
                    });
                    self.columns.len() - 1
                });
            self.places.push(*place);
        }
        if !self.wants(row, self.places.len() > known)? {
            return Ok(());
        }
        self.lines.push(row.line);
        for column in &mut self.columns {
            column.cells.resize(self.lines.len(), Cell::Gap);
            column.texts.resize(self.lines.len(), String::new());
        }
        for (field, &place) in row.fields.iter().zip(&self.places) {
            let (column, last) = (&mut self.columns[place], self.lines.len() - 1);
            column.cells[last] = field.cell.unwrap_or(Cell::Gap);
            column.texts[last].clone_from(&field.text);
        }
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }
}
