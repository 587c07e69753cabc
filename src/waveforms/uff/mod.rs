//! Universal files: each time record (data set 58, or 58b in binary) is a series.

mod lines;
mod record;

use std::io::BufRead;

use lines::Lines;
use record::Header;

use super::array::check_claim;
use super::options::ReadOptions;
use super::variables::{Variables, child};
use crate::plant::recording::Recording;
use crate::vocabulary::error::Flaw;

/// A universal file opens with `-1` in columns 5 and 6, then the number of a data set. A column of
/// whole numbers may open in the same way, but it goes on with nothing else.
pub(super) fn has_header(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(head);
    let mut lines =
        (text.trim_start_matches('\u{feff}').lines()).filter(|line| !line.trim().is_empty());
    let (Some(first), Some(second)) = (lines.next(), lines.next()) else {
        return false;
    };
    let number = second.split_whitespace().next().unwrap_or_default();
    first.trim() == "-1"
        && first.starts_with(' ')
        && number.trim_end_matches(['b', 'B']).parse::<u16>().is_ok()
        && lines
            .any(|line| line.contains(char::is_alphabetic) || line.split_whitespace().count() > 1)
}

pub(super) fn read(
    input: &mut dyn BufRead,
    file_bytes: u64,
    options: &ReadOptions,
) -> Result<Recording, Flaw> {
    let mut lines = Lines {
        input,
        number: 0,
        text: Vec::new(),
    };
    let mut found = Variables::new(options);
    let (mut headers, mut values, mut other_functions) = (Vec::new(), Vec::new(), 0);
    while let Some(kind) = lines.next_data_set()? {
        if matches!(kind.first().map(String::as_str), Some("58" | "58b")) {
            let header = Header::read(&mut lines, &kind)?;
            if header.is_time_record() {
                check_claim(header.least_bytes(), file_bytes)?;
                found.admit(1, header.count)?;
                values.push(header.read_values(&mut lines)?);
                headers.push(header);
            } else {
                other_functions += 1;
                header.skip_values(&mut lines)?;
            }
        }
        lines.skip_data_set()?;
    }
    if headers.is_empty() {
        return Err(Flaw::new(if other_functions > 0 {
            "the file holds spectra or frequency responses but no time record; export the time waveform"
        } else {
            "the file holds no data set 58; export the time waveform as UFF 58 or 58b"
        }));
    }
    for (index, (header, mut tracks)) in headers.iter().zip(values).enumerate() {
        let path = [index.to_string()];
        let settings = [
            ("sample rate (Hz)", header.rate_hz()),
            ("start", header.start.and_then(|start| start.unix_s(None))),
        ];
        for (name, value) in settings {
            value
                .into_iter()
                .for_each(|value| found.number(&child(&path, name), value));
        }
        tracks
            .last_mut()
            .into_iter()
            .for_each(|track| track.label.name = distinct_name(header, &headers));
        tracks
            .into_iter()
            .for_each(|track| found.push(&path, track));
    }
    found.assemble()
}

/// A record's title, and those parts of its whereabouts in which records of that title differ.
fn distinct_name(header: &Header, all: &[Header]) -> String {
    let namesakes = || {
        all.iter()
            .filter(|other| other.label.name == header.label.name)
    };
    let differs = |&part: &usize| {
        namesakes().any(|other| other.whereabouts[part] != header.whereabouts[part])
    };
    let parts = (0..header.whereabouts.len())
        .filter(differs)
        .map(|part| &header.whereabouts[part]);
    parts.fold(header.label.name.clone(), |name, part| {
        format!("{name} {part}").trim().to_owned()
    })
}
