//! What `analyze` prints and writes for a folder of machines.

use std::io;
use std::path::Path;

use maud::{Markup, html};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::overview::{self, Grade, Row};
use super::page::{self, Statement};
use super::table::{Cell, Table};
use super::{Presentation, run, write_json};
use crate::attention::Notice;
use crate::bearing::Fault;
use crate::monitor::State;
use crate::prose::names;
use crate::prose::words::{duration, plural};
use crate::report::ranking::{Machine, Plant};

pub(crate) fn text(plant: &Plant) -> String {
    format!("{}\n{}", statement(plant).text(), table(plant).text())
}

pub(crate) fn write(plant: &Plant, shown: Presentation, out: &Path) -> io::Result<()> {
    csv(plant).write_csv(&out.join("machines.csv"))?;
    page::replace_styled(out, shown, overview::STYLE, || body(plant, shown.command))?;
    write_json(&out.join("summary.json"), plant)
}

fn body(plant: &Plant, command: &str) -> Markup {
    let is_undrawn = |machine: &Machine| machine.card.as_ref().is_some_and(|card| card.is_undrawn);
    let row = |machine| {
        let Machine {
            folder,
            status,
            attention,
            ..
        }: &Machine = machine;
        let folder = utf8_percent_encode(folder, NON_ALPHANUMERIC);
        Row {
            machine,
            grade: Grade::of(machine.state(), !attention.is_empty()),
            link: (status.is_some() && !is_undrawn(machine))
                .then(|| format!("{folder}/report.html")),
            care: None,
        }
    };
    let rows: Vec<Row> = plant.machines.iter().map(row).collect();
    let grades: Vec<Grade> = rows.iter().map(|row| row.grade).collect();
    let (sound, due): (Vec<Row>, Vec<Row>) = rows
        .into_iter()
        .partition(|row| row.grade == Grade::Healthy);
    html! {
        section.summary.verdict { p { (overview::headline(due.len())) } (overview::counts(&grades, |_| None)) }
        (overview::table(&[(overview::DUE, due.len(), due), (overview::SOUND, sound.len(), sound)]))
        @if plant.machines.iter().any(is_undrawn) {
            p.note { "In a plant of this size, only machines with damage or attention have a report of their own. " code { "--all-reports" } " draws the others too." }
        } @else {
            p.note { "Each name links to the machine's own report, in a folder beside this page." }
        }
        @if !command.is_empty() { p.note { "To repeat it: " code { (command) } } }
    }
}

/// The statement names this many machines that need attention.
const ATTENTIONS_SHOWN: usize = 5;

fn statement(plant: &Plant) -> Statement {
    let group = |machine: &Machine| match machine.state() {
        None => "not analyzed",
        Some(State::Healthy) if !machine.attention.is_empty() => "for attention",
        Some(state) => state.name(),
    };
    let groups = plant.machines.chunk_by(|a, b| group(a) == group(b));
    let counts: Vec<String> = groups
        .map(|alike| format!("{} {}", alike.len(), group(&alike[0])))
        .collect();
    let attention = plant.machines.iter().filter_map(|machine| {
        Some((
            "Attention",
            format!("{}. {}", machine.name, machine.attention.first()?.text),
        ))
    });
    Statement {
        headline: format!(
            "{}: {}.",
            plural(plant.machines.len(), "machine"),
            counts.join(", ")
        ),
        facts: attention.take(ATTENTIONS_SHOWN).collect(),
    }
}

fn table(plant: &Plant) -> Table {
    let mut table = Table::new([
        "machine",
        "state",
        "fault",
        "attention",
        "life left",
        "act within",
        "as of",
    ]);
    for Machine {
        name,
        status,
        attention,
        ..
    } in &plant.machines
    {
        let Some(status) = status else {
            table.push([name.as_str().into(), "error".into()]);
            continue;
        };
        table.push([
            name.as_str().into(),
            status.state.name().into(),
            (status.fault != Fault::None)
                .then(|| format!("{}, channel {}", names::part(status.fault), status.channel))
                .into(),
            Some(names::kinds(attention))
                .filter(|kinds| !kinds.is_empty())
                .into(),
            status
                .rul_s
                .map(|rul_s| Cell::Quantity(run::life(rul_s)))
                .into(),
            status
                .safe_s
                .map(|time_s| Cell::Quantity(duration(time_s)))
                .into(),
            status
                .latest
                .date
                .map(|date| Cell::Quantity(names::date(date)))
                .into(),
        ]);
    }
    table
}

pub(crate) fn csv(plant: &Plant) -> Table {
    let mut table = Table::new([
        "machine",
        "error",
        "state",
        "fault",
        "channel",
        "onset_s",
        "p05_s",
        "p50_s",
        "p95_s",
        "failure_probability",
        "safe_s",
        "attention",
    ]);
    for Machine {
        name,
        error,
        status,
        attention,
        ..
    } in &plant.machines
    {
        let cells = status.iter().flat_map(|status| {
            let [p05, p50, p95] = status
                .rul_s
                .map_or([None; 3], |rul_s| [rul_s.p05, rul_s.p50, rul_s.p95]);
            let numbers = [
                status.onset.as_ref().map(|onset| onset.time_s),
                p05,
                p50,
                p95,
                status.failure_probability,
                status.safe_s,
            ];
            [
                status.state.name().into(),
                status.fault.name().into(),
                status.channel.into(),
            ]
            .into_iter()
            .chain(numbers.map(Cell::from))
            .chain([Notice::kinds(attention).into()])
        });
        table.push(
            [name.as_str().into(), error.as_deref().into()]
                .into_iter()
                .chain(cells),
        );
    }
    table
}
