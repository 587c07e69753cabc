//! A saved monitor of format 1, which had one point and a reference from its first readings.
//!
//! Its bytes are read twice: as a monitor of today, whose new fields take their defaults, and as
//! the outline here, which holds what those are made from.

use serde::Deserialize;

use super::absence::Absence;
use super::clock::Clock;
use super::detector::Percent;
use super::layout::Layout;
use super::level::{LevelTrend, Wear};
use super::normal::{Indicator, Normal, States};
use super::point::Point;
use super::{Moment, Monitor};
use crate::recent::Recent;
use crate::stored::{self, Flaw};
use crate::vocabulary::gauge::Gauge;

#[derive(Deserialize)]
struct Outline {
    course: Course,
}

#[derive(Deserialize)]
struct Course {
    layout: Option<Layout>,
    clock: Clock,
    origin_s: Option<f64>,
    absence: Absence,
    sensors: Vec<Sensor>,
}

#[derive(Deserialize)]
struct Sensor {
    health: Health,
}

#[derive(Deserialize)]
struct Health {
    level: Level,
}

#[derive(Deserialize)]
struct Level {
    regimes: Regimes,
    detector: Detector,
    recent: Vec<f64>,
    is_wear: bool,
}

#[derive(Deserialize)]
struct Regimes {
    regimes: Vec<Regime>,
}

#[derive(Deserialize)]
struct Regime {
    offset: f64,
}

#[derive(Deserialize)]
struct Detector {
    cusum: Cusum,
    percent: Option<Percent>,
    rises: Recent<5>,
}

#[derive(Deserialize)]
struct Cusum {
    reference: Vec<f64>,
    excursion: Option<(Moment, bool)>,
}

#[inline]
pub(super) fn restore(bytes: &[u8]) -> Result<Monitor, Flaw> {
    let (mut monitor, Outline { course: old }): (Monitor, _) =
        (stored::decode(1, bytes)?, stored::decode(1, bytes)?);
    let (course, layout) = (&mut monitor.course, old.layout.unwrap_or_default());
    let latest = course.status.latest;
    let mut point = Point::new(None);
    (point.channels, course.channels) = (
        (0..layout.channels.len()).collect(),
        layout.channels.clone(),
    );
    (point.layout, point.clock, point.absence) = (layout, old.clock, old.absence);
    (point.origin_s, point.first_s) = (old.origin_s, old.origin_s.unwrap_or(0.0));
    point.readings = latest.map_or(0, |latest| latest.position + 1);
    for ((sensor, old), (name, unit)) in course
        .sensors
        .iter_mut()
        .zip(old.sensors)
        .zip(&course.channels)
    {
        let age_s = latest.map_or(0.0, |latest| latest.operating_s - sensor.born.operating_s);
        sensor.installed = Some(sensor.born).filter(|born| born.position > 0);
        sensor.has_samples = monitor.measurer.is_some();
        if !sensor.has_samples {
            sensor.quantity = Gauge::named(name, *unit).quantity;
        }
        resume(&mut sensor.health.level, old.health.level, age_s);
    }
    for (slot, channel) in course.status.channels.iter_mut().enumerate() {
        channel.slot = Some(slot);
    }
    course.points = vec![point];
    Ok(monitor)
}

/// Normal is the reference in each state that the machine had shown.
fn resume(level: &mut LevelTrend, old: Level, age_s: f64) {
    let Detector {
        cusum,
        percent,
        rises,
    } = old.detector;
    let in_state =
        |state: &Regime| Vec::from_iter(cusum.reference.iter().map(|value| value + state.offset));
    let values: Vec<f64> = old.regimes.regimes.iter().flat_map(in_state).collect();
    let onset = (percent.as_ref()).map_or(cusum.excursion.map(|(start, _)| start), Percent::onset);
    level.wear = onset.filter(|_| old.is_wear).map(|onset| Wear {
        onset,
        is_confirmed: false,
    });
    level.indicator = Indicator::resume(
        Normal::of(&values, age_s),
        &old.recent,
        level.wear.is_some(),
    );
    (level.states, level.percent) = (States::resume(rises), percent);
}
