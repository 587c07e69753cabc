//! The bearing simulator.

use std::path::PathBuf;

use bearing_rul::simulate::{self as engine, BearingSettings};
use numpy::PyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{output, usage};
use crate::options::{Bearing, Keywords, fault};
use crate::work::{interruptible, released};

#[pyclass(frozen, module = "bearing_rul._native")]
pub struct BearingRun(engine::BearingRun);

#[pymethods]
impl BearingRun {
    #[new]
    fn new(options: Bound<PyDict>) -> PyResult<Self> {
        let (options, mut it) = (Keywords(options), BearingSettings::default());
        it.seed = options.take("seed")?.unwrap_or(it.seed);
        it.varied = options.take("varied")?.unwrap_or(it.varied);
        it.fault = (options.take::<String>("fault")?.as_deref().map(fault)).transpose()?;
        let condition = |name: String| serde_json::from_value(name.into()).map_err(usage);
        it.condition = options.take("condition")?.map(condition).transpose()?;
        it.growth = options.take("growth")?;
        it.onset = options.take("onset")?;
        it.severity = options.take("severity")?;
        it.snapshots = options.take("snapshots")?;
        it.interval_s = options.take("interval_s")?.unwrap_or(it.interval_s);
        it.samples = options.take("samples")?.unwrap_or(it.samples);
        it.channels = options.take("channels")?.unwrap_or(it.channels);
        it.rate_hz = options.take("rate_hz")?.unwrap_or(it.rate_hz);
        it.rpm = options.take("rpm")?.unwrap_or(it.rpm);
        if let Some(bearing) = options.take::<Bearing>("bearing")? {
            it.geometry = bearing.geometry()?;
        }
        options.finish()?;
        engine::BearingRun::new(&it).map(Self).map_err(usage)
    }

    /// The number of snapshots, the fault, and the first snapshot with damage.
    fn truth(&self) -> (usize, &str, Option<usize>) {
        (self.0.snapshots(), self.0.fault().name(), self.0.onset())
    }

    /// Its time, and a row for each channel.
    fn snapshot<'py>(
        &self,
        py: Python<'py>,
        index: usize,
    ) -> PyResult<(f64, Bound<'py, PyArray2<f32>>)> {
        let channels = released(py, || Ok(self.0.snapshot(index)))?;
        Ok((self.0.time_s(index), PyArray2::from_vec2(py, &channels)?))
    }

    fn write(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        let run = self.0.clone();
        interruptible(py, move |stop| {
            run.write(folder, || stop.check()).map_err(output)
        })
    }
}
