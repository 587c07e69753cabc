//! A machine's levels in calendar time, each beside its normal. Reports and the page draw the same [`Mark`]s.

mod figure;
mod sketch;
mod spectra;

use serde::{Deserialize, Serialize};

use crate::monitor::{Attention, Measurement, Monitor, Skip, State, Status};
use crate::pipeline::Run;
use crate::plant::installation::{Event, ZoneLimits};
use crate::prose::names;
use crate::vocabulary::date::{Date, later};
use crate::vocabulary::unit::Unit;

pub(crate) use figure::{NAME, Trend, event, event_name};
pub(crate) use sketch::Sketch;
pub(crate) use spectra::{Taken, spectra};

/// What a trend shows of one snapshot, as it was known then. The history stores the fields by their places.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub(crate) time_s: f64,
    /// `None` for a snapshot that was left out.
    operating_s: Option<f64>,
    stands: bool,
    /// A channel of each damaged bearing.
    alarms: Vec<usize>,
    /// The channel of each attention, if it has one.
    attention: Vec<Option<usize>>,
    hottest_c: Option<f32>,
    /// The point of a reading that has no values.
    aside: Option<String>,
    pub(crate) values: Vec<Value>,
}

/// One channel of a [`Mark`].
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Value {
    pub(crate) channel: usize,
    /// The place in the measurement of a channel that has a waveform.
    pub(crate) slot: Option<usize>,
    pub(crate) level: f32,
    /// The bottom and the top of normal, and the limit.
    band: Option<[f32; 3]>,
    severity: f32,
    mm_s: Option<f32>,
    /// Its bearing's remaining life at 5, 50 and 95 %, if it is the channel nearest to the damage.
    life_s: Option<[f32; 3]>,
}

impl Mark {
    pub(crate) fn of(time_s: f64, measurement: Option<&Measurement>, status: &Status) -> Self {
        let usable = measurement.filter(|_| status.skipped.is_none());
        let value = |channel: usize| {
            let (signal, own) = (status.reading(usable?, channel)?, &status.channels[channel]);
            let bearing = status.bearings.iter().find(|one| one.channel == channel);
            let life_s = bearing
                .and_then(|bearing| bearing.forecast)
                .map(|forecast| {
                    let life = forecast.rul_s;
                    [life.p05, life.p50, life.p95].map(|one| one.unwrap_or(f64::INFINITY) as f32)
                });
            Some(Value {
                channel,
                slot: own.slot.filter(|_| signal.waveform.is_some()),
                level: signal.level() as f32,
                band: own.band,
                severity: own.severity as f32,
                mm_s: signal.velocity.as_ref().map(|one| one.mm_s as f32),
                life_s,
            })
        };
        let values: Vec<Value> = (0..status.channels.len()).filter_map(value).collect();
        let damaged = (status.bearings.iter()).filter(|one| one.state != State::Healthy);
        let hottest_c = usable.and_then(Measurement::hottest_c);
        Self {
            time_s,
            operating_s: usable.and(status.latest).map(|now| now.operating_s),
            stands: status.skipped.as_ref().is_some_and(Skip::is_standstill),
            alarms: damaged.map(|bearing| bearing.channel).collect(),
            attention: status.attention.iter().map(Attention::channel).collect(),
            hottest_c: hottest_c.map(|celsius| celsius as f32),
            aside: measurement
                .filter(|_| values.is_empty())
                .and_then(|one| one.point.clone()),
            values,
        }
    }

    /// One for each snapshot, usable or not.
    pub(crate) fn all_of(run: &Run) -> Vec<Self> {
        let mut usable = run.usable.indices.iter().zip(&run.measurements).peekable();
        let snapshots = run.snapshots.iter().zip(run.all_statuses());
        let mut marks = Vec::new();
        for (index, (snapshot, status)) in snapshots.enumerate() {
            let measurement = usable.next_if(|(own, _)| **own == index);
            marks.push(Self::of(
                snapshot.time_s,
                measurement.map(|one| one.1),
                status,
            ));
        }
        marks
    }

    pub(crate) fn value(&self, channel: usize) -> Option<&Value> {
        self.values.iter().find(|value| value.channel == channel)
    }

    pub(crate) fn has_alarm(&self) -> bool {
        !self.alarms.is_empty()
    }

    /// Whether the machine had neither an alarm nor attention.
    pub(crate) fn is_calm(&self) -> bool {
        !self.has_alarm() && self.attention.is_empty()
    }
}

/// Work on a machine: its time, what was done, and to which bearing if not to all.
pub(crate) type Done = (f64, Event, Option<String>);

/// What a trend must know of its machine. Channels count from 0.
#[derive(Clone)]
pub(crate) struct Subject {
    pub(crate) epoch: Option<Date>,
    /// The time of its latest snapshot.
    pub(crate) end_s: f64,
    /// Whether that is of a standstill, and no other point ran at its time.
    pub(crate) stands: bool,
    pub(crate) channels: Vec<(String, Option<Unit>)>,
    /// The channel that the verdict speaks of, or else its attention.
    pub(crate) lead: usize,
    /// Those that have attention.
    pub(crate) noticed: Vec<usize>,
    pub(crate) works: Vec<Done>,
    zone_limits: Option<ZoneLimits>,
}

impl Subject {
    pub(crate) fn of(monitor: &Monitor) -> Self {
        let (settings, status) = (monitor.settings(), monitor.status());
        let noticed = Vec::from_iter(status.attention.iter().filter_map(Attention::channel));
        let works = settings.installation.events.iter().map(|work| {
            let time_s = work.time_s(settings.epoch.unwrap_or_default());
            (time_s, work.kind, work.bearing.clone())
        });
        Self {
            epoch: settings.epoch,
            end_s: monitor.latest_s().unwrap_or(0.0),
            stands: status.skipped.as_ref().is_some_and(Skip::is_standstill)
                && status.latest.map(|one| one.time_s) < monitor.latest_s(),
            channels: monitor.channels().to_vec(),
            lead: *(noticed.first().filter(|_| status.state == State::Healthy))
                .unwrap_or(&status.channel),
            noticed,
            works: works.collect(),
            zone_limits: settings.zone_limits(),
        }
    }

    pub(crate) fn date(&self, time_s: f64) -> Option<Date> {
        later(self.epoch, Some(time_s))
    }

    pub(crate) fn name(&self, channel: usize) -> String {
        let own = self.channels.get(channel).map_or("", |one| &one.0);
        names::capitalized(&names::channel(channel + 1, own))
    }

    fn unit(&self, channel: usize) -> Option<Unit> {
        self.channels.get(channel)?.1
    }
}
