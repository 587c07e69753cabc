//! Every recording here is simulated.

use std::f64::consts::TAU;

use super::*;
use crate::attention::AttentionKind;
use crate::bearing::Geometry;
use crate::model::Random;
use crate::signal::{CoherenceScratch, Tachometer};
use crate::simulate::bearing::Scenario;

pub(super) const RATE_HZ: f64 = 20_480.0;
const RPM: f64 = 2000.0;
const SHAFT_HZ: f64 = RPM / 60.0;

/// Its outer race sits 1.3 % from the shaft's seventh harmonic, well within the slip.
fn orders() -> FaultOrders {
    Geometry::new(16, 0.331, 2.815, 15.17).unwrap().orders()
}

/// One second of `signal(time_s, white noise)`.
pub(super) fn record(seed: u64, signal: impl Fn(f64, f64) -> f64) -> Vec<f32> {
    let mut random = Random::new(seed);
    (0..20_480)
        .map(|n| signal(f64::from(n) / RATE_HZ, random.normal()) as f32)
        .collect()
}

fn verdict(samples: &[f32]) -> Verdict {
    diagnose(samples, RATE_HZ, RPM, &orders()).unwrap()
}

fn bursts(hz: f64) -> impl Fn(f64, f64) -> f64 {
    move |time_s, noise| noise * (1.0 + 4.0 * (-(time_s * hz).fract() / hz / 4e-4).exp())
}

pub(super) fn shaft_tones(count: u32, shaft_hz: f64, time_s: f64) -> f64 {
    let tone =
        |order: u32| (TAU * f64::from(order) * shaft_hz * time_s + f64::from(order * order)).sin();
    (1..=count).map(|order| 2.0 * tone(order)).sum()
}

/// Two seconds of a 6205 at 1800 rpm, whose damage is `severity` times as loud as the machine.
pub(super) fn machine(fault: Fault, severity: f64) -> Scenario {
    Scenario {
        fault,
        end_severity: severity,
        speed_drift: 0.0,
        samples: 40_960,
        channels: 1,
        ..Scenario::default()
    }
}

pub(super) fn samples(scenario: &Scenario) -> Vec<f32> {
    scenario.snapshot(scenario.snapshots - 1).swap_remove(0)
}

pub(super) fn options(scenario: &Scenario) -> Options {
    let options = Options::new(scenario.rate_hz).rpm(scenario.rpm);
    options.bearing(scenario.geometry.orders())
}

fn diagnosis(scenario: &Scenario) -> Diagnosis {
    options(scenario).diagnose(&samples(scenario)).unwrap()
}

pub(super) fn near(value: Option<f64>, expected: f64, share: f64) -> bool {
    value.is_some_and(|value| (value / expected - 1.0).abs() < share)
}

#[test]
fn noise_with_and_without_shaft_tones_is_no_fault() {
    for tones in [0, 12] {
        let alarms = (0..100).filter(|&seed| {
            let shaft_hz = SHAFT_HZ * (0.95 + 1e-3 * seed as f64);
            let found = verdict(&record(seed, |time_s, noise| {
                noise + shaft_tones(tones, shaft_hz, time_s)
            }));
            // White noise alone is what a sensor gives on a machine that stands.
            let expected = if tones == 0 {
                &[AttentionKind::CannotJudge][..]
            } else {
                &[]
            };
            found.fault != Fault::None || found.attention != expected
        });
        assert!(alarms.count() <= 1, "{tones} tones");
    }
}

#[test]
fn steady_tones_a_fault_frequency_apart_are_no_fault() {
    let apart_hz = orders().bpfo * SHAFT_HZ;
    for count in [2, 3, 4] {
        let tone =
            |k: i32, time_s: f64| 3.0 * (TAU * (3000.3 + f64::from(k) * apart_hz) * time_s).sin();
        let samples = record(1, |time_s, noise| {
            noise + (0..count).map(|k| tone(k, time_s)).sum::<f64>()
        });
        assert_eq!(verdict(&samples).fault, Fault::None);
    }
}

#[test]
fn a_knock_at_each_turn_is_no_bearing_fault_even_off_the_stated_speed() {
    for (seed, error) in [-0.05, -0.012, 0.0, 0.006, 0.013, 0.04]
        .into_iter()
        .enumerate()
    {
        let found = verdict(&record(seed as u64, bursts(SHAFT_HZ * (1.0 + error))));
        assert_eq!(
            (found.fault, found.attention),
            (Fault::None, vec![AttentionKind::Machine]),
            "speed off by {error}"
        );
    }
}

/// The fourth harmonic of 60 Hz lies within the slip of the outer race, and the fifth of the inner.
#[test]
fn impacts_in_time_with_the_mains_are_no_bearing_fault() {
    for hz in [60.03, 99.95, 120.06] {
        let found = verdict(&record(2, bursts(hz)));
        assert_eq!(
            (found.fault, found.attention),
            (Fault::None, vec![AttentionKind::Machine]),
            "{hz} Hz"
        );
    }
}

#[test]
fn every_fault_is_named_with_the_true_speed_whatever_is_stated() {
    for fault in Fault::LOCATED {
        for (seed, error) in (0..).zip([-0.06, -0.04, 0.0, 0.04, 0.07]) {
            let scenario = Scenario {
                seed,
                slip: 0.01,
                ..machine(fault, 1.5)
            };
            let options = options(&scenario).rpm(1800.0 * (1.0 + error));
            let found = options.diagnose(&samples(&scenario)).unwrap();
            assert_eq!(
                (found.fault, found.second_fault),
                (fault, None),
                "{error}: {found:#?}"
            );
            assert!(
                found.attention().is_empty() && near(found.found_rpm, 1800.0, 0.003),
                "{found:#?}"
            );
            let family = found.family(fault).unwrap();
            match fault {
                Fault::OuterRace => assert!((family.slip + 0.01).abs() < 0.003, "{}", family.slip),
                Fault::InnerRace => assert!(family.sidebands[..2].iter().all(Line::is_present)),
                _ => {}
            }
        }
    }
}

#[test]
fn a_narrow_tolerance_leaves_a_wrong_speed_unexplained() {
    let scenario = machine(Fault::OuterRace, 0.7);
    let options = options(&scenario).rpm(1935.0).speed_tolerance(0.01);
    let found = options.diagnose(&samples(&scenario)).unwrap();
    assert_eq!(
        (found.fault, found.attention()),
        (Fault::None, vec![AttentionKind::UnexplainedLines])
    );
    assert!(
        matches!(found.unexplained[0].cause, Cause::Speed(rpm) if near(Some(rpm), 1800.0, 0.01))
    );
}

#[test]
fn two_faults_are_both_named() {
    for second in [Fault::InnerRace, Fault::RollingElement] {
        let found = diagnosis(&Scenario {
            second_fault: Some(second),
            ..machine(Fault::OuterRace, 2.0)
        });
        let named = [Some(found.fault), found.second_fault];
        assert!(
            named.contains(&Some(Fault::OuterRace)) && named.contains(&Some(second)),
            "{found:#?}"
        );
    }
}

#[test]
fn another_ball_count_is_reported_as_such() {
    for (fault, elements, order) in [(Fault::OuterRace, 7, 2.777), (Fault::InnerRace, 11, 6.636)] {
        let geometry = Geometry::new(elements, 7.94, 39.04, 0.0).unwrap();
        let scenario = machine(fault, 0.7);
        let samples = samples(&Scenario {
            geometry,
            ..scenario.clone()
        });
        let found = options(&scenario).diagnose(&samples).unwrap();
        let family = found.unexplained[0];
        assert_eq!(
            (family.cause, family.suggests),
            (Cause::ElementCount(elements), Some(fault))
        );
        assert!(
            near(family.order, order, 0.005) && found.fault.name() != fault.name(),
            "{found:#?}"
        );
    }
}

#[test]
fn an_outer_race_is_not_taken_for_the_inner_race_of_a_smaller_bearing_at_a_lower_speed() {
    let stated = Geometry::new(14, 0.331, 2.815, 15.17).unwrap().orders();
    let samples = record(6, bursts(orders().bpfo * SHAFT_HZ));
    let found = Options::new(RATE_HZ)
        .rpm(RPM)
        .bearing(stated)
        .diagnose(&samples)
        .unwrap();
    assert!(
        matches!(found.fault, Fault::None | Fault::Unspecific),
        "{found:#?}"
    );
    assert_eq!(found.unexplained[0].cause, Cause::ElementCount(16));
}

#[test]
fn impacts_without_a_rhythm_are_unspecific_and_one_blow_is_nothing() {
    let slow = Scenario {
        rpm: 600.0,
        ..machine(Fault::Unspecific, 4.0)
    };
    let found = diagnosis(&slow);
    assert_eq!(
        (found.fault, found.basis),
        (Fault::Unspecific, Basis::Impulses)
    );

    let sound = machine(Fault::None, 1.0);
    let mut samples = samples(&sound);
    samples[20_000] = 10.0;
    let found = options(&sound).diagnose(&samples).unwrap();
    assert_eq!((found.fault, found.attention()), (Fault::None, vec![]));
}

#[test]
fn one_burst_of_noise_names_no_part() {
    let sound = machine(Fault::None, 1.0);
    let calm = samples(&sound);
    for seed in 0..100 {
        let (mut samples, mut random) = (calm.clone(), Random::new(seed));
        for sample in &mut samples[380 * seed as usize..][..2000] {
            *sample += random.normal() as f32;
        }
        let found = options(&sound).diagnose(&samples).unwrap();
        assert_eq!(found.fault, Fault::None, "seed {seed}");
    }
}

#[test]
fn weak_lines_ask_for_attention_before_they_name_a_part() {
    let verdicts: Vec<_> = (0..14)
        .map(|step| {
            diagnosis(&Scenario {
                onset_severity: 0.01,
                ..machine(Fault::OuterRace, 0.08 * 1.15_f64.powi(step))
            })
        })
        .map(|found| (found.fault, found.attention()))
        .collect();
    assert_eq!(verdicts[0], (Fault::None, vec![]));
    assert!(verdicts.contains(&(Fault::None, vec![AttentionKind::FaintLines])));
    assert_eq!(verdicts[13], (Fault::OuterRace, vec![]));
}

#[test]
fn without_a_bearing_the_sidebands_suggest_the_part() {
    for fault in [Fault::OuterRace, Fault::InnerRace, Fault::RollingElement] {
        let scenario = machine(fault, 1.0);
        let found = Options::new(RATE_HZ)
            .rpm(1800.0)
            .diagnose(&samples(&scenario))
            .unwrap();
        let (family, order) = (
            found.unexplained[0],
            scenario.geometry.orders().impact_order(fault),
        );
        assert_eq!(
            (family.suggests, family.cause),
            (Some(fault), Cause::NotGiven)
        );
        assert!(near(family.order, order.unwrap(), 0.01), "{family:?}");
    }
}

#[test]
fn without_a_speed_a_clear_one_is_used_and_none_is_guessed() {
    let scenario = machine(Fault::InnerRace, 1.0);
    let unstated = Options::new(RATE_HZ).bearing(scenario.geometry.orders());
    let found = unstated.diagnose(&samples(&scenario)).unwrap();
    assert!(
        found.fault == Fault::InnerRace && near(found.found_rpm, 1800.0, 0.003),
        "{found:#?}"
    );

    let two_shafts = |time_s, noise| {
        bursts(107.0)(time_s, noise) + shaft_tones(3, 23.0, time_s) + shaft_tones(3, 37.0, time_s)
    };
    let found = unstated.diagnose(&record(1, two_shafts)).unwrap();
    assert_eq!(
        (found.fault, found.cannot_judge),
        (Fault::None, Some(CannotJudge::UnknownSpeed))
    );
    let offered = |rpm| {
        found
            .candidates_rpm
            .iter()
            .any(|&one| near(Some(one), rpm, 0.01))
    };
    assert!(
        offered(1380.0)
            && offered(2220.0)
            && near(Some(found.unexplained[0].frequency_hz), 107.0, 0.01)
    );
}

#[test]
fn a_sweep_is_followed_from_the_signal_itself() {
    for fault in [Fault::OuterRace, Fault::InnerRace, Fault::None] {
        for sweep in [0.02, 0.1] {
            let found = diagnosis(&Scenario {
                sweep,
                ..machine(fault, 0.6)
            });
            assert_eq!((found.fault, found.attention()), (fault, vec![]), "{sweep}");
            assert!(
                found
                    .speed_change
                    .is_some_and(|change| (change - 1.7 * sweep).abs() < 0.03),
                "{fault:?}: {:?}",
                found.speed_change
            );
        }
    }
}

#[test]
fn a_wide_sweep_is_followed_by_pulses_or_by_a_speed() {
    let scenario = Scenario {
        sweep: 0.35,
        tacho_pulses: Some(2),
        ..machine(Fault::InnerRace, 0.6)
    };
    assert_ne!(diagnosis(&scenario).fault, Fault::InnerRace);
    let pulses = scenario.tachometer(scenario.snapshots - 1).unwrap();
    let rpm: Vec<f32> = (0..200)
        .map(|step| 1800.0 * (0.65 + 0.0035 * (step as f32 + 0.5)))
        .collect();
    for tachometer in [
        Tachometer::from_pulses(&pulses, RATE_HZ, 2.0),
        Tachometer::from_rpm(&rpm, 100.0),
    ] {
        let options = Options::new(RATE_HZ).bearing(scenario.geometry.orders());
        let found = options
            .tachometer(tachometer.unwrap())
            .diagnose(&samples(&scenario));
        assert_eq!(found.unwrap().fault, Fault::InnerRace);
    }
}

#[test]
fn a_noisy_speed_does_not_blur_steady_lines() {
    let (scenario, mut random) = (machine(Fault::OuterRace, 0.5), Random::new(1));
    let rpm: Vec<f32> = (0..40)
        .map(|_| (1800.0 + 90.0 * random.normal()) as f32)
        .collect();
    let options = options(&scenario).tachometer(Tachometer::from_rpm(&rpm, 20.0).unwrap());
    assert_eq!(
        options.diagnose(&samples(&scenario)).unwrap().fault,
        Fault::OuterRace
    );
}

#[test]
fn a_long_recording_is_judged_by_its_blocks() {
    let part = |fault| {
        samples(&Scenario {
            samples: 102_400,
            ..machine(fault, 1.0)
        })
    };
    let (sound, damaged) = (part(Fault::None), part(Fault::OuterRace));
    let options = options(&machine(Fault::None, 1.0));
    let once = options
        .diagnose(&[&sound[..], &damaged, &sound, &sound].concat())
        .unwrap();
    let often = options
        .diagnose(&[&sound[..], &damaged, &sound, &damaged].concat())
        .unwrap();
    assert_eq!(
        (once.blocks, once.fault, often.fault),
        (4, Fault::None, Fault::OuterRace)
    );
}

#[test]
fn one_running_block_among_many_of_noise_gives_no_clean_bill() {
    let sound = Scenario {
        samples: 102_400,
        ..machine(Fault::None, 1.0)
    };
    let reason = |blocks: usize| {
        let (mut all, mut random) = (samples(&sound), Random::new(1));
        all.resize_with(blocks * 102_400, || 0.01 * random.normal() as f32);
        options(&sound).diagnose(&all).unwrap().cannot_judge
    };
    assert_eq!(
        (reason(4), reason(60)),
        (None, Some(CannotJudge::Standstill))
    );
}

#[test]
fn a_recording_that_could_not_show_a_fault_says_why() {
    let sound = machine(Fault::None, 1.0);
    let reason = |scenario: Scenario| diagnosis(&scenario).cannot_judge;
    assert_eq!(reason(sound.clone()), None);
    for samples in [100, 4096] {
        assert_eq!(
            reason(Scenario {
                samples,
                ..sound.clone()
            }),
            Some(CannotJudge::TooFewTurns)
        );
    }
    let slow_recorder = Scenario {
        rate_hz: 600.0,
        samples: 2400,
        ..sound.clone()
    };
    assert_eq!(reason(slow_recorder), Some(CannotJudge::RateTooLow));
    let geometry = Geometry::new(10, 1.0, 5.0, 0.0).unwrap();
    assert_eq!(
        reason(Scenario {
            geometry,
            ..sound.clone()
        }),
        Some(CannotJudge::OnShaftHarmonic)
    );

    let stopped = options(&sound).tachometer(Tachometer::from_pulse_times(&[], 1.0).unwrap());
    assert_eq!(
        stopped.diagnose(&samples(&sound)).unwrap().cannot_judge,
        Some(CannotJudge::Standstill)
    );
    let last_bit = record(1, |time_s, noise| {
        (0.3 * noise + shaft_tones(1, 50.0, time_s) / 4.0).round()
    });
    assert_eq!(
        verdict(&last_bit).cannot_judge,
        Some(CannotJudge::Standstill)
    );
    assert_eq!(
        verdict(&[0.0; 4096]).cannot_judge,
        Some(CannotJudge::DeadSensor)
    );
}

#[test]
fn lines_that_may_be_the_shafts_or_the_mains_are_neither_named_nor_dismissed() {
    let vanes = record(4, |time_s, noise| {
        bursts(7.0 * SHAFT_HZ)(time_s, noise) + shaft_tones(4, SHAFT_HZ, time_s)
    });
    let found = verdict(&vanes);
    assert_eq!(
        (found.fault, found.cannot_judge),
        (Fault::None, Some(CannotJudge::OnShaftHarmonic))
    );

    let rpm = 60.0 * 100.3 / orders().bpfo;
    let found = diagnose(&record(5, bursts(100.0)), RATE_HZ, rpm, &orders()).unwrap();
    assert_eq!(
        (found.fault, found.cannot_judge),
        (Fault::None, Some(CannotJudge::OnMains))
    );
}

#[test]
fn impacts_without_any_jitter_are_named() {
    let hz = orders().bpfo * SHAFT_HZ;
    let ring = |since_s: f64| (-900.0 * since_s).exp() * (TAU * 3500.0 * since_s).sin();
    let found = |noise_level: f64| {
        verdict(&record(3, |time_s, noise| {
            noise_level * noise + 2.0 * ring((time_s * hz).fract() / hz)
        }))
    };
    for noise_level in [0.0, 0.2, 0.6, 1.0] {
        assert_eq!(
            found(noise_level).fault,
            Fault::OuterRace,
            "noise of {noise_level}"
        );
    }
    assert_eq!(found(1.45).attention, [AttentionKind::FaintLines]);
}

#[test]
fn regular_impacts_are_named_at_a_few_samples_a_period() {
    let orders = Scenario::default().geometry.orders();
    for (rate_hz, ring_hz) in [(1000.0, 270.0), (2000.0, 540.0), (3200.0, 1100.0)] {
        let mut random = Random::new(1);
        let sample = |n: i32| {
            let time_s = f64::from(n) / rate_hz;
            let since_s = (time_s * 20.0 * orders.bpfo).fract() / (20.0 * orders.bpfo);
            let ring = (-0.25 * ring_hz * since_s).exp() * (TAU * ring_hz * since_s).sin();
            (ring + 0.05 * random.normal() + shaft_tones(1, 20.0, time_s) / 40.0) as f32
        };
        let samples: Vec<f32> = (0..5000).map(sample).collect();
        assert_eq!(
            diagnose(&samples, rate_hz, 1200.0, &orders).unwrap().fault,
            Fault::OuterRace,
            "{rate_hz} Hz"
        );
    }
}

#[test]
fn the_feature_does_not_depend_on_where_the_line_falls_on_the_grid() {
    let plan = SpectrumSettings::default()
        .plan(20_480, RATE_HZ, SHAFT_HZ, &orders())
        .unwrap();
    let scratch = &mut CoherenceScratch::default();
    let [on_grid, between] = [237.0, 237.5].map(|hz| {
        let values = plan.ees(&record(5, bursts(hz)), scratch).unwrap();
        feature::Ees {
            values,
            step_hz: plan.alpha_step_hz(),
        }
        .feature(236.4, 1)
    });
    assert!(
        (between / on_grid - 1.0).abs() < 0.1,
        "{between} against {on_grid}"
    );
}

#[test]
fn impossible_settings_are_refused_and_absurd_ones_do_not_panic() {
    for rpm in [0.0, -5.0, f64::NAN] {
        assert!(diagnose(&[0.0; 4096], RATE_HZ, rpm, &orders()).is_err());
        assert_eq!(
            Options::new(RATE_HZ).rpm(rpm).diagnose(&[]),
            Err(DiagnosisError::Speed)
        );
    }
    let samples = record(1, bursts(100.0));
    for rpm in [1e-300, 1e-3, 30.0, 1e5, 1e7, 1e300] {
        for length in [0, 1, 256, 300, 5000] {
            let options = Options::new(RATE_HZ).rpm(rpm).bearing(orders());
            let found = options.diagnose(&samples[..length]).unwrap();
            assert!(
                found.cannot_judge.is_some() || found.fault == Fault::Unspecific,
                "{rpm}, {length}"
            );
            let stored = serde_json::to_string(&found).unwrap();
            assert_eq!(serde_json::from_str::<Diagnosis>(&stored).unwrap(), found);
        }
    }
}
