//! `analyze` and `diagnose`, and a plant's machines one by one.

use std::path::PathBuf;
use std::sync::Arc;

use bearing_rul::analyze::{self as engine, Analysis, Diagnosed, Outcome, Plant, Table, Value};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::errors::{by_kind, input, usage};
use crate::options::{Keywords, stopping};
use crate::work::{interruptible, released};

enum Found {
    Machine(Box<Analysis>),
    Plant(Plant),
    Recording(Box<Diagnosed>),
}

/// Calls a method that every kind of result has.
macro_rules! each {
    ($found:expr, $one:ident => $call:expr) => {
        match &*$found {
            Found::Machine($one) => $call,
            Found::Plant($one) => $call,
            Found::Recording($one) => $call,
        }
    };
}

/// A result, with all that its report needs.
#[pyclass(frozen, module = "bearing_rul._native")]
pub struct Report(Arc<Found>);

#[pymethods]
impl Report {
    fn is_plant(&self) -> bool {
        matches!(*self.0, Found::Plant(_))
    }

    fn json(&self) -> String {
        each!(self.0, one => one.json())
    }

    fn text(&self) -> String {
        each!(self.0, one => one.text())
    }

    fn warnings(&self) -> Vec<String> {
        each!(self.0, one => one.warnings().to_vec())
    }

    /// A machine's features, or a plant's machines.
    fn table<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let table = released(py, || match &*self.0 {
            Found::Machine(one) => Ok(one.features()),
            Found::Plant(one) => Ok(one.table()),
            Found::Recording(_) => Err(usage("a diagnosis has no table")),
        })?;
        columns(py, &table)
    }

    /// This may have to run the compared methods.
    fn forecasts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let found = self.0.clone();
        let table = interruptible(py, move |_| match &*found {
            Found::Machine(one) => Ok(one.forecasts()),
            _ => Err(usage("only a machine has forecasts")),
        })?;
        columns(py, &table)
    }

    /// Each snapshot's file, state, fault and severity, and why it was skipped.
    fn history(&self) -> Vec<(String, &str, &str, f64, Option<String>)> {
        let Found::Machine(analysis) = &*self.0 else {
            return Vec::new();
        };
        let rows = analysis.snapshots().map(|(file, now)| {
            let file = file.to_string_lossy().into_owned();
            let skipped = now.skipped.as_ref().map(ToString::to_string);
            (
                file,
                now.state.name(),
                now.fault.name(),
                now.severity,
                skipped,
            )
        });
        rows.collect()
    }

    fn write(&self, py: Python, out: PathBuf) -> PyResult<()> {
        let found = self.0.clone();
        interruptible(py, move |_| {
            each!(found, one => one.write(out)).map_err(by_kind)
        })
    }
}

/// A list for each column of text, and an array for each other.
fn columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for (place, name) in table.columns.iter().enumerate() {
        let cells = table.rows.iter().map(|row| &row[place]);
        let texts = cells.clone().map(|cell| match cell {
            Value::Text(text) => Some(text),
            _ => None,
        });
        let numbers = cells.map(|cell| match cell {
            Value::Number(number) => *number,
            _ => f64::NAN,
        });
        if texts.clone().any(|text| text.is_some()) {
            columns.set_item(name, PyList::new(py, texts)?)?;
        } else {
            columns.set_item(name, PyArray1::from_iter(py, numbers))?;
        }
    }
    Ok(columns)
}

#[pyfunction]
pub fn analyze(py: Python, path: PathBuf, options: Bound<PyDict>) -> PyResult<Report> {
    let analyzer = Keywords(options).analyzer()?;
    let outcome = interruptible(py, |stop| {
        stopping(analyzer, stop).analyze(path).map_err(by_kind)
    })?;
    Ok(Report(Arc::new(match outcome {
        Outcome::Machine(analysis) => Found::Machine(analysis),
        Outcome::Plant(plant) => Found::Plant(plant),
    })))
}

/// `source` is a path, or an array with a row for each channel.
#[pyfunction]
pub fn diagnose(py: Python, source: Bound<PyAny>, options: Bound<PyDict>) -> PyResult<Report> {
    let analyzer = Keywords(options).analyzer()?;
    let diagnosed = if let Ok(file) = source.extract::<PathBuf>() {
        interruptible(py, move |_| analyzer.diagnose(file).map_err(by_kind))
    } else {
        let rows: PyReadonlyArray2<f32> = source.extract()?;
        let channels = (rows.as_array().outer_iter().map(|row| row.to_vec())).collect();
        interruptible(py, move |_| {
            analyzer.diagnose_samples(channels).map_err(by_kind)
        })
    };
    Ok(Report(Arc::new(Found::Recording(diagnosed?.into()))))
}

/// Where one machine of a plant has its data. It comes from `machines`, and can be pickled.
#[pyclass(frozen, module = "bearing_rul")]
pub struct Machine(engine::Machine);

#[pymethods]
impl Machine {
    #[new]
    fn new(pickled: &str) -> PyResult<Self> {
        serde_json::from_str(pickled).map(Self).map_err(input)
    }

    fn __getnewargs__(&self) -> PyResult<(String,)> {
        Ok((serde_json::to_string(&self.0).map_err(input)?,))
    }

    fn __repr__(&self) -> String {
        format!("<Machine {:?}>", self.0.name())
    }

    /// The name of its folder, or the table's name for it.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }
}

/// One machine's row of a plant's table. It comes from `assess`, and can be pickled.
#[pyclass(frozen, module = "bearing_rul")]
pub struct Verdict(engine::Verdict);

#[pymethods]
impl Verdict {
    #[new]
    fn new(pickled: &[u8]) -> PyResult<Self> {
        engine::Verdict::restore(pickled).map(Self).map_err(by_kind)
    }

    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (self.0.save(),)
    }

    fn __repr__(&self) -> String {
        let state = self.state().unwrap_or("not analyzed");
        format!("<Verdict on {:?}: {state}>", self.0.name())
    }

    /// The machine's name.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    /// "healthy", "damaged" or "critical"; None if the machine could not be analyzed.
    #[getter]
    fn state(&self) -> Option<&str> {
        self.0.status().map(|status| status.state.name())
    }
}

#[pyfunction]
pub fn machines(py: Python, path: PathBuf, options: Bound<PyDict>) -> PyResult<Vec<Machine>> {
    let analyzer = Keywords(options).analyzer()?;
    let found = interruptible(py, move |_| analyzer.machines(path).map_err(by_kind))?;
    Ok(found.into_iter().map(Machine).collect())
}

#[pyfunction]
pub fn assess(py: Python, machine: &Machine, options: Bound<PyDict>) -> PyResult<Verdict> {
    let (analyzer, machine) = (Keywords(options).analyzer()?, machine.0.clone());
    interruptible(py, move |stop| {
        let verdict = stopping(analyzer, stop).assess(&machine);
        verdict.map(Verdict).map_err(by_kind)
    })
}

#[pyfunction]
pub fn rank(py: Python, name: String, verdicts: Vec<Bound<Verdict>>) -> PyResult<Report> {
    let verdicts: Vec<_> = verdicts.iter().map(|one| one.get().0.clone()).collect();
    let plant = released(py, || Ok(Plant::rank(name, verdicts)))?;
    Ok(Report(Arc::new(Found::Plant(plant))))
}
