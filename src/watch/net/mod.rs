//! The thread that talks to brokers and to clients over HTTP. It knows no payload's format: it
//! passes letters to the watch, and answers from the [`View`].

mod api;
mod broker;
mod guard;
mod metrics;
mod page;
mod server;
mod subscriber;
mod topics;
mod verdicts;

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use tokio::sync::watch;
use tokio::task::JoinSet;

use super::Error;
use super::inbox::Mailer;
use super::view::View;

pub(crate) use broker::{Credentials, Tls};
pub(crate) use server::Server;
pub(crate) use topics::{Subscription, VerdictTopic};

/// At the end, the last answers get this long to go out.
const FAREWELL: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(crate) struct Network {
    pub(crate) server: Option<Server>,
    pub(crate) subscriptions: Vec<Subscription>,
    pub(crate) verdicts: Option<VerdictTopic>,
    pub(crate) credentials: Option<Credentials>,
    pub(crate) tls: Option<Tls>,
    /// What the broker knows this watch by, if the user says.
    pub(crate) client_id: Option<String>,
}

/// Tells the tasks that the watch is ending.
#[derive(Clone)]
struct Closing(watch::Receiver<()>);

impl Closing {
    async fn begun(&mut self) {
        while self.0.changed().await.is_ok() {}
    }
}

impl Network {
    pub(super) fn is_used(&self) -> bool {
        self.server.is_some() || !self.subscriptions.is_empty() || self.verdicts.is_some()
    }

    /// Of each connection to a broker: the subscriptions, then that of the verdicts.
    pub(super) fn broker_names(&self) -> Vec<String> {
        let subscriptions = self.subscriptions.iter().map(ToString::to_string);
        (subscriptions.chain(self.verdicts.iter().map(ToString::to_string))).collect()
    }

    /// A broker keeps a session for each id, and with it every filter that was ever subscribed to.
    /// So another filter gets another id. Every broker takes one of 23 letters and digits.
    fn client_id(&self, session: u32, place: usize, purpose: &str) -> String {
        match &self.client_id {
            Some(id) if place == 0 => id.clone(),
            Some(id) => format!("{id}-{}", place + 1),
            None => format!(
                "brul{session:08x}{:08x}",
                crc32fast::hash(purpose.as_bytes())
            ),
        }
    }

    pub(super) fn open(
        &self,
        session: u32,
        mailer: Mailer,
        view: View,
    ) -> Result<Connections, Error> {
        let failure =
            |error: std::io::Error| Error::Network(format!("the network cannot be used: {error}"));
        let runtime = (tokio::runtime::Builder::new_current_thread().enable_all())
            .max_blocking_threads(4)
            .build()
            .map_err(failure)?;
        let ((close, closing), mut tasks) = (watch::channel(()), JoinSet::new());
        let (closing, entered) = (Closing(closing), runtime.enter());
        let link = |place, address: &broker::Address, purpose: &str| broker::Link {
            options: address.options(self.client_id(session, place, purpose), self),
            place,
            mailer: mailer.clone(),
            closing: closing.clone(),
        };
        for (place, subscription) in self.subscriptions.iter().enumerate() {
            let link = link(place, &subscription.address, &subscription.filter());
            let own =
                (self.verdicts.clone()).filter(|verdicts| verdicts.address == subscription.address);
            tasks.spawn(subscriber::follow(link, subscription.clone(), own));
        }
        if let Some(topic) = &self.verdicts {
            let link = link(self.subscriptions.len(), &topic.address, "");
            tasks.spawn(verdicts::publish(link, topic.clone(), view.clone()));
        }
        if let Some(server) = &self.server {
            let api = Arc::new(api::Api { view, mailer });
            tasks.spawn(
                server
                    .serve(api::routes(api), closing.clone())
                    .map_err(failure)?,
            );
        }
        drop(entered);
        let thread = std::thread::spawn(move || {
            runtime.block_on(async {
                // A task ends only at the close, or by a fault, which then ends the watch.
                tasks.join_next().await;
                let rest = async { while tasks.join_next().await.is_some() {} };
                let _ = tokio::time::timeout(FAREWELL, rest).await;
            });
            runtime.shutdown_background();
        });
        Ok(Connections {
            close: Some(close),
            thread: Some(thread),
        })
    }
}

pub(super) struct Connections {
    close: Option<watch::Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Connections {
    /// A watch that has gone deaf must end, so that its supervisor starts it again.
    pub(super) fn check(&self) -> Result<(), Error> {
        match self.thread.as_ref().is_some_and(JoinHandle::is_finished) {
            true => Err(Error::Network("the network's thread has failed".to_owned())),
            false => Ok(()),
        }
    }
}

impl Drop for Connections {
    fn drop(&mut self) {
        self.close = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
