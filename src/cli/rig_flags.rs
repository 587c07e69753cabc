//! Flags that describe the machine and the order of its snapshots.

use std::path::{Path, PathBuf};

use super::flags::{numbers, positive};
use crate::bearing::{FaultOrders, Geometry, catalogue_names};
use crate::folders::snapshot::FolderOptions;
use crate::plant::facts::{Bearing, RigFacts, RigRequest};
use crate::plant::mapping::Mapping;
use crate::plant::speed::SpeedFacts;
use crate::vocabulary::date::Zone;
use crate::vocabulary::stamp::Calendar;
use crate::vocabulary::stamp::DateOrder;
use crate::vocabulary::unit::Unit;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Rig (else from rig.toml, the files or a recognised data set)")]
pub(super) struct RigFlags {
    /// Sample rate
    #[arg(long, value_name = "HZ", value_parser = positive)]
    fs: Option<f64>,
    /// Shaft speed in revolutions a minute
    #[arg(long, value_parser = positive)]
    rpm: Option<f64>,
    /// Share by which the true speed may differ from the stated one [default: 0.08]
    #[arg(long, value_name = "SHARE", value_parser = tolerance)]
    speed_tolerance: Option<f64>,
    /// Channel or variable with a tachometer's pulses, their times in seconds, or a speed in rpm
    #[arg(long, value_name = "NUMBER|NAME")]
    tacho: Option<String>,
    /// The tachometer's pulses in a turn of the shaft [default: 1]
    #[arg(long, value_name = "N", value_parser = positive)]
    pulses_per_turn: Option<f64>,
    #[arg(long, value_name = "NAME", value_parser = Bearing::from_catalogue, group = "bearing_facts")]
    #[arg(help = format!("Bearing from the catalogue: {}", catalogue_names()))]
    bearing: Option<Bearing>,
    /// Bearing by its dimensions, with both diameters in one unit
    #[arg(
        long,
        value_name = "ELEMENTS,ELEMENT_DIAMETER,PITCH_DIAMETER,ANGLE_DEG"
    )]
    #[arg(value_parser = geometry, group = "bearing_facts")]
    geometry: Option<Bearing>,
    /// Bearing by its fault frequencies, as multiples of the shaft speed
    #[arg(long, value_name = "BPFO,BPFI,BSF,FTF", value_parser = orders, group = "bearing_facts")]
    orders: Option<Bearing>,
    /// Unit of the samples: g, mg, m/s2, mm/s2 or in/s2; or, for a velocity, mm/s, in/s or m/s
    #[arg(long)]
    unit: Option<Unit>,
    /// Rig file [default: rig.toml beside the recordings]
    #[arg(long, value_name = "FILE")]
    rig: Option<PathBuf>,
}

impl RigFlags {
    pub(super) fn request(&self) -> RigRequest {
        let bearing = self.bearing.as_ref().or(self.geometry.as_ref());
        RigRequest {
            flags: RigFacts {
                rate_hz: self.fs,
                rpm: self.rpm,
                bearing: bearing.or(self.orders.as_ref()).cloned(),
                unit: self.unit,
                interval_s: None,
                speed: SpeedFacts {
                    tolerance: self.speed_tolerance,
                    tacho: self.tacho.clone(),
                    pulses_per_turn: self.pulses_per_turn,
                },
            },
            file: self.rig.clone(),
            ..RigRequest::default()
        }
    }
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Times and names (else from the files)")]
pub(super) struct FolderFlags {
    /// Time between snapshots, taken in natural order (2 before 10)
    #[arg(long, value_name = "SECONDS", value_parser = positive)]
    interval: Option<f64>,
    /// How to read a date such as 01-02-2024: day-first or month-first
    #[arg(long, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    /// Zone of times that state none, and in which dates are shown: Europe/Berlin, +09:00 or UTC
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    time_zone: Option<Zone>,
    /// A key of the rig file's [mapping], such as machine=Asset, or a series, such as v1=velocity
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_of_mapping)]
    map: Vec<Mapping>,
    /// CSV with the columns file and time, rpm, load or running [default: manifest.csv in the folder]
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
}

impl FolderFlags {
    /// `exclude` is the folder of our own results.
    pub(super) fn options(&self, exclude: Option<&Path>) -> FolderOptions {
        FolderOptions {
            interval_s: self.interval,
            manifest: self.manifest.clone(),
            exclude: exclude.map(Path::to_owned),
            ..FolderOptions::default()
        }
    }

    pub(super) fn request(&self, rig: &RigFlags) -> RigRequest {
        RigRequest {
            mapping: (self.map.iter()).fold(Mapping::default(), |all, one| one.or(&all)),
            calendar: Calendar {
                order: self.date_order,
                zone: self.time_zone,
            },
            ..rig.request()
        }
    }
}

fn key_of_mapping(text: &str) -> Result<Mapping, String> {
    let (key, value) = text
        .split_once('=')
        .ok_or("expected KEY=VALUE, such as machine=Asset")?;
    Mapping::of_key(key.trim(), value.trim())
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    SpeedFacts::checked_tolerance(text.parse().unwrap_or(f64::NAN))
}

fn four_numbers(text: &str, example: &str) -> Result<[f64; 4], String> {
    numbers(text)
        .ok_or_else(|| format!("expected four numbers with decimal points, such as {example}"))
}

pub(super) fn geometry(text: &str) -> Result<Bearing, String> {
    let [elements, element_diameter, pitch_diameter, angle_deg] =
        four_numbers(text, "9,7.94,39.04,0")?;
    if f64::from(elements as u32) != elements {
        return Err("the number of elements must be a whole number".to_owned());
    }
    Geometry::new(elements as u32, element_diameter, pitch_diameter, angle_deg)
        .map(Bearing::from_geometry)
        .map_err(|error| error.to_string())
}

fn orders(text: &str) -> Result<Bearing, String> {
    let [bpfo, bpfi, bsf, ftf] = four_numbers(text, "3.585,5.415,2.357,0.398")?;
    FaultOrders::new(bpfo, bpfi, bsf, ftf)
        .map(Bearing::from_orders)
        .map_err(|error| error.to_string())
}
