//! Standard output, warnings and progress.

use std::io::{self, Write};
use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressStyle};

use super::flags::Output;
use crate::pipeline::Progress;

/// Prints `text` and a line end. A closed pipe is an error that `run_command_line` keeps quiet.
pub(super) fn print(text: &str) -> io::Result<()> {
    writeln!(io::stdout().lock(), "{}", printable(text.trim_end()))
}

/// Prints the one JSON document of `--json`.
pub(super) fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let text = serde_json::to_string_pretty(value)?;
    Ok(writeln!(io::stdout().lock(), "{text}")?)
}

/// Prints a command's result as JSON, or as text that ends with where its report is.
pub(super) fn result(
    output: &Output,
    json: &impl serde::Serialize,
    text: impl FnOnce() -> String,
) -> anyhow::Result<()> {
    if output.json {
        return print_json(json);
    }
    Ok(print(&format!(
        "{}\nReport: {}",
        text(),
        output.out.join("report.html").display()
    ))?)
}

/// Prints a line on standard error; there is nowhere to report a failure to do so.
pub(super) fn note(text: &str) {
    let _ = writeln!(io::stderr().lock(), "{}", printable(text));
}

pub(super) fn warn(text: &str) {
    note(&warning(text));
}

/// What [`warn`] prints, for a note that has to wait its turn.
pub(super) fn warning(text: &str) -> String {
    format!("warning: {text}")
}

/// A bar on standard error, drawn only on a terminal.
pub(super) fn progress(label: &str, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}, {eta} left")
        .expect("the template is valid")
        .progress_chars("=> ");
    ProgressBar::new(steps as u64)
        .with_style(style)
        .with_message(label.to_owned())
        .with_finish(indicatif::ProgressFinish::AndClear)
}

/// Runs `work` with a bar that appears once there is something to count.
pub(super) fn counting<T>(label: &str, work: impl FnOnce(Progress) -> T) -> T {
    let bar = OnceLock::new();
    work(&|total| {
        bar.get_or_init(|| progress(&printable(label), total))
            .inc(1)
    })
}

/// File and channel names must not reach the terminal as control sequences.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
