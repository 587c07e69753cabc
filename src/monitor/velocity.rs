//! The overall velocity against the zones of ISO 20816-3.

use serde::{Deserialize, Serialize};

use crate::plant::installation::ZoneLimits;
use crate::signal::VelocityRms;

/// A tone is most of the vibration with this share of the power.
const MOSTLY: f64 = 0.5;

/// A channel's velocity RMS from 10 to 1000 Hz (below 600 rpm, from 2 Hz), judged.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Velocity {
    /// In mm/s.
    pub rms_mm_s: f64,
    /// `A` (as new) to `D` (harmful), if the machine's class or limits are known.
    pub zone: Option<char>,
    /// 1 or 2, if that multiple of the shaft speed holds most of the power.
    pub mostly_order: Option<u8>,
    /// The level from which it draws attention: where zone C begins, or with no limits known the
    /// level that is in zone D for every class.
    pub limit_mm_s: f64,
}

impl Velocity {
    pub(crate) fn judge(measured: VelocityRms, limits: Option<ZoneLimits>) -> Self {
        let zone = |limits: ZoneLimits| {
            limits
                .0
                .iter()
                .filter(|&&limit| measured.mm_s > limit)
                .count()
        };
        let mostly = (1..)
            .zip(measured.shaft_shares)
            .find(|&(_, share)| share > MOSTLY);
        Self {
            rms_mm_s: measured.mm_s,
            zone: limits.map(|limits| ['A', 'B', 'C', 'D'][zone(limits)]),
            mostly_order: mostly.map(|(order, _)| order),
            limit_mm_s: limits.map_or(ZoneLimits::MOST_LENIENT.0[2], |limits| limits.0[1]),
        }
    }

    pub(crate) fn is_excessive(&self) -> bool {
        self.rms_mm_s > self.limit_mm_s
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zones_follow_the_class_and_no_class_excuses_everything() {
        let judge = |mm_s, class: Option<&str>| {
            let measured = VelocityRms {
                mm_s,
                shaft_shares: [0.1, 0.8],
            };
            let velocity = Velocity::judge(measured, class.map(|class| class.parse().unwrap()));
            assert_eq!(velocity.mostly_order, Some(2));
            (velocity.zone, velocity.is_excessive())
        };
        assert_eq!(judge(3.0, Some("group2-rigid")), (Some('C'), true));
        assert_eq!(judge(3.0, Some("group1-flexible")), (Some('A'), false));
        assert_eq!(judge(3.0, Some("0.5,1,2")), (Some('D'), true));
        assert_eq!(
            [judge(10.0, None), judge(21.0, None)],
            [(None, false), (None, true)]
        );
    }
}
