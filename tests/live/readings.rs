//! Readings over HTTP: twice, late, faulty, and thinned.

use std::fs;

use base64::Engine;
use bearing_rul::model::Random;
use serde_json::{Value, json};

use crate::harness::{Desk, START_S, as_table, level, levels, until, verdict, waveform};

const READINGS: &str = "machines/fan/points/DE/readings";

#[test]
fn readings_in_any_order_and_twice_give_the_verdicts_of_analyze() {
    let (desk, mut random) = (Desk::new(), Random::new(1));
    let watch = desk.watch("");
    let (machines, points) = (["worn", "sound"], ["DE", "NDE"]);
    let mut batches = Vec::new();
    for start in (0..400).step_by(20) {
        for (machine, point) in machines
            .iter()
            .flat_map(|machine| points.map(|point| (machine, point)))
        {
            batches.push((
                start as f64 + 150.0 * random.uniform(),
                machine,
                point,
                start..start + 20,
            ));
        }
    }
    batches.sort_by(|one, other| one.0.total_cmp(&other.0));
    for (_, machine, point, hours) in &batches {
        assert_eq!(
            watch.send(machine, point, hours.clone()),
            json!({"accepted": 20, "duplicates": 0})
        );
    }
    assert_eq!(
        watch.send("worn", "DE", 0..400),
        json!({"accepted": 0, "duplicates": 400})
    );
    until(|| desk.count("SELECT count(*) FROM snapshots") == 1600);
    desk.assert_verdicts(&watch, &as_table(&machines, &points, 0..400));
    assert_eq!(watch.get("machines")["machines"][0]["name"], "worn");
    assert_ne!(watch.state("worn"), "healthy");
    let trend = watch.get("machines/sound/trend?from_s=3600&to_s=7200");
    assert_eq!(trend["channels"][1]["time_s"], json!([3600.0, 7200.0]));
}

/// Counts the rows of `snapshots` that are written from now on.
fn count_writes(desk: &Desk) -> impl Fn() -> i64 {
    let counter = "CREATE TABLE writes (number); \
        CREATE TRIGGER inserted AFTER INSERT ON snapshots BEGIN INSERT INTO writes VALUES (new.number); END; \
        CREATE TRIGGER updated AFTER UPDATE ON snapshots BEGIN INSERT INTO writes VALUES (new.number); END;";
    desk.history().execute_batch(counter).unwrap();
    || desk.count("SELECT count(*) FROM writes")
}

#[test]
fn neither_a_restart_nor_a_late_reading_rewrites_the_history() {
    let desk = Desk::new();
    let watch = desk.watch("");
    watch.send("fan", "DE", 0..1990);
    watch.send("fan", "DE", 1991..2000);
    let before = verdict(&watch.get("machines/fan"));
    drop(watch);
    let (writes, watch) = (count_writes(&desk), desk.watch(""));
    assert_eq!(verdict(&watch.get("machines/fan")), before);
    watch.send("fan", "DE", 2000..2001);
    assert_eq!(writes(), 1);
    watch.send("fan", "DE", 1990..1991);
    assert_eq!(writes(), 1 + 11);
}

#[test]
fn quantities_that_come_apart_are_one_reading() {
    let desk = Desk::new();
    let watch = desk.watch("");
    for hour in 0..5 {
        for (key, value) in [("velocity_mm_s", 2.0), ("acceleration_g", 0.3)] {
            watch.post(
                READINGS,
                &json!({"time": START_S + 3600 * hour, key: value + 0.01 * hour as f64}),
            );
        }
    }
    assert_eq!(desk.count("SELECT count(*) FROM snapshots"), 5);
    assert_eq!(desk.count("SELECT count(*) FROM features"), 10);
    assert_eq!(desk.count("SELECT count(*) FROM alarms"), 0);
}

#[test]
fn samples_as_numbers_or_base64_name_the_damaged_part() {
    let desk = Desk::new();
    desk.run(
        "simulate bearing --samples 4096 --channels 1 --snapshots 40 --out run",
        0,
    );
    let mut files: Vec<_> = fs::read_dir(desk.path("run"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    let messages = files[..40]
        .iter()
        .zip(0..)
        .map(|(file, hour)| waveform(&fs::read_to_string(file).unwrap(), hour));
    let messages: Vec<Value> = messages.collect();
    let cause = desk
        .watch("")
        .call("POST", READINGS, &messages[0].to_string(), 400);
    assert!(
        cause["error"].as_str().unwrap().contains("rate_hz"),
        "{cause}"
    );

    // One machine has a rig file of its own.
    let rig = desk.read("run/rig.toml");
    desk.write("plant/rig.toml", &rig);
    desk.write(
        "plant/packed/rig.toml",
        format!("{rig}\n[mapping]\nencoding = \"f32le\"\n"),
    );
    let watch = desk.watch("plant");
    for mut message in messages {
        watch.post(READINGS, &message);
        let samples = message["samples"].as_array().unwrap().iter();
        let bytes: Vec<u8> = samples
            .flat_map(|sample| (sample.as_f64().unwrap() as f32).to_le_bytes())
            .collect();
        message["samples"] = base64::prelude::BASE64_STANDARD.encode(bytes).into();
        watch.post("machines/packed/points/DE/readings", &message);
    }
    let summary = watch.get("machines/fan");
    assert_eq!(
        (&summary["fault"], &summary["snapshots"]),
        (&"outer_race".into(), &40.into())
    );
    assert_eq!(verdict(&watch.get("machines/packed")), verdict(&summary));
}

#[test]
fn a_bad_message_is_counted_named_and_kept_and_stops_nothing() {
    let desk = Desk::new();
    let watch = desk.watch("");
    let half_good = json!([level("fan", "DE", 0), {"time": "some day", "rms": 1.0}]).to_string();
    let bad = ["{\"rms\": 1", "", "{\"battery\": \"low\"}", &half_good];
    for body in bad {
        assert!(watch.call("POST", READINGS, body, 400)["error"].is_string());
    }
    let long_name = format!("machines/{}/readings", "x".repeat(201));
    watch.call("POST", &long_name, &level("fan", "DE", 0).to_string(), 400);
    assert_eq!(watch.get("machines")["machines"], json!([]));
    assert_eq!(watch.send("fan", "DE", 0..10)["accepted"], 10);

    let kept = &watch.get("rejected")["rejected"][4];
    assert_eq!(
        (&kept["payload"], &kept["origin"]),
        (&bad[0].into(), &format!("/api/v1/{READINGS}").into())
    );
    assert_eq!(watch.get("status")["sources"]["http"]["rejected"], 5);
    until(|| desk.read("attention").contains("rejected"));
}

#[test]
fn what_is_past_a_limit_is_refused() {
    let desk = Desk::new();
    let watch = desk.watch("");
    let route = format!("POST /api/v1/{READINGS}");
    let (status, cause) = watch.request(
        &route,
        &["Content-Length: 20000000", "Expect: 100-continue"],
        "",
    );
    assert!(status == 413 && cause.contains("16 MB"), "{cause}");
    assert_eq!(watch.request(&route, &[], &" ".repeat(17 << 20)).0, 413);
    for (key, count, route) in [
        ("machine", 20_001, "readings"),
        ("point", 257, "machines/fan/readings"),
    ] {
        let many: Value = (0..count)
            .map(|number| json!({key: format!("n{number}"), "time": START_S, "rms": 1.5}))
            .collect();
        let cause = watch.call("POST", route, &many.to_string(), 400);
        assert!(
            cause["error"]
                .as_str()
                .unwrap()
                .contains(&format!("limit of {} {key}s", count - 1)),
            "{cause}"
        );
    }
    assert_eq!(desk.count("SELECT count(*) FROM machines"), 0);
}

#[test]
fn a_name_becomes_no_path_and_no_command() {
    let desk = Desk::new();
    let watch = desk.watch("");
    let name = "../$(touch made)/..";
    let route = "machines/..%2F$(touch%20made)%2F../points/DE/readings";
    watch.post(route, &levels("worn", "DE", 0..400));
    until(|| desk.read("changes").starts_with(name));
    watch.stop();
    let mut names: Vec<_> = fs::read_dir(desk.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect();
    names.retain(|name| name != "attention");
    names.sort();
    assert_eq!(names, ["changes", "out"]);
    assert!(desk.path("out/.._$(touch made)_../summary.json").exists());
}

#[test]
fn thinning_changes_no_verdict() {
    let desk = Desk::new();
    let (machines, points) = (["worn", "sound"], ["DE"]);
    for start in [0, 130, 260] {
        let watch = desk.watch("--keep 2d");
        machines
            .iter()
            .for_each(|machine| drop(watch.send(machine, "DE", start..start + 130)));
        until(|| desk.count("SELECT count(*) FROM snapshots") < 2 * (48 + 50));
    }
    let watch = desk.watch("--keep 2d");
    desk.assert_verdicts(&watch, &as_table(&machines, &points, 0..390));
    let late = json!({"time": START_S + 1800, "rms": 1.0}).to_string();
    let cause = watch.call("POST", "machines/worn/points/DE/readings", &late, 400);
    assert!(cause["error"].as_str().unwrap().contains("--keep"));
    let state = watch.state("worn");
    watch.stop();
    assert_eq!(
        serde_json::from_str::<Value>(&desk.read("out/worn/summary.json")).unwrap()["state"],
        state
    );
}
