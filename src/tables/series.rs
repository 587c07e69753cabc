//! The machines and the series that a mapping makes of names and units.

use std::collections::HashMap;

use crate::plant::mapping::Mapping;
use crate::plant::pattern::{Names, Slot};
use crate::vocabulary::error::Flaw;
use crate::vocabulary::gauge::Gauge;
use crate::vocabulary::label::{Label, Standing};
use crate::vocabulary::lexicon::{Word, tokens};
use crate::vocabulary::meaning::{Meaning, degrees, degrees_of, statistic, vibration_unit};
use crate::vocabulary::unit::Unit;

const MOST_MACHINES: usize = 20_000;
const MOST_SERIES: usize = 200_000;
/// The point of series that come one by one, and name none.
pub(super) const ONLY_POINT: &str = "bearing";

pub(super) struct Series {
    pub(super) machine: usize,
    pub(super) point: Option<String>,
    pub(super) meaning: Meaning,
    pub(super) gauge: Gauge,
}

/// Where a cell's number goes, and what turns it into the series' unit.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) series: usize,
    pub(super) factor: f64,
    pub(super) offset: f64,
}

/// All that is said of a value.
pub(super) struct Description<'a> {
    pub(super) names: Names,
    pub(super) tag: &'a str,
    pub(super) heading: &'a Label,
    pub(super) is_narrow: bool,
    /// Whether the heading was split into the names.
    pub(super) is_split: bool,
    /// Of the cell itself, and of a column of units.
    pub(super) own_unit: &'a str,
    pub(super) listed_unit: &'a str,
}

#[derive(Default)]
pub(super) struct Catalogue {
    /// In the order in which they first came. A name is empty if nothing gives one.
    pub(super) machines: Vec<String>,
    pub(super) series: Vec<Series>,
    pub(super) left_out: Vec<String>,
    by_machine: HashMap<String, usize>,
    spellings: HashMap<(usize, String), String>,
    by_name: HashMap<(usize, Option<String>, String), usize>,
}

/// What a column is whose name tells nothing: `CH2` and `Fan side` are levels.
pub(super) fn meaning_of_heading(label: &Label) -> Option<Meaning> {
    Meaning::of(label).or((label.standing() >= Standing::Neutral).then_some(Meaning::Vibration))
}

impl Description<'_> {
    /// The series' name, with the unit that holds for it.
    fn label(&self) -> Label {
        let (quantity, own) = (Label::new(&self.names.quantity), Meaning::of(self.heading));
        let is_general = own == Some(Meaning::Vibration);
        let name = match quantity.name.as_str() {
            "" if self.is_split => "level".to_owned(),
            "" => self.heading.name.clone(),
            name if self.is_narrow || self.is_split => name.to_owned(),
            name if is_general => format!("{name} {}", self.heading.name),
            _ => self.heading.name.clone(),
        };
        let takes_quantity = self.is_narrow || self.is_split || is_general;
        // The envelopes of a nested key say nothing.
        let is_envelope = |level: &&str| {
            tokens(level).iter().all(|one| one.word == Word::Filler)
                && level.contains(char::is_alphabetic)
        };
        let start: usize = name
            .split_inclusive('.')
            .take_while(|level| level.ends_with('.') && is_envelope(level))
            .map(str::len)
            .sum();
        let suits = |unit: &&str| {
            let by_unit = Meaning::of(&Label {
                name: self.heading.name.clone(),
                unit: Some((*unit).to_owned()),
            });
            takes_quantity || by_unit == own
        };
        let unit = (Some(self.own_unit).filter(|unit| !unit.is_empty()))
            .or(self.heading.unit.as_deref())
            .or(Some(self.listed_unit)
                .filter(|unit| !unit.is_empty())
                .filter(suits))
            .or(quantity.unit.as_deref().filter(|_| takes_quantity));
        Label {
            name: name[start..].to_owned(),
            unit: unit.map(str::to_owned),
        }
    }
}

impl Catalogue {
    /// `None` for what is left out. `usual` is the unit of levels that state none.
    pub(super) fn target(
        &mut self,
        said: &Description,
        mapping: &Mapping,
        usual: Option<Unit>,
    ) -> Result<Option<Target>, Flaw> {
        let (mut label, written) = (said.label(), said.heading.written());
        let of_value = [said.tag, &said.names.quantity]
            .into_iter()
            .filter(|_| said.is_narrow || said.is_split);
        let mut keys = of_value.chain([written.as_str(), &said.heading.name]);
        let listed = keys
            .find_map(|key| mapping.series.get(key))
            .cloned()
            .unwrap_or_default();
        label.unit = listed.unit.or(label.unit);
        let meaning = listed
            .quantity
            .or_else(|| match said.is_narrow || said.is_split {
                true => Meaning::of(&label).or(said
                    .names
                    .quantity
                    .is_empty()
                    .then_some(Meaning::Vibration)),
                false if mapping.value.is_empty() => meaning_of_heading(&label),
                false => Meaning::of(&label).filter(|&meaning| meaning != Meaning::Vibration),
            });
        let Some(mut meaning) = meaning.filter(|&meaning| meaning != Meaning::Ignore) else {
            self.leave_out(&label.name);
            return Ok(None);
        };
        let fits =
            |unit: &Unit| meaning == Meaning::Vibration || meaning == Meaning::of_unit(*unit);
        let unit = vibration_unit(&label)
            .or(usual.filter(fits))
            .filter(|_| meaning.is_level());
        meaning = unit.map_or(meaning, Meaning::of_unit);
        let (mut factor, offset) = match meaning {
            Meaning::Temperature => degrees_of(&label).or(degrees("C")).unwrap_or_default(),
            _ => (1.0, 0.0),
        };
        factor *= listed
            .scale
            .or(mapping.scale.filter(|_| meaning.is_level()))
            .unwrap_or(1.0);
        let mut names = Names {
            quantity: label.name.clone(),
            ..Names::default()
        };
        names.add(Slot::Quantity, &said.names.axis);
        let gauge = Gauge {
            name: names.quantity,
            unit,
            quantity: meaning.quantity(),
            statistic: listed.statistic.unwrap_or_else(|| statistic(&label)),
        };
        let comes_alone = (said.is_narrow || said.is_split) && !said.names.quantity.is_empty()
            || !said.names.axis.is_empty();
        let point = (listed
            .point
            .or(Some(said.names.point.clone()).filter(|point| !point.is_empty())))
        .or(comes_alone.then(|| ONLY_POINT.to_owned()));
        let machine = self.machine(listed.machine.as_ref().unwrap_or(&said.names.machine))?;
        let point = point.map(|point| self.spelling(machine, point));
        let series = self.series(Series {
            machine,
            point,
            meaning,
            gauge,
        })?;
        let size = |unit: Unit| unit.in_mm_s().unwrap_or(unit.in_m_s2());
        factor *= (unit.zip(self.series[series].gauge.unit))
            .map_or(1.0, |(own, first)| size(own) / size(first));
        Ok(Some(Target {
            series,
            factor,
            offset,
        }))
    }

    pub(super) fn leave_out(&mut self, name: &str) {
        if self.left_out.len() < 1000 && !self.left_out.iter().any(|one| one == name) {
            self.left_out.push(name.to_owned());
        }
    }

    fn machine(&mut self, name: &str) -> Result<usize, Flaw> {
        if self.machines.len() == MOST_MACHINES {
            return Err(Flaw::new(format!(
                "the table names more than the limit of {MOST_MACHINES} machines; split it, or name the right column with --map machine=COLUMN"
            )));
        }
        Ok(*self.by_machine.entry(name.to_owned()).or_insert_with(|| {
            self.machines.push(name.to_owned());
            self.machines.len() - 1
        }))
    }

    /// `DE`, `de` and `D.E.` are one point, which is spelt as it was first.
    fn spelling(&mut self, machine: usize, point: String) -> String {
        let parts = tokens(&point).into_iter().map(|one| {
            if one.word == Word::Number {
                one.text + " "
            } else {
                one.text
            }
        });
        let bare: String = parts.collect();
        let key = if bare.is_empty() { point.clone() } else { bare };
        self.spellings
            .entry((machine, key))
            .or_insert(point)
            .clone()
    }

    /// Series of one name are one if their units can be converted.
    fn series(&mut self, mut new: Series) -> Result<usize, Flaw> {
        if self.series.len() == MOST_SERIES {
            return Err(Flaw::new(format!(
                "the table has more than the limit of {MOST_SERIES} series; split it"
            )));
        }
        let key = (new.machine, new.point.clone(), new.gauge.name.clone());
        let place = *self.by_name.entry(key).or_insert(self.series.len());
        let Some(known) = self.series.get(place) else {
            self.series.push(new);
            return Ok(place);
        };
        let gives_way = new.gauge.unit.is_none()
            && new.meaning == Meaning::Vibration
            && known.meaning.is_level();
        if gives_way || (known.meaning, known.gauge.statistic) == (new.meaning, new.gauge.statistic)
        {
            return Ok(place);
        }
        let mark = if known.meaning == new.meaning {
            format!("{:?}", new.gauge.statistic).to_lowercase()
        } else {
            new.meaning.to_string()
        };
        new.gauge.name = format!("{} {mark}", new.gauge.name);
        self.series(new)
    }
}
