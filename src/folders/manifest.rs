//! A table that lists the snapshots, with the time, the speed or the load of each.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use super::duty::DutyColumns;
use super::entries::Entries;
use super::snapshot::{FolderOptions, Snapshot};
use super::timing::{Schedule, Timing};
use crate::tables::table::{Table, read_table};
use crate::vocabulary::error::{Flaw, ReadError, quoted, some_of};
use crate::vocabulary::label::{Role, words};
use crate::vocabulary::stamp::{SHEET_DAYS, UNIX_S};

const FILE_HEADINGS: [&str; 6] = ["file", "filename", "filepath", "name", "path", "snapshot"];
/// A larger number of seconds is in another unit, or stands for no time.
const MOST_TIME_S: f64 = 1e15;

/// Replaces the files of `entries` with those listed, and returns their times if it lists those.
pub(super) fn apply(
    path: &Path,
    folder: &Path,
    options: &FolderOptions,
    entries: &mut Entries,
) -> Result<Option<Schedule>, ReadError> {
    let table = read_table(path, options.calendar)?;
    let named = |headings: &[&str]| {
        (table.columns.iter())
            .position(|column| headings.contains(&words(&column.name).concat().as_str()))
    };
    let with_role = |role| {
        table
            .columns
            .iter()
            .position(|column| column.role() == role)
    };
    let (time, duty) = (with_role(Role::Time), DutyColumns::of(&table));
    let Some(file) = named(&FILE_HEADINGS).filter(|_| time.is_some() || !duty.is_empty()) else {
        return Err(Flaw::new(
            "a manifest needs a column headed `file`, and at least one headed `time`, `rpm`, `load` or `running`",
        )
        .of(path));
    };
    let files = listed_files(&table, file, &duty, folder, path)?;
    let manifest = path.canonicalize().ok();
    entries.files.retain(|one| {
        Some(one.name.as_ref()) != path.file_name() || one.path.canonicalize().ok() != manifest
    });
    let listed: HashSet<&Path> = files.iter().map(|one| one.path.as_path()).collect();
    entries.keep("not in the manifest", &mut |one| {
        listed.contains(one.path.as_path())
    });
    let speedless: Vec<&str> = (files.iter().filter(|one| one.rpm.is_none()))
        .map(|one| one.name.as_str())
        .collect();
    if duty.rpm.is_some() && !speedless.is_empty() {
        entries.warnings.push(format!(
            "the manifest gives no speed for {}, so the rig's is used",
            some_of(&speedless)
        ));
    }
    entries.files = files;
    (entries.warnings).extend(
        table
            .warnings
            .iter()
            .map(|warning| format!("{}: {warning}", path.display())),
    );
    time.map(|column| schedule(&table, column, path))
        .transpose()
}

fn listed_files(
    table: &Table,
    file: usize,
    duty: &DutyColumns,
    folder: &Path,
    path: &Path,
) -> Result<Vec<Snapshot>, ReadError> {
    let mut first_lines = HashMap::new();
    let mut files = Vec::new();
    for (row, (name, &line)) in table.columns[file]
        .texts
        .iter()
        .zip(&table.lines)
        .enumerate()
    {
        let refuse = |cause: String| Err(Flaw::at(line, cause).of(path));
        let name = name.replace('\\', "/").trim_start_matches("./").to_owned();
        if name.is_empty() {
            return refuse("the row names no file; name one or remove the row".to_owned());
        }
        if let Some(first) = first_lines.insert(name.clone(), line) {
            return refuse(format!(
                "{} is already listed on line {first}; remove one of the rows",
                quoted(&name)
            ));
        }
        let file = folder.join(&name);
        let metadata = file.metadata().ok();
        files.push(duty.fill(Snapshot::new(file, name, metadata), table, row, path)?);
    }
    Ok(files)
}

fn schedule(table: &Table, column: usize, path: &Path) -> Result<Schedule, ReadError> {
    let (seconds, on_calendar) = times_s(table, column, path)?;
    let mut first_lines = HashMap::new();
    for (time_s, &line) in seconds.iter().zip(&table.lines) {
        if let Some(first) = first_lines.insert(time_s.to_bits(), line) {
            let cause =
                format!("the time is the same as on line {first}; give each snapshot its own");
            return Err(Flaw::at(line, cause).of(path));
        }
    }
    Ok(Schedule {
        seconds,
        on_calendar,
        zone: table.columns[column].calendar.zone,
        timing: Timing::Manifest,
    })
}

/// A column of times in seconds, and whether those count from 1970.
fn times_s(table: &Table, column: usize, path: &Path) -> Result<(Vec<f64>, bool), ReadError> {
    let heading = &table.columns[column];
    let times = table.numbers(column)?;
    let all_within = |range: Range<f64>, scale: f64| {
        times
            .iter()
            .flatten()
            .all(|time| range.contains(&(time * scale)))
    };
    let unit_s = match heading.unit_s() {
        Some(unit_s) => unit_s,
        None if all_within(UNIX_S, 1e-3) => 1e-3,
        None if all_within(SHEET_DAYS, 1.0) => {
            return Err(Flaw::new("the times may be seconds or a spreadsheet's day numbers; head the column `time (s)` or `time (d)`").of(path));
        }
        None => 1.0,
    };
    let mut seconds = Vec::new();
    for (time, &line) in times.iter().zip(&table.lines) {
        let refuse = |cause: String| Flaw::at(line, cause).of(path);
        let time_s = (time
            .map(|time| time * unit_s)
            .filter(|time_s| time_s.abs() < MOST_TIME_S))
        .ok_or_else(|| {
            refuse("the row has no usable time; give one or remove the row".to_owned())
        })?;
        seconds.push(time_s);
    }
    let is_unix = !heading.dated && seconds.iter().all(|time_s| UNIX_S.contains(time_s));
    Ok((seconds, heading.on_calendar || is_unix))
}
