//! Damaged and oversized files.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::plant::file::RigFile;
use crate::vocabulary::stamp::Stamp;

/// `signal.csv` with other text on one line.
fn with_line(number: usize, text: &str) -> String {
    let csv = String::from_utf8(fixture("signal.csv")).unwrap();
    let mut lines: Vec<&str> = csv.lines().collect();
    let time = lines[number - 1].split(',').next().unwrap();
    let text = text.replace("TIME", time);
    lines[number - 1] = &text;
    lines.join("\n") + "\n"
}

fn all_fixtures() -> Vec<(String, Vec<u8>)> {
    let names = fixtures()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut files: Vec<_> = names.map(|name| (name.clone(), fixture(&name))).collect();
    files.sort();
    files
}

/// The fixtures, and the layouts that our own tests write.
fn all_samples() -> Vec<(String, Vec<u8>)> {
    let layouts = super::exports::layouts()
        .into_iter()
        .map(|(name, text, _)| (name.to_owned(), text.into_bytes()));
    let daqmx = ("DAQmx".to_owned(), super::containers::daqmx_log());
    all_fixtures()
        .into_iter()
        .chain(layouts)
        .chain([daqmx])
        .collect()
}

#[test]
fn a_bad_cell_costs_only_its_own_channel() {
    for cell in ["inf", "1e999", "1e60", "ca. 0.5"] {
        for line in [2, 3, 60, 129] {
            let recording = parse(with_line(line, &format!("TIME,{cell},0.500000"))).unwrap();
            let [drive, fan] = &recording.channels[..] else {
                panic!("{cell} on line {line}: {recording:?}");
            };
            assert_says(
                drive.defect.as_ref().unwrap(),
                &[&format!("line {line}:"), "drive_g"],
            );
            assert_eq!(
                (
                    drive.samples.len(),
                    fan.samples.len(),
                    recording.warnings.len()
                ),
                (0, 128, 1)
            );
        }
    }
}

#[test]
fn a_channel_that_holds_nothing_keeps_its_number() {
    for cell in ["NaN", ""] {
        let recording =
            parse("a,b,c\n".to_owned() + &lines(|_, a, b| format!("{a},{cell},{b}\n"))).unwrap();
        let lengths: Vec<usize> = samples(&recording).iter().map(Vec::len).collect();
        assert_eq!(lengths, [128, 0, 128]);
    }
}

#[test]
fn damage_to_a_whole_row_names_the_line() {
    for (text, cause) in [
        ("TIME,inf,inf", "no channel is whole"),
        ("TIME,0.5", "2 fields"),
        ("TIME,0.5,0.5,0.5", "4 fields"),
        ("time_s,drive_g,fan_g", "stands among the rows"),
        ("\0\0\0\0\0\0", "half-written"),
    ] {
        assert_says(
            parse(with_line(60, text)).unwrap_err(),
            &["line 60: ", cause],
        );
    }
    for line in [2, 3, 4] {
        let reason = parse(with_line(line, "TIME,0.5")).unwrap_err();
        assert_says(reason, &[&format!("line {line}: "), "2 fields"]);
    }
    let footer = parse(with_line(129, "End of data")).unwrap();
    assert_says(&footer.warnings[0], &["line 129", "End of data"]);
}

#[test]
fn a_file_cut_anywhere_but_between_rows_or_variables_is_refused() {
    for (name, bytes) in all_fixtures() {
        for length in (bytes.len() / 2..bytes.len() - 16).step_by(7) {
            let Ok(recording) = parse(&bytes[..length]) else {
                continue;
            };
            // What is still read must be a true beginning of the signal.
            let at_boundary = bytes[length - 1..=length].contains(&b'\n')
                || [".mat", ".uff", ".tdms"]
                    .iter()
                    .any(|extension| name.ends_with(extension));
            assert!(at_boundary, "{name} cut to {length} bytes");
            let first = &recording.channels[0].samples;
            assert!(
                signal().iter().any(|whole| whole.starts_with(first)),
                "{name} cut to {length} bytes"
            );
        }
        let reason = parse(&bytes[..bytes.len() - 13]).unwrap_err();
        assert_says(format!("{name}: {reason}"), &["half-written"]);
    }
    assert_says(parse("").unwrap_err(), &["empty"]);
}

#[test]
fn every_format_keeps_to_the_limits() {
    for (name, bytes) in all_fixtures() {
        let reason = parse_within(&bytes, ReadOptions::default().max_samples(100)).unwrap_err();
        assert_says(
            format!("{name}: {reason}"),
            &["samples are more than the limit of 100"],
        );
        let reason = parse_within(&bytes, ReadOptions::default().max_channels(0)).unwrap_err();
        assert_says(
            format!("{name}: {reason}"),
            &["channels are more than the limit"],
        );
    }
}

#[test]
fn compressed_data_keep_to_the_limits() {
    use std::io::Write;
    let zeros = vec![0; 4 << 20];
    for name in ["x.npy", "xl/workbook.xml"] {
        let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
        let fastest = zip::write::SimpleFileOptions::default().compression_level(Some(1));
        archive.start_file(name, fastest).unwrap();
        archive.write_all(&zeros).unwrap();
        let file = archive.finish().unwrap().into_inner();
        let reason = parse_within(file, ReadOptions::default().max_samples(1000)).unwrap_err();
        assert_says(reason, &["unpacks to more than the limit"]);
    }
}

#[test]
fn a_header_that_claims_too_much_is_refused_at_once() {
    let swapped = |name: &str, old: &[u8], new: &[u8]| {
        let mut file = fixture(name);
        let at = memchr::memmem::find(&file, old).unwrap();
        file[at..at + new.len()].copy_from_slice(new);
        parse(file).unwrap_err()
    };
    for reason in [
        swapped("float32.npy", b"(128, 2), }", b"(99999999999, 2), }"),
        swapped("int16.wav", b"data", b"data\xF0\xFF\xFF\x3F"),
        swapped("text.uff", b"       128", b" 999999999"),
        swapped(
            "matrix.mat",
            b"IM\x0E\0\0\0",
            b"IM\x0E\0\0\0\xF0\xFF\xFF\x7F",
        ),
    ] {
        assert_says(reason, &["its header promises"]);
    }
}

/// Whatever is read must keep the promises of `Recording`.
fn assert_sound(bytes: &[u8]) {
    if let Ok(recording) = parse_within(bytes, ReadOptions::default().max_samples(1 << 16)) {
        let whole: Vec<_> = recording
            .channels
            .iter()
            .filter(|channel| channel.defect.is_none())
            .collect();
        assert!(
            whole
                .iter()
                .all(|channel| channel.samples.len() == whole[0].samples.len())
        );
        assert!(
            whole
                .iter()
                .flat_map(|channel| &channel.samples)
                .all(|sample| sample.is_finite())
        );
        assert!(!whole[0].samples.is_empty());
        assert!(
            [recording.rate_hz, recording.rpm]
                .into_iter()
                .flatten()
                .all(|value| value > 0.0 && value.is_finite())
        );
    }
    if let Ok(table) =
        crate::tables::table::Table::parse(input(&mut { bytes }), Path::new(""), Default::default())
    {
        for column in table
            .value_columns()
            .into_iter()
            .chain([table.time_column()])
        {
            assert!(
                table
                    .numbers(column)
                    .map_or(true, |numbers| numbers.len() == table.lines.len())
            );
        }
    }
}

const CELL: &str = r#"-?[0-9]{1,3}([.,][0-9]{1,3})?|[0-9]|1e308|NaN||time|\(s\)|g|é|"|#|fs=|x:|->|\(|rpm|axis|second|2024-01-0[0-9]|0[0-9]/01/2024|1[0-9]:00"#;

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn no_changed_byte_makes_a_reader_panic(
        (_, mut bytes) in select(all_samples()),
        changes in prop::collection::vec((any::<Index>(), select(vec![64, 400, 1100, usize::MAX]), prop_oneof![any::<u8>(), select(b"\0\x01\xFF\n 09-".to_vec())]), 1..5),
    ) {
        for (place, within, byte) in changes {
            let at = place.index(within.min(bytes.len()));
            bytes[at] = byte;
        }
        assert_sound(&bytes);
    }

    #[test]
    fn no_cut_or_splice_makes_a_reader_panic((_, mut bytes) in select(all_samples()), ends in any::<[Index; 2]>(), keep_tail in any::<bool>()) {
        let [one, other] = ends.map(|end| end.index(bytes.len()));
        bytes.drain(one.min(other)..if keep_tail { one.max(other) } else { bytes.len() });
        assert_sound(&bytes);
    }

    #[test]
    fn no_jumble_of_cells_makes_a_reader_panic(
        rows in prop::collection::vec(prop::collection::vec(CELL, 1..4), 0..8),
        separator in "[,;\t ]",
        ending in "\n?",
    ) {
        let lines: Vec<String> = rows.iter().map(|row| row.join(&separator)).collect();
        assert_sound((lines.join("\n") + &ending).as_bytes());
    }

    #[test]
    fn no_name_makes_the_date_parser_panic(name in "([0-9]{1,14}|2024|0[1-9]|[-_.:/ T+é]|Mar|PM|Z){0,12}") {
        if let Some((stamp, place)) = Stamp::find_in(&name) {
            prop_assert!(stamp.has_date() && name.get(place).is_some());
        }
        prop_assert!(Stamp::parse(name.as_bytes()).is_none_or(|stamp| stamp.has_date() || stamp.clock_s.is_some()));
    }

    #[test]
    fn no_rig_file_makes_its_parser_panic(text in r#"((rpm|format|bearing|unit|é|\[geometry\]|elements)( = (-?[0-9]|nan|"é"|"g"|\[))?\n){0,4}"#) {
        if let Ok(file) = RigFile::parse(&text) {
            prop_assert!(file.facts.rpm.is_none_or(|rpm| rpm > 0.0));
        }
    }
}
