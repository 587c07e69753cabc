//! The public recordings, in the folder that `BEARING_RUL_DATA` names.

use super::*;
use crate::folders::open::{open_file, open_folder};
use crate::plant::facts::RigRequest;
use crate::vocabulary::unit::Unit;
use crate::waveforms::format::read;

fn data(path: &str) -> PathBuf {
    let root = std::env::var_os("BEARING_RUL_DATA").expect("BEARING_RUL_DATA names the recordings");
    Path::new(&root).join(path)
}

/// Opens a run with no flag and checks that every file of it is read cleanly.
fn assert_run(path: &str, shape: (usize, usize), rpm: f64) -> Listing {
    let (listing, rig) = open_folder(
        &data(path),
        &RigRequest::default(),
        &FolderOptions::default(),
    )
    .unwrap();
    assert_eq!((rig.rpm, rig.unit), (rpm, Some(Unit::G)));
    assert!(listing.warnings.is_empty() && rig.warnings.is_empty());
    for snapshot in &listing.snapshots {
        let recording = read(&snapshot.path).unwrap();
        assert_eq!(
            (
                recording.channels.len(),
                recording.channels[0].samples.len()
            ),
            shape
        );
        assert!(recording.warnings.is_empty(), "{}", snapshot.name);
        assert!(
            recording
                .rate_hz
                .is_none_or(|rate_hz| rate_hz == rig.rate_hz)
        );
    }
    listing
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn ims_tests_are_recognised_and_read() {
    let second = assert_run("ims/2nd_test", (4, 20_480), 2000.0);
    assert_eq!((second.snapshots.len(), second.failed), (984, true));
    assert_eq!(second.snapshots[983].time_s, 983.0 * 600.0);
    assert!(!assert_run("ims/1st_test", (8, 20_480), 2000.0).failed);

    let path = &second.snapshots[979].path;
    let (recording, rig) = open_file(path, &RigRequest::default()).unwrap();
    let text = std::fs::read_to_string(path).unwrap();
    let ours = (0..20_480).flat_map(|row| {
        recording
            .channels
            .iter()
            .map(move |channel| channel.samples[row])
    });
    assert!(
        ours.eq(text
            .split_whitespace()
            .map(|cell| cell.parse::<f32>().unwrap()))
    );
    assert_eq!(rig.rate_hz, 20_480.0);
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn femto_runs_last_as_long_as_their_clocks_say() {
    for (run, rpm) in [
        ("1_1", 1800.0),
        ("1_2", 1800.0),
        ("2_1", 1650.0),
        ("2_2", 1650.0),
        ("3_1", 1500.0),
        ("3_2", 1500.0),
    ] {
        let listing = assert_run(&format!("femto/Bearing{run}"), (2, 2560), rpm);
        let clock_s = |index: usize| {
            read(&listing.snapshots[index].path)
                .unwrap()
                .start
                .unwrap()
                .clock_s
                .unwrap()
        };
        let life_s = clock_s(listing.snapshots.len() - 1) - clock_s(0);
        assert_eq!(
            (listing.failed, listing.snapshots.last().unwrap().time_s),
            (true, life_s.round())
        );
    }
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn cwru_and_mfpt_files_state_their_speed() {
    let cwru = read(data("cwru/IR007_0.mat")).unwrap();
    assert!(cwru.channels.iter().map(|channel| &channel.name).eq([
        "X105_DE_time",
        "X105_FE_time",
        "X105_BA_time"
    ]));
    assert_eq!(
        (cwru.rate_hz, cwru.rpm, cwru.channels[0].samples.len()),
        (None, Some(1797.0), 121_265)
    );
    let (mfpt, rig) = open_file(
        &data("mfpt/InnerRaceFault_vload_1.mat"),
        &RigRequest::default(),
    )
    .unwrap();
    assert_eq!(
        (rig.rate_hz, rig.rpm, rig.bearing.as_str()),
        (48_828.0, 1500.0, "MFPT")
    );
    assert_eq!(mfpt.channels[0].samples[..2], [-0.176_255_8, -0.528_447_3]);
}

#[test]
#[ignore = "needs BEARING_RUL_DATA"]
fn analysers_uff_files_are_read() {
    let [text, binary] = ["Sample_UFF58_ascii", "Sample_UFF58b_bin"]
        .map(|name| read(data(&format!("uff/{name}.uff"))).unwrap());
    assert_eq!(
        (text.rate_hz, binary.rate_hz),
        (Some(65_536.0), Some(65_536.0))
    );
    let (text, binary) = (&text.channels[0].samples, &binary.channels[0].samples);
    assert_eq!(
        (text.len(), binary.len(), text[0]),
        (79_292, 79_292, -0.014_755_3)
    );
    assert!(
        text.iter()
            .zip(binary)
            .all(|(one, other)| (one - other).abs() < 1e-6)
    );
    let short = read(data("uff/time-history-not-all-columns-filled.uff"))
        .unwrap()
        .channels
        .remove(0);
    assert_eq!(
        (short.samples.len(), short.unit),
        (13, Some(Unit::MetresPerSecondSquared))
    );
    assert_says(
        read(data("uff/non_ascii_header.uff")).unwrap_err(),
        &["no time record"],
    );
}
