//! The text that Octave's `save` writes by default: each variable behind lines such as `# name: x`.

use std::io::{BufRead, Read};

use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::{Flaw, quoted};
use crate::waveforms::array::Shape;
use crate::waveforms::variables::{MAX_TEXT_BYTES, Variables, child, is_too_deep, numbered};

/// More than any number takes, so that text without spaces cannot fill memory.
const MAX_NUMBER_BYTES: usize = 64;
/// Without this share of a step, rounding could cost a range its last element.
const RANGE_SLACK: f64 = 1e-6;

pub(super) fn has_header(head: &[u8]) -> bool {
    if !head.starts_with(b"# ") {
        return false;
    }
    let text = String::from_utf8_lossy(head);
    let mut lines = text
        .lines()
        .skip_while(|line| line.starts_with("# Created by") || line.is_empty());
    lines
        .next()
        .is_some_and(|line| line.starts_with("# name: "))
        && lines
            .next()
            .is_some_and(|line| line.starts_with("# type: "))
        && (text.starts_with("# Created by")
            || text.contains("matrix\n")
            || text.contains("scalar\n"))
}

pub(super) fn read(input: &mut dyn BufRead, found: &mut Variables) -> Result<(), Flaw> {
    let mut text = Text { input, line: 1 };
    while let Some(name) = text.seek("name")? {
        text.variable(&[name], found)
            .map_err(|flaw| flaw.or_line(text.line))?;
    }
    Ok(())
}

struct Text<'a> {
    input: &'a mut dyn BufRead,
    line: usize,
}

fn ends_early() -> Flaw {
    Flaw::half_written("it ends inside a variable")
}

impl Text<'_> {
    /// The start of the next line. The rest of a long one is passed over.
    fn next_line(&mut self) -> Result<Option<String>, Flaw> {
        let mut line = Vec::new();
        self.input
            .take(MAX_TEXT_BYTES as u64)
            .read_until(b'\n', &mut line)?;
        if line.is_empty() {
            return Ok(None);
        }
        if !line.ends_with(b"\n") && self.input.skip_until(b'\n')? == 0 {
            return Err(ends_early());
        }
        self.line += 1;
        Ok(Some(decode(&line).trim().to_owned()))
    }

    /// The key and the value of the next line that has them.
    fn keyword(&mut self) -> Result<Option<(String, String)>, Flaw> {
        while let Some(line) = self.next_line()? {
            if let Some((key, value)) = line
                .strip_prefix("# ")
                .and_then(|rest| rest.split_once(':'))
            {
                return Ok(Some((key.to_owned(), value.trim().to_owned())));
            }
        }
        Ok(None)
    }

    fn seek(&mut self, wanted: &str) -> Result<Option<String>, Flaw> {
        while let Some((key, value)) = self.keyword()? {
            if key == wanted {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }

    fn size(&mut self, key: &str) -> Result<usize, Flaw> {
        size(&self.seek(key)?.ok_or_else(ends_early)?)
    }

    /// The sides of an array, beginning with the one whose index changes fastest in the text.
    fn sides(&mut self) -> Result<Vec<usize>, Flaw> {
        match self.keyword()?.ok_or_else(ends_early)? {
            (key, rows) if key == "rows" => Ok(vec![self.size("columns")?, size(&rows)?]),
            _ => self
                .next_line()?
                .ok_or_else(ends_early)?
                .split_whitespace()
                .map(size)
                .collect(),
        }
    }

    fn numbers(&mut self, count: usize) -> Result<Vec<f64>, Flaw> {
        let (mut numbers, mut word) = (Vec::with_capacity(count), Vec::new());
        while numbers.len() < count {
            let byte = *self.input.fill_buf()?.first().ok_or_else(ends_early)?;
            self.input.consume(1);
            if !byte.is_ascii_whitespace() && word.len() < MAX_NUMBER_BYTES {
                word.push(byte);
            } else if !word.is_empty() {
                let number = fast_float2::parse(&word)
                    .ok()
                    .or((word == b"NA").then_some(f64::NAN));
                numbers.push(number.ok_or_else(|| {
                    Flaw::new(format!(
                        "{} is not a number; save the file again",
                        quoted(&decode(&word))
                    ))
                })?);
                word.clear();
            }
            self.line += usize::from(byte == b'\n');
        }
        Ok(numbers)
    }

    /// Reads what follows a variable's name. Of a type that holds no samples it reads nothing.
    fn variable(&mut self, path: &[String], found: &mut Variables) -> Result<(), Flaw> {
        found.count_entry()?;
        if is_too_deep(path) {
            return Err(Flaw::damaged("Octave", "its structs lie too deep"));
        }
        let kind = self.seek("type")?.ok_or_else(ends_early)?;
        let words: Vec<&str> = kind.split(' ').filter(|word| *word != "global").collect();
        match words[..] {
            [
                ..,
                "complex" | "bool" | "sparse" | "diagonal" | "permutation" | "null",
                _,
            ] => {}
            [.., "scalar"] => found.number(path, self.numbers(1)?[0]),
            [.., "matrix"] => {
                if let Some(shape) =
                    Shape::new(self.sides()?.into_iter()).filter(|shape| shape.count() > 0)
                {
                    found.array(path, shape, &mut |count| self.numbers(count))?;
                }
            }
            ["range" | "double_range"] => self.range(path, found)?,
            ["string" | "sq_string"] => {
                let keyword = self.keyword()?;
                if keyword.is_some_and(|(key, count)| key == "elements" && count == "1") {
                    self.size("length")?;
                    found.text(path, &self.next_line()?.ok_or_else(ends_early)?);
                }
            }
            [.., "struct"] => {
                for _ in 0..self.size("length")? {
                    let name = self.seek("name")?.ok_or_else(ends_early)?;
                    self.variable(&child(path, &name), found)?;
                }
            }
            ["cell"] => {
                for index in 0..self.sides()?.into_iter().fold(1, usize::saturating_mul) {
                    self.variable(&numbered(path, index), found)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// `t = 0:1/fs:1` is saved as its base, its limit and its increment.
    fn range(&mut self, path: &[String], found: &mut Variables) -> Result<(), Flaw> {
        self.next_line()?;
        let bounds = self.numbers(3)?;
        let (base, increment) = (bounds[0], bounds[2]);
        let length = (((bounds[1] - base) / increment + RANGE_SLACK).floor() + 1.0) as usize;
        let mut values = (0..length).map(|index| base + index as f64 * increment);
        match Shape::new([length].into_iter()).filter(|_| length > 0 && increment != 0.0) {
            Some(shape) => found.array(path, shape, &mut |count| {
                Ok(values.by_ref().take(count).collect())
            }),
            None => Ok(()),
        }
    }
}

fn size(text: &str) -> Result<usize, Flaw> {
    text.parse()
        .map_err(|_| Flaw::damaged("Octave", format!("{} is no size", quoted(text))))
}
