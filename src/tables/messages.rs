//! JSON messages to readings.

use std::collections::HashMap;
use std::path::Path;

use base64::Engine;
use serde_json::Value as Json;

use super::clock::Clock;
use super::decoder::Decoder;
use super::gather::{Gatherer, Keep};
use super::guess::propose_for_message;
use super::readings::{join, settle};
use super::table::Table;
use crate::formats::documents::parse_within_memory;
use crate::formats::json::{Flattener, holds_samples};
use crate::formats::row::{Field, Halt, Row, Sink};
use crate::formats::text::cell::Cell;
use crate::plant::facts::RigRequest;
use crate::plant::file::RigFile;
use crate::plant::mapping::Mapping;
use crate::plant::pattern::Names;
use crate::plant::reading::{Content, Reading};
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::Label;
use crate::vocabulary::meaning::Meaning;
use crate::vocabulary::stamp::{Calendar, Stamp, future_s};
use crate::vocabulary::unit::Unit;
use crate::waveforms::json::of_documents;
use crate::waveforms::options::ReadOptions;

/// What is remembered of so many kinds of message is forgotten when one more comes.
const MOST_KINDS: usize = 20_000;
const USUAL_SAMPLES: &str = "samples";

pub(crate) struct Messages {
    given: Mapping,
    calendar: Calendar,
    unit: Option<Unit>,
    /// By the keys of a message and the names around it.
    decoders: HashMap<String, Decoder>,
    /// What the latest new kind of message is read by, until that is taken.
    pub(crate) proposed: Option<Mapping>,
}

/// The rows of one message.
#[derive(Default)]
struct Rows {
    headings: Vec<Label>,
    rows: Vec<Vec<Field>>,
}

impl Sink for Rows {
    fn begin(&mut self, _: &str) -> Result<(), Halt> {
        Ok(())
    }

    fn row(&mut self, row: Row) -> Result<(), Halt> {
        self.headings
            .extend_from_slice(&row.headings[self.headings.len()..]);
        self.rows.push(row.fields.to_vec());
        Ok(())
    }

    fn warn(&mut self, _: String) {}
}

impl Rows {
    fn of(document: &Json) -> Result<Self, Flaw> {
        let mut rows = Self::default();
        if let Err(Halt::Flaw(flaw)) = Flattener::default().rows(document, Vec::new(), 1, &mut rows)
        {
            return Err(flaw);
        }
        (rows.rows.iter_mut()).for_each(|row| row.resize(rows.headings.len(), Field::default()));
        Ok(rows)
    }

    fn iter(&self) -> impl Iterator<Item = Row<'_>> {
        (self.rows.iter()).map(|fields| Row {
            line: 1,
            headings: &self.headings,
            fields,
        })
    }

    /// What decides its mapping: the keys, which of them hold numbers, and the texts.
    fn kind(&self, names: &Names) -> String {
        let mut kind = format!("{names:?}");
        for (place, heading) in self.headings.iter().enumerate() {
            kind.extend(["\n", &heading.name]);
            match self.rows[0][place].cell {
                Some(Cell::Text) => kind.extend(["=", &self.rows[0][place].text]),
                Some(Cell::Gap) | None => kind.push('?'),
                Some(_) => {}
            }
        }
        kind
    }
}

impl Messages {
    pub(crate) fn new(file: &RigFile, request: &RigRequest) -> Self {
        Self {
            given: request.mapping.or(&file.mapping),
            calendar: request.calendar.or(file.calendar),
            unit: request.flags.unit.or(file.facts.unit),
            decoders: HashMap::new(),
            proposed: None,
        }
    }

    /// The readings of one message or of a list. `names` are those of its topic or its route, and go
    /// before its own. One without a time has that of its arrival.
    pub(crate) fn read(
        &mut self,
        payload: &[u8],
        names: &Names,
        arrived_unix_s: f64,
    ) -> Result<Vec<Reading>, String> {
        let mut read = || {
            let document = parse_within_memory(decode(payload).trim_start_matches('\u{feff}'), 1)?;
            let messages = match document {
                Json::Array(list) if list.first().is_some_and(Json::is_object) => list,
                message => vec![message],
            };
            let mut readings = Vec::new();
            for message in messages {
                readings.extend(self.read_one(message, names, arrived_unix_s)?);
            }
            match readings.iter().any(|reading| reading.time_s > future_s()) {
                true => Err(Flaw::new(
                    "its time is in the future; set the sensor's clock",
                )),
                false if readings.is_empty() => Err(Flaw::new(
                    "it holds no samples and no known level; name its keys under [mapping] in the rig file",
                )),
                false => Ok(readings),
            }
        };
        read().map_err(|flaw| flaw.to_string())
    }

    fn read_one(
        &mut self,
        mut message: Json,
        names: &Names,
        arrived_unix_s: f64,
    ) -> Result<Vec<Reading>, Flaw> {
        let has_samples = self.unpack(&mut message, "", false)?;
        let recording = match has_samples {
            true => Some(of_documents(
                std::slice::from_ref(&message),
                &ReadOptions::default(),
            )?),
            false => None,
        };
        if has_samples {
            strip_samples(&mut message);
        }
        let rows = Rows::of(&message)?;
        if rows.rows.is_empty() {
            return Ok(Vec::new());
        }
        let scale = self.given.scale.unwrap_or(1.0) as f32;
        let decoder = self.decoder(&rows, names)?;
        decoder.usual_time = Stamp::from_unix(arrived_unix_s);
        let mut values = Vec::new();
        rows.iter()
            .try_for_each(|row| decoder.decode(row, &mut values))?;
        if std::mem::take(&mut decoder.timeless) > 0 {
            return Err(Flaw::new("its time is neither RFC 3339 nor a Unix time"));
        }
        let (zone, mut readings) = (decoder.shown_zone(), Vec::new());
        let series = &decoder.catalogue.series;
        values.retain(|value| !has_samples || !series[value.series].meaning.is_level());
        for (machine, name) in decoder.catalogue.machines.iter().enumerate() {
            let mut own: Vec<_> = values
                .iter()
                .copied()
                .filter(|value| series[value.series].machine == machine)
                .collect();
            let mut used: Vec<usize> = own.iter().map(|value| value.series).collect();
            crate::order::sort_by(&mut used, Ord::cmp);
            used.dedup();
            if own.is_empty() {
                continue;
            }
            settle(&mut own, series);
            let machine = Some(name.clone()).filter(|name| !name.is_empty());
            join(&own, series, &used, true, &mut |reading, _| {
                readings.push(Reading {
                    machine: machine.clone(),
                    dated: true,
                    zone,
                    ..reading
                });
                true
            });
        }
        let Some(mut recording) = recording else {
            return Ok(readings);
        };
        (recording
            .channels
            .iter_mut()
            .flat_map(|channel| &mut channel.samples))
        .for_each(|sample| *sample *= scale);
        let (row, layout) = (
            rows.iter().next().ok_or(Flaw::new("it is empty"))?,
            std::mem::take(&mut decoder.layout),
        );
        let times: Vec<usize> = (0..layout.headings.len())
            .filter(|&place| {
                decoder
                    .mapping
                    .time
                    .iter()
                    .any(|name| super::layout::is_called(&layout.headings[place], name))
            })
            .collect();
        let own = decoder.names(row, &layout).and_then(|(own, _)| {
            Ok((
                own.unwrap_or_default(),
                decoder.time_s(row, &layout, &times, false)?,
            ))
        });
        let (own, time_s) = own?;
        let named = |name: String| Some(name).filter(|name| !name.is_empty());
        let waveform = Reading {
            machine: named(own.machine),
            point: named(own.point),
            time_s: time_s.ok_or(Flaw::new("its time is neither RFC 3339 nor a Unix time"))?,
            dated: true,
            zone: decoder.shown_zone(),
            ..readings.first().cloned().unwrap_or_default()
        };
        let temperatures_c = match &waveform.content {
            Content::Levels(levels) => levels
                .iter()
                .map(|(gauge, celsius)| (gauge.name.clone(), *celsius))
                .collect(),
            Content::Waveform(..) => Vec::new(),
        };
        Ok(vec![Reading {
            content: Content::Waveform(recording.into()),
            temperatures_c,
            ..waveform
        }])
    }

    fn decoder(&mut self, rows: &Rows, names: &Names) -> Result<&mut Decoder, Flaw> {
        let kind = rows.kind(names);
        if self.decoders.len() >= MOST_KINDS {
            self.decoders.clear();
        }
        if !self.decoders.contains_key(&kind) {
            let mut gatherer = Gatherer::new(Keep::All);
            if let Err(Halt::Flaw(flaw)) = gatherer
                .begin("")
                .and_then(|()| rows.iter().try_for_each(|row| gatherer.row(row)))
            {
                return Err(flaw);
            }
            let mut given = self.given.clone();
            for (name, columns) in [
                (&names.machine, &mut given.machine),
                (&names.point, &mut given.point),
            ] {
                columns.0 = if name.is_empty() {
                    columns.0.take()
                } else {
                    Some(Vec::new())
                };
            }
            let mut decoder = Decoder::default();
            decoder.mapping =
                propose_for_message(&Table::of(gatherer, Path::new(""), self.calendar)?, &given)?;
            (decoder.clock, decoder.unit) = (
                Clock {
                    has_stamps: true,
                    dated: true,
                    calendar: self.calendar,
                },
                self.unit,
            );
            self.proposed = Some(decoder.mapping.clone());
            decoder.reset(names.clone(), None, true);
            self.decoders.insert(kind.clone(), decoder);
        }
        self.decoders
            .get_mut(&kind)
            .ok_or(Flaw::new("it cannot be read"))
    }

    /// Turns samples in base64 into lists, and gives whether `value` holds any samples.
    fn unpack(&self, value: &mut Json, path: &str, is_named: bool) -> Result<bool, Flaw> {
        let last = path.rsplit('.').next().unwrap_or_default();
        let is_named = is_named
            || last == USUAL_SAMPLES
            || self
                .given
                .samples
                .iter()
                .any(|key| key == path || key == last);
        match value {
            Json::Object(object) => {
                let stated = object
                    .get("encoding")
                    .and_then(Json::as_str)
                    .map(str::to_owned);
                let mut found = false;
                for (key, inner) in object.iter_mut().filter(|(key, _)| *key != "encoding") {
                    let path = if path.is_empty() {
                        key.clone()
                    } else {
                        format!("{path}.{key}")
                    };
                    let is_packed = is_named
                        || key == USUAL_SAMPLES
                        || self.given.samples.contains(&path)
                        || self.given.samples.contains(key);
                    if let Some(text) = inner
                        .as_str()
                        .filter(|text| is_packed && text.len() > 40 && !text.contains(','))
                    {
                        *inner = unpacked(text, self.given.encoding.first().or(stated.as_ref()))?;
                    }
                    found |= self.unpack(inner, &path, is_named)?;
                }
                Ok(found)
            }
            Json::Array(items)
                if is_named
                    && items.first().is_some_and(Json::is_number)
                    && !holds_samples(items) =>
            {
                Err(Flaw::new(format!(
                    "{} samples are too few for a waveform",
                    items.len()
                )))
            }
            Json::Array(items) => Ok(holds_samples(items)
                && (is_named || self.given.samples.is_empty() && is_signal(last))),
            _ => Ok(false),
        }
    }
}

/// Whether a list of this name may be a waveform.
fn is_signal(name: &str) -> bool {
    let label = Label::new(name);
    !label.is_spectrum() && Meaning::of(&label).is_none_or(Meaning::is_level)
}

fn strip_samples(value: &mut Json) {
    if let Json::Object(object) = value {
        object.retain(|_, inner| !inner.is_array());
        object.values_mut().for_each(strip_samples);
    }
}

fn unpacked(text: &str, encoding: Option<&String>) -> Result<Json, Flaw> {
    fn numbers<const N: usize>(
        bytes: &[u8],
        is_big: bool,
        read: fn([u8; N]) -> f64,
    ) -> Option<Json> {
        let (packed, rest) = bytes.as_chunks::<N>();
        let number = |&(mut one): &[u8; N]| {
            one[..if is_big { N } else { 0 }].reverse();
            Json::from(read(one))
        };
        rest.is_empty().then(|| packed.iter().map(number).collect())
    }
    let bytes = (base64::engine::general_purpose::STANDARD.decode(text.trim()))
        .map_err(|_| Flaw::new("its samples are neither a list of numbers nor base64"))?;
    let encoding = encoding.map_or(String::new(), |encoding| encoding.to_lowercase());
    let is_big = encoding.ends_with("be");
    let samples = match encoding
        .trim_end_matches("be")
        .trim_end_matches("le")
        .trim_end_matches(['_', '-'])
    {
        "f32" | "float32" => numbers(&bytes, is_big, |one| f32::from_le_bytes(one).into()),
        "f64" | "float64" => numbers(&bytes, is_big, f64::from_le_bytes),
        "i16" | "int16" => numbers(&bytes, is_big, |one| i16::from_le_bytes(one).into()),
        "i32" | "int32" => numbers(&bytes, is_big, |one| i32::from_le_bytes(one).into()),
        _ => {
            return Err(Flaw::new(
                "samples in base64 need an `encoding`, in the message or under [mapping]: int16, int32, float32 or float64, with `be` after it if big-endian",
            ));
        }
    };
    samples.ok_or_else(|| Flaw::new(format!("its samples are no whole number of {encoding}")))
}
