//! Trees of snapshots.

use super::*;
use crate::pipeline::{Options, Sources};

/// For each machine: its name, its points, its snapshots, and the channels of the first. In a path,
/// `@` stands for each of four days.
fn machines(paths: &[&str], strays: &[&str]) -> Vec<String> {
    let days = |path: &&str| ["03", "04", "05", "06"].map(|day| path.replace('@', day));
    let names: Vec<String> = paths.iter().flat_map(days).collect();
    let folder = folder_of(&names.iter().map(String::as_str).collect::<Vec<_>>());
    (strays.iter()).for_each(|name| write(folder.path(), name, "started at 6\n"));
    std::fs::create_dir_all(folder.path().join("archive")).unwrap();
    let describe = |source: crate::pipeline::Source| {
        let options = source.options(&Options::default(), None).input.folder;
        let snapshots = Listing::of(&source.path, &options).unwrap().snapshots;
        let points: std::collections::BTreeSet<_> = snapshots
            .iter()
            .filter_map(|one| one.point.clone())
            .collect();
        assert_eq!(
            snapshots[snapshots.len() - 1].time_s.div_euclid(86_400.0),
            3.0
        );
        let name = if source.name.starts_with(".tmp") {
            ""
        } else {
            &source.name
        };
        format!(
            "{name} {points:?} {} {}",
            snapshots.len(),
            snapshots[0].read().unwrap().channels.len() / 2
        )
    };
    (Sources::find(folder.path(), &Options::default())
        .unwrap()
        .all()
        .into_iter()
        .map(describe))
    .collect()
}

#[test]
fn machines_points_and_dates_come_in_any_order() {
    for path in [
        "M/P/2025-02-@_06-00.txt",
        "P/M/2025/02/@/060000.txt",
        "2025-02-@/M_P.txt",
        "2025-02/M_P_202502@T060000.txt",
        "north/M/202502@_0600_P.txt",
        "M_P/202502@T0600.txt",
    ] {
        let own = |(machine, point): (&str, &str)| path.replace('P', point).replace('M', machine);
        let paths = [
            ("F-7", "DE"),
            ("F-7", "NDE"),
            ("K-101", "DE"),
            ("K-101", "NDE"),
        ]
        .map(own);
        let found = machines(
            &paths.each_ref().map(String::as_str),
            &["log1.txt", "log2.txt"],
        );
        assert_eq!(
            found,
            [r#"F-7 {"DE", "NDE"} 8 1"#, r#"K-101 {"DE", "NDE"} 8 1"#],
            "{path}"
        );
    }
}

#[test]
fn a_file_for_each_axis_makes_one_snapshot() {
    assert_eq!(
        machines(
            &["2025-02-@_06-00-00_x.txt", "2025-02-@_06-00-02_y.txt"],
            &[]
        ),
        [" {} 4 2"]
    );
}

#[test]
fn a_day_s_folder_may_hold_one_file_of_any_format() {
    assert_eq!(machines(&["F-7/2025-02-@/0600.log"], &[]), ["F-7 {} 4 1"]);
}

#[test]
fn a_plain_folder_is_a_machine_whatever_its_name() {
    let paths = [
        "oil pump/2025-02-@.txt",
        "Bearing1_1/2025-02-@.txt",
        "run_2025-02-03/2025-02-@.txt",
    ];
    assert_eq!(
        machines(&paths, &["logs/1.txt"]),
        [
            "Bearing1_1 {} 4 1",
            "oil pump {} 4 1",
            "run_2025-02-03 {} 4 1"
        ]
    );
}

#[test]
fn a_snapshot_of_the_future_is_passed_over() {
    let listing = list(folder_of(&["2025-02-03.txt", "2025-02-04.txt", "2095-02-05.txt"]).path());
    assert_eq!(listing.snapshots.len(), 2);
    assert_says(&listing.warnings[0], &["future", "2095-02-05.txt"]);
}

#[test]
fn a_packed_snapshot_reads_like_a_plain_one() {
    use std::io::Write;
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(&fixture("signal.csv")).unwrap();
    assert_eq!(samples(&parse(packed.finish().unwrap()).unwrap()), signal());
}
