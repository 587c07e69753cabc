//! The machine's other parts, from the rig file to the results.

use std::fs;

use serde_json::Value;

use crate::Desk;

fn kinds(list: &Value) -> Vec<&str> {
    let list = list.as_array().unwrap().iter();
    list.map(|one| one["kind"].as_str().unwrap()).collect()
}

const BELT: &str = "--fault none --condition belt --channels 1 --snapshots 30";

fn simulate(desk: &Desk) -> String {
    desk.run(&format!("simulate bearing --out run {BELT}"))
        .success();
    let mut files = crate::files(&desk.path("run"));
    files.retain(|file| {
        file.extension()
            .is_some_and(|end| end != "toml" && end != "json")
    });
    format!("run/{}", files[29].file_name().unwrap().to_str().unwrap())
}

#[test]
fn a_belt_that_knocks_is_a_condition_and_no_bearing_damage() {
    let desk = Desk::new();
    let last = simulate(&desk);
    for words in [
        format!("diagnose {last} --out one"),
        "analyze run --no-report".to_owned(),
    ] {
        let found = desk.json(&words);
        assert!(
            found["fault"] == "none" && found["rul_s"].is_null(),
            "{found}"
        );
        assert_eq!(kinds(&found["conditions"]), ["belt"]);
        assert_eq!(kinds(&found["attention"]), ["machine"]);
    }
    assert!(desk.read("one/spectrum.svg").contains("Belt, 12.0 Hz"));

    fs::remove_file(desk.path("run/rig.toml")).unwrap();
    let found = desk.json(&format!(
        "diagnose {last} --no-report --fs 20480 --rpm 1800 --bearing 6205"
    ));
    assert_eq!(found["fault"], "none");
    assert!(
        found["conditions"][0]["text"]
            .as_str()
            .unwrap()
            .contains("[[belts]]")
    );
}

#[test]
fn a_bearing_outside_the_catalogue_is_said_to_be_estimated() {
    let desk = Desk::new();
    desk.run("simulate bearing --out run --snapshots 8 --geometry 8,15.08,65,0")
        .success();
    let last = crate::files(&desk.path("run")).swap_remove(6);
    let mut command = desk.command("diagnose --no-report --bearing 6308-2RS");
    let text = String::from_utf8(command.arg(last).output().unwrap().stdout).unwrap();
    assert!(
        text.starts_with("Outer race damage") && text.contains("estimates"),
        "{text}"
    );
}
