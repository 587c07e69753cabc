//! What the heading and the texts of one column tell of what it names.

use std::collections::HashSet;

use crate::plant::naming::{self, Context};
use crate::plant::pattern::{Names, Slot};
use crate::tables::table::Column;
use crate::vocabulary::label::lists;
use crate::vocabulary::lexicon::{Word, tokens};

/// What a heading says that its column names, from the surest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Heading {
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
        "asset machine equipment equip eq anlage maschine aggregat máquina maquina equipo macchina motor pump fan turbine unit",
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
pub(super) struct Texts<'a> {
    pub(super) distinct: Vec<&'a str>,
    names: Vec<Names>,
}

impl<'a> Texts<'a> {
    pub(super) fn of(column: &'a Column) -> Self {
        let distinct = column.distinct();
        Self {
            names: naming::names(&distinct, Context::default()),
            distinct,
        }
    }

    /// Whether each has such a word.
    pub(super) fn all_have(&self, words: &[Word]) -> bool {
        (self.distinct.iter()).all(|text| tokens(text).iter().any(|one| words.contains(&one.word)))
    }

    pub(super) fn have_places(&self) -> bool {
        self.share(|names| !names.point.is_empty() && !names.machine.is_empty()) == 1.0
    }

    pub(super) fn have_quantities(&self) -> bool {
        self.share(|names| !names.quantity.is_empty()) >= 0.5
    }

    /// Whether they name points, of which some share a machine.
    pub(super) fn are_points_of_machines(&self) -> bool {
        let machines: HashSet<&String> = self.names.iter().map(|names| &names.machine).collect();
        self.have_places() && machines.len() < self.names.len() && self.all_have(&[Word::Place])
    }

    /// Whether they name gateways or halls where a machine would stand.
    pub(super) fn are_sites(&self) -> bool {
        let is_site = |names: &Names| {
            tokens(&names.machine)
                .last_chunk()
                .is_some_and(|[word, number]| {
                    (word.word, number.word) == (Word::Site, Word::Number)
                })
        };
        self.share(is_site) == 1.0 && !self.have_places()
    }

    pub(super) fn share(&self, test: impl Fn(&Names) -> bool) -> f64 {
        self.names.iter().filter(|names| test(names)).count() as f64 / self.names.len() as f64
    }

    /// The one thing that they name, if the words show it.
    pub(super) fn slot(&self) -> Option<Slot> {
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

    pub(super) fn are_tags(&self) -> bool {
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
    pub(super) fn names_what(&self) -> Heading {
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

    pub(super) fn may_name(&self) -> bool {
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
