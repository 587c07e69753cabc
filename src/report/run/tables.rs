//! features.csv, forecast.csv and states.csv. Their rows go by snapshot, so that a watch can append them.

use std::collections::HashMap;

use crate::attention::AttentionKind;
use crate::bearing::Fault;
use crate::forecast::compared::{Method, Point};
use crate::forecast::{Quantiles, wear};
use crate::monitor::{Attention, Measurement, Moment, State, Status};
use crate::pipeline::Analysis;
use crate::pipeline::comparison::Protocol;
use crate::report::summary::later;
use crate::report::table::{Cell, Table};
use crate::vocabulary::date::Date;

const FEATURES: [&str; 23] = [
    "index",
    "time_s",
    "file",
    "channel",
    "operating_s",
    "rpm",
    "rms",
    "peak",
    "crest_factor",
    "kurtosis",
    "broadband",
    "outer_race",
    "inner_race",
    "rolling_element",
    "cage",
    "outer_race_significance",
    "inner_race_significance",
    "rolling_element_significance",
    "cage_significance",
    "severity",
    "clipped",
    "velocity_mm_s",
    "load",
];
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

const STATES: [&str; 6] = ["index", "time_s", "date", "state", "fault", "attention"];

pub(crate) struct Tables {
    pub(crate) features: Table,
    pub(crate) forecasts: Table,
    pub(crate) states: Table,
    /// What the latest row of `states` says.
    pub(crate) said: Option<(State, Fault, String)>,
}

impl Default for Tables {
    fn default() -> Self {
        Self {
            features: Table::new(FEATURES),
            forecasts: Table::new(FORECASTS),
            states: Table::new(STATES),
            said: None,
        }
    }
}

impl Tables {
    pub(crate) fn of(
        Analysis {
            run, comparison, ..
        }: &Analysis,
    ) -> Self {
        let mut online: HashMap<usize, Vec<(Method, Point)>> = HashMap::new();
        for method in Method::ALL {
            for (position, point) in comparison.points(Protocol::Online, method) {
                online.entry(position).or_default().push((method, *point));
            }
        }
        let mut tables = Self::default();
        for (index, (snapshot, status)) in run
            .listing
            .snapshots
            .iter()
            .zip(run.all_statuses())
            .enumerate()
        {
            tables.push_state(
                (index, snapshot.time_s),
                run.monitor.settings().epoch,
                status,
            );
        }
        for (position, (status, measurement)) in
            run.statuses.iter().zip(&run.measurements).enumerate()
        {
            tables.push_features(run.file(position), measurement, status);
            tables.push_forecasts(status, &online.remove(&position).unwrap_or_default());
        }
        for method in Method::ALL {
            for (position, point) in comparison.points(Protocol::Paper, method) {
                tables.push_forecast(
                    Protocol::Paper,
                    method.name(),
                    run.moment(position),
                    point.rul_s,
                    Some(point.estimate),
                );
            }
        }
        tables
    }

    /// Each table with the name of its file.
    #[cfg(feature = "cli")]
    pub(crate) fn files(&self) -> [(&'static str, &Table); 3] {
        [
            ("features.csv", &self.features),
            ("forecast.csv", &self.forecasts),
            ("states.csv", &self.states),
        ]
    }

    /// A row for a snapshot, usable or not, if it changed the state, the fault or the kinds of attention.
    pub(crate) fn push_state(
        &mut self,
        (index, time_s): (usize, f64),
        epoch: Option<Date>,
        status: &Status,
    ) {
        let kinds = AttentionKind::list(status.attention.iter().map(Attention::kind));
        let now = (status.state, status.fault, kinds);
        if self.said.as_ref() != Some(&now) {
            let date = later(epoch, Some(time_s)).map(|date| date.to_string());
            let words = [now.0.name(), now.1.name(), &now.2].map(Cell::from);
            (self.states).push(
                [index.into(), time_s.into(), date.into()]
                    .into_iter()
                    .chain(words),
            );
            self.said = Some(now);
        }
    }

    /// A row for each channel that a usable snapshot has a reading of.
    pub(crate) fn push_features(&mut self, file: &str, measurement: &Measurement, status: &Status) {
        let now = status.latest.unwrap_or_default();
        for (channel, own) in status.channels.iter().enumerate() {
            let Some(signal) = status.reading(measurement, channel) else {
                continue;
            };
            let place = [
                now.index.into(),
                now.time_s.into(),
                file.into(),
                (channel + 1).into(),
            ];
            let waveform = signal.waveform.as_ref();
            let levels = waveform.map_or([None; 4], |one| {
                [one.peak, one.crest_factor, one.kurtosis, one.broadband].map(Some)
            });
            let lines = Fault::LOCATED.map(|fault| signal.line(fault));
            let numbers = [
                Some(now.operating_s),
                measurement.duty.rpm,
                Some(signal.rms),
            ]
            .into_iter()
            .chain(levels)
            .chain(lines.map(|line| Some(line?.height)))
            .chain(lines.map(|line| Some(line?.significance)))
            .chain([own.severity, f64::from(u8::from(own.clipped))].map(Some))
            .chain([
                signal.velocity.map(|velocity| velocity.mm_s),
                measurement.duty.load,
            ]);
            self.features
                .push(place.into_iter().chain(numbers.map(Cell::from)));
        }
    }

    /// The online forecasts of a usable snapshot. One that rests on an older reading has no new row.
    pub(crate) fn push_forecasts(&mut self, status: &Status, compared: &[(Method, Point)]) {
        let now = status.latest.unwrap_or_default();
        if let Some(forecast) = status
            .forecast
            .filter(|_| status.bearing().is_some_and(|one| one.as_of == Some(now)))
        {
            self.push_forecast(Protocol::Online, wear::METHOD, now, forecast.rul_s, None);
        }
        for (method, point) in compared {
            self.push_forecast(
                Protocol::Online,
                method.name(),
                now,
                point.rul_s,
                Some(point.estimate),
            );
        }
    }

    fn push_forecast(
        &mut self,
        protocol: Protocol,
        method: &str,
        now: Moment,
        rul_s: Quantiles,
        estimate: Option<f64>,
    ) {
        let place = [
            protocol.name().into(),
            method.into(),
            now.index.into(),
            now.time_s.into(),
        ];
        let numbers = [rul_s.p05, rul_s.p50, rul_s.p95, estimate].map(Cell::from);
        self.forecasts.push(place.into_iter().chain(numbers));
    }
}
