//! What a family that fits no part may be.

use super::comb::{Comb, joint_significance};
use super::findings::{Cause, UnexplainedFamily};
use super::hypothesis::Shaft;
use super::mains::is_near_hum;
use super::part::Rate;
use super::signs::USUAL_POLES;
use super::table::Table;
use crate::bearing::{Fault, FaultOrders};

/// The cage orders of common bearings.
const CAGE_ORDERS: (f64, f64) = (0.35, 0.47);
/// No bearing strikes less often in a turn than this.
pub(super) const LEAST_RACE_ORDER: f64 = 1.8;
/// Makers' bearings of one number differ by up to this many elements. Their order must then fit to
/// within the second number, or any family would fit some count.
const RECOUNT: (f64, f64) = (4.0, 0.015);
/// A steeper contact takes an order at most this share of the way to half the number of elements.
const STEEPEST: f64 = 0.6;
/// A wrong speed is suggested only within these factors of the stated one.
const OTHER_SPEEDS: std::ops::Range<f64> = 0.4..2.5;
/// Sidebands are there if they have this share of the harmonics' evidence.
const SIDEBANDS: f32 = 0.4;

fn near(value: f64, other: f64, share: f64) -> bool {
    (value / other - 1.0).abs() <= share
}

impl UnexplainedFamily {
    /// Whether it repeats too slowly for a race or an element, as a belt, a shaft or a cage does.
    pub(crate) fn is_slow(&self) -> bool {
        self.order.is_some_and(|order| order < LEAST_RACE_ORDER)
    }
}

/// Describes a comb at its fundamental frequency.
pub(super) fn describe(
    comb: Comb,
    table: &Table,
    band_hz: (f64, f64),
    shaft: Option<Shaft>,
    orders: Option<&FaultOrders>,
) -> UnexplainedFamily {
    let order = shaft.map(|shaft| comb.hz / shaft.hz);
    let sidebands = shaft.and_then(|shaft| {
        let (low_hz, high_hz) = shaft.range_hz();
        let cage = comb.best_sidebands(table, CAGE_ORDERS.0 * low_hz, CAGE_ORDERS.1 * high_hz);
        let kinds = [
            (Fault::RollingElement, cage),
            (
                Fault::InnerRace,
                comb.best_sidebands(table, low_hz, high_hz),
            ),
        ];
        let best = kinds.into_iter().max_by(|a, b| a.1.1.total_cmp(&b.1.1));
        best.filter(|(_, (_, evidence))| *evidence >= SIDEBANDS * comb.evidence)
    });
    let part = sidebands.map_or(Fault::OuterRace, |(part, _)| part);
    let cause = cause(comb.hz, part, shaft, orders);
    let bearing_like = order.is_some_and(|order| order >= LEAST_RACE_ORDER);
    UnexplainedFamily {
        frequency_hz: comb.hz,
        order,
        significance: joint_significance(&comb.harmonics(table)),
        band_hz,
        sidebands_hz: sidebands.map(|(_, (spacing_hz, _))| spacing_hz),
        suggests: (bearing_like && cause != Cause::Electrical).then_some(part),
        cause,
    }
}

fn cause(hz: f64, part: Fault, shaft: Option<Shaft>, orders: Option<&FaultOrders>) -> Cause {
    let poles = |shaft| {
        (USUAL_POLES.iter()).any(|&poles| Rate::of_field(poles, 1.0, shaft).admits(hz, 0.0))
    };
    let fitting = shaft.zip(orders).and_then(|(shaft, orders)| {
        let (order, expected) = (hz / shaft.hz, orders.impact_order(part)?);
        // A race's order is the number of elements times a ratio that the diameters fix.
        let elements = orders.elements();
        let count = (elements * order / expected).round();
        let recounted = part != Fault::RollingElement
            && (1.0..=RECOUNT.0).contains(&(count - elements).abs())
            && near(order, expected * count / elements, RECOUNT.1);
        // A steeper contact brings the orders of both races towards half the number of elements.
        let steeper = part != Fault::RollingElement
            && (0.0..STEEPEST).contains(&((order - expected) / (elements / 2.0 - expected)));
        if recounted {
            Some(Cause::ElementCount(count as u32))
        } else if shaft.tolerance > 0.0 && OTHER_SPEEDS.contains(&(order / expected)) {
            Some(Cause::Speed(60.0 * hz / expected))
        } else {
            steeper.then_some(Cause::ContactAngle)
        }
    });
    let electrical =
        is_near_hum(hz) || shaft.is_some_and(|shaft| shaft.tolerance == 0.0 && poles(shaft));
    match fitting {
        Some(cause @ Cause::ElementCount(_)) => cause,
        _ if electrical => Cause::Electrical,
        Some(cause) => cause,
        None if shaft.is_none() || orders.is_none() => Cause::NotGiven,
        None => Cause::OtherSource,
    }
}
