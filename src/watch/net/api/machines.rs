//! The machines' verdicts, trends and events.

use std::sync::Arc;

use axum::extract::{Path, Query, Request, State};
use serde_json::{Value, json};

use super::exchange::form_of;
use super::{Answer, Api, Failure, Shared, respond};
use crate::watch::history::Span;
use crate::watch::inbox::{Letter, Refusal};
use crate::watch::scribe::summary_with;
use crate::watch::view::Entry;

impl Api {
    pub(in crate::watch::net) fn entry(&self, machine: &str) -> Result<Arc<Entry>, Failure> {
        let entry = self.view.lock().machines.get(machine).cloned();
        Ok(entry.ok_or_else(|| Refusal::no_machine(machine))?)
    }
}

pub(super) async fn all(State(api): Shared) -> Answer {
    api.read(|view, _| respond(&view.plant())).await
}

/// One that has no verdict yet gives its row of the plant's table, which says why.
pub(super) async fn one(State(api): Shared, Path(machine): Path<String>) -> Answer {
    let entry = api.entry(&machine)?;
    let summary = move |_: &_, _: &_| match &entry.now {
        Ok(now) => respond(&summary_with(now, &entry.out)),
        Err(_) => respond(&entry.row()),
    };
    api.read(summary).await
}

pub(super) async fn trend(
    State(api): Shared,
    Path(machine): Path<String>,
    Query(span): Query<Span>,
) -> Answer {
    let entry = api.entry(&machine)?;
    api.read(move |_, history| {
        let trends = entry.id.map(|id| history.trends(id, span)).transpose()?;
        respond(&json!({"start": entry.start, "channels": trends.unwrap_or_default()}))
    })
    .await
}

pub(super) async fn events(State(api): Shared, Path(machine): Path<String>) -> Answer {
    let entry = api.entry(&machine)?;
    api.read(move |_, history| {
        let events = entry.id.map(|id| history.events(id)).transpose()?;
        respond(&json!({"events": events.unwrap_or_default()}))
    })
    .await
}

pub(super) async fn post_event(
    State(api): Shared,
    Path(machine): Path<String>,
    request: Request,
) -> Answer {
    let event: Value = form_of(request).await?;
    let ids = api
        .ask(|reply| Letter::Events(machine, event, reply))
        .await?;
    respond(&json!({"id": ids.last(), "ids": ids}))
}

pub(super) async fn withdraw_event(
    State(api): Shared,
    Path((machine, id)): Path<(String, i64)>,
) -> Answer {
    api.ask(|reply| Letter::Withdrawal(machine, id, reply))
        .await?;
    respond(&json!({"id": id}))
}
