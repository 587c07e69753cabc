//! Where a row's time of day is written.

use std::ops::Range;

use crate::formats::text::cell::Cell;
use crate::formats::text::dialect::Content;
use crate::formats::text::header::Header;
use crate::vocabulary::label::{Role, Standing, lists, seconds_in, words};

/// A fourth column that rises by less than this in a row, and stays under 1000, counts milliseconds.
const MOST_MS_A_ROW: f64 = 20.0;
/// Three unnamed columns before a clock are its date only if the first is within these years.
const YEARS: Range<f64> = 1990.0..2100.0;

#[derive(Clone, PartialEq)]
pub(super) enum Clock {
    Absent,
    InColumn(usize),
    /// In neighbouring columns, from the first of them, each with the seconds in one of its units.
    Spread(usize, Vec<f64>),
}

impl Clock {
    pub(super) fn find(header: &Header) -> Self {
        let has_clock = |clock: &Self| {
            header
                .first_rows
                .iter()
                .any(|row| clock.seconds(row).is_some())
        };
        ((0..header.columns.len())
            .map(Self::InColumn)
            .find(has_clock))
        .or_else(|| by_names(header))
        .or_else(|| {
            [0, 3]
                .into_iter()
                .find_map(|first| by_values(header, first))
        })
        .unwrap_or(Self::Absent)
    }

    /// The columns of numbers that the clock takes up, with those of a date before it.
    pub(super) fn columns(&self, header: &Header) -> Range<usize> {
        match self {
            Self::Spread(3, units_s) if header.columns[0].label.name.is_empty() => {
                0..3 + units_s.len()
            }
            Self::Spread(first, units_s) => *first..first + units_s.len(),
            _ => 0..0,
        }
    }

    pub(super) fn seconds(&self, cells: &[Cell]) -> Option<f64> {
        match self {
            Self::Absent => None,
            Self::InColumn(column) => match cells.get(*column)? {
                Cell::Stamp(stamp) => stamp.clock_s,
                _ => None,
            },
            Self::Spread(first, units_s) => {
                let parts: Option<Vec<f64>> = cells
                    .get(*first..first + units_s.len())?
                    .iter()
                    .map(|cell| cell.number())
                    .collect();
                Some(add_up(&parts?, units_s))
            }
        }
    }

    /// The times of the first rows.
    pub(super) fn first_seconds(&self, header: &Header) -> Vec<f64> {
        header
            .first_rows
            .iter()
            .filter_map(|row| self.seconds(row))
            .collect()
    }
}

/// Of a part that is smaller than a second, only what is short of a whole one counts.
pub(super) fn add_up(parts: &[f64], units_s: &[f64]) -> f64 {
    let seconds = |(part, unit_s): (&f64, &f64)| match part * unit_s {
        seconds if *unit_s < 1.0 && seconds > 1.0 => seconds.fract(),
        seconds => seconds,
    };
    parts.iter().zip(units_s).map(seconds).sum()
}

fn values(header: &Header, column: usize) -> Vec<f64> {
    header
        .first_rows
        .iter()
        .filter_map(|row| row.get(column)?.number())
        .collect()
}

fn are_whole(values: &[f64]) -> bool {
    values.iter().all(|value| value.fract() == 0.0)
}

/// Columns such as `hour, minute, second, ms` or `sec, nsec`.
fn by_names(header: &Header) -> Option<Clock> {
    let unit_s = |column: usize| {
        let column = header
            .columns
            .get(column)
            .filter(|column| column.content == Content::Numbers)?;
        match words(&column.label.name)
            .pop()
            .or(column.label.unit.clone())?
            .as_str()
        {
            word if lists("hour hh stunde", word) => Some(3600.0),
            word if lists("minute mm m", word) => Some(60.0),
            word if lists("ss sekunde", word) => Some(1.0),
            word => seconds_in(word),
        }
    };
    let seconds = (0..header.columns.len()).find(|&column| unit_s(column) == Some(1.0))?;
    let larger = [60.0, 3600.0]
        .into_iter()
        .zip((0..seconds).rev())
        .take_while(|&(unit, column)| unit_s(column) == Some(unit))
        .count();
    let mut units_s = [3600.0, 60.0, 1.0][2 - larger..].to_vec();
    units_s.extend(
        unit_s(seconds + 1).filter(|&unit_s| unit_s < 1.0 && are_whole(&values(header, seconds))),
    );
    (units_s.len() > 1).then_some(Clock::Spread(seconds - larger, units_s))
}

/// An hour, a minute and a second that hardly move, from the column `first` on, and after them a
/// fraction if the next column goes on rising. The FEMTO files have such a clock.
fn by_values(header: &Header, first: usize) -> Option<Clock> {
    let columns = header
        .columns
        .get(..header.needed_columns())
        .filter(|columns| columns.len() > first + 3)?;
    let within = |column: usize, range: Range<f64>| {
        let values = values(header, column);
        let fits =
            |value: &&f64| range.contains(value) && (value.fract() == 0.0 || column == first + 2);
        values.iter().filter(fits).count() * 2 > header.first_rows.len()
            && columns[column].label.standing() != Standing::Vibration
    };
    let is_clock = (first == 0 || within(0, YEARS))
        && within(first, 0.0..25.0)
        && within(first + 1, 0.0..60.0)
        && within(first + 2, 0.0..61.0);
    if !is_clock {
        return None;
    }
    let jumps = |times: &[f64], most_s: f64| {
        times
            .windows(2)
            .filter(|pair| !(0.0..=most_s).contains(&(pair[1] - pair[0])))
            .count()
    };
    let fraction = values(header, first + 3);
    let rise = fraction.last()? - fraction[0];
    let in_ms = fraction.iter().all(|&value| value < 1000.0)
        && rise < MOST_MS_A_ROW * fraction.len() as f64;
    let fine = Clock::Spread(
        first,
        vec![3600.0, 60.0, 1.0, if in_ms { 1e-3 } else { 1e-6 }],
    );
    let label = &columns[first + 3].label;
    let has_fraction = columns.len() > first + 4
        && within(first + 3, 0.0..1.000_001e6)
        && label.role() != Role::Index
        && (rise != 0.0 || label.name.is_empty())
        && jumps(&fine.first_seconds(header), MOST_MS_A_ROW / 1e3) <= 1;
    let clock = if has_fraction {
        fine
    } else {
        Clock::Spread(first, vec![3600.0, 60.0, 1.0])
    };
    let times = clock.first_seconds(header);
    (jumps(&times, MOST_MS_A_ROW / 1e3) <= 1 && times.iter().any(|&time| time != 0.0))
        .then_some(clock)
}
