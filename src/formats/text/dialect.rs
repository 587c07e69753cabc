//! Which separator and decimal marks a file uses, and what its columns hold.

use super::cell::{Cell, Mark, is_number, resembles_number};
use super::split;
use super::split::{SPACES, is_comment, is_line_end};
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::{Flaw, quoted};

/// How many rows are looked at, at each end of the first block.
pub(crate) const PROBE_ROWS: usize = 24;
/// How many lines may settle what a comma between integers means.
const COMMA_PROBE_ROWS: usize = 400;
/// How far back a footer is looked for. A line end of two bytes counts twice.
const MOST_FOOTER_LINES: usize = 400;
/// Keeps each line whole, for a single column with decimal commas.
const NO_SEPARATOR: u8 = b';';
/// What a row counts for at least if a tab, a semicolon or a bar splits it, since no value holds those.
const LEAST_SCORE: f64 = 0.9;
/// What a row counts for at most if spaces split it, so that another separator wins a tie.
const SPACES_SCORE: f64 = 0.8;
/// So many votes on a column's decimal mark outweigh one mistyped cell.
const VOTES: usize = 3;

pub(crate) type Fields<'a> = Vec<&'a [u8]>;

/// The separator, and rows of the usual width from the end of `text`, where no header is.
pub(crate) fn detect(text: &[u8]) -> Result<(u8, Vec<Fields<'_>>), Flaw> {
    let text = without_footer(text);
    let lines: Vec<&[u8]> = lines_with_digits(text).take(PROBE_ROWS).collect();
    let mut best = (0.0, b',', Vec::new());
    for separator in [b'\t', b';', b'|', b',', SPACES] {
        if separator != SPACES && !lines.iter().any(|line| line.contains(&separator)) {
            continue;
        }
        let rows = usual_rows(&lines, separator);
        let score = score(&rows, separator);
        if score > best.0 {
            best = (score, separator, rows);
        }
        // Every line is all values, so no later separator can do better.
        if score >= lines.len() as f64 {
            break;
        }
    }
    let (_, mut separator, mut rows) = best;
    if rows.is_empty() {
        return Err(Flaw::new(
            "the file holds no rows of numbers; export the values as columns, with no units in the cells",
        ));
    }
    if separator == b',' && commas_are_decimal(text, rows[0].len())? {
        separator = NO_SEPARATOR;
    } else if separator == SPACES && rows[0].len() == 1 {
        // A single column, whose name may hold spaces.
        separator = NO_SEPARATOR;
    }
    if separator == NO_SEPARATOR {
        rows = usual_rows(&lines, separator);
    }
    Ok((separator, rows))
}

/// `text` without its last lines if they open with words, while many before them do not.
fn without_footer(text: &[u8]) -> &[u8] {
    let is_worded = |line: &[u8]| {
        line.iter()
            .find(|byte| !b" \"".contains(byte))
            .is_some_and(u8::is_ascii_alphabetic)
    };
    let lines = text.rsplit(|&byte| is_line_end(byte));
    let footer = lines
        .take(MOST_FOOTER_LINES)
        .take_while(|line| is_worded(line) || !line.iter().any(u8::is_ascii_digit));
    let body = &text[..text
        .len()
        .saturating_sub(footer.map(|line| line.len() + 1).sum())];
    let rows = lines_with_digits(body)
        .take(2 * PROBE_ROWS)
        .take_while(|line| !is_worded(line));
    if rows.count() == 2 * PROBE_ROWS {
        body
    } else {
        text
    }
}

/// From the last line to the first.
fn lines_with_digits(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    (text.rsplit(|&byte| is_line_end(byte)))
        .filter(|line| line.iter().any(u8::is_ascii_digit) && !is_comment(line))
}

/// The lines that hold a value and split into the commonest number of fields.
fn usual_rows<'a>(lines: &[&'a [u8]], separator: u8) -> Vec<Fields<'a>> {
    let mut rows: Vec<Fields> = (lines.iter())
        .filter_map(|line| Some(split::records(line, separator).next()?.fields))
        .filter(|row| {
            row.iter()
                .any(|field| Cell::parse(field, Mark::Either).is_value())
        })
        .collect();
    let widths: Vec<usize> = rows.iter().map(Vec::len).collect();
    let count = |width: usize| widths.iter().filter(|&&other| other == width).count();
    let usual = widths
        .iter()
        .copied()
        .max_by_key(|&width| (count(width), width));
    rows.retain(|row| Some(row.len()) == usual);
    rows
}

/// Each row counts for more, the larger the share of its fields that are values. Spaces also
/// occur inside dates and notes, and commas inside numbers, so they must fit better to win.
fn score(rows: &[Fields], separator: u8) -> f64 {
    // A comma beside a word is no part of a number.
    let is_apart = |pair: &[&[u8]]| {
        pair[0].last().is_some_and(u8::is_ascii_alphabetic)
            || pair[1].first().is_some_and(u8::is_ascii_alphabetic)
    };
    let least = |row: &Fields| match separator {
        b',' if row.len() > 2 && row.windows(2).any(is_apart) => SPACES_SCORE,
        SPACES | b',' => 0.0,
        _ => LEAST_SCORE,
    };
    let share = |row: &Fields| {
        let texts = row
            .iter()
            .filter(|field| Cell::parse(field, Mark::Either) == Cell::Text);
        1.0 - texts.count() as f64 / row.len() as f64
    };
    let split_rows = rows
        .iter()
        .filter(|row| row.len() > 1 || separator == SPACES);
    let doubt = if separator == SPACES {
        SPACES_SCORE
    } else {
        1.0
    };
    doubt
        * split_rows
            .map(|row| least(row) + (1.0 - least(row)) * share(row))
            .sum::<f64>()
}

/// Whether lines such as `-0,049` are one column and not two columns of integers. Only a fraction
/// starts with a zero, and only a number of its own with a minus.
fn commas_are_decimal(text: &[u8], width: usize) -> Result<bool, Flaw> {
    let unsigned = |field: &[u8]| !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    let (mut pairs, mut padded, mut single_digits) = (0, 0, true);
    let numeric = |line: &&[u8]| {
        !line
            .iter()
            .any(|byte| byte.is_ascii_alphabetic() && !b"eE".contains(byte))
    };
    for line in lines_with_digits(text)
        .take(COMMA_PROBE_ROWS)
        .filter(numeric)
    {
        let fields: Vec<&[u8]> = line.trim_ascii().split(|&byte| byte == b',').collect();
        for [whole, fraction] in fields.as_chunks().0 {
            let digits = fraction
                .split(|byte| b"eE".contains(byte))
                .next()
                .unwrap_or(fraction);
            if !unsigned(whole.strip_prefix(b"-").unwrap_or(whole)) || !unsigned(digits) {
                return Ok(false);
            }
            pairs += 1;
            padded += usize::from(digits.len() > 1 && digits[0] == b'0' || *whole == b"-0");
            single_digits &= fraction.len() == 1;
        }
    }
    let named_apart = || {
        split::records(text, b',').next().is_some_and(|first| {
            first.fields.len() == width
                && (first.fields.iter()).all(|field| Cell::parse(field, Mark::Either) == Cell::Text)
        })
    };
    if width % 2 == 1 || padded == 0 && !(single_digits && pairs > PROBE_ROWS) || named_apart() {
        Ok(false)
    } else if width == 2 && padded > 0 {
        Ok(true)
    } else {
        Err(Flaw::new(format!(
            "in lines such as {} a comma may be a decimal mark or a separator; save the file with decimal points or with semicolons between the columns, or name each column",
            quoted(&decode(lines_with_digits(text).next().unwrap_or_default()))
        )))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Content {
    Numbers,
    Stamps,
    Text,
    Nothing,
}

impl Content {
    pub(crate) fn has_values(self) -> bool {
        matches!(self, Content::Numbers | Content::Stamps)
    }
}

/// What most of the `rows` hold in each of `width` columns.
pub(crate) fn contents(rows: &[Fields], width: usize) -> Vec<Content> {
    let content = |column: usize| {
        let (mut numbers, mut stamps, mut texts, mut named_gaps) = (0, 0, 0, 0);
        for field in column_of(rows, column) {
            match Cell::parse(field, Mark::Either) {
                Cell::Number(_) => numbers += 1,
                Cell::Stamp(_) => stamps += 1,
                Cell::Text if resembles_number(field) => numbers += 1,
                Cell::Text => texts += 1,
                Cell::Gap => named_gaps += usize::from(field.eq_ignore_ascii_case(b"nan")),
            }
        }
        match numbers.max(stamps).max(texts) {
            0 if named_gaps == 0 => Content::Nothing,
            most if most == numbers => Content::Numbers,
            most if most == stamps => Content::Stamps,
            _ => Content::Text,
        }
    };
    (0..width).map(content).collect()
}

pub(crate) fn column_of<'a>(rows: &[Fields<'a>], column: usize) -> impl Iterator<Item = &'a [u8]> {
    rows.iter().filter_map(move |row| row.get(column).copied())
}

/// The decimal mark of each column. `1,234` and `1.234` can be read either way: such a column
/// follows the others, and where they say nothing a point is decimal and a comma earns a warning.
pub(crate) fn marks(
    rows: &[Fields],
    width: usize,
    separator: u8,
    warnings: &mut Vec<String>,
) -> Result<Vec<Mark>, Flaw> {
    let proven: Vec<Option<Mark>> = (0..width)
        .map(|column| {
            let votes: Vec<Mark> = column_of(rows, column)
                .filter_map(proves)
                .take(VOTES)
                .collect();
            let commas = votes.iter().filter(|&&mark| mark == Mark::Comma).count();
            (!votes.is_empty()).then_some(if 2 * commas > votes.len() {
                Mark::Comma
            } else {
                Mark::Point
            })
        })
        .collect();
    let of_file = proven.iter().flatten().next().copied();
    let mark = |column: usize| {
        if let Some(mark) = proven[column] {
            return Ok(mark);
        }
        let numbers = || column_of(rows, column).filter(|field| is_number(field, Mark::Either));
        let Some(example) = numbers().find(|field| field.contains(&b',') || field.contains(&b'.'))
        else {
            return Ok(Mark::Either);
        };
        let written = if example.contains(&b',') {
            Mark::Comma
        } else {
            Mark::Point
        };
        let usual = written == Mark::Point || separator == b';';
        let mark = of_file.unwrap_or(written);
        let example = quoted(&decode(example));
        if mark != written {
            warnings.push(format!("in column {}, {example} is read as thousands, since the other columns have the other decimal mark", column + 1));
        } else if of_file.is_none() && !usual {
            if numbers().any(|field| !field.contains(&b',')) {
                return Err(Flaw::new(format!(
                    "in column {}, the comma in {example} may be a decimal mark or group thousands; save the numbers with decimal points and no grouping",
                    column + 1
                )));
            }
            warnings.push(format!(
                "in column {}, the comma in {example} is read as a decimal mark",
                column + 1
            ));
        }
        Ok(mark)
    };
    (0..width).map(mark).collect()
}

/// The only decimal mark with which `field` is a number, if there is just one.
fn proves(field: &[u8]) -> Option<Mark> {
    match (is_number(field, Mark::Point), is_number(field, Mark::Comma)) {
        (true, false) => Some(Mark::Point),
        (false, true) => Some(Mark::Comma),
        _ => None,
    }
}
