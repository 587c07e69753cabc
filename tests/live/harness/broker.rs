//! Mosquitto on loopback, set up as the manual advises.

use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use rustix::process::{Pid, Signal, kill_process};

use super::{Desk, until};

/// It is killed when dropped.
pub(crate) struct Broker {
    pub(crate) port: u16,
    settings: PathBuf,
    child: Option<Child>,
}

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port()
}

impl Broker {
    pub(crate) fn new(desk: &Desk) -> Self {
        Self::with(desk, "allow_anonymous true")
    }

    pub(crate) fn with(desk: &Desk, more: &str) -> Self {
        let (port, folder) = (free_port(), desk.path("").display().to_string());
        // Started by root, it would become a user who cannot reach the folder.
        let settings = format!(
            "user root\npersistence true\npersistence_location {folder}\nmax_queued_messages 1000000\n\
             max_inflight_messages 1000\nlistener {port} 127.0.0.1\n{more}\n"
        );
        desk.write("mosquitto.conf", settings);
        let mut broker = Self {
            port,
            settings: desk.path("mosquitto.conf"),
            child: None,
        };
        broker.start();
        broker
    }

    pub(crate) fn start(&mut self) {
        // Debian puts it where only root's path looks.
        let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap_or_default());
        let mut command = Command::new("mosquitto");
        command
            .env("PATH", path)
            .arg("-c")
            .arg(&self.settings)
            .stderr(Stdio::null());
        self.child = Some(command.spawn().expect("mosquitto must be installed"));
        until(|| TcpStream::connect(("127.0.0.1", self.port)).is_ok());
    }

    /// It saves its sessions and their messages.
    pub(crate) fn stop(&mut self) {
        let mut child = self.child.take().unwrap();
        kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        child.wait().unwrap();
    }

    /// The flag that subscribes to `plant/MACHINE/POINT`.
    pub(crate) fn flag(&self) -> String {
        format!(
            "--mqtt mqtt://127.0.0.1:{}/plant/{{machine}}/{{point}}",
            self.port
        )
    }

    /// `mosquitto_pub` or `mosquitto_sub`, aimed at it.
    pub(crate) fn client(&self, program: &str, words: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(["-h", "127.0.0.1", "-p", &self.port.to_string()])
            .args(words.split_whitespace());
        command
    }

    /// Returns once the broker has accepted each payload under its topic.
    pub(crate) fn publish(&self, messages: Vec<(String, String)>) {
        let mut options = MqttOptions::new("publisher", "127.0.0.1", self.port);
        options.set_max_packet_size(1 << 27, 1 << 27);
        let (mut unanswered, (client, mut connection)) =
            (messages.len(), Client::new(options, messages.len()));
        for (topic, payload) in messages {
            client
                .publish(topic, QoS::AtLeastOnce, false, payload)
                .unwrap();
        }
        while unanswered > 0 {
            unanswered -= usize::from(matches!(
                connection.recv().unwrap().unwrap(),
                Event::Incoming(Packet::PubAck(_))
            ));
        }
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        let _ = self
            .child
            .as_mut()
            .map(|child| child.kill().and_then(|()| child.wait()));
    }
}
