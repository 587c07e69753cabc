//! Numbers, names and findings in words, for the monitor's sentences and the reports alike.

pub(crate) mod conditions;
pub(crate) mod names;
pub(crate) mod reasons;
pub(crate) mod words;
