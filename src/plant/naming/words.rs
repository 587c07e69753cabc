//! What the words of one name tell by themselves.

use std::collections::HashSet;
use std::ops::Range;

use crate::plant::pattern::Slot;
use crate::vocabulary::file_name::TIME_MARK;
use crate::vocabulary::label::lists;
use crate::vocabulary::lexicon::{Token, Word, tokens};

/// What parts the levels of a hierarchy.
const LEVELS: [char; 9] = ['/', '\\', '|', '.', ':', ';', '=', '>', TIME_MARK];
/// Words that say which end or side.
const SIDES: &str =
    "drive driven non free fixed coupling opposite load input output front rear upper lower";

/// A part of a text, and what it names.
pub(super) type Stretch = (Slot, Range<usize>);

pub(super) struct Spelling<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    /// `None` for a word that may name the machine.
    slots: Vec<Option<Slot>>,
}

impl<'a> Spelling<'a> {
    /// `others` are the names beside it.
    pub(super) fn new(text: &'a str, others: &HashSet<&str>) -> Self {
        let tokens = tokens(text)
            .into_iter()
            .flat_map(|token| with_direction(text, token, others));
        let tokens: Vec<Token> = tokens.collect();
        let mut own = Self {
            text,
            slots: vec![None; tokens.len()],
            tokens,
        };
        own.mark_codes();
        own.mark_quantities();
        own.mark_points();
        own.mark_fillers();
        own
    }

    /// What stands before the word at `index`.
    fn gap(&self, index: usize) -> &str {
        let start = index
            .checked_sub(1)
            .map_or(0, |before| self.tokens[before].span.end);
        &self.text[start..self.tokens[index].span.start]
    }

    /// Whether there is a word at `index`, on one level with that before it.
    fn continues(&self, index: usize) -> bool {
        (1..self.tokens.len()).contains(&index) && !self.gap(index).contains(LEVELS)
    }

    fn is_numbered(&self, index: usize) -> bool {
        self.continues(index + 1) && self.tokens[index + 1].word == Word::Number
    }

    /// The `F` of `F-7` is no Fahrenheit, and the `X` of `X-100` no axis.
    fn mark_codes(&mut self) {
        for index in 0..self.tokens.len() {
            let Token { text, word, .. } = &self.tokens[index];
            let is_code = self.is_numbered(index)
                && match word {
                    Word::Qualifier => {
                        text.len() == 1 && (text != "s" || self.tokens[index + 1].text != "2")
                            || index == 0
                    }
                    Word::Axis | Word::Place => {
                        text.len() <= 2 && self.tokens[index + 1].text.len() > 1
                    }
                    _ => false,
                };
            if is_code {
                self.tokens[index].word = Word::Unknown;
            }
        }
    }

    /// A word of another quantity, as in `Oil pump`, is one only near the end.
    fn mark_quantities(&mut self) {
        let is_sure =
            |word: Word| word.is_vibration() || matches!(word, Word::Temperature | Word::Speed);
        let last_name =
            (self.tokens.iter()).rposition(|one| one.word == Word::Part || one.word == Word::Place);
        let has_sure = self.tokens.iter().any(|one| is_sure(one.word));
        let (mut is_named, mut is_within) = (false, false);
        for index in 0..self.tokens.len() {
            let word = self.tokens[index].word;
            let opens = is_sure(word)
                && !(word == Word::Speed && last_name > Some(index) && !is_named)
                || word.is_quantity()
                    && last_name < Some(index)
                    && (is_named
                        || !has_sure && !self.is_numbered(index)
                        || self.leads_to_quantity(index));
            let goes_on = is_within
                && match word {
                    Word::Qualifier => true,
                    Word::Number => {
                        is_named
                            || self.leads_to_quantity(index)
                            || self.tokens[index - 1].text == "s"
                    }
                    Word::Unknown => is_named,
                    word => word.is_quantity() && last_name < Some(index),
                };
            is_within = opens || goes_on || is_within && word == Word::Axis;
            if word == Word::Axis {
                self.slots[index] = Some(Slot::Axis);
            } else if is_within {
                self.slots[index] = Some(Slot::Quantity);
            }
            is_named |= !is_within
                && matches!(
                    word,
                    Word::Unknown | Word::Number | Word::Part | Word::Place
                );
        }
        for index in (0..self.tokens.len()).rev() {
            let qualifies = self.tokens[index].word == Word::Qualifier
                && self.tokens[index].text.len() > 1
                || self.tokens[index].word == Word::Number
                    && self
                        .tokens
                        .get(index + 1)
                        .is_some_and(|next| lists("rpm hz", &next.text))
                    && self.gap(index + 1).is_empty();
            if qualifies
                && self.continues(index + 1)
                && matches!(self.slots[index + 1], Some(Slot::Quantity | Slot::Axis))
            {
                self.slots[index] = Some(Slot::Quantity);
            }
        }
    }

    fn leads_to_quantity(&self, index: usize) -> bool {
        let next = || self.tokens[index + 1].word;
        self.continues(index + 1) && (next().is_quantity() || next() == Word::Qualifier)
    }

    fn mark_points(&mut self) {
        let has_place = self.tokens.iter().any(|one| one.word == Word::Place);
        for index in 0..self.tokens.len() {
            let word = self.tokens[index].word;
            let is_lettered = self.continues(index + 1)
                && self.slots[index + 1].is_none()
                && self.tokens[index + 1].text.len() == 1;
            let is_counted = self.is_numbered(index) || is_lettered;
            // `VIB1` and `VT-02` count sensors.
            let is_gauge = matches!(
                word,
                Word::Level | Word::Velocity | Word::Acceleration | Word::Temperature
            ) && self.is_numbered(index)
                && self.tokens[index + 1].text.len() <= 2
                && !self.leads_to_quantity(index + 1)
                && index > 0
                && !has_place;
            if is_gauge && self.slots[index + 1].is_some() {
                self.slots[index + 1] = Some(Slot::Point);
            }
            // Before a machine and its place, a channel is that of a server.
            if word == Word::Probe
                && is_counted
                && has_place
                && index == 0
                && self.tokens[2..].iter().any(|one| one.word == Word::Number)
            {
                self.fill(0..2, Slot::Any);
                continue;
            }
            if word != Word::Place && !(word == Word::Probe && is_counted) {
                continue;
            }
            self.slots[index..=index + usize::from(is_counted)].fill(Some(Slot::Point));
            let mut first = index;
            while first > 0 {
                let before = &self.tokens[first - 1];
                let is_of_a_machine = self.tokens[..first - 1]
                    .iter()
                    .any(|one| one.word == Word::Number);
                let says_which = self.continues(first)
                    && (lists(SIDES, &before.text)
                        || first == index
                            && lists("end side", &self.tokens[index].text)
                            && before.word != Word::Number);
                if !(says_which || before.word == Word::Part && is_of_a_machine) {
                    break;
                }
                first -= 1;
                self.slots[first] = Some(Slot::Point);
            }
        }
    }

    /// Such words are dropped at the edges of a name, with their numbers.
    fn mark_fillers(&mut self) {
        let is_filler = |token: &Token| matches!(token.word, Word::Filler | Word::Probe);
        for index in 0..self.tokens.len() {
            let follows_name = self.continues(index) && self.slots[index - 1].is_none();
            let leads_to_name = self.continues(index + 1)
                && self.slots[index + 1].is_none()
                && !is_filler(&self.tokens[index + 1])
                && !self.is_numbered(index);
            if self.slots[index].is_none()
                && is_filler(&self.tokens[index])
                && !(follows_name && leads_to_name)
            {
                let last =
                    index + usize::from(self.is_numbered(index) && self.slots[index + 1].is_none());
                self.slots[index..=last].fill(Some(Slot::Any));
            }
        }
    }

    /// The runs of words that nothing has claimed. A number ends one, as in `P101_Motor`.
    pub(super) fn open_levels(&self) -> Vec<Range<usize>> {
        let mut levels: Vec<Range<usize>> = Vec::new();
        for index in (0..self.tokens.len()).filter(|&index| self.slots[index].is_none()) {
            let is_complete = |level: &Range<usize>| {
                let is_code = level.len() > 1 && self.tokens[index - 1].word == Word::Number;
                is_code && self.gap(index).contains(['_', ' ']) || self.gap(index) == " - "
            };
            match levels.last_mut() {
                Some(level)
                    if level.end == index && self.continues(index) && !is_complete(level) =>
                {
                    level.end += 1
                }
                _ => levels.push(index..index + 1),
            }
        }
        levels
    }

    pub(super) fn text_of(&self, level: &Range<usize>) -> &'a str {
        &self.text[self.tokens[level.start].span.start..self.tokens[level.end - 1].span.end]
    }

    pub(super) fn words(&self, level: &Range<usize>) -> impl Iterator<Item = Word> {
        self.tokens[level.clone()].iter().map(|token| token.word)
    }

    pub(super) fn fill(&mut self, level: Range<usize>, slot: Slot) {
        self.slots[level].fill(Some(slot));
    }

    /// Claims the words after a machine's name that one of `machines` has without them, as a
    /// quantity that is not known and the number of its sensor.
    pub(super) fn shorten_to(&mut self, machines: &HashSet<&str>) {
        let Some(level) = self.open_levels().pop().filter(|_| !self.has_quantity()) else {
            return;
        };
        let ends = (level.start + 1..level.end)
            .filter(|&end| !self.gap(end).is_empty() && self.tokens[end].word != Word::Number);
        if let Some(end) = ends
            .into_iter()
            .find(|&end| machines.contains(self.text_of(&(level.start..end))))
        {
            for index in end..level.end {
                self.slots[index] = Some(if self.tokens[index].word == Word::Number {
                    Slot::Point
                } else {
                    Slot::Quantity
                });
            }
        }
    }

    pub(super) fn has_quantity(&self) -> bool {
        self.slots.contains(&Some(Slot::Quantity))
    }

    /// Where no machine is named, each sensor stands for one.
    pub(super) fn promote_sensors(&mut self) {
        for index in 1..self.tokens.len() {
            if lists("sensor node device", &self.tokens[index - 1].text)
                && self.slots[index] == Some(Slot::Point)
            {
                self.fill(index - 1..index + 1, Slot::Machine);
            }
        }
    }

    pub(super) fn stretches(&self, allowed: impl Fn(Slot) -> Slot) -> Vec<Stretch> {
        let mut stretches: Vec<Stretch> = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            let (slot, gap) = (
                allowed(self.slots[index].unwrap_or(Slot::Any)),
                self.gap(index),
            );
            let may_span =
                !gap.contains(TIME_MARK) && (slot == Slot::Quantity || !gap.contains(['/', '|']));
            match stretches.last_mut() {
                Some((own, span)) if *own == slot && may_span => span.end = token.span.end,
                _ => stretches.push((slot, token.span.clone())),
            }
        }
        // A unit may end in a bracket or a power.
        if let Some((Slot::Quantity, span)) = stretches
            .last_mut()
            .filter(|_| !self.text.ends_with(TIME_MARK))
        {
            span.end = self.text.len();
        }
        stretches
    }
}

/// The `H` of `1H` or `MIH` is an axis if the same name also occurs with `V` or `A` in its place.
fn with_direction(text: &str, token: Token, others: &HashSet<&str>) -> Vec<Token> {
    let (last, end) = (token.span.end - 1, token.span.end);
    let has_sibling = |letters: &str| {
        let siblings = letters
            .chars()
            .map(|other| format!("{}{other}{}", &text[..last], &text[end..]));
        letters.contains(&text[last..end])
            && siblings.filter(|one| others.contains(one.as_str())).count() > 1
    };
    let is_short =
        token.word == Word::Unknown && token.text.len() <= 4 && text[token.span.clone()].is_ascii();
    if !is_short || !["HVA", "hva", "XYZ", "xyz"].into_iter().any(has_sibling) {
        return vec![token];
    }
    let shifted = |one: Token| Token {
        span: token.span.start + one.span.start..token.span.start + one.span.end,
        ..one
    };
    let axis = Token {
        text: text[last..end].to_lowercase(),
        span: last..end,
        word: Word::Axis,
    };
    (tokens(&text[token.span.start..last])
        .into_iter()
        .map(shifted))
    .chain([axis])
    .collect()
}
