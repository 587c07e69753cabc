//! How the level follows a known speed and load, so that working harder is not taken for damage.

use serde::{Deserialize, Serialize};

/// The scatter of ln(level) at one duty.
const SCATTER: f64 = 0.1;
/// Before the machine has shown its own law: the mean and the deviation of the slopes of ln(level)
/// against ln(speed), and against the load as a share of the first.
const USUAL_SLOPES: [f64; 2] = [1.0, 0.0];
const SLOPE_DOUBTS: [f64; 2] = [0.7, 0.5];
/// A drive that is stopped may still report its lowest set point.
const LEAST_DRIVE_HZ: f64 = 3.0;

/// What the machine was asked to do, as far as that is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Duty {
    pub(crate) rpm: Option<f64>,
    /// An inverter's output frequency, which is in proportion to the speed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) drive_hz: Option<f64>,
    /// In any unit.
    pub(crate) load: Option<f64>,
    pub(crate) running: Option<bool>,
}

impl Duty {
    pub(crate) fn stands(self) -> bool {
        self.running == Some(false)
            || self.rpm.is_some_and(|rpm| rpm <= 0.0)
            || self.drive_hz.is_some_and(|hz| hz < LEAST_DRIVE_HZ)
    }

    /// The speed, or what is in proportion to it.
    pub(super) fn speed(self) -> Option<f64> {
        self.rpm.or(self.drive_hz)
    }

    /// With what it lacks taken from `other`.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            rpm: self.rpm.or(other.rpm),
            drive_hz: self.drive_hz.or(other.drive_hz),
            load: self.load.or(other.load),
            running: self.running.or(other.running),
        }
    }
}

/// A running Bayesian regression of ln(level) on the duty.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct DutyLaw {
    first_rpm: Option<f64>,
    first_load: Option<f64>,
    /// The first load that is not 0.
    load_scale: Option<f64>,
    /// The latest duty; a fact that a snapshot lacks keeps its value.
    place: [f64; 2],
    count: f64,
    /// Of the place and the level; then the sums of products about them.
    means: [f64; 3],
    products: [[f64; 3]; 2],
    /// Keeps the effect at the usual duty what it was while the slopes change, since normal was
    /// learned with it.
    #[serde(default)]
    offset: f64,
}

impl DutyLaw {
    pub(super) fn move_to(&mut self, duty: Duty) {
        if let Some(rpm) = duty.speed() {
            self.place[0] = (rpm / *self.first_rpm.get_or_insert(rpm)).ln();
        }
        if let Some(load) = duty.load {
            self.load_scale = self.load_scale.or((load != 0.0).then_some(load.abs()));
            let change = load - *self.first_load.get_or_insert(load);
            self.place[1] = change / self.load_scale.unwrap_or(1.0);
        }
    }

    /// Most machines state none, and are spared the arithmetic.
    fn has_no_duty(&self) -> bool {
        self.first_rpm.is_none() && self.first_load.is_none()
    }

    /// The effect of a duty and its doubt, without moving there.
    #[inline]
    pub(super) fn at(&self, duty: Duty) -> (f64, f64) {
        if duty.speed().or(duty.load).is_none() {
            return (self.effect(), self.doubt());
        }
        let mut law = self.clone();
        law.move_to(duty);
        (law.effect(), law.doubt())
    }

    /// Takes a healthy ln(level) at the present duty.
    pub(super) fn learn(&mut self, level: f64) {
        if self.has_no_duty() {
            self.count += 1.0;
            self.means[2] += (level - self.means[2]) / self.count;
            return;
        }
        let (slopes, usual) = (self.slopes(), [self.means[0], self.means[1]]);
        let values = [self.place[0], self.place[1], level];
        let before = [0, 1, 2].map(|i| values[i] - self.means[i]);
        self.count += 1.0;
        self.means = [0, 1, 2].map(|i| self.means[i] + before[i] / self.count);
        for (row, before) in self.products.iter_mut().zip(before) {
            *row = [0, 1, 2].map(|i| row[i] + before * (values[i] - self.means[i]));
        }
        self.offset += dot(slopes, usual) - dot(self.slopes(), usual);
    }

    fn slopes(&self) -> [f64; 2] {
        self.solve([0, 1].map(|i| self.products[i][2] + stiffness(i) * USUAL_SLOPES[i]))
    }

    /// What the present duty adds to ln(level), up to a constant.
    #[inline]
    pub(super) fn effect(&self) -> f64 {
        if self.has_no_duty() {
            return 0.0;
        }
        dot(self.slopes(), self.place) + self.offset
    }

    /// Whether the machine has not been seen at a duty like the present one.
    pub(super) fn is_new(&self) -> bool {
        self.doubt() > SCATTER
    }

    /// The standard deviation of the present duty's effect, against the usual duty.
    #[inline]
    pub(super) fn doubt(&self) -> f64 {
        if self.has_no_duty() {
            return 0.0;
        }
        let distance = [0, 1].map(|i| self.place[i] - self.means[i]);
        SCATTER * dot(self.solve(distance), distance).sqrt()
    }

    /// Divides by the normal matrix.
    fn solve(&self, right: [f64; 2]) -> [f64; 2] {
        let [speed, load] = [0, 1].map(|i| self.products[i][i] + stiffness(i));
        let both = self.products[0][1];
        let determinant = speed * load - both * both;
        [
            load * right[0] - both * right[1],
            speed * right[1] - both * right[0],
        ]
        .map(|x| x / determinant)
    }
}

fn stiffness(slope: usize) -> f64 {
    (SCATTER / SLOPE_DOUBTS[slope]).powi(2)
}

fn dot(one: [f64; 2], other: [f64; 2]) -> f64 {
    one[0] * other[0] + one[1] * other[1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn learns_the_effects_of_speed_and_load_apart() {
        let mut law = DutyLaw::default();
        let duty = |rpm, load| Duty {
            rpm: Some(rpm),
            load: Some(load),
            ..Duty::default()
        };
        for k in 0..600 {
            let (rpm, load) = (
                1000.0 + 300.0 * f64::from(k % 3),
                50.0 + 10.0 * f64::from(k % 5),
            );
            law.move_to(duty(rpm, load));
            law.learn(2.0 * rpm.ln() + 0.01 * load);
        }
        law.move_to(duty(1000.0, 50.0));
        let first = law.effect();
        law.move_to(duty(2000.0, 100.0));
        assert!((law.effect() - first - (2.0 * 2f64.ln() + 0.5)).abs() < 0.01);
        assert!(!law.is_new());
    }
}
