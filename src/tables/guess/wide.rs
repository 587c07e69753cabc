//! What the headings of a wide table name, and which of its columns are no levels.

use std::collections::HashSet;

use super::Guess;
use crate::formats::text::cell::Cell;
use crate::plant::mapping::Series;
use crate::plant::naming::{self, Context};
use crate::plant::pattern::Slot;
use crate::tables::series::meaning_of_heading;
use crate::tables::table::Column;
use crate::vocabulary::label::{Role, Standing};
use crate::vocabulary::lexicon::{Word, tokens};
use crate::vocabulary::meaning::{Meaning, flag};

impl Guess<'_> {
    /// Headings are tags if they name several machines.
    pub(super) fn split_headings(&mut self) {
        if !self.mapping.pattern.is_open()
            || !self.mapping.tag.is_empty()
            || self.mapping.gives(Slot::Machine)
            || !self.mapping.value.is_empty()
        {
            return;
        }
        let columns: Vec<&Column> = self
            .free()
            .into_iter()
            .map(|column| self.column(column))
            .filter(|column| !column.dated && !column.label.name.is_empty())
            .collect();
        let mut seen = HashSet::new();
        let headings: Vec<&str> = columns
            .iter()
            .map(|column| column.name.as_str())
            .filter(|name| seen.insert(*name))
            .collect();
        let names = naming::names(&headings, Context::default());
        let is_named = |column: &&Column| column.meaning().is_some_and(Meaning::is_level);
        let has_named = columns.iter().any(is_named);
        let may_be_level = |column: &&&Column| {
            is_named(column) || !has_named && column.numeric && column.meaning().is_none()
        };
        let of_levels: HashSet<&str> = columns
            .iter()
            .filter(may_be_level)
            .map(|column| column.name.as_str())
            .collect();
        let is_level = |heading: &str| of_levels.contains(heading);
        let levels = || {
            headings
                .iter()
                .zip(&names)
                .filter(|(heading, _)| is_level(heading))
                .map(|(_, names)| names)
        };
        let machines: HashSet<&str> = levels().map(|names| names.machine.as_str()).collect();
        let is_code = |name: &&str| {
            let own = tokens(name);
            own.iter().any(|one| {
                one.word == Word::Number
                    && (one.text.len() > 1 || own.iter().any(|one| one.word == Word::Part))
            }) && own.len() > 1
        };
        let has_points = levels().all(|names| !names.point.is_empty());
        let is_part = |name: &&str| tokens(name).iter().all(|one| one.word == Word::Part);
        // By itself, `S01` is as likely a sensor.
        let is_plant_code = |name: &&str| {
            tokens(name)
                .iter()
                .any(|one| one.word == Word::Number && one.text.len() > 2)
                && is_code(name)
        };
        let are_machines = machines.iter().any(is_plant_code)
            || machines.iter().any(is_code)
                && levels().all(|names| !names.quantity.is_empty() || has_points)
            || has_points
                && !machines.iter().any(is_part)
                && levels().all(|names| !names.quantity.is_empty());
        if machines.len() > 1 && !machines.contains("") && are_machines {
            self.mapping.pattern.0 = Some(naming::propose(&headings, Context::default()));
        }
    }

    /// Lists each column that is not what its heading says.
    pub(super) fn list_exceptions(&mut self) {
        let (table, is_split) = (
            self.table,
            self.mapping.tag.is_empty() && !self.mapping.pattern.is_empty(),
        );
        let (free, values) = (self.free(), table.value_columns());
        let is_named =
            |column: &Column| column.numeric && column.meaning().is_some_and(Meaning::is_level);
        let sure = || {
            free.iter()
                .map(|&column| &table.columns[column])
                .filter(|column| is_named(column))
        };
        let (has_sure, has_unit) = (
            sure().next().is_some(),
            sure().any(|column| column.meaning() != Some(Meaning::Vibration)),
        );
        for &place in &free {
            let column = &table.columns[place];
            let numbers = || column.values.iter().flatten();
            let counts = numbers().all(|number| number.fract() == 0.0)
                && numbers().is_sorted()
                && numbers().count() > 8;
            let is_odd = numbers().any(|&number| number < 0.0) || counts;
            let is_empty = column.cells.iter().all(|&cell| cell == Cell::Gap);
            let holds_levels = column.numeric
                && !column.dated
                && (values.contains(&place) || column.meaning().is_some());
            let said = meaning_of_heading(&column.described());
            let meaning = match said {
                Some(Meaning::Ignore) => continue,
                Some(Meaning::Running)
                    if column.says("uptime")
                        && column.distinct().iter().any(|text| flag(text).is_none()) =>
                {
                    Meaning::Ignore
                }
                Some(Meaning::Running) => continue,
                _ if is_empty => continue,
                Some(_) if !holds_levels => Meaning::Ignore,
                None if !holds_levels && !is_split => continue,
                None if !holds_levels => Meaning::Ignore,
                Some(_) if column.meaning().is_none() && has_sure && is_odd => Meaning::Ignore,
                None if is_split || has_unit || counts || has_sure && is_odd => continue,
                None if self.mapping.value.is_empty()
                    && column.role() == Role::Unknown
                    && column.label.standing() == Standing::Unclear =>
                {
                    Meaning::Vibration
                }
                _ => continue,
            };
            self.mapping.series.insert(
                column.heading(),
                Series {
                    quantity: Some(meaning),
                    ..Series::default()
                },
            );
        }
    }
}
