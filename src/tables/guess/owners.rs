//! Which columns name the machine, the point, the quantity and the axis.
//!
//! A column counts if its heading or its texts say so, or else if it tells series apart.

use std::collections::{HashMap, HashSet};

use super::Guess;
use super::heading::{Heading, Texts};
use super::separation::Separation;
use crate::order::sort_by;
use crate::plant::pattern::Slot;
use crate::tables::account::advice;
use crate::tables::table::Column;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::file_name::is_anonymous;
use crate::vocabulary::lexicon::Word;

impl Guess<'_> {
    pub(super) fn choose_owners(&mut self) -> Result<(), Flaw> {
        let named = self
            .free()
            .into_iter()
            .filter(|&column| self.column(column).may_name());
        let mut columns: Vec<(Heading, usize)> = named
            .map(|column| (self.column(column).names_what(), column))
            .collect();
        // A name serves a reader better than a number.
        let rank = |&(heading, column): &(Heading, usize)| {
            (
                heading,
                self.column(column).numeric,
                !self.column(column).says("name"),
            )
        };
        sort_by(&mut columns, |one, other| rank(one).cmp(&rank(other)));
        // What is the same in every row names only what nothing else does.
        let is_constant = |&mut (heading, column): &mut (Heading, usize)| {
            !matches!(heading, Heading::Machine | Heading::Point)
                && self.column(column).distinct().len() == 1
        };
        let mut constants: Vec<(Heading, usize)> = columns.extract_if(.., is_constant).collect();
        self.split_tags();
        columns.retain(|&(heading, column)| !self.take_by_words(heading, column));
        self.split_paths(false);
        // A point stands for a machine only if nothing else does.
        sort_by(&mut columns, |one, other| {
            (one.0 == Heading::Point).cmp(&(other.0 == Heading::Point))
        });
        columns.retain(|&(heading, column)| self.take_by_separation(heading, column));
        self.split_paths(true);
        constants.retain(|&(heading, column)| !self.take_by_words(heading, column));
        let is_open =
            |&&(_, column): &&(Heading, usize)| self.separation_by(column) > Separation::None;
        (columns.iter().find(is_open)).map_or(Ok(()), |&(_, column)| {
            Err(advice::takes_turns(&self.column(column).heading()))
        })
    }

    /// Whether the slot is filled, or the user has said that nothing fills it.
    pub(super) fn has(&self, slot: Slot) -> bool {
        self.mapping.gives(slot) || !self.mapping.columns(slot).is_open()
    }

    fn separation_by(&self, column: usize) -> Separation {
        self.separation(&self.column(column).texts, Some(column), &self.keys())
    }

    /// Takes a column that tells series apart. Gives whether it stays in doubt.
    fn take_by_separation(&mut self, heading: Heading, column: usize) -> bool {
        let (own, separation) = (self.column(column), self.separation_by(column));
        let needed = match heading {
            Heading::Remark => Separation::Times,
            Heading::Unknown if own.numeric => Separation::Levels,
            Heading::Unknown if Texts::of(own).all_have(&[Word::Part, Word::Number]) => {
                Separation::StrictTurns
            }
            Heading::Unknown | Heading::Site | Heading::Quantity => Separation::Levels,
            _ => Separation::Turns,
        };
        let slot = match heading {
            Heading::Quantity if !self.mapping.value.is_empty() => Slot::Quantity,
            Heading::Machine | Heading::Site => Slot::Machine,
            _ if self.has(Slot::Machine) => Slot::Point,
            _ => Slot::Machine,
        };
        if !self.given.columns(slot).is_open() {
            return false;
        }
        if separation >= needed {
            let names = self.mapping.columns_mut(slot).0.get_or_insert_default();
            names.insert(
                if heading == Heading::Site {
                    0
                } else {
                    names.len()
                },
                own.heading(),
            );
        }
        separation < needed
            && separation == Separation::StrictTurns
            && heading == Heading::Unknown
            && !own.numeric
    }

    /// Whether a column has names that recur, and so neither labels its rows nor measures.
    fn recurs(&self, heading: Heading, column: &Column) -> bool {
        let filled = column
            .texts
            .iter()
            .filter(|text| !text.trim().is_empty())
            .count();
        let instants: HashSet<u64> = self
            .times_s
            .iter()
            .flatten()
            .map(|time_s| time_s.to_bits())
            .collect();
        let (names, shares_times) = (column.distinct().len(), instants.len() < filled);
        let may_be_level = heading > Heading::Point
            || column.says("motor pump fan turbine bearing side") && !shares_times;
        let is_measured = may_be_level && 4 * names > filled && !self.is_message
            || self.table.value_columns().len() < 2 && !self.is_message;
        (names < filled || filled == 1 || shares_times) && !(column.numeric && is_measured)
    }

    /// What a column names by its heading and its texts. [`Slot::Any`] stands for a tag.
    fn slot_by_words(&self, heading: Heading, own: &Column, texts: &Texts) -> Option<Slot> {
        let (varies, is_narrow) = (texts.distinct.len() > 1, !self.mapping.value.is_empty());
        let (has_machine, may_be_tag) = (
            self.has(Slot::Machine),
            self.given.tag.is_open() && !own.numeric,
        );
        let are_tags = may_be_tag && texts.are_tags() && !texts.are_sites();
        let has_axes = texts.share(|names| !names.axis.is_empty()) >= 0.5;
        let (slot, holds) = match (heading, texts.slot()) {
            _ if !varies && is_anonymous(texts.distinct[0]) => return None,
            (Heading::Machine, _) if may_be_tag && texts.are_points_of_machines() => {
                (Slot::Any, !has_machine)
            }
            (Heading::Machine, _) => (Slot::Machine, true),
            (Heading::Axis, _) => (Slot::Axis, true),
            (_, Some(Slot::Quantity)) => (
                Slot::Quantity,
                varies || is_narrow && (self.is_message || heading <= Heading::Quantity),
            ),
            (Heading::Sensor, Some(Slot::Point))
                if !has_machine && !texts.all_have(&[Word::Place]) =>
            {
                (Slot::Machine, true)
            }
            (_, Some(slot)) => (slot, varies || heading == Heading::Point || self.is_message),
            (Heading::Point, None)
                if has_machine && !self.is_message && self.follows_from_keys(own) =>
            {
                return None;
            }
            (Heading::Point, None)
                if are_tags && (!has_machine || texts.have_quantities() || has_axes) =>
            {
                (Slot::Any, true)
            }
            (Heading::Point, None) => (
                Slot::Point,
                has_machine || own.says("bearing side channel") || self.is_message,
            ),
            (Heading::Tag, None) if may_be_tag => (
                Slot::Any,
                are_tags || !texts.are_sites() && (varies || own.name != "key"),
            ),
            (_, None) if are_tags && is_narrow && texts.have_quantities() => {
                (Slot::Any, varies || heading != Heading::Unknown)
            }
            (_, None)
                if are_tags
                    && texts.have_places()
                    && heading != Heading::Unknown
                    && !self.has(Slot::Point) =>
            {
                (Slot::Any, true)
            }
            (Heading::Quantity, None) => (
                Slot::Quantity,
                is_narrow && varies && !self.has(Slot::Quantity),
            ),
            (Heading::Sensor | Heading::Tag, None) => (Slot::Machine, true),
            (Heading::Name, None) => (
                Slot::Machine,
                varies || !(own.numeric || self.is_message && own.name == "id"),
            ),
            _ => return None,
        };
        holds.then_some(slot)
    }

    /// Takes a column whose words say what it names, if it adds to what is known.
    fn take_by_words(&mut self, heading: Heading, column: usize) -> bool {
        let own = self.column(column);
        if heading >= Heading::Site || !self.recurs(heading, own) {
            return false;
        }
        let texts = Texts::of(own);
        let Some(slot) = self.slot_by_words(heading, own, &texts) else {
            return false;
        };
        let splits = || texts.distinct.len() > 1 && !self.follows_from_keys(own);
        let adds = match slot {
            Slot::Any => {
                splits()
                    || !self.has(Slot::Machine)
                    || !self.has(Slot::Quantity) && texts.have_quantities()
                    || !self.has(Slot::Point) && texts.have_places()
            }
            Slot::Quantity if self.mapping.gives(slot) => self.given.quantity.is_open() && splits(),
            slot => !self.has(slot),
        };
        if adds {
            self.mapping.columns_mut(slot).push(own.heading());
        }
        if adds && slot == Slot::Any {
            self.mapping.pattern = self.given.pattern.clone();
            self.split_tags();
        }
        adds
    }

    /// Whether rows that are named alike so far have one text in this column too.
    fn follows_from_keys(&self, column: &Column) -> bool {
        let mut texts = HashMap::new();
        (self.keys().into_iter().zip(&column.texts))
            .all(|(key, text)| *texts.entry(key).or_insert(text) == text)
    }
}
