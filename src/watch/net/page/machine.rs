//! One machine: its verdict and why, each point, and what has been said and done.

use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::IntoResponse;
use maud::{Markup, html};
use serde::Deserialize;

use super::case::{self, Case};
use super::shell::{self, Tab};
use super::{alarms, dialogs};
use crate::bearing::Fault;
use crate::order::sort_by_number;
use crate::prose::names;
use crate::prose::words::duration;
use crate::report::card::damage;
use crate::report::overview::{Grade, moment};
use crate::report::ranking::Machine;
use crate::report::run::{forecast, life};
use crate::report::summary::{Assessment, BearingSummary};
use crate::report::trend::{Sketch, Subject, event_name};
use crate::watch::history::Location;
use crate::watch::net::api::{Answer, Failure, Shared};
use crate::watch::view::View;

/// So many alarms that have ended are listed beside the points.
const PAST_ALARMS: usize = 5;
const SPANS: [(&str, u32); 5] = [
    ("24 h", 1),
    ("7 d", 7),
    ("30 d", 30),
    ("1 y", 365),
    ("All", 0),
];

#[derive(Deserialize)]
pub(super) struct Named {
    pub(super) name: String,
}

pub(super) async fn page(State(api): Shared, Query(Named { name }): Query<Named>) -> Answer {
    api.read(move |view, history| about(view, &name, |case| main(case, view, history)))
        .await
}

/// A view of the machine, or one that says that there is none.
pub(super) fn about(
    view: &View,
    name: &str,
    main: impl FnOnce(Case) -> Result<Markup, Failure>,
) -> Answer {
    let Some(entry) = view.lock().machines.get(name).cloned() else {
        let main = html! { p.empty { "No machine is called " bdi { (name) } ". " a href="./" { "Show all" } } };
        return Ok((
            StatusCode::NOT_FOUND,
            shell::page(view, Tab::Plant, name, main),
        )
            .into_response());
    };
    Ok(shell::page(view, Tab::Plant, name, main(Case::of(&entry))?))
}

fn main(case: Case, view: &View, history: &Location) -> Result<Markup, Failure> {
    let (entry, marks) = (case.entry, history.marks()?);
    let machine = case.machine(Some(&marks));
    // A figure is drawn from the history, so it is asked for again once that has caught up.
    let version = if entry.version <= view.lock().saved {
        entry.version
    } else {
        0
    };
    let past = alarms::ended(history, Some(&entry.name), true, PAST_ALARMS)?;
    let unshelved = entry.alarms.iter().filter(|alarm| alarm.shelved.is_none());
    Ok(html! {
        div.heading {
            div { a.back href="./" { "← All machines" } h1 { bdi { (entry.name) } " " (case.grade.badge()) } }
            div.actions {
                (dialogs::remark_button("acknowledge", case.unanswered(), true))
                (dialogs::remark_button("shelve", unshelved, false))
                @if entry.now.is_ok() {
                    button type="button" data-open="work" { "Record work" }
                    @if case.grade < Grade::Pending { button type="button" data-open="normal" { "This is normal now" } }
                    a.button href=(shell::address("work-order", &[("name", &entry.name)])) { "Work order" }
                }
            }
        }
        (verdict(case, &machine))
        div.columns {
            div.points { @if let Some((now, subject)) = entry.judged() {
                (zoom())
                @for bearing in points(now, subject) { (point(case, bearing, subject, version)) }
            } }
            aside {
                section.card {
                    h2 { "Alarms" }
                    @if entry.alarms.is_empty() && past.is_empty() { p.hint { "None has been raised." } }
                    ul.log { @for alarm in entry.alarms.iter().chain(past.iter().take(PAST_ALARMS)) { (alarms::item(alarm)) } }
                    @if past.len() > PAST_ALARMS { a href=(shell::address("alarms", &[("machine", &entry.name)])) { "All its alarms" } }
                }
                @if let Some(subject) = &entry.subject { section.card { h2 { "Work recorded" } (works(case, subject, history)?) } }
            }
        }
        @if let Some((now, subject)) = entry.judged() { (dialogs::events(&entry.name, now, subject)) }
    })
}

/// The leading one first, then the damaged.
pub(super) fn points<'a>(now: &'a Assessment, subject: &Subject) -> Vec<&'a BearingSummary> {
    let mut points = Vec::from_iter(&now.bearings);
    sort_by_number(&mut points, |one| {
        match one.channels.contains(&(subject.lead + 1)) {
            true => f64::MIN,
            false => -f64::from(one.state as u8),
        }
    });
    points
}

/// The evidence, in a sentence or two.
fn reason(case: Case, now: &Assessment, sketch: Option<&Sketch>) -> String {
    let level = sketch.map_or(String::new(), |sketch| sketch.sentence() + " ");
    let has_waveforms = case.entry.measurer.is_some();
    let more = match (now.fault, &now.learning) {
        _ if case.cure.is_some() => {
            return "The alarm ends with the next reading of the running machine.".to_owned();
        }
        // The notices give their own figures.
        (Fault::None, _) if !now.attention.is_empty() => return String::new(),
        (Fault::None, Some(learning)) => {
            format!(
                "What is normal takes {} more of running to learn; till then only a larger rise is reported.",
                duration(learning.running_s)
            )
        }
        (Fault::None, None) if has_waveforms => "No fault line has risen.".to_owned(),
        (Fault::None, None) => "Overall levels show damage late.".to_owned(),
        _ if !has_waveforms => {
            "It has stayed up. Levels cannot name the part: take a waveform there.".to_owned()
        }
        (Fault::Unspecific, _) => {
            "There are impacts or a doubled level, with no line at a fault frequency.".to_owned()
        }
        (fault, _) => format!(
            "The envelope spectrum has lines at the frequency of the {}.",
            names::part(fault)
        ),
    };
    level + &more
}

pub(super) fn verdict(case: Case, machine: &Machine) -> Markup {
    let (Some(now), Some(card)) = (case.now(), &machine.card) else {
        return html! { section.verdict.(case.grade.name()) { p { (case.why_no_verdict()) } } };
    };
    let (row, rul_s) = (case.row(machine), now.rul_s.filter(|_| case.cure.is_none()));
    let left = rul_s.map(|rul_s| match (rul_s.p05, rul_s.p50, rul_s.p95) {
        (Some(low), Some(median), high) => html! {
            (duration(median)) small { "90 %: " (duration(low)) " to " (high.map_or("no end".to_owned(), duration)) }
        },
        _ => html! { small { "too early to tell" } },
    });
    let facts = [
        ("Act by", row.act_by()),
        ("Life left", left.unwrap_or_default()),
        ("Since", row.since()),
        ("Last reading", row.last_reading()),
    ];
    html! { section.verdict.(case.grade.name()) {
        p { (card.finding) "." }
        div.reason { (reason(case, now, card.sketch.as_ref())) }
        @if !now.attention.is_empty() { ul.notices { @for notice in &now.attention { li { (notice.text) } } } }
        dl.facts { @for (label, fact) in facts.iter().filter(|fact| !fact.1.0.is_empty()) { div { dt { (label) } dd { (fact) } } } }
    } }
}

fn zoom() -> Markup {
    html! { div.zoom role="group" aria-label="Time shown" data-own {
        div.segments { @for (name, days) in SPANS {
            button type="button" data-last=(86_400 * days) aria-pressed=(days == 0) { (name) }
        } }
        div.segments {
            button type="button" data-move="earlier" aria-label="Earlier" title="Earlier" { "←" }
            button type="button" data-move="out" aria-label="Zoom out" title="Zoom out" { "−" }
            button type="button" data-move="in" aria-label="Zoom in" title="Zoom in" { "+" }
            button type="button" data-move="later" aria-label="Later" title="Later" { "→" }
        }
        span.hint { "Drag across a trend to zoom." }
    } }
}

/// A point's grade, and its verdict in words.
pub(super) fn finding(case: Case, bearing: &BearingSummary, subject: &Subject) -> (Grade, String) {
    let damage = |fault| damage(fault, case.entry.measurer.is_some());
    if let Some(cure) = case::cure(bearing, subject) {
        return (
            Grade::Pending,
            format!("{}; waiting for the next reading.", event_name(cure)),
        );
    }
    let has_attention = bearing
        .channels
        .iter()
        .any(|channel| subject.noticed.contains(&(channel - 1)));
    let mut text = match (&bearing.transmitted_from, bearing.fault) {
        (Some(source), Fault::None) => format!("It hears the damage of {source}."),
        (_, Fault::None) if has_attention => "See the notes above.".to_owned(),
        (_, fault) => format!("{}.", damage(fault)),
    };
    text.extend(
        bearing
            .second_fault
            .map(|fault| format!(" Also {}.", damage(fault).to_lowercase())),
    );
    text.extend(
        bearing
            .rul_s
            .filter(|one| one.p50.is_some())
            .map(|rul_s| format!(" Life left: {}.", life(rul_s))),
    );
    (Grade::of(Some(bearing.state), has_attention), text)
}

fn point(case: Case, bearing: &BearingSummary, subject: &Subject, version: u64) -> Markup {
    let (grade, text) = finding(case, bearing, subject);
    let number = bearing.channels.first().unwrap_or(&0).to_string();
    let source = |route| shell::address(route, &[("name", &case.entry.name), ("channel", &number)]);
    let now = case
        .now()
        .filter(|now| bearing.channels.contains(&now.channel) && grade != Grade::Pending);
    let facts = now.and_then(|now| {
        let plan = now.plan.as_ref()?;
        // Another point's reading of the same time does not make this one's old.
        let latest = if plan.as_of.time_s < now.latest.time_s {
            &now.latest
        } else {
            &plan.as_of
        };
        Some(forecast(now.rul_s?, plan, latest.index))
    });
    html! { section.card.point data-key=(number) {
        header { h2 { bdi { (names::capitalized(&bearing.name)) } } (grade.badge()) p { (text) } }
        figure.trend data-source=(source("page/trend")) data-version=(version) data-zooms tabindex="0"
            aria-label={ "Trend of " (bearing.name) ". The arrow keys read its values." } {}
        @if case.entry.measurer.is_some() {
            figure.spectra data-source=(source("page/spectra")) data-version=(version) tabindex="0"
                aria-label={ "Envelope spectra of " (bearing.name) ". The arrow keys read their values." } {}
        }
        @if let Some(facts) = facts {
            h3 { "Forecast" }
            dl.forecast { @for (label, sentence) in facts { dt { (label) } dd { (sentence) } } }
        }
        @if let Some(installed) = &bearing.installed {
            p.hint { "This bearing has been followed since " (moment(installed.date, installed.time_s)) "." }
        }
    } }
}

/// The newest first. Those that were posted can be withdrawn.
fn works(case: Case, subject: &Subject, history: &Location) -> Result<Markup, Failure> {
    let posted = case
        .entry
        .id
        .map(|id| history.events(id))
        .transpose()?
        .unwrap_or_default();
    let id = |work: &crate::report::trend::Done| {
        let own = posted.iter().find(|one| {
            (
                one.work.time_s(subject.epoch.unwrap_or_default()),
                one.work.kind,
                &one.work.bearing,
            ) == (work.0, work.1, &work.2)
        });
        Some(own?.id)
    };
    let route = dialogs::events_route(&case.entry.name);
    Ok(html! {
        @if subject.works.is_empty() { p.hint { "None yet." } }
        ul.log { @for work @ (time_s, kind, bearing) in subject.works.iter().rev() { li {
            strong { (event_name(*kind)) } @if let Some(bearing) = bearing { " at " bdi { (bearing) } }
            small { (moment(subject.date(*time_s), *time_s)) @if *time_s > subject.end_s { ", after the last reading" } }
            @match id(work) {
                Some(id) => button type="button" data-delete={ (route) "/" (id) } data-done="Withdrawn."
                    data-confirm={ "Withdraw “" (event_name(*kind)) "”? The readings are then judged as if it had never been recorded." } { "Withdraw" },
                None => small { "From the rig file" },
            }
        } } }
    })
}
