//! A recording from the rows of a text file.

use super::clock::{Clock, add_up};
use super::rewrite::Known;
use super::wrapped;
use crate::formats::text::cell::Cell;
use crate::formats::text::dialect::Content;
use crate::formats::text::header::{Header, Purpose};
use crate::formats::text::rows::{Row, Rows};
use crate::formats::text::source::Source;
use crate::plant::recording::Layout;
use crate::plant::recording::Recording;
use crate::vocabulary::error::{Flaw, quoted};
use crate::vocabulary::label::{Label, Role};
use crate::vocabulary::stamp::{DAY_S, DayClock, Stamp};
use crate::waveforms::assemble::Contents;
use crate::waveforms::options::ReadOptions;
use crate::waveforms::time_axis::Gap;
use crate::waveforms::track::Track;

/// Rows enough to tell a time column from a signal.
const START_ROWS: usize = 64;
/// This many empty rows may be a matter of layout.
const FEW_EMPTY_ROWS: usize = 4;

/// How much of a file is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    Whole,
    /// Enough to know when the recording began.
    Start,
}

pub(super) fn read(
    source: Source,
    known: Known,
    file_bytes: Option<u64>,
    options: &ReadOptions,
    extent: Extent,
) -> Result<Recording, Flaw> {
    let mut rows = Rows::new(source, Purpose::Recording)?;
    for (column, label) in rows.header.columns.iter_mut().zip(known.labels) {
        column.label = label;
    }
    let expected = match (extent, file_bytes) {
        (Extent::Whole, Some(bytes)) => (1.1 * bytes as f64 / rows.header.mean_row_bytes) as usize,
        _ => 0,
    };
    let mut columns = Columns::new(&rows.header, expected.min(options.max_samples));
    let mut values = Vec::new();
    while extent == Extent::Whole || columns.rows < START_ROWS {
        columns.check(options)?;
        if let Some(line) = rows.next_plain(&mut values)? {
            columns.push_plain(&values, line);
        } else if let Some(row) = rows.next_row()? {
            columns.push_row(&row)?;
        } else {
            break;
        }
    }
    let contents = Contents {
        facts: known
            .facts
            .unwrap_or_else(|| std::mem::take(&mut rows.header.facts)),
        warnings: [known.warnings, rows.warnings()].concat(),
        timed_on_arrival: known.timed_on_arrival,
        ..Contents::default()
    };
    columns.finish(&rows.header, contents, rows.short_row.take())
}

struct Columns {
    /// The columns that `tracks` come from.
    sources: Vec<(usize, Content)>,
    tracks: Vec<Track>,
    /// The number of values in a plain row.
    width: usize,
    clock: Clock,
    day: DayClock,
    time: Track,
    /// The last row's date and time of day.
    last: (Option<Stamp>, Option<f64>),
    rows: usize,
    empty_rows: Vec<Gap>,
}

impl Columns {
    fn new(header: &Header, expected: usize) -> Self {
        let clock = Clock::find(header);
        let mut sources = Vec::new();
        let mut tracks = Vec::new();
        for (index, column) in header
            .columns
            .iter()
            .enumerate()
            .filter(|(index, _)| !clock.columns(header).contains(index))
        {
            let label = column.label.clone();
            tracks.push(match column.content {
                Content::Numbers => Track::new(label, "line", expected),
                // A named column with nothing in it is a failed channel, which keeps its number.
                Content::Nothing if !label.name.is_empty() && label.role() == Role::Unknown => {
                    Track::new(label, "line", 0)
                }
                Content::Text => Track::key(label),
                _ => continue,
            });
            sources.push((index, column.content));
        }
        Self {
            tracks,
            sources,
            width: header.needed_columns(),
            clock,
            day: DayClock::default(),
            time: Track::new(Label::new("time (s)"), "line", 0),
            last: (None, None),
            rows: 0,
            empty_rows: Vec::new(),
        }
    }

    fn check(&self, options: &ReadOptions) -> Result<(), Flaw> {
        if self.tracks.iter().any(Track::is_out_of_memory) {
            return Err(Flaw::out_of_memory());
        }
        let signals = self
            .tracks
            .iter()
            .filter(|track| track.may_be_signal())
            .count();
        let others = self
            .tracks
            .iter()
            .filter(|track| track.is_stored() && matches!(track.role, Role::Auxiliary | Role::Rpm));
        options.check(signals, (signals + others.count()) * self.rows)
    }

    fn push_plain(&mut self, values: &[f64], line: usize) {
        let rows = values.chunks_exact(self.width);
        self.rows += rows.len();
        if let Clock::Spread(first, units_s) = &self.clock {
            let times: Vec<f64> = rows
                .clone()
                .map(|row| self.day.elapsed_s(add_up(&row[*first..], units_s)))
                .collect();
            self.time.extend(times.iter().copied(), line);
        }
        for (track, &(column, _)) in self.tracks.iter_mut().zip(&self.sources) {
            if column < self.width {
                track.extend(rows.clone().map(|row| row[column]), line);
            } else {
                track.push_gaps(rows.len(), line, || "an empty cell".to_owned());
            }
        }
    }

    fn push_row(&mut self, row: &Row) -> Result<(), Flaw> {
        // Empty rows after every other row are double spacing, and need not be listed.
        if row.empty_rows_before > 0 && self.empty_rows.len() <= START_ROWS + self.rows / 3 {
            self.empty_rows.push(Gap {
                row: self.rows,
                lost: row.empty_rows_before,
            });
        }
        self.rows += 1;
        let describe = |column| match row.text(column) {
            text if text.is_empty() => "an empty cell".to_owned(),
            text => quoted(&text),
        };
        for (track, &(column, content)) in self.tracks.iter_mut().zip(&self.sources) {
            match row.cells[column] {
                _ if content == Content::Text => track.push_text(row.field(column)),
                Cell::Number(value) => track.extend(std::iter::once(value), row.line),
                Cell::Gap => track.push_gaps(1, row.line, || describe(column)),
                _ => track.push_defect(row.line, || describe(column)),
            }
        }
        let clock_s = self.clock.seconds(row.cells);
        self.check_date(row, clock_s)?;
        match (&self.clock, clock_s) {
            (Clock::Absent, _) => {}
            (_, Some(clock_s)) => self
                .time
                .extend(std::iter::once(self.day.elapsed_s(clock_s)), row.line),
            (Clock::InColumn(column) | Clock::Spread(column, _), None) => {
                self.time.push_gaps(1, row.line, || describe(*column))
            }
        }
        Ok(())
    }

    /// Within one recording, the date changes only as the clock passes midnight.
    fn check_date(&mut self, row: &Row, clock_s: Option<f64>) -> Result<(), Flaw> {
        let date = row
            .cells
            .iter()
            .filter_map(|cell| cell.stamp())
            .find(|stamp| stamp.has_date());
        let (last_date, last_s) = self.last;
        self.last = (date.or(last_date), clock_s.or(last_s));
        let at_midnight = clock_s
            .zip(last_s)
            .is_some_and(|(now_s, last_s)| now_s < last_s - DAY_S / 2.0);
        match date.zip(last_date) {
            Some((date, last)) if !date.is_on_the_day_of(last) && !at_midnight => Err(
                Flaw::several_recordings("line", row.line, "the date changes"),
            ),
            _ => Ok(()),
        }
    }

    /// Empty rows stand for lost samples, unless they are few, or so regular as to be layout.
    fn lost_rows(&mut self) -> Vec<Gap> {
        let gaps = std::mem::take(&mut self.empty_rows);
        let spacings = || gaps.windows(2).map(|pair| pair[1].row - pair[0].row);
        let is_layout = gaps.len() > self.rows / 3
            || spacings().min() == spacings().max() && gaps.iter().all(|gap| gap.lost <= 2);
        if is_layout || !(FEW_EMPTY_ROWS + 1..=self.rows).contains(&Gap::total(&gaps)) {
            return Vec::new();
        }
        gaps
    }

    /// `short_row` is what is wrong with the last row, unless the signal is wrapped.
    fn finish(
        mut self,
        header: &Header,
        mut contents: Contents,
        short_row: Option<Flaw>,
    ) -> Result<Recording, Flaw> {
        let first_row = &header.first_rows[0];
        let clock = self.clock.seconds(first_row).map(|clock_s| {
            Stamp::from_unix(clock_s)
                .filter(|_| clock_s > 2.0 * DAY_S)
                .unwrap_or(Stamp::from_clock(clock_s))
        });
        let stamps = first_row
            .iter()
            .filter_map(|cell| cell.stamp())
            .chain(clock);
        // A clock that starts at zero may count from the start that the preamble gives.
        let (elapsed, stamps): (Vec<_>, Vec<_>) =
            stamps.partition(|stamp| !stamp.has_date() && stamp.clock_s == Some(0.0));
        contents.facts.start = (stamps
            .into_iter()
            .chain(contents.facts.start)
            .chain(elapsed))
        .reduce(Stamp::joined);
        contents.empty_rows = self.lost_rows();
        if let Some(signal) = wrapped::unwrap(&self.tracks, contents.facts.count)
            .filter(|_| self.clock == Clock::Absent)
        {
            contents.warnings.push(format!("the {} values of each line are read as successive samples of one signal; name the columns if they are channels", self.tracks.len()));
            (self.tracks, contents.empty_rows) = (vec![signal], Vec::new());
        } else if let Some(flaw) = short_row {
            return Err(flaw);
        }
        // Two FEMTO files have a clock that stands still or jumps about, so theirs is not asked.
        let femto = self.clock.columns(header) == (0..4)
            && Layout::fits_femto(
                self.tracks.len(),
                self.rows,
                &self.clock.first_seconds(header),
            );
        if self.clock != Clock::Absent && !femto {
            self.tracks.push(self.time);
        }
        contents.tracks = self.tracks;
        let mut recording = contents.assemble()?;
        Layout::label_text(&mut recording, femto);
        Ok(recording)
    }
}
