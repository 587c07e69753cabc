//! Limits on a recording.

use crate::vocabulary::error::Flaw;

/// Limits on what a file may hold. The defaults pass an hour of four channels at 51.2 kHz.
#[derive(Clone, Copy, Debug)]
pub struct ReadOptions {
    pub(super) max_samples: usize,
    pub(super) max_channels: usize,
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

    /// Refuses compressed data that unpack to more than the samples would take as doubles.
    pub(crate) fn check_unpacked(&self, bytes: u64) -> Result<(), Flaw> {
        let limit = self.max_unpacked_bytes();
        if bytes <= limit {
            return Ok(());
        }
        Err(Flaw::new(format!(
            "the file unpacks to more than the limit of {limit} bytes; split the recording"
        )))
    }

    pub(crate) fn max_unpacked_bytes(&self) -> u64 {
        /// Room for a file's headers and settings, however few samples are allowed.
        const LEAST_BYTES: u64 = 1 << 20;
        (self.max_samples as u64).saturating_mul(8).max(LEAST_BYTES)
    }

    pub(crate) fn check(&self, channels: usize, samples: usize) -> Result<(), Flaw> {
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
        Err(Flaw::new(format!(
            "{count} {what} are more than the limit of {limit}; {advice}"
        )))
    }
}
