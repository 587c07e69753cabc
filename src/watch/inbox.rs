//! What other threads send to the watch.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

use axum::body::Bytes;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::Error;
use super::history::{Alarm, Feed, Remark};
use crate::plant::pattern::Names;

/// The largest message or body: about 1.5 million samples as text.
pub(super) const MOST_BYTES: usize = 16 << 20;
/// The bytes of all that is received and not yet committed, and the least that a letter counts as.
const ROOM: (usize, usize) = (64 << 20, 16 << 10);
/// A round takes at most this many letters, so that the first are answered soon.
const MOST_AT_ONCE: usize = 1024;

pub(super) fn too_large(most: usize) -> String {
    match most >> 20 {
        0 => format!("it is larger than the limit of {} kB", most >> 10),
        megabytes => format!("it is larger than the limit of {megabytes} MB"),
    }
}

/// Why something was not done.
#[derive(Clone)]
pub(super) enum Refusal {
    Invalid(String),
    Unknown(String),
    /// The sender may try again.
    Unavailable(String),
}

impl Refusal {
    pub(super) fn no_machine(name: &str) -> Self {
        Self::Unknown(format!("no machine is called {name:?}"))
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        match error {
            Error::History(_) => Self::Unavailable(error.to_string()),
            _ => Self::Invalid(error.to_string()),
        }
    }
}

/// Called once what it answers is on the disk.
pub(super) type Reply<T> = Box<dyn FnOnce(Result<T, Refusal>) + Send>;

/// What became of a message's readings.
#[derive(Clone, Copy, Default, serde::Serialize)]
pub(super) struct Tally {
    pub(super) accepted: usize,
    pub(super) duplicates: usize,
}

pub(super) struct Message {
    pub(super) feed: Feed,
    /// The topic or the route.
    pub(super) origin: String,
    /// What that names, or why the message is refused unread.
    pub(super) names: Result<Names, String>,
    /// `None` if it is only to be acknowledged in its turn.
    pub(super) payload: Option<Bytes>,
    /// `None` if this says nothing of when it was sent.
    pub(super) arrived_unix_s: Option<f64>,
    pub(super) reply: Reply<Tally>,
}

pub(super) enum Letter {
    Message(Box<Message>),
    /// For a machine, with the keys of the rig file. The answer is their ids.
    Events(String, serde_json::Value, Reply<Vec<i64>>),
    /// Of a machine's event with this id.
    Withdrawal(String, i64, Reply<()>),
    /// On the alarm with this id.
    Remark(i64, Remark, Reply<Alarm>),
    /// A connection to a broker, by its place, is in force, or is not and why.
    Broker(usize, Result<(), String>),
    /// The scribe is free.
    Wake,
}

/// It is taken while this lives.
pub(super) type Room = Option<OwnedSemaphorePermit>;

#[derive(Clone)]
pub(super) struct Mailer {
    sender: Sender<Letter>,
    room: Arc<Semaphore>,
}

impl Mailer {
    /// A letter to a watch that has ended is dropped, and so never acknowledged.
    pub(super) fn send(&self, letter: Letter) {
        let _ = self.sender.send(letter);
    }

    /// Waits until there is room for a letter of this size.
    pub(super) async fn room_for(&self, bytes: usize) -> Room {
        let bytes = bytes.clamp(ROOM.1, MOST_BYTES) as u32;
        Arc::clone(&self.room).acquire_many_owned(bytes).await.ok()
    }
}

pub(super) struct Inbox(Receiver<Letter>);

impl Inbox {
    pub(super) fn new() -> (Self, Mailer) {
        let (sender, receiver) = channel();
        let room = Arc::new(Semaphore::new(ROOM.0));
        (Self(receiver), Mailer { sender, room })
    }

    /// Waits for the first letter, and takes those that have come with it.
    pub(super) fn collect(&self, patience: Duration) -> Vec<Letter> {
        let first = self.0.recv_timeout(patience).ok();
        (first
            .into_iter()
            .chain(self.0.try_iter())
            .take(MOST_AT_ONCE))
        .collect()
    }
}
