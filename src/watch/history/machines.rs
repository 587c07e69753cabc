//! The table `machines`.

use rusqlite::Connection;
use serde::{Deserialize, Serialize};

use super::{History, json, text, text_or_null, to_json, unix_s, word};
use crate::diagnosis::SpectrumSettings;
use crate::folders::listing::Listing;
use crate::folders::timing::Timing;
use crate::monitor::{Measurer, State};
use crate::pipeline;
use crate::plant::installation::Installation;
use crate::plant::rig::Rig;
use crate::vocabulary::date::{Date, later};

/// The way by which readings come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::watch) enum Feed {
    #[default]
    Files,
    Table,
    Mqtt,
    Http,
}

impl Feed {
    pub(in crate::watch) fn name(self) -> &'static str {
        match self {
            Self::Files => "files",
            Self::Table => "table",
            Self::Mqtt => "mqtt",
            Self::Http => "http",
        }
    }
}

/// What a machine's stored measurements and times rest on.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::watch) struct Facts {
    /// `None` while it has given only levels.
    pub(in crate::watch) rig: Option<Rig>,
    /// For a machine without a rig.
    #[serde(default)]
    pub(in crate::watch) installation: Installation,
    pub(in crate::watch) spectrum: SpectrumSettings,
    pub(in crate::watch) timing: Timing,
    /// Where `time_s` is 0: as a date, and on the clock of the source of the times.
    pub(in crate::watch) start: Option<Date>,
    pub(in crate::watch) origin_s: f64,
    /// That of its first reading.
    #[serde(default)]
    pub(in crate::watch) feed: Feed,
    /// The snapshots before this one have been thinned, and a checkpoint stands for them.
    #[serde(default)]
    pub(in crate::watch) thinned: usize,
    /// Those that readings have named.
    #[serde(default)]
    pub(in crate::watch) points: Vec<String>,
}

impl Facts {
    pub(in crate::watch) fn of_folder(
        listing: &Listing,
        rig: Rig,
        spectrum: &SpectrumSettings,
    ) -> Self {
        Self {
            rig: Some(rig),
            spectrum: spectrum.clone(),
            timing: listing.timing,
            ..Self::of_readings(listing.start, listing.origin_s, Feed::Files)
        }
    }

    pub(in crate::watch) fn of_readings(start: Option<Date>, origin_s: f64, feed: Feed) -> Self {
        Self {
            rig: None,
            installation: Installation::default(),
            spectrum: SpectrumSettings::default(),
            timing: Timing::Table,
            start,
            origin_s,
            feed,
            thinned: 0,
            points: Vec::new(),
        }
    }

    pub(in crate::watch) fn installation_mut(&mut self) -> &mut Installation {
        (self.rig.as_mut()).map_or(&mut self.installation, |rig| &mut rig.installation)
    }

    pub(in crate::watch) fn date(&self, time_s: f64) -> Option<String> {
        later(self.start, Some(time_s)).map(|date| date.to_string())
    }

    pub(in crate::watch) fn measurer(&self) -> Result<Option<Measurer>, pipeline::Error> {
        let of = |rig| Measurer::new(rig, self.spectrum.clone());
        Ok(self.rig.clone().map(of).transpose()?)
    }

    /// Whether a file would be measured and timed alike under both.
    pub(in crate::watch) fn agree(&self, other: &Self) -> bool {
        (self.rig.as_ref().zip(other.rig.as_ref())).is_some_and(|(a, b)| a.measures_like(b))
            && self.spectrum == other.spectrum
            && self.timing == other.timing
    }
}

#[derive(Clone)]
pub(in crate::watch) struct MachineRow {
    pub(in crate::watch) id: i64,
    pub(in crate::watch) name: String,
    /// Where its files are, if it has any.
    pub(in crate::watch) folder: Option<String>,
    pub(in crate::watch) facts: Facts,
    /// The state and the kinds of attention that the hooks were last told of.
    pub(in crate::watch) reported: (State, String),
    /// When the latest new reading came.
    pub(in crate::watch) arrived_unix_s: f64,
    /// What its stored verdicts were judged by: see [`Checkpoint`](super::Checkpoint).
    pub(in crate::watch) basis: Option<u32>,
}

pub(super) struct Roll {
    unclaimed: Vec<MachineRow>,
    pub(super) highest_stored: i64,
    /// Whether a machine with a folder has been taken over or added.
    has_claims: bool,
}

impl Roll {
    pub(super) fn read(db: &Connection) -> rusqlite::Result<Self> {
        let mut query = db.prepare(
            "SELECT m.*, s.date, unixepoch(s.date) AS start_s FROM machines m LEFT JOIN snapshots s ON s.machine = id AND s.number = 0 ORDER BY id",
        )?;
        let rows = query.query_map([], |row| {
            // All but the start is learned again from the machine's source.
            let bare = || {
                let origin_s = row.get("start_s").unwrap_or(0.0);
                Facts::of_readings(word(row, "date"), origin_s, Feed::Files)
            };
            Ok(MachineRow {
                id: row.get("id")?,
                name: row.get("name")?,
                folder: row.get("folder")?,
                facts: json(row, "facts").unwrap_or_else(bare),
                reported: (
                    word(row, "reported_state").unwrap_or(State::Healthy),
                    row.get("reported_attention").unwrap_or_default(),
                ),
                arrived_unix_s: row.get("arrived_unix_s").unwrap_or_else(|_| unix_s()),
                basis: row.get("basis").ok(),
            })
        })?;
        let unclaimed: Vec<MachineRow> = rows.collect::<Result<_, _>>()?;
        Ok(Self {
            highest_stored: unclaimed.last().map_or(0, |last| last.id),
            unclaimed,
            has_claims: false,
        })
    }
}

impl History {
    /// The stored machines that nothing follows yet.
    pub(in crate::watch) fn unclaimed(&self) -> &[MachineRow] {
        &self.roll.unclaimed
    }

    pub(in crate::watch) fn follows_a_folder(&self) -> bool {
        self.roll.has_claims
    }

    /// Hands over stored machines. Each has one keeper, so that two sources cannot double its rows.
    pub(in crate::watch) fn claim(
        &mut self,
        wanted: impl Fn(&MachineRow) -> bool,
    ) -> Vec<MachineRow> {
        let claimed: Vec<_> = (self.roll.unclaimed.extract_if(.., |row| wanted(row))).collect();
        self.roll.has_claims |= claimed.iter().any(|row| row.folder.is_some());
        claimed
    }

    pub(in crate::watch) fn add_machine(
        &mut self,
        name: &str,
        folder: Option<String>,
        facts: Facts,
    ) -> MachineRow {
        self.roll.has_claims |= folder.is_some();
        let machine = MachineRow {
            id: self.next_id("machines"),
            name: name.to_owned(),
            folder,
            facts,
            reported: (State::Healthy, String::new()),
            arrived_unix_s: unix_s(),
            basis: None,
        };
        self.run(
            "INSERT INTO machines (id, name, facts, arrived_unix_s) VALUES (?, '', '', 0)",
            [machine.id.into()],
        );
        self.store_facts(&machine);
        self.store_progress(&machine);
        machine
    }

    /// Stores its name, its folder and its facts.
    pub(in crate::watch) fn store_facts(&mut self, machine: &MachineRow) {
        self.run(
            "UPDATE machines SET name = ?, folder = ?, facts = ? WHERE id = ?",
            [
                text(&machine.name),
                text_or_null(machine.folder.as_ref()),
                to_json(&machine.facts).into(),
                machine.id.into(),
            ],
        );
    }

    /// Stores the rest, which may change with each reading.
    pub(in crate::watch) fn store_progress(&mut self, machine: &MachineRow) {
        self.run(
            "UPDATE machines SET reported_state = ?, reported_attention = ?, arrived_unix_s = ?, basis = ? WHERE id = ?",
            [
                text(machine.reported.0.name()),
                text(&machine.reported.1),
                machine.arrived_unix_s.into(),
                machine.basis.into(),
                machine.id.into(),
            ],
        );
    }
}
