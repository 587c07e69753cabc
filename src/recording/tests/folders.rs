//! The order and the times of snapshots.

use super::*;
use crate::folders::timing::Timing;
use crate::folders::tree::Tree;
use crate::plant::error::InputError;
use crate::vocabulary::stamp::{Calendar, DateOrder};

fn every(interval_s: f64) -> FolderOptions {
    FolderOptions {
        interval_s: Some(interval_s),
        ..FolderOptions::default()
    }
}

#[test]
fn names_give_the_times_and_strays_are_passed_over() {
    let folder = folder_of(&[
        "p_31-01-2024_23-00.csv",
        "README.txt",
        ".DS_Store",
        "rig.toml",
        "truth.csv",
        "temp_00001.csv",
        "features.csv",
        "plot.png",
        "old/1.csv",
    ]);
    write(folder.path(), "p_01-02-2024_01-00.csv", "");
    write(folder.path(), "p_01-02-2024_01-30.csv", "damaged");
    let listing = list(folder.path());
    assert_eq!(
        schedule(&listing),
        [
            ("p_31-01-2024_23-00.csv", 0.0),
            ("p_01-02-2024_01-00.csv", 7200.0),
            ("p_01-02-2024_01-30.csv", 9000.0)
        ]
    );
    assert_eq!(listing.start.unwrap().to_string(), "2024-01-31T23:00:00");
    assert_eq!(
        (
            listing.timing,
            listing.passed_over.len(),
            listing.snapshots[2].bytes
        ),
        (Timing::Names, 8, 7)
    );
    assert!(listing.warnings.is_empty() && listing.data_set.is_none());
}

#[test]
fn a_file_that_might_have_been_a_snapshot_is_not_dropped_in_silence() {
    let days = [
        "2024-03-01.wav",
        "2024-03-02.wav",
        "2024-03-03.wav",
        "2024-03-04.wav",
    ];
    let folder = folder_of(
        &[
            &days[..],
            &["2024-03-02 (1).wav", "2024-03-03.txt", "baseline.wav"],
        ]
        .concat(),
    );
    let listing = list(folder.path());
    assert!(listing.snapshots.iter().map(|one| &one.name).eq(days));
    assert_says(
        listing.warnings.join("\n"),
        &["2024-03-02 (1).wav", "2024-03-03.txt", "baseline.wav"],
    );
}

#[test]
fn an_unclear_day_and_month_are_asked_about() {
    let folder = folder_of(&["01-02-2024.csv", "02-01-2024.csv"]);
    assert_says(
        Listing::of(folder.path(), &FolderOptions::default()).unwrap_err(),
        &["01-02-2024.csv", "--date-order"],
    );
    let options = FolderOptions {
        calendar: Calendar {
            order: Some(DateOrder::DayFirst),
            zone: None,
        },
        ..FolderOptions::default()
    };
    assert_eq!(
        Listing::of(folder.path(), &options).unwrap().snapshots[0].name,
        "02-01-2024.csv"
    );
}

#[test]
fn two_machines_in_one_folder_are_not_one_run() {
    let names: Vec<String> = (1..7)
        .map(|n| format!("pump{}_20240301_1{}0000.csv", n % 2, (n - 1) / 2))
        .collect();
    let folder = folder_of(&names.iter().map(String::as_str).collect::<Vec<_>>());
    assert_says(
        Listing::of(folder.path(), &FolderOptions::default()).unwrap_err(),
        &["pump0_…, pump1_…", "folder of its own"],
    );
}

#[test]
fn numbers_need_an_interval_and_a_missing_one_is_a_lost_snapshot() {
    let folder = folder_of(&["s10.csv", "s2.csv", "s1.csv", "s003.csv"]);
    assert_eq!(list(folder.path()).timing, Timing::Unknown);
    let listing = Listing::of(folder.path(), &every(60.0)).unwrap();
    assert_eq!(
        schedule(&listing),
        [
            ("s1.csv", 0.0),
            ("s2.csv", 60.0),
            ("s003.csv", 120.0),
            ("s10.csv", 540.0)
        ]
    );
    assert_says(&listing.warnings[0], &["missing before s10.csv"]);

    let by_tens = folder_of(&["0.csv", "10.csv", "20.csv"]);
    assert_eq!(
        Listing::of(by_tens.path(), &every(60.0)).unwrap().snapshots[2].time_s,
        120.0
    );
}

#[test]
fn a_counter_after_a_date_is_not_a_time_of_day() {
    for names in [
        ["2024-03-01_0001.csv", "2024-03-01_0002.csv"],
        ["2024-03-01_1.csv", "2024-03-01_2.csv"],
    ] {
        assert_eq!(
            list(folder_of(&names).path()).timing,
            Timing::Unknown,
            "{names:?}"
        );
    }
}

#[test]
fn dates_order_the_files_that_they_cannot_time() {
    let names = [
        "31-01-2024 a.csv",
        "31-01-2024 b.csv",
        "01-02-2024 a.csv",
        "01-02-2024 b.csv",
    ];
    let listing = Listing::of(folder_of(&names).path(), &every(60.0)).unwrap();
    assert!(listing.snapshots.iter().map(|one| &one.name).eq(names));
}

#[test]
fn a_given_interval_overrides_the_names_with_a_warning() {
    let folder = folder_of(&["2024.03.01.08.00.00", "2024.03.01.09.00.00"]);
    let listing = Listing::of(folder.path(), &every(60.0)).unwrap();
    assert_eq!(listing.snapshots[1].time_s, 60.0);
    assert_says(&listing.warnings[0], &["3600 s"]);
}

#[test]
fn files_may_state_their_own_times() {
    let folder = tempfile::tempdir().unwrap();
    for (name, start) in [
        ("a.csv", "2024-03-02 06:00"),
        ("b.csv", "2024-03-02 00:00"),
        ("d.csv", "2024-03-03 00:00"),
    ] {
        write(
            folder.path(),
            name,
            [
                format!("Start: {start}\n").into_bytes(),
                fixture("signal.csv"),
            ]
            .concat(),
        );
    }
    write(folder.path(), "c.csv", "");
    let listing = list(folder.path());
    assert_eq!(
        schedule(&listing),
        [
            ("b.csv", 0.0),
            ("c.csv", 0.0),
            ("a.csv", 21_600.0),
            ("d.csv", 86_400.0)
        ]
    );
    assert_eq!(listing.timing, Timing::Contents);
}

#[test]
fn times_of_day_run_through_midnight_and_no_time_depends_on_a_later_file() {
    let folder = tempfile::tempdir().unwrap();
    for (index, hour) in [22, 23, 0, 1].into_iter().enumerate() {
        write(
            folder.path(),
            &format!("{index}.csv"),
            lines(|row, a, _| format!("{hour:02}:00:00.{row:03},{a}\n")),
        );
        let times: Vec<f64> = list(folder.path())
            .snapshots
            .iter()
            .map(|one| one.time_s)
            .collect();
        assert_eq!(times, [0.0, 3600.0, 7200.0, 10_800.0][..=index]);
    }
}

#[test]
fn a_manifest_gives_order_time_and_speed() {
    let folder = folder_of(&["late.csv", "may/early.csv", "spare.csv"]);
    write(
        folder.path(),
        "manifest.csv",
        "\u{feff}File;Time (h);RPM\nlate.csv;3,5;1490\nmay\\early.csv;1;1480,5\nlost.csv;4;\n",
    );
    let listing = list(folder.path());
    assert_eq!(
        schedule(&listing),
        [
            ("may/early.csv", 0.0),
            ("late.csv", 9000.0),
            ("lost.csv", 10_800.0)
        ]
    );
    assert!(
        listing
            .snapshots
            .iter()
            .map(|one| one.rpm)
            .eq([Some(1480.5), Some(1490.0), None])
    );
    assert_says(
        listing.warnings.join("\n"),
        &["no speed for lost.csv", "(not in the manifest): spare.csv"],
    );

    for (text, cause) in [
        (
            "file,time\nlate.csv,1\nlate.csv,2\n",
            "line 3: \"late.csv\" is already listed on line 2",
        ),
        (
            "file,time\nlate.csv,1\nspare.csv,1\n",
            "line 3: the time is the same as on line 2",
        ),
        (
            "file,time,rpm\nlate.csv,1,5\nspare.csv,,5\n",
            "line 3: the row has no usable time",
        ),
        ("late.csv,1\nspare.csv,2\n", "headed `file`"),
        (
            "file,time\nlate.csv,45376.5\nspare.csv,45377\n",
            "day numbers",
        ),
    ] {
        write(folder.path(), "manifest.csv", text);
        assert_says(
            Listing::of(folder.path(), &FolderOptions::default()).unwrap_err(),
            &["manifest.csv", cause],
        );
    }
}

#[test]
fn a_manifest_of_speeds_leaves_the_times_to_the_names() {
    let names = ["2024.03.01.08.00.00", "2024.03.01.09.00.00"];
    let folder = folder_of(&names);
    write(
        folder.path(),
        "manifest.csv",
        format!("file,rpm\n{},900\n{},800\n", names[1], names[0]),
    );
    let listing = list(folder.path());
    assert_eq!(schedule(&listing), [(names[0], 0.0), (names[1], 3600.0)]);
    assert_eq!(listing.snapshots[0].rpm, Some(800.0));
}

#[test]
fn a_folder_without_recordings_says_so() {
    let folder = folder_of(&["README.md"]);
    let error = Listing::of(folder.path(), &FolderOptions::default()).unwrap_err();
    assert!(matches!(error, InputError::Empty { .. }));
    assert_says(error, &["holds no recordings", "README.md"]);
}

#[test]
fn a_plant_is_a_folder_of_machine_folders() {
    let plant = folder_of(&[
        "pump10/1.csv",
        "pump2/1.csv",
        "fan/1.tdms",
        "out/1.csv",
        "old/summary.json",
        "old/spectrum.csv",
        "assets.csv",
    ]);
    let options = FolderOptions {
        exclude: Some(plant.path().join("out")),
        ..FolderOptions::default()
    };
    let machine_folders = |root, options| -> Vec<PathBuf> {
        let homes = Tree::of(root, &Default::default(), options).homes;
        homes.into_iter().map(|home| home.folder).collect()
    };
    assert_eq!(
        machine_folders(plant.path(), &options),
        ["fan", "pump2", "pump10"].map(|name| plant.path().join(name))
    );
    let machine = folder_of(&["1.csv", "2.csv", "archive/0.csv"]);
    assert!(machine_folders(machine.path(), &options).is_empty());
}

#[test]
fn containers_are_snapshots_only_where_they_are_not_sidecars() {
    let listed = |names: &[&str]| {
        let listing = Listing::of(folder_of(names).path(), &FolderOptions::default()).unwrap();
        listing
            .snapshots
            .into_iter()
            .map(|one| one.name)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        listed(&["1.csv", "1.json", "2.csv", "2.json"]),
        ["1.csv", "2.csv"]
    );
    let logged = [
        "1.json",
        "1.tdms",
        "2.json",
        "2.tdms",
        "3.json",
        "3.tdms",
        "setup.txt",
    ];
    assert_eq!(listed(&logged), ["1.tdms", "2.tdms", "3.tdms"]);
}
