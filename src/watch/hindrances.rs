//! What keeps the watch itself from its work. Each is told once, and not for every machine.

use std::path::Path;
use std::time::{Duration, Instant};

use super::alarms::Alarms;
use super::hindrance;
use super::history::{Alarm, Feed, History, Hook};
use super::hooks::{Hooks, News};
use super::net::Network;
use crate::attention::Notice;

/// What hooks are given as the machine.
const NAME: &str = "the watch";
/// A broker's restart, or another program's write, may take this long without a word.
const BROKER_GRACE: Duration = Duration::from_secs(5);
const HISTORY_GRACE: Duration = Duration::from_secs(10);
/// Attention to rejected messages passes after this long without one.
const REJECTED_FOR: Duration = Duration::from_secs(3600);
/// After a start or an outage, a sender's backlog gets this long to arrive.
const CATCHING_UP: Duration = Duration::from_secs(120);

struct Broker {
    name: String,
    /// Whether messages come by it, and not only go.
    is_source: bool,
    /// Why the subscription is not in force.
    outage: Option<String>,
    /// When it last came into force or went out of it.
    since: Instant,
}

pub(super) struct Hindrances {
    pub(super) alarms: Alarms,
    brokers: Vec<Broker>,
    /// Why the watched path cannot be read, and what is wrong with rig files that machines share.
    pub(super) source: Option<String>,
    pub(super) rigs: Vec<String>,
    rejected: Option<(Instant, String)>,
    started: Instant,
    /// As of the latest review, each with the kind of its alarm.
    present: Vec<(&'static str, Notice)>,
}

impl Hindrances {
    pub(super) fn new(history: &History, network: &Network) -> Self {
        let broker = |(place, name)| Broker {
            name,
            is_source: place < network.subscriptions.len(),
            outage: Some("it has not answered".to_owned()),
            since: Instant::now(),
        };
        let alarms = Alarms::of(None, history);
        let rejected = alarms.open().find(|alarm| alarm.kind == "rejected");
        Self {
            rejected: rejected.map(|alarm| (Instant::now(), alarm.text.clone())),
            alarms,
            brokers: network
                .broker_names()
                .into_iter()
                .enumerate()
                .map(broker)
                .collect(),
            source: None,
            rigs: Vec::new(),
            started: Instant::now(),
            present: Vec::new(),
        }
    }

    pub(super) fn set_broker(&mut self, place: usize, state: Result<(), String>) {
        let broker = &mut self.brokers[place];
        if broker.outage.is_none() != state.is_ok() {
            broker.since = Instant::now();
        }
        broker.outage = state.err();
    }

    pub(super) fn brokers(&self) -> Vec<(String, bool)> {
        let state = |broker: &Broker| (broker.name.clone(), broker.outage.is_none());
        self.brokers.iter().map(state).collect()
    }

    /// A publisher never hears of it, and a gateway seldom tells anyone.
    pub(super) fn note_rejection(&mut self, origin: &str, cause: &str, feed: Feed) {
        let what = if feed == Feed::Table {
            "Rows"
        } else {
            "Messages"
        };
        self.rejected = Some((
            Instant::now(),
            format!("{what} are rejected, such as one of {origin}: {cause}"),
        ));
    }

    /// Whether a machine that is fed this way may be silent for no fault of its own.
    pub(super) fn excuses_silence(&self, feed: Feed) -> bool {
        let is_behind =
            |broker: &Broker| broker.outage.is_some() || broker.since.elapsed() < CATCHING_UP;
        match feed {
            Feed::Files | Feed::Table => false,
            Feed::Http => self.started.elapsed() < CATCHING_UP,
            Feed::Mqtt => self
                .brokers
                .iter()
                .filter(|broker| broker.is_source)
                .any(is_behind),
        }
    }

    /// What a machine's own attention must show of them.
    pub(super) fn shared_with(&self, feed: Feed) -> Vec<Notice> {
        let concerns =
            |kind: &str| kind == Alarm::NOT_FOLLOWED || (kind == "broker" && feed == Feed::Mqtt);
        let shared = self.present.iter().filter(|(kind, _)| concerns(kind));
        shared.map(|(_, notice)| notice.clone()).collect()
    }

    pub(super) fn attention(&self) -> Vec<Notice> {
        self.present
            .iter()
            .map(|(_, notice)| notice.clone())
            .collect()
    }

    pub(super) fn unsaved(&self) -> Option<String> {
        let found = self.present.iter().find(|(kind, _)| *kind == "history");
        found.map(|(_, notice)| notice.text.clone())
    }

    fn gather(&self, history: &History) -> Vec<(&'static str, Notice)> {
        let source =
            (self.source.iter()).map(|cause| format!("New readings cannot be taken in: {cause}"));
        let rigs = (self.rigs.iter()).map(|cause| format!("Not followed as given: {cause}"));
        // An outage from before a restart goes on.
        let is_known = self.alarms.open().any(|alarm| alarm.kind == "broker");
        let away = self.brokers.iter().filter_map(|broker| {
            let cause = (broker.outage.as_ref())
                .filter(|_| is_known || broker.since.elapsed() >= BROKER_GRACE)?;
            let loss = if broker.is_source {
                "No messages come from"
            } else {
                "No verdicts go to"
            };
            Some(format!(
                "{loss} the broker {}: {cause}. It is tried again and again.",
                broker.name
            ))
        });
        let unsaved = (history.failure().filter(|(_, lasted)| *lasted >= HISTORY_GRACE)).map(|(cause, _)| {
            format!("The watch {cause}. It acknowledges no message until it can, and keeps the rest in memory.")
        });
        let rejected = (self.rejected.iter()).filter(|(at, _)| at.elapsed() < REJECTED_FOR);
        (source.chain(rigs).map(|text| (Alarm::NOT_FOLLOWED, text)))
            .chain(away.map(|text| ("broker", text)))
            .chain(unsaved.map(|text| ("history", text)))
            .chain(rejected.map(|(_, text)| ("rejected", text.clone())))
            .map(|(kind, text)| (kind, hindrance(text)))
            .collect()
    }

    /// Brings the alarms up to date, and queues the hook. Gives whether machines must show the change.
    pub(super) fn review(&mut self, history: &mut History, hooks: &mut Hooks, out: &Path) -> bool {
        let before = self.shared_with(Feed::Mqtt);
        self.present = self.gather(history);
        let present: Vec<_> = (self.present.iter())
            .map(|(kind, notice)| (*kind, notice.text.as_str()))
            .collect();
        self.alarms.attend(history, &present, &None);
        if let Some(alarm) = self.alarms.attention_to_tell(history) {
            let news = News {
                machine: (NAME, None),
                now: None,
                previous: None,
                attention: &self.attention(),
                out,
            };
            hooks.tell(history, Hook::OnAttention, &news, Some(&alarm));
        } else if present.is_empty() {
            hooks.pass(history, NAME);
        }
        before != self.shared_with(Feed::Mqtt)
    }
}
