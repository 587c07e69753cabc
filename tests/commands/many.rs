//! A table of many machines, which are followed without keeping their readings.

use std::collections::BTreeSet;
use std::fs;

use crate::Desk;

/// Simulated. Machine 0 wears, 1 starts from a standstill, 2 stops at times, and 3 leaps at its end.
fn write_levels(desk: &Desk, machines: u32) {
    let mut table = "time,machine,acceleration (g),velocity (mm/s)\n".to_owned();
    for hour in 0..500_u32 {
        for machine in 0..machines {
            let factor = match machine {
                0 => (f64::from(hour.saturating_sub(380)) / 60.0).exp(),
                1 if hour < 30 => 0.02,
                2 if hour > 100 && hour % 48 < 6 => 0.02,
                3 if hour == 499 => 4.0,
                _ => 1.0,
            };
            let level = factor * (0.05 * f64::from(hour * hour + machine).sin()).exp();
            let time = 1_735_689_600 + 3600 * hour;
            table += &format!(
                "{time},m{machine},{:.4},{:.3}\n",
                0.4 * level,
                level.min(2.0)
            );
        }
    }
    fs::write(desk.path("levels.csv"), table).unwrap();
}

fn methods(desk: &Desk, folder: &str) -> BTreeSet<String> {
    let table = desk.read(&format!("{folder}/forecast.csv"));
    let method = |row: &str| row.split(',').nth(1).unwrap().to_owned();
    table.lines().skip(1).map(method).collect()
}

#[test]
fn the_results_are_the_same_with_and_without_reports_on_any_number_of_threads() {
    let desk = Desk::new();
    write_levels(&desk, 4);
    for flags in ["", "--channel velocity"] {
        let analyze = |more: &str| desk.json(&format!("analyze levels.csv {flags} {more}"));
        let plant = analyze("--out drawn");
        assert_eq!(
            analyze("--no-report --compare --threads 1 --out compared"),
            plant
        );
        assert_eq!(analyze("--no-report --threads 3 --out bare"), plant);
        for machine in 0..4 {
            let read = |out: &str, file: &str| desk.read(&format!("{out}/m{machine}/{file}"));
            for file in ["summary.json", "features.csv", "states.csv"] {
                assert!(
                    read("bare", file) == read("drawn", file),
                    "m{machine}/{file}"
                );
            }
            assert!(read("compared", "forecast.csv") == read("drawn", "forecast.csv"));
        }
        if flags.is_empty() {
            assert!(desk.read("bare/m1/summary.json").contains("\"index\": 29,"));
            assert!(
                desk.read("bare/m0/summary.json")
                    .contains("\"single_mape\"")
            );
            assert_eq!(methods(&desk, "bare/m0"), ["wear".to_owned()].into());
            assert_eq!(methods(&desk, "compared/m0").len(), 7);
        }
    }
}

#[test]
fn the_waveforms_of_one_machine_are_compared_unasked_and_those_of_a_plant_are_not() {
    let desk = Desk::new();
    for name in ["a", "b"] {
        desk.simulate(&format!("plant/{name}"), "--snapshots 40 --channels 1");
    }
    desk.run("analyze plant/a --no-report --out one").success();
    desk.run("analyze plant --no-report --out all").success();
    assert_eq!(
        [methods(&desk, "one").len(), methods(&desk, "all/a").len()],
        [7, 1]
    );
}

#[test]
fn in_a_large_plant_only_the_machines_that_need_a_look_are_drawn_and_linked() {
    let desk = Desk::new();
    write_levels(&desk, 51);
    let drawn = |flags: &str| {
        desk.run(&format!("analyze levels.csv --out out {flags}"))
            .success();
        let page = desk.read("out/report.html");
        assert_eq!(page.matches("<svg class=\"sketch\"").count(), 51);
        let has_report = |machine: &u32| {
            let report = format!("m{machine}/report.html");
            let exists = desk.path("out").join(&report).exists();
            assert_eq!(page.contains(&format!("\"{report}\"")), exists, "{report}");
            exists
        };
        (
            Vec::from_iter((0..51).filter(has_report)),
            page.contains("<code>--all-reports</code>"),
        )
    };
    assert_eq!(drawn("--all-reports"), (Vec::from_iter(0..51), false));
    assert_eq!(drawn(""), (vec![0, 3], true));
    assert_eq!(methods(&desk, "out/m0").len(), 7);
}
