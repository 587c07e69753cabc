//! Lines that a program printed, with other things round the numbers than separators: a serial
//! monitor's `14:05:09.000 -> 0.18,-0.04`, a plotter's `X:0.18 Y:-0.04`, Python's `(0.18, -0.04)`.
//!
//! Such lines share a pattern, which is their text without the numbers.

use super::rewrite::{Known, Rewrite};
use crate::formats::text::dialect::PROBE_ROWS;
use crate::formats::text::source::Source;
use crate::formats::text::split::is_line_end;
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::Flaw;
use crate::vocabulary::label::{Label, is_unit};
use crate::vocabulary::stamp::Stamp;

/// A log's names are printed near its start.
const OPENING_LINES: usize = 100;
/// One line in so many may break a log's pattern, as messages and garbled lines do.
const LINES_A_STRAY: usize = 3;

pub(super) struct Pattern {
    /// The text before each number and after the last, without spaces.
    frame: Vec<String>,
    decimal_comma: bool,
    has_begun: bool,
}

/// One line, taken apart.
struct Parts<'a> {
    stamp: Option<&'a str>,
    /// Whether a terminal's arrow or brackets set the stamp off.
    is_marked: bool,
    /// The line without the stamp.
    printed: &'a str,
    numbers: Vec<&'a str>,
    between: Vec<&'a str>,
}

impl<'a> Parts<'a> {
    fn of(line: &'a str, decimal_comma: bool) -> Self {
        let line = line.trim();
        let is_stamp = |(stamp, _): &(&str, &str)| {
            stamp.contains(':') && Stamp::parse(stamp.as_bytes()).is_some()
        };
        let marked = (line
            .split_once('>')
            .map(|(stamp, rest)| (stamp.trim_end_matches(['-', ' ']), rest))
            .filter(is_stamp))
        .or_else(|| line.strip_prefix('[')?.split_once(']').filter(is_stamp));
        let breaks = line.match_indices([' ', '\t', ',', ';']).take(3);
        let stamped = marked.or_else(|| {
            breaks
                .map(|(at, _)| line.split_at(at))
                .filter(is_stamp)
                .last()
        });
        let printed = stamped.map_or(line, |(_, rest)| rest).trim();
        let (mut numbers, mut between, mut from, mut at) = (Vec::new(), Vec::new(), 0, 0);
        while let Some(next) = printed[at..].chars().next() {
            let rest = &printed[at..];
            let word = rest
                .find(|c: char| !c.is_alphanumeric() && !"_^".contains(c))
                .unwrap_or(rest.len());
            match number_length(rest, decimal_comma) {
                // The 1 of `ch 1: 0.18` is part of a name.
                length if length > 0 && !rest[length..].starts_with([':', '=']) => {
                    between.push(&printed[from..at]);
                    numbers.push(&rest[..length]);
                    (from, at) = (at + length, at + length);
                }
                _ => at += word.max(next.len_utf8()),
            }
        }
        between.push(&printed[from..]);
        Self {
            stamp: stamped.map(|(stamp, _)| stamp),
            is_marked: marked.is_some(),
            printed,
            numbers,
            between,
        }
    }

    fn frame(&self) -> Vec<String> {
        self.between
            .iter()
            .map(|text| text.replace([' ', '\t'], ""))
            .collect()
    }

    /// Whether the line is more than a row of a table.
    fn is_printed(&self) -> bool {
        let names = self.between[..self.numbers.len()]
            .iter()
            .any(|text| name_in(text).is_some());
        let has_time = self
            .printed
            .as_bytes()
            .windows(4)
            .any(|part| part[0] == b':' && part[3] == b':');
        let opens = ["(", "[", "{", "b'"]
            .iter()
            .any(|opening| self.printed.starts_with(opening));
        // An accountant writes a negative number as `(0.18)`.
        let is_negative = self.between == ["(", ")"];
        !self.numbers.is_empty() && (self.is_marked || opens && !is_negative || names && !has_time)
    }

    /// A number is named by what precedes it. A unit may follow it, or the last of several.
    fn labels(&self) -> Vec<Label> {
        let unit_in = |text: &str| {
            let word = text
                .split([' ', '\t', ',', ';', ')', ']'])
                .find(|word| !word.is_empty())?;
            (is_unit(word) && name_in(text) != Some(word)).then(|| word.to_owned())
        };
        let units: Vec<Option<String>> =
            self.between[1..].iter().map(|text| unit_in(text)).collect();
        let label = |(index, text): (usize, &&str)| {
            let name = name_in(text).unwrap_or_default();
            let name = units[..index]
                .last()
                .and_then(|unit| name.strip_prefix(unit.as_deref()?))
                .unwrap_or(name);
            let label = Label::new(name);
            let is_axis = label.name.to_lowercase().ends_with(['x', 'y', 'z']);
            let shared = || {
                units[index..]
                    .iter()
                    .flatten()
                    .next()
                    .cloned()
                    .filter(|_| is_axis)
            };
            Label {
                unit: label.unit.or(units[index].clone()).or_else(shared),
                ..label
            }
        };
        self.between[..self.numbers.len()]
            .iter()
            .enumerate()
            .map(label)
            .collect()
    }
}

/// The name that `text` ends with, before a colon or an equals sign.
fn name_in(text: &str) -> Option<&str> {
    let name = text
        .trim_end_matches([' ', '\t', '(', '['])
        .strip_suffix([':', '='])?
        .trim_end_matches([' ', '\'', '"']);
    let name = name
        .rsplit([',', ';', '\t', '|', '{', '\'', '"', '>', ':'])
        .next()?
        .trim();
    name.starts_with(char::is_alphabetic).then_some(name)
}

fn number_length(text: &str, decimal_comma: bool) -> usize {
    let length =
        |text: &str| fast_float2::parse_partial::<f64, _>(text).map_or(0, |(_, length)| length);
    let whole = length(text);
    match text[whole..]
        .strip_prefix(',')
        .filter(|rest| decimal_comma && whole > 0 && rest.starts_with(|c: char| c.is_ascii_digit()))
    {
        Some(fraction) => whole + 1 + length(fraction),
        // `nan` and `inf` are numbers, but `info` is none.
        None if text[..whole].ends_with(char::is_alphabetic)
            && text[whole..].starts_with(char::is_alphabetic) =>
        {
            0
        }
        None => whole,
    }
}

/// The rewriter of a file, if most of the last lines of its first block are printed to one pattern.
pub(super) fn open(source: &Source) -> Option<(Pattern, Known)> {
    let ends = source
        .window()
        .rsplit(|&byte| is_line_end(byte))
        .skip(1)
        .filter(|line| !line.trim_ascii().is_empty());
    let ends: Vec<&[u8]> = ends.take(PROBE_ROWS).collect();
    let is_plain = |line: &&[u8]| !line.iter().any(|byte| b":=([{'".contains(byte));
    if ends.iter().copied().filter(is_plain).count() * LINES_A_STRAY >= ends.len() {
        return None;
    }
    let ends: Vec<_> = ends.into_iter().map(decode).collect();
    let printed = || ends.iter().map(|line| Parts::of(line, false).printed);
    let has_fraction = |line: &str| {
        line.as_bytes().windows(4).any(|part| {
            matches!(
                part,
                [b'0'..=b'9', b',', b'0', b'0'..=b'9'] | [b'-', b'0', b',', _]
            )
        })
    };
    let decimal_comma = !printed().any(|line| line.contains('.')) && printed().any(has_fraction);
    let lines: Vec<Parts> = ends
        .iter()
        .map(|line| Parts::of(line, decimal_comma))
        .filter(Parts::is_printed)
        .collect();
    let frames: Vec<Vec<String>> = lines.iter().map(Parts::frame).collect();
    let is_usual = |frame: &Vec<String>| {
        frames.iter().filter(|other| *other == frame).count() * LINES_A_STRAY
            >= ends.len() * (LINES_A_STRAY - 1)
    };
    let usual = &lines[frames.iter().position(is_usual)?];

    let mut labels = usual.labels();
    let opening = source
        .window()
        .split(|&byte| is_line_end(byte))
        .take(OPENING_LINES)
        .map(decode);
    for line in opening.filter(|_| usual.labels().iter().all(|label| label.name.is_empty())) {
        let parts = Parts::of(&line, decimal_comma);
        let separators: &[char] = if parts.printed.contains([',', ';', '\t']) {
            &[',', ';', '\t']
        } else {
            &[' ']
        };
        let names: Vec<&str> = parts
            .printed
            .trim_matches(['(', ')', '[', ']'])
            .split(separators)
            .collect();
        if parts.numbers.is_empty()
            && names.len() == labels.len()
            && !parts.printed.ends_with(['.', '!'])
        {
            labels = names
                .iter()
                .map(|name| Label::new(name.trim_matches([' ', '\'', '"'])))
                .collect();
        }
    }
    let known = Known {
        labels: usual
            .stamp
            .map(|_| Label::default())
            .into_iter()
            .chain(labels)
            .collect(),
        timed_on_arrival: usual.stamp.is_some(),
        ..Known::default()
    };
    Some((
        Pattern {
            frame: usual.frame(),
            decimal_comma,
            has_begun: false,
        },
        known,
    ))
}

impl Rewrite for Pattern {
    fn line(&mut self, line: &str, is_ended: bool, table: &mut String) -> Result<(), Flaw> {
        let parts = Parts::of(line, self.decimal_comma);
        if parts.frame() == self.frame {
            self.has_begun = true;
            table.extend(parts.stamp.into_iter().flat_map(|stamp| [stamp, "\t"]));
            *table += &parts.numbers.join("\t").replace(',', ".");
        } else if !self.has_begun || !is_ended || parts.numbers.is_empty() {
            // A capture starts and stops in the middle of a line, and a board prints messages.
            *table += "# ";
            *table += parts.printed;
        } else {
            // A garbled line has lost its sample, but not its place.
            table.extend(parts.stamp.into_iter().flat_map(|stamp| [stamp, "\t"]));
            *table += &vec!["NaN"; self.frame.len() - 1].join("\t");
        }
        Ok(())
    }
}
