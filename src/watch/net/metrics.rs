//! `/metrics`, in the text format of Prometheus.

use std::fmt::Write;

use crate::monitor::State;
use crate::report::summary::Assessment;
use crate::watch::view::{Counts, Entry, View};

pub(super) const TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

type Labels<'a> = Vec<(&'static str, &'a str)>;

#[derive(Default)]
struct Exposition(String);

impl Exposition {
    /// A name that ends in `_total` is a counter's.
    fn family<'a>(
        &mut self,
        name: &str,
        help: &str,
        samples: impl IntoIterator<Item = (Labels<'a>, f64)>,
    ) {
        let kind = if name.ends_with("_total") {
            "counter"
        } else {
            "gauge"
        };
        let _ = writeln!(
            self.0,
            "# HELP bearing_rul_{name} {help}\n# TYPE bearing_rul_{name} {kind}"
        );
        for (labels, value) in samples.into_iter().filter(|(_, value)| value.is_finite()) {
            let quoted = |text: &str| {
                text.replace('\\', r"\\")
                    .replace('"', "\\\"")
                    .replace('\n', r"\n")
            };
            let labels: Vec<String> = (labels
                .iter()
                .map(|(key, text)| format!("{key}=\"{}\"", quoted(text))))
            .collect();
            let _ = match labels.is_empty() {
                true => writeln!(self.0, "bearing_rul_{name} {value}"),
                false => writeln!(self.0, "bearing_rul_{name}{{{}}} {value}", labels.join(",")),
            };
        }
    }
}

fn rank(state: State) -> f64 {
    f64::from(state as u8)
}

pub(super) fn text(view: &View) -> String {
    let (entries, mut out) = (view.entries(), Exposition::default());
    let vitals = view.lock().vitals.clone();
    let mut of_machines =
        |name: &str, help: &str, value: &dyn Fn(&Entry, Option<&Assessment>) -> Option<f64>| {
            let samples = (entries.iter()).filter_map(|entry| {
                Some((
                    vec![("machine", entry.name.as_str())],
                    value(entry, entry.now.as_deref().ok())?,
                ))
            });
            out.family(name, help, samples);
        };
    of_machines(
        "state",
        "0 is healthy, 1 damaged, 2 critical.",
        &|_, now| Some(rank(now?.state)),
    );
    of_machines(
        "attention",
        "The entries of attention; 1 for a machine without a verdict.",
        &|_, now| Some(now.map_or(1, |now| now.attention.len()) as f64),
    );
    of_machines(
        "severity",
        "0 when healthy, about 2 at failure.",
        &|_, now| Some(now?.severity),
    );
    of_machines(
        "failure_probability",
        "The probability of failure within the horizon.",
        &|_, now| Some(now?.plan.as_ref()?.failure_probability),
    );
    of_machines(
        "last_reading_timestamp_seconds",
        "When the latest new reading came.",
        &|entry, _| entry.arrived_unix_s,
    );
    of_machines(
        "alarms_unacknowledged",
        "Open alarms that are neither acknowledged nor shelved.",
        &|entry, _| {
            Some(
                entry
                    .alarms
                    .iter()
                    .filter(|alarm| !alarm.is_attention() && !alarm.is_muted())
                    .count() as f64,
            )
        },
    );

    let verdicts = || {
        (entries.iter()).filter_map(|entry| Some((entry.name.as_str(), entry.now.as_deref().ok()?)))
    };
    let lives = verdicts().flat_map(|(machine, now)| {
        let rul_s = now.rul_s.unwrap_or_default();
        let bounds = [("p05", rul_s.p05), ("p50", rul_s.p50), ("p95", rul_s.p95)].into_iter();
        bounds.filter_map(move |(bound, time_s)| {
            Some((vec![("machine", machine), ("bound", bound)], time_s?))
        })
    });
    out.family(
        "remaining_life_seconds",
        "The running time that is left: the median and the 90 % interval.",
        lives,
    );
    // Two bearings may have one name, and two samples may not.
    let mut severities = std::collections::BTreeMap::new();
    for (machine, now) in verdicts() {
        for bearing in &now.bearings {
            let highest = severities
                .entry((machine, bearing.name.as_str()))
                .or_insert(f64::MIN);
            *highest = bearing.severity.max(*highest);
        }
    }
    let severities = (severities.into_iter()).map(|((machine, bearing), severity)| {
        (vec![("machine", machine), ("bearing", bearing)], severity)
    });
    out.family(
        "bearing_severity",
        "The severity of each bearing.",
        severities,
    );

    let mut of_sources = |name: &str, help: &str, count: fn(&Counts) -> u64| {
        let counts = vitals.counts.iter();
        out.family(
            name,
            help,
            counts.map(|(feed, counts)| (vec![("source", feed.name())], count(counts) as f64)),
        );
    };
    of_sources(
        "readings_total",
        "Readings taken in from messages and tables.",
        |counts| counts.readings,
    );
    of_sources(
        "duplicates_total",
        "Readings that had come before.",
        |counts| counts.duplicates,
    );
    of_sources(
        "rejected_total",
        "Messages that could not be used.",
        |counts| counts.rejected,
    );
    let brokers = (vitals.brokers.iter())
        .map(|(name, is_up)| (vec![("broker", name.as_str())], f64::from(*is_up)));
    out.family(
        "broker_connected",
        "1 while the connection is in force.",
        brokers,
    );
    for (name, help, value) in [
        (
            "machines",
            "The machines under watch.",
            entries.len() as f64,
        ),
        (
            "watch_attention",
            "The ways in which the watch itself is hindered.",
            vitals.attention.len() as f64,
        ),
        (
            "history_writable",
            "0 while the history cannot be written.",
            f64::from(vitals.unsaved.is_none()),
        ),
        (
            "hooks_pending",
            "Calls of hooks that have yet to succeed.",
            vitals.hooks_pending as f64,
        ),
        (
            "hook_failures_total",
            "Tries of hooks that failed.",
            vitals.hook_failures as f64,
        ),
    ] {
        out.family(name, help, [(Vec::new(), value)]);
    }
    out.0
}
