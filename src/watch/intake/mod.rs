//! Readings that are no files of their own, from messages and from tables, into their machines' ledgers.

mod admission;
mod outfits;
mod tables;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::history::{Facts, Feed, Kept, unix_s};
use super::inbox::{MOST_BYTES, Message, Refusal, Tally, too_large};
use super::ledger::Ledger;
use super::rounds::Watch;
use super::view::Counts;
use super::{Error, Routine};
use crate::order::sort_by_number;
use crate::parallel;
use crate::plant::reading::Reading;
use crate::vocabulary::date::Date;

use admission::{Admitted, Measured};
use outfits::Outfits;
pub(super) use tables::Table;

pub(super) struct Intake {
    pub(super) counts: BTreeMap<Feed, Counts>,
    pub(super) outfits: Outfits,
    /// When the latest message came, or else the watch began.
    pub(super) active_at: Instant,
}

impl Intake {
    pub(super) fn new(routine: &Routine) -> Result<Self, Error> {
        let network = &routine.network;
        let feeds = [
            (Feed::Mqtt, !network.subscriptions.is_empty()),
            (Feed::Http, network.server.is_some()),
        ];
        Ok(Self {
            counts: (feeds.into_iter().filter(|(_, is_used)| *is_used))
                .map(|(feed, _)| (feed, Counts::default()))
                .collect(),
            outfits: Outfits::new(routine)?,
            active_at: Instant::now(),
        })
    }
}

/// Readings that are taken in together or not at all, as those of one message are.
type Parcel = (Feed, Result<Vec<Admitted>, Refusal>);

impl Watch<'_> {
    /// Each is answered, in its turn, after the next commit.
    pub(super) fn take_messages(&mut self, messages: Vec<Message>) {
        let parcels = messages.iter().map(|message| {
            self.intake.active_at = Instant::now();
            let readings = self.readings_of(message);
            let admitted = readings
                .and_then(|readings| readings.into_iter().map(|one| self.admit(one)).collect());
            (message.feed, admitted.map_err(Refusal::Invalid))
        });
        let parcels = parcels.collect();
        for (message, outcome) in messages.into_iter().zip(self.take_parcels(parcels)) {
            if let Err(Refusal::Invalid(cause)) = &outcome {
                self.reject(
                    message.feed,
                    &message.origin,
                    cause,
                    &message.payload.unwrap_or_default(),
                );
            }
            self.answer(message.reply, outcome);
        }
    }

    fn readings_of(&mut self, message: &Message) -> Result<Vec<Reading>, String> {
        let Some(payload) = &message.payload else {
            return Ok(Vec::new());
        };
        let names = message.names.as_ref().map_err(String::clone)?;
        if payload.len() > MOST_BYTES {
            return Err(too_large(MOST_BYTES));
        }
        let arrived_unix_s = message.arrived_unix_s.unwrap_or_else(unix_s);
        let mut readings = self.intake.outfits.read(payload, names, arrived_unix_s)?;
        readings.retain(|one| message.arrived_unix_s.is_some() || one.time_s != arrived_unix_s);
        for nameless in readings.iter_mut().filter(|one| one.machine.is_none()) {
            if message.feed == Feed::Http {
                return Err(
                    "it names no machine; post it to /api/v1/machines/NAME/readings".to_owned(),
                );
            }
            nameless.machine = Some(message.origin.clone());
        }
        Ok(readings)
    }

    fn reject(&mut self, feed: Feed, origin: &str, cause: &str, payload: &[u8]) {
        self.intake.counts.entry(feed).or_default().rejected += 1;
        self.history.reject(origin, cause, payload);
        self.hindrances.note_rejection(origin, cause, feed);
    }

    fn take_parcels(&mut self, parcels: Vec<Parcel>) -> Vec<Result<Tally, Refusal>> {
        self.roster.expected.clear();
        let measure = |(_, admitted): &Parcel| -> Result<Vec<Measured>, Refusal> {
            let admitted = admitted.as_ref().map_err(Refusal::clone)?;
            let measured = match admitted.iter().any(Admitted::has_samples) {
                true => parallel::map(admitted, Admitted::measure),
                false => admitted.iter().map(Admitted::measure).collect(),
            };
            measured
                .into_iter()
                .collect::<Result<_, _>>()
                .map_err(Refusal::Invalid)
        };
        let measured = match parcels
            .iter()
            .flat_map(|(_, all)| all.iter().flatten())
            .any(Admitted::has_samples)
        {
            true => parallel::map(&parcels, measure),
            false => parcels.iter().map(measure).collect(),
        };
        let (mut outcomes, mut by_machine) = (Vec::new(), BTreeMap::<String, Vec<_>>::new());
        for (place, measured) in measured.into_iter().enumerate() {
            outcomes.push(measured.map(|measured| {
                for one in measured {
                    by_machine
                        .entry(one.machine.clone())
                        .or_default()
                        .push((place, one));
                }
                Tally::default()
            }));
        }
        for (machine, mut readings) in by_machine {
            sort_by_number(&mut readings, |(_, one)| one.time_s);
            let (places, readings): (Vec<usize>, Vec<Measured>) = readings.into_iter().unzip();
            let added = self.add(&machine, parcels[places[0]].0, readings);
            for (number, place) in places.into_iter().enumerate() {
                let counts = self.intake.counts.entry(parcels[place].0).or_default();
                match (&added, &mut outcomes[place]) {
                    (Err(refusal), outcome) => *outcome = Err(refusal.clone()),
                    (Ok(are_new), Ok(tally)) if are_new[number] => {
                        (tally.accepted, counts.readings) =
                            (tally.accepted + 1, counts.readings + 1);
                    }
                    (Ok(_), Ok(tally)) => {
                        (tally.duplicates, counts.duplicates) =
                            (tally.duplicates + 1, counts.duplicates + 1);
                    }
                    (Ok(_), Err(_)) => {}
                }
            }
        }
        outcomes
    }

    /// One machine's readings, in the order of their times. Gives for each whether it said anything new.
    fn add(
        &mut self,
        machine: &str,
        feed: Feed,
        readings: Vec<Measured>,
    ) -> Result<Vec<bool>, Refusal> {
        let (history, options) = (&mut self.history, &self.routine.options);
        let (station, first) = (self.roster.touch(machine, history), &readings[0]);
        let ledger = match &mut station.ledger {
            Some(ledger) => ledger,
            None => {
                // A machine whose logger wrote files before goes on with that history.
                let earlier = history
                    .claim(|row| row.name == machine && row.facts.start.is_some() && first.dated);
                let mut row = earlier.into_iter().next().unwrap_or_else(|| {
                    let start = Date::from_unix(first.time_s, first.zone).filter(|_| first.dated);
                    history.add_machine(
                        machine,
                        None,
                        Facts::of_readings(start, first.time_s, feed),
                    )
                });
                (row.folder, row.facts.feed) = (None, feed);
                row.facts = self.intake.outfits.fit(machine, &row.facts, options);
                history.store_facts(&row);
                station.ledger.insert(Ledger::new(row, history)?)
            }
        };
        let gear = readings.iter().find_map(|one| one.gear.as_ref());
        if let Some(rig) = gear
            .filter(|_| ledger.machine.facts.rig.is_none())
            .map(|one| one.rig.clone())
        {
            let facts = Facts {
                rig: Some(rig),
                ..ledger.machine.facts.clone()
            };
            ledger.restate(history, options, facts)?;
        }
        let facts = &ledger.machine.facts;
        let kept = |one: Measured| {
            let time_s = one.time_s - facts.origin_s;
            let when = facts
                .date(time_s)
                .unwrap_or_else(|| format!("{} s", one.time_s));
            Kept {
                file: one
                    .point
                    .map_or(when.clone(), |point| format!("{when} {point}")),
                time_s,
                stamp: None,
                record: one.record,
                printed: false,
            }
        };
        let fresh = readings.into_iter().map(kept).collect();
        let are_new = ledger.add(history, options, fresh)?;
        station.error.take_if(|_| station.folder.is_none());
        Ok(are_new)
    }

    /// Brings the machines that have no folder in line with their rig files, if those have changed.
    pub(super) fn follow_rig(&mut self) {
        let options = &self.routine.options;
        if !self.intake.outfits.refresh() {
            return;
        }
        (self.site.iter_mut().flat_map(|site| &mut site.table)).for_each(Table::begin_again);
        for (name, station) in &mut self.roster.stations {
            let Some(ledger) = station
                .ledger
                .as_mut()
                .filter(|ledger| ledger.machine.folder.is_none())
            else {
                continue;
            };
            let facts = self
                .intake
                .outfits
                .fit(name, &ledger.machine.facts, options);
            if serde_json::to_vec(&facts).ok() != serde_json::to_vec(&ledger.machine.facts).ok() {
                let slip = ledger.restate(&mut self.history, options, facts).err();
                station.rig_slip = slip.map(|error| error.to_string());
                self.roster.touched.insert(name.clone());
            } else if station.rig_slip.take().is_some() {
                self.roster.touched.insert(name.clone());
            }
        }
    }

    /// What messages are read by, as lines of the rig file.
    pub(super) fn mapping(&self) -> Arc<str> {
        Arc::clone(&self.intake.outfits.mapping)
    }
}
