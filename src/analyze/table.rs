//! The rows of a CSV file, before they are rounded to text.

use crate::report::sheet::Sheet;

/// What one of the command's CSV files holds. Later versions may add columns at the end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The names of the columns.
    pub columns: Vec<String>,
    /// Each has a value for every column.
    pub rows: Vec<Vec<Value>>,
}

/// One entry of a [`Table`].
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A finite number.
    Number(f64),
    /// A name.
    Text(String),
    /// An empty field.
    Missing,
}

/// A table that is being filled, with its present row.
pub(super) struct Filling(pub(super) Table, Vec<Value>);

impl Sheet for Filling {
    fn headed(columns: &[impl AsRef<str>]) -> Self {
        let columns = columns
            .iter()
            .map(|name| name.as_ref().to_owned())
            .collect();
        Self(
            Table {
                columns,
                rows: Vec::new(),
            },
            Vec::new(),
        )
    }

    fn text(&mut self, text: &str) {
        self.1.push(Value::Text(text.to_owned()));
    }

    fn number(&mut self, value: f64) {
        self.1.push(if value.is_finite() {
            Value::Number(value)
        } else {
            Value::Missing
        });
    }

    fn end_row(&mut self) {
        self.0.rows.push(self.1.drain(..).collect());
    }
}
