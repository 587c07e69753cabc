//! Real recordings against the plain envelope spectrum, with other faults, and with estimated bearings.

use std::path::{Path, PathBuf};

use bearing_rul::analyze::{Analyzer, Diagnosed};
use bearing_rul::bearing::{Fault, FaultOrders, Geometry};
use rustfft::FftPlanner;
use rustfft::num_complex::Complex32;

use crate::files;
use crate::recorded::data;

/// A recording whose bearing is known.
struct Case {
    path: PathBuf,
    truth: String,
    rpm: f64,
    orders: FaultOrders,
}

impl Case {
    fn diagnose(&self, orders: FaultOrders) -> Diagnosed {
        let analyzer = Analyzer::default().rpm(self.rpm).orders(orders);
        analyzer.diagnose(&self.path).unwrap()
    }
}

fn rows(table: &str) -> Vec<csv::StringRecord> {
    let mut reader = csv::Reader::from_path(data(table)).unwrap();
    reader.records().map(Result::unwrap).collect()
}

fn listed(name: &str) -> FaultOrders {
    Geometry::from_catalogue(name).unwrap().orders()
}

/// All but the turbine. Analog Devices' bearing has the proportions of a 6204.
fn labelled() -> Vec<Case> {
    let case = |row: &csv::StringRecord| Case {
        path: data("labelled").join(&row[0]),
        truth: row[1].to_owned(),
        rpm: row[2].parse().unwrap(),
        orders: listed(if row[0].starts_with("adi") {
            "6204"
        } else {
            "6205"
        }),
    };
    let all = rows("labelled/labels.csv");
    all.iter()
        .filter(|row| row[0].ends_with(".wav"))
        .map(case)
        .collect()
}

fn xjtu(number: usize) -> Case {
    Case {
        path: data(&format!("xjtu-sy/Bearing1_3/{number}.wav")),
        truth: "outer_race".to_owned(),
        rpm: 2100.0,
        orders: listed("UER204"),
    }
}

/// Whether the squared envelope spectrum of some band has a line within 3 % of `hz` at 100 times
/// the median around it, and its second harmonic at 30 times.
fn plainly_shows(samples: &[f32], rate_hz: f64, hz: f64) -> bool {
    let (count, mut planner) = (samples.len(), FftPlanner::new());
    let (forward, inverse) = (
        planner.plan_fft_forward(count),
        planner.plan_fft_inverse(count),
    );
    let bin = |hz: f64| ((hz / rate_hz * count as f64).round() as usize).min(count / 2);
    let mut spectrum: Vec<Complex32> = samples.iter().map(|&x| x.into()).collect();
    forward.process(&mut spectrum);
    let bands = [
        (400.0, 2e3),
        (2e3, 5e3),
        (5e3, 1e4),
        (1e4, 2e4),
        (400.0, rate_hz),
    ];
    bands
        .into_iter()
        .filter(|band| band.0 < 0.45 * rate_hz)
        .any(|(low_hz, high_hz)| {
            let (mut band, kept) = (vec![Complex32::ZERO; count], bin(low_hz)..bin(high_hz));
            band[kept.clone()].copy_from_slice(&spectrum[kept]);
            inverse.process(&mut band);
            band.iter_mut()
                .for_each(|x| *x = (x.norm_sqr() / count as f32).into());
            forward.process(&mut band);
            let line = |lines: std::ops::RangeInclusive<usize>| {
                let top = lines
                    .max_by(|&a, &b| band[a].norm().total_cmp(&band[b].norm()))
                    .unwrap();
                let reach = bin(hz / 4.0).max(12);
                let mut around: Vec<f32> = band[top - reach..top + reach]
                    .iter()
                    .map(|x| x.norm())
                    .collect();
                around.sort_by(f32::total_cmp);
                (top, (band[top].norm() / around[reach]).powi(2))
            };
            let (first, height) = line(bin(0.97 * hz)..=bin(1.03 * hz));
            height >= 100.0 && line(2 * first - 1..=2 * first + 1).1 >= 30.0
        })
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn a_plain_envelope_spectrum_shows_no_race_that_goes_without_a_word() {
    let ims = files(&data("ims/2nd_test"))
        .into_iter()
        .skip(500)
        .step_by(4)
        .map(|path| Case {
            path,
            truth: "outer_race".to_owned(),
            rpm: 2000.0,
            orders: listed("ZA-2115"),
        });
    let cases = labelled().into_iter().chain((1..=158).map(xjtu)).chain(ims);
    let (mut shown, mut named) = (0, 0);
    for case in cases.filter(|case| case.truth.ends_with("race")) {
        let recording = bearing_rul::recording::read(&case.path).unwrap();
        let rate_hz = recording.rate_hz.unwrap_or(20_480.0);
        let order = if case.truth == "outer_race" {
            case.orders.bpfo
        } else {
            case.orders.bpfi
        };
        let mut channels = recording.channels.iter();
        if !channels.any(|one| plainly_shows(&one.samples, rate_hz, order * case.rpm / 60.0)) {
            continue;
        }
        let found = case.diagnose(case.orders);
        let is_named = found.diagnosis().fault.name() == case.truth;
        (shown, named) = (shown + 1, named + usize::from(is_named));
        // That rig's tones beat at dozens of rates, and as strongly at these with a damaged ball.
        let is_beat = case.path.to_string_lossy().contains("OR014");
        assert!(
            is_named || is_beat || !found.diagnosis().attention().is_empty(),
            "{:?}",
            case.path
        );
    }
    println!("the plain spectrum shows {shown} race faults, and {named} of them are named");
    assert!(shown > 200 && 100 * named >= 98 * shown);
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn single_xjtu_files_are_named_once_the_race_is_damaged() {
    for number in (1..=54).chain(76..=158) {
        let case = xjtu(number);
        let found = case.diagnose(case.orders);
        let (fault, attention) = (found.diagnosis().fault, found.diagnosis().attention());
        match number {
            ..=54 => assert_eq!(fault, Fault::None, "file {number}"),
            // Its lines are as shallow as those that a damaged ball makes at a race's rate.
            156 => assert!(fault == Fault::OuterRace || !attention.is_empty()),
            _ => assert_eq!(fault, Fault::OuterRace, "file {number}"),
        }
    }
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn the_cage_lines_of_a_new_bearing_are_no_damage() {
    let fault = |path: &Path| {
        Analyzer::default()
            .diagnose(path)
            .unwrap()
            .diagnosis()
            .fault
    };
    let faults: Vec<Fault> = files(&data("ims/1st_test"))
        .iter()
        .map(|path| fault(path))
        .collect();
    assert_eq!(faults, [Fault::None; 8]);
}

/// Their bearings are not published, so each is tried with none and with three.
#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn other_faults_are_seldom_blamed_on_the_bearing_and_knocks_are_noticed() {
    let (mut trials, mut blamed) = (0, 0);
    for row in rows("other-faults/labels.csv") {
        let bare = Analyzer::default().rpm(row[1].parse().unwrap());
        let with = ["6205", "6203", "6309"].map(|name| bare.clone().orders(listed(name)));
        for analyzer in with.iter().chain([&bare]) {
            let found = analyzer
                .diagnose(data("other-faults").join(&row[0]))
                .unwrap();
            (trials, blamed) = (
                trials + 1,
                blamed + usize::from(found.diagnosis().fault != Fault::None),
            );
            assert!(&row[2] != "angular_misalignment" || !found.conditions().is_empty());
        }
    }
    println!("the bearing is blamed in {blamed} of {trials} trials");
    assert!(trials == 96 && 20 * blamed <= trials);
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn an_estimated_bearing_costs_few_names() {
    let cases = labelled();
    // What the rings of a 6204 and a 6205 give, had the catalogue not known them.
    let estimate = |case: &Case, miscount: i32| {
        let (balls, pitch_mm) = if case.orders == listed("6204") {
            (8, 33.5)
        } else {
            (9, 38.5)
        };
        let mut orders = Geometry::new((balls + miscount) as u32, 7.99, pitch_mm, 0.0)
            .unwrap()
            .orders();
        orders.estimated = true;
        orders
    };
    let tallies = [None, Some(0), Some(-1), Some(1)].map(|miscount| {
        let [mut named, mut misnamed, mut alarms] = [0; 3];
        for case in cases.iter().filter(|case| case.truth != "rolling_element") {
            let orders = miscount.map_or(case.orders, |miscount| estimate(case, miscount));
            match case.diagnose(orders).diagnosis().fault {
                Fault::None => {}
                _ if case.truth == "none" => alarms += 1,
                Fault::Unspecific => {}
                fault if fault.name() == case.truth => named += 1,
                _ => misnamed += 1,
            }
        }
        println!(
            "count off by {miscount:?}: named {named}, misnamed {misnamed}, false alarms {alarms}"
        );
        (named, misnamed, alarms)
    });
    let [known, estimated, ..] = tallies;
    assert!(estimated.0 + 4 >= known.0 && estimated.1 <= 1 && estimated.2 <= known.2 + 1);
    assert!(tallies.iter().all(|tally| 10 * tally.0 >= 8 * known.0));
}
