mod parts;
mod plant;
mod service;
mod tables;

use super::*;
use crate::attention::AttentionKind;
use crate::bearing::Fault;
use crate::simulate::bearing::Scenario;

fn monitor(scenario: &Scenario) -> Monitor {
    let rig = Rig::new(scenario.rate_hz, scenario.rpm, scenario.geometry.orders());
    Monitor::new(rig, Settings::default()).unwrap()
}

fn levels(rpm: f64, levels: &[f64]) -> Measurement {
    Measurement::of_levels(levels).unwrap().at_rpm(rpm).unwrap()
}

fn follow(measurements: impl Iterator<Item = Measurement>) -> Vec<Status> {
    let mut monitor = Monitor::of_levels(Settings::default()).unwrap();
    let push = |(hour, one)| {
        monitor
            .push_measurement(3600.0 * f64::from(hour), one)
            .unwrap()
            .clone()
    };
    (0..).zip(measurements).map(push).collect()
}

fn kinds(status: &Status) -> Vec<AttentionKind> {
    status.attention.iter().map(Attention::kind).collect()
}

fn never_alarms(statuses: &[Status]) -> bool {
    statuses.iter().all(|status| status.state == State::Healthy)
}

#[test]
fn the_louder_channel_leads_even_if_the_other_rose_first() {
    let step = |k: u32, at: u32, to: f64| if k < at { 1.0 } else { to };
    let statuses =
        follow((0..380).map(|k| levels(1500.0, &[step(k, 300, 2.1), step(k, 330, 4.0)])));
    let found = |k: usize| {
        (
            statuses[k].channel,
            statuses[k].onset.map(|onset| onset.index),
        )
    };
    assert_eq!(
        [299, 328, 379].map(found),
        [(0, None), (0, Some(300)), (1, Some(330))]
    );
    assert!((statuses[379].severity - 4f64.ln()).abs() < 1e-9);
}

#[test]
fn running_faster_is_not_damage() {
    let speed = |k: u32| {
        if k < 60 {
            1000.0 + 100.0 * f64::from(k % 3)
        } else {
            2000.0
        }
    };
    let statuses = follow((0..150).map(speed).map(|rpm| levels(rpm, &[rpm * rpm])));
    assert!(statuses.iter().all(|status| status.state == State::Healthy));
}

#[test]
fn a_restored_monitor_goes_on_as_one_that_never_stopped() {
    let scenario = Scenario {
        snapshots: 60,
        samples: 4096,
        ..Scenario::default()
    };
    let (mut unbroken, mut restored) = (monitor(&scenario), monitor(&scenario));
    for index in 0..scenario.snapshots {
        let (time_s, samples) = (scenario.time_s(index), scenario.snapshot(index));
        restored = Monitor::restore(&restored.save()).unwrap();
        assert_eq!(
            restored.push(time_s, scenario.rpm, &samples),
            unbroken.push(time_s, scenario.rpm, &samples)
        );
    }
    assert_eq!(restored.status().fault, Fault::OuterRace);
    assert_eq!(restored.remaining_life(), unbroken.remaining_life());
    assert!(restored.remaining_life().is_some());
}

#[test]
fn bad_input_is_refused_and_changes_nothing() {
    let scenario = Scenario {
        samples: 4096,
        ..Scenario::default()
    };
    let (mut monitor, good) = (monitor(&scenario), scenario.snapshot(0));
    monitor.push(10.0, 1800.0, &good).unwrap();
    let before = monitor.save();
    let mut with_nan = good.clone();
    with_nan[1][7] = f32::NAN;
    let uneven = vec![good[0].clone(), good[1][..100].to_vec()];
    for (time_s, rpm, channels) in [
        (9.0, 1800.0, &good),
        (f64::NAN, 1800.0, &good),
        (20.0, -1.0, &good),
        (20.0, 1800.0, &with_nan),
        (20.0, 1800.0, &uneven),
        (20.0, 1800.0, &vec![]),
        (20.0, 1800.0, &vec![vec![]]),
    ] {
        assert!(monitor.push(time_s, rpm, channels).is_err());
        assert_eq!(monitor.save(), before);
    }
    assert_eq!(
        Monitor::restore(&before[1..]).err(),
        Some(Error::DamagedState)
    );
}

#[test]
fn a_monitor_of_each_format_opens_and_goes_on() {
    goes_on(include_bytes!("../../../fixtures/monitor-format-1.bin"));
    goes_on(include_bytes!("../../../fixtures/monitor-format-2.bin"));
}

fn goes_on(saved: &[u8]) {
    let mut monitor = Monitor::restore(saved).unwrap();
    let onset = monitor.status().onset;
    let status = monitor
        .push(
            1e6,
            1800.0,
            &Scenario {
                channels: 1,
                ..Scenario::default()
            }
            .snapshot(299),
        )
        .unwrap();
    assert_eq!(
        (status.fault, status.onset, status.skipped.as_ref()),
        (Fault::OuterRace, onset, None)
    );
    assert!(onset.is_some() && status.forecast.is_some());
}

#[test]
fn a_monitor_of_levels_of_format_1_keeps_its_alarm_until_the_level_is_back() {
    let bytes = include_bytes!("../../../fixtures/monitor-format-1-levels.bin");
    let mut monitor = Monitor::restore(bytes).unwrap();
    for k in 160..500 {
        let level = if k < 400 { 2.5 } else { 1.0 } + 0.01 * f64::from(k % 7);
        let reading = Measurement::of_levels(&[level]).unwrap();
        let status = monitor.push_measurement(3600.0 * f64::from(k), reading);
        let onset = status.unwrap().onset.map(|onset| onset.index);
        assert!(k >= 400 || onset == Some(120), "hour {k}");
    }
    assert_eq!(monitor.status().state, State::Healthy);
    assert_eq!(monitor.ended_alarms().len(), 1);
}

#[test]
fn a_monitor_of_format_2_that_was_saved_during_a_start_completes_it() {
    let bytes = include_bytes!("../../../fixtures/monitor-format-2-levels.bin");
    let mut monitor = Monitor::restore(bytes).unwrap();
    let reading = Measurement::of_levels(&[1.0]).unwrap();
    let latest = monitor
        .push_measurement(3600.0 * 22.0, reading)
        .unwrap()
        .latest
        .unwrap();
    assert_eq!((latest.index, latest.operating_s), (22, 2.0 * 3600.0));
}
