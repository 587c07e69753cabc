//! Follows a mapping from rows to values. It guesses nothing.

use std::sync::Arc;

use foldhash::HashMap;

use super::clock::{Clock, MOST_TIME_S};
use super::layout::{Layout, ValueColumn};
use super::series::{Catalogue, Description, Target};
use crate::formats::row::{Field, Row, with_unit};
use crate::formats::text::cell::Cell;
use crate::plant::mapping::Mapping;
use crate::plant::pattern::{Names, Pattern, Slot};
use crate::vocabulary::date::Zone;
use crate::vocabulary::error::{Flaw, quoted};
use crate::vocabulary::file_name::time_in;
use crate::vocabulary::label::lists;
use crate::vocabulary::meaning::{Meaning, flag};
use crate::vocabulary::stamp::{DateProblem, DayClock, Stamp};
use crate::vocabulary::unit::Unit;

/// Systems write a number from here down, such as -9999, where they have none.
const NO_VALUE: f64 = -99.0;
/// No bearing is outside these temperatures, so the sensor is broken or counts in another unit.
const CELSIUS: std::ops::Range<f64> = -90.0..300.0;

/// One number of one series. NaN is a gap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Value {
    pub(super) series: usize,
    pub(super) time_s: f64,
    pub(super) number: f64,
    pub(super) line: usize,
}

/// What a column's cells have been found to be, with the unit that they had then.
type Known = Option<(Option<Target>, String)>;

#[derive(Default)]
pub(super) struct Decoder {
    pub(super) mapping: Mapping,
    pub(super) clock: Clock,
    /// Of levels that state none.
    pub(super) unit: Option<Unit>,
    pub(super) catalogue: Catalogue,
    /// That of the latest time with an offset.
    pub(super) zone: Option<(f64, Zone)>,
    /// How many values were of bad quality, and how many had no time.
    pub(super) bad: usize,
    pub(super) timeless: usize,
    /// Tags and paths that no pattern fits.
    pub(super) unfit: Vec<String>,
    pub(super) layout: Arc<Layout>,
    /// The names and the time of a row that states none.
    around: Names,
    pub(super) usual_time: Option<Stamp>,
    /// Whether the names around a row go before its own.
    is_addressed: bool,
    by_key: HashMap<String, usize>,
    known: Vec<Vec<Known>>,
    key: String,
    day_clock: DayClock,
    /// The latest date with its time, which the rows of a plant repeat many times.
    latest: Option<(Stamp, f64)>,
}

/// Whether a cell of a column of qualities lets its value be used.
pub(crate) fn is_good(mapping: &Mapping, text: &str) -> bool {
    let text = text.trim();
    let is_same = |good: &String| {
        good.eq_ignore_ascii_case(text)
            || good
                .parse::<f64>()
                .is_ok_and(|good| text.parse() == Ok(good))
    };
    let opens = |word: &str| {
        text.get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    match mapping.good.is_empty() {
        _ if text.is_empty() => true,
        true => {
            ["good", "gut", "ok", "valid", "true", "0x0"]
                .into_iter()
                .any(opens)
                || lists("192 216", text)
        }
        false => mapping.good.iter().any(is_same),
    }
}

impl Decoder {
    /// Gives whether the part is wanted.
    pub(super) fn begin(&mut self, path: &str) -> bool {
        let (stamp, masked) = time_in(path);
        let names = Pattern::split_by(&self.mapping.path, &masked);
        let is_wanted = names.is_some() || self.mapping.path.is_empty();
        self.unfit.extend((!is_wanted).then(|| path.to_owned()));
        self.reset(
            names.unwrap_or_default(),
            stamp.filter(|_| self.mapping.time.is_empty()),
            false,
        );
        is_wanted
    }

    pub(super) fn reset(&mut self, around: Names, usual_time: Option<Stamp>, is_addressed: bool) {
        (self.around, self.usual_time, self.is_addressed) = (around, usual_time, is_addressed);
        (self.layout, self.day_clock) = Default::default();
    }

    /// Adds the row's values to `values`.
    pub(super) fn decode(&mut self, row: Row, values: &mut Vec<Value>) -> Result<(), Flaw> {
        if self.layout.headings.len() != row.headings.len() {
            self.layout = Layout::new(row.headings, &self.mapping).into();
            self.by_key.clear();
            self.known.clear();
        }
        if !self.layout.has_time && self.usual_time.is_none() {
            return Ok(());
        }
        self.key.clear();
        for &place in &self.layout.keys {
            self.key.push_str(row.fields[place].text.trim());
            self.key.push('\n');
        }
        let group = self.by_key.get(&self.key).copied().unwrap_or_else(|| {
            self.by_key.insert(self.key.clone(), self.known.len());
            self.known.push(vec![None; self.layout.values.len()]);
            self.known.len() - 1
        });
        let (layout, mut known) = (
            Arc::clone(&self.layout),
            std::mem::take(&mut self.known[group]),
        );
        let outcome = self.take_values(row, &layout, &mut known, values);
        self.known[group] = known;
        outcome.map_err(|flaw| flaw.or_line(row.line))
    }

    fn take_values(
        &mut self,
        row: Row,
        layout: &Layout,
        known: &mut [Known],
        values: &mut Vec<Value>,
    ) -> Result<(), Flaw> {
        let is_filled =
            |column: &&ValueColumn| column.is_narrow && !row.fields[column.place].text.is_empty();
        let narrow = (layout
            .values
            .iter()
            .find(is_filled)
            .or(layout.values.first()))
        .map(|column| column.place);
        let is_sparse = self.mapping.tag.is_empty() && !self.mapping.pattern.is_empty();
        let mut time: Option<(Option<usize>, Option<f64>)> = None;
        for (column, known) in layout.values.iter().zip(known) {
            let field = &row.fields[column.place];
            if field.cell.is_none()
                || is_sparse && field.text.is_empty()
                || column.is_narrow && Some(column.place) != narrow
            {
                continue;
            }
            let in_words = (field.cell == Some(Cell::Text))
                .then(|| with_unit(&field.text))
                .flatten();
            let own_unit = in_words.map_or("", |(_, unit)| unit);
            if known
                .as_ref()
                .is_none_or(|(_, unit)| in_words.is_some() && unit != own_unit)
            {
                *known = Some((
                    self.target(row, layout, column, own_unit)?,
                    own_unit.to_owned(),
                ));
            }
            let Some((Some(target), _)) = known else {
                continue;
            };
            let is_bad = column
                .quality
                .is_some_and(|place| !is_good(&self.mapping, &row.fields[place].text));
            self.bad += usize::from(is_bad);
            let number = match is_bad {
                true => f64::NAN,
                false => self.number(field, in_words.map(|(number, _)| number), *target)?,
            };
            let own = column.times.first().copied();
            let time_s = match time {
                Some((place, time_s)) if place == own => time_s,
                _ => {
                    time.insert((
                        own,
                        self.time_s(row, layout, &column.times, number.is_nan())?,
                    ))
                    .1
                }
            };
            match time_s {
                Some(time_s) => values.push(Value {
                    series: target.series,
                    time_s,
                    number,
                    line: row.line,
                }),
                None => self.timeless += usize::from(!number.is_nan()),
            }
        }
        Ok(())
    }

    /// The row's names, and its tag. `None` if no pattern fits that.
    pub(super) fn names(&self, row: Row, layout: &Layout) -> Result<(Option<Names>, String), Flaw> {
        let mut names = Names::default();
        for &(slot, place) in &layout.names {
            names.add(slot, &row.fields[place].text);
        }
        let texts = layout
            .tags
            .iter()
            .map(|&place| row.fields[place].text.trim());
        let tag = texts
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join("/");
        match Pattern::split_by(&self.mapping.pattern, &tag) {
            _ if tag.is_empty() => {}
            Some(own) => names.extend(&own),
            None if self.mapping.series.contains_key(&tag) => {}
            None => return Ok((None, tag)),
        }
        let mut all = self.around.clone();
        if self.is_addressed {
            names.machine.retain(|_| all.machine.is_empty());
            names.point.retain(|_| all.point.is_empty());
        }
        all.extend(&names);
        if let Some(&(_, place)) = layout
            .names
            .iter()
            .find(|(slot, _)| *slot == Slot::Machine && all.machine.is_empty())
        {
            let heading = quoted(&layout.headings[place].name);
            return Err(Flaw::new(format!(
                "{heading} is empty; name the machine on every row"
            )));
        }
        Ok((Some(all), tag))
    }

    fn target(
        &mut self,
        row: Row,
        layout: &Layout,
        column: &ValueColumn,
        own_unit: &str,
    ) -> Result<Option<Target>, Flaw> {
        let (names, tag) = self.names(row, layout)?;
        let Some(mut names) = names else {
            self.unfit
                .extend((self.unfit.last() != Some(&tag)).then_some(tag));
            return Ok(None);
        };
        let heading = &layout.headings[column.place];
        let split = Pattern::split_by(&self.mapping.pattern, &heading.name)
            .filter(|_| self.mapping.tag.is_empty());
        split.iter().for_each(|own| names.extend(own));
        let said = Description {
            names,
            tag: if split.is_some() { &heading.name } else { &tag },
            heading,
            is_narrow: column.is_narrow,
            is_split: split.is_some(),
            own_unit,
            listed_unit: column
                .unit
                .map_or("", |place| row.fields[place].text.trim()),
        };
        self.catalogue.target(&said, &self.mapping, self.unit)
    }

    fn number(
        &mut self,
        field: &Field,
        in_words: Option<f64>,
        target: Target,
    ) -> Result<f64, Flaw> {
        let series = &self.catalogue.series[target.series];
        let written = field.cell.and_then(Cell::number).or(in_words);
        let number = written.map_or(f64::NAN, |number| number * target.factor + target.offset);
        let refuse = |cause: &str| {
            Err(Flaw::new(format!(
                "{} in {} {cause}",
                quoted(&field.text),
                quoted(&series.gauge.name)
            )))
        };
        match series.meaning {
            _ if field.cell == Some(Cell::Gap) => Ok(f64::NAN),
            Meaning::Running => flag(&field.text).map_or_else(
                || refuse("does not say whether the machine ran; write 1 or 0"),
                |runs| Ok(f64::from(runs)),
            ),
            Meaning::Temperature if !CELSIUS.contains(&number) => Ok(f64::NAN),
            _ if written.is_none() => refuse(
                "is not a number; write a plain number such as -1.5, or leave the cell empty",
            ),
            Meaning::Temperature | Meaning::Load => Ok(number),
            _ if written.is_some_and(|written| {
                written <= NO_VALUE && (series.meaning != Meaning::Rpm || written <= -9999.0)
            }) =>
            {
                self.bad += 1;
                Ok(f64::NAN)
            }
            // A drive that turns backwards may count below 0.
            Meaning::Frequency => Ok(number.abs()),
            _ if (0.0..f64::INFINITY).contains(&number) => Ok(number),
            Meaning::Rpm => {
                refuse("is no speed; give one above 0, or 0 if the machine stood still")
            }
            _ => refuse(
                "is negative or infinite; give RMS or peak values, not decibels. For a waveform, use `bearing-rul diagnose`",
            ),
        }
    }

    /// `None` for a row that has none, or one of a clock that was not set.
    pub(super) fn time_s(
        &mut self,
        row: Row,
        layout: &Layout,
        places: &[usize],
        is_gap: bool,
    ) -> Result<Option<f64>, Flaw> {
        let filled = || {
            places
                .iter()
                .filter(|&&place| !row.fields[place].text.is_empty())
        };
        let unusable = || Flaw::new("the row has no usable time; give one or remove the row");
        let first = filled().next().map(|&place| (&row.fields[place], place));
        if first.is_none() && self.usual_time.is_none() {
            let is_blank = places.iter().any(|&place| row.fields[place].cell.is_some());
            return if is_blank && !is_gap {
                Err(unusable())
            } else {
                Ok(None)
            };
        }
        if let Some((field, place)) = first.filter(|_| !self.clock.has_stamps) {
            let time_s = (field.cell.and_then(Cell::number))
                .map(|count| count * layout.dials[place].unit_s.unwrap_or(1.0));
            return time_s
                .filter(|time_s| time_s.abs() < MOST_TIME_S)
                .map(Some)
                .ok_or_else(unusable);
        }
        let mut stamps = filled().filter_map(|&place| {
            layout.dials[place].stamp(row.fields[place].cell?, &row.fields[place].text)
        });
        let Some(mut stamp) = stamps
            .next()
            .or(self.usual_time.filter(|_| first.is_none()))
        else {
            return match first.filter(|(field, _)| field.cell == Some(Cell::Text)) {
                Some((field, place)) => {
                    let (text, heading) =
                        (quoted(&field.text), quoted(&layout.headings[place].name));
                    Err(Flaw::new(format!(
                        "{text} in {heading} is not a date; write it as 2024-03-25 14:05"
                    )))
                }
                None => Ok(None),
            };
        };
        if !stamp.has_date() || stamp.clock_s.is_none() {
            stamp = stamps.fold(stamp, Stamp::joined);
        }
        if !stamp.has_date() {
            return Ok(stamp
                .clock_s
                .filter(|_| !self.clock.dated)
                .map(|clock_s| self.day_clock.elapsed_s(clock_s)));
        }
        let known = self
            .latest
            .filter(|(latest, _)| *latest == stamp)
            .map(|(_, time_s)| time_s);
        let time_s = known
            .or_else(|| stamp.moment_s(self.clock.calendar))
            .ok_or_else(|| {
                let problem = if self.clock.calendar.order.is_some() {
                    DateProblem::Impossible(0)
                } else {
                    DateProblem::Ambiguous(0)
                };
                Flaw::new(format!(
                    "{} {}",
                    quoted(first.map_or("", |(field, _)| &field.text)),
                    problem.advice()
                ))
            })?;
        self.latest = Some((stamp, time_s));
        if let Some(zone) = stamp
            .zone
            .filter(|_| self.zone.is_none_or(|(latest_s, _)| time_s >= latest_s))
        {
            self.zone = Some((time_s, zone));
        }
        Ok(Some(time_s))
    }

    /// The zone in which the times are shown.
    pub(super) fn shown_zone(&self) -> Option<Zone> {
        self.clock.calendar.zone.or(self.zone.map(|(_, zone)| zone))
    }
}
