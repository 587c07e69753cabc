//! Events that are posted, and withdrawn.

use serde_json::{Value, json};

use super::inbox::Refusal;
use super::ledger::Ledger;
use super::roster::Roster;
use super::rounds::Watch;
use crate::plant::file::RigFile;
use crate::plant::installation::Work;
use crate::vocabulary::date::later;
use crate::vocabulary::label::words;
use crate::vocabulary::stamp::Stamp;

impl Watch<'_> {
    /// One event or a list. Gives their ids.
    pub(super) fn take_events(
        &mut self,
        machine: &str,
        events: Value,
    ) -> Result<Vec<i64>, Refusal> {
        let ledger = ledger_of(&mut self.roster, machine)?;
        let events = match events {
            Value::Array(events) => events,
            event => vec![event],
        };
        let works = events.into_iter().map(|event| work_of(event, ledger));
        let works: Vec<Work> = works.collect::<Result<_, _>>().map_err(Refusal::Invalid)?;
        let post = |work| Ok(ledger.post(&mut self.history, &self.routine.options, work)?);
        works.into_iter().map(post).collect()
    }

    pub(super) fn withdraw_event(&mut self, machine: &str, id: i64) -> Result<(), Refusal> {
        let ledger = ledger_of(&mut self.roster, machine)?;
        let unknown =
            || Refusal::Unknown(format!("{machine} has no posted event with the id {id}"));
        check_time(ledger.posted(id).ok_or_else(unknown)?, ledger).map_err(Refusal::Invalid)?;
        Ok(ledger.withdraw(&mut self.history, &self.routine.options, id)?)
    }
}

fn ledger_of<'a>(roster: &'a mut Roster, machine: &str) -> Result<&'a mut Ledger, Refusal> {
    let ledger = roster
        .stations
        .get_mut(machine)
        .and_then(|station| station.ledger.as_mut());
    let ledger = ledger.ok_or_else(|| Refusal::no_machine(machine))?;
    roster.touched.insert(machine.to_owned());
    Ok(ledger)
}

/// Reads it as the rig file's events are read. Without a time, it holds from the next reading on.
fn work_of(event: Value, ledger: &Ledger) -> Result<Work, String> {
    let Value::Object(mut keys) = event else {
        return Err(
            r#"expected an event such as {"kind": "bearing replaced", "date": "2025-03-24 14:05"}"#
                .to_owned(),
        );
    };
    keys.retain(|_, value| !value.is_null());
    let start = ledger.machine.facts.start;
    if let Some(date) = keys.get_mut("date")
        && let Some(moment) = date
            .as_f64()
            .and_then(|count| Stamp::from_unix_count(count, None)?.unix_s(None))
    {
        *date = json!(jiff::Timestamp::from_second(moment as i64).ok());
    }
    if !keys.contains_key("date") && !keys.contains_key("time_s") {
        let next_s = ledger.last_s().unwrap_or(0.0).floor() + 1.0;
        keys.extend([match later(start, Some(next_s)) {
            Some(date) => ("date".to_owned(), date.to_string().into()),
            None => ("time_s".to_owned(), next_s.into()),
        }]);
    }
    let text = toml::to_string(&json!({"events": [keys]})).map_err(|error| error.to_string())?;
    let mut file = RigFile::parse(&text).map_err(|flaw| {
        // What follows the cause is advice on TOML.
        let cause = flaw.to_string();
        let cause = cause.split("; write each line").next().unwrap_or_default();
        cause
            .split("; other keys go")
            .next()
            .unwrap_or_default()
            .to_owned()
    })?;
    let work = file.installation.events.pop().ok_or("the event is empty")?;
    if work
        .machine
        .as_ref()
        .is_some_and(|name| *name != ledger.machine.name)
    {
        return Err("the event names another machine than the route does".to_owned());
    }
    if work.date.is_some() && start.is_none() {
        return Err(
            "the machine's readings have no dates; give time_s, the seconds from the first"
                .to_owned(),
        );
    }
    let bearings = ledger
        .monitor()
        .map_or(&[][..], |monitor| &monitor.status().bearings);
    if let Some(name) = (work.bearing.as_ref())
        .filter(|name| bearings.iter().all(|one| words(&one.name) != words(name)))
    {
        let known: Vec<&str> = bearings.iter().map(|one| one.name.as_str()).collect();
        return Err(format!(
            "no bearing is called {name:?}; they are {}",
            known.join(", ")
        ));
    }
    check_time(&work, ledger)?;
    Ok(Work {
        machine: None,
        ..work
    })
}

fn check_time(work: &Work, ledger: &Ledger) -> Result<(), String> {
    match ledger.is_thinned(work.time_s(ledger.machine.facts.start.unwrap_or_default())) {
        true => Err(
            "--keep has thinned the readings of that time, so they cannot be judged again"
                .to_owned(),
        ),
        false => Ok(()),
    }
}
