//! The parts that every report.html shares. Maud escapes all text; only our own SVG goes in as it is.

use std::io;
use std::path::Path;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::figure::Drawn;
use super::table::Table;
use crate::atomic;
use crate::monitor::State;

/// A verdict and the labelled sentences under it, for the terminal and the page alike.
pub(super) struct Statement {
    pub(super) headline: String,
    pub(super) facts: Vec<Fact>,
}

pub(super) type Fact = (&'static str, String);

const STYLE: &str = include_str!("page.css");
/// The terminal's lines are folded at this many characters.
const WIDTH: usize = 96;
const LABEL_WIDTH: usize = 16;

impl Statement {
    pub(super) fn text(&self) -> String {
        format!("{}\n\n{}", self.headline, facts_text(&self.facts))
    }

    /// A verdict of no damage is not green if it cannot stand alone.
    pub(super) fn marked(&self, state: State, attention: bool) -> Markup {
        let class = if state == State::Healthy && attention {
            "attention"
        } else {
            state.name()
        };
        html! { section.verdict.(class) { p { (self.headline) } (facts(&self.facts)) } }
    }
}

pub(super) fn facts_text(facts: &[Fact]) -> String {
    let fact = |(label, sentence): &Fact| {
        let options = textwrap::Options::new(WIDTH - LABEL_WIDTH - 2)
            .break_words(false)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        // A number stays on one line with its per cent sign.
        let sentence = sentence.replace(" %", "\u{a0}%");
        let lines = textwrap::wrap(&sentence, options)
            .join(&format!("\n  {:LABEL_WIDTH$}", ""))
            .replace('\u{a0}', " ");
        format!("  {label:LABEL_WIDTH$}{lines}\n")
    };
    facts.iter().map(fact).collect()
}

pub(super) fn facts(facts: &[Fact]) -> Markup {
    html! { dl { @for (label, sentence) in facts { dt { (label) } dd { (sentence) } } } }
}

/// Writes the page, or without one removes that of an earlier run, whose verdict may be another.
pub(super) fn replace(
    out: &Path,
    shown: super::Presentation,
    body: impl FnOnce() -> Markup,
) -> io::Result<()> {
    replace_styled(out, shown, STYLE, body)
}

pub(super) fn replace_styled(
    out: &Path,
    shown: super::Presentation,
    style: &str,
    body: impl FnOnce() -> Markup,
) -> io::Result<()> {
    match shown.drawn {
        true => write_styled(
            out,
            &format!("Bearing report: {}", shown.title),
            style,
            body(),
        ),
        false => remove(out),
    }
}

pub(super) fn remove(out: &Path) -> io::Result<()> {
    let path = out.join("report.html");
    if path.is_file() {
        std::fs::remove_file(path)?;
    }
    Ok(())
}

pub(super) fn write(out: &Path, title: &str, body: Markup) -> io::Result<()> {
    write_styled(out, title, STYLE, body)
}

fn write_styled(out: &Path, title: &str, style: &str, body: Markup) -> io::Result<()> {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(style)) }
            }
            body.report {
                h1 { (title) }
                (body)
                p.note { "Written by bearing-rul " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    atomic::write(&out.join("report.html"), page.into_string())
}

/// Those of the named figures that were drawn, in the order of `names`.
pub(super) fn figures(drawn: &[Drawn], names: &[&str]) -> Markup {
    let chosen = names
        .iter()
        .filter_map(|&name| drawn.iter().find(|figure| figure.name == name));
    html! { @for figure in chosen { figure {
        div.wide { (PreEscaped(&figure.svg)) }
        div.narrow { (PreEscaped(&figure.narrow_svg)) }
        figcaption { (figure.caption) }
    } } }
}

pub(super) fn table(table: &Table) -> Markup {
    let numeric: Vec<bool> = (0..table.header.len())
        .map(|column| table.is_numeric(column))
        .collect();
    html! {
        div.scroll { table {
            thead { tr { @for (name, &numeric) in table.header.iter().zip(&numeric) { th.number[numeric] { (name) } } } }
            tbody { @for row in &table.rows { tr {
                @for (cell, &numeric) in row.iter().zip(&numeric) { td.number[numeric] { (cell.text()) } }
            } } }
        } }
    }
}

pub(super) fn warnings(warnings: &[String]) -> Markup {
    html! { @if !warnings.is_empty() { h2 { "Warnings" } ul { @for warning in warnings { li { (warning) } } } } }
}

pub(super) fn settings(settings: &[Fact], command: &str) -> Markup {
    html! { h2 { "Settings" } (facts(settings)) @if !command.is_empty() { p { "To repeat it: " code { (command) } } } }
}
