//! Noticing new and changed files by polling, which works on network shares too.
//!
//! An idle folder costs a few `stat` calls. Only when its own time has changed are its new names
//! sought, and only those files are then looked at.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::clock::{Mark, mark};
use super::names::Names;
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

/// What has to be listed.
#[derive(Clone, PartialEq)]
pub(super) enum Scope {
    Names(Vec<String>),
    All,
}

pub(super) struct Lookout {
    folder: PathBuf,
    is_tree: bool,
    names: Names,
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
            names: Names::default(),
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
        if !self.is_tree {
            let new = self.names.new_in(&self.folder);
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
        if names.is_empty() {
            return;
        }
        match self.wanted.take() {
            Some(Scope::All) => return self.wanted = Some(Scope::All),
            Some(Scope::Names(earlier)) => names.extend(earlier),
            None => {}
        }
        sort_by(&mut names, Ord::cmp);
        names.dedup();
        self.wanted = Some(match names.len() {
            ..=MOST_NAMES => Scope::Names(names),
            _ => Scope::All,
        });
    }
}
