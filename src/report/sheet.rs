//! Where the rows of a result table go: into a file, or to a program.

/// Takes the cells of each row in turn, one for every column.
pub(crate) trait Sheet {
    fn headed(columns: &[impl AsRef<str>]) -> Self;

    /// So many rows will come.
    fn expect(&mut self, _rows: usize) {}

    fn text(&mut self, text: &str);

    /// NaN is missing.
    fn number(&mut self, value: f64);

    fn end_row(&mut self);
}
