//! One channel's damage and severity, from its lines and its level.

use serde::{Deserialize, Serialize};

use super::clock::Pace;
use super::context::Context;
use super::level::{Company, LevelTrend, UNMOVED};
use super::lines::LineTrend;
use super::parts::{Excuse, PartTrend};
use super::{Concern, Moment, Rule, Signal};
use crate::bearing::Fault;
use crate::diagnosis::Symptom;
use crate::recent::Recent;

/// What a fault line adds to the severity, which it leads: the level rises only later.
const LINE_WEIGHT: f64 = 0.1;
/// Where readings are few, a clear fault stands until this many in a row have not shown it.
const CLEAR_FOR: usize = 2;
/// In a series that may go on densely, one reading is damage only with lines this significant:
/// what noise does once in a hundred readings must not raise an alarm on every fourth machine.
const CLEAR: f64 = 8.0;
/// A fault that shows within this many readings may well be older than the first.
const FIRST_READINGS: usize = 3;
/// Wear does not heal from a severity of at least the first to under the second share of it
/// within `FALL_READINGS`. A new bearing, a loose sensor or fresh grease does that.
const FALL: (f64, f64) = (0.3, 0.3);
const FALL_READINGS: usize = 6;
/// A fall has attention until the severity is back at this share of what it fell from.
const RETURNED: f64 = 0.5;

/// Damage that one channel shows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Finding {
    pub(super) fault: Fault,
    /// Where it began; at position 0 if it was there from the start.
    pub(super) onset: Moment,
    /// Whether a line or the level has risen, as damage from the start may not have.
    pub(super) rising: bool,
    /// Whether the machine works in a plant, and whether a level is then the only sign.
    #[serde(default)]
    pub(super) in_service: bool,
    #[serde(default)]
    pub(super) may_pass: bool,
}

/// Its moments count from the beginning of the bearing's life.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Health {
    lines: LineTrend,
    pub(super) level: LevelTrend,
    pub(super) finding: Option<Finding>,
    /// The clear fault of each of the latest readings, while they are few.
    clear: Recent<CLEAR_FOR, Option<Fault>>,
    /// What the latest of few readings shows, clearly or not.
    unconfirmed: Option<Fault>,
    pace: Pace,
    severities: Recent<FALL_READINGS>,
    /// Where the severity fell back to a healthy one, and from what.
    fall: Option<(Moment, f64)>,
    /// The finding and the severity at which a remounted sensor left off.
    carried: Option<(Finding, f64)>,
    /// Whether the user has accepted the lines that were there from the start.
    #[serde(default)]
    is_accepted: bool,
    #[serde(default)]
    parts: PartTrend,
}

impl Health {
    pub(super) fn new(rule: Rule) -> Self {
        Self {
            lines: LineTrend::new(rule),
            level: LevelTrend::new(rule),
            finding: None,
            clear: Recent::default(),
            unconfirmed: None,
            pace: Pace::default(),
            severities: Recent::default(),
            fall: None,
            carried: None,
            is_accepted: false,
            parts: PartTrend::default(),
        }
    }

    /// Takes a new reference. Damage stays: the bearing is the same.
    pub(super) fn remount(&mut self, rule: Rule) {
        let severity = self.fall.map_or(self.severity(), |(_, from)| from);
        *self = Self {
            finding: self.finding,
            carried: self.finding.map(|finding| (finding, severity)),
            ..Self::new(rule)
        };
    }

    /// Begins anew, with whatever the next readings show as normal.
    pub(super) fn accept(&mut self, rule: Rule) {
        *self = Self {
            is_accepted: true,
            ..Self::new(rule)
        };
    }

    /// Fresh grease explains a fall, and the rise before it.
    pub(super) fn lubricate(&mut self) {
        (self.fall, self.severities) = Default::default();
        self.level.indicator.normal.explain();
    }

    pub(super) fn push(&mut self, context: &Context, signal: &Signal, company: Company) {
        let (now, pace) = (context.now, context.pace);
        if context.is_vouched {
            self.is_accepted = true;
        }
        if let Some(waveform) = &signal.waveform {
            self.lines.push(now, waveform);
            self.parts.push(context, waveform);
        }
        let shown = (signal.fault()).filter(|_| pace != Pace::Dense && !self.is_accepted);
        let is_clear = |&fault: &Fault| match (pace, signal.line(fault)) {
            // Impacts alone may be a passing knock, so it takes two readings with them.
            (Pace::Slow, line) => line.is_some() || self.unconfirmed.is_some(),
            (_, line) => line.is_some_and(|line| line.significance >= CLEAR),
        };
        let by_cage = signal
            .waveform
            .as_ref()
            .is_some_and(|one| one.glance.by_cage);
        self.clear.push(shown.filter(is_clear).filter(|_| !by_cage));
        (self.unconfirmed, self.pace) = (shown, pace);
        let clear = self.clear.iter().rev().flatten().next().copied();
        let standing_since = self.lines.standing_since(now).or(clear.map(|_| now));
        let standing_since = standing_since.filter(|_| !self.is_accepted);
        let by_lines = self.lines.rising_since().or(standing_since).is_some();
        let company = Company {
            by_lines: by_lines || self.carried.is_some(),
            excuse: self.parts.excuse(UNMOVED),
            ..company
        };
        self.level.push(context, signal, company);

        let is_new = clear.is_some() && self.finding.is_none() && now.position >= FIRST_READINGS;
        let rising_since = earliest([
            self.lines.rising_since(),
            self.level.wear.map(|wear| wear.onset),
            is_new.then_some(now),
        ]);
        // A knock of another part lifts the level, the kurtosis and faint lines too. One that lasts
        // explains whatever names no part of the bearing, and one reading of it puts that off.
        let is_unnamed = || {
            self.lines.fault().is_none()
                && standing_since.is_none()
                && self
                    .finding
                    .is_none_or(|one| one.fault == Fault::Unspecific)
        };
        let knocks = company.excuse == Excuse::Knock
            || (self.finding.is_none() && self.parts.has_new_knock());
        let rising_since = rising_since.filter(|_| !(knocks && is_unnamed()));
        self.level.wear = self.level.wear.filter(|_| rising_since.is_some());
        let carried = self.carried.map(|(finding, _)| finding.onset);
        self.finding = rising_since.or(standing_since).or(carried).map(|onset| {
            let before = self.finding;
            // A line that spreading damage has drowned still tells where the damage began.
            let located = before
                .map(|one| one.fault)
                .filter(|&fault| fault != Fault::Unspecific);
            Finding {
                fault: (self.lines.fault().or(located).or(clear)).unwrap_or(Fault::Unspecific),
                onset: earliest([before.map(|one| one.onset), Some(onset)]).unwrap_or(onset),
                rising: rising_since.is_some() || before.is_some_and(|one| one.rising),
                in_service: context.in_service,
                may_pass: context.in_service
                    && !by_lines
                    && self.level.wear.is_none_or(|wear| !wear.is_confirmed)
                    && before.is_none_or(|one| one.may_pass),
            }
        });
        if self.finding.is_none() {
            self.lines.forget_evidence();
        }
        if signal.waveform.is_some() {
            self.follow_falls(now);
        }
    }

    pub(super) fn is_slow(&self) -> bool {
        self.pace == Pace::Slow
    }

    pub(super) fn second_fault(&self) -> Option<Fault> {
        self.lines.second_fault()
    }

    fn follow_falls(&mut self, now: Moment) {
        let (severity, highest) = (
            self.severity(),
            self.severities.iter().copied().fold(0.0, f64::max),
        );
        let fell = self.finding.is_some_and(|one| !one.may_pass)
            && !self.level.indicator.normal.is_explained()
            && highest >= FALL.0
            && severity < FALL.1 * highest;
        let fall = self.fall.or(fell.then_some((now, highest)));
        self.fall = fall.filter(|&(_, from)| severity < RETURNED * from);
        self.severities.push(severity);
    }

    /// ln(level / healthy level), plus a little for a fault line.
    #[inline]
    pub(super) fn severity(&self) -> f64 {
        let carried = self.carried.map_or(0.0, |(_, severity)| severity);
        if self.lines.is_blank() {
            return carried + self.level.rise();
        }
        let rise = if self.is_excused() {
            0.0
        } else {
            self.level.rise()
        };
        carried + rise + LINE_WEIGHT * self.lines.rise().ln_1p()
    }

    /// Whether another part of the machine is behind what the level does.
    fn is_excused(&self) -> bool {
        self.finding.is_none() && self.parts.excuse(UNMOVED) != Excuse::None
    }

    /// What the other parts show, each with the shaft's frequency. `excessive_mm_s` is the overall
    /// velocity, if that is beyond its limit.
    pub(super) fn symptoms(&self, excessive_mm_s: Option<f64>) -> Vec<(f32, Symptom)> {
        self.parts.symptoms(excessive_mm_s, self.is_accepted)
    }

    pub(super) fn concerns(&self, mut tell: impl FnMut(Concern)) {
        let sound = self.finding.is_none();
        if self.lines.is_blank() {
            return self.level.concern(!sound).map_or((), tell);
        }
        let hiss = (self.parts.hiss()).filter(|_| sound && !self.level.is_impulsive());
        let mut tell = |concern: Option<Concern>| concern.map_or((), &mut tell);
        let blind = self.lines.cannot_judge(self.pace).filter(|_| sound);
        tell(blind.map(Concern::CannotJudge));
        tell(self.lines.unexplained(self.pace).map(Concern::Unexplained));
        let by_cage = self.lines.rests_on_cage().then_some(Concern::CageLines);
        tell((by_cage.or(self.unconfirmed.map(Concern::Unconfirmed))).filter(|_| sound));
        tell((self.level).concern(!sound || self.is_excused() || hiss.is_some()));
        tell(hiss.map(|factor| Concern::Lubrication { factor }));
        tell(self.fall.map(|(at, _)| Concern::FellBack { at }));
    }
}

fn earliest<const N: usize>(moments: [Option<Moment>; N]) -> Option<Moment> {
    let known = moments.into_iter().flatten();
    known.min_by_key(|moment| moment.position)
}
