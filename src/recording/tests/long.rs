//! Recordings that stay in their file.

use super::*;
use crate::folders::open::with_recording;
use crate::plant::facts::RigRequest;
use crate::waveforms::long::leave_in_file;

/// Enough rows of two channels to be left in the file, at any sample size that is tried.
const ROWS: usize = 2_200_001;

fn wave(tag: u16, bytes: u16, bits: u16, data: &[u8]) -> Vec<u8> {
    let format = [tag, 2, 25_600, 0, 0, 0, 2 * bytes, bits].map(u16::to_le_bytes);
    let size = (data.len() as u32).to_le_bytes();
    let chunks: [&[u8]; 7] = [
        b"RIFF",
        &size,
        b"WAVEfmt \x10\0\0\0",
        format.as_flattened(),
        b"data",
        &size,
        data,
    ];
    chunks.concat()
}

fn array(keys: &str, data: &[u8]) -> Vec<u8> {
    let length = (keys.len() as u16).to_le_bytes();
    [b"\x93NUMPY\x01\0", &length[..], keys.as_bytes(), data].concat()
}

fn floats(samples: &[f32]) -> Vec<u8> {
    samples.iter().flat_map(|x| x.to_le_bytes()).collect()
}

#[test]
fn a_column_in_the_file_holds_what_reading_it_whole_gives() {
    let signal = ringing(2 * ROWS, 1);
    let counts = |bytes: usize, bits: i32| {
        let mut data = Vec::new();
        for &x in &signal {
            data.extend_from_slice(&((x * 2f32.powi(bits - 5)) as i32).to_le_bytes()[..bytes]);
        }
        data
    };
    let keys = |code: &str, fortran: &str| {
        format!("{{'descr': '{code}', 'fortran_order': {fortran}, 'shape': ({ROWS}, 2), }}")
    };
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [
        ("16.wav", wave(1, 2, 16, &counts(2, 16))),
        ("24.wav", wave(1, 3, 24, &counts(3, 24))),
        ("24 low in 32.wav", wave(1, 4, 24, &counts(4, 24))),
        ("float.wav", wave(3, 4, 32, &floats(&signal))),
        ("rows.npy", array(&keys("<i2", "False"), &counts(2, 16))),
        ("columns.npy", array(&keys("<f4", "True"), &floats(&signal))),
    ] {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        let (whole, (left, file)) = (
            crate::waveforms::format::read(&path).unwrap(),
            leave_in_file(&path).expect(name),
        );
        assert_eq!((names(&left), left.rate_hz), (names(&whole), whole.rate_hz));
        for (left, whole) in left.channels.iter().zip(&whole.channels) {
            assert!(
                left.samples.is_empty() && left.series().len() == ROWS,
                "{name}"
            );
            for range in [0..70_000, ROWS - 50_001..ROWS] {
                assert!(
                    *left.series().part(range.clone()) == whole.samples[range],
                    "{name}"
                );
            }
        }
        assert!(!file.is_spoilt(), "{name}");
    }
}

#[test]
fn a_late_gap_is_filled_and_a_file_that_shrinks_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut signal) = (folder.path().join("long.wav"), ringing(2 * ROWS, 2));
    signal[2 * ROWS - 1001] = f32::NAN;
    std::fs::write(&path, wave(3, 4, 32, &floats(&signal))).unwrap();
    let end = |recording: &Recording| {
        recording.channels[1]
            .series()
            .part(ROWS - 600..ROWS)
            .into_owned()
    };
    let request = RigRequest::default();
    let (samples, warnings) = with_recording(&path, &request, |recording, _| {
        (end(recording), recording.warnings.clone())
    })
    .unwrap();
    assert_eq!(samples[599], signal[2 * ROWS - 1]);
    assert_says(&warnings[0], &["lacks 1 of 2200001 samples"]);

    let cut = with_recording(&path, &request, |recording, _| {
        let file = std::fs::File::options().write(true).open(&path).unwrap();
        file.set_len(1 << 20).unwrap();
        end(recording)
    });
    assert_says(cut.unwrap_err(), &["cut short"]);
}
