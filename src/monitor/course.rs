//! The stages that each snapshot passes: admission, the clock, each channel, each bearing.

use serde::{Deserialize, Serialize};

use super::absence::Absence;
use super::admission::{Layout, admit};
use super::bearings::{self, Life};
use super::clock::{Clock, Pace};
use super::opening::{FEW, FalseStart};
use super::sensor::{LASTING, Sensor};
use super::{
    Alarm, Attention, ChannelStatus, Concern, Defect, Entry, Measurement, Moment, Planned, Role,
    Settings, Signal, Skip, State, Status, Velocity,
};
use crate::bearing::Fault;
use crate::forecast::RulDistribution;
use crate::recording::{Event, Unit};

/// A series is short, and each of its readings must count, up to this many.
const SHORT: usize = 24;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Course {
    layout: Option<Layout>,
    clock: Clock,
    /// The clock's time at the first usable snapshot.
    origin_s: Option<f64>,
    absence: Absence,
    /// The leap with which the run begins, if it might also have been a sudden failure.
    leapt: Option<Moment>,
    sensors: Vec<Sensor>,
    lives: Vec<Life>,
    /// The damaged bearing that the verdict is about.
    leader: Option<usize>,
    ended: Vec<Alarm>,
    /// The attention as of the latest usable snapshot.
    attention: Vec<Attention>,
    status: Status,
}

impl Course {
    pub(super) fn after(start: &FalseStart) -> Self {
        let stood = start.reason == Skip::Standstill;
        let stood_s = start
            .held
            .first()
            .filter(|_| stood)
            .map_or(0.0, |first| first.time_s - start.since_s);
        Self {
            absence: Absence::after_standstill(stood_s),
            leapt: (start.held.first().filter(|_| stood && start.count > FEW)).map(|first| {
                Moment {
                    index: first.index,
                    time_s: first.time_s,
                    ..Moment::default()
                }
            }),
            ..Self::default()
        }
    }

    pub(super) fn status(&self) -> &Status {
        &self.status
    }

    pub(super) fn ended_alarms(&self) -> &[Alarm] {
        &self.ended
    }

    pub(super) fn is_overdue(&self, silent_s: f64) -> bool {
        self.clock.is_overdue(silent_s)
    }

    pub(super) fn channels(&self) -> &[(String, Option<Unit>)] {
        self.layout.as_ref().map_or(&[], |layout| &layout.channels)
    }

    pub(super) fn remaining_life(&self, settings: &Settings) -> Option<RulDistribution> {
        self.shown()?.remaining_life(settings)
    }

    /// Takes the events that are due out of `events`, once a snapshot of the running machine comes.
    pub(super) fn push(
        &mut self,
        entry: &Entry,
        events: &mut Vec<Planned>,
        settings: &Settings,
    ) -> &Status {
        let due = events.partition_point(|planned| planned.0 <= entry.time_s);
        let admitted = self.admit(entry, &events[..due], settings);
        let standing = admitted.as_ref().is_err_and(Skip::is_standstill);
        let clock_s = self.clock.push(entry.time_s, standing, settings.pause_s);
        match admitted {
            Err(skip) => {
                self.leapt = self.leapt.filter(|_| !standing);
                let absent = self.absence.push(entry.time_s, &skip, self.clock.is_slow());
                let absent = absent.map(|concern| concern.on(None));
                self.status.attention = absent.into_iter().chain(self.attention.clone()).collect();
                self.status.skipped = Some(skip);
            }
            Ok((measurement, defects)) => {
                let now = Moment {
                    index: entry.index,
                    time_s: entry.time_s,
                    operating_s: clock_s - *self.origin_s.get_or_insert(clock_s),
                    position: self.status.latest.map_or(0, |latest| latest.position + 1),
                };
                self.absence.end(now.time_s);
                events
                    .drain(..due)
                    .for_each(|planned| self.apply(&planned, now, settings));
                self.judge(now, measurement, defects, settings);
            }
        }
        &self.status
    }

    fn admit<'a>(
        &mut self,
        entry: &'a Entry,
        due: &[Planned],
        settings: &Settings,
    ) -> Result<(&'a Measurement, Vec<Option<Defect>>), Skip> {
        let measurement = entry.record.as_ref().map_err(Skip::clone)?;
        if measurement.duty.stands() {
            return Err(Skip::DeclaredStandstill);
        }
        if measurement.is_zero() && measurement.duty.running.is_none() {
            return Err(Skip::Standstill);
        }
        let layout = self.layout.get_or_insert_with(|| Layout::of(measurement));
        match layout.check(measurement) {
            // New sensors may well have another unit or rate.
            Err(Skip::Unit { .. } | Skip::Rate { .. }) if !due.is_empty() => {
                *layout = Layout::of(measurement)
            }
            other => other?,
        }
        if self.sensors.is_empty() {
            let names: Vec<&str> = layout
                .channels
                .iter()
                .map(|(name, _)| name.as_str())
                .collect();
            let places = settings
                .installation
                .places(&names, settings.orders)
                .into_iter();
            let places =
                places.filter_map(|place| place.keeping(|channel| settings.follows(channel)));
            self.lives = places.map(Life::new).collect();
            self.sensors = vec![Sensor::new(settings.rule, Moment::default()); names.len()];
        }
        // After work on a bearing its level may be any, but for that of a standstill.
        let renewed = self
            .lives
            .iter()
            .filter(|life| due.iter().any(|one| concerns(one, life)));
        for &channel in renewed.flat_map(|life| &life.place.channels) {
            self.sensors[channel].expect_change();
        }
        Ok((
            measurement,
            admit(&mut self.sensors, measurement, settings.min_rms)?,
        ))
    }

    fn apply(&mut self, planned: &Planned, now: Moment, settings: &Settings) {
        for life in self.lives.iter_mut().filter(|life| concerns(planned, life)) {
            for &channel in &life.place.channels {
                match planned.1 {
                    Event::BearingReplaced => {
                        self.sensors[channel] = Sensor::new(settings.rule, now)
                    }
                    Event::SensorRemounted | Event::Normal => {
                        self.sensors[channel].remount(settings.rule)
                    }
                    Event::Lubricated => {}
                }
            }
            if planned.1 == Event::BearingReplaced {
                self.ended.extend(life.alarm(now, true));
                *life = Life::new(life.place.clone());
            }
        }
    }

    fn judge(
        &mut self,
        now: Moment,
        measurement: &Measurement,
        defects: Vec<Option<Defect>>,
        settings: &Settings,
    ) {
        let (slow, mut signals) = (self.clock.is_slow(), Vec::<Option<&Signal>>::new());
        for (channel, (sensor, defect)) in self.sensors.iter_mut().zip(defects).enumerate() {
            let signal = measurement.signal(channel).filter(|_| defect.is_none());
            if let Some(signal) = signal {
                sensor.push(
                    now,
                    measurement.duty,
                    signal,
                    match now.since(sensor.born).position {
                        _ if slow => Pace::Slow,
                        ..SHORT => Pace::Short,
                        _ => Pace::Dense,
                    },
                );
            } else if let Some(defect) = defect {
                sensor.miss(defect);
            }
            signals.push(signal.filter(|_| settings.follows(channel)));
        }
        let (leader, ended) = bearings::judge(
            &mut self.lives,
            self.leader,
            now,
            (&self.sensors, &signals),
            settings,
        );
        self.leader = leader;
        self.ended.extend(ended);

        let followed = || self.lives.iter().flat_map(|life| &life.place.channels);
        let velocities = followed()
            .filter_map(|&channel| Some((channel, self.sensors[channel].velocity(settings)?)));
        let velocity = velocities.max_by(|a, b| a.1.rms_mm_s.total_cmp(&b.1.rms_mm_s));
        let mut status = Status {
            severity: self
                .lives
                .iter()
                .map(|life| life.status.severity)
                .fold(0.0, f64::max),
            latest: Some(now),
            attention: self.attend(now, &signals, velocity),
            bearings: self.lives.iter().map(|life| life.status.clone()).collect(),
            velocity: velocity.map(|(_, velocity)| velocity),
            ..Status::default()
        };
        if let Some(Life { status: shown, .. }) = self.shown() {
            (status.state, status.fault, status.channel) =
                (shown.state, shown.fault, shown.channel);
            (status.onset, status.forecast) = (shown.onset, shown.forecast);
            status.rising = self.sensors[shown.channel]
                .health
                .finding
                .is_some_and(|one| one.rising);
        }
        status.channels = (0..signals.len())
            .map(|channel| self.channel_status(channel, signals[channel].is_some()))
            .collect();
        self.attention.clone_from(&status.attention);
        self.status = status;
    }

    /// The bearing that the verdict is about. Of sound ones, the one that may fail first.
    fn shown(&self) -> Option<&Life> {
        let risk = |life: &Life| {
            life.status
                .forecast
                .map_or(0.0, |one| one.failure_probability)
        };
        let heard = self.lives.iter().filter(|life| life.status.as_of.is_some());
        let sound = || {
            heard
                .min_by(|a, b| risk(b).total_cmp(&risk(a)))
                .or(self.lives.first())
        };
        self.leader.map(|leader| &self.lives[leader]).or_else(sound)
    }

    fn attend(
        &self,
        now: Moment,
        signals: &[Option<&Signal>],
        velocity: Option<(usize, Velocity)>,
    ) -> Vec<Attention> {
        let only_levels = signals.iter().flatten().all(|one| one.waveform.is_none());
        let of_machine = [
            (only_levels && now.position + 1 < LASTING).then_some(Concern::TooFewLevels),
            (self.leapt.filter(|_| now.position < SHORT)).map(|at| Concern::StartedUp { at }),
        ];
        let of_channels = self.lives.iter().flat_map(|life| {
            let own = life.place.channels.iter().flat_map(|&channel| {
                let concerns = self.sensors[channel].concerns(self.clock.is_slow());
                concerns.into_iter().map(move |concern| concern.on(channel))
            });
            let mut own: Vec<Attention> = own.collect();
            // One axis that could have shown a fault is enough, and so is one that does.
            let is_blind = |one: &Attention| matches!(one.concern, Concern::CannotJudge(_));
            let read = life
                .place
                .channels
                .iter()
                .filter(|&&channel| signals[channel].is_some());
            let mut keep = own.iter().filter(|one| is_blind(one)).count() >= read.count()
                && life.status.state == State::Healthy;
            own.retain(|one| !is_blind(one) || std::mem::take(&mut keep));
            own
        });
        let excessive = velocity.filter(|(_, velocity)| velocity.is_excessive());
        (of_machine
            .into_iter()
            .flatten()
            .map(|concern| concern.on(None)))
        .chain(of_channels)
        .chain(excessive.map(|(channel, velocity)| Concern::Velocity(velocity).on(channel)))
        .collect()
    }

    fn channel_status(&self, channel: usize, is_read: bool) -> ChannelStatus {
        let sensor = &self.sensors[channel];
        let bearing = self
            .lives
            .iter()
            .position(|life| life.place.channels.contains(&channel));
        let finding = bearing.and(sensor.finding());
        let role = match bearing
            .zip(finding)
            .map(|(bearing, _)| (bearing, &self.lives[bearing].status))
        {
            Some((_, status)) if status.transmitted_from.is_some() => Role::Transmitted,
            Some((bearing, _)) if Some(bearing) != self.leader => Role::Separate,
            Some((_, status)) if status.channel == channel => Role::Source,
            Some(_) => Role::SameBearing,
            None if is_read => Role::Quiet,
            None => Role::NotFollowed,
        };
        ChannelStatus {
            role,
            fault: finding.map_or(Fault::None, |(finding, _)| finding.fault),
            onset: finding.and_then(|(_, onset)| onset),
            severity: sensor.health.severity(),
            defect: sensor.defect.clone().map(|(defect, _)| defect),
            clipped: sensor.clipped,
        }
    }
}

fn concerns((_, _, bearing): &Planned, life: &Life) -> bool {
    bearing
        .as_ref()
        .is_none_or(|name| life.place.is_called(name))
}
