//! Bytes to cells. Nothing here decides what a column means.

pub(crate) mod container;
pub(crate) mod documents;
pub(crate) mod guard;
pub(crate) mod json;
pub(crate) mod parquet;
pub(crate) mod parts;
pub(crate) mod row;
pub(crate) mod sheet;
pub(crate) mod text;
