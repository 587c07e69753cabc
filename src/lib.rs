//! Bearing diagnosis and remaining useful life (RUL) from accelerometer snapshots.
//!
//! | to | use |
//! |---|---|
//! | analyze a folder of snapshots, a table of levels or a plant, as the command does | [`analyze`] |
//! | read a text, WAV, MAT, UFF, NumPy, TDMS, HDF5 or JSON recording | [`recording`] |
//! | get a bearing's fault frequencies | [`bearing`] |
//! | compute the spectral coherence and the enhanced envelope spectrum | [`signal`] |
//! | name the fault in one recording | [`diagnosis`] |
//! | follow a machine from snapshot to snapshot | [`monitor`] |
//! | forecast any health indicator to its threshold | [`predict`] |
//! | state a model once, and run it under Kalman and particle filters | [`model`], [`filter`] |
//! | turn a filter's belief into a distribution of remaining life, and score it | [`forecast`], [`metrics`] |
//!
//! The default feature `cli` adds the `bearing-rul` command with its plots and reports.

pub mod analyze;
pub mod attention;
pub mod bearing;
pub mod diagnosis;
pub mod filter;
pub mod forecast;
pub mod metrics;
pub mod model;
pub mod monitor;
pub mod predict;
pub mod recording;
pub mod signal;
pub mod simulate;

mod atomic;
mod folders;
mod formats;
mod order;
mod parallel;
mod pipeline;
mod plant;
mod prose;
mod random;
mod recent;
mod report;
mod stats;
mod stored;
mod tables;
mod vocabulary;
mod waveforms;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod study;
#[cfg(feature = "cli")]
mod throughput;
#[cfg(feature = "cli")]
mod watch;

#[cfg(feature = "cli")]
pub use cli::{run_command, run_command_line};
