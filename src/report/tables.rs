//! features.csv, forecast.csv and states.csv. Their rows go by snapshot, so that a watch can append them.

use std::collections::BTreeMap;

use super::sheet::Sheet;
use crate::forecast::compared::{Method, Point};
use crate::forecast::{Quantiles, wear};
use crate::monitor::Moment;
use crate::pipeline::Outline;
use crate::pipeline::comparison::{Comparison, Protocol};
#[cfg(feature = "cli")]
use crate::pipeline::rows::Said;
use crate::pipeline::rows::{Features, Headline};
#[cfg(feature = "cli")]
use crate::vocabulary::date::{Date, later};

/// The columns before those of [`Features::NAMES`].
const PLACE: [&str; 5] = ["index", "time_s", "file", "channel", "operating_s"];
const FORECASTS: [&str; 8] = [
    "protocol",
    "method",
    "index",
    "time_s",
    "p05_s",
    "p50_s",
    "p95_s",
    "feature_estimate",
];

#[cfg(feature = "cli")]
const STATES: [&str; 6] = ["index", "time_s", "date", "state", "fault", "attention"];

pub(crate) struct Tables<S> {
    pub(crate) features: S,
    pub(crate) forecasts: S,
    #[cfg(feature = "cli")]
    pub(crate) states: S,
    /// What the latest row of `states` says.
    #[cfg(feature = "cli")]
    pub(crate) said: Option<Said>,
}

impl<S: Sheet> Tables<S> {
    /// With no rows.
    pub(crate) fn new() -> Self {
        Self {
            features: S::headed(&[&PLACE[..], &Features::NAMES].concat()),
            forecasts: S::headed(&FORECASTS),
            #[cfg(feature = "cli")]
            states: S::headed(&STATES),
            #[cfg(feature = "cli")]
            said: None,
        }
    }

    /// With no rows, to go on after those that ended with `said`.
    #[cfg(feature = "cli")]
    pub(crate) fn after(said: Option<Said>) -> Self {
        Self {
            said,
            ..Self::new()
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn of(run: &Outline, comparison: Option<&Comparison>) -> Self {
        let mut tables = Self::new();
        for (index, (&time_s, said)) in run.times_s.iter().zip(&run.said).enumerate() {
            tables.push_state((index, time_s), run.monitor.settings().epoch, said);
        }
        tables.with_features(run).with_forecasts(run, comparison)
    }

    pub(crate) fn with_features(mut self, run: &Outline) -> Self {
        self.features.expect(run.usable.features.len());
        for features in &run.usable.features {
            self.push_features(
                run.moment(features.position),
                run.file(features.position),
                features,
            );
        }
        self
    }

    pub(crate) fn with_forecasts(mut self, run: &Outline, comparison: Option<&Comparison>) -> Self {
        let points = |protocol| {
            comparison
                .into_iter()
                .flat_map(move |one| one.all_points(protocol))
        };
        let mut online = BTreeMap::<usize, (Option<&Headline>, Vec<_>)>::new();
        for headline in &run.usable.headlines {
            online.entry(headline.position).or_default().0 = Some(headline);
        }
        for (position, method, point) in points(Protocol::Online) {
            online.entry(position).or_default().1.push((method, *point));
        }
        for (position, (headline, compared)) in online {
            self.push_forecasts(run.moment(position), headline, &compared);
        }
        for (position, method, point) in points(Protocol::Paper) {
            self.push_forecast(
                (Protocol::Paper, method.name()),
                run.moment(position),
                point.rul_s,
                point.estimate,
            );
        }
        self
    }

    /// Each table with the name of its file.
    #[cfg(feature = "cli")]
    pub(crate) fn files(&self) -> [(&'static str, &S); 3] {
        [
            ("features.csv", &self.features),
            ("forecast.csv", &self.forecasts),
            ("states.csv", &self.states),
        ]
    }

    /// A row for a snapshot, usable or not, if it changed the state, the fault or the kinds of attention.
    #[cfg(feature = "cli")]
    pub(crate) fn push_state(
        &mut self,
        (index, time_s): (usize, f64),
        epoch: Option<Date>,
        now: &Said,
    ) {
        if self.said.as_ref() == Some(now) {
            return;
        }
        let date = later(epoch, Some(time_s)).map_or(String::new(), |date| date.to_string());
        self.states.number(index as f64);
        self.states.number(time_s);
        for text in [
            &date,
            now.state.name(),
            now.fault.name(),
            &now.attention.to_string(),
        ] {
            self.states.text(text);
        }
        self.states.end_row();
        self.said = Some(now.clone());
    }

    pub(crate) fn push_features(&mut self, now: Moment, file: &str, own: &Features) {
        let row = &mut self.features;
        row.number(now.index as f64);
        row.number(now.time_s);
        row.text(file);
        row.number((own.channel + 1) as f64);
        row.number(now.operating_s);
        own.numbers()
            .into_iter()
            .for_each(|value| row.number(value));
        row.end_row();
    }

    /// The online forecasts of a usable snapshot. One that rests on an older reading has no new row.
    pub(crate) fn push_forecasts(
        &mut self,
        now: Moment,
        headline: Option<&Headline>,
        compared: &[(Method, Point)],
    ) {
        if let Some(headline) = headline.filter(|one| one.is_new) {
            self.push_forecast(
                (Protocol::Online, wear::METHOD),
                now,
                headline.rul_s,
                f64::NAN,
            );
        }
        for (method, point) in compared {
            self.push_forecast(
                (Protocol::Online, method.name()),
                now,
                point.rul_s,
                point.estimate,
            );
        }
    }

    fn push_forecast(
        &mut self,
        (protocol, method): (Protocol, &str),
        now: Moment,
        rul_s: Quantiles,
        estimate: f64,
    ) {
        let row = &mut self.forecasts;
        row.text(protocol.name());
        row.text(method);
        let [p05, p50, p95] =
            [rul_s.p05, rul_s.p50, rul_s.p95].map(|life_s| life_s.unwrap_or(f64::NAN));
        for value in [now.index as f64, now.time_s, p05, p50, p95, estimate] {
            row.number(value);
        }
        row.end_row();
    }
}
