//! Whether a column tells series apart that would otherwise be mixed.

use std::collections::HashMap;

use super::Guess;
use crate::order::sort_by_number;
use crate::plant::pattern::Pattern;
use crate::tables::table::Column;
use crate::vocabulary::file_name::time_in;
use crate::vocabulary::meaning::Meaning;

/// Names that take turns change at this share of the rows, and strictly at the second.
const TURNS: (f64, f64) = (0.7, 0.95);
/// Fewer changes of name show nothing.
const LEAST_CHANGES: usize = 8;
/// The level is another sensor's if it steps this many times as far when the name changes.
const STEP: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Separation {
    /// The name is a remark, or follows from the other names.
    None,
    /// The names take turns, with levels that are alike.
    Turns,
    StrictTurns,
    /// The names have other levels, at the same times or in turn.
    Levels,
    Times,
}

impl Guess<'_> {
    /// For each row, the names that the mapping has so far.
    pub(super) fn keys(&self) -> Vec<String> {
        let columns = [self.naming_columns(), self.found(&self.mapping.unit)].concat();
        let mut keys = vec![String::new(); self.table.lines.len()];
        for (path, rows) in self.table.parts() {
            let names = Pattern::split_by(&self.mapping.path, &time_in(path).1);
            keys[rows].fill(names.map_or(String::new(), |names| format!("{names:?}")));
        }
        for (row, key) in keys.iter_mut().enumerate() {
            columns
                .iter()
                .for_each(|&column| key.extend([&self.column(column).texts[row], "\n"]));
        }
        keys
    }

    /// `own` is the column of the `names`, if they have one.
    pub(super) fn separation(
        &self,
        names: &[String],
        own: Option<usize>,
        keys: &[String],
    ) -> Separation {
        let is_level = |column: &&Column| column.meaning().is_some_and(Meaning::is_level);
        let others = self
            .table
            .value_columns()
            .into_iter()
            .filter(|&column| Some(column) != own);
        let others: Vec<&Column> = others.map(|column| self.column(column)).collect();
        let value = self
            .found(&self.mapping.value)
            .first()
            .map(|&column| self.column(column));
        let Some(levels) = value
            .or(others.iter().copied().find(is_level))
            .or(others.last().copied())
        else {
            return Separation::None;
        };
        let mut groups: HashMap<&str, Vec<(f64, &str, f64)>> = HashMap::new();
        for (row, key) in keys.iter().enumerate() {
            if let Some((time_s, level)) = self.times_s[row]
                .zip(levels.values[row])
                .filter(|_| !names[row].is_empty())
            {
                groups
                    .entry(key)
                    .or_default()
                    .push((time_s, &names[row], level));
            }
        }
        let (mut changes, mut at_once, mut in_turn, mut rows) = (0, 0, 0, 0);
        let (mut across, mut within) = (Vec::new(), Vec::new());
        let step = |a: f64, b: f64| (a - b).abs() / (a.abs() + b.abs()).max(f64::MIN_POSITIVE);
        for group in groups.values_mut() {
            sort_by_number(group, |row| row.0);
            // Exports that overlap repeat a reading under another file's name.
            group.dedup_by(|row, before| (row.0, row.2) == (before.0, before.2) && own.is_none());
            let (mut latest, mut has_changed) = (HashMap::new(), false);
            rows += group.len();
            for (index, &(time_s, name, level)) in group.iter().enumerate() {
                within.extend(
                    latest
                        .insert(name, level)
                        .map(|earlier| step(earlier, level)),
                );
                let before = group[index.saturating_sub(1)];
                if before.1 != name {
                    changes += 1;
                    at_once += usize::from(before.0 == time_s);
                    in_turn += usize::from(has_changed);
                    across.push(step(before.2, level));
                }
                has_changed = before.1 != name;
            }
        }
        let turns = in_turn as f64 / changes.max(1) as f64;
        let median = crate::stats::median;
        match changes {
            _ if at_once > 0
                && 3 * at_once >= changes
                && changes >= LEAST_CHANGES.min(rows / 2)
                && 2 * within.len() >= rows.min(changes) =>
            {
                Separation::Times
            }
            _ if changes < LEAST_CHANGES || turns < TURNS.0 || 2 * within.len() < rows => {
                Separation::None
            }
            _ if median(&across) > STEP * median(&within) => Separation::Levels,
            _ if turns >= TURNS.1 => Separation::StrictTurns,
            _ => Separation::Turns,
        }
    }
}
