//! Flags to validated settings, progress and exit codes; a file for each command.

mod analyze;
mod bench;
mod completions;
mod console;
mod demo;
mod diagnose;
mod flags;
mod init;
mod invocation;
mod learn;
mod network_flags;
mod predict;
mod rig_flags;
mod run_flags;
mod simulate;
mod simulate_bearing;
mod spectrum_flags;
mod study;
mod watch;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(name = "bearing-rul", version, about, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Simulate a run to failure, then analyze it
    Demo(demo::Args),
    /// Fault, onset and remaining life from a folder of snapshots
    Analyze(analyze::Args),
    /// Fault and spectra from one recording
    Diagnose(diagnose::Args),
    /// Follow folders, tables, MQTT or HTTP, and raise alarms
    Watch(Box<watch::Args>),
    /// Learn lives and wear curves from finished runs, for --fleet
    Learn(learn::Args),
    /// Remaining life from a time,value table of any health indicator
    Predict(predict::Args),
    /// Write a commented rig.toml from what a folder's files reveal
    Init(init::Args),
    /// Write a simulated run with its truth
    Simulate(simulate::Args),
    /// Rerun a paper's experiments and print its figures beside ours
    Study(study::Args),
    /// Measure the speed of the spectral coherence on this machine
    Bench(bench::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Runs the `bearing-rul` command on the arguments of this process.
pub fn run_command_line() -> ExitCode {
    run_command(std::env::args_os().skip(1)).into()
}

/// Runs the `bearing-rul` command on these arguments, which leave out the program's name, and
/// returns its exit code.
///
/// It acts as the process's main function: `--threads` sizes rayon's global pool, and `watch` takes
/// over the signals that end it.
pub fn run_command(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    invocation::remember(&arguments);
    let cli = match Cli::try_parse_from(std::iter::once("bearing-rul".into()).chain(arguments)) {
        Ok(cli) => cli,
        Err(help_or_error) => {
            // There is nowhere to report a failure to print.
            let _ = help_or_error.print();
            return if help_or_error.use_stderr() { 2 } else { 0 };
        }
    };
    run(cli).map_or_else(|error| exit_code(&error), |()| 0)
}

fn exit_code(error: &anyhow::Error) -> u8 {
    let io_error = error.downcast_ref::<std::io::Error>();
    if io_error.is_some_and(|error| error.kind() == ErrorKind::BrokenPipe) {
        return 0;
    }
    if let Some(reached) = error.downcast_ref::<run_flags::StateReached>() {
        console::note(&reached.to_string());
        return 3;
    }
    console::note(&format!("error: {error:#}"));
    let usage = error.is::<flags::Usage>()
        || (error.downcast_ref::<crate::analyze::Error>())
            .is_some_and(|error| error.kind() == crate::analyze::ErrorKind::Usage)
        || error
            .downcast_ref()
            .is_some_and(crate::pipeline::Error::is_usage);
    if usage { 2 } else { 1 }
}

fn run(cli: Cli) -> anyhow::Result<()> {
    if let Some(threads) = cli.threads {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads.into())
            .build_global()?;
    }
    match cli.command {
        Command::Demo(args) => demo::run(args),
        Command::Analyze(args) => analyze::run(args),
        Command::Diagnose(args) => diagnose::run(args),
        Command::Watch(args) => watch::run(*args),
        Command::Learn(args) => learn::run(args),
        Command::Completions(args) => completions::run(args),

        Command::Predict(args) => predict::run(args),
        Command::Init(args) => init::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Study(args) => study::run(args),
        Command::Bench(args) => bench::run(args),
    }
}
