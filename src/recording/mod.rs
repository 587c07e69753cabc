//! From files to samples: the recordings that loggers, analysers and scripts write.
//!
//! [`read`] tells the format from the file's content and streams it where the format allows, so
//! that memory holds the samples and little else.
//!
//! ```
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("pump.csv");
//! std::fs::write(&path, "Time [ms];Motor [g]\n0,0;0,12\n0,1;-0,31\n0,2;0,25\n")?;
//!
//! let recording = bearing_rul::recording::read(&path)?;
//! assert_eq!(recording.rate_hz, Some(10_000.0));
//! assert_eq!(recording.channels[0].name, "Motor");
//! assert_eq!(recording.channels[0].samples, [0.12, -0.31, 0.25]);
//! # Ok(())
//! # }
//! ```

mod array;
mod assemble;
mod column;
mod companion;
mod data_set;
mod error;
mod facts;
mod folder;
mod format;
mod gauge;
mod guard;
mod hdf5;
mod json;
mod label;
mod levels;
mod mat;
mod npy;
mod open;
mod rig;
mod round;
mod sheet;
mod stamp;
mod tdms;
mod text;
mod time_axis;
mod track;
mod uff;
mod unit;
mod variables;
mod wav;

#[cfg(test)]
mod tests;

use std::path::Path;

pub(crate) use companion::Companion;
pub(crate) use error::InputError;
pub use error::ReadError;
pub(crate) use folder::{FolderOptions, Listing, PassedOver, Snapshot, Timing, machine_folders};
pub(crate) use format::read_table;
pub(crate) use gauge::{Gauge, Quantity};
pub(crate) use levels::{Asset, read_levels};
#[cfg(test)]
pub(crate) use open::open_file;
#[cfg(feature = "cli")]
pub(crate) use open::{Survey, survey};
pub(crate) use open::{describe, open_folder, with_recording};
#[cfg(feature = "cli")]
pub(crate) use rig::RigTemplate;
pub(crate) use rig::{
    Bearing, Installation, PartialRig, Place, RigRequest, Source, SpeedFacts, ZoneLimits, disagrees,
};
pub use rig::{Event, Rig};
#[cfg(feature = "cli")]
pub(crate) use rig::{RigFacts, Work};
pub(crate) use stamp::DateOrder;
pub(crate) use text::Table;
pub use unit::Unit;

/// The signals of one file, with what the file says about them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Recording {
    /// The signals, in the file's order. Times, counters and other quantities are left out.
    pub channels: Vec<Channel>,
    /// The sample rate, if the file states it or has a time column. One that is not credible, or
    /// that the file contradicts, is left out with a warning.
    pub rate_hz: Option<f64>,
    /// The shaft speed, if the file states it, on the same terms.
    pub rpm: Option<f64>,
    /// What was odd about the file but did not stop the reading.
    pub warnings: Vec<String>,
    /// The largest share of a usable channel's samples that were missing and are filled in.
    pub(crate) filled_share: f64,
    companions: Vec<Companion>,
    /// Set once a rig has said which series it is.
    pub(crate) tachometer: Option<crate::signal::Tachometer>,
    start: Option<stamp::Stamp>,
    layout: Option<data_set::Layout>,
}

/// One signal of a [`Recording`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The file's name for the signal, or `channel 1`, `channel 2` and so on.
    pub name: String,
    /// The unit, if the file states one of acceleration or velocity.
    pub unit: Option<Unit>,
    /// Finite values, evenly spaced in time: missing samples are filled in, with a warning. Empty if the channel has a `defect`.
    pub samples: Vec<f32>,
    /// Where and why the channel cannot be used, such as a spoilt cell or too many empty ones.
    pub defect: Option<String>,
    /// In place of `samples`, for a long recording that is being diagnosed.
    column: Option<column::Column>,
}

impl Channel {
    pub(crate) fn new(name: String, samples: Vec<f32>) -> Self {
        Self {
            name,
            unit: None,
            samples,
            defect: None,
            column: None,
        }
    }
}

impl Recording {
    /// When the recording began, in seconds since 1970, if the file states a date that has only
    /// one reading. A time with no offset from UTC is counted as UTC.
    pub fn start_unix_s(&self) -> Option<f64> {
        self.start?.unix_s(None)
    }

    /// As the free `find_channel`, among this recording's channels.
    pub(crate) fn find_channel(&self, wanted: &str) -> Result<usize, String> {
        let names: Vec<&str> = self.channels.iter().map(|one| one.name.as_str()).collect();
        find_channel(&names, wanted)
    }
}

/// The index of the channel that a user means by a number from 1, a name or a word of a name.
pub(crate) fn find_channel(names: &[&str], wanted: &str) -> Result<usize, String> {
    label::find(names, wanted, "channel")
}

/// Limits on what a file may hold. The defaults pass an hour of four channels at 51.2 kHz.
#[derive(Clone, Copy, Debug)]
pub struct ReadOptions {
    max_samples: usize,
    max_channels: usize,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            max_samples: 1 << 30,
            max_channels: 256,
        }
    }
}

impl ReadOptions {
    /// Refuses a file with more than `count` samples in all its channels together (default 2³⁰).
    /// A sample takes 4 bytes of memory.
    #[must_use]
    pub fn max_samples(mut self, count: usize) -> Self {
        self.max_samples = count;
        self
    }

    /// Refuses a file with more than `count` channels (default 256).
    #[must_use]
    pub fn max_channels(mut self, count: usize) -> Self {
        self.max_channels = count;
        self
    }

    /// As [`read`], within these limits.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Recording, ReadError> {
        format::read(path.as_ref(), self, format::Extent::Whole)
    }

    /// Refuses compressed data that unpack to more than the samples would take as doubles.
    fn check_unpacked(&self, bytes: u64) -> Result<(), error::Flaw> {
        let limit = self.max_unpacked_bytes();
        if bytes <= limit {
            return Ok(());
        }
        Err(error::Flaw::new(format!(
            "the file unpacks to more than the limit of {limit} bytes; split the recording"
        )))
    }

    fn max_unpacked_bytes(&self) -> u64 {
        /// Room for a file's headers and settings, however few samples are allowed.
        const LEAST_BYTES: u64 = 1 << 20;
        (self.max_samples as u64).saturating_mul(8).max(LEAST_BYTES)
    }

    fn check(&self, channels: usize, samples: usize) -> Result<(), error::Flaw> {
        let (count, what, limit, advice) = if channels > self.max_channels {
            (
                channels,
                "channels",
                self.max_channels,
                "save one sample a row and one channel a column",
            )
        } else if samples > self.max_samples {
            (samples, "samples", self.max_samples, "split the recording")
        } else {
            return Ok(());
        };
        Err(error::Flaw::new(format!(
            "{count} {what} are more than the limit of {limit}; {advice}"
        )))
    }
}

/// Reads delimited text, LabVIEW `.lvm`, WAV, MAT, UFF 58, NumPy, TDMS, HDF5, JSON or `.xlsx`.
///
/// # Errors
///
/// If the file is damaged, half-written, ambiguous, past the limits of [`ReadOptions`], larger than
/// the memory, or has no usable channel. A bad cell spoils only its own channel: see [`Channel::defect`].
pub fn read(path: impl AsRef<Path>) -> Result<Recording, ReadError> {
    ReadOptions::default().read(path)
}
