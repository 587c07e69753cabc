//! What the reader must know besides the verdict.

use serde::{Deserialize, Serialize};

use super::{Defect, Moment, Skip, Velocity};
use crate::attention::{AttentionKind, ConditionKind};
use crate::bearing::Fault;
use crate::diagnosis::{CannotJudge, Symptom, UnexplainedFamily};

/// One reason why the verdict cannot stand alone. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attention {
    pub(crate) channel: Option<usize>,
    pub(crate) concern: Concern,
    /// The named point that it concerns as a whole.
    #[serde(default)]
    pub(crate) point: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Concern {
    /// There are levels alone, and too few for a reference.
    TooFewLevels,
    CannotJudge(CannotJudge),
    Unexplained(UnexplainedFamily),
    /// The latest of few readings shows damage, and not clearly enough for an alarm.
    Unconfirmed(Fault),
    /// The cage's lines are strong, and nothing has risen.
    CageLines,
    /// One of the latest readings is this many times the healthy level.
    SuddenRise {
        factor: f64,
    },
    LevelStep {
        at: Moment,
        factor: f64,
        kept_shape: bool,
    },
    /// The level has risen, with no other sign of wear.
    LevelRise {
        since: Moment,
        factor: f64,
    },
    /// The velocity has risen, and the acceleration beside it has not.
    VelocityRise {
        since: Moment,
        factor: f64,
    },
    /// The upper bands alone have risen, by this factor.
    Lubrication {
        factor: f64,
    },
    /// Another part of the machine knocks or shakes.
    Part {
        symptom: Symptom,
        shaft_hz: f32,
    },
    /// A temperature is lastingly above its normal, or beyond its limit, or both.
    Overheating {
        thermometer: String,
        celsius: f64,
        normal_c: Option<f64>,
        limit_c: Option<f64>,
    },
    /// The signs of damage vanished within a few readings.
    FellBack {
        at: Moment,
    },
    /// What came before this leap is taken for a standstill.
    StartedUp {
        at: Moment,
    },
    /// A channel has given no reading since `last_good`.
    Sensor {
        defect: Defect,
        last_good: Option<Moment>,
    },
    /// The latest snapshots were skipped, the last of them for this reason.
    Skipped {
        count: usize,
        reason: Skip,
    },
    /// The machine has been quiet for far longer than it ever stood.
    Quiet {
        for_s: f64,
    },
    /// No snapshot has come for this long.
    Overdue {
        for_s: f64,
    },
    Velocity(Velocity),
}

impl Attention {
    /// Its kind, for a program to branch on.
    pub fn kind(&self) -> AttentionKind {
        match &self.concern {
            Concern::TooFewLevels | Concern::CannotJudge(_) => AttentionKind::CannotJudge,
            Concern::CageLines => AttentionKind::FaintLines,
            Concern::Unexplained(_) => AttentionKind::UnexplainedLines,
            Concern::SuddenRise { .. } | Concern::Unconfirmed(_) => AttentionKind::SuddenRise,
            Concern::LevelStep { .. }
            | Concern::LevelRise { .. }
            | Concern::FellBack { .. }
            | Concern::StartedUp { .. } => AttentionKind::LevelStep,
            Concern::Sensor { .. }
            | Concern::Skipped {
                reason: Skip::NoSignal(_),
                ..
            } => AttentionKind::Sensor,
            Concern::Skipped { .. } | Concern::Quiet { .. } | Concern::Overdue { .. } => {
                AttentionKind::Stale
            }
            Concern::Velocity(_) | Concern::VelocityRise { .. } => AttentionKind::Velocity,
            Concern::Overheating { .. } | Concern::Lubrication { .. } | Concern::Part { .. } => {
                AttentionKind::Machine
            }
        }
    }

    /// The condition of the machine that it tells of, if its kind is [`AttentionKind::Machine`].
    pub fn condition(&self) -> Option<ConditionKind> {
        match self.concern {
            Concern::Overheating { .. } => Some(ConditionKind::Overheating),
            Concern::Lubrication { .. } => Some(ConditionKind::Lubrication),
            Concern::Part { symptom, .. } => Some(symptom.kind()),
            _ => None,
        }
    }

    /// The channel that it concerns, from 0; `None` for the whole machine.
    pub fn channel(&self) -> Option<usize> {
        self.channel
    }
}

impl Concern {
    pub(crate) fn on(self, channel: impl Into<Option<usize>>) -> Attention {
        Attention {
            channel: channel.into(),
            concern: self,
            point: None,
        }
    }

    pub(super) fn at(self, point: Option<String>) -> Attention {
        Attention {
            point,
            ..self.on(None)
        }
    }

    /// How many times its normal the level is, if that is the concern.
    pub(super) fn factor(&self) -> Option<f64> {
        match *self {
            Self::SuddenRise { factor }
            | Self::Lubrication { factor }
            | Self::LevelStep { factor, .. }
            | Self::LevelRise { factor, .. }
            | Self::VelocityRise { factor, .. } => Some(factor),
            _ => None,
        }
    }

    /// The same, with moments that counted from `origin` counting from the run's start.
    pub(super) fn after(mut self, origin: Moment) -> Self {
        if let Self::LevelStep { at, .. }
        | Self::LevelRise { since: at, .. }
        | Self::VelocityRise { since: at, .. }
        | Self::FellBack { at } = &mut self
        {
            *at = at.after(origin);
        }
        self
    }
}
