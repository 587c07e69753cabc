//! Which of a file's series make the recording: the likeliest vibration, and all that is sampled
//! with it.

use std::cmp::Reverse;

use super::Series;
use crate::vocabulary::error::{Flaw, some_of};
use crate::vocabulary::facts::Facts;
use crate::vocabulary::label::{Role, Standing};
use crate::waveforms::assemble::{Contents, Moments, take_speeds};
use crate::waveforms::track::Track;

/// A series that is this many times shorter than another is a trend or a result, whatever its name.
const MUCH_SHORTER: usize = 16;
/// Series whose rates or durations differ by this share or more were not sampled together.
const SAME_PACE: f64 = 1e-3;
/// A spectrum or an envelope comes below this share of its mean, and a signal on an offset does not.
const FLOOR_SHARE: f64 = 0.2;
/// Its mean is below this share of its peak, where that of raw counts is about half.
const MEAN_SHARE: f64 = 0.35;

/// `facts` are those of each series. `left_out` names series that are already ruled out.
pub(super) fn select(
    series: Vec<Series>,
    mut facts: Vec<Facts>,
    mut left_out: Vec<String>,
) -> Result<Contents, Flaw> {
    let signals: Vec<usize> = (0..series.len())
        .filter(|&index| series[index].track.is_signal())
        .collect();
    let waveforms = waveforms(&series, &signals, &facts);
    let longest = waveforms
        .iter()
        .map(|&index| series[index].track.len())
        .max()
        .unwrap_or(0);
    let merit = |&index: &usize| {
        let track = &series[index].track;
        let standing = if track.standing == Standing::Neutral {
            Standing::Unclear
        } else {
            track.standing
        };
        (
            track.len() * MUCH_SHORTER >= longest,
            standing,
            track.len(),
            Reverse(index),
        )
    };
    let Some(best) = waveforms.iter().copied().max_by_key(merit) else {
        let names: Vec<&str> = series
            .iter()
            .map(|one| one.track.label.name.as_str())
            .collect();
        return Err(Flaw::new(match (signals.is_empty(), names.is_empty()) {
            (false, _) => "the file holds a spectrum; export the time waveform".to_owned(),
            (_, true) => "the file holds no vector or matrix of samples; save the signal as a plain numeric array, not as a table or an object".to_owned(),
            _ => format!("the file holds {} but no vibration; save the waveform under a name such as `vibration`", some_of(&names)),
        }));
    };
    let clock = clock_of(&series, best);
    let pace = |index: usize| {
        (
            facts[index].rates_hz().first().copied(),
            clock_of(&series, index).and_then(|clock| span(&series[clock].track)),
        )
    };
    let (rate_hz, duration) = pace(best);
    let agree = |one: Option<f64>, other: Option<f64>| {
        one.zip(other)
            .is_none_or(|(one, other)| (one / other - 1.0).abs() < SAME_PACE)
    };
    let belongs = |index: usize| {
        let (track, (own_hz, own_duration)) = (&series[index].track, pace(index));
        track.len() == series[best].track.len()
            && !track.label.is_frequency()
            && agree(own_hz, rate_hz)
            && agree(own_duration, duration)
            && (waveforms.contains(&index) || !signals.contains(&index))
            && (track.role != Role::Time || clock == Some(index))
    };
    let members: Vec<bool> = (0..series.len())
        .map(|index| index == best || belongs(index))
        .collect();
    let mut contents = Contents::of(Vec::new(), facts.swap_remove(best));
    let mut others = Vec::new();
    for (one, is_member) in series.into_iter().zip(members) {
        let pile = if is_member {
            &mut contents.tracks
        } else {
            &mut others
        };
        pile.push(one.track);
    }
    contents.companions = take_speeds(&mut others, &mut contents.facts);
    left_out.extend(
        others
            .iter()
            .filter(|track| track.role != Role::Time && !track.label.name.is_empty())
            .map(|track| track.label.name.clone()),
    );
    contents
        .companions
        .extend(others.into_iter().filter_map(Track::into_companion));
    if !left_out.is_empty() {
        contents.warnings.push(format!(
            "left out, as of another length, rate or kind than the vibration: {}",
            some_of(&left_out)
        ));
    }
    Ok(contents)
}

/// Those of the `signals` that are no spectra or envelopes. Such a series is named so, or it stays
/// near zero and never goes below, while a frequency axis or a true waveform lies beside it.
fn waveforms(series: &[Series], signals: &[usize], facts: &[Facts]) -> Vec<usize> {
    let moments: Vec<Moments> = signals
        .iter()
        .map(|&index| Moments::of(&series[index].track.samples))
        .collect();
    let is_waveform = |(index, own): &(&usize, &Moments)| {
        let one = &series[**index];
        let one_sided = own.least >= 0.0
            && own.least < FLOOR_SHARE * own.mean
            && own.mean < MEAN_SHARE * own.most;
        let has_axis = series
            .iter()
            .any(|other| other.track.label.is_frequency() && other.track.len() == one.track.len());
        let has_rival = |test: fn(&Moments) -> bool| {
            (signals.iter().zip(&moments))
                .any(|(&other, moments)| series[other].path != one.path && test(moments))
        };
        let in_decibels = has_axis
            && !own.are_centred()
            && one.track.standing < Standing::Vibration
            && has_rival(Moments::are_centred);
        let named = one.track.label.is_spectrum()
            || lists_hertz(&one.track)
            || facts[**index].are_of_a_spectrum();
        !(named || in_decibels || one_sided && (has_axis || has_rival(|other| other.least < 0.0)))
    };
    signals
        .iter()
        .zip(&moments)
        .filter(is_waveform)
        .map(|(&index, _)| index)
        .collect()
}

/// `f` may as well be a signal, so only an axis that is spelt out counts.
fn lists_hertz(track: &Track) -> bool {
    track.label.is_frequency() && track.label.name.len() > 1
}

/// The time vector of a series: of its length, and nearest to it in the file's groups.
fn clock_of(series: &[Series], index: usize) -> Option<usize> {
    let own = &series[index];
    let nearness = |other: &Series| {
        other
            .path
            .iter()
            .zip(&own.path)
            .take_while(|(one, other)| one == other)
            .count()
    };
    (0..series.len())
        .filter(|&other| {
            series[other].track.role == Role::Time && series[other].track.len() == own.track.len()
        })
        .max_by_key(|&other| {
            (
                nearness(&series[other]),
                span(&series[other].track).is_some(),
                Reverse(other),
            )
        })
}

fn span(clock: &Track) -> Option<f64> {
    let times = clock.axis.as_ref().filter(|axis| axis.climbs())?.values()?;
    Some(times.last()? - times.first()?)
}
