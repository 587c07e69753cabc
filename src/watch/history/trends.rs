//! A machine's levels over time, from the tables `snapshots` and `features`.

use std::collections::BTreeMap;

use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::{HistoryError, Location};

/// In seconds from the machine's first reading.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::watch) struct Span {
    pub(in crate::watch) from_s: Option<f64>,
    pub(in crate::watch) to_s: Option<f64>,
}

/// One channel's usable readings, in the order of their times.
#[derive(Default, Serialize)]
pub(in crate::watch) struct Trend {
    /// From 1.
    pub(in crate::watch) channel: i64,
    pub(in crate::watch) time_s: Vec<f64>,
    pub(in crate::watch) rms: Vec<f64>,
    pub(in crate::watch) severity: Vec<f64>,
}

impl Location {
    pub(in crate::watch) fn trends(
        &self,
        machine: i64,
        span: Span,
    ) -> Result<Vec<Trend>, HistoryError> {
        let db = self.connect()?;
        let mut query = db.prepare(
            "SELECT f.channel, s.time_s, f.rms, f.severity FROM snapshots s INDEXED BY snapshots_by_time \
             CROSS JOIN features f USING (machine, number) WHERE s.machine = ? AND s.time_s BETWEEN ? AND ? ORDER BY s.time_s, s.number",
        )?;
        let mut rows = query.query(params![
            machine,
            span.from_s.unwrap_or(f64::MIN),
            span.to_s.unwrap_or(f64::MAX)
        ])?;
        let mut trends: BTreeMap<i64, Trend> = BTreeMap::new();
        while let Some(row) = rows.next()? {
            let (channel, number) = (row.get(0)?, |column: usize| {
                row.get(column).unwrap_or(f64::NAN)
            });
            let trend = trends.entry(channel).or_default();
            trend.channel = channel;
            trend.time_s.push(number(1));
            trend.rms.push(number(2));
            trend.severity.push(number(3));
        }
        Ok(trends.into_values().collect())
    }
}
