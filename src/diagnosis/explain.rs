//! Explains an envelope spectrum: by the shaft and the described parts, and then, strongest family
//! first, by the mains or a part of the bearing. The lines of each are closed, and the next family is
//! sought among the rest.

use super::cause::{LEAST_RACE_ORDER, describe};
use super::comb::{Comb, HARMONICS, LEAST_BINS, UNDIVIDED};
use super::findings::{CannotJudge, Cause, Family, UnexplainedFamily, strength};
use super::hypothesis::{Fit, Shaft, choose, is_synchronous, multiples, reach_hz};
use super::knock::{self, Heard};
use super::mains::is_mains;
use super::part::{Machine, Part, SLIP};
use super::shaft::{self, Tones};
use super::signs::Knock;
use super::source::Source;
use super::table::Table;
use super::tonal;
use crate::bearing::{Fault, FaultOrders};
use crate::signal::Modulation;

/// The evidence that noise seldom reaches in the search for a part, and in that for any family.
pub(super) const BEYOND_CHANCE: f64 = 4.5;
const ANY_BEYOND_CHANCE: f32 = 7.0;
/// The strength that names a part, and that at which its lines are worth a mention.
/// docs/accuracy.md tells how both were chosen.
pub(crate) const DAMAGE: f64 = 3.2;
const FAINT: f64 = 1.5;
/// The strength at which a family that fits no part is reported. There are many more of them.
const UNEXPLAINED: f64 = 4.0;
/// A family at any frequency goes before a part's if it has this many times the evidence.
const FREE_LEAD: f32 = 1.4;
/// Any strong fault leaves lesser lines all over. A second one has this share of its strength.
const SECOND: f64 = 0.4;
/// Lines that fit a second part with this little less evidence name neither.
const CLOSE_CALL: f32 = 0.4;
/// Lines this near a race's frequency would be taken for it, were they not the mains'.
const COINCIDENT: f64 = 0.015;
/// A knock once a turn has all harmonics alike. With this lead, some have four times their power.
const ALONE: f32 = 1.4;
/// The most families that are explained.
const ROUNDS: usize = 4;

/// What the lines of one block say.
#[derive(Default)]
pub(super) struct Explanation {
    pub(super) shaft: Option<Shaft>,
    /// The bearing's, with the count of balls that fits if that is an estimate.
    pub(super) orders: Option<FaultOrders>,
    /// The speed that goes with it all, and whether the shaft's own lines show it.
    pub(super) shaft_hz: Option<f64>,
    pub(super) found: bool,
    pub(super) families: Vec<Family>,
    /// The damaged parts, strongest first.
    pub(super) damaged: Vec<Fault>,
    /// Whether the first is [`Fault::Unspecific`] because its lines fit two parts alike.
    pub(super) tied: bool,
    pub(super) faint: Option<Fault>,
    pub(super) unexplained: Vec<UnexplainedFamily>,
    /// A family that may be a race's as well as the shaft's or the mains'.
    pub(super) doubt: Option<CannotJudge>,
    pub(super) knock: Option<Knock>,
    /// Whether the shaft or any family shows at all.
    pub(super) turning: bool,
    /// The table's band that shows the most.
    pub(super) band: Option<usize>,
}

impl Explanation {
    pub(super) fn damage_hz(&self) -> Option<f64> {
        let leading = self.leading().filter(|_| !self.damaged.is_empty());
        leading.map(|(hz, _)| hz)
    }

    /// The rate of the family that says the most, and how much: by its kind, then by its strength.
    pub(super) fn leading(&self) -> Option<(f64, (u8, f64))> {
        let part = |fault: Fault, kind: u8| {
            let family = self.families.iter().find(|family| family.fault == fault)?;
            Some((family.found_hz, (kind, family.strength())))
        };
        let unexplained = (self.unexplained.first())
            .map(|family| (family.frequency_hz, (1, family.significance)));
        (self.damaged.first().and_then(|&fault| part(fault, 2)))
            .or(unexplained)
            .or_else(|| part(self.faint?, 0))
    }
}

struct Explainer<'a> {
    table: &'a mut Table,
    modulation: &'a Modulation,
    orders: Option<&'a FaultOrders>,
    machine: &'a Machine,
    shaft: Option<Shaft>,
    /// The support that the shaft gave up for this speed, which every part must make good.
    handicap: f32,
    /// The parts that are still in question, with their best lines among the open ones.
    fits: Vec<Fit>,
    /// That of the first damaged part.
    strength: f64,
    heard: Vec<Heard>,
    found: Explanation,
}

pub(super) fn explain(
    table: &mut Table,
    modulation: &Modulation,
    stated: Option<Shaft>,
    orders: Option<&FaultOrders>,
    machine: &Machine,
) -> Explanation {
    let chosen = stated.map(|stated| {
        let (low_hz, high_hz) = stated.range_hz();
        let tones = Tones::new(modulation, high_hz);
        let speeds = shaft::speeds(table, &tones, low_hz, high_hz);
        choose(table, &speeds, stated, orders, machine)
    });
    let orders = chosen.map_or(orders.copied(), |chosen| chosen.orders);
    let mut explainer = Explainer {
        table,
        modulation,
        orders: orders.as_ref(),
        machine,
        shaft: chosen.map(|chosen| chosen.shaft),
        handicap: chosen.map_or(0.0, |chosen| chosen.handicap),
        fits: Vec::new(),
        strength: 0.0,
        heard: Vec::new(),
        found: Explanation::default(),
    };
    explainer.take_shaft();
    explainer.take_described();
    explainer.fit(Fault::LOCATED.to_vec());
    explainer.found.families = explainer
        .fits
        .iter()
        .map(|fit| explainer.family(fit))
        .collect();
    for _ in 0..ROUNDS {
        if !explainer.take_strongest() {
            break;
        }
    }
    explainer.finish()
}

impl Explainer<'_> {
    fn take_shaft(&mut self) {
        (self.found.shaft, self.found.orders) = (self.shaft, self.orders.copied());
        self.found.shaft_hz = self.shaft.map(|shaft| shaft.hz);
        let Some(shaft) = self.shaft.filter(|shaft| shaft.tolerance == 0.0) else {
            return;
        };
        self.found.found = true;
        self.found.turning = true;
        self.hear_shaft(shaft.hz);
        let top_hz = self.table.top_hz();
        for order in self.race_orders().filter(|order| order * shaft.hz < top_hz) {
            let (multiple, table) = (order.round(), &*self.table);
            let comb = Comb::best(table, multiple * shaft.hz, multiple * shaft.hz, |_| 0.0);
            let alone = comb
                .lead_over(table, multiple as usize)
                .is_some_and(|lead| lead > ALONE);
            if (multiple / order - 1.0).abs() < SLIP && alone && self.is_damage(comb) {
                self.found.doubt = Some(CannotJudge::OnShaftHarmonic);
            }
        }
        shaft.close_harmonics(self.table);
        multiples(shaft.hz, self.table).for_each(|hz| self.table.discount_skirts(hz));
    }

    /// The other parts go before the bearing: their rates are known, and they need no damage to show.
    fn take_described(&mut self) {
        let Some(shaft) = self.shaft else {
            return;
        };
        for rate in self.machine.rates(shaft) {
            let (comb, table) = (rate.comb(self.table), &*self.table);
            let evidence = comb.evidence + comb.overtones(table).max(0.0) / 2.0;
            if rate.is_own_shaft()
                || f64::from(evidence) < BEYOND_CHANCE
                || !comb.has_odd_harmonics(table)
            {
                continue;
            }
            if self.is_on_race(comb.hz) && self.is_damage(comb) {
                self.found.doubt = Some(match rate.part {
                    Part::Supply => CannotJudge::OnMains,
                    _ => CannotJudge::OnShaftHarmonic,
                });
            }
            self.found.turning = true;
            let hz = comb.far_refined_hz(table);
            self.hear(hz, rate.part, false);
            self.close_sparing(hz);
        }
    }

    fn hear(&mut self, hz: f64, part: Part, guessed: bool) {
        self.heard.push(Heard { hz, part, guessed });
    }

    fn hear_shaft(&mut self, hz: f64) {
        let rates = self.shaft.map(|shaft| self.machine.rates(shaft));
        if let Some(own) = rates.into_iter().flatten().find(|rate| rate.is_own_shaft()) {
            self.hear(hz, own.part, false);
        }
    }

    fn is_geared(&self, hz: f64) -> bool {
        (self.shaft.filter(|shaft| shaft.tolerance == 0.0))
            .is_some_and(|shaft| tonal::is_geared(self.modulation, hz, shaft.hz))
    }

    /// Whether lines here would be taken for a race's, were they not another part's.
    fn is_on_race(&self, hz: f64) -> bool {
        let shaft_hz = self.found.shaft_hz.unwrap_or_default();
        (self.race_orders()).any(|order| (hz / (order * shaft_hz) - 1.0).abs() < COINCIDENT)
    }

    /// Whether a belt or a second shaft is likelier than the cage. Those that are described are gone.
    fn is_foreign(&self, comb: Comb) -> bool {
        let hz = comb.far_refined_hz(self.table);
        !self.machine.drivetrain.is_described()
            && (tonal::sways(self.modulation, hz) || self.is_geared(hz))
    }

    fn race_orders(&self) -> impl Iterator<Item = f64> + use<> {
        self.orders
            .map(|orders| [orders.bpfo, orders.bpfi])
            .into_iter()
            .flatten()
    }

    fn is_damage(&self, comb: Comb) -> bool {
        let evidence = f64::from(comb.evidence);
        evidence >= BEYOND_CHANCE && strength(evidence, comb.depth(self.table)) >= DAMAGE
    }

    fn fit(&mut self, faults: Vec<Fault>) {
        let Some((shaft, orders)) = self.shaft.zip(self.orders) else {
            return;
        };
        self.fits.clear();
        for fault in faults {
            let mut fit = Fit::new(self.table, fault, orders, shaft);
            fit.comb.evidence -= self.handicap;
            self.fits.push(fit);
        }
    }

    fn family(&self, fit: &Fit) -> Family {
        let order = self
            .orders
            .and_then(|orders| orders.impact_order(fit.fault));
        let kinematic_hz = order.zip(self.found.shaft_hz).map(|(order, hz)| order * hz);
        fit.family(
            self.table,
            self.modulation,
            kinematic_hz.unwrap_or(fit.comb.hz),
        )
    }

    /// Explains and closes the strongest open family. False if none is left.
    fn take_strongest(&mut self) -> bool {
        let table = &*self.table;
        let part = (self.fits.iter().copied())
            .filter(|fit| fit.evidence() >= BEYOND_CHANCE && fit.strength(table) >= FAINT)
            .filter(|fit| fit.comb.has_odd_harmonics(table))
            .max_by(|a, b| a.rank().total_cmp(&b.rank()));
        // Three harmonics must be in the table to make a family.
        let free = Comb::best(table, 0.0, table.top_hz() / 3.0, |_| 0.0);
        let least = part.map_or(0.0, |fit| FREE_LEAD * (fit.rank() + self.handicap));
        let part = part.filter(|_| free.evidence < least.max(ANY_BEYOND_CHANCE));
        let clear = |comb: &Comb| comb.evidence >= ANY_BEYOND_CHANCE;
        let sparse = (part.map(|fit| fit.comb)).or(Some(free).filter(clear));
        // A slow knock has a line near any rate. Its lines are so dense that they raise their own
        // floor, so their number must tell.
        let dense = self.shaft.map(|shaft| {
            let mut comb = Comb::best(table, 0.0, UNDIVIDED * shaft.hz, |_| 0.0);
            comb.evidence += comb.overtones(table) / 2.0;
            comb
        });
        let dense = dense.filter(|dense| clear(dense) && knock::outweighs(table, dense.hz, sparse));
        let Some(comb) = dense.or(sparse) else {
            return false;
        };
        let part = part.filter(|_| dense.is_none());

        let hz = comb.fundamental_hz(table);
        let whole = Comb { hz, ..comb };
        let source = match part {
            Some(fit) if hz > UNDIVIDED * comb.hz && (fit.turns_with_shaft() || !is_mains(hz)) => {
                Source::Part(fit)
            }
            _ => Source::of(whole, table, self.shaft, self.orders, self.handicap),
        };
        let source = match source {
            _ if self.found.found
                && self
                    .shaft
                    .is_some_and(|shaft| is_synchronous(hz, shaft.hz, table)) =>
            {
                if matches!(source, Source::Part(fit) if fit.strength(table) >= DAMAGE) {
                    // If it is a part's, all that is weaker may be its forest.
                    self.found.doubt = Some(CannotJudge::OnShaftHarmonic);
                    return false;
                }
                Source::Shaft
            }
            source => source,
        };
        self.found.turning = true;
        let is_foreign = match source {
            Source::Part(fit) => fit.fault == Fault::Cage && self.is_foreign(fit.comb),
            Source::Unknown => self
                .shaft
                .is_some_and(|shaft| hz < LEAST_RACE_ORDER * shaft.hz),
            Source::Shaft | Source::Mains => true,
        };
        match source {
            Source::Shaft => {
                // Lines that passed for a part's have a forest too.
                let strength = part.map_or(0.0, |fit| fit.strength(table));
                self.strength = self.strength.max(strength);
                if self.shaft.is_some_and(|shaft| hz < 1.5 * shaft.hz) {
                    self.hear_shaft(whole.far_refined_hz(self.table));
                }
                self.close(hz, false);
            }
            Source::Mains => {
                if self.is_on_race(hz) && self.is_damage(comb) {
                    self.found.doubt = Some(CannotJudge::OnMains);
                }
                self.hear(hz, Part::Supply, false);
                self.close(hz, false);
            }
            Source::Part(fit) if fit.fault == Fault::Cage => {
                let hz = fit.comb.far_refined_hz(self.table);
                if is_foreign {
                    self.take_unknown(fit.comb, Some(Cause::CageOrDrive));
                } else {
                    self.take_part(fit);
                }
                self.close_sparing(hz);
            }
            Source::Part(fit) => {
                self.take_part(fit);
                self.close(fit.comb.refined_hz(self.table), true);
            }
            Source::Unknown => {
                let family = self.take_unknown(whole, None);
                match family.is_slow() {
                    true => self.close_sparing(whole.far_refined_hz(self.table)),
                    false => self.close(hz, family.sidebands_hz.is_some()),
                }
            }
        }
        self.fit(self.fits.iter().map(|fit| fit.fault).collect());
        // What another part has explained is no longer the bearing's, in a trend either.
        if is_foreign && self.found.damaged.is_empty() {
            self.fits.clone().iter().for_each(|fit| self.note(fit));
        }
        true
    }

    fn take_part(&mut self, fit: Fit) {
        let Some(position) = self.fits.iter().position(|open| open.fault == fit.fault) else {
            return;
        };
        self.fits.remove(position);
        let strength = fit.strength(self.table);
        let located = self
            .found
            .damaged
            .iter()
            .any(|&fault| fault != Fault::Unspecific);
        let is_rival = |other: &Fit| {
            (other.comb.hz - fit.comb.hz).abs() < self.table.bin_hz() / 2.0
                && other.rank() > fit.rank() - CLOSE_CALL
        };
        let tied = self.fits.iter().any(is_rival);
        let fault = match fit.fault {
            Fault::Cage if located => return,
            _ if tied && located => return,
            _ if tied => Fault::Unspecific,
            fault => fault,
        };
        if fit.evidence() < BEYOND_CHANCE || strength < FAINT.max(SECOND * self.strength) {
            return;
        }
        // Every damaged part makes the cage's first lines, and so do some new bearings.
        if fault == Fault::Cage && !knock::knocks(self.table, fit.comb.far_refined_hz(self.table)) {
            let reported = self.found.unexplained.len();
            self.take_unknown(fit.comb, Some(Cause::CageOrDrive));
            if self.found.unexplained.len() == reported {
                self.found.faint = self.found.faint.or(Some(fault));
            }
        } else if strength < DAMAGE || fit.lacks_load_zone() {
            self.found.faint = self.found.faint.or(Some(fit.fault));
        } else {
            if !located {
                self.found.damaged.clear();
                self.found.tied = tied;
                self.found.band = Some(fit.comb.band);
                self.found.shaft_hz = Some(fit.shaft_hz);
                self.strength = if fault == Fault::Unspecific {
                    0.0
                } else {
                    strength
                };
            }
            self.found.damaged.push(fault);
        }
        self.found.band = self.found.band.or(Some(fit.comb.band));
        self.note(&fit);
    }

    fn note(&mut self, fit: &Fit) {
        let family = self.family(fit);
        for known in &mut self.found.families {
            if known.fault == fit.fault {
                known.clone_from(&family);
            }
        }
    }

    fn take_unknown(&mut self, comb: Comb, cause: Option<Cause>) -> UnexplainedFamily {
        let band_hz = self.modulation.band_hz(self.table.band(comb.band));
        let mut family = describe(comb, self.table, band_hz, self.shaft, self.orders);
        if family.is_slow() {
            let hz = comb.far_refined_hz(self.table);
            let (part, cause) = match self.is_geared(hz) {
                true => (Part::GearShaft, Cause::Gears),
                false => (Part::Belt, cause.unwrap_or(Cause::OtherSource)),
            };
            family.cause = cause;
            self.hear(hz, part, true);
        }
        let strength = strength(comb.evidence.into(), comb.depth(self.table));
        // A second such family must be twice as strong as a first need be.
        let strongest = self.found.unexplained.is_empty() || strength >= 2.0 * UNEXPLAINED;
        // What is weaker than a named fault is most likely a part of its forest.
        if strength >= UNEXPLAINED.max(self.strength) && strongest {
            self.found.unexplained.push(family);
            self.found.band = self.found.band.or(Some(comb.band));
        }
        family
    }

    /// Closes the first lines of a family that is no race's, and its others where they are alike. A
    /// dense one would else cover a race's lines by chance, and the cage's does so always.
    fn close_sparing(&mut self, rate_hz: f64) {
        if rate_hz < LEAST_BINS * self.table.bin_hz() / 2.0 {
            return;
        }
        for (count, hz) in multiples(rate_hz, self.table).enumerate() {
            let reach_hz = 2.0 * reach_hz(hz, self.table);
            if count < HARMONICS {
                self.table.close(hz, reach_hz);
            } else {
                self.table.close_among(hz, reach_hz, rate_hz);
            }
            self.table.discount_skirts(hz);
        }
    }

    /// Closes a comb's lines, with those that the shaft and the cage put beside them.
    fn close(&mut self, rate_hz: f64, sidebands: bool) {
        const SIDEBANDS: i32 = 4;
        let shaft_hz = self
            .found
            .shaft_hz
            .filter(|_| sidebands)
            .unwrap_or_default();
        let cage_hz = shaft_hz * self.orders.map_or(0.0, |orders| orders.ftf);
        if rate_hz < LEAST_BINS * self.table.bin_hz() / 2.0 {
            return;
        }
        for hz in std::iter::once(0.0).chain(multiples(rate_hz, self.table)) {
            let reach_hz = 2.0 * reach_hz(hz, self.table);
            self.table.close(hz, reach_hz);
            self.table.discount_skirts(hz);
            for step in (-SIDEBANDS..=SIDEBANDS)
                .filter(|_| sidebands)
                .map(f64::from)
            {
                self.table.close(hz + step * shaft_hz, reach_hz);
                if hz > 0.0 {
                    self.table.close(hz + step * cage_hz, reach_hz);
                }
            }
        }
    }

    fn finish(mut self) -> Explanation {
        let damage_hz = self.found.damage_hz();
        self.found.knock = knock::deepest(&self.heard, damage_hz, self.table, self.modulation);
        // The speed that a fault's lines imply holds for the other parts too.
        if let Some((shaft_hz, orders)) = self.found.shaft_hz.zip(self.orders) {
            for family in &mut self.found.families {
                family.kinematic_hz =
                    orders.impact_order(family.fault).unwrap_or_default() * shaft_hz;
                family.slip = family.found_hz / family.kinematic_hz - 1.0;
            }
        }
        self.found
    }
}
