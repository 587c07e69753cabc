//! What a diagnosis holds.

use serde::{Deserialize, Serialize};

use super::part::Part;
use super::signs::Signs;
use crate::attention::AttentionKind;
use crate::bearing::Fault;

/// A line this significant is present: noise reaches it in one bin of 150.
const PRESENT: f64 = 3.0;

/// A verdict on one recording, with its evidence.
///
/// Read [`attention`](Self::attention) before trusting a `fault` of [`Fault::None`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnosis {
    /// Where the damage is.
    pub fault: Fault,
    /// Another damaged part, whose lines the first does not explain.
    pub second_fault: Option<Fault>,
    /// Why the recording could not have shown a fault. Only with [`Fault::None`].
    pub cannot_judge: Option<CannotJudge>,
    /// The band of carrier frequencies in which the verdict shows best.
    pub band_hz: (f64, f64),
    /// The mean speed that the tachometer or the shaft's own lines show, if they show one.
    pub found_rpm: Option<f64>,
    /// The speeds that the spectrum suggests, best first. Empty if a speed was given.
    pub candidates_rpm: Vec<f64>,
    /// The best family of the outer race, the inner race, the rolling elements and the cage,
    /// whether it means damage or not. Empty without a bearing or a speed.
    pub families: Vec<Family>,
    /// Strong families that no part of the bearing, the shaft or the mains explains, best first.
    pub unexplained: Vec<UnexplainedFamily>,
    pub(crate) basis: Basis,
    /// The part whose lines are beyond chance, yet no stronger than a sound bearing's can be.
    pub(crate) faint: Option<Fault>,
    /// The speed that the orders refer to: found, else implied by the fault's lines, else stated.
    pub(crate) shaft_hz: Option<f64>,
    /// From the slowest to the fastest speed that was followed, as a share of the mean.
    pub(crate) speed_change: Option<f64>,
    /// The part of the recording that the evidence comes from, and into how many it was cut.
    pub(crate) block: std::ops::Range<usize>,
    pub(crate) blocks: usize,
    #[serde(default)]
    pub(crate) signs: Signs,
    /// The count of balls that the families go with, if the orders are estimates.
    #[serde(default)]
    pub(crate) estimated_elements: Option<u32>,
}

impl Diagnosis {
    /// What the reader must know besides the fault. Empty if the verdict can stand alone.
    pub fn attention(&self) -> Vec<AttentionKind> {
        let kinds = [
            (self.cannot_judge.is_some(), AttentionKind::CannotJudge),
            (
                !self.unexplained.is_empty(),
                AttentionKind::UnexplainedLines,
            ),
            (self.faint.is_some(), AttentionKind::FaintLines),
            (self.signs.knock.is_some(), AttentionKind::Machine),
        ];
        let raised = kinds.into_iter().filter(|&(raised, _)| raised);
        raised.map(|(_, kind)| kind).collect()
    }

    pub(crate) fn family(&self, fault: Fault) -> Option<&Family> {
        self.families.iter().find(|family| family.fault == fault)
    }

    /// Orders diagnoses by how much they have to say: a named fault, damage with no name, lines
    /// that ask for attention, a clean bill, none. Of like ones, the stronger is the greater.
    pub(crate) fn gravity(&self) -> (u8, f64) {
        let strength = |fault| self.family(fault).map_or(0.0, Family::strength);
        match (
            self.fault,
            self.unexplained.first(),
            self.faint,
            self.cannot_judge,
        ) {
            (Fault::Unspecific, ..) => (5, 0.0),
            (Fault::None, Some(family), ..) => (4, family.significance),
            (Fault::None, _, _, Some(CannotJudge::OnShaftHarmonic | CannotJudge::OnMains)) => {
                (3, 0.0)
            }
            (Fault::None, _, Some(fault), _) => (2, strength(fault)),
            (Fault::None, _, _, None) => (1, 0.0),
            (Fault::None, ..) => (0, 0.0),
            (fault, ..) => (6, strength(fault)),
        }
    }

    /// The verdict on a recording that holds nothing to analyse.
    pub(super) fn blank(cannot_judge: Option<CannotJudge>, rate_hz: f64) -> Self {
        Self {
            fault: Fault::None,
            second_fault: None,
            cannot_judge,
            band_hz: (0.0, rate_hz / 2.0),
            found_rpm: None,
            candidates_rpm: Vec::new(),
            families: Vec::new(),
            unexplained: Vec::new(),
            basis: Basis::Nothing,
            faint: None,
            shaft_hz: None,
            speed_change: None,
            block: 0..0,
            blocks: 1,
            signs: Signs::default(),
            estimated_elements: None,
        }
    }
}

/// Why a recording could not have shown a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CannotJudge {
    /// Every sample has the same value.
    DeadSensor,
    /// The tachometer stands, or the signal holds nothing but the sensor's own noise.
    Standstill,
    /// The shaft turns too few times, or there are too few samples.
    TooFewTurns,
    /// The spectrum ends below the second harmonic of a race.
    RateTooLow,
    /// A race's lines fall on harmonics of the shaft.
    OnShaftHarmonic,
    /// A race's lines fall on those of the mains, which are present.
    OnMains,
    /// No speed was given, and the spectrum shows no clear one.
    UnknownSpeed,
}

/// What a verdict rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Basis {
    Lines,
    /// Lines of impacts so regular that prewhitening takes them for tones.
    UnwhitenedLines,
    /// A rolling element's lines, smeared into humps.
    Hump,
    /// Strong lines at the cage frequency alone. Only stored diagnoses have it.
    CageLines,
    /// Strong lines that fit two parts alike.
    SharedLines,
    /// Impacts without a rhythm.
    Impulses,
    FaintLines,
    Nothing,
}

/// The envelope spectrum that a verdict rests on, as depths of modulation.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Judged {
    pub(crate) step_hz: f64,
    pub(crate) heights: Vec<f32>,
    pub(crate) floors: Vec<f32>,
    /// The rate of each described part, other than the shaft under the sensor.
    pub(crate) parts_hz: Vec<(Part, f64)>,
}

impl Judged {
    /// The highest value within `reach_hz` of a frequency and its floor, or 0 beyond the spectrum.
    #[cfg(feature = "cli")]
    pub(crate) fn highest_near(&self, hz: f64, reach_hz: f64) -> (f32, f32) {
        let row = |hz: f64| (hz / self.step_hz).round() as usize;
        let rows = self
            .heights
            .iter()
            .copied()
            .zip(self.floors.iter().copied());
        let near = rows
            .take(row(hz + reach_hz).saturating_add(1))
            .skip(row(hz - reach_hz));
        near.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }
}

/// A line of an envelope spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Line {
    /// Where it was found.
    pub frequency_hz: f64,
    /// The depth of the modulation, from 0 to 1.
    pub height: f64,
    /// The level of the noise around it, on the same scale.
    pub floor: f64,
    /// The height over the noise, in standard deviations of the noise.
    pub significance: f64,
}

impl Line {
    pub(crate) fn is_present(&self) -> bool {
        self.significance >= PRESENT
    }
}

/// The lines that a fault predicts, at the slip and in the carrier band that suit them best.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Family {
    /// The part.
    pub fault: Fault,
    /// The joint significance of the first three harmonics, in standard deviations.
    pub significance: f64,
    /// The rate of impacts without slip.
    pub kinematic_hz: f64,
    /// The rate of impacts that fits the lines.
    pub found_hz: f64,
    /// `found_hz` / `kinematic_hz` − 1.
    pub slip: f64,
    /// The carrier band.
    pub band_hz: (f64, f64),
    /// The first four, as far as the spectrum reaches.
    pub harmonics: Vec<Line>,
    /// Below and above each harmonic, where the defect moves through the load zone.
    pub sidebands: Vec<Line>,
    /// The sum over the lines of ln(1 + S/2) − 1, with S a line's power over the floor, less the
    /// cost of the slip and the speed. Noise stays below about 4.
    pub evidence: f64,
    /// How deeply the harmonics together modulate the band, from 0 to about 1.
    pub depth: f64,
}

impl Family {
    pub(crate) fn strength(&self) -> f64 {
        strength(self.evidence, self.depth)
    }
}

/// Sound bearings modulate the vibration a little too, and a long, wide-band recording proves it.
/// So a shallow modulation needs more evidence than a deep one.
pub(super) fn strength(evidence: f64, depth: f64) -> f64 {
    evidence.max(0.0) * depth.sqrt()
}

/// A family of harmonics that fits no part of the bearing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnexplainedFamily {
    /// The rate of its impacts.
    pub frequency_hz: f64,
    /// That rate over the shaft's, if the speed is known.
    pub order: Option<f64>,
    /// The joint significance of its first three harmonics, in standard deviations.
    pub significance: f64,
    /// The carrier band.
    pub band_hz: (f64, f64),
    /// The distance of its sidebands, if it has any.
    pub sidebands_hz: Option<f64>,
    /// The part of some bearing that its order and sidebands suggest.
    pub suggests: Option<Fault>,
    /// The likeliest reason why it does not fit.
    pub cause: Cause,
}

/// Why a family fits no part of the bearing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Cause {
    /// No bearing, or no speed, was given.
    NotGiven,
    /// It would fit if the bearing had this many rolling elements.
    ElementCount(u32),
    /// It would fit at this speed in revolutions a minute, and no shaft line says otherwise.
    Speed(f64),
    /// It would fit at another contact angle, as an axial load makes.
    ContactAngle,
    /// It lies where the mains or a motor's drive puts its lines.
    Electrical,
    /// Another bearing, or another shaft.
    OtherSource,
    /// It fits the cage, and as well a belt or a second shaft. Some new bearings have such lines too.
    CageOrDrive,
    /// It is locked to the shaft in a ratio of whole numbers, as a second shaft is by gears.
    Gears,
}
