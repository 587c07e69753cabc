//! JSON as rows. Nested keys are joined by points. A list gives a row for each entry, which has the
//! values around the list too, and the list's own name under `key`.

use std::collections::HashMap;

use serde_json::{Map, Value};

use super::row::{Field, Halt, MOST_COLUMNS, Row, Sink};
use super::text::cell::Cell;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::Label;
use crate::vocabulary::meaning::Meaning;
use crate::vocabulary::stamp::Stamp;

/// The text of a field that holds samples.
pub(crate) const SAMPLES: &str = "[…]";
/// A shorter list of numbers is no waveform.
pub(crate) const LEAST_SAMPLES: usize = 32;

type Pairs = Vec<(String, Field)>;

/// Entries that each give rows.
enum List<'a> {
    Entries(&'a [Value]),
    /// Rows without keys, under the names that stand beside them.
    Named(Vec<&'a str>, &'a [Value]),
    ByTime(&'a Map<String, Value>),
    /// An object of lists, of which one holds so many times.
    Columns(&'a Map<String, Value>, usize),
}

/// The columns of one part, which grow as keys appear.
#[derive(Default)]
pub(crate) struct Flattener {
    headings: Vec<Label>,
    places: HashMap<String, usize>,
    fields: Vec<Field>,
    line: usize,
}

impl Flattener {
    /// `around` is what the line says beside the document.
    pub(crate) fn rows(
        &mut self,
        document: &Value,
        mut around: Pairs,
        line: usize,
        sink: &mut dyn Sink,
    ) -> Result<(), Halt> {
        self.line = line;
        self.entry(document, "", &mut around, sink)
    }

    fn entry(
        &mut self,
        value: &Value,
        key: &str,
        around: &mut Pairs,
        sink: &mut dyn Sink,
    ) -> Result<(), Halt> {
        let (mut own, mut lists) = (Pairs::new(), Vec::new());
        match value {
            Value::Array(pair) if pair.len() == 2 && pair.iter().any(is_time) => {
                let time = usize::from(!is_time(&pair[0]));
                own.push(("time".to_owned(), field(&pair[time])));
                gather(&pair[1 - time], "", &mut own, &mut lists);
            }
            _ => gather(value, "", &mut own, &mut lists),
        }
        // A radio's message lists the gateways that heard it.
        if !lists.is_empty() && own.iter().any(is_level) {
            lists.retain(
                |(_, list)| !matches!(list, List::Entries([first, ..]) if !has_level(first)),
            );
        }
        let (depth, last_key) = (around.len(), key.rsplit('.').next().unwrap_or(key));
        for (name, _) in &mut own {
            if !key.is_empty()
                && (!lists.is_empty() || around.iter().any(|(other, _)| other == name))
            {
                *name = format!("{last_key}.{name}");
            }
        }
        around.append(&mut own);
        if lists.is_empty() {
            self.emit(around, key, sink)?;
        }
        for (path, list) in lists {
            self.list(list, &joined(key, &path), around, sink)?;
        }
        around.truncate(depth);
        Ok(())
    }

    fn list(
        &mut self,
        list: List,
        key: &str,
        around: &mut Pairs,
        sink: &mut dyn Sink,
    ) -> Result<(), Halt> {
        let depth = around.len();
        match list {
            List::Entries(entries) => {
                for entry in entries {
                    self.entry(entry, key, around, sink)?;
                }
            }
            List::Named(names, rows) => {
                for row in rows.iter().filter_map(Value::as_array) {
                    around.extend(
                        names
                            .iter()
                            .zip(row)
                            .map(|(name, cell)| ((*name).to_owned(), field(cell))),
                    );
                    self.emit(around, key, sink)?;
                    around.truncate(depth);
                }
            }
            List::ByTime(entries) => {
                for (time, entry) in entries {
                    around.push(("time".to_owned(), Field::of_text(time)));
                    self.entry(entry, key, around, sink)?;
                    around.truncate(depth);
                }
            }
            List::Columns(object, count) => {
                let mut columns = Vec::new();
                gather_columns(object, "", count, &mut columns);
                for row in 0..count {
                    let cell = |(name, cells): &(String, Vec<&Value>)| {
                        (name.clone(), field(cells[row.min(cells.len() - 1)]))
                    };
                    around.extend(columns.iter().map(cell));
                    self.emit(around, key, sink)?;
                    around.truncate(depth);
                }
            }
        }
        Ok(())
    }

    fn emit(&mut self, pairs: &Pairs, key: &str, sink: &mut dyn Sink) -> Result<(), Halt> {
        for field in &mut self.fields {
            field.cell = None;
            field.text.clear();
        }
        let key = (!key.is_empty()).then(|| ("key".to_owned(), Field::of_text(key)));
        for (name, field) in key.iter().chain(pairs) {
            let place = match self.places.get(name) {
                Some(&place) => place,
                None if self.headings.len() == MOST_COLUMNS => {
                    let cause = format!(
                        "the JSON has more than the limit of {MOST_COLUMNS} different keys"
                    );
                    return Err(Flaw::at(self.line, cause).into());
                }
                None => {
                    self.places.insert(name.clone(), self.headings.len());
                    self.headings.push(Label::new(name));
                    self.fields.push(Field::default());
                    self.headings.len() - 1
                }
            };
            self.fields[place].cell = field.cell;
            self.fields[place].text.clone_from(&field.text);
        }
        sink.row(Row {
            line: self.line,
            headings: &self.headings,
            fields: &self.fields,
        })
    }
}

fn joined(path: &str, key: &str) -> String {
    match (path, key) {
        ("", only) | (only, "") => only.to_owned(),
        _ => format!("{path}.{key}"),
    }
}

/// Sorts what lies under `path` into single values and lists.
fn gather<'a>(value: &'a Value, path: &str, own: &mut Pairs, lists: &mut Vec<(String, List<'a>)>) {
    let name = || {
        if path.is_empty() {
            "value".to_owned()
        } else {
            path.to_owned()
        }
    };
    match value {
        Value::Object(object) => {
            let is_time_key = |key: &String| is_time(&Value::from(key.as_str()));
            let times = (object.values().filter_map(scalars)).find(|cells| is_time(cells[0]));
            let names = object.get("columns").and_then(column_names);
            if !object.is_empty() && object.keys().all(is_time_key) {
                lists.push((path.to_owned(), List::ByTime(object)));
            } else if let Some(times) = times.filter(|_| names.is_none()) {
                lists.push((path.to_owned(), List::Columns(object, times.len())));
            } else {
                for (key, value) in object {
                    match (&names, value.as_array()) {
                        (Some(_), _) if key == "columns" => {}
                        (Some(names), Some(rows)) if rows.first().is_some_and(Value::is_array) => {
                            lists.push((path.to_owned(), List::Named(names.clone(), rows)));
                        }
                        _ => gather(value, &joined(path, key), own, lists),
                    }
                }
            }
        }
        Value::Array(items) => match &items[..] {
            [] => {}
            _ if holds_samples(items) => own.push((name(), Field::of_text(SAMPLES))),
            [Value::Object(_) | Value::Array(_), ..] => {
                lists.push((path.to_owned(), List::Entries(items)))
            }
            [only] => own.push((name(), field(only))),
            [Value::Number(_), _, _] => {
                let axes = ["x", "y", "z"].into_iter().zip(items);
                own.extend(axes.map(|(axis, item)| (joined(path, axis), field(item))));
            }
            _ => {}
        },
        _ => own.push((name(), field(value))),
    }
}

/// Whether a list is of samples, of a list of them for each channel, or of a row for each.
pub(crate) fn holds_samples(items: &[Value]) -> bool {
    match items.first() {
        Some(Value::Number(_)) => items.len() >= LEAST_SAMPLES,
        Some(Value::Array(row)) => {
            let is_sample = |cell: &Value| cell.is_number() && !is_time(cell);
            items.len().max(row.len()) >= LEAST_SAMPLES && row.iter().all(is_sample)
        }
        _ => false,
    }
}

/// The entries of a list of single values. pandas writes one as an object with the keys 0, 1, 2.
fn scalars(value: &Value) -> Option<Vec<&Value>> {
    let is_single = |first: &Value| !first.is_object() && !first.is_array();
    match value {
        Value::Array(items) if is_single(items.first()?) => Some(items.iter().collect()),
        Value::Object(items) if is_single(items.get("0")?) => Some(items.values().collect()),
        _ => None,
    }
}

/// Each list of `count` values under `object`, and each single value as a list of one.
fn gather_columns<'a>(
    object: &'a Map<String, Value>,
    path: &str,
    count: usize,
    columns: &mut Vec<(String, Vec<&'a Value>)>,
) {
    for (key, value) in object {
        let path = joined(path, key);
        match (scalars(value), value) {
            (Some(cells), _) => columns.extend((cells.len() == count).then_some((path, cells))),
            (None, Value::Object(inner)) => gather_columns(inner, &path, count, columns),
            (None, Value::Array(_)) => {}
            (None, single) => columns.push((path, vec![single])),
        }
    }
}

fn column_names(columns: &Value) -> Option<Vec<&str>> {
    (columns.as_array()?.iter())
        .map(|column| {
            (column.as_str())
                .or(column["name"].as_str())
                .or(column["text"].as_str())
        })
        .collect()
}

fn field(value: &Value) -> Field {
    match value {
        Value::Number(number) => {
            Field::of_number(number.as_f64().unwrap_or(f64::NAN), number.to_string())
        }
        Value::String(text) => Field::of_text(text),
        Value::Bool(truth) => Field {
            cell: Some(Cell::Text),
            text: truth.to_string(),
        },
        _ => Field::of_text(""),
    }
}

fn is_time(value: &Value) -> bool {
    match field(value).cell {
        Some(Cell::Number(count)) => Stamp::from_unix_count(count, None).is_some(),
        Some(Cell::Stamp(stamp)) => stamp.has_date(),
        _ => false,
    }
}

fn is_level((name, field): &(String, Field)) -> bool {
    matches!(field.cell, Some(Cell::Number(_)))
        && Meaning::of(&Label::new(name)).is_some_and(Meaning::is_level)
}

fn has_level(entry: &Value) -> bool {
    let (mut own, mut lists) = (Pairs::new(), Vec::new());
    gather(entry, "", &mut own, &mut lists);
    !lists.is_empty() || own.iter().any(|pair| is_level(pair) || pair.0 == "value")
}

/// Parses one document, and the JSON that a string in it may hold.
pub(crate) fn parse(text: &str) -> Result<Value, serde_json::Error> {
    fn unpack(value: &mut Value) {
        match value {
            Value::String(text) if text.starts_with("{\"") => {
                if let Ok(inner) = serde_json::from_str(text) {
                    *value = inner;
                }
            }
            Value::Array(items) => items.iter_mut().for_each(unpack),
            Value::Object(object) => object.values_mut().for_each(unpack),
            _ => {}
        }
    }
    // Python writes a missing value as NaN, which JSON does not have.
    let mended = || {
        [' ', ',', '[', ':']
            .iter()
            .fold(text.to_owned(), |text, before| {
                text.replace(&format!("{before}NaN"), &format!("{before}null"))
            })
    };
    let mut value = serde_json::from_str(text).or_else(|_| serde_json::from_str(&mended()))?;
    unpack(&mut value);
    Ok(value)
}
