//! The table `hooks`: calls of the user's commands.

use std::collections::BTreeMap;

use super::{History, HistoryError, json, text, to_json, unix_s};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::watch) enum Hook {
    OnChange,
    OnAttention,
}

impl Hook {
    pub(in crate::watch) fn name(self) -> &'static str {
        match self {
            Hook::OnChange => "on-change",
            Hook::OnAttention => "on-attention",
        }
    }
}

pub(in crate::watch) struct Call {
    pub(in crate::watch) id: i64,
    pub(in crate::watch) hook: Hook,
    pub(in crate::watch) environment: BTreeMap<String, String>,
    pub(in crate::watch) attempts: u32,
}

impl History {
    /// `machine` is `None` for news of the watch itself, or of a machine with nothing stored.
    pub(in crate::watch) fn add_call(
        &mut self,
        machine: Option<i64>,
        hook: Hook,
        environment: BTreeMap<String, String>,
    ) -> Call {
        let id = self.next_id("hooks");
        self.run(
            "INSERT INTO hooks (id, machine, hook, environment, due_unix_s) VALUES (?, ?, ?, ?, 0)",
            [
                id.into(),
                machine.into(),
                text(hook.name()),
                to_json(&environment).into(),
            ],
        );
        Call {
            id,
            hook,
            environment,
            attempts: 0,
        }
    }

    /// The calls that an earlier watch left undone, the oldest first.
    pub(in crate::watch) fn open_calls(&self) -> Result<Vec<Call>, HistoryError> {
        let mut query = self.db.prepare(
            "SELECT * FROM hooks INDEXED BY hooks_to_run WHERE due_unix_s IS NOT NULL ORDER BY id",
        )?;
        let rows = query.query_map([], |row| {
            Ok(Call {
                id: row.get("id")?,
                hook: match row.get::<_, String>("hook")? == Hook::OnChange.name() {
                    true => Hook::OnChange,
                    false => Hook::OnAttention,
                },
                environment: json(row, "environment").unwrap_or_default(),
                attempts: row.get("attempts").unwrap_or(0),
            })
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    pub(in crate::watch) fn delivered(&mut self, call: &Call) {
        self.run(
            "UPDATE hooks SET attempts = ?, due_unix_s = NULL, delivered_unix_s = ? WHERE id = ?",
            [call.attempts.into(), unix_s().into(), call.id.into()],
        );
    }

    /// With `None`, the call is given up.
    pub(in crate::watch) fn postpone(&mut self, call: &Call, by_s: Option<f64>) {
        let due_unix_s = by_s.map(|by_s| unix_s() + by_s);
        self.run(
            "UPDATE hooks SET attempts = ?, due_unix_s = ? WHERE id = ?",
            [call.attempts.into(), due_unix_s.into(), call.id.into()],
        );
    }
}
