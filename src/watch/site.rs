//! The watched path: one machine's folder, a folder of machines, or tables.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::folder::{Folder, FolderClock, folder_key, home_of};
use super::history::{History, MachineRow};
use super::intake::Table;
use super::ledger::Ledger;
use super::roster::Roster;
use super::{Error, Routine};
use crate::folders::open::open_folder;
use crate::pipeline::{Source, Sources, name_of};
use crate::plant::error::InputError;

/// How often a folder is asked for new machines although its time has not changed.
const SEARCH: Duration = Duration::from_secs(60);
/// Searching gets one part in so many of the time.
const REST: u32 = 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// Until it has a snapshot, a folder may yet turn out to hold machines or tables.
    Machine,
    Plant,
    /// The path itself is a table or a folder of them, which finds its own new machines.
    Tables,
}

pub(super) struct Site {
    pub(super) path: PathBuf,
    pub(super) layout: Layout,
    pub(super) table: Option<Table>,
    clock: FolderClock,
    search_at: Instant,
    rest_until: Instant,
}

impl Site {
    pub(super) fn new(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            layout: Layout::Machine,
            table: None,
            clock: FolderClock::default(),
            search_at: Instant::now(),
            rest_until: Instant::now(),
        }
    }

    /// The stored machines whose folders are here. One that is gone while others are left has been
    /// retired; if all are gone, it is the share that is missing.
    pub(super) fn claim(&mut self, history: &mut History) -> Vec<MachineRow> {
        let key = folder_key(&self.path);
        let folder = |row: &MachineRow| {
            row.folder
                .as_ref()
                .map(PathBuf::from)
                .filter(|folder| folder.starts_with(&key))
        };
        let has_any = history
            .unclaimed()
            .iter()
            .filter_map(folder)
            .any(|folder| exists(&folder));
        let rows =
            history.claim(|row| folder(row).is_some_and(|folder| !has_any || exists(&folder)));
        if rows.iter().any(|row| row.folder.as_ref() != Some(&key)) {
            self.layout = Layout::Plant;
        }
        rows
    }

    /// Gives each machine's folder a station. Gives the warnings, if it has looked.
    pub(super) fn search(
        &mut self,
        roster: &mut Roster,
        history: &mut History,
        routine: &Routine,
    ) -> Result<Option<Vec<String>>, Error> {
        let started = Instant::now();
        if started < self.rest_until {
            return Ok(None);
        }
        let sole = roster
            .sole
            .as_ref()
            .and_then(|name| roster.stations.get(name));
        let is_due = match self.layout {
            Layout::Tables => false,
            Layout::Machine => {
                sole.is_none_or(|sole| sole.folder.is_none() || sole.ledger.is_none())
            }
            Layout::Plant => self.clock.has_changed(&self.path) || Instant::now() >= self.search_at,
        };
        if !is_due {
            return Ok(None);
        }
        self.search_at = Instant::now() + SEARCH;
        let (options, input) = (&routine.options, &routine.options.input);
        let is_open =
            self.layout == Layout::Machine && sole.is_none_or(|sole| sole.ledger.is_none());
        let found = Sources::find(&self.path, options);
        self.rest_until = Instant::now() + started.elapsed() * REST;
        let found = found?;
        let warnings = found.first().account.warnings.clone();
        match found {
            found if found.first().is_table() => {
                // Its snapshots may be gone for a while, and leave a table to be found.
                let has_files = |ledger: &Ledger| ledger.machine.folder.is_some();
                if roster
                    .stations
                    .values()
                    .filter_map(|station| station.ledger.as_ref())
                    .any(has_files)
                {
                    return Ok(None);
                }
                self.table = Some(Table::new(&self.path, &name_of(&self.path)));
                self.give_up_sole(Layout::Tables, roster, history);
                if let Sources::Machine(source) = found {
                    let is_alone = !routine.is_live()
                        && roster.stations.keys().all(|name| *name == source.name);
                    roster.set_sole(is_alone.then_some(source.name));
                }
            }
            Sources::Plant(sources) => {
                self.give_up_sole(Layout::Plant, roster, history);
                attach(sources, roster, history, routine);
            }
            // Beside live sources, a folder may hold no more than their rig file.
            Sources::Machine(source)
                if is_open
                    && routine.is_live()
                    && matches!(
                        open_folder(
                            &self.path,
                            &input.rig,
                            &source.options(options, None).input.folder
                        ),
                        Err(InputError::Empty { .. })
                    ) => {}
            Sources::Machine(source) if self.layout == Layout::Machine => {
                let name = roster.sole.clone().unwrap_or(source.name.clone());
                roster.touch(&name, history);
                roster.set_sole(Some(name));
                attach(vec![*source], roster, history, routine);
            }
            Sources::Machine(_) => {}
        }
        for (name, station) in roster
            .stations
            .iter_mut()
            .filter(|(_, station)| station.folder.is_none())
        {
            if let Some(folder) = station
                .ledger
                .as_ref()
                .and_then(|ledger| ledger.machine.folder.as_ref())
            {
                station.error = (!exists(folder.as_ref())).then(|| Error::Gone(folder.clone()));
                roster.touched.insert(name.clone());
            }
        }
        Ok(Some(warnings))
    }

    fn give_up_sole(&mut self, layout: Layout, roster: &mut Roster, history: &mut History) {
        self.layout = layout;
        let is_unfounded = |name: &String| {
            roster
                .stations
                .get(name)
                .is_some_and(|station| station.ledger.is_none())
        };
        if let Some(mut station) =
            (roster.sole.clone().filter(is_unfounded)).and_then(|name| roster.remove(&name))
        {
            station.alarms.attend(history, &[], &None);
        }
        roster.set_sole(None);
    }
}

fn exists(folder: &Path) -> bool {
    folder.is_dir()
}

fn attach(sources: Vec<Source>, roster: &mut Roster, history: &History, routine: &Routine) {
    // Two links to one folder are one machine.
    let mut keepers: HashMap<String, String> = (roster.stations.values())
        .filter_map(|station| {
            Some((
                station.ledger.as_ref()?.machine.folder.clone()?,
                station.name.clone(),
            ))
        })
        .collect();
    for source in sources {
        let name = keepers
            .entry(home_of(&source))
            .or_insert(source.name.clone());
        // A machine's plain folder becomes a tree with its first folder of a date.
        let is_followed = |folder: &Folder| folder.source.root() == source.root();
        if !roster
            .stations
            .get(name)
            .and_then(|station| station.folder.as_deref())
            .is_some_and(is_followed)
        {
            let station = roster.touch(name, history);
            let folder = Folder::new(
                source,
                &routine.options,
                Some(&station.outputs.out),
                routine.settle,
            );
            station.folder = Some(folder.into());
        }
    }
}
