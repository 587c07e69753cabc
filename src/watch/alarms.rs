//! One machine's alarms, or the watch's own: when they begin and end, and who must still be told.

use jiff::Timestamp;

use super::history::{Alarm, History, Remark, now};
use super::ledger::Turn;
use crate::monitor::State;

pub(super) struct Alarms {
    machine: Option<String>,
    /// Those that are open, and those whose shelf will hold for the next of their kind.
    in_force: Vec<Alarm>,
    /// The alarm of damage that ended last.
    ended: Option<Alarm>,
    /// Whether damage is to be told although the hooks know the state.
    reminds: bool,
}

impl Alarms {
    pub(super) fn of(machine: Option<&str>, history: &History) -> Self {
        Self {
            machine: machine.map(str::to_owned),
            in_force: history.alarms_of(machine),
            ended: None,
            reminds: false,
        }
    }

    /// Takes over the alarms of the name under which the machine was stored.
    pub(super) fn inherit(&mut self, earlier: Vec<Alarm>) {
        for alarm in earlier {
            let machine = self.machine.clone();
            self.in_force.push(Alarm { machine, ..alarm });
        }
    }

    pub(super) fn open(&self) -> impl Iterator<Item = &Alarm> {
        self.in_force.iter().filter(|alarm| alarm.ended.is_none())
    }

    pub(super) fn has(&self, id: i64) -> bool {
        self.in_force.iter().any(|alarm| alarm.id == id)
    }

    fn place(&self, kind: &str) -> Option<usize> {
        (self.in_force.iter()).position(|alarm| alarm.ended.is_none() && alarm.kind == kind)
    }

    /// Gives its place.
    fn raise(&mut self, history: &mut History, kind: &str, date: &Option<String>) -> usize {
        let mut alarm = history.new_alarm(self.machine.as_deref(), kind);
        alarm.raised_date.clone_from(date);
        // An alarm that comes and goes is what people shelve.
        for mut earlier in self.in_force.extract_if(.., |one| one.kind == kind) {
            alarm.shelved = earlier.shelved.take();
            history.store_alarm(&earlier);
        }
        self.in_force.push(alarm);
        self.in_force.len() - 1
    }

    fn end(&mut self, history: &mut History, place: usize, date: &Option<String>) -> Alarm {
        let mut alarm = self.in_force.remove(place);
        (alarm.ended, alarm.ended_date) = (Some(now()), date.clone());
        history.store_alarm(&alarm);
        self.in_force
            .extend(alarm.shelved.is_some().then(|| alarm.clone()));
        alarm
    }

    /// Follows the state. It may be the same as before.
    pub(super) fn turn(&mut self, history: &mut History, Turn { state, fault, date }: Turn) {
        let place = match (self.place(Alarm::DAMAGE), state) {
            (None, State::Healthy) => return,
            (Some(place), State::Healthy) => {
                let ended = self.end(history, place, &date);
                self.reminds |= ended.is_told;
                return self.ended = Some(ended);
            }
            (Some(place), _) => place,
            (None, _) => self.raise(history, Alarm::DAMAGE, &date),
        };
        let alarm = &mut self.in_force[place];
        let text = format!(
            "{}; the state is {}.",
            crate::prose::names::damage(fault),
            state.name()
        );
        if (alarm.state, alarm.fault, &alarm.text) != (Some(state), Some(fault), &text) {
            (alarm.state, alarm.fault, alarm.text) = (Some(state), Some(fault), text);
            alarm.worst_state = alarm.worst_state.max(alarm.state);
            // Nobody has seen, or put off, what is worse than it was then.
            for remark in [&mut alarm.acknowledged, &mut alarm.shelved] {
                self.reminds |= remark
                    .take_if(|remark| remark.state < Some(state))
                    .is_some();
            }
            history.store_alarm(alarm);
        }
    }

    /// Follows all but damage: each present kind, with its sentences.
    pub(super) fn attend(
        &mut self,
        history: &mut History,
        present: &[(&str, &str)],
        date: &Option<String>,
    ) {
        let has_passed = |alarm: &Alarm| {
            alarm.ended.is_none()
                && alarm.kind != Alarm::DAMAGE
                && present.iter().all(|(kind, _)| *kind != alarm.kind)
        };
        while let Some(place) = self.in_force.iter().position(has_passed) {
            self.end(history, place, date);
        }
        for (kind, _) in present {
            let alike = present.iter().filter(|(other, _)| other == kind);
            let text = alike.map(|(_, text)| *text).collect::<Vec<_>>().join("\n");
            // The words change with each reading, and are stored when anything else is.
            match self.place(kind) {
                Some(place) => self.in_force[place].text = text,
                None => {
                    let place = self.raise(history, kind, date);
                    self.in_force[place].text = text;
                    history.store_alarm(&self.in_force[place]);
                }
            }
        }
    }

    /// Lifts the shelves whose date has come; what is still open is then told again. Gives whether there were any.
    pub(super) fn unshelve(&mut self, history: &mut History, by: Timestamp) -> bool {
        let mut has_lifted = false;
        for alarm in &mut self.in_force {
            if alarm
                .shelved
                .take_if(|shelf| shelf.until <= Some(by))
                .is_some()
            {
                let is_due = alarm.ended.is_none() && alarm.acknowledged.is_none();
                self.reminds |= is_due && alarm.kind == Alarm::DAMAGE;
                (alarm.is_told, has_lifted) = (alarm.is_told && !is_due, true);
                history.store_alarm(alarm);
            }
        }
        (self.in_force).retain(|alarm| alarm.ended.is_none() || alarm.shelved.is_some());
        has_lifted
    }

    /// The alarm may have ended, and be in the history alone.
    pub(super) fn remark(
        &mut self,
        history: &mut History,
        id: i64,
        mut remark: Remark,
    ) -> Option<Alarm> {
        let mut alarm = match self.in_force.iter().position(|alarm| alarm.id == id) {
            Some(place) => self.in_force.remove(place),
            None => history.alarm(id).ok()??,
        };
        remark.state = alarm.state;
        alarm.remarks.push(remark.clone());
        match remark.until {
            Some(_) => alarm.shelved = Some(remark),
            None => alarm.acknowledged = Some(remark),
        }
        history.store_alarm(&alarm);
        self.in_force.push(alarm.clone());
        self.unshelve(history, now());
        alarm.shelved.take_if(|shelf| shelf.until <= Some(now()));
        Some(alarm)
    }

    /// Whether `--on-change` must run, and for which alarm. The end of damage that was told is
    /// always told, so that the last word is never wrong.
    pub(super) fn change_to_tell(
        &mut self,
        history: &mut History,
        reported: State,
        state: State,
    ) -> Option<Option<Alarm>> {
        let reminds = std::mem::take(&mut self.reminds);
        let Some(place) = self.place(Alarm::DAMAGE) else {
            return (reported != state).then(|| self.ended.take());
        };
        let alarm = &mut self.in_force[place];
        if alarm.is_muted() {
            return None;
        }
        if !std::mem::replace(&mut alarm.is_told, true) {
            history.store_alarm(alarm);
        }
        (reported != state || reminds).then(|| Some(alarm.clone()))
    }

    /// The newest alarm for which `--on-attention` must run. One call tells of them all.
    pub(super) fn attention_to_tell(&mut self, history: &mut History) -> Option<Alarm> {
        let untold = self.in_force.iter_mut().filter(|alarm| {
            !alarm.is_told
                && alarm.ended.is_none()
                && alarm.kind != Alarm::DAMAGE
                && !alarm.is_muted()
        });
        let mut newest = None;
        for alarm in untold {
            alarm.is_told = true;
            history.store_alarm(alarm);
            newest = Some(alarm.clone());
        }
        newest
    }
}
