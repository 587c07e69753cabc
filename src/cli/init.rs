//! `bearing-rul init`.

use crate::plant::mapping::Mapping;
use std::path::{Path, PathBuf};

use super::console;
use super::rig_flags::{FolderFlags, RigFlags};
use crate::atomic;
use crate::folders::open::survey;
use crate::folders::template::RigTemplate;
use crate::pipeline::{Input, Options, Sources};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bearing-rul init pump-7 --rpm 1480 --bearing 6205\n  bearing-rul init historian.csv --map machine=Asset"
)]
pub(super) struct Args {
    /// Folder of snapshots or of tables, or one table
    #[arg(value_name = "PATH")]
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
    let path = match args.folder.is_file() {
        true => args.folder.with_file_name("rig.toml"),
        false => args.folder.join("rig.toml"),
    };
    if !args.print && path.symlink_metadata().is_ok() {
        anyhow::bail!(
            "{} exists and is left as it is; edit it, remove it, or add --print to see a new one",
            path.display()
        );
    }
    let input = Input {
        rig: args.times.request(&args.rig),
        folder: args.times.options(None),
        ..Input::default()
    };
    let template = template(
        &args.folder,
        &Options {
            input,
            ..Options::default()
        },
    )?;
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

fn template(path: &Path, options: &Options) -> anyhow::Result<RigTemplate> {
    let sources = Sources::find(path, options)?;
    let first = sources.first();
    first
        .account
        .understood
        .iter()
        .for_each(|line| console::note(line));
    first
        .account
        .warnings
        .iter()
        .for_each(|warning| console::warn(warning));
    if let Some(levels) = first.levels() {
        return Ok(RigTemplate::of_tables(levels));
    }
    let input = first.options(options, None).input;
    let survey = survey(&first.path, &input.rig, &input.folder)?;
    let warnings = [
        &survey.listing.warnings,
        &survey.first.warnings,
        &survey.findings.warnings,
    ];
    (warnings.into_iter().flatten()).for_each(|warning| console::warn(warning));
    if let Sources::Plant(machines) = &sources
        && machines.len() > 1
    {
        console::note(&format!(
            "the facts are those of {}; give a machine that differs a rig.toml in its own folder",
            first.name
        ));
    }
    let mut mapping = Mapping::default();
    mapping.path.0 = sources
        .all()
        .iter()
        .find_map(|source| Some(source.options(options, None).input.folder.branch?.patterns));
    Ok(RigTemplate::new(&survey).with_mapping(&mapping))
}
