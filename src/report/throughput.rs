//! The result of `bearing-rul bench` for a terminal.

use super::table::{Cell, Table};
use crate::prose::words::{percent, significant};
use crate::throughput::{Throughput, Timing};

pub(crate) fn text(throughput: &Throughput) -> String {
    let Throughput {
        ees_ms,
        instruction_set,
        gflop_per_s,
        peak_gflop_per_s,
        ..
    } = *throughput;
    let mut text = format!(
        "The enhanced envelope spectrum of one second at 20,480 Hz takes {} ms on one thread.\n\
         Instruction set: {instruction_set}. That is a nominal {} Gflop/s, {} of a core's multiply-add peak.\n",
        significant(ees_ms, 3),
        significant(gflop_per_s, 2),
        percent(gflop_per_s / peak_gflop_per_s),
    );
    text += &format!(
        "\nOne thread\n{}",
        by_settings(&throughput.one_thread).text()
    );
    for (title, timings) in [
        ("Many snapshots side by side", &throughput.many_snapshots),
        ("One long recording", &throughput.one_recording),
    ] {
        if let Some(first) = timings.first() {
            let (samples, window) = (first.settings.samples, first.settings.window);
            let table = by_threads(timings, first.ms).text();
            text += &format!("\n{title} ({samples} samples, window {window})\n{table}");
        }
    }
    text + "\nEach time is the best of several runs, from samples in memory to the spectrum."
}

const SPEED_COLUMNS: [&str; 3] = ["ms", "Msamples/s", "× real time"];

fn speed(timing: &Timing) -> [Cell; 3] {
    [
        timing.ms,
        timing.samples_per_s / 1e6,
        timing.times_real_time,
    ]
    .map(|value| Cell::Quantity(significant(value, 3)))
}

fn by_settings(timings: &[Timing]) -> Table {
    let columns = ["samples", "rate Hz", "window", "α max Hz", "instructions"];
    let mut table = Table::new(columns.into_iter().chain(SPEED_COLUMNS));
    for timing in timings {
        let settings = timing.settings;
        let cells = [
            settings.samples.into(),
            settings.rate_hz.into(),
            settings.window.into(),
            settings.alpha_max_hz.into(),
            timing.instruction_set.into(),
        ];
        table.push(cells.into_iter().chain(speed(timing)));
    }
    table
}

fn by_threads(timings: &[Timing], one_thread_ms: f64) -> Table {
    let mut table = Table::new(["threads", "speed-up"].into_iter().chain(SPEED_COLUMNS));
    for timing in timings {
        let speed_up = Cell::Quantity(format!("{:.2}", one_thread_ms / timing.ms));
        table.push(
            [timing.threads.into(), speed_up]
                .into_iter()
                .chain(speed(timing)),
        );
    }
    table
}
