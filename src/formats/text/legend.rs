//! The settings that oscilloscopes and recorders lay out in columns, above or beside their samples.

use super::cell::{Cell, Mark};
use super::dialect::Content;
use super::split::Record;
use crate::vocabulary::encoding::decode;
use crate::vocabulary::facts::{Facts, Topic, topic};
use crate::vocabulary::label::{Label, may_be_unit};

fn number(field: &[u8]) -> Option<f64> {
    Cell::parse(field, Mark::Either).number()
}

/// Takes settings whose names stand above their values. Where they stand to the right of the
/// `needed` columns, as `Start` and `Increment` do, they are cut off those columns' headings.
pub(crate) fn take_stacked(above: &mut [Record], needed: usize, facts: &mut Facts) {
    for index in 1..above.len() {
        let [names, values] = &mut above[index - 1..=index] else {
            continue;
        };
        if names.fields.iter().any(|name| number(name).is_some()) {
            continue;
        }
        let first = if number(values.fields[0]).is_some() {
            0
        } else {
            needed
        };
        let pairs = names.fields.iter().zip(&values.fields).skip(first);
        let settings: Vec<_> = pairs
            .filter_map(|(name, value)| Some((decode(name), number(value)?)))
            .collect();
        settings
            .iter()
            .for_each(|(name, value)| facts.take_number(name, *value));
        if first > 0 && !settings.is_empty() {
            names.fields.truncate(needed);
            values.fields.truncate(needed);
        }
    }
}

/// Takes settings from the first `width` fields of rows that go on with samples.
pub(crate) fn take_beside(rows: &[Record], width: usize, facts: &mut Facts) {
    for row in rows.iter().filter(|row| !row.fields[0].is_empty()) {
        let fields: Vec<_> = row
            .fields
            .iter()
            .take(width)
            .map(|field| decode(field))
            .collect();
        facts.take_line(&fields.join("\t"));
    }
}

/// Whether a record is a key with a value for each column, and so no row of names or units.
pub(crate) fn is_keyed(record: &Record, contents: &[Content]) -> bool {
    let key = decode(record.fields[0]);
    let over_nothing = contents.first() == Some(&Content::Nothing) && !key.is_empty();
    match topic(&key) {
        Some(Topic::AxisUnit) => true,
        Some(Topic::Start) => {
            over_nothing
                && record
                    .fields
                    .iter()
                    .any(|field| Cell::parse(field, Mark::Either).is_value())
        }
        _ => over_nothing,
    }
}

/// Names and measures the last columns from rows such as `TraceName,CH1,CH2` and `VUnit,V,V`.
pub(crate) fn complete_labels(labels: &mut Vec<Label>, above: &[Record], contents: &[Content]) {
    let columns: Vec<usize> = (0..contents.len())
        .filter(|&column| contents[column] == Content::Numbers)
        .collect();
    for record in above {
        let values: Vec<_> = record.fields[1..]
            .iter()
            .filter(|field| !field.is_empty())
            .map(|field| decode(field))
            .collect();
        // Only a row's number and its time may go without.
        let Some(skipped) = columns
            .len()
            .checked_sub(values.len())
            .filter(|&skipped| skipped <= usize::from(values.len() > 1) * 2)
        else {
            continue;
        };
        let topic = topic(&decode(record.fields[0]));
        for (&column, value) in columns[skipped..].iter().zip(values) {
            labels.resize(labels.len().max(column + 1), Label::default());
            let label = &mut labels[column];
            match topic {
                Some(Topic::Name) if label.name.is_empty() && is_keyed(record, contents) => {
                    label.name = value.into_owned()
                }
                Some(Topic::Unit) if label.unit.is_none() && may_be_unit(&value) => {
                    label.unit = Some(value.into_owned())
                }
                _ => {}
            }
        }
    }
}
