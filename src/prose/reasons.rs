//! The words for what a diagnosis asks the reader to know.

use super::conditions::DESCRIBE;
#[cfg(feature = "cli")]
use super::names;
use super::words::significant;
use crate::bearing::Fault;
use crate::diagnosis::{CannotJudge, Cause, UnexplainedFamily};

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
pub(crate) fn faint(part: Fault) -> String {
    let seen = match part {
        Fault::Unspecific => "Impacts throughout, which damage makes, and so do cavitation, rattling gears and loose parts".to_owned(),
        Fault::Cage => "Faint lines at the cage's frequency, which early damage makes, and so do some sound bearings, belts and second shafts".to_owned(),
        part => format!("Faint lines of the {}, which early damage makes and some sound bearings too", names::part(part)),
    };
    format!("{seen}. Record again in a while: only a trend can tell.")
}
