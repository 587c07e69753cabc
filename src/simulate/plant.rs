//! A small simulated plant with the habits and the troubles of a real one.

use std::io;
use std::path::Path;

use super::bearing::Scenario;
use crate::bearing::Fault;
use crate::model::Random;

pub(crate) const DESCRIPTION: &str = "four weeks of a pump whose inner race wears, a conveyor that \
    works two shifts at two loads\nand rests at weekends, a fan whose second sensor falls off, \
    and a sound standby compressor";
const INTERVAL_H: usize = 4;
const READINGS: usize = 28 * 24 / INTERVAL_H;
/// Of all machines together.
pub(crate) const SNAPSHOTS: usize = 4 * READINGS;
/// What a machine that stands picks up from its neighbours, as a share of its own level.
const STANDING: f32 = 0.03;
/// A level scatters by this share from one reading to the next.
const SCATTER: f64 = 0.08;

/// The gain of a channel in an hour.
type Gain = fn(usize, usize) -> f32;

/// Writes a folder for each machine.
pub(crate) fn write(folder: &Path, seed: u64, progress: impl Fn() + Sync) -> io::Result<()> {
    let machines: [(&str, Fault, Gain); 4] = [
        ("pump", Fault::InnerRace, |_, _| 1.0),
        ("conveyor", Fault::None, |hour, _| {
            match (hour / 24 % 7, hour % 24) {
                // The record begins on a Friday.
                (1 | 2, _) | (_, ..8) => STANDING,
                (_, ..16) => 1.0,
                _ => 1.6,
            }
        }),
        ("fan", Fault::None, |hour, channel| {
            match (hour / 24, channel) {
                (24.., 1) => 0.1,
                _ => 1.0,
            }
        }),
        ("compressor", Fault::None, |hour, _| match hour / 24 {
            ..6 | 17..20 => STANDING,
            _ => 1.0,
        }),
    ];
    for (number, (name, fault, gain)) in (0..).zip(machines) {
        let scenario = Scenario {
            seed: seed.wrapping_mul(4).wrapping_add(number),
            fault,
            snapshots: READINGS,
            interval_s: 3600.0 * INTERVAL_H as f64,
            end_severity: 3.0,
            ..Scenario::default()
        };
        let mut random = Random::new(scenario.seed);
        let scatter =
            Vec::from_iter((0..READINGS).map(|_| (SCATTER * random.normal()).exp() as f32));
        let gain = |index: usize, channel| scatter[index] * gain(INTERVAL_H * index, channel);
        scenario.write_with_gain(&folder.join(name), &gain, &progress)?;
    }
    Ok(())
}
