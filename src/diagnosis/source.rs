//! What a family's rate says of where it comes from.

use super::comb::Comb;
use super::hypothesis::{Fit, Shaft};
use super::mains::is_mains;
use super::part::SLIP;
use super::table::Table;
use crate::bearing::{Fault, FaultOrders};

pub(super) enum Source {
    Shaft,
    Mains,
    Part(Fit),
    Unknown,
}

impl Source {
    /// What repeats at a comb's frequency. `handicap` is what the speed costs a part.
    pub(super) fn of(
        comb: Comb,
        table: &Table,
        shaft: Option<Shaft>,
        orders: Option<&FaultOrders>,
        handicap: f32,
    ) -> Self {
        if is_mains(comb.hz) {
            return Self::Mains;
        }
        let Some(shaft) = shaft else {
            return Self::Unknown;
        };
        let fits =
            |order: f64| (comb.hz / (order * shaft.hz) - 1.0).abs() <= shaft.tolerance + SLIP;
        let part = orders.and_then(|orders| {
            // An element that strikes one race harder than the other has lines at its spin frequency.
            let spin = (Fault::RollingElement, orders.bsf, 2.0);
            let impacts = Fault::LOCATED
                .map(|fault| (fault, orders.impact_order(fault).unwrap_or_default(), 1.0));
            let distance = |order: f64| (comb.hz / (order * shaft.hz)).ln().abs();
            let (fault, _, multiple) = (impacts.into_iter().chain([spin]))
                .filter(|&(_, order, _)| fits(order))
                .min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)))?;
            let hz = multiple * comb.hz;
            let mut comb = Comb::best(table, hz, hz, |_| 0.0);
            comb.evidence -= handicap;
            Some(Fit::of(comb, table, fault, orders, shaft))
                .filter(|fit| !fit.is_far_fetched(orders, shaft))
        });
        match part {
            _ if fits(1.0) => Self::Shaft,
            Some(fit) => Self::Part(fit),
            // A loose or rubbing shaft knocks at a half or a third of its speed.
            None if fits(0.5) || fits(1.0 / 3.0) => Self::Shaft,
            None => Self::Unknown,
        }
    }
}
