//! Bytes to cells. Nothing here knows what a column means.

pub(crate) mod guard;
pub(crate) mod sheet;
pub(crate) mod text;
