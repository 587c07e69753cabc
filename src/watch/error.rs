//! What can go wrong in a watch.

use std::io;

use super::history::HistoryError;
use crate::pipeline;
use crate::plant::error::InputError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Analysis(#[from] pipeline::Error),
    #[error(transparent)]
    History(#[from] HistoryError),
    #[error(transparent)]
    Output(io::Error),
    #[error("its folder, {0}, is not there")]
    Gone(String),
    #[error("{0}")]
    Network(String),
}

impl Error {
    pub(super) fn is_emptiness(&self) -> bool {
        matches!(
            self,
            Self::Analysis(pipeline::Error::Input(InputError::Empty { .. }))
        )
    }

    /// Whether the first snapshots will mend it.
    pub(super) fn passes(&self) -> bool {
        use pipeline::Error::{Input, NoneUsable};
        self.is_emptiness()
            || matches!(
                self,
                Self::Analysis(NoneUsable { .. } | Input(InputError::Unreadable { .. }))
            )
    }
}
