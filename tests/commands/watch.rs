use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::Value;

use crate::{Desk, number};

const HOOK: &str =
    "echo $BEARING_RUL_PREVIOUS_STATE $BEARING_RUL_STATE $BEARING_RUL_FAULT >> changes";

/// A running watch, killed when dropped.
struct Watch {
    child: Child,
    lines: Receiver<Value>,
}

impl Watch {
    fn start(desk: &Desk) -> Self {
        let mut child = Command::new(env!("CARGO_BIN_EXE_bearing-rul"))
            .current_dir(desk.path(""))
            .args([
                "watch",
                "live",
                "--json",
                "--settle",
                "0.05",
                "--out",
                "watched",
                "--on-change",
            ])
            .arg(HOOK)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (sender, lines) = channel();
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || {
            output
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(serde_json::from_str(&line).unwrap()))
        });
        Self { child, lines }
    }

    /// The lines up to that of a snapshot. The time limit only keeps a broken watch from hanging the tests.
    fn until(&self, index: usize) -> Vec<Value> {
        let mut lines = Vec::new();
        while lines
            .last()
            .is_none_or(|line: &Value| line["index"] != index)
        {
            lines.push(self.lines.recv_timeout(Duration::from_secs(120)).unwrap());
        }
        lines
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_watch_waits_for_whole_files_survives_a_kill_and_agrees_with_analyze() {
    let desk = Desk::new();
    let snapshots = desk.simulate("run", "--snapshots 40");
    fs::create_dir(desk.path("live")).unwrap();
    fs::copy(desk.path("run/rig.toml"), desk.path("live/rig.toml")).unwrap();
    let arrive = |index: usize, share: f64| {
        let bytes = fs::read(&snapshots[index]).unwrap();
        let path = desk
            .path("live")
            .join(snapshots[index].file_name().unwrap());
        fs::write(path, &bytes[..(share * bytes.len() as f64) as usize]).unwrap();
    };

    (0..15).for_each(|index| arrive(index, 1.0));
    arrive(15, 0.5);
    let watch = Watch::start(&desk);
    let early = watch.until(14);
    assert!(early.len() == 15 && early.iter().all(|line| line["state"] == "healthy"));
    arrive(15, 1.0);
    assert!(watch.until(15)[0]["skipped"].is_null());
    drop(watch);

    (16..40).for_each(|index| arrive(index, 1.0));
    let resumed = desk
        .command("watch live --json --settle 0.05 --exit-after-idle 0.05 --out watched --on-change")
        .arg(HOOK)
        .assert()
        .success();
    let lines = String::from_utf8(resumed.get_output().stdout.clone()).unwrap();
    let lines: Vec<Value> = lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    // The kill may have come between a line and its bookmark.
    assert!(number(&lines[0]["index"]) <= 16.0);
    let summary = desk.json("analyze live --out analyzed");
    assert_eq!(
        (
            &lines.last().unwrap()["index"],
            &lines.last().unwrap()["rul_s"]
        ),
        (&39.into(), &summary["rul_s"])
    );
    for file in ["summary.json", "features.csv", "forecast.csv", "states.csv"] {
        assert_eq!(
            desk.read(&format!("watched/{file}")),
            desk.read(&format!("analyzed/{file}"))
        );
    }
    assert_eq!(desk.read("changes"), "healthy critical outer_race\n");

    let again = desk
        .run("watch live --settle 0.05 --out watched --fail-on damaged")
        .code(3);
    assert!(again.get_output().stdout.is_empty());
}
