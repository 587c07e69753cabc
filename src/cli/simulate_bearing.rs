//! `bearing-rul simulate bearing`.

use std::path::PathBuf;

use clap::builder::TypedValueParser;

use super::flags::{Seed, Usage, number, one_of, positive};
use super::{console, rig_flags};
use crate::attention::ConditionKind;
use crate::bearing::{Fault, catalogue_names};
use crate::plant::facts::Bearing;
use crate::prose::words::{duration, plural, significant};
use crate::simulate::bearing::{
    CHANNELS, CONDITIONS, Growth, SAMPLES, SEVERITIES, SNAPSHOTS, Scenario,
};

const FAULTS: [Fault; 6] = [
    Fault::OuterRace,
    Fault::InnerRace,
    Fault::RollingElement,
    Fault::Cage,
    Fault::Unspecific,
    Fault::None,
];

#[derive(clap::Args)]
#[command(after_help = "Example:
  bearing-rul simulate bearing --fault inner_race --growth steps --out run
  bearing-rul analyze run --failed")]
pub(super) struct Args {
    /// Folder for the run: a new or empty one, or an earlier simulation to replace
    #[arg(long, value_name = "DIR", default_value = "simulated-bearing")]
    out: PathBuf,
    /// Print the truth as one JSON document on standard output, and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    seed: Seed,
    /// Draw the fault, its growth, the life and the machine's noise from the seed, so that the
    /// runs of several seeds make up a fleet
    #[arg(long, conflicts_with_all = ["fault", "second_fault", "growth", "onset", "severity", "snapshots"])]
    varied: bool,
    /// Where the damage is; `unspecific` is distributed wear with no fault line
    #[arg(long, default_value = Scenario::default().fault.name(), value_parser = one_of(FAULTS, Fault::name))]
    fault: Fault,
    /// Another damaged part, which grows with the first
    #[arg(long, value_name = "FAULT", value_parser = one_of(Fault::LOCATED, Fault::name))]
    second_fault: Option<Fault>,
    /// A fault of another part, which grows from the onset on; add `--fault none` for a sound bearing
    #[arg(long, value_name = "KIND", value_parser = one_of(CONDITIONS, ConditionKind::name))]
    condition: Option<ConditionKind>,
    /// How the damage grows from its onset to failure at the last snapshot
    #[arg(long, default_value = Scenario::default().growth.name(), value_parser = one_of(Growth::ALL, Growth::name))]
    growth: Growth,
    /// Share of the life before the damage starts [default: 0.5, or 0.95 for sudden growth]
    #[arg(long, value_name = "SHARE", value_parser = share)]
    onset: Option<f64>,
    /// RMS of the damage's vibration at failure, over the RMS of the healthy machine
    #[arg(long, value_name = "RATIO", default_value_t = Scenario::default().end_severity, value_parser = severity)]
    severity: f64,
    /// Number of snapshot files
    #[arg(long, value_name = "N", default_value_t = Scenario::default().snapshots, value_parser = count(SNAPSHOTS))]
    snapshots: usize,
    /// Whole seconds from one snapshot to the next
    #[arg(long, value_name = "SECONDS", default_value_t = Scenario::default().interval_s, value_parser = whole_seconds)]
    interval: f64,
    /// Samples of each channel in a snapshot
    #[arg(long, value_name = "N", default_value_t = Scenario::default().samples, value_parser = count(SAMPLES))]
    samples: usize,
    /// Number of channels; the first is on the damaged bearing
    #[arg(long, value_name = "N", default_value_t = Scenario::default().channels, value_parser = count(CHANNELS))]
    channels: usize,
    /// Sample rate
    #[arg(long, value_name = "HZ", default_value_t = Scenario::default().rate_hz, value_parser = positive)]
    fs: f64,
    /// Shaft speed in revolutions a minute
    #[arg(long, default_value_t = Scenario::default().rpm, value_parser = positive)]
    rpm: f64,
    /// Sweep the speed within each snapshot, from this share below --rpm to as much above
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = share)]
    sweep: f64,
    /// Add a last column with the signal of a tachometer that gives this many pulses in a turn
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=64))]
    pulses_per_turn: Option<u32>,
    #[arg(long, value_name = "NAME", value_parser = Bearing::from_catalogue, conflicts_with = "geometry")]
    #[arg(help = format!("Bearing from the catalogue: {}", catalogue_names()))]
    bearing: Option<Bearing>,
    /// Bearing by its dimensions, with both diameters in one unit [default: those of a 6205]
    #[arg(
        long,
        value_name = "ELEMENTS,ELEMENT_DIAMETER,PITCH_DIAMETER,ANGLE_DEG"
    )]
    #[arg(value_parser = rig_flags::geometry)]
    geometry: Option<Bearing>,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let scenario = args.scenario()?;
    let bar = console::progress("Simulating", scenario.snapshots);
    let truth = scenario.write(&args.out, || bar.inc(1))?;
    drop(bar);
    if args.json {
        return console::print_json(&truth);
    }
    let story = match (scenario.onset_index(), scenario.failure_time_s()) {
        (Some(onset), Some(failure_s)) => format!(
            "Fault {} on channel 1, {} growth: onset at snapshot {onset} ({}), failure at {}.",
            [Some(scenario.fault), scenario.second_fault]
                .into_iter()
                .flatten()
                .map(Fault::name)
                .collect::<Vec<_>>()
                .join(" and "),
            scenario.growth.name(),
            duration(scenario.time_s(onset)),
            duration(failure_s),
        ),
        _ => "The bearing stays healthy.".to_owned(),
    };
    let condition = (scenario.condition)
        .map(|kind| format!(" The condition {} grows to the last snapshot.", kind.name()));
    let story = story + &condition.unwrap_or_default();
    Ok(console::print(&format!(
        "Wrote {} of {}, with rig.toml and truth.json, to {}\n{story}",
        plural(scenario.snapshots, "simulated snapshot"),
        plural(scenario.channels, "channel"),
        args.out.display(),
    ))?)
}

impl Args {
    fn scenario(&self) -> Result<Scenario, Usage> {
        let usual = Scenario::default();
        let earliest = self.growth.earliest_onset();
        if self.onset.is_some_and(|onset| onset < earliest) {
            let growth = self.growth.name();
            return Err(Usage(format!(
                "--growth {growth} needs an --onset of {earliest} or more"
            )));
        }
        if self
            .second_fault
            .is_some_and(|second| [second, Fault::None].contains(&self.fault))
        {
            return Err(Usage(
                "--second-fault needs a --fault that is another part".to_owned(),
            ));
        }
        let bearing = self.bearing.as_ref().or(self.geometry.as_ref());
        let geometry = bearing.and_then(|bearing| bearing.geometry);
        let geometry = geometry.unwrap_or(usual.geometry);
        let damage = if self.varied {
            Scenario::random(self.seed.seed)
        } else {
            Scenario {
                seed: self.seed.seed,
                fault: self.fault,
                second_fault: self.second_fault,
                growth: self.growth,
                onset_share: self.onset.unwrap_or(usual.onset_share),
                end_severity: self.severity,
                snapshots: self.snapshots,
                ..usual
            }
        };
        let scenario = Scenario {
            condition: self.condition,
            interval_s: self.interval,
            samples: self.samples,
            channels: self.channels,
            rate_hz: self.fs,
            rpm: self.rpm,
            sweep: self.sweep,
            tacho_pulses: self.pulses_per_turn,
            geometry,
            ..damage
        };
        let least_hz = scenario.least_rate_hz();
        if self.fs < least_hz {
            return Err(Usage(format!(
                "this bearing at {} rpm needs an --fs of at least {} Hz",
                significant(self.rpm, 6),
                significant(least_hz.ceil(), 6),
            )));
        }
        Ok(scenario)
    }
}

fn count([least, most]: [u32; 2]) -> impl TypedValueParser<Value = usize> {
    clap::builder::RangedU64ValueParser::new().range(u64::from(least)..=u64::from(most))
}

fn share(text: &str) -> Result<f64, String> {
    number(
        text,
        |value| (0.0..1.0).contains(value),
        "a share from 0 to below 1, such as 0.6",
    )
}

fn severity(text: &str) -> Result<f64, String> {
    number(
        text,
        |value| (SEVERITIES[0]..=SEVERITIES[1]).contains(value),
        &format!("a number from {} to {}", SEVERITIES[0], SEVERITIES[1]),
    )
}

fn whole_seconds(text: &str) -> Result<f64, String> {
    let whole = |value: &f64| *value >= 1.0 && value.fract() == 0.0;
    number(
        text,
        whole,
        "a whole number of seconds, 1 or more: file names hold no fractions",
    )
}
