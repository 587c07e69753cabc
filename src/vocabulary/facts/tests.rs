use super::*;

fn read(text: &str) -> Facts {
    let mut facts = Facts::default();
    text.lines().for_each(|line| facts.take_line(line));
    facts
}

fn settled(text: &str) -> (Option<f64>, Option<f64>, String) {
    let mut warnings = Vec::new();
    let (rate_hz, rpm) = read(text).settle(&mut warnings);
    (rate_hz, rpm, warnings.join("\n"))
}

#[test]
fn a_rate_is_read_however_it_is_written() {
    for text in [
        "Sample rate: 25600 Hz",
        "\"Sampling frequency [kHz]\";\"25,6\"",
        "# rig 3, fs=25600,gain=2",
        "Sample Rate,25600,25600,",
        "Sample rate: 25,600 Hz",
        "Abtastrate: 25.600",
        "Sample rate (1/s): 25 600",
        "25.6 kS/s, 24 bit",
        "sample_rate_kHz = 25.6",
        "Delta_X\t3.90625E-5",
        "dt = 39.0625 us",
        "X-Axis delta:\t0.0390625\nX-Axis unit:\tms",
        "FS: 2000 mg\nODR: 25600 Hz\nFilter: 6400 Hz\nMax sample rate: 51200 Hz",
    ] {
        assert_eq!(
            settled(text),
            (Some(25_600.0), None, String::new()),
            "{text}"
        );
    }
    assert!(read("offs: 9000\nSpeed: 80\nRange: 16 g\nMains 50 Hz").is_empty());
}

#[test]
fn a_speed_is_read_however_it_is_written() {
    for text in [
        "RPM: 3 000",
        "Speed: 3\u{202f}000\u{a0}rpm",
        "rpm\t3'000.0",
        "Speed: 3,000 rpm",
        "Drehzahl [1/min];3.000",
        "Drehzahl: 3000 1/min",
        "Speed,3000,rpm",
        "Shaft speed: 50 Hz",
        "# 3000 rpm 12800 Hz",
        "fs 12800 rpm 3000",
        "pump 7 @ 3000rpm, 6205",
        "Max speed: 6000 rpm\nrpm_mean=3000",
    ] {
        let (_, rpm, warnings) = settled(text);
        assert_eq!((rpm, warnings.as_str()), (Some(3000.0), ""), "{text}");
    }
}

#[test]
fn rivals_are_settled_by_rule_and_named() {
    for text in [
        "Rated speed: 3600 rpm\nMeasured speed: 3000 rpm",
        "Speed: 3000 rpm\nSpeed set point: 3600 rpm",
        "3600 rpm (rated), 3000 rpm",
    ] {
        let (_, rpm, warnings) = settled(text);
        assert_eq!(rpm, Some(3000.0), "{text}");
        assert!(warnings.contains("not 3600 rpm"), "{warnings}");
    }
    assert_eq!(settled("FS: 2000\nODR: 12800").0, Some(12_800.0));
}

#[test]
fn what_is_unclear_or_impossible_is_asked_for() {
    for (text, parts) in [
        (
            "Motor: 1480 rpm\nPump: 2960 rpm",
            ["1480 rpm", "2960 rpm", "--rpm"],
        ),
        ("Speed: 12,500 rpm", ["12.5 rpm", "12500 rpm", "--rpm"]),
        ("rpm: 3", ["3 rpm", "rpm: 3", "--rpm"]),
        ("fs=12800\nFs=25600", ["12800 Hz", "25600 Hz", "--fs"]),
        ("Sample rate: 25.6", ["25.6 Hz", "Sample rate", "--fs"]),
        (
            "Sample rate: 1100000000 Hz",
            ["1100000000 Hz", "credible", "--fs"],
        ),
    ] {
        let (rate_hz, rpm, warnings) = settled(text);
        assert_eq!((rate_hz, rpm), (None, None), "{text}");
        assert!(
            parts.iter().all(|part| warnings.contains(part)),
            "{warnings}"
        );
    }
}

#[test]
fn texts_give_the_unit_and_the_start() {
    let facts = read("Unit: m/s²\nDate\t2024/03/25\nTime\t00:00:09\nSamples: 8192");
    assert_eq!(
        (facts.unit.as_deref(), facts.count),
        (Some("m/s²"), Some(8192))
    );
    assert_eq!(facts.start.unwrap().unix_s(None), Some(1_711_324_809.0));
}
