//! The rig files of machines that have no folder of snapshots: one for all, and any that are a machine's own.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnosis::SpectrumSettings;
use crate::monitor::Measurer;
use crate::pipeline::{self, Options};
use crate::plant::error::InputError;
use crate::plant::facts::{RigRequest, Source};
use crate::plant::file::RigFile;
use crate::plant::findings::Findings;
use crate::plant::pattern::Names;
use crate::plant::reading::Reading;
use crate::plant::recording::Recording;
use crate::plant::rig::Rig;
use crate::tables::messages::Messages;
use crate::watch::folder::{FolderClock, Mark, mark};
use crate::watch::history::Facts;
use crate::watch::{Error, Routine};

const NAME: &str = "rig.toml";
/// The page shows so many mappings.
const MOST_USED: usize = 8;

/// A machine's rig, and what measures its samples.
pub(super) struct Gear {
    pub(super) rig: Rig,
    pub(super) measurer: Measurer,
}

struct Outfit {
    path: Option<PathBuf>,
    mark: Mark,
    file: RigFile,
    messages: Messages,
    /// Why a file that has never been good cannot be used.
    fault: Option<InputError>,
}

impl Outfit {
    fn new(path: Option<PathBuf>, request: &RigRequest) -> Self {
        let file = RigFile::default();
        Self {
            path,
            mark: None,
            messages: Messages::new(&file, request),
            file,
            fault: None,
        }
    }

    /// A file that has gone, as with a lost share, stays in use. Gives whether it has read one.
    fn refresh(&mut self, request: &RigRequest, is_forced: bool) -> bool {
        let Some(path) = &self.path else {
            return false;
        };
        let now = mark(path);
        self.fault.take_if(|_| now.is_none());
        if !is_forced && (std::mem::replace(&mut self.mark, now) == now || now.is_none()) {
            return false;
        }
        let own = RigRequest {
            file: Some(path.clone()),
            ..request.clone()
        };
        match RigFile::load(&own, Path::new("")) {
            Ok(file) => {
                (self.messages, self.file, self.fault) = (Messages::new(&file, request), file, None)
            }
            Err(error) => self.fault = Some(error.into()),
        }
        true
    }

    /// What neither the user nor the file says is taken from `sample`.
    fn rig(&self, request: &RigRequest, sample: &Recording) -> Option<Rig> {
        let findings = Findings::gather(&request.flags, &self.file, sample, None, None);
        let rig = findings.into_rig(true, Path::new("")).ok()?;
        Some(Rig {
            warnings: self.file.warnings.clone(),
            ..rig
        })
    }
}

pub(in crate::watch) struct Outfits {
    request: RigRequest,
    shared: Outfit,
    /// By the names of the folders in the watched one. A name from outside is looked up, and never joined to a path.
    own: HashMap<String, Outfit>,
    plant: Option<(PathBuf, FolderClock)>,
    gears: HashMap<String, Arc<Gear>>,
    is_new: bool,
    pub(super) mapping: Arc<str>,
    /// The same with what was guessed, for the latest kinds of message.
    pub(in crate::watch) used: Arc<[String]>,
}

impl Outfits {
    pub(super) fn new(routine: &Routine) -> Result<Self, Error> {
        let request = routine.options.input.rig.clone();
        let beside = (routine.path.as_ref()).map(|path| {
            if path.is_file() {
                path.with_file_name(NAME)
            } else {
                path.join(NAME)
            }
        });
        let mut shared = Outfit::new(request.file.clone().or(beside), &request);
        shared.refresh(&request, request.file.is_some());
        if let Some(fault) = shared.fault.take_if(|_| routine.is_live()) {
            return Err(pipeline::Error::from(fault).into());
        }
        let plant = routine
            .path
            .clone()
            .filter(|_| routine.is_live() && request.file.is_none());
        Ok(Self {
            request,
            shared,
            own: HashMap::new(),
            plant: plant.map(|plant| (plant, FolderClock::default())),
            gears: HashMap::new(),
            is_new: true,
            mapping: "".into(),
            used: Arc::default(),
        })
    }

    /// Gives whether any file is new or has changed.
    pub(super) fn refresh(&mut self) -> bool {
        if let Some((plant, clock)) = &mut self.plant
            && clock.has_changed(plant)
        {
            for folder in (plant.read_dir().into_iter().flatten().flatten())
                .filter(|entry| entry.path().is_dir())
            {
                let outfit = || Outfit::new(Some(folder.path().join(NAME)), &self.request);
                self.own
                    .entry(folder.file_name().to_string_lossy().into_owned())
                    .or_insert_with(outfit);
            }
        }
        let mut has_changed = std::mem::take(&mut self.is_new);
        for outfit in self.own.values_mut().chain([&mut self.shared]) {
            has_changed |= outfit.refresh(&self.request, false);
        }
        if has_changed {
            self.gears.clear();
            self.used = Arc::default();
            self.mapping = self
                .request
                .mapping
                .or(&self.shared.file.mapping)
                .to_string()
                .into();
        }
        has_changed
    }

    /// Those of files that have never been good, each with the machine whose own it is.
    pub(in crate::watch) fn faults(&self) -> impl Iterator<Item = (Option<&String>, String)> {
        let all = (self.own.iter().map(|(name, outfit)| (Some(name), outfit)))
            .chain([(None, &self.shared)]);
        all.filter_map(|(name, outfit)| Some((name, outfit.fault.as_ref()?.to_string())))
    }

    fn of(&mut self, machine: &str) -> &mut Outfit {
        let own = self
            .own
            .get_mut(machine)
            .filter(|own| own.mark.is_some() && own.fault.is_none());
        own.unwrap_or(&mut self.shared)
    }

    pub(super) fn read(
        &mut self,
        payload: &[u8],
        names: &Names,
        arrived_unix_s: f64,
    ) -> Result<Vec<Reading>, String> {
        let messages = &mut self.of(&names.machine).messages;
        let readings = messages.read(payload, names, arrived_unix_s);
        let proposed = messages.proposed.take().filter(|_| readings.is_ok());
        if let Some(text) = proposed
            .map(|mapping| mapping.to_string())
            .filter(|text| !self.used.contains(text))
        {
            let earlier = self.used.iter().take(MOST_USED - 1).cloned();
            self.used = std::iter::once(text).chain(earlier).collect();
        }
        readings
    }

    /// A machine's facts under its rig file as that is now. Its stored measurements stay as they are.
    pub(super) fn fit(&mut self, machine: &str, facts: &Facts, options: &Options) -> Facts {
        let request = self.request.clone();
        let (outfit, mut facts) = (self.of(machine), facts.clone());
        if let Some(rig) = &mut facts.rig
            && let Some(fresh) = outfit.rig(&request, &sample(Some(rig.rate_hz), Some(rig.rpm)))
        {
            *rig = fresh;
        }
        facts
            .installation_mut()
            .clone_from(&outfit.file.installation);
        facts.spectrum.clone_from(&options.settings.spectrum);
        facts
    }

    /// `known` is the rig that the machine has, if it has sent samples before.
    pub(super) fn gear(
        &mut self,
        machine: &str,
        known: Option<&Rig>,
        recording: &Recording,
        rpm: Option<f64>,
        spectrum: &SpectrumSettings,
    ) -> Result<Arc<Gear>, String> {
        if let Some(gear) = self.gears.get(machine) {
            return Ok(Arc::clone(gear));
        }
        let (request, sample) = (
            self.request.clone(),
            sample(recording.rate_hz, rpm.filter(|&rpm| rpm > 0.0)),
        );
        let outfit = self.of(machine);
        let Some(rig) = known.cloned().or_else(|| outfit.rig(&request, &sample)) else {
            let found = Findings::gather(&request.flags, &outfit.file, &sample, None, None);
            let lacks = [
                (
                    "rate_hz, in the message or the rig file",
                    found.rate_hz.is_none(),
                ),
                ("rpm, in the message or the rig file", found.rpm.is_none()),
                (
                    "the bearing, in the rig file or by --bearing",
                    found.bearing.is_none(),
                ),
            ];
            let lacks: Vec<&str> = lacks
                .iter()
                .filter(|(_, lacks)| *lacks)
                .map(|(what, _)| *what)
                .collect();
            return Err(format!("samples need {}", lacks.join("; and ")));
        };
        // What a message says of itself goes before what the rig says of all.
        let mut yielding = rig.clone();
        let sources = &mut yielding.sources;
        (sources.rate_hz, sources.rpm, sources.unit) =
            (Source::Recording, Source::Recording, Some(Source::DataSet));
        let measurer =
            Measurer::new(yielding, spectrum.clone()).map_err(|error| error.to_string())?;
        let gear = Arc::new(Gear { rig, measurer });
        if known.is_some() {
            self.gears.insert(machine.to_owned(), Arc::clone(&gear));
        }
        Ok(gear)
    }
}

fn sample(rate_hz: Option<f64>, rpm: Option<f64>) -> Recording {
    Recording {
        rate_hz,
        rpm,
        ..Recording::default()
    }
}
