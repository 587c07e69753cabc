//! The engine: one machine's snapshots in, one at a time, and its state and forecast out.
//!
//! A [`Measurer`] turns samples into a small [`Measurement`]. That is pure, so it can run on many
//! snapshots at once. A [`Monitor`] takes the measurements in time order. It sees one at a time, so
//! it cannot look ahead, and a push costs the same however long the history is.
//!
//! ```
//! use bearing_rul::bearing::Geometry;
//! use bearing_rul::model::Random;
//! use bearing_rul::monitor::{Monitor, Settings, State};
//! use bearing_rul::recording::Rig;
//!
//! let rig = Rig::new(12_800.0, 1480.0, Geometry::new(9, 7.94, 39.04, 0.0)?.orders());
//! let mut monitor = Monitor::new(rig, Settings::default())?;
//! let mut random = Random::new(1);
//! for hour in 0..10 {
//!     let simulated: Vec<f32> = (0..12_800).map(|_| random.normal() as f32).collect();
//!     monitor.push(3600.0 * f64::from(hour), 1480.0, &[simulated])?;
//! }
//! let restored = Monitor::restore(&monitor.save())?;
//! assert_eq!(restored.status().state, State::Healthy);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod absence;
mod attention;
mod bearings;
mod broadband;
mod clipping;
mod clock;
mod context;
mod course;
mod detector;
mod duty;
mod entry;
mod error;
mod health;
mod heat;
pub(crate) mod hindsight;
mod layout;
mod level;
mod lines;
mod measure;
mod measurement;
mod migration;
mod normal;
mod outlook;
pub(crate) mod paper;
mod parts;
mod point;
mod sensor;
mod settings;
mod skip;
pub(crate) mod smoothing;
mod standstill;
mod status;
#[cfg(test)]
mod tests;
mod velocity;
mod verdict;
pub(crate) mod wording;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::forecast::RulDistribution;
use crate::order::sort_by_number;
use crate::plant::installation::{Event, Mount};
use crate::plant::rig::Rig;
use crate::stored;

pub use attention::Attention;
pub(crate) use attention::Concern;
pub(crate) use clipping::CLIPPED_SAMPLES;
use course::Course;
pub(crate) use detector::Rule;
pub(crate) use duty::Duty;
use entry::{Entry, Planned};
pub use error::Error;
pub use measure::Measurer;
pub(crate) use measure::{defect_of, live_levels, motion_of, velocity_of};
pub use measurement::Measurement;
pub(crate) use measurement::{Record, Signal, Waveform};
pub(crate) use normal::Margins;
pub use settings::Settings;
pub use skip::{Defect, Skip};
pub use status::{Alarm, BearingStatus, Forecast, Moment, State, Status};
pub(crate) use status::{ChannelStatus, Role};
pub use velocity::Velocity;

/// The version of what [`Monitor::save`] writes.
const FORMAT: u32 = 2;

/// Follows one machine.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Monitor {
    measurer: Option<Measurer>,
    settings: Settings,
    /// The number of snapshots so far, and the time of the latest.
    pushed: usize,
    latest_s: Option<f64>,
    /// The events that no snapshot has passed yet, in time order.
    events: Vec<Planned>,
    course: Course,
}

/// A snapshot has shown that those before it were no part of the run.
pub(crate) struct FalseStart {
    pub(crate) reason: Skip,
    /// The few just before it that had shown the same, and so join the run. Each has its index,
    /// and the status that replaces what was said of it.
    pub(crate) joined: Vec<(usize, Record, Status)>,
}

impl Monitor {
    /// A monitor that has seen nothing.
    ///
    /// # Errors
    /// If no recording of this rig could give a spectrum, or a setting is out of its range.
    pub fn new(rig: Rig, mut settings: Settings) -> Result<Self, Error> {
        (settings.installation, settings.orders) = (rig.installation.clone(), Some(rig.orders));
        Ok(Self {
            measurer: Some(Measurer::new(rig, settings.spectrum.clone())?),
            ..Self::of_levels(settings)?
        })
    }

    /// A monitor without a rig, for [`Measurement::of_levels`]. Levels cannot name the damaged part.
    ///
    /// # Errors
    /// If a setting is out of its range.
    pub fn of_levels(settings: Settings) -> Result<Self, Error> {
        settings.check()?;
        let epoch = settings.epoch.unwrap_or_default();
        let listed = settings.installation.events.iter();
        let mut events: Vec<Planned> = listed
            .map(|work| (work.time_s(epoch), work.kind, work.bearing.clone()))
            .collect();
        sort_by_number(&mut events, |event| event.0);
        Ok(Self {
            measurer: None,
            settings,
            pushed: 0,
            latest_s: None,
            events,
            course: Course::default(),
        })
    }

    /// Measures one snapshot and takes it in. `time_s` counts from any origin, but give Unix time for
    /// a machine in service: frequent readings without it are taken for a test rig's.
    ///
    /// # Errors
    /// As [`Measurer::measure`] and [`Monitor::push_measurement`]. The monitor is then unchanged.
    pub fn push(
        &mut self,
        time_s: f64,
        rpm: f64,
        channels: &[impl AsRef<[f32]>],
    ) -> Result<&Status, Error> {
        let measurement = self
            .measurer()
            .ok_or(Error::NoRig)?
            .measure(rpm, channels)?;
        self.push_measurement(time_s, measurement)
    }

    /// What measures this machine's snapshots, for doing so in parallel. `None` without a rig.
    pub fn measurer(&self) -> Option<&Measurer> {
        self.measurer.as_ref()
    }

    /// Tells of work on the machine at `time_s`, which holds from the next usable snapshot at or
    /// after that time; with NaN, from the very next. `bearing` is a [`BearingStatus::name`]; `None` means all.
    pub fn record(&mut self, time_s: f64, event: Event, bearing: Option<&str>) {
        let time_s = time_s.max(f64::NEG_INFINITY);
        let place = self.events.partition_point(|planned| planned.0 <= time_s);
        self.events
            .insert(place, (time_s, event, bearing.map(str::to_owned)));
    }

    /// Takes in the next snapshot. One that does not belong to the trend, as of a standstill, is
    /// no error: see [`Status::skipped`].
    ///
    /// # Errors
    /// If the time is not finite or lies before the latest one, or [`Settings::channel`] chose one
    /// that no snapshot has had. The monitor is then unchanged.
    pub fn push_measurement(
        &mut self,
        time_s: f64,
        measurement: Measurement,
    ) -> Result<&Status, Error> {
        let count = measurement.channels.len().max(self.channels().len());
        // A standstill has no channels.
        let is_whole = count > 0 && measurement.point.is_none();
        if is_whole && self.settings.channel.is_some_and(|chosen| chosen >= count) {
            return Err(Error::Setting {
                name: "channel",
                range: "one that the snapshots have",
            });
        }
        self.push_record(time_s, &Ok(measurement))?;
        Ok(self.status())
    }

    /// Takes in a snapshot, or the reason why a file gave none.
    pub(crate) fn push_record(
        &mut self,
        time_s: f64,
        record: &Record,
    ) -> Result<Option<FalseStart>, Error> {
        if !time_s.is_finite() || self.latest_s.is_some_and(|latest_s| time_s < latest_s) {
            return Err(Error::Time {
                time_s,
                latest_s: self.latest_s,
            });
        }
        let entry = Entry {
            index: self.pushed,
            time_s,
            record: Cow::Borrowed(record),
        };
        (self.pushed, self.latest_s) = (self.pushed + 1, Some(time_s));
        let dissent = self.course.reconsider(&entry, &self.settings);
        let false_start = dissent.map(|dissent| {
            let join = |held: Entry| {
                self.course.push(&held, &mut self.events, &self.settings);
                (
                    held.index,
                    held.record.into_owned(),
                    self.course.status.clone(),
                )
            };
            FalseStart {
                reason: dissent.reason,
                joined: dissent.held.into_iter().map(join).collect(),
            }
        });
        self.course.push(&entry, &mut self.events, &self.settings);
        Ok(false_start)
    }

    /// What is known after the latest snapshot.
    pub fn status(&self) -> &Status {
        &self.course.status
    }

    /// The whole distribution behind [`Status::forecast`], in seconds of running.
    pub fn remaining_life(&self) -> Option<RulDistribution> {
        self.course.remaining_life(&self.settings)
    }

    /// The alarms that have ended, the earliest first.
    pub fn ended_alarms(&self) -> &[Alarm] {
        self.course.ended_alarms()
    }

    /// What to tell if no snapshot has come for `silent_s`, and that is far longer than usual.
    pub fn overdue(&self, silent_s: f64) -> Option<Attention> {
        (self.course.is_overdue(silent_s)).then(|| Concern::Overdue { for_s: silent_s }.on(None))
    }

    /// The number of snapshots so far, skipped ones included.
    pub fn snapshots(&self) -> usize {
        self.pushed
    }

    /// The share of the time since its first running that the machine has run.
    pub(crate) fn running_share(&self) -> f64 {
        let both = self.status().latest.zip(self.course.began_s);
        let share = both.map(|(latest, began_s)| latest.operating_s / (latest.time_s - began_s));
        share
            .filter(|&share| share > 0.0)
            .map_or(1.0, |share| share.min(1.0))
    }

    pub(crate) fn latest_s(&self) -> Option<f64> {
        self.latest_s
    }

    /// The name and the unit of each channel.
    pub(crate) fn channels(&self) -> &[(String, Option<crate::vocabulary::unit::Unit>)] {
        &self.course.channels
    }

    /// Refuses a rig that names a channel, a point or a bearing that the snapshots do not have.
    pub(crate) fn check_installation(&self) -> Result<(), String> {
        let names: Vec<&str> = self.channels().iter().map(|one| one.0.as_str()).collect();
        let (mut installation, of_points) = self.course.installation(&self.settings);
        let events = std::mem::take(&mut installation.events);
        installation.check(&names)?;
        let is_listed = |channel: &String| {
            let number = channel.parse::<usize>().map_or(0, |number| number - 1);
            installation.mount_of(&names, number).is_some()
        };
        let unlisted = |mut mount: Mount| {
            mount.channels.retain(|channel| !is_listed(channel));
            mount
        };
        let of_points: Vec<Mount> = of_points.into_iter().map(unlisted).collect();
        installation.bearings.extend(of_points);
        installation.events = events;
        installation.check(&names)
    }

    /// Takes over the rig and the settings of another monitor, and keeps what it has learned.
    #[cfg(feature = "cli")]
    pub(crate) fn adopt(&mut self, blank: &Self) {
        (self.measurer, self.settings) = (blank.measurer.clone(), blank.settings.clone());
        self.course.group(&self.settings);
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The whole state, with the rig and the settings. Every later version restores it.
    #[inline]
    pub fn save(&self) -> Vec<u8> {
        stored::encode(FORMAT, self)
    }

    /// The monitor that [`Monitor::save`] saved.
    ///
    /// # Errors
    /// If the bytes are damaged, or come from a later version.
    #[inline]
    pub fn restore(bytes: &[u8]) -> Result<Self, Error> {
        let restored = match stored::decode(FORMAT, bytes) {
            Err(stored::Flaw::Format(1)) => migration::restore(bytes),
            other => other,
        };
        restored.map_err(|flaw| match flaw {
            stored::Flaw::Damaged => Error::DamagedState,
            stored::Flaw::Format(format) => Error::NewerState { format },
        })
    }
}
