//! The printouts of route analysers, in which one waveform runs down several pairs of columns.

use crate::formats::text::source::{MAX_LINE_BYTES, Source};
use crate::plant::recording::Recording;
use crate::vocabulary::encoding::decode;
use crate::vocabulary::error::{Flaw, quoted};
use crate::vocabulary::facts::Weight;
use crate::vocabulary::label::{Label, Role};
use crate::vocabulary::round::roundest;
use crate::vocabulary::unit::Unit;
use crate::waveforms::assemble::Contents;
use crate::waveforms::options::ReadOptions;
use crate::waveforms::track::Track;

/// The headings and the first row are among so many lines.
const PROBE_LINES: usize = 40;

/// What the line of headings says.
pub(super) struct Fold {
    pairs: usize,
    unit_s: f64,
    label: Label,
}

fn fields(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', ';'])
        .filter(|field| !field.is_empty())
}

/// To save a character, `5.9e-5` may be printed as `5.9-5`.
fn number(field: &str) -> Option<f64> {
    let short = || {
        let (digits, power) = field.split_at(field.rfind(['-', '+']).filter(|&sign| sign > 0)?);
        format!("{digits}e{power}").parse().ok()
    };
    field
        .parse()
        .ok()
        .or_else(short)
        .filter(|number: &f64| number.is_finite())
}

fn numbers(line: &str) -> Option<Vec<f64>> {
    fields(line)
        .map(number)
        .collect::<Option<Vec<f64>>>()
        .filter(|row| !row.is_empty())
}

impl Fold {
    /// If a time and a signal are headed several times over, and the times rise along the first row.
    pub(super) fn of(source: &Source) -> Option<Self> {
        let text = decode(&source.window()[..source.window().len().min(MAX_LINE_BYTES)]);
        let lines: Vec<&str> = text.lines().take(PROBE_LINES).collect();
        let (place, row) = (lines.iter().enumerate())
            .find_map(|(place, line)| Some((place, numbers(line).filter(|row| row.len() >= 4)?)))?;
        let headings = lines[..place]
            .iter()
            .rfind(|line| line.contains(char::is_alphabetic))?;
        let (pairs, words) = (row.len() / 2, fields(headings).collect::<Vec<_>>());
        let first = words.get(..words.len() / pairs).filter(|first| {
            first.len() > 1 && words.chunks(first.len()).all(|own| own == *first)
        })?;
        let signal = 1 + usize::from(first[1].starts_with(['(', '[']));
        let time = Label::new(&first[..signal].join(" "));
        let rises = row
            .iter()
            .step_by(2)
            .is_sorted_by(|earlier, later| earlier < later);
        let unit_s = time
            .seconds()
            .filter(|_| rises && row.len() % 2 == 0 && time.role() == Role::Time)?;
        Some(Self {
            pairs,
            unit_s,
            label: Label::new(&first[signal..].join(" ")),
        })
    }

    pub(super) fn read(
        mut self,
        mut source: Source,
        options: &ReadOptions,
    ) -> Result<Recording, Flaw> {
        let (mut contents, mut bytes) = (Contents::default(), Vec::new());
        // Each time and sample with its line. A page is read column by column.
        let (mut all, mut page) = (Vec::new(), vec![Vec::new(); self.pairs]);
        for line in 1.. {
            let has_line = source.next_line(&mut bytes, MAX_LINE_BYTES)?.is_some();
            let text = decode(&bytes);
            let is_row = fields(&text).next().and_then(number).is_some();
            match numbers(&text).filter(|row| row.len() % 2 == 0 && row.len() <= 2 * self.pairs) {
                Some(row) => (page.iter_mut().zip(row.chunks(2)))
                    .for_each(|(column, pair)| column.push((pair[0], pair[1], line))),
                None if is_row && !page[0].is_empty() => {
                    return Err(Flaw::at(
                        line,
                        format!(
                            "{} is not {} pairs of numbers; export the file again",
                            quoted(text.trim()),
                            self.pairs
                        ),
                    ));
                }
                None if text.trim().is_empty() && has_line => {}
                None => {
                    page.iter_mut().for_each(|column| all.append(column));
                    if all.is_empty() {
                        contents.facts.take_line(&text);
                        self.label.unit = self.label.unit.or_else(|| stated_unit(&text));
                    }
                }
            }
            options.check(1, all.len() + self.pairs * page[0].len())?;
            if !has_line {
                break;
            }
        }
        if let Some(pair) = all.windows(2).find(|pair| pair[1].0 < pair[0].0) {
            return Err(Flaw::several_recordings(
                "line",
                pair[1].2,
                "the time starts again",
            ));
        }
        let span = all
            .last()
            .zip(all.first())
            .map_or(0.0, |(last, first)| last.0 - first.0);
        let step = span / (all.len().max(2) - 1) as f64;
        // The times are printed with four digits, so they may be off by more than a step.
        let slack = step.max(1e-3 * span);
        if let Some((_, off)) = (all.iter().enumerate())
            .find(|(index, one)| (one.0 - all[0].0 - *index as f64 * step).abs() > slack)
        {
            return Err(Flaw::at(
                off.2,
                "the times are not evenly spaced, so rows are missing; export the file again",
            ));
        }
        (contents.facts).claim_rate(
            roundest(1.0 / (step * self.unit_s), 2e-4),
            Weight::Stated,
            "the columns of times".to_owned(),
        );
        let mut track = Track::signal(self.label, all.len());
        track.extend(all.iter().map(|one| one.1), 1);
        contents.tracks.push(track);
        contents.assemble()
    }
}

/// As in `Acceleration in G-s`.
fn stated_unit(line: &str) -> Option<String> {
    let unit = line.rsplit_once(" in ")?.1.trim().replace("-s", "");
    unit.parse::<Unit>().is_ok().then_some(unit)
}
