//! `bearing-rul study`.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use super::console;
use super::flags::{Output, Seed};
use super::invocation::name_of;
use super::run_flags::InputFlags;
use crate::bearing::Fault;
use crate::order::sort_by;
use crate::pipeline::learning::Finished;
use crate::pipeline::{Options, Run, Sources};
use crate::report::study::{self as report, Illustrated};
use crate::study::lives::Life;
use crate::study::{self, Settings};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  bearing-rul study crack --runs 3")]
pub(super) struct Args {
    #[command(subcommand)]
    paper: Paper,
}

#[derive(clap::Subcommand)]
enum Paper {
    /// The bearing paper's six methods on a run to failure, such as IMS test 2 (10 runs)
    #[command(after_help = "Example:\n  bearing-rul study ims ims/2nd_test --runs 2")]
    Ims {
        /// A folder of snapshots whose last is the failure
        dir: PathBuf,
        #[command(flatten)]
        common: Common,
        #[command(flatten)]
        input: Box<InputFlags>,
        /// Read every file again, and keep no cache
        #[arg(long)]
        no_cache: bool,
    },
    /// Fit the headline forecast to runs to failure, and judge it with one rig left out
    #[command(
        after_help = "Example:\n  bearing-rul study lives lives --runs 2\n\n--runs is the number of forecasts by `predict` in each life (10)."
    )]
    Lives {
        /// A folder for each rig, with a table of levels or a folder of snapshots for each run
        dir: PathBuf,
        #[command(flatten)]
        common: Common,
    },
    /// A learned measurement model on a simulated fatigue crack (25 runs)
    #[command(after_help = "Example:\n  bearing-rul study crack --runs 3")]
    Crack(Common),
    /// The unscented and the particle filter on a simulated pump (15 runs at each noise level)
    #[command(after_help = "Example:\n  bearing-rul study pump --runs 1")]
    Pump(Common),
    /// Ways to learn a static parameter, against the exact posterior (40 runs)
    #[command(after_help = "Example:\n  bearing-rul study parameters --runs 5")]
    Parameters(Common),
    /// The exact Daum filter against approximate ones, on Beneš's problem (500 runs)
    #[command(after_help = "Example:\n  bearing-rul study daum --json")]
    Daum(Common),
}

#[derive(clap::Args)]
struct Common {
    /// The number of repetitions; fewer are quicker and less exact
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    runs: Option<u32>,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    match args.paper {
        Paper::Ims {
            dir,
            common,
            input,
            no_cache,
        } => {
            if dir.is_file() {
                bail!(
                    "{}: this study needs a folder of waveforms, for their spectra",
                    dir.display()
                );
            }
            let mut options = input.options(Some(&common.output.out));
            options.input.cache = (!no_cache).then(|| common.output.out.clone());
            let run = console::counting("reading", |progress| Run::open(&dir, &options, progress))?;
            run.warnings
                .iter()
                .for_each(|warning| console::warn(warning));
            common.run("ims", &|settings| {
                let study =
                    study::ims::run(&run, settings).with_context(|| dir.display().to_string())?;
                Ok(study.map(report::ims::figures))
            })
        }
        Paper::Lives { dir, common } => {
            let lives = lives(&dir)?;
            common.run("lives", &|settings| {
                Ok(study::lives::run(&lives, settings)?.map(|()| Vec::new()))
            })
        }
        Paper::Crack(common) => common.run("crack", &|settings| {
            Ok(study::crack::run(settings)?.map(report::crack::figures))
        }),
        Paper::Pump(common) => common.run("pump", &|settings| {
            Ok(study::pump::run(settings)?.map(report::pump::figures))
        }),
        Paper::Parameters(common) => common.run("parameters", &|settings| {
            Ok(study::parameters::run(settings)?.map(report::parameters::figures))
        }),
        Paper::Daum(common) => common.run("daum", &|settings| {
            Ok(study::daum::run(settings)?.map(report::daum::figures))
        }),
    }
}

/// What a folder holds, in order of name and without hidden files.
fn entries(folder: &Path) -> anyhow::Result<Vec<PathBuf>> {
    let listed = std::fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        listed.with_context(|| format!("cannot read {}", folder.display()))?;
    paths.retain(|path| !name_of(path).starts_with('.'));
    sort_by(&mut paths, Ord::cmp);
    Ok(paths)
}

fn lives(dir: &Path) -> anyhow::Result<Vec<Life>> {
    let mut lives = Vec::new();
    for rig in entries(dir)?.iter().filter(|rig| rig.is_dir()) {
        for path in entries(rig)? {
            let options = Options::default();
            for source in Sources::find(&path, &options)?.all() {
                let run =
                    console::counting(&source.name, |progress| source.run(&options, progress))?;
                let Ok([finished]) =
                    <[_; 1]>::try_from(Finished::in_run(&source.name, &run, Some(true))?)
                else {
                    bail!("{}: the study needs one life in each run", path.display());
                };
                let (rig, levels) = (name_of(rig), run.feature(0, Fault::Unspecific));
                lives.push(Life {
                    rig,
                    finished,
                    levels,
                });
            }
        }
    }
    Ok(lives)
}

impl Common {
    fn run(
        &self,
        name: &str,
        experiment: &dyn Fn(&Settings) -> anyhow::Result<Illustrated>,
    ) -> anyhow::Result<()> {
        let (seed, out) = (self.seed.seed, &self.output.out);
        // A folder that cannot be made should not cost a study's minutes first.
        std::fs::create_dir_all(out).with_context(|| format!("cannot write {}", out.display()))?;
        let bar = console::progress(name, 1);
        bar.tick();
        let progress = |jobs: usize| {
            bar.set_length(jobs as u64);
            bar.inc(1);
        };
        let runs = self.runs.map(|runs| runs as usize);
        let study = experiment(&Settings {
            runs,
            seed,
            progress: &progress,
        })?;
        bar.finish_and_clear();
        report::write(name, seed, &study, out)?;
        if self.output.json {
            console::print_json(&report::json(name, seed, &study))
        } else {
            Ok(console::print(&report::text(&study, out))?)
        }
    }
}
