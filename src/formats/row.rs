//! The rows of a table, as every format gives them.

use super::text::cell::{Cell, Mark};
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::{Label, is_unit};
use crate::vocabulary::meaning::{degrees, vibration_unit};

/// Each row costs time for each column, also for those that it leaves out.
pub(super) const MOST_COLUMNS: usize = 20_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Field {
    /// `None` where the row does not have the column, as in JSON.
    pub(crate) cell: Option<Cell>,
    pub(crate) text: String,
}

impl Field {
    pub(super) fn of_text(text: &str) -> Self {
        Self {
            cell: Some(Cell::parse(text.trim().as_bytes(), Mark::Point)),
            text: text.trim().to_owned(),
        }
    }

    pub(super) fn of_number(number: f64, text: String) -> Self {
        Self {
            cell: Some(if number.is_finite() {
                Cell::Number(number)
            } else {
                Cell::Gap
            }),
            text,
        }
    }
}

/// The number and the unit in a text such as `1.5 mm/s`.
pub(crate) fn with_unit(text: &str) -> Option<(f64, &str)> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.,".contains(c))?;
    let (number, unit) = (
        Cell::parse(&text.as_bytes()[..end], Mark::Either).number()?,
        text[end..].trim(),
    );
    let label = || Label {
        name: String::new(),
        unit: Some(unit.to_owned()),
    };
    (is_unit(unit)
        || unit.len() > 1 && degrees(unit).is_some()
        || vibration_unit(&label()).is_some())
    .then_some((number, unit))
}

/// Within a part, later rows may have more columns.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(crate) headings: &'a [Label],
    pub(crate) fields: &'a [Field],
}

/// Why the rows of a part end early.
pub(crate) enum Halt {
    Enough,
    Flaw(Flaw),
}

impl<T: Into<Flaw>> From<T> for Halt {
    fn from(flaw: T) -> Self {
        Self::Flaw(flaw.into())
    }
}

pub(crate) trait Sink {
    /// A file, a sheet or an entry of an archive begins. Its path has no extension.
    fn begin(&mut self, path: &str) -> Result<(), Halt>;
    fn row(&mut self, row: Row) -> Result<(), Halt>;
    fn warn(&mut self, warning: String);
}
