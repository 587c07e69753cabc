//! LabVIEW measurement files: a header, then segments that may each have a header of their own.

use super::rewrite::{Known, Rewrite};
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::{Flaw, some_of};
use crate::vocabulary::facts::Facts;
use crate::vocabulary::label::Label;
use crate::vocabulary::stamp::{DAY_S, Stamp};

const OPENING: &str = "LabVIEW Measurement";
const TIME_HEADING: &str = "X_Value";
/// A segment that starts within this share of the last one's length from its end goes on from it.
/// Its stamp is taken by the computer, some time after the samples.
const SEAM: f64 = 0.25;
/// Windows reads its clock this seldom.
const CLOCK_TICK_S: f64 = 0.016;

pub(super) struct Segments {
    separator: char,
    /// The fields that are read.
    columns: Vec<usize>,
    in_special_block: bool,
    /// Where the rows have no times: the time between them, to check that segments join up.
    step_s: Option<f64>,
    rows: usize,
    /// `X0` and `Time` of the last segment, with the rows before it.
    origins: [Option<(f64, usize)>; 2],
}

/// The rewriter of a file that opens with `text`, if it is LabVIEW's.
pub(super) fn open(text: &[u8]) -> Result<Option<(Segments, Known)>, Flaw> {
    if !text.starts_with(OPENING.as_bytes()) {
        return Ok(None);
    }
    let text = decode(text);
    let lines = || text.split(['\r', '\n']);
    let heading = lines().position(|line| line.starts_with(TIME_HEADING));
    let heading = heading.ok_or_else(|| Flaw::half_written("its header has no row of names"))?;
    let names = lines().nth(heading).unwrap_or_default();
    let separator = if names.starts_with("X_Value,") {
        ','
    } else {
        '\t'
    };
    let names: Vec<&str> = names.split(separator).map(str::trim).collect();
    // The segment's header comes after the file's, and overrules it.
    let row = |key: &str| -> Vec<&str> {
        let found = lines()
            .take(heading)
            .filter(|line| line.split(separator).next() == Some(key))
            .last();
        found.map_or_else(Vec::new, |line| {
            line.split(separator)
                .skip(1)
                .map(str::trim)
                .filter(|field| !field.is_empty())
                .collect()
        })
    };
    let is_channel = |&column: &usize| ![TIME_HEADING, "Comment", ""].contains(&names[column]);
    let channels: Vec<usize> = (0..names.len()).filter(is_channel).collect();
    let steps: Vec<Option<f64>> = row("Delta_X").into_iter().map(number).collect();
    // The channels that are sampled fastest make the recording.
    let step = steps.iter().flatten().copied().reduce(f64::min);
    let is_kept =
        |&(index, _): &(usize, usize)| steps.len() != channels.len() || steps[index] == step;
    let (kept, slower): (Vec<_>, Vec<_>) = channels.iter().copied().enumerate().partition(is_kept);
    let has_times = row("X_Columns") != ["No"];
    let time = kept.first().and_then(|&(_, first)| {
        (0..first).rfind(|&column| has_times && names[column] == TIME_HEADING)
    });

    let mut facts = Facts::default();
    for key in ["Date", "Time", "X_Dimension"] {
        row(key)
            .first()
            .into_iter()
            .for_each(|value| facts.take_text(key, value));
    }
    lines()
        .take(heading)
        .filter(|line| {
            ["Notes", "Description"]
                .iter()
                .any(|key| line.starts_with(key))
        })
        .for_each(|line| facts.take_line(line));
    // LabVIEW writes 1 for values that are no waveform.
    let step = step.filter(|&step| step != 1.0);
    step.into_iter()
        .for_each(|step| facts.take_number("Delta_X", step));

    let units = lines()
        .take(heading)
        .find(|line| line.starts_with("Y_Unit_Label"))
        .unwrap_or_default();
    let label = |&(_, column): &(usize, usize)| {
        // A step that cuts a signal at a trigger says so in the name.
        let label = Label::new(names[column].trim_end_matches(" (Trigger)"));
        let unit = units
            .split(separator)
            .nth(column)
            .map(str::trim)
            .filter(|unit| !unit.is_empty());
        Label {
            unit: unit.map(str::to_owned).or(label.unit),
            ..label
        }
    };
    let slower: Vec<&str> = slower.iter().map(|&(_, column)| names[column]).collect();
    let known = Known {
        labels: time
            .map(|_| Label::new("time"))
            .into_iter()
            .chain(kept.iter().map(label))
            .collect(),
        facts: Some(facts),
        warnings: Vec::from_iter(
            (!slower.is_empty())
                .then(|| format!("left out, as sampled more slowly: {}", some_of(&slower))),
        ),
        ..Known::default()
    };
    let segments = Segments {
        separator,
        columns: time
            .into_iter()
            .chain(kept.iter().map(|&(_, column)| column))
            .collect(),
        in_special_block: false,
        step_s: step.filter(|_| !has_times),
        rows: 0,
        origins: [None; 2],
    };
    Ok(Some((segments, known)))
}

fn number(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok()
}

impl Segments {
    /// Refuses a segment that does not go on where the last one ended. An origin that never moves
    /// tells nothing.
    fn check_seam(&mut self, origin: usize, start_s: Option<f64>) -> Result<(), Flaw> {
        let last = std::mem::replace(
            &mut self.origins[origin],
            start_s.map(|start_s| (start_s, self.rows)),
        );
        let (Some(step_s), Some(start_s), Some((last_s, rows))) = (self.step_s, start_s, last)
        else {
            return Ok(());
        };
        let length_s = (self.rows - rows) as f64 * step_s;
        let pause_s = (start_s - last_s).rem_euclid(DAY_S) - length_s;
        if start_s == last_s
            || length_s == 0.0
            || pause_s.abs() <= (SEAM * length_s).max(CLOCK_TICK_S)
        {
            return Ok(());
        }
        Err(Flaw::new(
            "this segment does not go on from the last, so the file holds several recordings; save each in a file of its own, in one folder",
        ))
    }
}

impl Rewrite for Segments {
    fn line(&mut self, line: &str, _is_ended: bool, table: &mut String) -> Result<(), Flaw> {
        let fields: Vec<&str> = line.split(self.separator).collect();
        let value = fields
            .iter()
            .skip(1)
            .find(|field| !field.is_empty())
            .copied()
            .unwrap_or_default();
        match fields[0] {
            "***Start_Special***" => self.in_special_block = true,
            "***End_Special***" => self.in_special_block = false,
            "X0" => self.check_seam(0, number(value))?,
            "Time" => self.check_seam(
                1,
                Stamp::parse(value.as_bytes()).and_then(|stamp| stamp.clock_s),
            )?,
            _ => {}
        }
        let values = || self.columns.iter().filter_map(|&column| fields.get(column));
        let is_header = fields[0].starts_with(|c: char| c.is_alphabetic() || c == '*');
        if self.in_special_block || is_header || values().all(|value| value.trim().is_empty()) {
            table.push('#');
            return Ok(());
        }
        for (index, value) in values().enumerate() {
            table.extend((index > 0).then_some('\t'));
            table.extend(value.chars().map(|c| if c == ',' { '.' } else { c }));
        }
        self.rows += 1;
        Ok(())
    }
}
