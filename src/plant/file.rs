//! `rig.toml`.

use std::path::{Path, PathBuf};
use std::sync::PoisonError;

use serde::Deserialize;
use toml::Spanned;

use super::drivetrain::{BeltKeys, BladeKeys, GearKeys, MotorKeys};
use super::facts::{Remembered, RigFacts, RigRequest};
use super::installation::{Installation, ZoneLimits};
use super::located::{Text, positive};
use super::mapping::Mapping;
use super::speed::SpeedFacts;
use super::tables::{GeometryKeys, MountKeys, OrderKeys, WorkKeys};
use crate::vocabulary::encoding::read_to_string;
use crate::vocabulary::error::{Flaw, ReadError};
use crate::vocabulary::stamp::Calendar;

const FORMAT: u32 = 1;

#[derive(Debug, Default)]
pub(crate) struct RigFile {
    pub(crate) facts: RigFacts,
    pub(crate) calendar: Calendar,
    pub(crate) mapping: Mapping,
    /// Relative to the rig file.
    pub(crate) manifest: Option<PathBuf>,
    pub(crate) channels: Vec<String>,
    pub(crate) installation: Installation,
    pub(crate) warnings: Vec<String>,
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
    time_zone: Option<Spanned<String>>,
    mapping: Option<Spanned<Mapping>>,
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
    motor: Option<MotorKeys>,
    #[serde(default)]
    gears: Vec<GearKeys>,
    #[serde(default)]
    belts: Vec<BeltKeys>,
    #[serde(default)]
    blades: Vec<BladeKeys>,
}

impl RigFile {
    /// Reads the file that is asked for, else the `rig.toml` in `folder` if there is one.
    pub(crate) fn load(request: &RigRequest, folder: &Path) -> Result<Self, ReadError> {
        let beside = folder.join("rig.toml");
        let Some(path) = (request.file.as_deref()).or(beside.exists().then_some(&beside)) else {
            return Ok(Self::default());
        };
        let fresh = read_to_string(path).and_then(|(text, warning)| {
            let mut file = Self::parse(&text)?;
            (file.warnings).extend(warning.map(|warning| format!("{}, {warning}", path.display())));
            Ok((file, text))
        });
        let mut memory = (request.memory.as_ref())
            .map(|memory| memory.lock().unwrap_or_else(PoisonError::into_inner));
        let mut file = match fresh.map_err(|flaw| flaw.of(path)) {
            Ok((file, text)) => {
                if let Some(memory) = &mut memory {
                    memory.insert(path.to_owned(), Remembered { text, error: None });
                }
                file
            }
            Err(error) => {
                let Some(known) = memory.as_mut().and_then(|memory| memory.get_mut(path)) else {
                    return Err(error);
                };
                known.error = Some(error.to_string());
                Self::parse(&known.text).map_err(|_| error)?
            }
        };
        file.manifest = file
            .manifest
            .map(|manifest| path.with_file_name("").join(manifest));
        Ok(file)
    }

    pub(crate) fn parse(text: &str) -> Result<Self, Flaw> {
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
        installation.drivetrain =
            text.drivetrain(keys.motor, keys.gears, keys.belts, keys.blades)?;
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
            calendar: Calendar {
                order: date_order,
                zone: text.check(keys.time_zone, "time_zone", |zone| zone.parse())?,
            },
            mapping: (text.check(keys.mapping, "[mapping]", |mapping| {
                mapping.check().map(|()| mapping)
            })?)
            .unwrap_or_default(),
            installation,
            manifest: keys.manifest,
            channels: keys.channels,
            warnings: Vec::new(),
        })
    }
}
