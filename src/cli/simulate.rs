//! `bearing-rul simulate`.

use serde_json::json;

use super::console;
use super::flags::{Output, Seed, finite, numbers, positive};
use crate::atomic;
use crate::model::{Crack, Pump, PumpInput};
use crate::prose::words::{plural, significant};
use crate::report::table::{Cell, Table};
use crate::simulate::cases::{DRIFT_LIMIT, LINEAR, PUMP_SENSORS, PUMP_STATES, WEIBULL};
use crate::simulate::record::{Record, Schedule};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  bearing-rul simulate crack --out crack")]
pub(super) struct Args {
    #[command(subcommand)]
    system: System,
}

#[derive(clap::Subcommand)]
enum System {
    /// Vibration snapshots of a bearing that runs to failure
    Bearing(Box<super::simulate_bearing::Args>),
    /// A fatigue crack, measured every 10 units of time until 80
    #[command(after_help = "Example:\n  bearing-rul simulate crack --out crack --half-variance")]
    Crack {
        /// The depth at which life ends
        #[arg(long, value_name = "X", default_value_t = Crack::PRINTED.limit, value_parser = positive)]
        threshold: f64,
        /// Half the printed process variance: a fitted value that gives the papers' interval widths
        #[arg(long)]
        half_variance: bool,
        #[command(flatten)]
        common: Common,
    },
    /// A centrifugal pump with five sensors, measured every 10 s for 10 hours
    #[command(
        after_help = "Example:\n  bearing-rul simulate pump --out pump --wear 4e-3,7e-11,7e-11"
    )]
    Pump {
        /// The wear rates of the impeller, the thrust bearing and the radial bearing
        #[arg(long, value_name = "A,T,R", default_value = "2e-3,3e-11,1e-11", value_parser = wear_rates)]
        wear: [f64; 3],
        /// The sensors' variances, as a multiple of nominal
        #[arg(long, value_name = "N", default_value_t = 1.0, value_parser = positive)]
        noise_factor: f64,
        #[command(flatten)]
        common: Common,
    },
    /// A level that falls from 1000 as Brownian motion with drift, measured every 5 units until 75
    #[command(after_help = "Example:\n  bearing-rul simulate linear --out linear --until 30")]
    Linear(Falling),
    /// A level that falls from 995 along a Weibull curve, measured every 5 units until 75
    #[command(after_help = "Example:\n  bearing-rul simulate weibull --out weibull --interval 1")]
    Weibull(Falling),
}

#[derive(clap::Args)]
struct Falling {
    /// The level at which life ends
    #[arg(long, value_name = "X", default_value_t = DRIFT_LIMIT, value_parser = finite, allow_hyphen_values = true)]
    threshold: f64,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
struct Common {
    /// The time between measurements, a whole number
    #[arg(long, value_name = "TIME", value_parser = clap::value_parser!(u32).range(1..))]
    interval: Option<u32>,
    /// The time of the last measurement; the truth goes on to the end of life
    #[arg(long, value_name = "TIME", value_parser = clap::value_parser!(u32).range(1..))]
    until: Option<u32>,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    output: Output,
}

impl Common {
    fn schedule(&self, every: u32, until: u32) -> Schedule {
        Schedule {
            every: self.interval.unwrap_or(every) as usize,
            until: self.until.unwrap_or(until) as usize,
        }
    }
}

fn wear_rates(text: &str) -> Result<[f64; 3], String> {
    let in_range = |rates: &[f64; 3]| {
        rates
            .iter()
            .zip([1.0, 1e-8, 1e-8])
            .all(|(rate, most)| (0.0..=most).contains(rate))
    };
    let advice = "expected three rates such as 2e-3,3e-11,1e-11, from 0 up to 1,1e-8,1e-8";
    numbers(text)
        .filter(in_range)
        .ok_or_else(|| advice.to_owned())
}

/// The names of a system's columns, and the flags with which `predict` reads them.
struct Names {
    system: &'static str,
    time: &'static str,
    states: &'static [&'static str],
    sensors: &'static [&'static str],
    flags: String,
}

impl Names {
    fn scalar(system: &'static str, states: &'static [&'static str], threshold: f64) -> Self {
        Self {
            system,
            time: "time",
            states,
            sensors: &["value"],
            flags: format!(" --threshold {threshold}"),
        }
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    match args.system {
        System::Bearing(args) => super::simulate_bearing::run(*args),
        System::Crack {
            threshold,
            half_variance,
            common,
        } => {
            let crack = if half_variance {
                Crack::HALF_VARIANCE
            } else {
                Crack::PRINTED
            }
            .with_limit(threshold);
            let mut names = Names::scalar("crack", &["depth", "growth_factor"], threshold);
            names.flags += if half_variance {
                " --half-variance"
            } else {
                ""
            };
            let record = Record::of(
                crack,
                Crack::START,
                (),
                common.schedule(10, 80),
                common.seed.seed,
            );
            write(&record, &names, &common.output)
        }
        System::Pump {
            wear,
            noise_factor,
            common,
        } => {
            let pump = Pump::default().with_sensor_variance_factor(noise_factor);
            let flags = if noise_factor == 1.0 {
                String::new()
            } else {
                format!(" --noise-factor {noise_factor}")
            };
            let names = Names {
                system: "pump",
                time: "time_s",
                states: &PUMP_STATES,
                sensors: &PUMP_SENSORS,
                flags,
            };
            let schedule = common.schedule(10, 36_000);
            let record = Record::of(
                pump,
                Pump::start(wear),
                PumpInput::RATED,
                schedule,
                common.seed.seed,
            );
            write(&record, &names, &common.output)
        }
        System::Linear(Falling { threshold, common }) => {
            let model = LINEAR.model.with_lower_limit(threshold);
            let record = Record::of(
                model,
                LINEAR.start,
                (),
                common.schedule(5, 75),
                common.seed.seed,
            );
            write(
                &record,
                &Names::scalar("linear", &["level", "rate"], threshold),
                &common.output,
            )
        }
        System::Weibull(Falling { threshold, common }) => {
            let model = WEIBULL.model.with_lower_limit(threshold);
            let record = Record::of(
                model,
                WEIBULL.start,
                (),
                common.schedule(5, 75),
                common.seed.seed,
            );
            write(
                &record,
                &Names::scalar("weibull", &["level", "rate"], threshold),
                &common.output,
            )
        }
    }
}

fn write(record: &Record, names: &Names, output: &Output) -> anyhow::Result<()> {
    let [measurements, truth] = ["measurements.csv", "truth.csv"].map(|file| output.out.join(file));
    for (path, columns, rows) in [
        (&measurements, names.sensors, &record.measurements),
        (&truth, names.states, &record.truth),
    ] {
        let mut table = Table::new([names.time].iter().chain(columns).copied());
        for row in rows {
            table.push(row.iter().copied().map(Cell::from));
        }
        table.write_csv(path)?;
    }
    let last_time = record.measurements.last().map(|row| row[0]);
    let rul = record.end.zip(last_time).map(|((end, _), last)| end - last);
    let summary = json!({
            "format": 1,
            "system": names.system,
            "simulated": true,
            "measurements": record.measurements.len(),
            "last_time": last_time,
            "end_of_life": record.end.map(|(time, _)| time),
            "cause": record.end.map(|(_, cause)| cause),
            "rul": rul, });
    atomic::write(
        &output.out.join("simulation.json"),
        format!("{summary:#}\n"),
    )?;
    if output.json {
        return console::print_json(&summary);
    }
    let Names {
        system,
        time,
        flags,
        ..
    } = names;
    let end = match record.end {
        Some((end, cause)) => format!("Life ends at {time} = {} ({cause})", significant(end, 7)),
        None => "Life has not ended where the simulation stops".to_owned(),
    };
    let left = rul.map_or(String::new(), |rul| {
        format!(", {} after the last measurement", significant(rul, 7))
    });
    let (count, measurements) = (
        plural(record.measurements.len(), "simulated measurement"),
        measurements.display(),
    );
    Ok(console::print(&format!(
        "Wrote {count} to {measurements}, and the truth to {}.\n{end}{left}.\n\
         Next: bearing-rul predict {measurements} --model {system}{flags}",
        truth.display()
    ))?)
}
