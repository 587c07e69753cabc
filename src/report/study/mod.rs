//! A study's tables as text, JSON and CSV, and its figures.

pub(crate) mod crack;
pub(crate) mod daum;
pub(crate) mod ims;
pub(crate) mod parameters;
pub(crate) mod pump;

use std::io;
use std::path::Path;

use serde_json::{Value, json};

use super::figure::{self, Color, Figure, Layer};
use super::table::{Cell, Table};
use super::write_json;
use crate::prose::words::{plural, significant};
use crate::study::{Estimate, Row, Section, Study};

const NOTE_WIDTH: usize = 100;

/// A study whose plots have become figures.
pub(crate) type Illustrated = Study<Vec<Figure>>;

fn rows(study: &Illustrated) -> impl Iterator<Item = (&str, &Row)> {
    let sections = study.sections.iter();
    sections.flat_map(|section| section.rows.iter().map(|row| (section.title.as_str(), row)))
}

pub(crate) fn json(name: &str, seed: u64, study: &Illustrated) -> Value {
    let row = |(table, row): (&str, &Row)| {
        let mut value = json!(row);
        value["table"] = table.into();
        value
    };
    let noted = study
        .sections
        .iter()
        .filter(|section| !section.note.is_empty());
    json!({
        "format": 1,
        "study": name,
        "runs": study.runs,
        "seed": seed,
        "rows": rows(study).map(row).collect::<Vec<_>>(),
        "notes": noted.map(|section| json!({"table": section.title, "note": section.note})).collect::<Vec<_>>(),
    })
}

pub(crate) fn text(study: &Illustrated, folder: &Path) -> String {
    let (mut text, mut said) = (String::new(), Vec::new());
    for section in &study.sections {
        text += &format!("{}\n", section.title);
        if !said.contains(&section.note) {
            text += &wrapped(section.note);
            said.push(section.note);
        }
        text += &format!("\n{}\n", table(section).text());
    }
    let runs = plural(study.runs, "run");
    format!(
        "{text}± is the standard error over {runs}. Tables and plots are in {}.",
        folder.display()
    )
}

fn table(section: &Section) -> Table {
    type Reference = fn(&Row) -> Option<f64>;
    let references: [(&str, Reference); 2] =
        [("paper", |row| row.paper), ("exact", |row| row.exact)];
    let given = || {
        references
            .iter()
            .filter(|(_, of)| section.rows.iter().any(|row| of(row).is_some()))
    };
    let mut table = Table::new(
        [""].into_iter()
            .chain(given().map(|&(name, _)| name))
            .chain(["ours", "±"]),
    );
    for row in &section.rows {
        // Runs that all agree leave only rounding as their error.
        let error = row
            .standard_error
            .filter(|&error| error > 1e-12 * row.measured.abs());
        let ours = [
            row.measured.into(),
            error
                .map(|error| Cell::Quantity(significant(error, 2)))
                .into(),
        ];
        table.push(
            [row.name.as_str().into()]
                .into_iter()
                .chain(given().map(|(_, of)| of(row).into()))
                .chain(ours),
        );
    }
    table
}

fn wrapped(note: &str) -> String {
    let options =
        textwrap::Options::new(NOTE_WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation);
    if note.is_empty() {
        String::new()
    } else {
        textwrap::fill(note, options) + "\n"
    }
}

/// Writes study-NAME.json, study-NAME.csv and the figures.
pub(crate) fn write(name: &str, seed: u64, study: &Illustrated, folder: &Path) -> io::Result<()> {
    let mut table = Table::new([
        "table",
        "name",
        "paper",
        "exact",
        "measured",
        "standard_error",
    ]);
    for (title, row) in rows(study) {
        let numbers =
            [row.paper, row.exact, Some(row.measured), row.standard_error].map(Cell::from);
        table.push(
            [title.into(), row.name.as_str().into()]
                .into_iter()
                .chain(numbers),
        );
    }
    table.write_csv(&folder.join(format!("study-{name}.csv")))?;
    write_json(
        &folder.join(format!("study-{name}.json")),
        &json(name, seed, study),
    )?;
    figure::save(&study.plots, folder).map(drop)
}

/// A mean, and a band of two standard deviations to either side.
fn course(
    estimates: impl Iterator<Item = Estimate> + Clone,
    color: Color,
    label: &str,
) -> [Layer; 2] {
    let band = estimates.clone().map(|e| {
        (
            e.time,
            e.mean - 2.0 * e.deviation,
            e.mean + 2.0 * e.deviation,
        )
    });
    let line = estimates.map(|estimate| (estimate.time, estimate.mean));
    [Layer::band(band), Layer::line(line)].map(|layer| layer.color(color).label(label))
}

/// The true remaining life from `start` to `end`, and the cone of ±`share` around it.
fn cone(start: f64, end: f64, share: f64) -> [Layer; 2] {
    let life = end - start;
    let band = Layer::band([
        (start, life * (1.0 - share), life * (1.0 + share)),
        (end, 0.0, 0.0),
    ]);
    [
        band.color(Color::GREY)
            .label(format!("±{} %", significant(100.0 * share, 3))),
        Layer::line([(start, life), (end, 0.0)])
            .color(Color::BLACK)
            .label("Truth"),
    ]
}

/// Named lines in the palette's order.
fn lines<'a>(names: &'a [&str], points: &'a [Vec<(f64, f64)>]) -> impl Iterator<Item = Layer> {
    let line = |(i, points): (usize, &Vec<_>)| {
        Layer::line(points.iter().copied())
            .color(Color::nth(i))
            .label(names[i])
    };
    points.iter().enumerate().map(line)
}
