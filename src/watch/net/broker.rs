//! Reaching an MQTT broker, again and again.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rumqttc::{
    AsyncClient, ConnectReturnCode, ConnectionError, Event, EventLoop, MqttOptions, Outgoing,
    TlsConfiguration, Transport,
};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ClientConfig, RootCertStore};

use super::{Closing, Network};
use crate::watch::hooks::{MQTT_PASSWORD, MQTT_USER};
use crate::watch::inbox::{Letter, Mailer};

/// The wait before another try doubles from the first of these to the second.
const BACK_OFF: (Duration, Duration) = (Duration::from_millis(100), Duration::from_secs(5));
/// A broker that has died without a word is noticed after twice this long.
const KEEP_ALIVE: Duration = Duration::from_secs(15);
/// What MQTT allows. A lower limit would break the connection at a large message, which the broker
/// would then send again for ever.
const LARGEST_PACKET: usize = 256 << 20;
/// Room to acknowledge every message that MQTT can have under way.
const REQUESTS: usize = 1 << 17;

#[derive(Clone, PartialEq)]
pub(super) struct Address {
    is_secure: bool,
    host: String,
    port: u16,
}

impl Address {
    /// Also gives the topic that follows it.
    pub(super) fn of(url: &str) -> Result<(Self, &str), String> {
        let (is_secure, rest) = match url.split_once("://") {
            Some(("mqtt" | "tcp", rest)) => (false, rest),
            Some(("mqtts" | "ssl", rest)) => (true, rest),
            _ => return Err("expected mqtt://HOST:PORT/TOPIC, or mqtts:// for TLS".to_owned()),
        };
        let (authority, topic) = rest.split_once('/').unwrap_or((rest, ""));
        if authority.contains('@') {
            return Err(format!(
                "others can read a command line; give the user and the password in {MQTT_USER} and {MQTT_PASSWORD}, or by --mqtt-credentials"
            ));
        }
        let (host, port) = match authority
            .rsplit_once(':')
            .filter(|_| !authority.ends_with(']'))
        {
            Some((host, port)) => (
                host,
                port.parse().map_err(|_| format!("{port:?} is no port"))?,
            ),
            None => (authority, if is_secure { 8883 } else { 1883 }),
        };
        if host.is_empty() || topic.is_empty() {
            return Err(
                "expected a host and a topic, as in mqtt://localhost/plant/{machine}/{point}"
                    .to_owned(),
            );
        }
        let host = host.to_owned();
        Ok((
            Self {
                is_secure,
                host,
                port,
            },
            topic,
        ))
    }

    pub(super) fn is_secure(&self) -> bool {
        self.is_secure
    }

    pub(super) fn options(&self, id: String, network: &Network) -> MqttOptions {
        let mut options = MqttOptions::new(id, &self.host, self.port);
        (options.set_keep_alive(KEEP_ALIVE)).set_max_packet_size(LARGEST_PACKET, LARGEST_PACKET);
        if let Some(Credentials { user, password }) = &network.credentials {
            options.set_credentials(user, password);
        }
        if let Some(Tls(config)) = network.tls.as_ref().filter(|_| self.is_secure) {
            options.set_transport(Transport::Tls(TlsConfiguration::Rustls(Arc::clone(config))));
        }
        options
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scheme = if self.is_secure { "mqtts" } else { "mqtt" };
        write!(formatter, "{scheme}://{}:{}", self.host, self.port)
    }
}

pub(crate) struct Credentials {
    pub(crate) user: String,
    pub(crate) password: String,
}

pub(crate) struct Tls(Arc<ClientConfig>);

impl Tls {
    /// Trusts the certificates of `authority`, else the system's. `identity` is our own certificate and its key.
    pub(crate) fn new(
        authority: Option<&Path>,
        identity: Option<(&Path, &Path)>,
    ) -> Result<Self, String> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(match authority {
            Some(path) => certificates(path)?,
            None => rustls_native_certs::load_native_certs().certs,
        });
        if roots.is_empty() {
            return Err(
                "no certificate is trusted; give that of the broker's authority with --mqtt-ca"
                    .to_owned(),
            );
        }
        #[allow(
            deprecated,
            reason = "it lacks post-quantum key exchange, for which the other provider compiles a large C library"
        )]
        let provider = rustls::crypto::ring::default_provider();
        let builder = ClientConfig::builder_with_provider(provider.into())
            .with_safe_default_protocol_versions()
            .map_err(|error| error.to_string())?
            .with_root_certificates(roots);
        let config = match identity {
            None => builder.with_no_client_auth(),
            Some((certificate, path)) => {
                let flaw = |error: &dyn fmt::Display| {
                    format!("{}: no key of that certificate: {error}", path.display())
                };
                let key = PrivateKeyDer::from_pem_file(path).map_err(|error| flaw(&error))?;
                (builder.with_client_auth_cert(certificates(certificate)?, key))
                    .map_err(|error| flaw(&error))?
            }
        };
        Ok(Self(config.into()))
    }
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    match CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(found) if found.is_empty() => Err(format!(
            "{}: it holds no certificate in PEM format",
            path.display()
        )),
        found => found.map_err(|error| format!("{}: {error}", path.display())),
    }
}

/// One of the watch's connections to a broker.
pub(super) struct Link {
    pub(super) options: MqttOptions,
    pub(super) place: usize,
    pub(super) mailer: Mailer,
    pub(super) closing: Closing,
}

/// What is done while a connection lasts.
pub(super) trait Session {
    /// Gives why it has ended.
    async fn run(
        &mut self,
        client: &AsyncClient,
        events: &mut EventLoop,
        is_up: impl Fn(),
    ) -> String;
}

impl Link {
    /// Each connection has a client of its own, so that a late acknowledgement cannot meet another
    /// message that has got the same number.
    pub(super) async fn keep(mut self, mut session: impl Session) {
        let mut wait = BACK_OFF.0;
        loop {
            let (client, mut events) = AsyncClient::new(self.options.clone(), REQUESTS);
            events.network_options.set_tcp_nodelay(true);
            let tell = |state| self.mailer.send(Letter::Broker(self.place, state));
            let started = Instant::now();
            tokio::select! {
                cause = session.run(&client, &mut events, || tell(Ok(()))) => tell(Err(cause)),
                () = self.closing.begun() => return leave(&client, &mut events).await,
            }
            drop(events);
            wait = if started.elapsed() > BACK_OFF.1 {
                BACK_OFF.0
            } else {
                BACK_OFF.1.min(2 * wait)
            };
            if tokio::time::timeout(wait, self.closing.begun())
                .await
                .is_ok()
            {
                return;
            }
        }
    }
}

/// Sends what is queued, and says goodbye.
async fn leave(client: &AsyncClient, events: &mut EventLoop) {
    if events.network.is_some() && client.try_disconnect().is_ok() {
        while !matches!(
            events.poll().await,
            Ok(Event::Outgoing(Outgoing::Disconnect)) | Err(_)
        ) {}
    }
}

pub(super) fn cause(error: ConnectionError) -> String {
    use ConnectReturnCode::{BadUserNamePassword, NotAuthorized};
    match error {
        ConnectionError::ConnectionRefused(BadUserNamePassword | NotAuthorized) => {
            "it refuses the user or the password".to_owned()
        }
        ConnectionError::Io(error) => error.to_string(),
        ConnectionError::MqttState(_) => "the connection was lost".to_owned(),
        ConnectionError::NetworkTimeout | ConnectionError::FlushTimeout => {
            "it does not answer".to_owned()
        }
        other => other.to_string(),
    }
}
