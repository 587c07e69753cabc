//! The flags of `watch` for brokers and HTTP. Secrets come from files or the environment, never from a flag.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use super::flags::Usage;
use crate::vocabulary::encoding::read_to_string;
use crate::watch::{
    Credentials, MQTT_PASSWORD, MQTT_USER, Network, Server, Subscription, TOKEN, Tls, VerdictTopic,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Live readings")]
pub(super) struct NetworkFlags {
    /// Subscribe to mqtt://HOST:PORT/plant/{machine}/{point}, or mqtts:// for TLS; may be repeated
    #[arg(long, value_name = "URL")]
    mqtt: Vec<String>,
    /// Publish each machine's verdict as a retained message, as to mqtt://HOST:PORT/verdicts/{machine}
    #[arg(long, value_name = "URL")]
    mqtt_verdicts: Option<String>,
    /// File that holds USER:PASSWORD [default: BEARING_RUL_MQTT_USER and BEARING_RUL_MQTT_PASSWORD]
    #[arg(long, value_name = "FILE")]
    mqtt_credentials: Option<PathBuf>,
    /// The authority that signed the broker's certificate, as PEM [default: the system's]
    #[arg(long, value_name = "FILE")]
    mqtt_ca: Option<PathBuf>,
    /// A certificate to show the broker, as PEM
    #[arg(long, value_name = "FILE", requires = "mqtt_key")]
    mqtt_cert: Option<PathBuf>,
    /// The key of that certificate
    #[arg(long, value_name = "FILE", requires = "mqtt_cert")]
    mqtt_key: Option<PathBuf>,
    /// The client id at the broker [default: one that the history keeps]
    #[arg(long, value_name = "ID", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    mqtt_id: Option<String>,
    /// Serve the page and the API, and take readings at a port of this computer alone, or at HOST:PORT
    #[arg(long, value_name = "ADDRESS", value_parser = Server::address)]
    listen: Option<SocketAddr>,
    /// File that holds the token that clients must send [default: BEARING_RUL_TOKEN]
    #[arg(long, value_name = "FILE", requires = "listen")]
    token_file: Option<PathBuf>,
    /// A further name by which clients call this computer, such as a proxy's; may be repeated
    #[arg(long, value_name = "NAME", requires = "listen")]
    host_name: Vec<String>,
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name)
        .ok()
        .filter(|value| !value.trim().is_empty())
}

/// Without the line end that an editor adds.
fn secret(path: &Path) -> anyhow::Result<String> {
    let (text, _) = read_to_string(path).map_err(|flaw| flaw.of(path))?;
    let text = text.trim_matches(['\r', '\n']);
    anyhow::ensure!(
        !text.trim().is_empty(),
        "{}: the file is empty",
        path.display()
    );
    Ok(text.to_owned())
}

impl NetworkFlags {
    pub(super) fn network(self) -> anyhow::Result<Network> {
        // clap would repeat a faulty address, with any password in it.
        let faulty = |flag: &'static str| move |cause: String| Usage(format!("{flag}: {cause}"));
        let mut subscriptions: Vec<Subscription> = Vec::new();
        for url in &self.mqtt {
            let subscription: Subscription = url.parse().map_err(faulty("--mqtt"))?;
            if subscriptions
                .iter()
                .any(|other| other.repeats(&subscription))
            {
                return Err(faulty("--mqtt")(format!(
                    "{subscription} has the same topics as another"
                ))
                .into());
            }
            subscriptions.push(subscription);
        }
        let verdicts = self
            .mqtt_verdicts
            .as_deref()
            .map(str::parse::<VerdictTopic>);
        let verdicts = verdicts.transpose().map_err(faulty("--mqtt-verdicts"))?;
        let is_secure = subscriptions.iter().any(Subscription::is_secure)
            || verdicts.iter().any(VerdictTopic::is_secure);
        let identity = self.mqtt_cert.as_deref().zip(self.mqtt_key.as_deref());
        if !is_secure && (self.mqtt_ca.is_some() || identity.is_some()) {
            return Err(
                Usage("certificates need an address that begins with mqtts://".to_owned()).into(),
            );
        }
        let tls = is_secure.then(|| Tls::new(self.mqtt_ca.as_deref(), identity));
        Ok(Network {
            subscriptions,
            verdicts,
            tls: tls.transpose().map_err(anyhow::Error::msg)?,
            credentials: self.credentials()?,
            server: self
                .listen
                .map(|address| self.server(address))
                .transpose()?,
            client_id: self.mqtt_id,
        })
    }

    fn credentials(&self) -> anyhow::Result<Option<Credentials>> {
        let Some(path) = &self.mqtt_credentials else {
            let password = variable(MQTT_PASSWORD).unwrap_or_default();
            return Ok(variable(MQTT_USER).map(|user| Credentials { user, password }));
        };
        let text = secret(path)?;
        let pair = text.split_once('\n').or(text.split_once(':'));
        let (user, password) =
            pair.ok_or_else(|| anyhow::anyhow!("{}: expected USER:PASSWORD", path.display()))?;
        Ok(Some(Credentials {
            user: user.trim().to_owned(),
            password: password.to_owned(),
        }))
    }

    fn server(&self, address: SocketAddr) -> anyhow::Result<Server> {
        let token = self
            .token_file
            .as_deref()
            .map(secret)
            .transpose()?
            .or(variable(TOKEN));
        let token = token.map(|token| token.trim().to_owned());
        Server::bind(address, token, self.host_name.clone()).map_err(|error| match error.kind() {
            ErrorKind::InvalidInput => Usage(error.to_string()).into(),
            _ => error.into(),
        })
    }
}
