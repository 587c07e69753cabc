//! The diagnosis of one block: a part of a recording that is short enough for its lines to be sharp.

use std::ops::Range;

use super::comb::{HARMONICS, UNDIVIDED};
use super::explain::{Explanation, explain};
use super::findings::{Basis, CannotJudge, Diagnosis, Judged};
use super::hypothesis::Shaft;
use super::limits;
use super::options::Options;
use super::part::{Rate, SLIP};
use super::signs::{self, Knock, Signs};
use super::table::Table;
use super::tonal::Combs;
use super::unstated;
use crate::bearing::{Fault, FaultOrders};
use crate::signal::{Modulation, Plans, Span, Tachometer, Tones};

/// The highest race order that is sought where the bearing is not known.
const HIGHEST_ORDER: f64 = 12.0;
/// The highest cyclic frequency where the speed is not known.
const ALPHA_MAX_HZ: f64 = 1500.0;
/// How far counted turns may be off, with the tachometer on a clock of its own.
const COUNTED_TOLERANCE: f64 = 0.003;

/// The working memory of a diagnosis. It grows on first use, and serves any recording.
#[derive(Default)]
pub(crate) struct Scratch {
    modulation: Modulation,
    table: Table,
    /// For a second look, which may come to nothing.
    spare: Table,
    /// The table's band that the latest verdict rests on.
    band: Option<usize>,
    /// The parts that it was explained by.
    rates: Vec<Rate>,
}

impl Scratch {
    /// That of the latest block.
    pub(super) fn judged(&self) -> Judged {
        // A belt and a supply are placed by their own tone, since they slip.
        let placed = |rate: &Rate| {
            let tones = (self.modulation.steady().iter()).filter(|tone| rate.admits(tone.hz, 0.0));
            let strongest = tones.max_by(|a, b| a.power.total_cmp(&b.power));
            (rate.part, strongest.map_or(rate.hz(), |tone| tone.hz))
        };
        let others = self.rates.iter().filter(|rate| !rate.is_own_shaft());
        let judged = self.band.map(|band| Judged {
            parts_hz: others.map(placed).collect(),
            ..self.table.judged(band)
        });
        judged.unwrap_or_default()
    }
}

pub(super) struct Block<'a> {
    pub(super) options: &'a Options,
    pub(super) plans: &'a Plans,
    pub(super) samples: &'a [f32],
    /// Its place in the recording.
    pub(super) range: Range<usize>,
}

impl Block<'_> {
    pub(super) fn diagnose(&self, scratch: &mut Scratch) -> Diagnosis {
        scratch.band = None;
        let blank = |reason| Diagnosis::blank(Some(reason), self.options.rate_hz);
        let diagnosis = match self.stated() {
            _ if self.samples.iter().all(|&x| x == self.samples[0]) => {
                blank(CannotJudge::DeadSensor)
            }
            Some(shaft) if shaft.hz <= 0.0 => blank(CannotJudge::Standstill),
            Some(shaft) if shaft.hz > self.options.rate_hz / 4.0 => blank(CannotJudge::RateTooLow),
            None => self.without_speed(scratch),
            stated => self.at(stated, scratch),
        };
        Diagnosis {
            block: self.range.clone(),
            ..diagnosis
        }
    }

    fn start_s(&self) -> f64 {
        self.range.start as f64 / self.options.rate_hz
    }

    fn duration_s(&self) -> f64 {
        self.samples.len() as f64 / self.options.rate_hz
    }

    fn stated(&self) -> Option<Shaft> {
        let tolerance = self.options.speed_tolerance;
        let Some(tachometer) = &self.options.tachometer else {
            let hz = self.options.rpm? / 60.0;
            return Some(Shaft { hz, tolerance });
        };
        // The spectra cover only this much: the rest is folded into its start.
        let covered_s = self.plans.covered(self.samples.len()) as f64 / self.options.rate_hz;
        Some(Shaft {
            hz: tachometer.mean_hz(self.start_s(), self.start_s() + covered_s),
            tolerance: if tachometer.is_counted() {
                COUNTED_TOLERANCE
            } else {
                tolerance
            },
        })
    }

    /// Uses a speed that the ordinary spectrum shows, if it shows just one.
    fn without_speed(&self, scratch: &mut Scratch) -> Diagnosis {
        let unknown = self.at(None, scratch);
        if scratch.band.is_none() || unknown.cannot_judge == Some(CannotJudge::Standstill) {
            return unknown;
        }
        let speeds = unstated::candidates(&scratch.modulation);
        let tolerance = COUNTED_TOLERANCE;
        let clear = unstated::clear_hz(&speeds, &unknown.unexplained);
        Diagnosis {
            candidates_rpm: speeds.iter().map(|speed| 60.0 * speed.hz).collect(),
            ..clear.map_or(unknown, |hz| {
                self.at(Some(Shaft { hz, tolerance }), scratch)
            })
        }
    }

    fn at(&self, stated: Option<Shaft>, scratch: &mut Scratch) -> Diagnosis {
        let Scratch {
            modulation,
            table,
            spare,
            band,
            rates,
        } = scratch;
        let options = self.options;
        let mut diagnosis = Diagnosis::blank(Some(CannotJudge::TooFewTurns), options.rate_hz);
        if !modulation.load(self.samples, self.span(stated), self.plans) {
            return diagnosis;
        }
        let (mut found, change, basis) = self.look(stated, modulation, table, spare);

        let orders = found.orders.as_ref();
        let first = found.damaged.first().copied();
        let located = first.filter(|&fault| fault != Fault::Unspecific);
        let hump = orders
            .zip(found.shaft_hz)
            .filter(|_| located.is_none())
            .and_then(|(orders, shaft_hz)| limits::hump(table, orders, shaft_hz));
        // Without the true speed a hump may be any part's, and a race's may be just a forest of lines.
        found.faint = found.faint.or(hump);
        let parts = located
            .is_none()
            .then(|| limits::part_levels(self.samples))
            .flatten();
        let kurtosis =
            (parts.as_deref().map(limits::lasting_kurtosis)).filter(|_| stated.is_some());
        let [impulsive, violent] = [limits::IMPULSIVE, limits::VIOLENT]
            .map(|least| kurtosis.is_some_and(|kurtosis| kurtosis >= least));
        // Impacts are put down to the deepest knock if they keep time with what has been explained.
        let foreign = found.unexplained.iter().any(|family| !family.is_slow());
        let carriers = modulation.carriers(table.band(0)).0;
        let rhythmic = impulsive && !foreign && limits::is_rhythmic(table, carriers);
        found.knock = found
            .knock
            .filter(|knock| knock.is_clear() || (rhythmic && !knock.guessed));
        if impulsive && found.knock.is_none() {
            found.faint = found.faint.or(Some(Fault::Unspecific));
        }
        let irregular = impulsive && !rhythmic && found.knock.is_none();
        let at_times = || {
            !impulsive
                && found.knock.is_none()
                && parts.as_deref().is_some_and(limits::strikes_at_times)
        };
        let idle = limits::is_idle(self.samples);
        (diagnosis.fault, diagnosis.basis) = match (located, hump) {
            _ if idle => (Fault::None, Basis::Nothing),
            (Some(fault), _) => (fault, basis),
            (_, Some(Fault::RollingElement)) if found.found && (irregular || at_times()) => {
                (Fault::RollingElement, Basis::Hump)
            }
            _ if found.tied => (Fault::Unspecific, Basis::SharedLines),
            _ if irregular && violent => (Fault::Unspecific, Basis::Impulses),
            _ if found.faint.is_some() => (Fault::None, Basis::FaintLines),
            _ => (Fault::None, Basis::Nothing),
        };
        let cannot_judge = match found.shaft_hz {
            _ if diagnosis.fault != Fault::None => None,
            _ if idle || (!found.turning && modulation.is_featureless()) => {
                Some(CannotJudge::Standstill)
            }
            Some(hz) => (found.doubt).or(limits::blindness(
                table,
                hz * self.duration_s(),
                hz,
                orders,
                impulsive,
            )),
            None => Some(CannotJudge::UnknownSpeed),
        };
        let shown = found
            .band
            .filter(|_| diagnosis.basis != Basis::Hump)
            .unwrap_or(0);
        *band = Some(shown);
        let counted = options
            .tachometer
            .as_ref()
            .is_some_and(Tachometer::is_counted);
        let found_hz = if counted {
            stated.map(|shaft| shaft.hz)
        } else {
            found.shaft_hz.filter(|_| found.found)
        };
        *rates = (found.shaft).map_or(Vec::new(), |shaft| options.machine.rates(shaft));
        let signs = found.shaft.filter(|_| !idle).map(|shaft| Signs {
            shaft_hz: shaft.hz as f32,
            sways: signs::sways(
                modulation.steady(),
                rates,
                shaft,
                options.motion,
                (table.step_hz(), change.unwrap_or(0.0)),
            ),
            rest_mm_s: signs::rest_mm_s(
                modulation.noise_power(),
                options.rate_hz / 2.0,
                options.motion,
            ),
            knock: found.knock,
        });
        Diagnosis {
            estimated_elements: orders
                .filter(|orders| orders.estimated)
                .map(|orders| orders.elements() as u32),
            signs: signs.unwrap_or_default(),
            second_fault: found.damaged.get(1).copied().filter(|_| !idle),
            cannot_judge,
            band_hz: modulation.band_hz(table.band(shown)),
            found_rpm: found_hz.map(|hz| 60.0 * hz),
            families: if idle { Vec::new() } else { found.families },
            unexplained: if idle { Vec::new() } else { found.unexplained },
            faint: found.faint.filter(|_| diagnosis.basis == Basis::FaintLines),
            shaft_hz: found.shaft_hz,
            speed_change: change,
            ..diagnosis
        }
    }

    /// Explains the loaded block, and leaves the spectrum that the explanation rests on in `table`.
    /// Regular impacts are tones, so a look without tones is followed by one with them.
    fn look(
        &self,
        stated: Option<Shaft>,
        modulation: &mut Modulation,
        table: &mut Table,
        spare: &mut Table,
    ) -> (Explanation, Option<f64>, Basis) {
        let (orders, machine) = (self.options.orders.as_ref(), &self.options.machine);
        let look = |tones: Tones, modulation: &mut Modulation, table: &mut Table| {
            modulation.demodulate(tones, self.plans);
            let change = self.track(modulation);
            table.fill(modulation, stated.map_or(0.0, |shaft| shaft.hz));
            (explain(table, modulation, stated, orders, machine), change)
        };
        // The lowest part belongs to the shaft and the gears.
        let usual_hz = modulation.band_hz(&(1..2)).0;
        let cut = modulation.is_dominated_by_tones();
        let tones = if cut {
            Tones::Removed
        } else {
            Tones::KeptAboveHz(usual_hz)
        };
        let (mut first, change) = look(tones, modulation, table);
        let combs = Combs::beside(&first, modulation);
        // A comb's first tone is kept, and the shaft's stronger ones below it are not.
        let comb_hz = combs.lowest_hz().map(|hz| UNDIVIDED * hz);
        let Some(kept_hz) = comb_hz.or(cut.then_some(usual_hz)) else {
            return (first, change, Basis::Lines);
        };
        let (second, second_change) = look(Tones::KeptAboveHz(kept_hz), modulation, spare);
        first.knock = second.knock.filter(Knock::is_clear).or(first.knock);
        match combs.confirm(second, &first) {
            Some(second) => {
                std::mem::swap(table, spare);
                (second, second_change, Basis::UnwhitenedLines)
            }
            None => (first, change, Basis::Lines),
        }
    }

    /// Up to the last harmonic's upper sideband, at the highest speed and slip.
    fn span(&self, stated: Option<Shaft>) -> Span {
        let highest = (self.options.orders)
            .into_iter()
            .flat_map(FaultOrders::candidates);
        let highest = highest
            .map(|orders| orders.highest())
            .reduce(f64::max)
            .unwrap_or(HIGHEST_ORDER);
        let needed_hz =
            |shaft: Shaft| (HARMONICS as f64 * highest * (1.0 + SLIP) + 1.0) * shaft.range_hz().1;
        Span {
            rate_hz: self.options.rate_hz,
            alpha_max_hz: (self.options.alpha_max_hz)
                .unwrap_or(stated.map_or(ALPHA_MAX_HZ, needed_hz)),
            carriers_hz: self.options.carriers_hz,
        }
    }

    /// Takes changes of speed out of the spectra, and returns their range as a share of the mean.
    fn track(&self, modulation: &mut Modulation) -> Option<f64> {
        let (start_s, covered_s) = (self.start_s(), modulation.step_hz().recip());
        let mut given = None;
        if let Some(tachometer) = &self.options.tachometer {
            let [first, last] =
                [start_s, start_s + covered_s].map(|time_s| tachometer.turns_at(time_s));
            let time = |angle: f64| {
                (tachometer.time_at(first + angle * (last - first)) - start_s) / covered_s
            };
            // A speed may be a set point, or so noisy that it would blur the lines.
            if tachometer.is_counted() || modulation.is_sharper_with(time, self.plans) {
                modulation.straighten(time, self.plans);
                given = Some(speed_change(time));
            }
            if tachometer.is_counted() {
                return given;
            }
        }
        let Some(drift) = modulation.drift(self.plans) else {
            return given;
        };
        modulation.straighten(|angle| drift.time(angle), self.plans);
        given.or(Some(speed_change(|angle| drift.time(angle))))
    }
}

fn speed_change(time: impl Fn(f64) -> f64) -> f64 {
    const STEPS: u32 = 12;
    let time = |step: u32| time(f64::from(step) / f64::from(STEPS));
    let speeds = (0..STEPS).map(|step| 1.0 / (f64::from(STEPS) * (time(step + 1) - time(step))));
    let (slowest, fastest) = speeds.fold((f64::MAX, 0.0f64), |(low, high), speed| {
        (low.min(speed), high.max(speed))
    });
    fastest - slowest
}
