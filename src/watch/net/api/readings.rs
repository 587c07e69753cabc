//! Readings that are posted.

use axum::body::HttpBody;
use axum::extract::{Path, Request, State};
use axum::http::StatusCode;
use serde_json::json;

use super::exchange::body_of;
use super::{Answer, Api, Failure, Shared, respond};
use crate::plant::pattern::Names;
use crate::watch::history::{Feed, unix_s};
use crate::watch::inbox::{Letter, MOST_BYTES, Message};

pub(super) async fn of_point(
    State(api): Shared,
    Path((machine, point)): Path<(String, String)>,
    request: Request,
) -> Answer {
    take(
        &api,
        Names {
            machine,
            point,
            ..Names::default()
        },
        request,
    )
    .await
}

pub(super) async fn of_machine(
    State(api): Shared,
    Path(machine): Path<String>,
    request: Request,
) -> Answer {
    take(
        &api,
        Names {
            machine,
            ..Names::default()
        },
        request,
    )
    .await
}

pub(super) async fn of_any(State(api): Shared, request: Request) -> Answer {
    take(&api, Names::default(), request).await
}

async fn take(api: &Api, names: Names, request: Request) -> Answer {
    let origin = format!("/api/v1{}", request.uri().path());
    let bytes = request
        .body()
        .size_hint()
        .upper()
        .map_or(MOST_BYTES, |bytes| bytes as usize);
    let room = api
        .room_for(if bytes > MOST_BYTES { 0 } else { bytes })
        .await?;
    // What is too large is still counted and named.
    let (names, payload, status) = match body_of(request, MOST_BYTES).await {
        Ok(payload) => (Ok(names), payload, None),
        Err(Failure(status @ StatusCode::PAYLOAD_TOO_LARGE, cause)) => {
            (Err(cause), Default::default(), Some(status))
        }
        Err(failure) => return Err(failure),
    };
    let letter = |reply| {
        Letter::Message(Box::new(Message {
            feed: Feed::Http,
            origin,
            names,
            payload: Some(payload),
            arrived_unix_s: Some(unix_s()),
            reply,
        }))
    };
    let tally = api.ask_in(room, letter).await;
    respond(&tally.map_err(|Failure(usual, cause)| Failure(status.unwrap_or(usual), cause))?)
}

pub(super) async fn rejected(State(api): Shared) -> Answer {
    api.read(|_, history| respond(&json!({"rejected": history.rejected()?})))
        .await
}
