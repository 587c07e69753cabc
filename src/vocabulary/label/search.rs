//! Finds the channel or column that a user means.

use super::{Label, words};
use crate::vocabulary::error::{quoted, some_of};

/// The index that `wanted` means: a number from 1, a whole name, or words of only one name.
pub(crate) fn find(names: &[&str], wanted: &str, what: &str) -> Result<usize, String> {
    if let Ok(number) = wanted.trim().parse::<usize>() {
        if (1..=names.len()).contains(&number) {
            return Ok(number - 1);
        }
    } else if let Some(index) = find_name(names, wanted) {
        return Ok(index);
    }
    Err(format!(
        "no single {what} is called {}; give a number from 1 to {} or one of {}",
        quoted(wanted),
        names.len(),
        some_of(names)
    ))
}

fn find_name(names: &[&str], wanted: &str) -> Option<usize> {
    let only = |test: &dyn Fn(&str) -> bool| {
        let mut found = (0..names.len()).filter(|&index| test(names[index]));
        found.next().filter(|_| found.next().is_none())
    };
    let wanted_words = words(&Label::new(wanted).name);
    only(&|name| name == wanted)
        .or_else(|| only(&|name| words(name).concat() == wanted_words.concat()))
        .or_else(|| {
            only(&|name| {
                words(name)
                    .windows(wanted_words.len().max(1))
                    .any(|part| part == wanted_words)
            })
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_channel_is_found_by_number_name_or_word() {
        let names = ["X105_DE_time", "X105_FE_time"];
        let found = ["2", "x105_de_time", "fe"].map(|wanted| find(&names, wanted, "channel"));
        assert_eq!(found, [Ok(1), Ok(0), Ok(1)]);
        for wanted in ["0", "3", "time"] {
            assert!(find(&names, wanted, "channel").is_err());
        }
    }
}
