use base64::Engine;

use super::*;
use crate::plant::file::RigFile;
use crate::plant::pattern::Names;
use crate::tables::messages::Messages;
use crate::tables::tail::Tail;

#[test]
fn messages_give_levels_or_samples_under_the_names_of_their_topic() {
    let mut messages = Messages::new(&RigFile::default(), &RigRequest::default());
    let topic = Names {
        machine: "P-1".into(),
        point: "DE".into(),
        ..Names::default()
    };
    let mut random = crate::model::Random::new(1);
    let samples: Vec<i16> = (0..512).map(|_| (100.0 * random.normal()) as i16).collect();
    let packed = base64::engine::general_purpose::STANDARD.encode(
        samples
            .iter()
            .flat_map(|one| one.to_le_bytes())
            .collect::<Vec<_>>(),
    );
    for (payload, names, expected) in [
        (
            r#"{"time": 1738544400, "velocity_mm_s": 2, "battery": 3, "rpm": 1480}"#.to_owned(),
            &topic,
            Ok("P-1/DE 1: 2 mm/s at 1480"),
        ),
        (
            r#"[{"asset": "X", "rms_g": 1}, {"time": "2025-02-03T10:00:00+09:00", "rms_g": 2}]"#
                .to_owned(),
            &topic,
            Ok("P-1/DE 0: 1 g; P-1/DE 1: 2 g"),
        ),
        (
            r#"{"machine": "F-7", "point": "A", "temperature": 40}"#.to_owned(),
            &Names::default(),
            Ok("F-7/A 0: 40 temperature"),
        ),
        (
            format!(
                r#"{{"time": 1738544400, "rate_hz": 8000, "rpm": 900, "samples": {samples:?}}}"#
            ),
            &topic,
            Ok("P-1/DE 1: 512 samples at 900"),
        ),
        (
            format!(r#"{{"encoding": "int16", "samples": "{packed}"}}"#),
            &topic,
            Ok("P-1/DE 0: 512 samples"),
        ),
        (
            format!(r#"{{"samples": "{packed}"}}"#),
            &topic,
            Err("need an `encoding`"),
        ),
        (
            r#"{"time": "2099-01-01T00:00:00Z", "rms_g": 1}"#.to_owned(),
            &topic,
            Err("future"),
        ),
        (
            r#"{"time": "noon", "rms_g": 1}"#.to_owned(),
            &topic,
            Err("time"),
        ),
        (
            r#"{"time": 12, "rms_g": 1}"#.to_owned(),
            &topic,
            Err("time"),
        ),
        (
            r#"{"battery": 3}"#.to_owned(),
            &topic,
            Err("no known level"),
        ),
        (r#"{"rms_g": 1"#.to_owned(), &topic, Err("not valid")),
    ] {
        let found = messages
            .read(payload.as_bytes(), names, START_S)
            .map(|all| all.iter().map(in_words).collect::<Vec<_>>().join("; "));
        match expected {
            Ok(expected) => assert_eq!(found.as_deref(), Ok(expected)),
            Err(words) => assert!(
                found.as_ref().is_err_and(|cause| cause.contains(words)),
                "{payload}: {found:?}"
            ),
        }
    }
}

#[test]
fn a_table_that_grows_gives_each_reading_once() {
    let folder = folder_of(&[]);
    let (mut tail, mut text) = (
        Tail::new(&folder.path().join("a.csv")),
        "time (h),rms (g)\n".to_owned(),
    );
    for (rows, expected) in [("0,0.5\n1,2\n", 2), ("", 0), ("3,3\n", 1), ("2,4\n", 4)] {
        text += rows;
        std::fs::write(folder.path().join("a.csv"), &text).unwrap();
        let mut count = 0;
        tail.poll(None, &RigRequest::default(), &mut |readings| {
            count += readings.len()
        })
        .unwrap();
        assert_eq!(count, expected, "{text}");
    }
}
