//! The words and units by which columns are told apart. Each list is lower case, between spaces.

use crate::vocabulary::unit::Unit;

pub(super) const TIME: &str = "t ts time times timestamp timestamps datetime date datum elapsed \
    epoch uptime zeit zeitstempel temps tiempo tempo tijd czas время 时间 時間";
/// Words that may stand beside a time word, as in `relative time` and `time stamp`.
pub(super) const TIME_QUALIFIERS: &str = "stamp relative rel absolute abs sample unix utc local \
    in vector vec axis device sensor host system since start boot";
pub(super) const INDEX: &str = "index idx sample samples n no nr num number row id counter \
    unnamed 0 packet pkt seq sequence frame block scan";
/// Whatever else the name says, such a column is no vibration.
pub(super) const NO_VIBRATION: &str = "temp temperature temperatur température temperatura \
    thermocouple current amps strom courant corriente torque drehmoment humidity battery batt \
    vbat rssi gyro gyroscope gyr gx gy gz magnetometer label status flag flags comment comments \
    note notes remark marker checksum crc";
/// Neither is such a column, but it may tell how the shaft turned.
pub(super) const SHAFT: &str = "tach tacho tachometer keyphasor keyphaser trigger encoder enc \
    pulse pulses angle theta drehzahl";
/// First words of columns that tell when or of what a row is.
pub(super) const CALENDAR: &str = "year month day hour minute event";
/// Quantities that do not swing about zero, and that also name places: `Load zone`, `Speed side`.
pub(super) const STEADY: &str = "speed load power pressure flow position";
/// Quantities that a name may mention in passing. `Voltage` is also what LabVIEW calls any input.
pub(super) const DOUBTFUL: &str = "force kraft strain voltage phase mic microphone sound audio \
    mag mx my mz ia ib ic iu iv iw count cnt ticks";
pub(super) const SPEED: &str = "speed drehzahl vitesse velocidad shaft rotation rotational";
pub(super) const VIBRATION: &str = "acc accel acceleration accelerometer accx accy accz ax ay az \
    x y z vib vibration vibrations beschleunigung schwingung horizontal vertical axial radial de \
    nde fe";
pub(super) const PLACES: &str = "side end bearing housing shaft stage motor pump fan gearbox \
    drive inboard outboard";
/// Names that say that a column is a signal, and no more.
pub(super) const GENERIC: &str = "ch chan channel kanal sensor signal sig data value values ai \
    adc raw input amplitude waveform samples untitled";
/// What a workspace holds beside a signal once its spectrum has been taken.
pub(super) const SPECTRUM: &str =
    "spectrum spec spectra fft psd pxx asd envspec win window hann hanning hamming";

const VOLTS: &str = "v mv volt volts";
const PLAIN_UNITS: &str = "pa mm um µm rpm 1/min hz khz % counts cycles";
/// Units of other quantities than vibration.
const FOREIGN_UNITS: &str = "°c °f ℃ degc degf celsius ma amp amps ampere newton newtons kn nm n·m n.m n*m lbf \
    bar mbar kpa hpa mpa psi ° deg rad deg/s °/s dps rad/s rps kw %rh db dbm ut µt l/min m3/h ohm \
    u/min r/min";
/// So are these capitals, which may as well tell `Bearing (A)` from `Bearing (B)`.
const LETTER_UNITS: &str = "A N C K W";

pub(crate) fn lists(list: &str, word: &str) -> bool {
    let mut listed = list.as_bytes().split(|&byte| byte == b' ');
    !word.is_empty() && listed.any(|listed| listed == word.as_bytes())
}

pub(crate) fn seconds_in(unit: &str) -> Option<f64> {
    Some(match unit.trim().to_lowercase().as_str() {
        "ns" | "nsec" | "nsecs" | "nanos" | "nanosec" | "nanosecond" | "nanoseconds" => 1e-9,
        "us" | "µs" | "μs" | "usec" | "usecs" | "micros" | "microsecond" | "microseconds" => 1e-6,
        "ms" | "msec" | "msecs" | "millis" | "millisecond" | "milliseconds" => 1e-3,
        "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "min" | "mins" | "minutes" => 60.0,
        "h" | "hr" | "hrs" | "hours" => 3600.0,
        "d" | "days" => 86_400.0,
        "weeks" => 604_800.0,
        _ => return None,
    })
}

pub(crate) fn is_unit(text: &str) -> bool {
    let lower = text.trim().to_lowercase();
    text.parse::<Unit>().is_ok()
        || seconds_in(text).is_some()
        || [VOLTS, PLAIN_UNITS, FOREIGN_UNITS]
            .iter()
            .any(|list| lists(list, &lower))
}

/// Whether `text` is a unit when it stands where units do: in brackets, or in a row of units.
pub(crate) fn may_be_unit(text: &str) -> bool {
    is_unit(text) || is_letter_unit(text)
}

pub(super) fn is_letter_unit(text: &str) -> bool {
    lists(LETTER_UNITS, text.trim())
}

pub(super) fn is_foreign_unit(text: &str) -> bool {
    lists(FOREIGN_UNITS, &text.to_lowercase())
}

pub(super) fn is_volts(text: &str) -> bool {
    lists(VOLTS, &text.to_lowercase())
}
