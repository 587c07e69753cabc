//! One signal in the many ways that text is saved.

use super::*;
use crate::vocabulary::unit::Unit;

const RATE_HZ: f64 = 25_600.0;

fn time_s(row: usize) -> f64 {
    row as f64 / RATE_HZ
}

fn csv() -> String {
    String::from_utf8(fixture("signal.csv")).unwrap()
}

fn body() -> String {
    csv().split_once('\n').unwrap().1.to_owned()
}

#[track_caller]
fn assert_reads(case: &str, bytes: impl AsRef<[u8]>, rate_hz: Option<f64>) -> Recording {
    let recording = parse(bytes).unwrap_or_else(|reason| panic!("{case}: {reason}"));
    assert_eq!(samples(&recording), signal(), "{case}");
    assert_eq!(recording.rate_hz, rate_hz, "{case}");
    recording
}

#[test]
fn separators_marks_quotes_and_line_ends_change_nothing() {
    let each_line = |change: fn(&str) -> String| csv().lines().map(change).collect::<String>();
    for (case, text) in [
        ("tabs", csv().replace(',', "\t")),
        ("semicolons", csv().replace(',', ";")),
        ("bars", csv().replace(',', " | ")),
        ("spaces", csv().replace(',', "   ")),
        ("padding", csv().replace(',', ", ")),
        ("decimal commas", csv().replace(',', ";").replace('.', ",")),
        (
            "decimal commas and spaces",
            csv().replace(',', " ").replace('.', ","),
        ),
        (
            "quotes",
            each_line(|line| format!("\"{}\"\n", line.replace(',', "\",\""))),
        ),
        (
            "quoted decimal commas",
            each_line(|line| format!("\"{}\"\n", line.replace(',', "\",\"").replace('.', ","))),
        ),
        (
            "trailing separators",
            csv().replace('\n', ",\n") + ",,,\n,,,\n",
        ),
        ("CR LF", csv().replace('\n', "\r\n")),
        ("CR", csv().replace('\n', "\r")),
        ("empty rows", csv().replace('\n', "\n \n")),
        ("no last line end", csv().trim_end().to_owned()),
        (
            "comments",
            csv().replace("0.0025000000", "# gain checked, 2\n0.0025000000"),
        ),
        (
            "titles",
            format!("Pump 7, line 2\n\n128\nExported,2024-03-25,by 3\n{}", csv()),
        ),
        ("rule", csv().replace("fan_g\n", "fan_g\n-,-,-\n")),
        (
            "separator line",
            format!("sep=;\n{}", csv().replace(',', ";")),
        ),
        ("typographic minus", csv().replace('-', "−")),
        (
            "notes",
            each_line(|line| format!("{line},\"say \"\"a, b\"\"\nto 2\"\n")),
        ),
    ] {
        let recording = assert_reads(case, text, Some(RATE_HZ));
        assert_eq!(recording.channels[1].name, "fan_g", "{case}");
        assert!(
            recording.warnings.is_empty(),
            "{case}: {:?}",
            recording.warnings
        );
    }
}

#[test]
fn encodings_change_nothing() {
    let text = format!("Zeit,Lüfter [m/s²],Motor\n{}", body());
    let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| -> Vec<u8> {
        format!("{mark}{text}")
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    for (case, bytes) in [
        ("UTF-8 with a mark", format!("\u{feff}{text}").into_bytes()),
        ("UTF-16LE", utf16(u16::to_le_bytes, "\u{feff}")),
        ("UTF-16BE", utf16(u16::to_be_bytes, "\u{feff}")),
        ("UTF-16 without a mark", utf16(u16::to_le_bytes, "")),
        (
            "Windows-1252",
            encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
        ),
    ] {
        let first = assert_reads(case, bytes, Some(RATE_HZ)).channels.remove(0);
        assert_eq!(
            (first.name.as_str(), first.unit),
            ("Lüfter", Some(Unit::MetresPerSecondSquared)),
            "{case}"
        );
    }
}

#[test]
fn only_names_in_another_script_s_code_page_get_a_warning() {
    use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};
    for (encoding, name, is_garbled) in [
        (WINDOWS_1251, "Насос", true),
        (GBK, "风机", true),
        (SHIFT_JIS, "ポンプ", true),
        (EUC_KR, "펌프", true),
        (UTF_8, "Насос", false),
        (WINDOWS_1252, "Vibração säätö", false),
    ] {
        let text = format!("{name}\n\ntime,{name},Motor\n{}", body());
        let warnings = assert_reads(name, encoding.encode(&text).0, Some(RATE_HZ)).warnings;
        assert_eq!(warnings.len(), usize::from(is_garbled), "{name}");
        for warning in warnings {
            assert_says(warning, &["line 3", "save the file as UTF-8"]);
        }
    }
}

#[test]
fn excel_s_note_of_the_separator_names_no_channel() {
    let column = lines(|_, drive, _| format!("{drive}\n"));
    let [noted, plain] = [format!("sep=,\n{column}"), column].map(|text| parse(text).unwrap());
    assert_eq!(names(&noted), names(&plain));
    assert_eq!(samples(&noted), samples(&plain));
}

#[test]
fn time_and_index_columns_are_never_channels() {
    let rate = Some(RATE_HZ);
    let in_ms = lines(|row, a, b| format!("{},{a},{b}\n", time_s(row) * 1e3));
    let counted = lines(|row, a, b| format!("{row},{a},{b}\n"));
    let past_midnight = |row: usize| {
        let start = jiff::civil::date(2024, 3, 25).at(23, 59, 59, 999_000_000);
        start + jiff::SignedDuration::from_secs_f64(time_s(row))
    };
    for (case, text, rate_hz) in [
        ("no header", body(), rate),
        ("milliseconds", format!("Time (ms),a,b\n{in_ms}"), rate),
        (
            "unit row",
            format!("Clock,Sensors,\nTime,a,b\nms,g,g\n{in_ms}"),
            rate,
        ),
        ("no unit", format!("Time,a,b\n{in_ms}"), None),
        (
            "last column",
            lines(|row, a, b| format!("{a} {b} {:e}\n", time_s(row))),
            rate,
        ),
        ("index", counted.clone(), None),
        ("pandas index", format!(",0,1\n{counted}"), None),
        (
            "pandas names",
            "0,1\n".to_owned() + &lines(|_, a, b| format!("{a},{b}\n")),
            None,
        ),
        (
            "index and time",
            lines(|row, a, b| format!("{row},{},{a},{b}\n", time_s(row))),
            rate,
        ),
        (
            "Unix time",
            lines(|row, a, b| format!("{:.3},{a},{b}\n", 1.7e12 + time_s(row) * 1e3)),
            rate,
        ),
        (
            "date-time",
            lines(|row, a, b| format!("{}Z,{a},{b}\n", past_midnight(row))),
            rate,
        ),
        (
            "date and time",
            lines(|row, a, b| {
                format!(
                    "{} {a} {b}\n",
                    past_midnight(row).strftime("%d/%m/%Y %T%.6f")
                )
            }),
            rate,
        ),
        (
            "spread clock",
            lines(|row, a, b| format!("9;39;39;{:.0};{a};{b}\n", time_s(row) * 1e6)),
            rate,
        ),
    ] {
        assert_reads(case, text, rate_hz);
    }
}

#[test]
fn a_logger_states_its_settings_in_the_preamble_or_in_columns() {
    let preamble =
        "Sample rate;25,6 kHz\nSpeed;1480 rpm\nUnit;g\nStart time;25.03.2024 14:05:09\n\n";
    let text = preamble.to_owned() + &lines(|_, a, b| format!("{a};{b}\n"));
    let recording = assert_reads("preamble", text, Some(RATE_HZ));
    assert_eq!(
        (recording.rpm, recording.start_unix_s()),
        (Some(1480.0), Some(1_711_375_509.0))
    );
    assert_eq!(
        (
            recording.channels[0].name.as_str(),
            recording.channels[0].unit
        ),
        ("channel 1", Some(Unit::G))
    );

    let text = "a,RPM,Temperature,b\n".to_owned()
        + &lines(|row, a, b| format!("{a},{},41.5,{b}\n", 1479 + 2 * (row % 2)));
    assert_eq!(assert_reads("columns", text, None).rpm, Some(1480.0));
}

#[test]
fn a_comma_between_integers_is_settled_by_the_digits_or_asked_about() {
    let one_column = lines(|_, a, _| format!("{a:.6}\n").replace('.', ","));
    assert_eq!(samples(&parse(&one_column).unwrap()), signal()[..1]);
    let counts =
        |offset: f32| lines(|_, a, b| format!("{},{}\n", a * 64.0 + offset, b * 64.0 + offset));
    for offset in [0.0, 512.0] {
        assert_eq!(parse(counts(offset)).unwrap().channels.len(), 2);
    }
    let both_jobs = lines(|_, a, b| format!("{a:.3},{b:.3}\n").replace('.', ","));
    assert_says(
        parse(both_jobs).unwrap_err(),
        &["decimal mark or a separator"],
    );
}

#[test]
fn a_single_column_may_have_a_title_and_a_date() {
    let column = lines(|_, a, _| format!("{a}\n"));
    let recording = parse(format!(
        "Pump 7\n2024-03-25 14:05\nMotor, drive end (g)\n{column}"
    ))
    .unwrap();
    assert_eq!(samples(&recording), signal()[..1]);
    assert_eq!(recording.channels[0].name, "Motor, drive end");
    assert_eq!(
        samples(&parse(format!("2024-03-25\n{column}")).unwrap()),
        signal()[..1]
    );
    let gap_first = parse(format!("accel\nn/a\n{column}")).unwrap();
    assert_says(&gap_first.warnings[0], &["1 of 129", "line 2"]);
}

#[test]
fn a_slow_wave_is_not_taken_for_time() {
    let text: String = (0..5000)
        .map(|row| format!("{:.6},0\n", (f64::from(row) / 500.0).sin()))
        .collect();
    let recording = parse(text).unwrap();
    assert_eq!((recording.channels.len(), recording.rate_hz), (2, None));
}

#[test]
fn a_file_of_many_windows_keeps_every_sample_and_counts_its_lines() {
    let sample = |row: usize| (row * row % 2001) as f32 / 8.0 - 125.0;
    let rows = 80_000;
    let line = |row| match row {
        70_000 => format!("{:.7};{:.3};inf\r\n", time_s(row), sample(row)),
        _ => format!("{:.7};{:.3};1.5\r\n", time_s(row), sample(row)),
    };
    let text: String = (0..rows).map(line).collect();
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.into_bytes(), utf16] {
        let recording = parse(bytes).unwrap();
        assert!(
            recording.channels[0]
                .samples
                .iter()
                .copied()
                .eq((0..rows).map(sample))
        );
        assert_says(
            recording.channels[1].defect.as_ref().unwrap(),
            &["line 70001"],
        );
        assert_eq!(recording.rate_hz, Some(RATE_HZ));
    }
}
