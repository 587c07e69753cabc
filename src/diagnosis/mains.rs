//! The lines of the mains, which are no fault's.

/// The mains itself, at 50 and at 60 Hz.
pub(super) const SUPPLY_HZ: [f64; 2] = [50.0, 60.0];
/// Its magnetic forces, and a rectifier's ripple.
const HUM_HZ: [f64; 4] = [100.0, 120.0, 300.0, 360.0];
/// How far a grid strays, and a cheap recorder's clock.
pub(super) const GRID_ERROR: f64 = 0.003;
const CLOCK_ERROR: f64 = 0.01;

pub(super) fn is_mains(hz: f64) -> bool {
    (SUPPLY_HZ.iter().chain(&HUM_HZ)).any(|mains_hz| (hz / mains_hz - 1.0).abs() <= GRID_ERROR)
}

/// Whether a recorder whose clock is off could put the hum at this frequency.
pub(super) fn is_near_hum(hz: f64) -> bool {
    (HUM_HZ.iter()).any(|hum_hz| (hz / hum_hz - 1.0).abs() <= CLOCK_ERROR)
}
