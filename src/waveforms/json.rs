//! The JSON of wireless sensors and scripts: samples as lists of numbers, as rows, or as one
//! object for each sample, at any depth and beside their settings.

use std::io::Read;

use serde_json::Value;

use super::options::ReadOptions;
use super::track::Track;
use super::variables::{LEAST_SIGNAL_LENGTH, Variables, child, is_too_deep, label_of, numbered};
use crate::formats::guard::expect_memory;
use crate::order::sort_by;
use crate::plant::recording::Recording;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::Label;
use crate::vocabulary::stamp::Stamp;

/// JSON is parsed whole, into many times its size in memory.
const MAX_BYTES: u64 = 128 << 20;
/// A parsed value takes about this much memory, with its key and the slack of its list.
const VALUE_BYTES: u64 = 160;
/// Rows with more values than this are packets or snapshots, and not one sample of each axis.
const WIDEST_ROW: usize = 8;

/// A log's lines may also open with a bracket, as `[14:05:09] …` and `[0.1 0.2]` do.
pub(super) fn suits(text: &[u8]) -> bool {
    let text = text.trim_ascii_start();
    let inner = text.get(1..).unwrap_or_default().trim_ascii_start();
    match (text.first(), inner.first()) {
        (Some(b'{'), Some(b'"')) | (Some(b'['), Some(b'{' | b'[' | b'"')) => true,
        (Some(b'['), Some(b'-' | b'0'..=b'9')) => {
            let list = inner.split(|&byte| byte == b']').next().unwrap_or(inner);
            list.iter().filter(|&&byte| byte == b',').count() >= LEAST_SIGNAL_LENGTH
        }
        _ => false,
    }
}

pub(super) fn read(input: &mut dyn Read, options: &ReadOptions) -> Result<Recording, Flaw> {
    let mut text = Vec::new();
    if input.take(MAX_BYTES + 1).read_to_end(&mut text)? as u64 > MAX_BYTES {
        return Err(Flaw::new(format!(
            "the JSON is longer than the limit of {MAX_BYTES} bytes; save it as CSV, WAV or .npy"
        )));
    }
    expect_memory(VALUE_BYTES * memchr::memchr3_iter(b',', b'{', b'[', &text).count() as u64)?;
    // Python writes a missing value as NaN, which JSON does not have.
    let text = crate::vocabulary::encoding::decode(&text)
        .replace(" NaN", "null")
        .replace(",NaN", ",null")
        .replace("[NaN", "[null");
    let documents: Result<Vec<Value>, _> = serde_json::Deserializer::from_str(&text)
        .into_iter()
        .collect();
    let documents = documents.map_err(|error| match error.is_eof() {
        true => Flaw::half_written("its JSON is not closed"),
        false => Flaw::at(
            error.line(),
            format!(
                "the JSON is not valid at column {}; export it again",
                error.column()
            ),
        ),
    })?;
    of_documents(&documents, options)
}

/// One document, or the lines of a log.
pub(crate) fn of_documents(documents: &[Value], options: &ReadOptions) -> Result<Recording, Flaw> {
    let mut found = Variables::new(options);
    match documents {
        [document] => take(&mut found, &[], document)?,
        lines => take_list(&mut found, &[], &lines.iter().collect::<Vec<_>>())?,
    }
    found.assemble()
}

fn take(found: &mut Variables, path: &[String], value: &Value) -> Result<(), Flaw> {
    found.count_entry()?;
    match value {
        _ if is_too_deep(path) => {}
        Value::Number(number) => found.number(path, number.as_f64().unwrap_or(f64::NAN)),
        Value::String(text) => {
            let numbers: Result<Vec<f64>, _> = text
                .split([',', ';', ' '])
                .filter(|part| !part.is_empty())
                .map(str::parse)
                .collect();
            match numbers {
                Ok(numbers) if numbers.len() >= LEAST_SIGNAL_LENGTH => {
                    take_series(found, path, label_of(path), &numbers)?
                }
                _ => found.text(path, text),
            }
        }
        Value::Array(items) => take_list(found, path, &items.iter().collect::<Vec<_>>())?,
        // pandas and some gateways number the samples with the keys of an object.
        Value::Object(fields)
            if fields.len() >= LEAST_SIGNAL_LENGTH
                && fields.keys().all(|key| key.parse::<u64>().is_ok()) =>
        {
            let mut items: Vec<_> = fields.iter().collect();
            sort_by(&mut items, |(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
            take_list(
                found,
                path,
                &items.into_iter().map(|(_, item)| item).collect::<Vec<_>>(),
            )?;
        }
        Value::Object(fields) => fields
            .iter()
            .try_for_each(|(key, field)| take(found, &child(path, key), field))?,
        Value::Null | Value::Bool(_) => {}
    }
    Ok(())
}

fn take_list(found: &mut Variables, path: &[String], items: &[&Value]) -> Result<(), Flaw> {
    if Variables::is_series(path, items.len()) {
        return take_column(found, path, label_of(path), items);
    }
    if let Some(texts) = items
        .iter()
        .map(|item| item.as_str())
        .collect::<Option<Vec<_>>>()
    {
        found.text(path, &texts.join("\t"));
    } else if let Some(keys) = descriptions(items) {
        // One object describes each column of a matrix.
        for key in keys {
            take_list(
                found,
                &child(path, key),
                &items.iter().map(|item| &item[key]).collect::<Vec<_>>(),
            )?;
        }
    } else if let [item] = items {
        take(found, path, item)?;
    } else if !items.iter().all(|item| item.is_number()) {
        for (index, item) in items.iter().enumerate() {
            match item
                .as_array()
                .filter(|row| row.len() >= LEAST_SIGNAL_LENGTH && row[0].is_number())
            {
                // The rows of a matrix share its path, so that a list of names can tell them apart.
                Some(row) => take_column(
                    found,
                    path,
                    label_of(&numbered(path, index)),
                    &row.iter().collect::<Vec<_>>(),
                )?,
                None => take(found, &numbered(path, index), item)?,
            }
        }
    }
    Ok(())
}

/// The keys of several objects that hold nothing but texts.
fn descriptions<'a>(items: &[&'a Value]) -> Option<impl Iterator<Item = &'a String>> {
    let describes = |item: &&Value| {
        item.as_object()
            .is_some_and(|fields| fields.values().all(Value::is_string))
    };
    let first = items
        .first()
        .filter(|_| items.len() > 1 && items.iter().all(describes))?;
    Some(first.as_object()?.keys())
}

/// Takes one value of each sample. Objects and rows are taken apart into columns of their own.
fn take_column(
    found: &mut Variables,
    path: &[String],
    label: Label,
    items: &[&Value],
) -> Result<(), Flaw> {
    found.count_entry()?;
    let Some(first) = items
        .iter()
        .copied()
        .find(|item| !item.is_null())
        .filter(|_| !is_too_deep(path))
    else {
        return Ok(());
    };
    let number = |item: &&Value| {
        item.as_f64()
            .or_else(|| item.as_str()?.trim().parse().ok())
            .or(item.is_null().then_some(f64::NAN))
    };
    let time = |item: &&Value| {
        Stamp::parse(item.as_str()?.as_bytes())
            .and_then(|stamp| stamp.unix_s(None).or(stamp.clock_s))
    };
    match first {
        Value::Object(fields) => {
            for key in fields.keys() {
                let (path, column): (_, Vec<&Value>) = (
                    child(path, key),
                    items.iter().map(|item| &item[key]).collect(),
                );
                // A value that every sample repeats is a setting.
                if column.iter().all(|value| *value == column[0])
                    && label_of(&path).standing() != crate::vocabulary::label::Standing::Vibration
                {
                    take(found, &path, column[0])?;
                } else {
                    take_column(found, &path, label_of(&path), &column)?;
                }
            }
        }
        Value::Array(row) => {
            let fits = |item: &&Value| {
                item.as_array()
                    .is_some_and(|other| other.len() == row.len())
            };
            if row.len() > WIDEST_ROW || row.iter().any(Value::is_array) || !items.iter().all(fits)
            {
                return Err(Flaw::new(format!(
                    "the JSON holds {} lists, which may be packets or separate snapshots; save each snapshot in a file of its own, with one list for each channel",
                    items.len()
                )));
            }
            for index in 0..row.len() {
                let name = if label.name.is_empty() {
                    String::new()
                } else {
                    format!("{} {}", label.name, index + 1)
                };
                let column: Vec<&Value> = items.iter().map(|item| &item[index]).collect();
                let path = if row[index].is_object() {
                    numbered(path, index)
                } else {
                    path.to_vec()
                };
                take_column(
                    found,
                    &path,
                    Label {
                        name,
                        ..label.clone()
                    },
                    &column,
                )?;
            }
        }
        _ if number(&first).is_some() || items.iter().any(|item| item.is_number()) => {
            let numbers = items
                .iter()
                .map(number)
                .enumerate()
                .map(|(index, number)| number.ok_or(index));
            let numbers: Vec<f64> = numbers.collect::<Result<_, _>>().map_err(|index| {
                Flaw::new(format!(
                    "value {} of `{}` is not a number; export the file again",
                    index + 1,
                    path.join(".")
                ))
            })?;
            take_series(found, path, label, &numbers)?;
        }
        _ if time(&first).is_some() => {
            let times: Vec<f64> = items
                .iter()
                .map(|item| time(item).unwrap_or(f64::NAN))
                .collect();
            take_series(found, path, Label::new("time (s)"), &times)?;
        }
        Value::String(_) => {
            found.admit(0, items.len())?;
            let mut key = Track::key(label);
            items
                .iter()
                .for_each(|item| key.push_text(item.as_str().unwrap_or_default().as_bytes()));
            found.push(path, key);
        }
        _ => {}
    }
    Ok(())
}

fn take_series(
    found: &mut Variables,
    path: &[String],
    label: Label,
    values: &[f64],
) -> Result<(), Flaw> {
    found.admit(1, values.len())?;
    let mut track = Track::new(label, "sample", values.len());
    track.extend(values.iter().copied(), 1);
    found.push(path, track);
    Ok(())
}
