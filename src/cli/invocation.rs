//! How the command was called, for reports.

use std::ffi::OsString;
use std::sync::{Mutex, PoisonError};

pub(super) use crate::pipeline::name_of;

/// Under an interpreter these are not the arguments of the process.
static ARGUMENTS: Mutex<Vec<OsString>> = Mutex::new(Vec::new());

pub(super) fn remember(arguments: &[OsString]) {
    *ARGUMENTS.lock().unwrap_or_else(PoisonError::into_inner) = arguments.to_vec();
}

/// The command line, quoted so that a shell reads it back.
pub(super) fn command() -> String {
    let arguments = ARGUMENTS.lock().unwrap_or_else(PoisonError::into_inner);
    let quoted = |word: &OsString| {
        let word = word.to_string_lossy();
        let plain = !word.is_empty()
            && word
                .chars()
                .all(|c| c.is_alphanumeric() || "-_./,:=%".contains(c));
        if plain {
            format!(" {word}")
        } else {
            format!(" '{}'", word.replace('\'', r"'\''"))
        }
    };
    std::iter::once("bearing-rul".to_owned())
        .chain(arguments.iter().map(quoted))
        .collect()
}
