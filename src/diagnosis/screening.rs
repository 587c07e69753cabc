//! The diagnosis of a snapshot of a run, cut down to what a monitor keeps of it.

use serde::{Deserialize, Serialize};

use super::feature::Ees;
use super::findings::{Basis, CannotJudge, Diagnosis, UnexplainedFamily};
use super::signs::Signs;
use crate::bearing::{Fault, FaultOrders};

/// How one fault's lines stand in a snapshot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Screening {
    /// The sum of the harmonics' heights in the plain EES: the bearing paper's feature.
    pub(crate) height: f64,
    /// The harmonics' joint significance at the speed, slip and carrier band that suit them best.
    /// It does not depend on the gain.
    pub(crate) significance: f64,
}

/// What one channel of one snapshot says by itself.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Glance {
    pub(crate) fault: Fault,
    pub(crate) second_fault: Option<Fault>,
    /// Whether the fault rests on lines at the cage's frequency.
    #[serde(default)]
    pub(crate) by_cage: bool,
    /// The strongest.
    pub(crate) unexplained: Option<UnexplainedFamily>,
    pub(crate) cannot_judge: Option<CannotJudge>,
    pub(crate) found_rpm: Option<f64>,
    /// In the order of [`Fault::LOCATED`].
    pub(crate) lines: [Screening; 4],
    #[serde(default)]
    pub(crate) signs: Signs,
}

impl Default for Glance {
    fn default() -> Self {
        Self {
            fault: Fault::None,
            second_fault: None,
            by_cage: false,
            unexplained: None,
            cannot_judge: None,
            found_rpm: None,
            lines: Default::default(),
            signs: Signs::default(),
        }
    }
}

impl Diagnosis {
    /// `ees` is the plain EES of the same samples, and `harmonics` how many the feature sums.
    pub(crate) fn glance(
        &self,
        ees: &[f32],
        step_hz: f64,
        stated_hz: f64,
        orders: &FaultOrders,
        harmonics: usize,
    ) -> Glance {
        let ees = Ees {
            values: ees,
            step_hz,
        };
        let screening = |fault: Fault| {
            let family = self.family(fault);
            let named =
                family.filter(|_| [Some(self.fault), self.second_fault].contains(&Some(fault)));
            let kinematic_hz =
                orders.impact_order(fault).unwrap_or_default() * self.shaft_hz.unwrap_or(stated_hz);
            Screening {
                height: ees.feature(
                    named.map_or(kinematic_hz, |family| family.found_hz),
                    harmonics,
                ),
                significance: family.map_or(0.0, |family| family.significance),
            }
        };
        Glance {
            fault: self.fault,
            second_fault: self.second_fault,
            by_cage: self.fault == Fault::Cage || self.basis == Basis::CageLines,
            unexplained: self.unexplained.first().copied(),
            cannot_judge: self.cannot_judge,
            found_rpm: self.found_rpm,
            lines: Fault::LOCATED.map(screening),
            signs: self.signs,
        }
    }
}
