//! What the rows above a table call its columns.

use std::collections::HashSet;

use super::cell::{Cell, Mark};
use super::dialect::{Content, PROBE_ROWS};
use super::split::{Record, SPACES, is_comment};
use crate::vocabulary::encoding::decode;
use crate::vocabulary::facts::Facts;
use crate::vocabulary::label::{Label, Role, is_unit, may_be_unit};

/// The columns' labels from the nearest row of names and any row of units, and the former's index.
/// Only a record that `is_heading` can be either.
pub(crate) fn labels(
    above: &[Record],
    is_heading: impl Fn(&Record) -> bool,
    separator: u8,
    contents: &[Content],
    needed: usize,
) -> (Vec<Label>, Option<usize>) {
    let mut units: Vec<String> = Vec::new();
    let mut found = (Vec::new(), None);
    for (index, record) in above
        .iter()
        .enumerate()
        .rev()
        .take(PROBE_ROWS)
        // Excel's note of the separator would name a lone column.
        .filter(|(_, record)| is_heading(record) && !record.text.starts_with(b"sep="))
    {
        let fields = heading_fields(record, separator, contents);
        // A rule under the names, or dashes for no units.
        if !fields
            .iter()
            .any(|field| field.contains(char::is_alphanumeric))
        {
            continue;
        }
        let filled = fields
            .iter()
            .rposition(|field| !field.is_empty())
            .map_or(0, |last| last + 1);
        if units.is_empty()
            && filled <= contents.len()
            && is_row_of_units(&fields, index > 0)
            && (index > 0 || needed > 1)
        {
            units = fields
                .iter()
                .map(|field| field.trim_matches(['(', ')', '[', ']']).to_owned())
                .collect();
            continue;
        }
        let names_each = (1..needed).all(|column| {
            !contents[column].has_values()
                || fields.get(column).is_some_and(|name| !name.is_empty())
        });
        let numbered = fields
            .iter()
            .any(|field| Cell::parse(field.as_bytes(), Mark::Either).is_value());
        let is_setting = is_setting(record, &fields);
        // Above a setting, a key and its value would pass for the names of two columns.
        if is_setting && needed <= 2 && !is_comment(record.text) {
            break;
        }
        let adjacent = index + 1 == above.len();
        if names_each
            && (needed..=contents.len() + 1).contains(&filled)
            && !is_setting
            && (!numbered || adjacent && needed > 2)
        {
            found = (
                fields[..filled]
                    .iter()
                    .map(|field| Label::new(field))
                    .collect(),
                Some(index),
            );
            break;
        }
    }
    let labels = &mut found.0;
    labels.resize(
        labels.len().max(units.len().min(contents.len())),
        Label::default(),
    );
    for (label, unit) in labels
        .iter_mut()
        .zip(units)
        .filter(|(_, unit)| may_be_unit(unit))
    {
        label.unit = Some(unit);
    }
    found
}

/// Where `labels` repeat, the rows `above` them say whose each is. A name there holds up to the next.
pub(crate) fn stack(labels: &mut [Label], above: &[Record], separator: u8, contents: &[Content]) {
    let repeats = |labels: &[Label]| {
        let mut seen = HashSet::new();
        (labels.iter()).any(|label| !label.name.is_empty() && !seen.insert(label.written()))
    };
    let mut rows = above
        .iter()
        .rev()
        .map(|record| heading_fields(record, separator, contents));
    let (width, is_wanted) = (labels.len(), repeats(labels));
    let is_heading = |fields: &Vec<String>| {
        let is_name = |field: &String| !Cell::parse(field.as_bytes(), Mark::Either).is_value();
        is_wanted
            && fields.len() >= width
            && fields.iter().all(is_name)
            && fields[1..].iter().any(|field| !field.is_empty())
    };
    while let Some(fields) = rows.next().filter(is_heading) {
        let mut upper = Label::default();
        for ((label, field), _) in (labels.iter_mut().zip(fields).zip(contents))
            .skip(1)
            .filter(|(_, content)| **content != Content::Stamps)
        {
            upper = if field.is_empty() {
                upper
            } else {
                Label::new(&field)
            };
            label.unit = label.unit.take().or(upper.unit.clone());
            label.name = [upper.name.as_str(), &label.name]
                .join(".")
                .trim_start_matches('.')
                .to_owned();
        }
    }
}

/// In a row of names, as in `Sensor 1,RPM`, no number stands apart.
fn is_setting(record: &Record, fields: &[String]) -> bool {
    let (line, mut facts) = (decode(record.text), Facts::default());
    let is_value = |field: &String| field.starts_with(|c: char| c.is_ascii_digit());
    if fields.len() == 1
        || line.contains([':', '='])
        || fields.iter().any(is_value)
        || is_comment(record.text)
    {
        facts.take_line(&line);
    }
    !facts.is_empty()
}

/// Only a row that may have names above it can be one of units with something else among them.
fn is_row_of_units(fields: &[String], has_row_above: bool) -> bool {
    let bracketed = |field: &str| field.starts_with(['(', '[']) && field.ends_with([')', ']']);
    let filled = || {
        fields
            .iter()
            .filter(|field| !field.is_empty() && *field != "-")
    };
    // `A,B,C` are names, and `s,A,g` units.
    let has_unit = filled().any(|field| is_unit(field) || bracketed(field));
    let units = filled()
        .filter(|field| has_unit && may_be_unit(field) || bracketed(field))
        .count();
    let titled = fields
        .first()
        .is_some_and(|first| first.to_lowercase().starts_with("unit") || first == "Sequence");
    let named = filled().any(|field| Label::new(field).role() == Role::Time && !is_unit(field));
    units > 0
        && (titled
            || has_row_above && !named && units * 2 > filled().count()
            || units == filled().count())
}

/// The fields of a heading, without a comment sign, and with a name for each column.
fn heading_fields(record: &Record, separator: u8, contents: &[Content]) -> Vec<String> {
    let uncommented = |text: &str| text.trim_start_matches(['#', '%', '/']).trim().to_owned();
    let mut fields: Vec<String> = record
        .fields
        .iter()
        .map(|field| decode(field).replace("\"\"", "\""))
        .collect();
    if let Some(first) = fields.first_mut() {
        *first = uncommented(first);
    }
    if separator != SPACES {
        return fields;
    }
    fields.retain(|field| !field.is_empty());
    if fields.len() > contents.len() {
        let line = uncommented(&decode(record.text));
        let spaced: Vec<String> = line
            .split("  ")
            .map(|name| name.trim().to_owned())
            .filter(|name| !name.is_empty())
            .collect();
        if spaced.len() == contents.len() {
            return spaced;
        }
        fields.dedup_by(|unit, name| {
            let belongs = unit.starts_with(['(', '[']);
            if belongs {
                *name = format!("{name} {unit}");
            }
            belongs
        });
    }
    // One name stands over a date and its time.
    if fields.len() + 1 == contents.len() && contents.starts_with(&[Content::Stamps; 2]) {
        fields.insert(0, "date".to_owned());
    }
    fields
}
