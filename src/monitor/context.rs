//! What a point's channels are told with each reading.

use super::clock::Pace;
use super::normal::Margins;
use super::{Duty, Moment};

#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) now: Moment,
    pub(super) duty: Duty,
    pub(super) pace: Pace,
    /// The running time that the reading stands for.
    pub(super) interval_s: f64,
    /// Whether the machine works in a plant, and is no test rig.
    pub(super) in_service: bool,
    /// Those of a level, for a machine of that kind.
    pub(super) margins: Margins,
    /// The user says that the machine was sound then.
    pub(super) is_vouched: bool,
    /// The machine may never have run yet, so its changes are its neighbours'.
    pub(super) is_hushed: bool,
}
