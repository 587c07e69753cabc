//! One signal as instruments export it and as programs print it.

use super::*;
use crate::vocabulary::unit::Unit;

const RATE: Option<f64> = Some(25_600.0);

fn time_s(row: usize) -> f64 {
    row as f64 / 25_600.0
}

/// A LabVIEW file of two segments. `row` lays out a time and the two samples.
fn lvm(
    x_columns: &str,
    names: &str,
    units: &str,
    second_start_s: f64,
    row: fn(f64, f32, f32) -> String,
) -> String {
    let header = |start_s: f64| {
        format!(
            "\t\nChannels\t2\t\t\nSamples\t64\t64\t\nDate\t2024/03/25\t2024/03/25\t\nTime\t14:05:09.25\t14:05:09.25\t\n\
             Y_Unit_Label\t{units}\t\nX_Dimension\tTime\tTime\t\nX0\t{start_s:E}\t{start_s:E}\t\n\
             Delta_X\t3.906250E-5\t3.906250E-5\t\n***End_of_Header***\t\t\t\nX_Value\t{names}\tComment\n"
        )
    };
    let rows = lines(|index, a, b| {
        let opening = if index % 64 == 0 {
            header(second_start_s * (index / 64) as f64)
        } else {
            String::new()
        };
        format!(
            "{opening}{}{}\n",
            row(time_s(index), a, b),
            if index == 0 { "\t7 bar" } else { "" }
        )
    });
    format!(
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nMulti_Headings\tYes\nX_Columns\t{x_columns}\n\
         ***End_of_Header***\t\n***Start_Special***\n1\t2\t3\n***End_Special***\n{rows}"
    )
}

fn untimed_lvm(second_start_s: f64) -> String {
    lvm("No", "drive\tfan", "g\tg", second_start_s, |_, a, b| {
        format!("\t{a}\t{b}")
    })
}

/// Each with the rate that it gives.
pub(super) fn layouts() -> Vec<(&'static str, String, Option<f64>)> {
    let timed = lvm("One", "drive\tfan", "g\tg", time_s(64), |t, a, b| {
        format!("{t:.6}\t{a:.6}\t{b:.6}")
    });
    let arrival = |row: usize| format!("14:05:09.{:03}", row / 100 * 4);
    let margin = |row: usize| {
        [
            "Record Length,128",
            "Sample Interval,3.90625e-05",
            "Source,CH1",
        ]
        .get(row)
        .copied()
        .unwrap_or(",")
    };
    let footer: String = (1..40)
        .map(|number| format!("Tag{number}:\t{number}\t0.5\n"))
        .collect();
    let [drive, fan] = signal().map(|samples| {
        samples
            .iter()
            .map(f32::to_string)
            .collect::<Vec<_>>()
            .join(",")
    });
    vec![
        ("LabVIEW", timed.clone(), RATE),
        ("LabVIEW with commas", timed.replace('\t', ",").replace('\n', "\r\n"), RATE),
        ("LabVIEW with decimal commas", timed.replace('.', ","), RATE),
        ("LabVIEW without times", untimed_lvm(time_s(64)), RATE),
        ("LabVIEW with a time for each", lvm("Multi", "drive\tX_Value\tfan", "g\t\tg", 0.0, |t, a, b| format!("{t:.6}\t{a}\t{t:.6}\t{b}")), RATE),
        ("recorder", "\"TraceName\",\"drive\",\"fan\"\n\"BlockSize\",128,128\n\"VUnit\",\"g\",\"g\"\n\"HResolution\",3.90625E-02,3.90625E-02\n\"HOffset\",0,0\n\"HUnit\",\"ms\",\"ms\"\n".to_owned() + &lines(|_, a, b| format!(",{a},{b}\n")), RATE),
        ("oscilloscope", "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1e-3,3.90625e-05,\n".to_owned() + &lines(|row, a, b| format!("{row},{a},{b},\n")), RATE),
        ("oscilloscope with a margin", lines(|row, a, b| format!("{},,{},{a},{b},\n", margin(row), time_s(row) - 0.001)), RATE),
        ("analyser", "X-Axis unit:\tms\nAmplitudeUnit:\tg\n".to_owned() + &lines(|row, a, b| format!("{}\t{:e}\t{a:e}\t{b:e}\n", row + 1, time_s(row) * 1e3)) + &footer, RATE),
        ("serial monitor", format!("{0} -> 25,0.5,1\n{0} -> Sensor found!\n{0} -> drive,fan\n", arrival(0)) + &lines(|row, a, b| format!("{} -> {a},{b}\n", arrival(row))) + "14:05:09.004 -> 0.", None),
        ("terminal", lines(|row, a, b| format!("[2024-03-25 {}] ch 1: {a}  ch 2: {b}\r\n", arrival(row))), None),
        ("plotter", lines(|_, a, b| format!("X:{a},Y:{b},temp:41.5\n")), None),
        ("plotter with decimal commas", lines(|_, a, b| format!("x={a:.6} y={b:.6} g\n").replace('.', ",")), None),
        ("tuples", lines(|_, a, b| format!("(np.float64({a}), np.float64({b}))\n")), None),
        ("lists", lines(|_, a, b| format!("[{a:9} {b:9}]\n")), None),
        ("rows", format!("# fs = 25600\ndrive,{drive}\nfan,{fan}\n"), RATE),
        ("clock in milliseconds", "hour,minute,second,ms,a,b\n".to_owned() + &lines(|row, a, b| format!("14,5,{},{},{a},{b}\n", 9 + (row + 950) / 1000, (row + 950) % 1000)), Some(1000.0)),
        ("unnamed clock", lines(|row, a, b| format!("2024 3 25 14 5 9 {} {a} {b}\n", 2 * row)), Some(500.0)),
        ("clock in seconds", lines(|_, a, b| format!("14,5,9,{a},{b}\n")), None),
        ("JSON lines", lines(|row, a, b| format!("{{\"t\": {}, \"id\": \"p7\", \"acc\": [{a}, {b}]}}\n", time_s(row))), RATE),
        ("JSON rows", format!("{{\"fs\": 25600, \"columns\": [\"a\", \"b\"], \"data\": [{}]}}", lines(|_, a, b| format!("[{a},{b}],")).trim_end_matches(',')), RATE),
    ]
}

#[test]
fn every_layout_gives_the_same_samples() {
    for (case, text, rate_hz) in layouts() {
        let recording = parse(text).unwrap_or_else(|reason| panic!("{case}: {reason}"));
        assert_eq!(samples(&recording), signal(), "{case}");
        assert_eq!(recording.rate_hz, rate_hz, "{case}");
        if case.starts_with("LabVIEW") || case == "recorder" {
            assert_eq!(
                (names(&recording), recording.channels[1].unit),
                (vec!["drive", "fan"], Some(Unit::G)),
                "{case}"
            );
            assert_eq!(recording.warnings, [""; 0], "{case}");
        }
    }
}

#[test]
fn labview_segments_that_do_not_join_up_are_refused_at_their_line() {
    assert_says(
        parse(untimed_lvm(60.0)).unwrap_err(),
        &["line 92: ", "several recordings"],
    );
    let spectrum = untimed_lvm(0.0).replace("X_Dimension\tTime", "X_Dimension\tFrequency");
    assert_says(parse(spectrum).unwrap_err(), &["a spectrum"]);
}

#[test]
fn a_signal_is_read_from_one_line_or_wrapped_over_many() {
    let signal = ringing(40_003, 1);
    let wrapped = |width: usize, separator: &str| -> String {
        let line = |samples: &[f32]| {
            samples
                .iter()
                .map(f32::to_string)
                .collect::<Vec<_>>()
                .join(separator)
                + "\n"
        };
        signal.chunks(width).map(line).collect()
    };
    for (case, text) in [
        ("one line", wrapped(usize::MAX, ",")),
        ("a JSON list", format!("[{}]", wrapped(usize::MAX, ", "))),
        ("counted", format!("Samples: 40003\n{}", wrapped(2, " "))),
        (
            "counted long lines",
            format!("Samples: 40003\n{}", wrapped(1024, ";")),
        ),
        ("not counted", wrapped(6, "\t")),
        ("pandas", format!("0\n{}", wrapped(1, ""))),
    ] {
        let recording = parse(text).unwrap_or_else(|reason| panic!("{case}: {reason}"));
        assert!(samples(&recording) == [signal.clone()], "{case}");
    }
    assert_says(
        parse(wrapped(1024, ",")).unwrap_err(),
        &["line 17", "one sample a row"],
    );
    // Sensors on one machine share much of their signal, and stay channels.
    let own = [2, 3, 4, 5].map(|seed| ringing(2000, seed));
    let row = |row: usize| {
        own.iter()
            .map(|own| format!("{} ", signal[row] + 0.3 * own[row]))
            .collect::<String>()
            + "\n"
    };
    assert_eq!(
        parse((0..2000).map(row).collect::<String>())
            .unwrap()
            .channels
            .len(),
        4
    );
}

#[test]
fn channels_that_are_alike_at_one_distance_are_not_unwrapped() {
    // Two pairs of sensors, each of which hears its partner now and one sample later.
    let [one, other] = [1, 2].map(|seed| ringing(4097, seed));
    let row = |row: usize| {
        format!(
            "{} {} {} {}\n",
            one[row],
            other[row],
            one[row] + one[row + 1],
            other[row] + other[row + 1]
        )
    };
    assert_eq!(
        parse((0..4096).map(row).collect::<String>())
            .unwrap()
            .channels
            .len(),
        4
    );
}

#[test]
fn a_route_analyser_s_printout_runs_down_its_pairs_of_columns() {
    let mut signal = ringing(2048, 1);
    signal[700] = 5.9e-5;
    let pair = |index: usize| {
        format!(
            "{:9.1} {:>12}",
            index as f64 / 7.68,
            format!("{:e}", signal[index]).replace("e-5", "-5")
        )
    };
    let row = |row: usize| {
        [0, 512, 1024, 1536]
            .map(|first| pair(first + row))
            .join(" ")
            + "\n"
    };
    let head = format!(
        "Amplitude: Acceleration in G-s\n\n{}\n---------\n",
        " Time (mS) Amplitude".repeat(4)
    );
    let text = head + &(0..512).map(row).collect::<String>();
    let recording = parse(&text).unwrap();
    assert_eq!(samples(&recording), [signal.clone()]);
    assert_eq!(
        (recording.rate_hz, recording.channels[0].unit),
        (Some(7680.0), "g".parse().ok())
    );
    assert_says(
        parse(text.repeat(2)).unwrap_err(),
        &["line 521", "several recordings"],
    );
}
