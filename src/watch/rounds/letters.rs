//! Between two rounds: the letters of the other threads.

use std::time::{Duration, Instant};

use super::{BUSY_TICK, TICK, Watch};
use crate::watch::Error;
use crate::watch::history::{self, Remark};
use crate::watch::inbox::{Letter, Refusal, Reply};

/// The longest wait between two looks at the files, which news may be late by.
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

impl Watch<'_> {
    /// Serves the live sources until the files are due for another look.
    pub(crate) fn pause(&mut self, stop: &dyn Fn() -> bool) -> Result<(), Error> {
        let end = Instant::now() + (self.routine.settle / 2).min(LONGEST_PAUSE);
        loop {
            let tick = if self.hooks.is_busy() {
                BUSY_TICK
            } else {
                TICK
            };
            let letters = self
                .inbox
                .collect(end.saturating_duration_since(Instant::now()).min(tick));
            self.read(letters);
            self.settle()?;
            if Instant::now() >= end || stop() {
                return Ok(());
            }
        }
    }

    /// In the order in which they came, with each run of messages as one batch.
    fn read(&mut self, letters: Vec<Letter>) {
        let mut messages = Vec::new();
        for letter in letters {
            match letter {
                Letter::Message(message) => {
                    self.desk.has_traffic = true;
                    messages.push(*message);
                }
                Letter::Events(machine, events, reply) => {
                    self.take_messages(std::mem::take(&mut messages));
                    let ids = self.take_events(&machine, events);
                    self.answer(reply, ids);
                }
                Letter::Withdrawal(machine, id, reply) => {
                    let done = self.withdraw_event(&machine, id);
                    self.answer(reply, done);
                }
                Letter::Remark(id, remark, reply) => {
                    let alarm = self.take_remark(id, remark);
                    self.answer(
                        reply,
                        alarm.ok_or(Refusal::Unknown(format!("no alarm has the id {id}"))),
                    );
                }
                Letter::Broker(place, state) => self.hindrances.set_broker(place, state),
                Letter::Wake => {}
            }
        }
        self.take_messages(messages);
    }

    pub(in crate::watch) fn answer<T: 'static>(
        &mut self,
        reply: Reply<T>,
        answer: Result<T, Refusal>,
    ) {
        self.receipts.push(Box::new(|| reply(answer)));
    }

    fn take_remark(&mut self, id: i64, remark: Remark) -> Option<history::Alarm> {
        let keeper = self
            .roster
            .stations
            .values()
            .find(|station| station.alarms.has(id));
        let machine = match keeper {
            Some(station) => Some(station.name.clone()),
            None if self.hindrances.alarms.has(id) => None,
            None => self.history.alarm(id).ok()??.machine,
        };
        let alarms = match machine {
            Some(name) => {
                self.roster.touched.insert(name.clone());
                &mut self.roster.stations.get_mut(&name)?.alarms
            }
            None => &mut self.hindrances.alarms,
        };
        alarms.remark(&mut self.history, id, remark)
    }
}
