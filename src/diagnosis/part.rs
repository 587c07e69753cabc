//! Every part of a machine declares the rate at which its lines repeat, and how far that may stray.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::hypothesis::{Shaft, WANDER};
use super::mains::GRID_ERROR;
use crate::bearing::{Drivetrain, Fault, FaultOrders, Motor, Stage, Supply};

/// How far a bearing's line may sit from its kinematic frequency. Real lines lie within 2 %, a few
/// near 3. A belt creeps as much, on a pitch diameter that is seldom the stated one.
pub(super) const SLIP: f64 = 0.035;
/// What an estimated size of the balls adds to that.
const ESTIMATE: f64 = 0.015;
/// An induction motor lags its field by up to this share.
const MOTOR_SLIP: f64 = 0.05;

/// What makes a family of lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Part {
    Bearing(Fault),
    Shaft,
    /// A shaft that carries a gear, whose damaged tooth strikes once a turn.
    GearShaft,
    Mesh,
    Belt,
    Blades,
    /// The magnetic forces, at twice the frequency of the motor's supply.
    Supply,
}

/// A part's family as it is declared.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rate {
    pub(super) part: Part,
    /// In turns of `shaft`.
    pub(super) order: f64,
    /// The share by which it may stray even at a known speed.
    pub(super) slip: f64,
    pub(super) shaft: Shaft,
}

impl Rate {
    pub(super) fn hz(self) -> f64 {
        self.order * self.shaft.hz
    }

    pub(super) fn range_hz(self) -> (f64, f64) {
        let (low_hz, high_hz) = self.shaft.range_hz();
        (
            self.order * low_hz * (1.0 - self.slip),
            self.order * high_hz * (1.0 + self.slip),
        )
    }

    /// Whether a frequency, known to within `error_hz`, may be this one.
    pub(super) fn admits(self, hz: f64, error_hz: f64) -> bool {
        let (low_hz, high_hz) = self.range_hz();
        (low_hz - error_hz..=high_hz + error_hz).contains(&hz)
    }

    /// Whether it is the shaft under the sensor.
    pub(super) fn is_own_shaft(self) -> bool {
        matches!(self.part, Part::Shaft | Part::GearShaft) && self.order == 1.0
    }

    /// The rate of a damaged part of a bearing.
    pub(super) fn of_bearing(fault: Fault, orders: &FaultOrders, shaft: Shaft) -> Self {
        Self {
            part: Part::Bearing(fault),
            order: orders.impact_order(fault).unwrap_or_default(),
            slip: SLIP + if orders.estimated { ESTIMATE } else { 0.0 },
            shaft,
        }
    }

    /// Twice the supply frequency is the number of poles times the speed of the field, which the
    /// motor's shaft lags. That turns at `order`.
    pub(super) fn of_field(poles: u32, order: f64, shaft: Shaft) -> Self {
        Self {
            part: Part::Supply,
            order: f64::from(poles) * order * (1.0 + MOTOR_SLIP / 2.0),
            slip: MOTOR_SLIP / 2.0,
            shaft,
        }
    }

    pub(super) fn of_mains(supply_hz: f64, shaft: Shaft) -> Self {
        Self {
            part: Part::Supply,
            order: 2.0 * supply_hz / shaft.hz,
            slip: GRID_ERROR,
            shaft: Shaft {
                tolerance: 0.0,
                ..shaft
            },
        }
    }
}

/// A drivetrain as one sensor sees it.
#[derive(Clone, Debug)]
pub(super) struct Machine {
    pub(super) drivetrain: Drivetrain,
    /// The speed of the shaft under the sensor, over that of the first.
    pub(super) shaft_ratio: f64,
}

impl Default for Machine {
    fn default() -> Self {
        Self {
            drivetrain: Drivetrain::default(),
            shaft_ratio: 1.0,
        }
    }
}

impl Machine {
    /// The rates of all parts but the bearings. The shaft under the sensor is always among them.
    pub(super) fn rates(&self, shaft: Shaft) -> Vec<Rate> {
        let Drivetrain {
            motor,
            stages,
            blades,
        } = &self.drivetrain;
        let mut orders = vec![self.shaft_ratio.recip()];
        for stage in stages {
            orders.push(orders[orders.len() - 1] * stage.ratio());
        }
        // A stated ratio is rounded, and the teeth tell the true one.
        let distance = |index: &usize| (orders[*index] - 1.0).abs();
        let own = (0..orders.len())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .filter(|index| distance(index) <= SLIP);
        let scale = own.map_or(1.0, |own| orders[own]);
        // Only gears lie between two shafts that are locked to each other.
        let rate = |part: Part, index: usize, times: f64| {
            let locked = own.is_some_and(|own| {
                let between = &stages[own.min(index)..own.max(index)];
                (between.iter()).all(|stage| matches!(stage, Stage::Gears { .. }))
            });
            Rate {
                part,
                order: times * orders[index] / scale,
                slip: if locked && part != Part::Belt {
                    WANDER
                } else {
                    SLIP
                },
                shaft,
            }
        };

        let mut rates = Vec::new();
        rates.extend(motor.map(|Motor { poles, supply }| match supply {
            Supply::Inverter => {
                let (field, turning) =
                    (Rate::of_field(poles, 1.0, shaft), rate(Part::Shaft, 0, 1.0));
                Rate {
                    order: field.order * turning.order,
                    slip: field.slip + turning.slip - WANDER,
                    ..field
                }
            }
            Supply::MainsHz(hz) => Rate::of_mains(hz, shaft),
        }));
        rates.extend(
            stages
                .iter()
                .enumerate()
                .map(|(index, &stage)| match stage {
                    Stage::Gears { teeth } => rate(Part::Mesh, index, teeth[0].into()),
                    Stage::Belt {
                        pulleys_mm,
                        length_mm,
                    } => rate(Part::Belt, index, PI * pulleys_mm[0] / length_mm),
                }),
        );
        rates.extend((blades.iter()).map(|&count| rate(Part::Blades, stages.len(), count.into())));
        for index in (0..orders.len()).filter(|_| self.drivetrain.is_described()) {
            let beside = &stages[index.saturating_sub(1)..stages.len().min(index + 1)];
            let geared = (beside.iter()).any(|stage| matches!(stage, Stage::Gears { .. }));
            rates.push(rate(
                if geared { Part::GearShaft } else { Part::Shaft },
                index,
                1.0,
            ));
        }
        if !rates.iter().any(|rate| rate.is_own_shaft()) {
            rates.push(Rate {
                part: Part::Shaft,
                order: 1.0,
                slip: WANDER,
                shaft,
            });
        }
        rates
    }
}
