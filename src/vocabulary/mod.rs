//! The words of the input: units, names, dates, encodings, and what can be wrong with them.

pub(crate) mod date;
pub(crate) mod encoding;
pub(crate) mod error;
pub(crate) mod facts;
pub(crate) mod file_name;
pub(crate) mod gauge;
pub(crate) mod label;
pub(crate) mod lexicon;
pub(crate) mod meaning;
pub(crate) mod round;
pub(crate) mod stamp;
pub(crate) mod unit;
