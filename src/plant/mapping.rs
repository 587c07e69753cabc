//! Which column, key, part of a tag or part of a path gives what: `[mapping]` in the rig file.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::Error;
use serde::{Deserialize, Deserializer};
use toml::Value;

use super::pattern::{Pattern, Slot};
use crate::vocabulary::gauge::Statistic;
use crate::vocabulary::meaning::{Meaning, degrees};
use crate::vocabulary::unit::Unit;

/// One text or several. A key that is not given is open to a proposal, and `""` says "none".
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct List<T>(pub(crate) Option<Vec<T>>);

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> std::ops::Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl<T> List<T> {
    pub(crate) fn is_open(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn push(&mut self, item: T) {
        self.0.get_or_insert_default().push(item);
    }
}

impl<'de, T: std::str::FromStr<Err: fmt::Display>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let items = match Value::deserialize(deserializer)? {
            Value::Array(items) => items,
            item => vec![item],
        };
        let texts =
            (items.iter()).map(|item| item.as_str().map_or(item.to_string(), str::to_owned));
        let parsed = texts
            .filter(|text| !text.is_empty())
            .map(|text| text.parse());
        (parsed
            .collect::<Result<_, _>>()
            .map(|items| Self(Some(items))))
        .map_err(D::Error::custom)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Mapping {
    /// A date and a time of day may each have a column. Of several times, units or qualities, a value has the nearest.
    pub(crate) time: List<String>,
    pub(crate) machine: List<String>,
    pub(crate) point: List<String>,
    pub(crate) quantity: List<String>,
    pub(crate) axis: List<String>,
    /// The column that `pattern` splits. Without one, it splits the headings.
    pub(crate) tag: List<String>,
    pub(crate) pattern: List<Pattern>,
    /// Splits the path of a file, a sheet or an entry of an archive.
    pub(crate) path: List<Pattern>,
    /// In a narrow table, the first of these that is filled holds the row's value.
    pub(crate) value: List<String>,
    pub(crate) unit: List<String>,
    pub(crate) quality: List<String>,
    /// The qualities of a value that can be used.
    pub(crate) good: List<String>,
    /// The keys of a message that hold samples, and how those in base64 are packed.
    pub(crate) samples: List<String>,
    pub(crate) encoding: List<String>,
    /// Multiplies every level and sample.
    pub(crate) scale: Option<f64>,
    /// By heading, quantity or whole tag. Any other series is what its name and unit say.
    #[serde(deserialize_with = "listed_series")]
    pub(crate) series: BTreeMap<String, Series>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Series {
    pub(crate) machine: Option<String>,
    pub(crate) point: Option<String>,
    pub(crate) quantity: Option<Meaning>,
    pub(crate) unit: Option<String>,
    pub(crate) statistic: Option<Statistic>,
    pub(crate) scale: Option<f64>,
}

/// A series is a table, or just its quantity.
fn listed_series<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Series>, D::Error> {
    let series = |value: Value| {
        let series: Series = match value {
            Value::String(_) => Series {
                quantity: Some(value.try_into()?),
                ..Series::default()
            },
            table => table.try_into()?,
        };
        let is_known = |unit: &str| unit.parse::<Unit>().is_ok() || degrees(unit).is_some();
        match series.unit.as_deref().filter(|unit| !is_known(unit)) {
            Some(unit) => Err(toml::de::Error::custom(format!(
                "{unit:?} is no unit of acceleration, velocity or temperature; give one with a scale"
            ))),
            None => Ok(series),
        }
    };
    let entry = |(name, value): (String, Value)| match series(value) {
        Ok(series) => Ok((name, series)),
        Err(error) => Err(D::Error::custom(format!(
            "{name:?}: {}",
            error.message().trim()
        ))),
    };
    (BTreeMap::<String, Value>::deserialize(deserializer)?.into_iter())
        .map(entry)
        .collect()
}

impl Mapping {
    pub(crate) fn columns(&self, slot: Slot) -> &List<String> {
        match slot {
            Slot::Machine => &self.machine,
            Slot::Point => &self.point,
            Slot::Quantity => &self.quantity,
            Slot::Axis => &self.axis,
            Slot::Time => &self.time,
            Slot::Any => &self.tag,
        }
    }

    pub(crate) fn columns_mut(&mut self, slot: Slot) -> &mut List<String> {
        match slot {
            Slot::Machine => &mut self.machine,
            Slot::Point => &mut self.point,
            Slot::Quantity => &mut self.quantity,
            Slot::Axis => &mut self.axis,
            Slot::Time => &mut self.time,
            Slot::Any => &mut self.tag,
        }
    }

    /// Each key that names columns.
    pub(crate) fn named_columns(&self) -> [(&'static str, &List<String>); 9] {
        [
            ("time", &self.time),
            ("machine", &self.machine),
            ("point", &self.point),
            ("quantity", &self.quantity),
            ("axis", &self.axis),
            ("tag", &self.tag),
            ("value", &self.value),
            ("unit", &self.unit),
            ("quality", &self.quality),
        ]
    }

    /// Whether a column or a pattern fills `slot`.
    pub(crate) fn gives(&self, slot: Slot) -> bool {
        !self.columns(slot).is_empty()
            || (self.pattern.iter().chain(&*self.path)).any(|one| one.has(slot))
    }

    /// With one key, as `--map` gives it. A key that is no key of the mapping names a series.
    pub(crate) fn of_key(key: &str, text: &str) -> Result<Self, String> {
        let value = match text.parse() {
            Ok(number) if key == "scale" => Value::Float(number),
            _ => Value::from(text),
        };
        let entry = Value::from(toml::Table::from_iter([(key.to_owned(), value)]));
        let read = |keys: Value| {
            (keys.try_into::<Self>()).map_err(|error| error.message().trim().to_owned())
        };
        let own = read(entry.clone()).or_else(|error| {
            let listed = toml::Table::from_iter([("series".to_owned(), entry)]);
            read(listed.into()).map_err(|_| error.replace("field", "key"))
        })?;
        own.check().map(|()| own)
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        let mut scales = (self.series.values().map(|series| series.scale))
            .chain([self.scale])
            .flatten();
        match scales.all(|scale| scale.is_finite() && scale > 0.0) {
            true => Ok(()),
            false => Err("a scale must be a number above 0".to_owned()),
        }
    }

    /// With the keys of `other` where this one leaves them open.
    pub(crate) fn or(&self, other: &Self) -> Self {
        fn or<T: Clone>(own: &List<T>, other: &List<T>) -> List<T> {
            if own.is_open() { other } else { own }.clone()
        }
        Self {
            time: or(&self.time, &other.time),
            machine: or(&self.machine, &other.machine),
            point: or(&self.point, &other.point),
            quantity: or(&self.quantity, &other.quantity),
            axis: or(&self.axis, &other.axis),
            tag: or(&self.tag, &other.tag),
            pattern: or(&self.pattern, &other.pattern),
            path: or(&self.path, &other.path),
            value: or(&self.value, &other.value),
            unit: or(&self.unit, &other.unit),
            quality: or(&self.quality, &other.quality),
            good: or(&self.good, &other.good),
            samples: or(&self.samples, &other.samples),
            encoding: or(&self.encoding, &other.encoding),
            scale: self.scale.or(other.scale),
            series: (other.series.clone().into_iter())
                .chain(self.series.clone())
                .collect(),
        }
    }

    /// Each key that is set, as a line of the rig file.
    pub(crate) fn lines(&self) -> Vec<String> {
        fn line<T: ToString>(key: &str, list: &List<T>) -> Option<String> {
            let texts: Vec<String> = list
                .0
                .as_ref()?
                .iter()
                .map(|one| toml_text(&one.to_string()))
                .collect();
            Some(match &texts[..] {
                [] => format!("{key} = \"\""),
                [only] => format!("{key} = {only}"),
                _ => format!("{key} = [{}]", texts.join(", ")),
            })
        }
        let others = [
            line("good", &self.good),
            line("pattern", &self.pattern),
            line("path", &self.path),
            line("samples", &self.samples),
            line("encoding", &self.encoding),
            self.scale.map(|scale| format!("scale = {scale:?}")),
        ];
        let columns = self.named_columns().map(|(key, list)| line(key, list));
        columns.into_iter().chain(others).flatten().collect()
    }
}

/// The tables of the rig file.
impl fmt::Display for Mapping {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "[mapping]")?;
        (self.lines().iter()).try_for_each(|line| writeln!(formatter, "{line}"))?;
        if !self.series.is_empty() {
            writeln!(formatter, "\n[mapping.series]")?;
        }
        (self.series.iter())
            .try_for_each(|(name, series)| writeln!(formatter, "{} = {series}", toml_text(name)))
    }
}

impl fmt::Display for Series {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let statistic = self
            .statistic
            .and_then(|one| Some(Value::try_from(one).ok()?.as_str()?.to_owned()));
        let texts = [
            ("machine", self.machine.clone()),
            ("point", self.point.clone()),
            ("quantity", self.quantity.map(|meaning| meaning.to_string())),
            ("unit", self.unit.clone()),
            ("statistic", statistic),
        ];
        let keys: Vec<(&str, String)> = (texts.into_iter())
            .filter_map(|(key, text)| Some((key, toml_text(&text?))))
            .chain(self.scale.map(|scale| ("scale", format!("{scale:?}"))))
            .collect();
        if let [("quantity", quantity)] = &keys[..] {
            return formatter.write_str(quantity);
        }
        let keys: Vec<String> = keys
            .iter()
            .map(|(key, text)| format!("{key} = {text}"))
            .collect();
        write!(formatter, "{{ {} }}", keys.join(", "))
    }
}

/// A TOML string on one line. JSON's escapes are all valid there.
pub(crate) fn toml_text(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7f}', "\\u007f")
}
