//! Why a snapshot, or one channel of it, is left out of the trend.

use serde::{Deserialize, Serialize};

use crate::vocabulary::unit::Unit;

/// Why a snapshot is no part of the trend. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Skip {
    /// Its speed is 0, or it is stated not to run.
    DeclaredStandstill,
    /// Every channel is far quieter than in running.
    Standstill,
    /// Every channel is under [`Settings::min_rms`](super::Settings::min_rms).
    UnderMinRms,
    /// Every channel has a defect; this is the first one's.
    NoSignal(Defect),
    /// It has another number of channels than the run.
    #[non_exhaustive]
    ChannelCount {
        /// In the snapshot.
        found: usize,
        /// In the run.
        usual: usize,
    },
    /// A channel is in another's place.
    #[non_exhaustive]
    ChannelOrder {
        /// The name in the snapshot.
        found: String,
        /// The name in the run.
        usual: String,
    },
    /// A channel has another unit than in the run.
    #[non_exhaustive]
    Unit {
        /// In the snapshot.
        found: Unit,
        /// In the run.
        usual: Unit,
    },
    /// It has another sample rate than the run.
    #[non_exhaustive]
    Rate {
        /// In the snapshot.
        found_hz: f64,
        /// In the run.
        usual_hz: f64,
    },
    /// Its file cannot be read or measured, for this reason.
    Unreadable(String),
}

impl Skip {
    /// Whether the machine stood, so that the time is no wear.
    pub fn is_standstill(&self) -> bool {
        matches!(
            self,
            Self::DeclaredStandstill | Self::Standstill | Self::UnderMinRms
        )
    }
}

/// Why one channel of a snapshot is left out. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Defect {
    /// Every sample has the same value.
    Constant,
    /// It is almost silent while the other channels run.
    Silent,
    /// It is far quieter than ever, and no longer hears what it heard.
    Loose,
    /// Most samples lie at the end of the range, or a level no longer changes.
    Stuck,
    /// The samples are those of the snapshot before.
    Repeated,
    /// A table has no value for it.
    Missing,
    /// It cannot be read or measured, for this reason.
    Unreadable(String),
}
