//! Simulated machines in which the bearing is one part among several.

use std::f64::consts::TAU;

use super::part::{Machine, Part};
use super::tests::{RATE_HZ, machine, near, options, record, samples, shaft_tones};
use super::*;
use crate::attention::{AttentionKind, ConditionKind};
use crate::bearing::{Drivetrain, Geometry, Motor, Stage, Supply};
use crate::signal::{Motion, VelocityRms};
use crate::simulate::bearing::{CONDITIONS, Scenario};

const IN_G: Motion = Motion::Acceleration { m_s2: 9.80665 };
const LIMIT_MM_S: f64 = 2.8;

/// The diagnosis of a snapshot, and the conditions that it shows by itself.
fn judged(scenario: &Scenario, index: usize, described: bool) -> (Diagnosis, Vec<ConditionKind>) {
    let samples = scenario.snapshot(index).swap_remove(0);
    let drivetrain = if described {
        scenario.drivetrain()
    } else {
        Drivetrain::default()
    };
    let options = options(scenario)
        .rpm(1.01 * scenario.rpm)
        .motion(Some(IN_G));
    let found = options
        .drivetrain(&drivetrain, 1.0)
        .diagnose(&samples)
        .unwrap();
    let mm_s = VelocityRms::of(&samples, IN_G, RATE_HZ, 30.0).unwrap().mm_s;
    let symptoms = found
        .signs
        .symptoms(Some(mm_s).filter(|&mm_s| mm_s > LIMIT_MM_S));
    (found, symptoms.iter().map(Symptom::kind).collect())
}

fn with(kind: ConditionKind, fault: Fault, seed: u64) -> Scenario {
    Scenario {
        condition: Some(kind),
        seed,
        rpm: 1450.0 + 70.0 * seed as f64,
        ..machine(fault, 1.0)
    }
}

/// Poor lubrication shows only against the past.
fn kinds() -> impl Iterator<Item = ConditionKind> {
    (CONDITIONS.into_iter()).filter(|&kind| kind != ConditionKind::Lubrication)
}

#[test]
fn a_described_part_gets_its_own_fault_and_the_bearing_gets_its_own() {
    for kind in kinds() {
        for (seed, fault) in (0..6).zip([Fault::None, Fault::OuterRace, Fault::InnerRace].repeat(2))
        {
            let (found, kinds) = judged(&with(kind, fault, seed), 299, true);
            assert_eq!(
                (found.fault, kinds),
                (fault, vec![kind]),
                "{seed}: {found:#?}"
            );
        }
    }
}

#[test]
fn a_sound_part_draws_no_attention() {
    for (seed, kind) in (0..).zip(kinds()) {
        let (found, kinds) = judged(&with(kind, Fault::None, seed), 0, true);
        assert_eq!(
            (found.fault, found.attention(), kinds),
            (Fault::None, vec![], vec![]),
            "{kind:?}"
        );
    }
}

#[test]
fn without_a_description_no_part_is_taken_for_the_bearing_or_passed_over() {
    for kind in kinds() {
        for (seed, fault) in (0..4).zip([Fault::None, Fault::OuterRace].repeat(2)) {
            let (found, kinds) = judged(&with(kind, fault, seed), 299, false);
            let slow = [ConditionKind::Belt, ConditionKind::Gear].contains(&kind);
            assert_eq!(
                found.signs.knock.is_some_and(|knock| knock.guessed),
                slow,
                "{kind:?} {found:#?}"
            );
            assert_eq!(
                (found.fault, kinds),
                (fault, vec![kind]),
                "{seed}: {found:#?}"
            );
        }
    }
}

#[test]
fn a_cage_that_only_sways_is_no_damage() {
    let (scenario, cage_hz) = (machine(Fault::None, 1.0), 0.397 * 30.0);
    let samples = record(1, |time_s, noise| {
        noise * (1.0 + 1.5 * (-6.0 * (time_s * cage_hz).fract()).exp())
            + shaft_tones(3, 30.0, time_s)
    });
    let found = options(&scenario).diagnose(&samples).unwrap();
    assert_eq!(
        (found.fault, found.attention()),
        (Fault::None, vec![AttentionKind::UnexplainedLines])
    );
    assert_eq!(found.unexplained[0].cause, Cause::CageOrDrive);
}

/// As in XJTU-SY's run 1_3: a wide defect whose blows are dull and regular, at 3.1 orders.
#[test]
fn tones_on_a_races_multiples_name_it_and_are_not_taken_for_the_shaft() {
    let orders = Geometry::from_catalogue("UER204").unwrap().orders();
    let hz = 3.1 * 34.5;
    let found = |level: f64, scatter: f64| {
        let samples = record(2, |time_s, noise| {
            let tones = (1..=10)
                .map(|h| (TAU * f64::from(h) * hz * time_s + scatter * f64::from(h * h)).cos());
            noise + level * tones.sum::<f64>() + shaft_tones(1, 34.5, time_s) / 4.0
        });
        Options::new(RATE_HZ)
            .rpm(2100.0)
            .bearing(orders)
            .diagnose(&samples)
            .unwrap()
    };
    // A wavy race makes tones there too, but faint ones that add up to no blows.
    let (loud, early, wavy) = (found(0.6, 0.0), found(0.18, 0.0), found(0.18, 1.0));
    assert!(
        loud.fault == Fault::OuterRace && near(loud.found_rpm, 2070.0, 0.003),
        "{loud:#?}"
    );
    assert_eq!(
        (loud.second_fault, early.fault, wavy.fault),
        (None, Fault::OuterRace, Fault::None)
    );
}

#[test]
fn an_estimated_bearing_is_tried_with_a_ball_more_and_fewer() {
    let estimate = Geometry::from_catalogue("6308").unwrap();
    for elements in 7..=9 {
        for fault in [Fault::OuterRace, Fault::InnerRace, Fault::None] {
            let scenario = Scenario {
                geometry: Geometry::new(elements, 15.08, 65.0, 0.0).unwrap(),
                ..machine(fault, 1.0)
            };
            let options = options(&scenario).bearing(estimate.orders());
            let found = options.diagnose(&samples(&scenario)).unwrap();
            let count = if fault == Fault::None { 8 } else { elements };
            assert_eq!(
                (found.fault, found.estimated_elements),
                (fault, Some(count))
            );
        }
    }
}

#[test]
fn rates_refer_to_the_shaft_under_the_sensor() {
    let drivetrain = Drivetrain {
        motor: Some(Motor {
            poles: 4,
            supply: Supply::MainsHz(50.0),
        }),
        stages: vec![Stage::Gears { teeth: [20, 60] }],
        blades: vec![5],
    };
    let shaft = hypothesis::Shaft {
        hz: 8.0,
        tolerance: 0.0,
    };
    // The rounded ratio is that of the second shaft.
    let rates = Machine {
        drivetrain,
        shaft_ratio: 0.33,
    }
    .rates(shaft);
    let expected = [
        (Part::Supply, 100.0),
        (Part::Mesh, 480.0),
        (Part::Blades, 40.0),
        (Part::GearShaft, 24.0),
        (Part::GearShaft, 8.0),
    ];
    assert_eq!(rates.len(), expected.len());
    for (rate, (part, hz)) in rates.iter().zip(expected) {
        assert!(
            rate.part == part && near(Some(rate.hz()), hz, 1e-9),
            "{rate:?}"
        );
    }
}

#[test]
fn absurd_parts_do_not_panic() {
    let scenario = machine(Fault::OuterRace, 1.0);
    let samples = samples(&scenario);
    for (teeth, size_mm, ratio) in [([1, u32::MAX], 1e-300, 1.0), ([u32::MAX, 1], 1e300, 1e-9)] {
        let belt = Stage::Belt {
            pulleys_mm: [size_mm, 1.0],
            length_mm: 3.0 * (size_mm + 1.0),
        };
        let drivetrain = Drivetrain {
            motor: None,
            stages: [Stage::Gears { teeth }, belt].repeat(2),
            blades: vec![u32::MAX],
        };
        let found = options(&scenario)
            .drivetrain(&drivetrain, ratio)
            .diagnose(&samples);
        assert_eq!(found.unwrap().fault, Fault::OuterRace);
    }
}
