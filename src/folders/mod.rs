//! Folders to machines, and each machine's files to snapshots in time order.

mod branch;
mod duty;
pub(crate) mod entries;
pub(crate) mod listing;
mod manifest;
pub(crate) mod open;
pub(crate) mod snapshot;
#[cfg(feature = "cli")]
pub(crate) mod template;
pub(crate) mod timing;
pub(crate) mod tree;
mod walk;
