//! `bearing-rul diagnose`.

use std::path::PathBuf;

use super::flags::{Output, Usage};
use super::rig_flags::RigFlags;
use super::spectrum_flags::SpectrumFlags;
use super::{console, invocation};
use crate::pipeline::examination::{Request, diagnose_file};
use crate::plant::installation::ZoneLimits;
use crate::report::recording;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  bearing-rul diagnose motor.wav --rpm 1480 --bearing 6205 --unit g\n  bearing-rul diagnose motor.wav --tacho 2 --pulses-per-turn 1\n\nThe bearing and the speed may be left out."
)]
pub(super) struct Args {
    /// A recording: text, WAV, MAT, UFF, NumPy, TDMS, HDF5 or JSON
    file: PathBuf,
    #[command(flatten)]
    output: Output,
    /// Write no plots and no HTML
    #[arg(long)]
    no_report: bool,
    /// Prewhiten the spectra that are shown beside the one that the verdict rests on
    #[arg(long)]
    prewhiten: bool,
    /// Velocity zones of ISO 20816-3, as for `analyze`
    #[arg(long, value_name = "CLASS")]
    machine_class: Option<ZoneLimits>,
    #[command(flatten)]
    rig: RigFlags,
    #[command(flatten)]
    spectrum: SpectrumFlags,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let input = args.file.canonicalize().ok();
    if input.is_some()
        && recording::TABLES
            .iter()
            .any(|name| args.output.out.join(name).canonicalize().ok() == input)
    {
        return Err(Usage(format!(
            "the results would replace {}; give another --out",
            args.file.display()
        ))
        .into());
    }
    let request = Request {
        rig: args.rig.request(),
        spectrum: args.spectrum.settings(),
        channel: args.spectrum.channel,
        prewhiten: args.prewhiten,
        zone_limits: args.machine_class,
    };
    let diagnosed = diagnose_file(&args.file, &request)?;
    diagnosed
        .warnings
        .iter()
        .for_each(|warning| console::warn(warning));
    recording::write_results(&diagnosed, &args.output.out)?;
    if args.no_report {
        recording::remove_report(&args.output.out)?;
        if !args.output.json {
            return Ok(console::print(&recording::text(&diagnosed))?);
        }
    } else {
        let (file, command) = (invocation::name_of(&args.file), invocation::command());
        recording::write_report(&diagnosed, &file, &command, &args.output.out)?;
    }
    console::result(&args.output, &recording::json(&diagnosed), || {
        recording::text(&diagnosed)
    })
}
