//! One measuring point: its channels, its own times, and which of its readings belong to the trend.

use serde::{Deserialize, Serialize};

use super::absence::Absence;
use super::clock::{Clock, Pace};
use super::context::Context;
use super::entry::{Entry, PerChannel};
use super::heat::{Thermometer, USUAL_LIMIT_C};
use super::layout::Layout;
use super::normal::{DAY_S, Margins};
use super::sensor::{LASTING, Loudness, Sensor};
use super::standstill::{FEW, Gait, Heard, Standstill, WEEKEND_S, is_stated_to_run};
use super::{Concern, Defect, Duty, Measurement, Moment, Settings, Skip};

/// A series is short, and each of its readings must count, up to this many.
const SHORT: usize = 24;
/// A test rig is read more often than this, and never stands for as long.
const RIG_INTERVAL_S: f64 = 900.0;
/// A machine that runs for a reading or two at a time has started once it has leapt this often, and
/// in this share of its readings.
const BRIEF_RUNS: (usize, f64) = (6, 0.02);
/// A leap holds while the level keeps this share of it.
const KEPT: f64 = 0.4;
/// A point has at most this many thermometers.
const MOST_THERMOMETERS: usize = 16;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Point {
    pub(super) name: Option<String>,
    pub(super) layout: Layout,
    /// The machine's channel for each of the layout's.
    pub(super) channels: Vec<usize>,
    pub(super) clock: Clock,
    /// The clock's time when the machine's operating time was 0.
    pub(super) origin_s: Option<f64>,
    pub(super) absence: Absence,
    pub(super) standstill: Standstill,
    /// The usable readings, and the clock's time at the first.
    pub(super) readings: usize,
    pub(super) first_s: f64,
    /// The latest entries in a row that say that those before were no part of the run.
    dissent: Vec<Entry<'static>>,
    /// What is known of the standstill if they are a start, and how many leaps there have been.
    start: Option<Standstill>,
    leaps: usize,
    /// The leap with which the run begins, if it might also have been a sudden failure, and
    /// whether that doubt stands until the machine stops.
    leapt: Option<(Moment, bool)>,
    thermometers: Vec<Thermometer>,
}

/// Of the entries before the latest, only those in `held` are part of the point's run.
pub(super) struct Dissent {
    pub(super) reason: Skip,
    pub(super) held: Vec<Entry<'static>>,
    /// What the point had before it began anew.
    pub(super) channels: Vec<usize>,
    pub(super) clock: Clock,
}

impl Point {
    pub(super) fn new(name: Option<String>) -> Self {
        Self {
            name,
            ..Self::default()
        }
    }

    fn age_s(&self) -> f64 {
        self.clock.operating_s() - self.first_s
    }

    /// A test rig never stops, is read often, and counts its times from its start.
    fn in_service(&self, settings: &Settings) -> bool {
        /// A time beyond this is a Unix time.
        const DATED_S: f64 = 1e9;
        self.standstill.has_stopped
            || self.clock.usual_s() >= RIG_INTERVAL_S
            || settings.epoch.is_some()
            || self.clock.latest_s() > Some(DATED_S)
    }

    /// The channels that have a signal and a past.
    pub(super) fn hear<'a>(
        &self,
        measurement: &'a Measurement,
        places: &[usize],
        sensors: &'a [Sensor],
    ) -> PerChannel<Heard<'a>> {
        let hear = |(channel, &place): (&'a super::measurement::ChannelMeasurement, &usize)| {
            Some(Heard {
                sensor: &sensors[*self.channels.get(place)?],
                channel,
                signal: channel.signal.as_ref().ok()?,
            })
        };
        measurement
            .channels
            .iter()
            .zip(places)
            .filter_map(hear)
            .collect()
    }

    pub(super) fn context(
        &self,
        now: Moment,
        duty: Duty,
        heard: &[Heard],
        settings: &Settings,
    ) -> Context {
        let (in_service, age_s) = (self.in_service(settings), self.age_s());
        let is_starting = self.start.is_some() && self.standstill.was_hushed(heard, age_s);
        Context {
            now,
            duty,
            pace: match self.readings {
                _ if self.clock.is_slow() => Pace::Slow,
                ..SHORT => Pace::Short,
                _ => Pace::Dense,
            },
            interval_s: self.clock.step_s(),
            in_service,
            margins: if in_service {
                settings.margins
            } else {
                Margins::TEST_RIG
            },
            is_vouched: settings.vouches_for(now.time_s),
            is_hushed: is_starting || self.standstill.is_hushed(heard, age_s),
        }
    }

    /// Whether the readings so far turn out to be of a standstill, or of another layout than the
    /// rest. Left in, they would be normal. The point then begins anew.
    pub(super) fn reconsider(
        &mut self,
        entry: &Entry,
        duty: Duty,
        sensors: &[Sensor],
        settings: &Settings,
    ) -> Option<Dissent> {
        let running = entry
            .record()
            .as_ref()
            .ok()
            .filter(|one| !duty.stands() && !one.is_zero());
        let Some((reason, needed)) =
            running.and_then(|one| self.doubt(one, duty, sensors, settings))
        else {
            (self.dissent, self.start) = Default::default();
            return None;
        };
        self.dissent.push(entry.kept());
        if self.dissent.len() < needed {
            return None;
        }
        let (measurement, first) = (running?, &self.dissent[0]);
        let heard = self.hear(
            measurement,
            &self.layout.places(measurement).unwrap_or_default(),
            sensors,
        );
        let is_sure =
            self.readings <= FEW + needed || self.standstill.was_hushed(&heard, self.age_s());
        let at = Moment {
            index: first.index,
            time_s: first.time_s,
            ..Moment::default()
        };
        let fresh = Self {
            absence: Absence::after_standstill(self.age_s()),
            leapt: (self.start.is_some() && !is_sure).then(|| (at, self.age_s() > WEEKEND_S)),
            standstill: self.start.take().unwrap_or_default(),
            ..Self::new(self.name.clone())
        };
        let mut before = std::mem::replace(self, fresh);
        if reason == Skip::Standstill {
            (self.layout, self.channels) = (before.layout, before.channels.clone());
        }
        before.dissent.pop();
        Some(Dissent {
            reason,
            held: before.dissent,
            channels: before.channels,
            clock: before.clock,
        })
    }

    /// Why the readings so far would be left out, and how many in a row must say so.
    fn doubt(
        &mut self,
        measurement: &Measurement,
        duty: Duty,
        sensors: &[Sensor],
        settings: &Settings,
    ) -> Option<(Skip, usize)> {
        let first = self
            .dissent
            .first()
            .and_then(|first| first.record().as_ref().ok());
        let Ok(places) = self.layout.places(measurement) else {
            let own = Layout::of(measurement);
            if first.is_some_and(|first| own.places(first).is_err()) {
                self.dissent.clear();
            }
            self.start = None;
            let reason = own.places(&self.layout.example()).err()?;
            return (self.readings <= FEW).then_some((reason, self.readings + 1));
        };
        let holds = first.filter(|_| self.start.is_some()).is_some_and(|first| {
            let mut both = first
                .signals()
                .zip(measurement.signals())
                .filter_map(|(a, b)| a.zip(b));
            both.all(|(first, now)| now.level() > KEPT * first.level())
        });
        if !holds {
            let (heard, past) = (
                self.hear(measurement, &places, sensors),
                (self.age_s(), self.readings),
            );
            let start = self
                .standstill
                .start(&heard, duty, past, self.in_service(settings));
            self.start = Some(start.filter(|_| settings.min_rms.is_none())?);
            self.dissent.clear();
            self.leaps += 1;
        }
        let recurs =
            self.leaps >= BRIEF_RUNS.0 && self.leaps as f64 >= BRIEF_RUNS.1 * self.readings as f64;
        Some((Skip::Standstill, if recurs { 1 } else { LASTING }))
    }

    /// Each channel's defect, or the reason why the whole reading is left out.
    pub(super) fn admit(
        &mut self,
        measurement: &Measurement,
        (places, duty): (&[usize], Duty),
        sensors: &mut [Sensor],
        min_rms: Option<f64>,
    ) -> Result<PerChannel<Option<Defect>>, Skip> {
        let heard = self.hear(measurement, places, sensors);
        let loudness: PerChannel<Loudness> = (heard.iter())
            .map(|one| one.sensor.loudness(duty, one.signal, min_rms))
            .collect();
        let is_stated = is_stated_to_run(measurement, duty);
        let all_dead = !heard.is_empty() && loudness.iter().all(|&one| one == Loudness::Dead);
        let gait = match min_rms {
            Some(_) if all_dead && duty.running != Some(true) => return Err(Skip::UnderMinRms),
            Some(_) => Gait::Runs,
            None => self.standstill.gait(&heard, &loudness, duty, is_stated),
        };
        self.standstill.has_run |= !heard.is_empty() && (is_stated || gait == Gait::Stands);
        if gait == Gait::Stands {
            self.standstill.learn(&heard);
            return Err(Skip::Standstill);
        }
        drop(heard);
        let mut loudness = (loudness.into_iter()).map(|one| {
            if gait == Gait::Idles {
                Loudness::Low
            } else {
                one
            }
        });
        let defects: PerChannel<Option<Defect>> = (measurement.channels.iter().zip(places))
            .map(|(channel, &place)| match &channel.signal {
                Ok(signal) => sensors[self.channels[place]].inspect(
                    signal,
                    measurement.samples,
                    loudness.next()?,
                ),
                Err(defect) => Some(defect.clone()),
            })
            .collect();
        match defects.first() {
            Some(Some(first)) if defects.iter().all(Option::is_some) => {
                Err(Skip::NoSignal(first.clone()))
            }
            _ => Ok(defects),
        }
    }

    /// Takes a reading that was left out. Gives whether the machine has now stood for long.
    pub(super) fn skip(&mut self, time_s: f64, skip: &Skip) -> bool {
        self.leapt = self.leapt.filter(|_| !skip.is_standstill());
        self.absence.push(time_s, skip, self.clock.is_slow());
        self.standstill.has_stopped |= self.absence.stood_s(time_s) >= Some(RIG_INTERVAL_S);
        self.absence.stood_s(time_s) >= Some(DAY_S)
    }

    /// Takes a usable reading. Gives the machine's operating time, which was `operating_s` so far.
    pub(super) fn count(&mut self, time_s: f64, operating_s: f64) -> f64 {
        self.absence.end(time_s);
        if self.readings == 0 {
            self.first_s = self.clock.operating_s();
        }
        self.readings += 1;
        self.leapt = self
            .leapt
            .filter(|&(_, stands)| stands || self.readings <= SHORT);
        let origin_s = *self
            .origin_s
            .get_or_insert(self.clock.operating_s() - operating_s);
        operating_s.max(self.clock.operating_s() - origin_s)
    }

    pub(super) fn feel(
        &mut self,
        measurement: &Measurement,
        context: &Context,
        settings: &Settings,
    ) {
        let limit_c = (settings.installation.temperature_limit_c).unwrap_or(USUAL_LIMIT_C);
        let stands = context.duty.stands() || self.absence.stood_s(context.now.time_s).is_some();
        for (name, celsius) in &measurement.temperatures_c {
            let is_new = self.thermometers.iter().all(|one| one.name != *name);
            if is_new && self.thermometers.len() < MOST_THERMOMETERS {
                self.thermometers.push(Thermometer::new(name));
            }
            if let Some(own) = self.thermometers.iter_mut().find(|one| one.name == *name) {
                own.push(*celsius, limit_c, context, stands);
            }
        }
    }

    pub(super) fn celsius(&self) -> Option<f64> {
        (self.thermometers.iter().map(Thermometer::celsius))
            .filter(|celsius| celsius.is_finite())
            .reduce(f64::max)
    }

    pub(super) fn renew_thermometers(&mut self) {
        self.thermometers.iter_mut().for_each(Thermometer::renew);
    }

    /// What is amiss with it as a whole, when the machine's latest reading is of `time_s`.
    pub(super) fn concerns(&self, time_s: f64) -> impl Iterator<Item = Concern> {
        let silent_s = self.clock.latest_s().map(|latest_s| time_s - latest_s);
        let overdue = silent_s.filter(|&for_s| self.clock.is_overdue(for_s));
        let own = [
            (overdue.map(|for_s| Concern::Overdue { for_s })).or_else(|| self.absence.concern()),
            self.leapt.map(|(at, _)| Concern::StartedUp { at }),
        ];
        (own.into_iter().flatten()).chain(self.thermometers.iter().filter_map(Thermometer::concern))
    }
}
