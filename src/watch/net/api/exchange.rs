//! Bodies in, JSON out, and waiting for the watch in between.

use std::future::poll_fn;
use std::pin::Pin;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::Api;
use crate::watch::history::HistoryError;
use crate::watch::inbox::{Letter, Refusal, Reply, Room, too_large};

/// How long a body may take to arrive, and the watch to store it.
const PATIENCE: Duration = Duration::from_secs(30);
/// The largest body that is no reading.
const MOST_FORM_BYTES: usize = 64 << 10;
/// How long a refused body is read and dropped.
const DISCARDING: Duration = Duration::from_secs(2);

/// Goes out as `{"error": …}`.
pub(in crate::watch::net) struct Failure(
    pub(in crate::watch::net) StatusCode,
    pub(in crate::watch::net) String,
);

pub(in crate::watch::net) type Answer = Result<Response, Failure>;

impl Failure {
    pub(super) fn invalid(cause: impl ToString) -> Self {
        Self(StatusCode::BAD_REQUEST, cause.to_string())
    }

    fn busy() -> Self {
        Refusal::Unavailable(
            "the watch has not stored this yet; send it again, and it will count once".to_owned(),
        )
        .into()
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Invalid(cause) => Self::invalid(cause),
            Refusal::Unknown(cause) => Self(StatusCode::NOT_FOUND, cause),
            Refusal::Unavailable(cause) => Self(StatusCode::SERVICE_UNAVAILABLE, cause),
        }
    }
}

impl From<HistoryError> for Failure {
    fn from(error: HistoryError) -> Self {
        Self(StatusCode::SERVICE_UNAVAILABLE, error.to_string())
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let body = format!("{}\n", serde_json::json!({"error": self.1}));
        (self.0, [(header::CONTENT_TYPE, "application/json")], body).into_response()
    }
}

pub(in crate::watch::net) fn respond(value: &impl Serialize) -> Answer {
    let text = serde_json::to_string(value)
        .map_err(|error| Failure(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?;
    Ok(([(header::CONTENT_TYPE, "application/json")], text + "\n").into_response())
}

async fn next_part(body: &mut Body) -> Option<Result<Bytes, axum::Error>> {
    let frame = poll_fn(|context| Pin::new(&mut *body).poll_frame(context)).await?;
    Some(frame.map(|frame| frame.into_data().unwrap_or_default()))
}

/// A client that is cut off while it sends would never read why it is refused.
pub(in crate::watch::net) fn discard(request: Request) {
    if !request.headers().contains_key(header::EXPECT) {
        let mut body = request.into_body();
        tokio::spawn(timeout(DISCARDING, async move {
            while let Some(Ok(_)) = next_part(&mut body).await {}
        }));
    }
}

/// One that is announced as too large is refused unread.
pub(super) async fn body_of(request: Request, most: usize) -> Result<Bytes, Failure> {
    let refuse = |request| {
        discard(request);
        Err(Failure(StatusCode::PAYLOAD_TOO_LARGE, too_large(most)))
    };
    if request.body().size_hint().lower() > most as u64 {
        return refuse(request);
    }
    let read = async {
        let (mut body, mut bytes) = (request.into_body(), Vec::new());
        while let Some(part) = next_part(&mut body).await {
            bytes.extend_from_slice(&part.map_err(Failure::invalid)?);
            if bytes.len() > most {
                return refuse(Request::new(body));
            }
        }
        Ok(bytes.into())
    };
    let late = |_| {
        Failure(
            StatusCode::REQUEST_TIMEOUT,
            "the body came too slowly".to_owned(),
        )
    };
    timeout(PATIENCE, read).await.map_err(late)?
}

/// An empty body is an empty object.
pub(super) async fn form_of<T: DeserializeOwned>(request: Request) -> Result<T, Failure> {
    let bytes = body_of(request, MOST_FORM_BYTES).await?;
    let bytes = bytes
        .strip_prefix("\u{feff}".as_bytes())
        .unwrap_or(&bytes)
        .trim_ascii();
    let parsed = serde_json::from_slice(if bytes.is_empty() { b"{}" } else { bytes });
    parsed.map_err(|error| Failure::invalid(error.to_string().replace("field", "key")))
}

impl Api {
    /// Waits until the watch has room for a letter of this size.
    pub(super) async fn room_for(&self, bytes: usize) -> Result<Room, Failure> {
        let unsaved = self.view.lock().vitals.unsaved.clone();
        unsaved.map_or(Ok(()), |cause| Err(Refusal::Unavailable(cause)))?;
        timeout(PATIENCE, self.mailer.room_for(bytes))
            .await
            .map_err(|_| Failure::busy())
    }

    /// Sends a small letter to the watch, and waits until what that did is on the disk.
    pub(in crate::watch::net) async fn ask<T: Send + 'static>(
        &self,
        letter: impl FnOnce(Reply<T>) -> Letter,
    ) -> Result<T, Failure> {
        self.ask_in(self.room_for(0).await?, letter).await
    }

    pub(super) async fn ask_in<T: Send + 'static>(
        &self,
        room: Room,
        letter: impl FnOnce(Reply<T>) -> Letter,
    ) -> Result<T, Failure> {
        let (sender, answer) = oneshot::channel();
        self.mailer.send(letter(Box::new(move |answer| {
            drop(room);
            let _ = sender.send(answer);
        })));
        match timeout(PATIENCE, answer).await {
            Ok(Ok(answer)) => Ok(answer?),
            _ => Err(Failure::busy()),
        }
    }
}
