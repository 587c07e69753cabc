//! Keyword arguments to the engine's builders.

use std::path::PathBuf;

use bearing_rul::analyze::Analyzer;
use bearing_rul::bearing::{Fault, FaultOrders, Geometry};
use bearing_rul::monitor::Settings;
use bearing_rul::recording::Unit;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{by_kind, usage};
use crate::forecast::Fleet;
use crate::work::Stop;

/// A name in the catalogue, a `Geometry` or `Orders`.
#[derive(FromPyObject)]
pub enum Bearing {
    Name(String),
    Geometry {
        elements: u32,
        element_diameter: f64,
        pitch_diameter: f64,
        angle_deg: f64,
    },
    Orders {
        bpfo: f64,
        bpfi: f64,
        bsf: f64,
        ftf: f64,
    },
}

impl Bearing {
    pub fn geometry(&self) -> PyResult<Geometry> {
        match *self {
            Self::Name(ref name) => Geometry::from_catalogue(name).map_err(usage),
            Self::Geometry {
                elements,
                element_diameter,
                pitch_diameter,
                angle_deg,
            } => {
                Geometry::new(elements, element_diameter, pitch_diameter, angle_deg).map_err(usage)
            }
            Self::Orders { .. } => Err(usage("this needs a bearing's name or its Geometry")),
        }
    }

    pub fn orders(&self) -> PyResult<FaultOrders> {
        match *self {
            Self::Orders {
                bpfo,
                bpfi,
                bsf,
                ftf,
            } => FaultOrders::new(bpfo, bpfi, bsf, ftf).map_err(usage),
            _ => Ok(self.geometry()?.orders()),
        }
    }
}

pub fn unit(name: &str) -> PyResult<Unit> {
    name.parse().map_err(usage)
}

pub fn fault(name: &str) -> PyResult<Fault> {
    serde_json::from_value(name.into()).map_err(usage)
}

/// The keyword arguments that have not been used yet. `None` counts as not given.
pub struct Keywords<'py>(pub Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    pub fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)? else {
            return Ok(None);
        };
        self.0.del_item(name)?;
        if value.is_none() {
            return Ok(None);
        }
        (value.extract().map(Some))
            .map_err(|_| PyTypeError::new_err(format!("{name} cannot be {value:?}")))
    }

    /// Calls a builder's method if its argument was given.
    pub fn set<B, T: FromPyObjectOwned<'py>>(
        &self,
        builder: B,
        name: &str,
        method: impl FnOnce(B, T) -> B,
    ) -> PyResult<B> {
        Ok(match self.take(name)? {
            Some(value) => method(builder, value),
            None => builder,
        })
    }

    pub fn finish(self) -> PyResult<()> {
        self.0.keys().iter().next().map_or(Ok(()), |name| {
            let text = format!("unexpected keyword argument {name:?}");
            Err(PyTypeError::new_err(text))
        })
    }

    pub fn settings(&self) -> PyResult<Settings> {
        let mut it = Settings::default();
        it = self.set(it, "window", Settings::window)?;
        it = self.set(it, "alpha_max_hz", Settings::alpha_max_hz)?;
        it = self.set(it, "band_hz", |it, [low, high]: [f64; 2]| {
            it.band_hz(low, high)
        })?;
        it = self.set(it, "min_rms", Settings::min_rms)?;
        it = self.set(it, "pause_s", Settings::pause_s)?;
        it = self.set(it, "horizon_s", Settings::horizon_s)?;
        it = self.set(it, "risk", Settings::risk)?;
        it = self.set(it, "seed", Settings::seed)?;
        it = self.set(it, "fleet", |it, fleet: Bound<Fleet>| {
            it.fleet(fleet.get().0.clone())
        })?;
        if let Some(class) = self.take::<String>("machine_class")? {
            it = it.machine_class(&class).map_err(by_kind)?;
        }
        if let Some((feature, value)) = self.take::<(String, f64)>("threshold")? {
            it = match feature.as_str() {
                "rms" => it.threshold(Fault::Unspecific, value),
                line => it.threshold(fault(line)?, value),
            };
        }
        Ok(it)
    }

    pub fn analyzer(self) -> PyResult<Analyzer> {
        let mut it = Analyzer::default().settings(self.settings()?);
        it = self.set(it, "rate_hz", Analyzer::rate_hz)?;
        it = self.set(it, "rpm", Analyzer::rpm)?;
        it = self.set(it, "speed_tolerance", Analyzer::speed_tolerance)?;
        it = self.set(it, "interval_s", Analyzer::interval_s)?;
        it = self.set(it, "failed", Analyzer::failed)?;
        it = self.set(it, "all_reports", Analyzer::all_reports)?;
        it = self.set(it, "channel", |it, name: String| it.channel(name))?;
        it = self.set(it, "rig", |it, file: PathBuf| it.rig_file(file))?;
        it = self.set(it, "out", |it, folder: PathBuf| it.out(folder))?;
        for (key, value) in self
            .take::<Vec<(String, String)>>("mapping")?
            .into_iter()
            .flatten()
        {
            it = it.map(&key, &value).map_err(by_kind)?;
        }
        if let Some(zone) = self.take::<String>("time_zone")? {
            it = it.time_zone(&zone).map_err(by_kind)?;
        }
        let pulses = self.take("pulses_per_turn")?.unwrap_or(1.0);
        it = self.set(it, "tacho", |it, name: String| it.tachometer(name, pulses))?;
        if let Some(name) = self.take::<String>("unit")? {
            it = it.unit(unit(&name)?);
        }
        it = match self.take("bearing")? {
            Some(Bearing::Name(name)) => it.bearing(&name).map_err(by_kind)?,
            Some(size @ Bearing::Geometry { .. }) => it.geometry(size.geometry()?),
            Some(orders) => it.orders(orders.orders()?),
            None => it,
        };
        self.finish().map(|()| it)
    }
}

pub fn stopping(analyzer: Analyzer, stop: Stop) -> Analyzer {
    analyzer.on_progress(move |_| stop.check())
}
