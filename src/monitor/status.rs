//! What is known after a snapshot.

use std::mem::take;

use serde::{Deserialize, Serialize};

use super::{Attention, Defect, Measurement, Signal, Skip, Velocity};
use crate::bearing::Fault;
use crate::forecast::Quantiles;
use crate::forecast::wear::Beside;

/// How urgent a machine or a bearing is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// No damage is seen.
    Healthy,
    /// A fault line or the level has risen and stays up, or a clear fault was there from the start.
    Damaged,
    /// Damaged, and likelier to fail within the horizon than the user accepts. In a plant, the
    /// damage has also been seen to grow.
    Critical,
}

impl State {
    /// The name used in JSON and CSV, such as `damaged`.
    pub fn name(self) -> &'static str {
        match self {
            State::Healthy => "healthy",
            State::Damaged => "damaged",
            State::Critical => "critical",
        }
    }
}

/// The place of one snapshot in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moment {
    /// The number of snapshots before it, skipped ones included.
    pub index: usize,
    /// Its time, as it was pushed.
    pub time_s: f64,
    /// The running time since the first usable snapshot, without pauses and standstills.
    pub operating_s: f64,
    /// The number of usable snapshots before it.
    pub(crate) position: usize,
}

impl Moment {
    /// The same, as if the run had begun at `origin`.
    pub(super) fn since(self, origin: Self) -> Self {
        Self {
            operating_s: self.operating_s - origin.operating_s,
            position: self.position - origin.position,
            ..self
        }
    }

    /// The inverse of `since`.
    pub(super) fn after(self, origin: Self) -> Self {
        Self {
            operating_s: self.operating_s + origin.operating_s,
            position: self.position + origin.position,
            ..self
        }
    }
}

/// An alarm that has ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alarm {
    /// The channel that showed the damage, from 0.
    pub channel: usize,
    /// What it showed last.
    pub fault: Fault,
    /// When the damage began; `None` if it was there from the start.
    pub onset: Option<Moment>,
    /// The first snapshot with the alarm.
    pub raised: Moment,
    /// The first without it.
    pub ended: Moment,
    /// Whether it ended because the bearing was replaced.
    pub replaced: bool,
}

/// What is known of one bearing of a machine. The fields are as in [`Status`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BearingStatus {
    /// The rig's name for it, or that of its channels.
    pub name: String,
    /// Its channels, from 0.
    pub channels: Vec<usize>,
    /// The one nearest to the damage.
    pub channel: usize,
    /// How urgent it is.
    pub state: State,
    /// Where the damage is.
    pub fault: Fault,
    /// Another damaged part of it.
    pub second_fault: Option<Fault>,
    /// When the damage began.
    pub onset: Option<Moment>,
    /// That of its worst channel.
    pub severity: f64,
    /// Its remaining life, counted from `as_of`.
    pub forecast: Option<Forecast>,
    /// Its latest good reading.
    pub as_of: Option<Moment>,
    /// The bearing whose damage its sensors pick up, as an index into [`Status::bearings`].
    pub transmitted_from: Option<usize>,
    /// The first snapshot after it was last replaced.
    pub installed: Option<Moment>,
    #[serde(default)]
    pub(crate) beside: Beside,
}

impl BearingStatus {
    /// As `clone_from`, but into the memory that it has.
    pub(super) fn assign(&mut self, other: &Self) {
        let (mut name, mut channels) = (take(&mut self.name), take(&mut self.channels));
        name.clone_from(&other.name);
        channels.clone_from(&other.channels);
        *self = Self {
            name,
            channels,
            ..*other
        };
    }
}

/// The remaining life, in a planner's terms. Times are seconds of running.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Forecast {
    /// The median and the 90 % interval.
    pub rul_s: Quantiles,
    /// The probability of failure within the horizon.
    pub failure_probability: f64,
    /// The longest wait that keeps the probability of failure under the accepted risk.
    pub safe_s: Option<f64>,
    /// The probability that the alarm passes, or stays as it is. The lives above allow for it.
    #[serde(default)]
    pub passing_probability: f64,
    /// The number of failures of like machines that it rests on. With none, it rests on test rigs
    /// or on the user's threshold.
    #[serde(default)]
    pub failures: usize,
    /// How far the forecast looked.
    pub(crate) reach_s: f64,
}

/// What a channel's signs mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Role {
    Quiet,
    /// Nearest to the damage.
    Source,
    /// Another axis of the source's bearing.
    SameBearing,
    /// A weaker and no older copy of the source's line.
    Transmitted,
    /// Damage that nothing shows to be the source's.
    Separate,
    /// Dead, or not chosen.
    NotFollowed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ChannelStatus {
    pub(crate) role: Role,
    pub(crate) fault: Fault,
    pub(crate) onset: Option<Moment>,
    pub(crate) severity: f64,
    /// Why the latest usable snapshot has no reading of it.
    pub(crate) defect: Option<Defect>,
    /// Whether that reading reaches the end of the recorder's range.
    pub(crate) clipped: bool,
    /// Its place in the latest usable measurement, unless that is of other channels.
    #[serde(default)]
    pub(crate) slot: Option<usize>,
    /// The bottom and the top of its normal level, and the limit of an alarm, at the latest duty.
    #[serde(default)]
    pub(crate) band: Option<[f32; 3]>,
}

/// What is known of a machine after a snapshot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// How urgent it is.
    pub state: State,
    /// Where the damage is.
    pub fault: Fault,
    /// The channel nearest to the damage, from 0; with no damage, the first that holds a signal.
    pub channel: usize,
    /// When the damage began. `None` with no damage, and for damage older than the first snapshot.
    pub onset: Option<Moment>,
    /// ln(level / healthy level), plus a little for a fault line: 0 when healthy, about 2 at failure.
    /// It is the highest of any bearing.
    pub severity: f64,
    /// `None` until the damage grows, unless there is a fleet. It counts from the bearing's latest
    /// good reading: see [`BearingStatus::as_of`].
    pub forecast: Option<Forecast>,
    /// The latest usable snapshot.
    pub latest: Option<Moment>,
    /// Why the latest snapshot was left out. The verdict is then that of the one before.
    pub skipped: Option<Skip>,
    /// What the reader must know besides. "No damage" stands alone only if this is empty.
    pub attention: Vec<Attention>,
    /// A verdict for each bearing. The verdict and the forecast above are the most urgent one's.
    pub bearings: Vec<BearingStatus>,
    /// That of the channel where it is highest, if the unit is known.
    pub velocity: Option<Velocity>,
    /// While normal is still being learned, the running time until it is. Until then only a larger
    /// rise of a level is reported.
    #[serde(default)]
    pub learning_s: Option<f64>,
    /// Whether a line or the level has risen, as damage from the start may not have.
    pub(crate) rising: bool,
    pub(crate) channels: Vec<ChannelStatus>,
}

impl Status {
    /// A channel's signal in the measurement that gave this status, if it was used.
    pub(crate) fn reading<'a>(
        &self,
        measurement: &'a Measurement,
        channel: usize,
    ) -> Option<&'a Signal> {
        let own = self.channels.get(channel)?;
        measurement
            .signal(own.slot?)
            .filter(|_| own.defect.is_none() && own.role != Role::NotFollowed)
    }

    /// The bearing that the verdict is about.
    pub(crate) fn bearing(&self) -> Option<&BearingStatus> {
        (self.bearings.iter()).find(|bearing| bearing.channels.contains(&self.channel))
    }
}

impl Default for Status {
    fn default() -> Self {
        Self {
            state: State::Healthy,
            fault: Fault::None,
            channel: 0,
            onset: None,
            severity: 0.0,
            forecast: None,
            latest: None,
            skipped: None,
            attention: Vec::new(),
            bearings: Vec::new(),
            velocity: None,
            learning_s: None,
            rising: false,
            channels: Vec::new(),
        }
    }
}
