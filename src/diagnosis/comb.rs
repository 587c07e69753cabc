//! Harmonic families: the search for the best one, and what it is worth.

use super::findings::Line;
use super::table::{LANES, Table, greater, lesser};
use crate::signal::vectorized;

/// The harmonics that a hypothesis predicts. Slip smears the higher ones.
pub(super) const HARMONICS: usize = 4;
/// Harmonics fewer bins apart than this merge, and one knock would pass for a train of them.
pub(super) const LEAST_BINS: f64 = 4.0;
/// A fundamental above this share of a comb's frequency is the comb's own: the next lies at a half.
pub(super) const UNDIVIDED: f64 = 0.75;
/// A comb whose lines have this much less evidence than another's, about half the power, is weaker.
const WEAKER: f32 = 0.5;

/// Of bands with like evidence the widest is taken: among many narrow ones, one is deep by chance.
/// Each halving of the width must bring this much more.
const NARROWER: f32 = 0.1;

/// Lines at the multiples of one frequency, in one carrier band.
#[derive(Clone, Copy, Debug)]
pub(super) struct Comb {
    pub(super) hz: f64,
    pub(super) band: usize,
    /// The evidence of its harmonics, less what its frequency costs.
    pub(super) evidence: f32,
}

impl Comb {
    /// The comb with the most evidence, of any band and any frequency in the range.
    pub(super) fn best(
        table: &Table,
        low_hz: f64,
        high_hz: f64,
        cost: impl Fn(f64) -> f32,
    ) -> Self {
        let mut best = Self {
            hz: low_hz.midpoint(high_hz),
            band: 0,
            evidence: -(HARMONICS as f32),
        };
        // In these steps the last harmonic moves by one row.
        let step_hz = table.step_hz() / HARMONICS as f64;
        let first = (low_hz.max(LEAST_BINS * table.bin_hz()) / step_hz).round() as usize;
        let last = (high_hz.min(table.top_hz()) / step_hz).round() as usize;
        let mut highest = best.evidence;
        for (group, (rows, ceilings)) in table.groups().enumerate() {
            let (most, places) = vectorized(
                #[inline(always)]
                || {
                    let (mut most, mut places) = ([f32::MIN; LANES], [0u32; LANES]);
                    for step in first..=last {
                        let mut sums = [-cost(step as f64 * step_hz); LANES];
                        for harmonic in 1..=HARMONICS {
                            let row = (harmonic * step + HARMONICS / 2) / HARMONICS;
                            if let (Some(row), Some(ceiling)) = (rows.get(row), ceilings.get(row)) {
                                for lane in 0..LANES {
                                    sums[lane] += lesser(row[lane], ceiling[lane]);
                                }
                            }
                        }
                        for lane in 0..LANES {
                            let better = sums[lane] > most[lane];
                            places[lane] = if better { step as u32 } else { places[lane] };
                            most[lane] = greater(sums[lane], most[lane]);
                        }
                    }
                    (most, places)
                },
            );
            for lane in 0..LANES {
                let rank = most[lane] - NARROWER * table.halvings(group * LANES + lane);
                if rank > highest {
                    highest = rank;
                    best = Self {
                        hz: f64::from(places[lane]) * step_hz,
                        band: group * LANES + lane,
                        evidence: most[lane],
                    };
                }
            }
        }
        best
    }

    fn multiples(self) -> impl Iterator<Item = f64> {
        (1..=HARMONICS).map(move |harmonic| harmonic as f64 * self.hz)
    }

    pub(super) fn harmonics(self, table: &Table) -> Vec<Line> {
        let lines = self.multiples().map_while(|hz| table.line(hz, self.band));
        lines.collect()
    }

    /// Below and above each harmonic.
    pub(super) fn sidebands(self, table: &Table, spacing_hz: f64) -> Vec<Line> {
        let places = (self.multiples()).flat_map(|hz| [hz - spacing_hz, hz + spacing_hz]);
        places.filter_map(|hz| table.line(hz, self.band)).collect()
    }

    /// The spacing in the range whose sidebands have the most evidence, and that evidence.
    ///
    /// A sideband counts no more than its harmonic, or any forest of lines would supply them.
    pub(super) fn best_sidebands(self, table: &Table, low_hz: f64, high_hz: f64) -> (f64, f32) {
        // Closer ones are the skirts of the harmonic itself.
        if low_hz < LEAST_BINS * table.bin_hz() {
            return (low_hz.midpoint(high_hz), 0.0);
        }
        let pair = |hz: f64, spacing_hz: f64| {
            let most = table.at(hz, self.band).max(0.0);
            let side = |hz: f64| table.at(hz, self.band).min(most);
            side(hz - spacing_hz) + side(hz + spacing_hz)
        };
        let steps = ((high_hz - low_hz) / table.step_hz()) as usize + 1;
        (0..steps)
            .map(|step| low_hz + (step as f64 + 0.5) / steps as f64 * (high_hz - low_hz))
            .map(|spacing_hz| {
                (
                    spacing_hz,
                    self.multiples().map(|hz| pair(hz, spacing_hz)).sum(),
                )
            })
            .max_by(|a: &(f64, f32), b| a.1.total_cmp(&b.1))
            .expect("there is at least one step")
    }

    /// Whether the first or the third is there. The even ones alone repeat twice as fast.
    pub(super) fn has_odd_harmonics(self, table: &Table) -> bool {
        (self.multiples().step_by(2)).any(|hz| table.at(hz, self.band) > WEAKER)
    }

    /// The evidence of the next harmonics, twice as many again.
    pub(super) fn overtones(self, table: &Table) -> f32 {
        // They lie farther out, and so need the frequency more finely than the search gave it.
        let step_hz = table.step_hz() / (3 * HARMONICS) as f64;
        let evidence = |step: i32| -> f32 {
            let hz = self.hz + f64::from(step) * step_hz;
            (HARMONICS + 1..=3 * HARMONICS)
                .map(|h| table.at(h as f64 * hz, self.band))
                .sum()
        };
        (-3..=3).map(evidence).fold(f32::MIN, f32::max)
    }

    /// By how much the first two harmonics outweigh the other multiples of `hz` / `divisor` below them.
    pub(super) fn lead_over(self, table: &Table, divisor: usize) -> Option<f32> {
        let mean = |own: bool| {
            let multiples = (1..=2 * divisor).filter(|step| step.is_multiple_of(divisor) == own);
            let lines = multiples
                .filter_map(|step| table.open(step as f64 * self.hz / divisor as f64, self.band));
            let (count, sum) = lines.fold((0, 0.0), |(count, sum), line| (count + 1, sum + line));
            // A few lines that happen to be open say nothing of a comb.
            (count >= if own { 1 } else { divisor }).then(|| sum / count as f32)
        };
        // Two missing lines are no measure for the others: they must be lines in their own right.
        Some(mean(true)?.max(1.0 + WEAKER) - mean(false)?)
    }

    /// The frequency at which the impacts repeat: this comb may be every nth line of a denser one.
    pub(super) fn fundamental_hz(self, table: &Table) -> f64 {
        /// A cage strikes once while this many elements pass, in the bearings with the most.
        const LARGEST_DIVISOR: usize = 24;
        let largest = ((self.hz / (LEAST_BINS * table.bin_hz())) as usize).min(LARGEST_DIVISOR);
        let dense = |&divisor: &usize| {
            self.lead_over(table, divisor)
                .is_some_and(|lead| lead < WEAKER)
        };
        self.refined_hz(table) / (2..=largest).rev().find(dense).unwrap_or(1) as f64
    }

    /// The weighted least-squares frequency of the harmonics that stand clear of the noise.
    pub(super) fn refined_hz(self, table: &Table) -> f64 {
        let (mut products, mut squares) = (0.0, 0.0);
        for (line, h) in self.harmonics(table).iter().zip((1..).map(f64::from)) {
            if line.is_present() {
                products += line.significance * h * line.frequency_hz;
                squares += line.significance * h * h;
            }
        }
        if squares > 0.0 {
            products / squares
        } else {
            self.hz
        }
    }

    /// The same from all harmonics that stand clear, for a dense family whose far ones must be placed.
    pub(super) fn far_refined_hz(self, table: &Table) -> f64 {
        let (mut hz, mut products, mut squares) = (self.refined_hz(table), 0.0, 0.0);
        for h in (1..=(table.top_hz() / hz) as u32).map(f64::from) {
            if let Some(line) = table.line(h * hz, self.band).filter(Line::is_present) {
                products += line.significance * h * line.frequency_hz;
                squares += line.significance * h * h;
                hz = if h > HARMONICS as f64 {
                    products / squares
                } else {
                    hz
                };
            }
        }
        hz
    }

    /// How deeply the harmonics together modulate their band, from 0 to about 1.
    pub(super) fn depth(self, table: &Table) -> f64 {
        let power = |line: &Line| (line.height.powi(2) - line.floor.powi(2)).max(0.0);
        self.harmonics(table).iter().map(power).sum::<f64>().sqrt()
    }
}

/// The squared mean root of the first three significances. It equals their common value when they
/// are alike, and gives one stray line only a ninth of its own.
pub(super) fn joint_significance(harmonics: &[Line]) -> f64 {
    let first = &harmonics[..harmonics.len().min(3)];
    let roots: f64 = first
        .iter()
        .map(|line| line.significance.max(0.0).sqrt())
        .sum();
    (roots / first.len().max(2) as f64).powi(2)
}
