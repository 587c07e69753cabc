//! One machine as the page sees it: how urgent it is, and whether anyone has taken it in hand.

use maud::{Markup, html};

use super::{dialogs, shell};
use crate::monitor::State;
use crate::plant::installation::Event;
use crate::report::card::Card;
use crate::report::overview::{Grade, Row};
use crate::report::ranking::Machine;
use crate::report::summary::{Assessment, BearingSummary};
use crate::report::trend::{Subject, event_name};
use crate::vocabulary::label::words;
use crate::watch::history::{Alarm, Marks, Remark, unix_s};
use crate::watch::view::Entry;

#[derive(Clone, Copy)]
pub(super) struct Case<'a> {
    pub(super) entry: &'a Entry,
    pub(super) grade: Grade,
    /// The work that will end its damage, once a reading has come after it.
    pub(super) cure: Option<Event>,
}

/// The work that has been done to a damaged bearing since its latest reading. Work that is only planned is none.
pub(super) fn cure(bearing: &BearingSummary, subject: &Subject) -> Option<Event> {
    let read_s = bearing
        .as_of
        .as_ref()
        .filter(|_| bearing.state != State::Healthy)?
        .time_s;
    let present_s = subject
        .epoch
        .map_or(f64::MIN, |epoch| unix_s() - epoch.unix_s());
    let work = subject.works.iter().rfind(|(time_s, kind, name)| {
        matches!(kind, Event::BearingReplaced | Event::Normal)
            && *time_s > read_s
            && *time_s <= present_s.max(subject.end_s + 1.0)
            && name
                .as_ref()
                .is_none_or(|name| words(name) == words(&bearing.name))
    });
    Some(work?.1)
}

impl<'a> Case<'a> {
    pub(super) fn of(entry: &'a Entry) -> Self {
        let cure = entry.judged().and_then(|(now, subject)| {
            let damaged = now
                .bearings
                .iter()
                .filter(|one| one.state != State::Healthy);
            damaged.map(|one| cure(one, subject)).reduce(Option::and)?
        });
        let grade = match &entry.now {
            _ if cure.is_some() => Grade::Pending,
            Ok(now) => Grade::of(Some(now.state), !now.attention.is_empty()),
            Err(_) => Grade::of(None, !entry.alarms.is_empty()),
        };
        Self { entry, grade, cure }
    }

    pub(super) fn now(self) -> Option<&'a Assessment> {
        self.entry.now.as_deref().ok()
    }

    /// The open alarms that nobody has acknowledged, shelved or cured.
    pub(super) fn unanswered(self) -> impl Iterator<Item = &'a Alarm> {
        let is_cured = move |alarm: &Alarm| self.cure.is_some() && alarm.kind == Alarm::DAMAGE;
        (self.entry.alarms.iter()).filter(move |alarm| !alarm.is_muted() && !is_cured(alarm))
    }

    pub(super) fn needs_action(self) -> bool {
        self.unanswered().next().is_some()
    }

    /// With `marks`, it has a sketch.
    pub(super) fn machine(self, marks: Option<&Marks>) -> Machine {
        let mut machine = self.entry.pictured(marks);
        if let Some((Card { finding, .. }, cure)) = machine.card.as_mut().zip(self.cure) {
            *finding = format!("{}; waiting for the next reading", event_name(cure));
        }
        if self.now().is_none() && self.grade == Grade::Pending {
            (machine.attention.iter_mut()).for_each(|one| one.text = self.why_no_verdict());
        }
        machine
    }

    pub(super) fn why_no_verdict(self) -> String {
        let cause = self.entry.now.as_ref().err().map_or("", String::as_str);
        format!("No verdict: {}.", cause.trim_end_matches('.'))
    }

    pub(super) fn row(self, machine: &Machine) -> Row<'_> {
        let ago_s = self
            .entry
            .arrived_unix_s
            .map(|arrived_s| unix_s() - arrived_s);
        Row {
            machine,
            grade: self.grade,
            link: Some(shell::machine_link(&self.entry.name)),
            care: Some((ago_s, self.care())),
        }
    }

    /// A button, or the latest word on the gravest alarm.
    fn care(self) -> Markup {
        let remarks = self.entry.alarms.iter().flat_map(|alarm| {
            (alarm.acknowledged.iter().chain(&alarm.shelved))
                .map(|one| (!alarm.is_attention(), one))
        });
        match remarks.max_by_key(|(is_grave, remark)| (*is_grave, remark.time)) {
            _ if self.needs_action() => {
                dialogs::remark_button("acknowledge", self.unanswered(), true)
            }
            Some((_, remark)) => self::remark(remark),
            None => html! {},
        }
    }
}

/// Who acknowledged or shelved an alarm, when, and why.
pub(super) fn remark(remark: &Remark) -> Markup {
    let by = Some(remark.by.as_str()).filter(|by| !by.trim().is_empty());
    html! { div.remark {
        @match remark.until {
            Some(until) if until <= remark.time => span { "Unshelved" @if let Some(by) = by { " by " bdi { (by) } } },
            Some(until) => {
                span { "Shelved" @if let Some(by) = by { " by " bdi { (by) } } }
                small { "until " (shell::clock(until)) }
            },
            None => {
                span.seen { bdi { (by.unwrap_or("Acknowledged")) } }
                small { (shell::clock(remark.time)) }
            },
        }
        @if !remark.note.is_empty() { q title=(remark.note) { bdi { (remark.note) } } }
    } }
}
