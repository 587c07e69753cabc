//! A table of overall levels over time, as wireless sensors and historians export it.

use std::path::Path;

use super::duty::DutyColumns;
use super::listing::Listing;
use super::manifest::times_s;
use super::snapshot::FolderOptions;
use super::snapshot::Snapshot;
use crate::order::sort_by_number;
use crate::plant::facts::RigRequest;
use crate::plant::file::RigFile;
use crate::plant::installation::Installation;
use crate::tables::table::Table;
use crate::vocabulary::error::{Flaw, ReadError, some_of};
use crate::vocabulary::gauge::Gauge;
use crate::vocabulary::label::{Role, Standing, lists, words};
use crate::waveforms::format::read_table;

/// Words of a heading that tell whose row it is.
const ASSET_WORDS: &str =
    "asset machine equipment tag tagname device sensor point location unit name id";
/// Words of headings whose columns are of the vibration, but do not grow in proportion to it.
const NO_LEVEL_WORDS: &str = "kurtosis crest skew skewness snr quality frequency freq phase";
/// Beside these, `frequency` names the band of a level.
const BAND_WORDS: &str = "high low";
const LEVEL_WORDS: &str = "rms peak pk p2p level overall envelope env velocity vel";
/// If more than one row in so many repeats a time, the rows are of several machines or sensors.
const ROWS_A_REPEAT: usize = 4;

/// The rows of one machine, in time order.
#[derive(Clone, Debug)]
pub(crate) struct Asset {
    /// If the table has a column that names it.
    pub(crate) name: Option<String>,
    /// Each row as a snapshot that is named after its line.
    pub(crate) listing: Listing,
    pub(crate) channels: Vec<Gauge>,
    /// For each row, the level of each channel; NaN is a gap.
    pub(crate) levels: Vec<Vec<f64>>,
    pub(crate) installation: Installation,
}

/// The machines of a table, in the order in which they first appear.
pub(crate) fn read_levels(
    path: &Path,
    request: &RigRequest,
    options: &FolderOptions,
) -> Result<Vec<Asset>, ReadError> {
    let file = RigFile::load(request, path.parent().unwrap_or(Path::new("")))?;
    let table = read_table(path, options.date_order.or(file.date_order))?;
    let (time, duty) = (table.time_column(), DutyColumns::of(&table));
    let owner = asset_column(&table, time);
    let mut columns = table.value_columns();
    columns.retain(|&column| Some(column) != owner && !duty.holds(column));
    let thermometer = |column: usize| {
        let own = &table.columns[column];
        let (gauge, celsius) = Gauge::thermometer(&own.name, own.unit.as_deref())?;
        Some((gauge, celsius, table.numbers(column).ok()?))
    };
    let thermometers = columns.extract_if(.., |column| thermometer(*column).is_some());
    let thermometers: Vec<_> = thermometers.filter_map(thermometer).collect();
    let left_out: Vec<&str> = (columns.extract_if(.., |column| !is_level(&table, *column)))
        .map(|column| table.columns[column].name.as_str())
        .collect();
    if columns.is_empty() {
        return Err(Flaw::new("a table of levels needs a column of times and one of vibration levels, such as `rms (g)`").of(path));
    }
    let numbers: Vec<&[Option<f64>]> = columns
        .iter()
        .map(|&column| table.numbers(column))
        .collect::<Result<_, _>>()?;
    let negative = |row: &usize| {
        numbers
            .iter()
            .any(|column| column[*row].is_some_and(|level| !(0.0..f64::INFINITY).contains(&level)))
    };
    if let Some(row) = (0..table.lines.len()).find(negative) {
        let cause = "a level is negative or infinite; give RMS or peak values, not decibels. For a waveform, use `bearing-rul diagnose`";
        return Err(Flaw::at(table.lines[row], cause).of(path));
    }
    let (seconds, on_calendar) = times_s(&table, time, path)?;
    let given = request.flags.unit.or(file.facts.unit);
    let channels: Vec<_> = (columns.iter().map(|&column| &table.columns[column]))
        .map(|column| {
            let unit = column.unit.as_ref().and_then(|unit| unit.parse().ok());
            Gauge::named(&column.name, unit.or(given))
        })
        .chain(thermometers.iter().map(|(gauge, ..)| gauge.clone()))
        .collect();
    let mut warnings = [file.warnings.as_slice(), &table.warnings].concat();
    if !left_out.is_empty() {
        warnings.push(format!(
            "left out, as no level of vibration: {}",
            some_of(&left_out)
        ));
    }

    let asset = |name: Option<String>, mut rows: Vec<usize>| {
        sort_by_number(&mut rows, |&row| seconds[row]);
        let repeats: Vec<&[usize]> = rows
            .windows(2)
            .filter(|pair| seconds[pair[0]] == seconds[pair[1]])
            .collect();
        // A few may come from an overlap of two exports, or from the end of summer time.
        if ROWS_A_REPEAT * repeats.len() > rows.len() {
            let cause = format!(
                "the time is the same as on line {}; if the rows are of several machines or sensors, tell them apart in a column headed `asset`",
                table.lines[repeats[0][0]]
            );
            return Err(Flaw::at(table.lines[repeats[0][1]], cause).of(path));
        }
        let mut timed = Vec::new();
        for &row in &rows {
            let snapshot =
                Snapshot::new(path.to_owned(), format!("line {}", table.lines[row]), None);
            timed.push((seconds[row], duty.fill(snapshot, &table, row, path)?));
        }
        let levels = |&row: &usize| {
            numbers
                .iter()
                .map(|column| column[row].unwrap_or(f64::NAN))
                .chain(
                    (thermometers.iter())
                        .map(|(_, celsius, column)| column[row].map_or(f64::NAN, celsius)),
                )
                .collect()
        };
        Ok(Asset {
            name,
            listing: Listing::of_rows(timed, on_calendar, warnings.clone()),
            channels: channels.clone(),
            levels: rows.iter().map(levels).collect(),
            installation: file.installation.clone(),
        })
    };
    let Some(owner) = owner else {
        return Ok(vec![asset(None, (0..table.lines.len()).collect())?]);
    };
    let groups = table.rows_by_name(owner)?.into_iter();
    groups.map(|(name, rows)| asset(Some(name), rows)).collect()
}

fn has_word(table: &Table, column: usize, list: &str) -> bool {
    (words(&table.columns[column].name).iter()).any(|word| lists(list, word))
}

/// The column that tells whose row it is: headed so, and with names that recur.
fn asset_column(table: &Table, time: usize) -> Option<usize> {
    let rank = |column: usize| {
        let heading = words(&table.columns[column].name);
        let rank = ASSET_WORDS
            .split(' ')
            .position(|one| heading.iter().any(|word| word == one))?;
        let texts = &table.columns[column].texts;
        let whole = |level: &Option<f64>| level.is_none_or(|level| level.fract() == 0.0);
        let is_name = table.numbers(column).ok().is_none_or(|numbers| {
            numbers.iter().all(whole)
                && heading
                    .iter()
                    .all(|word| !word.starts_with(|c: char| c.is_ascii_digit()))
        });
        let distinct: std::collections::HashSet<&String> = texts.iter().collect();
        (column != time
            && is_name
            && table.columns[column].unit.is_none()
            && distinct.len() < texts.len())
        .then_some(rank)
    };
    (0..table.columns.len())
        .filter_map(|column| Some((rank(column)?, column)))
        .min()
        .map(|(_, column)| column)
}

/// As in a recording, a column whose name is unclear gives way to one that is surely vibration.
fn is_level(table: &Table, column: usize) -> bool {
    let standing = |column: usize| match table.columns[column].standing() {
        _ if table.columns[column].role() != Role::Unknown
            || has_word(table, column, NO_LEVEL_WORDS) && !has_word(table, column, BAND_WORDS) =>
        {
            Standing::Doubtful
        }
        Standing::Unclear if has_word(table, column, LEVEL_WORDS) => Standing::Neutral,
        standing => standing,
    };
    let has_vibration = || {
        table.value_columns().into_iter().any(|other| {
            standing(other) == Standing::Vibration && table.columns[other].unit.is_some()
        })
    };
    standing(column) >= Standing::Neutral
        || standing(column) == Standing::Unclear && !has_vibration()
}
