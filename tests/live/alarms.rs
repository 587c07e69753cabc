//! Alarms as records, and events.

use serde_json::{Value, json};

use crate::harness::{Desk, HOOKS, START_S, Watch, levels, until};

/// Sends hour after hour until the state is reached. Gives the next hour.
fn wear(watch: &Watch, from: usize, state: &str) -> usize {
    let reaches = |&hour: &usize| {
        watch.send("worn", "DE", hour..hour + 1);
        watch.state("worn") == state
    };
    (from..600).find(reaches).expect("the state is reached") + 1
}

/// A watch whose machine is damaged, and not yet critical, with the next hour.
fn damaged(desk: &Desk) -> (Watch, usize) {
    let watch = desk.watch("--horizon 12h");
    watch.send("worn", "DE", 0..240);
    let hour = wear(&watch, 240, "damaged");
    until(|| !desk.read("changes").is_empty());
    (watch, hour)
}

#[test]
fn an_acknowledgement_and_a_shelf_outlast_a_kill_and_a_worse_state_breaks_through_both() {
    let desk = Desk::new();
    let (watch, hour) = damaged(&desk);
    let [raised] = &watch.alarms()[..] else {
        panic!("one alarm")
    };
    assert!(
        raised["acknowledged"].is_null()
            && raised["ended"].is_null()
            && raised["raised_date"].is_string()
    );
    let id = &raised["id"];
    watch.post(
        &format!("alarms/{id}/acknowledge"),
        &json!({"by": "shift B", "note": "<b>ordered</b>"}),
    );
    watch.post(
        &format!("alarms/{id}/shelve"),
        &json!({"until": "2099-01-01"}),
    );
    watch.call(
        "POST",
        &format!("alarms/{id}/shelve"),
        r#"{"until": "2020-01-01"}"#,
        400,
    );
    watch.call("POST", "alarms/999/acknowledge", "{}", 404);
    drop(watch);

    let watch = desk.watch("--horizon 12h");
    let [kept] = &watch.alarms()[..] else {
        panic!("one alarm")
    };
    assert_eq!((&kept["id"], &kept["raised"]), (id, &raised["raised"]));
    assert_eq!(kept["acknowledged"]["note"], "<b>ordered</b>");
    assert_eq!(kept["shelved"]["until"], "2099-01-01T00:00:00Z");
    wear(&watch, hour, "critical");
    let [worse] = &watch.alarms()[..] else {
        panic!("one alarm")
    };
    assert!(
        worse["acknowledged"].is_null()
            && worse["shelved"].is_null()
            && worse["remarks"][1].is_object()
    );
    until(|| desk.read("changes") == format!("worn damaged {id}\nworn critical {id}\n"));
}

#[test]
fn an_alarm_is_told_again_when_its_shelf_ends() {
    let desk = Desk::new();
    let (watch, _) = damaged(&desk);
    let (id, soon) = (
        &watch.alarms()[0]["id"],
        jiff::Timestamp::now() + jiff::SignedDuration::from_secs(3),
    );
    watch.post(&format!("alarms/{id}/shelve"), &json!({"until": soon}));
    until(|| desk.read("changes").lines().count() == 2);
    assert!(jiff::Timestamp::now().as_second() >= soon.as_second());
    watch.post(
        &format!("alarms/{id}/shelve"),
        &json!({"until": "2099-01-01"}),
    );
    assert!(watch.call("DELETE", &format!("alarms/{id}/shelve"), "", 200)["shelved"].is_null());
    until(|| desk.read("changes").lines().count() == 3);
}

/// The levels of a new bearing.
fn renew(watch: &Watch, from: usize) {
    watch.post(
        "machines/worn/points/DE/readings",
        &levels("new", "DE", from..from + 30),
    );
}

#[test]
fn a_replacement_ends_the_alarm_and_can_be_withdrawn() {
    let desk = Desk::new();
    let watch = desk.watch("");
    watch.send("worn", "DE", 0..400);
    let events = "machines/worn/events";
    for faulty in [
        json!({"kind": "painted"}),
        json!({"kind": "replaced", "bearing": "far end"}),
        json!({"kind": "replaced", "dat": 1}),
    ] {
        watch.call("POST", events, &faulty.to_string(), 400);
    }
    watch.call(
        "POST",
        "machines/other/events",
        r#"{"kind": "normal"}"#,
        404,
    );
    let date = jiff::Timestamp::from_second((START_S + 3600 * 399) as i64).unwrap();
    let event = json!({"kind": "bearing replaced", "date": date, "bearing": "DE"});
    let id = watch.post(events, &event)["id"].clone();
    let again = json!({"kind": "replaced", "date": date.as_second(), "bearing": "DE"});
    assert_eq!(watch.post(events, &again)["id"], id);
    drop(watch);

    let watch = desk.watch("");
    assert_eq!(watch.get(events)["events"][0]["id"], id);
    assert!(watch.state("worn") == "healthy" && watch.alarms()[0]["ended"].is_string());
    watch.call("DELETE", &format!("{events}/{id}"), "", 200);
    watch.call("DELETE", &format!("{events}/{id}"), "", 404);
    assert!(watch.state("worn") != "healthy" && watch.alarms()[0]["ended"].is_null());
    assert_eq!(watch.get(events)["events"], json!([]));
}

#[test]
fn a_hook_that_fails_while_the_state_goes_critical_and_back_tells_the_present_last() {
    let desk = Desk::new();
    let hook = format!(
        "echo $BEARING_RUL_ALARM_TIME > tried; [ -e mended ] && {}",
        HOOKS[1]
    );
    let watch = Watch::start(desk.watch_command("--on-change").arg(hook));
    watch.send("worn", "DE", 0..400);
    assert_eq!(watch.state("worn"), "critical");
    let alarm: Value = watch.alarms().remove(0);
    until(|| desk.read("tried").trim() == alarm["raised"]);
    watch.post("machines/worn/events", &json!({"kind": "replaced"}));
    renew(&watch, 400);
    desk.write("mended", "");
    until(|| watch.get("status")["hooks_pending"] == 0);
    assert_eq!(
        desk.read("changes").lines().last(),
        Some(format!("worn healthy {}", alarm["id"]).as_str())
    );
}
