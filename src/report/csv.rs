//! CSV files, row by row. A plant's hold tens of millions of numbers, which set the pace.

use std::io;
use std::path::Path;

use super::sheet::Sheet;
use crate::atomic;
use crate::prose::words::significant;

const DIGITS: usize = 8;

pub(crate) struct Csv {
    /// Each field of the present row is followed by a comma.
    bytes: Vec<u8>,
    header_end: usize,
    row_start: usize,
}

impl Sheet for Csv {
    fn headed(columns: &[impl AsRef<str>]) -> Self {
        let mut csv = Self {
            bytes: Vec::new(),
            header_end: 0,
            row_start: 0,
        };
        columns.iter().for_each(|name| csv.text(name.as_ref()));
        csv.end_row();
        csv.header_end = csv.bytes.len();
        csv
    }

    fn text(&mut self, text: &str) {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b" ._-:/".contains(&byte);
        if text
            .bytes()
            .take(1)
            .all(|byte| byte.is_ascii_alphanumeric())
            && text.bytes().all(is_plain)
        {
            self.bytes.extend_from_slice(text.as_bytes());
        } else {
            let mut writer = csv::WriterBuilder::new()
                .buffer_capacity(64)
                .from_writer(&mut self.bytes);
            writer
                .write_record([inert(text)])
                .expect("memory takes any bytes");
            drop(writer);
            self.bytes.pop();
        }
        self.bytes.push(b',');
    }

    /// One that is not finite is an empty field.
    #[inline]
    fn number(&mut self, value: f64) {
        if value.is_finite() {
            push_number(&mut self.bytes, value);
        }
        self.bytes.push(b',');
    }

    fn end_row(&mut self) {
        self.bytes.pop();
        // An empty line would be no row.
        if self.bytes.len() == self.row_start {
            self.bytes.extend_from_slice(b"\"\"");
        }
        self.bytes.push(b'\n');
        self.row_start = self.bytes.len();
    }
}

impl Csv {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Writes it atomically. A file that is right already is left alone, so that whoever follows it
    /// as it grows is not cut off.
    pub(crate) fn write(&self, path: &Path) -> io::Result<()> {
        let is_as_long = (path.metadata()).is_ok_and(|file| file.len() == self.bytes.len() as u64);
        if is_as_long && std::fs::read(path).is_ok_and(|old| old == self.bytes) {
            return Ok(());
        }
        atomic::write(path, &self.bytes)
    }

    /// Adds the rows to the end of a file that has this header.
    pub(crate) fn append(&self, path: &Path) -> io::Result<()> {
        atomic::append(path, &self.bytes[self.header_end..])
    }
}

/// What [`significant`] gives, by integers wherever their rounding is beyond doubt.
fn push_number(bytes: &mut Vec<u8>, value: f64) {
    /// Each brings the values of one decade, from 10⁶ down, to eight digits before the point.
    const SCALES: [f64; 11] = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11];
    let (mut digits, size, whole) = (itoa::Buffer::new(), value.abs(), value as i64);
    if whole as f64 == value && size < 1e13 {
        return bytes.extend_from_slice(digits.format(whole).as_bytes());
    }
    let place = SCALES.iter().filter(|&scale| size * scale < 1e7).count();
    let scaled = SCALES.get(place).map_or(f64::NAN, |scale| size * scale);
    let mut rounded = (scaled + 0.5) as u32;
    if !(scaled < 1e8 && (scaled - f64::from(rounded)).abs() < 0.499_999) {
        return bytes.extend_from_slice(significant(value, DIGITS).as_bytes());
    }
    let mut decimals = place + 1;
    for (zeros, power) in [(4, 10_000), (4, 10_000), (2, 100), (1, 10)] {
        if decimals >= zeros && rounded.is_multiple_of(power) {
            (decimals, rounded) = (decimals - zeros, rounded / power);
        }
    }
    let digits = digits.format(rounded).as_bytes();
    let (before, after) = digits.split_at(digits.len().saturating_sub(decimals));
    bytes.extend((value < 0.0).then_some(b'-'));
    bytes.extend_from_slice(if before.is_empty() { b"0" } else { before });
    bytes.extend((decimals > 0).then_some(b'.'));
    bytes.resize(bytes.len() + decimals - after.len(), b'0');
    bytes.extend_from_slice(after);
}

/// Puts an apostrophe before whatever a spreadsheet would run as a formula. In many locales it
/// also starts a cell after a semicolon, a tab or a line end, whatever the quotes say.
fn inert(text: &str) -> String {
    if text.parse::<f64>().is_ok_and(f64::is_finite) {
        return text.to_owned();
    }
    let guard = |piece: &str| {
        let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{piece}", if formula { "'" } else { "" })
    };
    text.split_inclusive([';', '\t', '\r', '\n'])
        .map(guard)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Random;

    #[test]
    fn numbers_are_those_of_the_plain_way() {
        let mut random = Random::new(1);
        let edges = [
            0.0,
            0.5,
            1.0,
            9.999_999_94,
            9.999_999_95,
            9.999_999_96,
            1.000_000_05,
            1.25,
            2.423,
        ];
        for exponent in -7..16 {
            let drawn = Vec::from_iter((0..400).map(|_| random.normal()));
            let short = drawn.iter().map(|value| (1000.0 * value).round() / 1000.0);
            for value in short.chain(drawn.iter().copied()).chain(edges) {
                let (value, mut bytes) = (value * 10f64.powi(exponent), Vec::new());
                push_number(&mut bytes, value);
                assert_eq!(str::from_utf8(&bytes).unwrap(), significant(value, DIGITS));
            }
        }
    }

    #[test]
    fn a_row_of_one_empty_field_is_no_empty_line() {
        let mut csv = Csv::headed(&["a \"b\""]);
        csv.number(f64::NAN);
        csv.end_row();
        assert_eq!(csv.bytes(), b"\"a \"\"b\"\"\"\n\"\"\n");
    }
}
