//! `bearing-rul predict`.

use std::path::PathBuf;

use super::console;
use super::flags::{Output, Seed, Usage, finite, positive};
use crate::parallel;
use crate::predict::command::{
    self, Assets, Choice, Columns, FilterName, ModelName, Request, Series,
};
use crate::report::series::{self as report, assets::Asset};
use crate::tables::table::read_table;
use crate::vocabulary::error::ReadError;
use crate::vocabulary::stamp::Calendar;
use crate::vocabulary::stamp::DateOrder;

const EXAMPLES: &str = "\
Examples:
  bearing-rul predict oil.csv --threshold 120
  bearing-rul predict cells.csv --channel capacity --threshold 1.4 --model exponential --filter particle
  bearing-rul simulate pump --out pump && bearing-rul predict pump/measurements.csv --model pump

Remaining life counts from the last reading, in the table's own unit of time: seconds for dates.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A table of times and values; an empty cell is a gap
    file: PathBuf,
    /// The value at which life ends
    #[arg(long, value_name = "X", value_parser = finite, allow_hyphen_values = true)]
    threshold: Option<f64>,
    /// How the indicator meets the threshold [default: from the side on which it starts]
    #[arg(long)]
    direction: Option<Direction>,
    /// The trend or system that the readings follow
    #[arg(long, default_value = "auto")]
    model: ModelName,
    /// [default: kalman for auto, linear and exponential; else ukf]
    #[arg(long)]
    filter: Option<FilterName>,
    /// The indicator's column, by name or from 1 among the columns of values
    #[arg(long, value_name = "NUMBER|NAME")]
    channel: Option<String>,
    /// The column of times, by name or from 1
    #[arg(long, value_name = "NUMBER|NAME", conflicts_with = "interval")]
    time: Option<String>,
    /// The time between rows, for a table without times
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    interval: Option<f64>,
    /// The column that names each row's asset [default: one headed asset, machine, tag or the like]
    #[arg(long, value_name = "NUMBER|NAME")]
    asset_column: Option<String>,
    /// Forecast this asset alone [default: each]
    #[arg(long, value_name = "NAME")]
    asset: Option<String>,
    /// Take no reading for a standstill, and no fall for a repair
    #[arg(long)]
    keep_all: bool,
    /// How to read a date such as 01/02/2024: day-first or month-first
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// How far to look ahead [default: 20 times the length of the series]
    #[arg(long, value_name = "TIME", value_parser = positive)]
    horizon: Option<f64>,
    /// Life ended at the last row: forecast from earlier rows too, and score that
    #[arg(long)]
    failed: bool,
    /// The size of a particle filter [default: 2000; 500 for the pump]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(10..=1_000_000))]
    particles: Option<u32>,
    /// For the pump: its sensors' variances, as a multiple of nominal [default: 1]
    #[arg(long, value_name = "N", value_parser = positive)]
    noise_factor: Option<f64>,
    /// For the crack: half the printed process variance
    #[arg(long)]
    half_variance: bool,
    #[command(flatten)]
    seed: Seed,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Direction {
    Rising,
    Falling,
}

impl Args {
    fn request(&self) -> Result<Request, Usage> {
        let model = self.model;
        let filter = self.filter.unwrap_or(if model.suits_kalman() {
            FilterName::Kalman
        } else {
            FilterName::Ukf
        });
        let (trend, pump) = (model.families(filter).is_some(), model == ModelName::Pump);
        let faults = [
            (
                trend && self.threshold.is_none(),
                "give the value at which life ends with --threshold",
            ),
            (
                filter == FilterName::Kalman && !model.suits_kalman(),
                "this model is not linear; use --filter ekf, ukf or particle",
            ),
            (
                pump && (self.threshold.is_some() || self.channel.is_some()),
                "the pump has its own limits and sensors; leave out --threshold and --channel",
            ),
            (
                !trend && self.direction.is_some(),
                "this model has its own direction; leave out --direction",
            ),
            (
                self.particles.is_some() && filter != FilterName::Particle,
                "--particles needs --filter particle",
            ),
            (
                self.noise_factor.is_some() && !pump,
                "--noise-factor needs --model pump",
            ),
            (
                self.half_variance && model != ModelName::Crack,
                "--half-variance needs --model crack",
            ),
            (
                self.would_replace_input(),
                "the results would replace the input; choose another folder with --out",
            ),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|&(found, _)| found) {
            return Err(Usage(fault.to_owned()));
        }
        Ok(Request {
            model,
            filter,
            threshold: self.threshold,
            rising: self
                .direction
                .map(|direction| direction == Direction::Rising),
            horizon: self.horizon,
            particles: self.particles.map(|count| count as usize),
            noise_factor: self.noise_factor.unwrap_or(1.0),
            half_variance: self.half_variance,
            failed: self.failed,
            keep_all: self.keep_all,
            seed: self.seed.seed,
        })
    }

    fn would_replace_input(&self) -> bool {
        let (Ok(input), Ok(folder)) = (self.file.canonicalize(), self.output.out.canonicalize())
        else {
            return false;
        };
        // Each asset's results go into a folder of their own.
        let among_results = input
            .ancestors()
            .skip(1)
            .take(2)
            .any(|above| above == folder);
        let is_result =
            |ending| input.file_name() == Some(format!("{}.{ending}", report::STEM).as_ref());
        among_results && ["csv", "json", "svg", "png"].into_iter().any(is_result)
    }
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let request = args.request()?;
    let calendar = Calendar {
        order: args.date_order,
        zone: None,
    };
    let mut table = read_table(&args.file, calendar)?;
    table
        .warnings
        .iter()
        .for_each(|warning| console::warn(warning));
    let columns = Columns {
        time: args.time.as_deref(),
        channel: args.channel.as_deref(),
        interval: args.interval,
        pump: args.model == ModelName::Pump,
    };
    let file = args.file.display();
    let naming_the_file = |error: anyhow::Error| match error {
        error if error.is::<ReadError>() => error,
        error if error.is::<Choice>() => Usage(format!("{file}: {error}")).into(),
        error => error.context(file.to_string()),
    };
    let (by, only) = (args.asset_column.as_deref(), args.asset.as_deref());
    let assets = Assets::of(&mut table, &columns, by, only).map_err(naming_the_file)?;
    let predict = |asset| {
        command::predict(
            Series::from_table(&table, &columns, &assets, asset)?,
            request,
        )
    };
    let mut outcomes = parallel::map(0..assets.names().len(), predict);
    if outcomes.len() > 1 && outcomes.iter().any(Result::is_ok) {
        let worded = outcomes
            .into_iter()
            .map(|outcome| outcome.map_err(|error| format!("{error:#}")));
        let named = assets.names().map(str::to_owned).zip(worded);
        return tell_of_assets(&report::assets::rank(named.collect()), &args.output);
    }
    let prediction = outcomes.swap_remove(0).map_err(naming_the_file)?;
    report::warnings(&prediction)
        .iter()
        .for_each(|warning| console::warn(warning));
    let summary = report::json(&prediction);
    report::write(&prediction, &summary, &args.output.out)?;
    if args.output.json {
        console::print_json(&summary)
    } else {
        Ok(console::print(&report::text(
            &prediction,
            &args.output.out,
        ))?)
    }
}

fn tell_of_assets(assets: &[Asset], output: &Output) -> anyhow::Result<()> {
    let summary = report::assets::json(assets);
    for (rank, asset) in assets.iter().enumerate() {
        let warn = |warning: &String| console::warn(&format!("{}: {warning}", asset.name));
        match &asset.outcome {
            Ok(prediction) => {
                report::warnings(prediction).iter().for_each(warn);
                let own = report::assets::json_of(asset);
                report::write(prediction, &own, &output.out.join(&asset.folder))?;
                if rank == 0 {
                    report::write(prediction, &summary, &output.out)?;
                }
            }
            Err(error) => warn(error),
        }
    }
    if output.json {
        console::print_json(&summary)
    } else {
        Ok(console::print(&report::assets::text(assets, &output.out))?)
    }
}
