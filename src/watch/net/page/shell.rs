//! What stands around every view, and the small parts that views share. Maud escapes all text.

use axum::http::header;
use axum::response::{IntoResponse, Response};
use jiff::Timestamp;
use maud::{DOCTYPE, Markup, html};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::case::Case;
use super::dialogs;
use crate::prose::names::capitalized;
use crate::watch::net::api::STUCK;
use crate::watch::view::View;

/// Nothing runs or loads that this server has not sent as a file of its own.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; \
    form-action 'self'; base-uri 'none'";
const ICON: &str = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16' fill='none' \
    stroke='%230072b2'%3E%3Ccircle cx='8' cy='8' r='7' stroke-width='2'/%3E%3Ccircle cx='8' cy='8' r='3' stroke-width='2'/%3E%3C/svg%3E";
/// A list begins with so many rows, and shows at most so many.
pub(super) const ROWS: (usize, usize) = (50, 2000);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tab {
    Plant,
    Alarms,
    Sources,
}

/// `title` may be empty.
pub(super) fn page(view: &View, tab: Tab, title: &str, main: Markup) -> Response {
    let present = view.lock();
    let (plant, troubles) = (
        capitalized(&present.title),
        present.vitals.attention.clone(),
    );
    let is_stuck = present.beat.elapsed() > STUCK;
    drop(present);
    let due = view
        .entries()
        .iter()
        .filter(|entry| Case::of(entry).needs_action())
        .count();
    let tabs = [
        (Tab::Plant, "./", "Machines"),
        (Tab::Alarms, "alarms", "Alarms"),
        (Tab::Sources, "sources", "Sources"),
    ];
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { @if due > 0 { "(" (due) ") " } @if !title.is_empty() { (title) " · " } (plant) }
                link rel="icon" href=(ICON);
                link rel="stylesheet" href="page/style.css";
                script type="module" src="page/live.js" {}
                script type="module" src="page/actions.js" {}
                script type="module" src="page/figures.js" {}
            }
            body {
                a.skip href="#main" { "Skip to the content" }
                header.top {
                    a.plant href="./" { (plant) }
                    nav aria-label="Views" { @for (own, target, name) in tabs {
                        a href=(target) aria-current=[(own == tab).then_some("page")] {
                            (name)
                            @if own == Tab::Plant && due > 0 { " " span.due title="Machines that need action" { (due) } }
                        }
                    } }
                    span #pulse data-own {}
                }
                div #lost role="alert" data-own {}
                main #main {
                    div.troubles {
                        @if is_stuck {
                            p { strong { "The watch is stuck. " } "What you see may be out of date. Restart it." }
                        }
                        @for notice in &troubles {
                            p { strong { "The watch needs attention. " } (notice.text) " "
                                @if tab != Tab::Sources { a href="sources" { "See the sources" } } }
                        }
                    }
                    (main)
                }
                (dialogs::remark())
                div #done role="status" data-own {}
            }
        }
    };
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8"),
        (header::CONTENT_SECURITY_POLICY, POLICY),
    ];
    (headers, page.into_string()).into_response()
}

pub(super) fn encoded(text: &str) -> String {
    utf8_percent_encode(text, NON_ALPHANUMERIC).to_string()
}

/// A route with those of the parameters that have a value.
pub(super) fn address(route: &str, parameters: &[(&str, &str)]) -> String {
    let given = parameters.iter().filter(|(_, value)| !value.is_empty());
    let pairs: Vec<String> = given
        .map(|(name, value)| format!("{name}={}", encoded(value)))
        .collect();
    format!(
        "{route}{}{}",
        if pairs.is_empty() { "" } else { "?" },
        pairs.join("&")
    )
}

pub(super) fn machine_link(name: &str) -> String {
    address("machine", &[("name", name)])
}

/// A time by the watch's clock, which the script puts into the reader's zone.
pub(super) fn clock(time: Timestamp) -> Markup {
    html! { time datetime=(time) { (time.strftime("%Y-%m-%d %H:%M UTC")) } }
}

/// Each choice has its value and its name.
pub(super) fn choice(label: &str, name: &str, chosen: &str, choices: &[(&str, &str)]) -> Markup {
    html! { label { span { (label) } select name=(name) {
        @for (value, text) in choices { option value=(value) selected[*value == chosen] { (text) } }
    } } }
}

/// The end of a list that shows `shown` rows and has more. `link` leads to a number of rows.
pub(super) fn more(shown: usize, advice: &str, link: impl Fn(&str) -> String) -> Markup {
    html! { p.more {
        @if shown < ROWS.1 { a.button data-stay href=(link(&(4 * shown).min(ROWS.1).to_string())) { "Show more" } }
        " " (advice)
    } }
}
