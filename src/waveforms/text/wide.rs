//! Text that has a signal in each line, as MATLAB saves a row vector and NumPy a transposed matrix.

use super::wrapped;
use crate::formats::text::cell::{Cell, Mark, is_number};
use crate::formats::text::source::Source;
use crate::formats::text::split::is_line_end;
use crate::plant::recording::Recording;
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::{Flaw, quoted};
use crate::vocabulary::label::Label;
use crate::vocabulary::stamp::{Stamp, UNIX_S};
use crate::waveforms::assemble::Contents;
use crate::waveforms::options::ReadOptions;
use crate::waveforms::track::Track;

/// A line with fewer fields is no signal, and one with more than the second is no row of a table.
const LEAST_FIELDS: usize = 32;
const MOST_COLUMNS: usize = 512;
/// More lines than this are not the channels of one recording.
const MOST_LINES: usize = 16;
/// The room that one sample may take in a line.
const FIELD_BYTES: usize = 32;
/// A line may be this long, however few samples are allowed.
const LEAST_LINE_BYTES: usize = 1 << 20;
/// Only so much of a line is searched for settings, since it may be as long as a signal.
const SETTINGS_BYTES: usize = 1024;

fn separator(line: &[u8]) -> Option<u8> {
    b"\t;, ".iter().copied().find(|&separator| {
        memchr::memchr_iter(separator, line)
            .nth(LEAST_FIELDS - 2)
            .is_some()
    })
}

fn trimmed<'a>(text: &'a [u8], opening: &[u8], closing: &[u8]) -> &'a [u8] {
    let text = &text[text
        .iter()
        .take_while(|byte| opening.contains(byte))
        .count()..];
    &text[..text.len()
        - text
            .iter()
            .rev()
            .take_while(|byte| closing.contains(byte))
            .count()]
}

fn fields(line: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> + Clone {
    let line = trimmed(line, b"[( ", &[b']', b')', b' ', separator]);
    (line.split(move |&byte| byte == separator))
        .map(|field| trimmed(field, b"\" ", b"\" "))
        .filter(move |field| separator != b' ' || !field.is_empty())
}

pub(super) fn suits(source: &Source) -> bool {
    let lines = || {
        source
            .window()
            .rsplit(|&byte| is_line_end(byte))
            .filter(|line| !line.is_empty())
    };
    lines().take(2).any(|line| {
        let numbers = |separator| {
            fields(line, separator)
                .filter(|field| is_number(field, Mark::Either))
                .count()
        };
        let count = separator(line).map_or(0, numbers);
        count > MOST_COLUMNS || count >= LEAST_FIELDS && source.is_last() && count > lines().count()
    })
}

pub(super) fn read(mut source: Source, options: &ReadOptions) -> Result<Recording, Flaw> {
    let mut contents = Contents::default();
    let (mut line, mut number, mut samples, mut is_indexed, mut stamped) =
        (Vec::new(), 0, 0, false, 0);
    let longest = options
        .max_samples
        .saturating_mul(FIELD_BYTES)
        .max(LEAST_LINE_BYTES);
    while source.next_line(&mut line, longest)?.is_some() {
        number += 1;
        let has_values = |&separator: &u8| {
            fields(&line, separator)
                .take(2 * LEAST_FIELDS)
                .filter(|field| is_number(field, Mark::Either))
                .count()
                >= LEAST_FIELDS - 2
        };
        let Some(separator) = separator(&line).filter(has_values) else {
            contents
                .facts
                .take_line(&decode(&line[..line.len().min(SETTINGS_BYTES)]));
            continue;
        };
        let mut fields = fields(&line, separator).peekable();
        let (mut label, mut start) = (Label::default(), None);
        // A line may open with its name, its time, or pandas' index.
        while let Some(&first) = fields.peek() {
            match Cell::parse(first, Mark::Either) {
                Cell::Text => label = Label::new(&decode(first)),
                Cell::Stamp(stamp) => start = Some(stamp),
                Cell::Gap if first.is_empty() && contents.tracks.is_empty() => is_indexed = true,
                Cell::Number(_)
                    if is_indexed && !contents.tracks.is_empty() && label == Label::default() =>
                {
                    label.unit = Some(String::new())
                }
                Cell::Number(unix)
                    if unix > UNIX_S.start
                        && fields.clone().nth(1).is_some_and(|next| {
                            next.len() * 2 < first.len()
                                || next.contains(&b'.') != first.contains(&b'.')
                        }) =>
                {
                    start = Stamp::from_unix(if unix > UNIX_S.start * 1e3 {
                        unix / 1e3
                    } else {
                        unix
                    });
                }
                _ => break,
            }
            fields.next();
        }
        label.unit.take_if(|unit| unit.is_empty());
        stamped += usize::from(start.is_some());
        contents.facts.start = contents.facts.start.or(start);
        let count = fields.clone().count();
        samples += count;
        options.check((contents.tracks.len() + 1).min(MOST_LINES), samples)?;
        if stamped > 1
            || contents.tracks.len() == MOST_LINES
                && contents.facts.count.is_none_or(|count| samples > count)
        {
            return Err(Flaw::at(
                number,
                "each line holds a recording of its own, or the table has too many columns; save each snapshot in a file, with one sample a row and one channel a column",
            ));
        }
        let mut track = Track::new(label, "sample", count);
        for (field, position) in fields.zip(1..) {
            match Cell::parse(field, Mark::Either) {
                Cell::Number(value) => track.extend(std::iter::once(value), position),
                Cell::Gap => track.push_gaps(1, position, || "no value".to_owned()),
                _ => track.push_defect(position, || quoted(&decode(field))),
            }
        }
        contents.tracks.push(track);
    }
    let signals = contents
        .tracks
        .iter()
        .filter(|track| track.is_signal())
        .count();
    if contents.tracks.len() > 1
        && contents.facts.count == Some(samples)
        && signals == contents.tracks.len()
    {
        contents.tracks = vec![wrapped::joined(
            &contents.tracks,
            contents
                .tracks
                .iter()
                .flat_map(|track| track.samples.iter().copied()),
        )];
    } else if contents
        .tracks
        .windows(2)
        .any(|pair| pair[0].len() != pair[1].len())
    {
        return Err(Flaw::new(
            "the lines hold different numbers of samples; save one sample a row and one channel a column",
        ));
    } else if signals > 1 {
        contents
            .warnings
            .push(format!("each of {signals} lines is read as a channel"));
    }
    contents.assemble()
}
