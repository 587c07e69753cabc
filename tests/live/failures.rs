//! The ways in which a watch could go silent.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use crate::harness::{Desk, HOOKS, START_S, Watch, until};

const ONCE: &str = "--out out --no-report --settle 0.01 --exit-after-idle 0.01";

/// The simulated snapshots of a bearing that fails, in order.
fn simulate(desk: &Desk, flags: &str) -> Vec<PathBuf> {
    desk.run(
        &format!("simulate bearing --samples 4096 --channels 1 --out run {flags}"),
        0,
    );
    let mut files: Vec<_> = fs::read_dir(desk.path("run"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.retain(|file| {
        file.file_name()
            .unwrap()
            .as_encoded_bytes()
            .starts_with(b"20")
    });
    files.sort();
    files
}

fn deliver(desk: &Desk, files: &[PathBuf], folder: &str) {
    for file in files {
        desk.write(
            &format!("{folder}/{}", file.file_name().unwrap().display()),
            fs::read(file).unwrap(),
        );
    }
}

fn watch_once(desk: &Desk, words: &str) {
    let output = desk
        .command(&format!("watch {words} {ONCE}"))
        .args(HOOKS)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

fn snapshots(desk: &Desk) -> i64 {
    desk.count("SELECT count(*) FROM snapshots")
}

#[test]
fn a_misspelt_key_in_a_plants_rig_file_is_an_alarm_and_silences_no_other() {
    let desk = Desk::new();
    let (files, rig) = (simulate(&desk, "--snapshots 40"), desk.read("run/rig.toml"));
    desk.write("plant/rig.toml", &rig);
    ["plant/a", "plant/b"]
        .iter()
        .for_each(|folder| deliver(&desk, &files[..10], folder));
    let watch = desk.watch("plant");
    until(|| snapshots(&desk) == 20);
    desk.write("plant/rig.toml", format!("rmp = 1480\n{rig}"));
    until(|| desk.read("attention").contains("rmp"));
    assert_eq!(watch.alarms()[0]["kind"], "not_followed");
    deliver(&desk, &files[10..], "plant/a");
    until(|| desk.read("changes").contains("a critical"));
    drop(watch);

    deliver(&desk, &files[10..], "plant/b");
    let watch = desk.watch("plant");
    until(|| desk.read("changes").contains("b critical"));
    let is_open =
        |alarm: &serde_json::Value| alarm["kind"] == "not_followed" && alarm["ended"].is_null();
    assert_eq!(
        watch.alarms().iter().filter(|alarm| is_open(alarm)).count(),
        1
    );
    desk.write("plant/rig.toml", &rig);
    until(|| !watch.alarms().iter().any(is_open));
}

#[test]
fn a_machine_that_has_never_been_followed_is_an_alarm() {
    let desk = Desk::new();
    let files = simulate(&desk, "--snapshots 10 --fault none");
    desk.write("plant/a/rig.toml", desk.read("run/rig.toml"));
    ["plant/a", "plant/b"]
        .iter()
        .for_each(|folder| deliver(&desk, &files, folder));
    watch_once(&desk, "plant");
    assert!(desk.read("attention").contains("b: stale"));
    assert_eq!(
        desk.count("SELECT count(*) FROM alarms WHERE name = 'b' AND kind = 'not_followed'"),
        1
    );
}

#[test]
fn an_edited_rig_file_reaches_machines_that_send_messages() {
    let desk = Desk::new();
    desk.write("rig.toml", "");
    let watch = desk.watch("--rig rig.toml");
    watch.send("worn", "DE", 0..400);
    desk.write(
        "rig.toml",
        format!("[[events]]\nkind = \"replaced\"\ntime_s = {}\n", 399 * 3600),
    );
    until(|| watch.state("worn") == "healthy");
    desk.write("rig.toml", "[[evnts]]");
    until(|| desk.read("attention").contains("evnts"));
    drop(watch);
    let watch = desk.watch("--rig rig.toml");
    assert_eq!(
        (
            watch.send("sound", "DE", 0..10)["accepted"].as_u64(),
            watch.state("worn").as_str()
        ),
        (Some(10), "healthy")
    );
}

#[test]
fn one_long_gap_does_not_hide_a_dead_logger() {
    let desk = Desk::new();
    let files = simulate(&desk, "--snapshots 40 --fault none");
    desk.write("live/rig.toml", desk.read("run/rig.toml"));
    for (number, file) in files.iter().enumerate() {
        let hour = number + if number < 30 { 0 } else { 29 * 24 };
        desk.write(
            &format!("live/{}.txt", START_S + 3600 * hour),
            fs::read(file).unwrap(),
        );
    }
    watch_once(&desk, "live");
    assert!(!desk.read("attention").contains("stale"));
    desk.history()
        .execute_batch("UPDATE machines SET arrived_unix_s = arrived_unix_s - 86400")
        .unwrap();
    watch_once(&desk, "live");
    assert!(
        desk.read("attention")
            .contains("No snapshot has come for 1 d")
    );
}

/// A limit on the size of files stands for the full disk.
#[cfg(target_os = "linux")]
#[test]
fn a_watch_that_starts_on_a_full_disk_saves_once_it_is_freed() {
    use rustix::process::{Resource, getrlimit, prlimit};
    let desk = Desk::new();
    simulate(&desk, "--snapshots 40");
    let hook = format!("ulimit -S -f unlimited; {}", HOOKS[1]);
    let (usual, mut full) = (
        desk.watch_command("run --on-change"),
        std::process::Command::new("sh"),
    );
    full.args(["-c", "trap '' XFSZ; ulimit -S -f 0; exec \"$@\"", "sh"])
        .current_dir(desk.path(""));
    let watch = Watch::start(
        full.arg(usual.get_program())
            .args(usual.get_args())
            .arg(hook),
    );
    until(|| desk.read("changes").contains("critical"));
    until(|| watch.request("GET /healthz", &[], "").0 == 503);
    watch.call(
        "POST",
        "machines/fan/readings",
        &json!({"time": START_S, "rms": 1.0}).to_string(),
        503,
    );
    prlimit(
        Some(watch.pid()),
        Resource::Fsize,
        getrlimit(Resource::Fsize),
    )
    .unwrap();
    until(|| watch.request("GET /healthz", &[], "").0 == 200);
    drop(watch);
    assert_eq!(snapshots(&desk), 40);
    watch_once(&desk, "run");
    assert_eq!(desk.read("changes").lines().count(), 1);
}

#[test]
fn another_programs_write_lock_delays_the_answer_and_its_commit_stays() {
    let desk = Desk::new();
    let watch = desk.watch("");
    watch.send("fan", "DE", 0..10);
    let other = desk.history();
    other
        .execute_batch(
            "BEGIN IMMEDIATE; CREATE TABLE notes (text); INSERT INTO notes VALUES ('mine');",
        )
        .unwrap();
    std::thread::scope(|scope| {
        let sender = scope.spawn(|| watch.send("fan", "DE", 10..20));
        std::thread::sleep(Duration::from_secs(7));
        assert!(!sender.is_finished());
        other.execute_batch("COMMIT").unwrap();
    });
    drop(watch);
    assert_eq!(
        (snapshots(&desk), desk.count("SELECT count(*) FROM notes")),
        (20, 1)
    );
}

#[test]
fn a_ring_of_ten_names_keeps_every_snapshot() {
    let desk = Desk::new();
    let files = simulate(&desk, "--snapshots 120");
    desk.write("ring/rig.toml", desk.read("run/rig.toml"));
    let watch = desk.watch("ring --interval 3600");
    for (count, file) in (1..).zip(&files) {
        let name = format!("ring/shot{}.txt", (count - 1) % 10);
        match count % 2 {
            0 => desk.write(&name, fs::read(file).unwrap()),
            _ => fs::write(desk.path(&name), fs::read(file).unwrap()).unwrap(),
        }
        if count % 4 == 0 {
            until(|| snapshots(&desk) == count);
        }
    }
    let whole = desk.run(
        "analyze run --interval 3600 --no-report --json --out whole",
        0,
    );
    let (whole, ring): (serde_json::Value, _) = (
        serde_json::from_str(&whole).unwrap(),
        watch.get("machines/ring"),
    );
    assert_eq!(
        (&ring["state"], &ring["rul_s"]),
        (&"critical".into(), &whole["rul_s"])
    );
}

#[test]
fn a_tree_of_dates_and_machines_is_followed_as_it_grows() {
    let desk = Desk::new();
    let files = simulate(&desk, "--snapshots 40");
    desk.write("tree/rig.toml", desk.read("run/rig.toml"));
    let file_away = |hours: std::ops::Range<usize>| {
        for (hour, machine) in hours.flat_map(|hour| [(hour, "pump"), (hour, "fan")]) {
            let (day, bytes) = (
                format!("2024-01-0{}", 1 + hour / 10),
                fs::read(&files[hour]).unwrap(),
            );
            desk.write(
                &format!("tree/{day}/{machine}/{day}T0{}-00-00.txt", hour % 10),
                bytes,
            );
        }
    };
    file_away(0..15);
    let watch = desk.watch("tree");
    until(|| snapshots(&desk) == 30);
    file_away(15..30);
    until(|| snapshots(&desk) == 60);
    drop(watch);
    file_away(30..40);
    watch_once(&desk, "tree");
    assert_eq!(
        (
            snapshots(&desk),
            desk.count("SELECT count(*) FROM machines")
        ),
        (80, 2)
    );
    desk.run("analyze tree --no-report --out whole", 0);
    assert_eq!(
        desk.read("out/fan/features.csv"),
        desk.read("whole/fan/features.csv")
    );
}

#[test]
fn a_link_to_the_history_does_not_defeat_its_lock() {
    let desk = Desk::new();
    simulate(&desk, "--snapshots 10");
    let _watch = desk.watch("run");
    std::os::unix::fs::symlink("out/history.sqlite", desk.path("link.sqlite")).unwrap();
    assert!(
        desk.run(&format!("watch run --history link.sqlite {ONCE}"), 1)
            .contains("another bearing-rul")
    );
}

#[test]
fn a_damaged_measurement_costs_that_reading_at_most() {
    let desk = Desk::new();
    let files = simulate(&desk, "--snapshots 40");
    watch_once(&desk, "run");
    fs::remove_file(&files[5]).unwrap();
    let damage = "UPDATE snapshots SET measurement = x'00ff' WHERE number IN (5, 6); UPDATE checkpoints SET monitor = x'00'";
    desk.history().execute_batch(damage).unwrap();
    watch_once(&desk, "run");
    assert_eq!(desk.read("out/features.csv").lines().count(), 1 + 39);
    assert!(
        desk.read("out/summary.json")
            .contains("its stored measurement is damaged")
    );
    assert_eq!(
        desk.count("SELECT count(*) FROM snapshots WHERE number = 39 AND state = 'critical'"),
        1
    );
    assert_eq!(desk.read("changes").lines().count(), 1);
}

/// A reader that may not write beside the file, as another user, fails if SQLite must make files there.
#[test]
fn a_stopped_watch_leaves_a_history_that_is_read_without_writing() {
    let desk = Desk::new();
    let watch = desk.watch("");
    watch.send("fan", "DE", 0..10);
    watch.get("alarms");
    watch.stop();
    let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY;
    let reader =
        rusqlite::Connection::open_with_flags(desk.path("out/history.sqlite"), flags).unwrap();
    assert_eq!(
        reader.query_row("SELECT count(*) FROM snapshots", [], |row| row.get(0)),
        Ok(10)
    );
    assert!(
        !desk.path("out/history.sqlite-shm").exists()
            && !desk.path("out/history.sqlite-wal").exists()
    );
}
