//! A lasting subscription, whose messages are acknowledged once they are on the disk.

use rumqttc::{AsyncClient, Event, EventLoop, Packet, Publish, QoS, SubscribeReasonCode};

use super::broker::{Link, Session, cause};
use super::topics::{Subscription, VerdictTopic};
use crate::watch::history::{Feed, unix_s};
use crate::watch::inbox::{Letter, Mailer, Message, Refusal};

struct Subscriber {
    subscription: Subscription,
    /// The watch's own messages, which the subscription may bring back.
    verdicts: Option<VerdictTopic>,
    mailer: Mailer,
}

pub(super) async fn follow(
    mut link: Link,
    subscription: Subscription,
    verdicts: Option<VerdictTopic>,
) {
    link.options.set_clean_session(false).set_manual_acks(true);
    let mailer = link.mailer.clone();
    link.keep(Subscriber {
        subscription,
        verdicts,
        mailer,
    })
    .await;
}

impl Session for Subscriber {
    async fn run(
        &mut self,
        client: &AsyncClient,
        events: &mut EventLoop,
        is_up: impl Fn(),
    ) -> String {
        if let Err(error) = client.try_subscribe(self.subscription.filter(), QoS::AtLeastOnce) {
            return error.to_string();
        }
        let mut has_delivered = false;
        loop {
            match events.poll().await {
                Ok(Event::Incoming(Packet::Publish(publish))) => {
                    // The answers to a ping and to the subscription may wait behind a long backlog.
                    events.state.await_pingresp = false;
                    if !std::mem::replace(&mut has_delivered, true) {
                        is_up();
                    }
                    self.pass_on(publish, client).await
                }
                Ok(Event::Incoming(Packet::SubAck(answer))) => match answer.return_codes[..] {
                    [SubscribeReasonCode::Success(_)] => is_up(),
                    _ => return "it refuses the subscription".to_owned(),
                },
                Ok(_) => {}
                Err(error) => return cause(error),
            }
        }
    }
}

impl Subscriber {
    /// Waits while the watch is behind, which leaves the queue with the broker.
    async fn pass_on(&self, mut publish: Publish, client: &AsyncClient) {
        let (topic, payload) = (
            std::mem::take(&mut publish.topic),
            std::mem::take(&mut publish.payload),
        );
        let (room, client) = (self.mailer.room_for(payload.len()).await, client.clone());
        // An empty message only clears a retained one.
        let is_for_us =
            !payload.is_empty() && !self.verdicts.as_ref().is_some_and(|own| own.covers(&topic));
        self.mailer.send(Letter::Message(Box::new(Message {
            feed: Feed::Mqtt,
            names: self.subscription.names(&topic),
            origin: topic,
            payload: is_for_us.then_some(payload),
            // A retained message is as old as it may be, and comes again with each connection.
            arrived_unix_s: (!publish.retain).then(unix_s),
            reply: Box::new(move |answer| {
                drop(room);
                // A broker sends a message again only over a new connection.
                let _ = match answer {
                    Err(Refusal::Unavailable(_)) => client.try_disconnect(),
                    _ => client.try_ack(&publish),
                };
            }),
        })));
    }
}
