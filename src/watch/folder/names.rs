//! The new names in a folder.
//!
//! Reading them all costs more than a snapshot's diagnosis once there are thousands. So Linux is
//! asked to tell of a large folder's changes. It knows none that another computer makes on a share:
//! a folder that has changed without a word is read.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use super::clock::{FolderClock, Sign};
use super::subscription::Subscription;

/// Up to this many are read at no cost worth sparing.
const FEW: usize = 200;

#[derive(Default)]
pub(super) struct Names {
    clock: FolderClock,
    hasher: RandomState,
    known: HashSet<u64>,
    subscription: Option<Subscription>,
    /// Whether the subscription told of the latest change.
    was_told: bool,
}

impl Names {
    /// A folder that cannot be read has none; its next listing says why.
    pub(super) fn new_in(&mut self, folder: &Path) -> Vec<String> {
        let Some(sign) = self.clock.look(folder) else {
            return Vec::new();
        };
        let is_explained = sign == Sign::Doubt && self.was_told;
        let changes = (self.subscription.as_ref().and_then(Subscription::changes))
            .filter(|changes| is_explained || !changes.is_empty());
        self.was_told = changes.is_some();
        let Some(changes) = changes else {
            return self.read(folder);
        };
        let mut new = Vec::new();
        for (name, is_there) in changes {
            if !is_there {
                self.known.remove(&self.hash(&name));
            } else if self.known.insert(self.hash(&name)) {
                new.push(name.to_string_lossy().into_owned());
            }
        }
        new
    }

    fn hash(&self, name: &OsStr) -> u64 {
        self.hasher.hash_one(name.as_encoded_bytes())
    }

    fn read(&mut self, folder: &Path) -> Vec<String> {
        // The path may lead to another folder by now. Subscribing first leaves no gap.
        self.subscription = None;
        self.subscription = (self.known.len() > FEW)
            .then(|| Subscription::to(folder))
            .flatten();
        let (mut new, mut present) = (Vec::new(), Vec::with_capacity(self.known.len()));
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            let hash = self.hash(&name);
            present.push(hash);
            if self.known.insert(hash) {
                new.push(name.to_string_lossy().into_owned());
            }
        }
        if present.len() < self.known.len() {
            self.known = present.into_iter().collect();
        }
        new
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::time::{Duration, Instant};

    use super::*;

    #[test]
    fn each_new_name_is_told_once_however_it_comes() {
        let desk = tempfile::tempdir().unwrap();
        let (folder, mut names) = (desk.path().join("machine"), Names::default());
        let add = |name: &str| fs::write(folder.join(name), "").unwrap();
        let fill = || {
            fs::create_dir(&folder).unwrap();
            (0..2 * FEW).for_each(|number| add(&number.to_string()));
        };
        let next = |names: &mut Names| {
            let end = Instant::now() + Duration::from_secs(30);
            loop {
                let new = names.new_in(&folder);
                if !new.is_empty() || Instant::now() > end {
                    return new;
                }
            }
        };
        fill();
        assert_eq!(next(&mut names).len(), 2 * FEW);
        for name in ["a", "b", "c"] {
            add(name);
            assert_eq!(next(&mut names), [name]);
        }
        assert_eq!(names.subscription.is_some(), cfg!(target_os = "linux"));
        fs::rename(folder.join("a"), folder.join("d")).unwrap();
        assert_eq!(next(&mut names), ["d"]);
        add("a");
        assert_eq!(next(&mut names), ["a"]);

        // As on a share, nothing tells of this one.
        add("remote");
        names.subscription.as_ref().map(Subscription::changes);
        names.was_told = false;
        assert_eq!(next(&mut names), ["remote"]);

        (0..2000).for_each(|number| add(&format!("backlog {number}")));
        assert_eq!(next(&mut names).len(), 2000);

        fs::rename(&folder, desk.path().join("archive")).unwrap();
        fs::write(desk.path().join("archive/stray"), "").unwrap();
        fill();
        for name in ["e", "f"] {
            add(name);
            assert_eq!(next(&mut names), [name]);
        }
    }
}
