//! What the overview says of a machine beyond its row of the plant's summary.

use serde::{Deserialize, Serialize};

use crate::attention::{AttentionKind, Notice};
use crate::bearing::Fault;
use crate::pipeline::Outline;
use crate::prose::names;
use crate::report::summary::{Assessment, BearingSummary};
use crate::report::trend::{Sketch, Subject};
use crate::vocabulary::date::Date;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Card {
    /// The verdict in a few words, without a full stop.
    pub(crate) finding: String,
    /// When that began: the date, and how long before the latest snapshot.
    pub(crate) since: Option<(Option<Date>, f64)>,
    pub(crate) act_by: Option<Date>,
    pub(crate) standing: bool,
    /// The date and the time of the latest snapshot, usable or not.
    pub(crate) end: (Option<Date>, f64),
    pub(crate) sketch: Option<Sketch>,
    /// Whether its report was left out of a large plant's.
    #[serde(default)]
    pub(crate) is_undrawn: bool,
}

impl Card {
    /// `attention_s` is when its attention began.
    pub(crate) fn new(
        now: &Assessment,
        subject: &Subject,
        has_waveforms: bool,
        attention_s: Option<f64>,
        sketch: Option<Sketch>,
    ) -> Self {
        let since_s = match now.fault {
            Fault::None => attention_s,
            _ => now.onset.as_ref().map(|onset| onset.time_s),
        };
        Self {
            finding: finding(now, has_waveforms),
            since: since_s.map(|time_s| (subject.date(time_s), subject.end_s - time_s)),
            act_by: now.plan.as_ref().and_then(|plan| plan.safe_date),
            standing: subject.stands,
            end: (subject.date(subject.end_s), subject.end_s),
            sketch,
            is_undrawn: false,
        }
    }

    pub(crate) fn of_run(run: &Outline, now: &Assessment) -> Self {
        let subject = Subject::of(&run.monitor);
        let latest = run.said.iter().zip(&run.times_s).rev();
        let first = latest.take_while(|one| !one.0.is_calm()).last();
        let readings = run.readings(subject.lead);
        let readings = readings.map(|one| (run.time_s(one.position), one.level() as f32, one.band));
        let sketch = Sketch::of_levels(readings.collect(), &subject, subject.lead);
        Self::new(
            now,
            &subject,
            run.rig().is_some(),
            first.map(|one| *one.1),
            sketch,
        )
    }
}

/// Levels alone cannot name the part.
pub(crate) fn damage(fault: Fault, has_waveforms: bool) -> &'static str {
    match fault {
        Fault::Unspecific if !has_waveforms => "Rising vibration",
        _ => names::damage(fault),
    }
}

fn finding(now: &Assessment, has_waveforms: bool) -> String {
    let is_own = |bearing: &&BearingSummary| bearing.channels.contains(&now.channel);
    let place = now
        .bearings
        .iter()
        .find(is_own)
        .filter(|_| now.bearings.len() > 1);
    match (now.fault, &now.learning) {
        (Fault::None, _) if !now.attention.is_empty() => attention(now),
        (Fault::None, Some(_)) => "No sign of damage; still learning its normal".to_owned(),
        (Fault::None, None) => names::damage(Fault::None).to_owned(),
        (fault, _) => {
            let place = place.map(|bearing| format!(" at {}", bearing.name));
            damage(fault, has_waveforms).to_owned() + &place.unwrap_or_default()
        }
    }
}

/// Each kind once, and a condition by its own name.
fn attention(now: &Assessment) -> String {
    let is_plain =
        |notice: &&Notice| notice.kind != AttentionKind::Machine || now.conditions.is_empty();
    let kinds = (now.attention.iter().filter(is_plain)).map(|notice| notice.kind.name());
    let mut titles: Vec<String> = Vec::new();
    for kind in now
        .conditions
        .iter()
        .map(|one| one.kind.name())
        .chain(kinds)
    {
        titles.extend(Some(kind_in_words(kind)).filter(|title| !titles.contains(title)));
    }
    names::capitalized(&titles.join(", "))
}

/// A kind of attention, of a condition or of an alarm.
pub(crate) fn kind_in_words(kind: &str) -> String {
    match kind {
        "sensor" => "sensor trouble".to_owned(),
        "stale" => "out of date".to_owned(),
        "velocity" => "high velocity".to_owned(),
        "level_step" => "changed level".to_owned(),
        "machine" => "machine condition".to_owned(),
        "rejected" => "rejected messages".to_owned(),
        _ => kind.replace('_', " "),
    }
}
