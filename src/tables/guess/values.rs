//! Which columns hold values, their units and their qualities.

use super::Guess;
use crate::formats::text::cell::{Cell, Mark};
use crate::tables::series::meaning_of_heading;
use crate::tables::table::Column;
use crate::vocabulary::label::{Label, is_unit, lists, words};
use crate::vocabulary::lexicon::{Word, tokens};
use crate::vocabulary::meaning::{Meaning, degrees, flag, vibration_unit};

/// Headings that leave it to other columns to say what they hold, the likeliest first.
const VALUES: &str = "value values val floatvalue doublevalue realvalue varvalue valuey numericvalue intvalue messwert wert valor valeur valore \
    reading measurement state v avg average mean max maximum last y";
/// Words that may stand beside them.
const OF_A_VALUE: &str = "var float double dbl int integer real numeric num number long measure measured tag data payload sensor metric point item eu scaled";
const UNITS: &str = "unit units uom eu engunits einheit unidad unité";
const QUALITIES: &str = "quality opcquality dataintegrity integrity qc qualität calidad qualité valid validity questionable";
/// Under these, `Alarm` is no bad quality, so the texts must show that one is meant.
const STATUSES: &str = "status statuscode q good";
const QUALITY_WORDS: &str = "good bad uncertain ok error valid invalid stale gut schlecht";
/// What OPC, historians and their exports write for a good value.
const GOOD_CODES: [f64; 6] = [192.0, 128.0, 100.0, 0.0, 3.0, 1.0];

impl Column {
    /// Its place in `VALUES`, if its heading says no more than that.
    fn plainness(&self) -> Option<usize> {
        let mut own = words(
            self.name
                .strip_suffix(self.unit.as_deref().unwrap_or_default())
                .unwrap_or(&self.name),
        );
        let is_nested = self.name.contains('.') && own.len() > 1;
        let is_envelope = |word: &str| {
            is_nested
                && !lists(VALUES, word)
                && tokens(word).iter().all(|one| one.word == Word::Filler)
        };
        own.retain(|word| !lists(OF_A_VALUE, word) && !is_envelope(word));
        own.dedup();
        let [word] = &own[..] else {
            return None;
        };
        VALUES.split(' ').position(|one| one == word)
    }

    fn holds_units(&self) -> bool {
        let is_one = |text: &&&str| {
            let label = Label {
                name: String::new(),
                unit: Some((**text).to_owned()),
            };
            is_unit(text)
                || degrees(text).is_some() && (text.len() > 1 || self.says(UNITS))
                || vibration_unit(&label).is_some() && text.len() < 12 && !text.contains('_')
        };
        let texts = self.distinct();
        let count = texts.iter().filter(is_one).count();
        !self.numeric
            && count > 0
            && (self.says(UNITS)
                || count == texts.len() && texts.iter().any(|text| text.contains('/')))
    }

    /// The qualities that are good, if it holds qualities. None are listed if the usual ones are.
    fn good_qualities(&self) -> Option<Vec<String>> {
        let texts = self.distinct();
        let is_headed =
            self.says(QUALITIES) && !self.says("signal link radio air power oil product");
        if self.numeric {
            let count = |code: f64| {
                self.values
                    .iter()
                    .filter(|&&value| value == Some(code))
                    .count()
            };
            let is_opc = count(192.0) > 0
                || self
                    .values
                    .iter()
                    .flatten()
                    .any(|&code| code >= f64::from(1 << 30));
            let filled = self.values.iter().flatten().count();
            let good = GOOD_CODES
                .into_iter()
                .find(|&code| code == 192.0 && count(code) > 0 || 2 * count(code) > filled)?;
            let is_code = texts.len() <= 12 && (is_headed || self.says(STATUSES) && is_opc);
            return is_code.then(|| Vec::from_iter((good != 192.0).then(|| good.to_string())));
        }
        let is_quality = |text: &&str| {
            words(text).first().is_some_and(|word| {
                lists(QUALITY_WORDS, word) || word.starts_with("0x") && word.len() == 10
            }) || Cell::parse(text.as_bytes(), Mark::Either) == Cell::Gap
        };
        let is_flagged = is_headed || lists("q good", &self.name.to_lowercase());
        if is_flagged && !texts.is_empty() && texts.iter().all(|text| flag(text).is_some()) {
            let good = !self.says("questionable");
            if good
                && texts
                    .iter()
                    .all(|text| lists("true false", &text.to_lowercase()))
            {
                return Some(Vec::new());
            }
            let is_good = |text: &&&str| flag(text) == Some(good);
            return Some(
                texts
                    .iter()
                    .filter(is_good)
                    .map(|text| (*text).to_owned())
                    .collect(),
            );
        }
        let fits = is_headed && texts.iter().any(is_quality)
            || self.says(STATUSES) && !texts.is_empty() && texts.iter().all(is_quality);
        fits.then(Vec::new)
    }
}

impl Guess<'_> {
    pub(super) fn choose_value_columns(&mut self) {
        let (table, free) = (self.table, self.free());
        let columns = || free.iter().map(|&column| &table.columns[column]);
        if self.mapping.unit.is_open() {
            columns()
                .filter(|column| column.holds_units())
                .for_each(|column| self.mapping.unit.push(column.heading()));
        }
        if self.mapping.quality.is_open() {
            let found: Vec<_> = columns()
                .filter_map(|column| Some((column, column.good_qualities()?)))
                .collect();
            // The same may be said twice, in two codes.
            for (column, _) in found.iter().filter(|(_, good)| *good == found[0].1) {
                self.mapping.quality.push(column.heading());
            }
        }
        if let Some(&first) = self
            .found(&self.mapping.quality)
            .first()
            .filter(|_| self.mapping.good.is_open())
        {
            self.column(first)
                .good_qualities()
                .into_iter()
                .flatten()
                .for_each(|good| self.mapping.good.push(good));
        }
        if self.mapping.value.is_open() {
            self.choose_values();
        }
    }

    /// Only a narrow table has any.
    fn choose_values(&mut self) {
        let (table, free) = (self.table, self.free());
        let columns = || {
            free.iter()
                .map(|&column| &table.columns[column])
                .filter(|column| !column.dated)
        };
        let has_numbers =
            |column: &&Column| !column.dated && column.values.iter().any(Option::is_some);
        let plain: Vec<(usize, &Column)> = columns()
            .filter(has_numbers)
            .filter_map(|column| Some((column.plainness()?, column)))
            .collect();
        let is_level = |column: &Column| {
            column.numeric
                && column.plainness().is_none()
                && meaning_of_heading(&column.described()).is_some_and(Meaning::is_level)
        };
        let Some(&(rank, best)) = plain.iter().min_by_key(|(rank, _)| *rank) else {
            let names_quantities = |column: &Column| {
                !column.numeric
                    && column
                        .distinct()
                        .iter()
                        .any(|text| Meaning::of(&Label::new(text)).is_some_and(Meaning::is_level))
            };
            let unknown: Vec<&Column> = columns()
                .filter(|column| {
                    column.numeric
                        && !column.dated
                        && column.meaning().is_none_or(|one| one == Meaning::Vibration)
                })
                .collect();
            if let [only] = unknown[..]
                && columns().any(names_quantities)
                && !columns().any(|column| is_level(column) && column.name != only.name)
            {
                self.mapping.value.push(only.heading());
            }
            return;
        };
        if columns().any(|column| is_level(column) && (rank > 0 || column.meaning().is_some())) {
            return;
        }
        // A database may have a column for each type, of which a row fills one.
        let is_apart = |other: &Column| {
            other
                .values
                .iter()
                .zip(&best.values)
                .all(|(own, best)| own.is_none() || best.is_none())
        };
        if plain
            .iter()
            .any(|&(own, other)| own == rank && other.name != best.name && !is_apart(other))
        {
            return;
        }
        self.mapping.value.push(best.heading());
        plain
            .iter()
            .filter(|(_, other)| is_apart(other))
            .for_each(|(_, other)| self.mapping.value.push(other.heading()));
    }
}
