//! What keeps another crate's reader from ending the process on a damaged or a huge file.

use std::cell::Cell;
use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::vocabulary::error::Flaw;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs `reader`, and turns a panic in it into a flaw of the file. The panic is not printed; any
/// other still reaches the hook that was in place.
pub(crate) fn contain<T>(
    format: &str,
    reader: impl FnOnce() -> Result<T, Flaw>,
) -> Result<T, Flaw> {
    install_hook();
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(reader));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|_| Err(Flaw::damaged(format, "its parts do not fit together")))
}

fn install_hook() {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                usual(info);
            }
        }));
    });
}

/// Fails if `bytes` cannot be had, before a reader asks for them in a way that cannot fail.
pub(crate) fn expect_memory(bytes: u64) -> Result<(), Flaw> {
    let mut room = Vec::<u8>::new();
    let reserved = room.try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX));
    std::hint::black_box(room);
    reserved.map_err(|_| Flaw::out_of_memory())
}

pub(crate) trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

/// A file for a reader that jumps about in it. What comes through a pipe is held in memory.
pub(crate) enum Stored {
    File(File),
    Bytes(Vec<u8>),
}

impl Stored {
    /// `input` gives all the bytes of `file`, if there is one.
    pub(crate) fn new(
        input: &mut dyn Read,
        file: Option<&File>,
        most_bytes: u64,
    ) -> Result<Self, Flaw> {
        if let Some(file) = file {
            return Ok(Self::File(file.try_clone()?));
        }
        let mut bytes = Vec::new();
        input.take(most_bytes).read_to_end(&mut bytes)?;
        Ok(Self::Bytes(bytes))
    }

    pub(crate) fn into_reader(self) -> Box<dyn ReadSeek> {
        match self {
            Self::File(file) => Box::new(std::io::BufReader::new(file)),
            Self::Bytes(bytes) => Box::new(Cursor::new(bytes)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_and_a_want_of_memory_become_flaws() {
        let outcome: Result<(), Flaw> = contain("HDF5", || panic!("index out of range"));
        assert!(
            outcome
                .unwrap_err()
                .to_string()
                .contains("HDF5 file is damaged")
        );
        assert_eq!(expect_memory(u64::MAX), Err(Flaw::out_of_memory()));
    }
}
