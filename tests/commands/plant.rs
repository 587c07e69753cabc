//! Rig files with bearings and events, manifests with a duty, and tables of levels.

use std::fmt::Write;
use std::fs;

use serde_json::{Value, json};

use crate::{Desk, number};

fn kinds(result: &Value) -> Vec<&str> {
    let attention = result["attention"].as_array().unwrap().iter();
    attention
        .map(|notice| notice["kind"].as_str().unwrap())
        .collect()
}

/// Each machine's name, fault and kinds of attention.
fn rows(plant: &Value) -> Vec<(&str, &str, Vec<&str>)> {
    let machines = plant["machines"].as_array().unwrap().iter();
    machines
        .map(|one| {
            (
                one["name"].as_str().unwrap(),
                one["fault"].as_str().unwrap(),
                kinds(one),
            )
        })
        .collect()
}

fn add_to_rig(desk: &Desk, tables: &str) {
    fs::write(
        desk.path("run/rig.toml"),
        desk.read("run/rig.toml") + tables,
    )
    .unwrap();
}

#[test]
fn the_demo_plant_ranks_the_fault_and_then_the_bad_sensor() {
    let desk = Desk::new();
    let plant = desk.json("demo --plant");
    let rows = rows(&plant);
    assert_eq!(
        rows,
        [
            ("pump", "inner_race", vec![]),
            ("fan", "none", vec!["sensor"]),
            ("compressor", "none", vec![]),
            ("conveyor", "none", vec![])
        ]
    );
    let machine = |name: &str| {
        format!("analyze bearing-rul-out/simulated-plant/{name} --no-report --out one --fail-on")
    };
    desk.run(&format!("{} attention", machine("conveyor")))
        .code(0);
    desk.run(&format!("{} damaged", machine("fan"))).code(0);
    let fan = desk.run(&format!("{} attention", machine("fan"))).code(3);
    assert!(
        fan.get_output()
            .stdout
            .starts_with(b"Needs attention: sensor.")
    );
    assert!(
        desk.path("one/summary.json").exists()
            && !desk.path("one/report.html").exists()
            && !desk.path("one/trend.png").exists()
    );
}

#[test]
fn axes_of_one_bearing_are_never_transmitted_and_each_bearing_has_its_verdict() {
    let desk = Desk::new();
    desk.run("simulate bearing --snapshots 50 --out run")
        .success();
    let roles =
        |summary: &Value| [0, 1].map(|channel| summary["channels"][channel]["role"].clone());
    let apart = desk.json("analyze run --no-report");
    assert_eq!(roles(&apart), ["source", "transmitted"]);
    assert_eq!(
        (
            &apart["bearings"][1]["state"],
            &apart["bearings"][1]["transmitted_from"]
        ),
        (&json!("healthy"), &json!("channel 1"))
    );

    add_to_rig(
        &desk,
        "[[bearings]]\nname = \"drive end\"\nchannels = [1, 2]\n",
    );
    let together = desk.json("analyze run --no-report");
    assert_eq!(roles(&together), ["source", "same_bearing"]);
    assert_eq!(together["bearings"].as_array().unwrap().len(), 1);

    add_to_rig(&desk, "[[bearings]]\nchannels = [3]\n");
    assert!(desk.stderr("analyze run", 1).contains("[[bearings]]"));
}

#[test]
fn a_channel_has_its_own_bearing_and_shaft() {
    let desk = Desk::new();
    desk.run("simulate bearing --snapshots 40 --channels 1 --fault inner_race --out run")
        .success();
    let rig = "rate_hz = 20480\nrpm = 600\nbearing = \"ZA-2115\"\n[[bearings]]\nchannels = [1]\nbearing = 6205\nshaft_ratio = 3\n";
    fs::write(desk.path("run/rig.toml"), rig).unwrap();
    assert_eq!(desk.json("analyze run --no-report")["fault"], "inner_race");
}

#[test]
fn a_replacement_in_the_rig_file_starts_a_new_life_and_is_marked() {
    let desk = Desk::new();
    let worn = desk.simulate("run", "--snapshots 40");
    for file in &desk.simulate("new", "--snapshots 50 --fault none --seed 2")[worn.len()..] {
        fs::rename(file, desk.path("run").join(file.file_name().unwrap())).unwrap();
    }
    assert_ne!(desk.json("analyze run --no-report")["state"], "healthy");
    add_to_rig(
        &desk,
        "[[events]]\nkind = \"bearing replaced\"\ndate = 2024-03-03\n",
    );
    let summary = desk.json("analyze run");
    assert_eq!(
        (&summary["state"], &summary["ended_alarms"][0]["replaced"]),
        (&json!("healthy"), &json!(true))
    );
    assert_eq!(summary["bearings"][0]["installed"]["index"], 40);
    assert!(
        desk.read("bearing-rul-out/trend.svg")
            .contains("Bearing replaced")
    );

    add_to_rig(&desk, "[[events]]\nkind = \"greased\"\ndate = 2024-03-03\n");
    assert!(desk.stderr("analyze run", 1).contains("sensor remounted"));
}

#[test]
fn a_manifest_may_say_that_the_machine_stood() {
    let desk = Desk::new();
    let mut manifest = "file,rpm,load (%),running\n".to_owned();
    for (index, file) in desk
        .simulate("run", "--snapshots 12 --fault none")
        .iter()
        .enumerate()
    {
        let duty = ["0,0,", "1800,50,no", "1800,50,yes"][index.min(2)];
        writeln!(manifest, "{},{duty}", file.file_name().unwrap().display()).unwrap();
    }
    fs::write(desk.path("run/manifest.csv"), manifest).unwrap();
    let summary = desk.json("analyze run --no-report");
    assert_eq!(
        (
            summary["skipped"].as_array().unwrap().len(),
            &summary["skipped"][1]["standstill"]
        ),
        (2, &json!(true))
    );
    assert_eq!(
        (
            number(&summary["rig"]["rpm"]),
            number(&summary["latest"]["operating_s"])
        ),
        (1800.0, 9.0 * 3600.0)
    );
    assert!(desk.read("bearing-rul-out/features.csv").ends_with(",50\n"));
}

/// Simulated levels in mm/s, newest first: one wears, one stops at night, one shakes, one has fallen silent.
fn historian() -> String {
    let mut table = "Timestamp;Asset;Velocity RMS (mm/s);Temperature (°C);Running\n".to_owned();
    for hour in (0..120_u32).rev() {
        let time = format!("2025-03-{:02} {:02}:00", 1 + hour / 24, hour % 24);
        let jitter = 1.0 + 0.01 * f64::from(hour % 5);
        let assets = [
            (
                "../P1",
                (0.035 * f64::from(hour.saturating_sub(60))).exp(),
                true,
            ),
            ("P2", if hour % 24 < 8 { 0.3 } else { 2.0 }, hour % 24 >= 8),
            ("P3", 21.0, true),
            ("P4", 1.0, true),
        ];
        for (name, level, running) in assets
            .into_iter()
            .filter(|asset| asset.0 != "P4" || hour < 50)
        {
            let level = format!("{:.3}", level * jitter).replace('.', ",");
            writeln!(
                table,
                "{time};{name};{level};{};{}",
                40 + hour % 7,
                u8::from(running)
            )
            .unwrap();
        }
    }
    table
}

#[test]
fn a_table_of_several_assets_is_a_plant() {
    let desk = Desk::new();
    fs::write(desk.path("levels.csv"), historian()).unwrap();
    let plant = desk.json("analyze levels.csv --out out");
    let rows = rows(&plant);
    assert_eq!(
        rows,
        [
            ("../P1", "unspecific", vec![]),
            ("P3", "none", vec!["velocity"]),
            ("P4", "none", vec!["stale"]),
            ("P2", "none", vec![])
        ]
    );
    assert!(!desk.path("P1").exists());
    assert!(
        desk.read("out/.._P1/report.html")
            .contains("A table cannot name the part")
    );
    assert!(
        desk.read("out/.._P1/forecast.csv")
            .contains("\nonline,wear,119,")
    );
    assert!(desk.read("out/P2/trend.svg").contains("Temperature"));
    let states = desk.read("out/.._P1/states.csv");
    assert!(states.starts_with(
        "index,time_s,date,state,fault,attention\n0,0,2025-03-01T00:00:00,healthy,none,"
    ));
    assert!(states.lines().count() < 8 && states.contains(",damaged,unspecific,"));

    desk.run("analyze levels.csv --out out --machine-class group2-rigid --no-report")
        .success();
    assert!(desk.read("out/P2/summary.json").contains(r#""zone": "B""#));
}

#[test]
fn the_rig_file_teaches_what_is_normal_and_sets_the_limit_of_temperature() {
    let desk = Desk::new();
    // Simulated: from 21 March on the level is three times as high.
    let mut table = "time,acceleration (g),temperature (°C)\n".to_owned();
    for step in 0..120_u32 {
        let level = if step < 80 { 0.3 } else { 0.9 } + 0.002 * f64::from(step % 5);
        let (day, hour) = (1 + step / 4, 6 * (step % 4));
        writeln!(table, "2025-03-{day:02} {hour:02}:00,{level},80").unwrap();
    }
    fs::write(desk.path("fan.csv"), table).unwrap();
    let with = |rig: &str| {
        fs::write(desk.path("rig.toml"), rig).unwrap();
        desk.json("analyze fan.csv --no-report")
    };
    let untold = with("");
    assert!(untold["state"] == "damaged" && untold["learning"].is_null());
    assert!(untold["rul_s"]["p50"].is_null() && untold["conditions"] == json!([]));

    let vouched = with("healthy_until = 2025-03-26");
    assert!(vouched["state"] == "healthy" && vouched["ended_alarms"] == json!([]));
    let accepted = with("[[events]]\nkind = \"normal\"\ndate = 2025-03-26");
    assert_eq!(accepted["state"], "healthy");
    assert_eq!(accepted["ended_alarms"].as_array().unwrap().len(), 1);
    let until = accepted["learning"]["until"].as_str().unwrap();
    assert!(until.starts_with("2025-04-04"), "{until}");

    let hot = with("temperature_limit_c = 75");
    assert_eq!(hot["conditions"][0]["kind"], "overheating");
    assert_eq!(kinds(&hot), ["machine"]);
}

#[test]
fn what_is_no_table_of_levels_is_refused_with_its_line() {
    let desk = Desk::new();
    for (table, cause) in [
        ("time (s),x (g)\n0,0.1\n1,-0.2\n2,0.1\n", "line 3"),
        ("time (s),rms\n0,1.5\n0,2.5\n60,1.5\n60,2.5\n", "`asset`"),
        ("time (s),rpm\n0,1500\n60,1500\n", "vibration levels"),
    ] {
        fs::write(desk.path("table.csv"), table).unwrap();
        assert!(
            desk.stderr("analyze table.csv", 1).contains(cause),
            "{table}"
        );
    }
}
