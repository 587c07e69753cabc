//! Why a folder cannot be analysed.

use std::path::PathBuf;

use crate::monitor;
use crate::plant::error::InputError;
use crate::signal::CoherenceError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Spectrum(#[from] CoherenceError),
    #[error(transparent)]
    Monitor(#[from] monitor::Error),
    #[error("{}: no snapshot is usable: {skipped}", folder.display())]
    NoneUsable { folder: PathBuf, skipped: String },
    #[error("{0}")]
    Channel(String),
    #[error("{0}")]
    Unsuitable(String),
}

impl Error {
    /// Whether other flags would mend it.
    pub(crate) fn is_usage(&self) -> bool {
        matches!(
            self,
            Self::Input(InputError::Missing { .. } | InputError::Tachometer(_))
                | Self::Spectrum(_)
                | Self::Monitor(_)
                | Self::Channel(_)
        )
    }
}
