//! Bearing kinematics: from geometry and shaft speed to the frequencies at which faults repeat.

mod catalogue;
mod drivetrain;
mod kinematics;
mod series;

#[cfg(feature = "cli")]
pub(crate) use catalogue::catalogue_names;
pub(crate) use catalogue::look_up;
pub use catalogue::{UnknownBearing, catalogue};
pub(crate) use drivetrain::{Drivetrain, Motor, Stage, Supply};
pub use kinematics::{Fault, FaultOrders, Geometry, GeometryError};
