//! The most general patterns that split each text as it has been split.

use std::cmp::Reverse;

use super::words::Stretch;
use crate::order::sort_by;
use crate::plant::pattern::{Names, Pattern, Piece, Slot};
use crate::vocabulary::file_name::TIME_MARK;

/// The slots that list their texts, from the most general patterns to the least.
const LISTED: [&[Slot]; 4] = [
    &[],
    &[Slot::Point, Slot::Axis],
    &[Slot::Point, Slot::Axis, Slot::Machine],
    &Slot::NAMING,
];

pub(super) fn names(text: &str, stretches: &[Stretch]) -> Names {
    let mut names = Names::default();
    (stretches.iter()).for_each(|(slot, span)| names.add(*slot, &text[span.clone()]));
    names
}

pub(super) fn patterns(texts: &[&str], stretches: &[Vec<Stretch>]) -> Vec<Pattern> {
    let splits_all = |patterns: &Vec<Pattern>| {
        (texts.iter().zip(stretches))
            .all(|(text, own)| Pattern::split_by(patterns, text) == Some(names(text, own)))
    };
    let attempt = |listed, is_literal| with_lists(texts, stretches, listed, is_literal);
    (LISTED
        .iter()
        .flat_map(|listed| [false, true].map(|is_literal| (listed, is_literal))))
    .map(|(listed, is_literal)| attempt(listed, is_literal))
    .find(splits_all)
    .unwrap_or_else(|| attempt(&Slot::NAMING, true))
}

/// With `is_literal`, what is passed over is spelt out.
fn with_lists(
    texts: &[&str],
    stretches: &[Vec<Stretch>],
    listed: &[Slot],
    is_literal: bool,
) -> Vec<Pattern> {
    let mut found: Vec<(Vec<Piece>, Pattern)> = Vec::new();
    for (text, stretches) in texts.iter().zip(stretches) {
        let (mut shape, mut parts, mut end) = (Vec::new(), Vec::new(), 0);
        for (slot, span) in stretches
            .iter()
            .filter(|(slot, _)| !is_literal || *slot != Slot::Any)
        {
            push_literal(&text[end..span.start], &mut shape);
            parts.extend(
                listed
                    .contains(slot)
                    .then(|| (shape.len(), &text[span.clone()])),
            );
            shape.push(Piece::Slot(*slot, Vec::new()));
            end = span.end;
        }
        push_literal(&text[end..], &mut shape);
        // A file of which only the time counts may be called anything.
        if text
            .rsplit('/')
            .next()
            .is_some_and(|name| name.chars().eq([TIME_MARK]))
        {
            shape.pop();
            shape.push(Piece::Slot(Slot::Any, Vec::new()));
        }
        let place = found
            .iter()
            .position(|(own, _)| *own == shape)
            .unwrap_or_else(|| {
                found.push((shape.clone(), Pattern(shape)));
                found.len() - 1
            });
        for (index, part) in parts {
            if let Piece::Slot(_, choices) = &mut found[place].1.0[index]
                && !choices.iter().any(|one| one == part)
            {
                choices.push(part.to_owned());
            }
        }
    }
    sort_by(&mut found, |one, other| {
        Reverse(one.0.len()).cmp(&Reverse(other.0.len()))
    });
    found.into_iter().map(|(_, pattern)| pattern).collect()
}

fn push_literal(text: &str, pieces: &mut Vec<Piece>) {
    for c in text.chars() {
        match (c, pieces.last_mut()) {
            (TIME_MARK, _) => pieces.push(Piece::Slot(Slot::Time, Vec::new())),
            ('{' | '*', _) => pieces.push(Piece::Slot(Slot::Any, Vec::new())),
            (c, Some(Piece::Literal(literal))) => literal.push(c),
            (c, _) => pieces.push(Piece::Literal(c.to_string())),
        }
    }
}
