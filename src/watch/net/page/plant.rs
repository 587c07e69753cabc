//! All machines, with what needs action first.

use std::cmp::Ordering;

use axum::extract::{Query, State};
use maud::{Markup, html};
use serde::Deserialize;

use super::case::Case;
use super::shell::{self, ROWS, Tab};
use super::sources;
use crate::order::sort_by;
use crate::prose::words::plural;
use crate::report::overview::{self, Grade};
use crate::report::ranking::Machine;
use crate::watch::history::Location;
use crate::watch::net::api::{Answer, Shared};
use crate::watch::view::View;

const SHOWN: [(&str, &str); 8] = [
    ("", "All machines"),
    ("due", "Needs action"),
    ("in_hand", "In hand"),
    ("critical", "Critical"),
    ("damaged", "Damaged"),
    ("attention", "Attention"),
    ("pending", "Pending"),
    ("healthy", "Healthy"),
];
const ORDERS: [(&str, &str); 5] = [
    ("", "Urgency"),
    ("name", "Name"),
    ("act", "Date to act"),
    ("severity", "Severity"),
    ("silence", "Longest silent"),
];
const GROUPS: [&str; 4] = [
    overview::DUE,
    "In hand",
    "Waiting for readings",
    overview::SOUND,
];

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Choice {
    search: String,
    show: String,
    sort: String,
    rows: Option<usize>,
}

/// Its place in [`GROUPS`].
fn group(case: &Case) -> usize {
    match case.grade {
        _ if case.needs_action() => 0,
        _ if !case.entry.alarms.is_empty() => 1,
        Grade::Healthy => 3,
        // Its attention is the watch's own, which the head of the page tells.
        _ => 2,
    }
}

/// "pump 2" comes before "Pump 10".
fn by_name(a: &str, b: &str) -> Ordering {
    let key = |name: &str| {
        let letters: Vec<char> = name.to_lowercase().chars().collect();
        let pieces = letters.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        let padded = pieces.map(|piece| match piece[0].is_ascii_digit() {
            true => format!("{:0>20}", String::from_iter(piece)),
            false => String::from_iter(piece),
        });
        padded.collect::<String>()
    };
    let same = a
        .bytes()
        .zip(b.bytes())
        .take_while(|(a, b)| a == b && a.is_ascii() && !a.is_ascii_digit());
    let same = same.count();
    key(&a[same..]).cmp(&key(&b[same..]))
}

impl Choice {
    fn admits(&self, case: &Case) -> bool {
        let is_shown = match self.show.as_str() {
            "" => true,
            "due" => group(case) == 0,
            "in_hand" => group(case) == 1,
            grade => case.grade.name() == grade,
        };
        let is_found = || {
            let Machine { name, card, .. } = case.machine(None);
            let text = format!(
                "{name} {}",
                card.map(|card| card.finding).unwrap_or_default()
            )
            .to_lowercase();
            (self.search.to_lowercase().split_whitespace()).all(|word| text.contains(word))
        };
        is_shown && (self.search.trim().is_empty() || is_found())
    }

    fn order(&self, a: &Case, b: &Case) -> Ordering {
        let key = |case: &Case| {
            let plan = case
                .now()
                .and_then(|now| now.plan.as_ref())
                .filter(|_| case.cure.is_none());
            let act_s =
                plan.and_then(|plan| plan.safe_date.map(|date| date.unix_s()).or(plan.safe_s));
            let (act_s, end) = (act_s.unwrap_or(f64::MAX), case.entry.subject.as_ref());
            match self.sort.as_str() {
                "name" => (0, 0.0),
                "act" => (0, act_s),
                "severity" => (0, case.now().map_or(f64::MAX, |now| -now.severity)),
                "silence" => (
                    0,
                    end.and_then(|one| one.date(one.end_s))
                        .map_or(f64::MAX, |date| date.unix_s()),
                ),
                _ => (10 * group(case) + case.grade as usize, act_s),
            }
        };
        let (one, other) = (key(a), key(b));
        (one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)))
            .then_with(|| by_name(&a.entry.name, &b.entry.name))
    }

    fn link(&self, show: &str, rows: &str) -> String {
        let parameters = [
            ("search", self.search.as_str()),
            ("show", show),
            ("sort", &self.sort),
            ("rows", rows),
        ];
        shell::address("./", &parameters)
    }
}

pub(super) async fn page(State(api): Shared, Query(choice): Query<Choice>) -> Answer {
    api.read(move |view, history| {
        Ok(shell::page(
            view,
            Tab::Plant,
            "",
            main(view, history, &choice),
        ))
    })
    .await
}

fn headline(cases: &[Case]) -> Markup {
    let count = |place| cases.iter().filter(|case| group(case) == place).count();
    html! {
        h1 { (overview::headline(count(0))) }
        p.sub { (plural(cases.len(), "machine")) " under watch" @if count(1) > 0 { ", " (count(1)) " in hand" } }
    }
}

fn main(view: &View, history: &Location, choice: &Choice) -> Markup {
    let entries = view.entries();
    if entries.is_empty() {
        return sources::welcome(view);
    }
    let mut cases: Vec<Case> = entries.iter().map(|entry| Case::of(entry)).collect();
    let (headline, grades) = (
        headline(&cases),
        Vec::from_iter(cases.iter().map(|case| case.grade)),
    );
    cases.retain(|case| choice.admits(case));
    sort_by(&mut cases, |a, b| choice.order(a, b));
    let shown = &cases[..choice
        .rows
        .unwrap_or(ROWS.0)
        .clamp(1, ROWS.1)
        .min(cases.len())];
    let marks = history.marks().ok();
    let machines: Vec<Machine> = shown
        .iter()
        .map(|case| case.machine(marks.as_ref()))
        .collect();
    let heading = |case: &Case| {
        if choice.sort.is_empty() {
            GROUPS[group(case)]
        } else {
            "Machines"
        }
    };
    let groups = GROUPS.into_iter().chain(["Machines"]).map(|name| {
        let rows = shown
            .iter()
            .zip(&machines)
            .filter(|(case, _)| heading(case) == name);
        let count = cases.iter().filter(|case| heading(case) == name).count();
        (
            name,
            count,
            rows.map(|(case, machine)| case.row(machine)).collect(),
        )
    });
    let link = |grade: Grade| {
        let is_current = choice.show == grade.name();
        Some((
            choice.link(if is_current { "" } else { grade.name() }, ""),
            is_current,
        ))
    };
    html! {
        section.summary { div { (headline) } (overview::counts(&grades, link)) }
        form.filters role="search" {
            label.search { span { "Search" } input type="search" name="search" value=(choice.search) placeholder="Machine or finding"; }
            (shell::choice("Show", "show", &choice.show, &SHOWN))
            (shell::choice("Sort by", "sort", &choice.sort, &ORDERS))
        }
        @if cases.is_empty() {
            p.empty { "No machine fits. " a href="./" { "Show all" } }
        } @else {
            (overview::table(&groups.collect::<Vec<_>>()))
        }
        @if shown.len() < cases.len() {
            (shell::more(shown.len(), &format!("The first {} of {}.", shown.len(), cases.len()), |rows| choice.link(&choice.show, rows)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_sort_as_people_count() {
        let mut names = ["Pump 10", "pump 2", "Ölpumpe", "pump 19", "fan", "pump 100"];
        names.sort_by(|a, b| by_name(a, b));
        assert_eq!(
            names,
            ["fan", "pump 2", "Pump 10", "pump 19", "pump 100", "Ölpumpe"]
        );
    }
}
