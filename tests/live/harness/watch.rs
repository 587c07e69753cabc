//! A running watch, and a client of its API.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::ops::Range;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

/// It is killed when dropped.
pub(crate) struct Watch {
    pub(crate) child: Child,
    pub(crate) port: u16,
}

impl Watch {
    /// Returns once it listens.
    pub(crate) fn start(command: &mut Command) -> Self {
        let mut child = command
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap())
            .lines()
            .map_while(Result::ok);
        let greeting = lines
            .by_ref()
            .inspect(|line| eprintln!("{line}"))
            .find(|line| line.starts_with("listening on"));
        std::thread::spawn(move || lines.for_each(|line| eprintln!("{line}")));
        let port = greeting.and_then(|line| line.rsplit(':').next()?.parse().ok());
        Self {
            child,
            port: port.expect("the watch has ended"),
        }
    }

    pub(crate) fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    /// As a service manager stops it.
    pub(crate) fn stop(mut self) {
        kill_process(self.pid(), Signal::TERM).unwrap();
        assert!(self.child.wait().unwrap().success());
    }

    /// `line` is the method and the path. Gives the status and the body.
    pub(crate) fn request(&self, line: &str, headers: &[&str], body: &str) -> (u16, String) {
        let mut head = format!("{line} HTTP/1.1\r\nConnection: close\r\n");
        for usual in [
            format!("Host: 127.0.0.1:{}", self.port),
            format!("Content-Length: {}", body.len()),
        ] {
            if headers
                .iter()
                .all(|own| own.split(':').next() != usual.split(':').next())
            {
                head += &(usual + "\r\n");
            }
        }
        head.extend(headers.iter().flat_map(|header| [header, "\r\n"]));
        let (mut stream, mut answer) = (
            TcpStream::connect(("127.0.0.1", self.port)).unwrap(),
            String::new(),
        );
        stream
            .write_all(format!("{head}\r\n{body}").as_bytes())
            .unwrap();
        stream.read_to_string(&mut answer).unwrap();
        (
            answer[9..12].parse().unwrap(),
            answer.split_once("\r\n\r\n").unwrap().1.to_owned(),
        )
    }

    /// Calls a route of the API, which must answer with `status`.
    #[track_caller]
    pub(crate) fn call(&self, method: &str, route: &str, body: &str, status: u16) -> Value {
        let (found, answer) = self.request(&format!("{method} /api/v1/{route}"), &[], body);
        assert_eq!(found, status, "{answer}");
        serde_json::from_str(&answer).unwrap()
    }

    #[track_caller]
    pub(crate) fn get(&self, route: &str) -> Value {
        self.call("GET", route, "", 200)
    }

    #[track_caller]
    pub(crate) fn post(&self, route: &str, body: &Value) -> Value {
        self.call("POST", route, &body.to_string(), 200)
    }

    /// Posts simulated levels.
    #[track_caller]
    pub(crate) fn send(&self, machine: &str, point: &str, hours: Range<usize>) -> Value {
        self.post(
            &format!("machines/{machine}/points/{point}/readings"),
            &super::levels(machine, point, hours),
        )
    }

    pub(crate) fn state(&self, machine: &str) -> String {
        self.get(&format!("machines/{machine}"))["state"]
            .as_str()
            .unwrap_or_default()
            .to_owned()
    }

    /// The newest first.
    pub(crate) fn alarms(&self) -> Vec<Value> {
        self.get("alarms")["alarms"].as_array().unwrap().clone()
    }

    pub(crate) fn is_subscribed(&self) -> bool {
        self.get("status")["brokers"][0]["connected"] == true
    }

    /// Of the readings from a broker since the start: `readings`, `duplicates` or `rejected`.
    pub(crate) fn received(&self, what: &str) -> usize {
        self.get("status")["sources"]["mqtt"][what]
            .as_u64()
            .unwrap_or(0) as usize
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
