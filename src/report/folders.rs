//! The folders of results that are named after users' machines.

use std::collections::HashSet;

/// File systems allow 255 bytes, and some are kept for what tells names apart.
const MOST_BYTES: usize = 200;
#[cfg(feature = "cli")]
const MOST_PLAIN_LETTERS: usize = 60;
/// The files that lie beside them.
const OURS: [&str; 4] = [
    "summary.json",
    "machines.csv",
    "report.html",
    "history.sqlite",
];

/// Scripts find results by their folders, so each command keeps its spelling.
#[derive(Clone, Copy, Default)]
pub(crate) enum Spelling {
    /// Whatever a file system allows. Equal names get underscores.
    #[default]
    AsGiven,
    /// Letters, digits and hyphens, as `predict` writes. Equal names get numbers.
    #[cfg(feature = "cli")]
    Plain,
}

#[derive(Default)]
pub(crate) struct Folders {
    spelling: Spelling,
    /// In small letters, since some file systems do not tell them from capitals.
    taken: HashSet<String>,
}

impl Folders {
    /// `beside` names further files in their place.
    #[cfg(feature = "cli")]
    pub(crate) fn new(spelling: Spelling, beside: &[String]) -> Self {
        let taken = beside.iter().map(|name| name.to_lowercase()).collect();
        Self { spelling, taken }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn release(&mut self, folder: &str) {
        self.taken.remove(&folder.to_lowercase());
    }

    /// A folder of its own, whatever the name holds.
    pub(crate) fn claim(&mut self, name: &str) -> String {
        let mut stem = self.spelling.spell(name);
        stem.truncate(stem.floor_char_boundary(MOST_BYTES));
        let (mut folder, mut count) = (stem.clone(), 1);
        while folder.chars().all(|c| c == '.')
            || OURS.contains(&folder.to_lowercase().as_str())
            || !self.taken.insert(folder.to_lowercase())
        {
            count += 1;
            folder = match self.spelling {
                Spelling::AsGiven => stem.clone() + &"_".repeat(count - 1),
                #[cfg(feature = "cli")]
                Spelling::Plain => format!("{stem}-{count}"),
            };
        }
        folder
    }
}

impl Spelling {
    fn spell(self, name: &str) -> String {
        let (most, is_kept): (usize, fn(char) -> bool) = match self {
            Self::AsGiven => (MOST_BYTES, |c| {
                let is_reserved = cfg!(windows) && r#":*?"<>|"#.contains(c);
                !(c.is_control() || std::path::is_separator(c) || is_reserved)
            }),
            #[cfg(feature = "cli")]
            Self::Plain => (MOST_PLAIN_LETTERS, |c| c.is_alphanumeric() || c == '-'),
        };
        let letters = name.chars().take(most);
        letters.map(|c| if is_kept(c) { c } else { '_' }).collect()
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn no_name_leaves_its_place_or_takes_another() {
        let names = ["Pump 7", "pump 7", "../a", "..", "", "Report.html", "db"];
        let claimed = |spelling| {
            let mut folders = Folders::new(spelling, &["DB".to_owned()]);
            assert!(folders.claim(&"𝔸".repeat(300)).len() <= MOST_BYTES);
            names.map(|name| folders.claim(name)).join("|")
        };
        let as_given = "Pump 7|pump 7_|.._a|.._|_|Report.html_|db_";
        assert_eq!(claimed(Spelling::AsGiven), as_given);
        let plain = "Pump_7|pump_7-2|___a|__|-2|Report_html|db-2";
        assert_eq!(claimed(Spelling::Plain), plain);
    }
}
