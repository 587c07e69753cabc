//! A sliding window over a text file, in an encoding that keeps ASCII as it is.

use std::io::{self, Read};

use super::split::{is_line_end, line_end_bytes};
use crate::vocabulary::encoding::{ENCODING_BYTES, as_utf8};
use crate::vocabulary::error::Flaw;

/// Small enough to stay in the processor's second-level cache.
const WINDOW_BYTES: usize = 192 << 10;
/// The window always shows this much, so a line may be this long.
pub(crate) const MAX_LINE_BYTES: usize = 32 << 10;
/// The first bytes, which tell text from other data.
const PROBE_BYTES: usize = 512;
/// Random bytes have a control character in every nine. Text has fewer than one in this many.
const BYTES_A_CONTROL: usize = 14;

pub(crate) struct Source<'a> {
    input: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    exhausted: bool,
}

impl<'a> Source<'a> {
    pub(crate) fn new(input: &'a mut dyn Read) -> Result<Self, Flaw> {
        let mut source = Self {
            input: as_utf8(input)?,
            buffer: vec![0; WINDOW_BYTES],
            start: 0,
            end: 0,
            exhausted: false,
        };
        source.refill()?;
        refuse_binary(&source.window()[..source.end.min(PROBE_BYTES)])?;
        Ok(source)
    }

    pub(crate) fn window(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Whether the window reaches the end of the file.
    pub(crate) fn is_last(&self) -> bool {
        self.exhausted
    }

    pub(crate) fn consume(&mut self, bytes: usize) {
        self.start += bytes;
    }

    /// Moves the next line to `line`, and returns whether it has a line end. `None` at the end.
    pub(crate) fn next_line(
        &mut self,
        line: &mut Vec<u8>,
        most_bytes: usize,
    ) -> Result<Option<bool>, Flaw> {
        line.clear();
        loop {
            self.refill()?;
            let window = self.window();
            let end = window.iter().position(|&byte| is_line_end(byte));
            let text = &window[..end.unwrap_or(window.len())];
            if line.len() + text.len() > most_bytes {
                return Err(Flaw::new(format!(
                    "a line is longer than {most_bytes} bytes; save one sample a row"
                )));
            }
            line.try_reserve(text.len())
                .map_err(|_| Flaw::out_of_memory())?;
            line.extend_from_slice(text);
            self.consume(text.len());
            self.refill()?;
            if end.is_some() {
                self.consume(line_end_bytes(self.window()));
                return Ok(Some(true));
            } else if self.window().is_empty() {
                return Ok((!line.is_empty()).then_some(false));
            }
        }
    }

    pub(crate) fn refill(&mut self) -> io::Result<()> {
        if self.exhausted || self.end - self.start >= MAX_LINE_BYTES {
            return Ok(());
        }
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        while !self.exhausted && self.end < self.buffer.len() {
            match self.input.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.refill()?;
        let count = self.window().read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

fn refuse_binary(head: &[u8]) -> Result<(), Flaw> {
    if !head.is_empty() && head.iter().all(|&byte| byte == 0) {
        return Err(Flaw::half_written("it starts with zero bytes"));
    }
    let controls = head
        .iter()
        .filter(|&&byte| byte < 32 && !byte.is_ascii_whitespace());
    if controls.count() * BYTES_A_CONTROL > head.len().max(ENCODING_BYTES) {
        return Err(Flaw::new(
            "this is not delimited text, JSON, WAV, MAT, UFF, NumPy, TDMS, HDF5 or .xlsx; export it as one of those",
        ));
    }
    Ok(())
}
