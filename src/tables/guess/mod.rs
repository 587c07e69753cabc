//! Proposes a mapping from some rows of a table. A key that the user has given stays.

mod heading;
mod owners;
mod patterns;
mod separation;
mod times;
mod values;
mod wide;

use std::collections::HashSet;

use super::clock::Clock;
#[cfg(feature = "cli")]
pub(crate) use super::decoder::is_good;
use super::layout::is_called;
use super::table::{Column, Table};
use crate::plant::mapping::Mapping;
use crate::vocabulary::error::{Flaw, quoted, some_of};
use crate::vocabulary::label::lists;
use crate::vocabulary::lexicon::tokens;
use crate::vocabulary::meaning::Meaning;
use crate::vocabulary::stamp::Calendar;
pub(crate) use times::holds_levels;

pub(super) struct Proposal {
    pub(super) mapping: Mapping,
    pub(super) clock: Clock,
    /// The parts that have no times.
    pub(super) strays: Vec<String>,
}

struct Guess<'a> {
    table: &'a Table,
    given: Mapping,
    mapping: Mapping,
    /// Each row's time.
    times_s: Vec<Option<f64>>,
    /// Whether the rows are one message of many, whose names will recur.
    is_message: bool,
}

pub(super) fn propose(
    table: &Table,
    given: &Mapping,
    calendar: Calendar,
) -> Result<Proposal, Flaw> {
    let mut guess = Guess::new(table, given, false);
    for (key, names) in given.named_columns() {
        if let Some(name) = names.iter().find(|name| guess.find(name).is_none()) {
            let headings: Vec<String> = table.columns.iter().map(Column::heading).collect();
            return Err(Flaw::new(format!(
                "the mapping's {key} is {}, and the columns are {}",
                quoted(name),
                some_of(&headings)
            )));
        }
    }
    let (clock, strays) = guess.choose_times(calendar)?;
    guess.choose_the_rest()?;
    Ok(Proposal {
        mapping: guess.mapping,
        clock,
        strays,
    })
}

/// For a message, which need not have every key of the mapping, nor a time.
#[cfg(feature = "cli")]
pub(super) fn propose_for_message(table: &Table, given: &Mapping) -> Result<Mapping, Flaw> {
    let mut guess = Guess::new(table, given, true);
    if !guess.choose_dates(0..table.lines.len()) && given.time.is_open() {
        // A time that cannot be read must not pass for none.
        let timed = table.columns.iter().find(|column| {
            ["time", "timestamp", "ts"].contains(&column.name.to_lowercase().as_str())
        });
        timed
            .into_iter()
            .for_each(|column| guess.mapping.time.push(column.heading()));
    }
    guess.choose_the_rest()?;
    Ok(guess.mapping)
}

/// The columns that tell whose and which series a row belongs to, and that of its quality with the
/// mapping that judges it. `indicator` is none of them.
#[cfg(feature = "cli")]
pub(crate) fn keys(
    table: &Table,
    time: Option<usize>,
    indicator: Option<usize>,
) -> (Vec<usize>, Option<(usize, Mapping)>) {
    let mut given = Mapping::default();
    given.path.0 = Some(Vec::new());
    indicator
        .into_iter()
        .for_each(|column| given.value.push(table.columns[column].heading()));
    time.into_iter()
        .for_each(|column| given.time.push(table.columns[column].heading()));
    let mut guess = Guess::new(table, &given, false);
    guess.times_s = time.map_or(
        (0..table.lines.len()).map(|row| Some(row as f64)).collect(),
        |time| table.columns[time].values.clone(),
    );
    guess.choose_value_columns();
    // A column in doubt is a remark.
    let _ = guess.choose_owners();
    let quality = guess.found(&guess.mapping.quality).first().copied();
    (
        guess.naming_columns(),
        quality.map(|column| (column, guess.mapping)),
    )
}

impl<'a> Guess<'a> {
    fn new(table: &'a Table, given: &Mapping, is_message: bool) -> Self {
        Self {
            table,
            given: given.clone(),
            mapping: given.clone(),
            times_s: vec![None; table.lines.len()],
            is_message,
        }
    }

    fn choose_the_rest(&mut self) -> Result<(), Flaw> {
        self.choose_value_columns();
        self.choose_owners()?;
        self.split_headings();
        self.list_exceptions();
        Ok(())
    }

    fn column(&self, column: usize) -> &'a Column {
        &self.table.columns[column]
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.table
            .columns
            .iter()
            .position(|column| is_called(&column.label, name) || column.name == name)
    }

    fn found(&self, names: &[String]) -> Vec<usize> {
        names.iter().filter_map(|name| self.find(name)).collect()
    }

    /// The columns that the mapping does not name.
    fn free(&self) -> Vec<usize> {
        let named = self.mapping.named_columns();
        let taken: HashSet<usize> = named
            .iter()
            .flat_map(|(_, names)| self.found(names))
            .collect();
        let is_listed = |column: &Column| {
            [column.heading(), column.name.clone()]
                .iter()
                .any(|name| self.mapping.series.contains_key(name))
        };
        (0..self.table.columns.len())
            .filter(|column| !taken.contains(column) && !is_listed(self.column(*column)))
            .collect()
    }

    fn naming_columns(&self) -> Vec<usize> {
        let Mapping {
            machine,
            point,
            tag,
            quantity,
            axis,
            ..
        } = &self.mapping;
        [machine, point, tag, quantity, axis]
            .iter()
            .flat_map(|names| self.found(names))
            .collect()
    }
}

impl Column {
    /// Whether a word of the heading is in `list`.
    fn says(&self, list: &str) -> bool {
        tokens(&self.name)
            .iter()
            .any(|token| lists(list, &token.text))
    }

    /// In the order in which they first come.
    fn distinct(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        (self.texts.iter().map(|text| text.trim()))
            .filter(|text| !text.is_empty() && seen.insert(*text))
            .collect()
    }

    fn meaning(&self) -> Option<Meaning> {
        Meaning::of(&self.described())
    }
}
