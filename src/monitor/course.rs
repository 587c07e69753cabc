//! The stages that each snapshot passes: its point, each channel, each bearing.

use serde::{Deserialize, Serialize};

use super::bearings::{self, Life};
use super::entry::{Entry, PerChannel, Planned};
use super::level::Company;
use super::point::{Dissent, Point};
use super::sensor::Sensor;
use super::standstill::is_stated_to_run;
use super::{Alarm, Defect, Duty, Measurement, Moment, Settings, Signal, Skip, State, Status};
use crate::forecast::RulDistribution;
use crate::plant::installation::{Event, Installation, Mount};
use crate::vocabulary::gauge::Quantity;
use crate::vocabulary::unit::Unit;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Course {
    pub(super) points: Vec<Point>,
    /// The point of the latest snapshot, which also takes the files that could not be read.
    latest_point: usize,
    /// The name and the unit of every point's channels, in the order in which they first came.
    pub(super) channels: Vec<(String, Option<Unit>)>,
    pub(super) sensors: Vec<Sensor>,
    pub(super) lives: Vec<Life>,
    /// The damaged bearing that the verdict is about.
    pub(super) leader: Option<usize>,
    ended: Vec<Alarm>,
    /// The time of the first usable reading.
    pub(super) began_s: Option<f64>,
    /// What readings of a duty alone have said. It holds for those that state none.
    told: Duty,
    pub(super) status: Status,
}

/// A usable reading: for each of its channels, the place in its point and the defect.
#[derive(Default)]
struct Admitted {
    places: PerChannel<usize>,
    defects: PerChannel<Option<Defect>>,
}

impl Course {
    pub(super) fn ended_alarms(&self) -> &[Alarm] {
        &self.ended
    }

    pub(super) fn is_overdue(&self, silent_s: f64) -> bool {
        (self.points.iter()).any(|point| point.clock.is_overdue(silent_s))
    }

    pub(super) fn remaining_life(&self, settings: &Settings) -> Option<RulDistribution> {
        self.lives[self.shown()?].remaining_life(settings)
    }

    /// Whether the entry shows that those before it were no part of the run. The course has then
    /// begun anew. A machine of several points keeps its past, and only that point begins anew.
    pub(super) fn reconsider(&mut self, entry: &Entry, settings: &Settings) -> Option<Dissent> {
        let number = self.point_of(entry);
        if entry.record().as_ref().is_ok_and(Measurement::is_aside) {
            return None;
        }
        let duty = self.duty_of(entry);
        let start = self.points[number].reconsider(entry, duty, &self.sensors, settings)?;
        if self.points.len() == 1 {
            let mut point = self.points.remove(0);
            (point.layout, point.channels) = Default::default();
            *self = Self {
                points: vec![point],
                told: self.told,
                ..Self::default()
            };
            return Some(start);
        }
        self.points[number].clock = start.clock;
        (start.channels.into_iter())
            .for_each(|channel| self.sensors[channel] = Sensor::new(settings.rule));
        None
    }

    fn point_of(&mut self, entry: &Entry) -> usize {
        let name = entry
            .record()
            .as_ref()
            .map(|measurement| &measurement.point);
        let known = match name {
            Ok(name) => self.points.iter().position(|point| point.name == *name),
            Err(_) => (!self.points.is_empty()).then_some(self.latest_point),
        };
        // Until its first reading, the first point is whichever comes.
        if known.is_none()
            && self.points.len() == 1
            && self.channels.is_empty()
            && self.points[0].name.is_none()
        {
            self.points.clear();
        }
        self.latest_point = known.unwrap_or_else(|| {
            (self.points).push(Point::new(name.ok().cloned().flatten()));
            self.points.len() - 1
        });
        self.latest_point
    }

    fn duty_of(&self, entry: &Entry) -> Duty {
        (entry.record().as_ref()).map_or(self.told, |measurement| measurement.duty.or(self.told))
    }

    /// Takes the events that are due out of `events`, once a snapshot of the running machine comes.
    pub(super) fn push(&mut self, entry: &Entry, events: &mut Vec<Planned>, settings: &Settings) {
        let (number, duty) = (self.point_of(entry), self.duty_of(entry));
        let due = events.partition_point(|planned| planned.0 <= entry.time_s);
        let aside = entry.record().as_ref().ok().filter(|one| one.is_aside());
        let admitted = match aside {
            Some(measurement) => self.admit_aside(measurement),
            None => self.admit(number, entry, &events[..due], settings),
        };
        let latest = self.status.latest;
        let mut now = Moment {
            index: entry.index,
            time_s: entry.time_s,
            operating_s: latest.map_or(0.0, |latest| latest.operating_s),
            position: latest.map_or(0, |latest| latest.position + 1),
        };
        if aside.is_none() {
            let (point, standing) = (
                &mut self.points[number],
                admitted.as_ref().is_err_and(Skip::is_standstill),
            );
            point.clock.push(entry.time_s, standing, settings.pause_s);
            match &admitted {
                Ok(_) => {
                    self.began_s.get_or_insert(entry.time_s - now.operating_s);
                    now.operating_s = point.count(entry.time_s, now.operating_s);
                    (events.drain(..due)).for_each(|planned| self.apply(&planned, now, settings));
                }
                Err(skip) if point.skip(entry.time_s, skip) => {
                    (point.channels.iter())
                        .for_each(|&channel| self.sensors[channel].health.level.rest());
                }
                Err(_) => {}
            }
        }
        let record = entry.record().as_ref();
        if let Some(measurement) = record.ok().filter(|one| !one.temperatures_c.is_empty()) {
            let context = self.points[number].context(now, duty, &[], settings);
            self.points[number].feel(measurement, &context, settings);
        }
        match (record, admitted) {
            (Ok(measurement), Ok(admitted)) => {
                self.judge(now, (measurement, duty), admitted, settings)
            }
            (Err(skip), _) => self.status.skipped = Some(skip.clone()),
            (_, Err(skip)) => self.status.skipped = Some(skip),
        }
        self.status.attention = self.attention(entry.time_s, settings);
    }

    /// A reading of a duty or of temperatures alone changes no verdict on a bearing.
    fn admit_aside(&mut self, measurement: &Measurement) -> Result<Admitted, Skip> {
        self.told = measurement.duty.or(self.told);
        match self.status.skipped.clone().filter(Skip::is_standstill) {
            _ if self.told.stands() => Err(Skip::DeclaredStandstill),
            Some(standstill) => Err(standstill),
            None if self.status.latest.is_none() => Err(Skip::NoSignal(Defect::Missing)),
            None => Ok(Admitted::default()),
        }
    }

    fn admit(
        &mut self,
        number: usize,
        entry: &Entry,
        due: &[Planned],
        settings: &Settings,
    ) -> Result<Admitted, Skip> {
        let (measurement, duty) = (
            entry.record().as_ref().map_err(Skip::clone)?,
            self.duty_of(entry),
        );
        let point = &mut self.points[number];
        let mut places = point.layout.places(measurement);
        if duty.stands() {
            let heard = point.hear(measurement, &places.unwrap_or_default(), &self.sensors);
            point.standstill.learn(&heard);
            return Err(Skip::DeclaredStandstill);
        }
        if measurement.is_zero() && !is_stated_to_run(measurement, duty) {
            return Err(Skip::Standstill);
        }
        // New sensors may well have another unit or rate.
        let is_other = matches!(places, Err(Skip::Unit { .. } | Skip::Rate { .. }));
        if point.channels.is_empty() || (is_other && !due.is_empty()) {
            point.layout.adopt(measurement);
            for (&channel, (_, unit)) in point.channels.iter().zip(&point.layout.channels) {
                self.channels[channel].1 = *unit;
            }
            places = point.layout.places(measurement);
        }
        let places = places?;
        self.add_channels(number, measurement, &places, settings);
        // After work on a bearing its level may be any, but for that of a standstill.
        for life in &self.lives {
            if due
                .iter()
                .any(|one| one.1 != Event::Lubricated && concerns(one, life))
            {
                (life.place.channels.iter())
                    .for_each(|&channel| self.sensors[channel].expect_change());
            }
        }
        let point = &mut self.points[number];
        let defects = point.admit(
            measurement,
            (&places, duty),
            &mut self.sensors,
            settings.min_rms,
        )?;
        Ok(Admitted { places, defects })
    }

    fn add_channels(
        &mut self,
        number: usize,
        measurement: &Measurement,
        places: &[usize],
        settings: &Settings,
    ) {
        let (point, before) = (&mut self.points[number], self.channels.len());
        for (own, &place) in measurement.channels.iter().zip(places) {
            if place >= point.channels.len() {
                point.layout.channels.push((own.name.clone(), own.unit));
                point.channels.push(self.channels.len());
                let name = (point.name.as_ref())
                    .map_or(own.name.clone(), |point| format!("{point} {}", own.name));
                self.channels.push((name.trim().to_owned(), own.unit));
                self.sensors.push(Sensor::new(settings.rule));
            }
            self.sensors[point.channels[place]].describe(own, measurement.samples > 0);
        }
        if self.channels.len() > before {
            self.group(settings);
        }
    }

    /// The rig's bearings with a point's name standing for its channels, and then one for each point.
    pub(super) fn installation(&self, settings: &Settings) -> (Installation, Vec<Mount>) {
        let numbers =
            |point: &Point| Vec::from_iter(point.channels.iter().map(|one| (one + 1).to_string()));
        let mut listed = settings.installation.clone();
        for mount in &mut listed.bearings {
            let spell_out = |name: &String| {
                let is_called = |point: &&Point| {
                    point
                        .name
                        .as_ref()
                        .is_some_and(|own| own.eq_ignore_ascii_case(name))
                };
                self.points
                    .iter()
                    .find(is_called)
                    .map_or(vec![name.clone()], numbers)
            };
            mount.channels = mount.channels.iter().flat_map(spell_out).collect();
        }
        let own = self
            .points
            .iter()
            .filter(|point| point.name.is_some())
            .map(|point| Mount {
                name: point.name.clone(),
                channels: numbers(point),
                orders: None,
                shaft_ratio: 1.0,
            });
        (listed, own.collect())
    }

    /// Sorts the channels into bearings. One that is known keeps its past.
    pub(super) fn group(&mut self, settings: &Settings) {
        let names: Vec<&str> = self
            .channels
            .iter()
            .map(|(name, _)| name.as_str())
            .collect();
        let (mut installation, of_points) = self.installation(settings);
        installation.bearings.extend(of_points);
        let places = installation.places(&names, settings.orders).into_iter();
        let mut before = std::mem::take(&mut self.lives);
        let leader = self.leader.map(|leader| before[leader].status.channel);
        for place in places.filter_map(|place| place.keeping(|channel| settings.follows(channel))) {
            let known =
                (before.iter()).position(|life| place.channels.contains(&life.status.channel));
            self.lives.push(match known {
                Some(known) => before.remove(known).at(place),
                None => Life::new(place),
            });
        }
        let holds =
            |life: &Life| leader.is_some_and(|channel| life.place.channels.contains(&channel));
        self.leader = self.lives.iter().position(holds);
    }

    fn apply(&mut self, planned: &Planned, now: Moment, settings: &Settings) {
        for life in self.lives.iter_mut().filter(|life| concerns(planned, life)) {
            for &channel in &life.place.channels {
                self.sensors[channel].undergo(planned.1, now, settings.rule);
            }
            if planned.1 == Event::BearingReplaced {
                self.ended.extend(life.alarm(now, true));
                *life = Life::new(life.place.clone());
            }
            let is_its = |point: &&mut Point| {
                point
                    .channels
                    .iter()
                    .any(|one| life.place.channels.contains(one))
            };
            if planned.1 != Event::Lubricated {
                self.points
                    .iter_mut()
                    .filter(is_its)
                    .for_each(Point::renew_thermometers);
            }
        }
    }

    fn judge(
        &mut self,
        now: Moment,
        (measurement, duty): (&Measurement, Duty),
        admitted: Admitted,
        settings: &Settings,
    ) {
        let point = &self.points[self.latest_point];
        let context = point.context(
            now,
            duty,
            &point.hear(measurement, &admitted.places, &self.sensors),
            settings,
        );
        let mut signals = PerChannel::from_elem(None::<&Signal>, self.sensors.len());
        let celsius = point.celsius();
        let mut slots = PerChannel::from_elem(None, self.sensors.len());
        for (slot, defect) in admitted.defects.into_iter().enumerate() {
            let channel = self.points[self.latest_point].channels[admitted.places[slot]];
            let company = self.company(channel);
            let (sensor, signal) = (
                &mut self.sensors[channel],
                measurement.signal(slot).filter(|_| defect.is_none()),
            );
            if let Some(signal) = signal {
                sensor.push(&context, signal, company);
                sensor.celsius = celsius;
            } else if let Some(defect) = defect {
                sensor.miss(defect, now);
            }
            (slots[channel], signals[channel]) =
                (Some(slot), signal.filter(|_| settings.follows(channel)));
        }
        self.leader = bearings::judge(
            (&mut self.lives, &mut self.ended),
            self.leader,
            now,
            (&self.sensors, &signals),
            settings,
        );
        self.summarize(now, &slots, settings);
        self.points[self.latest_point].standstill.has_run |= self.status.state != State::Healthy;
    }

    /// A bearing shows first in acceleration. Velocity alone points to the rotor or the mounting.
    fn company(&self, channel: usize) -> Company {
        let is_velocity = self.sensors[channel].quantity == Quantity::Velocity;
        let life = self
            .lives
            .iter()
            .find(|life| is_velocity && life.place.channels.contains(&channel));
        let beside = life
            .iter()
            .flat_map(|life| &life.place.channels)
            .map(|&one| &self.sensors[one]);
        let working =
            beside.filter(|one| one.quantity == Quantity::Acceleration && one.is_working());
        Company {
            is_velocity,
            is_alone: (working
                .map(|one| !one.health.level.has_risen())
                .reduce(|a, b| a && b))
            .unwrap_or(false),
            ..Company::default()
        }
    }
}

fn concerns((_, _, bearing): &Planned, life: &Life) -> bool {
    (bearing.as_ref()).is_none_or(|name| life.place.is_called(name))
}
