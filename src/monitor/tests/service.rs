//! Simulated machines in service: hourly levels with stops, loads, seasons, grease and heat.

use std::f64::consts::TAU;

use super::*;
use crate::attention::AttentionKind::*;
use crate::attention::ConditionKind;
use crate::model::Random;
use crate::vocabulary::gauge::Gauge;
use crate::vocabulary::unit::Unit;

const DAY: usize = 24;

/// The factors on a healthy acceleration and velocity, and the temperature.
#[derive(Clone, Copy)]
struct Hour(f64, f64, f64);

const STEADY: Hour = Hour(1.0, 1.0, 45.0);
const STOPPED: Hour = Hour(0.04, 0.1, 20.0);

/// Levels scatter by 10 %. `hour` is given the day.
fn through(
    monitor: &mut Monitor,
    days: usize,
    seed: u64,
    hour: impl Fn(f64) -> Hour,
) -> Vec<Status> {
    let named = |name: &str, unit: &str| Gauge::named(name, unit.parse::<Unit>().ok());
    let (gauges, mut random) = (
        [named("acceleration", "g"), named("velocity", "mm/s")],
        Random::new(seed),
    );
    let push = |k: usize| {
        let Hour(acceleration, velocity, celsius) = hour(k as f64 / DAY as f64);
        let levels =
            [0.3 * acceleration, 1.5 * velocity].map(|level| level * (0.1 * random.normal()).exp());
        let levels = gauges.iter().cloned().zip(levels).collect();
        let reading = Measurement::of_named_levels(levels, Duty::default()).unwrap();
        let reading = reading.with_temperature("housing", celsius + random.normal());
        monitor
            .push_measurement(3600.0 * k as f64, reading)
            .unwrap()
            .clone()
    };
    (0..days * DAY).map(push).collect()
}

fn blank() -> Monitor {
    Monitor::of_levels(Settings::default()).unwrap()
}

fn run(days: usize, hour: impl Fn(f64) -> Hour) -> Vec<Status> {
    through(&mut blank(), days, 1, hour)
}

fn loud(factor: f64) -> Hour {
    Hour(factor, factor, STEADY.2)
}

/// Two shifts at two loads, and free weekends.
fn shifts(day: f64, wear: f64) -> Hour {
    match (day % 7.0, day.fract()) {
        (5.0.., _) | (_, ..0.25) => STOPPED,
        (_, ..0.6) => Hour(wear, 1.0, 45.0),
        _ => Hour(2.2 * wear, 1.6, 52.0),
    }
}

fn first_day(statuses: &[Status], is_such: impl Fn(&Status) -> bool) -> f64 {
    statuses
        .iter()
        .position(is_such)
        .map_or(f64::INFINITY, |k| k as f64 / DAY as f64)
}

fn alarm_day(statuses: &[Status]) -> f64 {
    first_day(statuses, |status| status.state != State::Healthy)
}

fn bothered(statuses: &[Status]) -> f64 {
    statuses
        .iter()
        .filter(|status| !status.attention.is_empty())
        .count() as f64
        / statuses.len() as f64
}

#[test]
fn sound_machines_of_every_habit_never_alarm_and_seldom_ask_for_attention() {
    type Habit = fn(f64) -> Hour;
    let habits: [(&str, Habit); 8] = [
        ("steady", |_| STEADY),
        ("shifts", |day| shifts(day, 1.0)),
        (
            "standby",
            |day| if day % 50.0 < 25.0 { STOPPED } else { STEADY },
        ),
        ("begins with zeros", |day| {
            if day < 20.0 {
                Hour(0.0, 0.0, 20.0)
            } else {
                shifts(day, 1.0)
            }
        }),
        ("a heavy day each week", |day| {
            loud(if day % 7.0 < 6.0 { 1.0 } else { 2.5 })
        }),
        ("regreased monthly", |day| {
            Hour(1.0 + 0.8 * (day / 30.0).fract(), 1.0, 45.0)
        }),
        ("from winter", |day| {
            let season = -(TAU * day / 365.0).cos();
            Hour(1.0 + 0.2 * season, 1.0 + 0.2 * season, 45.0 + 6.0 * season)
        }),
        ("from summer", |day| {
            let season = (TAU * day / 365.0).cos();
            Hour(1.0 + 0.2 * season, 1.0 + 0.2 * season, 45.0 + 12.0 * season)
        }),
    ];
    for (name, habit) in habits {
        for seed in 1..=3 {
            let statuses = through(&mut blank(), 400, seed, habit);
            assert_eq!(alarm_day(&statuses), f64::INFINITY, "{name}");
            assert!(
                bothered(&statuses) < 0.01,
                "{name}: {}",
                bothered(&statuses)
            );
        }
    }
}

#[test]
fn stops_are_told_without_a_flag_and_count_as_no_running() {
    let statuses = run(70, |day| {
        if day < 21.0 {
            STOPPED
        } else {
            shifts(day, 1.0)
        }
    });
    for (k, status) in statuses.iter().enumerate().skip(22 * DAY) {
        let stands = shifts(k as f64 / DAY as f64, 1.0).0 < 0.5;
        assert_eq!(status.skipped.is_some(), stands, "hour {k}");
    }
    let operating_s = statuses[70 * DAY - 1].latest.unwrap().operating_s;
    assert!((operating_s / (7.0 * 5.0 * 18.0 * 3600.0) - 1.0).abs() < 0.01);
}

#[test]
fn wear_is_found_before_it_triples_however_slow() {
    for doubling_days in [5.0, 30.0, 180.0] {
        let wear = |day: f64| ((day - 30.0).max(0.0) / doubling_days).exp2();
        let days = 31 + (1.6 * doubling_days) as usize;
        let steady = run(days, |day| Hour(wear(day), 1.0, 45.0));
        for statuses in [steady, run(days + 2, |day| shifts(day, wear(day)))] {
            let (found, last) = (wear(alarm_day(&statuses)), statuses.last().unwrap());
            assert!((1.3..3.0).contains(&found), "{doubling_days}: at {found}");
            let began = wear(last.onset.unwrap().time_s / 86_400.0);
            assert!(
                began < 2.0 && last.state != State::Healthy,
                "{doubling_days}: {began}"
            );
        }
    }
}

#[test]
fn a_rise_of_some_hours_has_attention_at_once_which_passes() {
    let statuses = run(40, |day| {
        loud(if (30.0..30.25).contains(&day) {
            1.8
        } else {
            1.0
        })
    });
    assert!(never_alarms(&statuses));
    assert!(first_day(&statuses[DAY..], |one| !one.attention.is_empty()) + 1.0 - 30.0 < 0.25);
    assert_eq!(
        bothered(&statuses[DAY..30 * DAY]) + bothered(&statuses[31 * DAY..]),
        0.0
    );
}

#[test]
fn it_says_how_long_it_learns_and_reports_a_gross_change_meanwhile() {
    let statuses = run(12, |_| STEADY);
    assert_eq!(statuses[4 * DAY].learning_s, Some(6.0 * 86_400.0));
    assert_eq!(statuses[10 * DAY].learning_s, None);
    let statuses = run(8, |day| loud(if day < 3.0 { 1.0 } else { 4.0 }));
    assert!(!statuses[3 * DAY].attention.is_empty());
    let slight = run(8, |day| loud(if day < 3.0 { 1.0 } else { 2.4 }));
    let is_told = |one: &Status| one.state != State::Healthy || !one.attention.is_empty();
    assert!(slight[3 * DAY + 6..].iter().all(is_told));
    assert!((3.5..4.5).contains(&alarm_day(&statuses)));
}

#[test]
fn velocity_alone_is_attention_and_acceleration_is_damage() {
    let after = |hour: Hour| run(40, |day| if day < 20.0 { STEADY } else { hour });
    let (shaking, rough) = (after(Hour(1.0, 3.0, 45.0)), after(Hour(3.0, 3.0, 45.0)));
    assert!(never_alarms(&shaking));
    assert_eq!(kinds(&shaking[40 * DAY - 1]), [AttentionKind::Velocity]);
    assert!(alarm_day(&rough) < 20.5 && rough[40 * DAY - 1].channel == 0);
}

#[test]
fn a_level_alarm_may_pass_and_only_a_growing_one_is_critical() {
    let level = run(90, |day| loud(if day < 20.0 { 1.0 } else { 2.5 }));
    for status in &level[21 * DAY..] {
        let forecast = status.forecast.unwrap();
        assert_eq!((status.state, forecast.rul_s.p95), (State::Damaged, None));
    }
    let growing = run(32, |day| loud((0.2 * (day - 20.0).max(0.0)).exp()));
    let critical_day = first_day(&growing, |status| status.state == State::Critical);
    assert!((alarm_day(&growing) + 1.0..30.0).contains(&critical_day));
    assert!(growing[32 * DAY - 1].forecast.unwrap().rul_s.p50.is_some());
}

#[test]
fn heat_beyond_the_limit_or_lastingly_over_normal_is_overheating() {
    let is_hot = |status: &Status| {
        (status.attention.iter()).any(|one| one.condition() == Some(ConditionKind::Overheating))
    };
    let from = |start: f64, celsius: f64| {
        run(40, move |day| {
            Hour(1.0, 1.0, if day < start { 45.0 } else { celsius })
        })
    };
    assert!(first_day(&from(0.0, 105.0), is_hot) < 0.2);
    let warmer = from(20.0, 68.0);
    assert!((20.0..21.0).contains(&first_day(&warmer, is_hot)) && never_alarms(&warmer));
    assert_eq!(kinds(&warmer[40 * DAY - 1]), [Machine]);
    assert!(!from(20.0, 55.0).iter().any(is_hot));

    let mut settings = Settings::default();
    settings.installation.temperature_limit_c = Some(40.0);
    assert!(is_hot(
        &through(&mut Monitor::of_levels(settings).unwrap(), 1, 1, |_| STEADY)[5]
    ));
}

#[test]
fn the_user_can_accept_a_level_and_a_further_rise_still_alarms() {
    let steps = |day: f64| loud(2.5f64.powi((day / 20.0) as i32));
    let mut told = blank();
    told.record(25.0 * 86_400.0, Event::Normal, None);
    let statuses = through(&mut told, 45, 1, steps);
    assert!(alarm_day(&statuses) < 21.0 && bothered(&statuses[25 * DAY..40 * DAY]) == 0.0);
    assert!((15.0..16.0).contains(&alarm_day(&statuses[25 * DAY..])));
}

#[test]
fn points_keep_their_own_times_and_one_that_falls_silent_has_attention() {
    let mut monitor = blank();
    for k in 0..30 * DAY {
        let (point, level) = match k % 3 {
            0 if k < 25 * DAY => ("fan end", 5.0),
            _ => ("drive end", if k < 20 * DAY { 1.0 } else { 3.0 }),
        };
        let reading = Measurement::of_levels(&[level + 0.01 * (k % 7) as f64]).unwrap();
        monitor
            .push_measurement(3600.0 * k as f64, reading.at_point(point))
            .unwrap();
    }
    let status = monitor.status();
    let bearings = Vec::from_iter(
        status
            .bearings
            .iter()
            .map(|one| (one.name.as_str(), one.state)),
    );
    assert_eq!(
        bearings,
        [("fan end", State::Healthy), ("drive end", State::Damaged)]
    );
    assert_eq!(kinds(status), [Stale]);
}

#[test]
fn its_memory_is_bounded() {
    let size = |days: usize| {
        let mut monitor = blank();
        through(&mut monitor, days, 1, |day| shifts(day, 1.0));
        monitor.save().len()
    };
    assert!(size(1000) < size(100) * 5 / 4 && size(100) < 25_000);
}
