//! Each machine's verdict as a retained message.

use std::time::Duration;

use rumqttc::{AsyncClient, EventLoop, QoS};
use serde::Serialize;

use super::broker::{Link, Session, cause};
use super::topics::VerdictTopic;
use crate::report::ranking::Machine;
use crate::watch::history::Alarm;
use crate::watch::view::View;

/// A machine's verdict is sent at most this often.
const PACE: Duration = Duration::from_secs(1);

#[derive(Serialize)]
struct Verdict<'a> {
    #[serde(flatten)]
    row: Machine,
    alarms: Vec<&'a Alarm>,
}

struct Publisher {
    topic: VerdictTopic,
    view: View,
}

pub(super) async fn publish(link: Link, topic: VerdictTopic, view: View) {
    link.keep(Publisher { topic, view }).await;
}

impl Session for Publisher {
    /// A new connection sends them all, since the broker may have forgotten them.
    async fn run(
        &mut self,
        client: &AsyncClient,
        events: &mut EventLoop,
        is_up: impl Fn(),
    ) -> String {
        if let Err(error) = events.poll().await {
            return cause(error);
        }
        is_up();
        let listen = async {
            loop {
                if let Err(error) = events.poll().await {
                    return cause(error);
                }
            }
        };
        tokio::select! {
            cause = listen => cause,
            Err(cause) = self.send_news(client) => cause,
        }
    }
}

impl Publisher {
    async fn send_news(&self, client: &AsyncClient) -> Result<(), String> {
        let mut sent = 0;
        loop {
            let mut entries = self.view.entries();
            entries.retain(|entry| entry.version > sent);
            for entry in entries {
                let verdict = Verdict {
                    row: entry.row(),
                    alarms: entry
                        .alarms
                        .iter()
                        .filter(|alarm| !alarm.is_attention())
                        .collect(),
                };
                let payload = serde_json::to_vec(&verdict).map_err(|error| error.to_string())?;
                (client.try_publish(self.topic.of(&entry.name), QoS::AtLeastOnce, true, payload))
                    .map_err(|_| "it does not keep up with the verdicts")?;
                sent = sent.max(entry.version);
            }
            tokio::time::sleep(PACE).await;
        }
    }
}
