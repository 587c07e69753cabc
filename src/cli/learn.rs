//! `bearing-rul learn`.

use std::path::PathBuf;

use super::flags::Usage;
use super::run_flags::InputFlags;
use super::{console, invocation};
use crate::analyze::{lives_in, runs_in};
use crate::forecast::wear::Fleet;
use crate::pipeline::learning::decision::COST_RATIOS;
use crate::pipeline::learning::learn;
use crate::report;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bearing-rul learn failed/* --survived replaced/* --out fleet.json"
)]
pub(super) struct Args {
    /// Runs that ended in failure: folders of snapshots, tables of levels, or a folder of such
    /// folders. Or a list of lives, with columns such as `life (h)` and `status` (failed or survived).
    /// Or the history of a watch, with its replacements
    #[arg(required = true, value_name = "RUN")]
    failed: Vec<PathBuf>,
    /// Runs that ended without a failure
    #[arg(long, value_name = "RUN", num_args = 1..)]
    survived: Vec<PathBuf>,
    /// The fleet file to write
    #[arg(long, value_name = "FILE", default_value = "fleet.json")]
    out: PathBuf,
    /// Of a plant, learn only from the machines whose names contain one of these, such as `pump`
    #[arg(long, value_name = "TEXT", num_args = 1..)]
    like: Vec<String>,
    /// What a failure costs, in planned replacements. With it, the best --risk is recommended
    #[arg(long, value_name = "RATIO", value_parser = cost_ratio)]
    cost_ratio: Option<f64>,
    /// Print one JSON document on standard output, and nothing else
    #[arg(long)]
    json: bool,
    /// Has no effect, since learning draws no random numbers; scripts may still pass it
    #[arg(long = "seed", value_name = "SEED", hide = true)]
    _seed: Option<u64>,
    #[command(flatten)]
    input: InputFlags,
}

fn cost_ratio(text: &str) -> Result<f64, &'static str> {
    let ratio = text
        .parse()
        .ok()
        .filter(|ratio| COST_RATIOS.contains(ratio));
    ratio.ok_or("give a number from 1 to a million, such as 5")
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    if args.out.is_dir()
        || (args.out.metadata().is_ok_and(|file| file.len() > 0) && Fleet::load(&args.out).is_err())
    {
        return Err(Usage(format!(
            "--out {} exists and is not a fleet file; give another name, or remove it",
            args.out.display()
        ))
        .into());
    }
    let mut options = args.input.options(None);
    (options.cost_ratio, options.like) = (args.cost_ratio, args.like);
    let mut finished = Vec::new();
    for (folder, failed) in runs_in(&args.failed, &args.survived, &options)? {
        let name = invocation::name_of(&folder);
        let lives = console::counting(&name, |progress| {
            lives_in(&folder, name.clone(), failed, &options, progress)
        })?;
        (lives.iter().flat_map(|life| &life.warnings)).for_each(|warning| console::warn(warning));
        finished.extend(lives);
    }
    let (fleet, summary) = learn(&finished, &options)?;
    fleet.save(&args.out)?;
    if args.json {
        return console::print_json(&summary);
    }
    let path = args.out.display();
    Ok(console::print(&format!(
        "{}\nWrote {path}. Use it with: bearing-rul analyze DIR --fleet {path}",
        report::fleet::text(&summary)
    ))?)
}
