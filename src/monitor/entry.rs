//! One snapshot on its way through the monitor.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Record;
use crate::plant::installation::Event;

/// A value for each channel of a reading, which for most points takes no allocation.
pub(super) type PerChannel<T> = SmallVec<[T; 4]>;

/// An event, its time, and the name of the bearing that it concerns, if not all.
pub(super) type Planned = (f64, Event, Option<String>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Entry<'a> {
    pub(super) index: usize,
    pub(super) time_s: f64,
    pub(super) record: Cow<'a, Record>,
}

impl Entry<'_> {
    pub(super) fn record(&self) -> &Record {
        &self.record
    }

    pub(super) fn kept(&self) -> Entry<'static> {
        Entry {
            record: Cow::Owned(self.record().clone()),
            ..*self
        }
    }
}
