//! Results to terminal, JSON, CSV, SVG, PNG and HTML. No verdict or forecast is made here.

pub(crate) mod attention;
#[cfg(feature = "cli")]
pub(crate) mod card;
#[cfg(feature = "cli")]
pub(crate) mod csv;
#[cfg(feature = "cli")]
pub(crate) mod figure;
#[cfg(feature = "cli")]
pub(crate) mod fleet;
pub(crate) mod folders;
#[cfg(feature = "cli")]
pub(crate) mod overview;
#[cfg(feature = "cli")]
mod page;
#[cfg(feature = "cli")]
pub(crate) mod plant;
pub(crate) mod ranking;
#[cfg(feature = "cli")]
pub(crate) mod recording;
#[cfg(feature = "cli")]
pub(crate) mod run;
#[cfg(feature = "cli")]
pub(crate) mod series;
pub(crate) mod sheet;
#[cfg(feature = "cli")]
pub(crate) mod study;
pub(crate) mod summary;
#[cfg(feature = "cli")]
pub(crate) mod table;
pub(crate) mod tables;
#[cfg(feature = "cli")]
pub(crate) mod throughput;
#[cfg(feature = "cli")]
pub(crate) mod trend;

#[cfg(feature = "cli")]
use std::io;
#[cfg(feature = "cli")]
use std::path::Path;

#[cfg(feature = "cli")]
use figure::{Drawn, Figure};

/// How the results are presented.
#[cfg(feature = "cli")]
#[derive(Clone, Copy)]
pub(crate) struct Presentation<'a> {
    pub(crate) title: &'a str,
    /// The command that repeats them.
    pub(crate) command: &'a str,
    /// Whether there are plots and a page.
    pub(crate) drawn: bool,
}

/// Writes one JSON document atomically.
#[cfg(feature = "cli")]
pub(crate) fn write_json(path: &Path, value: &impl serde::Serialize) -> io::Result<()> {
    crate::atomic::write(path, serde_json::to_string_pretty(value)? + "\n")
}

/// Saves the figures, and removes those of `all_names` that an earlier run drew and this one does not.
#[cfg(feature = "cli")]
fn replace_figures(figures: &[Figure], all_names: &[&str], out: &Path) -> io::Result<Vec<Drawn>> {
    let drawn = figure::save(figures, out)?;
    let outdated = all_names
        .iter()
        .filter(|&&name| drawn.iter().all(|figure| figure.name != name));
    for file in outdated
        .flat_map(|name| ["svg", "png"].map(|extension| out.join(name).with_extension(extension)))
    {
        if file.is_file() {
            std::fs::remove_file(file)?;
        }
    }
    Ok(drawn)
}
