//! The machines under watch, and the folders of their results.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::history::{Feed, History};
use super::outputs::Outputs;
use super::station::Station;
use crate::report::folders::{Folders, Spelling};

pub(super) struct Roster {
    pub(super) out: PathBuf,
    pub(super) stations: BTreeMap<String, Box<Station>>,
    /// The machine that the watched path holds alone, whose results are in `out` itself.
    pub(super) sole: Option<String>,
    /// Those that need a review.
    pub(super) touched: BTreeSet<String>,
    /// Whether any rig file was faulty at the latest look.
    pub(super) has_rig_faults: bool,
    /// Of the machines whose readings are on their way in: whether those have dates, and their new points.
    pub(super) expected: HashMap<String, (bool, Vec<String>)>,
    folders: Folders,
}

impl Roster {
    pub(super) fn new(out: &Path, history: &History) -> Self {
        Self {
            out: out.to_owned(),
            stations: BTreeMap::new(),
            sole: None,
            touched: BTreeSet::new(),
            has_rig_faults: false,
            expected: HashMap::new(),
            folders: Folders::new(Spelling::AsGiven, &history.file_names()),
        }
    }

    /// The station of this name, which is made if there is none. It will be reviewed.
    pub(super) fn touch(&mut self, name: &str, history: &History) -> &mut Station {
        self.touched.insert(name.to_owned());
        self.stations.entry(name.to_owned()).or_insert_with(|| {
            let slot = self.folders.claim(name);
            let out = if self.sole.as_deref() == Some(name) {
                self.out.clone()
            } else {
                self.out.join(&slot)
            };
            Station::new(name, slot, out, history).into()
        })
    }

    pub(super) fn touch_all(&mut self) {
        self.touched.extend(self.stations.keys().cloned());
    }

    pub(super) fn remove(&mut self, name: &str) -> Option<Box<Station>> {
        let station = self.stations.remove(name)?;
        self.folders.release(&station.slot);
        self.touched.remove(name);
        self.sole.take_if(|sole| sole == name);
        Some(station)
    }

    pub(super) fn set_sole(&mut self, sole: Option<String>) {
        if self.sole == sole {
            return;
        }
        for name in [std::mem::replace(&mut self.sole, sole.clone()), sole]
            .into_iter()
            .flatten()
        {
            if let Some(station) = self.stations.get_mut(&name) {
                station.outputs = Outputs::new(match self.sole.as_ref() == Some(&name) {
                    true => self.out.clone(),
                    false => self.out.join(&station.slot),
                });
                self.touched.insert(name);
            }
        }
    }

    /// The machine of the watched tables, if they hold just one.
    pub(super) fn only_of_tables(&self) -> Option<String> {
        let only = self
            .stations
            .values()
            .next()
            .filter(|_| self.stations.len() == 1)?;
        (only.feed() == Feed::Table).then(|| only.name.clone())
    }
}
