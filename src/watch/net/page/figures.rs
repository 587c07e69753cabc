//! A point's figures, from the history alone, at the width and over the time that the page asks for.

use std::ops::ControlFlow;

use axum::extract::{Query, State};
use axum::http::StatusCode;
use serde::Deserialize;
use serde_json::json;

use crate::bearing::Fault;
use crate::order::sort_by_number;
use crate::report::figure::{Figure, Fitted};
use crate::report::summary::BearingSummary;
use crate::report::trend::{self, NAME, Taken, Trend};
use crate::watch::history::{HistoryError, Marks};
use crate::watch::net::api::{Answer, Failure, Shared, respond};
use crate::watch::view::Entry;

const WIDTHS: (f64, f64) = (300.0, 2400.0);
/// The healthy reading is the middle one by level of so many first ones, among at most so many snapshots.
const HEALTHY: (usize, i64) = (31, 20_000);
/// The latest waveform is looked for among so many snapshots.
const LATEST: i64 = 2000;

#[derive(Deserialize)]
pub(super) struct Wish {
    name: String,
    /// Any of the point's, from 1.
    channel: usize,
    width: u32,
    /// The time shown, and where it ends. Without them: all, and at the latest reading.
    span_s: Option<f64>,
    to_s: Option<f64>,
}

impl Wish {
    fn point<'a>(&self, entry: &'a Entry) -> Option<&'a BearingSummary> {
        let bearings = &entry.now.as_ref().ok()?.bearings;
        bearings
            .iter()
            .find(|one| one.channels.contains(&self.channel))
    }

    fn fit(&self, figure: &Figure) -> Result<Fitted, Failure> {
        fit(figure, f64::from(self.width).clamp(WIDTHS.0, WIDTHS.1))
    }
}

pub(super) fn fit(figure: &Figure, width: f64) -> Result<Fitted, Failure> {
    (figure.fitted(width))
        .map_err(|error| Failure(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
}

/// The times from the first reading to the latest that are nearest to those wished for, and a second at least.
fn range_s(end_s: f64, span_s: Option<f64>, to_s: Option<f64>) -> (f64, f64) {
    let end_s = end_s.max(1.0);
    let span_s = span_s.unwrap_or(end_s).max(1.0).min(end_s);
    let to_s = to_s.unwrap_or(end_s).max(span_s).min(end_s);
    (to_s - span_s, to_s)
}

pub(super) async fn trend(State(api): Shared, Query(wish): Query<Wish>) -> Answer {
    let entry = api.entry(&wish.name)?;
    api.read(move |_, history| {
        let (Some(id), Some(subject), Some(point)) = (entry.id, &entry.subject, wish.point(&entry)) else {
            return respond(&json!({}));
        };
        let range_s = range_s(subject.end_s, wish.span_s, wish.to_s);
        let marks = history.marks()?.between(id, range_s)?;
        let trend = Trend::of_point(subject, &marks, range_s, point);
        let (panels, title) = (trend.panels(), format!("{NAME} of {}", point.name));
        let figure = match panels.is_empty() {
            true => None,
            false => Some(wish.fit(&Figure::new(NAME, title).panels(panels))?),
        };
        let caption = figure.is_none().then_some("This point has no reading of the running machine in the time shown.");
        respond(&json!({"figure": figure, "caption": caption, "range_s": range_s, "end_s": subject.end_s}))
    })
    .await
}

pub(super) async fn spectra(State(api): Shared, Query(wish): Query<Wish>) -> Answer {
    let entry = api.entry(&wish.name)?;
    api.read(move |_, history| {
        let marks = history.marks()?;
        let figure = wish
            .point(&entry)
            .map(|point| spectra_of(&entry, point, &marks));
        let figure = figure
            .transpose()?
            .flatten()
            .map(|figure| wish.fit(&figure))
            .transpose()?;
        respond(&json!({"caption": figure.as_ref().map(|one| &one.caption), "figure": figure}))
    })
    .await
}

/// `None` for a point without waveforms.
pub(super) fn spectra_of(
    entry: &Entry,
    point: &BearingSummary,
    marks: &Marks,
) -> Result<Option<Figure>, HistoryError> {
    let (Some(id), Some(subject), Some(measurer), Some(as_of)) =
        (entry.id, &entry.subject, &entry.measurer, &point.as_of)
    else {
        return Ok(None);
    };
    let (last, mut found) = (as_of.index as i64, None);
    marks.scan(id, last - LATEST..=last, true, &mut |number, mark| {
        let mut channels = std::iter::once(&point.channel).chain(&point.channels);
        found = channels
            .find_map(|one| Some((one - 1, (number, mark.time_s, mark.value(one - 1)?.slot?))));
        found.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(()))
    })?;
    let taken = |(number, time_s, slot)| {
        Ok::<Option<Taken>, HistoryError>(
            marks
                .measurement(id, number)?
                .map(|one| (time_s, one, slot)),
        )
    };
    let Some((channel, latest)) = found else {
        return Ok(None);
    };
    let end = match (&point.onset, point.fault) {
        (Some(onset), _) => onset.index as i64,
        (None, Fault::None) => latest.0,
        (None, _) => point.installed.as_ref().map_or(0, |one| one.index as i64),
    };
    let mut early = Vec::new();
    marks.scan(
        id,
        0..=(end - 1).min(HEALTHY.1),
        false,
        &mut |number, mark| {
            let value = mark.value(channel).filter(|_| !mark.has_alarm());
            early.extend(
                value.and_then(|value| Some((value.level, (number, mark.time_s, value.slot?)))),
            );
            if early.len() < HEALTHY.0 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        },
    )?;
    sort_by_number(&mut early, |one| one.0.into());
    let is_sound = |(_, measurement, slot): &Taken| {
        let waveform = measurement
            .signal(*slot)
            .and_then(|signal| signal.waveform.as_ref());
        waveform.is_some_and(|waveform| waveform.glance.fault == Fault::None)
    };
    let quieter = early[..early.len().div_ceil(2)].iter().rev();
    let healthy = quieter.filter_map(|one| taken(one.1).ok()?).find(is_sound);
    let figure = |latest| {
        trend::spectra(
            (subject, measurer),
            (channel, point.fault),
            &latest,
            healthy.as_ref(),
        )
    };
    Ok(taken(latest)?.and_then(figure))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_wish_gives_a_time_within_the_history() {
        assert_eq!(range_s(100.0, None, None), (0.0, 100.0));
        assert_eq!(range_s(100.0, Some(30.0), None), (70.0, 100.0));
        assert_eq!(range_s(100.0, Some(30.0), Some(-5.0)), (0.0, 30.0));
        assert_eq!(range_s(100.0, Some(f64::INFINITY), Some(1e9)), (0.0, 100.0));
        assert_eq!(range_s(0.0, Some(f64::NAN), Some(f64::NAN)), (0.0, 1.0));
    }
}
