//! Which settings speak of which series. A setting holds for the series of the nearest group that
//! has any, and a nearer one overrules it. So one struct's rate is never another's.

use std::collections::BTreeMap;

use super::{Path, Series};
use crate::vocabulary::facts::{Facts, Topic, topic};
use crate::vocabulary::label::{Label, Role, may_be_unit};

/// Gives the series their stated names and units, and returns the facts of each.
pub(super) fn apply(
    series: &mut [Series],
    numbers: &[(Path, f64)],
    texts: &[(Path, String)],
) -> Vec<Facts> {
    let mut scopes: BTreeMap<Path, Facts> = BTreeMap::new();
    for (path, value) in numbers {
        let (scope, name) = scope_of(path, series);
        scopes.entry(scope).or_default().take_number(&name, *value);
    }
    for (path, text) in texts {
        let (scope, name) = scope_of(path, series);
        relabel(
            series,
            &scope,
            topic(&name),
            text,
            !scope.is_empty() && scope.len() + 1 == path.len(),
        );
        scopes.entry(scope).or_default().take_text(&name, text);
    }
    tell_namesakes_apart(series);
    let facts_of = |one: &mut Series| {
        let nearest_first = (0..=one.path.len())
            .rev()
            .filter_map(|depth| scopes.get(&one.path[..depth]));
        let mut facts = nearest_first.fold(Facts::default(), Facts::or);
        let unit = facts.unit.take().filter(|_| one.track.may_be_signal());
        one.track.label.unit = one.track.label.unit.take().or(unit);
        facts
    };
    series.iter_mut().map(facts_of).collect()
}

/// The scope of the setting at `path`, and its name. Beside `current`, `fs_current` is the `fs` of
/// that series alone.
fn scope_of(path: &[String], series: &[Series]) -> (Path, String) {
    // A setting may be a group of its own, with its number under `value`.
    let is_wrapped = path.len() > 1 && path.last().is_some_and(|last| last == "value");
    let Some((name, groups)) = path[..path.len() - usize::from(is_wrapped)].split_last() else {
        return Default::default();
    };
    let linked = series
        .iter()
        .filter(|one| !matches!(one.track.role, Role::Time | Role::Index))
        .find_map(|one| {
            let (own, _) = one
                .path
                .split_last()
                .filter(|(_, own_groups)| *own_groups == groups)?;
            let before = || name.strip_suffix(own.as_str())?.strip_suffix('_');
            let after = || name.strip_prefix(own.as_str())?.strip_prefix('_');
            // `data_rate` is a name of its own.
            let rest = before().or_else(after).filter(|rest| *rest != "rate")?;
            Some((one.path.clone(), rest.to_owned()))
        });
    linked.unwrap_or_else(|| {
        let holds_series = |depth: &usize| {
            series
                .iter()
                .any(|one| one.path.starts_with(&groups[..*depth]))
        };
        let depth = (0..=groups.len()).rev().find(holds_series).unwrap_or(0);
        (groups[..depth].to_vec(), name.clone())
    })
}

/// A list names or measures the columns of a matrix. One text does so for the only signal of a
/// scope, if it is stated `directly` in it.
fn relabel(
    series: &mut [Series],
    scope: &[String],
    topic: Option<Topic>,
    text: &str,
    directly: bool,
) {
    let parts: Vec<&str> = text.split('\t').collect();
    let mut within: Vec<&mut Series> = series
        .iter_mut()
        .filter(|one| one.path.starts_with(scope))
        .collect();
    if parts.len() > 1 {
        let paths: Vec<Path> = within.iter().map(|one| one.path.clone()).collect();
        within.retain(|one| paths.iter().filter(|path| **path == one.path).count() == parts.len());
    } else if !directly {
        return;
    } else if within.len() > 1 {
        within.retain(|one| one.track.may_be_signal());
    }
    if within.len() != parts.len() {
        return;
    }
    for (one, part) in within.into_iter().zip(parts) {
        let known = one.track.label.clone();
        match topic {
            Some(Topic::Name) if !part.is_empty() => {
                let label = Label::new(part);
                one.track.relabel(Label {
                    unit: label.unit.or(known.unit),
                    ..label
                });
            }
            Some(Topic::Unit) if may_be_unit(part) => one.track.relabel(Label {
                unit: Some(part.to_owned()),
                ..known
            }),
            _ => {}
        }
    }
}

/// Series of one name get their group's before it.
fn tell_namesakes_apart(series: &mut [Series]) {
    let names: Vec<String> = series
        .iter()
        .map(|one| one.track.label.name.clone())
        .collect();
    for one in series.iter_mut().filter(|one| one.track.role != Role::Time) {
        let name = &mut one.track.label.name;
        if let [.., group, _] = &one.path[..]
            && names.iter().filter(|other| *other == name).count() > 1
        {
            *name = format!("{group}.{name}");
        }
    }
}
