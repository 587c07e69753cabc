//! The speeds that the shaft's own lines support, in the ordinary spectrum and in the envelope.

use std::array::from_fn;

use super::comb::{Comb, UNDIVIDED};
use super::hypothesis::SPEEDS;
use super::table::{LANES, Table, evidence, greater, lesser, vertex};
use crate::order::sort_by_number;
use crate::signal::{Modulation, vectorized};

/// The harmonics that are asked, in the ordinary spectrum and in the envelope.
const TONES: usize = 8;
const KNOCKS: usize = 12;
/// Noise seldom gives a speed this much support; one tone 25 dB over the floor does.
const SUPPORTED: f32 = 4.0;
/// A speed found from tones alone needs its own tone, with this much evidence: 11 dB over the floor.
const OWN_TONE: f32 = 1.0;
/// With fewer turns than this, the shaft's harmonics are not told apart.
const LEAST_TURNS: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Speed {
    pub(super) hz: f64,
    pub(super) support: f32,
}

/// The evidence of the ordinary spectrum, on the rows of the table.
pub(super) struct Tones {
    step_hz: f64,
    rows: Vec<f32>,
}

impl Tones {
    /// Up to the harmonics of `highest_hz`.
    pub(super) fn new(modulation: &Modulation, highest_hz: f64) -> Self {
        let bins = ((TONES + 1) as f64 * highest_hz / modulation.step_hz()) as usize + 3;
        // A Hann window, on a bin and midway to the next: a strong tone's skirts would be speeds too.
        let powers = (modulation.tones().array_windows().take(bins)).flat_map(|[a, b, c, d]| {
            let lines = [b - 0.5 * (a + c), 0.849 * (b - c) - 0.17 * (a - d)];
            lines.map(|line| line.norm_sqr() / 1.5)
        });
        Self {
            step_hz: modulation.step_hz() / 2.0,
            rows: [0.0; 2].into_iter().chain(powers).map(evidence).collect(),
        }
    }

    fn at(&self, hz: f64) -> f32 {
        let place = hz / self.step_hz;
        let row = ((place + 0.5) as usize).max(1);
        let Some(&[below, own, above]) = self.rows.get(row - 1..row + 2) else {
            return 0.0;
        };
        // The logarithm of a tone's main lobe is a parabola, which places it between the rows.
        let offset = (place - row as f64) as f32;
        own + 0.5 * offset * (above - below + offset * (above + below - 2.0 * own))
    }

    /// The evidence of the first so many harmonics: a smooth shaft has one, a loose one many.
    /// From the third on, each is limited by its neighbours, as in [`knocks`].
    fn support(&self, hz: f64) -> f32 {
        let lines: [f32; TONES + 1] = from_fn(|index| self.at((index + 1) as f64 * hz));
        let sums = (0..TONES).scan(0.0, |sum, index| {
            *sum += match index {
                0 | 1 => lines[index],
                _ => lines[index].min(lines[index - 1].max(lines[index + 1])),
            };
            Some(*sum)
        });
        sums.fold(0.0, f32::max)
    }

    /// The speeds in the range at which a tone stands with its harmonics, best first.
    pub(super) fn speeds(&self, low_hz: f64, high_hz: f64) -> Vec<Speed> {
        let low_hz = low_hz.max(2.0 * LEAST_TURNS * self.step_hz);
        let support = |hz| {
            if self.at(hz) > OWN_TONE {
                self.support(hz)
            } else {
                0.0
            }
        };
        peaks(low_hz, high_hz, self.step_hz / TONES as f64, support)
    }
}

/// The supported speeds in the range, best first.
pub(super) fn speeds(table: &Table, tones: &Tones, low_hz: f64, high_hz: f64) -> Vec<Speed> {
    if low_hz < LEAST_TURNS * table.bin_hz() {
        return Vec::new();
    }
    let mut speeds = vectorized(
        #[inline(always)]
        || {
            peaks(
                low_hz,
                high_hz,
                table.step_hz() / KNOCKS as f64,
                #[inline(always)]
                |hz| tones.support(hz) + knocks(table, hz),
            )
        },
    );
    for speed in speeds.iter_mut().take(2 * SPEEDS) {
        if !is_own(table, speed.hz) {
            speed.support = tones.support(speed.hz);
        }
    }
    speeds.retain(|speed| speed.support >= SUPPORTED);
    sort_by_number(&mut speeds, |speed| (-speed.support).into());
    // An inner race's sidebands can draw the peak off the shaft's tones, so these get their own turn.
    if let Some(&Speed { hz, support }) = tones.speeds(low_hz, high_hz).first() {
        let speed = Speed {
            hz,
            support: support
                + if is_own(table, hz) {
                    knocks(table, hz)
                } else {
                    0.0
                },
        };
        speeds.insert(speeds.len().min(1), speed);
    }
    speeds
}

/// Whether the envelope's lines at the multiples of a speed are no part of a denser family. A belt or
/// a slow shaft that knocks has a harmonic near any speed.
fn is_own(table: &Table, hz: f64) -> bool {
    let comb = Comb::best(table, hz, hz, |_| 0.0);
    comb.evidence < SUPPORTED || comb.fundamental_hz(table) > UNDIVIDED * hz
}

/// The evidence of the envelope's first so many harmonics, in their best band.
///
/// None counts for more than the better of its neighbours. Else the harmonics of a fault near the
/// third order would pass for the third, sixth and ninth of a slightly faster shaft.
#[inline(always)]
fn knocks(table: &Table, hz: f64) -> f32 {
    let mut best = [0.0; LANES];
    let rows_an_order = hz / table.step_hz();
    for (rows, _) in table.groups() {
        let row = |harmonic: usize| rows.get((harmonic as f64 * rows_an_order + 0.5) as usize);
        let mut sums = [0.0; LANES];
        for harmonic in 1..=KNOCKS {
            let lines = [(harmonic - 1).max(1), harmonic, harmonic + 1].map(row);
            let [Some(below), Some(own), Some(above)] = lines else {
                break;
            };
            for lane in 0..LANES {
                sums[lane] += lesser(own[lane], greater(below[lane], above[lane]));
                best[lane] = greater(best[lane], sums[lane]);
            }
        }
    }
    best.into_iter().fold(0.0, greater)
}

#[inline(always)]
fn peaks(low_hz: f64, high_hz: f64, step_hz: f64, support: impl Fn(f64) -> f32) -> Vec<Speed> {
    /// A peak is the highest value within this many steps: a row's width at the second harmonic.
    const REACH: usize = 4;
    let hz = |step: f64| low_hz + (step - REACH as f64) * step_hz;
    let steps = ((high_hz - low_hz) / step_hz) as usize + 2 * REACH + 2;
    let mut values = Vec::with_capacity(steps);
    for step in 0..steps {
        values.push(support(hz(step as f64)));
    }
    let peak = |(first, around): (usize, &[f32])| {
        let (before, own, after) = (&around[..REACH], around[REACH], &around[REACH + 1..]);
        let highest = own >= SUPPORTED
            && before.iter().all(|&other| other < own)
            && after.iter().all(|&other| other <= own);
        highest.then(|| {
            let level = after.iter().take_while(|&&other| other == own).count() as f64;
            let offset = if level > 0.0 {
                level / 2.0
            } else {
                vertex(before[REACH - 1], own, after[0])
            };
            Speed {
                hz: hz((first + REACH) as f64 + offset),
                support: own,
            }
        })
    };
    let mut speeds: Vec<Speed> = values
        .windows(2 * REACH + 1)
        .enumerate()
        .filter_map(peak)
        .collect();
    sort_by_number(&mut speeds, |speed| (-speed.support).into());
    speeds
}
