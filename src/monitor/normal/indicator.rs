//! One quantity against its normal, in two tiers: what is unusual, and what has lasted.

use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use super::{Band, Margins, Normal, Trust};
use crate::monitor::clock::Pace;
use crate::monitor::context::Context;
use crate::monitor::smoothing::latest_median;
use crate::recent::Recent;

/// What is judged is the median of this many readings, which a knock does not move; on a route, of fewer.
const SMOOTHING: (usize, usize) = (5, 3);
/// Any sign takes at least this many medians; on a route, one fewer for an alarm and one for attention.
const FEWEST: f64 = 3.0;
/// Attention outlasts its cause by up to this many readings, or else this much running.
const LINGERING: (f64, f64) = (24.0, 6.0 * 3600.0);
/// An alarm ends after this many holds back in the band, and no fewer readings than this.
const RELEASE: (f64, f64) = (2.0, 20.0);
/// Each such step beyond the alarm's limit counts for the time once more.
const GROSS: f64 = 0.35;
/// While learning, a rise must last this many times as long: it may be one day of the week.
const PATIENCE: f64 = 3.0;
/// Doubt widens the margins of one reading, of attention and of an alarm by at most so much, so
/// that a gross change shows from the first day.
const MOST_DOUBT: [f64; 3] = [0.3, 0.5, 1.0];
/// A level this far under the bottom has fallen.
const FALL: f64 = 0.5;

/// Evidence that switches a sign on at 1, and off at 0.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(in crate::monitor) struct Hold {
    evidence: f64,
    pub(in crate::monitor) is_on: bool,
}

impl Hold {
    const ON: Self = Self {
        evidence: 1.0,
        is_on: true,
    };

    fn add(&mut self, step: f64) {
        // Sums of thirds fall short of 1 by their rounding.
        const ROUNDING: f64 = 1e-9;
        self.evidence = (self.evidence + step).clamp(0.0, 1.0);
        self.is_on = self.evidence > if self.is_on { ROUNDING } else { 1.0 - ROUNDING };
    }

    fn push(&mut self, is_met: bool, context: &Context) {
        let up = if context.pace == Pace::Slow {
            1.0
        } else {
            FEWEST.recip()
        };
        let lingering = LINGERING.0.recip().max(context.interval_s / LINGERING.1);
        let down = if self.is_on { lingering } else { up / 2.0 };
        self.add(if is_met { up } else { -down.min(up) });
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::monitor) struct Indicator {
    pub(in crate::monitor) normal: Normal,
    recent: Recent<{ SMOOTHING.0 }>,
    /// The median of the latest readings.
    pub(in crate::monitor) value: f64,
    /// A recent reading that was twice any before it, and for how many more that has attention.
    pub(in crate::monitor) sudden: Option<(f64, usize)>,
    /// It is above, or under, all that was seen until lately. This passes by itself.
    pub(in crate::monitor) unusual: Hold,
    pub(in crate::monitor) fallen: Hold,
    /// It is as far above normal, for however long.
    pub(in crate::monitor) raised: Hold,
    /// It has been beyond `limit` for long.
    pub(in crate::monitor) lasting: Hold,
    pub(in crate::monitor) limit: Option<f64>,
}

impl Indicator {
    /// One that goes on from these latest readings.
    pub(in crate::monitor) fn resume(normal: Normal, latest: &[f64], has_lasted: bool) -> Self {
        let hold = if has_lasted {
            Hold::ON
        } else {
            Hold::default()
        };
        let recent = Recent::from_iter(latest.iter().copied());
        Self {
            normal,
            value: recent.median(),
            recent,
            raised: hold,
            lasting: hold,
            ..Self::default()
        }
    }

    pub(in crate::monitor) fn readings(&self) -> usize {
        self.normal.readings
    }

    pub(in crate::monitor) fn smoothing(pace: Pace) -> usize {
        if pace == Pace::Slow {
            SMOOTHING.1
        } else {
            SMOOTHING.0
        }
    }

    /// Judges a reading, then learns from it.
    pub(in crate::monitor) fn push(
        &mut self,
        reading: f64,
        context: &Context,
        trust: Trust,
        by: &Margins,
    ) {
        self.recent.push(reading);
        let length = Self::smoothing(context.pace);
        self.value = latest_median(&self.recent, length);
        let is_first = self.readings() < length;
        if let Some(band) = self.normal.band().copied() {
            self.judge(reading, &band, context, by);
        }
        if is_first {
            // Their median stands for all the first readings, so that an odd one leaves no trace.
            self.normal = Normal::of(&vec![self.value; self.readings()], self.normal.running_s);
        }
        let (trust, reading) = match is_first {
            true => (Trust::Vouched, self.value),
            false if context.is_vouched => (Trust::Vouched, reading),
            false => (trust, reading),
        };
        (self.normal).push((self.value, reading), context.interval_s, trust, by);
    }

    fn judge(&mut self, reading: f64, band: &Band, context: &Context, by: &Margins) {
        let doubt = self.normal.doubt(by);
        let counts = !context.is_vouched && !context.is_hushed;
        let is_sudden =
            counts && reading > self.normal.peak() + LN_2 + (doubt / 2.0).min(MOST_DOUBT[0]);
        // It stands until the medians could have taken over.
        let stands_for = if context.pace == Pace::Slow {
            0
        } else {
            SMOOTHING.0
        };
        let standing =
            (self.sudden).and_then(|(reading, left)| Some((reading, left.checked_sub(1)?)));
        self.sudden = is_sudden.then_some((reading, stands_for)).or(standing);

        let slack = (doubt / 2.0).min(MOST_DOUBT[1]);
        let (value, margin) = (self.value, by.unusual + slack);
        let is_raised = counts && value > band.top + margin;
        self.raised.push(is_raised, context);
        (self.unusual).push(counts && value > band.seen.1 + margin, context);
        (self.fallen).push(counts && value < band.seen.0 - FALL - slack, context);

        let spread = by.spread * (band.top - band.centre());
        let limit = band.top + by.lasting + spread + doubt.min(MOST_DOUBT[2]);
        self.limit = Some(limit);
        let most = if context.pace == Pace::Slow {
            FEWEST - 1.0
        } else {
            FEWEST
        }
        .recip();
        let share = (context.interval_s / by.hold_s).min(most);
        let sure = if doubt > 0.0 { PATIENCE.recip() } else { 1.0 };
        let step = context.interval_s / by.hold_s * sure * (1.0 + sure * (value - limit) / GROSS);
        let release = (share / RELEASE.0).min(if context.pace == Pace::Slow {
            most
        } else {
            RELEASE.1.recip()
        });
        self.lasting.add(match self.lasting.is_on {
            _ if counts && value > limit => step.min(most),
            // Between the band and the limit, nothing says that the damage has gone.
            true if counts && value > (band.top + limit) / 2.0 => 0.0,
            true => -release,
            false => -share / RELEASE.0,
        });
    }

    /// Whether it is on its way to having lasted.
    pub(in crate::monitor) fn is_pending(&self) -> bool {
        self.raised.is_on && self.lasting.evidence > 0.0
    }

    /// What was only unusual passes while the machine stands.
    pub(in crate::monitor) fn rest(&mut self) {
        (self.sudden, self.unusual, self.fallen) = Default::default();
    }
}
