//! Simulated overall levels.

use super::*;
use crate::attention::AttentionKind::*;
use crate::model::Random;

/// Hourly levels with a scatter of 3 %.
fn noisy(count: u32, level: impl Fn(u32) -> f64) -> Vec<Status> {
    let mut random = Random::new(1);
    follow(
        (0..count)
            .map(|k| Measurement::of_levels(&[level(k) * (0.03 * random.normal()).exp()]).unwrap()),
    )
}

#[test]
fn two_loads_are_learned_and_wear_under_them_is_found() {
    let load = |k: u32| if k % 24 >= 16 { 1.6 } else { 1.0 };
    let statuses = noisy(300, |k| {
        load(k) * (0.02 * f64::from(k.saturating_sub(200))).exp()
    });
    assert!(never_alarms(&statuses[..200]) && statuses[199].attention.is_empty());
    assert!((200..225).contains(&statuses[299].onset.unwrap().index));
    let mut steps = statuses[230..]
        .windows(2)
        .map(|pair| pair[1].severity - pair[0].severity);
    assert!(
        steps.all(|step| step.abs() < 0.12),
        "the severity follows the load"
    );
}

#[test]
fn a_channel_that_is_not_there_is_refused_and_never_called_healthy() {
    let mut monitor = Monitor::of_levels(Settings::default().channel(1)).unwrap();
    let mut push = |levels: &[f64]| {
        let pushed = monitor.push_measurement(0.0, Measurement::of_levels(levels).unwrap());
        pushed.map(drop).map_err(|error| error.to_string())
    };
    assert_eq!(
        push(&[1.0]).unwrap_err(),
        "channel must be one that the snapshots have"
    );
    assert_eq!(push(&[1.0, 2.0]), Ok(()));
}

#[test]
fn a_known_load_explains_the_level() {
    let mut random = Random::new(2);
    let statuses = follow((0..200).map(|k| {
        let load = if k < 120 {
            40.0 + 30.0 * random.uniform()
        } else {
            100.0
        };
        Measurement::of_levels(&[(load / 40.0 + 0.03 * random.normal()).exp()])
            .unwrap()
            .under_load(load)
    }));
    assert!(never_alarms(&statuses) && statuses[199].attention.is_empty());
}

#[test]
fn a_small_step_has_attention_for_a_while_and_is_the_onset_if_more_follows() {
    let statuses = noisy(480, |k| match k {
        ..300 => 1.0,
        _ => 1.5 + 0.05 * f64::from(k.saturating_sub(440)),
    });
    assert!(never_alarms(&statuses[..440]));
    assert_eq!(
        [306, 439].map(|k| kinds(&statuses[k])),
        [vec![LevelStep], vec![]]
    );
    assert_eq!(statuses[479].onset.unwrap().index, 300);
}

#[test]
fn one_reading_far_above_is_a_sudden_rise_from_the_second_on() {
    for count in [2, 5, 60] {
        let statuses = noisy(count, |k| if k + 1 == count { 3.0 } else { 1.0 });
        assert!(
            kinds(statuses.last().unwrap()).contains(&SuddenRise),
            "{count}"
        );
    }
    assert_eq!(kinds(&noisy(1, |_| 1.0)[0]), [CannotJudge]);
}

#[test]
fn a_rise_from_the_first_hour_is_an_alarm_before_learning_ends() {
    let mut random = Random::new(3);
    let level = |k: u32| (0.02 * f64::from(k) + 0.15 * random.normal()).exp();
    let statuses = follow(
        (0..120)
            .map(level)
            .map(|level| Measurement::of_levels(&[level]).unwrap()),
    );
    let last = &statuses[119];
    assert!(last.state > State::Healthy && last.severity > 0.7 && last.learning_s.is_some());
}

#[test]
fn an_alarm_that_passes_is_listed() {
    let mut monitor = Monitor::of_levels(Settings::default()).unwrap();
    for k in 0..120 {
        let level = if (40..60).contains(&k) { 3.0 } else { 1.0 } + 0.01 * f64::from(k % 3);
        monitor
            .push_measurement(f64::from(k), Measurement::of_levels(&[level]).unwrap())
            .unwrap();
    }
    let [alarm] = monitor.ended_alarms() else {
        panic!("not one alarm")
    };
    assert_eq!(
        (
            alarm.onset.unwrap().index,
            alarm.replaced,
            monitor.status().state
        ),
        (40, false, State::Healthy)
    );
}

#[test]
fn a_frozen_value_is_a_stuck_sensor_and_a_coarse_one_is_not() {
    let varied = |k: u32| 1.0 + 0.01 * f64::from(k % 7);
    let frozen = follow((0..60).map(|k| levels(1500.0, &[varied(k.min(40))])));
    assert_eq!(kinds(&frozen[59]), [Sensor]);
    let coarse = follow((0..200).map(|k| levels(1500.0, &[if k % 9 == 8 { 1.1 } else { 1.0 }])));
    assert!(coarse[3..].iter().all(|status| status.attention.is_empty()));
}

#[test]
fn a_logger_that_has_fallen_silent_is_overdue() {
    let mut monitor = Monitor::of_levels(Settings::default()).unwrap();
    for hour in 0..5 {
        monitor
            .push_measurement(3600.0 * f64::from(hour), levels(1500.0, &[1.0]))
            .unwrap();
    }
    assert_eq!(
        [7200.0, 20_000.0].map(|silent_s| monitor.overdue(silent_s).map(|one| one.kind())),
        [None, Some(Stale)]
    );
}
