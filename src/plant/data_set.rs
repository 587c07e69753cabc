//! The public data sets that are recognised, with their rigs and the ends of their runs.

use std::path::Path;

use super::facts::{Bearing, RigFacts};
use super::recording::Layout;
use super::recording::Recording;
use crate::vocabulary::unit::Unit;

const FEMTO_RATE_HZ: f64 = 25_600.0;
const FEMTO_ROWS: usize = 2560;
/// A clock whose pace differs from FEMTO's by this share or more is another logger's.
const FEMTO_PACE_TOLERANCE: f64 = 0.03;
const XJTU_ROWS: usize = 32_768;
const XJTU_CHANNELS: [&str; 2] = ["Horizontal_vibration_signals", "Vertical_vibration_signals"];

/// The first file of each IMS test, the last with the rig running, and the last of all.
const IMS_TESTS: [[&str; 3]; 3] = [
    [
        "2003.10.22.12.06.24",
        "2003.11.25.23.39.56",
        "2003.11.25.23.39.56",
    ],
    [
        "2004.02.12.10.32.39",
        "2004.02.19.06.02.39",
        "2004.02.19.06.22.39",
    ],
    [
        "2004.03.04.09.27.46",
        "2004.04.18.02.32.55",
        "2004.04.18.02.42.55",
    ],
];
/// For each operating condition, the speed in rpm and the number of files in each whole run.
type Conditions = [(f64, &'static [usize]); 3];
const FEMTO_RUNS: Conditions = [
    (1800.0, &[2803, 871, 2375, 1428, 2463, 2448, 2259]),
    (1650.0, &[911, 797, 1955, 751, 2311, 701, 230]),
    (1500.0, &[515, 1637, 434]),
];
const XJTU_RUNS: Conditions = [
    (2100.0, &[123, 161, 158, 122, 52]),
    (2250.0, &[491, 161, 533, 42, 339]),
    (2400.0, &[2538, 2496, 371, 1515, 114]),
];

impl Layout {
    /// Whether a file with a clock in four columns has FEMTO's shape, and first `times_s` that
    /// either stand still or keep FEMTO's pace.
    pub(crate) fn fits_femto(channels: usize, rows: usize, times_s: &[f64]) -> bool {
        let [first, .., last] = times_s else {
            return false;
        };
        let pace = (last - first) * FEMTO_RATE_HZ / (times_s.len() - 1) as f64;
        channels == 2
            && rows == FEMTO_ROWS
            && (pace == 0.0 || (pace - 1.0).abs() < FEMTO_PACE_TOLERANCE)
    }

    /// Marks a recording read from text as FEMTO's or XJTU-SY's, if it is.
    pub(crate) fn label_text(recording: &mut Recording, femto: bool) {
        if femto {
            recording.layout = Some(Layout::Femto);
            recording.rate_hz = Some(FEMTO_RATE_HZ);
            for (channel, name) in recording
                .channels
                .iter_mut()
                .zip(["horizontal", "vertical"])
            {
                if channel.name.starts_with("channel ") {
                    channel.name = name.to_owned();
                }
            }
        } else if recording
            .channels
            .iter()
            .map(|channel| &channel.name)
            .eq(XJTU_CHANNELS)
        {
            recording.layout = Some(Layout::Xjtu);
        }
    }
}

/// Where a run ended in failure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// At the file of this name, which is its time.
    Name(&'static str),
    /// At the file with this number.
    Number(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct DataSet {
    /// Such as `IMS test 2` or `FEMTO Bearing1_1`.
    pub(crate) name: String,
    pub(crate) facts: RigFacts,
    /// The bearing at the channel whose name has the word `FE`.
    pub(crate) fan_end: Option<Bearing>,
    pub(crate) end: Option<End>,
}

impl DataSet {
    fn new(name: String, bearing: &str, rate_hz: Option<f64>, rpm: Option<f64>) -> Self {
        Self {
            name,
            facts: RigFacts {
                rate_hz,
                rpm,
                bearing: Bearing::from_catalogue(bearing).ok(),
                unit: Some(Unit::G),
                ..RigFacts::default()
            },
            fan_end: None,
            end: None,
        }
    }

    /// The IMS test during which all of `names` were recorded.
    pub(crate) fn of_names<'a>(names: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let during = |name: &str, [first, _, last]: [&str; 3]| {
            let shape = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "0");
            name.split_at_checked(first.len())
                .is_some_and(|(time, extension)| {
                    shape(time) == shape(first)
                        && (first..=last).contains(&time)
                        && !extension.contains(|c: char| c.is_ascii_digit())
                })
        };
        names.clone().next()?;
        let test =
            (IMS_TESTS.iter()).position(|&test| names.clone().all(|name| during(name, test)))?;
        // The set's readme says 20 kHz, but its fault lines sit where 20,480 Hz puts them.
        let mut set = Self::new(
            format!("IMS test {}", test + 1),
            "ZA-2115",
            Some(20_480.0),
            Some(2000.0),
        );
        set.end = Some(End::Name(IMS_TESTS[test][1]));
        Some(set)
    }

    /// The set whose layout `recording` has. `folder` holds it, and its name may tell the run.
    pub(crate) fn of_recording(recording: &Recording, folder: &Path) -> Option<Self> {
        match recording.layout? {
            Layout::Femto => Some(Self::of_run("FEMTO", "FEMTO", &FEMTO_RUNS, 10.0, folder)),
            Layout::Xjtu => {
                let mut set = Self::of_run("XJTU-SY", "UER204", &XJTU_RUNS, 60.0, folder);
                set.facts.rpm = folder_names(folder)
                    .find_map(|name| condition_rpm(&name))
                    .or(set.facts.rpm);
                let usual_length = recording
                    .channels
                    .iter()
                    .any(|channel| channel.samples.len() == XJTU_ROWS);
                (usual_length || set.facts.rpm.is_some()).then_some(set)
            }
            Layout::Cwru => Some(Self {
                fan_end: Bearing::from_catalogue("6203").ok(),
                ..Self::new("CWRU".to_owned(), "6205", None, None)
            }),
            Layout::Mfpt => Some(Self::new("MFPT".to_owned(), "MFPT", None, None)),
        }
    }

    /// Whether `folder` is named as FEMTO and XJTU-SY name their runs.
    pub(crate) fn names_a_run(folder: &Path) -> bool {
        folder_names(folder).any(|name| run_in(&name).is_some())
    }

    fn of_run(
        family: &str,
        bearing: &str,
        conditions: &Conditions,
        interval_s: f64,
        folder: &Path,
    ) -> Self {
        let mut set = Self::new(family.to_owned(), bearing, Some(FEMTO_RATE_HZ), None);
        set.facts.interval_s = Some(interval_s);
        let run = folder_names(folder).find_map(|name| {
            let (condition, number) = run_in(&name)?;
            let (rpm, lengths) = conditions.get(condition.checked_sub(1)?)?;
            Some((
                condition,
                number,
                *rpm,
                *lengths.get(number.checked_sub(1)?)?,
            ))
        });
        if let Some((condition, number, rpm, files)) = run {
            set.name = format!("{family} Bearing{condition}_{number}");
            set.facts.rpm = Some(rpm);
            set.end = Some(End::Number(files));
        }
        set
    }
}

/// The lower-case names of `folder` and its parent, as given and with links and dots resolved.
fn folder_names(folder: &Path) -> impl Iterator<Item = String> {
    let given = std::path::absolute(folder)
        .ok()
        .filter(|path| path.file_name().is_some());
    let paths = [given, folder.canonicalize().ok()];
    (0..2).flat_map(move |up| {
        let name = |path: &Path| {
            Some(
                path.ancestors()
                    .nth(up)?
                    .file_name()?
                    .to_string_lossy()
                    .to_lowercase(),
            )
        };
        paths
            .iter()
            .flatten()
            .filter_map(|path| name(path))
            .collect::<Vec<_>>()
    })
}

/// The condition and the number in a name such as `bearing1_3` or `bearing1_3 copy`.
fn run_in(name: &str) -> Option<(usize, usize)> {
    let (condition, rest) = name.split_once("bearing")?.1.split_once('_')?;
    let number = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    Some((condition.trim().parse().ok()?, number.parse().ok()?))
}

/// The speed in a name such as `37.5hz11kn`.
fn condition_rpm(name: &str) -> Option<f64> {
    let shaft_hz: f64 = name.strip_suffix("kn")?.split_once("hz")?.0.parse().ok()?;
    (shaft_hz > 0.0 && shaft_hz.is_finite()).then_some(shaft_hz * 60.0)
}
