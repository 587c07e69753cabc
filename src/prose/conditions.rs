//! The words for what the machine's other parts show: the evidence, and what to check.

use super::words::significant;
use crate::attention::ConditionKind;
use crate::diagnosis::{Knock, Sway, Symptom};

pub(crate) const DESCRIBE: &str = "Describe any [[belts]] and [[gears]] in rig.toml.";

/// What follows the name of the channel.
pub(crate) fn symptom(symptom: &Symptom, shaft_hz: f32) -> String {
    let at = |hz: f32| format!("{hz:.1} Hz ({:.2} orders)", hz / shaft_hz);
    let (tones, advice) = shaker(symptom.kind());
    match *symptom {
        Symptom::Knock(knock) => format!(
            "something knocks at {}, and rings from {:.0} to {:.0} Hz. {}",
            at(knock.hz),
            knock.band_hz.0,
            knock.band_hz.1,
            knocker(&knock),
        ),
        Symptom::Excess(_, Sway { hz, mm_s }) => {
            let (mm_s, hz) = (significant(mm_s.into(), 2), at(hz));
            format!("{mm_s} mm/s of the velocity is {tones}, most at {hz}. {advice}")
        }
        Symptom::Rise { hz, factor, .. } => {
            let (factor, hz) = (significant(factor.into(), 2), at(hz));
            format!(
                "the vibration {tones} is at least {factor} times what it was at first, most at {hz}. {advice}"
            )
        }
    }
}

fn knocker(knock: &Knock) -> String {
    let advice = match knock.kind {
        ConditionKind::Belt if knock.guessed => {
            "That may be a damaged belt, or a slower shaft: inspect the drive."
        }
        ConditionKind::Belt => {
            "That is once a round of the belt, which suggests a crack, a lump or a bad joint: inspect the belt."
        }
        ConditionKind::Gear => {
            "That keeps time with a gear, which suggests a damaged tooth: inspect the teeth and the oil."
        }
        ConditionKind::Electrical => {
            "That keeps time with the supply, which suggests a loose winding, sparking or interference: see whether it ends the moment the power is cut, and check the sensor's earthing."
        }
        ConditionKind::BladePass => {
            "That is once a blade, which suggests a rub or too small a gap: check the wheel's clearance."
        }
        _ => {
            "That keeps time with a shaft, which suggests a loose part, a rub or a binding coupling, or else a broken tooth: check the bolts, the fits and the coupling."
        }
    };
    match knock.guessed {
        true => format!("{advice} {DESCRIBE}"),
        false => advice.to_owned(),
    }
}

/// Where a kind's tones lie, and what they suggest.
fn shaker(kind: ConditionKind) -> (&'static str, &'static str) {
    match kind {
        ConditionKind::Unbalance => (
            "at once a shaft's speed",
            "That suggests unbalance, or a bent shaft: check the rotor for deposits and lost weights, and balance it.",
        ),
        ConditionKind::Misalignment => (
            "at twice and three times a shaft's speed",
            "That suggests misalignment: check the coupling, the alignment and for a soft foot.",
        ),
        ConditionKind::Belt => (
            "at the belt's rate and its multiples",
            "That suggests a worn or slack belt: check its tension and the pulleys.",
        ),
        ConditionKind::Gear => (
            "at a gear mesh",
            "That suggests worn or misaligned gears: inspect the teeth and the oil.",
        ),
        ConditionKind::Electrical => (
            "at twice the supply frequency",
            "That suggests an uneven air gap or unbalanced phases: see whether it ends the moment the power is cut, and check the phases and for a soft foot.",
        ),
        ConditionKind::BladePass => (
            "at a blade pass",
            "That suggests a disturbed flow: check the operating point, the inlet and the wheel's clearance.",
        ),
        _ => (
            "at many multiples of the shaft's speed",
            "That suggests looseness: check the bolts, the base and the bearing's fits.",
        ),
    }
}
