//! A plant at a glance, for its report and for the page of a watch alike.

use maud::{Markup, html};

use super::ranking::Machine;
use crate::monitor::State;
use crate::prose::words::duration;
use crate::vocabulary::date::Date;

pub(crate) const STYLE: &str = include_str!("overview.css");
pub(crate) const DUE: &str = "Needs action";
pub(crate) const SOUND: &str = "No sign of damage";

pub(crate) fn headline(due: usize) -> String {
    match due {
        0 => "No machine needs action".to_owned(),
        1 => "1 machine needs action".to_owned(),
        _ => format!("{due} machines need action"),
    }
}

/// A state as a reader sees it, the most urgent first. Each has a word, a shape and a colour.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Grade {
    Critical,
    Damaged,
    Attention,
    /// There is no verdict, or work has been done that no reading has shown yet.
    Pending,
    Healthy,
}

impl Grade {
    const ALL: [Self; 5] = [
        Self::Critical,
        Self::Damaged,
        Self::Attention,
        Self::Pending,
        Self::Healthy,
    ];

    pub(crate) fn of(state: Option<State>, has_attention: bool) -> Self {
        match state {
            Some(State::Critical) => Self::Critical,
            Some(State::Damaged) => Self::Damaged,
            _ if has_attention => Self::Attention,
            Some(State::Healthy) => Self::Healthy,
            None => Self::Pending,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Critical => "critical",
            Self::Damaged => "damaged",
            Self::Attention => "attention",
            Self::Pending => "pending",
            Self::Healthy => "healthy",
        }
    }

    pub(crate) fn badge(self) -> Markup {
        html! { span.badge.(self.name()) { (crate::prose::names::capitalized(self.name())) } }
    }
}

/// How many machines have each grade. `link` gives a count's target, and whether that is the present view.
pub(crate) fn counts(grades: &[Grade], link: impl Fn(Grade) -> Option<(String, bool)>) -> Markup {
    html! { ul.counts { @for grade in Grade::ALL {
        @let count = grades.iter().filter(|&&one| one == grade).count();
        @let link = link(grade);
        @let is_current = link.as_ref().is_some_and(|link| link.1);
        @if count > 0 || grade != Grade::Pending {
            li.(grade.name()).none[count == 0] {
                a href=[link.map(|link| link.0)] aria-current=[is_current.then_some("true")] {
                    strong { (count) } " " (grade.badge())
                }
            }
        }
    } } }
}

pub(crate) struct Row<'a> {
    pub(crate) machine: &'a Machine,
    pub(crate) grade: Grade,
    pub(crate) link: Option<String>,
    /// Under a watch: how long ago its latest reading came, and who has taken it in hand.
    pub(crate) care: Option<(Option<f64>, Markup)>,
}

/// The rows under their headings, each of which has the number of machines that it stands for.
pub(crate) fn table(groups: &[(&str, usize, Vec<Row>)]) -> Markup {
    let has_care = (groups.iter().flat_map(|group| &group.2)).any(|row| row.care.is_some());
    html! { table.machines {
        thead { tr {
            @for name in ["State", "Machine", "Trend", "Since", "Act by", "Last reading"] { th scope="col" { (name) } }
            @if has_care { th scope="col" { "Acknowledged" } }
        } }
        @for (heading, count, rows) in groups.iter().filter(|group| !group.2.is_empty()) { tbody {
            tr.group { th colspan=(6 + usize::from(has_care)) scope="rowgroup" { (heading) " " span { (count) } } }
            @for row in rows { (row.marked()) }
        } }
    } }
}

/// The day, with the time under it. Without dates, the time into the run.
pub(crate) fn moment(date: Option<Date>, time_s: f64) -> Markup {
    let text = date.map_or_else(
        || format!("{} into the run", duration(time_s)),
        Date::in_words,
    );
    let (day, time) = text.split_at(date.and(text.find(' ')).unwrap_or(text.len()));
    html! { span.day { (day) } span.time { (time) } }
}

impl Row<'_> {
    pub(crate) fn since(&self) -> Markup {
        html! { @match self.machine.card.as_ref().and_then(|card| card.since) {
            _ if self.grade > Grade::Attention => {},
            Some((date, for_s)) => {
                @if date.is_some() { (moment(date, 0.0)) }
                small { @if for_s > 0.0 { "for " (duration(for_s)) } @else { "the last reading" } }
            },
            None if self.grade < Grade::Attention => { "The first reading" small { "or earlier" } },
            None => {},
        } }
    }

    pub(crate) fn act_by(&self) -> Markup {
        let date = self.machine.card.as_ref().and_then(|card| card.act_by);
        html! { @match self.machine.status.as_ref().and_then(|status| status.safe_s) {
            _ if self.grade == Grade::Pending => {},
            Some(safe_s) => { @if date.is_some() { (moment(date, 0.0)) } small { "within " (duration(safe_s)) } },
            None if self.grade < Grade::Attention => small { "no date yet: inspect it" },
            None => {},
        } }
    }

    pub(crate) fn last_reading(&self) -> Markup {
        let ago_s = self.care.as_ref().and_then(|care| care.0);
        html! { @if let Some(card) = &self.machine.card {
            (moment(card.end.0, card.end.1))
            small {
                @if card.standing { "standing" @if ago_s.is_some() { " · " } }
                @match ago_s {
                    Some(..60.0) => "came just now",
                    Some(ago_s) => { "came " (duration(60.0 * (ago_s / 60.0).floor())) " ago" },
                    None => {},
                }
            }
        } }
    }

    fn marked(&self) -> Markup {
        let Machine {
            name,
            card,
            attention,
            ..
        } = self.machine;
        html! { tr.machine.(self.grade.name()) data-key=(name) {
            td.state { (self.grade.badge()) }
            th.name scope="row" {
                a href=[&self.link] { (name) }
                @if let Some(card) = card { span.finding { (card.finding) } }
                @if let Some(first) = attention.first() {
                    small.notice title=(first.text) {
                        (first.text) @if attention.len() > 1 { " And " (attention.len() - 1) " more." }
                    }
                }
            }
            td.trend { @if let Some(sketch) = card.as_ref().and_then(|card| card.sketch.as_ref()) { (sketch.marked()) } }
            td.when data-label="Since" { (self.since()) }
            td.when.act data-label="Act by" { (self.act_by()) }
            td.when data-label="Last reading" { (self.last_reading()) }
            @if let Some((_, care)) = &self.care { td.care { (care) } }
        } }
    }
}
