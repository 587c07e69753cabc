//! What is known of the machines: the rig file, their bearings and events, and what a point gives.
//! Nothing here reads a recording.

pub(crate) mod column;
pub(crate) mod companion;
pub(crate) mod data_set;
mod drivetrain;
pub(crate) mod error;
pub(crate) mod facts;
pub(crate) mod file;
pub(crate) mod findings;
pub(crate) mod installation;
mod located;
pub(crate) mod mapping;
pub(crate) mod naming;
pub(crate) mod partial;
pub(crate) mod pattern;
pub(crate) mod reading;
pub(crate) mod recording;
pub(crate) mod rig;
pub(crate) mod speed;
mod tables;
