//! What happens to a plant's machines, simulated.

use rayon::prelude::*;

use super::*;
use crate::attention::AttentionKind::{LevelStep, Sensor, Stale, UnexplainedLines};
use crate::bearing::Geometry;
use crate::model::Random;
use crate::plant::installation::Event;
use crate::vocabulary::unit::Unit;

type Channels = Vec<Vec<f32>>;

fn sound() -> Scenario {
    Scenario {
        fault: Fault::None,
        channels: 1,
        snapshots: 100,
        ..Scenario::default()
    }
}

/// Damaged from hour 50, and three times as loud by hour 100.
fn wearing() -> Scenario {
    Scenario {
        fault: Fault::OuterRace,
        end_severity: 4.0,
        ..sound()
    }
}

fn scaled(mut channels: Channels, gain: f64) -> Channels {
    channels
        .iter_mut()
        .flatten()
        .for_each(|sample| *sample *= gain as f32);
    channels
}

/// What a machine that stands picks up from its neighbours, at a share of its own level.
fn background(seed: usize, share: f64) -> Channels {
    let (mut random, mut rumble) = (Random::new(seed as u64), 0.0);
    let sample = |_| {
        rumble = 0.8 * rumble + 0.6 * random.normal();
        (share * sound().healthy_rms_g * rumble) as f32
    };
    vec![(0..sound().samples).map(sample).collect()]
}

fn feed(
    monitor: &mut Monitor,
    count: usize,
    interval_s: f64,
    snapshot: impl Fn(usize) -> Channels,
) -> Vec<Status> {
    let push = |k| {
        monitor
            .push(interval_s * k as f64, sound().rpm, &snapshot(k))
            .unwrap()
            .clone()
    };
    (0..count).map(push).collect()
}

fn hourly(count: usize, snapshot: impl Fn(usize) -> Channels) -> Vec<Status> {
    feed(&mut monitor(&sound()), count, 3600.0, snapshot)
}

#[test]
fn standstills_are_told_without_a_flag_and_are_no_wear() {
    for (share, first_hour) in [(0.03, 0), (0.35, 0), (0.03, 10), (0.35, 10)] {
        let runs = |k: usize| (k + first_hour) % 24 < 10;
        let statuses = hourly(100, |k| {
            if runs(k) {
                sound().snapshot(k)
            } else {
                background(k, share)
            }
        });
        assert!(never_alarms(&statuses), "{share}, {first_hour}");
        assert!(
            (30..100).all(|k| statuses[k].skipped.is_none() == runs(k)),
            "{share}, {first_hour}"
        );
        assert!(
            statuses[50..]
                .iter()
                .all(|status| status.attention.is_empty()),
            "{share}, {first_hour}"
        );
        assert!(statuses[99].latest.unwrap().operating_s < 46.0 * 3600.0);
    }
}

#[test]
fn a_stop_is_ordinary_until_it_has_lasted_four_weeks() {
    let statuses = feed(&mut monitor(&sound()), 90, 12.0 * 3600.0, |k| match k {
        ..30 => sound().snapshot(k),
        _ => background(k, 0.01),
    });
    assert!(
        statuses[30..86]
            .iter()
            .all(|status| status.attention.is_empty())
    );
    assert_eq!(kinds(&statuses[89]), [Stale]);
}

#[test]
fn a_change_of_gain_is_a_level_step_unless_an_event_explains_it() {
    const INTERVAL_S: f64 = 8.0 * 3600.0;
    for gain in [0.5, 1.5, 9.81] {
        let snapshot = |k| scaled(sound().snapshot(k), if k < 40 { 1.0 } else { gain });
        let statuses = feed(&mut monitor(&sound()), 60, INTERVAL_S, snapshot);
        assert!(never_alarms(&statuses), "{gain}");
        assert_eq!(kinds(&statuses[46]), [LevelStep], "{gain}");

        let mut told = monitor(&sound());
        told.record(39.5 * INTERVAL_S, Event::SensorRemounted, None);
        let statuses = feed(&mut told, 60, INTERVAL_S, snapshot);
        assert!(
            statuses.iter().all(|status| status.attention.is_empty()),
            "{gain}"
        );
    }
}

#[test]
fn the_forecast_does_not_follow_the_load() {
    let steady = hourly(100, |k| wearing().snapshot(k));
    let loaded = hourly(100, |k| {
        scaled(wearing().snapshot(k), if k % 12 >= 8 { 1.6 } else { 1.0 })
    });
    assert_eq!(
        (loaded[99].fault, loaded[99].onset),
        (Fault::OuterRace, steady[99].onset)
    );
    assert!((60..100).all(|k| (loaded[k].severity - steady[k].severity).abs() < 0.1));
}

#[test]
fn on_a_route_one_clear_reading_is_damage() {
    for count in [1, 2, 8] {
        let snapshot = |k: usize| wearing().snapshot(if k + 1 == count { 80 } else { k });
        let statuses = feed(&mut monitor(&sound()), count, 30.0 * 86_400.0, snapshot);
        assert!(never_alarms(&statuses[..count - 1]));
        assert_eq!(statuses[count - 1].fault, Fault::OuterRace, "{count}");
    }
}

#[test]
fn on_a_route_two_readings_set_the_severity() {
    let snapshot = |k: usize| wearing().snapshot(if k < 8 { k } else { 90 + k });
    let statuses = feed(&mut monitor(&sound()), 10, 30.0 * 86_400.0, snapshot);
    assert!(statuses[9].severity > 0.5 && statuses[9].forecast.is_some());
}

#[test]
fn hiss_that_comes_and_goes_with_the_grease_is_no_damage() {
    let statuses = hourly(160, |k| {
        let (mut random, mut before, size) = (
            Random::new(k as u64),
            [0.0; 2],
            0.08 * ((k % 40) as f64 / 40.0).powi(3),
        );
        // The second difference of white noise has little but high frequencies.
        let hiss = |sample: &f32| {
            let noise = random.normal();
            let curvature = noise - 2.0 * before[0] + before[1];
            before = [noise, before[0]];
            sample + (size * curvature) as f32
        };
        vec![sound().snapshot(k)[0].iter().map(hiss).collect()]
    });
    assert!(never_alarms(&statuses));
    assert!(
        statuses[120..]
            .iter()
            .all(|status| status.attention.is_empty())
    );
}

#[test]
fn a_faulty_sensor_clears_no_alarm_and_dates_the_forecast() {
    type Faulty = fn(usize) -> Channels;
    let faults: [(&str, Faulty); 5] = [
        ("dead", |k| background(k, 1e-3)),
        ("constant", |_| vec![vec![0.5; sound().samples]]),
        ("loose", |k| scaled(sound().snapshot(k), 0.4)),
        ("repeating", |_| wearing().snapshot(89)),
        ("stuck", |k| {
            vec![
                wearing().snapshot(k)[0]
                    .iter()
                    .map(|x| (x + 0.3).min(0.0))
                    .collect(),
            ]
        }),
    ];
    for (name, fault) in faults {
        let other = Scenario { seed: 9, ..sound() };
        let statuses = hourly(125, |k| {
            [
                if k < 90 {
                    wearing().snapshot(k)
                } else {
                    fault(k)
                },
                other.snapshot(k),
            ]
            .concat()
        });
        let (before, last) = (&statuses[89], &statuses[124]);
        assert_eq!(
            (last.state, last.fault, last.forecast),
            (before.state, Fault::OuterRace, before.forecast),
            "{name}"
        );
        assert_eq!(
            (kinds(last), last.bearings[0].as_of),
            (vec![Sensor], before.latest),
            "{name}"
        );
    }
}

#[test]
fn a_new_bearing_is_suggested_and_once_told_begins_a_new_life() {
    let snapshot = |k| {
        if k < 100 {
            wearing().snapshot(k)
        } else {
            sound().snapshot(k)
        }
    };
    assert_eq!(kinds(&hourly(140, snapshot)[139]), [LevelStep]);

    let mut told = monitor(&sound());
    told.record(99.5 * 3600.0, Event::BearingReplaced, None);
    let statuses = feed(&mut told, 110, 3600.0, snapshot);
    assert!(never_alarms(&statuses[100..]) && statuses[109].attention.is_empty());
    assert_eq!(statuses[109].bearings[0].installed.unwrap().index, 100);
    assert!(
        matches!(told.ended_alarms(), [alarm] if alarm.replaced && alarm.fault == Fault::OuterRace)
    );
}

#[test]
fn a_remounted_sensor_keeps_the_damage() {
    let mut told = monitor(&sound());
    told.record(89.5 * 3600.0, Event::SensorRemounted, None);
    let statuses = feed(&mut told, 100, 3600.0, |k| {
        scaled(wearing().snapshot(k), if k < 90 { 1.0 } else { 0.5 })
    });
    assert_eq!(
        (statuses[99].fault, statuses[99].onset),
        (Fault::OuterRace, statuses[89].onset)
    );
    assert!(statuses[99].severity >= statuses[89].severity);
}

#[test]
fn a_longer_record_is_measured() {
    let longer = Scenario {
        samples: 2 * sound().samples,
        ..wearing()
    };
    let statuses = hourly(80, |k| {
        if k < 30 {
            wearing().snapshot(k)
        } else {
            longer.snapshot(k)
        }
    });
    assert!(
        never_alarms(&statuses[..50]) && statuses.iter().all(|status| status.skipped.is_none())
    );
    assert_eq!(statuses[79].fault, Fault::OuterRace);
}

#[test]
fn the_lines_of_an_unknown_bearing_ask_for_attention() {
    let other = Scenario {
        geometry: Geometry::new(16, 8.4, 71.5, 15.0).unwrap(),
        ..wearing()
    };
    assert!(kinds(&hourly(80, |k| other.snapshot(k))[79]).contains(&UnexplainedLines));
}

#[test]
fn unexplained_lines_that_come_and_go_keep_their_attention() {
    let other = Scenario {
        geometry: Geometry::new(16, 8.4, 71.5, 15.0).unwrap(),
        ..wearing()
    };
    let statuses = hourly(70, |k| {
        if (20..25).contains(&k) || k == 35 {
            other.snapshot(70 + k % 5)
        } else {
            sound().snapshot(k)
        }
    });
    let has = |k: usize| kinds(&statuses[k]).contains(&UnexplainedLines);
    assert!((23..55).all(has) && !has(19) && !has(69));
}

#[test]
fn unbalance_is_a_matter_of_velocity_and_no_bearing_fault() {
    let scenario = sound();
    let rig =
        Rig::new(scenario.rate_hz, scenario.rpm, scenario.geometry.orders()).with_unit(Unit::G);
    let statuses = feed(
        &mut Monitor::new(rig, Settings::default()).unwrap(),
        50,
        3600.0,
        |k| {
            let tone = |n: usize| {
                0.03 * k.saturating_sub(30) as f64
                    * (std::f64::consts::TAU * 30.0 * n as f64 / scenario.rate_hz).sin()
            };
            vec![
                scenario.snapshot(k)[0]
                    .iter()
                    .enumerate()
                    .map(|(n, x)| x + tone(n) as f32)
                    .collect(),
            ]
        },
    );
    assert!(never_alarms(&statuses) && statuses[30].attention.is_empty());
    assert!(kinds(&statuses[49]).contains(&AttentionKind::Velocity));
    assert_eq!(statuses[49].velocity.unwrap().mostly_order, Some(1));
}

/// Each machine has its own shifts, up to three loads that also change the spectrum, and either
/// one speed or several, which the monitor is told in half of the cases.
#[test]
fn of_200_sound_machines_with_mixed_duty_at_most_two_ever_alarm() {
    let alarms = |&seed: &u64| {
        let (machine, mut random) = (Scenario::random(seed), Random::new(seed));
        let mut pick =
            |choices: &[f64]| choices[(random.uniform() * choices.len() as f64) as usize];
        let (hours_on, start, quiet) = (
            pick(&[8.0, 16.0, 24.0]),
            pick(&[0.0, 9.0, 17.0]),
            pick(&[0.02, 0.1, 0.3]),
        );
        let loads = [1.0, pick(&[1.0, 0.7, 1.3, 1.6]), pick(&[1.0, 1.8])];
        let (speeds, told) = (
            [1.0, pick(&[1.0, 0.8, 1.2]), pick(&[1.0, 1.4])],
            pick(&[0.0, 1.0]) > 0.0,
        );
        let (mut monitor, mut load, mut speed) = (monitor(&sound()), 1.0, 1.0);
        (0..96).any(|k| {
            if k % 5 == 4 {
                (load, speed) = (pick(&loads), pick(&speeds));
            }
            let scenario = Scenario {
                fault: Fault::None,
                channels: 1,
                rpm: machine.rpm * speed,
                healthy_rms_g: sound().healthy_rms_g * load * speed,
                resonance_hz: machine.resonance_hz * load.powf(0.2),
                ..machine.clone()
            };
            let runs = (k as f64 + start) % 24.0 < hours_on;
            let samples = if runs {
                scenario.snapshot(k)
            } else {
                background(k, quiet)
            };
            let rpm = if told { scenario.rpm } else { machine.rpm };
            let status = monitor.push(3600.0 * k as f64, rpm, &samples).unwrap();
if status.state != State::Healthy {
    let (fault, severity) = (status.fault.name(), status.severity);
    println!("seed {seed}, hour {k}: {fault}, {severity:.2}; {hours_on} h a day from {start}, quiet {quiet}, {loads:?} {speeds:?}, told {told}");
}
status.state != State::Healthy
        })
    };
    let alarmed: Vec<u64> = (2000..2200).into_par_iter().filter(alarms).collect();
    println!(
        "{} of 200 simulated sound machines alarmed: {alarmed:?}",
        alarmed.len()
    );
    assert!(alarmed.len() <= 2);
}
