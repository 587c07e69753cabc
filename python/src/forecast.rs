//! Remaining life: its distribution, fleets, the trend and the paper's methods.

use std::path::PathBuf;

use bearing_rul::filter;
use bearing_rul::forecast::{self as engine, FleetRun, PaperMethods, RulDistribution};
use bearing_rul::predict::{Band, Direction, Trend, TrendError};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;

use crate::errors::{by_kind, input, output, usage};
use crate::options::{Keywords, stopping};
use crate::work::interruptible;

type Causes = Vec<(String, f64)>;

/// A distribution of remaining life, in the unit of the times. None means beyond the horizon.
#[pyclass(frozen, module = "bearing_rul")]
pub struct Life {
    pub rul: RulDistribution,
    causes: Causes,
}

impl Life {
    pub fn of(rul: RulDistribution) -> Self {
        let causes = rul.causes().iter();
        let causes = causes.map(|&(name, share)| (name.into(), share)).collect();
        Self { rul, causes }
    }
}

#[pymethods]
impl Life {
    #[new]
    fn new(samples: Vec<(Option<f64>, f64)>, horizon: f64, causes: Causes) -> Self {
        let rul = RulDistribution::new(samples, horizon);
        Self { rul, causes }
    }

    fn __getnewargs__(&self) -> (Vec<(Option<f64>, f64)>, f64, Causes) {
        let lives = self.rul.lives().map(|(life, weight)| (Some(life), weight));
        let samples = lives.chain([(None, self.rul.beyond_horizon())]).collect();
        (samples, self.rul.horizon(), self.causes.clone())
    }

    fn __repr__(&self) -> String {
        let [p05, p50, p95] = [self.p05(), self.p50(), self.p95()]
            .map(|life| life.map_or("None".to_owned(), |life| format!("{:?}", life as f32)));
        format!("Life(p05={p05}, p50={p50}, p95={p95})")
    }

    /// The life by which this share, from 0 to 1, of the futures has failed.
    fn quantile(&self, share: f64) -> PyResult<Option<f64>> {
        match (0.0..=1.0).contains(&share) {
            true => Ok(self.rul.quantile(share)),
            false => Err(usage(format!("a share is from 0 to 1, not {share}"))),
        }
    }

    /// The probability of failure within this time.
    fn probability_within(&self, time: f64) -> f64 {
        self.rul.probability_within(time)
    }

    /// The lower end of the 90 % interval.
    #[getter]
    fn p05(&self) -> Option<f64> {
        self.rul.quantiles().p05
    }

    /// The median.
    #[getter]
    fn p50(&self) -> Option<f64> {
        self.rul.quantiles().p50
    }

    /// The upper end of the 90 % interval.
    #[getter]
    fn p95(&self) -> Option<f64> {
        self.rul.quantiles().p95
    }

    /// How far the forecast looked.
    #[getter]
    fn horizon(&self) -> f64 {
        self.rul.horizon()
    }

    /// The probability of outliving the horizon.
    #[getter]
    fn beyond_horizon(&self) -> f64 {
        self.rul.beyond_horizon()
    }

    /// Each failure condition of a model, with its probability.
    #[getter]
    fn causes(&self) -> Causes {
        self.causes.clone()
    }

    /// The lives within the horizon and their probabilities, as for a histogram.
    #[getter]
    fn samples<'py>(&self, py: Python<'py>) -> (Column<'py>, Column<'py>) {
        let (lives, weights) = self.rul.lives().unzip();
        (
            PyArray1::from_vec(py, lives),
            PyArray1::from_vec(py, weights),
        )
    }
}

type Column<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, module = "bearing_rul._native")]
pub struct Fleet(pub engine::Fleet);

#[pymethods]
impl Fleet {
    #[new]
    fn new(pickled: &str) -> PyResult<Self> {
        serde_json::from_str(pickled).map(Self).map_err(input)
    }

    fn __getnewargs__(&self) -> PyResult<(String,)> {
        Ok((self.json()?,))
    }

    fn json(&self) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(input)
    }

    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        engine::Fleet::load(path).map(Self).map_err(input)
    }

    #[staticmethod]
    fn of_lives(lives: Vec<(f64, bool)>) -> PyResult<Self> {
        let run = |(number, (life_s, failed))| {
            FleetRun::of_life(format!("life {number}"), life_s, failed)
        };
        let runs: Result<Vec<_>, _> = (1..).zip(lives).map(run).collect();
        (runs.and_then(engine::Fleet::learn).map(Self)).map_err(input)
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(path).map_err(output)
    }
}

/// The fleet, its summary as JSON and as text, and the warnings.
#[pyfunction]
pub fn learn(
    py: Python,
    failed: Vec<PathBuf>,
    survived: Vec<PathBuf>,
    options: Bound<PyDict>,
) -> PyResult<(Fleet, String, String, Vec<String>)> {
    let options = Keywords(options);
    let cost_ratio: Option<f64> = options.take("cost_ratio")?;
    let like: Vec<String> = options.take("like")?.unwrap_or_default();
    let mut analyzer = like
        .into_iter()
        .fold(options.analyzer()?, |analyzer, part| analyzer.like(part));
    if let Some(ratio) = cost_ratio {
        analyzer = analyzer.cost_ratio(ratio);
    }
    interruptible(py, move |stop| {
        let learned = stopping(analyzer, stop).learn(&failed, &survived);
        let learned = learned.map_err(by_kind)?;
        let (fleet, warnings) = (Fleet(learned.fleet().clone()), learned.warnings().to_vec());
        Ok((fleet, learned.json(), learned.text(), warnings))
    })
}

type Bands = Vec<[f64; 4]>;

/// The life, the other fields as JSON, and the rows of the past and the future.
#[pyfunction]
pub fn predict(
    py: Python,
    times: Vec<f64>,
    values: Vec<f64>,
    threshold: f64,
    options: Bound<PyDict>,
) -> PyResult<(Life, String, Bands, Bands)> {
    let options = Keywords(options);
    let mut trend = options.set(Trend::new(threshold), "horizon", Trend::with_horizon)?;
    trend = options.set(trend, "seed", Trend::with_seed)?;
    if options.take("keep_all")? == Some(true) {
        trend = trend.keeping_all();
    }
    trend = match options.take::<String>("direction")?.as_deref() {
        None => trend,
        Some("rising") => trend.with_direction(Direction::Rising),
        Some("falling") => trend.with_direction(Direction::Falling),
        Some(_) => return Err(usage("direction must be \"rising\" or \"falling\"")),
    };
    options.finish()?;
    let found = interruptible(py, move |_| {
        trend
            .forecast(&times, &values)
            .map_err(|error| match error {
                TrendError::Setting => usage(error),
                _ => input(error),
            })
    })?;
    let fields = json!({
        "status": found.status,
        "direction": found.direction,
        "last_time": found.last_time,
        "crossed_at": found.crossed_at,
        "shapes": serde_json::Value::from_iter(found.shapes),
        "spikes": found.spikes,
        "last_is_odd": found.last_is_odd,
        "standstills": found.standstills,
        "repair": found.repair,
    });
    let row = |band: Band| [band.time, band.values[0], band.values[1], band.values[2]];
    let [past, future] = [found.past, found.future].map(|all| all.into_iter().map(row).collect());
    Ok((Life::of(found.rul), fields.to_string(), past, future))
}

pub fn refusal(error: filter::Error) -> PyErr {
    match error {
        filter::Error::Invalid(_) => usage(error),
        _ => input(error),
    }
}

/// A method's name, its restarts, and rows of estimate, three quantiles and horizon.
type Method = (&'static str, usize, Vec<[f64; 5]>);

#[pyfunction]
pub fn paper_methods(
    py: Python,
    times: Vec<f64>,
    values: Vec<f64>,
    threshold: f64,
    training: usize,
    options: Bound<PyDict>,
) -> PyResult<Vec<Method>> {
    let (options, mut it) = (Keywords(options), PaperMethods::new(threshold));
    it = options.set(it, "particles", PaperMethods::with_particles)?;
    it = options.set(it, "seed", PaperMethods::with_seed)?;
    it = options.set(
        it,
        "measurement_noise",
        PaperMethods::with_measurement_noise,
    )?;
    it = options.set(it, "process_noise", PaperMethods::with_process_noise)?;
    options.finish()?;
    let methods = interruptible(py, move |_| {
        it.run(&times, &values, training).map_err(refusal)
    })?;
    let method = |one: engine::MethodForecasts| {
        let rows = one.rul.iter().enumerate().map(|(place, rul)| {
            let [p05, p50, p95] = [rul.p05, rul.p50, rul.p95].map(|life| life.unwrap_or(f64::NAN));
            [one.estimates[place], p05, p50, p95, one.horizons[place]]
        });
        (one.method, one.restarts, rows.collect())
    };
    Ok(methods.into_iter().map(method).collect())
}
