//! The tables of `rig.toml`: a bearing's dimensions or orders, `[[bearings]]` and `[[events]]`.

use serde::Deserialize;
use toml::{Spanned, Value};

use super::facts::Bearing;
use super::installation::{Mount, When, Work};
use super::located::{Text, positive};
use crate::bearing::{FaultOrders, Geometry};
use crate::vocabulary::date::Date;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::stamp::{DateOrder, Stamp};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct GeometryKeys {
    elements: u32,
    element_diameter: f64,
    pitch_diameter: f64,
    angle_deg: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OrderKeys {
    bpfo: f64,
    bpfi: f64,
    bsf: f64,
    ftf: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct MountKeys {
    name: Option<String>,
    channels: Spanned<Vec<Value>>,
    bearing: Option<Spanned<Value>>,
    geometry: Option<Spanned<GeometryKeys>>,
    orders: Option<Spanned<OrderKeys>>,
    shaft_ratio: Option<Spanned<f64>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct WorkKeys {
    kind: Spanned<String>,
    date: Option<Spanned<Value>>,
    time_s: Option<f64>,
    bearing: Option<String>,
    machine: Option<Value>,
}

/// A text, or a bare number or date as it was written.
fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Datetime(date) => date.to_string(),
        other => other.to_string(),
    }
}

fn date_of(value: &Value, order: Option<DateOrder>) -> Result<Date, &'static str> {
    let stamp = Stamp::parse(plain(value).as_bytes());
    (stamp.and_then(|stamp| Date::from_unix(stamp.unix_s(order)?, stamp.zone)))
        .ok_or("expected a date such as 2025-03-24 or 2025-03-24 14:05")
}

impl Text<'_> {
    pub(super) fn bearing(
        &self,
        name: Option<Spanned<Value>>,
        geometry: Option<Spanned<GeometryKeys>>,
        orders: Option<Spanned<OrderKeys>>,
    ) -> Result<Option<Bearing>, Flaw> {
        let given = [
            self.check(name, "bearing", |name| {
                Bearing::from_catalogue(&plain(&name))
            })?,
            self.check(geometry, "[geometry]", |keys| {
                Geometry::new(
                    keys.elements,
                    keys.element_diameter,
                    keys.pitch_diameter,
                    keys.angle_deg,
                )
                .map(Bearing::from_geometry)
            })?,
            self.check(orders, "[orders]", |keys| {
                FaultOrders::new(keys.bpfo, keys.bpfi, keys.bsf, keys.ftf).map(Bearing::from_orders)
            })?,
        ];
        if given.iter().flatten().count() > 1 {
            return Err(Flaw::new(
                "the bearing is given more than once; keep one of bearing, [geometry] and [orders]",
            ));
        }
        Ok(given.into_iter().flatten().next())
    }

    pub(super) fn mount(&self, keys: MountKeys) -> Result<(Mount, Option<Bearing>), Flaw> {
        let bearing = self.bearing(keys.bearing, keys.geometry, keys.orders)?;
        let channels = self.check(Some(keys.channels), "channels", |channels| {
            match channels.is_empty() {
                true => Err("name at least one, by its number from 1 or its name"),
                false => Ok(channels.iter().map(plain).collect()),
            }
        })?;
        let mount = Mount {
            name: keys.name,
            channels: channels.unwrap_or_default(),
            orders: bearing.as_ref().map(|bearing| bearing.orders),
            shaft_ratio: self
                .check(keys.shaft_ratio, "shaft_ratio", positive)?
                .unwrap_or(1.0),
        };
        Ok((mount, bearing))
    }

    pub(super) fn when(
        &self,
        value: Option<Spanned<Value>>,
        key: &str,
        order: Option<DateOrder>,
    ) -> Result<Option<When>, Flaw> {
        self.check(value, key, |value| match value {
            Value::Integer(time_s) => Ok(When::Seconds(time_s as f64)),
            Value::Float(time_s) if time_s.is_finite() => Ok(When::Seconds(time_s)),
            date => date_of(&date, order).map(When::Date),
        })
    }

    pub(super) fn work(&self, keys: WorkKeys, order: Option<DateOrder>) -> Result<Work, Flaw> {
        let line = self.line_at(keys.kind.span().start);
        let kind = keys
            .kind
            .get_ref()
            .parse()
            .map_err(|cause| Flaw::at(line, format!("kind: {cause}")))?;
        let date = self.check(keys.date, "date", |date| date_of(&date, order))?;
        let time_s = keys.time_s.filter(|time_s| time_s.is_finite());
        if date.is_some() == time_s.is_some() {
            return Err(Flaw::at(
                line,
                "an event needs a date, or else time_s: the seconds from the first snapshot",
            ));
        }
        Ok(Work {
            kind,
            date,
            time_s,
            bearing: keys.bearing,
            machine: keys.machine.as_ref().map(plain),
        })
    }
}
