//! What a path holds: one machine or a plant, as folders of snapshots or as a table of levels.

use std::path::{Path, PathBuf};

use super::{Error, Options, Progress, Run};
use crate::recording::{Asset, InputError, machine_folders, read_levels};

/// One machine's data.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) path: PathBuf,
    asset: Option<Asset>,
    /// The folder of machines that it is in.
    plant: Option<PathBuf>,
}

pub(crate) enum Sources {
    Machine(Box<Source>),
    Plant(Vec<Source>),
}

impl Sources {
    pub(crate) fn find(path: &Path, options: &Options) -> Result<Self, Error> {
        let source = |path: &Path, asset: Option<Asset>, plant: Option<&Path>| Source {
            name: asset
                .as_ref()
                .and_then(|asset| asset.name.clone())
                .unwrap_or_else(|| name_of(path)),
            path: path.to_owned(),
            asset,
            plant: plant.map(Path::to_owned),
        };
        let mut sources: Vec<Source> = if path.is_file() {
            let assets = read_levels(path, &options.input.rig, &options.input.folder)
                .map_err(InputError::from)?;
            assets
                .into_iter()
                .map(|asset| source(path, Some(asset), None))
                .collect()
        } else {
            let folders = machine_folders(path, &options.input.folder);
            folders
                .iter()
                .map(|folder| source(folder, None, Some(path)))
                .collect()
        };
        Ok(match sources.len() {
            0 => Self::Machine(source(path, None, None).into()),
            1 if path.is_file() => Self::Machine(sources.remove(0).into()),
            _ => Self::Plant(sources),
        })
    }

    pub(crate) fn all(self) -> Vec<Source> {
        match self {
            Self::Machine(source) => vec![*source],
            Self::Plant(sources) => sources,
        }
    }
}

impl Source {
    #[cfg(feature = "cli")]
    pub(crate) fn is_in_plant(&self) -> bool {
        self.plant.is_some()
    }

    /// Every file that is its rig file, or would be if it existed.
    #[cfg(feature = "cli")]
    pub(crate) fn rig_files(&self, options: &Options) -> Vec<PathBuf> {
        let beside = std::iter::once(&self.path)
            .chain(&self.plant)
            .map(|folder| folder.join("rig.toml"));
        options
            .input
            .rig
            .file
            .clone()
            .map_or_else(|| beside.collect(), |named| vec![named])
    }

    /// The options as they hold for this machine, whose results go to `out`.
    pub(crate) fn options(&self, options: &Options, out: Option<&Path>) -> Options {
        let mut options = options.clone();
        let input = &mut options.input;
        input.machine = Some(self.name.clone());
        input.cache = input.cache.as_ref().and(out).map(Path::to_owned);
        // One rig.toml above the machines serves those that have none of their own.
        let shared = self.plant.as_ref().map(|plant| plant.join("rig.toml"));
        if input.rig.file.is_none() && !self.path.join("rig.toml").exists() {
            input.rig.file = shared.filter(|shared| shared.is_file());
        }
        options
    }

    /// `options` are those that [`Source::options`] gave.
    pub(crate) fn run(&self, options: &Options, progress: Progress) -> Result<Run, Error> {
        match &self.asset {
            Some(asset) => Run::of_levels(&self.path, asset, options),
            None => Run::open(&self.path, options, progress),
        }
    }
}

/// The last part of a path, also of one such as `.`.
pub(crate) fn name_of(path: &Path) -> String {
    let whole = path
        .file_name()
        .is_none()
        .then(|| path.canonicalize().ok())
        .flatten();
    let path = whole.as_deref().unwrap_or(path);
    path.file_name()
        .unwrap_or(path.as_os_str())
        .to_string_lossy()
        .into_owned()
}
