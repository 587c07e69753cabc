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

#[cfg(test)]
pub(crate) mod tests;

pub use crate::plant::installation::Event;
pub use crate::plant::recording::{Channel, Recording};
pub use crate::plant::rig::Rig;
pub use crate::vocabulary::error::ReadError;
pub use crate::vocabulary::unit::Unit;
pub use crate::waveforms::format::read;
pub use crate::waveforms::options::ReadOptions;
