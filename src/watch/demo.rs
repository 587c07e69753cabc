//! Feeds a watch with a simulated plant whose time runs fast.

use std::sync::mpsc::channel;
use std::time::Duration;

use serde_json::{Value, json};

use super::history::{Feed, unix_s};
use super::inbox::{Letter, Mailer, Message, Reply};
use super::rounds::Watch;
use super::view::View;
use crate::plant::installation::Event;
use crate::plant::pattern::Names;
use crate::simulate::live::{self, Machine, PAST_H, START_UNIX_S};

/// What an hour of the plant takes.
const HOUR: Duration = Duration::from_secs(1);
/// The past is sent in steps of so many hours.
const STEP_H: usize = 144;

struct Courier {
    mailer: Mailer,
    view: View,
}

impl Watch<'_> {
    /// It goes on until the watch ends.
    pub(crate) fn simulate_plant(&self, seed: u64) {
        let courier = Courier {
            mailer: self.mailer.clone(),
            view: self.view.clone(),
        };
        std::thread::spawn(move || courier.run(live::machines(seed)));
    }
}

impl Courier {
    /// Waits for the answer; `None` once the watch has ended. The page shows what is refused.
    fn ask<T: 'static>(&self, letter: impl FnOnce(Reply<T>) -> Letter) -> Option<()> {
        let (done, answer) = channel();
        self.mailer
            .send(letter(Box::new(move |_| done.send(()).unwrap_or_default())));
        answer.recv().ok()
    }

    fn send(&self, machine: &Machine, messages: Vec<Value>) -> Option<()> {
        if messages.is_empty() {
            return Some(());
        }
        self.ask(|reply| {
            Letter::Message(Box::new(Message {
                feed: Feed::Http,
                origin: "the simulation".to_owned(),
                names: Ok(Names {
                    machine: machine.name.to_owned(),
                    ..Names::default()
                }),
                payload: Some(Value::from(messages).to_string().into()),
                arrived_unix_s: Some(unix_s()),
                reply,
            }))
        })
    }

    fn replacements(&self, machine: &Machine) -> usize {
        let entry = self.view.lock().machines.get(machine.name).cloned();
        let works = entry
            .iter()
            .flat_map(|entry| &entry.subject)
            .flat_map(|subject| &subject.works);
        works
            .filter(|work| work.1 == Event::BearingReplaced)
            .count()
    }

    fn run(self, mut machines: Vec<Machine>) -> Option<()> {
        for machine in &mut machines {
            for first in (0..PAST_H).step_by(STEP_H) {
                let hours = first..(first + STEP_H).min(PAST_H);
                let messages = hours.flat_map(|hour| machine.messages(hour)).collect();
                self.send(machine, messages)?;
            }
        }
        let mut replaced = vec![0; machines.len()];
        for hour in PAST_H.. {
            // Once it has caught up with the calendar, it keeps to that.
            let ahead_s = (START_UNIX_S + 3600 * hour) as f64 - unix_s();
            std::thread::sleep(HOUR.max(Duration::from_secs_f64(ahead_s.max(0.0))));
            for (machine, known) in machines.iter_mut().zip(&mut replaced) {
                if machine.is_due_for_repair(hour) {
                    let event = json!({"kind": "bearing replaced"});
                    self.ask(|reply| Letter::Events(machine.name.to_owned(), event, reply))?;
                }
                // A replacement that the visitor records is made.
                let count = self.replacements(machine);
                if std::mem::replace(known, count) < count {
                    machine.replace_bearing(hour);
                }
                let messages = machine.messages(hour);
                self.send(machine, messages)?;
            }
        }
        None
    }
}
