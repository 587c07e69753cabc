//! The engine, fed one snapshot at a time.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use bearing_rul::analyze::status_json;
use bearing_rul::monitor::{self as engine, Error, Measurement};
use bearing_rul::recording::Rig;
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{input, usage};
use crate::forecast::Life;
use crate::options::{Bearing, Keywords, unit};
use crate::signal;
use crate::work::released;

/// The status as JSON, and why the latest snapshot was skipped.
type Told = (String, Option<String>);

/// The load, the temperature and the point of a reading.
type Beside = (Option<f64>, Option<f64>, Option<String>);

#[pyclass(frozen, module = "bearing_rul._native")]
pub struct Monitor {
    engine: Mutex<engine::Monitor>,
    /// The rig's speed, if there is a rig.
    rpm: Option<f64>,
}

fn refusal(error: Error) -> PyErr {
    match error {
        Error::Spectrum(error) => signal::refusal(error),
        Error::Setting { .. } | Error::NoRig => usage(error),
        _ => input(error),
    }
}

fn told(monitor: &engine::Monitor) -> Told {
    let skipped = monitor.status().skipped.as_ref();
    (status_json(monitor), skipped.map(ToString::to_string))
}

fn rig(options: &Keywords) -> PyResult<Rig> {
    let bearing: Option<Bearing> = options.take("bearing")?;
    let facts = (options.take("rate_hz")?, options.take("rpm")?, bearing);
    let rig = match (options.take::<PathBuf>("rig")?, facts) {
        (Some(file), (None, None, None)) => Rig::load(file).map_err(input)?,
        (None, (Some(rate_hz), Some(rpm), Some(bearing))) => {
            Rig::new(rate_hz, rpm, bearing.orders()?)
        }
        _ => return Err(usage("give rate_hz, rpm and bearing, or else a rig file")),
    };
    Ok(match options.take::<String>("unit")? {
        Some(name) => rig.with_unit(unit(&name)?),
        None => rig,
    })
}

impl Monitor {
    /// The lock is taken without the GIL, so threads that share a monitor cannot deadlock.
    fn with<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&mut engine::Monitor) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        released(py, || {
            work(&mut self.engine.lock().unwrap_or_else(PoisonError::into_inner)).map_err(refusal)
        })
    }
}

#[pymethods]
impl Monitor {
    #[new]
    fn new(pickled: &[u8], rpm: Option<f64>) -> PyResult<Self> {
        let engine = engine::Monitor::restore(pickled).map_err(refusal)?.into();
        Ok(Self { engine, rpm })
    }

    fn __getnewargs__(&self, py: Python) -> PyResult<(Vec<u8>, Option<f64>)> {
        Ok((self.with(py, |monitor| Ok(monitor.save()))?, self.rpm))
    }

    #[staticmethod]
    fn start(py: Python, options: Bound<PyDict>, of_levels: bool) -> PyResult<Self> {
        let options = Keywords(options);
        let rig = (!of_levels).then(|| rig(&options)).transpose()?;
        let (mut settings, rpm) = (options.settings()?, rig.as_ref().map(Rig::rpm));
        if let Some(channel) = options.take::<String>("channel")? {
            let index = (channel.parse().ok()).and_then(|number: usize| number.checked_sub(1));
            settings = settings.channel(index.ok_or(usage("channel must be a number from 1"))?);
        }
        options.finish()?;
        let engine = released(py, || {
            let monitor = match rig {
                Some(rig) => engine::Monitor::new(rig, settings),
                None => engine::Monitor::of_levels(settings),
            };
            monitor.map(Mutex::new).map_err(refusal)
        })?;
        Ok(Self { engine, rpm })
    }

    fn push(
        &self,
        py: Python,
        time_s: f64,
        rows: PyReadonlyArray2<f32>,
        rpm: Option<f64>,
        beside: Beside,
    ) -> PyResult<Told> {
        let channels: Vec<&[f32]> = rows.as_slice()?.chunks(rows.as_array().ncols()).collect();
        self.with(py, |monitor| {
            let (measurer, rpm) = (monitor.measurer().zip(rpm.or(self.rpm))).ok_or(Error::NoRig)?;
            take_in(monitor, time_s, measurer.measure(rpm, &channels)?, beside)
        })
    }

    fn push_levels(
        &self,
        py: Python,
        time_s: f64,
        levels: Vec<f64>,
        rpm: Option<f64>,
        beside: Beside,
    ) -> PyResult<Told> {
        self.with(py, |monitor| {
            let mut measurement = Measurement::of_levels(&levels)?;
            if let Some(rpm) = rpm {
                measurement = measurement.at_rpm(rpm)?;
            }
            take_in(monitor, time_s, measurement, beside)
        })
    }

    fn record(&self, py: Python, time_s: f64, event: &str, bearing: Option<&str>) -> PyResult<()> {
        let event = event.parse().map_err(usage)?;
        if !time_s.is_finite() {
            return Err(input("the time must be a finite number"));
        }
        self.with(py, |monitor| {
            monitor.record(time_s, event, bearing);
            Ok(())
        })
    }

    fn status(&self, py: Python) -> PyResult<Told> {
        self.with(py, |monitor| Ok(told(monitor)))
    }

    fn remaining_life(&self, py: Python) -> PyResult<Option<Life>> {
        self.with(py, |monitor| Ok(monitor.remaining_life().map(Life::of)))
    }
}

fn take_in(
    monitor: &mut engine::Monitor,
    time_s: f64,
    mut measurement: Measurement,
    (load, temperature_c, point): Beside,
) -> Result<Told, Error> {
    if let Some(celsius) = temperature_c {
        measurement = measurement.with_temperature("the bearing", celsius);
    }
    if let Some(point) = point {
        measurement = measurement.at_point(&point);
    }
    if let Some(load) = load {
        measurement = measurement.under_load(load);
    }
    monitor.push_measurement(time_s, measurement)?;
    Ok(told(monitor))
}
