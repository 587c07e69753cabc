//! What a recording shows without any line, and what it could not have shown at all.

use super::findings::CannotJudge;
use super::table::Table;
use crate::bearing::{Fault, FaultOrders};
use crate::signal::Levels;
use crate::stats::median;

/// With fewer turns than this, the lines of the parts and of the shaft run together.
const LEAST_TURNS: f64 = 10.0;
/// Gaussian noise has a kurtosis of 3, and most sound machines stay under the first. Pumps and
/// gearboxes pass it, but not the second.
pub(super) const IMPULSIVE: f64 = 6.0;
pub(super) const VIOLENT: f64 = 8.0;
/// A race this near a shaft harmonic may slip onto it.
const LEAST_SLIP: f64 = 0.002;
/// A recording is judged in this many parts, so that one event, which spans at most two, is outvoted.
const PARTS: usize = 5;

/// Whether the signal spans only a few of the recorder's steps, as it does when the machine stands.
pub(super) fn is_idle(samples: &[f32]) -> bool {
    const FEW: usize = 6;
    let mut values = Vec::with_capacity(FEW + 1);
    samples.iter().all(|sample| {
        if !values.contains(sample) {
            values.push(*sample);
        }
        values.len() <= FEW
    })
}

/// The levels of a block's parts. `None` if a sample is not finite.
pub(super) fn part_levels(samples: &[f32]) -> Option<Vec<Levels>> {
    let parts = samples.chunks_exact((samples.len() / PARTS).max(1));
    parts.map(Levels::of).collect()
}

/// The kurtosis that most of the recording reaches. One blow or a change of load does not raise it.
pub(super) fn lasting_kurtosis(parts: &[Levels]) -> f64 {
    median(&Vec::from_iter(parts.iter().map(|part| part.kurtosis)))
}

/// Whether violent impacts come in some stretch that is hardly louder than the rest, as when a
/// ball's defect turns to the races. One loud blow makes humps at random places.
pub(super) fn strikes_at_times(parts: &[Levels]) -> bool {
    /// Over the median part's RMS. The loudest part of a CWRU ball fault reaches 1.3.
    const LOUD: f64 = 1.5;
    let usual = median(&Vec::from_iter(parts.iter().map(|part| part.rms)));
    parts.iter().any(|part| part.kurtosis >= VIOLENT)
        && parts.iter().all(|part| part.rms <= LOUD * usual)
}

/// Whether the impacts keep time with what has been explained, such as the shaft or the mains.
pub(super) fn is_rhythmic(table: &Table, carriers: usize) -> bool {
    /// The lines of a knock hold more than this share of the irregular power, and those of a
    /// damaged element's bursts half of it at most.
    const RHYTHMIC: f64 = 0.1;
    let (explained, irregular) = table.explained_and_irregular(carriers);
    explained > RHYTHMIC * irregular
}

/// The part at whose first two harmonics the envelope has humps in place of lines.
///
/// A ball spins about a wandering axis, so its defect strikes in bursts and its lines smear. So do
/// any part's under a change of speed that could not be followed.
pub(super) fn hump(table: &Table, orders: &FaultOrders, shaft_hz: f64) -> Option<Fault> {
    /// Half the width of a hump, and the distance of the surroundings on each side, in orders.
    const WIDTH: f64 = 0.2;
    const AROUND: (f64, f64) = (0.7, 1.6);
    /// The standard deviation of the logarithm of a bin's power: π/√6.
    const SCATTER: f64 = 1.283;
    /// How high the two humps must stand: in standard deviations, and in ln(power).
    const HEIGHTS: [(f64, f64); 2] = [(3.3, 0.7), (1.8, 0.3)];
    let bins = |orders: f64| orders * shaft_hz / table.bin_hz();
    let error =
        SCATTER * (bins(2.0 * WIDTH).recip() + bins(2.0 * (AROUND.1 - AROUND.0)).recip()).sqrt();
    // Logarithms keep sharp lines from counting, and both sides together cancel a slope.
    let rise = |order: f64| {
        let level = |from: f64, to: f64| {
            table.mean_ln_power((order + from) * shaft_hz, (order + to) * shaft_hz)
        };
        let around = level(-AROUND.1, -AROUND.0)?.midpoint(level(AROUND.0, AROUND.1)?);
        Some(level(-WIDTH, WIDTH)? - around)
    };
    let height = |fault: Fault| {
        // The skirts of a shaft harmonic are a hump too.
        let order = orders
            .impact_order(fault)
            .filter(|order| (order - order.round()).abs() > WIDTH)?;
        let rises = [1.0, 2.0]
            .into_iter()
            .zip(HEIGHTS)
            .map(|(harmonic, (errors, least))| {
                rise(harmonic * order).filter(|&rise| rise >= least.max(errors * error))
            });
        Some((fault, rises.sum::<Option<f64>>()?))
    };
    let parts = [Fault::OuterRace, Fault::InnerRace, Fault::RollingElement];
    let highest = parts
        .into_iter()
        .filter_map(height)
        .max_by(|a, b| a.1.total_cmp(&b.1));
    highest
        .map(|(fault, _)| fault)
        .filter(|_| bins(1.0) >= LEAST_TURNS)
}

/// What would have hidden a race's lines in this table. `knocks` if the shaft's own lines are strong.
pub(super) fn blindness(
    table: &Table,
    turns: f64,
    shaft_hz: f64,
    orders: Option<&FaultOrders>,
    knocks: bool,
) -> Option<CannotJudge> {
    /// Stands for both races where the bearing is not known.
    const USUAL_ORDER: f64 = 5.5;
    let races = orders.map_or([USUAL_ORDER; 2], |orders| [orders.bpfo, orders.bpfi]);
    // The second harmonic must clear the shaft's by a bin, and by three where that has skirts.
    let least_hz = table.bin_hz() * if knocks { 3.0 } else { 1.0 };
    let hidden = |&order: &f64| {
        let distance = (order - order.round()).abs();
        distance < LEAST_SLIP * order || 2.0 * distance * shaft_hz < least_hz
    };
    if turns < LEAST_TURNS {
        Some(CannotJudge::TooFewTurns)
    } else if races
        .iter()
        .any(|order| 2.0 * order * shaft_hz > table.top_hz())
    {
        Some(CannotJudge::RateTooLow)
    } else {
        races
            .iter()
            .any(hidden)
            .then_some(CannotJudge::OnShaftHarmonic)
    }
}
