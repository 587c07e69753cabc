//! Listing, acknowledging and shelving alarms.

use std::collections::BTreeMap;

use axum::extract::{Path, Query, Request, State};
use jiff::Timestamp;
use serde::Deserialize;
use serde_json::{Value, json};

use super::exchange::form_of;
use super::{Answer, Api, Failure, Shared, respond};
use crate::vocabulary::stamp::Stamp;
use crate::watch::history::{Alarm, AlarmFilter, Remark, now};
use crate::watch::inbox::Letter;

/// The longest name and note, in characters.
pub(in crate::watch::net) const LONGEST_REMARK: (usize, usize) = (200, 10_000);

/// The newest first. Attention has a list of its own, since it comes and goes.
pub(super) async fn all(State(api): Shared, Query(filter): Query<AlarmFilter>) -> Answer {
    api.read(move |view, history| {
        let mut open = view.alarms();
        open.retain(|alarm| {
            filter.before.is_none() && (filter.machine.is_none() || filter.machine == alarm.machine)
        });
        let list = |of_attention: bool| {
            let open = open
                .iter()
                .filter(|alarm| alarm.is_attention() == of_attention);
            let all = open
                .cloned()
                .chain(history.ended_alarms(&filter, of_attention)?);
            let by_id: BTreeMap<i64, Alarm> = all.map(|alarm| (alarm.id, alarm)).collect();
            Ok::<Vec<Alarm>, Failure>(by_id.into_values().rev().collect())
        };
        respond(&json!({"alarms": list(false)?, "attention": list(true)?}))
    })
    .await
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Form {
    by: Option<String>,
    note: Option<String>,
    until: Option<Value>,
}

pub(super) async fn acknowledge(
    State(api): Shared,
    Path(id): Path<i64>,
    request: Request,
) -> Answer {
    let form: Form = form_of(request).await?;
    match form.until {
        Some(_) => Err(Failure::invalid(
            "an acknowledgement has no `until`; shelve the alarm instead",
        )),
        None => remark(&api, id, form, None).await,
    }
}

pub(super) async fn shelve(State(api): Shared, Path(id): Path<i64>, request: Request) -> Answer {
    let form: Form = form_of(request).await?;
    let until = form.until.as_ref().and_then(|until| {
        let text = until
            .as_str()
            .map_or_else(|| until.to_string(), str::to_owned);
        let stamp = Stamp::parse(text.as_bytes()).or_else(|| Stamp::from_unix(until.as_f64()?))?;
        Timestamp::from_second(stamp.unix_s(None)? as i64).ok()
    });
    match until.filter(|&until| until > now()) {
        None => Err(Failure::invalid(
            "`until` must be a date that is still to come, such as 2031-05-17 or 2031-05-17T06:00+02:00",
        )),
        until => remark(&api, id, form, until).await,
    }
}

pub(super) async fn unshelve(State(api): Shared, Path(id): Path<i64>, request: Request) -> Answer {
    remark(&api, id, form_of(request).await?, Some(now())).await
}

async fn remark(api: &Api, id: i64, form: Form, until: Option<Timestamp>) -> Answer {
    let (by, note) = (form.by.unwrap_or_default(), form.note.unwrap_or_default());
    if by.chars().count() > LONGEST_REMARK.0 || note.chars().count() > LONGEST_REMARK.1 {
        let (by, note) = LONGEST_REMARK;
        return Err(Failure::invalid(format!(
            "`by` may have {by} characters, and `note` {note}"
        )));
    }
    let remark = Remark {
        by,
        note,
        time: now(),
        state: None,
        until,
    };
    respond(&api.ask(|reply| Letter::Remark(id, remark, reply)).await?)
}
