//! What the steady tones say of a family in the envelope.
//!
//! Impacts with little jitter are tones at the multiples of their rate, and cutting tones takes them
//! away. Other tones beat at their distance too, but lie around a carrier and not on its multiples.

use super::cause::LEAST_RACE_ORDER;
use super::comb::LEAST_BINS;
use super::explain::{BEYOND_CHANCE, Explanation};
use super::findings::Family;
use super::hypothesis::WANDER;
use super::mains::is_mains;
use super::signs::Knock;
use crate::order::sort_by_number;
use crate::signal::{Modulation, Tone};

/// The rates that are tried are the distances between this many of the strongest tones.
const SEEDS: usize = 10;
/// A comb has this many more tones than gaps in some stretch. Three tones make only two beats.
const LEAST_TONES: i32 = 4;
/// A comb's power over that of the noise: the first is worth a look, and the second can be damage.
/// The waviness of a sound bearing's races makes tones of up to 0.23.
const AUDIBLE: f64 = 0.1;
const LOUD: f64 = 0.3;
/// With the tones kept, the lines of sound bearings mostly stay under the first depth, and all under
/// the second.
const DEEP: (f64, f64) = (0.35, 0.55);
/// A family's own impacts make tones of like power. Another has this many times theirs.
const STANDS_OUT: f64 = 4.0;
/// No gear has fewer teeth than this.
const LEAST_TEETH: f64 = 10.0;

/// The tone nearest to a frequency, if one is within `reach_hz`.
fn near(tones: &[Tone], hz: f64, reach_hz: f64) -> Option<&Tone> {
    let above = tones.partition_point(|tone| tone.hz < hz);
    let around = &tones[above.saturating_sub(1)..tones.len().min(above + 1)];
    (around.iter()).find(|tone| (tone.hz - hz).abs() <= reach_hz)
}

/// Whether a tone is a multiple of a rate that is known well enough to place it.
fn is_on(tone: &Tone, hz: f64, bin_hz: f64) -> bool {
    let multiple = (tone.hz / hz).round();
    multiple > 0.0 && (tone.hz - multiple * hz).abs() <= (0.5 * bin_hz).max(WANDER * tone.hz)
}

/// The rates of impacts whose tones a first look may have cut.
pub(super) struct Combs {
    /// Each rate, with its tones' power over that of the noise.
    rates: Vec<(f64, f64)>,
    bin_hz: f64,
}

impl Combs {
    /// There are none if that look has named one of them already.
    pub(super) fn beside(first: &Explanation, modulation: &Modulation) -> Self {
        let (shaft_hz, bin_hz) = (
            first.shaft.map_or(0.0, |shaft| shaft.hz),
            modulation.step_hz(),
        );
        let lowest_hz = (LEAST_RACE_ORDER * shaft_hz).max(LEAST_BINS * LEAST_BINS * bin_hz);
        let rates = rates(
            modulation,
            lowest_hz,
            Some(shaft_hz).filter(|_| first.found),
        );
        let mut combs = Self { rates, bin_hz };
        if first.damage_hz().is_some_and(|hz| combs.holds(hz, AUDIBLE)) {
            combs.rates.clear();
        }
        combs
    }

    pub(super) fn lowest_hz(&self) -> Option<f64> {
        let audible = self.rates.iter().filter(|&&(_, power)| power >= AUDIBLE);
        audible.map(|&(hz, _)| hz).reduce(f64::min)
    }

    fn is_same(&self, hz: f64, other_hz: f64) -> bool {
        (hz - other_hz).abs() < self.bin_hz / 2.0
    }

    fn holds(&self, hz: f64, least: f64) -> bool {
        (self.rates.iter()).any(|&(own_hz, power)| self.is_same(own_hz, hz) && power >= least)
    }

    /// A look with the tones kept, if it says more than the first and of one of these rates. Its
    /// other families may be beats: an outer race's tones and the shaft's make an inner race's lines.
    pub(super) fn confirm(
        &self,
        mut second: Explanation,
        first: &Explanation,
    ) -> Option<Explanation> {
        // Cutting the dense tones of a knock leaves some of its harmonics standing alone.
        let knock_hz = second
            .knock
            .filter(Knock::is_clear)
            .map(|knock| f64::from(knock.hz));
        let remnant = knock_hz
            .zip(first.leading())
            .is_some_and(|(knock_hz, (hz, _))| {
                self.is_same(hz, (hz / knock_hz).round() * knock_hz)
            });
        if remnant && second.damaged.is_empty() {
            return Some(second);
        }
        if !first.damaged.is_empty() && second.damaged.iter().all(|one| first.damaged.contains(one))
        {
            return None;
        }
        // Beats go with their tones, so the best lines of the first look are none.
        let best = (first.families.iter()).max_by(|a, b| a.evidence.total_cmp(&b.evidence));
        let best_hz = best
            .filter(|best| best.evidence >= BEYOND_CHANCE)
            .map(|best| best.found_hz);
        let was_best = |hz: f64| best_hz.is_some_and(|best_hz| self.is_same(best_hz, hz));
        let is_own = |hz: f64, least: f64| self.holds(hz, least) || was_best(hz);
        // A damaged ball makes loud tones at the races' rates too, but shallow lines.
        let is_damage = |family: &Family| {
            let (hz, depth) = (family.found_hz, family.depth);
            first.damaged.contains(&family.fault)
                || (self.holds(hz, LOUD) && (depth >= DEEP.0 || was_best(hz)))
                || (depth >= DEEP.1 && is_own(hz, AUDIBLE))
        };
        let (families, named) = (&second.families, second.damaged.first().copied());
        (second.damaged).retain(|&fault| {
            families
                .iter()
                .any(|one| one.fault == fault && is_damage(one))
        });
        if second.damaged.first().copied() != named {
            (second.damaged, second.faint, second.tied) = (Vec::new(), named, false);
        }
        second.faint = second.faint.filter(|&fault| {
            (families.iter()).any(|one| one.fault == fault && one.depth >= DEEP.0)
        });
        second
            .unexplained
            .retain(|family| self.holds(family.frequency_hz, LOUD));
        let (hz, rank) = second.leading()?;
        let more = first.leading().is_none_or(|(_, before)| rank > before);
        (more && is_own(hz, 0.0)).then_some(second)
    }
}

/// The rates above `lowest_hz` on whose multiples stand tones that are not the shaft's.
fn rates(modulation: &Modulation, lowest_hz: f64, shaft_hz: Option<f64>) -> Vec<(f64, f64)> {
    let (tones, bin_hz) = (modulation.steady(), modulation.step_hz());
    let mut seeds: Vec<&Tone> = (tones.iter())
        .filter(|tone| !shaft_hz.is_some_and(|hz| is_on(tone, hz, bin_hz)))
        .collect();
    sort_by_number(&mut seeds, |tone| -tone.power);
    seeds.truncate(SEEDS);
    let top_hz = tones.last().map_or(0.0, |tone| tone.hz);
    let comb = |hz: f64| {
        let (mut run, mut longest, mut power) = (0, 0, 0.0);
        for multiple in 1..=(top_hz / hz).round() as u32 {
            let tone = near(tones, f64::from(multiple) * hz, bin_hz);
            run = (run + if tone.is_some() { 1 } else { -1 }).max(0);
            longest = longest.max(run);
            power += tone.map_or(0.0, |tone| tone.power);
        }
        let power = power / modulation.noise_power();
        (longest >= LEAST_TONES).then_some((hz, power))
    };
    let pairs = (seeds.iter()).flat_map(|upper| seeds.iter().map(move |lower| (upper, lower)));
    let rates = pairs.filter_map(|(upper, lower)| {
        let apart_hz = Some(upper.hz - lower.hz).filter(|&hz| hz >= lowest_hz)?;
        let hz = upper.hz / (upper.hz / apart_hz).round();
        ((hz - apart_hz).abs() <= bin_hz && 3.0 * hz < modulation.bins() as f64 * bin_hz)
            .then_some(hz)
    });
    rates.filter(|&hz| !is_mains(hz)).filter_map(comb).collect()
}

/// Whether a slow family shakes the machine at its first multiples, as a belt or a rotor does. A
/// cage is too light for that.
pub(super) fn sways(modulation: &Modulation, hz: f64) -> bool {
    let (tones, reach_hz) = (modulation.steady(), 0.5 * modulation.step_hz());
    let most = |multiples: std::ops::Range<u32>| {
        let found =
            multiples.filter_map(|multiple| near(tones, f64::from(multiple) * hz, reach_hz));
        found.fold(0.0, |most, tone| tone.power.max(most))
    };
    most(1..3) > STANDS_OUT * most(6..9)
}

/// Whether gears lock a slow family to the shaft. Their mesh is then a high harmonic of the shaft,
/// with sidebands at the family's rate. Or its impacts keep such exact time that they are tones even
/// there, and it is no belt. A cage jitters, and leaves the mesh alone.
pub(super) fn is_geared(modulation: &Modulation, hz: f64, shaft_hz: f64) -> bool {
    let (tones, bin_hz) = (modulation.steady(), modulation.step_hz());
    let beside =
        |tone: &Tone, steps: i32| near(tones, tone.hz + f64::from(steps) * hz, 0.5 * bin_hz);
    let is_mesh = |mesh: &Tone| {
        let is_sideband =
            |step| beside(mesh, step).is_some_and(|tone| STANDS_OUT * tone.power < mesh.power);
        is_on(mesh, shaft_hz, 2.0 * bin_hz) && is_sideband(-1) && is_sideband(1)
    };
    let is_exact = |first: &Tone| (1..2 * LEAST_TONES).all(|step| beside(first, step).is_some());
    let high = || tones.iter().filter(|tone| tone.hz > LEAST_TEETH * shaft_hz);
    high().any(is_mesh) || (high().any(is_exact) && !sways(modulation, hz))
}
