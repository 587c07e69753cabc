//! Delimited text, as loggers, spreadsheets and scripts save it.
//!
//! The first block of a file settles its dialect and its header. The rest is streamed: lines of
//! plain numbers through `plain`, and every other line through `rows`.

pub(crate) mod cell;
pub(crate) mod dialect;
mod fixed;
pub(crate) mod header;
mod legend;
mod names;
mod plain;
pub(crate) mod rows;
pub(crate) mod source;
pub(crate) mod split;
