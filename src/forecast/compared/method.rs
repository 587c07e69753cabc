//! Which methods are compared, and how they are set.

use serde::Serialize;

/// Over as long again as the series has run, a rate may wander by this many e-folds per age.
const RATE_WANDER: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Method {
    /// Extrapolation of a least-squares fit to everything so far.
    Ext,
    /// The classic Kalman filter, which is linear: it follows the amplitudes at the trained rates.
    Ckf,
    Ekf,
    Ukf,
    /// The particle filter with multinomial resampling.
    Cpf,
    /// The particle filter with systematic resampling.
    Epf,
}

impl Method {
    pub(crate) const ALL: [Self; 6] = [
        Self::Ext,
        Self::Ckf,
        Self::Ekf,
        Self::Ukf,
        Self::Cpf,
        Self::Epf,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Ext => "ext",
            Self::Ckf => "ckf",
            Self::Ekf => "ekf",
            Self::Ukf => "ukf",
            Self::Cpf => "cpf",
            Self::Epf => "epf",
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Options {
    pub(crate) methods: Vec<Method>,
    pub(crate) particles: usize,
    pub(crate) seed: u64,
    /// Standard deviation of a measurement, in the feature's unit; estimated if `None`.
    pub(crate) measurement_noise: Option<f64>,
    /// Standard deviation of the feature's random walk over one typical interval; estimated if `None`.
    pub(crate) process_noise: Option<f64>,
    /// The e-folds per age by which a rate may wander over as long again as the series has run.
    pub(crate) rate_wander: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            methods: Method::ALL.to_vec(),
            particles: 500,
            seed: 1,
            measurement_noise: None,
            process_noise: None,
            rate_wander: RATE_WANDER,
        }
    }
}
