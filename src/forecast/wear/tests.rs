use super::*;
use crate::bearing::Geometry;
use crate::diagnosis::SpectrumSettings;
use crate::model::Random;

const LAW: &Law = &Law::FITTED;

/// The state after each snapshot of damage that sets in at `onset_s`, with a snapshot a second.
fn follow(onset_s: f64, severities: impl IntoIterator<Item = f64>) -> Vec<Wearing> {
    let mut wearing = Wearing::aged(onset_s - 1.0);
    let push = |(severity, second): (f64, u32)| {
        let age_s = onset_s + f64::from(second);
        wearing.push(
            LAW,
            Sign {
                age_s,
                severity,
                onset_s: Some(onset_s),
                ..Sign::default()
            },
        );
        wearing
    };
    severities.into_iter().zip(0..).map(push).collect()
}

fn medians(runs: &[FleetRun], onset_s: f64, severities: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let forecaster = Forecaster::new(runs);
    let median = |wearing| forecaster.forecast(wearing, Showing::Damage)?.quantile(0.5);
    follow(onset_s, severities)
        .iter()
        .map(|wearing| median(wearing).unwrap())
        .collect()
}

fn climb(count: u32, to: f64) -> impl Iterator<Item = f64> {
    (0..count).map(move |k| 0.3 + (to - 0.3) * f64::from(k) / f64::from(count))
}

/// Healthy, then a ramp to the severity `end` over the last third of the life.
fn run(life: u32, end: f64, failed: bool) -> FleetRun {
    let point = |k: u32| {
        (
            f64::from(k),
            (3.0 * end * (f64::from(k) / f64::from(life) - 2.0 / 3.0)).max(0.0),
        )
    };
    FleetRun::of_severities("run", &(0..=life).map(point).collect::<Vec<_>>(), failed).unwrap()
}

fn healthy(runs: &[FleetRun], age_s: f64, showing: Showing) -> [f64; 3] {
    let life = Forecaster::new(runs)
        .forecast(&Wearing::aged(age_s), showing)
        .unwrap();
    [0.05, 0.5, 0.95].map(|share| life.quantile(share).unwrap())
}

#[test]
fn a_long_healthy_time_hardly_lengthens_the_forecast() {
    let [young, old] = [500.0, 5e6].map(|onset_s| medians(&[], onset_s, climb(300, 1.5))[299]);
    assert!(old >= young && old < 1.15 * young, "{young} {old}");
}

#[test]
fn worse_vibration_never_buys_life() {
    let fleets = [
        vec![],
        vec![run(900, 0.8, true); 12],
        vec![run(900, 6.0, true); 12],
    ];
    for runs in fleets {
        let after = |last: f64| medians(&runs, 500.0, climb(200, 1.0).chain([last]))[200];
        let lives: Vec<f64> = (0..200).map(|k| after(0.1 * f64::from(k))).collect();
        assert!(
            lives.is_sorted_by(|a, b| a * (1.0 + 1e-12) >= *b),
            "{lives:?}"
        );
    }
    // Once its pace is known, a steady climb shortens the life all the way, far past any usual level.
    assert!(medians(&[], 500.0, climb(2000, 9.0))[250..].is_sorted_by(|a, b| a > b));
}

#[test]
fn a_plateau_and_healing_lengthen_the_life_and_a_step_cuts_it() {
    let course = [(1.0, 200), (0.5, 200), (1.5, 1)].map(|(level, count)| vec![level; count]);
    let lives = medians(&[], 500.0, course.concat());
    assert!(lives[199] > 2.0 * lives[40] && lives[399] > 2.5 * lives[199]);
    // Healing takes its time.
    assert!(lives[200] < 1.03 * lives[199] && lives[400] < 0.2 * lives[399]);
}

#[test]
fn noise_does_not_throw_the_forecast_about() {
    let mut random = Random::new(1);
    let raw: Vec<f64> = climb(600, 1.2)
        .map(|level| level + 0.05 * random.normal())
        .collect();
    let lives = medians(&[], 500.0, raw.windows(5).map(crate::stats::median));
    assert!(
        lives[30..]
            .windows(2)
            .all(|pair| (0.75..1.05).contains(&(pair[1] / pair[0])))
    );
}

#[test]
fn an_alarm_that_passes_leaves_no_forecast() {
    let mut wearing = follow(500.0, climb(20, 0.6))[19];
    wearing.push(
        LAW,
        Sign {
            age_s: 520.0,
            ..Sign::default()
        },
    );
    assert!(
        Forecaster::default()
            .forecast(&wearing, Showing::NoDamage)
            .is_none()
    );
}

#[test]
fn a_steady_climb_meets_its_threshold_about_when_its_pace_says() {
    let pace = follow(500.0, climb(1000, 2.3))[999].pace.unwrap();
    let until = |threshold| pace.until(LAW, 2.3, threshold);
    assert!(
        (350.0..700.0).contains(&until(3.3).quantile(0.5)),
        "{:?}",
        until(3.3)
    );
    assert_eq!(
        (
            until(2.0).quantile(0.95),
            until(2.0).probability_within(0.0)
        ),
        (0.0, 1.0)
    );
}

#[test]
fn a_paced_life_agrees_with_its_samples() {
    let law = follow(1.0, [1.0; 400])[399].pace.unwrap().life(LAW);
    assert!((law.probability_within(law.quantile(0.001)) - 0.001).abs() < 1e-9);
    let sampled = Life::Paced(law, 0).distribution();
    assert!((sampled.probability_within(300.0) - law.probability_within(300.0)).abs() < 1e-3);
}

#[test]
fn a_fleet_corrects_the_pace_only_as_far_as_it_proves() {
    // This rig's bearings end at 0.8, after 300 s of wear.
    let late = |runs: &[FleetRun]| medians(runs, 712.0, climb(188, 0.8))[160];
    let (alone, truth) = (late(&[]), 28.0);
    let taught = late(&vec![run(900, 0.8, true); 20]);
    assert!(
        (taught / truth).ln().abs() < 0.5 && alone > 5.0 * truth,
        "{alone} {taught}"
    );
    let unlike = late(&[run(900, 2.0, true), run(5000, 3.0, true)]);
    assert!((unlike / alone).ln().abs() < 0.7, "{alone} {unlike}");
    assert_eq!(late(&[run(900, 0.8, true)]), alone);
    assert_eq!(
        late(&[FleetRun::of_life("bare", 900.0, true).unwrap()]),
        alone
    );
}

#[test]
fn a_fleet_forecasts_from_the_first_snapshot_and_narrows_as_it_grows() {
    let many: Vec<_> = (0..30).map(|k| run(800 + 14 * k, 2.0, true)).collect();
    let [low, median, high] = healthy(&many, 0.0, Showing::NoDamage);
    assert!((700.0..1200.0).contains(&median), "{median}");
    let [few_low, _, few_high] = healthy(&many[14..16], 0.0, Showing::NoDamage);
    assert!(few_high / few_low > 3.0 * high / low);
}

#[test]
fn health_and_survivors_lengthen_the_life_that_age_leaves() {
    let failed = [900, 1100].map(|life| run(life, 2.0, true));
    let [sound, unseen, damaged] = [Showing::NoDamage, Showing::Ignored, Showing::Damage]
        .map(|showing| healthy(&failed, 800.0, showing)[1]);
    assert!(
        sound > 1.5 * unseen && unseen > 1.2 * damaged,
        "{sound} {unseen} {damaged}"
    );
    let survivor = FleetRun::of_life("still running", 3000.0, false).unwrap();
    let with_survivors = [failed.to_vec(), vec![survivor; 4]].concat();
    let median = |runs: &[FleetRun]| healthy(runs, 100.0, Showing::NoDamage)[1];
    assert!(median(&with_survivors) > 2.0 * median(&failed));
}

/// Simulated: a life, an onset, a growth law, a healthy level and a level at failure of its own.
/// Its times are multiplied by the first of `scales`, and its levels by the second.
fn varied(seed: u64, scales: (f64, f64)) -> Vec<Sign> {
    let mut random = Random::new(seed);
    let (life, onset) = (
        (400.0 * (0.4 * random.normal()).exp()) as u32,
        0.4 + 0.45 * random.uniform(),
    );
    let (power, healthy) = ((0.3 + 0.3 * random.normal()).exp(), 0.1 * random.normal());
    let (end, mut onset_s) = (1.8 + 0.25 * random.normal(), None);
    let sign = |age: u32| {
        let (age_s, worn) = (
            scales.0 * f64::from(age),
            (f64::from(age) / f64::from(life) - onset).max(0.0) / (1.0 - onset),
        );
        let severity = ((end - healthy) * worn.powf(power) + 0.02 * random.normal()).max(0.0);
        onset_s = onset_s.or((severity > 0.25).then_some(age_s));
        let level = Some((LevelKind::default(), healthy + severity + scales.1.ln()));
        let beside = Beside {
            level,
            ..Beside::default()
        };
        Sign {
            age_s,
            severity,
            onset_s,
            beside,
            may_pass: false,
        }
    };
    (0..=life).map(sign).collect()
}

fn fleet(seeds: std::ops::Range<u64>, scales: (f64, f64)) -> Forecaster {
    let run = |seed| FleetRun::of_signs(String::new(), &varied(seed, scales), true).unwrap();
    Forecaster::new(&Vec::from_iter(seeds.map(run)))
}

/// The pinball loss on the logarithm and the coverage, over the alarms of other runs.
fn score(forecaster: &Forecaster, seeds: std::ops::Range<u64>) -> [f64; 2] {
    let (mut sums, runs) = ([0.0; 2], (seeds.end - seeds.start) as f64);
    for signs in seeds.map(|seed| varied(seed, (1.0, 1.0))) {
        let (mut wearing, (end, before)) = (Wearing::default(), signs.split_last().unwrap());
        let weight =
            1.0 / runs / before.iter().filter(|sign| sign.onset_s.is_some()).count() as f64;
        for &sign in before {
            wearing.push(LAW, sign);
            if let Some(life) = wearing
                .pace
                .and_then(|_| forecaster.forecast(&wearing, Showing::Damage))
            {
                let errors = [0.05, 0.5, 0.95].map(|share| {
                    (
                        (life.quantile(share).unwrap() / (end.age_s - sign.age_s)).ln(),
                        share,
                    )
                });
                sums[0] += weight
                    * errors
                        .iter()
                        .map(|&(error, share)| crate::metrics::pinball(error, 0.0, share))
                        .sum::<f64>()
                    / 3.0;
                sums[1] += weight * f64::from(errors[0].0 <= 0.0 && errors[2].0 >= 0.0);
            }
        }
    }
    sums
}

#[test]
fn the_loss_falls_with_the_size_of_a_fleet_and_the_coverage_holds() {
    let mut before = score(&Forecaster::default(), 0..100)[0];
    println!("no fleet: loss {before:.3}");
    for size in [3, 10, 50] {
        let tries = (1..=20).map(|k| {
            score(
                &fleet(1000 * k..1000 * k + size, (1.0, 1.0)),
                10 * k..10 * k + 10,
            )
        });
        let [loss, coverage] = tries.fold([0.0; 2], |sums, one| {
            [0, 1].map(|i| sums[i] + one[i] / 20.0)
        });
        println!("{size} simulated runs: loss {loss:.3}, coverage {coverage:.3}");
        assert!(loss < before && (0.85..0.95).contains(&coverage));
        before = loss;
    }
}

#[test]
fn a_fleet_of_another_kind_of_machine_changes_nothing() {
    let [alone, _] = score(&Forecaster::default(), 0..20);
    for scales in [(100.0, 1.0), (0.01, 1.0), (1.0, 5.0)] {
        let [loss, _] = score(&fleet(100..120, scales), 0..20);
        assert!(
            (loss / alone - 1.0).abs() < 0.02,
            "{scales:?}: {loss} {alone}"
        );
    }
    let of_samples = |seed| {
        let mut signs = varied(seed, (1.0, 1.0));
        (signs.iter_mut().flat_map(|sign| &mut sign.beside.level))
            .for_each(|level| level.0.of_samples = true);
        FleetRun::of_signs(String::new(), &signs, true).unwrap()
    };
    let other = Forecaster::new(&Vec::from_iter((100..110).map(of_samples)));
    assert_eq!(score(&other, 0..20)[0], alone);
}

#[test]
fn survivors_lengthen_the_life_in_alarm_and_alarms_that_passed_make_the_next_likelier_to() {
    let learn = |signs: &[Sign], failed| FleetRun::of_signs(String::new(), signs, failed).unwrap();
    let failed = Vec::from_iter((0..4).map(|seed| learn(&varied(seed, (1.0, 1.0)), true)));
    // These wore as the others did at first, and then stayed level for three lives.
    let levelling = |seed, level_for: u32| {
        let mut signs = varied(seed, (1.0, 1.0));
        signs.truncate(signs.iter().position(|sign| sign.severity > 0.45).unwrap());
        let last = signs[signs.len() - 1];
        signs.extend((1..level_for).map(|k| Sign {
            age_s: last.age_s + f64::from(k),
            ..last
        }));
        signs
    };
    let mut wearing = Wearing::default();
    (levelling(9, 100).into_iter()).for_each(|sign| {
        wearing.push(
            LAW,
            Sign {
                may_pass: true,
                ..sign
            },
        )
    });
    let life = |runs: &[FleetRun]| {
        Forecaster::new(runs)
            .forecast(&wearing, Showing::Damage)
            .unwrap()
    };
    let survivors = (4..8).map(|seed| learn(&levelling(seed, 1200), false));
    let with_survivors = [failed.clone(), survivors.collect()].concat();
    let [without, with] = [&failed, &with_survivors].map(|runs| life(runs).quantile(0.5).unwrap());
    assert!(with > 1.25 * without, "{with} {without}");

    let fickle = Vec::from_iter((0..400).map(|k| Sign {
        age_s: k.into(),
        onset_s: (k % 100 / 10 == 5).then_some(k.into()),
        may_pass: k % 100 / 10 == 5,
        ..Sign::default()
    }));
    let with_passed = [failed.clone(), vec![learn(&fickle, false)]].concat();
    let passing =
        [&[][..], &failed, &with_passed].map(|runs| (100.0 * life(runs).passing()).round());
    assert_eq!(passing, [90.0, 18.0, 54.0]);
}

#[test]
fn a_fleet_file_is_checked_when_read_and_when_used() {
    let rig = |elements| FleetRig {
        orders: Geometry::new(elements, 7.94, 39.04, 0.0).unwrap().orders(),
        rpm: 1800.0,
        rate_hz: 20_480.0,
        samples: 10_240,
    };
    let (folder, settings) = (tempfile::tempdir().unwrap(), SpectrumSettings::default());
    let path = folder.path().join("fleet.json");
    let mut recorded = run(500, 2.0, true);
    let from_table = Fleet::learn([recorded.clone()]).unwrap();
    assert_eq!(from_table.differences(&rig(13), &settings), Ok(vec![]));
    recorded.rig = Some(rig(9));
    Fleet::learn([recorded]).unwrap().save(&path).unwrap();
    let (fleet, text) = (
        Fleet::load(&path).unwrap(),
        std::fs::read_to_string(&path).unwrap(),
    );
    assert!((fleet.runs[0].severity(1.0 / 6.0).unwrap() - 1.0).abs() < 0.05);
    assert_eq!(fleet.differences(&rig(9), &settings), Ok(vec![]));
    assert!(
        fleet
            .differences(&rig(13), &settings)
            .unwrap_err()
            .contains("another bearing")
    );
    let slow = FleetRig {
        rpm: 600.0,
        ..rig(9)
    };
    assert!(fleet.differences(&slow, &settings).unwrap()[0].contains("speed"));

    for (from, to, message) in [
        ("\"format\":1", "\"format\":3", "upgrade"),
        ("\"life_s\":500", "\"life_s\":-500", "impossible"),
        ("\"failed\":true", "\"failed\":false", "no run in it failed"),
        ("\"curve\"", "curve", "line 1"),
    ] {
        std::fs::write(&path, text.replace(from, to)).unwrap();
        assert!(
            Fleet::load(&path)
                .unwrap_err()
                .to_string()
                .contains(message),
            "{to}"
        );
    }
    assert!(FleetRun::of_severities("backwards", &[(2.0, 0.0), (1.0, 0.0)], true).is_err());
}

#[test]
fn a_fleet_of_format_2_opens_whole() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/fleet-format-2.json");
    let stored: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert_eq!(stored["format"], 2);
    assert_eq!(
        serde_json::to_value(Fleet::load(path).unwrap()).unwrap(),
        stored
    );
}

#[test]
fn a_fleet_of_format_1_opens_whole_and_forecasts() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/fleet-format-1.json");
    let fleet = Fleet::load(path).unwrap();
    let stored: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let mut again = serde_json::to_value(&fleet).unwrap();
    for run in again["runs"].as_array_mut().unwrap() {
        assert!(
            run.as_object_mut()
                .unwrap()
                .remove("snapshots")
                .unwrap()
                .is_null()
        );
    }
    assert_eq!(again, stored);
    let [low, _, high] = healthy(&fleet.runs, 0.0, Showing::NoDamage);
    assert!((low..high).contains(&fleet.runs[0].life_s));
}
