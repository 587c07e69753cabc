//! Noticing new and changed files by polling, which works on network shares too.
//!
//! An idle folder costs a few `stat` calls. Only when its own time has changed are its names read,
//! and only the new files are then looked at.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use crate::folders::snapshot::Snapshot;
use crate::order::sort_by;
use crate::pipeline::Stamp;

/// Everything is listed this often, for old files that were rewritten in place; less often if that
/// would take more than one part in the second number of the time.
const RELIST: (Duration, u32) = (Duration::from_secs(60), 500);
/// The same for a tree, whose folders are too many to ask for their times.
const RELIST_TREE: u32 = 100;
/// With more new names than this, listing everything is as quick.
const MOST_NAMES: usize = 500;
/// A tick of a file system's clock, if its times are whole milliseconds and if they are finer.
const COARSE_TICK: Duration = Duration::from_secs(2);
const FINE_TICK: Duration = Duration::from_millis(10);

/// What has to be listed.
#[derive(Clone, PartialEq)]
pub(super) enum Scope {
    Names(Vec<String>),
    All,
}

pub(in crate::watch) type Mark = Option<(SystemTime, u64)>;

pub(in crate::watch) fn mark(path: &Path) -> Mark {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Tells whether a folder's names may have changed.
#[derive(Default)]
pub(in crate::watch) struct FolderClock {
    mark: Option<Mark>,
    /// A second change within one tick of the file system's clock leaves the time as it is.
    recheck: Option<Instant>,
}

impl FolderClock {
    pub(in crate::watch) fn has_changed(&mut self, folder: &Path) -> bool {
        let now = mark(folder);
        if self.mark.replace(now) == Some(now) {
            return self.recheck.take_if(|at| *at <= Instant::now()).is_some();
        }
        let since = |time: SystemTime| {
            time.duration_since(SystemTime::UNIX_EPOCH)
                .unwrap_or_default()
        };
        let is_coarse = now.is_none_or(|(time, _)| since(time).subsec_nanos() % 1_000_000 == 0);
        let tick = if is_coarse { COARSE_TICK } else { FINE_TICK };
        // A share's clock may be far from ours, so a coarse time is never taken as old.
        let is_old = !is_coarse
            && now
                .and_then(|(time, _)| time.elapsed().ok())
                .is_some_and(|age| age > tick);
        self.recheck = (!is_old).then(|| Instant::now() + tick);
        true
    }
}

pub(super) struct Lookout {
    folder: PathBuf,
    is_tree: bool,
    clock: FolderClock,
    hasher: RandomState,
    names: HashSet<u64>,
    /// The files whose change calls for listing everything, and the newest snapshot.
    guides: Vec<(PathBuf, Mark)>,
    newest: Option<(String, Mark)>,
    /// The file that a ring of names will write next, which changes neither the folder nor the newest.
    oldest: Option<(PathBuf, Mark)>,
    wanted: Option<Scope>,
    not_before: Instant,
    relist_at: Instant,
    pub(super) settling: Settling,
}

/// Files count as whole once they have stayed unchanged for a while.
pub(super) struct Settling {
    settle: Duration,
    seen: HashMap<String, (Stamp, Instant)>,
    /// When a file was last seen to be new or changed.
    pub(super) active_at: Instant,
    waiting: Vec<String>,
}

impl Settling {
    fn new(settle: Duration) -> Self {
        Self {
            settle,
            seen: HashMap::new(),
            active_at: Instant::now(),
            waiting: Vec::new(),
        }
    }

    pub(super) fn is_whole(&mut self, snapshot: &Snapshot, stamp: &Stamp) -> bool {
        if self
            .seen
            .get(&snapshot.name)
            .is_none_or(|(known, _)| known != stamp)
        {
            self.active_at = Instant::now();
            self.seen
                .insert(snapshot.name.clone(), (stamp.clone(), self.active_at));
        }
        self.seen[&snapshot.name].1.elapsed() >= self.settle
    }

    /// The file has to be looked at again.
    pub(super) fn put_off(&mut self, snapshot: &Snapshot) {
        self.waiting.push(snapshot.name.clone());
    }
}

impl Lookout {
    pub(super) fn new(folder: &Path, settle: Duration, is_tree: bool) -> Self {
        Self {
            folder: folder.to_owned(),
            is_tree,
            clock: FolderClock::default(),
            hasher: RandomState::new(),
            names: HashSet::new(),
            guides: Vec::new(),
            newest: None,
            oldest: None,
            wanted: Some(Scope::All),
            not_before: Instant::now(),
            relist_at: Instant::now(),
            settling: Settling::new(settle),
        }
    }

    /// Whether no file waits to be listed or to settle.
    pub(super) fn is_done(&self) -> bool {
        self.wanted.is_none()
    }

    /// A change of one of these files changes the meaning of all snapshots.
    pub(super) fn guide_by(&mut self, paths: impl Iterator<Item = PathBuf>) {
        for path in paths {
            if self.guides.iter().all(|(known, _)| *known != path) {
                let mark = mark(&path);
                self.guides.push((path, mark));
            }
        }
    }

    /// Takes note of a whole listing's oldest file.
    pub(super) fn expect_reuse(&mut self, snapshots: &[Snapshot]) {
        let dated = snapshots
            .iter()
            .filter_map(|one| Some((one.modified?, one)));
        self.oldest = (dated.min_by_key(|(modified, _)| *modified))
            .map(|(modified, one)| (one.path.clone(), Some((modified, one.bytes))));
    }

    /// What to list now, if anything. `newest` is the latest snapshot, which may still grow.
    pub(super) fn look(&mut self, newest: Option<&str>) -> Option<Scope> {
        if !self.is_tree && self.clock.has_changed(&self.folder) {
            let new = self.new_names();
            self.want(new);
        }
        let now = newest.map(|name| (name.to_owned(), mark(&self.folder.join(name))));
        if now != self.newest {
            self.want(newest.map(str::to_owned).into_iter().collect());
            self.newest = now;
        }
        let mut is_stale = Instant::now() >= self.relist_at;
        for (path, known) in &mut self.guides {
            is_stale |= std::mem::replace(known, mark(path)) != *known;
        }
        if let Some((path, known)) = &mut self.oldest {
            let now = mark(path);
            is_stale |= std::mem::replace(known, now) != now && now.is_some();
        }
        if is_stale {
            self.wanted = Some(Scope::All);
        }
        self.wanted.take_if(|_| Instant::now() >= self.not_before)
    }

    /// Notes that `scope` was listed, which `took` so long without the reading of files.
    pub(super) fn listed(&mut self, scope: &Scope, took: Duration) {
        if *scope == Scope::All {
            self.relist_at = Instant::now()
                + match self.is_tree {
                    true => self.settling.settle.max(took * RELIST_TREE),
                    false => RELIST.0.max(took * RELIST.1),
                };
        }
        let waiting = std::mem::take(&mut self.settling.waiting);
        if waiting.is_empty() {
            self.settling.seen = HashMap::new();
        } else {
            self.not_before = Instant::now() + self.settling.settle / 2;
        }
        self.want(waiting);
    }

    fn want(&mut self, mut names: Vec<String>) {
        match self.wanted.take() {
            Some(Scope::All) => return self.wanted = Some(Scope::All),
            Some(Scope::Names(earlier)) => names.extend(earlier),
            None => {}
        }
        sort_by(&mut names, Ord::cmp);
        names.dedup();
        self.wanted = match names.len() {
            0 => None,
            1..=MOST_NAMES => Some(Scope::Names(names)),
            _ => Some(Scope::All),
        };
    }

    /// A folder that cannot be read has no new names; its next listing says why.
    fn new_names(&mut self) -> Vec<String> {
        let (mut new, mut present) = (Vec::new(), Vec::with_capacity(self.names.len()));
        for entry in self.folder.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            let hash = self.hasher.hash_one(name.as_encoded_bytes());
            present.push(hash);
            if self.names.insert(hash) {
                new.push(name.to_string_lossy().into_owned());
            }
        }
        if present.len() < self.names.len() {
            self.names = present.into_iter().collect();
        }
        new
    }
}
