//! A file's tables: the file itself, the sheets of a workbook, or the entries of an archive.

use std::io::{Cursor, Read};
use std::path::Path;

use super::container::{GZIP_MAGIC, Input, ZIP_MAGIC, archive, gunzip, signature, with_file};
use super::documents::Layout;
use super::guard::Stored;
use super::row::{Field, Halt, Row, Sink};
use super::text::header::Purpose;
use super::text::rows::Rows;
use super::text::source::Source;
use super::{parquet, sheet};
use crate::vocabulary::error::{Flaw, ReadError, quoted};
use crate::vocabulary::file_name::{is_stray, split_extension};
use crate::vocabulary::label::{Label, lists};

pub(crate) const TABLE_EXTENSIONS: &str =
    "csv tsv txt dat tab xlsx json jsonl ndjson log parquet pq zip";
/// What a compressed table may unpack to, and what is held in memory of a workbook or a Parquet file in one.
const MOST_UNPACKED_BYTES: u64 = 8 << 30;
const MOST_HELD_BYTES: u64 = 1 << 30;
/// An archive may hold compressed files, which may be workbooks, and no more.
const MOST_LAYERS: usize = 3;

/// Hands `sink` the rows of the file, whose path it knows as `name`.
pub(crate) fn read_file(path: &Path, name: &str, sink: &mut dyn Sink) -> Result<(), ReadError> {
    with_file(path, |input| read(input, name, sink))
}

pub(crate) fn read(input: Input, name: &str, sink: &mut dyn Sink) -> Result<(), Flaw> {
    finished(read_layer(input, name, 0, sink))
}

fn finished(outcome: Result<(), Halt>) -> Result<(), Flaw> {
    match outcome {
        Err(Halt::Flaw(flaw)) => Err(flaw),
        _ => Ok(()),
    }
}

fn read_layer(input: Input, name: &str, layer: usize, sink: &mut dyn Sink) -> Result<(), Halt> {
    let head = signature(input.bytes)?;
    let mut bytes = Cursor::new(&head).chain(input.bytes);
    if layer > MOST_LAYERS {
        Err(Flaw::new("the file is packed several times over; unpack it first").into())
    } else if head.starts_with(GZIP_MAGIC) {
        read_layer(
            Input::of(&mut gunzip(&mut bytes, MOST_UNPACKED_BYTES)),
            name,
            layer + 1,
            sink,
        )
    } else if head.starts_with(parquet::MAGIC) {
        sink.begin(name)?;
        parquet::read(Stored::new(&mut bytes, input.file, MOST_HELD_BYTES)?, sink)
    } else if head.starts_with(ZIP_MAGIC) {
        read_archive(
            Stored::new(&mut bytes, input.file, MOST_HELD_BYTES)?,
            name,
            layer,
            sink,
        )
    } else {
        sink.begin(name)?;
        let source = Source::new(&mut bytes)?;
        match Layout::of(source.window()) {
            Some(layout) => layout.read(source, sink),
            None => read_text(Rows::new(source, Purpose::Table)?, sink),
        }
    }
}

fn read_archive(stored: Stored, name: &str, layer: usize, sink: &mut dyn Sink) -> Result<(), Halt> {
    let mut archive = archive(stored)?;
    if sheet::is_workbook(&archive) {
        let sheets = sheet::texts(archive, MOST_UNPACKED_BYTES, true)?;
        for (sheet, text) in &sheets {
            let mut bytes = text.as_bytes();
            let within = |flaw: Flaw| {
                if sheets.len() > 1 {
                    flaw.within(&format!("sheet {}", quoted(sheet)))
                } else {
                    flaw
                }
            };
            match Rows::new(Source::new(&mut bytes)?, Purpose::Table) {
                Err(flaw) if sheets.len() > 1 => {
                    sink.warn(format!("passed over: {}", within(flaw)))
                }
                rows => {
                    let path = if sheets.len() > 1 {
                        format!("{name}/{sheet}")
                    } else {
                        name.to_owned()
                    };
                    let outcome = sink.begin(&path).and_then(|()| read_text(rows?, sink));
                    finished(outcome).map_err(within)?;
                }
            }
        }
        return Ok(());
    }
    for index in 0..archive.len() {
        let mut entry = (archive.by_index(index)).map_err(|error| Flaw::damaged("ZIP", error))?;
        let path = entry
            .name()
            .map_err(|error| Flaw::damaged("ZIP", error))?
            .replace('\\', "/");
        let own = path.rsplit('/').next().unwrap_or_default().to_lowercase();
        if !is_stray(&own) && lists(TABLE_EXTENSIONS, split_extension(&own).1) {
            let inner = format!("{name}/{}", split_extension(&path).0);
            let mut bytes = super::container::limited(&mut entry, "ZIP", MOST_UNPACKED_BYTES);
            finished(read_layer(Input::of(&mut bytes), &inner, layer + 1, sink))
                .map_err(|flaw| flaw.within(&quoted(&path)))?;
        }
    }
    Ok(())
}

fn read_text(mut rows: Rows, sink: &mut dyn Sink) -> Result<(), Halt> {
    let mut headings: Vec<Label> = Vec::new();
    for column in &rows.header.columns {
        let mut label = column.label.clone();
        // A mapping tells columns by their names.
        let mut numbers = 2..;
        while !label.name.is_empty() && headings.contains(&label) {
            label.name = format!("{} {}", column.label.name, numbers.next().unwrap_or(0));
        }
        headings.push(label);
    }
    let mut fields = vec![Field::default(); headings.len()];
    while let Some(row) = rows.next_row()? {
        (fields.iter_mut().zip(row.cells)).for_each(|(field, &cell)| field.cell = Some(cell));
        row.copy_texts(fields.iter_mut().map(|field| &mut field.text));
        sink.row(Row {
            line: row.line,
            headings: &headings,
            fields: &fields,
        })?;
    }
    rows.warnings()
        .into_iter()
        .for_each(|warning| sink.warn(warning));
    Ok(())
}
