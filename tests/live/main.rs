//! `watch` with live readings, as gateways and brokers bring them, and under the failures of a plant.
//!
//! The ignored tests start Mosquitto on loopback, and need `mosquitto`, `openssl` and `promtool` on the path.
#![cfg(all(feature = "cli", unix))]

mod alarms;
mod broker;
mod failures;
mod guard;
mod harness;
mod page;
mod readings;
mod tables;
