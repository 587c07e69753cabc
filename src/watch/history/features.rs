//! The table `features`: the columns of features.csv that it has, found by their names.

use std::sync::LazyLock;

use rusqlite::Connection;

use crate::monitor::{Measurement, Status};
use crate::report::run::Tables;
use crate::report::table::Cell;

const COLUMNS: [&str; 19] = [
    "channel",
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

static INSERT: LazyLock<String> = LazyLock::new(|| {
    format!(
        "INSERT OR REPLACE INTO features (machine, number, {}) VALUES (?, ?{})",
        COLUMNS.join(", "),
        ", ?".repeat(COLUMNS.len())
    )
});

/// One snapshot's rows. SQLite stores NaN as NULL.
#[derive(Default)]
pub(super) struct Features(Vec<[f64; COLUMNS.len()]>);

impl Features {
    pub(super) fn of(measurement: &Measurement, status: &Status) -> Self {
        let mut tables = Tables::default();
        tables.push_features("", measurement, status);
        let table = tables.features;
        let places = COLUMNS.map(|name| table.header.iter().position(|one| one == name));
        let values = |row: &Vec<Cell>| {
            places.map(|place| match place.map(|place| &row[place]) {
                Some(Cell::Number(value)) => *value,
                _ => f64::NAN,
            })
        };
        Self(table.rows.iter().map(values).collect())
    }

    pub(super) fn insert(
        &self,
        db: &Connection,
        machine: i64,
        number: i64,
    ) -> rusqlite::Result<()> {
        let mut insert = db.prepare_cached(&INSERT)?;
        insert.raw_bind_parameter(1, machine)?;
        insert.raw_bind_parameter(2, number)?;
        for row in &self.0 {
            for (place, value) in (3..).zip(row) {
                insert.raw_bind_parameter(place, value)?;
            }
            insert.raw_execute()?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn features_csv_has_every_column() {
        let header = Tables::default().features.header;
        assert!(
            COLUMNS
                .iter()
                .all(|name| header.iter().any(|one| one == name))
        );
    }
}
