//! A run's verdict and forecast in plain words.

use crate::attention::AttentionKind;
use crate::bearing::Fault;
use crate::forecast::Quantiles;
use crate::monitor::wording;
use crate::monitor::{Role, State};
use crate::prose::names;
use crate::prose::words::{duration, percent, plural};
use crate::report::page::{Fact, Statement};
use crate::report::summary::{Assessment, DatedMoment, LevelSource, Plan, Summary};
use crate::vocabulary::date::Date;

/// A statement lists this many attentions; the page has the others further down.
pub(super) const ATTENTIONS_SHOWN: usize = 3;

/// A smaller probability that an alarm passes is not mentioned.
const NOTABLE: f64 = 0.05;

pub(super) fn of(summary: &Summary) -> Statement {
    let now = &summary.now;
    let mut facts: Vec<Fact> = (now.attention.iter().take(ATTENTIONS_SHOWN))
        .map(|notice| ("Attention", notice.text.clone()))
        .collect();
    if let Some(more) = now
        .attention
        .get(ATTENTIONS_SHOWN..)
        .filter(|more| !more.is_empty())
    {
        facts.push((
            "Attention",
            format!(
                "{} more ({}): see summary.json.",
                more.len(),
                names::kinds(more)
            ),
        ));
    }
    facts.extend(evidence(summary).map(|text| ("Evidence", text.to_owned())));
    let latest = summary.feature.latest;
    if (summary.settings.threshold)
        .is_some_and(|threshold| now.fault == Fault::None && latest >= threshold)
    {
        facts.push(("Threshold", "The feature is over --threshold, but has not risen: check the threshold and --feature.".to_owned()));
    }
    if now.fault != Fault::None {
        facts.push(("Since", match &now.onset {
            Some(onset) => format!("{}, {} of running ago.", moment(onset), duration(now.latest.operating_s - onset.operating_s)),
            None => "The first snapshots or earlier. No healthy level is known, so the damage may be worse than its severity says.".to_owned(),
        }));
    }
    facts.extend(other_bearings(now));
    let outcome = match (summary.failed, now.standing) {
        (true, _) => " It failed here; the forecast did not know.",
        (false, true) => " The machine has stood since.",
        (false, false) => "",
    };
    facts.extend(now.learning.as_ref().filter(|_| now.fault == Fault::None).map(|learning| {
        let until = (learning.until).map(|date| format!(", until about {}", names::date(date)));
        let (more, until) = (duration(learning.running_s), until.unwrap_or_default());
        ("Learning", format!("What is normal takes {more} more of running to learn{until}. Till then a rise must be larger to be reported."))
    }));
    facts.push(("As of", format!("{}.{outcome}", moment(&now.latest))));
    match now.rul_s.zip(now.plan.as_ref()) {
        Some((rul_s, plan)) => facts.extend(forecast(rul_s, plan, now.latest.index)),
        None => facts.push(("Life left", not_enough_evidence(now.fault))),
    }
    facts.extend(
        now.velocity
            .map(|velocity| ("Velocity", format!("{}.", wording::velocity(&velocity)))),
    );
    facts.extend(now.ended_alarms.last().map(|last| {
        let how = if last.replaced {
            "with the new bearing"
        } else {
            "by itself"
        };
        let count = plural(now.ended_alarms.len(), "alarm");
        (
            "Earlier",
            format!(
                "{count} ended; the latest {how}, at {}.",
                moment(&last.ended)
            ),
        )
    }));
    // What to do, and by when, comes first.
    if let Some(act) = facts.iter().position(|fact| fact.0 == "Act") {
        facts[..=act].rotate_right(1);
    }
    Statement {
        headline: headline(summary),
        facts,
    }
}

fn headline(
    Summary {
        now, failed, rig, ..
    }: &Summary,
) -> String {
    let urgency = if now.state == State::Critical && !failed {
        ": critical"
    } else {
        ""
    };
    let damage = if rig.is_some() {
        names::damage(now.fault)
    } else {
        "Rising vibration"
    };
    let cannot_judge = now
        .attention
        .iter()
        .any(|notice| notice.kind == AttentionKind::CannotJudge);
    match now.fault {
        Fault::None if cannot_judge => "Cannot judge.".to_owned(),
        Fault::None if now.attention.is_empty() => "No sign of damage.".to_owned(),
        Fault::None => format!("Needs attention: {}.", names::kinds(&now.attention)),
        _ => format!("{damage} on {}{urgency}.", place(now, now.channel)),
    }
}

/// A channel, with its bearing if that has a name of its own.
fn place(now: &Assessment, channel: usize) -> String {
    let own = &now.channels[channel - 1].name;
    let bearing = now
        .bearings
        .iter()
        .find(|bearing| bearing.channels.contains(&channel));
    match bearing.filter(|bearing| now.bearings.len() > 1 && bearing.name != *own) {
        Some(bearing) => format!("{}, {}", bearing.name, names::channel(channel, own)),
        None => names::channel(channel, own),
    }
}

fn evidence(summary: &Summary) -> Option<&'static str> {
    match (summary.now.fault, &summary.rig) {
        (Fault::None, None) => {
            Some("Overall levels only. They show damage late, and a table cannot name the part.")
        }
        (_, None) => Some(
            "The level has risen and stays up. A table cannot name the part: record a waveform and run `diagnose`.",
        ),
        (Fault::Unspecific, _) => {
            Some("Impacts or a doubled level, with no line at a fault frequency.")
        }
        _ => None,
    }
}

pub(super) fn moment(moment: &DatedMoment) -> String {
    let when = moment.date.map_or_else(
        || format!("{} into the run", duration(moment.time_s)),
        names::date,
    );
    format!("{when} (snapshot {})", moment.index)
}

fn other_bearings(now: &Assessment) -> Vec<Fact> {
    let echoes = now
        .channels
        .iter()
        .filter(|channel| channel.role == Role::Transmitted);
    let echoes: Vec<String> = echoes
        .map(|channel| names::channel(channel.channel, &channel.name))
        .collect();
    let source = now
        .bearings
        .iter()
        .find_map(|bearing| bearing.transmitted_from.as_ref());
    let echoes = source.map(|source| {
        (
            "Other channels",
            format!(
                "The same line, weaker, on {}: transmitted from {source}.",
                echoes.join(", ")
            ),
        )
    });
    let others = (now.bearings.iter())
        .filter(|one| one.fault != Fault::None && !one.channels.contains(&now.channel));
    let others = others.map(|bearing| {
        let since = bearing
            .onset
            .as_ref()
            .map(|onset| format!(" since {}", moment(onset)))
            .unwrap_or_default();
        let left = bearing
            .rul_s
            .map(|rul_s| format!("; life left {}", life(rul_s)))
            .unwrap_or_default();
        (
            "Also",
            format!(
                "{} on {}{since}{left}.",
                names::damage(bearing.fault),
                place(now, bearing.channel)
            ),
        )
    });
    let second = now.bearings.iter().filter_map(|bearing| {
        Some((
            "Also",
            format!(
                "{} on {}.",
                names::damage(bearing.second_fault?),
                place(now, bearing.channel)
            ),
        ))
    });
    second.chain(others).chain(echoes).collect()
}

fn not_enough_evidence(fault: Fault) -> String {
    let why = match fault {
        Fault::None => "a healthy bearing's vibration does not tell how long it will last",
        _ => "the vibration has not risen since the first snapshots",
    };
    format!(
        "Not enough evidence yet: {why}. A fleet of finished runs (learn, then --fleet) gives a forecast before that."
    )
}

/// "2 d 4 h (90 %: 9 h to 12 d)".
pub(crate) fn life(rul_s: Quantiles) -> String {
    match (rul_s.p05, rul_s.p50, rul_s.p95) {
        (Some(low), Some(median), Some(high)) => format!(
            "{} (90 %: {} to {})",
            duration(median),
            duration(low),
            duration(high)
        ),
        (Some(low), Some(median), None) => format!(
            "{} (90 %: from {}, with no upper end)",
            duration(median),
            duration(low)
        ),
        (Some(low), None, _) => format!("more than {}, with no end in sight", duration(low)),
        _ => "no end in sight".to_owned(),
    }
}

pub(crate) fn forecast(rul_s: Quantiles, plan: &Plan, latest: usize) -> Vec<Fact> {
    let from = Some(&plan.as_of).filter(|as_of| as_of.index != latest);
    let from = from.map(|as_of| format!(", counted from the last good reading, {}", moment(as_of)));
    let on = |date: Option<Date>| date.map(names::date);
    if rul_s.p50.is_none() && plan.passing_probability > 0.0 {
        let life = format!(
            "Not known yet: {} of such rises pass, or stay as they are. There will be a date to act if it grows.",
            percent(plan.passing_probability)
        );
        let by = plan
            .safe_s
            .map(|safe_s| format!(" within {}", duration(safe_s)));
        let act = format!(
            "Inspect the machine{}, and check its load and its lubrication.",
            by.unwrap_or_default()
        );
        return vec![("Life left", life), ("Act", act)];
    }
    let mut facts = vec![(
        "Life left",
        format!(
            "{}{}.",
            names::capitalized(&life(rul_s)),
            from.unwrap_or_default()
        ),
    )];
    if let (Some(low), Some(median)) = (on(plan.p05_date), on(plan.p50_date)) {
        let high = on(plan.p95_date).unwrap_or_else(|| "beyond the forecast".to_owned());
        facts.push((
            "Failure date",
            format!("{median} (90 %: {low} to {high}), if it runs on."),
        ));
    }
    // A risk over a week says nothing of a life of two hours.
    if rul_s.p95.is_none_or(|high_s| high_s > plan.horizon_s) {
        let (risk, horizon) = (percent(plan.failure_probability), duration(plan.horizon_s));
        facts.push((
            "Risk",
            format!("{risk} that it fails within {horizon} of running."),
        ));
    }
    if let Some(safe_s) = plan.safe_s {
        let (within, risk) = (duration(safe_s), percent(plan.risk));
        let when = on(plan.safe_date).map_or(format!("Within {within}"), |date| {
            format!("By {date}, within {within},")
        });
        facts.push(("Act", format!("{when} to keep the risk under {risk}.")));
    }
    if plan.passing_probability >= NOTABLE {
        facts.push((
            "May pass",
            format!(
                "{} that the rise passes or stays as it is. The figures above allow for that.",
                percent(plan.passing_probability)
            ),
        ));
    }
    let basis = match (plan.failure_level, plan.like_failures) {
        (LevelSource::Threshold, _) => "This run's trend toward your --threshold.".to_owned(),
        (LevelSource::Prior, _) => "Test rigs, and the pace of this damage. Your own failures would sharpen it: see `learn`.".to_owned(),
        (LevelSource::Fleet, 0) => "Test rigs, and the pace of this damage. The fleet has too few failures like this one.".to_owned(),
        (LevelSource::Fleet, failures) => format!(
            "{} of this kind, in a fleet of {}.",
            plural(failures, "failure"),
            plural(plan.fleet_runs, "run")
        ),
    };
    facts.push(("Rests on", basis));
    facts
}
