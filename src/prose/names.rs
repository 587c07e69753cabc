//! What faults, channels and rigs are called in prose.

#[cfg(feature = "cli")]
use super::words::significant;
#[cfg(feature = "cli")]
use crate::attention::Notice;
use crate::bearing::Fault;
#[cfg(feature = "cli")]
use crate::plant::partial::PartialRig;
#[cfg(feature = "cli")]
use crate::plant::rig::Rig;
use crate::vocabulary::date::Date;
#[cfg(feature = "cli")]
use crate::vocabulary::unit::Unit;

#[cfg(feature = "cli")]
pub(crate) fn part(fault: Fault) -> &'static str {
    match fault {
        Fault::OuterRace => "outer race",
        Fault::InnerRace => "inner race",
        Fault::RollingElement => "rolling element",
        Fault::Cage => "cage",
        Fault::Unspecific => "unspecific",
        Fault::None => "none",
    }
}

/// The verdict as a headline.
pub(crate) fn damage(fault: Fault) -> &'static str {
    match fault {
        Fault::OuterRace => "Outer race damage",
        Fault::InnerRace => "Inner race damage",
        Fault::RollingElement => "Rolling element damage",
        Fault::Cage => "Cage damage",
        Fault::Unspecific => "Damage with no clear fault line",
        Fault::None => "No sign of damage",
    }
}

/// "channel 2", with its name if it has one of its own. `number` counts from 1.
pub(crate) fn channel(number: usize, name: &str) -> String {
    let plain = format!("channel {number}");
    if name.is_empty() || name.eq_ignore_ascii_case(&plain) {
        plain
    } else {
        format!("{plain} ({name})")
    }
}

/// "sudden rise, sensor": each kind once.
#[cfg(feature = "cli")]
pub(crate) fn kinds(attention: &[Notice]) -> String {
    Notice::kinds(attention)
        .replace(' ', ", ")
        .replace('_', " ")
}

#[cfg(feature = "cli")]
pub(crate) fn unit(unit: Option<Unit>) -> String {
    unit.map_or("signal units".to_owned(), |unit| unit.to_string())
}

pub(crate) fn date(date: Date) -> String {
    date.in_words()
}

pub(crate) fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

/// The rig's facts, and where they came from.
#[cfg(feature = "cli")]
pub(crate) fn rig(rig: &Rig) -> String {
    partial_rig(&rig.into())
}

/// As [`rig`], for the facts that are known.
#[cfg(feature = "cli")]
pub(crate) fn partial_rig(rig: &PartialRig) -> String {
    let facts = [
        Some((
            format!("{} Hz", significant(rig.rate_hz, 6)),
            rig.sources.rate_hz,
        )),
        (rig.rpm.map(|rpm| format!("{} rpm", significant(rpm, 5)))).zip(rig.sources.rpm),
        (rig.bearing.as_ref().map(|name| format!("bearing {name}"))).zip(rig.sources.bearing),
    ];
    let facts: Vec<_> = facts.into_iter().flatten().collect();
    let group = |alike: &[(String, crate::plant::facts::Source)]| {
        let texts: Vec<&str> = alike.iter().map(|(text, _)| text.as_str()).collect();
        format!("{}, from {}", texts.join(", "), alike[0].1)
    };
    let groups: Vec<String> = facts.chunk_by(|a, b| a.1 == b.1).map(group).collect();
    let known = rig
        .data_set
        .as_ref()
        .map(|name| format!(" Recognised as {name}."))
        .unwrap_or_default();
    format!("{}.{known}", groups.join("; "))
}
