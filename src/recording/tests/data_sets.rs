//! Recognition of the public data sets, on simulated files laid out as theirs are.

use super::*;
use crate::folders::open::{open_file, open_folder};
use crate::plant::facts::RigRequest;
use crate::plant::rig::Rig;

fn open(folder: &Path) -> (Listing, Rig) {
    open_folder(folder, &RigRequest::default(), &FolderOptions::default()).unwrap()
}

fn femto_file(hour: usize, separator: &str) -> String {
    let [drive, fan] = signal();
    let line = |row: usize| {
        format!(
            "{hour},39,39,{:.4e},{},{}\n",
            65_664.0 + row as f64 * 39.0625,
            drive[row % 128],
            fan[row % 128]
        )
    };
    (0..2560)
        .map(line)
        .collect::<String>()
        .replace(',', separator)
}

#[test]
fn an_ims_test_has_failed_only_if_the_folder_reaches_its_end() {
    let folder = folder_of(&["2004.02.12.10.32.39", "2004.02.15.21.42.39"]);
    let listing = list(folder.path());
    assert_eq!(listing.data_set.unwrap().name, "IMS test 2");
    assert!(!listing.failed);
    write(folder.path(), "2004.02.19.06.02.39", "");
    assert!(list(folder.path()).failed);
    write(folder.path(), "2004.02.20.06.02.39", "");
    assert!(list(folder.path()).data_set.is_none());
}

#[test]
fn femto_is_timed_by_its_numbers_whatever_its_clocks_say() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("Bearing2_7");
    for (number, hour) in [(1, 23), (2, 9), (3, 0)] {
        write(
            &folder,
            &format!("acc_{number:05}.csv"),
            femto_file(hour, ";"),
        );
    }
    write(&folder, "temp_00001.csv", "9;39;39;1;70.1\n");
    let (listing, rig) = open(&folder.join("."));
    assert_eq!(
        schedule(&listing),
        [
            ("acc_00001.csv", 0.0),
            ("acc_00002.csv", 10.0),
            ("acc_00003.csv", 20.0)
        ]
    );
    assert!(!listing.failed);
    assert_eq!(
        (rig.rate_hz, rig.rpm, rig.bearing.as_str()),
        (25_600.0, 1650.0, "FEMTO")
    );

    write(&folder, "acc_00230.csv", femto_file(1, ","));
    assert!(open(&folder).0.failed);
    let (recording, rig) =
        open_file(&folder.join("acc_00230.csv"), &RigRequest::default()).unwrap();
    assert_eq!(
        (recording.channels[1].name.as_str(), rig.rpm),
        ("vertical", 1650.0)
    );
}

#[test]
fn xjtu_shares_femtos_folder_names_but_not_its_rig() {
    let root = tempfile::tempdir().unwrap();
    let text = "Horizontal_vibration_signals,Vertical_vibration_signals\n".to_owned()
        + &lines(|_, a, b| format!("{a},{b}\n"));
    for run in ["37.5Hz11kN/Bearing2_4", "Bearing2_4"] {
        let folder = root.path().join(run);
        (1..=42).for_each(|number| write(&folder, &format!("{number}.csv"), &text));
        let (listing, rig) = open(&folder);
        assert_eq!(
            (listing.failed, listing.snapshots[41].time_s),
            (true, 41.0 * 60.0)
        );
        assert_eq!(
            (rig.rate_hz, rig.rpm, rig.bearing.as_str()),
            (25_600.0, 2250.0, "UER204")
        );
        assert_eq!(rig.data_set.unwrap(), "XJTU-SY Bearing2_4");
    }
}

#[test]
fn a_folder_name_alone_is_no_data_set() {
    let root = folder_of(&["Bearing1_1/acc_00001.csv", "Bearing1_1/acc_00002.csv"]);
    assert!(list(&root.path().join("Bearing1_1")).data_set.is_none());
}

#[test]
fn cwru_has_two_bearings_and_no_rate() {
    let path = fixtures().join("cwru-layout.mat");
    let mut request = RigRequest::default();
    let message = open_file(&path, &request).unwrap_err().to_string();
    assert!(
        message.contains("--fs") && !message.contains("--rpm") && !message.contains("--bearing")
    );
    request.flags.rate_hz = Some(12_000.0);
    let (recording, rig) = open_file(&path, &request).unwrap();
    let bpfo = |channel: usize| (rig.orders_of(&recording.channels[channel]).bpfo * 1e3).round();
    assert_eq!([bpfo(0), bpfo(1)], [3585.0, 3053.0]);
}
