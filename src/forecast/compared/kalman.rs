//! The three Kalman filters on the curve's coefficients.

use super::belief::{Belief, Step, prior_deviation, scores};
use super::curve::Curve;
use super::method::Method;
use super::noise::Noise;
use crate::filter::{Error, Filter, Gaussian, KalmanFilter};
use crate::model::{Differentiable, Exponentials, GaussianModel, Linear};

/// The number of curves that stand for a Gaussian belief in a forecast.
const DRAWS: usize = 200;

struct Following<G: GaussianModel, const N: usize> {
    filter: KalmanFilter<G, N, 1>,
    exponentials: fn(&mut G) -> &mut Exponentials<N>,
}

/// A filter that starts at `curve`. The linear one keeps the rates of `trained`.
pub(super) fn start<const N: usize>(
    method: Method,
    curve: Curve,
    trained: Curve,
    step: &Step,
) -> Box<dyn Belief> {
    let (model, mean) = (tuned::<N>(step.noise), curve.state::<N>());
    let deviation = prior_deviation(curve, step).state::<N>();
    if method == Method::Ckf {
        let rates = trained.state();
        let mean = std::array::from_fn(|i| [mean[i], rates[i]][i % 2]);
        let prior = Gaussian::independent(mean, amplitudes_only(deviation));
        return Box::new(Following {
            filter: KalmanFilter::linear(FixedRates { model, rates }, prior),
            exponentials: |fixed| &mut fixed.model,
        });
    }
    let prior = Gaussian::independent(mean, deviation);
    Box::new(Following {
        filter: match method {
            Method::Ekf => KalmanFilter::extended(model, prior),
            _ => KalmanFilter::unscented(model, prior),
        },
        exponentials: |model| model,
    })
}

impl<G, const N: usize> Belief for Following<G, N>
where
    G: GaussianModel<State = [f64; N], Input = (), Output = [f64; 1]> + Send,
{
    fn follow(&mut self, step: &Step) -> Result<(), Error> {
        *(self.exponentials)(self.filter.model_mut()) = tuned(step.noise);
        self.filter.step(step.dt, &[Some(step.value)], &())
    }

    fn estimate(&self) -> f64 {
        level_of(&self.filter.belief().mean())
    }

    fn curves(&self) -> Vec<(Curve, f64)> {
        let curve = |scores: [f64; 4]| {
            let state = self.filter.belief().at(std::array::from_fn(|i| scores[i]));
            (Curve::of(&state), 1.0)
        };
        scores().take(DRAWS).map(curve).collect()
    }
}

fn level_of<const N: usize>(state: &[f64; N]) -> f64 {
    state.iter().step_by(2).sum()
}

fn amplitudes_only<const N: usize>(state: [f64; N]) -> [f64; N] {
    std::array::from_fn(|i| if i % 2 == 0 { state[i] } else { 0.0 })
}

/// The terms share the level's random walk equally.
fn tuned<const N: usize>(noise: Noise) -> Exponentials<N> {
    let amplitude_walk = noise.level_walk / (N as f64 / 2.0).sqrt();
    let walks = std::array::from_fn(|i| [amplitude_walk, noise.rate_walk][i % 2]);
    Exponentials::new(walks, noise.measurement)
}

/// The exponentials with their rates given, which leaves a linear model of the amplitudes.
struct FixedRates<const N: usize> {
    model: Exponentials<N>,
    /// A state, of which only the rates count.
    rates: [f64; N],
}

impl<const N: usize> GaussianModel for FixedRates<N> {
    type State = [f64; N];
    type Input = ();
    type Output = [f64; 1];

    fn transition(&self, state: &[f64; N], (): &(), dt: f64) -> [f64; N] {
        let matrix = self.transition_jacobian(state, &(), dt);
        std::array::from_fn(|i| matrix[i][i] * state[i])
    }

    fn observation(&self, state: &[f64; N], (): &()) -> [f64; 1] {
        [level_of(state)]
    }

    fn process_deviation(&self, state: &[f64; N], dt: f64) -> [f64; N] {
        amplitudes_only(self.model.process_deviation(state, dt))
    }

    fn measurement_deviation(&self, _: &[f64; N]) -> [f64; 1] {
        [self.model.measurement_deviation]
    }
}

impl<const N: usize> Differentiable<N, 1> for FixedRates<N> {
    fn transition_jacobian(&self, _: &[f64; N], (): &(), dt: f64) -> [[f64; N]; N] {
        let no_amplitude = std::array::from_fn(|i| [0.0, self.rates[i]][i % 2]);
        self.model.transition_jacobian(&no_amplitude, &(), dt)
    }

    fn observation_jacobian(&self, state: &[f64; N], (): &()) -> [[f64; N]; 1] {
        self.model.observation_jacobian(state, &())
    }
}

impl<const N: usize> Linear<N, 1> for FixedRates<N> {}
