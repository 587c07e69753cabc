//! Where a table's values start, and what the first block says about the rest.

use super::cell::{Cell, Mark, is_infinity, resembles_number};
use super::dialect;
use super::dialect::{Content, Fields, PROBE_ROWS, column_of};
use super::legend;
use super::names::{labels, stack};
use super::split;
use super::split::{Record, is_comment, is_line_end};
use crate::vocabulary::encoding::{code_page_warning, decode};
use crate::vocabulary::error::Flaw;
use crate::vocabulary::facts::Facts;
use crate::vocabulary::label::Label;

/// Values start with so many rows running: a lone one may be a count or a date in the preamble.
const OPENING_ROWS: usize = 3;

/// What a file is read as.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// Evenly spaced samples that a machine wrote: a short row or a second header is damage.
    Recording,
    /// Readings that a person may have typed or appended.
    Table,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) label: Label,
    pub(crate) content: Content,
    pub(crate) mark: Mark,
}

/// All that the first block of a file says about the rest.
pub(crate) struct Header {
    pub(crate) separator: u8,
    pub(crate) columns: Vec<Column>,
    /// The bytes and lines before the first row of values.
    pub(crate) bytes: usize,
    pub(crate) lines: usize,
    /// The line that names the columns, as written.
    pub(crate) names_line: Vec<u8>,
    /// What the lines above the values state.
    pub(crate) facts: Facts,
    /// The first rows' cells.
    pub(crate) first_rows: Vec<Vec<Cell>>,
    pub(crate) mean_row_bytes: f64,
    /// How many characters follow the decimal mark in the last column, if that never varies.
    pub(crate) fraction_length: Option<usize>,
    pub(crate) warnings: Vec<String>,
}

impl Header {
    /// `block` is the start of a file, or all of it if `is_last`.
    pub(crate) fn read(block: &[u8], is_last: bool, purpose: Purpose) -> Result<Self, Flaw> {
        let whole_lines = block
            .iter()
            .rposition(|&byte| is_line_end(byte))
            .filter(|_| !is_last);
        let text = whole_lines.map_or(block, |end| &block[..=end]);
        let (separator, last_rows) = dialect::detect(text)?;
        let width = last_rows.first().map_or(0, Vec::len);
        let last_contents = dialect::contents(&last_rows, width);
        // An instrument may keep the first columns for its settings.
        let margin = match purpose {
            Purpose::Recording => last_contents
                .iter()
                .take_while(|&&content| content == Content::Nothing)
                .count(),
            Purpose::Table => 0,
        };
        let (mut above, mut first) = find_values(text, separator, &last_contents, margin == 1)?;
        if purpose == Purpose::Recording && above.is_empty() && is_headed_zero(&first) {
            above.push(first.remove(0));
        }

        let mut rows: Vec<Fields> = first.iter().map(|record| record.fields.clone()).collect();
        // The very last row may be cut short.
        rows.extend(last_rows.into_iter().skip(1));
        let mut contents = dialect::contents(&rows, width);
        let mut facts = Facts::default();
        if margin > 1 && contents[0] == Content::Text {
            contents[..margin].fill(Content::Nothing);
            legend::take_beside(&first, margin, &mut facts);
        }
        let mut warnings = Vec::new();
        let marks = dialect::marks(&rows, width, separator, &mut warnings)?;
        let needed = needed_columns(contents.iter().copied());
        legend::take_stacked(&mut above, needed, &mut facts);
        let is_heading =
            |record: &Record| purpose == Purpose::Table || !legend::is_keyed(record, &contents);
        let (mut labels, names_row) = labels(&above, is_heading, separator, &contents, needed);
        if purpose == Purpose::Recording {
            legend::complete_labels(&mut labels, &above, &contents);
        } else if let Some(row) = names_row {
            stack(&mut labels, &above[..row], separator, &contents);
        }
        for index in (0..above.len()).filter(|&index| Some(index) != names_row) {
            facts.take_line(&decode(above[index].text));
        }
        // Of a recording's words, only the channels' names are shown.
        warnings.extend(match purpose {
            Purpose::Table => code_page_warning(text, 1),
            Purpose::Recording => {
                names_row.and_then(|row| code_page_warning(above[row].text, above[row].line))
            }
        });
        let cells = |row: &Fields| {
            row.iter()
                .zip(&marks)
                .map(|(field, &mark)| Cell::parse(field, mark))
                .collect()
        };
        Ok(Self {
            separator,
            columns: (0..width.max(labels.len()))
                .map(|index| Column {
                    label: labels.get(index).cloned().unwrap_or_default(),
                    content: contents.get(index).copied().unwrap_or(Content::Nothing),
                    mark: marks.get(index).copied().unwrap_or(Mark::Either),
                })
                .collect(),
            bytes: first[0].offset,
            lines: first[0].line - 1,
            names_line: names_row.map_or_else(Vec::new, |index| above[index].text.to_vec()),
            facts,
            first_rows: rows[..first.len()].iter().map(cells).collect(),
            mean_row_bytes: first
                .iter()
                .map(|record| record.text.len() + 1)
                .sum::<usize>() as f64
                / first.len() as f64,
            fraction_length: fixed_fraction_length(&rows, needed.saturating_sub(1)),
            warnings,
        })
    }

    pub(crate) fn needed_columns(&self) -> usize {
        needed_columns(self.columns.iter().map(|column| column.content))
    }
}

/// The records above the values, and the first few with values. If `keyed`, a record that opens
/// with a text is a setting.
fn find_values<'a>(
    text: &'a [u8],
    separator: u8,
    contents: &[Content],
    keyed: bool,
) -> Result<(Vec<Record<'a>>, Vec<Record<'a>>), Flaw> {
    let mut records = split::records(text, separator);
    let mut above: Vec<Record> = Vec::new();
    let mut first: Vec<Record> = Vec::new();
    for record in records.by_ref() {
        let begun =
            !first.is_empty() && (is_comment(record.text) || has_a_value(&record, contents));
        let is_setting = keyed && Cell::parse(record.fields[0], Mark::Either) == Cell::Text;
        if begun || !is_setting && is_row_of_values(&record, contents, above.last()) {
            first.push(record);
        } else if first.len() == OPENING_ROWS - 1
            && !above.is_empty()
            && is_text(&above[above.len() - 1])
        {
            break;
        } else {
            above.append(&mut first);
            above.push(record);
        }
        if first.len() == OPENING_ROWS {
            break;
        }
    }
    first.extend(records.take(PROBE_ROWS));
    first.retain(|record| !is_comment(record.text));
    if first.is_empty() {
        return Err(Flaw::new(
            "the file holds no complete row of numbers; export the values as columns of equal length",
        ));
    }
    if numbers_its_columns(&first) {
        above.push(first.remove(0));
    }
    Ok((above, first))
}

/// The fields where values belong. A date among numbers counts as text, and so does the reverse.
fn cells<'a>(
    record: &'a Record,
    contents: &'a [Content],
) -> impl Iterator<Item = (&'a [u8], Cell)> + 'a {
    (record.fields.iter().zip(contents))
        .filter(|(_, content)| content.has_values())
        .map(
            |(field, content)| match (Cell::parse(field, Mark::Either), content) {
                (Cell::Number(_), Content::Stamps) | (Cell::Stamp(_), Content::Numbers) => {
                    (*field, Cell::Text)
                }
                (cell, _) => (*field, cell),
            },
        )
}

/// Whether a field holds a value, or what a program writes when it has none.
fn has_a_value(record: &Record, contents: &[Content]) -> bool {
    cells(record, contents).any(|(field, cell)| {
        let named_gap = cell == Cell::Gap
            && field.iter().any(u8::is_ascii_alphabetic)
            && !field.eq_ignore_ascii_case(b"none");
        cell.is_value() || named_gap || is_infinity(field)
    })
}

fn is_text(record: &Record) -> bool {
    record
        .fields
        .iter()
        .all(|field| !Cell::parse(field, Mark::Either).is_value())
}

/// A spoilt number such as `ca. 0.5` does not make a row part of the header, and neither does a
/// missing field under a row of names.
fn is_row_of_values(record: &Record, contents: &[Content], previous: Option<&Record>) -> bool {
    let named =
        previous.is_some_and(|names| names.fields.len() == contents.len() && is_text(names));
    let spoilt = |field: &[u8]| {
        let ends_in_number =
            field.last().is_some_and(u8::is_ascii_digit) && (named || field.contains(&b'.'));
        resembles_number(field) || is_infinity(field) || ends_in_number
    };
    let short = named
        && record.fields.len() > 1
        && cells(record, contents).all(|(_, cell)| cell.is_value());
    !is_comment(record.text)
        && (record.fields.len() >= needed_columns(contents.iter().copied()) || short)
        && (record.fields.iter().skip(contents.len())).all(|field| field.is_empty())
        && has_a_value(record, contents)
        && cells(record, contents).all(|(field, cell)| cell != Cell::Text || spoilt(field))
}

/// How many columns a row must have: up to the last one with values.
fn needed_columns(
    mut contents: impl DoubleEndedIterator<Item = Content> + ExactSizeIterator,
) -> usize {
    contents
        .rposition(Content::has_values)
        .map_or(0, |last| last + 1)
}

/// pandas calls unnamed columns `0,1,2`, or `,0,1,2` after an index.
fn numbers_its_columns(first: &[Record]) -> bool {
    let [names, row, next, ..] = first else {
        return false;
    };
    let indexed = names.fields[0].is_empty();
    let skipped = usize::from(indexed);
    let counts = (names.fields[skipped..].iter().zip(0..))
        .all(|(field, number)| *field == format!("{number}").as_bytes());
    // `0,1` may as well be a time and a value, but then the times go on rising.
    let time = |record: &Record| fast_float2::parse::<f64, _>(record.fields[0]).ok();
    let rises = || time(row) > Some(0.0) && time(next) > time(row) && first.is_sorted_by_key(time);
    counts && names.fields.len() > 1 && (indexed || !rises())
}

/// pandas heads an unnamed series `0`. As a sample, that would be written like the others, and
/// lie near them.
fn is_headed_zero(first: &[Record]) -> bool {
    let Some((_, rows)) = first
        .split_first()
        .filter(|(heading, _)| heading.text == b"0")
    else {
        return false;
    };
    let values = || {
        rows.iter()
            .filter_map(|row| Cell::parse(row.text, Mark::Either).number())
    };
    let (least, most) = (
        values().fold(f64::INFINITY, f64::min),
        values().fold(f64::NEG_INFINITY, f64::max),
    );
    let far_off = least > most - least || -most > most - least;
    rows.len() >= PROBE_ROWS
        && (far_off
            || rows
                .iter()
                .all(|row| row.text.iter().any(|byte| b".,e\"".contains(byte))))
}

pub(crate) fn fraction_length(field: &[u8]) -> usize {
    (field.iter().position(|byte| b".,".contains(byte))).map_or(0, |mark| field.len() - mark - 1)
}

/// Only a writer that keeps trailing zeros, or exponents, is sure never to write a shorter number.
fn fixed_fraction_length(rows: &[Fields], column: usize) -> Option<usize> {
    let length = fraction_length(column_of(rows, column).next()?);
    let padded =
        |field: &[u8]| field.ends_with(b"0") || field.iter().any(|byte| b"eE".contains(byte));
    let fixed = rows.len() > PROBE_ROWS
        && column_of(rows, column).all(|field| fraction_length(field) == length);
    (fixed && column_of(rows, column).any(padded)).then_some(length)
}
