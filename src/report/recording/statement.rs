//! The verdict on one recording, and the sentences under it.

use crate::attention::{AttentionKind, Notice};
use crate::bearing::Fault;
use crate::diagnosis::{Basis, CannotJudge, Diagnosis, Family, Symptom};
use crate::monitor::Velocity;
use crate::monitor::wording;
use crate::pipeline::examination::{Diagnosed, Examination};
use crate::prose::words::{duration, significant};
use crate::prose::{names, reasons};
use crate::report::page::{Fact, Statement};

/// At most this many other channels are listed, so that the verdict stays within one screen.
const OTHERS_SHOWN: usize = 6;
/// A smaller share of the speed is not mentioned: a departure is shown in tenths of a per cent.
const NOTABLE_SPEED_SHARE: f64 = 0.001;

/// What the reader must know besides the verdict.
pub(super) fn notices(diagnosed: &Diagnosed) -> Vec<Notice> {
    let diagnosis = &diagnosed.examination.diagnosis;
    let notice = |kind, text| Notice { kind, text };
    let blind = (diagnosis.cannot_judge)
        .map(|reason| notice(AttentionKind::CannotJudge, reasons::cannot_judge(reason)));
    let unexplained = (diagnosis.unexplained.iter()).map(|family| {
        notice(
            AttentionKind::UnexplainedLines,
            reasons::unexplained(family),
        )
    });
    let faint =
        (diagnosis.faint).map(|part| notice(AttentionKind::FaintLines, reasons::faint(part)));
    let velocity = excessive_velocity(diagnosed).map(|(number, velocity)| {
        notice(
            AttentionKind::Velocity,
            format!(
                "On channel {}, {}.",
                number + 1,
                wording::excessive(&velocity)
            ),
        )
    });
    // A clean bill must not cover a channel that showed nothing.
    let idle = (diagnosed.channels.iter())
        .filter(|(.., other)| {
            other.cannot_judge == Some(CannotJudge::Standstill) && diagnosis.cannot_judge.is_none()
        })
        .map(|(number, ..)| format!("channel {}: it holds nothing but noise", number + 1));
    let unseen: Vec<String> = diagnosed.defects.iter().cloned().chain(idle).collect();
    let sensor = unseen.first().map(|first| {
        let more = (unseen.len() > 1).then(|| format!(" ({} channels in all)", unseen.len()));
        notice(
            AttentionKind::Sensor,
            format!("Not judged: {first}{}.", more.unwrap_or_default()),
        )
    });
    // A few lost samples neither hide impacts nor make lines.
    const NOTABLE_SHARE: f64 = 0.02;
    let filled = (diagnosed.filled_share >= NOTABLE_SHARE).then(|| {
        let text = format!(
            "{:.0} % of the samples were lost and are filled in. That weakens a fault's lines, and regular gaps can make lines of their own. Record again without gaps.",
            100.0 * diagnosed.filled_share
        );
        notice(AttentionKind::Sensor, text)
    });
    let machine = (diagnosed.conditions().into_iter())
        .map(|condition| notice(AttentionKind::Machine, condition.text));
    blind
        .into_iter()
        .chain(unexplained)
        .chain(faint)
        .chain(sensor)
        .chain(filled)
        .chain(velocity)
        .chain(machine)
        .collect()
}

fn excessive_velocity(diagnosed: &Diagnosed) -> Option<(usize, Velocity)> {
    (diagnosed.velocity).filter(|(_, velocity)| velocity.is_excessive())
}

pub(super) fn of(diagnosed: &Diagnosed) -> Statement {
    let (examination, diagnosis) = (&diagnosed.examination, &diagnosed.examination.diagnosis);
    let asked = (notices(diagnosed).into_iter())
        .filter(|notice| notice.kind != AttentionKind::CannotJudge)
        .map(|notice| ("Attention", notice.text));
    let facts = asked
        .chain(evidence(diagnosis))
        .chain(speed(diagnosed))
        .chain(estimate(diagnosis))
        .chain(other_channels(diagnosed))
        .chain(block(examination))
        .chain([levels(examination)]);
    Statement {
        headline: headline(diagnosed),
        facts: facts.collect(),
    }
}

fn headline(diagnosed: &Diagnosed) -> String {
    let Diagnosed {
        examination,
        channels,
        ..
    } = diagnosed;
    let diagnosis = &examination.diagnosis;
    let channel = names::channel(examination.channel + 1, &examination.name);
    let judged = channels
        .iter()
        .filter(|(.., one)| one.cannot_judge.is_none())
        .count();
    let knocks =
        (diagnosed.symptoms.iter()).any(|(.., symptom)| matches!(symptom, Symptom::Knock(_)));
    match (
        diagnosis.fault,
        diagnosis.second_fault,
        diagnosis.cannot_judge,
    ) {
        (_, _, Some(reason)) => reasons::cannot_judge(reason),
        (Fault::None, ..)
            if knocks && diagnosis.unexplained.iter().all(|family| family.is_slow()) =>
        {
            "The machine knocks, though no bearing fault shows.".to_owned()
        }
        (Fault::None, ..) if !diagnosis.unexplained.is_empty() => {
            format!("Unexplained lines on {channel}.")
        }
        (Fault::None, ..) if diagnosis.faint == Some(Fault::Unspecific) => {
            format!("No clear damage, but impacts on {channel}.")
        }
        (Fault::None, ..) if diagnosis.faint.is_some() => {
            format!("No clear damage, but faint lines on {channel}.")
        }
        (Fault::None, ..) if excessive_velocity(diagnosed).is_some() => {
            "The machine shakes too much, though no bearing fault shows.".to_owned()
        }
        (Fault::None, ..) if judged > 1 => format!("No sign of damage in {judged} channels."),
        (fault, Some(second), _) => format!(
            "{} and {} damage on {channel}.",
            names::capitalized(names::part(fault)),
            names::part(second)
        ),
        (fault, ..) => format!("{} on {channel}.", names::damage(fault)),
    }
}

fn evidence(diagnosis: &Diagnosis) -> Vec<Fact> {
    let sentence = match diagnosis.basis {
        Basis::Lines | Basis::UnwhitenedLines => {
            let faults = [Some(diagnosis.fault), diagnosis.second_fault].into_iter().flatten();
            let families = faults.filter_map(|fault| diagnosis.family(fault));
            return ["Evidence", "Second fault"].into_iter().zip(families.map(lines)).collect();
        }
        Basis::Hump => format!(
            "A broad rise at twice the spin frequency, carried at {} Hz: a defect that strikes in bursts.",
            band(diagnosis.band_hz)
        ),
        Basis::SharedLines => "Strong lines that fit two parts alike. A longer recording or a narrower --speed-tolerance may tell them apart.".to_owned(),
        Basis::Impulses if !diagnosis.unexplained.is_empty() => "Strong impacts throughout, at the rate of those lines.".to_owned(),
        Basis::Impulses => "Impacts throughout, which follow no part's frequency. Damaged rolling elements, wide wear and dirt make them.".to_owned(),
        Basis::Nothing if diagnosis.attention().is_empty() => {
            "No family of harmonics stands clear of the noise. Those of the shaft, the mains and the described parts are not counted.".to_owned()
        }
        Basis::CageLines | Basis::FaintLines | Basis::Nothing => return Vec::new(),
    };
    vec![("Evidence", sentence)]
}

fn lines(family: &Family) -> String {
    let lines = (family.harmonics.iter()).map(|line| {
        format!(
            "{:.1} Hz ({:.0} σ)",
            line.frequency_hz,
            line.significance.max(0.0)
        )
    });
    let sidebands = (!family.sidebands.is_empty()).then(|| {
        format!(
            " {} of {} sidebands at the {} frequency are present.",
            family
                .sidebands
                .iter()
                .filter(|line| line.is_present())
                .count(),
            family.sidebands.len(),
            if family.fault == Fault::InnerRace {
                "shaft"
            } else {
                "cage"
            }
        )
    });
    format!(
        "Harmonics at {}, with a slip of {}, carried at {} Hz.{}",
        lines.collect::<Vec<_>>().join(", "),
        signed_percent(family.slip),
        band(family.band_hz),
        sidebands.unwrap_or_default()
    )
}

fn speed(
    Diagnosed {
        rig, examination, ..
    }: &Diagnosed,
) -> Option<Fact> {
    let diagnosis = &examination.diagnosis;
    let rpm = |rpm: f64| format!("{} rpm", significant(rpm, 4));
    let Some(used_rpm) = diagnosis.shaft_hz.map(|hz| 60.0 * hz) else {
        return candidates(examination);
    };
    let departure = (examination.stated_rpm.map(|stated| used_rpm / stated - 1.0))
        .filter(|departure| departure.abs() >= NOTABLE_SPEED_SHARE)
        .map(|departure| format!(", {} from the stated speed", signed_percent(departure)));
    let mut sentence = match (diagnosis.found_rpm, departure) {
        (Some(found), _) if rig.speed.tacho.is_some() => {
            format!("{} by the tachometer.", rpm(found))
        }
        (Some(found), _) if rig.rpm.is_none() => format!(
            "{} by the tones in the spectrum, which may be another shaft's or a harmonic. Give --rpm to be sure.",
            rpm(found)
        ),
        (Some(found), departure) => format!(
            "{} by the shaft's own lines{}.",
            rpm(found),
            departure.unwrap_or_default()
        ),
        (None, Some(departure)) => format!(
            "About {} by the fault's lines{departure}. The shaft's own do not show.",
            rpm(used_rpm)
        ),
        _ if diagnosis.cannot_judge == Some(CannotJudge::Standstill) => return None,
        (None, None) => {
            "The shaft's own lines do not show, so the stated speed is used.".to_owned()
        }
    };
    if let Some(change) = diagnosis
        .speed_change
        .filter(|&change| change >= NOTABLE_SPEED_SHARE)
    {
        sentence += &format!(
            " It changes by {} % within the recording, which was followed.",
            significant(100.0 * change, 2)
        );
    }
    Some(("Speed", sentence))
}

fn estimate(diagnosis: &Diagnosis) -> Option<Fact> {
    let count = diagnosis.estimated_elements?;
    let sentence = format!(
        "The orders are estimates from the bearing's size, here with {count} balls. If the maker's are others, a fault may get the wrong part's name: give them with --orders."
    );
    Some(("Bearing", sentence))
}

/// The speeds to choose from, where none was given and none is clear.
fn candidates(
    Examination {
        diagnosis, orders, ..
    }: &Examination,
) -> Option<Fact> {
    let listed: Vec<String> = diagnosis
        .candidates_rpm
        .iter()
        .map(|&rpm| significant(rpm, 4))
        .collect();
    let tones = (!listed.is_empty()).then(|| format!("Tones suggest {} rpm.", listed.join(" or ")));
    let races = diagnosis.unexplained.first().zip(*orders).map(|(family, orders)| {
        let [outer, inner] = [orders.bpfo, orders.bpfi].map(|order| significant(60.0 * family.frequency_hz / order, 4));
        format!("The lines would be the outer race's at {outer} rpm, and the inner race's at {inner} rpm.")
    });
    let sentences: Vec<String> = tones.into_iter().chain(races).collect();
    (!sentences.is_empty()).then(|| ("Speed", sentences.join(" ")))
}

fn other_channels(
    Diagnosed {
        examination,
        channels,
        ..
    }: &Diagnosed,
) -> Option<Fact> {
    let shown = &examination.diagnosis;
    let state = |diagnosis: &Diagnosis| match diagnosis.fault {
        Fault::None if diagnosis.cannot_judge.is_some() => "cannot judge",
        Fault::None if !diagnosis.unexplained.is_empty() => "unexplained lines",
        Fault::None if diagnosis.faint.is_some() => "faint lines",
        fault => names::part(fault),
    };
    let mut others: Vec<String> = (channels.iter())
        .filter(|(number, ..)| *number != examination.channel)
        .map(|(number, name, diagnosis)| {
            format!("{}: {}", names::channel(number + 1, name), state(diagnosis))
        })
        .collect();
    if others.len() > OTHERS_SHOWN + 1 {
        let more = others.split_off(OTHERS_SHOWN).len();
        others.push(format!("{more} more in diagnosis.json"));
    }
    let alike = shown.fault == Fault::None
        && channels
            .iter()
            .all(|(.., other)| state(other) == state(shown));
    (!others.is_empty() && !alike).then(|| {
        (
            "Other channels",
            format!("{}.", names::capitalized(&others.join("; "))),
        )
    })
}

fn block(
    Examination {
        diagnosis, rate_hz, ..
    }: &Examination,
) -> Option<Fact> {
    let [start, length] = [diagnosis.block.start, diagnosis.block.len()]
        .map(|samples| duration(samples as f64 / rate_hz));
    let sentence = format!(
        "Judged in {} blocks of {length}. The evidence is that of the block from {start}.",
        diagnosis.blocks
    );
    (diagnosis.blocks > 1).then_some(("Blocks", sentence))
}

fn levels(examination: &Examination) -> Fact {
    let (levels, unit) = (&examination.levels, names::unit(examination.unit));
    let velocity = (examination.velocity_rms_mm_s).map(|mm_s| {
        format!(
            "; velocity {} mm/s RMS from 10 to 1000 Hz",
            significant(mm_s, 3)
        )
    });
    let [rms, peak, crest, kurtosis] = [
        levels.rms,
        levels.peak,
        levels.crest_factor,
        levels.kurtosis,
    ]
    .map(|value| significant(value, 3));
    let sentence = format!(
        "RMS {rms} and peak {peak} {unit}, crest factor {crest}, kurtosis {kurtosis}{}.",
        velocity.unwrap_or_default()
    );
    ("Levels", sentence)
}

pub(super) fn band((low_hz, high_hz): (f64, f64)) -> String {
    format!("{low_hz:.0} to {high_hz:.0}")
}

pub(super) fn signed_percent(share: f64) -> String {
    // Adding 0 turns a rounded −0 into 0.
    format!("{:+.1} %", (1000.0 * share).round() / 10.0 + 0.0)
}
