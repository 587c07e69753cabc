//! The patterns that split a table's tags and its files' paths.

use std::collections::{HashMap, HashSet};

use super::Guess;
use super::heading::Heading;
use super::separation::Separation;
use crate::plant::naming::{self, Context};
use crate::plant::pattern::{Names, Pattern, Slot};
use crate::vocabulary::file_name::{TIME_MARK, time_in};
use crate::vocabulary::lexicon::{Word, tokens};

impl Guess<'_> {
    /// What other columns give is not taken from a tag or a path again.
    fn context(&self) -> Context {
        let has = |slot| self.has(slot);
        Context {
            rest: if has(Slot::Machine) {
                Slot::Any
            } else {
                Slot::Machine
            },
            has_point: !has(Slot::Point),
            has_quantity: !has(Slot::Quantity),
            is_open: self.is_message,
        }
    }

    pub(super) fn split_tags(&mut self) {
        let columns = self.found(&self.mapping.tag);
        if columns.is_empty() || !self.mapping.pattern.is_open() {
            return;
        }
        let tag = |row: usize| {
            let texts = columns
                .iter()
                .map(|&column| self.column(column).texts[row].trim());
            texts
                .filter(|text| !text.is_empty())
                .collect::<Vec<_>>()
                .join("/")
        };
        let (all, mut seen): (Vec<String>, _) = (
            (0..self.table.lines.len()).map(tag).collect(),
            HashSet::new(),
        );
        let tags: Vec<&str> = all
            .iter()
            .map(String::as_str)
            .filter(|tag| !tag.is_empty() && seen.insert(*tag))
            .collect();
        let mut context = self.context();
        let distinct = |context| {
            naming::names(&tags, context)
                .into_iter()
                .collect::<HashSet<_>>()
                .len()
        };
        let names_point = self.column(columns[0]).names_what() == Heading::Point;
        if context.rest == Slot::Any && context.has_point {
            // What remains of a tag is the point, if one machine has several such.
            let (names, machines) = (
                naming::names(&tags, context),
                self.found(&self.mapping.machine),
            );
            let by_tag: HashMap<&str, &Names> = tags.iter().copied().zip(&names).collect();
            let whose = |row: usize| {
                machines
                    .iter()
                    .map(|&column| &self.column(column).texts[row])
                    .collect::<Vec<_>>()
            };
            let mut owners = HashMap::new();
            let is_enough = (all.iter().enumerate()).all(|(row, tag)| {
                *owners
                    .entry((whose(row), by_tag.get(tag.as_str())))
                    .or_insert(tag)
                    == tag
            });
            if names_point
                || !is_enough
                    && distinct(Context {
                        rest: Slot::Point,
                        ..context
                    }) > distinct(context)
            {
                context.rest = Slot::Point;
            }
        }
        self.mapping.pattern.0 = Some(naming::propose(&tags, context));
    }

    /// At `last`, a path that names nothing known is the machine or the point if it tells series apart.
    pub(super) fn split_paths(&mut self, last: bool) {
        let masked: Vec<String> = self
            .table
            .parts()
            .map(|(path, _)| time_in(path).1)
            .collect();
        let mut seen = HashSet::new();
        let paths: Vec<&str> = masked
            .iter()
            .map(String::as_str)
            .filter(|path| seen.insert(*path))
            .collect();
        if paths.len() < 2 || !self.mapping.path.is_open() {
            return;
        }
        let context = Context {
            has_quantity: self.context().has_quantity && !self.mapping.value.is_empty(),
            ..self.context()
        };
        if !last {
            let names = naming::names(&paths, context);
            let is_counted = |names: &Names| {
                !names.machine.is_empty() && names.machine.chars().all(|c| !c.is_alphabetic())
            };
            if names.iter().any(|one| *one != names[0])
                && !names.iter().all(is_counted)
                && !self.has_machine_headings()
            {
                self.mapping.path.0 = Some(naming::propose(&paths, context));
            }
            return;
        }
        let mut of_rows = vec![String::new(); self.table.lines.len()];
        (self.table.parts().zip(&masked))
            .for_each(|((_, rows), path)| of_rows[rows].fill(path.clone()));
        if self.separation(&of_rows, None, &self.keys()) >= Separation::StrictTurns
            && !self.has_machine_headings()
        {
            let is_site = paths
                .iter()
                .all(|path| tokens(path).iter().any(|one| one.word == Word::Site));
            let slot = if context.rest == Slot::Machine || is_site || !context.has_point {
                "{machine}"
            } else {
                "{point}"
            };
            let shape = |path: &&str| {
                let level = |level: &str| {
                    level
                        .split(TIME_MARK)
                        .map(|part| if part.is_empty() { "" } else { slot })
                        .collect::<Vec<_>>()
                        .join("{time}")
                };
                path.split('/').map(level).collect::<Vec<_>>().join("/")
            };
            let mut shapes = HashSet::new();
            let patterns = paths
                .iter()
                .map(shape)
                .filter(|shape| shapes.insert(shape.clone()));
            self.mapping.path.0 = Some(
                patterns
                    .filter_map(|shape| shape.parse::<Pattern>().ok())
                    .collect(),
            );
        }
    }

    fn has_machine_headings(&self) -> bool {
        let mut trial = Guess::new(self.table, &self.mapping, self.is_message);
        trial.split_headings();
        trial.mapping.pattern != self.mapping.pattern
    }
}
