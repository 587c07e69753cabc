//! What a recording shows of the machine's other parts: how much each shakes it, and what knocks.

use std::cmp::Ordering;
use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::hypothesis::{Shaft, WANDER};
use super::mains::SUPPLY_HZ;
use super::part::{Part, Rate, SLIP};
use crate::attention::ConditionKind;
use crate::order::sort_by;
use crate::signal::{Motion, Tone};

/// The kinds that tones tell of, in the order of [`Signs::sways`].
pub(crate) const SWAYING: [ConditionKind; 7] = [
    ConditionKind::Unbalance,
    ConditionKind::Misalignment,
    ConditionKind::Looseness,
    ConditionKind::Belt,
    ConditionKind::Gear,
    ConditionKind::Electrical,
    ConditionKind::BladePass,
];
/// The poles of the motors that are tried where none is described.
pub(super) const USUAL_POLES: [u32; 3] = [2, 4, 6];
/// The harmonics of a part that are its own. Those of a shaft are followed farther.
const HARMONICS: f64 = 4.0;
/// An undescribed tone at a higher order than this is a mesh, and not a wheel's blades.
const MOST_BLADES: f64 = 16.0;
/// A share of the velocity that matters: a quarter of its power.
const MUCH: f32 = 0.5;

/// The tones of one kind together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sway {
    /// That of the strongest.
    pub(crate) hz: f32,
    /// Their RMS. Samples without a unit are taken for m/s².
    pub(crate) mm_s: f32,
}

/// Sharp impacts that keep time with a part other than the bearing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Knock {
    pub(crate) kind: ConditionKind,
    pub(crate) hz: f32,
    pub(crate) band_hz: (f32, f32),
    /// The mean depth to which its first harmonics modulate that band.
    pub(crate) depth: f32,
    /// Whether no described part has this rate, so that the kind is a guess.
    pub(crate) guessed: bool,
}

/// What the machine's other parts show. Every machine has some of it, so it is no finding by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Signs {
    pub(crate) shaft_hz: f32,
    /// In the order of [`SWAYING`].
    pub(crate) sways: [Sway; SWAYING.len()],
    /// The velocity of the noise between the tones, were it white.
    pub(crate) rest_mm_s: f32,
    /// The deepest.
    pub(crate) knock: Option<Knock>,
}

/// The evidence for a condition.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Symptom {
    Knock(Knock),
    /// Tones that are much of a velocity beyond its limit.
    Excess(ConditionKind, Sway),
    /// Tones that have risen at least so many times, beyond what speed and load explain.
    Rise {
        kind: ConditionKind,
        hz: f32,
        factor: f32,
    },
}

impl Symptom {
    pub(crate) fn kind(&self) -> ConditionKind {
        match *self {
            Self::Knock(Knock { kind, .. }) | Self::Excess(kind, _) | Self::Rise { kind, .. } => {
                kind
            }
        }
    }

    /// Keeps the gravest of each kind, with its channel and the frequency of that one's shaft: knocks
    /// by their depth, then tones by their velocity, then by their rise.
    pub(crate) fn keep_gravest(all: &mut Vec<(usize, f32, Self)>) {
        let gravity = |symptom: &Self| match *symptom {
            Self::Knock(knock) => (knock.depth, 0.0, 0.0),
            Self::Excess(_, sway) => (0.0, sway.mm_s, 0.0),
            Self::Rise { factor, .. } => (0.0, 0.0, factor),
        };
        sort_by(all, |(.., a), (.., b)| {
            let graver = gravity(b).partial_cmp(&gravity(a));
            (a.kind().cmp(&b.kind())).then(graver.unwrap_or(Ordering::Equal))
        });
        all.dedup_by_key(|(.., symptom)| symptom.kind());
    }
}

impl Signs {
    /// `excessive_mm_s` is the overall velocity, if that is beyond its limit.
    pub(crate) fn symptoms(&self, excessive_mm_s: Option<f64>) -> Vec<Symptom> {
        let kinds = excessive_mm_s
            .into_iter()
            .flat_map(|mm_s| much_of(self.sways, mm_s as f32));
        let excess = kinds.map(|kind| Symptom::Excess(SWAYING[kind], self.sways[kind]));
        let knock = self.knock.map(Symptom::Knock);
        let other = |symptom: &Symptom| knock.is_none_or(|knock| knock.kind() != symptom.kind());
        knock.into_iter().chain(excess.filter(other)).collect()
    }
}

/// The places of the kinds whose tones are much of `all_mm_s`. The harmonics of the shafts are judged
/// together, and their pattern gives the kind: a misaligned or loose rotor has a strong first one too.
pub(crate) fn much_of(sways: [Sway; SWAYING.len()], all_mm_s: f32) -> impl Iterator<Item = usize> {
    let least_mm_s = MUCH * all_mm_s;
    let [once, twice, often] = [0, 1, 2].map(|index| sways[index].mm_s);
    let rotor = once.hypot(twice).hypot(often);
    let pattern = match () {
        () if 3.0 * often >= rotor => 2,
        () if twice >= MUCH * once => 1,
        () => 0,
    };
    (0..SWAYING.len()).filter(move |&index| match index {
        0..3 => index == pattern && rotor > least_mm_s,
        _ => sways[index].mm_s > least_mm_s,
    })
}

/// What turns a tone's RMS into a velocity.
fn in_mm_s(motion: Motion, hz: f64) -> f64 {
    match motion {
        Motion::Acceleration { m_s2 } => 1e3 * m_s2 / (TAU * hz),
        Motion::Velocity { mm_s } => mm_s,
    }
}

/// The velocity of white noise of this mean square, from 10 Hz to `top_hz`.
pub(super) fn rest_mm_s(power: f64, top_hz: f64, motion: Motion) -> f32 {
    const LOWEST_HZ: f64 = 10.0;
    // The integral of 1/f² from there on is that of a tone at the geometric mean.
    ((power.sqrt() * in_mm_s(motion, (LOWEST_HZ * top_hz).sqrt())) as f32).min(f32::MAX)
}

/// Gives each tone to the part that predicts it most narrowly, if any does. `error_hz` is how well a
/// tone is placed, and `change` the share by which the speed changed.
pub(super) fn sways(
    tones: &[Tone],
    rates: &[Rate],
    shaft: Shaft,
    motion: Motion,
    (error_hz, change): (f64, f64),
) -> [Sway; SWAYING.len()] {
    let mut rates = rates.to_vec();
    if !rates.iter().any(|rate| rate.part == Part::Supply) {
        rates.extend(SUPPLY_HZ.map(|hz| Rate::of_mains(hz, shaft)));
        rates.extend(USUAL_POLES.map(|poles| Rate::of_field(poles, 1.0, shaft)));
    }
    // With a speed that is only stated, any tone is near some harmonic.
    rates.retain(|rate| rate.shaft.tolerance < SLIP / 2.0);
    let claim = |tone: &Tone, rate: &Rate| {
        let is_shaft = matches!(rate.part, Part::Shaft | Part::GearShaft);
        // A loose shaft has halves too.
        let steps = if rate.is_own_shaft() { 2.0 } else { 1.0 };
        let multiple = (steps * tone.hz / rate.hz()).round().max(1.0) / steps;
        let kind = match (rate.part, multiple) {
            (Part::Supply, 1.0) => ConditionKind::Electrical,
            (Part::Belt, ..=HARMONICS) => ConditionKind::Belt,
            (Part::Mesh, ..=HARMONICS) => ConditionKind::Gear,
            (Part::Blades, ..=HARMONICS) => ConditionKind::BladePass,
            (_, 1.0) if is_shaft => ConditionKind::Unbalance,
            (_, 2.0 | 3.0) if is_shaft => ConditionKind::Misalignment,
            _ if rate.is_own_shaft() => ConditionKind::Looseness,
            _ => return None,
        };
        let reach_hz = (error_hz + (WANDER + change / 2.0) * tone.hz) / multiple;
        let (low_hz, high_hz) = rate.range_hz();
        // A blade pass is a harmonic of its shaft too, and the lower multiple is the likelier.
        let width = ((high_hz - low_hz) / rate.hz() + 2.0 * WANDER) * multiple.max(1.0);
        (rate.admits(tone.hz / multiple, reach_hz)).then_some((kind, width))
    };

    // The sum and the greatest of each kind's squared velocities, and the frequency of that.
    let mut sums = [(0.0, 0.0, 0.0); SWAYING.len()];
    let place = |kind| SWAYING.iter().position(|&one| one == kind).unwrap_or(0);
    let add = |sum: &mut (f64, f64, f64), power: f64, hz: f64| {
        *sum = (
            sum.0 + power,
            sum.1.max(power),
            if power > sum.1 { hz } else { sum.2 },
        );
    };
    for tone in tones {
        let claims = rates.iter().filter_map(|rate| claim(tone, rate));
        if let Some((kind, _)) = claims.min_by(|a, b| a.1.total_cmp(&b.1)) {
            let power = tone.power * in_mm_s(motion, tone.hz).powi(2);
            add(&mut sums[place(kind)], power, tone.hz);
        }
    }
    // Looseness makes many high harmonics. One that holds most of them is a wheel's.
    let (all, most, hz) = sums[place(ConditionKind::Looseness)];
    if 2.0 * most > all && hz > 3.75 * shaft.hz {
        let wheel = match hz > MOST_BLADES * shaft.hz {
            true => ConditionKind::Gear,
            false => ConditionKind::BladePass,
        };
        sums[place(ConditionKind::Looseness)].0 -= most;
        add(&mut sums[place(wheel)], most, hz);
    }
    sums.map(|(power, _, hz)| Sway {
        hz: hz as f32,
        mm_s: (power.max(0.0).sqrt() as f32).min(f32::MAX),
    })
}
