//! Parquet files, a row at a time.

use std::collections::HashMap;

use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::{Field as Datum, Row as Record};

use super::guard::{Stored, contain};
use super::row::{Field, Halt, MOST_COLUMNS, Row, Sink};
use super::text::cell::Cell;
use crate::vocabulary::date::Zone;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::Label;
use crate::vocabulary::stamp::{DAY_S, Stamp};

pub(crate) const MAGIC: &[u8] = b"PAR1";

fn damaged(error: impl std::fmt::Display) -> Flaw {
    Flaw::damaged("Parquet", error)
}

/// A row's number is its line.
pub(super) fn read(stored: Stored, sink: &mut dyn Sink) -> Result<(), Halt> {
    contain("Parquet", || {
        let reader: Box<dyn FileReader> = match stored {
            Stored::File(file) => Box::new(SerializedFileReader::new(file).map_err(damaged)?),
            Stored::Bytes(bytes) => {
                let mut file = tempfile::tempfile()?;
                std::io::Write::write_all(&mut file, &bytes)?;
                Box::new(SerializedFileReader::new(file).map_err(damaged)?)
            }
        };
        let mut columns = Columns::of(&*reader)?;
        for (line, record) in (1..).zip(reader.get_row_iter(None).map_err(damaged)?) {
            columns.fields.fill(Field::of_text(""));
            columns.take(&record.map_err(damaged)?, "");
            let (headings, fields) = (&columns.headings, &columns.fields);
            if let Err(halt) = sink.row(Row {
                line,
                headings,
                fields,
            }) {
                return Ok(Err(halt));
            }
        }
        Ok(Ok(()))
    })?
}

#[derive(Default)]
struct Columns {
    headings: Vec<Label>,
    fields: Vec<Field>,
    places: HashMap<String, usize>,
    /// Of a column of instants, the counts in a second and the zone.
    clocks: Vec<Option<(f64, Option<Zone>)>>,
}

impl Columns {
    fn of(reader: &dyn FileReader) -> Result<Self, Flaw> {
        let schema = reader.metadata().file_metadata().schema_descr();
        if schema.num_columns() > MOST_COLUMNS {
            return Err(Flaw::new(format!(
                "the file has more than the limit of {MOST_COLUMNS} columns"
            )));
        }
        let mut columns = Self::default();
        for (place, column) in schema.columns().iter().enumerate() {
            let name = column.path().string();
            columns.headings.push(Label::new(&name));
            columns.places.insert(name, place);
            columns.fields.push(Field::default());
            columns.clocks.push(match column.logical_type_ref() {
                Some(LogicalType::Timestamp(clock)) => {
                    let per_s = match clock.unit {
                        TimeUnit::MILLIS => 1e3,
                        TimeUnit::MICROS => 1e6,
                        TimeUnit::NANOS => 1e9,
                    };
                    Some((per_s, clock.is_adjusted_to_u_t_c.then_some(Zone::UTC)))
                }
                _ => None,
            });
        }
        Ok(columns)
    }

    fn take(&mut self, record: &Record, prefix: &str) {
        for (name, datum) in record.get_column_iter() {
            let path = format!("{prefix}{name}");
            if let Datum::Group(inner) = datum {
                self.take(inner, &format!("{path}."));
            } else if let Some(&place) = self.places.get(&path) {
                self.fields[place] = field(datum, self.clocks[place]);
            }
        }
    }
}

fn field(datum: &Datum, clock: Option<(f64, Option<Zone>)>) -> Field {
    let instant = |count: i64, (per_s, zone): (f64, Option<Zone>)| {
        let stamp = Stamp::from_unix(count as f64 / per_s).map(|stamp| stamp.in_zone(zone));
        Field {
            cell: Some(stamp.map_or(Cell::Gap, Cell::Stamp)),
            text: count.to_string(),
        }
    };
    match (datum, clock) {
        (
            Datum::Long(count) | Datum::TimestampMillis(count) | Datum::TimestampMicros(count),
            Some(clock),
        ) => instant(*count, clock),
        (Datum::TimestampMillis(count), None) => instant(*count, (1e3, None)),
        (Datum::TimestampMicros(count), None) => instant(*count, (1e6, None)),
        (Datum::Date(days), _) => instant((*days).into(), (1.0 / DAY_S, None)),
        (Datum::Double(number), _) => Field::of_number(*number, number.to_string()),
        (Datum::Str(text), _) => Field::of_text(text),
        (Datum::Null | Datum::Bytes(_) | Datum::ListInternal(_) | Datum::MapInternal(_), _) => {
            Field::of_text("")
        }
        // By way of its digits, a float of 32 bits gives the number that a text file would.
        (other, _) => Field::of_text(&other.to_string()),
    }
}
