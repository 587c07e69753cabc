//! What the system tells of the names in a folder: on Linux, by inotify.

use std::ffi::OsString;

pub(super) use system::Subscription;

/// A name, and whether it has come or gone.
type Change = (OsString, bool);

#[cfg(target_os = "linux")]
mod system {
    use std::collections::HashMap;
    use std::ffi::OsStr;
    use std::mem::MaybeUninit;
    use std::os::fd::OwnedFd;
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;
    use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

    use rustix::fs::inotify::{self, CreateFlags, ReadFlags, WatchFlags};

    use super::Change;

    /// More changes than this are not kept for one folder, which is then read instead.
    const MOST_CHANGES: usize = 1000;

    /// A user may have few of these, so all folders share one.
    struct Hub {
        events: OwnedFd,
        /// `None` once changes have been lost.
        changes: HashMap<i32, Option<Vec<Change>>>,
    }

    fn hub() -> Option<MutexGuard<'static, Hub>> {
        static HUB: LazyLock<Option<Mutex<Hub>>> = LazyLock::new(|| {
            let events = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()?;
            Some(Mutex::new(Hub {
                events,
                changes: HashMap::new(),
            }))
        });
        Some(HUB.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    impl Hub {
        fn collect(&mut self) {
            let mut buffer = [MaybeUninit::uninit(); 4096];
            let mut reader = inotify::Reader::new(&self.events, &mut buffer);
            while let Ok(event) = reader.next() {
                if event.events().contains(ReadFlags::QUEUE_OVERFLOW) {
                    self.changes.values_mut().for_each(|own| *own = None);
                }
                let Some(own) = self.changes.get_mut(&event.wd()) else {
                    continue;
                };
                // An event without a name is of the folder itself, which has moved or gone.
                match own.as_mut().zip(event.file_name()) {
                    Some((own, name)) if own.len() < MOST_CHANGES => {
                        let has_come = event
                            .events()
                            .intersects(ReadFlags::CREATE | ReadFlags::MOVED_TO);
                        own.push((OsStr::from_bytes(name.to_bytes()).to_owned(), has_come));
                    }
                    _ => *own = None,
                }
            }
        }
    }

    pub(in crate::watch::folder) struct Subscription(i32);

    impl Subscription {
        /// `None` if the system refuses, or another path to the folder has one.
        pub(in crate::watch::folder) fn to(folder: &Path) -> Option<Self> {
            let kinds =
                WatchFlags::CREATE | WatchFlags::DELETE | WatchFlags::MOVE | WatchFlags::MOVE_SELF;
            let mut hub = hub()?;
            let id = inotify::add_watch(&hub.events, folder, kinds).ok()?;
            (!hub.changes.contains_key(&id)).then(|| {
                hub.changes.insert(id, Some(Vec::new()));
                Self(id)
            })
        }

        /// Those since the latest call, in order; `None` from the first that was lost.
        pub(in crate::watch::folder) fn changes(&self) -> Option<Vec<Change>> {
            let mut hub = hub()?;
            hub.collect();
            hub.changes.get_mut(&self.0)?.as_mut().map(std::mem::take)
        }
    }

    impl Drop for Subscription {
        fn drop(&mut self) {
            if let Some(mut hub) = hub() {
                hub.changes.remove(&self.0);
                let _ = inotify::remove_watch(&hub.events, self.0);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub(in crate::watch::folder) enum Subscription {}

    impl Subscription {
        pub(in crate::watch::folder) fn to(_: &std::path::Path) -> Option<Self> {
            None
        }

        pub(in crate::watch::folder) fn changes(&self) -> Option<Vec<super::Change>> {
            match *self {}
        }
    }
}
