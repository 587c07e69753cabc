//! The pipeline on simulated runs that stay in memory.

use std::path::Path;

use rayon::prelude::*;

use super::learning::{Finished, learn};
use super::*;
use crate::folders::listing::Listing;
use crate::forecast::compared::Method;
use crate::metrics::Scores;
use crate::monitor::{Measurer, Role, Settings, State};
use crate::plant::rig::Rig;
use crate::simulate::bearing::{Growth, Scenario};
use crate::stats::mean;

/// Short snapshots keep the tests quick, and make the faults harder to see.
fn brief(scenario: Scenario) -> Scenario {
    Scenario {
        samples: 4096,
        channels: 1,
        ..scenario
    }
}

/// Measures a scenario's first snapshots after `alter` has had its way with their samples.
fn altered(
    scenario: &Scenario,
    snapshots: usize,
    alter: impl Fn(usize, &mut Vec<Vec<f32>>),
) -> Run {
    read(scenario, snapshots, alter, &Options::default())
}

fn read(
    scenario: &Scenario,
    snapshots: usize,
    alter: impl Fn(usize, &mut Vec<Vec<f32>>),
    options: &Options,
) -> Run {
    let rig = Rig::new(scenario.rate_hz, scenario.rpm, scenario.geometry.orders());
    let measurer = Measurer::new(rig.clone(), options.settings.spectrum.clone()).unwrap();
    let record = |index: usize| {
        let mut samples = scenario.snapshot(index);
        alter(index, &mut samples);
        Ok(measurer.measure(scenario.rpm, &samples).unwrap())
    };
    let records = (0..snapshots).map(record).collect();
    let listing = Listing::for_test(snapshots, scenario.interval_s);
    Run::follow(listing, Some(rig), records, options)
        .unwrap()
        .checked(Path::new("simulated"))
        .unwrap()
}

fn whole(scenario: &Scenario) -> Run {
    altered(scenario, scenario.snapshots, |_, _| {})
}

#[test]
fn each_fault_is_named_dated_and_traced_to_its_channel() {
    for fault in Fault::LOCATED.into_iter().chain([Fault::Unspecific]) {
        (0..4).into_par_iter().for_each(|seed| {
            let run = whole(&Scenario {
                seed,
                fault,
                snapshots: 80,
                transmission: 0.35,
                ..Scenario::default()
            });
            let verdict = run.status();
            assert_eq!((verdict.fault, verdict.channel), (fault, 0), "seed {seed}");
            assert!(
                (38..60).contains(&verdict.onset.unwrap().index),
                "{fault:?}, seed {seed}: {:?}",
                verdict.onset
            );
            // Without a line, nothing shows that the second channel hears the first one's damage.
            let role = if fault == Fault::Unspecific {
                Role::Separate
            } else {
                Role::Transmitted
            };
            assert_eq!(verdict.channels[1].role, role, "{fault:?}, seed {seed}");
        });
    }
}

#[test]
fn fifty_healthy_runs_raise_at_most_one_alarm_at_any_time() {
    let alarmed = (0..50).into_par_iter().filter(|&seed| {
        let run = whole(&Scenario {
            fault: Fault::None,
            channels: 2,
            ..brief(Scenario::random(seed))
        });
        run.statuses
            .iter()
            .any(|status| status.fault != Fault::None)
    });
    let alarmed = alarmed.count();
    println!("{alarmed} of 50 healthy simulated runs raised an alarm");
    assert!(alarmed <= 1);
}

/// The forecast's constants were chosen on other seeds than these.
#[test]
fn the_interval_holds_the_truth_nine_times_in_ten_on_mixed_growth_laws() {
    let coverage = |seed: u64| {
        let scenario = brief(Scenario::random(seed));
        let run = whole(&scenario);
        let alarmed: Vec<usize> = (0..run.last())
            .filter(|&position| run.statuses[position].forecast.is_some())
            .collect();
        // Neighbouring forecasts are nearly the same, so a long stretch is sampled.
        let stride = alarmed.len().div_ceil(20).max(1);
        let outcomes = alarmed
            .iter()
            .skip(stride / 2)
            .step_by(stride)
            .map(|&position| {
                let forecast = run.statuses[position].forecast.unwrap();
                (forecast.rul_s).against(run.remaining_s(position), forecast.reach_s)
            });
        Some((
            scenario.growth,
            Scores::of(outcomes)?.coverage,
            alarmed.len() as f64,
        ))
    };
    let runs: Vec<_> = (200..400).into_par_iter().filter_map(coverage).collect();
    for growth in Growth::ALL {
        let own: Vec<f64> = runs
            .iter()
            .filter(|run| run.0 == growth)
            .map(|run| run.1)
            .collect();
        println!(
            "{}: {} runs, coverage {:.3}",
            growth.name(),
            own.len(),
            mean(&own)
        );
        assert!(mean(&own) >= 0.7);
    }
    let by_run = mean(&runs.iter().map(|run| run.1).collect::<Vec<_>>());
    let by_point = runs.iter().map(|run| run.1 * run.2).sum::<f64>()
        / runs.iter().map(|run| run.2).sum::<f64>();
    println!(
        "{} of 200 runs had a forecast; coverage {by_run:.3} by run, {by_point:.3} by point",
        runs.len()
    );
    // By point, the long and regular lives count most, and they are the easiest to cover.
    assert!(runs.len() >= 190 && (0.85..=0.96).contains(&by_run) && by_point >= 0.85);
}

#[test]
fn cutting_a_run_short_changes_no_earlier_forecast() {
    let sisters = (10..13).map(|seed| {
        Finished::in_run("", &whole(&brief(Scenario::random(seed))), Some(true))
            .unwrap()
            .remove(0)
    });
    let (fleet, _) = learn(&sisters.collect::<Vec<_>>(), &Options::default()).unwrap();
    let scenario = Scenario {
        snapshots: 120,
        onset_share: 0.3,
        samples: 4096,
        ..Scenario::default()
    };
    for (fleet, threshold) in [(None, None), (Some(fleet), Some(1.5))] {
        let options = Options {
            settings: Settings {
                fleet: fleet.map(Into::into),
                threshold,
                ..Settings::default()
            },
            ..Options::default()
        };
        let forecasts = |snapshots: usize| {
            let run = read(&scenario, snapshots, |_, _| {}, &options);
            let headline = run.statuses[..70]
                .iter()
                .filter_map(|status| Some(status.forecast?.rul_s));
            let comparison = Comparison::of(
                &run,
                &Options {
                    failed: true,
                    ..options.clone()
                },
            );
            let compared = Method::ALL
                .into_iter()
                .flat_map(|method| comparison.points(comparison::Protocol::Online, method));
            headline
                .chain(
                    compared
                        .filter(|(position, _)| *position < 70)
                        .map(|(_, point)| point.rul_s),
                )
                .collect::<Vec<_>>()
        };
        assert!(forecasts(70).len() > 7 * 20);
        assert_eq!(forecasts(70), forecasts(120));
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_compared_methods_give_the_same_points_one_snapshot_at_a_time() {
    let scenario = Scenario {
        snapshots: 70,
        samples: 4096,
        ..Scenario::default()
    };
    let dead = |index, channels: &mut Vec<Vec<f32>>| {
        channels[0]
            .iter_mut()
            .for_each(|x| *x *= f32::from(index != 66))
    };
    let (run, options) = (
        altered(&scenario, 70, dead),
        Options {
            compare: true,
            ..Options::default()
        },
    );
    let (mut online, mut pushed, mut trainings) = (comparison::Online::default(), Vec::new(), 0);
    for (position, (status, measurement)) in run.statuses.iter().zip(&run.measurements).enumerate()
    {
        let points = online.push(status, measurement, &options, |channel, fault| {
            trainings += 1;
            (
                run.operating_s()[..=position].to_vec(),
                run.feature(channel, fault)[..=position].to_vec(),
            )
        });
        pushed.extend(
            points
                .into_iter()
                .map(|(method, point)| (method, position, point)),
        );
    }
    let whole = Comparison::of(&run, &options);
    assert!(
        pushed.len() > 60 && trainings == whole.stretches(comparison::Protocol::Online).count()
    );
    for method in Method::ALL {
        let own = pushed
            .iter()
            .filter(|row| row.0 == method)
            .map(|row| (row.1, &row.2));
        assert!(
            own.eq(whole.points(comparison::Protocol::Online, method)),
            "{method:?}"
        );
    }
}

#[test]
fn damage_from_the_start_is_critical_only_past_its_threshold() {
    let scenario = Scenario {
        snapshots: 100,
        channels: 1,
        ..Scenario::default()
    };
    let worn = |index: usize, channels: &mut Vec<Vec<f32>>| {
        *channels = Scenario {
            seed: index as u64,
            ..scenario.clone()
        }
        .snapshot(90);
    };
    let level = altered(&scenario, 8, worn).feature(0, Fault::Unspecific)[7];
    for (factor, state) in [(3.0, State::Damaged), (0.5, State::Critical)] {
        let settings = Settings::default().threshold(Fault::Unspecific, factor * level);
        let run = read(
            &scenario,
            25,
            worn,
            &Options {
                settings,
                ..Options::default()
            },
        );
        assert!(
            run.statuses[8..].iter().all(|status| status.state == state),
            "{factor}"
        );
        assert!(run.statuses.iter().all(|status| status.state <= state));
    }
}

#[test]
fn odd_snapshots_are_reported_by_name_and_raise_no_alarm() {
    let scenario = Scenario {
        fault: Fault::None,
        samples: 4096,
        ..Scenario::default()
    };
    let scale =
        |samples: &mut Vec<f32>, gain: f32| samples.iter_mut().for_each(|sample| *sample *= gain);
    let run = altered(&scenario, 40, |index, channels| match index {
        0..=2 | 20 => channels.iter_mut().for_each(|samples| scale(samples, 0.01)),
        4 => channels
            .iter_mut()
            .for_each(|samples| samples.truncate(2000)),
        12 => channels.truncate(1),
        15 => scale(&mut channels[1], 0.0),
        16 => scale(&mut channels[1], 0.001),
        30 => channels[0]
            .iter_mut()
            .for_each(|sample| *sample = sample.clamp(-0.15, 0.15)),
        _ => {}
    });
    let skipped: Vec<(usize, String)> = run
        .skipped
        .iter()
        .map(|skipped| {
            (
                skipped.index,
                skipped
                    .reason
                    .to_string()
                    .split(':')
                    .next()
                    .unwrap()
                    .to_owned(),
            )
        })
        .collect();
    let stopped = "machine stopped";
    assert_eq!(
        skipped,
        [
            (0, stopped),
            (1, stopped),
            (2, stopped),
            (12, "the number of channels changed"),
            (20, stopped)
        ]
        .map(|(index, text)| (index, text.to_owned()))
    );
    assert_eq!(run.warnings.len(), 4, "{:?}", run.warnings);
    for (warning, (index, text)) in run.warnings.iter().zip([
        (4, "its length differs"),
        (15, "2 is left out (dead"),
        (16, "2 is left out (dead"),
        (30, "1 is clipped"),
    ]) {
        assert!(
            warning.starts_with(&run.snapshots[index].name) && warning.contains(text),
            "{warning}"
        );
    }
    assert_eq!(run.status().fault, Fault::None);
}
