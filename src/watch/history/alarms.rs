//! The table `alarms`.

use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::{Deserialize, Serialize};

use super::{History, HistoryError, Location, json, now, text, text_or_null, to_json, word};
use crate::bearing::Fault;
use crate::monitor::State;

/// Something that people are told of, from its beginning to its end. The API gives it as it is.
#[derive(Clone, Serialize)]
pub(in crate::watch) struct Alarm {
    pub(in crate::watch) id: i64,
    /// `None` for the watch itself.
    pub(in crate::watch) machine: Option<String>,
    /// [`Alarm::DAMAGE`], a kind of attention, or a way in which the watch is hindered.
    pub(in crate::watch) kind: String,
    /// Of damage: the latest while it lasted, and the worst.
    pub(in crate::watch) state: Option<State>,
    pub(in crate::watch) worst_state: Option<State>,
    pub(in crate::watch) fault: Option<Fault>,
    pub(in crate::watch) text: String,
    /// By the watch's clock, and as the date of the reading that did it.
    pub(in crate::watch) raised: Timestamp,
    pub(in crate::watch) raised_date: Option<String>,
    pub(in crate::watch) ended: Option<Timestamp>,
    pub(in crate::watch) ended_date: Option<String>,
    pub(in crate::watch) acknowledged: Option<Remark>,
    pub(in crate::watch) shelved: Option<Remark>,
    /// Every one that was made, also those that no longer hold.
    pub(in crate::watch) remarks: Vec<Remark>,
    #[serde(skip)]
    pub(in crate::watch) is_told: bool,
}

/// An acknowledgement, or with `until` a shelving.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::watch) struct Remark {
    pub(in crate::watch) by: String,
    pub(in crate::watch) note: String,
    pub(in crate::watch) time: Timestamp,
    /// What the person saw.
    pub(in crate::watch) state: Option<State>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(in crate::watch) until: Option<Timestamp>,
}

impl Alarm {
    pub(in crate::watch) const DAMAGE: &str = "damage";
    pub(in crate::watch) const NOT_FOLLOWED: &str = "not_followed";

    /// Whether it is only attention, which passes by itself.
    pub(in crate::watch) fn is_attention(&self) -> bool {
        ![Self::DAMAGE, Self::NOT_FOLLOWED].contains(&self.kind.as_str())
    }

    pub(in crate::watch) fn is_muted(&self) -> bool {
        self.acknowledged.is_some() || self.shelved.is_some()
    }

    fn of(row: &Row) -> rusqlite::Result<Self> {
        let has_ended = row.get_ref("ended")? != rusqlite::types::ValueRef::Null;
        Ok(Self {
            id: row.get("id")?,
            machine: row.get("name")?,
            kind: row.get("kind")?,
            state: word(row, "state"),
            worst_state: word(row, "worst_state"),
            fault: word(row, "fault"),
            text: row.get("text").unwrap_or_default(),
            raised: word(row, "raised").unwrap_or_default(),
            raised_date: row.get("raised_date").ok(),
            ended: has_ended.then(|| word(row, "ended").unwrap_or_default()),
            ended_date: row.get("ended_date").ok(),
            acknowledged: json(row, "acknowledged"),
            shelved: json(row, "shelved"),
            remarks: json(row, "remarks").unwrap_or_default(),
            is_told: row.get("told").unwrap_or(false),
        })
    }
}

/// Those that are open or shelved.
pub(super) fn in_force(db: &Connection) -> rusqlite::Result<Vec<Alarm>> {
    let query = "SELECT * FROM alarms WHERE ended IS NULL OR shelved IS NOT NULL ORDER BY name, id";
    db.prepare(query)?.query_map([], Alarm::of)?.collect()
}

impl History {
    /// A machine's stored alarms that are open or shelved.
    pub(in crate::watch) fn alarms_of(&self, machine: Option<&str>) -> Vec<Alarm> {
        let first = (self.in_force).partition_point(|alarm| alarm.machine.as_deref() < machine);
        let own = self.in_force[first..].iter();
        (own.take_while(|alarm| alarm.machine.as_deref() == machine))
            .cloned()
            .collect()
    }

    pub(in crate::watch) fn alarm(&self, id: i64) -> Result<Option<Alarm>, HistoryError> {
        let query = "SELECT * FROM alarms WHERE id = ?";
        Ok(self.db.query_row(query, [id], Alarm::of).optional()?)
    }

    /// It has its id, and is not yet stored.
    pub(in crate::watch) fn new_alarm(&mut self, machine: Option<&str>, kind: &str) -> Alarm {
        Alarm {
            id: self.next_id("alarms"),
            machine: machine.map(str::to_owned),
            kind: kind.to_owned(),
            state: None,
            worst_state: None,
            fault: None,
            text: String::new(),
            raised: now(),
            raised_date: None,
            ended: None,
            ended_date: None,
            acknowledged: None,
            shelved: None,
            remarks: Vec::new(),
            is_told: false,
        }
    }

    pub(in crate::watch) fn store_alarm(&mut self, alarm: &Alarm) {
        self.run(
            "INSERT OR REPLACE INTO alarms (id, name, kind, state, worst_state, fault, text, raised, raised_date, ended, \
             ended_date, acknowledged, shelved, remarks, told) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [
                alarm.id.into(),
                text_or_null(alarm.machine.as_ref()),
                text(&alarm.kind),
                text_or_null(alarm.state.map(State::name)),
                text_or_null(alarm.worst_state.map(State::name)),
                text_or_null(alarm.fault.map(Fault::name)),
                text(&alarm.text),
                text(alarm.raised),
                text_or_null(alarm.raised_date.as_ref()),
                text_or_null(alarm.ended),
                text_or_null(alarm.ended_date.as_ref()),
                alarm.acknowledged.as_ref().map(to_json).into(),
                alarm.shelved.as_ref().map(to_json).into(),
                to_json(&alarm.remarks).into(),
                alarm.is_told.into(),
            ],
        );
    }

    pub(in crate::watch) fn rename_alarms(&mut self, from: &str, to: &str) {
        self.run(
            "UPDATE alarms SET name = ? WHERE name = ?",
            [text(to), text(from)],
        );
    }
}

/// Which alarms to list.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::watch) struct AlarmFilter {
    pub(in crate::watch) machine: Option<String>,
    /// Only those that have ended and have a lower id.
    pub(in crate::watch) before: Option<i64>,
}

/// A list holds this many alarms that have ended.
const MOST_ENDED: i64 = 1000;

impl Location {
    /// The newest first.
    pub(in crate::watch) fn ended_alarms(
        &self,
        filter: &AlarmFilter,
        of_attention: bool,
    ) -> Result<Vec<Alarm>, HistoryError> {
        let db = self.connect()?;
        let mut query = db.prepare(
            "SELECT * FROM alarms WHERE id < ?1 AND ended IS NOT NULL AND (?2 IS NULL OR name = ?2) \
             AND (kind NOT IN (?3, ?4)) = ?5 ORDER BY id DESC LIMIT ?6",
        )?;
        let values = params![
            filter.before.unwrap_or(i64::MAX),
            filter.machine,
            Alarm::DAMAGE,
            Alarm::NOT_FOLLOWED,
            of_attention,
            MOST_ENDED
        ];
        Ok(query
            .query_map(values, Alarm::of)?
            .collect::<Result<_, _>>()?)
    }
}
