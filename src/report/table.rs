//! A table as aligned text for a terminal, and as CSV.

use std::io;
use std::path::Path;

use super::csv::Csv;
use super::sheet::Sheet;
use crate::prose::words::{self, MISSING};

const TEXT_DIGITS: usize = 4;

/// One entry. Text, numbers and options of either convert with `into()`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Text(String),
    /// A quantity already put in words, such as "3 d 4 h", which lines up like a number.
    Quantity(String),
    Number(f64),
    Missing,
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Cell::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Cell::Text(text)
    }
}

impl From<f64> for Cell {
    fn from(value: f64) -> Self {
        Cell::Number(value)
    }
}

impl From<f32> for Cell {
    /// Goes by the decimal form, since widening 0.1 gives 0.10000000149.
    fn from(value: f32) -> Self {
        value
            .to_string()
            .parse()
            .map_or(Cell::Missing, Cell::Number)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Cell::Number(count as f64)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Cell::Missing, Into::into)
    }
}

impl Cell {
    /// The entry as a reader sees it, on one line.
    pub(crate) fn text(&self) -> String {
        match self {
            Cell::Text(text) | Cell::Quantity(text) => text.replace(char::is_control, " "),
            Cell::Number(value) => words::significant(*value, TEXT_DIGITS),
            Cell::Missing => MISSING.to_owned(),
        }
    }
}

/// Named columns and their rows.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<Cell>>,
}

impl Table {
    pub(crate) fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row. Cells left off its end are missing.
    pub(crate) fn push(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let mut row: Vec<Cell> = cells.into_iter().collect();
        assert!(row.len() <= self.header.len(), "more cells than columns");
        row.resize(self.header.len(), Cell::Missing);
        self.rows.push(row);
    }

    /// Whether a column holds quantities, which line up on the right.
    pub(crate) fn is_numeric(&self, column: usize) -> bool {
        let numeric = |row: &Vec<Cell>| matches!(row[column], Cell::Number(_) | Cell::Quantity(_));
        self.rows.iter().any(numeric)
    }

    /// The header, a rule and the rows in aligned columns, each line with its line end.
    pub(crate) fn text(&self) -> String {
        let mut lines = vec![String::new(); self.rows.len() + 2];
        for (column, name) in self.header.iter().enumerate() {
            let mut texts = vec![Cell::from(name.as_str()).text()];
            texts.extend(self.rows.iter().map(|row| row[column].text()));
            let width = texts.iter().map(|text| text.chars().count()).max();
            let width = width.unwrap_or(0);
            texts.insert(1, "-".repeat(width));
            let numeric = self.is_numeric(column);
            for (line, text) in lines.iter_mut().zip(texts) {
                let padding = " ".repeat(width - text.chars().count());
                let [left, right] = if numeric {
                    [padding, text]
                } else {
                    [text, padding]
                };
                line.extend([&left, &right, "  "]);
            }
        }
        lines
            .iter()
            .flat_map(|line| [line.trim_end(), "\n"])
            .collect()
    }

    pub(crate) fn write_csv(&self, path: &Path) -> io::Result<()> {
        self.sheet::<Csv>().write(path)
    }

    pub(crate) fn sheet<S: Sheet>(&self) -> S {
        let mut sheet = S::headed(&self.header);
        for row in &self.rows {
            for cell in row {
                match cell {
                    Cell::Text(text) | Cell::Quantity(text) => sheet.text(text),
                    Cell::Number(value) => sheet.number(*value),
                    Cell::Missing => sheet.number(f64::NAN),
                }
            }
            sheet.end_row();
        }
        sheet
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn csv(table: &Table) -> String {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        table.write_csv(&path).unwrap();
        std::fs::read_to_string(path).unwrap()
    }

    #[test]
    fn text_lines_up_left_and_numbers_right() {
        let mut table = Table::new(["method", "MAE", "left"]);
        table.push(["epf".into(), 5.123_45.into(), Cell::Quantity("3 d".into())]);
        table.push(["a\nb".into(), 309usize.into()]);
        let expected = "method    MAE  left\n\
                        ------  -----  ----\n\
                        epf     5.123   3 d\n\
                        a b       309     -\n";
        assert_eq!(table.text(), expected);
    }

    #[test]
    fn csv_numbers_are_compact_and_missing_ones_empty() {
        let mut table = Table::new(["a", "b", "c", "d"]);
        table.push([-1.0 / 3.0, 1_709_280_001.0, 2.5e-11, f64::NAN].map(Cell::from));
        table.push([0.1f32.into(), None::<f64>.into(), f64::INFINITY.into()]);
        let expected = "a,b,c,d\n-0.33333333,1709280001,2.5e-11,\n0.1,,,\n";
        assert_eq!(csv(&table), expected);
    }

    #[test]
    fn text_cannot_act_as_a_formula() {
        let mut table = Table::new(["=name"]);
        for text in [" +A1", "-2+3", "@SUM(A1,B1)", "x;=1", "-1.5", "a-b"] {
            table.push([text.into()]);
        }
        let expected = "'=name\n' +A1\n'-2+3\n\"'@SUM(A1,B1)\"\nx;'=1\n-1.5\na-b\n";
        assert_eq!(csv(&table), expected);
    }
}
