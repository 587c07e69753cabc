//! What one field holds.

use super::split::starts_with_sheet_error;
use crate::vocabulary::encoding::decode;
use crate::vocabulary::label::is_unit;
use crate::vocabulary::stamp::Stamp;

const GAPS: [&str; 11] = [
    "", "nan", "-nan", "na", "n/a", "<na>", "null", "none", "-", "--", "?",
];
/// What historians write where they have no reading, without case and punctuation.
const STATUSES: [&str; 35] = [
    "bad",
    "badinput",
    "baddata",
    "badquality",
    "badvalue",
    "badtotal",
    "calcfailed",
    "calcoff",
    "commfail",
    "commfailure",
    "configure",
    "failed",
    "intfshut",
    "invalid",
    "invaliddata",
    "iotimeout",
    "missing",
    "nodata",
    "noresult",
    "nosample",
    "notconnect",
    "notconnected",
    "offline",
    "outofserv",
    "outofservice",
    "overrange",
    "ptcreated",
    "scanoff",
    "scantimeout",
    "shutdown",
    "timeout",
    "unavailable",
    "undefined",
    "underrange",
    "unknown",
];
/// Characters that may group thousands, beside the point or the comma.
const GROUPING: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// The decimal mark of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Point,
    Comma,
    /// No fraction has been seen yet.
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    /// A finite number.
    Number(f64),
    Stamp(Stamp),
    /// Empty, or a word for a missing value.
    Gap,
    Text,
}

impl Cell {
    pub(crate) fn parse(field: &[u8], mark: Mark) -> Self {
        let plain = fast_float2::parse::<f64, _>(field)
            .ok()
            .filter(|_| mark != Mark::Comma || !field.contains(&b'.'));
        if let Some(number) = plain
            .or_else(|| local_number(field, mark))
            .filter(|number| number.is_finite())
        {
            return Cell::Number(number);
        }
        if GAPS
            .iter()
            .any(|gap| field.eq_ignore_ascii_case(gap.as_bytes()))
            || starts_with_sheet_error(field)
        {
            return Cell::Gap;
        }
        match Stamp::parse(field) {
            Some(stamp) => Cell::Stamp(stamp),
            None if is_status(field) => Cell::Gap,
            None => Cell::Text,
        }
    }

    pub(crate) fn number(self) -> Option<f64> {
        match self {
            Cell::Number(number) => Some(number),
            _ => None,
        }
    }

    pub(crate) fn stamp(self) -> Option<Stamp> {
        match self {
            Cell::Stamp(stamp) => Some(stamp),
            _ => None,
        }
    }

    pub(crate) fn is_value(self) -> bool {
        matches!(self, Cell::Number(_) | Cell::Stamp(_))
    }
}

/// Whether a field is a historian's status, by name or as `[-11059] No Good Data`.
fn is_status(field: &[u8]) -> bool {
    if !field.first().is_some_and(u8::is_ascii_alphabetic) {
        return field.starts_with(b"[-") && field.contains(&b']') && !field.ends_with(b"]");
    }
    let (mut bare, mut length) = ([0; 16], 0);
    for byte in field.iter().filter(|byte| byte.is_ascii_alphanumeric()) {
        let Some(place) = bare.get_mut(length).filter(|_| !byte.is_ascii_digit()) else {
            return false;
        };
        (*place, length) = (byte.to_ascii_lowercase(), length + 1);
    }
    STATUSES
        .iter()
        .any(|status| status.as_bytes() == &bare[..length])
}

pub(crate) fn is_number(field: &[u8], mark: Mark) -> bool {
    matches!(Cell::parse(field, mark), Cell::Number(_))
}

pub(crate) fn is_infinity(field: &[u8]) -> bool {
    fast_float2::parse::<f64, _>(field).is_ok_and(f64::is_infinite)
}

/// A number with a decimal comma, grouped thousands or a typographic minus.
fn local_number(field: &[u8], mark: Mark) -> Option<f64> {
    if !field.last()?.is_ascii_digit()
        || field[0].is_ascii_alphabetic()
        || field.iter().any(|byte| b":\t;".contains(byte))
    {
        return None;
    }
    let (decimal, grouping) = match mark {
        Mark::Point => ('.', ','),
        Mark::Comma => (',', '.'),
        Mark::Either => {
            return local_number(field, Mark::Comma)
                .filter(|_| !field.contains(&b'.') || field.contains(&b','))
                .or_else(|| local_number(field, Mark::Point));
        }
    };
    let text = decode(field);
    let unsigned = text.strip_prefix(['-', '−', '–']);
    let body = unsigned.unwrap_or_else(|| text.strip_prefix('+').unwrap_or(&text));
    let (whole, rest) = body.split_at(body.find([decimal, 'e', 'E']).unwrap_or(body.len()));
    let mut groups = whole.split(|c| c == grouping || GROUPING.contains(&c));
    let mut plain = String::from(groups.next()?);
    let may_lead = (1..=3).contains(&plain.len()) && !plain.starts_with('0');
    for group in groups {
        if !may_lead || group.len() != 3 {
            return None;
        }
        plain.push_str(group);
    }
    if !plain.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    plain.extend(rest.chars().map(|c| if c == decimal { '.' } else { c }));
    let size: f64 = fast_float2::parse(&plain).ok()?;
    Some(if unsigned.is_some() { -size } else { size })
}

/// Whether text that is no number was meant as one, as `(1.5)`, `1.5-` and `1.5 g` are.
pub(crate) fn resembles_number(field: &[u8]) -> bool {
    let text = decode(field);
    let (figures, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    figures.contains(char::is_numeric) && (unit.is_empty() || is_unit(unit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_follow_the_decimal_mark() {
        for (text, mark, number) in [
            ("-1,5e-3", Mark::Comma, Some(-0.0015)),
            ("1.234,5", Mark::Comma, Some(1234.5)),
            ("1,234.5", Mark::Point, Some(1234.5)),
            ("−1\u{a0}234,5", Mark::Either, Some(-1234.5)),
            ("1.234", Mark::Either, Some(1.234)),
            ("0.234", Mark::Comma, None),
            ("1,5", Mark::Point, None),
            ("1 2", Mark::Either, None),
            ("--5", Mark::Either, None),
            ("inf", Mark::Point, None),
        ] {
            let expected = number.map_or(Cell::Text, Cell::Number);
            assert_eq!(Cell::parse(text.as_bytes(), mark), expected, "{text}");
        }
    }
}
