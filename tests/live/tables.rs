//! Tables that grow or are replaced, and folders of exports.

use std::io::Write;

use crate::harness::{Desk, as_table, until};

const MACHINES: [&str; 2] = ["worn", "sound"];
const POINTS: [&str; 2] = ["DE", "NDE"];

fn await_hours(desk: &Desk, hours: i64) {
    until(|| desk.count("SELECT count(*) FROM snapshots") == 4 * hours);
}

#[test]
fn a_table_that_grows_and_is_replaced_gives_the_verdicts_of_analyze() {
    let desk = Desk::new();
    let whole = as_table(&MACHINES, &POINTS, 0..400);
    let (first, second) = (
        as_table(&MACHINES, &POINTS, 0..100).len(),
        as_table(&MACHINES, &POINTS, 0..200).len(),
    );
    desk.write("levels.csv", &whole[..first]);
    let watch = desk.watch("levels.csv");
    await_hours(&desk, 100);
    let mut file = std::fs::File::options()
        .append(true)
        .open(desk.path("levels.csv"))
        .unwrap();
    // The logger pauses within a number.
    file.write_all(&whole.as_bytes()[first..second - 4])
        .unwrap();
    until(|| desk.count("SELECT count(*) FROM snapshots") >= 799);
    file.write_all(&whole.as_bytes()[second - 4..second])
        .unwrap();
    await_hours(&desk, 200);
    until(|| {
        desk.count("SELECT count(*) FROM features WHERE number = 399 AND rms <> round(rms, 1)") == 2
    });
    desk.write("levels.csv", as_table(&MACHINES, &POINTS, 150..300));
    await_hours(&desk, 300);
    drop(watch);

    desk.write("levels.csv", as_table(&MACHINES, &POINTS, 250..400));
    let watch = desk.watch("levels.csv");
    await_hours(&desk, 400);
    desk.assert_verdicts(&watch, &whole);
    until(|| desk.read("changes").contains("worn"));

    std::fs::remove_file(desk.path("levels.csv")).unwrap();
    until(|| desk.read("attention").contains("levels.csv"));
}

#[test]
fn a_folder_of_exports_is_followed_beside_posted_readings() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("exports")).unwrap();
    let watch = desk.watch("exports");
    for (name, hours) in [("monday", 0..150), ("tuesday", 100..300)] {
        desk.write(
            &format!("exports/{name}.csv"),
            as_table(&MACHINES, &POINTS, hours.clone()),
        );
        await_hours(&desk, hours.end as i64);
    }
    for (machine, point) in MACHINES
        .iter()
        .flat_map(|machine| POINTS.map(|point| (machine, point)))
    {
        assert_eq!(watch.send(machine, point, 290..400)["duplicates"], 10);
    }
    await_hours(&desk, 400);
    desk.assert_verdicts(&watch, &as_table(&MACHINES, &POINTS, 0..400));
}

#[test]
fn a_table_of_one_machine_has_its_results_where_analyze_puts_them() {
    let desk = Desk::new();
    desk.write("fan.csv", as_table(&["worn"], &["DE"], 0..400));
    for _ in 0..2 {
        desk.run(
            "watch fan.csv --out out --settle 0.01 --exit-after-idle 0.01 --fail-on damaged",
            3,
        );
        assert!(
            desk.read("out/summary.json").contains("\"snapshots\": 400")
                && !desk.path("out/worn").exists()
        );
    }
}
