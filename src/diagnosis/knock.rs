//! Whether a family is made of sharp impacts, and what makes them.

use super::comb::{Comb, HARMONICS, LEAST_BINS};
use super::part::Part;
use super::signs::Knock;
use super::table::Table;
use crate::attention::ConditionKind;
use crate::signal::Modulation;

/// The harmonics that tell a knock from a sway.
const SHARP: usize = 2 * HARMONICS;
/// Their mean depth in a knock. A sound gearbox's reach 0.26, and a new bearing's cage's 0.22.
const KNOCK: f32 = 0.3;

/// A family that is no bearing's.
#[derive(Clone, Copy)]
pub(super) struct Heard {
    pub(super) hz: f64,
    pub(super) part: Part,
    /// Whether the part is a guess, since none that is described has this rate.
    pub(super) guessed: bool,
}

impl Knock {
    /// Whether it counts even in a recording that is not impulsive as a whole. A drive's switching is
    /// as sharp in a sound motor.
    pub(super) fn is_clear(&self) -> bool {
        self.depth >= KNOCK && self.kind != ConditionKind::Electrical
    }
}

pub(super) fn knocks(table: &Table, hz: f64) -> bool {
    table.depths(hz, SHARP).iter().any(|&depth| depth >= KNOCK)
}

/// Whether a family knocks, and in the band of a rival comb about as deeply as that does.
pub(super) fn outweighs(table: &Table, hz: f64, rival: Option<Comb>) -> bool {
    /// Of the depth, and so half of the power.
    const ALIKE: f32 = 0.7;
    knocks(table, hz)
        && rival.is_none_or(|rival| {
            table.depths(hz, SHARP)[rival.band]
                >= ALIKE * table.depths(rival.hz, HARMONICS / 2)[rival.band]
        })
}

/// The clearest knock among these families. Damage at `damage_hz` strikes harder at some angles of
/// the shaft, which is no knock. So the bands where its own lines are deeper, or for the shaft half as deep, do not count.
pub(super) fn deepest(
    heard: &[Heard],
    damage_hz: Option<f64>,
    table: &Table,
    modulation: &Modulation,
) -> Option<Knock> {
    let damage = damage_hz.map(|hz| table.depths(hz, HARMONICS / 2));
    let knock = |heard: &Heard| {
        let kind = match heard.part {
            Part::Shaft => ConditionKind::Looseness,
            Part::GearShaft | Part::Mesh => ConditionKind::Gear,
            Part::Belt => ConditionKind::Belt,
            Part::Blades => ConditionKind::BladePass,
            Part::Supply => ConditionKind::Electrical,
            Part::Bearing(_) => return None,
        };
        let apart = if heard.part == Part::Shaft { 2.0 } else { 1.0 };
        let bands = table.depths(heard.hz, SHARP).into_iter().enumerate();
        let (band, depth) = bands
            .filter(|&(band, depth)| {
                damage
                    .as_ref()
                    .is_none_or(|damage| apart * damage[band] < depth)
            })
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let (low_hz, high_hz) = modulation.band_hz(table.band(band));
        (depth >= KNOCK / 3.0 && heard.hz >= LEAST_BINS * table.bin_hz()).then_some(Knock {
            kind,
            hz: heard.hz as f32,
            band_hz: (low_hz as f32, high_hz as f32),
            depth,
            guessed: heard.guessed,
        })
    };
    (heard.iter().filter_map(knock))
        .max_by(|a, b| (a.is_clear().cmp(&b.is_clear())).then(a.depth.total_cmp(&b.depth)))
}
