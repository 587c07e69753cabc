//! What the name of a column or variable says about it.

mod search;
mod vocabulary;

pub(crate) use search::find;
use vocabulary::{
    CALENDAR, DOUBTFUL, GENERIC, INDEX, NO_VIBRATION, PLACES, SHAFT, SPECTRUM, SPEED, STEADY, TIME,
    TIME_QUALIFIERS, VIBRATION, is_foreign_unit, is_letter_unit, is_volts,
};
pub(crate) use vocabulary::{is_unit, lists, may_be_unit, seconds_in};

use super::unit::Unit;

/// What a column holds, as far as its name tells.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Time,
    /// A row counter, if its values bear that out.
    Index,
    Rpm,
    Auxiliary,
    Unknown,
}

/// How surely a column that may be a signal is vibration, as far as its label tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// It mentions another quantity, as `Supply voltage` does.
    Doubtful,
    /// It has a name that we do not know.
    Unclear,
    /// It has no name, or one such as `CH2` or `Fan side`.
    Neutral,
    Vibration,
}

/// A name and the unit written with it. Either may be absent.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Label {
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
}

impl Label {
    /// Finds the unit in `Motor (g)`, `Motor [g]`, `Motor / g` and `motor_g`.
    pub(crate) fn new(text: &str) -> Self {
        let text = text.replace('（', "(").replace('）', ")");
        let text = text.trim();
        if text.contains('/') && text.parse::<Unit>().is_ok() {
            return Self {
                name: text.to_owned(),
                unit: Some(text.to_owned()),
            };
        }
        let set_apart = (text
            .strip_suffix(']')
            .and_then(|rest| rest.rsplit_once('[')))
        .or_else(|| text.strip_suffix(')')?.rsplit_once('('))
        .or_else(|| text.split_once('/').filter(|(_, unit)| is_unit(unit)))
        .filter(|(_, unit)| may_be_unit(unit));
        if let Some((name, unit)) = set_apart {
            return Self {
                name: name.trim().to_owned(),
                unit: Some(unit.trim().to_owned()),
            };
        }
        let suffix = (text.match_indices(['_', ' ']))
            .map(|(at, _)| &text[at + 1..])
            .find(|suffix| {
                is_unit(suffix) && !["amp", "rad"].contains(&suffix.to_lowercase().as_str())
            });
        Self {
            name: text.to_owned(),
            unit: suffix.map(str::to_owned),
        }
    }

    /// The heading that gives this label again.
    pub(crate) fn written(&self) -> String {
        match &self.unit {
            Some(unit) if !self.name.ends_with(unit.as_str()) => format!("{} ({unit})", self.name),
            _ => self.name.clone(),
        }
    }

    /// The words of the name, without the unit.
    fn words(&self) -> Vec<String> {
        let bare = (self.unit.as_deref()).and_then(|unit| self.name.strip_suffix(unit));
        words(bare.unwrap_or(&self.name))
    }

    /// Whether a word of the name, without a number at its end, is in `list`.
    fn mentions(&self, list: &str) -> bool {
        self.words().iter().any(|word| lists(list, stem(word)))
    }

    fn lower_unit(&self) -> String {
        self.unit.as_deref().unwrap_or_default().to_lowercase()
    }

    /// The seconds in one unit of the column, if its label states a unit of time.
    pub(crate) fn seconds(&self) -> Option<f64> {
        seconds_in(self.unit.as_deref().unwrap_or(&self.name)).or_else(|| {
            let words = self.words();
            seconds_in(words.last().filter(|_| names_time(&words))?)
        })
    }

    pub(crate) fn vibration_unit(&self) -> Option<Unit> {
        self.unit.as_deref()?.parse().ok()
    }

    /// Whether the unit is volts. In `Motor V` it is as likely a direction.
    pub(crate) fn is_in_volts(&self) -> bool {
        (self.unit.as_deref()).is_some_and(|unit| is_volts(unit) && !self.name.ends_with(unit))
    }

    pub(crate) fn is_frequency(&self) -> bool {
        let named = |word: &String| word.starts_with("freq") || word == "f";
        lists("hz khz", &self.lower_unit()) || self.words().first().is_some_and(named)
    }

    pub(crate) fn is_spectrum(&self) -> bool {
        self.mentions(SPECTRUM)
    }

    /// Whether the name says no more than that this is a signal.
    pub(crate) fn is_generic(&self) -> bool {
        self.words()
            .iter()
            .all(|word| lists(GENERIC, word) || stem(word).is_empty())
    }

    /// Whether the unit is one of velocity or displacement.
    pub(crate) fn is_slower_motion(&self) -> bool {
        let is_velocity = self
            .vibration_unit()
            .is_some_and(|unit| unit.in_mm_s().is_some());
        is_velocity || lists("um µm", &self.lower_unit())
    }

    /// The rpm in one unit of the column, if it holds a shaft's speed in a stated unit.
    pub(crate) fn rpm_per_unit(&self) -> Option<f64> {
        match self.lower_unit().as_str() {
            _ if self.role() == Role::Rpm => Some(1.0),
            "rps" => Some(60.0),
            "hz" if self.mentions(SPEED) => Some(60.0),
            "rad/s" if self.mentions(SPEED) => Some(60.0 / std::f64::consts::TAU),
            _ => None,
        }
    }

    /// Whether the column may hold a speed, an angle, or a tachometer's pulses or their times.
    pub(crate) fn is_of_the_shaft(&self) -> bool {
        self.mentions(SHAFT) || self.mentions(SPEED) || self.rpm_per_unit().is_some()
    }

    pub(crate) fn is_calendar(&self) -> bool {
        self.words()
            .first()
            .is_some_and(|first| lists(CALENDAR, first))
    }

    pub(crate) fn names_steady_quantity(&self) -> bool {
        quantities(&self.words(), STEADY, "side end shaft stage bearing")
            .next()
            .is_some()
    }

    pub(crate) fn role(&self) -> Role {
        let (words, unit) = (self.words(), self.lower_unit());
        let stated = self.unit.as_deref().unwrap_or_default();
        // In `vib_1500_rpm` the speed is part of a signal's name.
        let at_speed = words
            .iter()
            .any(|word| word.len() > 2 && stem(word).is_empty());
        let in_rpm = lists("rpm 1/min u/min r/min", &unit) || self.mentions("rpm");
        let foreign = is_foreign_unit(stated)
            || is_letter_unit(stated)
                && !self.mentions("bearing")
                && self.standing() < Standing::Vibration;
        if unit == "m/s" && self.mentions("speed") {
            Role::Auxiliary
        } else if self.vibration_unit().is_some() || self.is_slower_motion() {
            Role::Unknown
        } else if in_rpm && !at_speed {
            Role::Rpm
        } else if foreign {
            Role::Auxiliary
        } else if names_time(&words) || self.name.eq_ignore_ascii_case("x_value") {
            Role::Time
        } else if self.mentions(NO_VIBRATION)
            || self.is_calendar()
            || quantities(&words, SHAFT, "side end").next().is_some()
            || words == ["speed"]
            || self.mentions("speed") && self.unit.is_some()
        {
            Role::Auxiliary
        } else if self.seconds().is_some() && self.name.len() > 1 && self.unit.is_none() {
            Role::Time
        } else if !words.is_empty() && words.iter().all(|word| lists(INDEX, word)) {
            Role::Index
        } else {
            Role::Unknown
        }
    }

    pub(crate) fn standing(&self) -> Standing {
        let words = self.words();
        let doubtful = self.mentions(DOUBTFUL)
            || self.names_steady_quantity()
            || self.lower_unit() == "pa"
            || words.first().is_some_and(|first| lists("i u", stem(first)));
        // A lone letter names an axis in `x`, but not in `force x`.
        let vibration = (words.iter().map(|word| stem(word)))
            .any(|word| lists(VIBRATION, word) && (word.len() > 2 || !doubtful));
        // T, I, U and P stand for temperature, current, voltage and pressure or power.
        let neutral = |word: &str| {
            word.len() < 2 && !lists("t i u p", word) || lists(GENERIC, word) || lists(PLACES, word)
        };
        if vibration || self.vibration_unit().is_some() {
            Standing::Vibration
        } else if doubtful {
            Standing::Doubtful
        } else if self.mentions("side end") || words.iter().all(|word| neutral(stem(word))) {
            Standing::Neutral
        } else {
            Standing::Unclear
        }
    }
}

fn stem(word: &str) -> &str {
    word.trim_end_matches(|c: char| c.is_ascii_digit())
}

fn names_time(words: &[String]) -> bool {
    let fits = |word: &String| {
        lists(TIME, word)
            || lists(TIME_QUALIFIERS, word)
            || word.len() > 1 && seconds_in(word).is_some()
    };
    words.iter().any(|word| lists(TIME, word)) && words.iter().all(fits)
}

/// Those of `words` that are in `list` and describe none of `places`, as `high speed shaft` does.
fn quantities<'a>(
    words: &'a [String],
    list: &'a str,
    places: &'a str,
) -> impl Iterator<Item = &'a String> {
    let describes_place = |index: usize| {
        words
            .get(index + 1)
            .is_some_and(|next| lists(places, stem(next)))
    };
    let is_quantity =
        move |&(index, word): &(usize, &String)| lists(list, stem(word)) && !describes_place(index);
    words
        .iter()
        .enumerate()
        .filter(is_quantity)
        .map(|(_, word)| word)
}

/// The lower-case words of a name, split at punctuation and at the capitals of `MotorRPM`.
pub(crate) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in name.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(c);
    }
    (spaced.split(|c: char| !c.is_alphanumeric()))
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_tell_roles_and_units() {
        for (text, role, unit) in [
            ("Time [ms]", Role::Time, Some("ms")),
            ("time_s", Role::Time, Some("s")),
            ("t/s", Role::Time, Some("s")),
            ("millis", Role::Time, None),
            ("X105_DE_time", Role::Unknown, None),
            ("accel_m_s2", Role::Unknown, Some("m_s2")),
            ("Motor (m/s²)", Role::Unknown, Some("m/s²")),
            ("Motor (north)", Role::Unknown, None),
            ("Shaft speed (rpm)", Role::Rpm, Some("rpm")),
            ("T (°C)", Role::Auxiliary, Some("°C")),
            ("MotorRPM", Role::Rpm, None),
            ("Sample No.", Role::Index, None),
            ("mm/s", Role::Unknown, Some("mm/s")),
            ("timeMs", Role::Time, None),
            ("Speed side bearing", Role::Unknown, None),
            ("Speed", Role::Auxiliary, None),
            ("Drive end temp2", Role::Auxiliary, None),
            ("Phase 1 (A)", Role::Auxiliary, Some("A")),
            ("Bearing (A)", Role::Unknown, Some("A")),
            ("Belt speed (m/s)", Role::Auxiliary, Some("m/s")),
            ("vib_1500_rpm", Role::Unknown, Some("rpm")),
            ("振動（g）", Role::Unknown, Some("g")),
            ("H", Role::Unknown, None),
        ] {
            let label = Label::new(text);
            assert_eq!(
                (label.role(), label.unit.as_deref()),
                (role, unit),
                "{text}"
            );
        }
    }
}
