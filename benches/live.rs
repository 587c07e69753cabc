//! What live readings cost: a large plant's levels and its waveforms from Mosquitto, and a restart
//! on a year of history. All readings are simulated. It needs `mosquitto` and `mosquitto_sub`, and
//! reads /proc, so it runs on Linux. Name `levels`, `waveforms` or `restart` to run one part.

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/live/harness/mod.rs"]
mod harness;

use std::fs;
use std::process::Stdio;
use std::time::{Duration, Instant};

use harness::{Broker, Desk, Watch, level, until, waveform};

const POINTS: [&str; 4] = ["DE", "NDE", "fan DE", "fan NDE"];
/// The hours that each point has before the timing begins, and those that are timed.
const PAST_HOURS: usize = 100;
const TIMED_HOURS: usize = 5;

fn start(desk: &Desk, words: &str) -> Watch {
    Watch::start(&mut desk.command(&format!("watch --listen 0 --out out {words}")))
}

/// One machine in a hundred wears.
fn name(number: usize) -> String {
    format!(
        "{}-{number}",
        if number.is_multiple_of(100) {
            "worn"
        } else {
            "sound"
        }
    )
}

fn peak_mb(watch: &Watch) -> f64 {
    let status = fs::read_to_string(format!("/proc/{}/status", watch.child.id())).unwrap();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap();
    peak.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1000.0
}

fn cpu_s(watch: &Watch) -> f64 {
    let threads = fs::read_dir(format!("/proc/{}/task", watch.child.id()))
        .unwrap()
        .flatten();
    let times =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("schedstat")).ok());
    1e-9 * times
        .filter_map(|times| times.split(' ').next()?.parse::<f64>().ok())
        .sum::<f64>()
}

/// Queues the messages at the broker for the watch and for `mosquitto_sub`, and lets each take them alone.
fn race(what: &str, broker: &Broker, watch: Watch, messages: Vec<(String, String)>) {
    let count = messages.len();
    let subscriber = |more: &str| {
        let mut command = broker.client(
            "mosquitto_sub",
            &format!("-q 1 -c -i alone -t plant/# {more}"),
        );
        assert!(command.stdout(Stdio::null()).status().unwrap().success());
    };
    until(|| watch.is_subscribed());
    subscriber("-E");
    let signal = |signal| rustix::process::kill_process(watch.pid(), signal).unwrap();
    signal(rustix::process::Signal::STOP);
    broker.publish(messages);
    let started = Instant::now();
    subscriber(&format!("-C {count}"));
    let alone = count as f64 / started.elapsed().as_secs_f64();

    let (started, before_s) = (Instant::now(), cpu_s(&watch));
    signal(rustix::process::Signal::CONT);
    while watch.received("readings") < count {
        assert_eq!(watch.received("rejected"), 0);
        std::thread::sleep(Duration::from_millis(50));
    }
    let (rate, cost_s) = (
        count as f64 / started.elapsed().as_secs_f64(),
        cpu_s(&watch) - before_s,
    );
    println!(
        "{what}: {rate:.0} a second, {:.3} of mosquitto_sub's {alone:.0}; {:.3} ms of CPU each; at most {:.0} MB",
        rate / alone,
        1e3 * cost_s / count as f64,
        peak_mb(&watch),
    );
}

fn levels() {
    let (desk, machines) = (Desk::new(), (0..2500).map(name).collect::<Vec<_>>());
    let broker = Broker::new(&desk);
    let watch = start(&desk, &broker.flag());
    // The worn machines' damage begins in the middle.
    let (first, now) = (240 - PAST_HOURS / 2, 240 + PAST_HOURS / 2);
    for machine in &machines {
        let reading = |hour, point: &str| {
            let mut reading = level(machine, point, hour);
            reading["point"] = point.into();
            reading
        };
        let past = (first..now).flat_map(|hour| POINTS.map(|point| reading(hour, point)));
        watch.post(&format!("machines/{machine}/readings"), &past.collect());
    }
    let mut messages = Vec::new();
    for (hour, point) in (now..now + TIMED_HOURS).flat_map(|hour| POINTS.map(|point| (hour, point)))
    {
        let message = |machine: &String| {
            (
                format!("plant/{machine}/{point}"),
                level(machine, point, hour).to_string(),
            )
        };
        messages.extend(machines.iter().map(message));
    }
    race("levels of 10,000 points", &broker, watch, messages);
}

fn waveforms() {
    let desk = Desk::new();
    desk.run(
        "simulate bearing --snapshots 50 --samples 20480 --channels 1 --out run",
        0,
    );
    let mut files: Vec<_> = fs::read_dir(desk.path("run"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    let mut messages = Vec::new();
    for (hour, file) in files[..50].iter().enumerate() {
        let payload = waveform(&fs::read_to_string(file).unwrap(), hour).to_string();
        messages
            .extend((0..20).map(|machine| (format!("plant/worn-{machine}/DE"), payload.clone())));
    }
    let broker = Broker::new(&desk);
    let watch = start(&desk, &format!("--rig run/rig.toml {}", broker.flag()));
    race("waveforms of 20,480 samples", &broker, watch, messages);
}

fn restart() {
    const HOURS: usize = 8760;
    let (desk, machines) = (
        Desk::new(),
        (0..200)
            .map(|number| format!("sound-{number}"))
            .collect::<Vec<_>>(),
    );
    let (watch, started) = (start(&desk, ""), Instant::now());
    machines
        .iter()
        .for_each(|machine| drop(watch.send(machine, "DE", 0..HOURS)));
    let first_s = started.elapsed().as_secs_f64();
    drop(watch);
    let started = Instant::now();
    let watch = start(&desk, "");
    assert_eq!(
        watch.send(&machines[0], "DE", HOURS..HOURS + 1)["accepted"],
        1
    );
    let again_s = started.elapsed().as_secs_f64();
    assert!(
        machines[1..]
            .iter()
            .all(|machine| watch.get(&format!("machines/{machine}"))["snapshots"] == HOURS)
    );
    println!(
        "a restart after a kill, on an hourly year of 200 machines: {again_s:.2} s until a reading is stored, {:.4} of taking the year in; the history has {:.0} MB",
        again_s / first_s,
        fs::metadata(desk.path("out/history.sqlite")).unwrap().len() as f64 / 1e6,
    );
}

fn main() {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    for (name, part) in [
        ("levels", levels as fn()),
        ("waveforms", waveforms),
        ("restart", restart),
    ] {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            part();
        }
    }
}
