//! Synthetic runs.

pub(crate) mod bearing;
#[cfg(feature = "cli")]
pub(crate) mod cases;
#[cfg(feature = "cli")]
pub(crate) mod live;
#[cfg(feature = "cli")]
pub(crate) mod plant;
#[cfg(feature = "cli")]
pub(crate) mod record;
mod run;
mod trajectory;

pub use run::{BearingRun, BearingSettings, SettingError};
pub use trajectory::{Sample, Trajectory};
