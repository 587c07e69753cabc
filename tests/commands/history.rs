//! What a watch keeps, and that its alarm arrives.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;

use crate::Desk;

const ONCE: &str = "--json --settle 0.01 --exit-after-idle 0.001 --no-report";
const HOOK: &str = "echo $BEARING_RUL_MACHINE $BEARING_RUL_STATE >> changes";

fn deliver(desk: &Desk, files: &[PathBuf], folder: &str) {
    fs::create_dir_all(desk.path(folder)).unwrap();
    let beside = ["rig.toml", "truth.json"].map(|name| files[0].with_file_name(name));
    for file in beside.iter().chain(files) {
        let target = desk.path(folder).join(file.file_name().unwrap());
        if !target.exists() {
            // Renamed into place, so that a watch never sees half of it.
            fs::copy(file, desk.path("arriving")).unwrap();
            fs::rename(desk.path("arriving"), target).unwrap();
        }
    }
}

fn lines(output: &[u8]) -> Vec<Value> {
    let text = String::from_utf8_lossy(output);
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn watch(desk: &Desk, words: &str, hook: &str) -> Vec<Value> {
    let done = desk
        .command(&format!("watch {words} {ONCE} --on-change"))
        .arg(hook)
        .assert()
        .success();
    lines(&done.get_output().stdout)
}

fn count(history: &Path, query: &str) -> i64 {
    rusqlite::Connection::open(history)
        .unwrap()
        .query_row(query, [], |row| row.get(0))
        .unwrap()
}

fn assert_same_results(desk: &Desk, one: &str, other: &str) {
    for file in ["summary.json", "features.csv", "forecast.csv", "states.csv"] {
        assert_eq!(
            desk.read(&format!("{one}/{file}")),
            desk.read(&format!("{other}/{file}")),
            "{file}"
        );
    }
}

#[test]
fn the_history_outlives_the_files_and_is_one_machines_alone() {
    let desk = Desk::new();
    let files = desk.simulate("run", "--snapshots 60");
    for (start, batch) in (0..).step_by(15).zip(files.chunks(15)) {
        let _ = fs::remove_dir_all(desk.path("live"));
        deliver(&desk, batch, "live");
        let indices: Vec<Value> = watch(&desk, "live --out out", HOOK)
            .iter()
            .map(|line| line["index"].clone())
            .collect();
        assert_eq!(indices, (start..start + 15).collect::<Vec<_>>());
    }
    desk.run("analyze run --no-report --out whole").success();
    assert_same_results(&desk, "out", "whole");
    desk.run("analyze live --no-report --history out/history.sqlite --out again")
        .success();
    assert_same_results(&desk, "again", "whole");

    let history = desk.path("out/history.sqlite");
    assert!(
        desk.stderr(&format!("watch live --out out --window 64 {ONCE}"), 1)
            .contains("45 of the 60 files")
    );
    desk.simulate("other", "--snapshots 60 --seed 2");
    assert!(
        desk.stderr(&format!("watch other --out out {ONCE}"), 1)
            .contains("another machine")
    );
    assert_eq!(
        count(
            &history,
            "SELECT count(*) FROM snapshots JOIN features USING (machine, number)"
        ),
        120
    );

    fs::rename(desk.path("live"), desk.path("moved")).unwrap();
    assert!(watch(&desk, "moved --out out", HOOK).is_empty());
    assert_same_results(&desk, "out", "whole");
}

#[test]
fn changed_settings_measure_again_while_the_files_are_there() {
    let desk = Desk::new();
    desk.simulate("run", "--snapshots 30");
    watch(&desk, "run --out out", HOOK);
    assert!(watch(&desk, "run --out out --window 64", HOOK).is_empty());
    desk.run("analyze run --no-report --window 64 --out whole")
        .success();
    assert_same_results(&desk, "out", "whole");
}

#[test]
fn the_bookmark_of_a_watch_without_a_history_repeats_nothing() {
    let desk = Desk::new();
    let files = desk.simulate("run", "--snapshots 40");
    let state = desk.json("analyze run --no-report --out out")["state"].clone();
    let names: Vec<_> = files[..38]
        .iter()
        .map(|file| file.file_name().unwrap().to_str())
        .collect();
    let bookmark = serde_json::json!({"format": 1, "files": names, "state": state});
    fs::write(desk.path("out/watch.json"), bookmark.to_string()).unwrap();
    assert_eq!(watch(&desk, "run --out out", HOOK).len(), 2);
    assert!(state != "healthy" && !desk.path("changes").exists());
}

#[test]
fn the_alarm_arrives_when_nothing_can_be_written() {
    let desk = Desk::new();
    desk.simulate("run", "--snapshots 40");
    fs::write(desk.path("file"), "").unwrap();
    let done = desk
        .command(&format!("watch run --out file/out {ONCE} --on-change"))
        .arg(HOOK)
        .assert()
        .code(1);
    assert_eq!(lines(&done.get_output().stdout)[39]["fault"], "outer_race");
    assert_eq!(desk.read("changes"), "run critical\n");
    let done = desk
        .run("analyze run --out file/out --fail-on damaged")
        .code(3);
    assert!(done.get_output().stdout.starts_with(b"Outer race damage"));
}

#[test]
fn a_hook_that_hangs_holds_up_no_other_machine_and_is_tried_after_a_restart() {
    let desk = Desk::new();
    desk.simulate("plant/a", "--snapshots 30");
    desk.simulate("plant/b", "--snapshots 30 --seed 2");
    let hangs = format!("[ $BEARING_RUL_MACHINE = a ] && sleep 600; {HOOK}");
    watch(&desk, "plant --hook-timeout 2 --out out", &hangs);
    assert_eq!(desk.read("changes"), "b critical\n");
    watch(&desk, "plant --out out", "exit 1");
    for _ in 0..2 {
        watch(&desk, "plant --out out", HOOK);
        assert_eq!(desk.read("changes"), "b critical\na critical\n");
    }
}

#[test]
fn attention_has_its_own_hook() {
    let desk = Desk::new();
    for file in &desk.simulate("run", "--snapshots 20 --fault none")[15..] {
        fs::write(file, "no numbers\n").unwrap();
    }
    let command = format!("watch run {ONCE} --fail-on attention --on-attention");
    desk.command(&command)
        .arg("echo $BEARING_RUL_ATTENTION >> told")
        .assert()
        .code(3);
    assert!(desk.read("told").contains("stale"));
}

/// Waits for what a running watch will do. The limit only keeps a broken one from hanging the tests.
fn until(done: impl Fn() -> bool) {
    assert!((0..12_000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        done()
    }));
}

fn start(desk: &Desk, folder: &str, hook: &str) -> std::process::Child {
    let log = fs::File::options()
        .create(true)
        .append(true)
        .open(desk.path("log"))
        .unwrap();
    Command::new(env!("CARGO_BIN_EXE_bearing-rul"))
        .current_dir(desk.path(""))
        .args([
            "watch",
            folder,
            "--json",
            "--settle",
            "0.01",
            "--no-report",
            "--out",
            "out",
            "--on-change",
            hook,
        ])
        .stdout(log)
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

#[test]
fn a_running_watch_finds_new_machines_appends_rows_and_retries_its_hook() {
    let desk = Desk::new();
    let files = desk.simulate("run", "--snapshots 40");
    deliver(&desk, &files[..10], "plant/a");
    let mut watch = start(
        &desk,
        "plant",
        &format!("[ -e second ] && {HOOK} || ! touch second"),
    );
    let read = |name: &str| fs::read_to_string(desk.path(name)).unwrap_or_default();
    until(|| read("out/a/features.csv").lines().count() == 21);
    let mut follower = fs::File::open(desk.path("out/a/features.csv")).unwrap();
    deliver(&desk, &files[10..12], "plant/a");
    until(|| read("out/a/features.csv").lines().count() == 25);
    assert_eq!(
        std::io::read_to_string(&mut follower)
            .unwrap()
            .lines()
            .count(),
        25
    );
    assert_eq!(
        count(
            &desk.path("out/history.sqlite"),
            "SELECT count(*) FROM snapshots"
        ),
        12
    );

    deliver(&desk, &files, "plant/b");
    until(|| {
        read("out/machines.csv").contains("\nb,,critical,outer_race")
            && read("changes").contains("b critical")
    });
    watch.kill().unwrap();
    watch.wait().unwrap();
}

#[test]
fn a_slip_in_the_rig_file_is_a_warning_in_the_results_until_it_is_mended() {
    let desk = Desk::new();
    let files = desk.simulate("run", "--snapshots 40");
    deliver(&desk, &files[..10], "live");
    let mut watch = start(&desk, "live", HOOK);
    let read = |name: &str| fs::read_to_string(desk.path(name)).unwrap_or_default();
    until(|| read("out/summary.json").contains("healthy"));
    let rig = desk.read("live/rig.toml");
    let save = |text: &str| {
        fs::write(desk.path("arriving"), text).unwrap();
        fs::rename(desk.path("arriving"), desk.path("live/rig.toml")).unwrap();
    };
    save(&format!(
        "{rig}\n[[bearings]]\nname = \"fan\"\nchannels = [\"nowhere\"]\n"
    ));
    until(|| read("out/summary.json").contains("nowhere"));
    deliver(&desk, &files, "live");
    until(|| {
        read("out/features.csv").lines().count() == 81 && read("changes").contains("critical")
    });
    assert!(desk.read("out/summary.json").contains("nowhere"));
    save(&rig);
    until(|| !desk.read("out/summary.json").contains("nowhere"));
    watch.kill().unwrap();
    watch.wait().unwrap();
}

#[test]
fn a_hundred_kills_lose_no_snapshot_and_no_alarm_and_store_none_twice() {
    let desk = Desk::new();
    let files = desk.simulate("run", "--snapshots 100 --channels 1");
    let mut random = bearing_rul::model::Random::new(1);
    for file in files.chunks(1) {
        deliver(&desk, file, "live");
        let mut watch = start(&desk, "live", HOOK);
        std::thread::sleep(Duration::from_secs_f64(0.15 * random.uniform()));
        watch.kill().unwrap();
        watch.wait().unwrap();
    }
    let printed = [
        lines(desk.read("log").as_bytes()),
        watch(&desk, "live --out out", HOOK),
    ]
    .concat();
    let mut indices: Vec<Value> = printed.iter().map(|line| line["index"].clone()).collect();
    // A kill between a line and its mark repeats that line.
    indices.dedup();
    println!(
        "{} of 100 lines were repeated",
        printed.len() - indices.len()
    );
    assert_eq!(indices, (0..100).collect::<Vec<_>>());
    desk.run("analyze run --no-report --out whole").success();
    assert_same_results(&desk, "out", "whole");
    assert!(desk.read("changes").ends_with("live critical\n"));
}

/// The history that the first release wrote of a simulated machine, whose files are gone.
fn history_of_format_1(desk: &Desk) -> rusqlite::Connection {
    let fixture = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/fixtures/history-format-1.sqlite"
    );
    fs::copy(fixture, desk.path("history.sqlite")).unwrap();
    fs::create_dir(desk.path("simulated")).unwrap();
    let folder = desk.path("simulated").canonicalize().unwrap();
    let history = rusqlite::Connection::open(desk.path("history.sqlite")).unwrap();
    assert_eq!(
        history.execute("UPDATE machines SET folder = ?", [folder.to_str()]),
        Ok(1)
    );
    history
}

/// What a user's queries see of it. Whether damage is critical follows this version's forecast.
fn documented_rows(history: &rusqlite::Connection) -> String {
    let query = "SELECT group_concat(json_array(name, folder, reported_state, number, file, time_s, date, operating_s, \
        skipped, state = 'healthy', fault, features.channel, rpm, rms, kurtosis, outer_race, (SELECT count(*) FROM hooks))) \
        FROM machines JOIN snapshots ON id = snapshots.machine JOIN features USING (machine, number)";
    history.query_row(query, [], |row| row.get(0)).unwrap()
}

#[test]
fn a_history_of_format_1_opens_whole_and_repeats_no_alarm() {
    let desk = Desk::new();
    let (history, path) = (history_of_format_1(&desk), desk.path("history.sqlite"));
    // As a watch leaves it that has told all.
    let told =
        "UPDATE machines SET reported_state = 'critical'; UPDATE snapshots SET unprinted = NULL";
    history.execute_batch(told).unwrap();
    let before = documented_rows(&history);
    let summary = desk.json("analyze simulated --history history.sqlite --no-report");
    assert_eq!(
        (&summary["snapshots"], &summary["fault"]),
        (&12.into(), &"outer_race".into())
    );
    assert!(
        watch(&desk, "simulated --history history.sqlite", HOOK).is_empty()
            && !desk.path("changes").exists()
    );
    assert_eq!(documented_rows(&history), before);
    assert_eq!(count(&path, "PRAGMA user_version"), 2);
    let first_damaged = "SELECT min(date) FROM snapshots WHERE state <> 'healthy'";
    let open = format!(
        "SELECT count(*) FROM alarms WHERE kind = 'damage' AND ended IS NULL AND worst_state = 'critical' AND raised_date = ({first_damaged})"
    );
    assert_eq!(count(&path, &open), 1);

    history.execute_batch("PRAGMA user_version = 3").unwrap();
    assert!(
        desk.stderr("analyze simulated --history history.sqlite", 1)
            .contains("format 3")
    );
}

/// Simulated daily levels of two points, of which one steps up on day 40.
fn daily_levels(days: u32) -> String {
    let mut table = "time,machine,point,acceleration (g),temperature (°C)\n".to_owned();
    for day in 0..days {
        for (point, factor) in [("DE", if day < 40 { 1 } else { 3 }), ("NDE", 1)] {
            let (time, level) = (
                1_735_689_600 + 86_400 * day,
                factor * (200 + day * day % 23),
            );
            table += &format!("{time},pump,{point},0.{level},{}\n", 50 + day % 3);
        }
    }
    table
}

#[test]
fn a_history_of_format_2_goes_on_and_repeats_no_alarm() {
    let desk = Desk::new();
    let fixture = include_bytes!("../../fixtures/history-format-2.sqlite");
    fs::write(desk.path("history.sqlite"), fixture).unwrap();
    fs::write(desk.path("levels.csv"), daily_levels(52)).unwrap();
    let lines = watch(&desk, "levels.csv --history history.sqlite", HOOK);
    let told = Vec::from_iter(
        lines
            .iter()
            .map(|line| (line["index"].as_u64(), line["state"] == "healthy")),
    );
    assert_eq!(told, [100, 101, 102, 103].map(|index| (Some(index), false)));
    assert!(!desk.path("changes").exists());
    let count = |rows: &str| {
        count(
            &desk.path("history.sqlite"),
            &format!("SELECT count(*) FROM {rows}"),
        )
    };
    assert_eq!(
        [
            "snapshots",
            "features",
            "alarms WHERE kind = 'damage' AND id = 1 AND ended IS NULL"
        ]
        .map(count),
        [104, 104, 1]
    );
}

#[test]
fn what_format_1_had_yet_to_tell_is_told() {
    let desk = Desk::new();
    history_of_format_1(&desk);
    let lines = watch(&desk, "simulated --history history.sqlite", HOOK);
    assert_eq!(lines.len(), 12);
    assert_eq!(
        desk.read("changes"),
        format!("simulated {}\n", lines[11]["state"].as_str().unwrap())
    );
}

#[test]
fn a_migration_that_fails_late_leaves_format_1_whole() {
    let desk = Desk::new();
    let history = history_of_format_1(&desk);
    // The last table that it makes.
    history.execute_batch("CREATE TABLE memos (text)").unwrap();
    let schema = || {
        history.query_row("SELECT group_concat(sql) FROM sqlite_schema", [], |row| {
            row.get::<_, String>(0)
        })
    };
    let before = (schema(), documented_rows(&history));
    assert!(
        desk.stderr("analyze simulated --history history.sqlite", 1)
            .contains("memos")
    );
    assert_eq!((schema(), documented_rows(&history)), before);
    assert_eq!(
        count(&desk.path("history.sqlite"), "PRAGMA user_version"),
        1
    );
}
