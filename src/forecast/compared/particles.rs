//! The two particle filters on the curve's coefficients.
//!
//! The readings fix the amplitudes sharply and the rates hardly at all. If the particles sample
//! both, the amplitudes force a resampling at every step, each of which shifts the rates at random,
//! and the forecast ends up following the seed. So the particles sample only the rates. Given those
//! the model is linear, and each particle carries an exact Kalman filter of its amplitudes.

use super::belief::{Belief, Step, prior_deviation, scores};
use super::curve::{Curve, Terms};
use super::method::Method;
use super::noise::Noise;
use crate::filter::{Cloud, Error, Filter, Learning, ParticleFilter, Resampler};
use crate::model::{Model, Random, log_normal_density};

#[derive(Clone, Copy)]
struct Particle {
    rates: [f64; 2],
    amplitudes: [f64; 2],
    variances: [f64; 2],
    covariance: f64,
}

impl Particle {
    fn level(&self) -> f64 {
        self.amplitudes[0] + self.amplitudes[1]
    }

    /// Each amplitude's covariance with the level.
    fn with_level(&self) -> [f64; 2] {
        self.variances.map(|variance| variance + self.covariance)
    }
}

/// The amplitudes' motion. A single exponential's second term is zero, and known to be.
struct Amplitudes {
    terms: usize,
    noise: Noise,
}

impl Amplitudes {
    /// The variance of the measurement that `particle` expects.
    fn spread(&self, particle: &Particle) -> f64 {
        particle.with_level().iter().sum::<f64>().max(0.0) + self.noise.measurement.powi(2)
    }
}

impl Model for Amplitudes {
    type State = Particle;
    type Input = ();
    type Measurement = f64;

    fn advance(&self, particle: &mut Particle, (): &(), dt: f64, _: &mut Random) {
        // The terms share the level's random walk equally.
        let walk = self.noise.level_walk.powi(2) * dt / self.terms as f64;
        for term in 0..self.terms {
            let growth = (particle.rates[term] * dt).exp();
            particle.amplitudes[term] *= growth;
            particle.variances[term] = particle.variances[term] * growth * growth + walk;
            particle.covariance *= growth;
        }
    }

    fn log_likelihood(&self, particle: &Particle, (): &(), value: &f64) -> f64 {
        log_normal_density(value - particle.level(), self.spread(particle).sqrt())
    }

    fn is_finite(&self, particle: &Particle) -> bool {
        (particle.level() + particle.variances[0] + particle.variances[1]).is_finite()
    }
}

/// Walks the rates, and conditions the amplitudes on each measurement.
struct Rates {
    /// Where the measurements have put the mean of the rates. Neither a resampling nor a walk
    /// should move it, so the chance shift that they give it is taken back.
    mean: [f64; 2],
}

impl Learning<Amplitudes> for Rates {
    fn before_step(
        &mut self,
        model: &Amplitudes,
        cloud: &mut Cloud<Particle>,
        dt: f64,
        _: bool,
        random: &mut Random,
    ) {
        let walk = model.noise.rate_walk * dt.sqrt();
        for term in 0..model.terms {
            for particle in cloud.states_mut() {
                particle.rates[term] += walk * random.normal();
            }
            let shift = self.mean[term] - cloud.mean(|particle| particle.rates[term]);
            for particle in cloud.states_mut() {
                particle.rates[term] += shift;
            }
        }
    }

    fn after_measurement(&mut self, model: &Amplitudes, cloud: &mut Cloud<Particle>, value: &f64) {
        for particle in cloud.states_mut() {
            let (shared, surprise) = (particle.with_level(), value - particle.level());
            let gains = shared.map(|shared| shared / model.spread(particle));
            for term in 0..2 {
                particle.amplitudes[term] += gains[term] * surprise;
                particle.variances[term] -= gains[term] * shared[term];
            }
            particle.covariance -= gains[0] * shared[1];
        }
        self.mean = [0, 1].map(|term| cloud.mean(|particle| particle.rates[term]));
    }
}

pub(super) fn start(
    method: Method,
    terms: Terms,
    curve: Curve,
    step: &Step,
    count: usize,
    random: &mut Random,
) -> Box<dyn Belief> {
    let (Curve([a, b, c, d]), Curve(deviation)) = (curve, prior_deviation(curve, step));
    let (terms, second) = match terms {
        Terms::Single => (1, 0.0),
        Terms::Double => (2, 1.0),
    };
    let particle = |[first_score, second_score, ..]: [f64; 4]| Particle {
        rates: [
            b + deviation[1] * first_score,
            second * (d + deviation[3] * second_score),
        ],
        amplitudes: [a, second * c],
        variances: [deviation[0].powi(2), second * deviation[2].powi(2)],
        covariance: 0.0,
    };
    let cloud = Cloud::new(scores().take(count).map(particle));
    let resampler = match method {
        Method::Cpf => Resampler::Multinomial,
        _ => Resampler::Systematic,
    };
    let model = Amplitudes {
        terms,
        noise: step.noise,
    };
    let filter = ParticleFilter::new(model, cloud, random.split()).with_resampler(resampler);
    Box::new(filter.with_learning(Rates { mean: [b, d] }))
}

impl Belief for ParticleFilter<Amplitudes, Rates> {
    fn follow(&mut self, step: &Step) -> Result<(), Error> {
        self.model_mut().noise = step.noise;
        // A filter that fails is dropped, so it needs none of the copy that `step` keeps.
        self.predict(step.dt, &())?;
        self.update(&step.value, &())
    }

    fn estimate(&self) -> f64 {
        self.cloud().mean(Particle::level)
    }

    fn curves(&self) -> Vec<(Curve, f64)> {
        let curve = |((particle, weight), [.., first, second]): ((&Particle, f64), [f64; 4])| {
            let Particle {
                rates: [b, d],
                amplitudes: [a, c],
                variances,
                covariance,
            } = *particle;
            let deviation = variances[0].max(f64::MIN_POSITIVE).sqrt();
            let shared = covariance / deviation;
            let own = (variances[1] - shared * shared).max(0.0).sqrt();
            let (a, c) = (a + deviation * first, c + shared * first + own * second);
            (Curve([a, b, c, d]), weight)
        };
        self.cloud().iter().zip(scores()).map(curve).collect()
    }

    fn effective_share(&self) -> Option<f64> {
        Some(self.effective_size() / self.cloud().states().len() as f64)
    }
}
