//! `rig.toml`.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use super::tables::{GeometryKeys, MountKeys, OrderKeys, WorkKeys};
use super::{Installation, RigFacts, SpeedFacts, ZoneLimits};
use crate::recording::DateOrder;
use crate::recording::error::{Flaw, ReadError};
use crate::recording::text::read_to_string;

const FORMAT: u32 = 1;
/// A key that is no more like an unknown one than this, by Jaro–Winkler, is not offered for it.
const LEAST_LIKENESS: f64 = 0.8;

#[derive(Debug, Default)]
pub(in crate::recording) struct RigFile {
    pub(in crate::recording) facts: RigFacts,
    pub(in crate::recording) date_order: Option<DateOrder>,
    /// Relative to the rig file.
    pub(in crate::recording) manifest: Option<PathBuf>,
    pub(super) channels: Vec<String>,
    pub(in crate::recording) installation: Installation,
    pub(in crate::recording) warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Version {
    format: Option<Spanned<u32>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    #[serde(rename = "format")]
    _format: Option<u32>,
    rate_hz: Option<Spanned<f64>>,
    rpm: Option<Spanned<f64>>,
    speed_tolerance: Option<Spanned<f64>>,
    /// A name, or a channel's number.
    tacho: Option<toml::Value>,
    pulses_per_turn: Option<Spanned<f64>>,
    /// A text, or a bare number such as 6205.
    bearing: Option<Spanned<toml::Value>>,
    geometry: Option<Spanned<GeometryKeys>>,
    orders: Option<Spanned<OrderKeys>>,
    unit: Option<Spanned<String>>,
    interval_s: Option<Spanned<f64>>,
    date_order: Option<Spanned<String>>,
    manifest: Option<PathBuf>,
    #[serde(default)]
    channels: Vec<String>,
    machine_class: Option<Spanned<String>>,
    velocity_limits_mm_s: Option<Spanned<Vec<f64>>>,
    temperature_limit_c: Option<Spanned<f64>>,
    /// A date, or seconds from the first snapshot.
    healthy_until: Option<Spanned<toml::Value>>,
    #[serde(default)]
    bearings: Vec<MountKeys>,
    #[serde(default)]
    events: Vec<WorkKeys>,
}

impl RigFile {
    /// Reads the `named` file, else the `rig.toml` in `folder` if there is one.
    pub(in crate::recording) fn load(
        named: Option<&Path>,
        folder: &Path,
    ) -> Result<Self, ReadError> {
        let beside = folder.join("rig.toml");
        let Some(path) = named.or(beside.exists().then_some(&beside)) else {
            return Ok(Self::default());
        };
        let (text, warning) = read_to_string(path).map_err(|flaw| flaw.of(path))?;
        let mut file = Self::parse(&text).map_err(|flaw| flaw.of(path))?;
        (file.warnings).extend(warning.map(|warning| format!("{}, {warning}", path.display())));
        file.manifest = file
            .manifest
            .map(|manifest| path.with_file_name("").join(manifest));
        Ok(file)
    }

    pub(in crate::recording) fn parse(text: &str) -> Result<Self, Flaw> {
        // Text copied from a web page may have no-break spaces.
        let text = text.replace('\u{a0}', " ");
        let text = Text(&text);
        // A newer format is named as such, before its new keys are taken for misspellings.
        let version: Version = toml::from_str(text.0).map_err(|error| text.explain(&error))?;
        text.check(version.format, "format", |format| match format {
            FORMAT => Ok(()),
            0 => Err(format!("expected {FORMAT}")),
            _ => Err(format!("this file is in format {format}, and this version of bearing-rul reads format {FORMAT}; update bearing-rul")),
        })?;
        let keys: Keys = toml::from_str(text.0).map_err(|error| text.explain(&error))?;
        let mut bearing = text.bearing(keys.bearing, keys.geometry, keys.orders)?;
        let mut installation = Installation::default();
        let mut own_bearings = Vec::new();
        for keys in keys.bearings {
            let (mount, own) = text.mount(keys)?;
            installation.bearings.push(mount);
            own_bearings.push(own);
        }
        // If every listed bearing has its own, the rig needs none besides.
        if own_bearings.iter().all(Option::is_some) {
            bearing = bearing.or(own_bearings.into_iter().flatten().next());
        }
        let date_order = text.check(keys.date_order, "date_order", |order| order.parse())?;
        for keys in keys.events {
            installation.events.push(text.work(keys, date_order)?);
        }
        installation.healthy_until = text.when(keys.healthy_until, "healthy_until", date_order)?;
        installation.temperature_limit_c =
            text.check(keys.temperature_limit_c, "temperature_limit_c", positive)?;
        let limits = text.check(
            keys.velocity_limits_mm_s,
            "velocity_limits_mm_s",
            |limits| ZoneLimits::new(&limits),
        )?;
        installation.zone_limits =
            limits.or(text.check(keys.machine_class, "machine_class", |class| class.parse())?);
        Ok(Self {
            facts: RigFacts {
                rate_hz: text.check(keys.rate_hz, "rate_hz", positive)?,
                rpm: text.check(keys.rpm, "rpm", positive)?,
                bearing,
                unit: text.check(keys.unit, "unit", |unit| unit.parse())?,
                interval_s: text.check(keys.interval_s, "interval_s", positive)?,
                speed: SpeedFacts {
                    tolerance: text.check(
                        keys.speed_tolerance,
                        "speed_tolerance",
                        SpeedFacts::checked_tolerance,
                    )?,
                    tacho: (keys.tacho).map(|name| {
                        name.as_str()
                            .map_or_else(|| name.to_string(), str::to_owned)
                    }),
                    pulses_per_turn: text.check(
                        keys.pulses_per_turn,
                        "pulses_per_turn",
                        positive,
                    )?,
                },
            },
            date_order,
            installation,
            manifest: keys.manifest,
            channels: keys.channels,
            warnings: Vec::new(),
        })
    }
}

pub(super) fn positive(value: f64) -> Result<f64, &'static str> {
    (value.is_finite() && value > 0.0)
        .then_some(value)
        .ok_or("expected a number above 0")
}

/// The file's text, which turns places in it into line numbers.
pub(super) struct Text<'a>(&'a str);

impl Text<'_> {
    pub(super) fn line_at(&self, offset: usize) -> usize {
        1 + self
            .0
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
    }

    pub(super) fn check<T, U, E: std::fmt::Display>(
        &self,
        value: Option<Spanned<T>>,
        key: &str,
        convert: impl Fn(T) -> Result<U, E>,
    ) -> Result<Option<U>, Flaw> {
        let convert = |value: Spanned<T>| {
            let line = self.line_at(value.span().start);
            convert(value.into_inner()).map_err(|error| Flaw::at(line, format!("{key}: {error}")))
        };
        value.map(convert).transpose()
    }

    fn explain(&self, error: &toml::de::Error) -> Flaw {
        let message = error.message().trim();
        let cause = unknown_key(message).unwrap_or_else(|| {
            let plain = message
                .replace("f64", "a number")
                .replace("u32", "a whole number")
                .replace("field", "key");
            format!("{plain}; write each line as in rpm = 1480.5 or bearing = \"6205\"")
        });
        match error.span() {
            Some(span) => Flaw::at(self.line_at(span.start), cause),
            None => Flaw::new(cause),
        }
    }
}

/// Rewords serde's "unknown field `a`, expected one of `b`, `c`" with the likeliest correction.
fn unknown_key(message: &str) -> Option<String> {
    let mut names = message
        .strip_prefix("unknown field ")?
        .split('`')
        .skip(1)
        .step_by(2);
    let key = names.next()?;
    let known: Vec<&str> = names.collect();
    let likeness = |name: &str| strsim::jaro_winkler(&key.to_lowercase(), name);
    let nearest = match key {
        "fs" | "sample_rate" | "sampling_rate" => Some("rate_hz"),
        "speed" => Some("rpm"),
        _ => (known
            .iter()
            .copied()
            .filter(|name| likeness(name) > LEAST_LIKENESS))
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b))),
    };
    Some(match nearest.filter(|name| known.contains(name)) {
        Some(name) => format!("unknown key `{key}`; did you mean `{name}`?"),
        None if known.contains(&"format") => {
            format!("unknown key `{key}`; the keys are {}", known.join(", "))
        }
        None => format!(
            "unknown key `{key}` in a table whose keys are {}; other keys go above the first [table]",
            known.join(", ")
        ),
    })
}
