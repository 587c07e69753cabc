//! Folders to machines, and each machine's files to snapshots in time order.

mod duty;
pub(crate) mod entries;
pub(crate) mod levels;
pub(crate) mod listing;
mod manifest;
pub(crate) mod open;
pub(crate) mod snapshot;
#[cfg(feature = "cli")]
pub(crate) mod template;
pub(crate) mod timing;
