//! `bearing-rul demo`.

use super::analyze::Job;
use super::console;
use super::flags::{Output, Seed};
use crate::pipeline::Options;
use crate::report::words::duration;
use crate::simulate::bearing::Scenario;
use crate::simulate::plant;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  bearing-rul demo --out demo\n  bearing-rul demo --plant")]
pub(super) struct Args {
    /// Simulate a small plant: a fault, a stop-and-go machine, a bad sensor and a sound machine
    #[arg(long)]
    plant: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    seed: Seed,
}

pub(super) fn run(
    Args {
        plant,
        output,
        seed: Seed { seed },
    }: Args,
) -> anyhow::Result<()> {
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
    let mut job = Job {
        options,
        output: &output,
        history: None,
        drawn: true,
        preface,
    };
    let (_, _, written) = job.analyze(&folder)?;
    Ok(written?)
}
