//! The words for what a diagnosis asks the reader to know.

use crate::attention::{Condition, ConditionKind};
use crate::bearing::Fault;
use crate::diagnosis::{CannotJudge, Cause, Knock, Sway, Symptom, UnexplainedFamily};
use crate::pipeline::examination::Diagnosed;
#[cfg(feature = "cli")]
use crate::report::names;
use crate::report::words::significant;

const DESCRIBE: &str = "Describe any [[belts]] and [[gears]] in rig.toml.";

/// Why, as the end of "Cannot judge: …", and what to record instead, as a sentence.
pub(crate) fn cannot_judge_parts(reason: CannotJudge) -> (&'static str, &'static str) {
    match reason {
        CannotJudge::DeadSensor => (
            "every sample has the same value",
            "Check the sensor and its cable, and record again.",
        ),
        CannotJudge::Standstill => (
            "nothing shows that the machine was running",
            "Record while it runs, and check the sensor and the tachometer.",
        ),
        CannotJudge::TooFewTurns => (
            "the recording covers fewer than 10 turns of the shaft",
            "Record 50 turns or more.",
        ),
        CannotJudge::RateTooLow => (
            "the spectrum ends below the races' second harmonics",
            "Sample at 20 times the inner race frequency or more, and check --fs, --rpm and --alpha-max.",
        ),
        CannotJudge::OnShaftHarmonic => (
            "a race's lines fall on harmonics of the shaft",
            "Record 150 turns or more with a tachometer, or follow the lines' trend.",
        ),
        CannotJudge::OnMains => (
            "a race's lines fall on those of the mains, which are strong",
            "Record at a speed 5 % higher or lower, or while the machine coasts.",
        ),
        CannotJudge::UnknownSpeed => (
            "no speed was given, and the spectrum shows no clear one",
            "Give --rpm or --tacho.",
        ),
    }
}

/// Why the recording could not have shown a fault, and what to record instead.
#[cfg(feature = "cli")]
pub(crate) fn cannot_judge(reason: CannotJudge) -> String {
    let (why, advice) = cannot_judge_parts(reason);
    format!("Cannot judge: {why}. {advice}")
}

/// A family that fits no part, what it looks like, and the likeliest cause.
pub(crate) fn unexplained(family: &UnexplainedFamily) -> String {
    let order = family.order.map(|order| format!("{order:.2} orders, "));
    let looks = family.suggests.map(|part| match part {
        Fault::InnerRace => " Their sidebands at the shaft speed suggest an inner race, or an outer race under a turning load.",
        Fault::RollingElement => " Their sidebands at a cage's speed suggest a rolling element.",
        _ => " They have no sidebands, which suggests an outer race.",
    });
    let cause = match family.cause {
        Cause::NotGiven if family.order.is_none() => String::new(),
        Cause::NotGiven => " Give the bearing to have the part named.".to_owned(),
        Cause::ElementCount(count) => format!(
            " They would fit a bearing with {count} rolling elements; check which is fitted."
        ),
        Cause::Speed(rpm) => format!(
            " They would fit at {} rpm; check the speed.",
            significant(rpm, 4)
        ),
        Cause::ContactAngle => {
            " They would fit a steeper contact angle, as an axial load makes.".to_owned()
        }
        Cause::Electrical => {
            " They lie where the mains or the motor's drive has its lines; a [motor] in rig.toml accounts for those.".to_owned()
        }
        Cause::CageOrDrive => format!(
            " They fit the cage, and as well a belt or a second shaft; some new bearings have them too. {DESCRIBE} If there are none, watch whether the lines rise."
        ),
        Cause::Gears => format!(" They keep step with the shaft as a geared one does. {DESCRIBE}"),
        Cause::OtherSource if family.is_slow() => {
            format!(" A belt or a slower shaft makes such lines. {DESCRIBE}")
        }
        Cause::OtherSource => {
            " They fit no part of this bearing; look at the other bearings and shafts nearby."
                .to_owned()
        }
    };
    format!(
        "Unexplained lines at {:.1} Hz ({}{:.0} σ) and its multiples.{}{cause}",
        family.frequency_hz,
        order.unwrap_or_default(),
        family.significance,
        looks.unwrap_or_default(),
    )
}

#[cfg(feature = "cli")]
pub(super) fn faint(part: Fault) -> String {
    let seen = match part {
        Fault::Unspecific => "Impacts throughout, which damage makes, and so do cavitation, rattling gears and loose parts".to_owned(),
        Fault::Cage => "Faint lines at the cage's frequency, which early damage makes, and so do some sound bearings, belts and second shafts".to_owned(),
        part => format!("Faint lines of the {}, which early damage makes and some sound bearings too", names::part(part)),
    };
    format!("{seen}. Record again in a while: only a trend can tell.")
}

/// A condition's evidence and what to check. `place` begins the sentence.
pub(crate) fn condition(symptom: &Symptom, shaft_hz: f64, place: &str) -> Condition {
    let at = |hz: f32| format!("{hz:.1} Hz ({:.2} orders)", f64::from(hz) / shaft_hz);
    let text = match *symptom {
        Symptom::Knock(knock) => format!(
            "{place}, something knocks at {}, and rings from {:.0} to {:.0} Hz. {}",
            at(knock.hz),
            knock.band_hz.0,
            knock.band_hz.1,
            knocker(&knock),
        ),
        Symptom::Excess(kind, Sway { hz, mm_s }) => {
            let (tones, advice) = shaker(kind);
            let (mm_s, hz) = (significant(mm_s.into(), 2), at(hz));
            format!("{place}, {mm_s} mm/s of the velocity is {tones}, most at {hz}. {advice}")
        }
    };
    Condition {
        kind: symptom.kind(),
        text,
    }
}

impl Diagnosed {
    pub(crate) fn conditions(&self) -> Vec<Condition> {
        let worded = self.symptoms.iter().map(|(number, shaft_hz, symptom)| {
            condition(symptom, *shaft_hz, &format!("On channel {}", number + 1))
        });
        worded.collect()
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
