//! What the reader must know besides the verdict.

use std::fmt;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// Why a verdict cannot stand alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AttentionKind {
    /// The recording could not have shown a fault.
    CannotJudge,
    /// A strong family of lines fits no part of the bearing.
    UnexplainedLines,
    /// A part's lines are beyond chance, yet no stronger than a sound bearing's can be.
    FaintLines,
    /// One of the latest readings is far above the others.
    SuddenRise,
    /// The level moved to a new value, and the spectrum kept its shape.
    LevelStep,
    /// A sensor is dead, loose, stuck or repeats itself.
    Sensor,
    /// The latest data is old, or could not be used.
    Stale,
    /// The overall velocity is beyond its limit.
    Velocity,
    /// Something other than the bearing's races and elements is amiss: see [`Condition`].
    Machine,
}

impl AttentionKind {
    /// The name used in JSON, such as `cannot_judge`.
    pub fn name(self) -> &'static str {
        match self {
            Self::CannotJudge => "cannot_judge",
            Self::UnexplainedLines => "unexplained_lines",
            Self::FaintLines => "faint_lines",
            Self::SuddenRise => "sudden_rise",
            Self::LevelStep => "level_step",
            Self::Sensor => "sensor",
            Self::Stale => "stale",
            Self::Velocity => "velocity",
            Self::Machine => "machine",
        }
    }
}

/// Kinds in their order, each once. They display as their names, with spaces between.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Kinds(SmallVec<[AttentionKind; 8]>);

impl FromIterator<AttentionKind> for Kinds {
    fn from_iter<I: IntoIterator<Item = AttentionKind>>(kinds: I) -> Self {
        let mut own = Self::default();
        for kind in kinds {
            if let Err(place) = own.0.binary_search(&kind) {
                own.0.insert(place, kind);
            }
        }
        own
    }
}

impl fmt::Display for Kinds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Vec::from_iter(self.0.iter().map(|kind| kind.name())).join(" "))
    }
}

/// One entry of `attention` in the results.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// For a program.
    pub kind: AttentionKind,
    /// For a person: what was seen, and what to do.
    pub text: String,
}

impl Notice {
    /// The kinds among `notices` as JSON names them, each once, with spaces between.
    #[cfg(feature = "cli")]
    pub(crate) fn kinds(notices: &[Self]) -> String {
        Kinds::from_iter(notices.iter().map(|notice| notice.kind)).to_string()
    }
}

/// What may be amiss with a machine, other than damage to a bearing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ConditionKind {
    /// A rotor shakes at once its speed.
    Unbalance,
    /// A shaft shakes at twice or three times its speed.
    Misalignment,
    /// A shaft knocks once a turn, or shakes at many multiples of its speed.
    Looseness,
    /// A belt knocks, or shakes the machine at the multiples of its own rate.
    Belt,
    /// A gear knocks once a turn, or its mesh is loud.
    Gear,
    /// A motor shakes at twice the frequency of its supply.
    Electrical,
    /// A fan or a pump shakes at the rate at which its blades pass.
    BladePass,
    /// A bearing's hiss has risen, with no impacts and no fault line.
    Lubrication,
    /// A bearing is beyond its limit of temperature, or lastingly hotter than it ever ran.
    Overheating,
}

impl ConditionKind {
    /// The name used in JSON, such as `overheating`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unbalance => "unbalance",
            Self::Misalignment => "misalignment",
            Self::Looseness => "looseness",
            Self::Belt => "belt",
            Self::Gear => "gear",
            Self::Electrical => "electrical",
            Self::BladePass => "blade_pass",
            Self::Lubrication => "lubrication",
            Self::Overheating => "overheating",
        }
    }
}

/// One entry of `conditions` in the results. Each also raises [`AttentionKind::Machine`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Condition {
    /// For a program.
    pub kind: ConditionKind,
    /// For a person: the evidence, and what to check.
    pub text: String,
}
