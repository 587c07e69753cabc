//! The plant's page. It is written here, whole; its script asks for it again, and acts through the API.
//! These routes are private, and all lie at one depth, so that their links hold behind a proxy's prefix.

mod alarms;
mod case;
mod dialogs;
mod figures;
mod machine;
mod order;
mod plant;
mod shell;
mod sources;

use std::sync::Arc;

use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;

use super::api::Api;
use crate::report::overview;

pub(super) fn routes() -> Router<Arc<Api>> {
    let script = |text: &'static str| {
        get(async move || ([(CONTENT_TYPE, "text/javascript; charset=utf-8")], text))
    };
    let style = async || {
        let text = [overview::STYLE, include_str!("assets/page.css")].concat();
        ([(CONTENT_TYPE, "text/css; charset=utf-8")], text)
    };
    Router::new()
        .route("/", get(plant::page))
        .route("/machine", get(machine::page))
        .route("/work-order", get(order::page))
        .route("/alarms", get(alarms::page))
        .route("/alarms.csv", get(alarms::csv))
        .route("/sources", get(sources::page))
        .route("/page/trend", get(figures::trend))
        .route("/page/spectra", get(figures::spectra))
        .route("/page/style.css", get(style))
        .route("/page/live.js", script(include_str!("assets/live.js")))
        .route(
            "/page/actions.js",
            script(include_str!("assets/actions.js")),
        )
        .route(
            "/page/figures.js",
            script(include_str!("assets/figures.js")),
        )
}
