//! One method following the curve, and extending it to the failure level.

use super::belief::{Belief, Step};
use super::curve::{Curve, Terms};
use super::fit::Sums;
use super::method::{Method, Options};
use super::{kalman, particles};
use crate::forecast::{Quantiles, RulDistribution};
use crate::model::Random;

/// A forecast looks this many times the age of the series ahead.
const HORIZON_AGES: f64 = 10.0;
/// A filter whose estimate is this many deviations from the value has lost it.
const LOST_DEVIATIONS: f64 = 20.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Point {
    /// The method's estimate of the feature at this position.
    pub(crate) estimate: f64,
    pub(crate) rul_s: Quantiles,
    pub(crate) horizon_s: f64,
    /// Whether the filter had lost the feature here, and started again.
    pub(crate) restarted: bool,
    /// The effective sample size as a share of the particles, for a particle filter.
    pub(crate) effective_share: Option<f64>,
}

pub(super) struct Tracker {
    pub(super) method: Method,
    terms: Terms,
    /// The trained curve; for `ext`, the latest fit.
    curve: Curve,
    particles: usize,
    random: Random,
    /// A filter starts at the first step, whose noise sets its prior.
    belief: Option<Box<dyn Belief>>,
}

impl Tracker {
    pub(super) fn new(method: Method, terms: Terms, trained: Curve, options: &Options) -> Self {
        Self {
            method,
            terms,
            curve: trained,
            particles: options.particles.max(1),
            random: Random::stream(options.seed, method as u64),
            belief: None,
        }
    }

    /// A filter that overflows, as over a very long pause, or that has lost the feature, starts
    /// again from a flat curve through the present value.
    pub(super) fn follow(&mut self, step: &Step, sums: &Sums) -> Point {
        if self.method == Method::Ext {
            self.curve = sums.refit(self.terms, step.position + 1, self.curve);
            let curves = vec![(self.curve, 1.0); step.levels.len()];
            return forecast(step, self.curve.value_at(0.0), curves);
        }
        let mut belief = (self.belief.take()).unwrap_or_else(|| self.start(self.curve, step));
        let scatter = (step.noise.measurement).hypot(step.noise.level_walk * step.dt.sqrt());
        let follows = belief.follow(step).is_ok()
            && (belief.estimate() - step.value).abs() <= LOST_DEVIATIONS * scatter;
        // A restart does not hide the weights that led to it.
        let effective_share = belief.effective_share();
        if !follows {
            belief = self.start(Curve([step.value, 0.0, 0.0, 0.0]), step);
        }
        let point = forecast(step, belief.estimate(), belief.curves());
        self.belief = Some(belief);
        Point {
            restarted: !follows,
            effective_share,
            ..point
        }
    }

    fn start(&mut self, curve: Curve, step: &Step) -> Box<dyn Belief> {
        let (method, terms) = (self.method, self.terms);
        match (method, terms) {
            (Method::Cpf | Method::Epf, _) => {
                particles::start(method, terms, curve, step, self.particles, &mut self.random)
            }
            (_, Terms::Single) => kalman::start::<2>(method, curve, self.curve, step),
            (_, Terms::Double) => kalman::start::<4>(method, curve, self.curve, step),
        }
    }
}

/// Extends each weighted curve, with its coefficients frozen, to one of the failure levels.
fn forecast(step: &Step, estimate: f64, curves: Vec<(Curve, f64)>) -> Point {
    let horizon = HORIZON_AGES * step.age;
    let lives = (curves.into_iter().zip(step.levels.iter().cycle()))
        .map(|((curve, weight), &level)| (curve.crossing(level, horizon), weight));
    let quantiles = RulDistribution::new(lives, horizon).quantiles();
    Point {
        estimate: estimate * step.value_unit,
        rul_s: quantiles.map(|life| life * step.time_unit_s),
        horizon_s: horizon * step.time_unit_s,
        restarted: false,
        effective_share: None,
    }
}
