//! Turns a file into tab-separated numbers as it is read. Each line stays one line, so that
//! messages still point at the right one.

use std::io::{self, Cursor, Read};

use crate::formats::text::source::Source;
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::facts::Facts;
use crate::vocabulary::label::Label;

/// What a file's own layout tells about the table that it becomes.
#[derive(Default)]
pub(super) struct Known {
    pub(super) labels: Vec<Label>,
    pub(super) facts: Option<Facts>,
    pub(super) warnings: Vec<String>,
    pub(super) timed_on_arrival: bool,
}

pub(super) trait Rewrite {
    /// Appends what stands for `line`, without a line end. A comment stands for no values.
    fn line(&mut self, line: &str, is_ended: bool, table: &mut String) -> Result<(), Flaw>;
}

pub(super) struct Rewritten<'a> {
    source: Source<'a>,
    rewrite: Box<dyn Rewrite>,
    lines: usize,
    bytes: Vec<u8>,
    ready: Cursor<String>,
}

impl<'a> Rewritten<'a> {
    pub(super) fn new(source: Source<'a>, rewrite: Box<dyn Rewrite>) -> Self {
        Self {
            source,
            rewrite,
            lines: 0,
            bytes: Vec::new(),
            ready: Cursor::default(),
        }
    }

    /// Rewrites the next line, and returns whether there was one.
    fn advance(&mut self) -> Result<bool, Flaw> {
        self.lines += 1;
        let Some(is_ended) = self
            .source
            .next_line(
                &mut self.bytes,
                crate::formats::text::source::MAX_LINE_BYTES,
            )
            .map_err(|flaw| flaw.or_line(self.lines))?
        else {
            return Ok(false);
        };
        self.ready.set_position(0);
        let table = self.ready.get_mut();
        table.clear();
        self.rewrite
            .line(&decode(&self.bytes), is_ended, table)
            .map_err(|flaw| flaw.or_line(self.lines))?;
        table.extend(is_ended.then_some('\n'));
        Ok(true)
    }
}

impl Read for Rewritten<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(buffer)?;
            if count > 0 || !self.advance().map_err(io::Error::other)? {
                return Ok(count);
            }
        }
    }
}
