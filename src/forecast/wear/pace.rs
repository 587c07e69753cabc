//! The damage's own clock, and the life that it promises.
//!
//! The clock starts at the onset and runs with time, but every rise of the level winds it back. It
//! therefore reads about how long the latest rise took: long on a plateau, short after a step. The
//! life left is a multiple of that reading, and the smaller the higher the level stands.

use serde::{Deserialize, Serialize};

/// The level sinks toward a healing severity over this share of the time since the onset. A rise
/// counts at once. So a dip or a noisy reading buys no life, and a burst that passes is forgotten.
const HEALING_SHARE: f64 = 0.3;
/// Added to the level: real lives do not grow without bound as it nears zero.
const LEVEL_FLOOR: f64 = 0.2;
/// While the level sinks, at least this share of the present gap to a threshold counts as open.
const LEAST_GAP_SHARE: f64 = 0.25;
/// Where no alarm is known, one is taken to stand from the first severity until it is under the
/// second. The first is the rise that the detector asks of a level.
const ALARM_SEVERITIES: (f64, f64) = (0.25, 0.1);
/// A probability is found to this many binary places, far more than are ever shown.
const PROBABILITY_BITS: i32 = 40;

/// The constants of the forecast. `study lives` fits all but the tails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Law {
    /// A rise of the severity by this much winds the clock back by a factor of e.
    pub(crate) step: f64,
    /// A new alarm has no pace yet, so the clock has a head start: somewhat less than this share
    /// of the age, and than this many snapshots. It is the only tie to the age.
    pub(crate) head_ages: f64,
    pub(crate) head_snapshots: f64,
    /// The median life is this many clock readings, over the level.
    pub(crate) lives: f64,
    /// The exponent of the tail of the life; see [`PacedLife`].
    pub(crate) tail: f64,
    /// The same two for the time to a threshold, which grows as a power of the logarithmic gap to it.
    pub(crate) lives_per_gap: f64,
    pub(crate) gap_tail: f64,
    pub(crate) gap_power: f64,
}

impl Law {
    /// Fitted to 23 real lives of four rigs. The loss is flat in `head_snapshots`, which is twice
    /// its fitted value so that a young alarm's life grows less. The tails are as long as the rig
    /// with the longest plateaus needs.
    pub(crate) const FITTED: Self = Self {
        step: 0.32,
        head_ages: 0.19,
        head_snapshots: 20.0,
        lives: 2.0,
        tail: 2.2,
        lives_per_gap: 2.3,
        gap_tail: 3.0,
        gap_power: 0.7,
    };
}

/// The life under a constant hazard of unknown size, which is Lomax's law: survival is
/// (1 + life / scale)^−tail. A sudden end is always possible, and so is a long plateau.
///
/// The median has two parts. That from the head start is a guess, which a bearing that fails
/// within a few snapshots belies. So the quantile at a share p counts it √(2p) times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PacedLife {
    seen: f64,
    guessed: f64,
    tail: f64,
    /// The probability that this damage ends in no failure at all.
    pub(super) passing: f64,
    /// The powers to which a fleet raises the ratios of the lower and the upper quantiles to the median.
    spreads: (f64, f64),
}

impl PacedLife {
    /// No life at all.
    pub(crate) const OVER: Self = Self {
        seen: 0.0,
        guessed: 0.0,
        tail: 1.0,
        passing: 0.0,
        spreads: (1.0, 1.0),
    };

    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            seen: self.seen * factor,
            guessed: self.guessed * factor,
            ..self
        }
    }

    pub(super) fn spread(self, lower: f64, upper: f64) -> Self {
        Self {
            spreads: (lower, upper),
            ..self
        }
    }

    /// A life that is over cannot be saved.
    pub(crate) fn or_passing(self, passing: f64) -> Self {
        let passing = if self.median() > 0.0 { passing } else { 0.0 };
        Self { passing, ..self }
    }

    /// That of the lives that end.
    pub(super) fn median(self) -> f64 {
        self.seen + self.guessed
    }

    /// Infinite beyond the share that fails.
    pub(crate) fn quantile(self, share: f64) -> f64 {
        let share = share / (1.0 - self.passing);
        if self.passing > 0.0 && share > 1.0 - 1e-9 {
            return f64::INFINITY;
        }
        let lomax = |share: f64| (-(-share).ln_1p() / self.tail).exp_m1();
        let life = (self.seen + self.guessed * (2.0 * share).sqrt()) * lomax(share) / lomax(0.5);
        match if share < 0.5 {
            self.spreads.0
        } else {
            self.spreads.1
        } {
            power if power != 1.0 && life > 0.0 => {
                self.median() * (life / self.median()).powf(power)
            }
            _ => life,
        }
    }

    pub(crate) fn probability_within(self, time: f64) -> f64 {
        if self.seen + self.guessed == 0.0 {
            return 1.0;
        }
        let halve = |share: f64, bit: i32| {
            let tried = share + 0.5f64.powi(bit);
            if self.quantile(tried) <= time {
                tried
            } else {
                share
            }
        };
        (1..=PROBABILITY_BITS).fold(0.0, halve)
    }
}

/// The state of the clock while an alarm stands. Times are ages, in any one unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pace {
    onset: f64,
    now: f64,
    clock: f64,
    level: f64,
    /// The time of the snapshot before the alarm, and the number of snapshots since.
    before: f64,
    snapshots: f64,
}

impl Pace {
    /// At the first snapshot of an alarm. The damage began in the interval before its `onset`.
    pub(crate) fn new(onset: f64, before: f64, now: f64, severity: f64) -> Self {
        let onset = onset - (now - before);
        Self {
            onset,
            now,
            clock: now - onset,
            level: severity,
            before,
            snapshots: 1.0,
        }
    }

    pub(crate) fn push(&mut self, law: &Law, now: f64, severity: f64) {
        let dt = now - self.now;
        (self.now, self.snapshots) = (now, self.snapshots + 1.0);
        if severity > self.level {
            self.clock *= ((self.level - severity) / law.step).exp();
            self.level = severity;
        } else {
            let healing = HEALING_SHARE * self.elapsed(law);
            self.level += (severity - self.level) * (dt / healing).min(1.0);
        }
        self.clock += dt;
    }

    /// The clock after each point of a record of severities that names no alarm.
    pub(crate) fn along(
        law: &Law,
        record: impl Iterator<Item = (f64, f64)>,
    ) -> impl Iterator<Item = Option<Self>> {
        let (mut pace, mut last) = (None::<Self>, None);
        record.map(move |(now, severity)| {
            let before = last.replace(now).unwrap_or(now);
            match &mut pace {
                Some(_) if severity < ALARM_SEVERITIES.1 => pace = None,
                Some(pace) => pace.push(law, now, severity),
                None if severity >= ALARM_SEVERITIES.0 => {
                    pace = Some(Self::new(now, before, now, severity));
                }
                None => {}
            }
            pace
        })
    }

    /// The severity, with its falls taken slowly.
    pub(crate) fn level(&self) -> f64 {
        self.level
    }

    /// The time since the last snapshot without the alarm.
    pub(super) fn in_alarm(&self) -> f64 {
        self.now - self.before
    }

    fn head_start(&self, law: &Law) -> f64 {
        let interval = (self.now - self.before) / self.snapshots;
        ((law.head_ages * self.now).recip() + (law.head_snapshots * interval).recip()).recip()
    }

    /// What the clock would read if it were never wound back.
    pub(crate) fn elapsed(&self, law: &Law) -> f64 {
        self.now - self.onset + self.head_start(law)
    }

    /// The life whose median is one reading of the clock.
    fn reading(&self, law: &Law, tail: f64) -> PacedLife {
        PacedLife {
            seen: self.clock,
            guessed: self.head_start(law),
            tail,
            ..PacedLife::OVER
        }
    }

    /// The life left, when the level at which it ends is unknown. The law was fitted to alarms on a
    /// level, so no lower level than theirs promises more.
    pub(crate) fn life(&self, law: &Law) -> PacedLife {
        self.reading(law, law.tail)
            .times(law.lives / (self.level.max(ALARM_SEVERITIES.0) + LEVEL_FLOOR))
    }

    /// The time until the severity, which is `present` now, reaches `threshold`.
    pub(crate) fn until(&self, law: &Law, present: f64, threshold: f64) -> PacedLife {
        let gap =
            (threshold - self.level.max(present)).max(LEAST_GAP_SHARE * (threshold - present));
        self.reading(law, law.gap_tail)
            .times(law.lives_per_gap * gap.max(0.0).powf(law.gap_power))
    }
}
