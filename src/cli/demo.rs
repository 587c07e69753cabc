//! `bearing-rul demo`.

use std::net::SocketAddr;

use clap::Parser;

use super::analyze::Job;
use super::flags::{Output, Seed};
use super::{console, watch};
use crate::pipeline::Options;
use crate::prose::words::duration;
use crate::simulate::bearing::Scenario;
use crate::simulate::{live, plant};
use crate::watch::Server;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bearing-rul demo --out demo\n  bearing-rul demo --plant\n  bearing-rul demo --live"
)]
pub(super) struct Args {
    /// Simulate a small plant: a fault, a stop-and-go machine, a bad sensor and a sound machine
    #[arg(long)]
    plant: bool,
    /// Serve the page of a simulated plant in which time runs fast; nothing is kept
    #[arg(long, conflicts_with_all = ["plant", "out", "json"])]
    live: bool,
    /// Where to serve it: a port of this computer, or HOST:PORT [default: any free port]
    #[arg(long, value_name = "ADDRESS", requires = "live", value_parser = Server::address)]
    listen: Option<SocketAddr>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    seed: Seed,
}

pub(super) fn run(
    Args {
        plant,
        live,
        listen,
        output,
        seed: Seed { seed },
    }: Args,
) -> anyhow::Result<()> {
    if live {
        return serve(listen, seed);
    }
    let scenario = Scenario {
        seed,
        ..Scenario::default()
    };
    let folder = output.out.join(if plant {
        "simulated-plant"
    } else {
        "simulated-bearing"
    });
    let bar = console::progress(
        "simulating",
        if plant {
            plant::SNAPSHOTS
        } else {
            scenario.snapshots
        },
    );
    let preface = if plant {
        plant::write(&folder, seed, || bar.inc(1))?;
        format!("Simulated: {}.\n\n", plant::DESCRIPTION)
    } else {
        scenario.write(&folder, || bar.inc(1))?;
        format!(
            "Simulated: {} of running, with {} damage from snapshot {} on.\n\n",
            duration(scenario.failure_time_s().unwrap_or_default()),
            scenario.fault.name().replace('_', " "),
            scenario.onset_index().unwrap_or_default(),
        )
    };
    drop(bar);

    let mut options = Options {
        failed: !plant,
        ..Options::default()
    };
    (options.settings.seed, options.compared.seed) = (seed, seed);
    let job = Job {
        options,
        output: &output,
        drawn: true,
        all_reports: true,
        preface,
    };
    let (_, _, written) = job.analyze(&folder, None)?;
    Ok(written?)
}

/// An ordinary watch, in a folder that goes with it.
fn serve(listen: Option<SocketAddr>, seed: u64) -> anyhow::Result<()> {
    let home = tempfile::tempdir()?;
    let (site, out) = (home.path().join("Simulated plant"), home.path().join("out"));
    crate::atomic::write(&site.join("rig.toml"), live::RIG)?;
    let listen = listen.map_or("0".to_owned(), |address| address.to_string());
    let words = ["watch", "--no-report", "--listen", &listen, "--out"].map(AsRef::as_ref);
    let args =
        watch::Args::try_parse_from(words.into_iter().chain([out.as_os_str(), site.as_os_str()]))?;
    watch::follow(args, Some(seed))
}
