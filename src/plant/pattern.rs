//! Which part of a tag, a topic or a path names what, as in `plant/{machine}/{point}`.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;

use crate::vocabulary::file_name::TIME_MARK;

/// Whose a value is, and what. An empty name is not given.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Names {
    pub(crate) machine: String,
    pub(crate) point: String,
    pub(crate) quantity: String,
    pub(crate) axis: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Machine,
    Point,
    Quantity,
    Axis,
    /// The date and the time in a path, over any number of levels.
    Time,
    /// Anything within one level.
    Any,
}

impl Slot {
    pub(crate) const NAMING: [Self; 4] = [Self::Machine, Self::Point, Self::Quantity, Self::Axis];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Machine => "machine",
            Self::Point => "point",
            Self::Quantity => "quantity",
            Self::Axis => "axis",
            Self::Time => "time",
            Self::Any => "*",
        }
    }
}

impl Names {
    /// Several parts of one name are joined by spaces.
    pub(crate) fn add(&mut self, slot: Slot, part: &str) {
        let name = match slot {
            Slot::Machine => &mut self.machine,
            Slot::Point => &mut self.point,
            Slot::Quantity => &mut self.quantity,
            Slot::Axis => &mut self.axis,
            Slot::Time | Slot::Any => return,
        };
        if !name.is_empty() && !part.trim().is_empty() {
            name.push(' ');
        }
        name.push_str(part.trim());
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        let parts = [&other.machine, &other.point, &other.quantity, &other.axis];
        for (slot, part) in Slot::NAMING.into_iter().zip(parts) {
            self.add(slot, part);
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Piece {
    Literal(String),
    /// With the only texts that it takes, if any are listed.
    Slot(Slot, Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern(pub(crate) Vec<Piece>);

impl Pattern {
    /// The names in `text`, if all of it fits. Each slot takes as little as it can, and only the
    /// quantity may hold a `/`.
    pub(crate) fn split(&self, text: &str) -> Option<Names> {
        let mut parts = Vec::new();
        fit(&self.0, text, &mut parts, &mut HashSet::new()).then(|| {
            let mut names = Names::default();
            (parts.into_iter().rev()).for_each(|(slot, part)| names.add(slot, part));
            names
        })
    }

    /// By the first of `patterns` that fits.
    pub(crate) fn split_by(patterns: &[Self], text: &str) -> Option<Names> {
        patterns.iter().find_map(|pattern| pattern.split(text))
    }

    pub(crate) fn has(&self, slot: Slot) -> bool {
        (self.0.iter()).any(|piece| matches!(piece, Piece::Slot(own, _) if *own == slot))
    }
}

/// Gathers `parts` from the last to the first. `failed` keeps the search from growing exponentially.
fn fit<'a>(
    pieces: &[Piece],
    text: &'a str,
    parts: &mut Vec<(Slot, &'a str)>,
    failed: &mut HashSet<(usize, usize)>,
) -> bool {
    let (slot, choices, later) = match pieces {
        [] => return text.is_empty(),
        [Piece::Literal(literal), later @ ..] => {
            return (text.strip_prefix(literal.as_str()))
                .is_some_and(|rest| fit(later, rest, parts, failed));
        }
        [Piece::Slot(slot, choices), later @ ..] => (*slot, choices, later),
    };
    if failed.contains(&(pieces.len(), text.len())) {
        return false;
    }
    let takes = |c: char| match slot {
        Slot::Time => c == TIME_MARK,
        Slot::Any => c != '/',
        _ => c != TIME_MARK && (c != '/' || slot == Slot::Quantity || !choices.is_empty()),
    };
    let ends =
        (text.char_indices().take_while(|&(_, c)| takes(c))).map(|(at, c)| at + c.len_utf8());
    for end in (slot == Slot::Any).then_some(0).into_iter().chain(ends) {
        let (part, rest) = text.split_at(end);
        if (choices.is_empty() || choices.iter().any(|one| one == part))
            && fit(later, rest, parts, failed)
        {
            parts.push((slot, part));
            return true;
        }
    }
    failed.insert((pieces.len(), text.len()));
    false
}

impl FromStr for Pattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut pieces, mut rest) = (Vec::new(), text);
        while let Some(at) = rest.find(['{', '*']) {
            pieces.extend((at > 0).then(|| Piece::Literal(rest[..at].to_owned())));
            if let Some(after) = rest[at..].strip_prefix('*') {
                pieces.push(Piece::Slot(Slot::Any, Vec::new()));
                rest = after;
                continue;
            }
            let (inner, after) = (rest[at + 1..].split_once('}'))
                .ok_or_else(|| format!("a brace of {text:?} is not closed"))?;
            let (name, choices) = inner.split_once(':').unwrap_or((inner, ""));
            let mut slots = Slot::NAMING.into_iter().chain([Slot::Time]);
            let slot = slots.find(|slot| slot.name() == name).ok_or_else(|| {
                format!("{{{name}}} is unknown; write {{machine}}, {{point}}, {{quantity}}, {{axis}}, {{time}} or *")
            })?;
            pieces.push(Piece::Slot(
                slot,
                choices.split_terminator('|').map(str::to_owned).collect(),
            ));
            rest = after;
        }
        pieces.extend((!rest.is_empty()).then(|| Piece::Literal(rest.to_owned())));
        Ok(Self(pieces))
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|piece| match piece {
            Piece::Literal(text) => formatter.write_str(text),
            Piece::Slot(Slot::Any, _) => formatter.write_str("*"),
            Piece::Slot(slot, choices) if choices.is_empty() => {
                write!(formatter, "{{{}}}", slot.name())
            }
            Piece::Slot(slot, choices) => {
                write!(formatter, "{{{}:{}}}", slot.name(), choices.join("|"))
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_splits_what_fits_it_and_is_written_as_it_was_read() {
        for (pattern, text, expected) in [
            (
                "*/{machine}/{point}",
                "site/P-1/DE",
                Some(["P-1", "DE", ""]),
            ),
            ("*/{machine}/{point}", "site/P-1/DE/x", None),
            (
                "{machine}.{machine}.{quantity}",
                "A.P1.mm/s",
                Some(["A P1", "", "mm/s"]),
            ),
            (
                "{machine}_{point:DE|NDE}_{quantity}",
                "P_1_NDE_v_rms",
                Some(["P_1", "NDE", "v_rms"]),
            ),
            ("************x", &"ü".repeat(60), None),
        ] {
            let parsed: Pattern = pattern.parse().unwrap();
            assert_eq!(parsed.to_string(), pattern);
            let found = parsed
                .split(text)
                .map(|names| [names.machine, names.point, names.quantity]);
            assert_eq!(found, expected.map(|names| names.map(str::to_owned)));
        }
        assert!("{sensor}".parse::<Pattern>().is_err());
    }
}
