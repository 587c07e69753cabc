//! What the name or the path of a file tells.

use std::cmp::Ordering;
use std::ops::Range;
use std::path::Path;

use super::label::lists;
use super::lexicon::{Word, tokens};
use super::stamp::Stamp;

/// Stands for the date and the time in a path. No name holds it.
pub(crate) const TIME_MARK: char = '\u{1}';
/// Folders are searched this far down, which also ends a circle of links.
pub(crate) const MOST_DEPTH: usize = 10;
pub(crate) const WAVEFORM_EXTENSIONS: &str = "wav wave mat npy uff unv uf uff58";
/// Our own results, and what else lies beside data.
const STRAY_STEMS: &str = "prediction watch fleet diagnosis license licence copying notes changelog \
    truth manifest features forecast states scores ees envelope machines summary metadata labels";

/// Orders runs of digits by their value, whether or not they are padded with zeros.
pub(crate) fn natural_order(one: &str, other: &str) -> Ordering {
    fn parts(name: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
        let runs = name
            .as_bytes()
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| {
            let is_text = !run[0].is_ascii_digit();
            let run = &run[run.iter().take_while(|&&byte| byte == b'0').count()..];
            (is_text, if is_text { 0 } else { run.len() }, run)
        })
    }
    parts(one).cmp(parts(other)).then_with(|| one.cmp(other))
}

/// An extension starts with a letter, so that `2004.02.12.10.32.39` has none. That of `a.csv.gz`
/// is `csv`.
pub(crate) fn split_extension(name: &str) -> (&str, &str) {
    fn split(name: &str) -> (&str, &str) {
        (name.rsplit_once('.'))
            .filter(|(_, end)| {
                end.starts_with(|c: char| c.is_ascii_alphabetic()) && !end.contains('/')
            })
            .unwrap_or((name, ""))
    }
    match split(name) {
        (packed, end) if end.eq_ignore_ascii_case("gz") => split(packed),
        parts => parts,
    }
}

pub(crate) fn stem(name: &str) -> &str {
    split_extension(name).0
}

/// Whether a file with this lower-case name holds no data, whatever its extension.
pub(crate) fn is_stray(name: &str) -> bool {
    let hidden = name.starts_with(['.', '~']) || name.ends_with('~');
    hidden || name.starts_with("readme") || lists(STRAY_STEMS, stem(name))
}

/// Whether a file with this lower-case name is in a format that snapshots usually have.
pub(crate) fn may_be_snapshot(name: &str) -> bool {
    let extension = split_extension(name).1;
    (extension.is_empty()
        || lists(WAVEFORM_EXTENSIONS, extension)
        || lists("csv tsv txt dat asc lvm tab prn", extension))
        && !is_stray(name)
}

/// Whether a name, with its time masked, says nothing of whose data it holds, as `archive` does.
pub(crate) fn is_anonymous(name: &str) -> bool {
    let own = tokens(name);
    own.iter()
        .all(|one| matches!(one.word, Word::Filler | Word::Number))
        && own.first().is_none_or(|one| one.word == Word::Filler)
}

/// Whether a folder is hidden, or holds nothing but what an analysis wrote. `exclude` is canonical.
pub(crate) fn is_set_aside(folder: &Path, exclude: Option<&Path>) -> bool {
    let is_data =
        |name: String| may_be_snapshot(&name) && name.contains(|c: char| c.is_ascii_digit());
    let holds_data = || {
        let files = folder.read_dir().into_iter().flatten().flatten();
        (files.filter(|entry| !entry.path().is_dir()))
            .any(|entry| is_data(entry.file_name().to_string_lossy().to_lowercase()))
    };
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with(['.', '_'])
        || exclude.is_some() && folder.canonicalize().ok().as_deref() == exclude
        || ["summary.json", "report.html"]
            .iter()
            .any(|name| folder.join(name).exists())
            && !holds_data()
}

/// The time in a path without its extension, whose date may be spread over the folders, and the
/// path with a [`TIME_MARK`] in place of all that tells a time.
pub(crate) fn time_in(path: &str) -> (Option<Stamp>, String) {
    let (folders, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let (mut masked, mut date) = (String::new(), String::new());
    for level in folders.split_terminator('/') {
        match calendar_part(level, &date) {
            Some((place, is_whole)) => {
                if is_whole {
                    date.clear();
                }
                date = format!("{date}{}-", &level[place.clone()]);
                let keyed = level[..place.start].ends_with('=');
                masked += &mask(level, if keyed { 0..place.end } else { place });
            }
            None => masked += level,
        }
        masked.push('/');
    }
    let own = Stamp::find_in(name).map(|(stamp, place)| (Some(stamp), place));
    let (stamp, place) = own.or_else(|| completed(&date, name)).unzip();
    masked += &place.map_or(name.to_owned(), |place| mask(name, place));
    let doubled = format!("{TIME_MARK}/{TIME_MARK}");
    while masked.contains(&doubled) {
        masked = masked.replace(&doubled, &doubled[..1]);
    }
    (
        stamp.unwrap_or_else(|| Some(Stamp::find_in(&date)?.0)),
        masked,
    )
}

fn mask(text: &str, place: Range<usize>) -> String {
    format!("{}{TIME_MARK}{}", &text[..place.start], &text[place.end..])
}

/// Where the name of a folder continues the `date` of those above it, and whether it starts anew.
fn calendar_part(level: &str, date: &str) -> Option<(Range<usize>, bool)> {
    if let Some((_, place)) = Stamp::find_in(level) {
        return Some((place, true));
    }
    let start = level.find('=').map_or(0, |sign| sign + 1);
    let own = tokens(&level[start..]);
    let is_year = |text: &str| {
        text.parse()
            .is_ok_and(|year: u16| (1990..2100).contains(&year))
    };
    let is_month = |text: &str| Stamp::parse(format!("2000-{text}-01").as_bytes()).is_some();
    let texts: Vec<&str> = own.iter().map(|one| one.text.as_str()).collect();
    let is_whole = match texts[..] {
        [part]
            if !date.is_empty()
                && (part.len() <= 2 && own[0].word == Word::Number || is_month(part)) =>
        {
            false
        }
        [year] if is_year(year) => true,
        [packed]
            if packed.split_at_checked(4).is_some_and(|(year, month)| {
                is_year(year) && month.len() == 2 && is_month(month)
            }) =>
        {
            true
        }
        [year, month] | [month, year] if is_year(year) && is_month(month) => true,
        [year, "w" | "kw" | "week" | "q", _] | ["w" | "kw" | "week" | "q", _, year]
            if is_year(year) =>
        {
            true
        }
        _ => return None,
    };
    Some((start..level.len(), is_whole))
}

/// The time that the digits in `name` make of the folders' `date`, and their place.
fn completed(date: &str, name: &str) -> Option<(Option<Stamp>, Range<usize>)> {
    let own = tokens(name);
    // A folder for the month alone leaves a name such as `03_060000`.
    let numbers = own
        .iter()
        .filter(|one| one.word == Word::Number && !date.is_empty());
    let found = numbers.filter_map(|number| {
        let text = format!("{date}{}", &name[number.span.start..]);
        let (stamp, place) = Stamp::find_in(&text)?;
        let length = place
            .end
            .checked_sub(date.len())
            .filter(|&length| length > 0)?;
        Some((Some(stamp), number.span.start..number.span.start + length))
    });
    found.max_by_key(|(_, place)| place.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vocabulary::stamp::date_time;

    #[test]
    fn a_time_is_gathered_from_the_folders_and_the_name() {
        for (path, rest) in [
            ("P-101/2025/02/03/060000", "P-101/@"),
            ("2025-02/P-101_2025-02-03_06-00", "@/P-101_@"),
            ("2025-02-03/P-101/DE_06-00-00", "@/P-101/DE_@"),
            ("year=2025/month=02/day=03/F-7_0600", "@/F-7_@"),
            ("2025-02/03_060000_x", "@_x"),
            ("20250203T060000/DE", "@/DE"),
        ] {
            let (stamp, masked) = time_in(path);
            let time = date_time(stamp.unwrap().unix_s(None).unwrap()).unwrap();
            assert_eq!(time.to_string(), "2025-02-03T06:00:00", "{path}");
            assert_eq!(masked.replace(TIME_MARK, "@"), rest);
        }
        assert_eq!(time_in("12/7"), (None, "12/7".to_owned()));
    }
}
