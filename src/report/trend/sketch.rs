//! A trend of the size of a word: one level of the last weeks against its normal.

use maud::{Markup, html};
use serde::{Deserialize, Serialize};

use super::{Mark, Subject};
use crate::order::sort_by_number;
use crate::prose::words::{duration, significant};

const SIZE: (f32, f32) = (168.0, 40.0);
/// Room for the dot at the end.
const MARGIN: f32 = 4.0;
/// A level counts as normal until it is so many times under its band, or over it.
const LEEWAY: (f32, f32) = (1.5, 1.1);

/// A time, the level then, and the band with its limit.
type Level = (f64, f32, Option<[f32; 3]>);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Sketch {
    name: String,
    /// With a space before it, or empty.
    unit: String,
    span_s: f64,
    stands: bool,
    /// The share of the span, the level, and the band with its limit. The last is the latest reading.
    points: Vec<(f32, f32, Option<[f32; 3]>)>,
}

impl Sketch {
    /// It shows at most this long, in so many steps.
    pub(crate) const SPAN_S: f64 = 30.0 * 86_400.0;
    pub(crate) const STEPS: usize = 56;

    pub(crate) fn of(marks: &[Mark], subject: &Subject, channel: usize) -> Option<Self> {
        let reading = |mark: &Mark| {
            mark.value(channel)
                .map(|one| (mark.time_s, one.level, one.band))
        };
        Self::of_levels(marks.iter().filter_map(reading).collect(), subject, channel)
    }

    /// Each step shows the median of its readings.
    pub(crate) fn of_levels(
        mut readings: Vec<Level>,
        subject: &Subject,
        channel: usize,
    ) -> Option<Self> {
        // The last readings before a stop are often those of the run-down.
        let ran = |&(_, level, band): &Level| band.is_none_or(|band| level >= band[0] / LEEWAY.0);
        if let Some(last) = readings.iter().rposition(ran).filter(|_| subject.stands) {
            readings.truncate(last + 1);
        }
        let latest = readings.pop()?;
        readings.retain(|one| one.0 >= latest.0 - Self::SPAN_S);
        let span_s = latest.0 - readings.first().unwrap_or(&latest).0;
        let share = |time_s: f64| 1.0 - (latest.0 - time_s) / span_s.max(f64::MIN_POSITIVE);
        let step = |time_s: f64| (share(time_s) * Self::STEPS as f64) as usize;
        let median = |close: &mut [Level]| {
            sort_by_number(close, |one| one.1.into());
            close[close.len() / 2]
        };
        let medians = readings
            .chunk_by_mut(|a, b| step(a.0) == step(b.0))
            .map(median);
        let point = |(time_s, level, band): Level| (share(time_s) as f32, level, band);
        Some(Self {
            name: subject.name(channel),
            unit: subject
                .unit(channel)
                .map_or(String::new(), |unit| format!(" {unit}")),
            span_s,
            stands: subject.stands,
            points: medians.chain([latest]).map(point).collect(),
        })
    }

    /// The latest level, with its unit.
    fn level(&self) -> String {
        let level = self.points.last().map_or(f32::NAN, |last| last.1);
        format!("{}{}", significant(level.into(), 3), self.unit)
    }

    /// The latest level against its band.
    fn standing(&self) -> Option<String> {
        let (_, level, band) = *self.points.last()?;
        let [bottom, top, _] = band?;
        Some(match level / top {
            over if over >= LEEWAY.1 => format!("{:.0} % above normal", 100.0 * (over - 1.0)),
            _ if level < bottom / LEEWAY.0 => "below normal".to_owned(),
            _ => "normal".to_owned(),
        })
    }

    /// "Channel 1 reads 0.31 g, which is 80 % above normal."
    pub(crate) fn sentence(&self) -> String {
        let verb = if self.stands { "last ran at" } else { "reads" };
        let standing = self
            .standing()
            .map(|standing| format!(", which is {standing}"));
        format!(
            "{} {verb} {}{}.",
            self.name,
            self.level(),
            standing.unwrap_or_default()
        )
    }

    /// The scale is logarithmic, and holds the limit, so that a calm level looks calm.
    pub(crate) fn marked(&self) -> Markup {
        let heights =
            (self.points.iter()).flat_map(|one| one.2.into_iter().flatten().chain([one.1]));
        let heights = heights.map(f32::ln).filter(|height| height.is_finite());
        let (low, high) = heights.fold((f32::MAX, f32::MIN), |(low, high), one| {
            (low.min(one), high.max(one))
        });
        let (middle, range) = ((low + high) / 2.0, (high - low).max(0.7));
        let place = |share: f32, level: f32| {
            let up = (0.5 + (level.ln() - middle) / range).clamp(0.0, 1.0);
            let (x, y) = (
                share * (SIZE.0 - MARGIN),
                SIZE.1 - MARGIN - up * (SIZE.1 - 2.0 * MARGIN),
            );
            format!("{x:.0},{y:.1} ")
        };
        let edge = |side: usize| {
            (self.points.iter()).filter_map(move |one| Some(place(one.0, one.2?[side])))
        };
        let line: Vec<String> = self.points.iter().map(|one| place(one.0, one.1)).collect();
        let label = format!(
            "{}: the last {}, against its band of normal",
            self.name,
            duration(self.span_s)
        );
        html! {
            svg.sketch viewBox={ "0 0 " (SIZE.0) " " (SIZE.1) } role="img" aria-label=(label) {
                title { (label) }
                polygon points=(edge(1).chain(edge(0).rev()).collect::<String>()) {}
                polyline.limit points=(edge(2).collect::<String>()) {}
                polyline points=(line.concat()) {}
                @if let Some(last) = line.last() { path d={ "M" (last) "h0" } {} }
            }
            small { (self.level()) @if let Some(standing) = self.standing() { " · " (standing) } }
        }
    }
}
