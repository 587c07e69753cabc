//! Which columns are channels. Names and units speak first. Where they leave a doubt, a column is
//! left out only if its values are unlike vibration and a likelier column stands beside it.

use super::long_table::is_key;
use crate::vocabulary::label::{Role, Standing};
use crate::waveforms::track::Track;

/// A temperature or a load stays this many deviations away from zero. So do raw counts and an axis
/// that feels gravity, which is why a name must be unclear as well.
const STEADY_DEVIATIONS: f64 = 3.0;
/// A sine, such as a motor's current, has a crest factor of 1.41, and noise one above 3.
const TONE_CREST: f64 = 1.8;
/// A mean further from zero than this many deviations is an offset, which vibration does not have.
const CENTRED_DEVIATIONS: f64 = 0.5;
/// A column is judged by so many samples, so that the cost does not grow with its length.
const PROBE_SAMPLES: usize = 1 << 14;

/// Of the first finite samples.
pub(crate) struct Moments {
    pub(crate) mean: f64,
    pub(crate) least: f64,
    pub(crate) most: f64,
    deviation: f64,
    two_levels: bool,
}

impl Moments {
    pub(crate) fn of(samples: &[f32]) -> Self {
        let first = &samples[..samples.len().min(PROBE_SAMPLES)];
        let values = || {
            first
                .iter()
                .map(|&sample| f64::from(sample))
                .filter(|value| value.is_finite())
        };
        let origin = values().next().unwrap_or(0.0);
        let (mut count, mut sum, mut squares, mut least, mut most) =
            (0.0, 0.0, 0.0, origin, origin);
        for value in values() {
            (count, sum, squares) = (
                count + 1.0,
                sum + value - origin,
                squares + (value - origin).powi(2),
            );
            (least, most) = (least.min(value), most.max(value));
        }
        Self {
            mean: origin + sum / count,
            least,
            most,
            deviation: (squares / count - (sum / count).powi(2)).max(0.0).sqrt(),
            two_levels: least < most && values().all(|value| value == least || value == most),
        }
    }

    /// Whether the samples swing about zero.
    pub(crate) fn are_centred(&self) -> bool {
        self.mean.abs() < CENTRED_DEVIATIONS * self.deviation
    }

    fn are_a_tone(&self) -> bool {
        self.most - self.least < 2.0 * TONE_CREST * self.deviation
    }

    fn are_steady(&self) -> bool {
        self.two_levels || self.mean.abs() > STEADY_DEVIATIONS * self.deviation
    }
}

/// A signal's standing, with a doubt that its label leaves settled by its values.
fn judged(track: &Track, beside_vibration: bool) -> Standing {
    let passes = match track.standing {
        Standing::Unclear => {
            let moments = Moments::of(&track.samples);
            // Unbalance is a tone too, so that counts only beside a column that is surely vibration.
            !(moments.are_steady()
                || beside_vibration && (moments.are_a_tone() || track.label.is_in_volts()))
        }
        Standing::Doubtful if track.label.names_steady_quantity() => {
            let moments = Moments::of(&track.samples);
            moments.are_centred() && !moments.are_a_tone()
        }
        _ => false,
    };
    if passes {
        Standing::Neutral
    } else {
        track.standing
    }
}

/// The signals, and the other columns.
pub(super) fn choose(tracks: Vec<Track>) -> (Vec<Track>, Vec<Track>) {
    let has_vibration = tracks
        .iter()
        .any(|track| track.standing == Standing::Vibration && track.may_be_signal());
    let standings: Vec<Option<Standing>> = (tracks.iter())
        .map(|track| (track.is_signal() && !is_key(track)).then(|| judged(track, has_vibration)))
        .collect();
    let has_likely = standings
        .iter()
        .flatten()
        .any(|&standing| standing >= Standing::Neutral);
    let has_unit = tracks
        .iter()
        .any(|track| track.label.vibration_unit().is_some());
    let likely = tracks
        .iter()
        .zip(&standings)
        .filter(|(_, standing)| **standing >= Some(Standing::Neutral));
    let channel_units: Vec<String> = likely
        .filter_map(|(track, _)| track.label.unit.clone())
        .collect();
    let (mut signals, mut others) = (Vec::new(), Vec::new());
    for (track, standing) in tracks.into_iter().zip(standings) {
        let is_channel = match standing {
            None => false,
            Some(Standing::Vibration) => true,
            Some(_) if has_unit && track.label.is_in_volts() => false,
            Some(Standing::Neutral) => true,
            Some(Standing::Doubtful) if track.label.is_of_the_shaft() => false,
            // The inputs of one recorder share a unit, whatever their offsets.
            Some(Standing::Unclear)
                if track
                    .label
                    .unit
                    .as_ref()
                    .is_some_and(|unit| channel_units.contains(unit)) =>
            {
                true
            }
            Some(_) => !has_likely,
        };
        let pile = if is_channel {
            &mut signals
        } else {
            &mut others
        };
        pile.push(track);
    }
    (signals, others)
}

/// Whether a user might miss a column that is no channel. Nobody misses a time, a row's number or
/// a text.
pub(super) fn is_worth_naming(track: &Track) -> bool {
    let counts = track.role != Role::Auxiliary
        && track.standing != Standing::Doubtful
        && track.axis.as_ref().is_some_and(|axis| {
            axis.climbs() && (axis.counts_rows() || track.label.name.is_empty())
        });
    track.role != Role::Time && track.texts.is_empty() && !counts
}
