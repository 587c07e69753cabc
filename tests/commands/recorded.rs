//! The public recordings, in the folder that `BEARING_RUL_DATA` names.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::{Desk, files, json, number};

pub(crate) fn data(name: &str) -> PathBuf {
    let root = std::env::var_os("BEARING_RUL_DATA")
        .expect("BEARING_RUL_DATA names the recordings' folder");
    std::path::absolute(Path::new(&root).join(name)).unwrap()
}

fn on(desk: &Desk, words: &str, path: &Path) -> Value {
    json(desk.command(words).arg(path).arg("--json"))
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn ims_test_2_fails_at_the_outer_race_of_bearing_1() {
    let summary = on(&Desk::new(), "analyze", &data("ims/2nd_test"));
    assert_eq!(
        (
            &summary["snapshots"],
            &summary["channel"],
            &summary["fault"]
        ),
        (&984.into(), &1.into(), &"outer_race".into())
    );
    assert!((525.0..=540.0).contains(&number(&summary["onset"]["index"])));
    let skipped = summary["skipped"].as_array().unwrap();
    assert_eq!(
        skipped
            .iter()
            .map(|file| number(&file["index"]))
            .collect::<Vec<_>>(),
        [982.0, 983.0]
    );
    assert!(
        skipped
            .iter()
            .all(|file| file["reason"].as_str().unwrap().contains("stopped"))
    );
    assert_eq!(
        summary["clipped"],
        serde_json::json!(["2004.02.19.05.02.39", "2004.02.19.05.42.39"])
    );
    assert!((1..4).all(|channel| summary["channels"][channel]["role"] == "transmitted"));

    let online: Vec<&Value> = summary["scores"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|row| row["protocol"] == "online")
        .collect();
    assert_eq!(
        (online.len(), &online[0]["method"]),
        (7, &summary["method"])
    );
    assert!(number(&online[0]["coverage"]) >= 0.8);
    // Its constants come from 23 lives, and are not fitted to this one.
    assert!(number(&online[0]["mae"]) < 30.0 * 3600.0);
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn no_score_on_ims_test_2_rests_on_its_seed() {
    let desk = Desk::new();
    let scores = |seed| {
        on(
            &desk,
            &format!("analyze --no-report --seed {seed}"),
            &data("ims/2nd_test"),
        )["scores"]
            .take()
    };
    let by_seed: Vec<Value> = (1..=5).map(scores).collect();
    for row in 0..13 {
        let errors = || by_seed.iter().map(|scores| number(&scores[row]["mae"]));
        let ratio = errors().fold(0.0, f64::max) / errors().fold(f64::MAX, f64::min);
        assert!(ratio < 1.5, "{}: {ratio}", by_seed[0][row]);
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn ims_test_2_cut_short_is_healthy_at_first_and_keeps_its_forecasts() {
    let (desk, all) = (Desk::new(), files(&data("ims/2nd_test")));
    fs::create_dir(desk.path("cut")).unwrap();
    let grow = |indices: std::ops::Range<usize>| {
        for file in &all[indices] {
            std::os::unix::fs::symlink(file, desk.path("cut").join(file.file_name().unwrap()))
                .unwrap();
        }
    };
    grow(0..500);
    let summary = desk.json("analyze cut");
    assert!(summary["fault"] == "none" && summary["onset"].is_null() && summary["failed"] == false);

    grow(500..720);
    desk.run("analyze cut").success();
    let early = desk.read("bearing-rul-out/forecast.csv");
    grow(720..983);
    desk.run("analyze cut").success();
    grow(983..984);
    assert!(
        desk.stderr("analyze cut", 0)
            .contains("read 1 of 984 files")
    );
    let late = desk.read("bearing-rul-out/forecast.csv");
    let late: std::collections::HashSet<&str> = late.lines().collect();
    assert!(early.lines().count() > 7 * 170 && early.lines().all(|line| late.contains(line)));
    assert!(
        desk.path("bearing-rul-out/report.html")
            .metadata()
            .unwrap()
            .len()
            < 5_000_000
    );
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn the_start_of_ims_test_1_is_healthy() {
    let summary = on(&Desk::new(), "analyze", &data("ims/1st_test"));
    assert_eq!(
        (
            &summary["fault"],
            summary["channels"].as_array().unwrap().len()
        ),
        (&"none".into(), 8)
    );
}

/// The last file is the stopped rig, whose mains hum has a harmonic within the outer race's slip.
#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn single_ims_files_are_named_only_after_the_onset() {
    let all = files(&data("ims/2nd_test"));
    for (indices, fault) in [
        ([0, 100, 200, 300, 400, 983], "none"),
        ([550, 600, 700, 800, 900, 979], "outer_race"),
    ] {
        for index in indices {
            assert_eq!(
                on(&Desk::new(), "diagnose", &all[index])["fault"],
                fault,
                "file {index}"
            );
        }
    }
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn every_femto_run_has_an_onset_before_its_end() {
    let runs = files(&data("femto"));
    assert_eq!(runs.len(), 6);
    for run in runs {
        let summary = on(&Desk::new(), "analyze", &run);
        assert!(
            number(&summary["onset"]["index"]) < number(&summary["snapshots"]) - 10.0,
            "{run:?}"
        );
    }
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn a_femto_fleet_beats_age_alone_with_honest_intervals() {
    let lesson = on(&Desk::new(), "learn", &data("femto"));
    let [wear, age] = [0, 1].map(|row| &lesson["leave_one_out"][row]);
    assert_eq!(wear["points"], 48);
    assert!(number(&wear["error_factor"]) < 3.5_f64.min(0.8 * number(&age["error_factor"])));
    assert!(number(&wear["coverage"]) >= 0.8);
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn seeded_faults_are_named_or_left_unnamed_but_never_misnamed() {
    let cwru = "--fs 12000 --bearing 6205";
    for (file, flags, allowed) in [
        ("cwru/IR007_0", cwru, "inner_race"),
        ("cwru/IR014_0", cwru, "inner_race"),
        ("cwru/IR021_0", cwru, "inner_race"),
        ("cwru/OR007_centered_at_6_0", cwru, "outer_race"),
        // Its spectrum holds no outer race line; see docs/accuracy.md.
        (
            "cwru/OR014_centered_at_6_0",
            cwru,
            "outer_race unspecific none",
        ),
        ("cwru/OR021_centered_at_6_0", cwru, "outer_race"),
        ("cwru/B007_0", cwru, "rolling_element unspecific none"),
        ("cwru/B014_0", cwru, "rolling_element"),
        ("cwru/B021_0", cwru, "rolling_element"),
        ("cwru/normal_0", "--fs 48000 --bearing 6205", "none"),
        ("mfpt/InnerRaceFault_vload_1", "", "inner_race"),
        ("mfpt/OuterRaceFault_vload_3", "", "outer_race"),
    ] {
        let found = on(
            &Desk::new(),
            &format!("diagnose {flags}"),
            &data(&format!("{file}.mat")),
        );
        assert!(
            allowed.split(' ').any(|fault| found["fault"] == fault),
            "{file}: {}",
            found["fault"]
        );
    }
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn the_ims_study_of_another_channel_prints_no_figure_of_the_paper() {
    let study = on(
        &Desk::new(),
        "study ims --runs 1 --channel 2",
        &data("ims/2nd_test"),
    );
    let rows = study["rows"].as_array().unwrap();
    assert!(
        rows.iter().any(|row| row["name"] == "epf MAE")
            && rows.iter().all(|row| row["paper"].is_null())
    );
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn labelled_recordings_are_named_whether_or_not_the_stated_speed_is_right() {
    let mut labels = csv::Reader::from_path(data("labelled/labels.csv")).unwrap();
    let labels: Vec<csv::StringRecord> = labels.records().map(Result::unwrap).collect();
    for speed in [1.0, 0.96, 1.04] {
        let desk = Desk::new();
        // The truth, the verdict, and whether it stands alone.
        let outcome = |label: &csv::StringRecord| {
            let rpm = speed * label[2].parse::<f64>().unwrap();
            let words = format!("diagnose --no-report --rpm {rpm} {}", &label[3]);
            let found = on(&desk, &words, &data("labelled").join(&label[0]));
            // A faulty rotor rightly has attention for that, and it is no warning of a bearing's damage.
            let is_aside = |one: &Value| {
                (&label[1] != "none" || !label[4].is_empty()) && one["kind"] == "machine"
            };
            let alone = found["attention"].as_array().unwrap().iter().all(is_aside);
            (
                label[1].to_owned(),
                found["fault"].as_str().unwrap().to_owned(),
                alone,
            )
        };
        let outcomes: Vec<_> = labels.iter().map(outcome).collect();
        let percent = |among: fn(&str) -> bool, holds: fn(&str, &str, bool) -> bool| {
            let group = outcomes.iter().filter(|(truth, ..)| among(truth));
            let hits = group
                .clone()
                .filter(|(truth, fault, alone)| holds(truth, fault, *alone));
            100.0 * hits.count() as f64 / group.count() as f64
        };
        let (race, sound) = (
            |truth: &str| truth.ends_with("race"),
            |truth: &str| truth == "none",
        );
        let named = percent(race, |truth, fault, _| fault == truth);
        let misnamed = percent(race, |truth, fault, _| {
            ![truth, "none", "unspecific"].contains(&fault)
        });
        let silent = percent(
            |truth| truth != "none",
            |_, fault, alone| fault == "none" && alone,
        );
        let alarms = percent(sound, |_, fault, _| fault != "none");
        let bothered = percent(sound, |_, fault, alone| fault == "none" && !alone);
        println!(
            "speed ×{speed}: named {named:.0}, misnamed {misnamed:.0}, silent {silent:.0}, false alarms {alarms:.0}, bothered {bothered:.0} %"
        );
        assert!(
            named >= 87.0 && misnamed == 0.0 && silent <= 13.6 && alarms <= 5.2 && bothered <= 20.0
        );
    }
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn the_wind_turbine_ends_damaged_at_the_inner_race() {
    let words = "analyze --fs 97656 --orders 6.72,9.47,2.87,0.42 --tacho tach --pulses-per-turn 2";
    let summary = on(&Desk::new(), words, &data("labelled/turbine"));
    assert!(summary["fault"] == "inner_race" && summary["state"] != "healthy");
}
