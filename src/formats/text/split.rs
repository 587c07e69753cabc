//! Lines into fields. Unlike a CSV reader, this also splits at runs of spaces, allows spaces
//! before a quote, and can start anywhere in a window.

use std::ops::Range;

/// As a separator, a space stands for any run of spaces and tabs.
pub(crate) const SPACES: u8 = b' ';
/// A quote that is not closed within this many bytes is an ordinary character.
const MAX_QUOTED_BYTES: usize = 2048;
const ONES: u64 = u64::from_le_bytes([1; 8]);
const SHEET_ERRORS: [&str; 6] = ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?"];

/// How far a record reaches.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// With the line end.
    pub(crate) bytes: usize,
    /// More than one if a quoted field holds a line break.
    pub(crate) lines: usize,
    pub(crate) has_line_end: bool,
}

/// Splits the record that `text` starts with into `fields`, without padding and outer quotes.
pub(crate) fn split(text: &[u8], separator: u8, fields: &mut Vec<Range<usize>>) -> Reach {
    let is_padding = |byte: u8| byte == b' ' || byte == b'\t' && separator != b'\t';
    let after_padding = |at: usize| {
        at + text[at..]
            .iter()
            .take_while(|&&byte| is_padding(byte))
            .count()
    };
    let tab = if separator == SPACES {
        b'\t'
    } else {
        separator
    };
    let ends = [separator, tab, b'\n', b'\r'].map(|end| ONES * u64::from(end));
    fields.clear();
    let (mut at, mut lines) = (0, 1);
    loop {
        at = after_padding(at);
        if separator == SPACES && text.get(at).is_none_or(|&byte| is_line_end(byte)) {
            break;
        }
        let closed = closing_quote(text, at).filter(|&quote| {
            let next = if separator == SPACES {
                quote + 1
            } else {
                after_padding(quote + 1)
            };
            length_before(&text[next..], ends) == 0
        });
        let field;
        if let Some(quote) = closed {
            field = at + 1..quote;
            lines += text[field.clone()]
                .iter()
                .filter(|&&byte| byte == b'\n')
                .count();
            at = after_padding(quote + 1);
        } else {
            field = at..at + length_before(&text[at..], ends);
            at = field.end;
        }
        let start = field.end - text[field.clone()].trim_ascii_start().len();
        fields.push(start..start + text[field].trim_ascii().len());
        if separator != SPACES {
            if text.get(at) != Some(&separator) {
                break;
            }
            at += 1;
        }
    }
    let line_end = line_end_bytes(&text[at..]);
    Reach {
        bytes: at + line_end,
        lines,
        has_line_end: line_end > 0,
    }
}

/// How many bytes come before any of `ends`, each of which fills a word. Fields are too short for
/// `memchr` to pay, so this looks at eight bytes at a time.
#[inline(always)]
fn length_before(text: &[u8], ends: [u64; 4]) -> usize {
    let (words, rest) = text.as_chunks();
    for (count, word) in words.iter().enumerate() {
        // The lowest byte of `difference` that is zero is the lowest to get its high bit set.
        let marks = ends.iter().fold(0, |marks, &end| {
            let difference = u64::from_le_bytes(*word) ^ end;
            marks | (difference.wrapping_sub(ONES) & !difference & (ONES << 7))
        });
        if marks != 0 {
            return 8 * count + marks.trailing_zeros() as usize / 8;
        }
    }
    8 * words.len()
        + rest
            .iter()
            .take_while(|&&byte| !ends.contains(&(ONES * u64::from(byte))))
            .count()
}

pub(crate) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The length of the line end that `text` starts with. CR CR LF is what Python's `csv` module
/// writes to a file opened in text mode on Windows.
pub(crate) fn line_end_bytes(text: &[u8]) -> usize {
    match text {
        [b'\r', b'\r', b'\n', ..] => 3,
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

fn closing_quote(text: &[u8], opening: usize) -> Option<usize> {
    if text.get(opening) != Some(&b'"') {
        return None;
    }
    let text = &text[..text.len().min(opening + MAX_QUOTED_BYTES)];
    let mut at = opening + 1;
    loop {
        at += memchr::memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// One record of the first block of a file.
pub(crate) struct Record<'a> {
    /// From 1.
    pub(crate) line: usize,
    pub(crate) offset: usize,
    pub(crate) text: &'a [u8],
    pub(crate) fields: Vec<&'a [u8]>,
}

/// The records of `text` that have something in them.
pub(crate) fn records(text: &[u8], separator: u8) -> impl Iterator<Item = Record<'_>> {
    let (mut offset, mut line, mut ranges) = (0, 1, Vec::new());
    let all = std::iter::from_fn(move || {
        let rest = text.get(offset..).filter(|rest| !rest.is_empty())?;
        let reach = split(rest, separator, &mut ranges);
        let record = Record {
            line,
            offset,
            text: rest[..reach.bytes].trim_ascii(),
            fields: ranges.iter().map(|range| &rest[range.clone()]).collect(),
        };
        offset += reach.bytes;
        line += reach.lines;
        Some(record)
    });
    all.filter(|record| record.fields.iter().any(|field| !field.is_empty()))
}

/// Whether a line starts with `#`, `%` or `//`, other than as a spreadsheet's `#N/A` does.
pub(crate) fn is_comment(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    let marked = line.starts_with(b"#") || line.starts_with(b"%") || line.starts_with(b"//");
    marked && !starts_with_sheet_error(line)
}

pub(crate) fn starts_with_sheet_error(text: &[u8]) -> bool {
    text.first() == Some(&b'#')
        && (SHEET_ERRORS.iter()).any(|error| text.starts_with(error.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_ends_at_its_first_separator_whatever_lies_beside_it() {
        let ends = [b',', b',', b'\n', b'\r'];
        for other in 0..=u8::MAX {
            for place in 0..20 {
                let mut text = [other; 20];
                text[place] = b',';
                let plain = text.iter().position(|byte| ends.contains(byte));
                let words = ends.map(|end| ONES * u64::from(end));
                assert_eq!(Some(length_before(&text, words)), plain);
            }
        }
    }
}
