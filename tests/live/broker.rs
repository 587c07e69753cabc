//! Against a real Mosquitto, and Prometheus's own checker.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use bearing_rul::model::Random;
use serde_json::Value;

use crate::harness::{Broker, Desk, HOOKS, Watch, as_table, level, levels, until};

fn message(machine: &str, point: &str, hour: usize) -> (String, String) {
    (
        format!("plant/{machine}/{point}"),
        level(machine, point, hour).to_string(),
    )
}

#[test]
#[ignore = "needs mosquitto"]
fn kills_and_restarts_of_the_broker_lose_and_double_no_reading_and_no_alarm() {
    const ROUNDS: usize = 120;
    const HOURS: usize = 3;
    let (desk, mut random) = (Desk::new(), Random::new(1));
    let (machines, points) = (["worn-1", "worn-2", "sound"], ["DE", "NDE"]);
    let mut broker = Broker::new(&desk);
    let first = desk.watch(&broker.flag());
    until(|| first.is_subscribed());
    drop(first);
    let (mut held, mut partial) = (Vec::new(), 0);
    for round in 0..ROUNDS {
        let mut messages = std::mem::take(&mut held);
        for hour in HOURS * round..HOURS * (round + 1) {
            for (machine, point) in machines
                .iter()
                .flat_map(|machine| points.map(|point| (machine, point)))
            {
                let one = message(machine, point, hour);
                match (20.0 * random.uniform()) as usize {
                    0 => held.push(one),
                    1 => messages.extend([one.clone(), one]),
                    _ => messages.push(one),
                }
            }
        }
        // A quarter of the kills come while it starts, and the others among the messages.
        let watch = match round % 4 {
            0 => {
                let mut command = desk.watch_command(&broker.flag());
                let child = command
                    .args(HOOKS)
                    .stdout(Stdio::null())
                    .stderr(Stdio::null())
                    .spawn();
                Watch {
                    child: child.unwrap(),
                    port: 0,
                }
            }
            _ => desk.watch(&broker.flag()),
        };
        until(|| watch.port == 0 || watch.is_subscribed());
        if round % 4 == 3 {
            let later = messages.split_off(messages.len() / 2);
            broker.publish(std::mem::replace(&mut messages, later));
            broker.stop();
            broker.start();
        }
        let wait_s = random.uniform().powi(2) * if round % 4 == 3 { 0.5 } else { 0.1 };
        std::thread::scope(|scope| {
            scope.spawn(|| broker.publish(messages));
            std::thread::sleep(Duration::from_secs_f64(wait_s));
            drop(watch);
        });
        let stored =
            desk.count("SELECT (SELECT count(*) FROM snapshots) + (SELECT count(*) FROM late)");
        partial += usize::from((stored as usize) < 6 * HOURS * (round + 1) - held.len());
    }
    println!("{partial} of {ROUNDS} kills came before all was stored");
    held.push(message("sound", "DE", 0));
    broker.publish(held);
    let watch = desk.watch(&broker.flag());
    until(|| {
        desk.count("SELECT count(*) FROM snapshots") >= (6 * HOURS * ROUNDS) as i64
            && watch.received("duplicates") > 0
    });
    until(|| watch.get("status")["hooks_pending"] == 0);
    desk.assert_verdicts(&watch, &as_table(&machines, &points, 0..HOURS * ROUNDS));
    assert_eq!(
        desk.count("SELECT count(*) FROM snapshots"),
        (6 * HOURS * ROUNDS) as i64
    );

    let alarms = watch.alarms();
    let stored: BTreeSet<String> = alarms
        .iter()
        .map(|one| format!("{} {}", one["machine"].as_str().unwrap(), one["id"]))
        .collect();
    let changes = desk.read("changes");
    let told = changes
        .lines()
        .map(|line| line.split(' ').step_by(2).collect::<Vec<_>>().join(" "));
    assert_eq!((alarms.len(), told.collect()), (2, stored));
    for machine in &machines[..2] {
        let last = changes
            .lines()
            .rfind(|line| line.starts_with(machine))
            .unwrap();
        assert!(
            last.contains(&watch.state(machine)) && watch.state(machine) != "healthy",
            "{changes}"
        );
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn a_broker_that_is_away_is_attention_until_it_is_back() {
    let desk = Desk::new();
    let mut broker = Broker::new(&desk);
    let watch = desk.watch(&broker.flag());
    until(|| watch.is_subscribed());
    broker.publish((0..10).map(|hour| message("fan", "DE", hour)).collect());
    until(|| watch.received("readings") == 10);
    broker.stop();
    until(|| desk.read("attention").contains("broker"));
    assert!(
        watch.get("machines/fan")["attention"]
            .to_string()
            .contains("broker")
    );
    broker.start();
    broker.publish(vec![message("fan", "DE", 10)]);
    until(|| {
        watch.received("readings") == 11
            && watch.get("status")["attention"] == serde_json::json!([])
    });
    assert_eq!(desk.read("attention").matches("broker").count(), 1);
}

#[test]
#[ignore = "needs mosquitto"]
fn a_message_is_acknowledged_only_after_the_commit() {
    let desk = Desk::new();
    let broker = Broker::new(&desk);
    let (watch, other) = (desk.watch(&broker.flag()), desk.history());
    until(|| watch.is_subscribed());
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    broker.publish((0..10).map(|hour| message("fan", "DE", hour)).collect());
    until(|| watch.received("readings") == 10);
    drop((watch, other));
    assert_eq!(desk.count("SELECT count(*) FROM snapshots"), 0);
    let _watch = desk.watch(&broker.flag());
    until(|| desk.count("SELECT count(*) FROM snapshots") == 10);
}

#[test]
#[ignore = "needs mosquitto"]
fn bad_large_and_retained_messages_stop_and_double_nothing() {
    let desk = Desk::new();
    let broker = Broker::new(&desk);
    let retained = broker
        .client("mosquitto_pub", "-q 1 -r -t plant/old/DE -m {\"rms\":1.0}")
        .status();
    assert!(retained.unwrap().success());
    let watch = desk.watch(&broker.flag());
    until(|| watch.is_subscribed());
    let bad = ["offline".to_owned(), " ".repeat(17 << 20)]
        .map(|payload| ("plant/fan/DE".to_owned(), payload));
    broker.publish([&bad[..], &[message("fan", "DE", 0)]].concat());
    until(|| watch.received("readings") > 0);
    let rejected = watch.get("rejected");
    assert!(
        rejected["rejected"][0]["cause"]
            .as_str()
            .unwrap()
            .contains("16 MB")
    );
    assert_eq!(
        (
            &rejected["rejected"][1]["origin"],
            &rejected["rejected"][1]["payload"]
        ),
        (&"plant/fan/DE".into(), &"offline".into())
    );
    watch.stop();

    let watch = desk.watch(&broker.flag());
    broker.publish(vec![message("fan", "DE", 1)]);
    until(|| watch.received("readings") > 0);
    assert_eq!(
        ["rejected", "snapshots", "machines"]
            .map(|table| desk.count(&format!("SELECT count(*) FROM {table}"))),
        [2, 2, 1]
    );
}

#[test]
#[ignore = "needs mosquitto"]
fn verdicts_are_retained_and_not_taken_for_readings() {
    let desk = Desk::new();
    let broker = Broker::new(&desk);
    let verdicts = format!(
        "--mqtt-verdicts mqtt://127.0.0.1:{}/plant/{{machine}}/verdict",
        broker.port
    );
    let watch = desk.watch(&format!("{} {verdicts}", broker.flag()));
    until(|| watch.is_subscribed());
    broker.publish(vec![(
        "plant/worn/DE".to_owned(),
        levels("worn", "DE", 0..400).to_string(),
    )]);
    let retained = || {
        let output = broker
            .client(
                "mosquitto_sub",
                "-t plant/worn/verdict -C 1 -W 1 --retained-only",
            )
            .output();
        serde_json::from_slice::<Value>(&output.unwrap().stdout).unwrap_or_default()
    };
    until(|| retained()["state"] == "critical");
    assert_eq!(retained()["alarms"][0]["id"], watch.alarms()[0]["id"]);
    assert_eq!(watch.received("rejected"), 0);
}

#[test]
#[ignore = "needs mosquitto and openssl"]
fn tls_and_a_password_are_checked_both_ways() {
    let desk = Desk::new();
    let key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    let script = format!(
        "for ca in ca other; do openssl req -x509 {key} -subj /CN=$ca -keyout $ca.key -out $ca.pem; done
         for own in broker client; do openssl req -x509 {key} -subj /CN=$own -CA ca.pem -CAkey ca.key -keyout $own.key -out $own.pem \
           -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1; done
         mosquitto_passwd -b -c passwords watch pass:word"
    );
    assert!(
        Command::new("sh")
            .args(["-ec", &script])
            .current_dir(desk.path(""))
            .output()
            .unwrap()
            .status
            .success()
    );
    let at = desk.path("").display().to_string();
    let broker = Broker::with(
        &desk,
        &format!(
            "cafile {at}ca.pem\ncertfile {at}broker.pem\nkeyfile {at}broker.key\nrequire_certificate true\npassword_file {at}passwords"
        ),
    );
    let secure = format!(
        "{} --mqtt-cert client.pem --mqtt-key client.key",
        broker.flag().replace("mqtt://", "mqtts://")
    );
    desk.write("credentials", "watch:pass:word\r\n");
    for (authority, password, cause) in [
        ("other", "pass:word", "certificate"),
        ("ca", "wrong", "password"),
    ] {
        let mut command = desk.watch_command(&format!("{secure} --mqtt-ca {authority}.pem"));
        let watch = Watch::start(
            command
                .env("BEARING_RUL_MQTT_USER", "watch")
                .env("BEARING_RUL_MQTT_PASSWORD", password),
        );
        until(|| watch.get("status")["attention"].to_string().contains(cause));
    }
    let watch = desk.watch(&format!(
        "{secure} --mqtt-ca ca.pem --mqtt-credentials credentials"
    ));
    until(|| watch.is_subscribed());
    let words = format!(
        "--cafile ca.pem --cert client.pem --key client.key -u watch -P pass:word -q 1 -t plant/fan/DE -m {}",
        level("fan", "DE", 0)
    );
    assert!(
        broker
            .client("mosquitto_pub", &words)
            .current_dir(desk.path(""))
            .status()
            .unwrap()
            .success()
    );
    until(|| watch.received("readings") == 1);
}

#[test]
#[ignore = "needs mosquitto and promtool"]
fn promtool_accepts_the_metrics() {
    let desk = Desk::new();
    let broker = Broker::new(&desk);
    let watch = desk.watch(&broker.flag());
    watch.send("worn", "DE", 0..400);
    watch.post(
        "machines/a%22b%5Cc%0Ad/points/%7D/readings",
        &levels("fan", "DE", 0..10),
    );
    let (_, metrics) = watch.request("GET /metrics", &[], "");
    for line in [
        r#"state{machine="worn"} 2"#,
        r#"state{machine="a\"b\\c\nd"} 0"#,
        r#"readings_total{source="http"} 410"#,
    ] {
        assert!(
            metrics.contains(&format!("\nbearing_rul_{line}\n")),
            "{metrics}"
        );
    }
    let mut promtool = Command::new("promtool")
        .args(["check", "metrics"])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    promtool
        .stdin
        .take()
        .unwrap()
        .write_all(metrics.as_bytes())
        .unwrap();
    assert!(promtool.wait().unwrap().success());
}
