//! The forms by which people act, and the buttons that open them. assets/actions.js sends them to the API.

use maud::{Markup, html};

use super::shell::encoded;
use crate::prose::names::capitalized;
use crate::report::card::kind_in_words;
use crate::report::summary::Assessment;
use crate::report::trend::Subject;
use crate::watch::history::Alarm;
use crate::watch::net::api::LONGEST_REMARK;

/// `verb` is `acknowledge` or `shelve`. The alarms are of one machine; without any there is no button.
pub(super) fn remark_button<'a>(
    verb: &str,
    alarms: impl Iterator<Item = &'a Alarm>,
    is_main: bool,
) -> Markup {
    let alarms: Vec<&Alarm> = alarms.collect();
    let list = |item: fn(&&Alarm) -> String| Vec::from_iter(alarms.iter().map(item)).join(", ");
    html! { @if let Some(first) = alarms.first() {
        @let about = format!("{}: {}", first.machine.as_deref().unwrap_or("The watch"), list(|one| kind_in_words(&one.kind)));
        button.main[is_main] type="button" data-remark=(verb) data-alarms=(list(|one| one.id.to_string())) data-about=(about)
            aria-label={ (capitalized(verb)) " " (about) } { (capitalized(verb)) }
    } }
}

fn ending(submit: &str) -> Markup {
    html! {
        p.error role="alert" {}
        div.actions { button.main type="submit" { (submit) } button type="button" data-close { "Cancel" } }
    }
}

pub(super) fn remark() -> Markup {
    let form = |verb: &str, effect: &str, fields: Markup| {
        html! {
            dialog id=(verb) data-own aria-labelledby={ (verb) "-title" } { form {
                h2 id={ (verb) "-title" } { (capitalized(verb)) }
                p.about {}
                (fields)
                label { span { "Your name" } input name="by" maxlength=(LONGEST_REMARK.0) required autocomplete="name"; }
                label { span { "Note" } textarea name="note" rows="3" maxlength=(LONGEST_REMARK.1) {} }
                p.hint { (effect) }
                (ending(&capitalized(verb)))
            } }
        }
    };
    let until = html! { label { span { "Until" } input type="date" name="until" required; } };
    html! {
        (form("acknowledge", "It stays listed as in hand, and calls for action again if it gets worse.", html! {}))
        (form("shelve", "It calls for action again on that day, or earlier if it gets worse.", until))
    }
}

pub(super) fn events_route(machine: &str) -> String {
    format!("api/v1/machines/{}/events", encoded(machine))
}

/// The forms `work` and `normal`.
pub(super) fn events(machine: &str, now: &Assessment, subject: &Subject) -> Markup {
    let points = html! { @if now.bearings.len() > 1 {
        label { span { "Point" } select name="bearing" required {
            option value="" { "Choose…" }
            // The first three letters tell a name from the choice of all.
            @for bearing in &now.bearings { option value={ "at:" (bearing.name) } { (bearing.name) } }
            option value="all" { "All points" }
        } }
    } };
    let when = |hint: &str| {
        html! { @if subject.epoch.is_some() {
            label { span { "When, by the readings' clock" } input type="datetime-local" name="date"; }
            p.hint { (hint) }
        } }
    };
    // The latest reading of the leading point is itself accepted, so that the effect shows at once.
    let leading = now
        .bearings
        .iter()
        .find(|one| one.channels.contains(&(subject.lead + 1)));
    let read_s = leading
        .and_then(|one| one.as_of.as_ref())
        .unwrap_or(&now.latest)
        .time_s
        .floor();
    let kinds = [
        (
            "bearing replaced",
            "Bearing replaced",
            "A new life begins, and its normal is learned anew.",
        ),
        (
            "lubricated",
            "Regreased",
            "A fall of the level is put down to it.",
        ),
        (
            "sensor remounted",
            "Sensor remounted",
            "Its normal is learned anew. Damage stays.",
        ),
    ];
    html! {
        dialog #work aria-labelledby="work-title" { form data-post=(events_route(machine)) {
            h2 #work-title { "Record work" }
            p.about { (machine) }
            fieldset { legend { "What was done" } @for (kind, name, effect) in kinds {
                label.option { input type="radio" name="kind" value=(kind) required; span { (name) small { (effect) } } }
            } }
            (points)
            (when("Leave it empty for work since the last reading."))
            (ending("Record"))
        } }
        dialog #normal aria-labelledby="normal-title" { form data-post=(events_route(machine)) {
            h2 #normal-title { "This is normal now" }
            p.about { (machine) }
            p { "The alarm ends, and the present level is learned as normal. Do this only if you know that the machine is sound, as after a change of its duty." }
            input type="hidden" name="kind" value="normal";
            @match subject.date(read_s) {
                Some(date) => input type="hidden" name="date" value=(date);,
                None => input type="hidden" name="time_s" value=(read_s);,
            }
            (points)
            (when("Leave it empty to begin with the last reading."))
            (ending("Accept as normal"))
        } }
    }
}
