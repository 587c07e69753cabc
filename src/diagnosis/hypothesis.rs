//! A damaged part as a hypothesis: the lines that it predicts, and the speed that suits it best.

use super::comb::{Comb, joint_significance};
use super::findings::{Family, strength};
use super::mains::is_mains;
use super::part::{Machine, Rate, SLIP};
use super::shaft::Speed;
use super::table::Table;
use crate::bearing::{Fault, FaultOrders};
use crate::signal::Modulation;

/// The share of a part's greatest slip that costs half a unit of evidence.
const USUAL_SLIP: f64 = 0.57;
/// The same for the speed, as a share of its tolerance.
const USUAL_SPEED_ERROR: f64 = 0.6;
/// Lines farther than this from their stated place need more than a nameplate's error.
const FAR: f64 = 0.06;
/// Sidebands with less evidence than this, that of one clear line, are not there.
const NO_SIDEBANDS: f32 = 1.0;
/// What sidebands count for beside harmonics: in the evidence that there is damage, and in the
/// choice of the part. Any strong fault brings a forest of lines that would supply sidebands to all.
/// Under a turning outer ring the outer race has sidebands too. They earn it no evidence, so a weak
/// fault there is harder to name.
const SIDEBAND_EVIDENCE: f32 = 0.5;
const SIDEBAND_RANK: f32 = 0.15;
/// The share by which a steady speed wanders within a block.
pub(super) const WANDER: f64 = 0.001;
/// With this much support, that of two or three strong lines, the shaft is surely among those found.
const PROVEN: f32 = 9.0;
/// What a ball more or fewer than the estimate costs.
const OTHER_COUNT: f32 = 2.0;
/// The best supported speeds that are tried.
pub(super) const SPEEDS: usize = 4;

/// What is known of the shaft's speed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shaft {
    pub(super) hz: f64,
    /// The share by which the true speed may differ. It is 0 if the shaft's own lines show it.
    pub(super) tolerance: f64,
}

impl Shaft {
    pub(super) fn range_hz(self) -> (f64, f64) {
        (
            self.hz * (1.0 - self.tolerance),
            self.hz * (1.0 + self.tolerance),
        )
    }

    /// Closes the rows of its harmonics, if it is known well enough to place them.
    pub(super) fn close_harmonics(self, table: &mut Table) {
        if self.tolerance == 0.0 {
            for hz in multiples(self.hz, table) {
                table.close(hz, reach_hz(hz, table));
            }
        }
    }
}

/// Whether a frequency is a harmonic of the shaft, as that of vanes, teeth or jaws is.
pub(super) fn is_synchronous(hz: f64, shaft_hz: f64, table: &Table) -> bool {
    /// The errors of a family's frequency and of the shaft's, in bins.
    const ERRORS: (f64, f64) = (0.15, 0.03);
    let order = (hz / shaft_hz).round();
    let error_hz = ERRORS.0.max(order * ERRORS.1) * table.bin_hz();
    (hz - order * shaft_hz).abs() < error_hz.max(WANDER / 2.0 * hz)
}

/// The multiples of a frequency that the table covers.
pub(super) fn multiples(hz: f64, table: &Table) -> impl Iterator<Item = f64> + use<> {
    (1..=(table.top_hz() / hz) as usize).map(move |harmonic| harmonic as f64 * hz)
}

/// Half the width of a line: half a bin, and what the speed wanders in a block.
pub(super) fn reach_hz(hz: f64, table: &Table) -> f64 {
    (0.5 * table.bin_hz()).max(WANDER * hz)
}

impl Rate {
    /// Its harmonics, where they have the most evidence after the cost of the slip and the speed.
    pub(super) fn comb(self, table: &Table) -> Comb {
        let (stated_hz, (low_hz, high_hz)) = (self.hz(), self.range_hz());
        let usual = (USUAL_SLIP * self.slip).hypot(USUAL_SPEED_ERROR * self.shaft.tolerance);
        let scale = (stated_hz * usual).max(table.step_hz() / 2.0).recip();
        Comb::best(
            table,
            low_hz,
            high_hz,
            #[inline(always)]
            |hz| cost((hz - stated_hz) * scale),
        )
    }
}

/// The lines of one part of the bearing, where they fit best.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    pub(super) fault: Fault,
    pub(super) comb: Comb,
    /// The speed that goes with them.
    pub(super) shaft_hz: f64,
    /// The distance and the evidence of the sidebands.
    sidebands: Option<(f64, f32)>,
    /// The evidence of a cage's higher harmonics, which count as sidebands do.
    overtones: f32,
}

impl Fit {
    pub(super) fn new(table: &Table, fault: Fault, orders: &FaultOrders, shaft: Shaft) -> Self {
        let comb = Rate::of_bearing(fault, orders, shaft).comb(table);
        let fit = Self::of(comb, table, fault, orders, shaft);
        let tolerance = (FAR - SLIP) / 2.0;
        if fit.is_far_fetched(orders, shaft) && tolerance < shaft.tolerance {
            return Self::new(table, fault, orders, Shaft { tolerance, ..shaft });
        }
        fit
    }

    /// A comb taken for a part's.
    pub(super) fn of(
        comb: Comb,
        table: &Table,
        fault: Fault,
        orders: &FaultOrders,
        shaft: Shaft,
    ) -> Self {
        let (low_hz, high_hz) = shaft.range_hz();
        let unslipped_hz = comb.hz / orders.impact_order(fault).unwrap_or(1.0);
        let within = |hz: f64| hz.clamp(low_hz, high_hz);
        let sidebands = match fault {
            Fault::InnerRace => {
                let [low_hz, high_hz] =
                    [1.0 - SLIP, 1.0 + SLIP].map(|slip| within(slip * unslipped_hz));
                Some(comb.best_sidebands(table, low_hz, high_hz))
            }
            // The elements and the cage slip together.
            Fault::RollingElement => {
                let cage_hz = orders.ftf * unslipped_hz;
                Some(comb.best_sidebands(table, cage_hz, cage_hz))
            }
            _ => None,
        };
        let shaft_hz = match sidebands {
            Some((spacing_hz, evidence)) if fault == Fault::InnerRace && evidence > 0.0 => {
                spacing_hz
            }
            _ => within(unslipped_hz),
        };
        Self {
            fault,
            comb,
            shaft_hz,
            sidebands,
            overtones: if fault == Fault::Cage {
                comb.overtones(table).max(0.0)
            } else {
                0.0
            },
        }
    }

    fn with_sidebands(&self, weight: f32) -> f32 {
        self.comb.evidence
            + weight
                * self
                    .sidebands
                    .map_or(self.overtones, |(_, evidence)| evidence)
    }

    /// Whether it needs a speed that no shaft line shows, and lacks the sidebands that it predicts.
    /// Lines without sidebands are then likelier those of another bearing's outer race.
    pub(super) fn is_far_fetched(&self, orders: &FaultOrders, shaft: Shaft) -> bool {
        let stated_hz = orders.impact_order(self.fault).unwrap_or_default() * shaft.hz;
        (self.comb.hz / stated_hz - 1.0).abs() > FAR
            && self
                .sidebands
                .is_some_and(|(_, evidence)| evidence < NO_SIDEBANDS)
    }

    /// A damaged element passes through the load zone. Lines without that trace may be any wheel's.
    pub(super) fn lacks_load_zone(&self) -> bool {
        self.fault == Fault::RollingElement
            && (self.sidebands).is_some_and(|(_, evidence)| evidence < NO_SIDEBANDS)
    }

    /// Whether it has an inner race's sidebands in strength, as the hum of the mains has not.
    pub(super) fn turns_with_shaft(&self) -> bool {
        self.fault == Fault::InnerRace
            && (self.sidebands).is_some_and(|(_, evidence)| evidence > self.comb.evidence / 2.0)
    }

    /// What decides between parts.
    pub(super) fn rank(&self) -> f32 {
        self.with_sidebands(SIDEBAND_RANK)
    }

    pub(super) fn evidence(&self) -> f64 {
        self.with_sidebands(SIDEBAND_EVIDENCE).into()
    }

    pub(super) fn strength(&self, table: &Table) -> f64 {
        strength(self.evidence(), self.comb.depth(table))
    }

    pub(super) fn family(
        &self,
        table: &Table,
        modulation: &Modulation,
        kinematic_hz: f64,
    ) -> Family {
        let (harmonics, found_hz) = (self.comb.harmonics(table), self.comb.refined_hz(table));
        let sidebands =
            (self.sidebands).map(|(spacing_hz, _)| self.comb.sidebands(table, spacing_hz));
        Family {
            fault: self.fault,
            significance: joint_significance(&harmonics),
            kinematic_hz,
            found_hz,
            slip: found_hz / kinematic_hz - 1.0,
            band_hz: modulation.band_hz(table.band(self.comb.band)),
            harmonics,
            sidebands: sidebands.unwrap_or_default(),
            evidence: self.evidence(),
            depth: self.comb.depth(table),
        }
    }
}

/// What a departure of so many usual errors costs.
#[inline(always)]
fn cost(errors: f64) -> f32 {
    (0.5 * errors * errors) as f32
}

/// The speed and the bearing that go with a spectrum.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) shaft: Shaft,
    pub(super) orders: Option<FaultOrders>,
    /// The evidence that was given up for them, which every part of the bearing must make good.
    pub(super) handicap: f32,
}

/// The speed, and the count of balls if that is an estimate, at which the lines of the shaft, of the
/// described parts and of the bearing's best part together have the most evidence.
///
/// A fault's line on a shaft harmonic cannot gain, so neither can take the other's lines for free.
pub(super) fn choose(
    table: &mut Table,
    speeds: &[Speed],
    stated: Shaft,
    orders: Option<&FaultOrders>,
    machine: &Machine,
) -> Choice {
    let usual_hz = USUAL_SPEED_ERROR * stated.tolerance.max(USUAL_SLIP * SLIP) * stated.hz;
    let found = speeds.iter().take(SPEEDS).map(|speed| {
        let shaft = Shaft {
            hz: speed.hz,
            tolerance: 0.0,
        };
        (
            shaft,
            speed.support - cost((speed.hz - stated.hz) / usual_hz),
        )
    });
    // The mains has harmonics too, so its frequency and its fractions prove no shaft.
    let hums = |hz: f64| (1..=4).any(|poles| is_mains(f64::from(poles) * hz));
    let proven = speeds
        .iter()
        .any(|speed| speed.support >= PROVEN && !hums(speed.hz));
    let candidates: Vec<(Shaft, f32)> = found.chain((!proven).then_some((stated, 0.0))).collect();
    let most = (candidates.iter()).fold(f32::MIN, |most, &(_, support)| support.max(most));
    let mut best = Choice {
        shaft: candidates[0].0,
        orders: orders.copied(),
        handicap: 0.0,
    };
    if candidates.len() == 1 && orders.is_none_or(|orders| !orders.estimated) {
        return best;
    }
    let mut highest = f32::MIN;
    for (shaft, support) in candidates {
        // No family has this much evidence, so the search is spared.
        const HOPELESS: f32 = 30.0;
        if support + HOPELESS < highest {
            continue;
        }
        shaft.close_harmonics(table);
        let others = machine
            .rates(shaft)
            .into_iter()
            .filter(|rate| !rate.is_own_shaft());
        let described: f32 = others.map(|rate| rate.comb(table).evidence.max(0.0)).sum();
        let is_own = |fit: &Fit| {
            let on = |shaft_hz: f64| is_synchronous(fit.comb.refined_hz(table), shaft_hz, table);
            // The best speed may be no shaft's, but the comb of an inner race's lines and sidebands.
            let outbids = shaft.tolerance == 0.0 && fit.fault == Fault::InnerRace && !on(shaft.hz);
            let on_best = speeds.first().is_some_and(|best| on(best.hz));
            outbids || !(on_best || (shaft.tolerance == 0.0 && on(shaft.hz)))
        };
        let counts = orders.into_iter().flat_map(|orders| orders.candidates());
        let bearings = counts.enumerate().map(|(index, orders)| {
            let fits = Fault::LOCATED.map(|fault| Fit::new(table, fault, &orders, shaft));
            let rank = fits
                .into_iter()
                .filter(is_own)
                .map(|fit| fit.rank())
                .fold(0.0, f32::max);
            let cost = if index == 0 { 0.0 } else { OTHER_COUNT };
            (rank - cost, cost, Some(orders))
        });
        let bearing = bearings.max_by(|a, b| a.0.total_cmp(&b.0));
        let (rank, cost, orders) = bearing.unwrap_or_default();
        table.reopen();
        if support + described + rank > highest {
            highest = support + described + rank;
            best = Choice {
                shaft,
                orders,
                handicap: most - support + cost,
            };
        }
    }
    best
}
