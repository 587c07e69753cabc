//! Why there is no result.

use crate::pipeline;

/// Why there is no result. Its text names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{text}")]
pub struct Error {
    kind: ErrorKind,
    text: String,
}

/// What would mend an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A fact or a setting is missing or impossible. The command exits with 2.
    Usage,
    /// The data cannot be read, or cannot be used.
    Input,
    /// The results cannot be written.
    Output,
}

impl Error {
    /// Its kind, for a program to branch on.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(super) fn new(kind: ErrorKind, text: impl ToString) -> Self {
        let text = text.to_string();
        Self { kind, text }
    }

    pub(super) fn usage(text: impl ToString) -> Self {
        Self::new(ErrorKind::Usage, text)
    }

    #[cfg(feature = "cli")]
    pub(super) fn output(cause: std::io::Error) -> Self {
        Self::new(ErrorKind::Output, cause)
    }
}

impl From<pipeline::Error> for Error {
    fn from(error: pipeline::Error) -> Self {
        match error.is_usage() {
            true => Self::usage(error),
            false => Self::new(ErrorKind::Input, error),
        }
    }
}
