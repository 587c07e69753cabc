//! Excel workbooks. A sheet is turned into delimited text, so that it is read by the same rules,
//! with its rows for lines.

use std::fmt::Write;
use std::io::{self, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::guard::{ReadSeek, contain, expect_memory};
use crate::vocabulary::error::{Flaw, quoted, some_of};

/// For all the XML of a workbook together. A cell takes some 50 bytes of it.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// A sheet is held in memory as text, in which empty cells take room too.
const MAX_TEXT_BYTES: usize = 256 << 20;
/// A sheet has at most 2²⁰ rows and 2¹⁴ columns.
const LAST_CELL: (u32, u32) = (1 << 20, 1 << 14);

fn damaged(error: impl std::fmt::Display) -> Flaw {
    Flaw::damaged("Excel", error)
}

pub(crate) fn is_workbook(archive: &ZipArchive<Box<dyn ReadSeek>>) -> bool {
    archive.index_for_name("xl/workbook.xml").is_some()
}

/// The first visible sheet that has numbers in several rows, and a warning if others have too.
pub(crate) fn to_text(
    archive: ZipArchive<Box<dyn ReadSeek>>,
    most_bytes: u64,
) -> Result<(String, Option<String>), Flaw> {
    let mut sheets = texts(archive, most_bytes, false)?;
    let (name, text) = sheets.remove(0);
    let others: Vec<String> = sheets.iter().map(|(name, _)| quoted(name)).collect();
    let warning = (!others.is_empty()).then(|| {
        format!(
            "the sheet {} is read, and not {}",
            quoted(&name),
            some_of(&others)
        )
    });
    Ok((text, warning))
}

/// The name and the text of each visible sheet that has values, of which there is one at least.
/// Without `all`, only the first has its text.
pub(super) fn texts(
    mut archive: ZipArchive<Box<dyn ReadSeek>>,
    most_bytes: u64,
    all: bool,
) -> Result<Vec<(String, String)>, Flaw> {
    contain("Excel", || {
        // The sizes that the archive states may be false, so they are measured.
        let (limit, mut unpacked) = (most_bytes.min(MAX_UNPACKED_BYTES), 0);
        for index in 0..archive.len() {
            let entry = archive.by_index(index).map_err(damaged)?;
            unpacked += io::copy(&mut entry.take(limit - unpacked + 1), &mut io::sink())
                .map_err(damaged)?;
            if unpacked > limit {
                return Err(Flaw::new(format!(
                    "the workbook unpacks to more than the limit of {limit} bytes; save the sheet as CSV"
                )));
            }
        }
        expect_memory(unpacked)?;
        let mut workbook = Xlsx::new(archive.into_inner()).map_err(damaged)?;
        let sheets = workbook.sheets_metadata().iter().filter(|sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        });
        let names: Vec<String> = sheets.map(|sheet| sheet.name.clone()).collect();
        let mut filled = Vec::new();
        for name in names {
            let text = sheet_text(&mut workbook, &name, all || filled.is_empty())?;
            filled.extend(text.map(|text| (name, text)));
        }
        match filled.is_empty() {
            true => Err(Flaw::new(
                "no sheet of the workbook holds rows of numbers or dates",
            )),
            false => Ok(filled),
        }
    })
}

/// `None` unless two rows have a value, or one has under a heading.
fn sheet_text(
    workbook: &mut Xlsx<Box<dyn ReadSeek>>,
    name: &str,
    whole: bool,
) -> Result<Option<String>, Flaw> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut rows, mut text, mut at) = (Vec::new(), String::new(), (0, 0));
    let (mut first_column, mut last_column, mut has_values) = (u32::MAX, 0, false);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if row > LAST_CELL.0 || column > LAST_CELL.1 || (row, column) < at {
            return Err(damaged("its cells are out of order"));
        }
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        if row > at.0 {
            rows.push((at, text.len()));
            at = (row, 0);
        }
        text.extend(std::iter::repeat_n('\t', (column - at.1) as usize));
        let start = text.len();
        write_cell(&mut text, cell.get_value());
        has_values |= row > 0
            && text[start..]
                .trim_start_matches(['"', '-'])
                .starts_with(|c: char| c.is_ascii_digit());
        (at.1, first_column, last_column) =
            (column, first_column.min(column), last_column.max(column));
        if has_values && !whole {
            return Ok(Some(String::new()));
        }
        if text.len() + rows.len() * last_column as usize > MAX_TEXT_BYTES {
            return Err(Flaw::new("the sheet has too many cells; save it as CSV"));
        }
    }
    rows.push((at, text.len()));
    // Every line gets the same width, without the empty columns at the left.
    let (mut lines, mut line, mut start) = (String::new(), 0, 0);
    for ((row, column), end) in rows.into_iter().filter(|&(_, end)| end > 0) {
        lines.extend(std::iter::repeat_n('\n', (row - line) as usize));
        lines += text
            .get(start + first_column as usize..end)
            .unwrap_or_default();
        lines.extend(std::iter::repeat_n('\t', (last_column - column) as usize));
        (line, start) = (row, end);
    }
    Ok(has_values.then(|| lines + "\n"))
}

fn write_cell(text: &mut String, cell: &DataRef) {
    let quote = |words: &str| {
        format!(
            "\"{}\"",
            words.replace('"', "\"\"").replace(['\r', '\n', '\t'], " ")
        )
    };
    // Writing to a string cannot fail.
    let _ = match cell {
        DataRef::Int(number) => write!(text, "{number}"),
        // A fourth decimal keeps 1.234 from passing for a number with grouped thousands.
        DataRef::Float(number)
            if number
                .to_string()
                .rsplit_once('.')
                .is_some_and(|(_, decimals)| decimals.len() == 3) =>
        {
            write!(text, "{number}0")
        }
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Bool(truth) => write!(text, "{}", u8::from(*truth)),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            write!(text, "{}", quote(words))
        }
        DataRef::SharedString(words) => write!(text, "{}", quote(words)),
        DataRef::DateTime(moment) if moment.is_duration() || moment.as_f64() < 1.0 => {
            let ms = (moment.as_f64() * 86_400_000.0).round() as u64;
            write!(
                text,
                "{:02}:{:02}:{:02}.{:03}",
                ms / 3_600_000,
                ms / 60_000 % 60,
                ms / 1000 % 60,
                ms % 1000
            )
        }
        DataRef::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, 0) => write!(text, "{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, ms) => write!(
                text,
                "{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{ms:03}"
            ),
        },
        DataRef::Error(_) => write!(text, "#N/A"),
        DataRef::Empty => Ok(()),
    };
}
