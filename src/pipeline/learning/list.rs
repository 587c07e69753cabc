//! A plain list of lives, as a maintenance system exports it.

use std::path::Path;

use crate::forecast::wear::FleetRun;
use crate::pipeline::Error;
use crate::plant::error::InputError;
use crate::tables::table::{Table, read_table};

const FAILED: [&str; 4] = ["failed", "failure", "fail", "f"];
const SURVIVED: [&str; 7] = [
    "survived",
    "survivor",
    "suspended",
    "suspension",
    "censored",
    "running",
    "s",
];
/// So many of those also serve as the heading of a column of yes and no.
const SURVIVED_HEADINGS: usize = 5;
const YES: [&str; 4] = ["1", "yes", "y", "true"];
const NO: [&str; 4] = ["0", "no", "n", "false"];
/// The first word of the heading of a column that is surely the life.
const LIFE_WORDS: [&str; 3] = ["life", "lifetime", "lives"];

/// The lives in `path`, or `None` if it is no such list. Without a column of endings, all ended as
/// `failed` says.
pub(super) fn read(path: &Path, failed: bool) -> Result<Option<Vec<FleetRun>>, Error> {
    // Whatever reads it next says why a file is no table.
    let Some(table) = path
        .is_file()
        .then(|| read_table(path, Default::default()).ok())
        .flatten()
    else {
        return Ok(None);
    };
    let refuse = |cause: String| Error::Unsuitable(format!("{}: {cause}", path.display()));
    let columns = || 0..table.columns.len();
    let headed =
        columns().find(|&column| LIFE_WORDS.contains(&first_word(&table, column).as_str()));
    // A log of one machine may say `running` on every row and `failed` on its last.
    let ending = columns().find(|&column| tells_endings(&table, column));
    let numeric: Vec<usize> = columns()
        .filter(|&column| {
            Some(column) != ending && !table.columns[column].dated && table.numbers(column).is_ok()
        })
        .collect();
    let timed: Vec<usize> = (numeric.iter().copied())
        .filter(|&column| unit_s(&table, column).is_some())
        .collect();
    let is_log = |column: usize| {
        numeric.len() > 1
            && table.numbers(column).is_ok_and(|times| times.is_sorted())
            && headed.is_none()
    };
    let dated_log =
        headed.is_none() && timed.is_empty() && table.columns.iter().any(|column| column.dated);
    let life = match (headed, ending, &timed[..], &numeric[..]) {
        (Some(life), ..) => life,
        (None, Some(_), &[life], _) | (None, Some(_), [], &[life])
            if !is_log(life) && !dated_log =>
        {
            life
        }
        _ => return Ok(None),
    };
    let heading = &table.columns[life].name;
    let unit_s = unit_s(&table, life).ok_or_else(|| {
        refuse(format!(
            "the column {heading:?} has no unit of time; head it as in `life (h)`"
        ))
    })?;
    let names = columns().find(|&column| column != life && Some(column) != ending);
    if ending.is_none()
        && let Some(unread) = columns().find(|&column| {
            ["status", "state", "ended", "ending", "outcome"]
                .contains(&first_word(&table, column).as_str())
        })
    {
        let heading = &table.columns[unread].name;
        return Err(refuse(format!(
            "write `failed` or `survived` in the column {heading:?}"
        )));
    }

    let lives = table.numbers(life).map_err(InputError::from)?;
    let run = |(row, line): (usize, &usize)| {
        let failed = ending.map_or(Ok(failed), |column| {
            let text = &table.columns[column].texts[row];
            ended(&table, column, text).ok_or_else(|| {
                refuse(format!(
                    "line {line}: {text:?} is neither `failed` nor `survived`"
                ))
            })
        })?;
        let name = names.map_or(format!("line {line}"), |column| {
            table.columns[column].texts[row].trim().to_owned()
        });
        FleetRun::of_life(name, lives[row].unwrap_or(0.0) * unit_s, failed)
            .map_err(|_| refuse(format!("line {line}: a life must be a time above 0")))
    };
    table
        .lines
        .iter()
        .enumerate()
        .map(run)
        .collect::<Result<_, _>>()
        .map(Some)
}

fn first_word(table: &Table, column: usize) -> String {
    let name = table.columns[column].name.to_lowercase();
    name.split(|c: char| !c.is_alphabetic())
        .next()
        .unwrap_or_default()
        .to_owned()
}

/// The seconds in a unit of the column, which may be all of its heading, as in `hours`.
fn unit_s(table: &Table, column: usize) -> Option<f64> {
    let name = table.columns[column].name.to_lowercase();
    let units = [
        ("hours", 1.0),
        ("days", 24.0),
        ("weeks", 168.0),
        ("months", 730.5),
        ("years", 8766.0),
    ];
    let words = [
        &name,
        table.columns[column].unit.as_deref().unwrap_or_default(),
    ];
    let named = units
        .into_iter()
        .find(|(unit, _)| words.iter().any(|word| word.contains(unit)));
    table.columns[column]
        .unit_s()
        .or(named.map(|(_, hours)| 3600.0 * hours))
}

/// Whether a cell says that the bearing failed. Yes and no count under a heading such as `failed`.
fn ended(table: &Table, column: usize, text: &str) -> Option<bool> {
    let (text, heading) = (text.trim().to_lowercase(), first_word(table, column));
    let among = |yes: &[&str], no: &[&str], word: &str| {
        (yes.contains(&word) || no.contains(&word)).then(|| yes.contains(&word))
    };
    let asks_failed = among(&FAILED, &SURVIVED[..SURVIVED_HEADINGS], &heading);
    among(&FAILED, &SURVIVED, &text).or_else(|| Some(among(&YES, &NO, &text)? == asks_failed?))
}

fn tells_endings(table: &Table, column: usize) -> bool {
    let texts = &table.columns[column].texts;
    2 * texts
        .iter()
        .filter(|text| ended(table, column, text).is_some())
        .count()
        > texts.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lives(text: &str) -> Result<Option<Vec<(f64, bool)>>, String> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lives.csv");
        std::fs::write(&path, text).unwrap();
        let runs = read(&path, true).map_err(|error| error.to_string())?;
        Ok(runs.map(|runs| {
            runs.iter()
                .map(|run| (run.life_s / 3600.0, run.failed))
                .collect()
        }))
    }

    #[test]
    fn reads_lives_as_users_list_them() {
        for text in [
            "pump,life (h),status\nP1,48,Failed\nP2,72,survived\n",
            "name;days;failed\nP1;2;yes\nP2;3;no\n",
            "id,life_s,censored\n1,172800,0\n2,259200,1\n",
            "running hours,ended\n48,F\n72,S\n",
        ] {
            assert_eq!(
                lives(text),
                Ok(Some(vec![(48.0, true), (72.0, false)])),
                "{text}"
            );
        }
        assert_eq!(
            lives("life (d)\n2\n1\n"),
            Ok(Some(vec![(48.0, true), (24.0, true)]))
        );
    }

    #[test]
    fn a_log_is_no_list_and_a_faulty_list_names_its_line() {
        for log in [
            "time (h),rms\n1,0.2\n2,0.3\n",
            "time (h),rms,state\n1,0.2,running\n2,0.3,failed\n",
            "date,rms,state\n2024-03-01,0.2,running\n2024-03-02,0.3,failed\n",
        ] {
            assert_eq!(lives(log), Ok(None), "{log}");
        }
        for (text, message) in [
            ("life,status\n48,failed\n9,failed\n", "no unit of time"),
            ("life (h),status\n48,failed\n-2,failed\n", "line 3"),
            ("life (h),status\n48,failed\n9,failed\n5,faild\n", "line 4"),
            (
                "life (h),status\n48,broken\n9,fine\n",
                "write `failed` or `survived`",
            ),
        ] {
            assert!(lives(text).unwrap_err().contains(message), "{text}");
        }
    }
}
