//! Where readings come from, how they are read, and those that could not be used.

use axum::extract::State;
use maud::{Markup, html};

use super::shell::{self, ROWS, Tab};
use crate::watch::history::Feed;
use crate::watch::net::api::{Answer, Shared};
use crate::watch::view::View;

/// So many characters of a rejected message are shown.
const EXCERPT: usize = 600;

/// The first visit.
pub(super) fn welcome(view: &View) -> Markup {
    html! { section.card.welcome {
        h1 { "No readings yet" }
        p { "The watch is running. A machine appears here with its first reading, and needs no setting up." }
        (how_to_send(view))
        p { "If you have sent some, " a href="sources" { "see whether they were rejected" } ". To look around a simulated plant first, run "
            code { "bearing-rul demo --live" } "." }
    } }
}

fn how_to_send(view: &View) -> Markup {
    let brokers = view.lock().vitals.brokers.clone();
    html! {
        h3 { "Post a level" }
        pre { "curl -d '{\"velocity_mm_s\": 2.1}' " span data-origin {} "api/v1/machines/pump-7/points/DE/readings" }
        p.hint {
            "Add " code { "\"time\"" } ", as RFC 3339 or Unix time, unless it is of now. If the watch has a token, add "
            code { "-H 'Authorization: Bearer TOKEN'" } ". A waveform has " code { "samples" } ", " code { "rate_hz" } " and "
            code { "rpm" } ", and needs the bearing from " code { "--bearing" } " or " code { "--rig" } "."
        }
        h3 { "Or publish it over MQTT" }
        @if brokers.is_empty() {
            pre { "bearing-rul watch --mqtt 'mqtt://localhost/plant/{machine}/{point}' --listen 8080" }
        } @else {
            p { "Send the same JSON with QoS 1 to a topic that the watch follows:" }
            pre { @for (address, _) in &brokers { (address) "\n" } }
        }
        h3 { "Or follow files" }
        pre { "bearing-rul watch FOLDER-OR-TABLE --listen 8080" }
    }
}

fn feed_name(feed: Feed) -> &'static str {
    match feed {
        Feed::Files => "Files",
        Feed::Table => "Tables",
        Feed::Mqtt => "MQTT",
        Feed::Http => "HTTP",
    }
}

pub(super) async fn page(State(api): Shared) -> Answer {
    api.read(|view, history| {
        let (vitals, rejected) = (view.lock().vitals.clone(), history.rejected()?);
        let main = html! {
            div.heading { h1 { "Sources" } }
            section.card {
                h2 { "Since the watch started" }
                table.plain {
                    thead { tr { @for name in ["Source", "Readings", "Duplicates", "Rejected"] { th scope="col" { (name) } } } }
                    tbody { @for (feed, counts) in &vitals.counts { tr {
                        th scope="row" { (feed_name(*feed)) } td { (counts.readings) } td { (counts.duplicates) } td { (counts.rejected) }
                    } } }
                }
                @for (address, is_connected) in &vitals.brokers {
                    p { code { (address) } " " strong { @if *is_connected { "is connected." } @else { "is not connected." } } }
                }
            }
            section.card #rejected {
                h2 { "Rejected messages" }
                @if rejected.is_empty() { p.hint { "None." } }
                ul.log { @for message in rejected.iter().take(ROWS.0) { li data-key=(message.id) {
                    strong { (message.cause) }
                    small { (shell::clock(message.time.parse().unwrap_or_default())) " · " bdi { (message.origin) } " · " (message.bytes) " bytes" }
                    @if !message.payload.is_empty() { pre {
                        (String::from_iter(message.payload.chars().take(EXCERPT)))
                        @if message.payload.chars().count() > EXCERPT { " …" }
                    } }
                } } }
                @if rejected.len() > ROWS.0 { a href="api/v1/rejected" { "All " (rejected.len()) ", as JSON" } }
            }
            section.card #mapping {
                h2 { "The mapping in use" }
                p.hint { "How messages are read, as lines of the rig file. What that file does not say is guessed from the keys; to fix or change a guess, copy it there." }
                @if vitals.mapping.trim().lines().count() > 1 { h3 { "Given" } pre { (vitals.mapping) } }
                @if !vitals.used_mappings.is_empty() { h3 { "Used for the latest kinds of message" } }
                @for mapping in vitals.used_mappings.iter() { pre { (mapping) } }
            }
            section.card { h2 { "Sending readings" } (how_to_send(view)) }
        };
        Ok(shell::page(view, Tab::Sources, "Sources", main))
    })
    .await
}
