//! All alarms, open and past: as a list, and as CSV.

use axum::extract::{Query, State};
use axum::http::header;
use axum::response::IntoResponse;
use jiff::Timestamp;
use maud::{Markup, html};
use serde::Deserialize;

use super::shell::{self, ROWS, Tab};
use super::{case, dialogs};
use crate::bearing::Fault;
use crate::monitor::State as Health;
use crate::order::sort_by;
use crate::prose::names::{capitalized, damage};
use crate::report::card::kind_in_words;
use crate::report::csv::Csv;
use crate::report::overview::{Grade, moment};
use crate::report::table::{Cell, Table};
use crate::watch::history::{Alarm, AlarmFilter, HistoryError, Location, Remark};
use crate::watch::net::api::{Answer, Shared};
use crate::watch::view::View;

const SHOWN: [(&str, &str); 3] = [("", "Open and past"), ("open", "Open"), ("ended", "Past")];
const KINDS: [(&str, &str); 2] = [("", "All kinds"), ("alarms", "No attention")];

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Choice {
    machine: String,
    show: String,
    kinds: String,
    rows: Option<usize>,
}

/// The newest first: more than `enough`, if there are.
pub(super) fn ended(
    history: &Location,
    machine: Option<&str>,
    with_attention: bool,
    enough: usize,
) -> Result<Vec<Alarm>, HistoryError> {
    let mut all = Vec::new();
    for of_attention in [false, true]
        .into_iter()
        .take(1 + usize::from(with_attention))
    {
        let (mut filter, earlier) = (
            AlarmFilter {
                machine: machine.map(str::to_owned),
                before: None,
            },
            all.len(),
        );
        while all.len() - earlier <= enough {
            let next = history.ended_alarms(&filter, of_attention)?;
            let Some(last) = next.last() else { break };
            filter.before = Some(last.id);
            all.extend(next);
        }
    }
    sort_by(&mut all, |a, b| b.id.cmp(&a.id));
    Ok(all)
}

impl Choice {
    /// The open ones first, and of those the gravest.
    fn alarms(
        &self,
        view: &View,
        history: &Location,
        enough: usize,
    ) -> Result<Vec<Alarm>, HistoryError> {
        let (machine, with_attention) = (
            Some(self.machine.as_str()).filter(|one| !one.is_empty()),
            self.kinds.is_empty(),
        );
        let mut alarms = view.alarms();
        alarms.retain(|alarm| {
            self.show != "ended"
                && (with_attention || !alarm.is_attention())
                && (machine.is_none() || machine == alarm.machine.as_deref())
        });
        let key = |alarm: &Alarm| (alarm.is_muted(), grade(alarm), -alarm.id);
        sort_by(&mut alarms, |a, b| key(a).cmp(&key(b)));
        if self.show != "open" {
            // One may have ended since the view was read.
            let open: std::collections::HashSet<i64> =
                alarms.iter().map(|alarm| alarm.id).collect();
            let past = ended(history, machine, with_attention, enough)?;
            alarms.extend(past.into_iter().filter(|alarm| !open.contains(&alarm.id)));
        }
        Ok(alarms)
    }

    fn link(&self, route: &str, rows: &str) -> String {
        shell::address(
            route,
            &[
                ("machine", &self.machine),
                ("show", &self.show),
                ("kinds", &self.kinds),
                ("rows", rows),
            ],
        )
    }
}

/// Of one that has ended, the worst that it was.
fn grade(alarm: &Alarm) -> Grade {
    Grade::of(alarm.ended.and(alarm.worst_state).or(alarm.state), true)
}

fn title(alarm: &Alarm) -> String {
    match alarm.fault {
        Some(Fault::Unspecific) => "Damage, part unknown".to_owned(),
        Some(fault) => damage(fault).to_owned(),
        None => capitalized(&kind_in_words(&alarm.kind)),
    }
}

/// The date of the reading that did it; without one, the watch's clock.
fn when(date: &Option<String>, time: Timestamp) -> Markup {
    match date.as_ref().and_then(|date| date.parse().ok()) {
        Some(date) => moment(Some(date), 0.0),
        None => shell::clock(time),
    }
}

/// What has been said of it, and what can still be.
fn handling(alarm: &Alarm) -> Markup {
    let (is_open, own) = (alarm.ended.is_none(), || std::iter::once(alarm));
    let is_listed = |shelf: &&Remark| alarm.remarks.iter().any(|one| one.time == shelf.time);
    let inherited = alarm.shelved.iter().filter(|shelf| !is_listed(shelf));
    html! {
        @for remark in inherited.chain(&alarm.remarks) { (case::remark(remark)) }
        div.actions {
            @if is_open && alarm.acknowledged.is_none() { (dialogs::remark_button("acknowledge", own(), false)) }
            @if alarm.shelved.is_some() {
                button type="button" data-delete={ "api/v1/alarms/" (alarm.id) "/shelve" } data-done="Unshelved." { "Unshelve" }
            } @else if is_open {
                (dialogs::remark_button("shelve", own(), false))
            }
        }
    }
}

/// In a machine's own short list.
pub(super) fn item(alarm: &Alarm) -> Markup {
    html! { li.ended[alarm.ended.is_some()] data-key=(alarm.id) {
        strong { (title(alarm)) } " " @if alarm.ended.is_none() { (grade(alarm).badge()) }
        small {
            @if alarm.ended.is_none() { "Open since " } (when(&alarm.raised_date, alarm.raised))
            @if let Some(ended) = alarm.ended { " to " (when(&alarm.ended_date, ended)) }
        }
        (handling(alarm))
    } }
}

fn row(alarm: &Alarm) -> Markup {
    html! { tr.machine.(grade(alarm).name()).ended[alarm.ended.is_some()] data-key=(alarm.id) {
        td.state { (grade(alarm).badge()) small { "No. " (alarm.id) } }
        th.name scope="row" {
            @match &alarm.machine {
                Some(name) => a href=(shell::machine_link(name)) { (name) },
                None => a href="sources" { "The watch" },
            }
            span.finding { (title(alarm)) }
            @if alarm.kind != Alarm::DAMAGE { small.notice title=(alarm.text) { (alarm.text) } }
        }
        td.when data-label="Raised" { (when(&alarm.raised_date, alarm.raised)) }
        td.when data-label="Ended" { @match alarm.ended {
            Some(ended) => (when(&alarm.ended_date, ended)),
            None => strong { "Open" },
        } }
        td.care { (handling(alarm)) }
    } }
}

pub(super) async fn page(State(api): Shared, Query(choice): Query<Choice>) -> Answer {
    api.read(move |view, history| {
        let rows = choice.rows.unwrap_or(ROWS.0).clamp(1, ROWS.1);
        let alarms = choice.alarms(view, history, rows)?;
        let main = html! {
            div.heading {
                div {
                    h1 { "Alarms" @if !choice.machine.is_empty() { " of " bdi { (choice.machine) } } }
                    @if !choice.machine.is_empty() { a href="alarms" { "Show those of all machines" } }
                }
                a.button href=(choice.link("alarms.csv", "")) download { "Download as CSV" }
            }
            form.filters {
                input type="hidden" name="machine" value=(choice.machine);
                (shell::choice("Show", "show", &choice.show, &SHOWN))
                (shell::choice("Kinds", "kinds", &choice.kinds, &KINDS))
            }
            @if alarms.is_empty() { p.empty { "There are none." } } @else { table.machines.alarms {
                thead { tr { @for name in ["State", "Machine", "Raised", "Ended", "Acknowledged"] { th scope="col" { (name) } } } }
                tbody { @for alarm in alarms.iter().take(rows) { (row(alarm)) } }
            } }
            @if alarms.len() > rows { (shell::more(rows, "The download has them all.", |rows| choice.link("alarms", rows))) }
        };
        Ok(shell::page(view, Tab::Alarms, "Alarms", main))
    })
    .await
}

pub(super) async fn csv(State(api): Shared, Query(choice): Query<Choice>) -> Answer {
    api.read(move |view, history| {
        let mut table = Table::new([
            "id",
            "machine",
            "kind",
            "state",
            "worst_state",
            "fault",
            "text",
            "raised",
            "raised_date",
            "ended",
            "ended_date",
            "acknowledged_by",
            "acknowledged",
            "acknowledged_note",
            "shelved_by",
            "shelved_until",
            "shelved_note",
        ]);
        let time = |time: Option<Timestamp>| Cell::from(time.map(|time| time.to_string()));
        let remark = |remark: Option<&Remark>| {
            let (by, note) = remark
                .map(|one| (one.by.as_str(), one.note.as_str()))
                .unzip();
            [
                by.into(),
                time(remark.map(|one| one.until.unwrap_or(one.time))),
                note.into(),
            ]
        };
        for alarm in choice.alarms(view, history, usize::MAX)? {
            let own = [
                alarm.id.to_string().into(),
                alarm.machine.as_deref().into(),
                alarm.kind.as_str().into(),
                alarm.state.map(Health::name).into(),
                alarm.worst_state.map(Health::name).into(),
                alarm.fault.map(Fault::name).into(),
                alarm.text.as_str().into(),
                time(Some(alarm.raised)),
                alarm.raised_date.as_deref().into(),
                time(alarm.ended),
                alarm.ended_date.as_deref().into(),
            ];
            table.push(
                (own.into_iter().chain(remark(alarm.acknowledged.as_ref())))
                    .chain(remark(alarm.shelved.as_ref())),
            );
        }
        let headers = [
            (header::CONTENT_TYPE, "text/csv; charset=utf-8"),
            (
                header::CONTENT_DISPOSITION,
                "attachment; filename=\"alarms.csv\"",
            ),
        ];
        // Without the mark, a spreadsheet misreads names beyond ASCII.
        let bytes = ["\u{feff}".as_bytes(), table.sheet::<Csv>().bytes()].concat();
        Ok((headers, bytes).into_response())
    })
    .await
}
