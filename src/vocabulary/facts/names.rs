//! Which fact a setting's name and unit stand for.

use super::{LEAST_BARE_RATE_HZ, Weight};
use crate::vocabulary::label::{lists, may_be_unit, seconds_in, words};

/// Units of several words, and the one word that stands for each.
const SPELLINGS: [(&str, &str); 19] = [
    (" k hz ", " khz "),
    (" m hz ", " mhz "),
    (" k s s ", " ksps "),
    (" ks s ", " ksps "),
    (" k sa s ", " ksps "),
    (" k sps ", " ksps "),
    (" samples s ", " sps "),
    (" samples sec ", " sps "),
    (" samples per second ", " sps "),
    (" sa s ", " sps "),
    (" s s ", " sps "),
    (" 1 min ", " rpm "),
    (" u min ", " rpm "),
    (" r min ", " rpm "),
    (" rev min ", " rpm "),
    (" tr min ", " rpm "),
    (" min 1 ", " rpm "),
    (" 1 s ", " hz "),
    (" rad s ", " radps "),
];
/// Parts of a name, without its spaces, that mean the sample rate.
const RATE_PARTS: &str = "samplerate samplingrate samplefreq samplingfreq abtastrate abtastfreq \
    datarate scanrate acquisitionrate chantillonnage muestreo";
const RATE_WORDS: &str = "fs sr odr srate fsamp fsample sfreq sampling";
const INTERVALS: &str = "dt deltat deltax increment xincrement wfincrement xinc xaxisdelta \
    sampleinterval samplinginterval sampleperiod samplingperiod sampletime timestep timeincrement \
    tinterval hresolution horizontalinterval interval ts";
const COUNTS: &str = "samples nsamples numsamples numberofsamples samplecount points npts npoints \
    numberofpoints datapoints recordlength length count n";
const SPEED_WORDS: &str = "speed drehzahl vitesse velocidad";
const TURNING: &str = "shaft rotation rotational rotating";
/// A setting with one of these words is a bound, or is about something else.
const BESIDE: &str = "max maximum min minimum limit limiting range threshold alarm filter baud tolerance \
    std deviation resolution per scale factor ratio error critical";
const NOMINAL: &str = "rated nominal nameplate set setpoint sp target ref reference command cmd \
    commanded demand desired synchronous sync soll solldrehzahl nenn nenndrehzahl";
const MEASURED: &str = "measured meas actual act real true effective feedback ist istdrehzahl";
/// Words that may follow the one that names a fact.
const TRAILING: &str = "mean avg average value in is of at was";
/// A variable called `rate` may be the shaft's, unless it is above this.
const FASTEST_SHAFT_HZ: f64 = 1000.0;

/// A fact that is a number, with the size of one unit of it.
pub(super) enum Meaning {
    /// Below `least`, the number is more likely of another unit or quantity.
    Rate {
        hz: f64,
        least: f64,
        weight: Weight,
    },
    Interval(Option<f64>),
    Speed {
        rpm: f64,
        weight: Weight,
    },
    Count,
    Start,
}

/// A fact that is a text.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Topic {
    Name,
    Unit,
    AxisUnit,
    Start,
}

pub(crate) fn topic(name: &str) -> Option<Topic> {
    let name = words(name).concat();
    let topics = [
        (
            Topic::Name,
            "name names title tracename channel channels channelname channelnames signalname columns labels axis block0items",
        ),
        (
            Topic::Unit,
            "unit units yunit yunits yunitlabel yaxisunit einheit vunit verticalunits amplitudeunit unitstring eu engineeringunit engineeringunits",
        ),
        (
            Topic::AxisUnit,
            "xunit xunits xunitlabel xaxisunit xdimension hunit horizontalunits timeunit wfxunitstring",
        ),
        (
            Topic::Start,
            "date time datetime timestamp ts start starttime startdate recorded recordedat datum wfstarttime",
        ),
    ];
    topics
        .into_iter()
        .find(|(_, names)| lists(names, &name))
        .map(|(topic, _)| topic)
}

/// Whether a name is that of a set point or a rated value.
pub(crate) fn is_nominal(name: &str) -> bool {
    words(name).iter().any(|word| lists(NOMINAL, word))
}

fn spelt(text: &str) -> Vec<String> {
    let spaced = format!(" {} ", words(text).join(" "));
    let spaced = (SPELLINGS.iter()).fold(spaced, |text, (long, short)| text.replace(long, short));
    spaced.split_whitespace().map(str::to_owned).collect()
}

fn hertz(unit: &str) -> Option<f64> {
    match unit {
        "hz" | "sps" | "rps" => Some(1.0),
        "khz" | "ksps" | "k" => Some(1e3),
        "mhz" => Some(1e6),
        _ => None,
    }
}

/// Whether `text` is a unit that a setting may have.
pub(super) fn is_setting_unit(text: &str) -> bool {
    let is_ours = |word: &str| hertz(word).is_some() || lists("rpm radps bps baud bit bits", word);
    may_be_unit(text) || matches!(&spelt(text)[..], [word] if is_ours(word))
}

/// `unit` follows the number. It may be empty, and the name may end in one instead.
pub(super) fn meaning(name: &str, unit: &str) -> Option<Meaning> {
    let mut key = spelt(name);
    let has = |key: &[String], list: &str| key.iter().any(|word| lists(list, word));
    let weight = match (has(&key, NOMINAL), has(&key, MEASURED)) {
        _ if has(&key, BESIDE) => return None,
        (true, _) => Weight::Weak,
        (_, true) => Weight::Measured,
        _ => Weight::Stated,
    };
    key.retain(|word| {
        ![NOMINAL, MEASURED, TRAILING]
            .iter()
            .any(|list| lists(list, word))
    });
    // The CWRU files have `X105RPM`.
    let own_unit = key.pop_if(|last| is_setting_unit(last) || last.ends_with("rpm"));
    let unit = Some(spelt(unit).concat())
        .filter(|unit| !unit.is_empty())
        .or(own_unit)
        .unwrap_or_default();
    let joined = key.concat();
    let last = key.last().map_or("", String::as_str);
    let names_rate = RATE_PARTS.split(' ').any(|part| joined.contains(part))
        || lists(RATE_WORDS, last)
        || key.len() == 2 && lists("fs sr odr", &key[0]);
    let turns = lists(SPEED_WORDS, last)
        || has(&key, TURNING) && (lists(TURNING, last) || lists("freq frequency rate", last));
    let rate = |hz: f64, least: f64, weight| Some(Meaning::Rate { hz, least, weight });
    match (unit.as_str(), hertz(&unit)) {
        (unit, _) if unit.ends_with("rpm") => Some(Meaning::Speed { rpm: 1.0, weight }),
        ("radps", _) if turns => Some(Meaning::Speed {
            rpm: 60.0 / std::f64::consts::TAU,
            weight,
        }),
        (_, Some(hz)) if turns && !names_rate || unit == "rps" => Some(Meaning::Speed {
            rpm: 60.0 * hz,
            weight,
        }),
        (_, Some(hz)) if names_rate || unit.ends_with("sps") => rate(hz, 0.0, weight),
        (_, Some(hz)) if joined == "rate" => rate(hz, LEAST_BARE_RATE_HZ, weight),
        ("", _) if name.trim_matches(|c: char| !c.is_alphabetic()) == "FS" => {
            rate(1.0, LEAST_BARE_RATE_HZ, Weight::Weak)
        }
        ("", _) if names_rate => rate(1.0, LEAST_BARE_RATE_HZ, weight),
        ("", _) if joined == "rate" => rate(1.0, FASTEST_SHAFT_HZ, Weight::Weak),
        ("" | "s" | "ms", _) if topic(&joined) == Some(Topic::Start) && name != "Ts" => {
            Some(Meaning::Start)
        }
        _ if (1..=3).any(|count| {
            key.rchunks(count)
                .next()
                .is_some_and(|end| lists(INTERVALS, &end.concat()))
        }) =>
        {
            (unit.is_empty() || seconds_in(&unit).is_some())
                .then(|| Meaning::Interval(seconds_in(&unit)))
        }
        ("", _) if lists(COUNTS, &joined) || lists(COUNTS, &words(name).concat()) => {
            Some(Meaning::Count)
        }
        _ => None,
    }
}
