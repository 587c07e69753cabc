//! What is known of a recording.

use super::error::DiagnosisError;
use super::part::Machine;
use crate::bearing::{Drivetrain, FaultOrders};
use crate::signal::{Motion, Tachometer};

/// How far the true speed may be from the stated one unless the user says otherwise: a nameplate
/// or a cheap recorder's clock is off by up to 5 %.
const SPEED_TOLERANCE: f64 = 0.08;
/// With a wider one, the lines of one part would fit another.
const LARGEST_SPEED_TOLERANCE: f64 = 0.15;

/// What is known of a recording. Only the sample rate is required.
///
/// ```
/// use bearing_rul::bearing::Fault;
/// use bearing_rul::diagnosis::{CannotJudge, Options};
///
/// let found = Options::new(12_800.0).rpm(1480.0).diagnose(&[0.0; 12_800])?;
/// assert_eq!(found.fault, Fault::None);
/// assert_eq!(found.cannot_judge, Some(CannotJudge::DeadSensor));
/// # Ok::<(), bearing_rul::diagnosis::DiagnosisError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(super) rate_hz: f64,
    pub(super) rpm: Option<f64>,
    pub(super) orders: Option<FaultOrders>,
    pub(super) speed_tolerance: f64,
    pub(super) tachometer: Option<Tachometer>,
    pub(super) alpha_max_hz: Option<f64>,
    pub(super) carriers_hz: Option<(f64, f64)>,
    pub(super) machine: Machine,
    pub(super) motion: Motion,
}

impl Options {
    /// For a recording sampled at `rate_hz`.
    pub fn new(rate_hz: f64) -> Self {
        Self {
            rate_hz,
            rpm: None,
            orders: None,
            speed_tolerance: SPEED_TOLERANCE,
            tachometer: None,
            alpha_max_hz: None,
            carriers_hz: None,
            machine: Machine::default(),
            motion: Motion::Acceleration { m_s2: 1.0 },
        }
    }

    /// The stated speed of the shaft. Without it or a tachometer, one is taken from the spectrum
    /// if that shows a clear one.
    pub fn rpm(mut self, rpm: f64) -> Self {
        self.rpm = Some(rpm);
        self
    }

    /// The bearing. Without it no part is named, and strong families are reported as unexplained.
    pub fn bearing(mut self, orders: FaultOrders) -> Self {
        self.orders = Some(orders);
        self
    }

    /// The share by which the true speed may differ from the stated one: above 0 and at most 0.15.
    /// The default is 0.08.
    pub fn speed_tolerance(mut self, share: f64) -> Self {
        self.speed_tolerance = share;
        self
    }

    /// The shaft's angle during the recording. It takes the place of the stated speed.
    pub fn tachometer(mut self, tachometer: Tachometer) -> Self {
        self.tachometer = Some(tachometer);
        self
    }

    /// The machine's other parts, and the speed of the sensor's shaft over that of its first.
    pub(crate) fn drivetrain(mut self, drivetrain: &Drivetrain, shaft_ratio: f64) -> Self {
        self.machine = Machine {
            drivetrain: drivetrain.clone(),
            shaft_ratio,
        };
        self
    }

    /// What the samples hold, if their unit is known.
    pub(crate) fn motion(mut self, motion: Option<Motion>) -> Self {
        self.motion = motion.unwrap_or(self.motion);
        self
    }

    pub(crate) fn check(&self) -> Result<(), DiagnosisError> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        if !positive(self.rate_hz) {
            Err(DiagnosisError::Rate)
        } else if !self.rpm.is_none_or(positive) {
            Err(DiagnosisError::Speed)
        } else if !(self.speed_tolerance > 0.0 && self.speed_tolerance <= LARGEST_SPEED_TOLERANCE) {
            Err(DiagnosisError::SpeedTolerance)
        } else {
            Ok(())
        }
    }
}
