//! What one channel's fault lines say over time: whether they have risen, and which part they name.

use serde::{Deserialize, Serialize};

use super::clock::Pace;
use super::detector::Detector;
use super::{Moment, Rule, Waveform};
use crate::bearing::Fault;
use crate::diagnosis::{CannotJudge, Glance, UnexplainedFamily};
use crate::recent::Recent;

/// The least rise of a family's significance that is an onset.
const LEAST_RISE: f64 = 1.3;
/// The search finds a family this significant in noise, and any lesser counts as much. Else a sound
/// bearing's faint lines would rise whenever an unstated change of speed moves them to another part.
const CHANCE: f64 = 3.0;
/// A rising family names its part once it is this significant.
const NAMED: f64 = 4.5;
/// A fault takes the lead only by this factor, so that the verdict does not flap.
const LEAD: f64 = 1.25;
/// What most of this many latest snapshots say is lasting. A verdict then stands until none of
/// twice as many gives it.
const LASTING: usize = 5;
/// A family near the limit of what one snapshot shows comes and goes, so it stays for this many.
const FORGOTTEN: usize = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct LineTrend {
    /// In the order of [`Fault::LOCATED`], as is `evidence`.
    detectors: [Detector; 4],
    /// Each line's rises, summed since the damage began.
    evidence: [f64; 4],
    /// What each snapshot says by itself, and the damage that they agree on.
    glances: Recent<{ 2 * LASTING }, Glance>,
    standing: Option<Fault>,
    /// The first snapshot with damage since the last stretch without.
    first_seen: Option<Moment>,
    /// The latest unexplained family once one has lasted, and the snapshots without any since.
    #[serde(default)]
    unexplained: Option<(UnexplainedFamily, usize)>,
}

impl LineTrend {
    pub(super) fn new(rule: Rule) -> Self {
        Self {
            detectors: Fault::LOCATED.map(|_| Detector::new(rule, LEAST_RISE)),
            evidence: [0.0; 4],
            glances: Recent::default(),
            standing: None,
            first_seen: None,
            unexplained: None,
        }
    }

    pub(super) fn push(&mut self, now: Moment, Waveform { glance, .. }: &Waveform) {
        // A snapshot of a few turns offers the search few lines, so chance gives far less.
        let brief = glance.cannot_judge == Some(CannotJudge::TooFewTurns);
        let least = if brief { 0.0 } else { CHANCE };
        for (line, fault) in Fault::LOCATED.into_iter().enumerate() {
            let (detector, screening) = (&mut self.detectors[line], glance.lines[line]);
            detector.push(now, screening.significance.max(least), screening.height);
            if detector.onset().is_some() && is_open_to(glance, fault) {
                self.evidence[line] += detector.rise();
            }
        }
        self.glances.push(*glance);
        self.follow_verdicts();
        let held = self.unexplained.map(|(family, since)| {
            glance
                .unexplained
                .map_or((family, since + 1), |family| (family, 0))
        });
        let lasting = self
            .lasting(|glance| glance.unexplained)
            .map(|family| (family, 0));
        self.unexplained = held.filter(|&(_, since)| since < FORGOTTEN).or(lasting);
        let seen = self
            .glances
            .iter()
            .rev()
            .take(LASTING)
            .any(|glance| glance.fault != Fault::None);
        self.first_seen = (seen || self.standing.is_some()).then(|| self.first_seen.unwrap_or(now));
    }

    /// Whether the channel has given only overall levels.
    pub(super) fn is_blank(&self) -> bool {
        self.glances.is_empty()
    }

    /// The channel shows no damage, so the next damage is named afresh.
    pub(super) fn forget_evidence(&mut self) {
        self.evidence = [0.0; 4];
    }

    /// Where the earliest of the lines that are up began to rise.
    pub(super) fn rising_since(&self) -> Option<Moment> {
        if self.is_blank() {
            return None;
        }
        let onsets = self.detectors.iter().filter_map(Detector::onset);
        onsets.min_by_key(|onset| onset.position)
    }

    /// Where a fault that is clear without any rise is taken to have begun.
    pub(super) fn standing_since(&self, now: Moment) -> Option<Moment> {
        let first = (self.standing.filter(|_| !self.rests_on_cage()))
            .map(|_| self.first_seen.unwrap_or(now))?;
        // Damage near the limit of what one snapshot shows is missed in some.
        Some(if 2 * first.position < LASTING {
            Moment::default()
        } else {
            first
        })
    }

    /// Whether what stands is mostly the cage's lines. Rollers of unequal size make those in a new
    /// bearing too, so they are damage only once something has risen.
    pub(super) fn rests_on_cage(&self) -> bool {
        let damaged = || {
            self.glances
                .iter()
                .filter(|glance| glance.fault != Fault::None)
        };
        self.standing.is_some()
            && 2 * damaged().filter(|glance| glance.by_cage).count() > damaged().count()
    }

    /// How far the highest line stands above its healthy significance.
    pub(super) fn rise(&self) -> f64 {
        let alarmed = self.detectors.iter().filter(|one| one.onset().is_some());
        let mut lines = Fault::LOCATED.into_iter().zip(&self.detectors);
        let standing =
            lines.find(|&(fault, _)| Some(fault) == self.standing && !self.rests_on_cage());
        let standing = standing.map(|(_, detector)| detector.centre().max(0.0));
        (alarmed.map(Detector::rise).reduce(f64::max).or(standing)).unwrap_or(0.0)
    }

    /// The part that the snapshots name, else the one whose lines have risen too little for that.
    pub(super) fn fault(&self) -> Option<Fault> {
        let named = self.standing.filter(|&fault| fault != Fault::Unspecific);
        named.or_else(|| self.clear_leader())
    }

    /// Another part that most of the latest snapshots name beside [`fault`](Self::fault).
    pub(super) fn second_fault(&self) -> Option<Fault> {
        let first = (!self.is_blank()).then(|| self.fault())??;
        self.lasting(|glance| {
            glance.second_fault.map(|second| {
                if second == first {
                    glance.fault
                } else {
                    second
                }
            })
        })
    }

    /// The latest unexplained family, if most of the latest snapshots have one or lately had.
    pub(super) fn unexplained(&self, pace: Pace) -> Option<UnexplainedFamily> {
        let held = self
            .unexplained
            .filter(|_| pace != Pace::Slow)
            .map(|(family, _)| family);
        held.or(self.most(self.voters(pace), |glance| glance.unexplained))
    }

    /// The latest reason, if most of the latest snapshots could not have shown a fault.
    pub(super) fn cannot_judge(&self, pace: Pace) -> Option<CannotJudge> {
        self.most(self.voters(pace), |glance| glance.cannot_judge)
    }

    fn voters(&self, pace: Pace) -> usize {
        if pace == Pace::Slow {
            1
        } else {
            self.glances.len().min(LASTING)
        }
    }

    fn lasting<T>(&self, finding: impl Fn(&Glance) -> Option<T>) -> Option<T> {
        self.most(LASTING, finding)
    }

    /// The latest finding, if most of so many latest snapshots have one.
    fn most<T>(&self, among: usize, finding: impl Fn(&Glance) -> Option<T>) -> Option<T> {
        let found = || self.glances.iter().rev().take(among).filter_map(&finding);
        found().next().filter(|_| 2 * found().count() > among)
    }

    /// Damage that is older than the first snapshot is part of the reference, so it never rises.
    fn follow_verdicts(&mut self) {
        let count = |fault: Fault, latest: usize| {
            let glances = self.glances.iter().rev().take(latest);
            glances.filter(|glance| glance.fault == fault).count()
        };
        let agreed =
            (Fault::LOCATED.into_iter()).find(|&fault| 2 * count(fault, LASTING) > LASTING);
        let held = self.standing.filter(|&held| {
            let rival = agreed.map_or(0, |agreed| count(agreed, 2 * LASTING));
            held != Fault::Unspecific && 2 * count(held, 2 * LASTING) > rival
        });
        let damaged = |glance: &Glance| (glance.fault != Fault::None).then_some(Fault::Unspecific);
        let lingers = self.standing.and(self.glances.iter().find_map(damaged));
        self.standing = held.or(agreed).or(self.lasting(damaged)).or(lingers);
    }

    /// The part whose lines have clearly risen the most. A short snapshot may not tell two lines
    /// apart; they then stand alike, and neither is named. A sound cage may have high lines.
    fn clear_leader(&self) -> Option<Fault> {
        let lines = || 0..self.detectors.len();
        let height = |line: usize| self.detectors[line].centre() + self.detectors[line].rise();
        let leads = |line: usize, rival: usize| {
            self.evidence[line] > LEAD * self.evidence[rival]
                && (height(line) > LEAD * height(rival) || Fault::LOCATED[rival] == Fault::Cage)
        };
        let leader = lines().find(|&line| {
            height(line) >= NAMED && lines().all(|rival| rival == line || leads(line, rival))
        });
        leader.map(|line| Fault::LOCATED[line])
    }
}

/// Whether a snapshot leaves a part's lines to that part. Any strong family raises the lines of all
/// parts a little, and any damage those of the cage.
fn is_open_to(glance: &Glance, fault: Fault) -> bool {
    let unclaimed =
        matches!(glance.fault, Fault::None | Fault::Unspecific) && glance.unexplained.is_none();
    glance.fault == fault || (unclaimed && fault != Fault::Cage)
}
