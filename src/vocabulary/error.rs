//! What can be wrong with the input, and where.

use std::io;
use std::path::{Path, PathBuf};

/// A cause and its line, before the file's name is known.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{cause}")]
pub(crate) struct Flaw {
    line: Option<usize>,
    cause: String,
}

impl Flaw {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self {
            line: None,
            cause: cause.into(),
        }
    }

    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self {
            line: Some(line),
            cause: cause.into(),
        }
    }

    pub(crate) fn half_written(evidence: &str) -> Self {
        Self::new(format!(
            "the file is half-written or cut short: {evidence}; copy or export it again"
        ))
    }

    /// `place` is the word for a `position`: "line" or "sample".
    pub(crate) fn in_place(place: &str, position: usize, cause: String) -> Self {
        match place {
            "line" => Self::at(position, cause),
            _ => Self::new(format!("{place} {position}: {cause}")),
        }
    }

    pub(crate) fn several_recordings(place: &str, position: usize, evidence: &str) -> Self {
        let cause = format!(
            "{evidence}, so the file holds several recordings; save each in a file of its own, in one folder"
        );
        Self::in_place(place, position, cause)
    }

    pub(crate) fn out_of_memory() -> Self {
        Self::new(
            "there is not enough memory to read the file; split the recording, or save fewer channels",
        )
    }

    /// A file of `format` that its reader cannot follow.
    pub(crate) fn damaged(format: &str, evidence: impl std::fmt::Display) -> Self {
        Self::new(format!(
            "the {format} file is damaged, half-written or of a kind that is not read ({evidence}); save or copy it again"
        ))
    }

    /// The same in a sheet or an entry of an archive.
    pub(crate) fn within(self, part: &str) -> Self {
        let line = self
            .line
            .map_or(String::new(), |line| format!(", line {line}"));
        Self::new(format!("{part}{line}: {}", self.cause))
    }

    pub(crate) fn or_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }

    pub(crate) fn of(self, path: &Path) -> ReadError {
        ReadError {
            path: path.to_owned(),
            flaw: self,
        }
    }
}

impl From<io::Error> for Flaw {
    fn from(error: io::Error) -> Self {
        // A reader that feeds another hands its own flaws on in this way.
        let error = match error.downcast::<Self>() {
            Ok(flaw) => return flaw,
            Err(error) => error,
        };
        match error.kind() {
            io::ErrorKind::OutOfMemory => Self::out_of_memory(),
            io::ErrorKind::UnexpectedEof => Self::half_written("it ends before its data do"),
            io::ErrorKind::NotFound => Self::new("no such file or folder; check the path"),
            io::ErrorKind::IsADirectory => Self::new("this is a folder; name one file in it"),
            io::ErrorKind::NotADirectory => Self::new("this is a file; name a folder"),
            _ => Self::new(format!("cannot be read: {error}")),
        }
    }
}

/// A file that cannot be read. It displays as the path, the line if there is one, and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{} {}", path.display(), if flaw.line.is_some() { ',' } else { ':' }, self.reason())]
pub struct ReadError {
    path: PathBuf,
    flaw: Flaw,
}

impl ReadError {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The line of a text file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.flaw.line
    }

    /// The message without the path.
    pub fn reason(&self) -> String {
        match self.flaw.line {
            Some(line) => format!("line {line}: {}", self.flaw.cause),
            None => self.flaw.cause.clone(),
        }
    }
}

/// The first few of `names`, for a message.
pub(crate) fn some_of(names: &[impl AsRef<str>]) -> String {
    /// More names would bury the advice that follows them.
    const SHOWN: usize = 4;
    let shown: Vec<&str> = names.iter().take(SHOWN).map(AsRef::as_ref).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The user's text in quotes, cut to a length that suits a message.
pub(crate) fn quoted(text: &str) -> String {
    /// Enough to know a line by, which may be thousands long.
    const SHOWN_CHARACTERS: usize = 40;
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
