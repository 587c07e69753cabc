//! The assets whose readings share one table.

use std::collections::HashMap;

use anyhow::bail;

use super::{Choice, Columns};
use crate::tables::guess;
use crate::tables::table::Table;
use crate::vocabulary::error::quoted;

pub(crate) struct Assets {
    /// Those that name the assets.
    pub(super) columns: Vec<usize>,
    /// Each asset's name and rows, in the order of first appearance. A plain table has one, unnamed.
    groups: Vec<(String, Vec<usize>)>,
}

impl Assets {
    /// `by` is the user's choice of the column of names, and `only` of one asset. Values of bad
    /// quality become gaps.
    pub(crate) fn of(
        table: &mut Table,
        wanted: &Columns,
        by: Option<&str>,
        only: Option<&str>,
    ) -> anyhow::Result<Self> {
        let time = wanted.time_column(table)?;
        let chosen = (wanted.channel)
            .and_then(|name| table.columns.iter().position(|column| column.name == name));
        let (found, quality) = guess::keys(table, time, chosen);
        let columns = by.map_or(Ok(found), |name| {
            table.find(name).map(|column| vec![column])
        })?;
        if let Some((quality, mapping)) = quality {
            for row in 0..table.lines.len() {
                if !guess::is_good(&mapping, &table.columns[quality].texts[row]) {
                    table
                        .columns
                        .iter_mut()
                        .for_each(|column| column.make_gap(row));
                }
            }
        }
        let mut assets = Self {
            groups: rows_by_name(table, &columns)?,
            columns,
        };
        if let Some(only) = only {
            let names = assets.names().collect::<Vec<_>>().join(", ");
            assets.groups.retain(|(name, _)| name == only);
            if assets.columns.is_empty() {
                bail!(Choice(
                    "no column names the assets; choose it with --asset-column".to_owned()
                ));
            } else if assets.groups.is_empty() {
                bail!(Choice(format!(
                    "there is no asset {only:?}; they are: {names}"
                )));
            }
        }
        Ok(assets)
    }

    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.groups.iter().map(|(name, _)| name.as_str())
    }

    pub(super) fn rows(&self, asset: usize) -> &[usize] {
        &self.groups[asset].1
    }
}

/// The names are joined from the sheet and from those of `columns` that differ from row to row.
fn rows_by_name(table: &Table, columns: &[usize]) -> anyhow::Result<Vec<(String, Vec<usize>)>> {
    let texts = |column: usize| &table.columns[column].texts;
    let varies = |&&column: &&usize| texts(column).iter().any(|text| *text != texts(column)[0]);
    let shown: Vec<usize> = columns
        .iter()
        .take(1)
        .chain(columns.iter().skip(1).filter(varies))
        .copied()
        .collect();
    let (mut groups, mut places) = (Vec::<(String, Vec<usize>)>::new(), HashMap::new());
    let by_part = columns.is_empty() && table.parts().count() > 1;
    for (part, rows) in table.parts() {
        for row in rows {
            let parts = shown.iter().map(|&column| texts(column)[row].trim());
            let name = (parts.chain(by_part.then(|| part.trim_start_matches('/'))))
                .collect::<Vec<_>>()
                .join(" ");
            if let Some(&column) = shown.first().filter(|_| name.trim().is_empty()) {
                bail!(
                    "line {}: {} is empty; name the machine on every row",
                    table.lines[row],
                    quoted(&table.columns[column].name)
                );
            }
            let place = *places.entry(name.clone()).or_insert_with(|| {
                groups.push((name, Vec::new()));
                groups.len() - 1
            });
            groups[place].1.push(row);
        }
    }
    Ok(groups)
}
