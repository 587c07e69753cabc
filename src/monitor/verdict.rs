//! The machine's status, from what its points, channels and bearings know.

use super::bearings::Life;
use super::course::Course;
use super::sensor::LASTING;
use super::{Attention, ChannelStatus, Concern, Moment, Role, Settings, State, Velocity};
use crate::bearing::Fault;
use crate::diagnosis::Symptom;

impl Course {
    fn followed(&self) -> impl Iterator<Item = usize> {
        (self.lives.iter()).flat_map(|life| life.place.channels.iter().copied())
    }

    fn velocity(&self, settings: &Settings) -> Option<(usize, Velocity)> {
        let velocities = (self.followed())
            .filter_map(|channel| Some((channel, self.sensors[channel].velocity(settings)?)));
        velocities.max_by(|a, b| a.1.rms_mm_s.total_cmp(&b.1.rms_mm_s))
    }

    /// All but the attention. `slots` has each channel's place in the latest measurement.
    pub(super) fn summarize(&mut self, now: Moment, slots: &[Option<usize>], settings: &Settings) {
        // Each field is set in its place, since a reading of levels costs little more than this.
        self.status.bearings.truncate(self.lives.len());
        for (number, life) in self.lives.iter().enumerate() {
            match self.status.bearings.get_mut(number) {
                Some(known) => known.assign(&life.status),
                None => self.status.bearings.push(life.status.clone()),
            }
        }
        self.status.channels.clear();
        for (channel, &slot) in slots.iter().enumerate() {
            let own = self.channel_status(channel, slot);
            self.status.channels.push(own);
        }
        let working = self
            .followed()
            .map(|channel| &self.sensors[channel])
            .filter(|one| one.is_working());
        self.status.learning_s = working.filter_map(|one| one.learning_s).reduce(f64::max);
        self.status.velocity = self.velocity(settings).map(|(_, velocity)| velocity);
        self.status.severity =
            (self.lives.iter().map(|life| life.status.severity)).fold(0.0, f64::max);
        (self.status.latest, self.status.skipped) = (Some(now), None);
        if let Some(shown) = self.shown() {
            let (status, shown) = (&mut self.status, &self.lives[shown].status);
            (status.state, status.fault, status.channel) =
                (shown.state, shown.fault, shown.channel);
            (status.onset, status.forecast) = (shown.onset, shown.forecast);
            status.rising =
                (self.sensors[shown.channel].health.finding).is_some_and(|one| one.rising);
        }
    }

    /// The bearing that the verdict is about. Of sound ones, the one that may fail first.
    pub(super) fn shown(&self) -> Option<usize> {
        let risk = |&one: &usize| {
            (self.lives[one].status.forecast).map_or(0.0, |own| own.failure_probability)
        };
        let heard = (0..self.lives.len()).filter(|&one| self.lives[one].status.as_of.is_some());
        let sound = || heard.min_by(|a, b| risk(b).total_cmp(&risk(a)));
        (self.leader.or_else(sound)).or((!self.lives.is_empty()).then_some(0))
    }

    pub(super) fn attention(&self, time_s: f64, settings: &Settings) -> Vec<Attention> {
        let is_bare = self
            .followed()
            .all(|channel| !self.sensors[channel].has_samples);
        let few = (self.status.latest)
            .filter(|_| is_bare && self.points.iter().all(|point| point.readings < LASTING));
        let mut all = Vec::from_iter(few.map(|_| Concern::TooFewLevels.on(None)));
        for point in &self.points {
            (point.concerns(time_s)).for_each(|concern| all.push(concern.at(point.name.clone())));
        }
        for life in &self.lives {
            all.append(&mut self.attention_of(life));
        }
        let excessive = self.status.velocity.filter(Velocity::is_excessive);
        let excessive = excessive.and_then(|_| self.velocity(settings));
        all.extend(excessive.map(|(channel, velocity)| Concern::Velocity(velocity).on(channel)));
        if !is_bare {
            all.extend(self.conditions(settings));
        }
        all
    }

    /// Of each kind, that of the channel which shows it most.
    fn conditions(&self, settings: &Settings) -> impl Iterator<Item = Attention> {
        let mut all = Vec::new();
        for channel in self
            .followed()
            .filter(|&channel| self.sensors[channel].is_working())
        {
            let sensor = &self.sensors[channel];
            let excessive = sensor.velocity(settings).filter(Velocity::is_excessive);
            let own = sensor
                .health
                .symptoms(excessive.map(|velocity| velocity.rms_mm_s));
            all.extend(
                own.into_iter()
                    .map(|(shaft_hz, symptom)| (channel, shaft_hz, symptom)),
            );
        }
        Symptom::keep_gravest(&mut all);
        (all.into_iter())
            .map(|(channel, shaft_hz, symptom)| Concern::Part { symptom, shaft_hz }.on(channel))
    }

    fn attention_of(&self, life: &Life) -> Vec<Attention> {
        let channels = life.place.channels.iter();
        let mut own = Vec::new();
        for &channel in channels.clone() {
            self.sensors[channel].concerns(|concern| own.push(concern.on(channel)));
        }
        if own.is_empty() {
            return own;
        }
        // One axis that could have shown a fault is enough, and so is one that does.
        let is_blind = |one: &Attention| matches!(one.concern, Concern::CannotJudge(_));
        let read = channels.filter(|&&channel| self.sensors[channel].is_read());
        let is_sound = life.status.state == State::Healthy;
        let mut keep = is_sound && own.iter().filter(|one| is_blind(one)).count() >= read.count();
        own.retain(|one| !is_blind(one) || std::mem::take(&mut keep));
        // Its axes move together, so the one that has moved most speaks for all. Under an alarm, a rise is no news.
        let weight = |one: &Attention| {
            Some((
                !matches!(one.concern, Concern::VelocityRise { .. }),
                one.concern.factor()?.ln().abs(),
            ))
        };
        let most = (own.iter().filter(|one| weight(one).is_some()))
            .filter(|one| is_sound || matches!(one.concern, Concern::SuddenRise { .. }))
            .max_by(|a, b| {
                weight(a)
                    .partial_cmp(&weight(b))
                    .unwrap_or(std::cmp::Ordering::Equal)
            })
            .cloned();
        own.retain(|one| weight(one).is_none() || Some(one) == most.as_ref());
        own
    }

    fn channel_status(&self, channel: usize, slot: Option<usize>) -> ChannelStatus {
        let sensor = &self.sensors[channel];
        let bearing = (self.lives.iter()).position(|life| life.place.channels.contains(&channel));
        let finding = bearing.and(sensor.finding());
        let role = match (bearing.zip(finding))
            .map(|(bearing, _)| (bearing, &self.lives[bearing].status))
        {
            Some((_, status)) if status.transmitted_from.is_some() => Role::Transmitted,
            Some((bearing, _)) if Some(bearing) != self.leader => Role::Separate,
            Some((_, status)) if status.channel == channel => Role::Source,
            Some(_) => Role::SameBearing,
            None if bearing.is_some() && sensor.is_read() => Role::Quiet,
            None => Role::NotFollowed,
        };
        ChannelStatus {
            role,
            fault: finding.map_or(Fault::None, |(finding, _)| finding.fault),
            onset: finding.and_then(|(_, onset)| onset),
            severity: sensor.health.severity(),
            defect: slot.and(sensor.defect.clone()).map(|(defect, _)| defect),
            clipped: slot.is_some() && sensor.clipped,
            slot,
            band: sensor.health.level.band(),
        }
    }
}
