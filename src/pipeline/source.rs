//! What a path holds: one machine or a plant, as a tree of snapshots or as tables of levels.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::table::Tabled;
use super::{Error, Options, Outline, Progress, Run};
use crate::folders::snapshot::Branch;
use crate::folders::tree::Tree;
use crate::plant::error::InputError;
use crate::plant::file::RigFile;
use crate::tables::account::Account;
use crate::tables::files::table_files;
use crate::tables::levels::Levels;

/// One machine's data.
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) path: PathBuf,
    content: Content,
    /// The folder of machines that it is in.
    plant: Option<PathBuf>,
    /// What holds for all the machines of its input.
    pub(crate) account: Arc<Account>,
}

enum Content {
    Folder,
    Branch(Branch),
    /// With its place among their machines.
    Levels(Arc<Levels>, usize),
}

pub(crate) enum Sources {
    Machine(Box<Source>),
    Plant(Vec<Source>),
}

impl Sources {
    pub(crate) fn find(path: &Path, options: &Options) -> Result<Self, Error> {
        let input = &options.input;
        let tree = path.is_dir().then(|| {
            // A faulty rig file is each machine's error.
            let file = RigFile::load(&input.rig, path).unwrap_or_default();
            Tree::of(path, &input.rig.mapping.or(&file.mapping), &input.folder)
        });
        match tree {
            Some(tree) if !tree.has_tables => Ok(Self::of_tree(path, tree)),
            None if !path.exists() => Ok(Self::of_tree(path, Tree::default())),
            _ => Self::of_tables(path, options),
        }
    }

    fn of_tables(path: &Path, options: &Options) -> Result<Self, Error> {
        let files = table_files(path, options.input.folder.exclude.as_deref());
        let levels =
            Arc::new(Levels::read(path, &files, &options.input.rig).map_err(InputError::from)?);
        let account = Arc::new(levels.account.clone());
        let source = |(place, name): (usize, Option<&str>)| Source {
            name: name.map_or_else(|| name_of(path), str::to_owned),
            path: path.to_owned(),
            content: Content::Levels(Arc::clone(&levels), place),
            plant: None,
            account: Arc::clone(&account),
        };
        let mut sources: Vec<Source> = levels.names().enumerate().map(source).collect();
        Ok(match sources.len() {
            1 => Self::Machine(sources.remove(0).into()),
            _ => Self::Plant(sources),
        })
    }

    fn of_tree(root: &Path, tree: Tree) -> Self {
        let (account, is_alone) = (Arc::new(tree.account), tree.homes.len() == 1);
        let source = |name: Option<String>, path: PathBuf, content| Source {
            plant: (name.is_some() || !is_alone && path != root).then(|| root.to_owned()),
            name: name.unwrap_or_else(|| name_of(root)),
            path,
            content,
            account: Arc::clone(&account),
        };
        let mut sources = Vec::new();
        for home in tree.homes {
            let branch = |files: Vec<String>| Branch {
                root: root.to_owned(),
                patterns: tree.patterns.clone(),
                machine: home.name.clone().unwrap_or_default(),
                files: Some(files.into()),
            };
            let content = home
                .files
                .map(branch)
                .map_or(Content::Folder, Content::Branch);
            sources.push(source(home.name, home.folder, content));
        }
        match &sources[..] {
            [] => Self::Machine(source(None, root.to_owned(), Content::Folder).into()),
            [only] if !only.is_in_plant() => Self::Machine(sources.remove(0).into()),
            _ => Self::Plant(sources),
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn first(&self) -> &Source {
        match self {
            Self::Machine(source) => source,
            Self::Plant(sources) => &sources[0],
        }
    }

    pub(crate) fn all(self) -> Vec<Source> {
        match self {
            Self::Machine(source) => vec![*source],
            Self::Plant(sources) => sources,
        }
    }
}

impl Source {
    pub(crate) fn is_in_plant(&self) -> bool {
        self.plant.is_some()
    }

    pub(crate) fn is_table(&self) -> bool {
        self.levels().is_some()
    }

    pub(crate) fn levels(&self) -> Option<&Levels> {
        match &self.content {
            Content::Levels(levels, _) => Some(levels),
            _ => None,
        }
    }

    /// The path that must be searched to find it again, unless its own folder is enough.
    pub(crate) fn root(&self) -> Option<&Path> {
        match &self.content {
            Content::Folder => None,
            Content::Branch(branch) => Some(&branch.root),
            Content::Levels(..) => Some(&self.path),
        }
    }

    /// Its own folder and those above it, up to the one that the user named.
    fn folders(&self) -> impl Iterator<Item = &Path> {
        let top = self.plant.as_deref().or(self.root()).unwrap_or(&self.path);
        self.path
            .ancestors()
            .take_while(move |folder| folder.starts_with(top))
    }

    /// Every file that is its rig file, or would be if it existed.
    #[cfg(feature = "cli")]
    pub(crate) fn rig_files(&self, options: &Options) -> Vec<PathBuf> {
        let beside = self.folders().map(|folder| folder.join("rig.toml"));
        (options.input.rig.file.clone()).map_or_else(|| beside.collect(), |named| vec![named])
    }

    /// The options as they hold for this machine, whose results go to `out`.
    pub(crate) fn options(&self, options: &Options, out: Option<&Path>) -> Options {
        let mut options = options.clone();
        options.compare |= !self.is_in_plant() && !self.is_table();
        let input = &mut options.input;
        input.machine = Some(self.name.clone());
        input.cache = input.cache.as_ref().and(out).map(Path::to_owned);
        // One rig.toml above the machines serves those that have none of their own.
        if input.rig.file.is_none() && !self.path.join("rig.toml").exists() {
            input.rig.file = self
                .folders()
                .map(|folder| folder.join("rig.toml"))
                .find(|shared| shared.is_file());
        }
        if let Content::Branch(branch) = &self.content {
            input.folder.branch = Some(Branch {
                files: None,
                ..branch.clone()
            });
        }
        options
    }

    /// `options` are those that [`Source::options`] gave.
    pub(crate) fn run(&self, options: &Options, progress: Progress) -> Result<Run, Error> {
        let mut run = match &self.content {
            Content::Levels(levels, place) => {
                Tabled::new(&self.path, levels, *place, options)?.run()
            }
            Content::Folder => Run::open(&self.path, options, progress),
            Content::Branch(branch) => {
                let mut options = options.clone();
                options.input.folder.branch = Some(branch.clone());
                Run::open(&self.path, &options, progress)
            }
        }?;
        self.account_for(&mut run);
        Ok(run)
    }

    /// That of [`Source::run`], in a fraction of the time and the memory. `None` for snapshots.
    pub(crate) fn outline(&self, options: &Options) -> Result<Option<Outline>, Error> {
        let Content::Levels(levels, place) = &self.content else {
            return Ok(None);
        };
        let mut outline = Tabled::new(&self.path, levels, *place, options)?.outline()?;
        self.account_for(&mut outline);
        Ok(Some(outline))
    }

    fn account_for(&self, run: &mut Outline) {
        (run.warnings).splice(..0, self.account.warnings.iter().cloned());
        run.listing.understood.clone_from(&self.account.understood);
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
