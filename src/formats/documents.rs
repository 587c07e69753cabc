//! Text that holds JSON: one document, a list of them, one on each line, or a broker's log, in which
//! a time and a topic may stand before each.

use std::io::{BufRead, BufReader};

use serde_json::Value;

use super::guard::expect_memory;
use super::json::{Flattener, parse};
use super::row::{Field, Halt, Sink};
use super::text::cell::Cell;
use super::text::source::Source;
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::Flaw;

/// A document is parsed whole, into many times its size in memory.
pub(crate) const MOST_DOCUMENT_BYTES: usize = 128 << 20;
/// A parsed value takes about this much memory, with its key and the slack of its list.
const VALUE_BYTES: u64 = 160;
const PROBE_LINES: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    Lines,
    /// A list, whose entries are parsed one at a time.
    List,
    Documents,
}

impl Layout {
    /// `None` if `text`, the start of a file, is no JSON.
    pub(crate) fn of(text: &[u8]) -> Option<Self> {
        let text = text.trim_ascii_start();
        let lines: Vec<&[u8]> = (text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii))
            .filter(|line| !line.is_empty())
            .take(PROBE_LINES)
            .collect();
        let is_message = |line: &[u8]| {
            let line = decode(line);
            let (before, payload) = split_line(&line);
            !before.contains(['"', '{']) && payload.starts_with('{') && parse(payload).is_ok()
        };
        let messages = lines.iter().filter(|line| is_message(line)).count();
        let inner = text.get(1..)?.trim_ascii_start().first();
        match (text[0], inner) {
            (b'[', Some(b'{')) => Some(Self::List),
            (b'{', _) if is_message(lines[0]) => Some(Self::Lines),
            (b'{', _) | (b'[', Some(b'[')) => Some(Self::Documents),
            _ => (3 * messages > lines.len()).then_some(Self::Lines),
        }
    }

    pub(super) fn read(self, source: Source, sink: &mut dyn Sink) -> Result<(), Halt> {
        match self {
            Self::Lines => read_lines(source, sink),
            _ => read_documents(source, self == Self::List, sink),
        }
    }
}

/// What stands before the payload, and the payload.
fn split_line(line: &str) -> (&str, &str) {
    let start = (line.find("[{").filter(|&at| line.find('{') == Some(at + 1)))
        .or(line.find('{'))
        .or(line.rfind([' ', '\t']).map(|space| space + 1));
    line.split_at(start.unwrap_or(0))
}

fn read_lines(mut source: Source, sink: &mut dyn Sink) -> Result<(), Halt> {
    let (mut flattener, mut bytes) = (Flattener::default(), Vec::new());
    for line in 1.. {
        let Some(is_ended) = (source.next_line(&mut bytes, MOST_DOCUMENT_BYTES))
            .map_err(|flaw| flaw.or_line(line))?
        else {
            break;
        };
        let text = decode(bytes.trim_ascii());
        let (before, payload) = split_line(text.trim_end_matches(','));
        let document = match parse_within_memory(payload, line) {
            Ok(document) => document,
            Err(_) if !payload.contains('{') => Value::from(payload),
            Err(_) if !is_ended => {
                sink.warn(format!("line {line} is half-written, and is left out"));
                break;
            }
            Err(flaw) => return Err(flaw.into()),
        };
        if !before.is_empty() || document.is_object() || document.is_array() {
            flattener.rows(&document, preamble(before), line, sink)?;
        }
    }
    Ok(())
}

/// The time at which a broker's client received a message, and its topic.
fn preamble(text: &str) -> Vec<(String, Field)> {
    let is_padding = |c: char| c.is_whitespace() || "[],;|".contains(c);
    let text = text.trim_matches(is_padding);
    let cuts = text
        .match_indices(is_padding)
        .map(|(at, _)| at)
        .chain([text.len()]);
    let received = (cuts.map(|at| (Field::of_text(&text[..at]), at)))
        .rfind(|(field, _)| field.cell.is_some_and(Cell::is_value));
    let topic = text[received.as_ref().map_or(0, |(_, at)| *at)..].trim_matches(is_padding);
    let topic = (!topic.is_empty()).then(|| ("topic".to_owned(), Field::of_text(topic)));
    (received
        .map(|(field, _)| ("received".to_owned(), field))
        .into_iter())
    .chain(topic)
    .collect()
}

fn read_documents(source: Source, in_list: bool, sink: &mut dyn Sink) -> Result<(), Halt> {
    let (mut input, mut flattener, mut document) =
        (BufReader::new(source), Flattener::default(), Vec::new());
    let (mut line, mut first_line, mut depth, mut in_text, mut escaped) = (1, 1, 0, false, false);
    let mut is_open = false;
    loop {
        let block = input.fill_buf()?;
        if block.is_empty() {
            return match depth > 0 || is_open {
                true => Err(Flaw::half_written("its JSON is not closed").into()),
                false => Ok(()),
            };
        }
        for &byte in block {
            line += usize::from(byte == b'\n');
            if depth == 0 {
                match byte {
                    b'[' | b']' if in_list => is_open = byte == b'[',
                    b'{' | b'[' => (depth, first_line) = (1, line),
                    _ if byte.is_ascii_whitespace() || byte == b',' => {}
                    _ => {
                        return Err(Flaw::at(line, "the JSON is not valid; export it again").into());
                    }
                }
                document.extend((depth > 0).then_some(byte));
                continue;
            }
            document.push(byte);
            match byte {
                _ if escaped => escaped = false,
                b'\\' => escaped = true,
                b'"' => in_text = !in_text,
                b'{' | b'[' if !in_text => depth += 1,
                b'}' | b']' if !in_text => depth -= 1,
                _ => {}
            }
            if depth == 0 {
                let value = parse_within_memory(&decode(&document), first_line)?;
                flattener.rows(&value, Vec::new(), first_line, sink)?;
                document.clear();
            }
        }
        if document.len() > MOST_DOCUMENT_BYTES {
            let cause = format!(
                "a JSON document is longer than the limit of {MOST_DOCUMENT_BYTES} bytes; save one reading a line"
            );
            return Err(Flaw::at(first_line, cause).into());
        }
        let count = block.len();
        input.consume(count);
    }
}

pub(crate) fn parse_within_memory(text: &str, first_line: usize) -> Result<Value, Flaw> {
    if text.len() > 1 << 20 {
        expect_memory(
            VALUE_BYTES * memchr::memchr3_iter(b',', b'{', b'[', text.as_bytes()).count() as u64,
        )?;
    }
    parse(text).map_err(|error| {
        let cause = format!(
            "the JSON is not valid at column {}; correct it or export it again",
            error.column()
        );
        Flaw::at(first_line + error.line().max(1) - 1, cause)
    })
}
