//! A recording from a file's columns and what the file states, whatever its format.

mod choice;
mod long_table;
mod patch;
mod speed;
mod timing;

pub(super) use choice::Moments;
pub(super) use speed::take_speeds;

use super::time_axis::Gap;
use super::track::Track;
use crate::plant::companion::{Companion, Values};
use crate::plant::recording::{Channel, Recording};
use crate::vocabulary::error::{Flaw, quoted, some_of};
use crate::vocabulary::facts::Facts;
use crate::vocabulary::label::{Role, Standing};
use crate::vocabulary::round::roundest;

/// With more columns than this and fewer rows, a file runs the wrong way.
const MANY_COLUMNS: usize = 16;
/// A channel with a larger share of empty cells is sampled at another rate, or has failed.
const MOST_EMPTY: f64 = 0.45;
/// A warning gives the share of missing samples to about two digits.
const PERCENT_PRECISION: f64 = 0.03;

/// What a reader has found in a file.
#[derive(Default)]
pub(super) struct Contents {
    /// Columns of one length.
    pub(super) tracks: Vec<Track>,
    pub(super) facts: Facts,
    pub(super) warnings: Vec<String>,
    /// Series of other lengths.
    pub(super) companions: Vec<Companion>,
    /// Rows that were left empty. They count if there is no time to tell better.
    pub(super) empty_rows: Vec<Gap>,
    /// Whether the times are those at which a computer received the rows.
    pub(super) timed_on_arrival: bool,
}

impl Contents {
    pub(super) fn of(tracks: Vec<Track>, facts: Facts) -> Self {
        Self {
            tracks,
            facts,
            ..Self::default()
        }
    }

    pub(super) fn assemble(mut self) -> Result<Recording, Flaw> {
        if self.tracks.iter().any(Track::is_out_of_memory) {
            return Err(Flaw::out_of_memory());
        }
        let mut tracks = long_table::split(std::mem::take(&mut self.tracks))?;
        for track in tracks
            .iter_mut()
            .filter(|track| track.may_be_signal() && track.label.unit.is_none())
        {
            // The standing stays as it is: the file's unit does not make a column vibration.
            track.label.unit = self
                .facts
                .unit
                .clone()
                .filter(|_| track.standing > Standing::Doubtful);
        }
        let (signals, mut others) = choice::choose(tracks);
        self.refuse_other_data(&signals, &others)?;
        let gaps = self.take_time(&signals, &others)?;
        let rows = signals[0].len();
        let mut companions: Vec<Companion> = take_speeds(&mut others, &mut self.facts);
        let named = others.iter().filter(|track| choice::is_worth_naming(track));
        let left_out: Vec<&str> = named
            .map(|track| {
                if track.label.name.is_empty() {
                    "a counter"
                } else {
                    &track.label.name
                }
            })
            .collect();
        if !left_out.is_empty() {
            self.warnings
                .push(format!("left out, as no vibration: {}", some_of(&left_out)));
        }
        companions.extend(
            others
                .into_iter()
                .filter(|track| track.role != Role::Time)
                .filter_map(Track::into_companion),
        );
        for companion in &mut companions {
            if let Values::Samples(samples) = &mut companion.values {
                patch::spread(samples, &gaps)?;
            }
        }
        companions.append(&mut self.companions);
        if !gaps.is_empty() {
            self.warnings.push(missing(
                "the recording",
                Gap::total(&gaps),
                rows + Gap::total(&gaps),
                &format!("after sample {}", gaps[0].row),
            ));
        }
        let (channels, filled_share) = self.channels(signals, &gaps)?;
        let (rate_hz, rpm) = self.facts.settle(&mut self.warnings);
        for companion in &mut companions {
            companion.is_rpm &= rpm.is_some();
        }
        Ok(Recording {
            tachometer: None,
            filled_share,
            channels,
            rate_hz,
            rpm,
            warnings: self.warnings,
            companions,
            start: self.facts.start,
            layout: None,
        })
    }

    fn refuse_other_data(&self, signals: &[Track], others: &[Track]) -> Result<(), Flaw> {
        let abscissa = others
            .iter()
            .find(|track| matches!(track.role, Role::Time | Role::Unknown) && track.axis.is_some());
        let cause = if self.facts.are_of_a_spectrum()
            || abscissa.is_some_and(|track| track.label.is_frequency())
        {
            "the file holds a spectrum, since its rows step through frequency; export the time waveform".to_owned()
        } else if signals.iter().chain(others).all(|track| track.len() == 0) {
            "the file holds no samples; export it again".to_owned()
        } else if signals.is_empty() {
            let names: Vec<&str> = others
                .iter()
                .map(|track| track.label.name.as_str())
                .filter(|name| !name.is_empty())
                .collect();
            let held = if names.is_empty() {
                "times or counters".to_owned()
            } else {
                some_of(&names)
            };
            format!(
                "the file holds {held} but no vibration; export the waveform, with a unit such as (g) in its name"
            )
        } else if signals.len() > signals[0].len().max(MANY_COLUMNS) {
            "the file has more columns than rows; save one sample a row and one channel a column"
                .to_owned()
        } else {
            return Ok(());
        };
        Err(Flaw::new(cause))
    }

    /// The channels, and the largest share of one that is filled in.
    fn channels(
        &mut self,
        mut signals: Vec<Track>,
        gaps: &[Gap],
    ) -> Result<(Vec<Channel>, f64), Flaw> {
        let empty = |track: &Track| {
            track.gap.as_ref().map_or(0, |_| {
                track
                    .samples
                    .iter()
                    .filter(|sample| sample.is_nan())
                    .count()
            })
        };
        for track in signals.iter_mut().filter(|track| track.defect.is_none()) {
            if empty(track) as f64 > MOST_EMPTY * track.len() as f64 {
                track.defect = track.gap.take();
            }
        }
        if signals.iter().all(|track| track.defect.is_some())
            && let Some((position, what)) = &signals[0].defect
        {
            return Err(Flaw::in_place(
                signals[0].place,
                *position,
                format!(
                    "{what} where a sample should be, and no channel is whole; export the recording again or cut that part off"
                ),
            ));
        }
        let (mut channels, mut filled_share) = (Vec::new(), 0.0);
        for (mut track, number) in signals.into_iter().zip(1..) {
            if let Some(unit) =
                (track.label.unit.as_ref()).filter(|_| track.label.is_slower_motion())
            {
                self.warnings.push(format!("channel {number} is in {unit}, not an acceleration, so early bearing faults show less clearly"));
            }
            let name = match track.label.name.as_str() {
                "" => format!("channel {number}"),
                name => name.to_owned(),
            };
            let defect = (track.defect.as_ref()).map(|(position, what)| {
                format!("{} {position}: {} has {what}", track.place, quoted(&name))
            });
            if let Some(defect) = &defect {
                self.warnings
                    .push(format!("{defect}; that channel is not used"));
                track.samples = Vec::new();
            } else if track.gap.is_some() || !gaps.is_empty() {
                if let Some((position, _)) = &track.gap {
                    self.warnings.push(missing(
                        &quoted(&name),
                        empty(&track),
                        track.len(),
                        &format!("at {} {position}", track.place),
                    ));
                }
                let lost = empty(&track) + Gap::total(gaps);
                patch::spread(&mut track.samples, gaps)?;
                filled_share = f64::max(filled_share, lost as f64 / track.samples.len() as f64);
                patch::fill(&mut track.samples);
            }
            track.samples.shrink_to_fit();
            channels.push(Channel {
                unit: track.label.vibration_unit(),
                defect,
                ..Channel::new(name, track.samples)
            });
        }
        Ok((channels, filled_share))
    }
}

fn missing(whose: &str, lost: usize, of: usize, first: &str) -> String {
    let percent = roundest(100.0 * lost as f64 / of as f64, PERCENT_PRECISION);
    format!(
        "{whose} lacks {lost} of {of} samples ({percent} %), the first {first}; their places are filled with noise like the rest of the signal"
    )
}
