//! The routes. A read is answered from the view or the history, and a write by the watch, once it is on the disk.

mod alarms;
mod exchange;
mod machines;
mod readings;

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::routing::{delete, get, post};
use serde_json::json;

use super::{metrics, page};
use crate::watch::history::Location;
use crate::watch::inbox::Mailer;
use crate::watch::view::View;

pub(super) use alarms::LONGEST_REMARK;
pub(super) use exchange::{Answer, Failure, discard, respond};

pub(super) const HEALTH: &str = "/healthz";
/// A watch that has shown no sign of work for this long is stuck.
pub(super) const STUCK: Duration = Duration::from_secs(300);

pub(super) struct Api {
    pub(super) view: View,
    pub(super) mailer: Mailer,
}

/// What a handler takes as its first argument.
pub(super) type Shared = State<Arc<Api>>;

pub(super) fn routes(api: Arc<Api>) -> Router {
    let first_version = Router::new()
        .route("/machines", get(machines::all))
        .route("/machines/{machine}", get(machines::one))
        .route("/machines/{machine}/trend", get(machines::trend))
        .route(
            "/machines/{machine}/events",
            get(machines::events).post(machines::post_event),
        )
        .route(
            "/machines/{machine}/events/{id}",
            delete(machines::withdraw_event),
        )
        .route(
            "/machines/{machine}/points/{point}/readings",
            post(readings::of_point),
        )
        .route("/machines/{machine}/readings", post(readings::of_machine))
        .route("/readings", post(readings::of_any))
        .route("/rejected", get(readings::rejected))
        .route("/alarms", get(alarms::all))
        .route("/alarms/{id}/acknowledge", post(alarms::acknowledge))
        .route(
            "/alarms/{id}/shelve",
            post(alarms::shelve).delete(alarms::unshelve),
        )
        .route("/status", get(status));
    let metrics = |State(api): Shared| async move {
        let text = api.read(|view, _| Ok(metrics::text(view))).await?;
        Ok::<_, Failure>(([(header::CONTENT_TYPE, metrics::TYPE)], text))
    };
    let unknown = || async {
        Failure(
            StatusCode::NOT_FOUND,
            "no such route; try /api/v1/machines".to_owned(),
        )
    };
    Router::new()
        .route(HEALTH, get(health))
        .route("/metrics", get(metrics))
        .nest("/api/v1", first_version)
        .merge(page::routes())
        .fallback(unknown)
        .with_state(api)
}

/// Anyone may ask, so it names nothing.
async fn health(State(api): Shared) -> Result<&'static str, Failure> {
    let present = api.view.lock();
    let cause = match (
        present.beat.elapsed() > STUCK,
        present.vitals.unsaved.is_some(),
    ) {
        (true, _) => "the watch is stuck",
        (_, true) => "the history cannot be written",
        _ => return Ok("ok\n"),
    };
    Err(Failure(StatusCode::SERVICE_UNAVAILABLE, cause.to_owned()))
}

async fn status(State(api): Shared) -> Answer {
    let vitals = api.view.lock().vitals.clone();
    let broker =
        |(address, connected): &(String, bool)| json!({"address": address, "connected": connected});
    respond(&json!({
        "version": env!("CARGO_PKG_VERSION"),
        "attention": vitals.attention,
        "sources": vitals.counts,
        "brokers": vitals.brokers.iter().map(broker).collect::<Vec<_>>(),
        "mapping": *vitals.mapping,
        "hooks_pending": vitals.hooks_pending,
    }))
}

impl Api {
    /// Runs what may take a while, or touch the disk, beside the network's thread.
    pub(super) async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&View, &Location) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (view, history) = (self.view.clone(), self.view.lock().history.clone());
        let outcome = tokio::task::spawn_blocking(move || work(&view, &history)).await;
        outcome.map_err(|error| Failure(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?
    }
}
