//! A verdict for each bearing, from the channels that are its axes.

use serde::{Deserialize, Serialize};

use super::entry::PerChannel;
use super::outlook::{Outlook, Sighting};
use super::sensor::Sensor;
use super::{Alarm, BearingStatus, Moment, Settings, Signal, State};
use crate::bearing::Fault;
use crate::forecast::RulDistribution;
use crate::forecast::wear::Beside;
use crate::plant::installation::Place;
use crate::vocabulary::gauge::Quantity;

/// A channel or a bearing takes the lead only by this factor, so that the verdict does not flap.
const LEAD: f64 = 1.25;
/// A copy of a line may cross its threshold this many snapshots before the line itself.
const ONSET_SLACK: usize = 3;

/// One bearing's followed channels, and the forecast of its present life.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Life {
    pub(super) place: Place,
    outlook: Outlook,
    pub(super) status: BearingStatus,
    /// When the alarm that stands was raised.
    raised: Option<Moment>,
}

impl Life {
    pub(super) fn new(place: Place) -> Self {
        Self {
            status: BearingStatus {
                name: place.name.clone(),
                channels: place.channels.clone(),
                channel: place.channels[0],
                state: State::Healthy,
                fault: Fault::None,
                second_fault: None,
                onset: None,
                severity: 0.0,
                forecast: None,
                as_of: None,
                transmitted_from: None,
                installed: None,
                beside: Beside::default(),
            },
            place,
            outlook: Outlook::default(),
            raised: None,
        }
    }

    /// The same bearing, heard by other channels.
    pub(super) fn at(mut self, place: Place) -> Self {
        (self.status.name, self.status.channels) = (place.name.clone(), place.channels.clone());
        Self { place, ..self }
    }

    pub(super) fn remaining_life(&self, settings: &Settings) -> Option<RulDistribution> {
        self.status.forecast?;
        self.outlook.remaining_life(settings)
    }

    /// The alarm that stands, as one that ends `now`.
    pub(super) fn alarm(&self, now: Moment, replaced: bool) -> Option<Alarm> {
        Some(Alarm {
            channel: self.status.channel,
            fault: self.status.fault,
            onset: self.status.onset,
            raised: self.raised?,
            ended: now,
            replaced,
        })
    }

    /// The bearing by its own channels alone. Without a reading of the channel that shows the
    /// damage, the forecast stays what it was.
    fn judge(
        &mut self,
        now: Moment,
        sensors: &[Sensor],
        signals: &[Option<&Signal>],
        settings: &Settings,
    ) {
        let (channels, before) = (&self.place.channels, &self.status);
        let severity = |&channel: &usize| sensors[channel].health.severity();
        let is_of = |channel: usize, quantity| sensors[channel].quantity == quantity;
        let shows = |channel: usize| sensors[channel].health.finding.is_some();
        let accelerations = || {
            channels
                .iter()
                .filter(|&&one| is_of(one, Quantity::Acceleration))
        };
        // Beside an acceleration, a velocity tells of the bearing only if it alone shows damage.
        let tells = |&one: &usize| {
            let is_sole = shows(one) && !accelerations().any(|&other| shows(other));
            !is_of(one, Quantity::Velocity) || accelerations().next().is_none() || is_sole
        };
        let telling = channels.iter().copied().filter(tells);
        let damaged = telling.clone().filter(|&one| shows(one));
        let leader = (before.fault != Fault::None).then_some(before.channel);
        let source = lead(damaged, leader, |channel| severity(&channel));
        let heard = channels
            .iter()
            .copied()
            .find(|&one| sensors[one].last_good.is_some());
        let channel = source.or(heard).unwrap_or(channels[0]);
        let (sensor, severity) = (
            &sensors[channel],
            telling.map(|one| severity(&one)).fold(0.0, f64::max),
        );
        let is_read = match source {
            Some(source) => signals[source].is_some(),
            None => channels.iter().any(|&one| signals[one].is_some()),
        };
        let (mut forecast, mut as_of) = (before.forecast, before.as_of);
        let beside = beside(channels.iter().map(|&one| &sensors[one]));
        if is_read {
            let sighting = Sighting {
                now: now.since(sensor.born),
                severity,
                beside,
                source: source.zip(sensor.health.finding),
                signals,
            };
            (forecast, as_of) = (self.outlook.push(&sighting, settings), Some(now));
        }
        // Another axis may name what the loudest cannot.
        let faults = std::iter::once(&channel)
            .chain(channels)
            .filter_map(|&one| Some(sensors[one].health.finding?.fault));
        let status = &mut self.status;
        status.state = match forecast {
            _ if source.is_none() => State::Healthy,
            Some(forecast)
                if forecast.failure_probability > settings.risk
                    && self.outlook.is_pressing(settings) =>
            {
                State::Critical
            }
            _ => State::Damaged,
        };
        status.fault =
            (faults.min_by_key(|&fault| fault == Fault::Unspecific)).unwrap_or(Fault::None);
        status.second_fault = sensor.health.second_fault();
        status.onset = sensor.finding().and_then(|(_, onset)| onset);
        (status.channel, status.severity, status.beside) = (channel, severity, beside);
        (status.forecast, status.as_of) = (forecast, as_of);
        (status.transmitted_from, status.installed) = (None, sensor.installed);
    }

    /// Whether its signs are a copy of `source`'s: a line of the same frequency, weaker and no older.
    fn echoes(&self, source: &Life) -> bool {
        let start = |life: &Life| life.status.onset.map_or(0, |onset| onset.position);
        self.status.fault == source.status.fault
            && self
                .place
                .shares_line_with(&source.place, self.status.fault)
            && LEAD * self.status.severity < source.status.severity
            && start(self) + ONSET_SLACK >= start(source)
    }
}

/// Its level is that of its accelerations, if it has any.
fn beside<'a>(sensors: impl Iterator<Item = &'a Sensor> + Clone) -> Beside {
    let levels = sensors.clone().filter_map(Sensor::absolute_level);
    let first = levels
        .clone()
        .min_by_key(|level| level.0.quantity != Quantity::Acceleration);
    let alike = levels.filter(|level| first.is_some_and(|first| first.0 == level.0));
    let is_second = first.is_some_and(|first| first.0.quantity != Quantity::Velocity);
    let velocities = sensors
        .clone()
        .filter(|one| is_second && one.quantity == Quantity::Velocity);
    Beside {
        level: alike.max_by(|a, b| a.1.total_cmp(&b.1)),
        celsius: sensors.filter_map(|one| one.celsius).reduce(f64::max),
        velocity_rise: velocities.map(|one| one.health.severity()).reduce(f64::max),
    }
}

/// Judges every bearing after a usable snapshot, and adds the alarms that end. Gives the most urgent.
pub(super) fn judge(
    (lives, ended): (&mut [Life], &mut Vec<Alarm>),
    leader: Option<usize>,
    now: Moment,
    (sensors, signals): (&[Sensor], &[Option<&Signal>]),
    settings: &Settings,
) -> Option<usize> {
    let mut standing = PerChannel::new();
    for (number, life) in lives.iter_mut().enumerate() {
        standing.extend(life.alarm(now, false).map(|alarm| (number, alarm)));
        life.judge(now, sensors, signals, settings);
    }
    let damaged = (0..lives.len()).filter(|&one| lives[one].status.fault != Fault::None);
    let source = lead(damaged, leader, |one| lives[one].status.severity);
    for number in 0..lives.len() {
        let heard = source.filter(|&source| lives[number].echoes(&lives[source]));
        let Life { status, raised, .. } = &mut lives[number];
        if heard.is_some() {
            (status.state, status.fault, status.onset) = (State::Healthy, Fault::None, None);
            (
                status.second_fault,
                status.forecast,
                status.transmitted_from,
            ) = (None, None, heard);
        }
        *raised = (status.state != State::Healthy).then(|| raised.unwrap_or(now));
    }
    for &(number, alarm) in &standing {
        let status = &lives[number].status;
        if status.state == State::Healthy && status.transmitted_from.is_none() {
            ended.push(alarm);
        }
    }
    let state = |one: usize| lives[one].status.state;
    let worst = (0..lives.len())
        .map(state)
        .max()
        .filter(|&state| state != State::Healthy);
    let urgent = (0..lives.len()).filter(|&one| Some(state(one)) == worst);
    lead(urgent, leader, |one| lives[one].status.severity)
}

/// The most severe of `candidates`, or the `leader` so far if none is clearly worse.
fn lead(
    candidates: impl Iterator<Item = usize>,
    leader: Option<usize>,
    severity: impl Fn(usize) -> f64,
) -> Option<usize> {
    let rank = |&one: &usize| severity(one) * if leader == Some(one) { LEAD } else { 1.0 };
    candidates.min_by(|a, b| rank(b).total_cmp(&rank(a)))
}
