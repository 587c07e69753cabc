//! What a column of times or a counter tells: the sample rate, the start, and what is missing.

mod gaps;
mod line;
mod scale;

pub(super) use gaps::Gap;
use gaps::Steps;
use line::Line;
use scale::Scale;

use crate::vocabulary::error::Flaw;
use crate::vocabulary::facts::Weight;
use crate::vocabulary::round::roundest;
use crate::vocabulary::stamp::{Stamp, unix_unit_s};

/// The rate is fitted to this many rows; later ones are only checked for jumps.
const FITTED_ROWS: usize = 1 << 20;
/// If the longest step is less than this many times the shortest, no sample has been lost.
const EVEN: f64 = 1.4;
/// Rows this many in a stretch are a recording of their own, and fewer are a packet or a buffer.
pub(super) const RECORDING_ROWS: usize = 512;
/// A rate that is less certain than this gives way to one that the file states.
const PRECISE: f64 = 2e-3;
/// A step's uncertainty is this many standard errors, so that the true rate lies within it.
const STANDARD_ERRORS: f64 = 4.0;
/// The least and the most by which an uncertain rate may be rounded. More would shift its lines.
const RATE_PRECISION: [f64; 2] = [1e-7, 1e-3];
/// A warning gives a step to about four digits.
const SHOWN_PRECISION: f64 = 1e-4;
/// A step past the end of a register is at most this share of it. A longer one is a fall.
const WRAP_SHARE: f64 = 1.0 / 16.0;
/// In a small register, such a step may still be this long.
const WRAP_STEP: f64 = 64.0;
/// A clock or a counter rises at least this many times for each fall, and vibration about once.
const RISES_A_FALL: usize = 50;
/// Vibration may begin with fewer rises than this.
const LEAST_RISES: usize = 7;
/// Fewer long pauses than this lie between recordings, and not between the bursts of a buffer.
const LEAST_BURST_GAPS: usize = 4;
/// A time that stands on fewer rows than this is no snapshot's.
const LEAST_REPEATS: usize = 32;
/// A clock of seconds ticks within this, so a longer step may be that between snapshots.
const SECOND_TICK_S: f64 = 1.5;
/// The same for a clock of minutes.
const MINUTE_TICK_S: f64 = 61.0;

/// A running account of a column that may be time.
#[derive(Default)]
pub(super) struct TimeAxis {
    /// The first rows, with NaN for a gap.
    head: Vec<f64>,
    rows: usize,
    last: Option<f64>,
    rises: usize,
    repeats: usize,
    falls: usize,
    first_fall: Option<Fall>,
    smallest_rise: Option<f64>,
    /// The step and its position.
    largest_rise: (f64, usize),
    /// The sizes of register at which the column may wrap round, and what wraps have taken away.
    moduli: &'static [f64],
    wrapped: f64,
    /// Past the head: the step that counts as long, and each such step with its row.
    late: Option<(f64, Vec<(usize, f64)>)>,
}

#[derive(Clone, Copy)]
struct Fall {
    row: usize,
    position: usize,
    to: f64,
}

/// What a time column tells.
#[derive(Default)]
pub(super) struct Sampling {
    pub(super) rate_hz: Option<(f64, Weight)>,
    pub(super) start: Option<Stamp>,
    pub(super) gaps: Vec<Gap>,
    pub(super) warning: Option<String>,
}

/// The step from one sample to the next, in the column's unit.
struct Spacing {
    step: f64,
    /// Relative to the step.
    uncertainty: f64,
    gaps: Vec<Gap>,
    /// Whether the gaps are whole numbers of steps, as they are if a sample clock ran on through them.
    on_grid: bool,
}

impl TimeAxis {
    /// For a column that is named as a time, which a logger may keep in 16, 24 or 32 bits.
    pub(super) fn clock() -> Self {
        Self {
            moduli: &[65_536.0, 16_777_216.0, 4_294_967_296.0],
            ..Self::default()
        }
    }

    /// For a column that is named as a counter, which may also be kept in one byte.
    pub(super) fn counter() -> Self {
        Self {
            moduli: &[256.0, 65_536.0, 4_294_967_296.0],
            ..Self::default()
        }
    }

    #[inline]
    pub(super) fn push(&mut self, value: f64, position: usize) {
        // Nearly every step is a rise that sets no record.
        let step = value + self.wrapped - self.last.unwrap_or(f64::NAN);
        if self.rows < FITTED_ROWS
            && step <= self.largest_rise.0
            && self.smallest_rise.is_some_and(|least| step >= least)
        {
            self.last = Some(value + self.wrapped);
            self.head.push(value + self.wrapped);
            (self.rows, self.rises) = (self.rows + 1, self.rises + 1);
        } else {
            self.push_unusual(value, position);
        }
    }

    fn push_unusual(&mut self, value: f64, position: usize) {
        let mut value = value + self.wrapped;
        if let Some(last) = self.last.filter(|&last| value < last) {
            let modulus = self.wrap(last, value).unwrap_or(0.0);
            (self.wrapped, value) = (self.wrapped + modulus, value + modulus);
        }
        if self.rows < FITTED_ROWS {
            self.head.push(value);
        }
        self.rows += 1;
        let last = std::mem::replace(&mut self.last, value.is_finite().then_some(value));
        let Some(step) = self.last.zip(last).map(|(value, last)| value - last) else {
            return;
        };
        if step > 0.0 {
            if self.rows > FITTED_ROWS {
                self.push_late(step);
            }
            self.rises += 1;
            self.smallest_rise = Some(self.smallest_rise.map_or(step, |least| least.min(step)));
            if step > self.largest_rise.0 {
                self.largest_rise = (step, position);
            }
        } else if step < 0.0 {
            self.falls += 1;
            self.first_fall.get_or_insert(Fall {
                row: self.rows - 1,
                position,
                to: value,
            });
        } else {
            self.repeats += 1;
        }
    }

    /// The size of the register, if a fall from `last` to `value` is a step past its end.
    fn wrap(&self, last: f64, value: f64) -> Option<f64> {
        // A sample's number within its packet also falls, but always to the start, and never skips.
        let may_skip = value - self.wrapped > 1.0 || self.largest_rise.0 > 1.0;
        let longest = |modulus: f64| {
            if may_skip {
                (WRAP_SHARE * modulus).max(WRAP_STEP)
            } else {
                1.0
            }
        };
        (self.moduli.iter().copied())
            .find(|&modulus| (0.0..=longest(modulus)).contains(&(value + modulus - last)))
    }

    fn push_late(&mut self, step: f64) {
        let (long, steps) = self.late.get_or_insert_with(|| {
            let steps = Steps::of(&self.head, self.repeats > 0);
            (
                steps.map_or(f64::INFINITY, |steps| steps.longest_usual() * EVEN),
                Vec::new(),
            )
        });
        if step > *long && steps.len() < FITTED_ROWS {
            steps.push((self.rows - 1, step));
        }
    }

    /// The values, unless there are too many to have been kept.
    pub(super) fn values(&self) -> Option<&[f64]> {
        (self.rows <= FITTED_ROWS).then_some(&self.head)
    }

    /// Whether the column falls too often for a clock or a counter, which may wrap now and then.
    pub(super) fn oscillates(&self) -> bool {
        self.falls * RISES_A_FALL > self.rises
    }

    /// Whether the column has risen as no vibration does.
    pub(super) fn climbs(&self) -> bool {
        !self.oscillates() && self.rises >= LEAST_RISES
    }

    /// Whether the column goes up by one in each row.
    pub(super) fn counts_rows(&self) -> bool {
        self.smallest_rise == Some(1.0) && self.repeats == 0 && !self.oscillates()
    }

    /// The position at which the column starts over, as it does for another recording.
    pub(super) fn restart(&self) -> Option<usize> {
        let fall = self.first_fall.filter(|_| !self.oscillates())?;
        let from_the_top = fall.to <= self.first()? + self.smallest_rise?;
        let is_counter = self.smallest_rise >= Some(1.0);
        (from_the_top && (!is_counter || fall.row >= RECORDING_ROWS)).then_some(fall.position)
    }

    fn first(&self) -> Option<f64> {
        self.head.iter().copied().find(|time| time.is_finite())
    }

    /// The samples that a counter shows to be lost.
    pub(super) fn skipped(&self) -> Vec<Gap> {
        let steps = Steps::of(&self.head, self.repeats > 0).filter(|_| {
            self.falls == 0 && self.smallest_rise == Some(1.0) && self.largest_rise.0 > 1.0
        });
        let gaps = steps.and_then(|steps| steps.counted().spacing(None));
        let gaps = gaps.map(|spacing| spacing.gaps);
        gaps.filter(|gaps| Gap::total(gaps) <= self.rows)
            .unwrap_or_default()
    }

    /// `unit_s` is the column's unit if it states one, `stated_hz` are the rates that the file
    /// states, and `place` is the word for a position.
    pub(super) fn sampling(
        &self,
        unit_s: Option<f64>,
        stated_hz: &[f64],
        place: &str,
    ) -> Result<Sampling, Flaw> {
        let first = self.first().unwrap_or(f64::NAN);
        let mut sampling = Sampling {
            start: Stamp::from_unix_count(first, unit_s),
            ..Sampling::default()
        };
        if let Some(Fall { position, .. }) = self.first_fall {
            sampling.warning = Some(format!(
                "time runs backwards at {place} {position}, so it gives no sample rate"
            ));
            return Ok(sampling);
        }
        let several = || Flaw::several_recordings(place, self.largest_rise.1, "time jumps ahead");
        let known_unit_s = unit_s.or(unix_unit_s(first, None));
        if known_unit_s.is_some_and(|unit_s| self.stamps_snapshots(unit_s)) {
            return Err(several());
        }
        let line = Line::fit(&self.head, self.repeats > 0);
        let mut spacing = self.spacing_between_gaps(line.as_ref());
        let whole = |spacing: &Spacing| Gap::total(&spacing.gaps) <= self.rows;
        if let Some(gappy) = spacing.take_if(|spacing| !whole(spacing)) {
            if self.rows / (gappy.gaps.len() + 1) >= RECORDING_ROWS
                || gappy.gaps.len() < LEAST_BURST_GAPS
            {
                return Err(several());
            }
            if gappy.on_grid {
                return Err(Flaw::new(
                    "the times show that more than half of the samples are lost; record again, with a larger buffer or a lower rate",
                ));
            }
            sampling.warning = Some("the times come in bursts, which are taken for those of a buffer being read; if samples were lost between them instead, the result is not to be trusted".to_owned());
        }
        let Some(spacing) = spacing.or(line.and_then(Line::spacing)) else {
            sampling.warning =
                Some("the times are too coarse or too uneven to give a sample rate".to_owned());
            return Ok(sampling);
        };
        let Some(scale) = Scale::find(first, spacing.step, unit_s, stated_hz) else {
            if !self.counts_rows() {
                sampling.warning = Some(format!(
                    "the time column steps by {} and states no unit, so it gives no sample rate; head it `time (s)`, `time (ms)` or `time (us)`",
                    roundest(spacing.step, SHOWN_PRECISION)
                ));
            }
            return Ok(Sampling {
                gaps: spacing.gaps,
                start: None,
                ..sampling
            });
        };
        let rate_hz = 1.0 / (spacing.step * scale.unit_s);
        let precise = spacing.uncertainty <= PRECISE && sampling.warning.is_none();
        Ok(Sampling {
            rate_hz: Some((
                roundest(
                    rate_hz,
                    spacing
                        .uncertainty
                        .clamp(RATE_PRECISION[0], RATE_PRECISION[1]),
                ),
                if precise { scale.weight } else { Weight::Weak },
            )),
            start: scale.start,
            gaps: spacing.gaps,
            warning: sampling.warning.or(scale.warning),
        })
    }

    /// Whether the rows share a few times that are further apart than the ticks of a clock, which
    /// counts seconds or, as spreadsheets save it, minutes.
    fn stamps_snapshots(&self, unit_s: f64) -> bool {
        let tick_s = self.smallest_rise.unwrap_or(0.0) * unit_s;
        let runs = || {
            self.head
                .chunk_by(|one, next| one == next)
                .map(<[f64]>::len)
        };
        self.repeats > LEAST_REPEATS * self.rises
            && tick_s > SECOND_TICK_S
            && (tick_s > MINUTE_TICK_S || runs().min() == runs().max())
    }

    fn spacing_between_gaps(&self, line: Option<&Line>) -> Option<Spacing> {
        if self.largest_rise.0 < EVEN * self.smallest_rise? {
            return None;
        }
        let steps = Steps::of(&self.head, self.repeats > 0)?;
        let mut spacing = steps.spacing(line).or_else(|| line.copied()?.spacing())?;
        let late = self.late.iter().flat_map(|(_, steps)| steps);
        spacing.gaps.extend(late.map(|&(row, step)| Gap {
            row,
            lost: ((step - steps.tick) / spacing.step).round() as usize,
        }));
        spacing.gaps.retain(|gap| gap.lost > 0);
        (!spacing.gaps.is_empty()).then_some(spacing)
    }
}

#[cfg(test)]
mod tests;
