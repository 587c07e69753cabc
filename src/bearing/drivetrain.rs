//! The parts of a machine besides its bearings, as a rig file describes them.

use serde::{Deserialize, Serialize};

/// What feeds an induction motor.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Supply {
    Inverter,
    MainsHz(f64),
}

/// It turns the first shaft.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Motor {
    pub(crate) poles: u32,
    pub(crate) supply: Supply,
}

/// What takes the motion from one shaft to the next. Each pair is the driving, then the driven.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Stage {
    Gears {
        teeth: [u32; 2],
    },
    Belt {
        pulleys_mm: [f64; 2],
        length_mm: f64,
    },
}

impl Stage {
    /// The driven shaft's speed over the driving one's, without slip.
    pub(crate) fn ratio(self) -> f64 {
        match self {
            Self::Gears { teeth } => f64::from(teeth[0]) / f64::from(teeth[1]),
            Self::Belt { pulleys_mm, .. } => pulleys_mm[0] / pulleys_mm[1],
        }
    }
}

/// Empty where nothing is described.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Drivetrain {
    pub(crate) motor: Option<Motor>,
    /// In order, from the shaft that turns at the rig's speed.
    pub(crate) stages: Vec<Stage>,
    /// The blades or vanes of each wheel on the last shaft.
    pub(crate) blades: Vec<u32>,
}

impl Drivetrain {
    pub(crate) fn is_described(&self) -> bool {
        *self != Self::default()
    }
}
