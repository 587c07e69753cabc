//! Where the facts of a rig come from.

use super::*;
use crate::folders::open::{open_file, open_folder};
use crate::plant::error::Fact;
use crate::plant::error::InputError;
use crate::plant::facts::RigRequest;
use crate::plant::facts::Source;
use crate::plant::file::RigFile;
use crate::vocabulary::unit::Unit;

#[test]
fn flags_beat_the_rig_file_which_beats_the_recording_which_beats_the_data_set() {
    let name = "2004.02.12.10.32.39";
    let folder = folder_of(&[name]);
    let mut request = RigRequest::default();
    let open = |request: &RigRequest| open_file(&folder.path().join(name), request).unwrap();
    let rig = open(&request).1;
    assert_eq!(
        (rig.rate_hz, rig.sources.rate_hz),
        (25_600.0, Source::Recording)
    );
    assert_eq!((rig.rpm, rig.sources.rpm), (2000.0, Source::DataSet));

    let text = "\u{feff}rate_hz = 12000\r\nrpm = 900\r\nbearing = 6205\r\nunit = 'm/s^2'\r\nchannels = ['A', 'B']\r\n";
    write(folder.path(), "rig.toml", text);
    request.flags.rpm = Some(600.0);
    let (recording, rig) = open(&request);
    assert_eq!(
        (rig.rate_hz, rig.sources.rate_hz),
        (12_000.0, Source::RigFile)
    );
    assert_eq!(
        (rig.rpm, rig.sources.rpm, rig.bearing.as_str()),
        (600.0, Source::Flag, "6205")
    );
    assert_eq!(
        rig.unit_of(&recording.channels[0]),
        Some(Unit::MetresPerSecondSquared)
    );
    assert_eq!(recording.find_channel("b"), Ok(1));
    assert_says(
        &rig.warnings[0],
        &["12000 Hz from the rig file", "25600 Hz"],
    );
}

#[test]
fn a_rig_file_in_another_code_page_opens_with_a_warning() {
    let folder = folder_of(&["1.txt"]);
    let text = "rpm = 900\nbearing = 6205\nchannels = ['A', 'Насос']\n";
    let bytes = encoding_rs::WINDOWS_1251.encode(text).0;
    write(folder.path(), "rig.toml", bytes);
    let (_, rig) = open_file(&folder.path().join("1.txt"), &RigRequest::default()).unwrap();
    assert_eq!(rig.rpm, 900.0);
    assert_says(&rig.warnings[0], &["rig.toml, line 3", "UTF-8"]);
}

#[test]
fn one_message_names_every_missing_fact() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["1.npy", "2.npy"] {
        write(folder.path(), name, fixture("float32.npy"));
    }
    let error = open_folder(
        folder.path(),
        &RigRequest::default(),
        &FolderOptions::default(),
    )
    .unwrap_err();
    let all = [Fact::Rate, Fact::Speed, Fact::Bearing, Fact::Times];
    assert!(matches!(&error, InputError::Missing { facts, .. } if *facts == all));
    assert_says(
        error,
        &[
            "--fs",
            "rate_hz",
            "--rpm",
            "--geometry",
            "[orders]",
            "--interval",
            "interval_s",
        ],
    );
}

#[test]
fn asking_for_the_rate_says_why_the_time_column_gave_none() {
    let folder = tempfile::tempdir().unwrap();
    write(
        folder.path(),
        "a.csv",
        lines(|row, a, _| format!("{},{a}\n", row as f64 / 20.0)),
    );
    let error = open_file(&folder.path().join("a.csv"), &RigRequest::default()).unwrap_err();
    assert_says(error, &["--fs", "steps by 0.05 and states no unit"]);
}

#[test]
fn each_snapshot_may_have_its_own_speed() {
    let folder = tempfile::tempdir().unwrap();
    for (name, rpm) in [("1.csv", 900), ("2.csv", 950)] {
        write(
            folder.path(),
            name,
            [format!("rpm = {rpm}\n").into_bytes(), fixture("signal.csv")].concat(),
        );
    }
    write(
        folder.path(),
        "rig.toml",
        "bearing = '6203'\ninterval_s = 60",
    );
    let second_rpm = |flag: Option<f64>| {
        let mut request = RigRequest::default();
        request.flags.rpm = flag;
        let (listing, rig) =
            open_folder(folder.path(), &request, &FolderOptions::default()).unwrap();
        rig.rpm_of(
            listing.snapshots[1].rpm,
            &crate::waveforms::format::read(&listing.snapshots[1].path).unwrap(),
        )
    };
    assert_eq!([second_rpm(None), second_rpm(Some(800.0))], [950.0, 800.0]);
    write(
        folder.path(),
        "manifest.csv",
        "file,rpm\n1.csv,700\n2.csv,750\n",
    );
    assert_eq!(second_rpm(Some(800.0)), 750.0);
}

#[test]
fn no_snapshot_is_opened_when_the_user_gives_every_fact() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), "1.csv", "");
    let open = || {
        open_folder(
            folder.path(),
            &RigRequest::default(),
            &FolderOptions::default(),
        )
    };
    assert!(matches!(open(), Err(InputError::Unreadable { .. })));
    write(
        folder.path(),
        "rig.toml",
        "rate_hz = 1e4\nrpm = 900\nbearing = '6203'\ninterval_s = 60",
    );
    assert_eq!(open().unwrap().1.rate_hz, 1e4);
}

#[test]
fn mistakes_in_a_rig_file_name_their_line() {
    let geometry =
        "[geometry]\nelements = 9\nelement_diameter = 8\npitch_diameter = 39\nangle_deg = 0\n";
    for (text, cause) in [
        (
            "rpm = 1\nrate_Hz = 5".to_owned(),
            "line 2: unknown key `rate_Hz`; did you mean `rate_hz`?",
        ),
        (
            "format = 2\nnew_key = 1".to_owned(),
            "line 1: format: this file is in format 2",
        ),
        (
            "\nrpm = -5".to_owned(),
            "line 2: rpm: expected a number above 0",
        ),
        ("\n\nrpm = 1480,5".to_owned(), "line 3"),
        ("rpm = \"fast\"".to_owned(), "expected a number"),
        ("bearing = \"6299\"".to_owned(), "not in the catalogue"),
        (geometry.replace("39", "3"), "below the pitch diameter"),
        (
            geometry.replace("angle_deg = 0", ""),
            "missing key `angle_deg`",
        ),
        (
            format!("{geometry}rpm = 5"),
            "line 6: unknown key `rpm` in a table",
        ),
        (format!("bearing = '6205'\n{geometry}"), "more than once"),
    ] {
        assert_says(
            RigFile::parse(&text).unwrap_err().of(Path::new("rig.toml")),
            &[cause],
        );
    }
}
