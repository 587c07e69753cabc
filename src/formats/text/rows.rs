//! The rows of values in a file, past blank lines, comments and a footer.

use std::ops::Range;

use super::cell::{Cell, Mark, is_infinity};
use super::dialect::Content;
use super::header::{Header, Purpose, fraction_length};
use super::plain::Plain;
use super::source::{MAX_LINE_BYTES, Source};
use super::split::{SPACES, is_comment, split};
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::{Flaw, quoted};

const SUMMARY_WORDS: [&str; 7] = [
    "total", "totals", "sum", "mean", "average", "summe", "gesamt",
];

pub(crate) struct Rows<'a> {
    source: Source<'a>,
    pub(crate) header: Header,
    purpose: Purpose,
    plain: Option<Plain>,
    /// The number of the next line.
    line: usize,
    /// The bytes of the row last handed out, which stay in the window until the next is asked for.
    held_bytes: usize,
    fields: Vec<Range<usize>>,
    cells: Vec<Cell>,
    /// The latest date and its text, which the rows of a plant repeat many times.
    stamp: (Vec<u8>, Cell),
    /// The first line of text since the last values. It is a footer if no more values follow.
    footer: Option<(usize, String)>,
    /// The rows without a value since the last one with values.
    empty_rows: usize,
    /// What is wrong with a short row of unnamed columns. It may be the end of a wrapped signal.
    pub(crate) short_row: Option<Flaw>,
}

/// One row, with a cell for each column of the header.
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(crate) cells: &'a [Cell],
    pub(crate) empty_rows_before: usize,
    text: &'a [u8],
    fields: &'a [Range<usize>],
}

impl Row<'_> {
    pub(crate) fn field(&self, column: usize) -> &[u8] {
        field(self.text, self.fields, column)
    }

    pub(crate) fn text(&self, column: usize) -> String {
        // Exports of fixed width pad their texts with zero bytes.
        let text = decode(self.field(column));
        text.trim_end_matches('\0').replace("\"\"", "\"")
    }

    /// Each column's [`Row::text`], into memory that is there.
    pub(crate) fn copy_texts<'t>(&self, texts: impl Iterator<Item = &'t mut String>) {
        let whole = str::from_utf8(self.text).unwrap_or_default();
        let is_plain = |text: &str| memchr::memchr2(b'"', 0, text.as_bytes()).is_none();
        let all_plain = is_plain(whole);
        for (column, text) in texts.enumerate() {
            let own = self
                .fields
                .get(column)
                .and_then(|range| whole.get(range.clone()));
            match own.filter(|own| all_plain || is_plain(own)) {
                Some(plain) => plain.clone_into(text),
                None => *text = self.text(column),
            }
        }
    }
}

fn field<'a>(text: &'a [u8], fields: &[Range<usize>], column: usize) -> &'a [u8] {
    fields.get(column).map_or(&[], |range| &text[range.clone()])
}

impl<'a> Rows<'a> {
    pub(crate) fn new(source: Source<'a>, purpose: Purpose) -> Result<Self, Flaw> {
        let header = Header::read(source.window(), source.is_last(), purpose)?;
        Ok(Self {
            source,
            purpose,
            plain: plain_layout(&header),
            line: header.lines + 1,
            held_bytes: header.bytes,
            header,
            fields: Vec::new(),
            cells: Vec::new(),
            stamp: (Vec::new(), Cell::Gap),
            footer: None,
            empty_rows: 0,
            short_row: None,
        })
    }

    fn release(&mut self) -> Result<(), Flaw> {
        self.source.consume(std::mem::take(&mut self.held_bytes));
        Ok(self.source.refill()?)
    }

    /// Fills `values` with the next rows if they are plain, and returns the first one's line. Such
    /// a row has a number in each of the header's needed columns.
    pub(crate) fn next_plain(&mut self, values: &mut Vec<f64>) -> Result<Option<usize>, Flaw> {
        let Some(plain) = self
            .plain
            .filter(|_| self.footer.is_none() && self.short_row.is_none())
        else {
            return Ok(None);
        };
        self.release()?;
        self.held_bytes = plain.parse(self.source.window(), values);
        let first = self.line;
        self.line += values.len() / plain.width;
        Ok((!values.is_empty()).then_some(first))
    }

    pub(crate) fn next_row(&mut self) -> Result<Option<Row<'_>>, Flaw> {
        loop {
            self.release()?;
            if self.source.window().is_empty() {
                return Ok(None);
            }
            let reach = split(
                self.source.window(),
                self.header.separator,
                &mut self.fields,
            );
            let line = self.line;
            (self.held_bytes, self.line) = (reach.bytes, line + reach.lines);
            if self
                .take(line, reach.has_line_end)
                .map_err(|flaw| flaw.or_line(line))?
            {
                return Ok(Some(Row {
                    line,
                    cells: &self.cells,
                    empty_rows_before: std::mem::take(&mut self.empty_rows),
                    text: &self.source.window()[..self.held_bytes],
                    fields: &self.fields,
                }));
            }
        }
    }

    /// Parses the record just split, and returns whether it is a row of values.
    fn take(&mut self, line: usize, has_line_end: bool) -> Result<bool, Flaw> {
        let record = &self.source.window()[..self.held_bytes];
        if record.trim_ascii().ends_with(&[0; 2]) && (!has_line_end || record[0] == 0) {
            return Err(Flaw::half_written("its text gives way to zero bytes"));
        }
        if record.len() >= MAX_LINE_BYTES - 2 {
            return Err(Flaw::new(format!(
                "the line is longer than {MAX_LINE_BYTES} bytes; save one sample a row and one channel a column"
            )));
        }
        // 0x1A is the end-of-file mark of DOS.
        let blank = self.fields.iter().all(Range::is_empty) || record == b"\x1a";
        // In a single column, `""` is how a missing value is told from an empty line.
        let blank = blank && (self.header.columns.len() > 1 || record.trim_ascii() != b"\"\"");
        self.empty_rows += usize::from(blank && self.fields.len() >= self.header.needed_columns());
        let repeated_names =
            self.purpose == Purpose::Table && record.trim_ascii() == self.header.names_line;
        if blank || repeated_names || is_comment(record) {
            return Ok(false);
        }
        self.cells.clear();
        let columns = self.header.columns.iter().enumerate();
        self.cells.extend(columns.map(|(index, column)| {
            let text = field(record, &self.fields, index);
            if column.content != Content::Stamps {
                return Cell::parse(text, column.mark);
            }
            if self.stamp.0 != text {
                text.clone_into(&mut self.stamp.0);
                self.stamp.1 = Cell::parse(text, column.mark);
            }
            self.stamp.1
        }));
        // A number that is cut off, such as `1.5e`, is not a word.
        let torn = !has_line_end
            && record
                .first()
                .is_some_and(|byte| b"+-0123456789".contains(byte));
        if !torn && self.is_prose(record) {
            self.footer
                .get_or_insert_with(|| (line, quoted(&decode(record.trim_ascii()))));
            return Ok(false);
        }
        if let Some((line, text)) = &self.footer {
            return Err(Flaw::at(
                *line,
                format!(
                    "{text} stands among the rows of numbers; remove the line, or split the file if it holds several recordings"
                ),
            ));
        }
        if let Some(flaw) = self.short_row.take() {
            return Err(flaw);
        }
        let is_cut = !has_line_end && self.is_cut_short(record);
        let checked = match self.purpose {
            Purpose::Recording if is_cut => {
                Err(Flaw::half_written("its last line stops in the middle"))
            }
            _ => self.check_width(record),
        };
        let unnamed = || {
            self.header
                .columns
                .iter()
                .all(|column| column.label.name.is_empty())
        };
        match checked {
            Err(flaw)
                if self.purpose == Purpose::Recording
                    && self.fields.len() < self.header.needed_columns()
                    && unnamed() =>
            {
                self.short_row = Some(flaw.or_line(line));
            }
            checked => checked?,
        }
        if is_cut && self.purpose == Purpose::Table {
            (self.header.warnings).push(format!("line {line} seems cut short; check its value"));
        }
        Ok(true)
    }

    /// Whether the row has words and no values where values belong, or sums up those above it.
    fn is_prose(&self, record: &[u8]) -> bool {
        let valued = || {
            (self.header.columns.iter().zip(&self.cells))
                .filter(|(column, _)| column.content.has_values())
        };
        if valued().all(|(_, cell)| cell.is_value())
            && (self.footer.is_none() || self.cells[0] != Cell::Text)
        {
            return false;
        }
        let sums_up = (self.fields.iter()).any(|range| {
            let word = &record[range.clone()];
            SUMMARY_WORDS.iter().any(|known| {
                word.strip_suffix(b":")
                    .unwrap_or(word)
                    .eq_ignore_ascii_case(known.as_bytes())
            })
        });
        let has_words = record
            .iter()
            .any(|byte| byte.is_ascii_alphabetic() || b"`=*".contains(byte));
        let infinite = self
            .fields
            .iter()
            .any(|range| is_infinity(&record[range.clone()]));
        let no_values = !valued().any(|(_, cell)| cell.is_value())
            && valued().any(|(_, cell)| *cell == Cell::Text);
        // An analyser's footer goes on with keys and their values.
        let key = field(record, &self.fields, 0);
        let is_setting = self.purpose == Purpose::Recording
            && self.header.columns[0].content != Content::Text
            && self.cells[0] == Cell::Text
            && key.first().is_some_and(u8::is_ascii_alphabetic)
            && (self.footer.is_some()
                || key.ends_with(b":")
                || self.fields.len() < self.header.needed_columns());
        sums_up || is_setting && !infinite || has_words && no_values && !infinite
    }

    /// Whether a last line that has no line end stops before its last value does.
    fn is_cut_short(&self, record: &[u8]) -> bool {
        let (needed, found) = (self.header.needed_columns(), self.fields.len());
        let last = field(record, &self.fields, needed.saturating_sub(1));
        let shortened = self
            .header
            .fraction_length
            .is_some_and(|usual| fraction_length(last) < usual);
        found < needed || found == needed && (shortened || last.is_empty() || last == b"-")
    }

    fn check_width(&self, record: &[u8]) -> Result<(), Flaw> {
        let (needed, most) = (self.header.needed_columns(), self.header.columns.len());
        let found = self.fields.len();
        // Between spaces, nothing shows which value is the missing one.
        let may_be_short = self.purpose == Purpose::Table && self.header.separator != SPACES;
        let overflows = self.fields.iter().skip(most).any(|field| !field.is_empty());
        let ends_in_text = self
            .header
            .columns
            .last()
            .is_some_and(|last| last.content == Content::Text);
        if found < needed && !may_be_short || overflows && !ends_in_text {
            return Err(Flaw::new(format!(
                "{} has {found} fields where the other rows have {}; correct the line or export the file again",
                quoted(&decode(record.trim_ascii())),
                if overflows { most } else { needed }
            )));
        }
        Ok(())
    }

    /// The warnings of the whole file, once its rows have been read.
    pub(crate) fn warnings(&mut self) -> Vec<String> {
        let footer = (self.footer.take()).map(|(line, text)| {
            format!("line {line}: {text} and what follows it are not values and are left out")
        });
        self.header.warnings.drain(..).chain(footer).collect()
    }
}

/// The fast path serves a file whose leading columns are all numbers with one decimal mark.
fn plain_layout(header: &Header) -> Option<Plain> {
    let (needed, rest) = header.columns.split_at(header.needed_columns());
    let uses = |mark| needed.iter().any(|column| column.mark == mark);
    let suits = !needed.is_empty()
        && needed
            .iter()
            .all(|column| column.content == Content::Numbers)
        && rest.iter().all(|column| column.content == Content::Nothing)
        && !(uses(Mark::Comma) && (uses(Mark::Point) || header.separator == b','));
    suits.then_some(Plain {
        separator: header.separator,
        decimal_mark: if uses(Mark::Comma) { b',' } else { b'.' },
        width: needed.len(),
    })
}
