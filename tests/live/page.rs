//! The page as the server writes it. tests/browser has what needs a browser.

use serde_json::{Value, json};

use crate::harness::{Desk, START_S, Watch, level};

#[track_caller]
fn page(watch: &Watch, route: &str) -> String {
    let (status, body) = watch.request(&format!("GET /{route}"), &[], "");
    assert_eq!(status, 200, "{body}");
    body
}

/// The times and levels that the first panel of a machine's trend draws.
fn drawn(watch: &Watch, query: &str) -> Vec<(f64, f64)> {
    let answer = page(watch, &format!("page/trend?channel=1&width=900&{query}"));
    let answer: Value = serde_json::from_str(&answer).unwrap();
    let series = &answer["figure"]["panels"][0]["series"][0];
    assert_eq!(series["label"], "Level");
    serde_json::from_value(series["points"].clone()).unwrap()
}

#[test]
fn a_long_trend_is_thinned_and_keeps_a_spike_and_a_late_reading() {
    let desk = Desk::new();
    let watch = desk.watch("");
    watch.send("sound", "DE", 0..4000);
    watch.send("sound", "DE", 4001..5000);
    let mut spike = level("sound", "DE", 4000);
    spike["rms"] = 9.0.into();
    watch.post("machines/sound/points/DE/readings", &spike);
    let at = |hour: usize| (START_S + 3600 * hour) as f64;
    let all = drawn(&watch, "name=sound");
    assert!(all.len() < 1500 && all.contains(&(at(4000), 9.0)));
    assert_eq!(all.last().unwrap().0, at(4999));
    let close = drawn(&watch, "name=sound&span_s=36000&to_s=360000");
    let hours: Vec<f64> = (89..=101).map(at).collect();
    assert_eq!(Vec::from_iter(close.iter().map(|one| one.0)), hours);
}

#[test]
fn only_a_repair_that_is_done_and_is_of_the_damaged_point_takes_a_machine_off_the_list() {
    let desk = Desk::new();
    let watch = desk.watch("");
    watch.send("worn", "DE", 0..360);
    watch.send("worn", "NDE", 0..360);
    for (event, headline) in [
        (json!({"kind": "lubricated"}), "1 machine needs"),
        (
            json!({"kind": "replaced", "bearing": "NDE"}),
            "1 machine needs",
        ),
        (
            json!({"kind": "replaced", "time_s": 2e9}),
            "1 machine needs",
        ),
        (
            json!({"kind": "replaced", "bearing": "DE"}),
            "No machine needs",
        ),
    ] {
        watch.post("machines/worn/events", &event);
        assert!(page(&watch, "").contains(headline), "{event}");
    }
    assert_eq!(watch.request("GET /machine?name=other", &[], "").0, 404);
}

#[test]
fn the_report_of_a_table_has_the_overview_of_the_page() {
    let desk = Desk::new();
    desk.write(
        "plant.csv",
        crate::harness::as_table(&["sound", "worn"], &["DE", "NDE"], 0..360),
    );
    desk.run("analyze plant.csv --out report", 0);
    let watch = Watch::start(&mut desk.command("watch plant.csv --listen 0 --out out --no-report"));
    crate::harness::until(|| page(&watch, "").matches("<svg class=\"sketch\"").count() == 2);
    for page in [desk.read("report/report.html"), page(&watch, "")] {
        let place = |text| {
            page.find(text)
                .unwrap_or_else(|| panic!("no {text} in {page}"))
        };
        let texts = [
            "1 machine needs action",
            ">worn<",
            "Rising vibration at DE",
            "% above normal",
            ">sound<",
        ];
        assert!(texts.map(place).is_sorted());
    }
}
