//! Tables and messages to readings.
//!
//! A first pass keeps some rows as a `table`, from which `guess` proposes a mapping. In the second,
//! the `decoder` follows that mapping, and `readings` joins its values.

pub(crate) mod account;
mod clock;
mod decoder;
pub(crate) mod files;
mod gather;
pub(crate) mod guess;
mod layout;
pub(crate) mod levels;
#[cfg(feature = "cli")]
pub(crate) mod messages;
mod readings;
mod series;
mod spool;
pub(crate) mod table;
#[cfg(feature = "cli")]
pub(crate) mod tail;
#[cfg(test)]
mod tests;
