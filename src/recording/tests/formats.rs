//! One signal in every format.

use super::*;
use crate::vocabulary::unit::Unit;
use crate::waveforms::format::read;

#[test]
fn every_format_gives_the_same_samples_and_what_it_states() {
    let (rate, g) = (Some(25_600.0), Some(Unit::G));
    let expected = [
        ("binary.uff", rate, g, "drive"),
        ("chunked.h5", rate, g, "drive"),
        ("compressed.npz", rate, g, "drive"),
        ("octave.mat", rate, g, "drive"),
        ("payload.json", rate, g, "drive"),
        ("records.h5", rate, g, "drive"),
        ("records.npy", rate, g, "drive"),
        ("rf64.wav", rate, None, "channel 1"),
        ("samples.xlsx", rate, g, "drive"),
        ("segments.tdms", rate, g, "drive"),
        ("v4.mat", rate, g, "drive"),
        ("v73.mat", rate, g, "acc 1"),
        ("channels-in-rows.npy", None, None, "channel 1"),
        ("cwru-layout.mat", None, None, "X007_DE_time"),
        ("float32.npy", None, None, "channel 1"),
        ("float32.wav", rate, None, "channel 1"),
        ("float64.wav", rate, None, "channel 1"),
        ("int16.wav", rate, None, "channel 1"),
        ("int24.wav", rate, None, "channel 1"),
        ("int32.wav", rate, None, "channel 1"),
        ("matrix.mat", rate, None, "data 1"),
        ("savetxt.txt", rate, None, "drive"),
        ("signal.csv", rate, g, "drive_g"),
        ("struct-compressed.mat", rate, g, "drive"),
        ("text.uff", rate, g, "drive"),
        ("timed-big-endian-fortran.npy", rate, None, "channel 1"),
        ("uneven.uff", rate, g, "drive"),
    ];
    for (name, rate_hz, unit, channel) in expected {
        let recording = read(fixtures().join(name)).unwrap();
        assert_eq!(samples(&recording), signal(), "{name}");
        assert_eq!(
            samples(&parse(fixture(name)).unwrap()),
            signal(),
            "{name} through a pipe"
        );
        let first = &recording.channels[0];
        assert_eq!(
            (recording.rate_hz, first.unit, first.name.as_str()),
            (rate_hz, unit, channel),
            "{name}"
        );
        assert_eq!(
            recording.warnings.is_empty(),
            name != "cwru-layout.mat",
            "{name}"
        );
    }
}

#[test]
fn mat_files_state_the_speed() {
    assert_eq!(parse(fixture("cwru-layout.mat")).unwrap().rpm, Some(1800.0));
    let mfpt = parse(fixture("mfpt-layout.mat")).unwrap();
    assert_eq!((mfpt.rate_hz, mfpt.rpm), (Some(48_828.0), Some(1500.0)));
    assert_eq!(samples(&mfpt), signal()[..1]);
}

#[test]
fn a_big_endian_mat_file_is_read() {
    let [drive, _] = signal();
    let data: Vec<u8> = drive
        .iter()
        .flat_map(|sample| sample.to_be_bytes())
        .collect();
    let (bytes, rows) = (data.len() as u32, drive.len() as u32);
    // The matrix's tag, its flags (class single), its sides, its name in a packed tag, its data's tag.
    let words = [
        14,
        48 + bytes,
        6,
        8,
        7,
        0,
        5,
        8,
        rows,
        1,
        1 << 16 | 1,
        u32::from_be_bytes(*b"x\0\0\0"),
        7,
        bytes,
    ];
    let file = [
        &[b' '; 124][..],
        b"\x01\0MI",
        words.map(u32::to_be_bytes).as_flattened(),
        &data,
    ]
    .concat();
    assert_eq!(samples(&parse(file).unwrap()), [drive]);
}

/// A data set of the drive channel, with the header of `text.uff` but for two of its lines.
fn data_set_58(opening: &str, data_form: &str, values: &[u8]) -> Vec<u8> {
    let text = String::from_utf8(fixture("text.uff")).unwrap();
    let mut header: Vec<&str> = text.lines().take(13).collect();
    (header[1], header[8]) = (opening, data_form);
    [
        header.join("\r\n").as_bytes(),
        b"\r\n",
        values,
        b"    -1\r\n",
    ]
    .concat()
}

#[test]
fn uff_records_follow_the_formats_description() {
    let [drive, _] = signal();
    let touching =
        lines(|row, sample, _| format!("{sample:+.5E}{}", if row % 6 == 5 { "\n" } else { "" }));
    let big_endian: Vec<u8> = drive
        .iter()
        .flat_map(|sample| sample.to_be_bytes())
        .collect();
    let mixed_precision: Vec<u8> = (drive.iter().zip(0u8..))
        .flat_map(|(&sample, row)| {
            [
                &(f32::from(row) / 25_600.0).to_le_bytes()[..],
                &f64::from(sample).to_le_bytes(),
            ]
            .concat()
        })
        .collect();
    let even = "2 128 1 0.0 3.90625E-05 0.0";
    let units = b"    -1\n   164\n         1  SI\n    -1\n".as_slice();
    for file in [
        [
            units,
            &data_set_58(
                "    58",
                even,
                (touching.replace('E', "D") + "\n").as_bytes(),
            ),
        ]
        .concat(),
        data_set_58(
            "    58b     2     2          11         512",
            even,
            &big_endian,
        ),
        data_set_58(
            "    58b     1     2          11        1536",
            "4 128 0 0.0 0.0 0.0",
            &mixed_precision,
        ),
    ] {
        let recording = parse(file).unwrap();
        assert_eq!(samples(&recording), signal()[..1]);
        assert_eq!(
            (recording.rate_hz, recording.start_unix_s()),
            (Some(25_600.0), Some(1_711_375_509.0))
        );
    }
    let pairs = lines(|row, sample, _| format!("{:e} {sample:e}\n", row as f64 / 25.6));
    let in_ms = String::from_utf8(data_set_58(
        "    58",
        "4 128 0 0.0 0.0 0.0",
        pairs.as_bytes(),
    ))
    .unwrap();
    assert_eq!(
        parse(in_ms.replacen(" s  ", " ms ", 1)).unwrap().rate_hz,
        Some(25_600.0)
    );
    let spectrum = data_set_58("    58", "5 1 1 0.0 1.0 0.0", b" 1.0 2.0\n");
    assert_says(parse(spectrum).unwrap_err(), &["no time record"]);
}

#[test]
fn a_uff_tachometer_gives_the_speed_and_namesakes_are_told_apart() {
    let text = String::from_utf8(fixture("text.uff")).unwrap();
    let tacho = data_set_58(
        "    58",
        "2 4 1 0.0 1.0E-01 0.0",
        b" 0.0 1479.0 1481.0 1480.0\n",
    );
    let tacho = String::from_utf8(tacho)
        .unwrap()
        .replacen("drive", "Tacho", 1)
        .replacen(" g  ", " rpm", 1);
    let mut records: Vec<String> = text.lines().map(str::to_owned).collect();
    let titles: Vec<usize> = (0..records.len())
        .filter(|&line| ["drive", "fan"].contains(&records[line].trim()))
        .collect();
    for (line, node) in titles.into_iter().zip(["DE", "NDE"]) {
        records[line] = "Time Response".to_owned();
        records[line + 5].replace_range(31..41, &format!("{node:>10}"));
    }
    let recording = parse(format!(
        "    -1\n   156\n  1  2\n    -1\n{tacho}{}\n",
        records.join("\n")
    ))
    .unwrap();
    assert_eq!(samples(&recording), signal());
    assert_eq!(
        (recording.rate_hz, recording.rpm),
        (Some(25_600.0), Some(1480.0))
    );
    assert_eq!(recording.find_channel("NDE"), Ok(1));
}

/// A WAV file of the reference signal. Its samples have `bits` valid bits, `shift` bits up in
/// `bytes`, and its format chunk ends in `extension`.
fn wave(
    tag: u16,
    bytes: usize,
    bits: u16,
    shift: u16,
    extension: &[u8],
    stated_bytes: Option<u32>,
) -> Vec<u8> {
    let [drive, fan] = signal();
    let counts = (drive.iter().zip(&fan))
        .flat_map(|(a, b)| [a, b])
        .map(|&sample| (f64::from(sample) * 2f64.powi(i32::from(bits) - 1)) as i32);
    let data: Vec<u8> = counts
        .flat_map(|count| (count << shift).to_le_bytes()[..bytes].to_vec())
        .collect();
    let room = if tag == 1 { bits } else { 8 * bytes as u16 };
    let format = [
        [tag, 2, 25_600, 0, 0, 0, 2 * bytes as u16, room]
            .map(u16::to_le_bytes)
            .as_flattened(),
        extension,
    ]
    .concat();
    let size = stated_bytes.unwrap_or(data.len() as u32).to_le_bytes();
    [
        b"RIFF",
        &size[..],
        b"WAVEfmt ",
        &(format.len() as u32).to_le_bytes(),
        &format,
        b"data",
        &size,
        &data,
    ]
    .concat()
}

#[test]
fn wav_samples_of_any_depth_and_alignment_have_one_scale() {
    let extensible = |bits: u8| [&[22, 0, bits, 0, 0, 0, 0, 0, 1][..], &[0; 15]].concat();
    for (case, file) in [
        ("12 in 16", wave(1, 2, 12, 4, &[], None)),
        ("20 in 24", wave(1, 3, 20, 4, &[], None)),
        ("20 in 32", wave(0xFFFE, 4, 20, 12, &extensible(20), None)),
        ("24 in 32", wave(0xFFFE, 4, 24, 8, &extensible(24), None)),
        ("24 low in 32", wave(1, 4, 24, 0, &[], None)),
        ("long format", wave(1, 4, 32, 0, &[4, 0, 9, 9, 9, 9], None)),
        ("ffmpeg's pipe", wave(1, 2, 16, 0, &[], Some(u32::MAX))),
        ("SoX's pipe", wave(1, 2, 16, 0, &[], Some(0x7FFF_F000))),
        ("never closed", wave(1, 2, 16, 0, &[], Some(0))),
    ] {
        assert_eq!(samples(&parse(file).unwrap()), signal(), "{case}");
    }
}

#[test]
fn a_broadcast_wave_chunk_of_odd_size_gives_the_start() {
    let plain = fixture("int16.wav");
    let chunk = [
        b"bext",
        &603u32.to_le_bytes()[..],
        &[0; 320],
        b"2024-03-2514:05:09",
        &[0; 266],
    ]
    .concat();
    let recording = parse([&plain[..12], &chunk, &plain[12..]].concat()).unwrap();
    assert_eq!(samples(&recording), signal());
    assert_eq!(recording.start_unix_s(), Some(1_711_375_509.0));
}

#[test]
fn other_formats_get_advice() {
    assert_says(parse(b"PAR1rest").unwrap_err(), &["Parquet", "CSV"]);
    assert_says(
        parse((0..=255).collect::<Vec<u8>>()).unwrap_err(),
        &["not delimited text"],
    );
    let spectrum = "Frequency (Hz),g\n".to_owned() + &lines(|row, a, _| format!("{row}.5,{a}\n"));
    assert_says(
        parse(spectrum).unwrap_err(),
        &["a spectrum", "time waveform"],
    );
    assert_says(
        read("absent.csv").unwrap_err(),
        &["absent.csv: no such file"],
    );
}

#[test]
fn a_tachometer_and_a_speed_are_kept_beside_the_channels() {
    let rows = lines(|row, a, b| format!("{a},{},{b},{}\n", 5 * (row % 2), 1500 + row));
    let mut recording = parse(format!("drive,Tacho (V),fan,rpm\n{rows}")).unwrap();
    assert_eq!(
        recording.rpm_column().unwrap().values().last(),
        Some(1627.0)
    );
    let tacho = recording.take_tacho("tacho").unwrap();
    assert_eq!(tacho.unit.as_deref(), Some("V"));
    assert_eq!(tacho.values().take(3).collect::<Vec<_>>(), [0.0, 5.0, 0.0]);
    assert_eq!(recording.take_tacho("2").unwrap().name, "fan");
    assert_eq!(samples(&recording), signal()[..1]);
}
