//! The lines of a universal file, and the `-1` that opens and closes each data set.

use std::io::{self, BufRead, Read};

use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::Flaw;

/// The format has 80 columns. A longer line than this is read in parts, so that it cannot fill memory.
const MAX_LINE_BYTES: u64 = 4096;

pub(super) struct Lines<'a> {
    pub(super) input: &'a mut dyn BufRead,
    pub(super) number: usize,
    pub(super) text: Vec<u8>,
}

impl Lines<'_> {
    /// Moves to the next line, if there is one.
    fn advance(&mut self) -> io::Result<bool> {
        self.text.clear();
        self.number += 1;
        Ok(self
            .input
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut self.text)?
            > 0)
    }

    pub(super) fn require(&mut self) -> Result<(), Flaw> {
        if self.advance()? {
            return Ok(());
        }
        Err(Flaw::half_written("it ends inside a data set"))
    }

    pub(super) fn at_delimiter(&self) -> bool {
        self.text
            .strip_prefix("\u{feff}".as_bytes())
            .unwrap_or(&self.text)
            .trim_ascii()
            == b"-1"
    }

    /// The fields of the line that opens the next data set.
    pub(super) fn next_data_set(&mut self) -> Result<Option<Vec<String>>, Flaw> {
        while self.advance()? {
            if self.at_delimiter() {
                self.require()?;
                return Ok(Some(
                    decode(&self.text)
                        .split_whitespace()
                        .map(str::to_lowercase)
                        .collect(),
                ));
            }
        }
        Ok(None)
    }

    pub(super) fn skip_data_set(&mut self) -> Result<(), Flaw> {
        self.require()?;
        while !self.at_delimiter() {
            self.require()?;
        }
        Ok(())
    }
}
