//! The evidence for a line, at every cyclic frequency and in every carrier band.
//!
//! Impacts ring a resonance, and the other carriers only add noise, so every hypothesis is tried in
//! every band. The bands lie side by side in the vector lanes, where that costs no more than one.

use std::array::from_fn;
use std::f32::consts::PI;
use std::ops::Range;

use super::findings::{Judged, Line};
use crate::signal::{LN_BIAS, Modulation, quick_ln, vectorized};

pub(super) const LANES: usize = 16;
pub(super) type Row = [f32; LANES];

/// The floor is taken over two shaft orders and at least this many bins, in cells of the second.
const LEAST_FLOOR_BINS: usize = 48;
const CELL: usize = 8;
/// A floor below this share of that of Gaussian noise is chance, or an empty band.
const LOWEST_FLOOR: f32 = 0.9;
/// Added to a power before its logarithm, so that one empty bin cannot pull a floor down.
const LEAST_POWER: f32 = 0.01;
/// Rows below this one, two bins up, hold slow changes of level and no rhythm.
const FIRST_ROW: usize = 4;
/// The median and the standard deviation of the amplitude of noise whose mean power is 1.
const NOISE_AMPLITUDE: (f64, f64) = (0.8326, 0.4633);

/// What a line adds to a hypothesis, from its power over the floor.
///
/// Noise gives −0.6 on average, so a line that is predicted and missing costs. The logarithm keeps
/// one huge line from carrying a hypothesis alone.
#[inline(always)]
pub(super) fn evidence(ratio: f32) -> f32 {
    quick_ln(1.0 + 0.5 * ratio) - 1.0
}

fn ratio(evidence: f32) -> f32 {
    (2.0 * ((evidence + 1.0).exp() - 1.0)).max(0.0)
}

/// Rows are half a bin apart: a line midway between two bins would lose more than half its power.
#[derive(Default)]
pub(super) struct Table {
    step_hz: f64,
    rows: usize,
    /// Ranges of the modulation's parts, the whole first. Each [`LANES`] of them make a group.
    bands: Vec<Range<usize>>,
    /// Group × row.
    evidence: Vec<Row>,
    /// Group × cell: the floor's power, as a squared depth of modulation.
    floors: Vec<Row>,
    /// Group × row: 0 where a line is already explained and can only cost. Elsewhere infinite.
    ceilings: Vec<Row>,
    logarithms: Vec<Row>,
}

impl Table {
    /// `order_hz` is about the shaft frequency.
    pub(super) fn fill(&mut self, modulation: &Modulation, order_hz: f64) {
        let (parts, bins) = (modulation.parts(), modulation.bins());
        (self.step_hz, self.rows) = (modulation.step_hz() / 2.0, 2 * bins);
        let bands = |width: usize, stride: usize| {
            (0..=parts - width)
                .step_by(stride)
                .map(move |start| start..start + width)
        };
        self.bands.clear();
        self.bands.extend(bands(parts, parts).chain(bands(4, 2)));
        self.bands.extend(bands(2, 2).chain(bands(1, 1)));
        let groups = self.bands.len() / LANES;
        self.evidence.resize(groups * self.rows, [0.0; LANES]);
        self.floors.clear();
        self.ceilings.clear();
        self.ceilings
            .resize(groups * self.rows, [f32::INFINITY; LANES]);
        let floor_bins = ((2.0 * order_hz / modulation.step_hz()) as usize).max(LEAST_FLOOR_BINS);
        for group in 0..groups {
            vectorized(
                #[inline(always)]
                || {
                    self.fill_powers(modulation, group);
                    self.weigh(modulation, group, floor_bins / (2 * CELL));
                },
            );
        }
    }

    /// Leaves each line's power over that of Gaussian noise, and the cells' sums of logarithms.
    #[inline(always)]
    fn fill_powers(&mut self, modulation: &Modulation, group: usize) {
        let bands = &self.bands[group * LANES..][..LANES];
        let members: Vec<(Row, &[_])> = (0..modulation.parts())
            .map(|part| {
                let member = from_fn(|lane| f32::from(bands[lane].contains(&part)));
                (member, modulation.envelope(part))
            })
            .filter(|(member, _)| *member != [0.0; LANES])
            .collect();
        let own: Row = from_fn(|lane| modulation.carriers(&bands[lane]).0 as f32);
        let room: Row = from_fn(|lane| modulation.carriers(&bands[lane]).1 as f32);
        let rows = &mut self.evidence[group * self.rows..][..self.rows];
        self.logarithms.clear();
        self.logarithms
            .resize(modulation.bins().div_ceil(CELL), [0.0; LANES]);
        let (mut last_re, mut last_im) = ([0.0f32; LANES], [0.0f32; LANES]);
        for bin in 0..modulation.bins() {
            let (mut re, mut im) = ([0.0f32; LANES], [0.0f32; LANES]);
            for (member, lines) in &members {
                let line = lines[bin];
                for lane in 0..LANES {
                    re[lane] += member[lane] * line.re;
                    im[lane] += member[lane] * line.im;
                }
            }
            let (mut on, mut between) = ([0.0; LANES], [0.0; LANES]);
            let mut sums = self.logarithms[bin / CELL];
            for lane in 0..LANES {
                let pairs = greater(lesser(own[lane], room[lane] - bin as f32), 1.0);
                let scale = pairs.recip();
                on[lane] = (re[lane] * re[lane] + im[lane] * im[lane]) * scale;
                // A line between two bins reaches them with opposite signs.
                let (x, y) = (re[lane] - last_re[lane], im[lane] - last_im[lane]);
                between[lane] = 0.5 * (x * x + y * y) * scale;
                sums[lane] += quick_ln(on[lane] + LEAST_POWER);
            }
            self.logarithms[bin / CELL] = sums;
            rows[2 * bin] = on;
            rows[(2 * bin).max(1) - 1] = between;
            (last_re, last_im) = (re, im);
        }
        rows[..FIRST_ROW].fill([0.0; LANES]);
        rows[self.rows - 1] = [0.0; LANES];
    }

    /// Turns the powers into evidence, against a floor taken over `reach` cells on each side.
    #[inline(always)]
    fn weigh(&mut self, modulation: &Modulation, group: usize, reach: usize) {
        let bands = &self.bands[group * LANES..][..LANES];
        let own: Row = from_fn(|lane| modulation.carriers(&bands[lane]).0 as f32);
        let room: Row = from_fn(|lane| modulation.carriers(&bands[lane]).1 as f32);
        for cell in 1..self.logarithms.len() {
            let before = self.logarithms[cell - 1];
            add(&mut self.logarithms[cell], &before, 1.0);
        }
        let rows = &mut self.evidence[group * self.rows..][..self.rows];
        for (cell, rows) in rows.chunks_mut(2 * CELL).enumerate() {
            let first = cell.saturating_sub(reach);
            let last = (first + 2 * reach).min(self.logarithms.len() - 1);
            let mut sums = self.logarithms[last];
            if first > 0 {
                add(&mut sums, &self.logarithms[first - 1], -1.0);
            }
            let count = (((last + 1) * CELL).min(modulation.bins()) - first * CELL) as f32;
            let floor = sums.map(|sum| (sum / count + LN_BIAS).exp().max(LOWEST_FLOOR));
            let gain = floor.map(f32::recip);
            for row in rows {
                for lane in 0..LANES {
                    row[lane] = evidence(row[lane] * gain[lane]);
                }
            }
            self.floors.push(from_fn(|lane| {
                let pairs = greater(lesser(own[lane], room[lane] - (cell * CELL) as f32), 1.0);
                floor[lane] * pairs / (own[lane] * own[lane])
            }));
        }
    }

    /// The distance between rows.
    pub(super) fn step_hz(&self) -> f64 {
        self.step_hz
    }

    /// The distance between independent lines.
    pub(super) fn bin_hz(&self) -> f64 {
        2.0 * self.step_hz
    }

    pub(super) fn top_hz(&self) -> f64 {
        (self.rows - 2) as f64 * self.step_hz
    }

    pub(super) fn band(&self, band: usize) -> &Range<usize> {
        &self.bands[band]
    }

    /// How often the whole must be halved to be as narrow as a band.
    pub(super) fn halvings(&self, band: usize) -> f32 {
        (self.bands[0].len().ilog2() - self.bands[band].len().ilog2()) as f32
    }

    /// The rows of each group of bands, and the ceiling of each row.
    pub(super) fn groups(&self) -> impl Iterator<Item = (&[Row], &[Row])> {
        (self.evidence.chunks_exact(self.rows)).zip(self.ceilings.chunks_exact(self.rows))
    }

    fn row(&self, hz: f64) -> Option<usize> {
        let row = (hz / self.step_hz + 0.5) as usize;
        (FIRST_ROW..self.rows - 1).contains(&row).then_some(row)
    }

    fn cell(&self, row: usize, band: usize) -> f32 {
        self.evidence[band / LANES * self.rows + row][band % LANES]
    }

    fn ceiling(&self, row: usize, band: usize) -> f32 {
        self.ceilings[band / LANES * self.rows + row][band % LANES]
    }

    /// The evidence of a line, unless it is out of range or already explained.
    pub(super) fn open(&self, hz: f64, band: usize) -> Option<f32> {
        let row = self.row(hz).filter(|&row| self.ceiling(row, band) > 0.0)?;
        Some(self.cell(row, band))
    }

    /// What a predicted line adds to a hypothesis.
    pub(super) fn at(&self, hz: f64, band: usize) -> f32 {
        self.row(hz)
            .map_or(0.0, |row| self.cell(row, band).min(self.ceiling(row, band)))
    }

    /// The RMS of the noise, as a depth of modulation.
    pub(super) fn floor(&self, hz: f64, band: usize) -> f64 {
        let cells = self.rows.div_ceil(2 * CELL);
        let cell = ((hz / self.step_hz) as usize / (2 * CELL)).min(cells - 1);
        f64::from(self.floors[band / LANES * cells + cell][band % LANES]).sqrt()
    }

    /// The line at a frequency. One that is already explained stands no higher than the floor.
    pub(super) fn line(&self, hz: f64, band: usize) -> Option<Line> {
        let row = self.row(hz)?;
        let [below, own, above] = [row - 1, row, row + 1].map(|row| self.cell(row, band));
        let power = ratio(own).min(self.ceiling(row, band).max(1.0));
        let (floor, amplitude) = (self.floor(hz, band), f64::from(power).sqrt());
        Some(Line {
            frequency_hz: (row as f64 + vertex(below, own, above)) * self.step_hz,
            height: amplitude * floor,
            floor,
            significance: (amplitude - NOISE_AMPLITUDE.0) / NOISE_AMPLITUDE.1,
        })
    }

    /// A band's spectrum, with every line that has been explained.
    pub(super) fn judged(&self, band: usize) -> Judged {
        let floor = |row: usize| self.floor(row as f64 * self.step_hz, band) as f32;
        let height = |row: usize| floor(row) * ratio(self.cell(row, band)).sqrt();
        Judged {
            step_hz: self.step_hz,
            heights: (0..self.rows).map(height).collect(),
            floors: (0..self.rows).map(floor).collect(),
            parts_hz: Vec::new(),
        }
    }

    /// The mean logarithm of the whole band's power in a range.
    pub(super) fn mean_ln_power(&self, low_hz: f64, high_hz: f64) -> Option<f64> {
        let rows = (self.row(low_hz)?..self.row(high_hz)? + 1).step_by(2);
        let power = |row: usize| {
            (ratio(self.cell(row, 0)) + LEAST_POWER) * self.floors[row / (2 * CELL)][0]
        };
        Some(
            f64::from(rows.clone().map(|row| quick_ln(power(row))).sum::<f32>())
                / rows.len() as f64,
        )
    }

    /// What makes the envelope of the whole band uneven: the power of the explained lines, and that
    /// of the floor beyond Gaussian noise's. `carriers` is how many the band has.
    pub(super) fn explained_and_irregular(&self, carriers: usize) -> (f64, f64) {
        (FIRST_ROW..self.rows).fold((0.0, 0.0), |(explained, irregular), row| {
            let floor = self.floor(row as f64 * self.step_hz, 0).powi(2);
            let over = if self.ceiling(row, 0) > 0.0 {
                0.0
            } else {
                ratio(self.cell(row, 0)) - 1.0
            };
            let gaussian = (carriers as f64).recip();
            (
                explained + floor * f64::from(over),
                irregular + (floor - gaussian).max(0.0),
            )
        })
    }

    fn rows_within(&self, hz: f64, reach_hz: f64) -> Range<usize> {
        let edge = |hz: f64| ((hz / self.step_hz).ceil() as usize).min(self.rows);
        edge(hz - reach_hz)..edge(hz + reach_hz)
    }

    /// Marks the rows within `reach_hz` of a frequency as explained.
    pub(super) fn close(&mut self, hz: f64, reach_hz: f64) {
        let rows = self.rows_within(hz, reach_hz);
        for ceilings in self.ceilings.chunks_exact_mut(self.rows) {
            ceilings[rows.clone()].fill([0.0; LANES]);
        }
    }

    /// The same for one line of a dense family, whose others are `spacing_hz` apart. It is explained
    /// only in the bands where its neighbours show, and unless it stands far above them.
    pub(super) fn close_among(&mut self, hz: f64, reach_hz: f64, spacing_hz: f64) {
        /// About seven times their power.
        const FAR_ABOVE: f32 = 2.0;
        let neighbours = [-2.0, -1.0, 1.0, 2.0].map(|step| self.row(hz + step * spacing_hz));
        let (count, within) = (
            neighbours.iter().flatten().count(),
            self.rows_within(hz, reach_hz),
        );
        let groups = self.ceilings.chunks_exact_mut(self.rows);
        for (ceilings, rows) in groups.zip(self.evidence.chunks_exact(self.rows)) {
            let mut level = [0.0; LANES];
            for &row in neighbours.iter().flatten() {
                add(&mut level, &rows[row], (count as f32).recip());
            }
            for lane in (0..LANES).filter(|&lane| level[lane] > 0.0) {
                if (within.clone()).all(|row| rows[row][lane] < level[lane] + FAR_ABOVE) {
                    within.clone().for_each(|row| ceilings[row][lane] = 0.0);
                }
            }
        }
    }

    pub(super) fn reopen(&mut self) {
        self.ceilings.fill([f32::INFINITY; LANES]);
    }

    /// For each band, the mean depth of the first `count` multiples of `hz`, explained or not. A sharp
    /// knock has all alike, and a smooth sway only the first.
    pub(super) fn depths(&self, hz: f64, count: usize) -> Vec<f32> {
        let groups = (self.evidence.chunks_exact(self.rows))
            .zip(self.floors.chunks_exact(self.rows.div_ceil(2 * CELL)));
        let depths = groups.flat_map(|(rows, floors)| {
            let mut sums = [0.0; LANES];
            for row in (1..=count).filter_map(|multiple| self.row(multiple as f64 * hz)) {
                for (lane, sum) in sums.iter_mut().enumerate() {
                    let highest =
                        (row - 1..=row + 1).fold(0.0, |most, row| greater(rows[row][lane], most));
                    if highest > 0.0 {
                        let power = (ratio(highest) - ratio(0.0)) * floors[row / (2 * CELL)][lane];
                        *sum += power.sqrt() / count as f32;
                    }
                }
            }
            sums
        });
        depths.collect()
    }

    /// Adds the skirts of the line at `hz` to the floor around it, where they would pass for lines.
    pub(super) fn discount_skirts(&mut self, hz: f64) {
        /// A skirt under this share of the floor does no harm.
        const HARMLESS: f32 = 0.5;
        /// A line with less evidence has only such skirts.
        const SKIRTED: f32 = 1.5;
        let Some(centre) = self.row(hz) else {
            return;
        };
        for rows in self.evidence.chunks_exact_mut(self.rows) {
            for (lane, peak) in rows[centre].into_iter().enumerate() {
                // A value below its neighbour is no line.
                let beside = |row: usize| rows.get(row).map_or(0.0, |row| row[lane]);
                if peak < SKIRTED || peak < beside(centre - 2).max(beside(centre + 2)) {
                    continue;
                }
                let peak = ratio(peak);
                for distance in 2.. {
                    let skirt = peak / (PI * distance as f32 / 2.0).powi(2);
                    if skirt < HARMLESS {
                        break;
                    }
                    for row in [centre.wrapping_sub(distance), centre + distance] {
                        if let Some(row) = rows.get_mut(row) {
                            row[lane] = evidence(ratio(row[lane]) / (1.0 + skirt));
                        }
                    }
                }
            }
        }
    }
}

/// How far the top of the parabola through three values lies from the middle one.
pub(super) fn vertex(below: f32, own: f32, above: f32) -> f64 {
    let bend = 2.0 * own - below - above;
    if bend > 0.0 {
        f64::from(0.5 * (above - below) / bend).clamp(-1.0, 1.0)
    } else {
        0.0
    }
}

#[inline(always)]
pub(super) fn add(sums: &mut Row, terms: &Row, weight: f32) {
    for lane in 0..LANES {
        sums[lane] += weight * terms[lane];
    }
}

/// Unlike `f32::min` and `f32::max`, these are one instruction each.
#[inline(always)]
pub(super) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
