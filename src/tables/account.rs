//! Tells the user what was understood, and what to write where it was not.

use super::decoder::Decoder;
use super::series::ONLY_POINT;
use crate::plant::mapping::Mapping;
use crate::vocabulary::error::some_of;

/// What holds for all the machines of one input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Account {
    pub(crate) understood: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

fn distinct(names: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    names
        .filter(|name| !name.is_empty() && seen.insert(name.clone()))
        .collect()
}

impl Account {
    /// A line for the mapping, and one for each kind of name that it has given.
    pub(crate) fn new(mapping: &Mapping, lists: Vec<(&str, Vec<String>)>) -> Self {
        let keys = mapping.lines().join(", ");
        let line = |(kind, names): (&str, Vec<String>)| {
            let names = distinct(names.into_iter());
            (!names.is_empty()).then(|| format!("{kind}: {}", some_of(&names)))
        };
        let lines = (!keys.is_empty())
            .then(|| format!("mapping: {keys}"))
            .into_iter();
        Self {
            understood: lines.chain(lists.into_iter().filter_map(line)).collect(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn of_table(
        decoder: &Decoder,
        machines: &[(usize, Vec<usize>)],
        mut warnings: Vec<String>,
    ) -> Self {
        let catalogue = &decoder.catalogue;
        let used = || {
            machines
                .iter()
                .flat_map(|(_, used)| used)
                .map(|&id| &catalogue.series[id])
        };
        let described = |is_level: bool| {
            let own = used().filter(move |series| series.meaning.is_level() == is_level);
            own.map(|series| match series.gauge.unit {
                Some(unit) => format!("{} ({unit})", series.gauge.name),
                None if series
                    .gauge
                    .name
                    .eq_ignore_ascii_case(&series.meaning.to_string()) =>
                {
                    series.gauge.name.clone()
                }
                None => format!("{} ({})", series.gauge.name, series.meaning),
            })
        };
        let lists = vec![
            (
                "machines",
                machines
                    .iter()
                    .map(|(machine, _)| catalogue.machines[*machine].clone())
                    .collect(),
            ),
            (
                "points",
                used()
                    .filter_map(|series| series.point.clone())
                    .filter(|point| point != ONLY_POINT)
                    .collect(),
            ),
            ("levels", described(true).collect()),
            ("beside them", described(false).collect()),
        ];
        let has_values: std::collections::HashSet<&String> =
            used().map(|series| &series.gauge.name).collect();
        let empty = catalogue
            .series
            .iter()
            .map(|series| &series.gauge.name)
            .filter(|name| !has_values.contains(name));
        for (reason, names) in [
            ("as no level of vibration", catalogue.left_out.clone()),
            ("as no value can be used", distinct(empty.cloned())),
            (
                "as no pattern fits",
                distinct(decoder.unfit.iter().cloned()),
            ),
        ] {
            warnings.extend(
                (!names.is_empty()).then(|| format!("left out, {reason}: {}", some_of(&names))),
            );
        }
        for (count, fate) in [
            (decoder.bad, "are marked as bad, and count as gaps"),
            (decoder.timeless, "have no time, and are left out"),
        ] {
            warnings.extend((count > 0).then(|| format!("{count} values {fate}")));
        }
        Self {
            warnings,
            ..Self::new(&decoder.mapping, lists)
        }
    }
}

/// Refusals, with the lines of the rig file that answer them.
pub(super) mod advice {
    use super::*;
    use crate::plant::mapping::toml_text;
    use crate::vocabulary::error::{Flaw, quoted};

    pub(in crate::tables) fn no_level(decoder: &Decoder) -> Flaw {
        let found = [&decoder.catalogue.left_out[..], &decoder.unfit].concat();
        let example = toml_text(found.first().map_or("NAME", String::as_str));
        let found = if found.is_empty() {
            String::new()
        } else {
            format!(" (left out: {})", some_of(&found))
        };
        Flaw::new(format!(
            "a table of levels needs a column of times and one of vibration levels, such as `rms (g)`{found}. Name the levels in rig.toml, as in\n  [mapping.series]\n  {example} = {{ quantity = \"velocity\", unit = \"mm/s\" }}"
        ))
    }

    pub(in crate::tables) fn same_time(other: &str, has_files: bool) -> String {
        let path = if has_files {
            "\nor, if the files' names tell,\n  path = \"{machine}/{point}\""
        } else {
            ""
        };
        format!(
            "the time is the same as on {other}; if the rows are of several machines or sensors, tell them apart in a column headed `asset`, or name the columns in rig.toml:\n  [mapping]\n  machine = \"COLUMN\"\n  point = \"COLUMN\"{path}"
        )
    }

    pub(in crate::tables) fn takes_turns(heading: &str) -> Flaw {
        let name = toml_text(heading);
        Flaw::new(format!(
            "the names in {} take turns, so they may be those of sensors. If they are, write in rig.toml\n  [mapping]\n  point = {name}    # or machine = {name}\nand if they are not\n  [mapping.series]\n  {name} = \"ignore\"",
            quoted(heading)
        ))
    }
}
