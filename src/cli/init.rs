//! `bearing-rul init`.

use std::path::PathBuf;

use super::console;
use super::rig_flags::{FolderFlags, RigFlags};
use crate::atomic;
use crate::folders::entries::machine_folders;
use crate::folders::open::survey;
use crate::folders::template::RigTemplate;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  bearing-rul init pump-7 --rpm 1480 --bearing 6205")]
pub(super) struct Args {
    /// Folder of snapshots
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print the rig file instead of writing it
    #[arg(long)]
    print: bool,
    #[command(flatten)]
    rig: RigFlags,
    #[command(flatten)]
    times: FolderFlags,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let path = args.folder.join("rig.toml");
    if !args.print && path.symlink_metadata().is_ok() {
        anyhow::bail!(
            "{} exists and is left as it is; edit it, remove it, or add --print to see a new one",
            path.display()
        );
    }
    let options = args.times.options(None);
    if let Some(machine) = machine_folders(&args.folder, &options).first() {
        anyhow::bail!(
            "{} holds a folder for each machine; run init on each of them, such as {}",
            args.folder.display(),
            machine.display()
        );
    }
    let survey = survey(&args.folder, &args.rig.request(), &options)?;
    let warnings = [
        &survey.listing.warnings,
        &survey.first.warnings,
        &survey.findings.warnings,
    ];
    warnings
        .into_iter()
        .flatten()
        .for_each(|warning| console::warn(warning));
    let template = RigTemplate::new(&survey);
    if args.print {
        return Ok(console::print(&template.text)?);
    }
    atomic::write(&path, &template.text)?;
    let next = match template.blanks.as_slice() {
        [] => "Check it".to_owned(),
        blanks => format!("Fill in {}", blanks.join(", ")),
    };
    Ok(console::print(&format!(
        "Wrote {}\n{next}, then run: bearing-rul analyze {:?}",
        path.display(),
        args.folder.display().to_string()
    ))?)
}
