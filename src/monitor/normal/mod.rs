//! What is normal for one quantity of one point, learned as its readings come.
//!
//! Normal is a distribution, so it holds every level at which the machine runs. A level joins it
//! only once later readings show the machine back at its base. Loads, seasons and grease come
//! back. Wear does not, and so cannot take normal along.

mod histogram;
mod indicator;
mod states;

use serde::{Deserialize, Serialize};

use histogram::Histogram;
pub(super) use indicator::Indicator;
pub(super) use states::States;

pub(super) const DAY_S: f64 = 86_400.0;
/// Machines repeat themselves by the week, and one week of running may be an odd one.
const LEARNING_S: f64 = 10.0 * DAY_S;
/// The doubt that one reading leaves. It falls with the root of their number.
const FIRST_DOUBT: f64 = 0.6;
/// While the doubt is d, the base may yet turn out higher by d + this × d².
const EARLY_SLACK: f64 = 4.0;
/// This share of normal lies above its top, and as much under its bottom.
const TAIL: f64 = 0.01;
/// The quantiles that stand for the machine's operating states.
const STATES: [f64; 5] = [0.1, 0.3, 0.5, 0.7, 0.9];
/// Readings are weighed in blocks: this share of those so far, within a number and a running time.
const BLOCK: (f64, usize, f64) = (0.15, 3, 2.0 * DAY_S);
/// The machine is back at its base if this share of a block is.
const BACK: f64 = 0.25;
/// Of a rise of the median, at most this much counts as wear. More can only be a new mix of states.
const MOST_CREEP: f64 = 0.25;
/// Normal forgets by a factor of e in this much running.
const MEMORY_S: f64 = 120.0 * DAY_S;

/// How far a quantity may stray. For a level, all are in its logarithm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Margins {
    /// A rise over the top of normal is unusual from the first, and if it lasts an alarm from the second.
    pub(crate) unusual: f64,
    pub(crate) lasting: f64,
    /// The alarm's margin grows by this share of the distance from the median to the top.
    pub(crate) spread: f64,
    /// A rise has lasted after this much running.
    pub(crate) hold_s: f64,
    /// Up to this far above its base, the machine counts as back.
    pub(crate) drift: f64,
    /// The doubt after a day of running, were there no end to learning.
    pub(crate) doubt: f64,
    /// Learning takes at least this many readings.
    pub(crate) readings: usize,
}

impl Margins {
    /// Chosen on 18 records of machines in service; see docs/accuracy.md.
    pub(crate) const IN_SERVICE: Self = Self {
        unusual: 0.22,
        lasting: 0.45,
        spread: 0.3,
        hold_s: 0.5 * DAY_S,
        drift: 0.2,
        doubt: 0.5,
        readings: 20,
    };
    /// A test rig runs at one level until it wears, and may then fail within minutes.
    pub(super) const TEST_RIG: Self = Self {
        lasting: 0.22,
        spread: 0.0,
        hold_s: 0.0,
        drift: 0.1,
        doubt: 0.0,
        readings: 100,
        ..Self::IN_SERVICE
    };
}

impl Default for Margins {
    fn default() -> Self {
        Self::IN_SERVICE
    }
}

/// What is known of a reading from elsewhere.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    /// It is normal: the user says so, or there is nothing yet to compare it with.
    Vouched,
    Open,
    /// An alarm stands on this quantity alone.
    Alarmed,
    /// Other signs show damage.
    Damaged,
}

/// Normal in a few numbers.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Band {
    pub(super) bottom: f64,
    pub(super) states: [f64; STATES.len()],
    pub(super) top: f64,
    /// The bottom and the top with what still waits to be accepted, and so is no longer news.
    pub(super) seen: (f64, f64),
}

impl Band {
    pub(super) fn centre(&self) -> f64 {
        self.states[STATES.len() / 2]
    }

    /// The level of the machine at work, which a few bursts do not move.
    pub(super) fn busy(&self) -> f64 {
        self.states[STATES.len() - 1]
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Normal {
    accepted: Histogram,
    /// The blocks since the machine was last back, and the unfinished one with its size.
    waiting: Histogram,
    block: Histogram,
    block_size: (usize, f64),
    /// Whether what waits has raised an alarm, and whether an event explains it.
    has_alarmed: bool,
    is_explained: bool,
    readings: usize,
    running_s: f64,
    /// The lowest that the median has been, given the doubt at the time.
    base: Option<f64>,
    band: Option<Band>,
}

impl Normal {
    /// That of a machine that has run for so long, with these values.
    pub(super) fn of(values: &[f64], running_s: f64) -> Self {
        let mut normal = Self {
            readings: values.len(),
            running_s,
            ..Self::default()
        };
        for &value in values {
            normal.accepted.add(value, 1.0);
            normal.accepted.reach(value);
        }
        if !values.is_empty() {
            normal.describe(f64::INFINITY);
        }
        normal
    }

    pub(super) fn band(&self) -> Option<&Band> {
        self.band.as_ref()
    }

    /// `value` is smoothed, and `reading` is not.
    fn push(&mut self, (value, reading): (f64, f64), interval_s: f64, trust: Trust, by: &Margins) {
        (self.readings, self.running_s) = (self.readings + 1, self.running_s + interval_s);
        self.block.add(value, 1.0);
        self.block.reach(reading);
        self.block_size = (self.block_size.0 + 1, self.block_size.1 + interval_s);
        self.has_alarmed |= matches!(trust, Trust::Alarmed | Trust::Damaged);
        let ((count, span_s), (share, fewest, longest_s)) = (self.block_size, BLOCK);
        let is_full = count as f64 >= share * self.readings as f64 || span_s >= longest_s;
        if trust == Trust::Vouched {
            self.waiting.absorb(&mut self.block);
            self.accepted.absorb(&mut self.waiting);
            (self.base, self.block_size) = (None, (0, 0.0));
            self.describe(self.doubt(by));
        } else if count >= fewest && is_full {
            self.weigh_block(trust, by);
        }
    }

    fn weigh_block(&mut self, trust: Trust, by: &Margins) {
        let (doubt, (_, span_s)) = (self.doubt(by), std::mem::take(&mut self.block_size));
        let is_back = (self.base).is_none_or(|base| self.block.quantile(BACK) <= base + by.drift);
        // While learning, a rise that comes back is a state, whatever was said of it.
        let is_open = trust == Trust::Open || (trust == Trust::Alarmed && doubt > 0.0);
        if is_back && is_open {
            // An alarm that has passed must be one again when it returns.
            if self.has_alarmed && doubt == 0.0 && !self.is_explained {
                (self.waiting, self.block) = Default::default();
            }
            self.accepted.fade((-span_s.min(BLOCK.2) / MEMORY_S).exp());
            self.accepted.absorb(&mut self.waiting);
            (self.has_alarmed, self.is_explained) = (false, false);
        }
        self.describe(doubt);
        self.waiting.absorb(&mut self.block);
    }

    fn describe(&mut self, doubt: f64) {
        let (accepted, waiting) = (&self.accepted, &self.waiting);
        let [bottom, top] = [TAIL, 1.0 - TAIL].map(|share| accepted.quantile(share));
        let band = Band {
            bottom,
            states: STATES.map(|share| accepted.quantile(share)),
            top,
            seen: (
                bottom.min(waiting.quantile(TAIL)),
                top.max(waiting.quantile(1.0 - TAIL)),
            ),
        };
        let base = band.centre() + doubt * (1.0 + EARLY_SLACK * doubt);
        self.base = Some(self.base.map_or(base, |before| before.min(base)));
        self.band = Some(band);
    }

    /// The highest single reading, accepted or not.
    fn peak(&self) -> f64 {
        let peaks = [&self.accepted, &self.waiting, &self.block].map(|one| one.peak);
        peaks.into_iter().flatten().fold(f64::NAN, f64::max)
    }

    /// How far the median has crept above its base.
    pub(super) fn creep(&self) -> f64 {
        let both = self.band.as_ref().zip(self.base);
        both.map_or(0.0, |(band, base)| {
            (band.centre() - base).clamp(0.0, MOST_CREEP)
        })
    }

    /// The rise so far had a harmless cause, if the machine comes back from it.
    pub(super) fn explain(&mut self) {
        self.is_explained = true;
    }

    pub(super) fn is_explained(&self) -> bool {
        self.is_explained
    }

    /// How much higher than so far a sound machine may yet turn out to run. 0 once it is learned.
    fn doubt(&self, by: &Margins) -> f64 {
        let left = |seen: f64, needed: f64| seen.sqrt().recip() - needed.sqrt().recip();
        let by_time = by.doubt * left(self.running_s.max(1.0) / DAY_S, LEARNING_S / DAY_S);
        let by_count = FIRST_DOUBT * left(self.readings.max(1) as f64, by.readings as f64);
        by_time.max(by_count).max(0.0)
    }

    /// The running time until it is learned, if readings keep their interval.
    pub(super) fn learning_s(&self, interval_s: f64, by: &Margins) -> Option<f64> {
        let by_time = (LEARNING_S - self.running_s) * f64::from(u8::from(by.doubt > 0.0));
        let by_count = by.readings.saturating_sub(self.readings) as f64 * interval_s;
        (self.doubt(by) > 0.0).then_some(by_time.max(by_count))
    }
}
