//! What `analyze` prints and writes.

mod figures;
mod line;
mod methods;
mod statement;

use std::io;
use std::path::Path;

use maud::html;

use super::csv::Csv;
use super::figure::{Drawn, Figure};
use super::recording::{
    self,
    figures::{EES, MAP},
};
use super::summary::{Assessment, Summary};
use super::table::{Cell, Table};
use super::tables::Tables;
use super::trend::{self, Trend};
use super::{Presentation, page, replace_figures, write_json};
use crate::pipeline::comparison::Comparison;
use crate::pipeline::{Analysis, Outline};
use crate::prose::names;
use crate::prose::words::{percent, plural, significant};

pub(crate) use line::Line;
pub(crate) use statement::{forecast, life};

const FIGURES: [&str; 9] = [
    trend::NAME,
    figures::FORECAST,
    figures::RISK,
    figures::WATERFALL,
    EES,
    MAP,
    figures::FEATURE,
    methods::TRACKING,
    methods::RUL,
];
/// The page lists this many skipped files.
const SKIPPED_SHOWN: usize = 200;
const SCORES_NOTE: &str = "AC: accuracy, 1 is perfect. PR: spread of the error. PH: forecasts within ±20 %. MAE: mean absolute \
    error. Last: the last forecast over the truth. MAPE: error of the tracked feature. Coverage: how often the 90 % interval held the truth. \
    The paper protocol uses hindsight: a centred median, and the run's own highest value as the failure level.";

pub(crate) fn text(summary: &Summary) -> String {
    let mut facts = input(summary);
    let first = summary.skipped.iter().find(|skipped| !skipped.standstill);
    facts.extend(first.map(|skipped| {
        (
            "First skipped",
            format!("{}: {}", skipped.file, skipped.reason),
        )
    }));
    facts.extend(
        summary
            .scores
            .first()
            .filter(|row| row.method == crate::forecast::wear::METHOD)
            .map(|row| {
                let (scores, count) = (&row.scores, plural(row.scores.points, "forecast"));
                (
                    "Against the end",
                    format!(
                        "{} of {count} held the truth; the median erred by {} on average.",
                        percent(scores.coverage),
                        crate::prose::words::duration(scores.mae)
                    ),
                )
            }),
    );
    format!(
        "{}{}",
        statement::of(summary).text(),
        page::facts_text(&facts)
    )
}

fn input(summary: &Summary) -> Vec<page::Fact> {
    let standing = summary
        .skipped
        .iter()
        .filter(|skipped| skipped.standstill)
        .count();
    let counts = [
        (standing, "at a standstill"),
        (summary.skipped.len() - standing, "skipped"),
        (summary.clipped.len(), "clipped"),
    ];
    let counts: String = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    let used = summary.now.snapshots - summary.skipped.len();
    let rig = summary.rig.as_ref().map(|rig| ("Rig", names::rig(rig)));
    let what = if rig.is_some() { "Snapshots" } else { "Rows" };
    rig.into_iter()
        .chain([(
            what,
            format!("{used} used{counts}; times {}.", summary.timing),
        )])
        .collect()
}

/// summary.json comes last, so whoever sees a new one finds the other files up to date.
pub(crate) fn write(
    analysis: &Analysis,
    summary: &Summary,
    shown: Presentation,
    out: &Path,
) -> io::Result<()> {
    if !shown.drawn {
        return write_undrawn(&analysis.run, analysis.compared(), summary, out);
    }
    let comparison = analysis.comparison();
    let (tables, drawn) = rayon::join(
        || write_tables(&analysis.run, Some(comparison), out),
        || replace_figures(&all_figures(analysis, summary), &FIGURES, out),
    );
    let drawn = tables.and(drawn)?;
    page::replace(out, shown, || {
        body(analysis, summary, &drawn, shown.command)
    })?;
    write_summary(summary, out)
}

/// Also removes the plots and the page of an earlier run.
pub(crate) fn write_undrawn(
    run: &Outline,
    comparison: Option<&Comparison>,
    summary: &Summary,
    out: &Path,
) -> io::Result<()> {
    write_tables(run, comparison, out)?;
    replace_figures(&[], &FIGURES, out)?;
    page::remove(out)?;
    write_summary(summary, out)
}

fn write_tables(run: &Outline, comparison: Option<&Comparison>, out: &Path) -> io::Result<()> {
    let tables = Tables::<Csv>::of(run, comparison);
    (tables.files().iter()).try_for_each(|(name, table)| table.write(&out.join(name)))
}

pub(crate) fn write_summary(summary: &Summary, out: &Path) -> io::Result<()> {
    write_json(&out.join("summary.json"), summary)
}

fn bearings(now: &Assessment) -> Table {
    let mut table = Table::new(["bearing", "state", "fault", "since", "life left"]);
    for bearing in &now.bearings {
        let fault = match &bearing.transmitted_from {
            Some(source) => format!("hears {source}"),
            None => names::part(bearing.fault).to_owned(),
        };
        let is_heard = bearing
            .as_of
            .as_ref()
            .is_some_and(|as_of| as_of.index == now.latest.index);
        let state = format!(
            "{}{}",
            bearing.state.name(),
            if is_heard { "" } else { " (no reading now)" }
        );
        let left = bearing.rul_s.map(|rul_s| Cell::Quantity(life(rul_s)));
        table.push([
            bearing.name.as_str().into(),
            state.into(),
            fault.into(),
            bearing.onset.as_ref().map(statement::moment).into(),
            left.into(),
        ]);
    }
    table
}

fn ended_alarms(now: &Assessment) -> Table {
    let mut table = Table::new(["channel", "fault", "raised", "ended", "how"]);
    for alarm in &now.ended_alarms {
        let [raised, ended] =
            [&alarm.raised, &alarm.ended].map(|moment| statement::moment(moment).into());
        let how = if alarm.replaced {
            "bearing replaced"
        } else {
            "by itself"
        };
        table.push([
            alarm.channel.into(),
            names::part(alarm.fault).into(),
            raised,
            ended,
            how.into(),
        ]);
    }
    table
}

fn all_figures(analysis: &Analysis, summary: &Summary) -> Vec<Figure> {
    let spectra = analysis.evidence.iter().flat_map(|evidence| {
        let file = analysis.run.file(evidence.position);
        [
            recording::figures::ees(&evidence.examination, file),
            recording::figures::map(&evidence.examination, file),
        ]
    });
    let always = [
        Trend::of_run(&analysis.run),
        figures::feature(analysis, summary),
    ];
    let forecasts = [
        figures::waterfall(analysis),
        figures::forecast(analysis),
        figures::risk(analysis, summary),
        methods::tracking(analysis),
        methods::rul(analysis),
    ];
    always
        .into_iter()
        .chain(forecasts.into_iter().flatten())
        .chain(spectra)
        .collect()
}

fn body(analysis: &Analysis, summary: &Summary, drawn: &[Drawn], command: &str) -> maud::Markup {
    let (now, mut skipped) = (&summary.now, Table::new(["file", "reason"]));
    for file in summary
        .skipped
        .iter()
        .filter(|file| !file.standstill)
        .take(SKIPPED_SHOWN)
    {
        skipped.push([file.file.as_str().into(), file.reason.as_str().into()]);
    }
    html! {
        (statement::of(summary).marked(now.state, !now.attention.is_empty()))
        @if now.attention.len() > statement::ATTENTIONS_SHOWN {
            h2 { "Attention" }
            ul { @for notice in &now.attention { li { (notice.text) } } }
        }
        @if now.bearings.len() > 1 { h2 { "Bearings" } (page::table(&bearings(now))) }
        @if !now.ended_alarms.is_empty() { h2 { "Alarms that ended" } (page::table(&ended_alarms(now))) }
        h2 { "Trend and forecast" }
        (page::figures(drawn, &[trend::NAME, figures::FORECAST, figures::RISK]))
        @if summary.rig.is_some() { h2 { "Spectra" } }
        (page::figures(drawn, &[EES]))
        @if let Some(evidence) = &analysis.evidence { (recording::evidence(&evidence.examination)) }
        (page::figures(drawn, &[figures::WATERFALL, MAP]))
        h2 { "Feature and comparison of methods" }
        (page::figures(drawn, &[figures::FEATURE]))
        @if let Some(table) = methods::table(analysis, summary) { (page::table(&table)) }
        @if !summary.scores.is_empty() { p.note { (SCORES_NOTE) } }
        (page::figures(drawn, &[methods::TRACKING, methods::RUL]))
        @if !skipped.rows.is_empty() {
            h2 { "Skipped files" }
            (page::table(&skipped))
            @if skipped.rows.len() == SKIPPED_SHOWN { p.note { "summary.json lists all " (plural(summary.skipped.len(), "file")) "." } }
        }
        (page::warnings(&summary.warnings))
        (page::settings(&settings(summary), command))
    }
}

fn settings(summary: &Summary) -> Vec<page::Fact> {
    let used = &summary.settings;
    let window = used
        .window
        .map(|window| format!("Window of {window} samples; "))
        .unwrap_or_default();
    let risk = summary
        .now
        .plan
        .as_ref()
        .map(|plan| format!("; accepted risk {}", percent(plan.risk)))
        .unwrap_or_default();
    let coherence = used.alpha_max_hz.map(|top_hz| {
        (
            "Coherence",
            format!(
                "{window}α to {} Hz; {}.",
                significant(top_hz, 4),
                plural(used.harmonics, "harmonic")
            ),
        )
    });
    let forecast = format!(
        "Seed {}; {} particles in the compared filters{risk}.",
        used.seed, used.particles
    );
    input(summary)
        .into_iter()
        .chain(coherence)
        .chain([("Forecast", forecast)])
        .collect()
}
