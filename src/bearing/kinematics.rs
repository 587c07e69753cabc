//! Fault frequencies of a bearing with a turning inner ring and a fixed outer ring.

use serde::{Deserialize, Serialize};

/// A planet bearing's cage may outrun the shaft that the orders refer to, but not by this much.
const CAGE_ORDER_LIMIT: f64 = 3.0;

/// Where a bearing is damaged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fault {
    /// The outer race.
    OuterRace,
    /// The inner race.
    InnerRace,
    /// A ball or roller.
    RollingElement,
    /// The cage.
    Cage,
    /// Damage that shows no fault line.
    Unspecific,
    /// No sign of damage.
    None,
}

impl Fault {
    /// The faults that repeat at a frequency of their own.
    pub(crate) const LOCATED: [Fault; 4] = [
        Fault::OuterRace,
        Fault::InnerRace,
        Fault::RollingElement,
        Fault::Cage,
    ];

    /// The name used in JSON and CSV, such as `outer_race`.
    pub fn name(self) -> &'static str {
        match self {
            Fault::OuterRace => "outer_race",
            Fault::InnerRace => "inner_race",
            Fault::RollingElement => "rolling_element",
            Fault::Cage => "cage",
            Fault::Unspecific => "unspecific",
            Fault::None => "none",
        }
    }
}

/// A geometry or a set of fault orders that no bearing can have.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct GeometryError(&'static str);

/// The dimensions that fix a bearing's fault frequencies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    pub(crate) elements: u32,
    pub(crate) element_diameter: f64,
    pub(crate) pitch_diameter: f64,
    pub(crate) angle_deg: f64,
    /// Whether the balls' size and number are estimated from the rings.
    pub(crate) estimated: bool,
}

impl Geometry {
    /// `elements` counts one row. The two diameters share any one unit.
    pub fn new(
        elements: u32,
        element_diameter: f64,
        pitch_diameter: f64,
        angle_deg: f64,
    ) -> Result<Self, GeometryError> {
        if elements < 3 {
            return Err(GeometryError("a bearing has at least 3 rolling elements"));
        }
        if !(element_diameter > 0.0
            && element_diameter < pitch_diameter
            && pitch_diameter.is_finite())
        {
            return Err(GeometryError(
                "the element diameter must be above 0 and below the pitch diameter, in the same unit",
            ));
        }
        if !(0.0..=90.0).contains(&angle_deg) {
            return Err(GeometryError("the contact angle must be 0 to 90 degrees"));
        }
        Ok(Self {
            elements,
            element_diameter,
            pitch_diameter,
            angle_deg,
            estimated: false,
        })
    }

    /// The fault frequencies as multiples of the shaft frequency.
    pub fn orders(&self) -> FaultOrders {
        let size = self.element_diameter / self.pitch_diameter;
        let ratio = size * self.angle_deg.to_radians().cos();
        let elements = f64::from(self.elements);
        FaultOrders {
            bpfo: elements * (1.0 - ratio) / 2.0,
            bpfi: elements * (1.0 + ratio) / 2.0,
            bsf: (1.0 - ratio * ratio) / (2.0 * size),
            ftf: (1.0 - ratio) / 2.0,
            estimated: self.estimated,
        }
    }
}

/// Fault frequencies as multiples of the shaft frequency.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FaultOrders {
    /// Ball pass frequency of the outer race.
    pub bpfo: f64,
    /// Ball pass frequency of the inner race.
    pub bpfi: f64,
    /// Ball spin frequency. A damaged element strikes both races, so its line is at twice this.
    pub bsf: f64,
    /// Fundamental train (cage) frequency.
    pub ftf: f64,
    /// Whether they are estimates for a bearing outside the catalogue, which may have a ball more or fewer.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub estimated: bool,
}

impl FaultOrders {
    /// Orders as a maker's data sheet gives them, or as multiples of any other shaft's speed.
    ///
    /// The cage order of a planet bearing may be above 1.
    pub fn new(bpfo: f64, bpfi: f64, bsf: f64, ftf: f64) -> Result<Self, GeometryError> {
        if ![bpfo, bpfi, bsf, ftf]
            .iter()
            .all(|order| order.is_finite() && *order > 0.0)
        {
            return Err(GeometryError("fault orders must be above 0"));
        }
        if ftf >= CAGE_ORDER_LIMIT {
            return Err(GeometryError(
                "the cage order must be below 3: give multiples of the shaft speed, not Hz",
            ));
        }
        Ok(Self {
            bpfo,
            bpfi,
            bsf,
            ftf,
            estimated: false,
        })
    }

    /// The rolling elements of one row: each passes one race or the other in a turn.
    pub(crate) fn elements(&self) -> f64 {
        (self.bpfo + self.bpfi).round()
    }

    /// These, and for estimates those with one ball fewer and one more.
    pub(crate) fn candidates(self) -> impl Iterator<Item = Self> {
        let changes = [0.0, -1.0, 1.0].into_iter();
        changes
            .take(if self.estimated { 3 } else { 1 })
            .map(move |change| {
                let factor = 1.0 + change / self.elements().max(1.0);
                Self {
                    bpfo: factor * self.bpfo,
                    bpfi: factor * self.bpfi,
                    ..self
                }
            })
    }

    /// The highest order at which any part's impacts repeat.
    pub(crate) fn highest(&self) -> f64 {
        self.bpfi.max(self.bpfo).max(2.0 * self.bsf)
    }

    /// The order at which the impacts of `fault` repeat, if it has one.
    pub fn impact_order(&self, fault: Fault) -> Option<f64> {
        match fault {
            Fault::OuterRace => Some(self.bpfo),
            Fault::InnerRace => Some(self.bpfi),
            Fault::RollingElement => Some(2.0 * self.bsf),
            Fault::Cage => Some(self.ftf),
            Fault::Unspecific | Fault::None => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ims_bearing_has_its_published_frequencies() {
        let orders = Geometry::new(16, 0.331, 2.815, 15.17).unwrap().orders();
        let hz = Fault::LOCATED.map(|fault| orders.impact_order(fault).unwrap() * 2000.0 / 60.0);
        for (found, published) in hz.into_iter().zip([236.4, 296.9, 279.8, 14.8]) {
            assert!(
                (found - published).abs() < 0.06,
                "{found} against {published}"
            );
        }
    }

    #[test]
    fn impossible_bearings_are_refused() {
        assert!(Geometry::new(9, 39.0, 7.9, 0.0).is_err());
        assert!(Geometry::new(9, f64::NAN, 39.0, 0.0).is_err());
        assert!(FaultOrders::new(107.0, 162.0, 70.0, 11.9).is_err());
        assert!(FaultOrders::new(10.24, 13.04, 4.73, 1.12).is_ok());
    }
}
