//! Simulated machines whose other parts fail.

use super::*;
use crate::attention::ConditionKind;
use crate::recording::Unit;
use crate::simulate::bearing::CONDITIONS;

const SNAPSHOTS: usize = 48;

fn with(condition: ConditionKind, fault: Fault) -> Scenario {
    Scenario {
        condition: Some(condition),
        fault,
        channels: 1,
        snapshots: SNAPSHOTS,
        ..Scenario::default()
    }
}

/// A snapshot every six hours.
fn watch(scenario: &Scenario, described: bool, gain: impl Fn(usize) -> f32) -> Vec<Status> {
    let orders = scenario.geometry.orders();
    let mut rig = Rig::new(scenario.rate_hz, scenario.rpm, orders).with_unit(Unit::G);
    if described {
        rig.installation.drivetrain = scenario.drivetrain();
    }
    let mut monitor = Monitor::new(rig, Settings::default()).unwrap();
    let push = |index: usize| {
        let mut samples = scenario.snapshot(index);
        samples[0]
            .iter_mut()
            .for_each(|sample| *sample *= gain(index));
        let status = monitor.push(21_600.0 * index as f64, scenario.rpm, &samples);
        status.unwrap().clone()
    };
    (0..SNAPSHOTS).map(push).collect()
}

fn conditions(status: &Status) -> Vec<ConditionKind> {
    (status.attention.iter().filter_map(Attention::condition)).collect()
}

#[test]
fn a_growing_condition_is_named_and_gives_no_bearing_forecast() {
    for kind in CONDITIONS {
        for described in [true, false] {
            let statuses = watch(&with(kind, Fault::None), described, |_| 1.0);
            let (sound, last) = (&statuses[..SNAPSHOTS / 2], &statuses[SNAPSHOTS - 1]);
            assert!(
                sound.iter().all(|one| conditions(one).is_empty()),
                "{kind:?}"
            );
            assert!(
                never_alarms(&statuses) && last.forecast.is_none(),
                "{kind:?} {described}"
            );
            assert_eq!(
                conditions(last),
                [kind],
                "{described}: {:?}",
                last.attention
            );
            assert!(kinds(last).contains(&AttentionKind::Machine));
        }
    }
}

#[test]
fn a_condition_hides_no_damaged_race() {
    for kind in [
        ConditionKind::Unbalance,
        ConditionKind::Looseness,
        ConditionKind::Belt,
    ] {
        let last = watch(&with(kind, Fault::OuterRace), true, |_| 1.0).remove(SNAPSHOTS - 1);
        assert!(
            last.fault == Fault::OuterRace && last.forecast.is_some(),
            "{kind:?}"
        );
    }
}

#[test]
fn tones_that_rise_with_everything_else_are_no_condition() {
    let scenario = Scenario {
        condition: None,
        ..with(ConditionKind::Unbalance, Fault::None)
    };
    let statuses = watch(&scenario, false, |index| if index < 24 { 0.2 } else { 1.0 });
    assert!(statuses.iter().all(|one| conditions(one).is_empty()));
}
