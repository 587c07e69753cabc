//! `bearing-rul watch`.

use std::cell::RefCell;
use std::collections::HashSet;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::network_flags::NetworkFlags;
use super::run_flags::{RunFlags, time_s};
use super::{console, invocation};
use crate::pipeline::Progress;
use crate::report::run::Line;
use crate::watch::{self, Commands, History, Listener, Routine, Watch};

/// So many warnings are remembered, in order not to repeat them.
const MOST_SAID: usize = 50_000;

#[derive(clap::Parser)]
#[command(
    mut_arg("json", |json| json.help("Print a line of JSON for each snapshot")),
    mut_arg("history", |history| history.help("SQLite file that keeps the history [default: history.sqlite in --out]")),
    after_help = "Examples:
  bearing-rul watch --mqtt 'mqtt://localhost/plant/{machine}/{point}' --listen 8080
  bearing-rul watch plant --on-change 'logger \"$BEARING_RUL_MACHINE is $BEARING_RUL_STATE\"'

A command gets BEARING_RUL_MACHINE, _STATE, _PREVIOUS_STATE, _FAULT, _CHANNEL, _FILE, _P05_S, _P50_S, _P95_S, _ATTENTION, _ATTENTION_TEXT, _REPORT, _ALARM_ID and _ALARM_TIME in its environment. It is run again until it exits with 0."
)]
pub(super) struct Args {
    /// A folder that a logger writes snapshots to, a folder of such machines, a table, or a folder of exports
    #[arg(required_unless_present_any = ["mqtt", "listen"])]
    path: Option<PathBuf>,
    /// Shell command to run when a machine's state changes
    #[arg(long, value_name = "COMMAND")]
    on_change: Option<String>,
    /// Shell command to run when a machine gets a new kind of attention
    #[arg(long, value_name = "COMMAND")]
    on_attention: Option<String>,
    /// A command that runs for longer is stopped, and tried again
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = time_s)]
    hook_timeout: f64,
    /// A file counts as whole once it has not changed for this long
    #[arg(long, value_name = "TIME", default_value = "1s", value_parser = time_s)]
    settle: f64,
    /// Exit once nothing has changed for this long [default: never]
    #[arg(long, value_name = "TIME", value_parser = time_s)]
    exit_after_idle: Option<f64>,
    /// Thin the readings that are this much older than their machine's latest; no verdict changes [default: keep all]
    #[arg(long, value_name = "TIME", value_parser = time_s)]
    keep: Option<f64>,
    #[command(flatten)]
    flags: RunFlags,
    #[command(flatten)]
    network: NetworkFlags,
}

struct Terminal {
    json: bool,
    has_lines: bool,
    said: RefCell<HashSet<(String, String)>>,
}

impl Listener for Terminal {
    /// Only a reader that has gone away ends the watch. A full disk under the log must not.
    fn line(&self, line: &Line, of_plant: bool) -> io::Result<()> {
        let text = match (self.json, of_plant) {
            _ if !self.has_lines => return Ok(()),
            (true, _) => serde_json::to_string(line)?,
            (false, true) => format!("{}  {}", line.machine, line.text()),
            (false, false) => line.text(),
        };
        console::print(&text).or_else(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Err(error),
            _ => {
                console::note(&text);
                Ok(())
            }
        })
    }

    /// A warning about files begins with their names, which change as more arrive.
    fn warn(&self, machine: &str, text: &str) {
        if !self.has_lines && !machine.is_empty() {
            return;
        }
        let gist = text.split_once(" more: ").map_or(text, |(_, gist)| gist);
        let mut said = self.said.borrow_mut();
        if said.len() >= MOST_SAID {
            said.clear();
        }
        if said.insert((machine.to_owned(), gist.to_owned())) {
            console::warn(&if machine.is_empty() {
                text.to_owned()
            } else {
                format!("{machine}: {text}")
            });
        }
    }

    fn counting(&self, machine: &str, work: &mut dyn FnMut(Progress)) {
        console::counting(machine, work);
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    follow(args, None)
}

/// With a seed, the watch is fed with a simulated plant, and prints nothing about single machines.
pub(super) fn follow(args: Args, simulation: Option<u64>) -> anyhow::Result<()> {
    let (flags, out) = (&args.flags, &args.flags.output.out);
    let mut options = flags.options()?;
    options.compare |= !flags.no_report;
    let routine = Routine {
        path: args.path,
        out: out.clone(),
        network: args.network.network()?,
        keep_s: args.keep,
        options,
        settle: Duration::from_secs_f64(args.settle),
        commands: Commands {
            on_change: args.on_change,
            on_attention: args.on_attention,
            timeout: Duration::from_secs_f64(args.hook_timeout),
        },
        command: invocation::command(),
        drawn: !flags.no_report,
    };
    let stopping = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // The first signal lets the watch finish its files, and the second does not.
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&stopping))?;
        signal_hook::flag::register(signal, Arc::clone(&stopping))?;
    }
    let stop = || stopping.load(Ordering::Relaxed);
    let terminal = Terminal {
        json: flags.output.json,
        has_lines: simulation.is_none(),
        said: RefCell::default(),
    };
    let history = flags.history.clone().unwrap_or(out.join("history.sqlite"));
    // A sender that has been answered keeps no copy.
    let history = History::open_as(&history, routine.is_live())?;
    let address = routine.network.server.as_ref().map(|server| server.address);
    let mut watch = Watch::new(routine, history, &terminal).map_err(untangle)?;
    if let Some(address) = address.filter(|_| simulation.is_none()) {
        console::note(&format!("listening on http://{address}"));
    }
    if let Some((seed, address)) = simulation.zip(address) {
        watch.simulate_plant(seed);
        console::print(&format!(
            "Simulated: a plant in which an hour passes each second. Ctrl+C ends it.\nOpen http://{address}/"
        ))?;
    }
    let ending = loop {
        let round = watch.round(&stop).map_err(untangle);
        let (state, attention) = watch.worst();
        let idle = watch.idle();
        // Every machine has its first verdict before one of them ends the watch.
        let reached = flags
            .check(state, attention)
            .err()
            .filter(|_| idle.is_some() || state > crate::monitor::State::Healthy);
        let is_idle = idle
            .zip(args.exit_after_idle)
            .is_some_and(|(idle, most_s)| idle.as_secs_f64() >= most_s);
        if round.is_err() || reached.is_some() || is_idle || stop() {
            break round.and(reached.map_or(Ok(()), |reached| Err(reached.into())));
        }
        if let Err(error) = watch.pause(&stop) {
            break Err(untangle(error));
        }
    };
    let is_written = watch.finish(stop());
    ending?;
    anyhow::ensure!(
        is_written.map_err(untangle)?,
        "not all results could be written; the warnings above say why"
    );
    Ok(())
}

/// The exit code depends on the error inside.
pub(super) fn untangle(error: watch::Error) -> anyhow::Error {
    match error {
        watch::Error::Analysis(error) => error.into(),
        watch::Error::Output(error) => error.into(),
        other => other.into(),
    }
}
