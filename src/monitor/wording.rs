//! How the monitor's types display: what was seen, and what to do about it.

use std::fmt;

use super::{Attention, Concern, Defect, Moment, Skip, Velocity};
use crate::prose::words::{duration, plural, significant};
use crate::prose::{conditions, names, reasons};
use crate::vocabulary::date::{Date, later};

impl fmt::Display for Skip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Skip::DeclaredStandstill => write!(
                f,
                "machine stopped: its speed is 0, or it is listed as not running"
            ),
            Skip::Standstill => write!(f, "machine stopped: far quieter than in running"),
            Skip::UnderMinRms => write!(f, "machine stopped: the vibration is under --min-rms"),
            Skip::NoSignal(defect) => write!(f, "no channel holds a signal ({defect})"),
            Skip::ChannelCount { found, usual } => write!(
                f,
                "the number of channels changed: {found}, where the run has {usual}"
            ),
            Skip::ChannelOrder { found, usual } => write!(
                f,
                "the order of the channels changed: {found} is where the run has {usual}"
            ),
            Skip::Unit { found, usual } => {
                write!(f, "the unit changed: {found}, where the run has {usual}")
            }
            Skip::Rate { found_hz, usual_hz } => write!(
                f,
                "the sample rate changed: {found_hz:.0} Hz, where the run has {usual_hz:.0} Hz"
            ),
            Skip::Unreadable(reason) => f.write_str(reason),
        }
    }
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Defect::Constant => "dead: every sample has the same value",
            Defect::Silent => "dead: almost silent while the machine runs",
            Defect::Loose => "loose: far quieter than the running machine has ever been",
            Defect::Stuck => "stuck: its value no longer follows the machine",
            Defect::Repeated => "repeating: the samples are those of the snapshot before",
            Defect::Missing => "its cell is empty",
            Defect::Unreadable(reason) => reason,
        })
    }
}

impl fmt::Display for Attention {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&sentence(self, "", None))
    }
}

/// `name` is that of its channel, and `epoch` dates its times.
pub(crate) fn sentence(attention: &Attention, name: &str, epoch: Option<Date>) -> String {
    let when = |moment: &Moment| {
        later(epoch, Some(moment.time_s)).map_or(format!("snapshot {}", moment.index), names::date)
    };
    let times = |factor: &f64| significant(*factor, 2);
    let text = match &attention.concern {
        Concern::TooFewLevels => "a level means nothing without earlier ones to compare it with; three readings are the least".to_owned(),
        Concern::CannotJudge(reason) => {
            let (why, advice) = reasons::cannot_judge_parts(*reason);
            format!("{why}, so only a rise of the level would show. {}", advice.trim_end_matches('.'))
        }
        Concern::Unexplained(family) => reasons::unexplained(family).trim_end_matches('.').replacen("Unexplained", "unexplained", 1),
        Concern::Unconfirmed(fault) => format!("the latest reading shows {}, which the others do not confirm. Measure again now", names::damage(*fault).to_lowercase()),
        Concern::CageLines => "strong lines at the cage's frequency, which damage makes and some new bearings too. They have not risen; if they do, that is an alarm".to_owned(),
        Concern::SuddenRise { factor } => format!("one of the latest readings is {} times the healthy level. Measure again now", times(factor)),
        Concern::LevelStep { at, factor, kept_shape } => format!(
            "the level stepped to {} times what it was at {}{}. If the sensor was touched, add a \"sensor remounted\" event to rig.toml; if the load changed, list it in a `load` column",
            times(factor), when(at), if *kept_shape { ", and the spectrum kept its shape" } else { ", and has stayed there" },
        ),
        Concern::LevelRise { since, factor } => format!(
            "the level is {} times its usual one, and has been above normal since {}. Check the load and the lubrication; if that is how the machine now runs, record a \"normal\" event",
            times(factor), when(since),
        ),
        Concern::VelocityRise { since, factor } => format!(
            "the velocity is {} times its usual one, and has been above normal since {}. The acceleration is steady, which points away from the bearing: check balance, alignment and fastening",
            times(factor), when(since),
        ),
        Concern::Lubrication { factor } => format!(
            "the hiss in the upper bands is {} times what it was at first, with no fault line and no impacts. That suggests a lack of grease: grease the bearing, record a \"lubricated\" event, and see whether the hiss falls",
            times(factor),
        ),
        Concern::Part { symptom, shaft_hz } => conditions::symptom(symptom, *shaft_hz).trim_end_matches('.').to_owned(),
        Concern::Overheating { thermometer, celsius, normal_c, limit_c } => format!(
            "{thermometer} reads {celsius:.0} °C{}{}. Check the lubrication, the cooling and the load",
            normal_c.map(|normal_c| format!(", and has stayed above its normal {normal_c:.0} °C")).unwrap_or_default(),
            limit_c.map(|limit_c| format!(", which is beyond the limit of {limit_c} °C")).unwrap_or_default(),
        ),
        Concern::FellBack { at } => format!(
            "the signs of damage vanished at {}. If the bearing was replaced, add a \"bearing replaced\" event to rig.toml; if not, check the sensor",
            when(at),
        ),
        Concern::StartedUp { at } => format!(
            "the level leapt at {}, and the time before is taken for a standstill. If the machine ran then, inspect it now",
            when(at),
        ),
        Concern::Sensor { defect, last_good } => format!(
            "{defect}. {}. {}",
            last_good.map_or("It has given no reading".to_owned(), |last| format!("Its last good reading is of {}", when(&last))),
            match (defect, last_good) {
                (_, None) => "Connect it, or choose another with --channel",
                (Defect::Loose, _) => "Check its mounting; if the bearing or the sensor was changed, add that event to rig.toml",
                _ => "Check the sensor, its cable and the logger",
            },
        ),
        Concern::Skipped { count, reason } => format!("the verdict is out of date, with {} skipped since ({reason})", plural(*count, "snapshot")),
        Concern::Quiet { for_s } => format!(
            "it has been quiet for {}, so the verdict is that of the last running. If the machine runs, check the sensor",
            if *for_s > 0.0 { duration(*for_s) } else { "one reading".to_owned() },
        ),
        Concern::Overdue { for_s } => format!("no snapshot has come for {}. Check the logger", duration(*for_s)),
        Concern::Velocity(velocity) => excessive(velocity),
    };
    match attention.channel {
        Some(channel) => format!(
            "{}: {text}.",
            names::capitalized(&names::channel(channel + 1, name))
        ),
        None => match &attention.point {
            Some(point) => format!("Point {point}: {text}."),
            None => format!("{}.", names::capitalized(&text)),
        },
    }
}

/// "7.9 mm/s, zone D, mostly 1×".
pub(crate) fn velocity(velocity: &Velocity) -> String {
    let zone = velocity
        .zone
        .map(|zone| format!(", zone {zone}"))
        .unwrap_or_default();
    let order = velocity
        .mostly_order
        .map(|order| format!(", mostly {order}×"))
        .unwrap_or_default();
    format!("{} mm/s{zone}{order}", significant(velocity.rms_mm_s, 2))
}

pub(crate) fn excessive(found: &Velocity) -> String {
    format!(
        "the velocity is {}: above {} mm/s, {}. Check {}",
        velocity(found),
        found.limit_mm_s,
        if found.zone.is_some() {
            "the limit for lasting operation"
        } else {
            "which harms a machine of any class of ISO 20816-3"
        },
        match found.mostly_order {
            Some(1) => "the balance",
            Some(_) => "the alignment",
            None => "balance, alignment and fastening",
        },
    )
}
