//! When each snapshot was recorded. No time depends on a later file.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::entries::{Entries, counter};
use super::snapshot::{FolderOptions, Snapshot, first_recording};
use crate::order::sort_by_number;
use crate::parallel;
use crate::plant::data_set::DataSet;
use crate::plant::error::InputError;
use crate::stats;
use crate::vocabulary::date::Zone;
use crate::vocabulary::error::{Flaw, ReadError, quoted, some_of};
use crate::vocabulary::file_name::{TIME_MARK, stem, time_in};
use crate::vocabulary::stamp::{DAY_S, Stamp, Timeline};
use crate::waveforms::format;
use crate::waveforms::format::Extent;
use crate::waveforms::options::ReadOptions;

/// A counter that leaps further than this has started a new series, not lost files.
const MAX_LOST_FILES: u64 = 1000;
/// Names whose times step further than this share from a given interval earn a warning.
const INTERVAL_TOLERANCE: f64 = 0.05;
/// Fewer files that are named alike are copies or strays, and no series of their own.
pub(super) const LEAST_SERIES_FILES: usize = 3;
/// If more than one file in so many repeats a time, the times are too coarse to tell files apart.
const FILES_A_REPEAT: usize = 4;

/// Where the snapshots' times come from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "source", rename_all = "snake_case")]
pub(crate) enum Timing {
    Manifest,
    /// A column of a table of levels.
    Table,
    Names,
    Contents,
    Interval {
        interval_s: f64,
    },
    DataSet {
        interval_s: f64,
    },
    /// Nothing gives them, and they only count the files.
    Unknown,
}

impl fmt::Display for Timing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Timing::Manifest => write!(formatter, "from the manifest"),
            Timing::Table => write!(formatter, "from the table"),
            Timing::Names => write!(formatter, "from the file names"),
            Timing::Contents => write!(formatter, "from inside the files"),
            Timing::Interval { interval_s } => write!(formatter, "{interval_s} s apart, as given"),
            Timing::DataSet { interval_s } => {
                write!(formatter, "{interval_s} s apart, as in the data set")
            }
            Timing::Unknown => write!(formatter, "unknown"),
        }
    }
}

/// A time for each file of an `Entries`.
pub(super) struct Schedule {
    pub(super) seconds: Vec<f64>,
    /// Whether `seconds` count from 1970.
    pub(super) on_calendar: bool,
    pub(super) zone: Option<Zone>,
    pub(super) timing: Timing,
}

impl Schedule {
    pub(super) fn undated(seconds: Vec<f64>, timing: Timing) -> Self {
        Self {
            seconds,
            on_calendar: false,
            zone: None,
            timing,
        }
    }

    /// Files that cannot be given a time are passed over. A `data_set` is filled in if the files
    /// have to be opened and show one.
    pub(super) fn find(
        folder: &Path,
        options: &FolderOptions,
        entries: &mut Entries,
        data_set: &mut Option<DataSet>,
    ) -> Result<Self, InputError> {
        if let Some(named) = from_names(folder, options, entries)? {
            return Ok(match options.interval_s {
                Some(interval_s) => named.overridden(interval_s, &mut entries.warnings),
                None => named,
            });
        }
        let as_given = |entries: &mut Entries, interval_s: f64| {
            numbered(entries, interval_s, Timing::Interval { interval_s }, false)
        };
        if let Some(interval_s) = options.interval_s.filter(|_| !DataSet::names_a_run(folder)) {
            return Ok(as_given(entries, interval_s));
        }
        let first = first_recording(folder, &entries.files)?;
        if data_set.is_none() {
            *data_set = DataSet::of_recording(&first, folder);
        }
        if let Some(interval_s) = options.interval_s {
            return Ok(as_given(entries, interval_s));
        }
        if let Some(interval_s) = data_set.as_ref().and_then(|set| set.facts.interval_s) {
            return Ok(numbered(
                entries,
                interval_s,
                Timing::DataSet { interval_s },
                true,
            ));
        }
        if first.start.is_some()
            && let Some(schedule) = from_contents(folder, options, entries)?
        {
            return Ok(schedule);
        }
        Ok(Self::undated(
            (0..entries.files.len()).map(|index| index as f64).collect(),
            Timing::Unknown,
        ))
    }

    fn from_timeline(timeline: Timeline, timing: Timing) -> Self {
        Self {
            seconds: timeline.seconds,
            on_calendar: timeline.on_calendar,
            zone: timeline.calendar.zone,
            timing,
        }
    }

    /// The same order of files at a fixed interval.
    fn overridden(mut self, interval_s: f64, warnings: &mut Vec<String>) -> Self {
        let mut order: Vec<usize> = (0..self.seconds.len()).collect();
        sort_by_number(&mut order, |&index| self.seconds[index]);
        let steps: Vec<f64> = order
            .windows(2)
            .map(|pair| self.seconds[pair[1]] - self.seconds[pair[0]])
            .collect();
        if steps
            .iter()
            .any(|step| (step / interval_s - 1.0).abs() > INTERVAL_TOLERANCE)
        {
            warnings.push(format!(
                "the given interval of {interval_s} s is used, although the names carry other times (mostly {} s apart)",
                stats::median(&steps)
            ));
        }
        let origin_s = self.seconds[order[0]];
        for (rank, index) in order.into_iter().enumerate() {
            self.seconds[index] = origin_s + rank as f64 * interval_s;
        }
        self.timing = Timing::Interval { interval_s };
        self
    }
}

/// The times in the names, if every name has one and they tell the files apart.
fn from_names(
    folder: &Path,
    options: &FolderOptions,
    entries: &mut Entries,
) -> Result<Option<Schedule>, ReadError> {
    let found = entries.files.iter().map(|file| {
        let (stamp, masked) = time_in(stem(&file.name));
        Some((stamp?, masked))
    });
    let Some(found) = found.collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let stamps: Vec<Stamp> = found.iter().map(|(stamp, _)| *stamp).collect();
    let timeline = timeline(folder, &stamps, &entries.files, options)?;
    if ends_in_a_counter(&entries.files, &timeline.seconds) {
        sort_by_day(entries, &timeline.seconds);
        return Ok(None);
    }
    let mut series: BTreeMap<String, usize> = BTreeMap::new();
    for (_, masked) in found {
        *series
            .entry(
                masked
                    .rsplit('/')
                    .next()
                    .unwrap_or_default()
                    .replace(TIME_MARK, "…"),
            )
            .or_default() += 1;
    }
    series.retain(|_, files| *files >= LEAST_SERIES_FILES);
    let series: Vec<String> = series.into_keys().collect();
    let seconds = timeline.seconds.clone();
    let distinct = without_copies(Schedule::from_timeline(timeline, Timing::Names), entries);
    if distinct.is_none() {
        sort_by_day(entries, &seconds);
    }
    if series.len() > 1 && stamps.iter().all(|stamp| stamp.clock_s.is_some()) {
        let advice = "keep each machine or sensor in a folder of its own, list one series in a manifest, or say what the names mean with --map path=PATTERN";
        if distinct.is_none() {
            let cause = format!(
                "the series {} have snapshots of the same times; {advice}",
                some_of(&series)
            );
            return Err(Flaw::new(cause).of(folder));
        }
        (entries.warnings).push(format!(
            "the series {} are read as one run; if they are not, {advice}",
            some_of(&series)
        ));
    }
    Ok(distinct)
}

/// Dates that are too coarse to time the files still order them.
fn sort_by_day(entries: &mut Entries, seconds: &[f64]) {
    let mut dated: Vec<(&f64, Snapshot)> = seconds.iter().zip(entries.files.drain(..)).collect();
    sort_by_number(&mut dated, |(time_s, _)| time_s.div_euclid(DAY_S));
    entries.files = dated.into_iter().map(|(_, file)| file).collect();
}

/// Whether the `0001` of `2024-03-25_0001` is a counter, where it could be a time of day.
fn ends_in_a_counter(files: &[Snapshot], seconds: &[f64]) -> bool {
    let ([first, second, ..], [first_s, ..]) = (files, seconds) else {
        return false;
    };
    let (Some((before, one)), Some((_, other))) = (counter(&first.name), counter(&second.name))
    else {
        return false;
    };
    let padded = stem(&first.name)[before.len()..].starts_with("000");
    padded && one <= 1 && other == one + 1 && first_s.rem_euclid(DAY_S) <= 60.0
}

fn timeline(
    folder: &Path,
    stamps: &[Stamp],
    files: &[Snapshot],
    options: &FolderOptions,
) -> Result<Timeline, ReadError> {
    Timeline::of(stamps, options.calendar).map_err(|problem| {
        let name = quoted(&files[problem.index()].name);
        Flaw::new(format!("the date of {name} {}", problem.advice())).of(folder)
    })
}

/// Passes over a few files that repeat another's time. Many such files mean that the times are
/// too coarse to use, and give `None`.
fn without_copies(mut schedule: Schedule, entries: &mut Entries) -> Option<Schedule> {
    // A copy has the longer name, as in `a (1).csv`.
    let mut order: Vec<usize> = (0..entries.files.len()).collect();
    sort_by_number(&mut order, |&index| entries.files[index].name.len() as f64);
    let mut seen = HashSet::new();
    let mut keep = vec![false; order.len()];
    for index in order {
        keep[index] = seen.insert(schedule.seconds[index].to_bits());
    }
    if (keep.len() - seen.len()) * FILES_A_REPEAT > keep.len() {
        return None;
    }
    let (mut for_times, mut for_files) = (keep.iter(), keep.iter());
    schedule.seconds.retain(|_| for_times.next() == Some(&true));
    entries.keep("recorded at the same time as another file", &mut |_| {
        for_files.next() == Some(&true)
    });
    Some(schedule)
}

/// The times stated inside the files. A file that states none stays beside the one before it, to
/// be skipped later, if it is damaged; if it is sound, it is passed over.
fn from_contents(
    folder: &Path,
    options: &FolderOptions,
    entries: &mut Entries,
) -> Result<Option<Schedule>, ReadError> {
    let start = |file: &Snapshot| {
        format::read_part(&file.path, &ReadOptions::default(), Extent::Start).map(|one| one.start)
    };
    let starts: Vec<Result<Option<Stamp>, ReadError>> = parallel::map(&entries.files, start);
    let known = |start: &Result<Option<Stamp>, ReadError>| *start.as_ref().ok()?;
    let dated = starts.iter().find_map(known).is_some_and(Stamp::has_date);
    let usable = |start: &Result<Option<Stamp>, ReadError>| {
        known(start).filter(|stamp| stamp.has_date() == dated)
    };
    let stamps: Vec<Stamp> = starts.iter().filter_map(usable).collect();
    let stamped = entries
        .files
        .iter()
        .zip(&starts)
        .filter(|(_, start)| usable(start).is_some());
    let stamped: Vec<Snapshot> = stamped.map(|(file, _)| file.clone()).collect();
    let timeline = timeline(folder, &stamps, &stamped, options)?;
    let distinct: HashSet<u64> = timeline
        .seconds
        .iter()
        .map(|time_s| time_s.to_bits())
        .collect();
    let sound = starts.iter().filter(|start| start.is_ok()).count();
    // Bare times of day that fall back may hide any number of days.
    if (sound - distinct.len()) * FILES_A_REPEAT > sound
        || distinct.is_empty()
        || !dated && !timeline.seconds.is_sorted()
    {
        return Ok(None);
    }
    let (mut times_s, mut seen) = (timeline.seconds.iter().copied(), HashSet::new());
    let (mut seconds, mut starts) = (Vec::new(), starts.iter());
    entries.keep("states no time of its own, unlike the others", &mut |_| {
        let time_s = match starts.next() {
            Some(Err(_)) => Some(seconds.last().copied().unwrap_or(timeline.seconds[0])),
            start => start
                .and_then(usable)
                .and_then(|_| times_s.next())
                .filter(|time_s| seen.insert(time_s.to_bits())),
        };
        seconds.extend(time_s);
        time_s.is_some()
    });
    Ok(Some(Schedule {
        seconds,
        ..Schedule::from_timeline(timeline, Timing::Contents)
    }))
}

/// Files at a fixed interval. Where the names count up by one (known, or shown by the first two),
/// a missing number is a missing snapshot.
fn numbered(
    entries: &mut Entries,
    interval_s: f64,
    timing: Timing,
    known_to_count: bool,
) -> Schedule {
    let step = |pair: &[Snapshot]| {
        let ((before, one), (same, other)) = (counter(&pair[0].name)?, counter(&pair[1].name)?);
        other.checked_sub(one).filter(|&step| {
            before == same && step > 0 && (known_to_count || step <= MAX_LOST_FILES)
        })
    };
    let counts = known_to_count || entries.files.windows(2).next().and_then(step) == Some(1);
    let mut seconds = vec![0.0];
    let (mut position, mut after_gaps) = (0.0, Vec::new());
    for pair in entries.files.windows(2) {
        let steps = step(pair).filter(|_| counts).unwrap_or(1);
        if steps > 1 {
            after_gaps.push(pair[1].name.as_str());
        }
        position += steps as f64;
        seconds.push(position * interval_s);
    }
    if !after_gaps.is_empty() {
        entries.warnings.push(format!(
            "numbers are missing before {}; each counts as a lost snapshot of {interval_s} s",
            some_of(&after_gaps)
        ));
    }
    Schedule::undated(seconds, timing)
}
