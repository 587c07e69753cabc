//! Files of named arrays. JSON stands for them all where the rule is one that they share.

use serde_json::{Value, json};

use super::*;
use crate::vocabulary::unit::Unit;

fn read(workspace: Value) -> Recording {
    parse(workspace.to_string()).unwrap()
}

#[test]
fn a_setting_holds_only_for_its_own_group_or_variable() {
    let [drive, fan] = signal();
    let long = ringing(300, 1);
    for workspace in [
        json!({"current": {"fs": 6400, "data": long}, "pump": {"fs": 25_600, "data": drive}}),
        json!({"fs": 6400, "gyro": {"x": long}, "accel": {"fs": 25_600, "x": drive}}),
        json!({"fs_drive": 25_600, "drive": drive, "fs_fan": 6400, "fan": fan}),
        json!({"meta": {"dt_us": 39.0625}, "ch": [{"name": "Torque", "values": fan}, {"name": "DE", "values": drive}]}),
    ] {
        let recording = read(workspace);
        assert_eq!(samples(&recording), signal()[..1]);
        assert_eq!(recording.rate_hz, Some(25_600.0));
        assert_says(&recording.warnings[0], &["left out"]);
    }
    let rivals = read(json!({"fs": 12_800, "Fs": 25_600, "x": drive}));
    assert_eq!(rivals.rate_hz, None);
    assert_says(&rivals.warnings[0], &["`fs`", "`Fs`", "--fs"]);
}

#[test]
fn a_channel_is_found_by_the_name_of_its_group() {
    let [drive, fan] = signal();
    let recording =
        read(json!({"drive_end": {"data": drive, "unit": "ips"}, "fan_end": {"data": fan}}));
    assert_eq!(recording.find_channel("fan_end"), Ok(1));
    assert_eq!(
        [0, 1].map(|index| recording.channels[index].unit),
        [Some(Unit::InchesPerSecond), None]
    );
}

#[test]
fn the_spectra_of_a_workspace_are_no_channels() {
    let [drive, _] = signal();
    let magnitudes = |count| {
        ringing(count, 1)
            .iter()
            .map(|value| value * value)
            .collect::<Vec<_>>()
    };
    let axis: Vec<f64> = (0..128).map(|line| f64::from(line) * 100.0).collect();
    let recording = read(
        json!({"f": axis, "P1": magnitudes(128), "Y": magnitudes(256), "psd_db": ringing(256, 2), "sig": drive}),
    );
    assert_eq!((names(&recording), recording.rate_hz), (vec!["sig"], None));
    let only_spectra = json!({"freq": axis, "P1": magnitudes(128)});
    assert_says(
        parse(only_spectra.to_string()).unwrap_err(),
        &["a spectrum"],
    );
}

#[test]
fn pulse_times_keep_all_their_digits() {
    let [drive, _] = signal();
    let times = [1_000.000_01, 1_000.020_02, 1_000.040_04];
    let mut recording = read(json!({"vibration": drive, "tach": times}));
    assert!(recording.take_tacho("tach").unwrap().values().eq(times));
}

#[test]
fn packets_are_not_taken_for_channels() {
    let packets: Vec<Value> = (0..40)
        .map(|seed| json!({"seq": seed, "x": ringing(16, seed)}))
        .collect();
    assert_says(
        parse(Value::from(packets).to_string()).unwrap_err(),
        &["40 lists", "packets"],
    );
}

/// A TDMS segment with these flags, objects and raw data. `word` lays out a number's bytes.
fn segment(
    flags: u32,
    word: fn(u64, usize) -> Vec<u8>,
    objects: &[Vec<u8>],
    raw: &[u8],
) -> Vec<u8> {
    let header = if objects.is_empty() {
        Vec::new()
    } else {
        [word(objects.len() as u64, 4), objects.concat()].concat()
    };
    let sizes = [
        word(4713, 4),
        word((header.len() + raw.len()) as u64, 8),
        word(header.len() as u64, 8),
    ];
    [
        b"TDSm",
        &flags.to_le_bytes()[..],
        &sizes.concat(),
        &header,
        raw,
    ]
    .concat()
}

fn little(value: u64, bytes: usize) -> Vec<u8> {
    value.to_le_bytes()[..bytes].to_vec()
}

/// A channel with its raw data index, as pairs of a number and its size, and its properties.
fn channel(
    word: fn(u64, usize) -> Vec<u8>,
    name: &str,
    index: &[(u64, usize)],
    properties: &[(&str, Value)],
) -> Vec<u8> {
    let text = |text: &str| [word(text.len() as u64, 4), text.into()].concat();
    let property = |(name, value): &(&str, Value)| match value.as_f64() {
        Some(number) => [text(name), word(10, 4), word(number.to_bits(), 8)].concat(),
        None => [text(name), word(0x20, 4), text(value.as_str().unwrap())].concat(),
    };
    let index = index
        .iter()
        .flat_map(|&(value, bytes)| word(value, bytes))
        .collect();
    [
        text(&format!("/'Log'/'{name}'")),
        index,
        word(properties.len() as u64, 4),
        properties.iter().flat_map(property).collect(),
    ]
    .concat()
}

/// Counts of 16 bits in rows of six bytes, as DAQmx logs them. The second segment has no header.
pub(super) fn daqmx_log() -> Vec<u8> {
    let [drive, fan] = signal();
    let row = |row: usize| {
        [fan[row] * 64.0 + 3.0, 0.0, drive[row] * 64.0 + 3.0]
            .map(|count| (count as i16).to_le_bytes())
    };
    let raw: Vec<u8> = (0..drive.len()).flat_map(row).flatten().collect();
    let properties = [
        ("NI_Number_Of_Scales", json!(3)),
        ("NI_Scale[1]_Scale_Type", json!("Polynomial")),
        ("NI_Scale[1]_Polynomial_Coefficients_Size", json!(2)),
        ("NI_Scale[1]_Polynomial_Coefficients[0]", json!(-1.5)),
        ("NI_Scale[1]_Polynomial_Coefficients[1]", json!(0.5)),
        ("NI_Scale[1]_Polynomial_Input_Source", json!(0)),
        ("NI_Scale[2]_Scale_Type", json!("Linear")),
        ("NI_Scale[2]_Linear_Slope", json!(1.0 / 32.0)),
        ("NI_Scale[2]_Linear_Y_Intercept", json!(0)),
        ("NI_Scale[2]_Linear_Input_Source", json!(1)),
        ("wf_increment", json!(1.0 / 25_600.0)),
    ];
    let channels = [("Dev1/ai0", 4), ("Dev1/ai1", 0)].map(|(name, offset)| {
        let opening = [(0x1269, 4), (0xFFFF_FFFF, 4), (1, 4), (50, 8)];
        // One scaler (type, buffer, offset, format, scale), then the width of the one buffer.
        let layout = [1, 3, 0, offset, 0, 0, 1, 6].map(|value| (value, 4));
        channel(little, name, &[&opening[..], &layout].concat(), &properties)
    });
    [
        segment(0xAE, little, &channels, &raw[..600]),
        segment(0xA8, little, &[], &raw[600..]),
    ]
    .concat()
}

#[test]
fn tdms_is_read_as_daqmx_logs_it_and_interleaved_in_either_byte_order() {
    let big = |value: u64, bytes: usize| value.to_be_bytes()[8 - bytes..].to_vec();
    let [drive, fan] = signal();
    let raw: Vec<u8> = (0..128)
        .flat_map(|row| {
            [
                &drive[row].to_be_bytes()[..],
                &f64::from(fan[row]).to_be_bytes(),
            ]
            .concat()
        })
        .collect();
    let rate = [("wf_increment", json!(1.0 / 25_600.0))];
    let channels = [("drive", 9), ("fan", 10)]
        .map(|(name, kind)| channel(big, name, &[(20, 4), (kind, 4), (1, 4), (32, 8)], &rate));
    let as_before = [channel(big, "fan", &[(0, 4)], &[])];
    let interleaved = [
        segment(0x6E, big, &channels, &raw[..768]),
        segment(0x6A, big, &as_before, &raw[768..]),
    ];
    for file in [daqmx_log(), interleaved.concat()] {
        let recording = parse(file).unwrap();
        assert_eq!(samples(&recording), signal());
        assert_eq!(recording.rate_hz, Some(25_600.0));
    }
}

#[test]
fn a_tdms_scale_counts_on_a_group_and_in_a_later_segment() {
    let [drive, _] = signal();
    let raw: Vec<u8> = (drive.iter())
        .flat_map(|sample| (sample * 4.0).to_le_bytes())
        .collect();
    let scale = [
        ("NI_Scale[0]_Scale_Type", json!("Linear")),
        ("NI_Scale[0]_Linear_Slope", json!(0.25)),
        ("NI_Scale[0]_Linear_Y_Intercept", json!(0)),
    ];
    let own = channel(
        little,
        "drive",
        &[(20, 4), (9, 4), (1, 4), (drive.len() as u64, 8)],
        &[],
    );
    let later = channel(little, "drive", &[(0xFFFF_FFFF, 4)], &scale);
    let group = [
        &little(6, 4),
        &b"/'Log'"[..],
        &later[4 + "/'Log'/'drive'".len()..],
    ]
    .concat();
    for scaled in [later, group] {
        let file = [
            segment(0x0E, little, std::slice::from_ref(&own), &raw),
            segment(0x02, little, &[scaled], &[]),
        ];
        assert_eq!(
            samples(&parse(file.concat()).unwrap()),
            std::slice::from_ref(&drive)
        );
    }
}
