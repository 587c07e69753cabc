//! Which columns and which parts of a path name the machine, the point, the quantity and the axis.

use std::collections::{HashMap, HashSet};

use super::Guess;
use super::separation::Separation;
use crate::order::sort_by;
use crate::plant::naming::{self, Context};
use crate::plant::pattern::{Names, Pattern, Slot};
use crate::tables::account::advice;
use crate::tables::table::Column;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::file_name::time_in;
use crate::vocabulary::label::lists;
use crate::vocabulary::lexicon::{Word, tokens};

/// What a heading says that its column names, from the surest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Heading {
    Machine,
    Tag,
    Point,
    Axis,
    Quantity,
    /// The machine if nothing else names it, and else perhaps the point.
    Sensor,
    Name,
    Unknown,
    Site,
    Remark,
}

const HEADINGS: [(Heading, &str); 9] = [
    (
        Heading::Remark,
        "comment comments note notes remark remarks operator technician analyst user shift by status state \
        alarm severity condition label class version firmware gateway model manufacturer batch product mode result",
    ),
    (
        Heading::Tag,
        "tag tagname tagpath tagid topic entity path key item varname alias nodeid",
    ),
    (
        Heading::Axis,
        "axis direction orientation dir achse richtung eje",
    ),
    (
        Heading::Point,
        "point position location pos loc bearing side channel messpunkt messstelle punto ponto mp",
    ),
    (
        Heading::Quantity,
        "quantity parameter param parametro metric measurement measure field variable type property \
        feature signal series attribute messgröße",
    ),
    (
        Heading::Machine,
        "asset machine equipment equip eq maschine aggregat máquina maquina equipo macchina motor pump fan turbine unit",
    ),
    (
        Heading::Sensor,
        "sensor device dev deveui eui node mac serial addr address transmitter thing",
    ),
    (
        Heading::Site,
        "site plant area line building hall factory werk department",
    ),
    (Heading::Name, "name id source"),
];
/// Words that may stand beside those in a column of numbers, which else holds measurements.
const OF_A_NUMBER: &str = "id no nr number num code index idx name";

/// What the texts of a column are made of.
struct Texts<'a> {
    distinct: Vec<&'a str>,
    names: Vec<Names>,
}

impl Texts<'_> {
    fn share(&self, test: impl Fn(&Names) -> bool) -> f64 {
        self.names.iter().filter(|names| test(names)).count() as f64 / self.names.len() as f64
    }

    /// The one thing that they name, if the words show it.
    fn slot(&self) -> Option<Slot> {
        let unowned = |names: &Names| names.machine.is_empty() && names.point.is_empty();
        if self.share(|names| unowned(names) && names.quantity.is_empty() && !names.axis.is_empty())
            == 1.0
        {
            Some(Slot::Axis)
        } else if self.share(|names| unowned(names) && !names.quantity.is_empty()) >= 0.5
            && self.share(|names| !names.point.is_empty()) == 0.0
        {
            Some(Slot::Quantity)
        } else {
            let is_place = |names: &Names| {
                !names.point.is_empty()
                    && names.quantity.is_empty()
                    && names.axis.is_empty()
                    && tokens(&names.machine)
                        .iter()
                        .all(|one| one.word == Word::Part)
            };
            (self.share(is_place) == 1.0).then_some(Slot::Point)
        }
    }

    fn are_tags(&self) -> bool {
        let parts = |names: &Names| {
            [&names.machine, &names.point, &names.quantity, &names.axis]
                .iter()
                .filter(|part| !part.is_empty())
                .count()
        };
        self.share(|names| parts(names) > 1) >= 0.5
    }
}

impl Column {
    fn names_what(&self) -> Heading {
        // In a nested key the last part counts, unless it says only `id` or `name`.
        let of = |name: &str| {
            let own = tokens(name);
            let said = |list: &str| own.iter().any(|one| lists(list, &one.text));
            HEADINGS
                .iter()
                .find(|(_, list)| said(list))
                .map_or(Heading::Unknown, |(heading, _)| *heading)
        };
        let mut parts = self.name.rsplit('.').map(of);
        match (parts.next().unwrap_or(Heading::Unknown), parts.next()) {
            (Heading::Name, Some(outer)) if outer != Heading::Unknown => outer,
            (heading, _) => heading,
        }
    }

    fn may_name(&self) -> bool {
        let is_plain = |text: &str| {
            lists(OF_A_NUMBER, text) || HEADINGS.iter().any(|(_, list)| lists(list, text))
        };
        let is_code = || {
            let is_headed = tokens(self.name.rsplit('.').next().unwrap_or_default())
                .iter()
                .all(|one| is_plain(&one.text));
            let is_whole = self
                .values
                .iter()
                .flatten()
                .all(|number| number.fract() == 0.0);
            is_whole
                && self.unit.is_none()
                && !self.label.name.is_empty()
                && (is_headed || self.meaning().is_none())
        };
        !self.dated && !self.distinct().is_empty() && (!self.numeric || is_code())
    }
}

impl Guess<'_> {
    pub(super) fn choose_owners(&mut self) -> Result<(), Flaw> {
        let given = self.mapping.clone();
        let mut columns: Vec<(Heading, usize)> = (self
            .free()
            .into_iter()
            .filter(|&column| self.column(column).may_name()))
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
        columns.retain(|&(heading, column)| !self.take_by_words(heading, column));
        self.split_tags();
        self.split_paths(false);
        let mut doubt = None;
        for (heading, column) in columns {
            let (own, has_machine) = (self.column(column), self.mapping.gives(Slot::Machine));
            let separation = self.separation(&own.texts, Some(column), &self.keys());
            let needed = match heading {
                Heading::Remark => Separation::Times,
                _ if own.numeric && heading == Heading::Unknown => Separation::Times,
                Heading::Unknown | Heading::Site | Heading::Quantity => Separation::Levels,
                _ => Separation::Turns,
            };
            let slot = match heading {
                Heading::Quantity if !self.mapping.value.is_empty() => Slot::Quantity,
                Heading::Machine | Heading::Site => Slot::Machine,
                _ if has_machine || !given.machine.is_open() => Slot::Point,
                _ => Slot::Machine,
            };
            if separation >= needed && given.columns(slot).is_open() {
                let names = self.mapping.columns_mut(slot).0.get_or_insert_default();
                names.insert(
                    if heading == Heading::Site {
                        0
                    } else {
                        names.len()
                    },
                    own.heading(),
                );
            } else if separation == Separation::StrictTurns
                && heading == Heading::Unknown
                && !own.numeric
                && given.columns(slot).is_open()
            {
                doubt.get_or_insert(column);
            }
        }
        self.split_paths(true);
        let is_open = |&column: &usize| {
            self.separation(&self.column(column).texts, Some(column), &self.keys())
                > Separation::None
        };
        doubt.filter(is_open).map_or(Ok(()), |column| {
            Err(advice::takes_turns(&self.column(column).heading()))
        })
    }

    /// Takes a column whose heading or whose texts say what it names.
    fn take_by_words(&mut self, heading: Heading, column: usize) -> bool {
        let own = self.column(column);
        let distinct = own.distinct();
        let filled = own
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
        let labels_rows = distinct.len() == filled && filled > 1 && instants.len() >= filled;
        let is_measured = own.numeric
            && (heading > Heading::Point && 4 * distinct.len() > filled && !self.is_message
                || self.table.value_columns().len() < 2);
        if heading >= Heading::Site || labels_rows || is_measured {
            return false;
        }
        let texts = Texts {
            names: naming::names(&distinct, Context::default()),
            distinct,
        };
        let (varies, is_narrow) = (texts.distinct.len() > 1, !self.mapping.value.is_empty());
        let has = |slot| self.mapping.gives(slot) || !self.mapping.columns(slot).is_open();
        let has_places =
            texts.share(|names| !names.point.is_empty() && !names.machine.is_empty()) == 1.0;
        let has_quantities = texts.share(|names| !names.quantity.is_empty()) >= 0.5;
        let is_tagged = self.mapping.tag.is_open() && !own.numeric;
        let slot = match (heading, texts.slot()) {
            (Heading::Machine, _) if has(Slot::Machine) => return false,
            (Heading::Machine, _)
                if is_tagged
                    && has_places
                    && texts
                        .names
                        .iter()
                        .map(|names| &names.machine)
                        .collect::<HashSet<_>>()
                        .len()
                        < texts.names.len()
                    && texts
                        .distinct
                        .iter()
                        .all(|text| tokens(text).iter().any(|one| one.word == Word::Place)) =>
            {
                Slot::Any
            }
            (Heading::Machine, _) => Slot::Machine,
            (Heading::Axis, _) => Slot::Axis,
            (_, Some(Slot::Quantity))
                if varies
                    || is_narrow
                        && (self.is_message
                            || !has(Slot::Quantity) && heading <= Heading::Quantity) =>
            {
                Slot::Quantity
            }
            (_, Some(Slot::Quantity)) => return false,
            (_, Some(Slot::Point)) if heading == Heading::Sensor && !has(Slot::Machine) => {
                Slot::Machine
            }
            (_, Some(slot)) if varies || heading == Heading::Point || self.is_message => slot,
            (_, Some(_)) => return false,
            (Heading::Point, None)
                if has(Slot::Machine) && !self.is_message && self.follows_from_keys(own) =>
            {
                return false;
            }
            (Heading::Point, None)
                if is_tagged
                    && texts.are_tags()
                    && (!has(Slot::Machine)
                        || has_quantities
                        || texts.share(|names| !names.axis.is_empty()) >= 0.5) =>
            {
                Slot::Any
            }
            (Heading::Point, None)
                if has(Slot::Machine) || own.says("bearing side channel") || self.is_message =>
            {
                Slot::Point
            }
            (Heading::Point, None) => return false,
            (Heading::Tag, None)
                if is_tagged
                    && (varies || texts.are_tags() || self.is_message && own.name != "key") =>
            {
                Slot::Any
            }
            (_, None)
                if is_tagged
                    && texts.are_tags()
                    && (is_narrow && has_quantities
                        || has_places && heading != Heading::Unknown && !has(Slot::Point))
                    && (varies || heading != Heading::Unknown) =>
            {
                Slot::Any
            }
            (Heading::Quantity, None) if is_narrow && !has(Slot::Quantity) && varies => {
                Slot::Quantity
            }
            (Heading::Sensor | Heading::Name | Heading::Tag, None)
                if !has(Slot::Machine)
                    && (heading != Heading::Name
                        || !self.is_message
                        || !own.numeric && own.name != "id") =>
            {
                Slot::Machine
            }
            _ => return false,
        };
        let is_second = slot == Slot::Quantity
            && varies
            && self.mapping.gives(slot)
            && !self.follows_from_keys(own);
        if slot != Slot::Any && has(slot) && !is_second
            || slot == Slot::Any
                && varies
                && self.follows_from_keys(own)
                && (has(Slot::Quantity) || !has_quantities)
                && (has(Slot::Point) || !has_places)
        {
            return false;
        }
        self.mapping.columns_mut(slot).push(own.heading());
        if slot == Slot::Any {
            self.split_tags();
        }
        true
    }

    /// Whether rows that are named alike so far have one text in this column too.
    fn follows_from_keys(&self, column: &Column) -> bool {
        let mut texts = HashMap::new();
        (self.keys().into_iter().zip(&column.texts))
            .all(|(key, text)| *texts.entry(key).or_insert(text) == text)
    }

    /// What other columns give is not taken from a tag or a path again.
    fn context(&self) -> Context {
        let has = |slot| self.mapping.gives(slot) || !self.mapping.columns(slot).is_open();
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

    fn split_tags(&mut self) {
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
    fn split_paths(&mut self, last: bool) {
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
                        .split(crate::vocabulary::file_name::TIME_MARK)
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
