//! Running the user's commands beside the watch, until each has succeeded.
//!
//! A machine has at most one call of each hook waiting, and that tells the present. So the order
//! cannot go wrong, however long a command fails.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::history::{Alarm, Call, History, HistoryError, Hook};
use crate::attention::Notice;
use crate::monitor::State;
use crate::prose::words::duration;
use crate::report::summary::Assessment;

/// The wait after a failure doubles from the first of these to the second.
const BACK_OFF_S: (f64, f64) = (1.0, 3600.0);
/// Enough that commands which hang leave room for others, and few enough for any machine.
const MOST_RUNNING: usize = 64;
/// A command may well send the report on, so it waits for that, but no longer than this.
const LONGEST_HOLD: Duration = Duration::from_secs(10);
/// The system starts no command with a much longer value in its environment.
const LONGEST_VALUE: usize = 16 << 10;
/// The variables that hold the watch's credentials. No command gets the secret ones.
pub(crate) const TOKEN: &str = "BEARING_RUL_TOKEN";
pub(crate) const MQTT_USER: &str = "BEARING_RUL_MQTT_USER";
pub(crate) const MQTT_PASSWORD: &str = "BEARING_RUL_MQTT_PASSWORD";

#[derive(Clone)]
pub(crate) struct Commands {
    pub(crate) on_change: Option<String>,
    pub(crate) on_attention: Option<String>,
    pub(crate) timeout: Duration,
}

impl Commands {
    fn of(&self, hook: Hook) -> Option<&str> {
        match hook {
            Hook::OnChange => self.on_change.as_deref(),
            Hook::OnAttention => self.on_attention.as_deref(),
        }
    }
}

/// What a command is told.
pub(super) struct News<'a> {
    /// The machine's name, and its id if it has one.
    pub(super) machine: (&'a str, Option<i64>),
    pub(super) now: Option<&'a Assessment>,
    pub(super) previous: Option<State>,
    pub(super) attention: &'a [Notice],
    pub(super) out: &'a Path,
}

impl News<'_> {
    fn environment(&self, alarm: Option<&Alarm>) -> BTreeMap<String, String> {
        let of = |value: &dyn Fn(&Assessment) -> String| self.now.map(value);
        let rul_s = self.now.and_then(|now| now.rul_s).unwrap_or_default();
        let seconds = |time_s: Option<f64>| time_s.map(|time_s| format!("{time_s:.0}"));
        let texts: Vec<&str> = self.attention.iter().map(|one| one.text.as_str()).collect();
        let values = [
            ("MACHINE", Some(self.machine.0.to_owned())),
            ("STATE", of(&|now| now.state.name().to_owned())),
            (
                "PREVIOUS_STATE",
                self.previous.map(|state| state.name().to_owned()),
            ),
            ("FAULT", of(&|now| now.fault.name().to_owned())),
            ("CHANNEL", of(&|now| now.channel.to_string())),
            ("FILE", of(&|now| now.latest.file.clone())),
            ("P05_S", seconds(rul_s.p05)),
            ("P50_S", seconds(rul_s.p50)),
            ("P95_S", seconds(rul_s.p95)),
            ("ATTENTION", Some(Notice::kinds(self.attention))),
            ("ATTENTION_TEXT", Some(texts.join("\n"))),
            (
                "REPORT",
                Some(self.out.join("report.html").display().to_string()),
            ),
            ("ALARM_ID", alarm.map(|alarm| alarm.id.to_string())),
            ("ALARM_TIME", alarm.map(|alarm| alarm.raised.to_string())),
        ];
        (values.into_iter())
            .map(|(name, value)| (name.to_owned(), value.unwrap_or_default()))
            .collect()
    }
}

/// Changes of state sort first, and so start first.
type Key = (Hook, String);

struct Waiting {
    call: Call,
    due: Instant,
    /// Whether it waits only for the report.
    is_held: bool,
    /// Whether what it tells has passed, so that it is not worth a second try.
    has_passed: bool,
}

pub(super) struct Hooks {
    commands: Commands,
    waiting: BTreeMap<Key, Waiting>,
    running: HashMap<Key, (Waiting, Child, Instant)>,
    pub(super) failures: u64,
}

impl Hooks {
    /// After a restart the command may have been mended, so no call waits out its back-off.
    pub(super) fn new(commands: Commands, history: &mut History) -> Result<Self, HistoryError> {
        let mut hooks = Self {
            commands,
            waiting: BTreeMap::new(),
            running: HashMap::new(),
            failures: 0,
        };
        for call in history.open_calls()? {
            hooks.queue(history, call, false);
        }
        Ok(hooks)
    }

    /// The call is stored with what it reports, so that a kill loses neither. Gives whether there is a command.
    pub(super) fn tell(
        &mut self,
        history: &mut History,
        hook: Hook,
        news: &News,
        alarm: Option<&Alarm>,
    ) -> bool {
        let has_command = self.commands.of(hook).is_some();
        if has_command {
            let call = history.add_call(news.machine.1, hook, news.environment(alarm));
            self.queue(history, call, news.now.is_some());
        } else if let Some(older) = self.waiting.remove(&(hook, news.machine.0.to_owned())) {
            history.postpone(&older.call, None);
        }
        has_command
    }

    fn queue(&mut self, history: &mut History, call: Call, is_held: bool) {
        let key = (
            call.hook,
            call.environment.get("MACHINE").cloned().unwrap_or_default(),
        );
        let mut due = Instant::now()
            + if is_held {
                LONGEST_HOLD
            } else {
                Duration::ZERO
            };
        if let Some(older) = self.waiting.remove(&key) {
            // News that keeps coming must not put the call off for ever.
            due = if older.is_held {
                due.min(older.due)
            } else {
                due
            };
            history.postpone(&older.call, None);
        }
        if let Some((older, ..)) = self.running.get_mut(&key) {
            older.has_passed = true;
            history.postpone(&older.call, None);
        }
        let has_passed = false;
        self.waiting.insert(
            key,
            Waiting {
                call,
                due,
                is_held,
                has_passed,
            },
        );
    }

    /// The machine has no attention any more.
    pub(super) fn pass(&mut self, history: &mut History, machine: &str) {
        let key = (Hook::OnAttention, machine.to_owned());
        let running = self.running.get_mut(&key).map(|(one, ..)| one);
        (running.into_iter().chain(self.waiting.get_mut(&key)))
            .for_each(|one| one.has_passed = true);
        if self
            .waiting
            .get(&key)
            .is_some_and(|one| one.call.attempts > 0)
            && let Some(failed) = self.waiting.remove(&key)
        {
            history.postpone(&failed.call, None);
        }
    }

    /// The machine's report has been drawn.
    pub(super) fn release(&mut self, machine: &str) {
        for hook in [Hook::OnChange, Hook::OnAttention] {
            let waiting = self.waiting.get_mut(&(hook, machine.to_owned()));
            if let Some(held) = waiting.filter(|one| one.is_held) {
                (held.due, held.is_held) = (Instant::now(), false);
            }
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        !self.running.is_empty()
    }

    /// The calls that have yet to succeed.
    pub(super) fn pending(&self) -> usize {
        self.waiting.len() + self.running.len()
    }

    /// Collects the commands that have ended, and starts those that are due; at the end of a watch,
    /// those that were due at `ending` or have had no try. Never waits. Gives warnings.
    pub(super) fn tick(&mut self, history: &mut History, ending: Option<Instant>) -> Vec<String> {
        let mut failed = Vec::new();
        for (key, (mut one, mut child, started)) in std::mem::take(&mut self.running) {
            match child.try_wait() {
                Ok(Some(status)) if status.success() => {
                    one.call.attempts += 1;
                    history.delivered(&one.call);
                }
                Ok(Some(status)) => failed.push((key, one, format!("failed ({status})"))),
                Ok(None) if started.elapsed() < self.commands.timeout => {
                    self.running.insert(key, (one, child, started));
                }
                _ => {
                    stop(&mut child);
                    failed.push((key, one, "did not end within --hook-timeout".to_owned()));
                }
            }
        }
        let by = ending.unwrap_or_else(Instant::now);
        let is_due = |(key, one): &(&Key, &Waiting)| {
            (one.due <= by || (ending.is_some() && one.call.attempts == 0))
                && self.commands.of(key.0).is_some()
                && !self.running.contains_key(key)
        };
        let due = self
            .waiting
            .iter()
            .filter(is_due)
            .map(|(key, _)| key.clone());
        for key in due
            .take(MOST_RUNNING - self.running.len())
            .collect::<Vec<_>>()
        {
            let Some((one, command)) = self.waiting.remove(&key).zip(self.commands.of(key.0))
            else {
                continue;
            };
            match start(command, &one.call) {
                Ok(child) => drop(self.running.insert(key, (one, child, Instant::now()))),
                Err(error) => failed.push((key, one, format!("could not start ({error})"))),
            }
        }
        (failed.into_iter())
            .map(|(key, one, how)| self.retry(history, key, one, &how))
            .collect()
    }

    fn retry(&mut self, history: &mut History, key: Key, mut one: Waiting, how: &str) -> String {
        let wait_s = (BACK_OFF_S.0 * f64::from(one.call.attempts).exp2()).min(BACK_OFF_S.1);
        let warning = format!("{}: the --{} command {how}", key.1, key.0.name());
        one.call.attempts += 1;
        self.failures += 1;
        history.postpone(&one.call, (!one.has_passed).then_some(wait_s));
        if one.has_passed {
            return warning;
        }
        (one.due, one.is_held) = (Instant::now() + Duration::from_secs_f64(wait_s), false);
        self.waiting.insert(key, one);
        format!("{warning}; it is tried again in {}", duration(wait_s))
    }
}

#[cfg(not(windows))]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut shell, 0);
    shell
}

/// `arg` would put backslashes before the command's quotes, which cmd does not undo. With /S it
/// takes off the outer quotes and nothing else.
#[cfg(windows)]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(&mut shell, format!("/S /C \"{command}\""));
    shell
}

/// cmd puts a variable's value into the command before it parses that, so a name from outside
/// could end a quotation and add a command.
fn harmless(value: &str, for_cmd: bool) -> String {
    let value = &value[..value.floor_char_boundary(LONGEST_VALUE)];
    let is_syntax = |c: char| for_cmd && "\"&|<>^%!\r\n".contains(c);
    value.replace('\0', "").replace(is_syntax, " ")
}

/// Values go in the environment, so that no name can become part of the command.
fn start(command: &str, call: &Call) -> std::io::Result<Child> {
    let values = (call.environment.iter()).map(|(name, value)| {
        (
            format!("BEARING_RUL_{name}"),
            harmless(value, cfg!(windows)),
        )
    });
    // Standard output belongs to the lines of the watch.
    shell(command)
        .envs(values)
        .env_remove(TOKEN)
        .env_remove(MQTT_PASSWORD)
        .stdin(Stdio::null())
        .stdout(std::io::stderr())
        .spawn()
}

/// Ends a command with all that it has started. One that has just ended cannot be killed, which is no error.
fn stop(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
    let _ = child.kill();
    let _ = child.wait();
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_value_adds_no_command_to_cmd_and_is_left_alone_for_sh() {
        let name = "fan\" & del *";
        assert_eq!(super::harmless(name, true), "fan    del *");
        assert_eq!(super::harmless(name, false), name);
    }
}
