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
        let is_plain = |byte: u8| {
            byte.is_ascii_alphanumeric() || matches!(byte, b' ' | b'.' | b'_' | b'-' | b':' | b'/')
        };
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

    fn expect(&mut self, rows: usize) {
        /// What a row of levels takes.
        const ROW_BYTES: usize = 80;
        self.bytes.reserve(ROW_BYTES * rows);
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
#[inline]
fn push_number(bytes: &mut Vec<u8>, value: f64) {
    /// Each brings the values of one decade, from 10⁷ down, to eight digits before the point.
    const SCALES: [f64; 12] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11];
    let whole = value as i64;
    if whole as f64 == value && value.abs() < 1e13 {
        if (0..10).contains(&whole) {
            return bytes.push(b'0' + whole as u8);
        } else if !(0..100_000_000).contains(&whole) {
            return bytes.extend_from_slice(itoa::Buffer::new().format(whole).as_bytes());
        }
        let digits = eight_digits(whole as u32);
        let zeros = digits.trailing_zeros() as usize / 8;
        return push_digits(bytes, digits >> (8 * zeros), 8 - zeros);
    }
    let decimals = SCALES.iter().filter(|&scale| value * scale < 1e7).count();
    let scaled = SCALES.get(decimals).map_or(f64::NAN, |scale| value * scale);
    let rounded = (scaled + 0.5) as u32;
    if !(rounded < 100_000_000 && (scaled - f64::from(rounded)).abs() < 0.499_999) {
        return bytes.extend_from_slice(significant(value, DIGITS).as_bytes());
    }
    let (digits, before) = (eight_digits(rounded), DIGITS.saturating_sub(decimals));
    let after = (DIGITS - digits.leading_zeros() as usize / 8).saturating_sub(before);
    push_digits(bytes, if before > 0 { digits } else { 0 }, before.max(1));
    if after > 0 {
        bytes.push(b'.');
        push_digits(bytes, 0, decimals.saturating_sub(DIGITS));
        push_digits(bytes, digits >> (8 * before), after);
    }
}

/// A digit in each byte, the first in the lowest. The halves of each part are divided all at once.
fn eight_digits(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

/// Writes all eight and keeps the first `count`, since a copy of a fixed length is no call.
fn push_digits(bytes: &mut Vec<u8>, digits: u64, count: usize) {
    let end = bytes.len() + count;
    bytes.extend_from_slice(&(digits | u64::from_le_bytes([b'0'; 8])).to_le_bytes());
    bytes.truncate(end);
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
    fn every_group_of_four_digits_is_split() {
        for group in 0..10_000 {
            let (number, mut bytes) = (10_000 * group + (9999 - group), Vec::new());
            push_digits(&mut bytes, eight_digits(number), 8);
            assert_eq!(bytes, format!("{number:08}").as_bytes());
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
