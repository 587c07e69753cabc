//! What `diagnose` prints and writes.

pub(super) mod figures;
mod json;
mod statement;

use std::io;
use std::path::Path;

use maud::html;

use super::table::{Cell, Table};
use super::{page, replace_figures, write_json};
use crate::bearing::Fault;
use crate::diagnosis::DAMAGE;
use crate::monitor::State;
use crate::pipeline::examination::{Diagnosed, Examination};
use crate::prose::names;
use crate::prose::words::{duration, significant};

pub(crate) use json::json;

pub(crate) const TABLES: [&str; 2] = ["ees.csv", "envelope.csv"];
const FIGURES: [&str; 6] = [
    figures::EES,
    figures::WAVEFORM,
    figures::SPECTRUM,
    figures::MAP,
    figures::ENVELOPE,
    figures::KURTOGRAM,
];

pub(crate) fn text(diagnosed: &Diagnosed) -> String {
    let rig = page::facts_text(&[("Rig", names::partial_rig(&diagnosed.rig))]);
    let table = family_table(&diagnosed.examination).map(|table| format!("\n{}", table.text()));
    format!(
        "{}{rig}{}",
        statement::of(diagnosed).text(),
        table.unwrap_or_default()
    )
}

/// Writes diagnosis.json and the tables.
pub(crate) fn write_results(diagnosed: &Diagnosed, out: &Path) -> io::Result<()> {
    write_json(&out.join("diagnosis.json"), &json(diagnosed))?;
    for (name, table) in TABLES.into_iter().zip([ees_table, envelope_table]) {
        table(&diagnosed.examination).write_csv(&out.join(name))?;
    }
    Ok(())
}

/// Removes the plots and the page of an earlier diagnosis, whose verdict may be another.
pub(crate) fn remove_report(out: &Path) -> io::Result<()> {
    // Only a diagnosis has this plot. Without it, the page is that of `analyze`.
    if out.join(figures::WAVEFORM).with_extension("svg").is_file() {
        replace_figures(&[], &FIGURES, out)?;
        page::remove(out)?;
    }
    Ok(())
}

/// Writes the plots and report.html.
pub(crate) fn write_report(
    diagnosed: &Diagnosed,
    file: &str,
    command: &str,
    out: &Path,
) -> io::Result<()> {
    let examination = &diagnosed.examination;
    let all = [
        Some(figures::ees(examination, file)),
        Some(figures::waveform(examination, file)),
        Some(figures::spectrum(examination, file)),
        Some(figures::map(examination, file)),
        figures::envelope(examination),
        figures::kurtogram(examination),
    ];
    let drawn = replace_figures(
        &all.into_iter().flatten().collect::<Vec<_>>(),
        &FIGURES,
        out,
    )?;
    let state = match examination.diagnosis.fault {
        Fault::None => State::Healthy,
        _ => State::Damaged,
    };
    let attention = !statement::notices(diagnosed).is_empty();
    let length = duration(examination.samples as f64 / examination.rate_hz);
    let step = significant(examination.alpha_step_hz, 3);
    let settings = [
        ("Rig", names::partial_rig(&diagnosed.rig)),
        (
            "Recording",
            format!("{} samples, {length}.", examination.samples),
        ),
        (
            "Coherence",
            format!(
                "Window of {} samples; steps of {step} Hz.",
                examination.window
            ),
        ),
    ];
    let body = html! {
        (statement::of(diagnosed).marked(state, attention))
        h2 { "Evidence" }
        (evidence(examination))
        (page::figures(&drawn, &FIGURES))
        (page::warnings(&diagnosed.warnings))
        (page::settings(&settings, command))
    };
    page::write(out, &format!("Bearing diagnosis: {file}"), body)
}

/// The table of the four faults' lines, explained.
pub(super) fn evidence(examination: &Examination) -> maud::Markup {
    html! { @if let Some(table) = family_table(examination) {
        (page::table(&table))
        p.note {
            "Each row is a part's best fit. σ is a line's height over the noise, in standard deviations of the noise. "
            "Strength joins the evidence of all the lines with how deeply they modulate the vibration. "
            "The best fit names its part from a strength of " (DAMAGE) "; another does so only with lines that the first does not explain."
        }
    } }
}

fn family_table(Examination { diagnosis, .. }: &Examination) -> Option<Table> {
    let mut table = Table::new([
        "fault",
        "expected Hz",
        "found Hz",
        "slip",
        "1× σ",
        "2× σ",
        "3× σ",
        "strength",
        "carrier Hz",
    ]);
    for family in &diagnosis.families {
        let tenths = |value: f64| Cell::Quantity(format!("{:.1}", value.max(0.0)));
        let counts = [
            Some(diagnosis.fault),
            diagnosis.second_fault,
            diagnosis.faint,
        ]
        .contains(&Some(family.fault));
        let if_found = |text: String| {
            (counts && family.evidence > 0.0)
                .then_some(Cell::Quantity(text))
                .into()
        };
        let harmonic = |h: usize| {
            family
                .harmonics
                .get(h)
                .map(|line| tenths(line.significance))
                .into()
        };
        table.push([
            names::part(family.fault).into(),
            tenths(family.kinematic_hz),
            if_found(format!("{:.1}", family.found_hz)),
            if_found(statement::signed_percent(family.slip)),
            harmonic(0),
            harmonic(1),
            harmonic(2),
            tenths(family.strength()),
            if_found(statement::band(family.band_hz)),
        ]);
    }
    (!diagnosis.families.is_empty()).then_some(table)
}

fn ees_table(
    Examination {
        ees,
        alpha_step_hz,
        judged,
        ..
    }: &Examination,
) -> Table {
    let mut table = Table::new(["alpha_hz", "ees", "verdict_ees", "verdict_floor"]);
    for (bin, &ees) in ees.iter().enumerate() {
        let alpha_hz = bin as f64 * alpha_step_hz;
        let (height, floor) = judged.highest_near(alpha_hz, alpha_step_hz / 2.0);
        table.push([alpha_hz.into(), ees.into(), height.into(), floor.into()]);
    }
    table
}

fn envelope_table(examination: &Examination) -> Table {
    let mut table = Table::new(["alpha_hz", "amplitude"]);
    if let Some(envelope) = &examination.envelope {
        for (bin, &amplitude) in envelope.amplitudes.iter().enumerate() {
            table.push([
                (bin as f64 * envelope.alpha_step_hz).into(),
                amplitude.into(),
            ]);
        }
    }
    table
}
