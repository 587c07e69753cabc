//! Flags of the commands that follow a folder of snapshots.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::flags::{Output, Seed, one_of, positive};
use super::rig_flags::{FolderFlags, RigFlags};
use super::spectrum_flags::SpectrumFlags;
use crate::bearing::Fault;
use crate::diagnosis::SpectrumSettings;
use crate::forecast::compared;
use crate::forecast::wear::Fleet;
use crate::monitor::State;
use crate::monitor::{Rule, Settings};
use crate::pipeline::{Input, Options, feature_name};
use crate::plant::installation::ZoneLimits;

#[derive(clap::Args, Clone)]
pub(super) struct InputFlags {
    #[command(flatten)]
    rig: RigFlags,
    #[command(flatten)]
    folder: FolderFlags,
    #[command(flatten)]
    spectrum: SpectrumFlags,
    /// How many harmonics the feature sums
    #[arg(long, value_name = "M", default_value_t = 3, value_parser = clap::value_parser!(u8).range(1..=20))]
    harmonics: u8,
    /// A channel with a lower RMS is silent; if all are, the machine stands [default: told from the snapshots]
    #[arg(long, value_name = "RMS", value_parser = positive, help_heading = "Standstills")]
    min_rms: Option<f64>,
    /// A longer gap between snapshots is a pause, which is no wear [default: ten usual intervals]
    #[arg(long, value_name = "TIME", value_parser = time_s, help_heading = "Standstills")]
    pause: Option<f64>,
}

impl InputFlags {
    /// `out` is where our own results go, which are no snapshots.
    pub(super) fn options(&self, out: Option<&Path>) -> Options {
        Options {
            input: Input {
                rig: self.folder.request(&self.rig),
                folder: self.folder.options(out),
                channel: self.spectrum.channel.clone(),
                ..Input::default()
            },
            settings: Settings {
                spectrum: SpectrumSettings {
                    harmonics: self.harmonics.into(),
                    ..self.spectrum.settings()
                },
                min_rms: self.min_rms,
                pause_s: self.pause,
                ..Settings::default()
            },
            ..Options::default()
        }
    }
}

#[derive(clap::Args, Clone)]
pub(super) struct RunFlags {
    #[command(flatten)]
    pub(super) output: Output,
    #[command(flatten)]
    seed: Seed,
    /// Read every file again, and keep no cache
    #[arg(long)]
    no_cache: bool,
    /// Write no plots and no HTML
    #[arg(long)]
    pub(super) no_report: bool,
    /// SQLite file that keeps the measurements of files that may be deleted
    #[arg(long, value_name = "FILE")]
    pub(super) history: Option<PathBuf>,
    /// Exit with 3 if a machine is in this state or a worse one; attention includes damage
    #[arg(long, value_name = "STATE")]
    fail_on: Option<FailOn>,
    /// Velocity zones of ISO 20816-3: group1-rigid, group1-flexible, group2-rigid or group2-flexible, or your own limits B,C,D in mm/s
    #[arg(long, value_name = "CLASS")]
    machine_class: Option<ZoneLimits>,
    #[command(flatten)]
    forecast: ForecastFlags,
    #[command(flatten)]
    input: InputFlags,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Forecast")]
struct ForecastFlags {
    /// Fleet file from `learn`
    #[arg(long, value_name = "FILE")]
    fleet: Option<PathBuf>,
    /// The feature that --threshold and the compared methods follow [default: that of the fault found, else rms]
    #[arg(long, value_name = "NAME", value_parser = one_of([Fault::OuterRace, Fault::InnerRace, Fault::RollingElement, Fault::Cage, Fault::Unspecific], feature_name))]
    feature: Option<Fault>,
    /// The feature's value at failure, as in features.csv
    #[arg(long, value_name = "VALUE", value_parser = positive)]
    threshold: Option<f64>,
    /// Give the probability of failure within this much running: seconds, or 90min, 12h, 30d
    #[arg(long, value_name = "TIME", default_value = "7d", value_parser = time_s)]
    horizon: f64,
    /// The probability of failure that you accept, such as 0.05 or 5%
    #[arg(long, value_name = "SHARE", default_value = "0.1", value_parser = share)]
    risk: f64,
    /// How the onset is found: a cumulative sum, or the paper's 40 % over the first hundred
    #[arg(long, value_name = "RULE", default_value = "cusum", value_parser = one_of([Rule::Cusum, Rule::Percent], Rule::name))]
    detector: Rule,
    /// Run the paper's six methods on a table or a plant even where no report shows them
    #[arg(long)]
    compare: bool,
    /// Particles of the compared filters cpf and epf
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u32).range(10..=1_000_000))]
    particles: u32,
    /// The compared filters' measurement noise, as a standard deviation of the feature [default: estimated]
    #[arg(long, value_name = "SD", value_parser = positive)]
    measurement_noise: Option<f64>,
    /// Their process noise over one interval, likewise [default: estimated]
    #[arg(long, value_name = "SD", value_parser = positive)]
    process_noise: Option<f64>,
}

/// The state that `--fail-on` names was reached, which exits with 3.
#[derive(Debug, thiserror::Error)]
#[error("{}", if *.0 == State::Healthy { "attention is needed".to_owned() } else { format!("the state is {}", .0.name()) })]
pub(super) struct StateReached(State);

#[derive(Clone, Copy, clap::ValueEnum)]
enum FailOn {
    Attention,
    Damaged,
    Critical,
}

impl RunFlags {
    pub(super) fn options(&self) -> anyhow::Result<Options> {
        let (flags, out) = (&self.forecast, &self.output.out);
        let Options {
            input, settings, ..
        } = self.input.options(Some(out));
        let fleet = flags.fleet.as_deref().map(Fleet::load).transpose()?;
        Ok(Options {
            cost_ratio: None,
            like: Vec::new(),
            input: Input {
                cache: (!self.no_cache).then(|| out.clone()),
                ..input
            },
            settings: Settings {
                rule: flags.detector,
                feature: flags.feature,
                threshold: flags.threshold,
                fleet: fleet.map(Arc::new),
                horizon_s: flags.horizon,
                risk: flags.risk,
                seed: self.seed.seed,
                zone_limits: self.machine_class,
                ..settings
            },
            failed: false,
            compare: flags.compare,
            compared: compared::Options {
                particles: flags.particles as usize,
                seed: self.seed.seed,
                measurement_noise: flags.measurement_noise,
                process_noise: flags.process_noise,
                ..compared::Options::default()
            },
        })
    }

    pub(super) fn check(&self, state: State, attention: bool) -> Result<(), StateReached> {
        let reached = self.fail_on.is_some_and(|least| match least {
            FailOn::Attention => attention || state >= State::Damaged,
            FailOn::Damaged => state >= State::Damaged,
            FailOn::Critical => state >= State::Critical,
        });
        if reached {
            Err(StateReached(state))
        } else {
            Ok(())
        }
    }
}

/// Some 30,000 years. Without a bound, a time could overflow a `Duration`.
const LONGEST_S: f64 = 1e12;

pub(super) fn time_s(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit_s = match &text[number.len()..] {
        "" | "s" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        "d" => Some(86_400.0),
        "w" => Some(604_800.0),
        _ => None,
    };
    let time_s = positive(number.trim())
        .ok()
        .zip(unit_s)
        .map(|(count, unit_s)| count * unit_s);
    time_s
        .filter(|&time_s| time_s < LONGEST_S)
        .ok_or_else(|| "expected seconds, or a time such as 90min, 12h, 30d or 2w".to_owned())
}

fn share(text: &str) -> Result<f64, String> {
    let share = match text.strip_suffix('%') {
        Some(percent) => positive(percent.trim()).map(|percent| percent / 100.0),
        None => positive(text),
    };
    share
        .ok()
        .filter(|&share| share < 1.0)
        .ok_or_else(|| "expected a share between 0 and 1, such as 0.05 or 5%".to_owned())
}
