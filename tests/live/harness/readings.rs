//! Simulated readings, one an hour.

use std::ops::Range;

use bearing_rul::model::Random;
use serde_json::{Value, json};

/// The start of 2024.
pub(crate) const START_S: usize = 1_704_067_200;
/// From this hour on, the bearing under a machine's point `DE` wears, if the machine's name begins with `worn`.
const ONSET: usize = 240;

pub(crate) fn level(machine: &str, point: &str, hour: usize) -> Value {
    let seed = crc32fast::hash(format!("{machine}/{point}/{hour}").as_bytes());
    let worn = if machine.starts_with("worn") && point == "DE" {
        hour.saturating_sub(ONSET)
    } else {
        0
    };
    let rms = (0.04 * Random::new(seed.into()).normal() + 0.015 * worn as f64).exp();
    json!({"time": START_S + 3600 * hour, "rms": (1e4 * rms).round() / 1e4})
}

pub(crate) fn levels(machine: &str, point: &str, hours: Range<usize>) -> Value {
    hours.map(|hour| level(machine, point, hour)).collect()
}

pub(crate) fn as_table(machines: &[&str], points: &[&str], hours: Range<usize>) -> String {
    let mut table = String::from("time,machine,point,rms\n");
    for hour in hours {
        for (machine, point) in machines
            .iter()
            .flat_map(|machine| points.iter().map(move |point| (machine, point)))
        {
            let reading = level(machine, point, hour);
            table += &format!("{},{machine},{point},{}\n", reading["time"], reading["rms"]);
        }
    }
    table
}

/// A message with the samples of a simulated snapshot of one channel.
pub(crate) fn waveform(snapshot: &str, hour: usize) -> Value {
    let samples: Vec<f64> = snapshot
        .split_whitespace()
        .map(|sample| sample.parse().unwrap())
        .collect();
    json!({"time": START_S + 3600 * hour, "samples": samples})
}
