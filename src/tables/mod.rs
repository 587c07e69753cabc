//! Tables of readings.

pub(crate) mod table;
