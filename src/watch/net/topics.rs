//! The topics that are subscribed to, and those of the verdicts.

use std::fmt;
use std::str::FromStr;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::broker::Address;
use crate::plant::pattern::{Names, Pattern};

const MACHINE: &str = "{machine}";
/// What a name may not bring into a topic.
const SYNTAX: &AsciiSet = &CONTROLS.add(b'/').add(b'+').add(b'#').add(b'$').add(b'%');

/// A broker and a topic whose levels may give names, as in `mqtt://host/plant/{machine}/{point}`.
#[derive(Clone)]
pub(crate) struct Subscription {
    pub(super) address: Address,
    /// Each as it was written, and with its pattern if it has slots.
    levels: Vec<(String, Option<Pattern>)>,
}

impl FromStr for Subscription {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let (address, topic) = Address::of(url)?;
        let level = |level: &str| {
            let pattern = level
                .contains(['{', '*'])
                .then(|| level.parse())
                .transpose()?;
            Ok::<_, String>((level.to_owned(), pattern))
        };
        let levels = topic.split('/').map(level).collect::<Result<_, _>>()?;
        let subscription = Self { address, levels };
        match rumqttc::valid_filter(&subscription.filter()) {
            true => Ok(subscription),
            false => {
                Err("+ must be a whole level of the topic, and # the whole last one".to_owned())
            }
        }
    }
}

impl Subscription {
    pub(crate) fn is_secure(&self) -> bool {
        self.address.is_secure()
    }

    pub(super) fn filter(&self) -> String {
        let levels =
            (self.levels.iter()).map(|(text, pattern)| if pattern.is_some() { "+" } else { text });
        levels.collect::<Vec<_>>().join("/")
    }

    /// Whether both would get one session at one broker, and push each other out of it.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        self.address == other.address && self.filter() == other.filter()
    }

    pub(super) fn names(&self, topic: &str) -> Result<Names, String> {
        let mut names = Names::default();
        for ((text, pattern), level) in self.levels.iter().zip(topic.split('/')) {
            if let Some(pattern) = pattern {
                let misfit = || format!("{level:?} of the topic does not fit {text}");
                names.extend(&pattern.split(level).ok_or_else(misfit)?);
            }
        }
        Ok(names)
    }
}

impl fmt::Display for Subscription {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.address)?;
        (self.levels.iter()).try_for_each(|(text, _)| write!(formatter, "/{text}"))
    }
}

/// Where each machine's verdict goes, as in `mqtt://host/verdicts/{machine}`.
#[derive(Clone)]
pub(crate) struct VerdictTopic {
    pub(super) address: Address,
    /// What comes before the machine's name, and what after it.
    around: (String, String),
}

impl FromStr for VerdictTopic {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        let (address, topic) = Address::of(url)?;
        let around = topic
            .split_once(MACHINE)
            .map(|(before, after)| (before.to_owned(), after.to_owned()));
        match around.filter(|_| !topic.replacen(MACHINE, "", 1).contains(['+', '#', '{'])) {
            Some(around) => Ok(Self { address, around }),
            None => Err(format!(
                "expected a topic with {MACHINE} once, and without + or #"
            )),
        }
    }
}

impl VerdictTopic {
    pub(crate) fn is_secure(&self) -> bool {
        self.address.is_secure()
    }

    pub(super) fn of(&self, machine: &str) -> String {
        let mut topic = self.around.0.clone();
        for letter in machine.chars() {
            match letter.is_ascii() || letter.is_control() {
                true => topic.extend(utf8_percent_encode(letter.encode_utf8(&mut [0; 4]), SYNTAX)),
                false => topic.push(letter),
            }
        }
        topic + &self.around.1
    }

    pub(super) fn covers(&self, topic: &str) -> bool {
        let name = topic
            .strip_prefix(&self.around.0)
            .and_then(|rest| rest.strip_suffix(&self.around.1));
        name.is_some_and(|name| !name.contains('/'))
    }
}

impl fmt::Display for VerdictTopic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{}/{}{MACHINE}{}",
            self.address, self.around.0, self.around.1
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_of_a_topic_give_names() {
        let subscription: Subscription = "mqtt://localhost/+/{machine}-{point}/#".parse().unwrap();
        assert_eq!(subscription.filter(), "+/+/#");
        assert_eq!(
            subscription.to_string(),
            "mqtt://localhost:1883/+/{machine}-{point}/#"
        );
        let names = subscription.names("north/P1-DE/up/link").unwrap();
        assert_eq!((names.machine.as_str(), names.point.as_str()), ("P1", "DE"));
        assert!(subscription.names("north/P1/up").is_err());
        for faulty in [
            "localhost/a",
            "mqtt://localhost",
            "mqtt://me:secret@localhost/a",
            "mqtt://localhost/#/a",
        ] {
            assert!(faulty.parse::<Subscription>().is_err(), "{faulty}");
        }
    }

    #[test]
    fn a_name_stays_one_level_of_a_verdicts_topic() {
        let verdicts: VerdictTopic = "mqtt://localhost/plant/{machine}/verdict".parse().unwrap();
        let topic = verdicts.of("Lüfter 1/#+");
        assert_eq!(topic, "plant/Lüfter 1%2F%23%2B/verdict");
        assert!(verdicts.covers(&topic) && !verdicts.covers("plant/fan/DE"));
    }
}
