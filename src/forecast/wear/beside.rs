//! What a bearing shows besides its severity. It means something only within one kind of machine.

use serde::{Deserialize, Serialize};

use crate::vocabulary::gauge::{Quantity, Statistic};

/// Levels can be compared only if all of this agrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LevelKind {
    pub(crate) quantity: Quantity,
    pub(crate) statistic: Statistic,
    pub(crate) of_samples: bool,
    /// The level is then in m/s² or in mm/s.
    pub(crate) has_unit: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Beside {
    /// The logarithm of the loudest channel's level itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) level: Option<(LevelKind, f64)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) celsius: Option<f64>,
    /// The rise of the velocity beside an acceleration, in the logarithm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) velocity_rise: Option<f64>,
}
