//! Results kept in the output folder, so that a second run reads only new or changed files.
//!
//! A cache is never needed: one that is damaged, or made by other settings or another version, is
//! passed over and written anew.

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Options;
use crate::folders::snapshot::Snapshot;
use crate::plant::installation::Installation;
use crate::plant::rig::Rig;
use crate::{atomic, stored};

/// Raise it whenever a measurement or an examination comes out differently.
const FORMAT: u32 = 6;

/// What tells that a file is still the one that was measured.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Stamp {
    name: String,
    bytes: u64,
    modified: Option<SystemTime>,
    /// Copying tools restore the modification time, but nothing restores this one.
    status_changed: Option<(i64, i64)>,
    /// The speed and the load, as bits, and whether the machine ran.
    duty: ([Option<u64>; 2], Option<bool>),
}

impl Stamp {
    pub(crate) fn of(snapshot: &Snapshot) -> Self {
        Self {
            name: snapshot.name.clone(),
            bytes: snapshot.bytes,
            modified: snapshot.modified,
            status_changed: status_changed(&snapshot.path),
            duty: (
                [snapshot.rpm, snapshot.load].map(|value| value.map(f64::to_bits)),
                snapshot.running,
            ),
        }
    }

    /// The snapshot as it was listed, but for its time.
    #[cfg(feature = "cli")]
    pub(crate) fn snapshot(&self, path: PathBuf) -> Snapshot {
        let ([rpm, load], running) = (
            self.duty.0.map(|bits| bits.map(f64::from_bits)),
            self.duty.1,
        );
        Snapshot {
            path,
            name: self.name.clone(),
            rpm,
            load,
            running,
            bytes: self.bytes,
            modified: self.modified,
            ..Snapshot::default()
        }
    }
}

#[cfg(unix)]
fn status_changed(path: &Path) -> Option<(i64, i64)> {
    use std::os::unix::fs::MetadataExt;
    path.metadata()
        .ok()
        .map(|metadata| (metadata.ctime(), metadata.ctime_nsec()))
}

#[cfg(not(unix))]
fn status_changed(_: &Path) -> Option<(i64, i64)> {
    None
}

pub(super) struct Cache {
    folder: Option<PathBuf>,
    /// The first line of each file: everything besides a snapshot that its results depend on.
    header: String,
}

impl Cache {
    pub(super) fn new(options: &Options, rig: &Rig) -> Self {
        let header = serde_json::json!({
            "version": env!("CARGO_PKG_VERSION"),
            "spectrum": options.settings.spectrum,
            "rig": Rig { installation: Installation { bearings: rig.installation.bearings.clone(), drivetrain: rig.installation.drivetrain.clone(), ..Installation::default() }, ..rig.clone() },
        });
        Self {
            folder: options.input.cache.clone(),
            header: format!("{header}\n"),
        }
    }

    fn path(&self, name: &str) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{name}.cache")))
    }

    pub(super) fn load<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        let bytes = std::fs::read(self.path(name)?).ok()?;
        stored::decode(FORMAT, bytes.strip_prefix(self.header.as_bytes())?).ok()
    }

    pub(super) fn store(&self, name: &str, value: &impl Serialize) -> io::Result<()> {
        let Some(path) = self.path(name) else {
            return Ok(());
        };
        atomic::write(
            &path,
            [self.header.as_bytes(), &stored::encode(FORMAT, value)].concat(),
        )
    }
}
